"""The plain loop against its compiled twin, and both against enumeration."""

import importlib
import inspect
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice, pairwise, permutations, product

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ivnslib import IVNS, Instance, Schedule, exchanges, ivns, paper_bound, solve, trace
from ivnslib._kernels.compiling import kernel
from ivnslib._kernels.meter import new_meter
from ivnslib.generators import uniform
from ivnslib.ivns import ESCAPES, ORDER_1, ORDER_2
from ivnslib.loops import InPlainLoop
from ivnslib.loops import _compiled as twin
from ivnslib.loops import _compiled_neighborhoods as compiled
from ivnslib.neighborhoods import machine_pairs
from ivnslib.random_numbers import Random
from ivnslib.settings import neighborhood_names

find_exchange = kernel(compiled.find_exchange)

TARGETS = ["number", "least_loaded"]
OUTERS = ["machines", "neighborhoods"]
shapes = st.tuples(st.integers(1, 3), st.integers(0, 3))
whole_times = st.lists(st.integers(0, 60), min_size=1, max_size=18)
any_times = st.one_of(
    whole_times,
    whole_times.map(lambda times: [time / 10 for time in times]),
    whole_times.map(lambda times: [time**0.5 for time in times]),
    whole_times.map(lambda times: {f"job {-j % 7} {j}": t % 9 for j, t in enumerate(times)}),
)


def assignments(instance):
    jobs = len(instance)
    return st.lists(st.integers(0, instance.machines - 1), min_size=jobs, max_size=jobs)


def assert_solve_follows_the_trace(instance, variant, seed):
    result = solve(instance, algorithm=variant, seed=seed, max_iterations=6)
    steps = trace(instance, algorithm=variant, seed=seed, max_iterations=6).steps
    names = neighborhood_names(variant.order)
    tried, fired = Counter(), Counter()
    for step in steps:
        if step.kind != "exchange":
            tried.update(names * len(step.pairs_failed) * (steps[step.number - 1].kind != "revert"))
        elif variant.outer == "machines":
            tried.update([*names * len(step.pairs_failed), *step.failed, step.neighborhood])
        else:
            pairs = machine_pairs(step.before, instance.useful_machines, variant.targets)
            tried.update(step.failed * len(list(pairs)))
            tried[step.neighborhood] += len(step.pairs_failed) + 1
        if step.kind == "exchange":
            fired[step.neighborhood] += 1
    assert (result.schedule, result.iterations) == (steps[-1].after, steps[-1].iteration)
    assert Counter(result.details["tried"]) == tried
    assert Counter(result.details["fired"]) == fired
    if seed % 4 == 0:
        plain = solve(instance, algorithm=InPlainLoop(variant), seed=seed, max_iterations=6)
        assert (plain.schedule, plain.details) == (result.schedule, result.details)


@pytest.mark.parametrize("targets", TARGETS)
@pytest.mark.parametrize("escape", ESCAPES)
@pytest.mark.parametrize("start", ["lpt", "random", "given"])
@settings(max_examples=20)
@given(any_times, st.integers(1, 6), st.integers(0, 2**64 - 1), st.data())
def test_the_twin_agrees_with_the_plain_loop(start, escape, targets, times, machines, seed, data):
    instance = Instance(times, machines)
    if start == "given":
        start = Schedule(instance, data.draw(assignments(instance)))
    order = data.draw(st.lists(shapes, min_size=1, max_size=5, unique=True))
    for outer in OUTERS:
        assert_solve_follows_the_trace(instance, IVNS(order, start, escape, targets, outer), seed)


@pytest.mark.parametrize("escape", ESCAPES)
def test_they_agree_on_all_120_orders(escape):
    for seed, order in enumerate(permutations(ORDER_1)):
        instance = uniform(11, 4, high=1000, seed=seed)
        for start, targets in product(("lpt", "random"), TARGETS):
            variant = IVNS(order, start, escape, targets)
            assert_solve_follows_the_trace(instance, variant, seed)
        assert_solve_follows_the_trace(instance, replace(variant, outer="neighborhoods"), seed)


@pytest.mark.parametrize("targets", TARGETS)
def test_the_textbook_loop_passes_over_no_earlier_neighborhood_on_any_pair(targets):
    passed_over = Counter()
    for (seed, order), outer in product(enumerate(list(permutations(ORDER_1))[::7]), OUTERS):
        instance = uniform(12, 4, seed=seed)
        variant = IVNS(order, "random", "none", targets, outer)
        for step in trace(instance, algorithm=variant, seed=seed).steps[1:-1]:
            earlier = order[: order.index(step.neighborhood)]
            for name in earlier:
                shape = oracle.SHAPES[name]
                if oracle.allowed(instance.times, step.before.assignment, 4, *shape):
                    passed_over[outer] += 1
            said = f"No pair of machines allows {' or '.join(earlier)}. Then "
            assert step.explain().startswith(said) == (outer == "neighborhoods" and bool(earlier))
    assert passed_over["neighborhoods"] == 0 < passed_over["machines"]


@pytest.mark.parametrize("outer", OUTERS)
@pytest.mark.parametrize("targets", TARGETS)
def test_they_agree_after_every_exchange(targets, outer):
    """A limit on the work stops the twin anywhere, and it must then be on the plain loop's path."""
    instance = uniform(24, 7, high=300, seed=1)
    variant = IVNS(ORDER_2, "random", "none", targets, outer)
    path = [step.after for step in trace(instance, algorithm=variant)][:-1]
    whole_run = solve(instance, algorithm=variant).work
    stops = [solve(instance, algorithm=variant, max_work=w).schedule for w in range(1, whole_run)]
    assert len(path) > 10 and list(dict.fromkeys(stops)) == path


def test_the_least_loaded_machine_is_tried_first():
    plan = Schedule(Instance([9, 2, 6, 3], 3), [0, 0, 1, 2])  # loads 11, 6 and 3
    for targets, target in (("number", 1), ("least_loaded", 2)):
        first = trace(plan.instance, algorithm=IVNS(["move"], plan, targets=targets)).steps[1]
        assert first.exchange == (0, target, (1,), ())


def test_the_shake_grows_after_a_failure_and_begins_anew_after_a_success():
    ks = []

    def watched(schedule, k, random):
        ks.append((k, (schedule.makespan, len(schedule.problem_machines))))
        shaken = ivns.growing_shake(schedule, k, random)
        moved = np.flatnonzero(shaken.machine_of != schedule.machine_of)
        assert len(moved) <= 2 * k
        assert set(shaken.machine_of[moved]) <= {schedule.problem_machines[0]}
        return shaken

    instance = uniform(40, 13, high=1000, seed=2)
    mine = solve(instance, algorithm=IVNS(escape=watched, targets="least_loaded"))
    built_in = solve(instance, algorithm="GVNS")
    assert mine.schedule == built_in.schedule and built_in.algorithm == "GVNS"
    assert mine.work == pytest.approx(built_in.work, rel=0.02)
    successes = 0
    for (k, best), (next_k, next_best) in pairwise(ks):
        assert next_best <= best and next_k == (1 if next_best < best else k % 5 + 1)
        successes += next_best < best
    assert successes > 1 and max(ks)[0] == 5


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"targets": "lowest"}, "unknown targets 'lowest'; choose from number, least_loaded"),
        ({"outer": "pairs"}, "unknown outer 'pairs'; choose from machines, neighborhoods"),
        ({"escape": "big"}, "choose from restart, shake, none, random, stay, grow"),
        (
            {"escape": lambda *_: None},
            "shake must give a Schedule of its jobs and machines, not No",
        ),
    ],
)
def test_a_bad_setting_is_told_the_good_ones(settings, message):
    with pytest.raises(ValueError, match=message):
        solve([3, 3, 3], 2, IVNS(**settings))


def shortest_move(schedule, source, target):
    job, times = schedule.jobs_on(source)[-1], schedule.instance.times
    fits = 0 < times[job] < schedule.loads[source] - schedule.loads[target]
    return ([job], []) if fits else None


@pytest.mark.parametrize("escape", ESCAPES)
@settings(max_examples=60)
@given(whole_times, st.integers(2, 5), st.sampled_from(["lpt", "random"]), st.data())
def test_compiled_help_changes_nothing_in_an_order_with_functions(escape, times, m, start, data):
    order = data.draw(st.lists(shapes, max_size=4, unique=True))
    for function in data.draw(st.sampled_from([[shortest_move], [shortest_move, lambda *_: None]])):
        order.insert(data.draw(st.integers(0, len(order))), function)
    for outer in OUTERS:
        variant = IVNS(order, start, escape, data.draw(st.sampled_from(TARGETS)), outer)
        assert_solve_follows_the_trace(Instance(times, m), variant, len(times))


def test_a_trace_gets_help_while_any_one_machine_has_many_jobs(monkeypatch):
    def watched(schedule, *arguments):
        largest.append(max(Counter(schedule.assignment).values()))
        return plain(schedule, *arguments)

    largest, plain = [], ivns.first_exchange
    monkeypatch.setattr(ivns, "first_exchange", watched)
    instance = uniform(210, 20)
    steps = trace(instance, algorithm=IVNS(start=Schedule(instance, [0] * 210)))
    assert [step.kind for step in islice(steps, 15)][-1] == "exchange"
    assert largest == [200, 199, 198, 197]


@pytest.mark.parametrize("outer", OUTERS)
def test_a_trace_of_many_jobs_per_machine_is_the_same_with_help(outer):
    instance, variant = uniform(420, 2, high=10**5), IVNS(ORDER_2[1:], "lpt", outer=outer)
    helped = [(step.kind, step.exchange) for step in trace(instance, algorithm=variant)]
    assert len(helped) > 2
    assert helped == [(e.kind, e.exchange) for e in ivns.run(variant, instance, 1, Random(0))]


def test_the_twin_has_the_same_functions_in_the_same_order():
    plain, fast = (
        [line[4:].split("(")[0] for line in inspect.getsource(m).splitlines() if line[:4] == "def "]
        for m in (ivns, twin)
    )
    assert len(plain) == 12 and [name for name in fast if name in plain] == plain


@given(whole_times.map(lambda times: times[:10]), st.integers(1, 4), shapes, st.data())
def test_exchanges_are_those_of_enumeration(times, machines, shape, data):
    instance = Instance([time / 10 for time in times], machines)
    assignment = data.draw(assignments(instance))
    listed = list(exchanges(Schedule(instance, assignment), shape))
    found = {(e.source, e.target, frozenset(e.taken), frozenset(e.given)) for e in listed}
    exact = [Fraction(time, 10) for time in times]
    assert len(found) == len(listed)
    assert found == oracle.allowed(exact, assignment, machines, *shape)


@given(whole_times, st.integers(1, 4), st.lists(shapes, min_size=1, max_size=3, unique=True))
def test_a_search_ends_at_the_bound_or_at_a_local_optimum(times, machines, order):
    result = solve(times, machines, IVNS(order, "random"), max_iterations=2)
    if result.makespan > paper_bound(result.instance) and machines <= len(times):
        for a, b in order:
            assert not oracle.allowed(times, result.assignment, machines, a, b)


def test_the_random_numbers_are_splitmix64():
    published = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]  # for seed 0
    numbers = Random(0)
    assert [numbers.below(2**53) for _ in published] == [bits >> 11 for bits in published]


def test_a_given_schedule_is_the_start_and_is_improved():
    plan = Schedule(Instance([3, 3, 2, 2, 2], 2), [0, 0, 0, 0, 1])
    variant = IVNS(start=plan)
    assert trace(plan.instance, algorithm=variant).steps[0].after == plan
    assert solve([3, 3, 2, 2, 2], 2, variant).makespan == 6
    assert plan.loads == (10, 2)
    for call in (solve, trace):
        with pytest.raises(ValueError, match="start is a schedule on 2 machines, not 3"):
            call([3, 3, 2, 2, 2], 3, variant)
        with pytest.raises(ValueError, match="start is a schedule of other jobs"):
            call([3, 3, 2, 2, 1], 2, variant)


def test_a_changed_copy_of_the_file_is_what_runs(tmp_path, monkeypatch):
    source = inspect.getsource(ivns).replace("enumerate(order)", "enumerate(order[:1])")
    (tmp_path / "moves_only.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    variant = importlib.import_module("moves_only").IVNS()
    assert variant.name == "HIVNS1 of moves_only"
    assert solve([3, 3, 2, 2, 2], 2, variant).makespan == 7  # the original swaps, and reaches 6
    assert [step.kind for step in trace([3, 3, 2, 2, 2], 2, variant)] == ["start", "stop"]


def test_a_time_limit_ends_a_search_with_a_function_between_its_steps():
    asked = []
    variant = IVNS([lambda *_: asked.append(1)], "random")
    result = solve(uniform(6000, 2000, low=7, high=7), algorithm=variant, time_limit=0)
    assert (result.stopped, asked) == ("time_limit", [])


@pytest.mark.parametrize(("a", "b"), [*oracle.SHAPES.values(), (3, 2), (1, 3), (2, 0)])
@pytest.mark.parametrize("index_rows", [3, 4096])
def test_an_exchange_is_found_exactly_when_enumeration_finds_one(a, b, index_rows):
    source, outcomes = random.Random(a * 10 + b), set()
    for _ in range(150):
        high, step = source.choice([9, 300, 10**5, 10**12]), source.choice([1, 1, 4])
        mine, theirs = (
            sorted(step * source.randint(0, high) for _ in range(source.randint(3, 14)))[::-1]
            for _ in range(2)
        )
        gap = source.randint(2, 2 + high // source.choice([1, 300, 10_000]))
        allowed = (
            (list(taken), list(given))
            for taken in combinations(range(len(mine)), a)
            for given in combinations(range(len(theirs)), b)
            if 0 < sum(mine[i] for i in taken) - sum(theirs[i] for i in given) < gap
        )
        taken, back = np.empty(a, np.int64), np.empty(b, np.int64)
        index, meter = np.empty((index_rows, 2), np.int64), new_meter(0)
        found = find_exchange(np.array(mine), np.array(theirs), taken, back, gap, index, meter)
        assert ((taken.tolist(), back.tolist()) if found else None) == next(allowed, None)
        outcomes.add(found)
    assert outcomes == {True, False}


def test_exchanges_by_hand():
    schedule = Schedule(Instance([6, 5, 2, 4, 3], 2), [0, 0, 0, 1, 1])  # loads 13 and 7
    listed = {name: [e[2:] for e in exchanges(schedule, name)] for name in oracle.SHAPES}
    assert listed == {
        "move": [((1,), ()), ((2,), ())],
        "exchange1": [((0,), (3,)), ((0,), (4,)), ((1,), (3,)), ((1,), (4,))],
        "exchange2": [((0, 2), (3,)), ((0, 2), (4,)), ((1, 2), (3,)), ((1, 2), (4,))],
        "exchange3": [((0, 1), (3, 4)), ((0, 2), (3, 4))],
        "exchange4": [],
    }
