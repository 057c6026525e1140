"""Each exact part of `auto` alone, against enumeration. In `solve`, the walks would hide faults."""

import random
import sys
from collections import Counter
from itertools import product

import numpy as np
import oracle
import pytest

from ivnslib import Instance
from ivnslib._kernels.meter import new_meter
from ivnslib.auto import _knapsack, _subset_sums, _widening
from ivnslib.auto._best_so_far import BestSoFar
from ivnslib.auto._cholesky import solve_in_place
from ivnslib.auto._counting_bounds import (
    group_pigeonhole_bound,
    long_jobs_alone_bound,
    pairing_bound,
)
from ivnslib.auto._knapsack import ANY_VALUE, Knapsack
from ivnslib.auto._packer import Packer
from ivnslib.auto._patterns import Failure, Packing, kinds_of
from ivnslib.auto._reductions import even_share
from ivnslib.search import Task


def small_cases(count):
    """Instances with their optimum: narrow and wide ranges, repeated times and near-ties."""
    source = random.Random(count)
    for _ in range(count):
        high, machines = (
            source.choice([6, 20, 50, 10**4, 10**7, 10**12, 10**17]),
            source.randint(2, 4),
        )
        low = source.choice([1, high // 3])
        times = [source.randint(low, high) for _ in range(source.randint(5, 9))]
        if source.random() < 0.5:
            times = source.choices(times[: source.randint(2, 5)], k=source.randint(6, 14))
            times[0] += source.randint(0, 1)
        times.sort(reverse=True)
        yield np.array(times), machines, oracle.optimum(times, machines)


def planted_cases(count):
    """Too large to enumerate, with many repeated times. They fit the capacity as they were made."""
    source = random.Random(count)
    for _ in range(count):
        capacity, machines, times = source.choice([40, 100, 300]), source.randint(6, 14), []
        for _ in range(machines):
            load = capacity - source.choice([0, 0, 0, 1, 2])
            cuts = sorted(source.sample(range(1, load), source.randint(1, 3)))
            times += np.diff([0, *cuts, load]).tolist()
        yield np.array(sorted(times, reverse=True)), machines, capacity


def finish(steps, most=100_000):
    for _ in range(most):
        try:
            next(steps)
        except StopIteration as end:
            return end.value
    raise AssertionError("the steps did not end")


def simple_bound(times, machines):
    return int(max(times[0], -(-times.sum() // machines)))


def makespan(times, machines, assignment):
    assert set(assignment.tolist()) <= set(range(machines))
    return max(sum(times[assignment == machine].tolist()) for machine in range(machines))


def every_pattern(sizes, counts, low, high):
    """Each as a count for each kind."""
    choices = product(*(range(count + 1) for count in counts))
    return {copies for copies in choices if low <= np.dot(copies, sizes) <= high and any(copies)}


def widened(times, machines):
    task = Task(Instance(times, machines))
    best = BestSoFar(task, times, 1, np.arange(len(times)) % machines)
    for _ in zip(range(100_000), _widening.widen(best) if best.gap else (), strict=False):
        if not best.gap:
            break
    assert makespan(times, machines, best.assignment) == best.makespan
    return best


def test_no_bound_is_above_the_optimum_and_each_is_of_use():
    wins = Counter()
    for times, machines, optimum in small_cases(120):
        simple = simple_bound(times, machines)
        bounds = (
            group_pigeonhole_bound(times, times.cumsum(), machines),
            long_jobs_alone_bound(times, machines),
        )
        pairing = pairing_bound(times, machines)
        assert max(*bounds, pairing) <= optimum
        wins.update(pairing=int(pairing > max(*bounds, simple)))
        packer = Packer(*kinds_of(times), machines, 0, new_meter(0))
        assert not finish(packer.lp_refutes(optimum)), (times, machines)
        wins.update(crowded=int(bounds[0] > simple), lonely=int(bounds[1] > simple))
        wins.update(lp=int(optimum > simple and finish(packer.lp_refutes(optimum - 1))))
    assert wins["crowded"] and wins["lonely"] and wins["pairing"] and wins["lp"] > 50, wins


def test_the_packers_search_decides_both_sides_of_the_optimum():
    for times, machines, optimum in small_cases(150):
        packer = Packer(*kinds_of(times), machines, 0, new_meter(0))
        if optimum > simple_bound(times, machines):
            assert finish(packer.search(optimum - 1, 10)) is Failure.EXHAUSTED, (times, machines)
        assert makespan(times, machines, finish(packer.search(optimum, 10))) == optimum


def test_widening_ends_at_the_optimum():
    for times, machines, optimum in small_cases(400):
        best = widened(times, machines)
        assert best.bound == best.makespan == optimum, (times, machines)


def test_no_part_refutes_a_schedule_that_exists():
    dived = 0
    for times, machines, capacity in planted_cases(60):
        assert widened(times, machines).bound <= capacity, (times, machines)
        packer = Packer(*kinds_of(times), machines, 0, new_meter(0))
        for answer in finish(packer.search(capacity, 10)), finish(packer.dive(capacity, 1)):
            if answer is not Failure.UNDECIDED:
                assert makespan(times, machines, answer) <= capacity
        dived += answer is not Failure.UNDECIDED
    assert dived >= 55


@pytest.mark.parametrize("slice_size", [4, 2**15])
def test_the_halves_list_exactly_the_subsets_in_the_window(slice_size, monkeypatch):
    monkeypatch.setattr(_subset_sums, "_SLICE", slice_size)
    narrowed = 0
    for (times, machines, optimum), most in product(small_cases(60), [10, 10**4]):
        sizes, counts = kinds_of(times)
        packing = Packing(sizes, counts, machines, optimum + optimum // 8)
        bound = simple_bound(times, machines)
        high, listed = finish(_subset_sums.list_patterns(packing, bound, most, new_meter(0)))
        low = times.sum() - (machines - 1) * max(high, bound)
        expected = every_pattern(sizes, counts, low, max(high, bound))
        if high < bound:
            assert len(expected) >= most and len(listed.sums) == 0
            continue
        holds = listed.masks[:, None] >> np.arange(len(times)) & 1
        assert (holds @ times == listed.sums).all()
        found = [tuple(np.add.reduceat(row, counts.cumsum() - counts)) for row in holds]
        assert sorted(found) == sorted(expected)
        assert high == packing.capacity or len(every_pattern(sizes, counts, 0, 2**62)) > most
        narrowed += high < packing.capacity
    assert narrowed > 10


def test_the_meter_sees_the_work_of_listing_long_times(monkeypatch):
    """The kernel runs as Python here, so that the lines which it executes can be counted."""
    match = _subset_sums._match.__wrapped__

    def match_the_empty_set(left, right, table, start, end, *others):
        return match(left, right, table, 0, 1, *others)  # so that all the work is seeking

    monkeypatch.setattr(_subset_sums, "_match", match_the_empty_set)
    source, meter, lines = random.Random(0), new_meter(0), 0
    times = np.array(sorted((source.randint(1, 2**48) for _ in range(44)), reverse=True))
    half = int(times.sum()) // 2
    listing = _subset_sums.list_patterns(Packing(*kinds_of(times), 2, half + 1000), half, 99, meter)
    next(listing)

    def count_line(frame, event, argument):
        nonlocal lines
        lines += 1
        assert lines < 2 * meter.work
        return count_line

    tracer = sys.gettrace()
    sys.settrace(count_line)
    try:
        next(listing, None)
    finally:
        sys.settrace(tracer)
    assert lines > meter.work / 10


@pytest.mark.parametrize("cells", [2**23, 40])
def test_the_knapsack_lists_every_pattern_and_knows_the_best(cells, monkeypatch):
    monkeypatch.setattr(_knapsack, "_MAX_CELLS", cells)
    monkeypatch.setattr(_knapsack, "_ROUNDED_WIDTH", min(cells // 5, 500))
    rng = np.random.default_rng(0)
    for times, machines, optimum in small_cases(60):
        packing = Packing(*kinds_of(times), machines, optimum)
        values = rng.integers(-5, 20, len(packing.sizes))
        knapsack = Knapsack(packing, values, new_meter(0))
        expected = every_pattern(*packing[:2], optimum - packing.most_idle, optimum)
        listed = knapsack.every_pattern(10**4)
        found = [tuple(np.bincount(k, c, len(values))) for k, c in zip(*listed[:2], strict=True)]
        assert sorted(found) == sorted(expected)
        assert (listed.totals(packing.sizes) + listed.idle == optimum).all()
        assert knapsack.every_pattern(len(expected) - 1) is None
        for least, reach, quota in (ANY_VALUE, 100, 2), (15, 0, 3), (1000, 5, 50):
            _, ceiling = knapsack.most_valuable(least, reach, quota)
            assert ceiling >= max(np.dot(copies, values) for copies in expected)


def test_the_even_share_keeps_the_optimum():
    source, shared = random.Random(0), 0
    for _ in range(25):
        sizes = np.array(sorted(source.sample(range(2, 8), source.randint(2, 3)), reverse=True))
        counts = np.array([source.choice([1, 2, 5, 19, 26]) for _ in sizes])
        machines = source.randint(2, 3)
        share = even_share(sizes, counts, machines)
        rest = oracle.optimum(sizes.repeat(counts - machines * share).tolist(), machines)
        assert rest + sizes @ share == oracle.optimum(sizes.repeat(counts).tolist(), machines)
        shared += share.any()
    assert shared > 8


def test_cholesky_agrees_with_numpy():
    rng = np.random.default_rng(0)
    for size in 1, 5, 23:
        factor = rng.normal(size=(size, size)) * (rng.random((size, size)) < 0.4)
        matrix, vector = factor @ factor.T, rng.normal(size=size)
        expected = np.linalg.solve(matrix + 0.1 * np.eye(size), vector)
        solve_in_place(np.triu(matrix), 0.1, vector, np.empty(size, np.int64), new_meter(0))
        assert vector == pytest.approx(expected, rel=1e-5)
