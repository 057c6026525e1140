import json
import math
import random
from datetime import timedelta
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import oracle
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivnslib import Exchange, Instance, Schedule, load_result, paper_bound, save_result, solve
from ivnslib.bounds import pigeonhole_bound
from ivnslib.solver import ALGORITHMS


@pytest.mark.parametrize(
    ("times", "makespan"),
    [
        ([1, 2, 3], 3),
        (range(1, 4), 3),
        (np.array([1, 2, 3], np.uint8), 3),
        (pd.Series([1, 2, 3], dtype="Int64"), 3),
        ({"a": 1, "b": 2, "c": 3}, 3),
        ([0.1, 0.2, 0.3], 0.3),
        (np.array([0.1, 0.2, 0.3], np.float32), 0.3),
        ([1e-30, 2e-30, 3e-30], 3e-30),
        ([1e12, 2e12, 3e12], 3e12),
        ([0.0, 0.0], 0.0),
        ([2**60, 2**60 - 1, 1], 2**60),
        ([Decimal("0.1"), Decimal("0.2"), Decimal("0.3")], Decimal("0.3")),
        ([Fraction(1, 3), Fraction(2, 3), 1], Fraction(1)),
        ([timedelta(minutes=m) for m in (1, 2, 3)], timedelta(minutes=3)),
        (pd.Series(pd.to_timedelta([1, 2, 3], unit="h")), timedelta(hours=3)),
        (np.array([1, 2, 3], "timedelta64[ns]"), pd.Timedelta(3, unit="ns")),
    ],
)
def test_answers_come_in_the_callers_units(times, makespan):
    result = solve(times, 2)
    assert (result.makespan, result.lower_bound, result.optimal) == (makespan, makespan, True)
    assert type(result.makespan) is type(makespan)
    assert result.to_frame()["end"].max() == makespan


@pytest.mark.parametrize(
    ("times", "machines", "message"),
    [
        ([1, -2], 2, r"times\[1\].*negative"),
        ({"a": 1, "b": None}, 2, "job 'b'.*missing"),
        ([1, math.nan], 2, r"times\[1\].*missing"),
        (pd.Series([1, None], dtype="Int64"), 2, "job '1'.*missing"),
        (np.ma.array([1, 2], mask=[0, 1]), 2, r"times\[1\]"),
        ([math.inf], 2, "infinite"),
        ([1, "2"], 2, r"times\[1\].*not '2'"),
        ([1, True], 2, "not True"),
        ([timedelta(1), 2], 2, "no unit"),
        ([], 2, "no jobs"),
        ("jobs.csv", 2, "read_instance"),
        (np.ones((2, 2)), 2, "one dimension"),
        (pd.DataFrame({"a": [1], "b": [2]}), 2, "one dimension"),
        ([("a", 1), ("b", -2)], 2, "job 'b'.*negative"),
        ([("a", 1), 2], 2, r"times\[0\]"),
        ([(4, 1), (3, 2)], 2, r"times\[0\]"),
        ([2**62, 1], 2, "add up"),
        ([1e308, 1e308], 2, "add up"),
        (np.ones(5_000_001), 2, "5,000,000"),
        *[([1], bad, "machines") for bad in (None, 0, -1, 2.5, "2", True, 1_000_001)],
    ],
)
def test_bad_input_is_named(times, machines, message):
    with pytest.raises(ValueError, match=message):
        solve(times, machines)


@pytest.mark.parametrize(
    "times", [[5, 3, 4], [0.5, 3.25, 4.0], [timedelta(hours=h) for h in (5, 3, 4)]]
)
def test_a_table_of_one_column_and_pairs_are_jobs(times):
    jobs = dict(zip("abc", times, strict=True))
    frame = pd.DataFrame({"duration": jobs, "owner": "me"})
    for form in (
        frame[["duration"]],
        list(jobs.items()),
        jobs.items(),
        [*map(list, jobs.items())],
    ):
        instance = Instance(form, 2)
        assert (instance.times, instance.names) == (tuple(times), ("a", "b", "c"))
    assert Instance(frame[["duration"]].to_numpy(), 2).times == tuple(times)
    assert Instance(list(jobs.items()), 2, names="xyz").names == ("x", "y", "z")


@given(st.lists(st.integers(0, 40), min_size=1, max_size=8), st.integers(1, 4))
def test_bounds_match_their_definitions(times, machines):
    instance, ordered = Instance(times, machines), sorted(times, reverse=True)
    ks = range((len(times) - 1) // machines + 1)
    assert paper_bound(instance) == max(math.ceil(sum(times) / machines), max(times))
    assert pigeonhole_bound(instance) == max(sum(ordered[: k * machines + 1][-k - 1 :]) for k in ks)
    assert pigeonhole_bound(instance) <= oracle.optimum(times, machines)


@given(st.lists(st.floats(0, 1e10), min_size=1, max_size=6), st.integers(1, 3))
def test_claims_hold_for_the_original_floats(times, machines):
    result = solve(times, machines)
    exact = [Fraction(str(time)) for time in times]
    best = oracle.optimum(exact, machines)
    loads = [sum(exact[j] for j in result.schedule.jobs_on(m)) for m in range(machines)]
    assert result.makespan == pytest.approx(float(max(loads)), rel=1e-15, abs=0)
    assert Fraction(str(result.lower_bound)) <= best
    assert result.makespan <= best * (1 + (1e-15 if result.optimal else 1e-7))


def printed(time):
    return Fraction(str(time))


def bounds_of(instance):
    results = [solve(instance, algorithm=name) for name in ("auto", "LPT")]
    return [paper_bound(instance), pigeonhole_bound(instance), *(r.lower_bound for r in results)]


def test_a_bound_is_not_a_last_digit_above_a_makespan():
    result = solve([20 / 60, 74 / 60, 106 / 60, 94 / 60, 95 / 60], 2)
    assert result.optimal
    assert result.lower_bound <= Schedule(result.instance, (0, 0, 1, 1, 0)).makespan


@pytest.mark.parametrize("machines", [1, 2])
def test_a_bound_is_rounded_down(machines):
    assert set(bounds_of(Instance([2**53 + 3, 0.5], machines))) == {2**53 + 2}


TIMES = {
    "minutes in hours": lambda source: source.randint(1, 120) / 60,
    "tenths": lambda source: source.randint(1, 9) * 0.1,
    "spread": lambda source: source.lognormvariate(0, 12),
    "tiny": lambda source: source.randint(1, 9) / 7e200,
    "binary": lambda source: source.randint(1, 999) * 2.0 ** source.choice([-20, 0, 10]),
    "long ints": lambda source: source.choice([2**53 + source.randint(0, 9), 0.5]),
    "fractions": lambda source: source.choice([Fraction(source.randint(1, 9), 7), 0.5]),
    "decimals": lambda source: source.choice([Decimal(source.randint(1, 9)) / 7, 0.25]),
}


@pytest.mark.parametrize("kind", TIMES)
def test_no_bound_is_above_the_exact_optimum_or_the_makespan_of_any_schedule(kind):
    source = random.Random(kind)
    for _ in range(30):
        times = [TIMES[kind](source) for _ in range(source.randint(2, 5))]
        instance = Instance(times, source.randint(1, 3))
        optimum = oracle.optimum(list(map(printed, times)), instance.machines)
        bound, result = max(bounds_of(instance)), solve(instance)
        assert printed(bound) <= optimum, times
        assert result.optimal and result.to_frame()["end"].max() == result.makespan == bound
        for rest in product(range(instance.machines), repeat=len(times) - 1):
            assert bound <= Schedule(instance, (0, *rest)).makespan, times


@pytest.mark.parametrize(("jobs", "machines"), [(1000, 1), (1000, 4), (1004, 1), (1004, 4)])
def test_nor_is_it_in_a_long_list(jobs, machines):
    """Every machine can be given the same times, so the optimum is known."""
    source = random.Random(jobs)
    for _ in range(5):
        share = [source.randint(1, 120) / 60 for _ in range(jobs // machines)]
        instance, optimum = Instance(share * machines, machines), sum(map(printed, share))
        best = Schedule(instance, np.repeat(range(machines), len(share)))
        assert best.makespan == pytest.approx(optimum, rel=1e-15)
        assert best.to_frame()["end"].max() == pytest.approx(optimum, rel=1e-15)
        for bound in bounds_of(instance):
            assert printed(bound) <= optimum and bound <= best.makespan


@pytest.mark.parametrize("algorithm", ["auto", "LPT"])
def test_a_stored_result_opens_though_its_floats_were_summed_in_binary(tmp_path, algorithm):
    source, path, moved = random.Random(0), tmp_path / "old.json", 0
    for _ in range(20):
        times = [source.random() for _ in range(5)]
        result = solve(times, 2, algorithm)
        save_result(result, path)
        document = json.loads(path.read_text())
        makespan = max(math.fsum(times[job] for job in result.schedule.jobs_on(m)) for m in (0, 1))
        document["makespan"] = makespan
        if result.optimal:
            document["exact"]["lower_bound"] = makespan
        path.write_text(json.dumps(document))
        assert load_result(path) == result
        moved += makespan != result.makespan
    assert moved > 3
    path.write_text(json.dumps(document | {"makespan": makespan * (1 + 1e-12)}))
    with pytest.raises(ValueError, match="does not match"):
        load_result(path)


def test_a_perfect_split_of_rounded_times_is_no_proof():
    result = solve([1 + 4e-15, 1 + 2e-15, 1, 1], 2, "RIVNS1")
    assert result.instance.rounded and not result.optimal and 0 < result.gap < 1e-7


@pytest.mark.parametrize(
    "times", [*permutations([1 + 4e-15, 1 + 2e-15, 1, 1]), (0.8, 0.7000000000000001, 0.1)]
)
def test_auto_proves_those_for_their_exact_values(times):
    exact, result = [Fraction(str(time)) for time in times], solve(times, 2)
    loads = [sum(exact[job] for job in result.schedule.jobs_on(machine)) for machine in (0, 1)]
    assert result.optimal and max(loads) == oracle.optimum(exact, 2)


def test_no_rounding_passes_for_a_proof():
    assert not solve([0.8, 0.7000000000000001, 0.1], 2, "RIVNS1").optimal
    assert solve([1e6 / 3, 1e-4 / 3, 1e-4 / 3], 2).optimal
    with localcontext(prec=4):
        result = solve(
            [Decimal(t) for t in ("3000", "3000", ".3", ".3", ".2", ".2", ".2")], 2, "LPT"
        )
    assert (result.makespan, result.lower_bound) == (Decimal("3000.7"), Decimal("3000.6"))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_named_jobs_get_the_same_machines_in_any_order(algorithm):
    source = random.Random(1)
    jobs = [(f"test_{i}", source.randint(1, 9) / 10) for i in range(40)]
    shards = []
    for order in (jobs, source.sample(jobs, len(jobs))):
        result = solve(dict(order), 6, algorithm)
        shards.append(dict(zip(result.instance.names, result.assignment, strict=True)))
    assert shards[0] == shards[1]


def test_schedule_by_hand():
    times = np.array([5, 4, 3])
    schedule = Schedule(Instance(times, 3), [0, 0, 1])
    times[0] = 99
    after = schedule.apply(Exchange(0, 1, (0,), (2,)))
    assert (schedule.loads, schedule.problem_machines) == ((9, 3, 0), (0,))
    assert (after.assignment, schedule.assignment) == ((1, 0, 0), (0, 0, 1))
    assert after.to_frame().to_numpy().tolist() == [[0, 1, 0, 5], [1, 0, 0, 4], [2, 0, 4, 7]]


@pytest.mark.parametrize("assignment", [[0], [0, 2], [-1, 0], [0.0, 1.0], "ab"])
def test_a_bad_assignment_is_refused(assignment):
    with pytest.raises(ValueError, match=r"assignment|machines are 0 to 1"):
        Schedule(Instance([1, 2], 2), assignment)
