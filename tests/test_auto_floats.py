"""Proofs for times that have to be rounded. A float stands for the decimal that it prints as."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import oracle
import pytest

from ivnslib import Auto, solve
from ivnslib.auto import _unrounded


def nudged(source, time):
    """The same float or a neighbor of it."""
    return math.nextafter(time, source.choice([0, time, time, math.inf]))


KINDS = {
    "measured": lambda source: source.random(),
    "spread": lambda source: source.lognormvariate(0, 4),
    "tenths": lambda source: source.randint(1, 9) * 0.1,
    "thirds": lambda source: source.randint(1, 5) / 3,
    "neighbors": lambda source: nudged(source, source.randint(1, 4) / 7),
    "near ties": lambda source: source.randint(1, 4) + source.random() * 1e-9,
    "specks": lambda source: source.choice([0.0, 1e-30, 3e-30, 1e-17, 1 / 3, 2 / 3, 1.0]),
    "huge": lambda source: source.random() * 1e17,
    "fractions": lambda source: Fraction(source.randint(1, 10**9), source.randint(10**8, 10**9)),
    "decimals": lambda source: Decimal(f"{source.randint(1, 4)}.{source.randint(0, 9):025}"),
}


def exact_makespan(result, exact):
    loads = [0] * result.instance.machines
    for time, machine in zip(exact, result.assignment, strict=True):
        loads[machine] += time
    return max(loads)


def cases(kind, count):
    source = random.Random(kind)
    for _ in range(count):
        times = [KINDS[kind](source) for _ in range(source.randint(3, 8))]
        machines, exact = source.randint(2, 4), [Fraction(str(time)) for time in times]
        unit = math.lcm(*(time.denominator for time in exact))
        optimum = Fraction(oracle.optimum([int(time * unit) for time in exact], machines), unit)
        yield times, machines, exact, optimum


@pytest.mark.parametrize("kind", KINDS)
def test_small_lists_are_proved_for_their_exact_values(kind):
    for times, machines, exact, optimum in cases(kind, 40):
        result = solve(times, machines)
        assert exact_makespan(result, exact) == optimum, (times, machines)
        assert result.optimal and result.proof and result.stopped == "bound", (times, machines)


@pytest.mark.parametrize("kind", KINDS)
def test_the_look_for_near_ties_alone_proves_nothing_false(kind, monkeypatch):
    monkeypatch.setattr(_unrounded, "_FEW_JOBS", 0)
    monkeypatch.setattr(_unrounded, "MAX_JOBS", 0)
    proved = 0
    for times, machines, exact, optimum in cases(kind, 25):
        result = solve(times, machines)
        proved += result.optimal
        if result.optimal:
            assert exact_makespan(result, exact) == optimum, (times, machines)
        else:
            assert Fraction(str(result.lower_bound)) <= optimum, (times, machines)
    assert proved > 5


def test_a_difference_in_the_last_digit_decides():
    for times in [0.30000000000000004, 0.3, 0.2, 0.1], [0.3, 0.30000000000000004, 0.2, 0.1]:
        result = solve(times, 2)
        assert result.optimal and result.assignment[times.index(0.3)] == result.assignment[2]


def test_larger_lists_are_proved():
    source = random.Random(0)
    for jobs, machines in (30, 3), (36, 6), (70, 33):
        assert solve([1 + source.random() for _ in range(jobs)], machines).optimal
    assert solve([1 / 3] * 100, 7).proof == "pigeonhole"


def test_where_no_proof_is_in_reach_the_verdict_says_how_near_it_is():
    source = random.Random(0)
    times = [source.random() for _ in range(200)]
    result = solve(times, 4)
    assert not result.optimal and 0 < result.gap <= 1e-8
    assert result.verdict() == "within 0.000001% of optimal (times rounded)"
    assert not solve(times[:9], 3, Auto(complete=False), max_iterations=1).optimal
    # 1 in 30,000 is 0.0033%, and a promise is rounded up.
    lpt = solve([15_003, 15_003, 2, 2, 2, 14_994, 14_994], 2, "LPT")
    assert (lpt.makespan, lpt.verdict()) == (30_001, "within 0.004% of optimal")


def test_max_gap_holds_for_the_unrounded_times():
    source = random.Random(1)
    for max_gap in 1e-2, 1e-5, 1e-8, 1e-12:
        result = solve([source.random() for _ in range(24)], 3, max_gap=max_gap)
        assert result.gap <= max_gap
