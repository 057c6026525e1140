"""Notebook 12, as a student and a teacher use it."""

import inspect

import pytest
from pages import run_here

from ivnslib import ivns

SOURCE = inspect.getsource(ivns)


def judged(capsys, **parameters):
    *_, (_, names) = run_here("12", capsys, quick=True, budgets="2000", **parameters)
    return names["result"]


def test_the_copy_ties_and_an_edit_of_it_is_kept_and_raced(elsewhere, capsys):
    assert judged(capsys).outcomes().to_numpy().tolist() == [["tie 0-10-0"]]
    copy = elsewhere / "out/assignment/my_ivns.py"
    assert copy.read_text() == SOURCE
    edited = SOURCE.replace("(order):", "(order[:1]):")
    copy.write_text(edited)
    assert judged(capsys).verdicts["outcome"].tolist() == ["worse"]
    assert copy.read_text() == edited


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "there is no file ada.py"),
        ("def f(:", r"ada.py fails: SyntaxError: .*\(ada.py, line 1\)"),
        ("\nimport sys; sys.exit()", "ada.py fails in <module>, line 2: SystemExit"),
        ("GVNS = 'auto'", "it must end with GVNS = IVNS"),
        (SOURCE.replace("range(2 * k)", "range(2 * n)"), r"in growing_shake, line \d+: NameError"),
    ],
    ids=["missing", "syntax", "exit", "no GVNS", "in the search"],
)
def test_an_entry_that_fails_is_told_where(elsewhere, capsys, source, message):
    if source:
        (elsewhere / "ada.py").write_text(source)
    with pytest.raises(ValueError, match=message):
        judged(capsys, entry="ada.py")
