"""The guessing rules of docs/files.md, each on files of its kind."""

import json
import random
import textwrap

import pytest
import test_reading
from test_reading import SAMPLES, workbook

from ivnslib.cli import main

read = test_reading.read  # the fixture

EXPECTED = json.loads((SAMPLES / "published/expected.json").read_text())
TIMES, NAMES = (7, 5, 4, 4, 3), tuple("ABCDE")


def short(value):
    return repr(value[:50]) if isinstance(value, str) else type(value).__name__


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_like_a_published_one(capsys, name):
    expected = EXPECTED[name]
    flags = ["-m", str(expected["machines"]), "--json", *expected.get("options", [])]
    status = main(["solve", str(SAMPLES / "published" / name), *flags])
    output = capsys.readouterr()
    if status:
        assert expected["or_refused_naming"] in output.err
    else:
        result = json.loads(output.out)
        assert result["makespan"] == expected["makespan"]
        assert result["names"] == expected.get("names", result["names"])


def test_numbers_on_one_line_are_a_list(read):
    source = random.Random(0)
    forms = ("{}", "{}\n", "# times\n{}\n\n", "[{}]", "times = [{}]", "p: {}", "Times\n{}")
    for _ in range(600):
        longest, unit = source.choice([3, 9, 9, 100, 10**4]), source.choice([1, 1, 1, 0.25])
        times = [unit * source.randint(1, longest) for _ in range(source.randint(3, 12))]
        machines = source.randint(1, 5)
        if source.random() < 0.3:  # counts that fit
            times[:2] = source.sample([machines, len(times) - 2], 2)
        between = source.choice([" ", "  ", "\t", ",", ", ", ";", "; "])
        form = source.choice(forms)
        text = form.format(between.join(map(str, times)))
        if form.startswith("Times") and between in " ,":  # there, 1 200 is one number
            continue
        assert read(text, machines).times == tuple(times), text


def test_a_count_that_fits_one_line_is_noted(read):
    assert "--layout to machines,jobs,times" in read("2 3 9 8 7").notes[-1]
    assert read("2 3 9 8 7", None).times == (9, 8, 7)
    assert read(workbook(S=[[3, 3, 2, 2, 2]])).times == (3, 3, 2, 2, 2)


@pytest.mark.parametrize("counts", ["2\n5\n", "5\n2\n", "2 5\n", "5;2\n", "Set A\n5 2\n"])
@pytest.mark.parametrize("times", ["7\n5\n4\n4\n3", "7 5 4\n4 3", "7 5 4 4 3", "7\n5 4 4\n3"])
def test_counts_that_agree_are_read_with_a_note(read, counts, times):
    instance = read(counts + times)
    assert instance.times == TIMES and "jobs 5" in instance.notes[0]


def test_the_textbook_lists_in_a_column(read):
    assert read("3\n3\n2\n2\n2\n").times == (3, 3, 2, 2, 2)
    assert read("5\n5\n4\n4\n3\n3\n3\n", 3).times == (5, 5, 4, 4, 3, 3, 3)


@pytest.mark.parametrize(
    "content",
    [
        "2\n1 2\n5\n12 7 30 18 9\n",
        "5 2\n1 3\n12 7 30 18 9\n",
        "5 2\n12 7 30 18 9\n1.0 2.5\n",
        "1.0 2.5\n12 7 30 18 9\n",
        "machines: 2\n1.0 2.5\n12 7 30 18 9\n",
        "2 4\n12 20 7 14\n15 9 11 14\n",
        "4 2\n12 15\n20 9\n7 11\n14 14\n",
        "3 2\n0 12 1 15\n0 20 1 9\n0 7 1 11\n",
        "speeds = [1, 2]\ntimes = [12, 7, 30]\n",
        "12 7 30\n18 9 4 4 1\n6 6 6\n8 1 1\n",
        "5\n" * 9000 + "1 2 3\n" + "5\n" * 9000,
    ],
    ids=short,
)
def test_uneven_lines_are_a_question(read, content):
    with pytest.raises(ValueError, match=r"--layout.*notebook 11"):
        read(content)


def test_a_list_wrapped_at_a_margin(read):
    source = random.Random(1)
    for margin in (30, 72, 80) * 10:
        times = tuple(source.choice([7, 61, 950, 1200]) for _ in range(90))
        assert read(textwrap.fill(", ".join(map(str, times)), margin)).times == times


@pytest.mark.parametrize(
    "weak",
    [
        *("Day", "Hour", "Day of week", "Times per week", "Times", "Hours per week", "Days late"),
        *("Setup time", "Setup (min)", "Lead time", "Arrival time", "Cost per hour", "Time slot"),
    ],
)
def test_a_weak_header_is_a_question(read, weak):
    text = f"Chore,{weak},Takes\nDishes,7,20\nBins,2,5\nFloors,3,30\n"
    with pytest.raises(ValueError, match=r"--column to one of .*'Takes'"):
        read(text)
    assert f"Passed over the numbers in column {weak!r}." in read(text, column="Takes").notes
    for plain in ("Minutes", "Duration", "Duration (s)"):
        assert read(text.replace("Takes", plain)).times == (20, 5, 30)


@pytest.mark.parametrize(
    "content",
    [
        "Case,Time,Est\nhip,9:00,90\nknee,13:30,75\n",
        "Case,Time,Est\nhip,22:00:00,90\nknee,00:30:00,75\n",
        "Case,Time,Est\nhip,0900,90\nknee,1330,75\n",
        "Case,Time,Est\nhip,9 am,90\nknee,1 pm,75\n",
        "Case,Day,Pieces\nhip,1,90\nknee,2,75\n",
        "Case,Min,Max\nhip,60,90\nknee,50,75\n",
    ],
)
def test_a_moment_or_a_minimum_is_a_question(read, content):
    with pytest.raises(ValueError, match="--column"):
        read(content)
    assert read(content, column=3).times == (90, 75)


@pytest.mark.parametrize(
    "content",
    [
        "Case,Time,Minutes\nhip,09:00:00,90\nknee,13:30:00,75\n",
        "Case,Time,Size\nhip,00:01:30,4\nknee,00:01:15,5\n",
        "Case,Print time (h),Weight\nhip,90,4\nknee,75,5\n",
        "Case,Day,Length\nhip,Mon,90\nknee,Tue,75\n",
        "ID,Setup time\n7,90\n4,75\n",
    ],
)
def test_a_column_without_a_rival_is_read(read, content):
    assert read(content).times == (90, 75)


@pytest.mark.parametrize(
    "name", ["Total hip", "Oil change total", "Sum of squares", "Total Recall"]
)
def test_a_name_that_only_contains_total_is_never_dropped(read, name):
    text = f"Job,Minutes\na,30\nb,60\n{name},90\n"
    with pytest.raises(ValueError, match=f"{name}.*--total"):
        read(text)
    assert read(text, total="skip").times == (30, 60)
    assert read(text + "Total,180").times == read(text, total="keep").times == (30, 60, 90)
    assert read(text.replace("90", "95")).times == (30, 60, 95)


@pytest.mark.parametrize(
    "row", ["TOTAL (min),90", "Total (2 jobs),90", "Total for week 12,90", "Average,45"]
)
def test_a_name_that_means_a_total_is_dropped(read, row):
    assert read(f"Job,Minutes\na,30\nb,60\n{row}\n").times == (30, 60)


@pytest.mark.parametrize(
    ("content", "machines"),
    [
        ("p = (7, 5, 4, 4, 3)", None),
        ("p = {7, 5, 4, 4, 3}", None),
        ("[7, 5, 4, 4, 3,]", None),
        ("[7 5 4 4 3]", None),
        ("times = [\n  7, 5,  # long\n  4, 4, 3,\n]\nm = 3\n", 3),
        ("import numpy as np\np = np.array([7, 5, 4, 4, 3])", None),
        ("p <- c(7, 5, 4, 4, 3)", None),
        ("int[] p = {7, 5, 4, 4, 3};", None),
        ("Input: jobs = [7,5,4,4,3], k = 3\nOutput: 8", 3),
        ("n = 5; m = 3; d = [7, 5, 4, 4, 3];", 3),
        ("work = 7, 5, 4, 4, 3, k = 3", 3),
        ("work 7, 5, 4, 4, 3", None),
        ("Time,7,5,4,4,3", None),
    ],
    ids=short,
)
def test_a_typed_list(read, content, machines):
    instance = read(content, None if machines else 2)
    assert (instance.times, instance.names, instance.machines) == (TIMES, None, machines or 2)


@pytest.mark.parametrize(
    "content",
    [
        "A=7 B=5 C=4 D=4 E=3",
        "A: 7; B: 5; C: 4; D: 4; E: 3",
        "A 7, B 5, C 4, D 4, E 3",
        "A = 7, B = 5, C = 4,\nD = 4, E = 3, m = 2\n",
        "A=7s, B=5 s, C=4s, D=4s, E=3s",
        "jobs = {'A': 7, 'B': 5, 'C': 4, 'D': 4, 'E': 3}",
        "[('A', 7), ('B', 5), ('C', 4), ('D', 4), ('E', 3)]",
        "(A, 7), (B, 5), (C, 4), (D, 4), (E, 3)",
        "names = ['A', 'B', 'C', 'D', 'E']\ntimes = [7, 5, 4, 4, 3]",
        "Jobs: A, B, C, D, E\nTimes: 7, 5, 4, 4, 3",
        "Job A B C D E\nTime 7 5 4 4 3",
        "Job              A B C D E\nProcessing time  7 5 4 4 3",
        "     A B C D E\nTime 7 5 4 4 3",
        "A,B,C,D,E\n7,5,4,4,3",
        "Task;A;B;C;D;E\nLoad;7;5;4;4;3",
        "Minutes,7,5,4,4,3\nJob,A,B,C,D,E",
        "Table 1\n\nJob,A,B,C,D,E,Total\nHours,7,5,4,4,3,23\n\nSource: our shop",
        "Job,A,B,C,D,E\nWeight,1,2,1,1,3\np_j,7,5,4,4,3\nDue date,9,9,12,20,8",
        "| Job | A | B | C | D | E |\n|:-:|-|-|-|-|-|\n| **Time** | 7 | 5 | 4 | 4 | 3 |",
        workbook(S=[[], [None, "Job", *NAMES], [None, "Days", *TIMES]]),
        "Client,Task,Description,Hours\nX,a,A,7\nX,a,B,5\nX,b,C,4\nX,b,D,4\nX,b,E,3",
    ],
    ids=short,
)
def test_named_jobs_in_a_line_or_across(read, content):
    instance = read(content)
    assert (instance.times, instance.names) == (TIMES, NAMES)


@pytest.mark.parametrize(
    ("content", "option"),
    [
        ("The times are 7, 5, 4 and 3.", "layout"),
        ("Job 1,2,3,4\nTime 7,5,4,3", "layout"),
        ("A=7, A=5, B=4", "layout"),
        ("a low=1 high=2\nb low=3 high=4", "layout"),
        ("p = [10, 6, 8], n = 2", "layout"),
        ("p = [[12, 15], [20, 9], [7, 11]]", "column"),
        ("1 2 3 4\n9 7 6 5", "transpose"),
        ("Job,A,B,C\nLow,1,2,3\nHigh,4,5,6", "transpose"),
    ],
)
def test_what_is_not_plain_is_a_question(read, content, option):
    with pytest.raises(ValueError, match=f"--{option}"):
        read(content)


def test_a_job_may_be_called_like_a_count_or_a_unit(read):
    letters = "abcdefghijklm"
    for between in (", ", "\n"):
        assert read(between.join(f"{name}=3" for name in letters)).names == tuple(letters)
    assert read("S=5, M=7, XL=9").times == (5, 7, 9)
    assert read("work: 100,200,300,400").times == (100, 200, 300, 400)
    assert read(f"Job,{','.join(letters)}\nTime{',3' * 13}").names == tuple(letters)
    assert read("Task,Minutes,Cost\nMinutes,5,7\nAgenda,3,2").times == (5, 3)


def test_transpose(read):
    assert read("1 2 3 4\n9 7 6 5", transpose=True).times == (9, 7, 6, 5)
    instance = read("Job,A,B,C\nLow,1,2,3\nHigh,4,5,6", transpose=True, column="High")
    assert (instance.times, instance.names) == ((4, 5, 6), ("A", "B", "C"))
    with pytest.raises(ValueError, match=r"column 3, row 'Time'.*negative"):
        read("Job,A,B,C\nTime,1,-2,3")
    with pytest.raises(ValueError, match="--column to one of 'A', 'B', 'C'"):
        read("Job,A,B,C\nTime,1,2,3", transpose=False)


def test_the_flags_for_names_and_direction(capsys, tmp_path):
    (path := tmp_path / "a.csv").write_text("Job,A,B\nOwner,x,x\nLoad,4,5\n")
    for flag, names in (("Owner", ["x", "x"]), ("1", ["A", "B"]), ("0", None)):
        assert main(["solve", str(path), "-m", "2", "--json", "--transpose", "--names", flag]) == 0
        assert json.loads(capsys.readouterr().out)["names"] == names
    assert main(["solve", str(path), "-m", "2", "--transpose", "--names", "Who"]) == 2
    assert "no column 'Who'" in capsys.readouterr().err


@pytest.mark.parametrize("frame", ["| {} |", "{}", "  |{}|"])
def test_markdown_columns_are_counted_as_seen(read, frame):
    lines = ["Task | Low | High", "--- | --- | ---", "a | 2 | 9", "b | 3 | 8"]
    assert read("\n".join(map(frame.format, lines)), column=3).times == (9, 8)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(("cp1255", "כביסה"), ("cp1250", "Łódź"), ("cp1254", "Işık")),
        *(("mac_roman", "Größe"), ("gbk", "洗衣")),
    ],
)
def test_a_guessed_code_page_shows_a_name(read, encoding, name):
    data = f"job,time\nplain,4\n{name},5\n".encode(encoding)
    instance = read(data)
    assert repr(instance.names[1]) in instance.notes[-1] and "--encoding" in instance.notes[-1]
    told = read(data, encoding=encoding)
    assert told.names[1] == name and "--encoding" not in told.notes[-1]
