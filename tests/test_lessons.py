"""The teaching notebooks: their exercises, their algorithms, and their computed prose."""

import re
import subprocess
import sys
from itertools import permutations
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
from ivnslib.lessons import baselines
from ivnslib.lessons import vns_family as family
from ivnslib.widgets import snapshot

ROOT = Path(__file__).parent.parent

#: Near misses, by the name that an exercise asks for.
NEAR_MISSES = {
    "assignment": ["[0, 1, 0, 1, 0]", "[0, 0, 1, 1, 2]"],
    "my_bound": [
        "lambda times, machines: -(-sum(times) // machines)",
        "lambda times, machines: max(round(sum(times) / machines), *times)",
        "lambda times, machines: max(-(-sum(times) // machines), times[0])",
    ],
    "my_times": ["[1, 2, 3]", "[3] * 40", "[1.5] * 4", "[0]"],
    "lpt_makespan": ["13"],
    "bad_order": ["[1, 1, 4, 1, 1]"],
    "temperature": ["20", "0", "-14.43"],
    "first_fit": ["lambda times, machines, deadline: [8, 4]"],
    "tabu_step": [
        "lambda s, tabu, run: min(moves_and_swaps(s), key=lambda e: rise(s, e, run))",
        "lambda s, tabu, run: min((e for e in moves_and_swaps(s) if e.taken[0] not in tabu),"
        " key=lambda e: rise(s, e, run), default=None)",
        "lambda s, tabu, run: min((e for e in moves_and_swaps(s) if rise(s, e, run) < 0 and"
        " tabu.isdisjoint(e.taken + e.given)), key=lambda e: rise(s, e, run), default=None)",
    ],
    "swaps": ["6"],
    "stuck": ["schedule_of([5, 5, 5, 5], [9, 9])", "[[3] * 6, [8, 8]]"],
    "one_for_two": ["(47, [31, 7])", "(28, [21, 5])", "(28, [7, 5])"],
    "textbook_exchange": [
        "first_exchange",
        "lambda s, order: first_exchange(s, order[:1])",
        "lambda s, order: next((e for m in s.problem_machines for n in order"
        " for e in exchanges(s, n) if e.source == m), None)",
    ],
    "best_move": [
        "lambda s, source, target: ([s.jobs_on(source)[-1]], [])",
        "lambda s, source, target: (m := find_between(s, source, target, 'move')) and m[2:]",
    ],
    "ks": ["[0, 0, 0, 1, 2, 0]"],
    "union_step": [
        "lambda s, run: best(improving(s, 'move', pairs_of(s), run))",
        "lambda s, run: paper_step(s, run, ORDER_1)",
        "lambda s, run: best(x for n in ORDER_1[:4] for x in improving(s, n, pairs_of(s), run))",
        "lambda s, run: best(x for n in ORDER_1 for x in improving(s, n, pairs_of(s)[:1], run))",
    ],
}
#: What no exercise takes. The first function forgets to return, and the second raises.
WRONG_KINDS = ["lambda *_: [].sort()", "lambda *_: 1 / 0", "lambda *_: 'a'", "'5'", "-1.5", "[]"]
TINY_RACE = {"jobs": 9, "machines": 3, "longest": 50, "draws": 2, "budget": 200, "seed": 4}


def cells_of(number):
    return nbformat.read(next(ROOT.glob(f"notebooks/{number}*")), 4).cells


def definitions(number, capsys, last, **parameters):
    """A notebook's variables, once it has defined the name `last`."""
    return next(names for _, names in run_here(number, capsys, **parameters) if last in names)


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
    for cell, names in run_here(number, capsys, **parameters):
        if "exercise" in cell.metadata.tags:
            name = re.search(r"^(?:def )?(\w+)", cell.source, re.M)[1]
        if "self-check" in cell.metadata.tags:
            assert capsys.readouterr().out == "Not answered yet.\n"
            self_check = cell.source
        if "solution" in cell.metadata.tags:
            for answer in NEAR_MISSES.get(name, []) + WRONG_KINDS:
                exec(f"{name} = {answer}\n{self_check}", names)
                told = capsys.readouterr().out
                assert told.startswith("Not yet.") and "Expected" in told, answer
            exec(re.search(r"```python\n(.*?)```", cell.source, re.S)[1] + self_check, names)
            assert capsys.readouterr().out == "Correct!\n"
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


@pytest.mark.parametrize("number", ["01", "02", "03", "04", "10"])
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
    definitions("02", capsys, last="evolved", draws=1, **parameters)
    for statement in ("As it cools", "Selection pulls"):
        assert (statement in " ".join(said)) == true


def test_the_committed_race_of_04_bears_out_its_text():
    race, text = cells_of("04")[-2:]
    shown = "".join(output.get("data", {}).get("text/plain", "") for output in race.outputs)
    first, second, third, _ = re.findall(r"(\w+) \d+-\d+-(\d+)", shown)
    assert first[0] == second[0] == "worse" and third[0] == "undecided"
    assert f"at 3,000 it loses on {third[1]} of 20" in text.source


def test_01_counts_the_optimal_assignments(elsewhere, capsys, said):
    list(run_here("01", capsys, times=[0.1, 0.2, 0.3], machines=2))
    assert "Of the 8 assignments of 3 jobs, 2 reach the least makespan, 0.3." in said[0]


def test_the_searches_of_02(elsewhere, capsys):
    for cell, page in run_here("02", capsys, jobs=9, machines=3, draws=1):
        if "solution" in cell.metadata.tags and "def tabu_step" in cell.source:
            exec(re.search(r"```python\n(.*?)```", cell.source, re.S)[1], page)
        if cell.source.startswith("with_tabu"):
            exec(cell.source.replace("False", "True"), page)
    assert list(page["result"].table.index) == ["VNS", "annealing", "one descent", "tabu search"]

    escapes = dict.fromkeys(["VNS", "annealing", "tabu search"], 0)
    for seed in range(8):
        instance = uniform(9, 3, high=300, seed=seed)
        start, run = solve(instance, algorithm="LPT").schedule, baselines.Run(instance)
        falling = {e for e in page["moves_and_swaps"](start) if page["rise"](start, e, run) < 0}
        allowed = {*exchanges(start, "move"), *exchanges(start, "exchange1")}
        assert falling == {e for e in allowed if e.source == start.problem_machines[0]}
        assert run.evaluated == len(list(page["moves_and_swaps"](start)))

        stuck = solve(instance, algorithm=page["methods"]["one descent"], max_work=500)
        for name in escapes:
            result = solve(instance, algorithm=page["methods"][name], max_work=500)
            assert oracle.optimum(instance.times, 3) <= result.makespan <= start.makespan
            assert result.work == 500 or result.makespan == paper_bound(instance)
            escapes[name] += result.makespan < stuck.makespan
    assert min(escapes.values()) > 0
    with pytest.raises(ValueError, match="max_work"):
        solve(instance, algorithm=page["methods"]["VNS"])


def test_the_searches_of_10(elsewhere, capsys, monkeypatch):
    for drawing in ("draw_looks", "draw_progress", "draw_rounds", "draw_tuning"):  # they are slow
        monkeypatch.setattr(family, drawing, lambda *_: None)
    page = definitions("10", capsys, last="methods", **TINY_RACE)
    for seed in range(12):
        instance = uniform(11, 4, high=300, seed=seed)

        # The descents are the library's, and sequential VND loops as the textbook does.
        for name, settings in {
            "paper_descent": {},
            "quick_paper": {"targets": "least_loaded"},
            "vnd": {"outer": "neighborhoods"},
            "quick_vnd": {"targets": "least_loaded", "outer": "neighborhoods"},
        }.items():
            for order in (ORDER_1, ORDER_2):
                run = family.watch(page[name], instance, order=order)
                assert run.path == family.library_path(instance, order, **settings)
        schedule = family.start_of(instance)
        for rows in family.watch(page["vnd"], instance).path[1:]:
            schedule = schedule.apply(next(e for n in ORDER_1 for e in exchanges(schedule, n)))
            assert list(schedule.loads) == [sum(row) for row in rows]

        # Whatever the change, a descent ends at the bound or at a local optimum of all five.
        for change in ("sequential", "pipe", "cyclic"):
            run = family.watch(page["vnd"], instance, change=page[change])
            end = notebook.schedule_of(*run.path[-1])
            allowed = [found for name in ORDER_1 for found in exchanges(end, name)]
            assert end.makespan == run.bound or not allowed

        # Each method spends exactly its budget, unless it meets the bound.
        optimum = oracle.optimum(instance.times, 4)
        assert run.optimum == optimum
        for method in page["methods"].values():
            result = solve(instance, algorithm=method, seed=seed, max_work=300)
            assert result.makespan >= optimum
            assert result.work == 300 or result.makespan == paper_bound(instance)

    # Each member races with the k_max that did best for it, on other instances.
    assert not set(page["fresh"]) & set(page["instances_from"](TINY_RACE["seed"]))
    for name, means in page["means"].items():
        k_max = page["methods"][name].function.keywords["k_max"]
        assert len(means) == 5 and means[str(k_max)] == means.min()

    # Notebook 04 says that the two loops often end at different schedules.
    differ = 0
    for seed in range(20):
        instance = uniform(24, 8, high=1000, seed=seed)
        methods = [family.Method(page[name]) for name in ("vnd", "paper_descent")]
        differ += len({method.run(instance, 10**6).best_makespan for method in methods}) == 2
    assert differ > 10

    # By hand: 3 x 2 swaps with the second machine, and 3 x 1 with the third.
    run, rows = family.endless_run(), [[9, 8, 5], [7, 2], [4]]
    assert len(list(page["improving"](rows, "exchange1", page["pairs_of"](rows), run))) == 8
    assert run.evaluated == 9
    assert page["least_loaded_first"](rows) == [(0, 2), (0, 1)]

    # The shake grows by one after each failure, up to k_max, and is 1 again after a success.
    notes = [note for note in page["general"].notes if note.kind in ("candidate", "accept")]
    k = 1
    for note in notes:
        assert note.kind == "accept" or note.neighborhood == k
        k = 1 if note.kind == "accept" else k % 8 + 1
    assert {note.neighborhood for note in notes} == {None, *range(1, 9)}
    page["shake"](rows, 5, run)
    assert run.evaluated == 9 + 5

    # Renumbering the machines gives distance 0, and nothing else does.
    distance, rows = page["distance"], [[5, 2], [5, 2], [7], []]
    for renumbered in permutations(rows):
        assert distance(rows, list(renumbered)) == 0
        assert not page["is_better_or_far"](list(renumbered), rows)
    assert distance(rows, [[5, 5], [2, 2], [7], []]) == 2
    assert distance(rows, [[5, 2], [5], [7], [2]]) == 2


# The rest holds what copies of notebook 10 from the first release call.


def made_up_runs(excesses):
    rows = [
        {"instance": i, "algorithm": name, "ratio": 1 + excess / 100, "error": ""}
        for name, values in excesses.items()
        for i, excess in enumerate(values)
    ]
    return pd.DataFrame(rows)


@pytest.fixture
def shown(monkeypatch):
    tables = []
    monkeypatch.setattr(family, "display", tables.append)
    return tables


BELOW, ABOVE, UNCLEAR = "clearly below 0", "clearly above 0", "no clear difference"


def test_the_race_is_told_as_it_went(shown):
    rising = [1 + i / 10 for i in range(20)]
    early = made_up_runs({"a": rising, "b": [0] * 20, "c": rising[::-1]})
    late = made_up_runs({"a": rising, "b": [5] * 20, "c": rising[::-1]})
    family.draw_answers(family.answer([("a", "b"), ("a", "c")], {10: early, 1000: late}))
    assert shown[0]["verdict"].to_dict() == {
        (10, "a", "b"): ABOVE,
        (10, "a", "c"): UNCLEAR,
        (1000, "a", "b"): BELOW,
        (1000, "a", "c"): UNCLEAR,
    }


@pytest.mark.parametrize(
    ("outer", "inner", "verdicts"),
    [
        ((3, 4), (1, 2), [ABOVE, ABOVE]),
        ((1, 2), (3, 4), [BELOW, BELOW]),
        ((1, 2), (1, 2), [UNCLEAR, UNCLEAR]),
        ((1, 9), (1, 2), [ABOVE, UNCLEAR]),
    ],
)
def test_the_verdict_on_orders_follows_the_data(shown, outer, inner, verdicts):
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
    assert shown[0].xs("outer less inner", level=1)["verdict"].tolist() == verdicts
