"""Notebook 11's tables, with a column of times for each machine."""

from functools import partial
from pathlib import Path

import openpyxl
import pytest
from test_reading import SAMPLES, with_true_advice

from ivnslib.files import _matrix

EXAMPLE = Path(__file__).parent.parent / "data/examples/machine_times.csv"
PLAIN = "job,Fräse,B\nx,1.5,\ny,2,30\n"


def read_matrix(path, **options):
    return with_true_advice(partial(_matrix.read_matrix, path), **options)


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.encode(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        "job;Fräse;B\r\nx;1,5;\r\ny;2;30\r\n".encode("cp1252"),
        'job,Fräse,B\nx,"1,5",\ny,2,30\n'.encode(),
        "Fräse,B,job\n1.5,,x\n2,30,y\n".encode(),
        f"sep=,\n{PLAIN}".encode(),
        f"Our shop\nWeek,12\n\n{PLAIN}\nTotal,3.5,30\n".encode(),
        ",Fräse,B,Total,Notes\nx,1.5,,1.5,\ny,2,30,32,urgent\n".encode(),
        ",,,\n,job,Fräse,B,\n,x,1.5,,\n,y, 2 ,30,\n".encode(),
        "job,Fräse,B\nx,1.5\ny,2,30".encode(),
        f"Times,in minutes\n{PLAIN}Average,1.75,30\nMax,2,30\n".encode(),
        "job,Customer,Fräse,B,Priority\nx,Acme,1.5,,1\ny,Bolt,2,30,2\n".encode(),
        "# Shop\n\n| | Fräse | B |\n|-|-|-|\n| x | 1.5 | |\n| y | 2 | 30 |\n".encode(),
    ],
)
def test_one_table_as_people_save_it(tmp_path, data):
    (tmp_path / "a.csv").write_bytes(data)
    found = read_matrix(tmp_path / "a.csv")
    assert found[:3] == (["x", "y"], ["Fräse", "B"], [[1.5, None], [2, 30]])


def test_a_workbook_with_several_sheets(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("May")
    for row in (["job", 101, 102], [7, 1.5, None], [8, 2, 30]):
        sheet.append(row)
    book.save(path := tmp_path / "a.xlsx")
    assert read_matrix(path)[:3] == (["7", "8"], ["101", "102"], [[1.5, None], [2, 30]])
    book.copy_worksheet(sheet)["B2"] = 4
    book.save(path)
    with pytest.raises(ValueError, match=r'set options\["sheet"\] to one of .*May.*May Copy'):
        read_matrix(path)
    assert read_matrix(path, sheet="May Copy").times[0] == [4, None]


def test_options_settle_what_is_ambiguous(tmp_path):
    (path := tmp_path / "a.csv").write_text("x;1.200;95\ny;;3\n")
    with pytest.raises(ValueError, match=r'row 1 .* could be a job.*options\["header"\]'):
        read_matrix(path)
    with pytest.raises(ValueError, match=r'row 1 .* could be 1.2 or 1200.*options\["decimal"\]'):
        read_matrix(path, header=0)
    found = read_matrix(path, header=0, decimal=",")
    assert found[:3] == (["x", "y"], ["0", "1"], [[1200, 95], [None, 3]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,A,B\nx,1,2\ny,3,-4\n", r"row 3 \(y\), machine 'B': the time is negative"),
        ("job,A,B\nx,1,2\n\ny,soon,4\n", r"row 4 \(y\), machine 'A': 'soon' is not a time"),
        ("job,A,B\nx,n/a,n/a\ny,3,4\n", r"row 2 \(x\), machine 'A': .* leave the cell empty"),
        ("job,A,B\nx,1,2\ny,3x,4\n", r"row 3 \(y\), machine 'A'"),
        ("job,A,B\nx,,\ny,3,4\n", r"row 2 \(x\) has no time on any machine"),
        ("job,A,B\nx,1,2\ny\n", r"row 3 \(y\) has no time on any machine"),
        ("job,A,B\nx,1,2,5\ny,3,4\n", "row 2 .* more cells than the header"),
        ("job,A,B,\nx,1,2,5\ny,3,4,\n", "row 2 .* column 4, which has no heading"),
        ("job,A,A\nx,1,2\n", "2 machines called 'A'"),
        ("job,Qty,A\nx,1,2\n", "'Qty' does not look like a machine"),
        ("mill,lathe\n7,2\n3,4\n", r"'mill', could be names or a machine.*options\[.names"),
        ("worker,cut,paint\nAnn,1,2\nBob,3,4\n", r"options\[.transpose"),
        ("job,A,B\nx,1,2\ny,3,4\nTotal knee,4,6\n", r"options\[.total"),
        ("job A B\nx 1 2\ny 3\nz 1 1\n", r"row 3 .* a cell for each"),
        ("4 2 1\n2\n0 12 1 15\n0 20 1 9\n", r"row 1 .* a cell for each"),
        ("job,A (min),B [h]\nx,30,1\n", "is in min and .* is in h;"),
        ("job,machine,time\nx,1,4\nx,2,2\n", "one column for the machine and one for the time"),
        ("job,A,B\n", "no jobs under the header"),
        ("3\n4\n5\n", "there is no table"),
        ("", "it is empty"),
    ],
)
def test_a_faulty_table_is_refused_by_its_row(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(ValueError, match=f"a.csv: .*{message}"):
        read_matrix(tmp_path / "a.csv")


def test_the_example_is_read_whole():
    found = read_matrix(EXAMPLE)
    assert (len(found.jobs), len(found.machines)) == (18, 4)
    assert (found.jobs[0], found.times[0]) == ("Gehäuse", [114, 83.5, None, 52])


def test_a_table_that_may_be_misread_gets_a_note(tmp_path):
    (tmp_path / "a.csv").write_text("Machine,A (min),B (minutes)\nx,1,2\nx,3,4\n")
    _, transposed, repeated = read_matrix(tmp_path / "a.csv").notes
    assert "transpose" in transposed and "2 rows called 'x'" in repeated


@pytest.mark.parametrize(
    ("name", "machines", "times"),
    [
        ("average-row.csv", ["M1", "M2"], [[12, 15], [20, 9], [7, 12]]),
        ("bare.txt", ["0", "1", "2"], [[12, 15, 9], [20, 9, 14], [7, 11, 8], [14, 14, 6]]),
        ("due-date.csv", ["M1", "M2"], [[12, 15], [20, 9], [7, 11]]),
        ("markdown.md", ["M1", "M2"], [[12, 15], [20, 9], [7, 11]]),
        ("workers-as-rows.csv", ["w1", "w2"], [[12, 15], [20, 9], [7, 11], [14, 14]]),
    ],
)
def test_a_table_like_a_published_one(name, machines, times):
    found = read_matrix(SAMPLES / "published/unrelated" / name)
    assert (found.machines, found.times) == (machines, times)
    assert found.notes[0].endswith(f"for machines: {str(machines)[1:-1]}.")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("M1,M2\n12,15\n20,9\n7,11", {}),
        ("12,15\n20,9\n7,11", {}),
        ("3 2\n12 15\n20 9\n7 11", {}),
        ("1 12 15\n2 20 9\n3 7 11", {}),
        ("job M1 M2\na 12 15\nb 20 9\nc 7 11", {}),
        (",1,2\na,12,15\nb,20,9\nc,7,11", {}),
        ("Los,A,B\n4711,12,15\n4208,20,9\n4300,7,11", {}),
        (",J1,J2,J3\nmill,12,20,7\nlathe,15,9,11", {}),
        ("Job,1,2,3\nM1,12,20,7\nM2,15,9,11", {}),
        ("Machine,M1,M2\na,12,15\nb,20,9\nc,7,11", {}),
        ("mill,lathe\n12,15\n20,9\n7,11", {"names": 0}),
        ("A,B,part\n12,15,a\n20,9,b\n7,11,c", {"names": "part"}),
        ("Line 1,Line 2\n12,15\n20,9\n7,11", {}),
        ("4711,12,15\n4208,20,9\n4300,7,11", {"header": 0}),
        ("12 20 7\n15 9 11", {"transpose": True}),
        ("Shop\nworker,a,b,c,Total\nAnn,12,20,7,39\nBob,15,9,11,35", {"transpose": True}),
        ("worker,Ann,Bob\na,12,15\nb,20,9\nc,7,11", {"transpose": False}),
        ("job,A,B\na,12,15\nb,20,9\nMax,7,11", {"total": "keep"}),
    ],
)
def test_tables_of_other_shapes(tmp_path, text, options):
    (tmp_path / "a.txt").write_text(text)
    assert read_matrix(tmp_path / "a.txt", **options).times == [[12, 15], [20, 9], [7, 11]]


def test_a_guessed_code_page_and_an_unknown_option(tmp_path):
    (path := tmp_path / "a.csv").write_bytes(PLAIN.encode("cp1252"))
    assert "'Fräse'" in read_matrix(path).notes[-1]
    assert 'options["encoding"]' in read_matrix(path).notes[-1]
    with pytest.raises(ValueError, match="unknown option 'colour'"):
        read_matrix(path, colour=1)
