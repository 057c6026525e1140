"""The teaching notebooks: their exercises, their algorithms, and their computed prose."""

import re
import subprocess
import sys
from functools import partial
from itertools import product
from pathlib import Path

import nbformat
import numpy as np
import oracle
import pandas as pd
import pytest
from pages import run_here

from ivnslib import Instance, Schedule, exchanges, notebook, paper_bound, solve, trace
from ivnslib.generators import uniform
from ivnslib.ivns import ORDER_1, ORDER_2
from ivnslib.lessons import vns_family as family
from ivnslib.lessons import vns_family as family_books
from ivnslib.widgets import snapshot

ROOT = Path(__file__).parent.parent

#: For each notebook, some wrong answers to each exercise.
WRONG = {
    "01": [
        ["assignment = [0, 1, 0, 1, 0]"],
        ["my_bound = lambda times, machines: -(-sum(times) // machines)"],
        ["my_times = [1, 2, 3]"],
    ],
    "02": [
        ["lpt_makespan = 13"],
        ["bad_order = [1, 1, 4, 1, 1]"],
        ["temperature = 20"],
        ["first_fit = lambda times, machines, deadline: [8, 4]"],
    ],
    "03": [["swaps = 6"], ["stuck = schedule_of([5, 5, 5, 5], [9, 9])"]],
    "04": [
        [
            "one_for_two = (47, [31, 7])",
            "one_for_two = (28, [21, 5])",
            "one_for_two = (28, [7, 5])",
        ],
        [
            "textbook_exchange = first_exchange",
            "textbook_exchange = lambda schedule, order: first_exchange(schedule, order[:1])",
        ],
        [
            "best_move = lambda s, source, target: ([s.jobs_on(source)[-1]], [])",
            "def best_move(s, source, target):\n"
            "    move = find_between(s, source, target, 'move')\n"
            "    return move and move[2:]",
        ],
    ],
    "10": [
        ["ks = [0, 0, 0, 1, 2, 0]"],
        [
            "union_step = lambda s, run: best(neighbors(s, 'move', pairs_of(s), run))",
            "union_step = lambda s, run: paper_step(s, run, ORDER_1, pairs_of)",
        ],
    ],
}
TINY_RACE = {"jobs": 9, "machines": 3, "longest": 50, "draws": 2, "budget": 200, "seed": 4}


def cells_of(number):
    return nbformat.read(next(ROOT.glob(f"notebooks/{number}*")), 4).cells


def definitions(number, capsys, last):
    """A notebook's variables, once it has defined the name `last`."""
    return next(names for _, names in run_here(number, capsys) if last in names)


@pytest.fixture
def said(monkeypatch):
    """The prose that notebooks compute."""
    sentences = []
    monkeypatch.setattr(notebook, "display", lambda prose: sentences.append(prose.data))
    return sentences


@pytest.mark.parametrize(
    ("number", "parameters"),
    [
        ("01", {"times": "[2.5, 4, 4, 9, 1]", "machines": 2}),
        ("02", {"jobs": 6, "machines": 6, "seed": 3, "draws": 2}),
        ("03", {"jobs": 12, "machines": 3, "draws": 3}),
        ("04", {"jobs": 7, "machines": 2, "longest": 9, "seed": 5, "out_dir": "mine"}),
        ("10", TINY_RACE),
    ],
)
def test_self_checks_take_the_solution_and_no_wrong_answer(elsewhere, capsys, number, parameters):
    """The notebook's own assertions about its examples run here too."""
    wrong = list(WRONG[number])
    for cell, names in run_here(number, capsys, **parameters):
        if "self-check" in cell.metadata.tags:
            assert capsys.readouterr().out == "Not answered yet.\n"
            self_check = cell.source
        if "solution" in cell.metadata.tags:
            for answer in wrong.pop(0):
                exec(f"{answer}\n{self_check}", names)
                assert capsys.readouterr().out.startswith("Not yet."), answer
            exec(re.search(r"```python\n(.*?)```", cell.source, re.S)[1] + self_check, names)
            assert capsys.readouterr().out == "Correct!\n"
    assert not wrong
    if number == "04":
        assert names["instance"] == uniform(7, 2, low=1, high=9, seed=5)
        for name in ("figure1.png", "figure2.pdf", "search.gif", "stepper.html"):
            assert (elsewhere / "mine/figures" / name).stat().st_size > 1000
        # The animation follows the parameters.
        run = trace(names["instance"], algorithm="RIVNS1", seed=5, max_iterations=1)
        frames = [snapshot(run, step.number) for step in run.steps[:8]]
        notebook.Outputs("expected").animation("search", frames)
        made, expected = (elsewhere / each / "figures/search.gif" for each in ("mine", "expected"))
        assert made.read_bytes() == expected.read_bytes()


def handed_out(schedule):
    """A docstring is no answer."""
    return None


def forgets_to_return(schedule):
    sorted(schedule.loads)


@pytest.mark.parametrize(
    ("function", "told"),
    [
        (handed_out, "Not answered yet."),
        (None, "Not answered yet."),
        (forgets_to_return, "(schedule_of([3, 4], [], [2])) returned None.\nExpected [7, 0, 2]."),
        (lambda s: s.loads[9], "raised IndexError: tuple index out of range\nExpected [7, 0, 2]."),
        (lambda: 1, "raised TypeError"),
        (lambda s: [7, 0, 2], "(Schedule(Instance([5, 1], 2), [1, 0])) returned [7, 0, 2]."),
        (7, "Expected a function, but got 7."),
        (lambda s: s.loads, "Correct!"),
        (lambda s: np.array(s.loads), "Correct!"),
    ],
)
def test_the_check_of_a_function_shows_the_first_case_that_fails(capsys, function, told):
    cases = [(notebook.schedule_of([3, 4], [], [2]),), (Schedule(Instance([5, 1], 2), [1, 0]),)]
    notebook.check_function(function, cases, lambda schedule: [list(schedule.loads)], "Hint.")
    assert told in capsys.readouterr().out


def test_a_function_cannot_spoil_the_cases(capsys):
    cases = [([1, 2],)]
    notebook.check_function(list.pop, cases, lambda times: [times[-1]], "Hint.")
    assert capsys.readouterr().out == "Correct!\n" and cases == [([1, 2],)]


def test_the_released_check_prints_what_it_did_and_no_traceback(capsys):
    for answer in (None, [1], [], 5):
        notebook.check(answer, lambda times: len(times) == 1, "Hint.")
    *released, wrong_kind = capsys.readouterr().out.splitlines()
    assert released == ["Not answered yet.", "Correct!", "Not yet. Hint.", "Not yet. Hint."]
    assert "TypeError" in wrong_kind


@pytest.mark.parametrize("number", WRONG)
def test_a_cell_has_at_most_25_lines(number):
    code = [cell.source for cell in cells_of(number) if cell.cell_type == "code"]
    assert max(len(source.splitlines()) for source in code) <= 25


def test_the_first_pictures_of_03_and_04_need_no_compiler(tmp_path):
    lines = ["import sys, matplotlib; matplotlib.use('agg')"]
    for number in ("03", "04"):
        for cell in cells_of(number):
            if cell.cell_type == "code":
                lines.append(cell.source)
                if any("image/png" in output.get("data", {}) for output in cell.outputs):
                    break
    lines.append("assert start._repr_png_() and 'numba' not in sys.modules")
    subprocess.run([sys.executable, "-c", "\n".join(lines)], cwd=tmp_path, check=True, timeout=120)


@pytest.mark.parametrize(("parameters", "true"), [({}, True), ({"machines": 1}, False)])
def test_02_describes_a_history_only_if_it_happened(elsewhere, capsys, said, parameters, true):
    list(run_here("02", capsys, draws=1, **parameters))
    for statement in ("As it cools", "Selection pulls"):
        assert (statement in " ".join(said)) == true


def test_01_counts_the_optimal_assignments(elsewhere, capsys, said):
    list(run_here("01", capsys, times=[0.1, 0.2, 0.3], machines=2))
    assert "Of the 8 assignments of 3 jobs, 2 reach the least makespan, 0.3." in said[0]


def test_the_searches_of_10(elsewhere, capsys):
    page = definitions("10", capsys, last="methods")
    for seed in range(12):
        instance = uniform(11, 4, high=300, seed=seed)
        times = sorted(instance.times, reverse=True)

        # The paper's descent is the library's, and sequential VND loops as the textbook does.
        for order in (ORDER_1, ORDER_2):
            run = family_books.watch(page["paper_descent"], instance, order=order)
            assert run.path == family_books.library_path(instance, order)
        schedule = family_books.start_of(instance)
        for rows in family_books.watch(page["vnd"], instance).path[1:]:
            schedule = schedule.apply(next(e for n in ORDER_1 for e in exchanges(schedule, n)))
            assert list(schedule.loads) == [sum(row) for row in rows]

        # Whatever the change, a descent ends at the bound or at a local optimum of all five.
        for change in ("sequential", "pipe", "cyclic"):
            run = family_books.watch(page["vnd"], instance, change=page[change])
            end = notebook.schedule_of(*run.path[-1])
            allowed = [found for name in ORDER_1 for found in exchanges(end, name)]
            assert end.makespan == run.bound or not allowed

        # Each method spends exactly its budget, unless it meets the bound.
        optimum = oracle.optimum(times, 4)
        for method in page["methods"].values():
            result = solve(instance, algorithm=method, seed=seed, max_work=300)
            assert result.makespan >= optimum
            assert result.work == 300 or result.makespan == paper_bound(instance)

    # Notebooks 03 and 04 say that the two loops often end at different schedules.
    differ = 0
    for seed in range(20):
        instance = uniform(24, 8, high=1000, seed=seed)
        textbook, paper = (family_books.watch(page[d], instance) for d in ("vnd", "paper_descent"))
        differ += textbook.best_makespan != paper.best_makespan
    assert differ > 10

    # By hand: 3 x 2 swaps with the second machine, and 3 x 1 with the third.
    run = family_books.Run([9, 8, 7, 5, 4, 2], 3, seed=0, budget=None)
    rows = [[9, 8, 5], [7, 2], [4]]
    assert len(list(page["neighbors"](rows, "exchange1", page["pairs_of"](rows), run))) == 8
    assert run.evaluated == 9
    assert page["lightest_first"](rows) == [(0, 2), (0, 1)]
    assert page["distance"]([[5, 5, 2], [7]], [[5, 2], [7, 5]]) == 1

    # The page says that `move` is the best single descent for basic VNS, on other instances.
    others = [uniform(24, 8, high=1000, seed=1000 + i) for i in range(10)]
    totals = dict.fromkeys(ORDER_1, 0)
    for name, instance in product(ORDER_1, others):
        descent = partial(page["vnd"], order=[name])
        totals[name] += family_books.watch(
            page["vns"], instance, 6000, descent=descent
        ).best_makespan
    assert min(totals, key=totals.get) == "move"


def made_up_runs(excesses):
    rows = [
        {"instance": i, "algorithm": name, "ratio": 1 + excess / 100, "error": ""}
        for name, values in excesses.items()
        for i, excess in enumerate(values)
    ]
    return pd.DataFrame(rows)


def test_the_race_is_told_as_it_went():
    rising = [1 + i / 10 for i in range(20)]
    early = made_up_runs({"a": rising, "b": [0] * 20, "c": rising[::-1]})
    late = made_up_runs({"a": rising, "b": [5] * 20, "c": rising[::-1]})
    answers = family.answer([("a", "b"), ("a", "c")], {10: early, 1000: late})
    assert family.sentences(answers) == [
        "**a** against **b**: clearly worse at 10; clearly better at 1,000.",
        "**a** against **c**: no clear difference at any budget.",
    ]


@pytest.mark.parametrize(
    ("outer", "inner", "verdict"),
    [
        ((3, 4), (1, 2), "The guess holds"),
        ((1, 2), (3, 4), "The guess is wrong"),
        ((1, 2), (1, 2), "No verdict"),
        ((1, 9), (1, 2), "Judged by the worst, the order matters more in outer"),
    ],
)
def test_the_verdict_on_orders_follows_the_data(said, outer, inner, verdict):
    base = [1 + i / 10 for i in range(20)]
    excesses = {}
    for loop, (poor, worst) in (("outer", outer), ("inner", inner)):
        for order, factor in (("c", worst), ("a", 0), ("b", poor)):
            excesses[family.label(loop, order)] = [(1 + factor) * each for each in base]
    runs = made_up_runs(excesses)
    ranking = family.rank_orders(runs)
    assert ranking["inner"] == ["inner: a", "inner: b", "inner: c"]
    effects = family.order_effects(runs, ranking)
    assert effects.loc[("second worst", "outer"), "mean"] == pytest.approx(outer[0] * 1.95)
    family.tell_order_effects(effects, ranking)
    assert verdict in said[0]
