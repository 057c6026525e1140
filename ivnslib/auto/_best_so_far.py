"""The best schedule and the best bound that a run has found. Every part reports here."""

import numpy as np

from ivnslib._units import Ints
from ivnslib.auto._patterns import kinds_of
from ivnslib.auto._subset_sums import Subsets
from ivnslib.search import Task


class BestSoFar:
    """`times` are the task's, longest first, over their common `divisor`."""

    def __init__(self, task: Task, times: Ints, divisor: int, start: Ints) -> None:
        self.task, self.meter, self.machines = task, task.meter, task.machines
        self.times, self.divisor = times, divisor
        self.assignment, self.makespan = start, int(self.loads_of(start).max())
        self.bound = (task.bound + divisor - 1) // divisor  # rounded up
        self.argument = "common divisor"

    @property
    def gap(self) -> int:
        return self.makespan - self.bound

    @property
    def good_enough(self) -> int:
        """The makespan at which the search may stop."""
        return self.task.good_enough(self.bound * self.divisor) // self.divisor

    def is_over(self) -> bool:
        return self.makespan <= self.good_enough or self.task.expired()

    def with_every_job(self) -> Ints:
        """The best schedule, with the task's jobs of no ticks where they do the least harm."""
        if len(self.assignment) == len(self.task.times):
            return self.assignment
        assignment = np.full_like(self.task.times, self.loads_of(self.assignment).argmin())
        assignment[: len(self.assignment)] = self.assignment
        return assignment

    def kinds(self) -> tuple[Ints, Ints]:
        """The time and the count of each kind of job."""
        return kinds_of(self.times)

    def able_to_improve(self, patterns: Subsets) -> Subsets:
        """Of some patterns below the makespan, those that a better schedule could use."""
        return patterns

    def loads_of(self, assignment: Ints) -> Ints:
        loads = np.zeros(self.machines, np.int64)
        np.add.at(loads, assignment, self.times)
        return loads

    def offer(self, assignment: Ints, makespan: int | None = None) -> None:
        """Keep a schedule if it is the best so far."""
        if makespan is None:
            makespan = int(self.loads_of(assignment).max())
        if makespan < self.makespan:
            self.assignment, self.makespan = assignment.copy(), makespan
            self._report()

    def prove(self, bound: int, argument: str) -> None:
        if bound > self.bound:
            self.bound, self.argument = bound, argument
            self._report()

    def _report(self) -> None:
        self.task.report(self.makespan * self.divisor, self.bound * self.divisor)
