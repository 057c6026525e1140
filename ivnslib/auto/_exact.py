"""Prove a schedule optimal for the exact values of times that had to be rounded.

A float stands for the decimal that Python prints for it. Those decimals are whole numbers of some
tiny unit, but too long for a kernel. So patterns are listed on times that are rounded down, which
keeps none out, and a pattern that comes near the makespan is judged by its exact sum.
"""

import math
from itertools import accumulate, groupby

import numpy as np

from ivnslib._kernels.meter import spend
from ivnslib._units import Ints
from ivnslib.auto._halves import MAX_JOBS, Subsets, subsets_in_a_half
from ivnslib.auto._knapsack import ANY_VALUE, Knapsack
from ivnslib.auto._patterns import Failure, Packing, Steps
from ivnslib.auto._standing import Standing
from ivnslib.auto._widening import widen

MAX_EXACT_JOBS = 1000

_BITS = 61  # of the total time, times the machines
_MAX_SUBSETS_IN_A_HALF = 2**26  # about a second of listing
_FEW_JOBS = 12  # are widened at once
_FEW_JOBS_A_MACHINE = 5
_NEAR_TIES = 100_000  # that a look for them may list


class ExactStanding(Standing):
    """Here `makespan` is the exact one rounded up, so every better schedule lies below it."""

    def __init__(self, rounded: Standing) -> None:
        task, start = rounded.task, rounded.with_every_job()
        whole = task.instance.whole
        fractions = whole.exact_sorted_times()
        per_unit = math.lcm(*(time.denominator for time in fractions))
        self.exact_times = [int(time * per_unit) for time in fractions]
        total = sum(self.exact_times)
        self._shift = max(0, (total * task.machines).bit_length() - _BITS)
        times = np.array([time >> self._shift for time in self.exact_times], np.int64)
        super().__init__(task, times, 1, start)
        self.exact_makespan = total + 1
        self.makespan = self._rounded_up(self.exact_makespan)
        self.offer(start)
        self.bound, self.argument = (int(times.sum()) - 1) // task.machines + 1, "mean load"
        for bound, argument in _counting_bounds(self.exact_times, task.machines):
            if bound == self.exact_makespan:
                self.prove(self.makespan, argument)
        self.exact_bound = math.ceil(rounded.bound * rounded.ticks * whole.tick * per_unit)
        self.prove(self.exact_bound >> self._shift, rounded.argument)

    @property
    def good_enough(self) -> int:
        return self.bound + int(self.bound * self.task.max_gap)

    def kinds(self) -> tuple[Ints, Ints]:
        counts = np.array([len(list(equal)) for _, equal in groupby(self.exact_times)])
        return self.times[counts.cumsum() - 1], counts

    def promising(self, patterns: Subsets) -> Subsets:
        # Rounding takes less than 1 from each job, so only the highest sums can be in doubt.
        keep = patterns.sums < self.makespan - len(self.times)
        in_doubt = np.flatnonzero(~keep)
        self.meter.work += 30 * len(self.times) * len(in_doubt)
        for start in range(0, len(in_doubt), 1000):
            if self.task.expired():
                return patterns  # what is kept in error cannot make a false proof
            some = in_doubt[start : start + 1000]
            holds = patterns.masks[some, None] >> np.arange(len(self.times)) & 1
            keep[some] = holds @ np.array(self.exact_times, object) < self.exact_makespan
        return patterns.pick(keep)

    def offer(self, assignment: Ints, makespan: int | None = None) -> None:
        loads = [0] * self.machines
        for time, machine in zip(self.exact_times, assignment.tolist(), strict=True):
            loads[machine] += time
        if max(loads) < self.exact_makespan:
            self.best, self.exact_makespan = assignment.copy(), max(loads)
            self.makespan = self._rounded_up(self.exact_makespan)

    def _rounded_up(self, exact: int) -> int:
        return (exact + 2**self._shift - 1) >> self._shift

    def _report(self) -> None:
        """The caller has seen makespan and bound meet already, to nine digits."""


def settle(standing: ExactStanding) -> Steps[None]:
    """Close the gap that rounding left, if that is in reach."""
    jobs, machines = len(standing.times), standing.machines
    if _FEW_JOBS < jobs <= _FEW_JOBS_A_MACHINE * machines and _nothing_in_the_gap(standing):
        standing.prove(standing.makespan, Failure.EXHAUSTED.value)
    yield
    if jobs <= MAX_JOBS:
        listing_size = subsets_in_a_half(*standing.kinds(), standing.makespan)
        if listing_size <= _MAX_SUBSETS_IN_A_HALF:
            yield from widen(standing)


def _counting_bounds(times: list[int], machines: int) -> list[tuple[int, str]]:
    bounds = [(times[0], "longest job"), ((sum(times) + machines - 1) // machines, "mean load")]
    sums = [0, *accumulate(times)]
    for k in range(1, (len(times) - 1) // machines + 1):
        bounds.append((sums[k * machines + 1] - sums[k * machines - k], "pigeonhole"))
    return bounds


def _nothing_in_the_gap(standing: ExactStanding) -> bool:
    """Whether no set of jobs adds up to the bound or more, but to less than the makespan.

    The fullest machine of a better schedule would hold such a set.
    """
    sizes, counts = standing.kinds()
    if sizes[-1] == 0:
        return False
    packing = Packing(sizes, counts, standing.machines, standing.makespan)
    window = standing.gap + len(standing.times)  # with room for the rounding of each job
    knapsack = Knapsack(packing, np.zeros_like(sizes), standing.meter, window)
    patterns = knapsack.every_pattern(ANY_VALUE, _NEAR_TIES)
    if patterns is None:
        return False
    exact_sizes = np.array(standing.exact_times, object)[counts.cumsum() - 1]
    for kinds, copies in zip(patterns.kinds, patterns.copies, strict=True):
        load = exact_sizes[kinds] @ copies
        if standing.exact_bound <= load < standing.exact_makespan or spend(standing.meter, 500):
            return False
    return True
