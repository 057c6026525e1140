"""Instance files, in which some numbers are counts and not times."""

import random
import re

import pytest
import test_reading
from test_reading import SAMPLES, workbook

from ivnslib import read_instance
from ivnslib.files import read_folder

read = test_reading.read  # the fixture

TIMES, MACHINES, OPTIMUM = (21, 34, 17, 48, 29, 15, 40, 26), 3, 77
NUMBERS = {"jobs": len(TIMES), "machines": MACHINES, "optimum": OPTIMUM}
WITH_BOTH_COUNTS = [
    *("jobs,machines,times", "machines,jobs,times", "times,jobs,machines", "times,machines,jobs"),
    *("jobs,times,machines", "machines,times,jobs", "jobs,machines,optimum,times"),
    *("jobs,machines,times,optimum", "machines,jobs,times,optimum", "times,jobs,machines,optimum"),
]
BODIES = {
    "one row": " ".join(map(str, TIMES)),
    "one column": "\n".join(map(str, TIMES)),
    "wrapped": "21 34 17 48 29\n15 40 26",
    "numbered": "\n".join(f"{job} {time}" for job, time in enumerate(TIMES, 1)),
    "named": "\n".join(f"J{job} {time}" for job, time in enumerate(TIMES)),
    "with weights": "\n".join(f"{9 - job % 4} {time} 5" for job, time in enumerate(TIMES)),
}


def written(order, body, between):
    before, after = (re.findall(r"\w+", side) for side in order.split("times"))
    head, tail = (between.join(str(NUMBERS[part]) for part in side) for side in (before, after))
    return "\n".join(filter(None, [head, BODIES[body], tail])) + "\n"


def follow_advice(read, text, machines):
    """Do what each message says first, as someone who knows the times are in column 2 would."""
    options = {}
    for _ in range(4):
        try:
            return read(text, machines, **options)
        except ValueError as error:
            advice = re.search(r"set --(\w+)(?: to ([a-z,]+))?", str(error))
            assert advice, (text, error)
            option, value = advice.groups()
            if option == "machines":
                machines = MACHINES
            elif option in ("column", "decimal"):
                options["column"] = 2
            else:
                options[option] = value
    pytest.fail(f"the advice goes round in circles: {options}")


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("order", WITH_BOTH_COUNTS)
def test_the_first_advice_leads_to_the_right_jobs(read, order, body):
    for between in " \n":
        for gap in " \t;":
            for machines in (None, MACHINES):
                text = written(order, body, between).replace(" ", gap)
                instance = follow_advice(read, text, machines)
                assert (instance.times, instance.machines) == (TIMES, MACHINES), text


@pytest.mark.parametrize("body", BODIES)
@pytest.mark.parametrize("order", [*WITH_BOTH_COUNTS, "jobs,times", "optimum,times,machines"])
def test_a_layout_states_any_order(read, order, body):
    column = 2 if body == "with weights" else None
    for gap in " ,":
        text = written(order, body, " ").replace(" ", gap)
        column = 2 if (body, gap) == ("numbered", ",") else column
        assert read(text, 5, layout=order, column=column).times == TIMES, text


@pytest.mark.parametrize(
    "content",
    [
        "4 3\n9 2 7 5\n",
        "4\n3\n9 2 7 5\n",
        "4 3\n9\n2\n7\n5\n",
        "4;3;;\n9;2;7;5\n",
        '"4","3"\n"9","2","7","5"\n',
        "4 # jobs\n3 # machines\n9 2 7 5\n",
        "c made by hand\n4 3\n9 2 7 5\n",
        "４　３\n９　２　７　５\n",
        "n = 4\nm = 3\ntimes: 9 2 7 5\n",
        "Number of machines: 3\nNumber of jobs: 4\n9\n2\n7\n5\n",
        "3 machines, 4 jobs\n9 2 7 5\n",
        "machines,3\na,9\nb,2\nc,7\nd,5\n",
        "a 9\nb 2\nc 7\nd 5\nmachines 3\n",
        "3 4\n9 2 7 5\nOPT: 9\n",
        "4 3\n0 9\n1 2\n2 7\n3 5\n",
        "4 3\na 9\nb 2\nc 7\nd 5\n",
        "p p_cmax 4 3\n9 2 7 5 0\nOPT:9;",
        "p p_cmax 4 3\n9 2 7 5 0 9\n",
        "p p_cmax 4 3\n9 2 7 5\nbest known 9\n",
        workbook(S=[[4, 3], [9, 2, 7, 5]]),
    ],
    ids=lambda content: repr(content[:40] if isinstance(content, str) else "workbook"),
)
def test_counts_that_stand_apart_need_no_option(read, content):
    assert (read(content, None).times, read(content, None).machines) == ((9, 2, 7, 5), 3)
    assert (read(content, 2).times, read(content, 2).machines) == ((9, 2, 7, 5), 2)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("9 2 7 5\n3\n", "times,machines"),
        ("4,3\n9\n2\n7\n5\n", "jobs,machines,times"),
        ("Instance 12\n4 3\n9 2 7 5\n", "skip,jobs,machines,times"),
        ("4 3 1234\n9 2 7 5\n", "jobs,machines,skip,times"),
        ("3\n4\n9\n2\n7\n5\n9\n", "machines,jobs,times,optimum"),
        (workbook(S=[[3], [4], [9], [2], [7], [5], [9]]), "machines,jobs,times,optimum"),
    ],
    ids=lambda value: repr(value[:40] if isinstance(value, str) else "workbook"),
)
def test_a_doubt_names_the_layout(read, content, advice):
    with pytest.raises(ValueError, match=f"set --layout to {advice} "):
        read(content, 3)
    assert read(content, 3, layout=advice).times == (9, 2, 7, 5)


def test_a_count_that_is_unlike_the_times_is_asked_about(read):
    with pytest.raises(ValueError, match=r"--layout to jobs,times \(jobs 6\), or to list"):
        read("6\n19\n12\n17\n15\n11\n30\n", 3)
    assert len(read("6\n19\n12\n17\n15\n11\n30\n", 3, layout="jobs,times")) == 6


def test_one_matching_number_is_only_noted(read):
    instance = read("4\n9\n2\n7\n5\n", 3)
    assert instance.times == (4, 9, 2, 7, 5) and "--layout to jobs,times" in instance.notes[-1]
    with pytest.raises(ValueError, match="--layout to jobs,times"):
        read("4\n9\n2\n7\n5\n", None)
    with pytest.raises(ValueError, match=r"--machines if every number is a time, or else --layout"):
        read("3\n9\n2\n7\n5\n", None)


def test_machines_above_the_times(read):
    for machines in (None, 3, 4):
        assert (
            follow_advice(read, written("machines,times", "one row", " "), machines).times == TIMES
        )


def test_more_data_after_the_times(read):
    text = "5 3\n9 2 7 5 6\n1 1 2 1 1\n"
    with pytest.raises(ValueError, match="such as jobs,machines,times"):
        read(text)
    with pytest.raises(ValueError, match=r"promises 5 jobs, but has 10 times.*times,rest"):
        read(text, layout="jobs,machines,times")
    assert read(text, layout="jobs,machines,times,rest").times == (9, 2, 7, 5, 6)
    text = "4 3\n1 9\n2 2\n3 7\n4 5\nsetups\n0 1 1 0\n"
    assert read(text, layout="Jobs, Machines, Times, Rest").times == (9, 2, 7, 5)


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ("jobs,machines", "unknown layout"),
        (5, "unknown layout"),
        ("jobs,tiems,times", "'tiems'"),
        ("jobs,jobs,times", "twice"),
        ("machines,times,rest", "must have jobs"),
        ("skip,skip,skip,skip,skip,times", "too few numbers"),
        ("skip,machines,times", "cannot be 2.5"),
        ("machines,times", "row 3, job 3.*negative"),
    ],
)
def test_a_bad_layout_is_refused(read, layout, message):
    with pytest.raises(ValueError, match=message):
        read("2\n2.5 4\n-1 7\n", layout=layout)


@pytest.mark.parametrize("between", [" ", "\n"])
def test_counts_in_a_long_file(read, between):
    times = tuple(job % 97 + 1 for job in range(30_000))
    body = between.join(map(str, times))
    assert read(f"30000 40\n{body}\n", None).times == times
    assert read(f"40\n30000\n{body}\n", None).times == times
    with pytest.raises(ValueError, match="--layout to times,jobs,machines "):
        read(f"{body}\n30000{between}40\n", 40)


def test_plain_columns_stay_lists(read):
    source, refused = random.Random(0), 0
    for _ in range(250):
        times = tuple(source.randint(1, 100) for _ in range(source.randint(5, 200)))
        try:
            assert read("\n".join(map(str, times)), 4).times == times
        except ValueError as error:
            assert "--layout" in str(error)
            refused += times[1] != len(times) - 2  # that is the research layout
    assert refused <= 2


def test_the_samples_and_a_folder(tmp_path):
    assert read_instance(SAMPLES / "jobs-then-machines.txt").times == (2, 3, 7, 8, 9, 1)
    assert read_instance(SAMPLES / "p-cmax-with-optimum.txt").times == (9, 8, 6, 5, 4, 4)
    (tmp_path / "one.txt").write_bytes((SAMPLES / "optimum-last.txt").read_bytes())
    with pytest.raises(ValueError, match="--layout to machines,jobs,times,optimum"):
        read_folder(tmp_path)
    (instance,) = read_folder(tmp_path, layout="machines,jobs,times,optimum")
    assert (instance.times, instance.machines) == ((8, 7, 6, 5, 4, 3, 3), 3)
