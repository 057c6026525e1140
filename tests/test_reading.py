import ast
import datetime as dt
import io
import json
import random
import re
import sys
import zipfile
from functools import partial
from pathlib import Path

import openpyxl
import pytest

from ivnslib import read_instance, save_result, solve
from ivnslib.files import _source, read_folder

SAMPLES = Path(__file__).parent / "samples"
CLEAN = "Job,Minutes\nwash,12.5\ndry,1200\nfold,7\n"
TIMES, NAMES = (12.5, 1200, 7), ("wash", "dry", "fold")
VALUES = {
    "decimal": [".", ","],
    "clock": ["h:mm", "m:ss"],
    "total": ["skip", "keep"],
    "header": [*range(9)],
    "names": [0, 1, 2],
    "transpose": [True, False],
    "machines": [2],
}


def offered(message):
    """The options that a message gives as remedies, each with the values to try."""
    advice = message.partition("; set ")[2]
    quoted = re.findall(r"""('.*?'|".*?")(?=[,;]|$)""", advice)
    names = [ast.literal_eval(name) for name in quoted]
    values = VALUES | {
        "layout": re.findall(r"\b(?:list|table|[a-z,]*times(?:,[a-z]+)*)\b", advice),
        "encoding": re.findall(r"such as (\S+)", advice),
        "column": names + [int(number) for number in re.findall(r"\b\d{1,3}\b", advice)],
        "sheet": names,
    }
    return {option: values[option] for option in re.findall(r'(?:--|options\[")([a-z]+)', advice)}


def can_read(read, options, option, values, depth=0):
    """Whether some value reads the file, with the answers to any questions that it leads to."""
    for value in values:
        try:
            return bool(read(**options | {option: value}))
        except ValueError as error:
            for further, answers in offered(str(error)).items():
                is_new = further != option or further == "column"
                overrules = further == "layout" and option not in ("sheet", "encoding", "machines")
                given = options | {option: value}
                if (
                    is_new
                    and not overrules
                    and depth < 3
                    and can_read(read, given, further, answers, depth + 1)
                ):
                    return True
    return False


def with_true_advice(read, **options):
    """Read a file. If it is refused, each option that is offered must be able to read it."""
    try:
        return read(**options)
    except ValueError as error:
        for option, values in offered(str(error)).items():
            assert can_read(read, options, option, values), (option, str(error))
        raise


@pytest.fixture
def read(tmp_path):
    """Every file that these tests see refused has its advice checked here."""

    def read(content, machines=2, name="jobs.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return with_true_advice(
            partial(read_instance, tmp_path / name), machines=machines, **options
        )

    return read


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


ROWS = [["Job", "Minutes"], *map(list, zip(NAMES, TIMES, strict=True))]


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\r\r\n", "\n\n", "\n,\n")),
        *(CLEAN.replace(",", delimiter) for delimiter in ("\t", ";", "|", " , ", " ", "    ")),
        "Job;Minutes\nwash;12,5\ndry;1.200\nfold;7\n",
        "sep=;\nJob;Minutes\nwash;12,5\ndry;1\u00a0200\nfold;7\n",
        'Job,Minutes\n"wash" ,"12.5"\ndry,"1,200"\nfold,7',
        "Job;Minutes\nwash;12.5\ndry;1'200\nfold;7\n",
        "Job times, week 12\nMachines,4\n\n" + CLEAN,
        "Laundry\n" + CLEAN,
        "Laundry,\n" + CLEAN + "Total,1219.5\n",
        CLEAN + "\nGrand total:,1219.5\nMade by the office\n",
        CLEAN + ",1219.5\n",
        CLEAN.replace("fold", "Subtotal,1212.5\nfold") + "Total,1219.5\n",
        CLEAN.replace("fold", "Job,Minutes\n# the rest\nfold"),
        CLEAN.replace("Job,Minutes", " JOB , MINUTES "),
        CLEAN.replace("Job,Minutes", "Was,Wieviel"),
        CLEAN.replace("Job,Minutes\n", ""),
        "ID,Name,Load\n17,wash,12.5\n4,dry,1200\n9,fold,7\n",
        "1,wash,12.5\n2,dry,1200\n3,fold,7\n",
        "Task,Priority,Start time,Run time\nwash,1,8:00,12.5\ndry,3,9:00,1200\nfold,2,9:30,7\n",
        json.dumps(dict(zip(NAMES, TIMES, strict=True))),
        json.dumps(ROWS[1:]),
        json.dumps({"names": NAMES, "processing_times": TIMES}),
        json.dumps({"job": dict(enumerate(NAMES)), "time": dict(enumerate(TIMES))}),
        json.dumps({name: {"duration": time} for name, time in ROWS[1:]}),
        "job,priority,Minutes to finish\nwash,1,12.5\ndry,2,1200\nfold,1,7\n",
        "JOBID,NAME,WALLTIME,1st shift\n9,wash,12.5,x\n4,dry,1200,y\n7,fold,7,x\n",
        "wash    12,5\ndry     1200\nfold    7\n",
        "| Job | Minutes |\n|---|---|\n| wash | 12.5 |\n| dry | 1200 |\n| fold | 7 |\n",
        *(CLEAN.replace("Job,Minutes", head) for head in (",time", ",0", "Job,Time\n,(min)")),
        "# exported, 2024\n" + CLEAN,
        "Time study,Line A\n\n" + CLEAN.replace("Minutes", "Work"),
        CLEAN.replace("wash", "Total,1219.5\nwash"),
        CLEAN.replace("fold,7", "A Total,1212.5\nfold,7\nB Total,7\nGrand Total,1219.5"),
        CLEAN + "Total hours worked,1219.6\nAverage,406.5\n",
        json.dumps([{"id": 9 - i, "name": n, "duration": TIMES[i]} for i, n in enumerate(NAMES)]),
        "\n".join(json.dumps({"job": n, "seconds": t}) for n, t in ROWS[1:]),
        workbook(Jobs=ROWS),
        workbook(About=[["Read me"]], Jobs=[["Plan"], [], *ROWS, ["Total", "=SUM(B4:B6)"]]),
    ],
    ids=lambda content: repr(content[:2] if content[:2] == b"PK" else content[:70]),
)
def test_a_file_as_people_save_it(read, content):
    instance = read(content)
    assert (instance.times, instance.names) == (TIMES, NAMES)


@pytest.mark.parametrize(
    ("content", "options", "times"),
    [
        ("5\n8\n3\n", {}, (5, 8, 3)),
        ("5 8 3", {}, (5, 8, 3)),
        ("5,8,3", {}, (5, 8, 3)),
        ("# minutes\n5, 8, 3, 9,\n4\n", {}, (5, 8, 3, 9, 4)),
        ("[5, 8, 3e0]", {}, (5, 8, 3)),
        (";\n1;5\n2;7\n;\n3;4\n", {}, (5, 7, 4)),
        ("1,5; 2,25; 3", {}, (1.5, 2.25, 3)),
        ("12,5\n7\n3,25\n", {}, (12.5, 7, 3.25)),
        ("Minutes\n12,5\n7,5\n", {}, (12.5, 7.5)),
        ("Minutes\n1 200\n950\n", {}, (1200, 950)),
        ("1\t20\n2\t35\n3\t12\n", {}, (20, 35, 12)),
        ("1.234\n2.125\n", {}, (1.234, 2.125)),
        ("1\n2\n3\n", {}, (1, 2, 3)),
        ("2024\n5\n7\n", {"header": 1}, (5, 7)),
        ("3D print,5\n2nd coat,7\n", {}, (5, 7)),
        ("t[a|1|x],5\nt[b|2|y],7\n", {}, (5, 7)),
        ('name\ttime\n"Big" one\t7\nb\t3\n', {}, (7, 3)),
        ('name,time,notes\na,5,"x\ny, 3\nz"\nb,7,\n', {}, (5, 7)),
        ("job,time,status\na,5,ok\nb,7,ok\nc,12,total loss\nd,3,ok\n", {}, (5, 7, 12, 3)),
        ("job,time\nmean,5\nsum,5\nmax,3\n", {}, (5, 5, 3)),
        ("1,a,12 min\n2,b,5 min\n3,c,7 min\n", {}, (720, 300, 420)),
        ("a,1-02:00:00\n", {}, (93600,)),
        ('{"jobs": [1, 2, 3], "processing_times": [50, 70, 20]}', {}, (50, 70, 20)),
        ("a,1:30:00\nb,0:00:01.5\nc,26:00:00\n", {}, (5400, 1.5, 93600)),
        ('a,"1 day, 2:00:00"\nb,0 days 00:01:00\n', {}, (93600, 60)),
        ("job,time (mm:ss)\na,1:30\n", {}, (90,)),
        ("job,time\nTotal rebuild,4\nsum,9\nlast,2\n", {}, (4, 9, 2)),
        ('{"a": 1, "a": 2, "total": 3}', {}, (1, 2, 3)),
        ("a;b;c\n1;5;7\n4;6;8\n", {"column": " B "}, (5, 6)),
        ("a;b;c\n1;5;7\n4;6;8\n", {"column": 3}, (7, 8)),
        (
            workbook(S=[["a", dt.time(1, 30)], ["b", dt.timedelta(hours=26)], ["c", "0:00:05"]]),
            {},
            (5400, 93600, 5),
        ),
    ],
)
def test_times(read, content, options, times):
    assert read(content, **options).times == times


@pytest.mark.parametrize(
    "content",
    [
        "c a comment\np p_cmax 4 3\n9 0 7 5 0\n",
        "3\n4\n 9 0 7 5 \n",
        "3\n4\n9\n0\n7\n5\n",
        "3 4\n9 0 7 5\n",
        '{"machines": 3, "times": [9, 0, 7, 5]}',
    ],
)
def test_layouts_that_name_the_machines(read, content):
    instance = read(content, None)
    assert (instance.times, instance.machines) == ((9, 0, 7, 5), 3)


@pytest.mark.parametrize(
    ("content", "option", "answers"),
    [
        ("3\n4\n9\n8\n7\n6", "layout", {"list": (3, 4, 9, 8, 7, 6), "research": (9, 8, 7, 6)}),
        ("9 4\n2 7\n", "layout", {"list": (9, 4, 2, 7)}),
        ("1 200\n950\n", "layout", {"list": (1, 200, 950)}),
        ("1 200\n950\n", "decimal", {".": (1200, 950)}),
        ("a;1.200\nb;950\n", "decimal", {",": (1200, 950), ".": (1.2, 950)}),
        ("1,200\n950\n", "decimal", {".": (1200, 950), ",": (1.2, 950)}),
        ("1,5\n2,5\n3,5\n", "decimal", {",": (1.5, 2.5, 3.5)}),
        ("1,5\n2,5\n3,5\n", "column", {2: (5, 5, 5)}),
        ("job,setup time,run time\na,1,5\n", "column", {"run time": (5,)}),
        ("id,job\n7,a\n9,b\n", "column", {"id": (7, 9)}),
        ("Set A\n2\n3\n9\n8\n7\n", "layout", {"table": (2, 3, 9, 8, 7)}),
        ("job,2024\na,5\nb,7\n", "header", {1: (5, 7), 0: (2024, 5, 7)}),
        ("a,5\nb,6\n\njob,time\nd,7\n", "header", {4: (7,)}),
        ("1001,a\n1002,b\n1003,c\n", "column", {1: (1001, 1002, 1003)}),
        ("job,machine,start,end\na,0,0,5\nb,1,0,7\n", "column", {"end": (5, 7)}),
        ("job,time\na,5\nTotal,22\nb,7\n", "total", {"skip": (5, 7), "keep": (5, 22, 7)}),
        ("a,1:30\n", "clock", {"h:mm": (5400,), "m:ss": (90,)}),
        ("a,1\nb,2\nTotal,4\n", "total", {"skip": (1, 2), "keep": (1, 2, 4)}),
        ("Hours\n1\n2\n3\n5\n11\n", "total", {"skip": (1, 2, 3, 5), "keep": (1, 2, 3, 5, 11)}),
        ("Week,12\njob,time\na,3\n", "header", {2: (3,)}),
        (workbook(May=ROWS, June=[[4], [5]]), "sheet", {"june": (4, 5), "May": TIMES}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, option, answers):
    with pytest.raises(ValueError, match=f"--{option}"):
        read(content)
    assert {value: read(content, **{option: value}).times for value in answers} == answers


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no jobs"),
        ("job,time\n", "no jobs"),
        ("job,time\na,1\n\nb,-2\n", "row 4.*negative"),
        ("job,time\na,\nb,2\n", "row 2.*missing"),
        ("job,time\na,1\nb\n", "row 3.*missing"),
        ("job,time\na,soon\nb,2\n", "row 2.*'soon'"),
        ("a,n/a\nb,2\nc,3\n", "row 1.*missing"),
        ("a,\nb,2\nc,3\n", "row 1.*missing"),
        ("job,time\na,inf\n", "row 2.*infinite"),
        ("job,time\na,12 kg\nb,5 kg\n", "row 2.*'12 kg'"),
        ("job,time\na,1,5\nb,2\n", "row 2.*more cells"),
        ('job,time\n"a,1\nb,2\nc",3\n', "row 2.*quotes"),
        ("job,time\na,1:00:00\nb,5\n", "row 3.*no unit"),
        ("job;time\na;1,5\nb;2.5\n", "row 3.*'2.5'"),
        ("5\n-8\n3\n", "row 2.*negative"),
        ("5\nabc\n3\n", "row 2.*'abc'"),
        ("5,,3", "missing"),
        ("a,12 or so\nb,5\nc,7\n", "row 1.*could be a job"),
        ("Paint,~20\nWeld,5\nCut,7\n", "row 1.*'~20'"),
        ("task,minutes,unit\nPaint,,min\nb,6,min\n", "row 2.*'minutes'.*missing"),
        ("p p_cmax 3 2\n1 2 0\n", "promises 3 jobs, but 2"),
        ("p p_cmax 6000000 2\n", "5,000,000"),
        ("2\n5\n1 2 3 4\n", "second number"),
        ('{"a": 1, "b": NaN}', "job 'b'.*missing"),
        ("[1, true]", "entry 2"),
        ('[{"time": 1}, {"name": "b"}]', "record 2.*missing"),
        ("[1, 2", "not valid JSON"),
        (workbook(S=[["time"], [1], ["=A2*2"], [3]]), "row 3.*no stored value"),
        (workbook(S=[["time"], [1], ["#DIV/0!"], [3]]), "row 3"),
        (workbook(S=[["time"], [dt.datetime(2026, 1, 2)]]), "row 2"),
    ],
)
def test_a_bad_file_is_refused_by_row(read, content, message):
    with pytest.raises(ValueError, match=f"jobs.txt: .*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ("Größe", "café", "café")),
        ("cp1251", ("стирка белья", "сушка белья", "глажка рубашек")),
        ("utf-8", ("洗濯", "007", "NA")),
    ],
)
def test_names_survive(read, encoding, names):
    text = "name,time\n" + "".join(f"{name},{i + 4}\n" for i, name in enumerate(names))
    assert read(text.encode(encoding)).names == names


def test_notes_say_what_was_read_and_skipped(read):
    assert read("Laundry\n\n" + CLEAN + "Total,1219.5\n").notes == (
        "Read the times from column 'Minutes', with names from column 'Job'.",
        "Skipped 1 empty row.",
        "Skipped row 1 (Laundry) as a title.",
        "Skipped row 7 (Total, 1219.5) as a total.",
    )


@pytest.mark.parametrize("oddity", [None, "", "Subtotal,{sum}", "late,-1", "late,1,5", "late,2.5"])
def test_a_long_file_reads_like_a_short_one(read, oddity):
    times = [i % 89 + 1 for i in range(20_000)]
    lines = [f"job {i},{time}" for i, time in enumerate(times)]
    if oddity is not None:
        lines.insert(10_000, oddity.format(sum=sum(times[:10_000])))
    if oddity == "late,2.5":
        times.insert(10_000, 2.5)
    text = "\n".join(["Plan", "name,time", *lines, f"Total,{sum(times)}"])
    if oddity in ("late,-1", "late,1,5"):
        with pytest.raises(ValueError, match="row 10003"):
            read(text)
    else:
        instance = read(text)
        assert instance.times == tuple(times)
        assert instance.names[15_000 + (oddity == "late,2.5")] == "job 15000"


@pytest.mark.parametrize("odd", ["007", " Größe ", "x" * 500])
def test_a_long_file_keeps_every_digit_and_name(read, odd):
    source = random.Random(0)
    times, names = [source.random() for _ in range(9000)], [str(i) for i in range(9000)]
    names[5000] = odd
    instance = read("id,time\n" + "".join(f"{n},{t}\n" for n, t in zip(names, times, strict=True)))
    assert (instance.times, instance.names) == (tuple(times), tuple(map(str.strip, names)))


def test_size_limits_hold_when_unpacked(read, monkeypatch):
    monkeypatch.setattr(_source, "MAX_BYTES", 1000)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 2000)
    with pytest.raises(ValueError, match="when unpacked"):
        read(packed.getvalue())
    with pytest.raises(ValueError, match="larger than the limit"):
        read("1\n" * 600)


def test_standard_input_and_folders(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert read_instance("-", 2).times == TIMES
    (tmp_path / "a").mkdir()
    (tmp_path / "a/one.txt").write_text("p p_cmax 1 1 5 0")
    (tmp_path / "optima.csv").write_text("file,optimum\n")
    assert [(i.label, i.times) for i in read_folder(tmp_path)] == [("a/one.txt", (5,))]
    with pytest.raises(ValueError, match="cannot read"):
        read_instance(tmp_path / "nothing.csv", 2)


def test_damaged_files_give_a_result_or_our_own_error(tmp_path):
    save_result(solve([3, 2, 1], 2, "LPT"), tmp_path / "saved.json")
    samples = [
        *(text.encode() for text in (CLEAN, "p p_cmax 3 2\n4 5 6 0", "2\n3\n4 5 6", "1,5\n2\n")),
        *(b'a;"1:30:00"\nb;2:00:00\nTotal;3:30:00', b'[{"id": 1, "time": 2.5}, {"time": 3}]'),
        *(b"3 2\n1 5\n2 7\n3 4\nOPT: 9", b"a:1h 30m\nb:PT2M", b"4\t./a\n2\t./b\n6\t."),
        *(CLEAN.encode("utf-16"), workbook(S=ROWS), (tmp_path / "saved.json").read_bytes()),
    ]
    pieces = [*(bytes([b]) for b in b'\0\n\r",;:.-e9 []{}#\xff\xb2'), b"1e999", b"9" * 5000, b""]
    source, outcomes = random.Random(0), set()
    for turn in range(1200):
        data = bytearray(source.choice(samples))
        for _ in range(source.randint(1, 4)):
            at = source.randrange(len(data) + 1)
            data[at : at + source.choice([0, 1, 1, 5, 1000])] = source.choice(pieces)
        options = source.choice([{}, {}, {}, {"quantity": 1}, {"layout": "jobs,skip,times,rest"}])
        (path := tmp_path / f"{turn} jobs.txt").write_bytes(data)  # faster than to overwrite
        read = partial(read_instance, path, machines=source.choice([2, None]))
        try:  # to check the advice takes many readings
            instance = with_true_advice(read, **options) if turn < 400 else read(**options)
            outcomes.add(min(instance.times) >= 0)
        except ValueError as error:
            assert "jobs.txt: " in str(error)
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
