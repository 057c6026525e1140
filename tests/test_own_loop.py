"""A changed copy of ivns.py: its budget, its place in a comparison, and its story."""

import importlib
import inspect
import re
import sys
from dataclasses import dataclass, replace
from itertools import combinations
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import oracle
import pandas as pd
import pytest

from ivnslib import IVNS, Exchange, Instance, Schedule, ivns, paper_bound, solve, trace
from ivnslib.experiments import _measuring, race, run_experiment
from ivnslib.generators import uniform
from ivnslib.loops import InPlainLoop
from ivnslib.neighborhoods import exchanges_between
from ivnslib.random_numbers import Random
from ivnslib.search import Event, Outcome

INSTANCES = [uniform(16, 5, high=1000, seed=seed) for seed in range(12)]
PAPERS_LOOP = """\
    for source, target in machine_pairs(schedule, schedule.instance.useful_machines, targets):
        for k, neighborhood in enumerate(order):
            for exchange in exchanges_between(schedule, source, target, neighborhood):
                return Event("exchange", schedule.apply(exchange), exchange, k)
    return None
"""
BEST_IMPROVEMENT = """    found = []
    for neighborhood in order:
        for source, target in machine_pairs(schedule, schedule.instance.machines, targets):
            for exchange in exchanges_between(schedule, source, target, neighborhood):
                found.append(Event("exchange", schedule.apply(exchange), exchange))
    return min(found, key=lambda e: sorted(e.schedule.loads)[::-1], default=None)
"""
CHANGES = {
    "unchanged": {},
    "moves_only": {PAPERS_LOOP: PAPERS_LOOP.replace("(order)", "(order[:1])")},
    "best_improvement": {PAPERS_LOOP: BEST_IMPROVEMENT},
    "accepts_worse": {
        "        for event in descend(": (
            "        for k in range(3):\n"
            "            exchange = random_exchange(schedule, variant.order[k], random)\n"
            "            schedule = schedule.apply(exchange)\n"
            '            yield Event("exchange", schedule, exchange)\n'
            "        for event in descend("
        ),
        "min(current, best, key=MAKESPAN)": "schedule",
    },
    "new_kind": {
        'Event("restart"': 'Event("jump"',
        '    yield Event("stop"': (
            '    yield Event("pause", schedule, sentence="A breath.")\n    yield Event("stop"'
        ),
    },
}


@pytest.fixture
def copy_of(tmp_path, monkeypatch):
    def make(name):
        source = inspect.getsource(ivns)
        for old, new in CHANGES[name].items():
            assert source.count(old) == 1
            source = source.replace(old, new)
        (tmp_path / f"{name}.py").write_text(source)
        monkeypatch.syspath_prepend(tmp_path)
        sys.modules.pop(name, None)
        return importlib.import_module(name)

    return make


@pytest.mark.parametrize("name", CHANGES)
def test_a_copy_keeps_to_max_work(copy_of, name):
    instance, variant = uniform(30, 6, high=10**9), copy_of(name).IVNS(start="random")
    for limit in (100, 3000, 40_000):
        result = solve(instance, algorithm=variant, max_work=limit)
        assert limit <= result.work <= limit + len(instance) and result.stopped == "budget"


def test_work_is_counted_in_a_loop_that_uses_none_of_our_helpers():
    class Stubborn(IVNS):
        def events(self, instance, max_iterations, random):
            yield Event("start", ivns.assign_randomly(instance, random))
            while True:
                try:
                    looks.append(instance.times[0])
                except Exception:
                    continue

    looks = []
    result = solve([0.3, 0.3, 0.3], 2, Stubborn(), max_work=2500)
    assert result.work == 3 + len(looks) + 1 == 2500  # the start adds up three jobs


@pytest.mark.parametrize(
    "settings",
    [{"start": "random"}, {"escape": "shake"}, {"escape": "grow", "targets": "least_loaded"}],
)
def test_an_unchanged_copy_ties_run_for_run(copy_of, settings):
    entrants = {"original": IVNS(**settings), "copy": copy_of("unchanged").IVNS(**settings)}
    options = {"seeds": [0, 1], "workers": 1, "progress": False, "min_seconds": 0}
    with pytest.warns(UserWarning, match="original ran in plain Python, like copy"):
        table = run_experiment(INSTANCES[:4], entrants, max_work=1500, **options)
    found = race(INSTANCES, entrants, [300, 1500], workers=1)
    for runs in (table, found.runs):
        original, copy = (
            runs.loc[runs["algorithm"] == name, ["makespan", "work", "iterations"]].to_numpy()
            for name in entrants
        )
        assert (original == copy).all() and original[:, 1].max() >= 1500
        assert runs["within_budget"].all()
    assert set(found.verdicts["outcome"]) == {"tie"} and "plain Python" in repr(found)


def test_a_worse_copy_loses_in_other_processes_too(copy_of):
    class MovesOnly(IVNS):
        def events(self, *arguments):
            return ivns.run(IVNS(["move"], "random"), *arguments)

    entrants = {"original": "RIVNS1", "copy": copy_of("moves_only").IVNS(start="random")}
    found = race(INSTANCES, entrants, [10_000], [0, 1], workers=1)
    assert found.verdicts["outcome"].tolist() == ["worse"]
    spread = race(
        INSTANCES, {"original": "RIVNS1", "copy": MovesOnly()}, [10_000], [0, 1], workers=2
    )
    pd.testing.assert_frame_equal(spread.table, found.table)


@dataclass
class RoundRobin:
    work: int

    def search(self, task):
        task.meter.work += self.work
        return Outcome([job % task.machines for job in range(len(task.times))])


@pytest.mark.parametrize(("work", "fault"), [(0, "counts no work"), (900, "spent 900 on uniform")])
def test_an_algorithm_that_ignores_the_budget_is_never_shown_as_keeping_it(work, fault):
    entrants = ["RIVNS1", RoundRobin(work)]
    with pytest.raises(ValueError, match=f"would not be fair: RoundRobin {fault}"):
        race(INSTANCES, entrants, [500], workers=1)
    with pytest.warns(UserWarning) as warned:
        runs = run_experiment(INSTANCES[:1], entrants, max_work=500, workers=1, progress=False)
    assert runs["within_budget"].tolist() == [True, False] and fault in str(warned[0].message)
    assert len(warned) == 1


def test_a_race_by_hand():
    instances = {"a": Instance([3, 3, 2, 2, 2], 2), "b": Instance([5, 5, 5], 2)}
    found = race(instances, ["LPT", "GVNS", RoundRobin(1)], [900, 200], workers=1)
    optima = [oracle.optimum(instance.times, 2) for instance in instances.values()]
    assert optima == [6, 10]  # LPT gives 7 and 10
    assert list(found.table.columns) == [200, 900]
    assert found.table[900].tolist() == pytest.approx([100 / 12, 0, 100 / 12])
    assert found.compare([("gvns", "LPT")])["mean"].tolist() == pytest.approx([-100 / 12] * 2)
    assert "RoundRobin counts other steps" in found.notes[0]
    assert [
        list(line.get_ydata()) for line in found.plot().lines
    ] == found.table.to_numpy().tolist()
    plt.close("all")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"budgets": []}, "budgets must be a list"),
        ({"budgets": [0.5]}, "a budget must be a whole number"),
        ({"time_limit": 1}, "only its budgets of work"),
        ({"algorithms": [IVNS([lambda *_: 1 / 0])]}, "failed on .*ZeroDivisionError"),
    ],
)
def test_a_bad_race_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        race(INSTANCES[:1], **{"algorithms": ["GVNS"], "budgets": [900], "workers": 1, **arguments})


def assert_true_of_the_schedules(step):
    """Each phrase of the sentence, against the two assignments alone."""
    text, times = step.explain(), step.before.instance.times
    old, new = step.before.assignment, step.after.assignment
    moved = {job for job in range(len(times)) if old[job] != new[job]}
    machines = range(step.before.instance.machines)
    loads = [sum(t for t, m in zip(times, old, strict=True) if m == each) for each in machines]
    before, after = max(loads), step.after.makespan
    for pattern, value in (
        (r"(?:At makespan|exchange at makespan|makespan was) (\d+)", before),
        (r"(?:is now|of makespan|starts at makespan|The makespan) (\d+)", after),
        (r"moves (\d+) jobs", len(moved)),
    ):
        assert {int(number) for number in re.findall(pattern, text)} <= {value}, text
    if named := re.findall(r"(\d+) \(time (\d+)\)", text):
        assert {(int(job), int(time)) for job, time in named} == {(j, times[j]) for j in moved}
    if pair := re.search(r"from machine (\d+) to machine (\d+)", text):
        source, target = map(int, pair.groups())
        taken = frozenset(job for job in moved if (old[job], new[job]) == (source, target))
        given = frozenset(job for job in moved if (old[job], new[job]) == (target, source))
        assert taken | given == moved
        if step.kind == "exchange":
            shape = len(taken), len(given)
            every = oracle.allowed(times, old, len(machines), *shape)
            is_allowed = (source, target, taken, given) in every
            assert ("allowed because" in text, "not allow" in text) == (is_allowed, not is_allowed)
            assert oracle.SHAPES.get(text.split()[0], shape) == shape
    if "No neighborhood has" in text:
        assert not any(oracle.allowed(times, old, len(loads), *s) for s in oracle.SHAPES.values())
    if step.kind == "stop":
        assert ("meets the lower bound" in text) == (after == paper_bound(step.after.instance))


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("best_improvement", ["exchange3 takes", "allowed because"]),
        ("accepts_worse", ["is not above 0", "is not below the load difference", "stops above"]),
        ("new_kind", ['A step of the kind "jump" moves', "A breath."]),
        (None, ["No neighborhood has", "goes back", "shakes: it moves", "shakes: it takes"]),
    ],
)
def test_every_sentence_is_true(copy_of, name, phrases):
    module, story = copy_of(name) if name else ivns, ""
    for seed, escape in enumerate(["random", "shake", "grow", "stay"] * 3):
        variant = module.IVNS(start="random", escape=escape)
        for step in trace(uniform(9, 3, seed=seed), algorithm=variant, max_iterations=4):
            assert_true_of_the_schedules(step)
            story += step.explain()
    assert all(phrase in story for phrase in phrases)


def test_an_exchange_that_did_not_happen_is_not_told():
    class Careless(IVNS):
        def events(self, instance, max_iterations, random):
            yield Event("start", Schedule(instance, [0, 0, 1]))
            yield Event("exchange", Schedule(instance, [0, 1, 1]), Exchange(0, 1, (0,), ()))
            yield Event("exchange", Schedule(instance, [0, 1, 0]), Exchange(0, 1, (1,), ()))
            yield Event("stay", Schedule(instance, [1, 1, 0]))

    for step in trace([5, 4, 3], 2, Careless()).steps[1:]:
        assert step.exchange is None and step.explain().startswith("A step of the kind")
        assert_true_of_the_schedules(step)


BY_BUILDING = """
def exchanges_between(schedule, source, target, neighborhood):
    a, b = SHAPES[neighborhood]
    for taken in combinations(schedule.jobs_on(source), a):
        for given in combinations(schedule.jobs_on(target), b):
            assignment = schedule.machine_of.copy()
            assignment[list(taken)], assignment[list(given)] = target, source
            loads = %s
            if max(loads[source], loads[target]) < schedule.whole_makespan:
                yield Exchange(source, target, taken, given)
"""


def copy_that_gets_loads_from(copy_of, expression):
    module = copy_of("unchanged")
    vars(module).update(combinations=combinations, Exchange=Exchange, np=np)
    exec(BY_BUILDING % expression, vars(module))
    return module.IVNS(start="random")


def test_a_schedule_for_each_candidate_is_not_free(copy_of):
    building = copy_that_gets_loads_from(copy_of, "Schedule(schedule.instance, assignment).loads")
    original, built = (
        solve(INSTANCES[0], algorithm=each, max_iterations=3)
        for each in (InPlainLoop(IVNS(start="random")), building)
    )
    assert built.schedule == original.schedule and built.work > original.work


def test_each_way_to_read_the_times_is_charged():
    def work_of(deed):
        class Once(IVNS):
            def events(self, instance, max_iterations, random):
                start = Schedule(instance, [0, 0, 1, 1, 1])
                yield Event("start", start)
                deed(start)
                yield Event("stop", start)

        return solve([5, 4, 3, 2, 1], 2, Once()).work

    assert work_of(lambda schedule: None) == 5
    assert work_of(lambda schedule: Schedule(schedule.instance, [0] * 5)) == 10
    assert work_of(lambda schedule: sum(schedule.instance.times)) == 10
    assert work_of(lambda schedule: schedule.instance.whole.times[1:4]) == 8


def test_a_race_notes_work_that_takes_far_more_time(copy_of, monkeypatch):
    """On a clock that ticks with the work, and with each candidate that NumPy judges unseen."""
    clock = SimpleNamespace(now=0.0, thread_time=lambda: clock.now)

    def solve_on_the_clock(*arguments, **options):
        result = solve(*arguments, **options)
        clock.now += result.work
        return replace(result, seconds=np.inf)

    def unseen(assignment, ticks):
        clock.now += len(ticks)
        return np.bincount(assignment, ticks, 5)

    monkeypatch.setattr(_measuring, "time", clock)
    monkeypatch.setattr(_measuring, "solve", solve_on_the_clock)
    honest = copy_of("moves_only").IVNS(start="random")
    sly = copy_that_gets_loads_from(copy_of, "unseen(assignment, schedule.instance.whole.ticks)")
    sys.modules["unchanged"].unseen = unseen
    found = race(
        INSTANCES[:2], {"RIVNS1": "RIVNS1", "honest": honest, "sly": sly}, [300], workers=1
    )
    (note,) = (note for note in found.notes if "CPU time" in note)
    assert re.match(r"A unit of work takes sly \d+ times", note)


def test_a_function_in_an_order_races_in_the_same_unit_as_its_rivals():
    def swap(schedule, source, target):
        for exchange in exchanges_between(schedule, source, target, "exchange1"):
            return exchange.taken, exchange.given

    entrants = {
        "name": IVNS(["move", "exchange1"], "random"),
        "own": IVNS(["move", swap], "random"),
    }
    found = race(INSTANCES, entrants, [1000], workers=1)
    assert "name ran in plain Python, like own" in found.notes[0]
    for run in found.runs.itertuples():
        instance = next(each for each in INSTANCES if each.label == run.instance)
        plain = InPlainLoop(entrants[run.algorithm])
        alone = solve(instance, algorithm=plain, seed=run.run_seed, max_work=1000)
        assert (run.makespan, run.iterations) == (alone.makespan, alone.iterations)


def test_the_times_are_of_one_type_under_trace_and_solve():
    def watch(schedule, source, target):
        instance = schedule.instance
        seen.append((isinstance(instance.whole.times, list), isinstance(instance.times, tuple)))

    seen = []
    assert trace([3, 3, 2, 2, 2], 2, IVNS([watch])).steps
    solve([3, 3, 2, 2, 2], 2, IVNS([watch]))
    assert seen == [(True, True)] * 2


@pytest.mark.parametrize("part", ["accept", "descend"])
def test_the_best_schedule_is_kept_whatever_one_function_does(copy_of, part):
    def walk(schedule, order, bound, targets):
        for _ in range(5):
            schedule = ivns.assign_randomly(schedule.instance, Random(hash(schedule)))
            yield Event("exchange", schedule)

    module, ended_above = copy_of("unchanged"), 0
    if part == "accept":
        module.accept = lambda *_: True
    descend = walk if part == "descend" else module.descend
    for instance in INSTANCES:
        *passed, stop = module.run(module.GVNS, instance, 8, Random(0), descend)
        assert stop.schedule.makespan == min(event.schedule.makespan for event in passed)
        ended_above += passed[-1].schedule.makespan > stop.schedule.makespan
    assert ended_above > 2


def test_a_race_shows_the_instances_won_tied_and_lost():
    instances = {"a": Instance([3, 3, 2, 2, 2], 2), "b": Instance([5, 5, 5], 2)}
    found = race(instances, ["LPT", "GVNS", RoundRobin(1)], [900, 200], workers=1)
    pairs = [("RoundRobin", "GVNS"), ("GVNS", "LPT"), ("RoundRobin", "LPT")]
    assert found.outcomes(pairs).index.tolist() == pairs
    assert found.outcomes(pairs)[200].str[-5:].tolist() == ["0-1-1", "1-1-0", "0-2-0"]
    assert "undecided 1-1-0" in repr(found)


def test_a_race_calls_nothing_the_optimum_that_is_not_proved():
    rounded = Instance([job**0.5 for job in range(2, 1200)], 2)
    found = race([rounded], ["LPT"], [100], workers=1)
    assert "On 1 of the 1 instances the optimum is not proved" in found.notes[0]
    assert "over a lower bound" in repr(found).splitlines()[0]
    assert "lower bound" in found.plot().get_ylabel()
    plt.close("all")
