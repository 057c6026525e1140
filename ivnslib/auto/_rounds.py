"""How the parts of `auto` take turns. Each round gives every part more work than the last."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ivnslib._units import Ints
from ivnslib.auto import _resplit
from ivnslib.auto._best_so_far import BestSoFar
from ivnslib.auto._capacities import ask_capacities
from ivnslib.auto._counting_bounds import (
    group_pigeonhole_bound,
    long_jobs_alone_bound,
    pairing_bound,
)
from ivnslib.auto._packer import LEAST_WORK_OF_AN_LP, work_of_one_lp
from ivnslib.auto._widening import widen

# A round's effort is the work that a walk may spend without a gain.
_FIRST_EFFORT = 30_000
_EFFORT_GROWTH = 1.5
_ROUNDS_OF_GROWTH = 20

_PAIRING_BELOW = 3  # jobs a machine; with more, that bound is not worth its time

# The walks.
_HEATS = 1.0, 3.0, 0.3, 10.0  # one for each round, in turn, per hundredth of the gap
_PATIENCE_PER_MACHINE = 40  # on top of the effort, so that each machine can have a turn
_FIRST_SAMPLE = 12  # jobs in a re-split
_SAMPLE_GROWTH = 2
_SPARE_SAMPLE_BITS = 6  # a re-split hits its goal once it has 2^6 subsets for each value
_MOVABLE_JOBS = 10_000  # of very many: so many of the shortest, and as many others
_MOVABLE_JOBS_PER_MACHINE = 20
_SMALLEST_STEPS_IN_GAP = 50  # a walk that fails to gain a fiftieth of the gap ends the turn
_STEP_CUT = 8  # after a failure

# The exact parts join late, since the walks settle most instances before.
_FIRST_ROUND_OF_WIDENING = 2
_EFFORTS_FOR_WIDENING = 6
_EFFORTS_WHERE_WIDENING_IS_BEST = 100
_LONG_TIMES = 10**5  # it is best above this makespan,
_JOBS_A_MACHINE = 3.5  # and with this many jobs or more
_FIRST_ROUND_OF_PACKING = 6
_LPS_BEFORE_AN_EARLY_START = 5  # with very many machines, even the first rounds cost so much
_PATIENCES_IN_WALKS = 5  # the work of a round's walks, roughly
_PATIENCES_FOR_PACKING = 30


def take_steps(best: BestSoFar, steps: Iterator[None], work: float = math.inf) -> None:
    """Let a part go on from where it stopped, for this much work or until it has no more."""
    stop = best.meter.work + work
    if best.is_over():
        return
    for _ in steps:
        if best.is_over() or best.meter.work >= stop:
            return


class Rounds:
    """Counting bounds first. Then, round after round: the packer, two walks, and the widening."""

    def __init__(self, best: BestSoFar) -> None:
        self.best, self.meter = best, best.meter
        self.times, self.machines = best.times, best.machines
        self.round, self.effort = 0, _FIRST_EFFORT

    def run(self, lp: bool, dive: bool, complete: bool) -> None:
        best, times = self.best, self.times
        if best.gap:
            best.prove(group_pigeonhole_bound(times, times.cumsum(), self.machines), "pigeonhole")
            best.prove(long_jobs_alone_bound(times, self.machines), "long jobs alone")
        if best.gap and len(times) < _PAIRING_BELOW * self.machines:
            best.prove(pairing_bound(times, self.machines), "pairing")
        if best.is_over():
            return
        # Two walks go on from round to round, each with a schedule of its own.
        aimed_at_bound, aimed_below_best = best.assignment.copy(), best.assignment.copy()
        widening, packing = widen(best), ask_capacities(best, lp, dive, complete)
        efforts = _EFFORTS_FOR_WIDENING
        if best.makespan > _LONG_TIMES and len(times) >= _JOBS_A_MACHINE * self.machines:
            efforts = _EFFORTS_WHERE_WIDENING_IS_BEST
        while not best.is_over():
            if self._packer_has_joined():
                take_steps(best, packing, _PATIENCES_FOR_PACKING * self._patience)
            self._walk(aimed_at_bound, best.good_enough)
            self._walk_below_best(aimed_below_best)
            if complete and self.round >= _FIRST_ROUND_OF_WIDENING:
                take_steps(best, widening, efforts * self.effort)
            self.round += 1
            self.effort = int(_FIRST_EFFORT * _EFFORT_GROWTH ** min(self.round, _ROUNDS_OF_GROWTH))

    def _packer_has_joined(self) -> bool:
        """The walks settle much for the work of one LP, so they get that much first."""
        after_next_walks = self.meter.work + _PATIENCES_IN_WALKS * self._patience
        if after_next_walks < LEAST_WORK_OF_AN_LP:
            return False
        lps = 1 if self.round >= _FIRST_ROUND_OF_PACKING else _LPS_BEFORE_AN_EARLY_START
        return bool(after_next_walks >= lps * self._work_of_one_lp)

    def _walk(self, current: Ints, target: int) -> bool:
        """Search on from `current`, until it meets the target or stalls."""
        if self.best.is_over():
            return False
        median_time = int(self.times[len(self.times) // 2])
        useful_sample = max(median_time.bit_length() + _SPARE_SAMPLE_BITS, _FIRST_SAMPLE)
        sample = min(
            _FIRST_SAMPLE + _SAMPLE_GROWTH * self.round, useful_sample, _resplit.MAX_SAMPLE
        )
        heat = max(1, self.best.gap // 100) * _HEATS[self.round % len(_HEATS)]
        walk, jobs = self._movable(current)
        part = current[jobs]
        makespan = _resplit.search(walk, part, target, sample, heat, self._patience, self.meter)
        current[jobs] = part
        self.best.offer(current, makespan)
        return makespan <= target

    def _movable(self, current: Ints) -> tuple[_resplit.Walk, Ints | slice]:
        """The jobs that a walk may move: all, or of very many the shortest and a changing few."""
        jobs = len(self.times)
        wanted = max(_MOVABLE_JOBS, _MOVABLE_JOBS_PER_MACHINE * self.machines)
        if jobs < 4 * wanted:  # too few would be left out to pay for the choosing
            return self._walk_of_all_jobs, slice(None)
        stride = jobs // wanted
        changing_few = np.arange(self.round % stride, jobs - wanted, stride)
        shortest = np.arange(jobs - wanted, jobs)
        chosen = np.concatenate([changing_few, shortest])
        walk = _resplit.new_walk(self.times[chosen], self.machines)
        fixed_times = self.times.copy()
        fixed_times[chosen] = 0
        np.add.at(walk.fixed, current, fixed_times)
        self.meter.work += 2 * jobs
        return walk, chosen

    def _walk_below_best(self, current: Ints) -> None:
        """Aim below the best makespan: further after a success, nearer after a failure."""
        step = self.best.gap // 2
        while not self.best.is_over():
            step = max(1, min(step, self.best.gap // 2))
            if self._walk(current, self.best.makespan - step):
                step *= 2
            elif step <= max(1, self.best.gap // _SMALLEST_STEPS_IN_GAP):
                return
            else:
                step //= _STEP_CUT

    @property
    def _patience(self) -> int:
        return self.effort + _PATIENCE_PER_MACHINE * self.machines

    @cached_property
    def _walk_of_all_jobs(self) -> _resplit.Walk:
        return _resplit.new_walk(self.times, self.machines)

    @cached_property
    def _work_of_one_lp(self) -> float:
        return work_of_one_lp(*self.best.kinds(), self.machines, self.best.makespan)
