"""Notebook 11: its own search against brute force, its verdicts, and the reader's own data."""

import csv
import re
from fractions import Fraction
from functools import partial
from itertools import combinations, permutations, product
from math import inf
from pathlib import Path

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
from ivnslib.lessons import unrelated_machines as report
from ivnslib.lessons.unrelated_machines import load_shop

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
        assert page["saving"](times, saved) == has_saving(times, start)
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


def test_self_checks_take_the_solution_and_no_wrong_answer(page, capsys):
    wrong, names = ["moves = 5", "my_weights = [3, 2, 1]", "earliest_end = fastest"], dict(page)
    for cell in CELLS:
        if "self-check" in cell.metadata.tags:
            exec(self_check := cell.source, names)
            assert capsys.readouterr().out == "Not answered yet.\n"
        if "solution" in cell.metadata.tags:
            exec(f"{wrong.pop(0)}\n{self_check}", names)
            assert capsys.readouterr().out.startswith("Not yet.")
            exec(re.search(r"```python\n(.*?)```", cell.source, re.S)[1] + self_check, names)
            assert capsys.readouterr().out == "Correct!\n"
    assert not wrong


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
    fresh = report.measure(cases, {name: page[name] for name in ("HIVNS1", "RIVNS1")})
    assert fresh["makespan"].tolist() == kept[kept["method"] != "HiGHS"]["makespan"].tolist()
    for case, row in zip(cases, kept[kept["method"] == "HiGHS"].itertuples(), strict=True):
        assert row.bound == row.makespan
        assert not fits(case.times.astype(np.int64), row.bound - 1)


@pytest.mark.parametrize(
    ("verdict", "p", "close"),
    [
        ("holds", 0.001, False),
        ("holds", 0.04, True),
        ("cannot be told apart", 0.053, True),
        ("cannot be told apart", 0.7, False),
    ],
)
def test_a_verdict_near_the_line_is_called_close(monkeypatch, verdict, p, close):
    said = []
    monkeypatch.setattr(report, "say", said.append)
    found = stats.effects({"move": [-1, -2, 1]}).assign(verdict=verdict, p_holm=p, cost=1)
    report.tell_neighborhoods(found, pd.DataFrame({"cpu": [1], "seconds": [1]}))
    assert ("decide otherwise: `move`" in said[0]) == close


@pytest.mark.parametrize(("crowded", "count"), [(0.1, 1), (-0.9, 0), (2, 0)])
def test_the_order_matters_more_only_by_size_and_not_by_sign(monkeypatch, crowded, count):
    said, noise = [], np.linspace(-0.5, 0.5, 30)
    monkeypatch.setattr(report, "say", said.append)
    means = {"unrelated": 1, "twins": 0, "crowded": crowded}
    found = stats.effects({("H", kind): mean + noise for kind, mean in means.items()})
    report.tell_order(found, dict.fromkeys(means, (1, 1)))
    assert "the twins, that is so in **1 of" in said[0]
    assert f"crowded machines, that is so in **{count} of" in said[0]


@pytest.mark.parametrize(
    ("ours", "words"),
    [(101, "clearly beats"), (105, "cannot be told from"), (109, "clearly loses to")],
)
def test_the_verdict_of_the_race_follows_the_data(monkeypatch, ours, words):
    said = []
    monkeypatch.setattr(report, "say", said.append)
    makespans = {"RIVNS1": 126, "mine": ours, "HiGHS": 105}
    rows = [(k, name, value, 90, 100) for k in range(12) for name, value in makespans.items()]
    race = pd.DataFrame(rows, columns=["instance", "method", "makespan", "bound", "own_bound"])
    race = report.against_best_bound(race.assign(limit=1, seconds=1, cpu=0.5))
    excess = report.by_method(race)
    leads = stats.effects({(1, n): excess[n] - excess["HiGHS"] for n in ("RIVNS1", "mine")})
    report.tell_race(race, leads)
    assert f"mine **{words}** HiGHS" in said[0]
    assert "RIVNS1 **clearly loses to** HiGHS" in said[0]
    assert f"on average **{100 * (126 / min(ours, 105) - 1):.2f}%" in said[0]
    assert "at most **26.00%" in said[0]
    assert "busy" in said[0]


def test_the_stored_race_bears_out_what_the_page_says_of_it(page):
    race = page["long_race"]
    lead = report.by_method(race, "makespan").eval("`shaking + savings` - HiGHS")
    families = report.by_method(race, "family")["HiGHS"]
    assert families[lead < 0].tolist() == ["job-correlated"] * 3
    assert (families == "job-correlated").sum() == 3 < (lead > 0).sum()
    verdicts = page["leads_over_highs"](race)["verdict"].tolist()
    assert verdicts == ["does not hold", "cannot be told apart"]
    assert (race.attrs["parameters"]["jobs"], race.attrs["parameters"]["machines"]) == (100, 10)
    assert (race["own_bound"] == race["makespan"]).sum() == 8


def test_the_command_on_the_page_is_that_of_the_stored_race(page, monkeypatch):
    race, text = page["long_race"], "".join(cell.source for cell in CELLS)
    stored = race.attrs["parameters"]
    command = re.search(r"ivns reproduce 11 (.*)", text)[1]
    given = {name: float(value) for name, value in re.findall(r"-p (\w+) (\S+)", command)}
    given["race_limits"] = [given["race_limits"]]
    assert {"jobs": 100, "machines": 10, **given} == stored
    monkeypatch.setitem(page, "seed", stored["seed"])
    cases = page["sample"]("race", 1, 100, 10)[:3]  # RIVNS1 stops by count, so it must repeat
    fresh = report.measure(cases, {"RIVNS1": page["RIVNS1"]})
    assert fresh["makespan"].tolist() == report.by_method(race, "makespan")["RIVNS1"][:3].tolist()


def test_measure_refuses_an_impossible_result():
    times = np.array([[2, inf], [3, 4]])
    for assignment, bound in (([1, 0], 1), ([0, 1], 5)):
        with pytest.raises(AssertionError, match="against the bound"):
            report.measure([report.Case("", times, bound)], {"": lambda t, a=assignment, **_: a})


@pytest.mark.parametrize("longest", [10, 1e3, 1e7, 1e12])
def test_bounds_on_own_data_hold_for_the_times_as_given(page, longest):
    rng = np.random.default_rng(5)
    for digits in (0, 1, 9) * 4:
        work = (longest * rng.random(6)).round(digits).tolist()
        speeds = rng.choice([1, 1.5, 3, 0.7], 3).tolist()
        shop = load_shop("", str(work), speeds, {})
        best = optimum([[Fraction(str(w)) / Fraction(str(s)) for s in speeds] for w in work])
        schedule, proved = page["milp"](shop.times, 10)
        bound = page["weighted_bound"](shop.times, page["relaxation"](shop.times)[0])
        assert bound * shop.tick <= proved * shop.tick <= best <= shop.makespan(schedule)
        assert shop.makespan(schedule) <= best * Fraction("1.001")
        said = shop.verdict(schedule, bound, proved)
        settled = "optimal" in said or "no schedule is better" in said
        assert not settled or shop.makespan(schedule) == best
        assert settled or "rounded down" in shop.describe() or proved >= 19_999
        assert ("optimal" in said) == (bound * shop.tick == shop.makespan(schedule))
        assert Fraction(shop.bound_text(proved)) <= best


@pytest.mark.parametrize(
    ("time", "speed", "text"), [(20, 3, "6.666666666"), (1234567, 1, "1234567"), (1.5, 1, "1.5")]
)
def test_a_printed_bound_is_never_rounded_up(time, speed, text):
    assert load_shop("", [time], [speed], {}).bound_text(1) == text


def test_times_and_speeds_may_be_arrays_or_columns():
    shop = load_shop("", np.array([3, 4]), pd.Series([1, 0.5]), {})
    assert shop.exact == [[3, 6], [4, 8]]


def test_a_huge_time_for_never_costs_no_digits(tmp_path):
    (tmp_path / "a.csv").write_text("job,A,B\nx,1.5,999999999\ny,2.25,2\n")
    shop = load_shop(tmp_path / "a.csv", [], [], "{}")
    assert (shop.tick, shop.times.tolist()) == (Fraction(1, 2), [[3, inf], [inf, 4]])


def test_the_schedule_is_not_written_over_its_input(tmp_path):
    (tmp_path / "a.csv").write_text(text := "job,A\nx,1\n")
    with pytest.raises(ValueError, match="will not write over the input"):
        load_shop(tmp_path / "a.csv", [], [], {}).save([0], tmp_path)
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
        load_shop(*arguments)


def test_the_example_is_read_whole():
    found = load_shop("", [], [], {})
    assert (len(found.jobs), len(found.machines)) == (18, 4)
    assert (found.jobs[0], found.exact[0]) == ("Gehäuse", [114, 83.5, None, 52])


def test_the_optimum_that_highs_reports_for_the_example_is_right():
    shop = load_shop("", [], [], {})
    said = "".join(out.get("data", {}).get("text/markdown", "") for out in outputs_of("shop.save"))
    best = int(Fraction(re.search(r"makespan is \*\*([\d.]+)", said)[1]) / shop.tick)
    whole = shop.times.clip(0, 10**6).astype(np.int64)
    assert fits(whole, best) and not fits(whole, best - 1)


def outputs_of(code):
    return next(cell.outputs for cell in CELLS if code in cell.source)
