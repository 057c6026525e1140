"""Prove a schedule optimal for the exact values of times that had to be rounded.

A float stands for the decimal that Python prints for it. Those decimals are whole numbers of some
tiny unit, but too long for a kernel. So patterns are listed on times that are rounded down, which
keeps none out, and a pattern that comes near the makespan is judged by its exact sum.
"""

import math

import numpy as np

from ivnslib._kernels.meter import spend
from ivnslib._units import Ints
from ivnslib.auto._best_so_far import BestSoFar
from ivnslib.auto._knapsack import Knapsack
from ivnslib.auto._patterns import Failure, Packing, Steps, kinds_of
from ivnslib.auto._subset_sums import MAX_JOBS, Subsets, subsets_in_a_half
from ivnslib.auto._widening import widen
from ivnslib.bounds import whole_pigeonhole_bound

_BITS = 61  # of the total time, times the machines
_MAX_SUBSETS_IN_A_HALF = 2**26  # about a second of listing
_FEW_JOBS = 12  # are widened at once
_FEW_JOBS_A_MACHINE = 5
_NEAR_TIES = 100_000  # that a look for them may list


class UnroundedBest(BestSoFar):
    """Here `makespan` is the exact one rounded up, so every better schedule lies below it."""

    def __init__(self, rounded: BestSoFar) -> None:
        task, start = rounded.task, rounded.with_every_job()
        whole = task.instance.whole
        exact_ticks, exact_tick = whole.unrounded
        self.exact_times = exact_ticks[whole.longest_first]
        total = sum(self.exact_times)
        self._shift = max(0, (total * task.machines).bit_length() - _BITS)
        times = (self.exact_times >> self._shift).astype(np.int64)
        super().__init__(task, times, 1, start)
        self.exact_makespan = total + 1
        self.makespan = self._rounded_up(self.exact_makespan)
        self.offer(start)
        self.bound, self.argument = (int(times.sum()) - 1) // task.machines + 1, "mean load"
        for bound, argument in (
            (self.exact_times[0], "longest job"),
            ((total + task.machines - 1) // task.machines, "mean load"),
            (whole_pigeonhole_bound(self.exact_times.tolist(), task.machines), "pigeonhole"),
        ):
            if bound == self.exact_makespan:
                self.prove(self.makespan, argument)
        self.exact_bound = math.ceil(rounded.bound * rounded.divisor * whole.tick / exact_tick)
        self.prove(self.exact_bound >> self._shift, rounded.argument)

    @property
    def good_enough(self) -> int:
        return self.bound + int(self.bound * self.task.max_gap)

    def kinds(self) -> tuple[Ints, Ints]:
        exact_sizes, counts = kinds_of(self.exact_times)
        return (exact_sizes >> self._shift).astype(np.int64), counts

    def able_to_improve(self, patterns: Subsets) -> Subsets:
        # Rounding takes less than 1 from each job, so only the highest sums can be in doubt.
        keep = patterns.sums < self.makespan - len(self.times)
        in_doubt = np.flatnonzero(~keep)
        self.meter.work += 30 * len(self.times) * len(in_doubt)
        for start in range(0, len(in_doubt), 1000):
            if self.task.expired():
                return patterns  # what is kept in error cannot make a false proof
            some = in_doubt[start : start + 1000]
            holds = patterns.masks[some, None] >> np.arange(len(self.times)) & 1
            keep[some] = holds @ self.exact_times < self.exact_makespan
        return patterns.pick(keep)

    def offer(self, assignment: Ints, makespan: int | None = None) -> None:
        loads = np.zeros(self.machines, object)
        np.add.at(loads, assignment, self.exact_times)
        if max(loads) < self.exact_makespan:
            self.assignment, self.exact_makespan = assignment.copy(), max(loads)
            self.makespan = self._rounded_up(self.exact_makespan)

    def _rounded_up(self, exact: int) -> int:
        return (exact + 2**self._shift - 1) >> self._shift

    def _report(self) -> None:
        """The caller has seen makespan and bound meet already, to nine digits."""


def close_rounding_gap(best: UnroundedBest) -> Steps[None]:
    """Close the gap that rounding left, if that is in reach."""
    jobs, machines = len(best.times), best.machines
    if _FEW_JOBS < jobs <= _FEW_JOBS_A_MACHINE * machines and _no_sum_in_the_gap(best):
        best.prove(best.makespan, Failure.EXHAUSTED.value)
    yield
    if jobs <= MAX_JOBS:
        listing_size = subsets_in_a_half(*best.kinds(), best.makespan)
        if listing_size <= _MAX_SUBSETS_IN_A_HALF:
            yield from widen(best)


def _no_sum_in_the_gap(best: UnroundedBest) -> bool:
    """Whether no set of jobs adds up to the bound or more, but to less than the makespan.

    The fullest machine of a better schedule would hold such a set.
    """
    sizes, counts = best.kinds()
    if sizes[-1] == 0:
        return False
    packing = Packing(sizes, counts, best.machines, best.makespan)
    window = best.gap + len(best.times)  # with room for the rounding of each job
    patterns = Knapsack(packing, np.zeros_like(sizes), best.meter, window).every_pattern(_NEAR_TIES)
    if patterns is None:
        return False
    exact_sizes, _ = kinds_of(best.exact_times)
    for kinds, copies in zip(patterns.kinds, patterns.copies, strict=True):
        load = exact_sizes[kinds] @ copies
        if best.exact_bound <= load < best.exact_makespan or spend(best.meter, 500):
            return False
    return True
