"""The question that the exact parts ask: do these jobs fit these machines at this capacity?

Jobs of equal time are one *kind*. A *pattern* is one machine's worth of jobs, as a count for each
kind. At a capacity C the machines have m C - total of idle time to share, the *spare* time. A
pattern that is idle for longer is of no use, so a tight capacity leaves few patterns.
"""

from collections.abc import Generator
from enum import Enum
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ivnslib._kernels.compiling import kernel
from ivnslib._units import Ints

Answer = TypeVar("Answer")
Steps = Generator[None, None, Answer]  # work that pauses often, so that others can have a turn


class Failure(Enum):
    """Why there is no plan. Any but the last is a proof, and its value names the argument."""

    REFUTED_BY_LP = "pattern LP"
    EXHAUSTED = "complete search"
    UNDECIDED = ""


class Batch(NamedTuple):
    """Some machines that all get one pattern: so many `copies` of each of these `kinds`."""

    kinds: NDArray[Any]
    copies: NDArray[Any]
    machines: int = 1


Plan = list[Batch]


class Packing(NamedTuple):
    """The question. The `sizes` are the kinds' times, longest first; `counts` may be zero."""

    sizes: Ints
    counts: Ints
    machines: int
    capacity: int

    @property
    def spare(self) -> int:
        return self.machines * self.capacity - int(self.sizes @ self.counts)

    @property
    def most_idle(self) -> int:
        """The longest that one machine can be idle."""
        return min(self.spare, self.capacity)

    def after(self, batch: Batch) -> "Packing":
        """What is left to do."""
        counts = self.counts.copy()
        np.subtract.at(counts, batch.kinds, batch.copies.astype(np.int64) * batch.machines)
        return Packing(self.sizes, counts, self.machines - batch.machines, self.capacity)


class Patterns(NamedTuple):
    """A row for each pattern, longest kind first, and filled up with zero copies."""

    kinds: NDArray[np.int16]
    copies: NDArray[np.int32]
    idle: Ints

    @property
    def size(self) -> int:
        return len(self.idle)

    def pick(self, rows: Ints) -> "Patterns":
        return Patterns(self.kinds.take(rows, 0), self.copies.take(rows, 0), self.idle[rows])

    def batch(self, row: int, machines: int = 1) -> Batch:
        return Batch(self.kinds[row].copy(), self.copies[row].copy(), machines)

    def totals(self, per_job: NDArray[Any]) -> NDArray[Any]:
        """For each pattern, the sum over its jobs of a number that is given for each kind."""
        totals = np.empty(self.size, per_job.dtype)
        _add_up(self.kinds, self.copies, per_job, totals)
        return totals

    def usable(self, packing: Packing) -> "Patterns":
        """Those for which the jobs and the spare time are there."""
        usable = self.idle <= packing.most_idle
        _check_counts(self.kinds, self.copies, packing.counts, usable)
        return self.pick(np.flatnonzero(usable))

    def joined(self, other: "Patterns") -> "Patterns":
        width = max(self.kinds.shape[1], other.kinds.shape[1])
        both = new_patterns(self.size + other.size, width)
        for part, rows in ((self, slice(self.size)), (other, slice(self.size, None))):
            both.kinds[rows, : part.kinds.shape[1]] = part.kinds
            both.copies[rows, : part.kinds.shape[1]] = part.copies
            both.idle[rows] = part.idle
        return both


def new_patterns(rows: int, width: int) -> Patterns:
    shape = rows, width
    return Patterns(np.zeros(shape, np.int16), np.zeros(shape, np.int32), np.zeros(rows, np.int64))


def kinds_of(times: Ints) -> tuple[Ints, Ints]:
    """The kinds of job: each distinct one of some sorted times, and how many jobs have it."""
    starts = np.flatnonzero(np.diff(times, prepend=-1))
    return times[starts], np.diff(starts, append=len(times))


def assignment_of(plan: Plan, counts: Ints, machines: int) -> Ints:
    """The machine of each job, longest first. Jobs that the plan leaves out are dealt in turn."""
    assignment = np.arange(counts.sum()) % machines
    next_job = (counts.cumsum() - counts).tolist()
    first_machine = 0
    for batch in plan:
        its_machines = np.arange(first_machine, first_machine + batch.machines)
        for kind, copies in zip(batch.kinds.tolist(), batch.copies.tolist(), strict=True):
            if copies:
                start = next_job[kind]
                next_job[kind] += copies * batch.machines
                assignment[start : next_job[kind]] = its_machines.repeat(copies)
        first_machine += batch.machines
    return assignment


@kernel
def _add_up(kinds: Ints, copies: Ints, per_job: NDArray[Any], totals: NDArray[Any]) -> None:
    for pattern in range(len(kinds)):
        total = 0
        for place in range(kinds.shape[1]):
            if copies[pattern, place] == 0:
                break
            total += copies[pattern, place] * per_job[kinds[pattern, place]]
        totals[pattern] = total


@kernel
def _check_counts(kinds: Ints, copies: Ints, counts: Ints, usable: NDArray[np.bool_]) -> None:
    for pattern in range(len(kinds)):
        for place in range(kinds.shape[1]):
            if copies[pattern, place] == 0:
                break
            usable[pattern] &= copies[pattern, place] <= counts[kinds[pattern, place]]
