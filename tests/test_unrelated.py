"""Notebook 11: its own search against brute force, its verdicts, and the reader's own data."""

import csv
import re
import signal
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations, product
from math import inf
from pathlib import Path
from types import SimpleNamespace

import highspy
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pandas as pd
import pytest
from numba import njit
from oracle import SHAPES
from scipy.optimize import linprog

from ivnslib import stats
from ivnslib.experiments import load_table
from ivnslib.lessons import unrelated_machines as lesson
from ivnslib.lessons.unrelated_machines import load_job_table

ROOT = Path(__file__).parent.parent
CELLS = nbformat.read(ROOT / "notebooks/11_unrelated_machines.ipynb", 4).cells
GERMAN = "Auftrag;Fräse;Drehbank\r\nGehäuse;1.000,5;\r\nWelle;2,5;1,25\r\n=Düse;;1.000,25\r\n"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The notebook's variables, after a quick run on a German CSV file."""
    folder = tmp_path_factory.mktemp("unrelated")
    (folder / "Woche 12.csv").write_bytes(GERMAN.encode("cp1252"))
    parameters = {"quick": True, "jobs": 12, "machines": 3, "seed": 3, "trial_limit": 0.005}
    parameters |= {"path": str(folder / "Woche 12.csv"), "out_dir": str(folder)}
    names = {"__name__": "notebook"}
    with pytest.MonkeyPatch.context() as patch, plt.rc_context():
        patch.setattr(plt, "show", lambda: plt.close("all"))
        for cell in CELLS:
            if cell.cell_type == "code":
                exec(cell.source, names)
            if "parameters" in cell.metadata.tags:
                assert set(parameters) <= set(names)
                names.update(parameters)
    return names


def tiny(count, seed):
    """Tables with ties, zeros and forbidden cells, and at times with more machines than jobs."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        shape = rng.integers(1, 8), rng.integers(1, 4)
        times = rng.integers(0, rng.choice([4, 30, 1000]), shape).astype(float)
        forbidden = rng.random(shape) < rng.choice([0, 0.4])
        forbidden[np.arange(shape[0]), rng.integers(shape[1], size=shape[0])] = False
        yield np.where(forbidden, inf, times)


def loads(times, assignment):
    machines = range(len(times[0]))
    return [sum(r[m] for r, on in zip(times, assignment, strict=True) if on == m) for m in machines]


def optimum(times):
    allowed = [[m for m, time in enumerate(row) if time not in (inf, None)] for row in times]
    return min(max(loads(times, assignment)) for assignment in product(*allowed))


def neighbors(times, assignment, shapes):
    """Every exchange between any two machines, as (source, target, loads afterwards)."""
    for (source, target), (a, b) in product(permutations(range(len(times[0])), 2), shapes):
        mine, theirs = ([j for j, on in enumerate(assignment) if on == m] for m in (source, target))
        for taken, given in product(combinations(mine, a), combinations(theirs, b)):
            changed = dict.fromkeys(taken, target) | dict.fromkeys(given, source)
            after = [changed.get(job, on) for job, on in enumerate(assignment)]
            yield source, target, loads(times, after)


def has_exchange(times, assignment):
    before = loads(times, assignment)
    return any(
        before[target] < before[source] == max(before) > max(after[source], after[target])
        for source, target, after in neighbors(times, assignment, SHAPES.values())
    )


def has_saving(times, assignment):
    before = loads(times, assignment)
    return any(
        sum(after) < sum(before) and max(after[source], after[target]) < max(before)
        for source, target, after in neighbors(times, assignment, [(1, 0), (1, 1)])
    )


def test_every_search_ends_on_a_valid_local_optimum(page):
    plain = partial(page["search"], start=page["at_random"], step=page["plain_step"])
    methods = {"HIVNS1": page["HIVNS1"], "plain": plain, **page["variants"]}
    missed = 0
    for seed, times in enumerate(tiny(150, 0)):
        best = optimum(times.tolist())
        for name, method in methods.items():
            found = method(times, descents=1 + seed % 3, seed=seed).tolist()
            assert set(found) <= set(range(times.shape[1]))
            assert best <= max(loads(times, found)) < inf
            assert not has_exchange(times, found)
            assert "savings" not in name or not has_saving(times, found)
            missed += max(loads(times, found)) > best
        assert max(loads(times, page["RIVNS1"](times, bound=best))) == best
    assert missed  # so these local optima are not all simply optimal


def test_a_step_is_made_exactly_where_there_is_one(page):
    rng, orders = np.random.default_rng(1), list(permutations(SHAPES))
    for times in tiny(300, 1):
        start, order = page["at_random"](times, rng), orders[rng.integers(120)]
        plain, fast, saved = start.copy(), start.copy(), start.copy()
        assert page["plain_step"](times, plain, order) == has_exchange(times, start)
        assert page["step_for"](order)(times, fast) == has_exchange(times, start)
        assert plain.tolist() == fast.tolist()
        assert page["makespan_of"](times, start) == max(loads(times, start))
        assert page["saving"](times, saved) == has_saving(times, start)
        fast = start.copy()
        page["fast_saving"](times, fast)
        assert fast.tolist() == saved.tolist()
        if (saved != start).any():
            assert sum(loads(times, saved)) < sum(loads(times, start))
            assert max(loads(times, saved)) <= max(loads(times, start))


def test_the_solver_finds_the_optimum_and_the_bound_is_the_lp(page):
    for times in tiny(60, 2):
        best, (jobs, machines) = optimum(times.tolist()), times.shape
        schedule, proved = page["milp"](times, 10)
        assert max(loads(times, schedule)) == proved == best
        bound = page["weighted_bound"](times, page["relaxation"](times)[0])
        assert page["weighted_bound"](times, np.ones(machines)) <= bound <= best
        usable = np.where(times < inf, times, 0)
        relaxed = linprog(
            [0] * times.size + [1],
            np.hstack([*map(np.diag, usable), -np.ones((machines, 1))]),
            np.zeros(machines),
            np.hstack([np.kron(np.eye(jobs), np.ones(machines)), np.zeros((jobs, 1))]),
            np.ones(jobs),
            [(0, int(time < inf)) for time in times.flat] + [(0, None)],
        )
        assert bound == max(np.ceil(relaxed.fun - 1e-6), times.min(axis=1).max())


def test_a_bound_that_floating_point_put_above_the_optimum(page):
    below = [[33, 71, 31, 78, 4, 23, 66, 4], [21, 78, 86, 65, 67, 9, 0, 72]]
    below.append([22, 61, 0, 19, 42, 6, 31, 97])
    times = 100_000.0 - np.transpose(below).copy()
    assert 299_700 < page["milp"](times, 10)[1] <= optimum(times.tolist()) == 299_785


def test_the_solver_without_time_still_gives_a_schedule(page):
    times = page["draw_times"]("U(1, 100)", 100, 10, np.random.default_rng(0))
    schedule, bound = page["milp"](times, 0)
    assert 0 <= bound <= max(loads(times, schedule)) <= max(loads(times, page["fastest"](times)))


def test_the_families_have_their_ranges_and_samples_are_fresh(page):
    draw = partial(page["draw_times"], jobs=2000, machines=2000, rng=np.random.default_rng(0))
    for family in page["UNIFORM"]:
        times = draw(family, machines=10)
        assert family == f"U({times.min():g}, {times.max():g})"
    by_job, by_machine = draw("job-correlated", machines=50), draw("machine-correlated", jobs=50)
    assert np.ptp(by_job, axis=1).max() == np.ptp(by_machine, axis=0).max() == 19
    assert (by_job.min(), by_job.max()) == (by_machine.min(), by_machine.max()) == (2, 120)
    first, again, other = (page["sample"](name, 1, 9, 3)[0].times for name in "aab")
    assert (first == again).all() and (first != other).any()


def test_an_interrupt_stops_the_solver_and_the_cell(page, monkeypatch):
    times = page["draw_times"]("job-correlated", 100, 10, np.random.default_rng(0))
    model = highs, _, _ = page["assignment_model"](times, 20)
    pressed = []

    def press_once(event):
        if not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    highs.cbMipInterrupt += press_once
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setitem(page, "assignment_model", lambda *_: model)
        page["milp"](times, 20)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kInterrupt
    assert page["milp"](page["example"], 10)[1] == 10  # and the solver can be used again


def self_check(page, capsys, number, answer):
    """What an exercise's check prints after this code."""
    checks = [cell.source for cell in CELLS if "self-check" in cell.metadata.tags]
    capsys.readouterr()
    exec(f"{answer}\n{checks[number - 1]}", dict(page))
    return capsys.readouterr().out


@pytest.mark.parametrize("number", [1, 2, 3])
def test_a_check_waits_for_an_answer_and_takes_the_solution(page, capsys, number):
    solution = [cell.source for cell in CELLS if "solution" in cell.metadata.tags][number - 1]
    code = re.search(r"```python\n(.*?)```", solution, re.S)[1]
    assert self_check(page, capsys, number, "") == "Not answered yet.\n"
    assert self_check(page, capsys, number, code) == "Correct!\n"


@pytest.mark.parametrize(
    ("number", "answer", "shown"),
    [
        (1, "two_jobs = 'B', 'C'", "the loads [ 6. 11. 13.]"),
        (1, "two_jobs = 1, 4", "the letters of two jobs"),
        (1, "two_jobs = 4", "the letters of two jobs"),
        (2, "earliest_end = fastest", "returned [0, 0].\nExpected [0, 1]"),
        (2, "def earliest_end(times): times.min()", "returned None.\nExpected [0, 1]"),
        (2, "def earliest_end(times): return times[9]", "raised IndexError"),
        (2, "earliest_end = [0, 1]", "a function"),
        (3, "my_weights = [3, 2, 1]", "costs [36 12  4], giving 4"),
        (3, "my_weights = [0.6, 0.6, 0.6]", "three whole numbers"),
        (3, "my_weights = [0, 0, 0]", "three whole numbers"),
        (3, "my_weights = 'fast'", "a list of three whole weights"),
    ],
)
def test_a_check_explains_a_wrong_answer(page, capsys, number, answer, shown):
    said = self_check(page, capsys, number, answer)
    assert said.startswith("Not yet.") and shown in said


def test_the_first_exercise_takes_exactly_the_swaps_that_are_savings(page, capsys):
    times, before, savings = page["example"], [2, 0, 2, 1, 1, 0], 0
    assert loads(times, before) == [11, 11, 10]
    for i, j in combinations(range(6), 2):
        after = list(before)
        after[i], after[j] = before[j], before[i]
        new = loads(times, after)
        saves = sum(new) < 32 and max(new[before[i]], new[before[j]]) < 11
        said = self_check(page, capsys, 1, f"two_jobs = {'ABCDEF'[i], 'ABCDEF'[j]}")
        assert (said == "Correct!\n") == saves
        savings += saves
    assert savings == 1


def test_a_german_file_gives_its_schedule(page):
    with open(Path(page["out_dir"], "schedules/Woche 12.csv"), encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [
            ["job", "machine", "start", "end"],
            ["Gehäuse", "Fräse", "0", "1000.5"],
            ["Welle", "Drehbank", "0", "1.25"],
            ["'=Düse", "Drehbank", "1.25", "1001.5"],
        ]


@njit
def fits(times, limit):
    """Whether a makespan of `limit` can be had, in whole numbers and with no solver.

    Machines are filled one after the other. For each set of jobs we keep the earliest place at
    which it can end, as machine * (limit + 1) + load.
    """
    (jobs, machines), width = times.shape, limit + 1
    place = np.full(1 << jobs, machines * width)
    place[0] = 0
    for done in range(1 << jobs):
        machine, load = divmod(place[done], width)
        for job in range(jobs if machine < machines else 0):
            if not done >> job & 1:
                on, end = machine, load + times[job, machine]
                while end > limit and on + 1 < machines:
                    on += 1
                    end = times[job, on]
                if end <= limit:
                    place[done | 1 << job] = min(place[done | 1 << job], on * width + end)
    return place[-1] < machines * width


def test_the_check_in_whole_numbers_agrees_with_brute_force():
    for times in tiny(100, 3):
        best, whole = int(optimum(times.tolist())), times.clip(0, 10**6).astype(np.int64)
        assert fits(whole, best)
        assert best == 0 or not fits(whole, best - 1)


def test_the_committed_small_instances_match_a_fresh_run(page, monkeypatch):
    kept = load_table(ROOT / "data/results/unrelated_small.csv")
    monkeypatch.setitem(page, "seed", kept.attrs["parameters"]["seed"])
    cases = page["sample"]("small", kept.attrs["parameters"]["draws"], 20, 4)
    fresh = lesson.measure(cases, {name: page[name] for name in ("HIVNS1", "RIVNS1")})
    assert fresh["makespan"].tolist() == kept[kept["method"] != "HiGHS"]["makespan"].tolist()
    for case, row in zip(cases, kept[kept["method"] == "HiGHS"].itertuples(), strict=True):
        assert row.bound == row.makespan
        assert not fits(case.times.astype(np.int64), row.bound - 1)


@pytest.mark.parametrize(
    ("ours", "row"),
    [
        (101, ["-4.00 [-4.00, -4.00]", "better 12-0-0"]),
        (105, ["+0.00 [+0.00, +0.00]", "tie 0-12-0"]),
        (109, ["+4.00 [+4.00, +4.00]", "worse 0-0-12"]),
    ],
)
def test_the_verdict_of_the_race_follows_the_data(page, ours, row):
    makespans = {"RIVNS1": 126, "shaking + savings": ours, "HiGHS": 105}
    rows = [(k, name, value, 90, 100) for k in range(12) for name, value in makespans.items()]
    race = pd.DataFrame(rows, columns=["instance", "method", "makespan", "bound", "own_bound"])
    race = lesson.against_best_bound(race.assign(limit=1, seconds=0.5))
    assert page["against_highs"](race).iloc[1].tolist() == row
    assert lesson.summary(race).loc["RIVNS1"].tolist() == ["26.00%", "0 of 12", "0.5"]


@pytest.mark.parametrize(("cpu", "budget", "busy"), [(1, 1, 0), (0.5, 1, 1), (0.5, None, 0)])
def test_a_busy_computer_is_reported_where_a_clock_sets_the_budget(monkeypatch, cpu, budget, busy):
    said = []
    clocks = {"perf_counter": iter([0, 1]).__next__, "process_time": iter([0, cpu]).__next__}
    monkeypatch.setattr(lesson, "time", SimpleNamespace(**clocks))
    monkeypatch.setattr(lesson, "say", said.append)
    case, limits = lesson.Case("", np.ones((1, 1)), 1), {"seconds": budget} if budget else {}
    lesson.measure([case], {"": lambda times, **_: np.array([0])}, **limits)
    assert sum("50% of a core" in text for text in said) == len(said) == busy


def test_the_stored_race_bears_out_what_the_page_says_of_it(page):
    race = page["long_race"]
    found = page["against_highs"](race)
    assert found["verdict, won-tied-lost"].tolist() == ["worse 0-0-21", "undecided 3-8-10"]
    assert (race["own_bound"] == race["makespan"]).sum() == 8


def test_the_committed_run_bears_out_what_the_page_says_of_it():
    def verdicts(code):
        html = outputs_of(code)[-1]["data"]["text/html"]
        rows = re.findall(r"<td>(\w+) (\d+)-\d+-(\d+)</td>", html)
        return [row[0] for row in rows], [(int(won), int(lost)) for _, won, lost in rows]

    words, counts = verdicts("page.by_method(trial)")
    assert words[:2] == ["better", "better"] and all(won > 3 * lost for won, lost in counts[2:4])
    words, counts = verdicts("by_order =")
    assert words[::3] == ["worse", "tie", "tie"] and words[1::6] == ["undecided", "worse"]
    assert counts[1][0] > counts[1][1]

    printed = "".join(output.text for output in outputs_of("def try_savings"))
    restarts, shaking = re.findall(r"win (\d+)", printed)
    assert int(restarts) > max(10, int(shaking))  # of 20


def test_the_lesson_needs_neither_solver_nor_compiler():
    end = next(k for k, cell in enumerate(CELLS) if "\n## For researchers" in cell.source)
    text = "\n".join(cell.source for cell in CELLS[3:end])  # after the parameters and their checks
    assert "## Taking VNS to your problem" in text and text.count("<summary>Solution") == 2
    assert not re.search("highs|milp|numba|njit|relaxation", text, re.I)
    assert not [cell for cell in CELLS[end + 1 :] if re.search("^## ", cell.source, re.M)]


def test_the_tables_keep_their_names_and_columns(page):
    runs = "family instance method makespan bound own_bound seconds cpu excess"
    effects = "mean low high p below tied above p_holm verdict"
    for name, columns in {
        "small": runs,
        "savings": runs,
        "race": f"{runs} limit",
        "order": f"comparison instances {effects}",
        "neighborhoods": f"neighborhood {effects} cost",
    }.items():
        table = load_table(Path(page["out_dir"], f"data/results/unrelated_{name}.csv"))
        assert list(table) == columns.split()


def test_saved_copies_of_the_released_notebook_get_their_tables(page):
    found = stats.effects({"clear": [-2] * 8, "unclear": [0] * 8}).assign(cost=1.25)
    assert lesson.tell_neighborhoods(found, None).to_numpy().tolist() == [
        ["1.2 times as long", "-2.00 [-2.00, -2.00] *", "8 / 0 / 0"],
        ["1.2 times as long", "+0.00 [+0.00, +0.00]", "0 / 8 / 0"],
    ]
    assert lesson.tell_savings(found, None).iloc[0, 0] == "-2.00 [-2.00, -2.00] *"
    found.index = pd.MultiIndex.from_tuples([(0.1, "RIVNS1"), (0.1, "shaking + savings")])
    assert lesson.tell_order(found, None).shape == (1, 2)
    assert lesson.tell_race(page["race"], found).iloc[:, 3].tolist() == [
        "8 / 0 / 0",
        "0 / 8 / 0",
        "",
    ]
    assert lesson.tell_small(page["small"]).index.tolist() == ["HIVNS1", "RIVNS1", "HiGHS"]


def test_the_command_on_the_page_is_that_of_the_stored_race(page, monkeypatch):
    race, text = page["long_race"], "".join(cell.source for cell in CELLS)
    stored = race.attrs["parameters"]
    command = re.search(r"ivns reproduce 11 (.*)", text)[1]
    given = {name: float(value) for name, value in re.findall(r"-p (\w+) (\S+)", command)}
    given["race_limits"] = [given["race_limits"]]
    assert {"jobs": 100, "machines": 10, **given} == stored
    monkeypatch.setitem(page, "seed", stored["seed"])
    cases = page["sample"]("race", 1, 100, 10)[:3]  # RIVNS1 stops by count, so it must repeat
    fresh = lesson.measure(cases, {"RIVNS1": page["RIVNS1"]})
    assert fresh["makespan"].tolist() == lesson.by_method(race, "makespan")["RIVNS1"][:3].tolist()


def test_measure_refuses_an_impossible_result():
    times = np.array([[2, inf], [3, 4]])
    for assignment, bound in (([1, 0], 1), ([0, 1], 5)):
        with pytest.raises(AssertionError, match="against the bound"):
            lesson.measure([lesson.Case("", times, bound)], {"": lambda t, a=assignment, **_: a})


@pytest.mark.parametrize("longest", [10, 1e3, 1e7, 1e12])
def test_bounds_on_own_data_hold_for_the_times_as_given(page, longest):
    rng = np.random.default_rng(5)
    for digits in (0, 1, 9) * 4:
        work = (longest * rng.random(6)).round(digits).tolist()
        speeds = rng.choice([1, 1.5, 3, 0.7], 3).tolist()
        table = load_job_table("", str(work), speeds, {})
        best = optimum([[Fraction(str(w)) / Fraction(str(s)) for s in speeds] for w in work])
        schedule, proved = page["milp"](table.times, 10)
        bound = page["weighted_bound"](table.times, page["relaxation"](table.times)[0])
        assert bound * table.tick <= proved * table.tick <= best <= table.makespan(schedule)
        assert table.makespan(schedule) <= best * Fraction("1.001")
        said = table.verdict(schedule, bound, proved)
        settled = "optimal" in said or "no schedule is better" in said
        assert not settled or table.makespan(schedule) == best
        assert settled or "rounded down" in table.describe() or proved >= 19_999
        assert ("optimal" in said) == (bound * table.tick == table.makespan(schedule))
        assert Fraction(table.bound_text(proved)) <= best


@pytest.mark.parametrize(
    ("time", "speed", "text"), [(20, 3, "6.666666666"), (1234567, 1, "1234567"), (1.5, 1, "1.5")]
)
def test_a_printed_bound_is_never_rounded_up(time, speed, text):
    assert load_job_table("", [time], [speed], {}).bound_text(1) == text


def test_times_and_speeds_may_be_arrays_or_columns():
    table = load_job_table("", np.array([3, 4]), pd.Series([1, 0.5]), {})
    assert table.exact == [[3, 6], [4, 8]]


def test_a_huge_time_for_never_costs_no_digits(tmp_path):
    (tmp_path / "a.csv").write_text("job,A,B\nx,1.5,999999999\ny,2.25,2\n")
    table = load_job_table(tmp_path / "a.csv", [], [], "{}")
    assert (table.tick, table.times.tolist()) == (Fraction(1, 2), [[3, inf], [inf, 4]])


def test_the_schedule_is_not_written_over_its_input(tmp_path):
    (tmp_path / "a.csv").write_text(text := "job,A\nx,1\n")
    with pytest.raises(ValueError, match="will not write over the input"):
        load_job_table(tmp_path / "a.csv", [], [], {}).save([0], tmp_path)
    assert (tmp_path / "a.csv").read_text() == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("a.csv", [1], [1], {}), "not both"),
        (("", [1, 2], [], {}), "go together"),
        (("", [1, -2], [1], {}), r"times\[1\] is negative"),
        (("", [1], "[1, 0]", {}), r"speeds\[1\] is zero"),
        (("", "[1, soon]", [1], {}), "times must be a list of finite numbers"),
        (("", [1] * 1001, [1] * 100, {}), "limit of 100,000"),
        (("", [], [], "decimal"), "options must be like"),
        (("", [], [], {"colour": 1}), "unknown option 'colour'"),
        (("nowhere.csv", [], [], {}), "nowhere.csv: cannot read it"),
    ],
)
def test_bad_parameters_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        load_job_table(*arguments)


def test_the_example_is_read_whole():
    found = load_job_table("", [], [], {})
    assert (len(found.jobs), len(found.machines)) == (18, 4)
    assert (found.jobs[0], found.exact[0]) == ("Gehäuse", [114, 83.5, None, 52])
    assert "machines: 'Fräse alt', 'Fräse neu', 'Drehbank', '5-Achs-Zentrum'." in found.describe()


def test_a_table_may_run_across(tmp_path):
    (tmp_path / "a.csv").write_text(",x,y,z\nmill,1,2,3\nlathe,4,,6\n")
    found = load_job_table(tmp_path / "a.csv", [], [], "{'transpose': True}")
    assert found.exact == [[1, 4], [2, None], [3, 6]]
    assert "for machines: 'mill', 'lathe'." in found.describe()


def test_the_optimum_that_highs_reports_for_the_example_is_right():
    table = load_job_table("", [], [], {})
    said = "".join(out.get("data", {}).get("text/markdown", "") for out in outputs_of("own.save"))
    best = int(Fraction(re.search(r"makespan is \*\*([\d.]+)", said)[1]) / table.tick)
    whole = table.times.clip(0, 10**6).astype(np.int64)
    assert fits(whole, best) and not fits(whole, best - 1)


def outputs_of(code):
    return next(cell.outputs for cell in CELLS if code in cell.source)
