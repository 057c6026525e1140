"""How the parts of `auto` take turns. Each round gives every part more work than the last."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count

import numpy as np

from ivnslib._shop import lpt
from ivnslib._units import Ints
from ivnslib.auto import _resplit
from ivnslib.auto._counting import crowded_bound, lonely_bound
from ivnslib.auto._cover import FOUND, IMPOSSIBLE, Cover
from ivnslib.auto._knapsack import distinct
from ivnslib.problem import _add_up
from ivnslib.search import Task

_FIRST_EFFORT, _GROWTH, _GROWING_ROUNDS = 30_000, 1.5, 20
_COMPLETE_FROM, _LP_FROM = 3, 5  # the rounds; most instances are settled before
_LP_SHARE = 8  # times the effort
_REPACK_EFFORT = 20_000_000
_HEATS = 1.0, 3.0, 0.3, 10.0  # one for each round, in turn
_MAX_JOBS_FOR_COVER, _MAX_KINDS_FOR_LP = 250, 1000


class Rounds:
    """The best schedule and the best bound so far, on the nonzero times over their divisor."""

    def __init__(self, task: Task) -> None:
        self.task, self.meter, self.machines = task, task._meter, task.machines
        self.divisor = max(1, int(np.gcd.reduce(task.times)))
        self.times = task.times[: max(1, np.count_nonzero(task.times))] // self.divisor
        self.best = lpt(self.times, self.machines, self.meter)
        self.makespan = self._makespan_of(self.best)
        self.bound, self.argument = -(-task.bound // self.divisor), "common divisor"
        self.round, self.effort = 0, _FIRST_EFFORT

    def run(self, lp: bool, dive: bool, complete: bool) -> None:
        if self.makespan > self.bound:
            self._prove(crowded_bound(self.times, self.times.cumsum(), self.machines), "pigeonhole")
            self._prove(lonely_bound(self.times, self.machines), "long jobs alone")
        if self._over():
            return
        # Two walks go on from round to round: one aims at the bound, one just below the best.
        ambitious, careful = self.best.copy(), self.best.copy()
        lp_steps = self._pattern_lp(ambitious, dive)
        for self.round in count():
            self.effort = int(_FIRST_EFFORT * _GROWTH ** min(self.round, _GROWING_ROUNDS))
            self._walk(ambitious, self.bound)
            self._descend(careful)
            if complete and self.round >= _COMPLETE_FROM:
                self._complete_search()
            if lp and self.round >= _LP_FROM:
                stop = self.meter["work"] + _LP_SHARE * self.effort
                while not self._over() and self.meter["work"] < stop and next(lp_steps, 0) is None:
                    pass
            if self._over():
                return

    def _walk(self, current: Ints, target: int) -> bool:
        """Search on from `current`, until it meets the target or stalls."""
        if self._over():
            return False
        # A re-split hits its goal exactly once it has more subsets than the times have values.
        enough = int(self.times[len(self.times) // 2]).bit_length() + 6
        sample = min(12 + 2 * self.round, max(enough, 12), _resplit.MAX_SAMPLE)
        scale = max(1, (self.makespan - self.bound) // 100)
        heat, patience = scale * _HEATS[self.round % len(_HEATS)], self.effort + 40 * self.machines
        walk, jobs = self._movable(current)
        part = current[jobs]
        makespan = _resplit.search(walk, part, target, sample, heat, patience, self.meter)
        current[jobs] = part
        self._offer(current, makespan)
        return makespan <= target

    def _movable(self, current: Ints) -> tuple[_resplit.Walk, Ints | slice]:
        """The jobs that a walk may move: all, or of very many the shortest and a changing few."""
        jobs, wanted = len(self.times), max(10_000, 20 * self.machines)
        if jobs < 4 * wanted:
            return self._arrays, slice(None)
        stride = jobs // wanted
        chosen = np.r_[self.round % stride : jobs - wanted : stride, jobs - wanted : jobs]
        walk, frozen = _resplit.new_walk(self.times[chosen], self.machines), self.times.copy()
        frozen[chosen] = 0
        _add_up(frozen, current, walk.fixed)
        self.meter["work"] += 2 * jobs
        return walk, chosen

    def _descend(self, current: Ints) -> None:
        """Aim below the best makespan: further after a success, nearer after a failure."""
        step = (self.makespan - self.bound) // 2
        while not self._over():
            step = max(1, min(step, (self.makespan - self.bound) // 2))
            if self._walk(current, self.makespan - step):
                step *= 2
            elif step <= max(1, (self.makespan - self.bound) // 50):
                return
            else:
                step //= 8

    def _complete_search(self) -> None:
        jobs, assignment = len(self.times), self.best.copy()
        if self.machines == 2 and jobs <= _resplit.MAX_SAMPLE and not self._over():
            # One re-split of all the jobs sees every schedule.
            span = _resplit.search(self._arrays, assignment, self.bound, jobs, 0.0, 1, self.meter)
            self._offer(assignment, span)
            if not self.meter["expired"]:
                self._prove(self.makespan, "complete search")
        # Just below the makespan settles the most. If that is too hard, try nearer the bound.
        share = 1
        while jobs <= _MAX_JOBS_FOR_COVER and not self._over():
            capacity = self.bound + (self.makespan - 1 - self.bound) // share
            answer = self._cover.decide(capacity, 2 * self.effort, assignment)
            if answer == FOUND:
                self._offer(assignment, self._makespan_of(assignment))
            elif answer == IMPOSSIBLE:
                self._prove(capacity + 1, "complete search")
            elif capacity == self.bound or share > 1:
                return
            else:
                share = 8

    def _pattern_lp(self, start: Ints, dive: bool) -> Iterator[None]:
        """Raise the bound as far as the LP allows, then dive for a schedule, again and again."""
        kinds, jobs = len(distinct(self.times)[0]), len(self.times)
        if kinds > _MAX_KINDS_FOR_LP or kinds * max(jobs, 4 * self.machines) > 2 * 10**7:
            return
        from ivnslib.auto._patterns import PatternLP

        lp = PatternLP(self.times, self.makespan, self.meter)
        lp.add_machines(start, self.bound)
        for bound in lp.bounds(self.bound, self.machines):
            self._prove(bound, "pattern LP")
            yield
        rng = np.random.default_rng(self.task.seed)
        while dive and jobs <= 50 * self.machines and lp.sack.unit == 1:
            assignment = np.full_like(self.best, -1)
            yield from lp.dive(self.bound, self.machines, assignment, rng)
            rest, used = assignment < 0, min(assignment.max() + 1, self.machines - 1)
            assignment[rest] = used + lpt(self.times[rest], self.machines - used, self.meter)
            yield from self._repack(assignment, max(8, self.machines - int(used)))
            self._walk(assignment, self.bound)
            yield

    def _repack(self, assignment: Ints, free: int) -> Iterator[None]:
        """A dive goes wrong near its end: search its last `free` machines in full, then more."""
        answer = IMPOSSIBLE
        while free < self.machines and answer == IMPOSSIBLE:
            jobs = assignment >= self.machines - free
            packed = assignment[jobs]
            cover = Cover(self.times[jobs], free, self.bound, self.meter)
            answer = cover.decide(self.bound, _REPACK_EFFORT, packed)
            if answer == FOUND:
                assignment[jobs] = packed + self.machines - free
                self._offer(assignment, self._makespan_of(assignment))
            free += 1 + free // 6
            yield

    @cached_property
    def _arrays(self) -> _resplit.Walk:
        return _resplit.new_walk(self.times, self.machines)

    @cached_property
    def _cover(self) -> Cover:
        return Cover(self.times, self.machines, self.makespan, self.meter)

    def loads_of(self, assignment: Ints) -> Ints:
        loads = np.zeros(self.machines, np.int64)
        _add_up(self.times, assignment, loads)
        return loads

    def _makespan_of(self, assignment: Ints) -> int:
        return int(self.loads_of(assignment).max())

    def _offer(self, assignment: Ints, makespan: int) -> None:
        if makespan < self.makespan:
            self.best, self.makespan = assignment.copy(), makespan
            self.task._report(self.makespan * self.divisor, self.bound * self.divisor)

    def _prove(self, bound: int, argument: str) -> None:
        if bound > self.bound:
            self.bound, self.argument = bound, argument
            self.task._report(self.makespan * self.divisor, self.bound * self.divisor)

    def _over(self) -> bool:
        return self.makespan == self.bound or self.task.expired()
