"""Whole names, no column by default, jobs deep in JSON, and advice that works."""

import json
import pprint
import random

import pandas as pd
import pytest
import test_reading
from test_reading import can_read, with_true_advice

read = test_reading.read  # the fixture

PATHS = [
    *("raw/a.bin", "read me.txt", "video/day 1 intro.mp4", "2024 report.pdf", "Chapter 1"),
    *("Lee, Ann.doc", "a - b (1).txt", "3D print.stl", "Second draft.doc", "Plan: 2024 v2.ods"),
]
JOBS = {"cart": 212, "search": 37, "billing": 9, "login": 140}
TIMES, NAMES = tuple(JOBS.values()), tuple(JOBS)
SHAPES = {
    "names and times": JOBS,
    "pairs": list(JOBS.items()),
    "records": [{"name": name, "duration": time, "ok": True} for name, time in JOBS.items()],
    "records by name": {name: {"due": 900, "p": time, "after": []} for name, time in JOBS.items()},
    "records of sizes": {name: {"size": time} for name, time in JOBS.items()},
    "deep records": [{"name": name, "call": {"duration": time}} for name, time in JOBS.items()],
    "columns": {"name": NAMES, "seconds": TIMES},
    "named columns": {"seconds": JOBS, "runs": dict.fromkeys(JOBS, 3)},
}
FACTS = [
    *(("version", 2), ("about", "a b"), ("origin", {"date": "2026-03-02"}), ("cached", [])),
    *(("tags", ["x"]), ("meta", {"seed": 7, "runs": 3}), ("summary", {"duration": 398, "n": 4})),
    *(("fallbackSeconds", 2.5), ("owner", None), ("limit", {"memory": 512})),
]


@pytest.mark.parametrize(
    "form", ["{size} {name}", "{size:>7} {name}", "{name} {size}", "{name:30}{size}"]
)
def test_a_name_is_never_cut_short(read, form):
    source = random.Random(0)
    for _ in range(30):
        names = ["plain.txt", "two words.txt", *source.sample(PATHS, 4)]
        source.shuffle(names)
        sizes = [source.randint(1000, 9999) for _ in names]
        lines = [form.format(size=size, name=name) for size, name in zip(sizes, names, strict=True)]
        header = form.format(size="Size", name="File name")
        for text in ("\n".join(lines), "\n".join([header, *lines])):
            instance = read(text, total="keep")
            assert (instance.times, instance.names) == (tuple(sizes), tuple(names)), text


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("7 day 1 intro.mp4\n5 day 2 talk.mp4\n", ("day 1 intro.mp4", "day 2 talk.mp4")),
        ("7 a  b.txt\n5 c, d.txt\n12 total\n", ("a  b.txt", "c, d.txt")),
        ("test1 again 7\ntest2 once more 5\n", ("test1 again", "test2 once more")),
        ("day 2 intro 7 min\nouter 5 min\n", ("day 2 intro", "outer")),
        ("id name time\n1 wash car 7\n2 dry 5\n", ("wash car", "dry")),
    ],
)
def test_names_with_spaces(read, content, names):
    assert (read(content).times, read(content).names) == ((7, 5), names)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("7,read me, now.txt\n5,a.txt\n", "Passed over the text in column 3."),
        ("a,1\n" * 1500 + "b,2,late\n", "Passed over the text in column 3."),
        ("wash 7 urgent\ndry 5\n", "Passed over the text in column 3."),
        ("Job,Owner,Time\na,x,7\nb,x,5\n", "Passed over the text in column 'Owner'."),
        ("Intro 30\nChapter 1 45\n", "Took the number in 'Chapter 1' as a part of that name."),
    ],
    ids=range(5),
)
def test_no_text_is_lost_without_a_note(read, content, note):
    assert note in read(content).notes


@pytest.mark.parametrize(
    "form", ["{name} {time}", "{time} {name}", "{name} {time} ok", "{name:5}{time:6}"]
)
def test_a_comma_beside_one_space_is_a_question(read, form):
    cells = {"wash": "45,25", "dry": "7,5", "fold": "130,0"}
    text = "\n".join(form.format(name=name, time=time) for name, time in cells.items())
    with pytest.raises(ValueError, match="set --decimal"):
        read(text)
    instance = read(text, decimal=",")
    assert (instance.times, instance.names) == ((45.25, 7.5, 130), tuple(cells))


@pytest.mark.parametrize(
    ("content", "options", "times", "names"),
    [
        ("Job 1,5\nJob 2,7", {}, (5, 7), ("Job 1", "Job 2")),
        ("Place,Time\nRoom 12,5\nHall 3,7", {}, (5, 7), ("Room 12", "Hall 3")),
        ("Room 12,5\nHall 3,7", {"decimal": "."}, (5, 7), ("Room 12", "Hall 3")),
        ("wash: 45,25\ndry: 7,5", {}, (45.25, 7.5), ("wash", "dry")),
        ("45,25  a, b.txt\n7,5  c.txt", {}, (45.25, 7.5), ("a, b.txt", "c.txt")),
        ("Time: ID\n12m 11s: 19_233\n5m 24s: 19_247", {}, (731, 324), ("19_233", "19_247")),
        ("Time: Job: Note\n12m 11s: a: ok\n5m 24s: b: ok", {}, (731, 324), ("a", "b")),
        ("2024/128: 852\n2024/135: 578", {}, (852, 578), ("2024/128", "2024/135")),
        ("1: wash 45\n2: dry 30", {}, (45, 30), ("1: wash", "2: dry")),
        ("1. wash 45\n2. dry 30", {}, (45, 30), ("1. wash", "2. dry")),
        ("aa 122 129\nb  332 339\ncc 23  30", {"column": 2}, (122, 332, 23), ("aa", "b", "cc")),
        ("wash car - 45\ndry - 7", {}, (45, 7), ("wash car", "dry")),
        ("45 = wash\n7 = dry", {}, (45, 7), ("wash", "dry")),
        ("45 Ann - Intro.mp3\n7 Bo - 2.mp3", {}, (45, 7), ("Ann - Intro.mp3", "Bo - 2.mp3")),
        ("1: a: 45\n2: b: 7", {}, (45, 7), ("1: a", "2: b")),
        ("a,Room 12,5\nb,Hall 3,7", {}, (5, 7), ("a", "b")),
        ("a  1,5  2,5\nb  3,5  4,5", {"column": 2}, (1.5, 3.5), ("a", "b")),
        ("48 raw\n12 2024\n7 logs", {}, (48, 12, 7), ("raw", "2024", "logs")),
        ("01 Intro   230\n02 End     185", {}, (230, 185), ("01 Intro", "02 End")),
    ],
)
def test_commas_colons_and_gaps(read, content, options, times, names):
    instance = read(content, **options)
    assert (instance.times, instance.names) == (times, names)


@pytest.mark.parametrize(
    "content",
    [
        "11m44s: 2024/114: 1\n2m28s: 2024/100: 3",
        "My work\n\n6m51,00066\n1m32,00346",
        "17:6,25\n4:90,25",
        "59 machines 6\nwash 14\ndry 25\nfold 27",
        "170: fold: 2\n341: weigh: 3",
        "0:04:22 dry car    1\n0:14:53 pack boxes 1\n0:10:07 ship it    2",
        "5m 12s fold   3\n7m 47s ship   2",
        "# made by hand\n115s part 7 a.mkv late\n374s part 9 b.mkv ok",
        "mix 106 urgent\nChapter 1 160 urgent\nOutro 54\nIntro 105",
    ],
)
def test_a_time_never_hides_in_another_cell(read, content):
    with pytest.raises(ValueError, match=r"several columns|two numbers for one time"):
        read(content)


@pytest.mark.parametrize("other", ["Qty", "Pieces", "Price", "Weight", "No. of pages", "Priority"])
def test_no_column_wins_by_default(read, other):
    text = f"Lot,{other},Stack\nL1,611,2\nL2,587,4\nL3,640,1\n"
    with pytest.raises(ValueError, match=f"--column to one of '{other}', 'Stack'"):
        read(text)
    assert read(text, column=other).times == (611, 587, 640)
    assert read(text.replace("Stack", "Hours")).times == (2, 4, 1)
    assert read(text.replace(other, "Order no")).times == (2, 4, 1)


def test_units_say_that_a_column_is_of_times(read):
    assert read("Job,Took,Priority\na,5m,1\nb,1h,2\n").times == (300, 3600)


@pytest.mark.parametrize("shape", SHAPES)
def test_jobs_beside_facts_about_the_file(read, shape):
    source = random.Random(1)
    for _ in range(12):
        value, keys = (
            SHAPES[shape],
            source.sample(["data", "packages", "tests"], source.randint(1, 3)),
        )
        for key in reversed(keys):
            members = [(key, value), *source.sample(FACTS, 3)]
            value = dict(source.sample(members, 4))
        for text in (json.dumps(value), repr(value), pprint.pformat(value, sort_dicts=False)):
            instance = read(text)
            assert (instance.times, instance.names) == (TIMES, NAMES), text
            assert f"Found the jobs under {'.'.join(keys)!r}." in instance.notes


@pytest.mark.parametrize("orient", ["records", "index", "columns", "table"])
@pytest.mark.parametrize("rows", [slice(0, 4), slice(1, 3)])
def test_what_pandas_writes(read, orient, rows):
    frame = pd.DataFrame({"name": NAMES, "seconds": TIMES, "runs": 3})[rows]
    instance = read(frame.to_json(orient=orient))
    assert (instance.times, instance.names) == (TIMES[rows], NAMES[rows])


@pytest.mark.parametrize(
    ("content", "times"),
    [
        ('{"a": {"time": 7, "due": 9}}', (7,)),
        ('{"jobs": {"time": 7, "due": 9}}', (7, 9)),
        ('{"summary": {"duration": 12}, "run": {"duration": 12}, "tests": [7, 5]}', (7, 5)),
        ('{"a": {"duration": 7}, "b": {"duration": 5, "runs": 2}, "tags": ["x"]}', (7, 5)),
    ],
)
def test_the_fields_of_a_record_are_not_jobs(read, content, times):
    assert read(content).times == times


def test_column_chooses_among_several_members(read):
    guesses = [{"name": "a", "low": 1, "high": 2}, {"name": "b", "low": 3, "high": 4}]
    text = json.dumps({"sets": {"old": JOBS, "new": guesses}})
    with pytest.raises(ValueError, match=r"--column to one of 'sets\.old', 'sets\.new'"):
        read(text)
    assert read(text, column="sets.old").names == read(text, column="old").names == NAMES
    with pytest.raises(ValueError, match=r"one of 'sets\.new\.low', 'sets\.new\.high'"):
        read(text, column="sets.new")
    assert read(text, column="sets.new.high").times == (2, 4)


@pytest.mark.parametrize(
    "content",
    [
        '{"a": 7, "b": 5, "meta": {"version": 1}}',
        '[{"version": 2, "tests": {"a": 7, "b": 5}}]',
        '{"suites": [{"id": "s", "tests": [{"name": "a", "time": 7}, {"name": "b", "time": 5}]}]}',
        '{"a": {"duration": 7}, "b": {"duration": 5, "flaky": true}, "version": 2}',
        "jobs = [dict(name='a', duration=7), dict(name='b', duration=5)]",
        "jobs = [Job('a', 7), Job('b', 5)]",
        "VERSION = '1.2'\nJOBS: dict[str, int] = {\n  'a': 7,  #long\n  'b': 5,\n}",
        "const jobs = [{name: 'a', time: 7}, {name: 'b', time: 5},];",
    ],
)
def test_other_brackets(read, content):
    assert (read(content).times, read(content).names) == ((7, 5), ("a", "b"))


@pytest.mark.parametrize("label", ["m", "k", "machines", "num_machines", "workers", "processors"])
def test_counts_have_the_same_labels_in_json_and_in_typed_text(read, label):
    for text in (f"{label} = 4\nn = 2\np = [7, 5]", json.dumps({label: 4, "n": 2, "p": [7, 5]})):
        assert (read(text, None).times, read(text, None).machines) == ((7, 5), 4)
    assert read(json.dumps({"k": 9, "machines": 4, "p": [7, 5]}), None).machines == 4
    assert read(json.dumps({"l": 7, "m": 5})).names == ("l", "m")


@pytest.mark.parametrize(
    "form", ["103-1240-{:04}", "1.{}.0", "10.0.0.{}", "19_198_{}", "24/{}", "{:05}"]
)
@pytest.mark.parametrize("between", [" ", ",", "\t", ";"])
def test_an_id_is_no_candidate(read, form, between):
    names = tuple(form.format(number) for number in (3, 17, 8, 40))
    instance = read("\n".join(f"{n}{between}{t}.5" for n, t in zip(names, TIMES, strict=True)))
    assert (instance.times, instance.names) == (tuple(time + 0.5 for time in TIMES), names)


@pytest.mark.parametrize(
    ("cell", "seconds"),
    [
        ("11m04", 664),
        ("7m5", 425),
        ("3 min 20", 200),
        ("1h02m03", 3723),
        ("1m30.5", 90.5),
        ("2d4", 187_200),
    ],
)
def test_a_duration_without_its_last_unit(read, cell, seconds):
    for text in (f"a;{cell}\nb;2s", f"Time\n{cell}\n2s", json.dumps({"a": cell, "b": "2s"})):
        assert read(text).times == (seconds, 2), text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a,11m75\nb,1m02", "'11m75' is neither"),
        ("a,4s50\nb,1m02", "'4s50' is neither"),
        ('{"version": 2, "summary": {"duration": 0, "n": 0}, "tests": []}', "no jobs"),
        ('{"version": 2, "tests": {"a": 5, "b": null, "c": 3}}', "job 'b'.*missing"),
        ('{"a": {"time": 5}, "b": {"ok": false}, "c": {"time": 3}}', "record 2.*missing"),
        ('{"tests": [{"name": "a"}, {"name": "b"}]}', "record 1.*'a' is neither"),
        ("job,low,high\nx,1,2\ny,-1,\nz,1,1\n", "several columns.*besides, row 3.*negative"),
        ("a,1:30\nb,\n", "hours or minutes; besides, row 2.*missing"),
        ("work = [10, 6] * 3, k = 2", "is neither a number"),
        (bytes(range(256)), "text file"),
    ],
    ids=range(10),
)
def test_no_option_is_named_where_none_helps(read, content, cause):
    with pytest.raises(ValueError, match=cause) as error:
        read(content)
    assert "--" not in str(error.value)


def test_no_layout_is_offered_for_json(read):
    with pytest.raises(ValueError, match=r"set --machines[^-]*$"):
        read("[5, 3, 4]", None)


def test_the_check_of_advice_notices_a_dead_end():
    def refuse(**options):
        raise ValueError("no jobs; set --header to the header's row")

    assert not can_read(refuse, {}, "header", [0, 1])
    with pytest.raises(AssertionError):
        with_true_advice(refuse)


def test_a_number_that_belongs_to_a_name_is_kept_there_with_a_note(read):
    rooms = read("Room 12,5\nHall 3,7\nLab 14,9")
    assert (rooms.times, rooms.names[0]) == ((5, 7, 9), "Room 12")
    assert "set --decimal" in " ".join(rooms.notes)
    assert read("Room 12,5\nHall 3,7\nLab 14,9", decimal=",").times == (12.5, 3.7, 14.9)
    sports = read("100m sprint 36\n3D print 50\n400m relay race 70")
    assert (sports.times, sports.names[2]) == ((36, 50, 70), "400m relay race")
    assert "'100m sprint' as a part of that name" in " ".join(sports.notes)


@pytest.mark.parametrize("facts", ['"build": {"id": 4711, "attempt": 2}', '"schema": [1, 0]'])
def test_the_one_member_that_is_called_so_holds_the_jobs(read, facts):
    assert read(f'{{{facts}, "tests": {{"a": 5, "b": 7, "c": 3}}}}').times == (5, 7, 3)
