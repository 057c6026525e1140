"""What an algorithm is: something that turns a `Task` into an `Outcome`, perhaps by `Event`s."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from ivnslib._checks import number, whole_number
from ivnslib._kernels.clock import clock
from ivnslib._kernels.finishing import put_back
from ivnslib._kernels.meter import NO_LIMIT, new_meter
from ivnslib._units import Ints, Time
from ivnslib._units.whole import AddedUp
from ivnslib.bounds import whole_paper_bound
from ivnslib.problem import Exchange, Instance, Schedule


class Event(NamedTuple):
    """What a VNS has just done, and the schedule that it has now.

    A changed loop may yield kinds of its own, and give `trace` a `sentence` to show for one.
    """

    kind: str
    schedule: Schedule
    exchange: Exchange | None = None
    k: int = 0  # the place in the order of the neighborhood that gave the exchange
    sentence: str = ""


class Outcome(NamedTuple):
    """The machine of each of `task.times`, and a lower bound if the algorithm proved one.

    Where `task.times` are rounded, no bound on them shows that a schedule is optimal. Then
    `exact_proof` can name an argument that does, for the caller's own times.
    """

    assignment: Any
    iterations: int = 0
    bound: int = 0
    argument: str = ""
    interrupted: bool = False
    details: Mapping[str, Any] = {}
    exact_proof: str = ""


class Task:
    """One run, as an algorithm sees it.

    `times` are whole numbers, longest first, and there are no more `machines` than jobs. A search
    may stop at `bound`, the paper's bound. `max_iterations` is None unless the caller set it.
    `meter` counts the work, and has the limits and the random numbers for compiled code.
    """

    def __init__(
        self,
        instance: Instance,
        seed: int = 0,
        max_iterations: int | None = None,
        time_limit: float | None = None,
        on_progress: Callable[[Time, Time], None] | None = None,
        started: float | None = None,
        max_work: int | None = None,
        max_gap: float | None = None,
    ) -> None:
        started = clock() if started is None else started
        self.instance, self._on_progress = instance, on_progress
        self.seed = whole_number("seed", seed, 0)
        self.max_iterations = _budget("max_iterations", max_iterations)
        self.max_work = _budget("max_work", max_work)
        self.max_gap = 0 if max_gap is None else Fraction(str(number("max_gap", max_gap, 0, 1)))
        self.deadline = (
            np.inf if time_limit is None else started + number("time_limit", time_limit, 0)
        )
        self.meter = new_meter(self.seed, self.deadline, self.max_work or NO_LIMIT)
        self.times: Ints = instance.whole.sorted_times()
        self.machines = instance.useful_machines
        self.bound = whole_paper_bound(instance)

    def expired(self) -> bool:
        """Whether the time or the work is used up."""
        if clock() >= self.deadline or (self.max_work and self.meter.work >= self.max_work):
            self.meter.expired = True
            return True
        return False

    def good_enough(self, bound: int) -> int:
        """The highest makespan that is within `max_gap` of this bound, in the caller's units."""
        if not self.max_gap:
            return bound
        if self.instance.rounded:  # a job may be up to a tick longer, and the bound a tick lower
            return max(bound, int((bound - 1) * (1 + self.max_gap)) - len(self.times))
        return int(bound * (1 + self.max_gap))

    def iterations(self, default: int) -> int:
        """How many to run. A limit on the work takes the default's place."""
        return self.max_iterations or (NO_LIMIT if self.max_work else default)

    def limit_work(self, work: int) -> None:
        """Lower `max_work` to this, if it is higher."""
        self.max_work = self.meter.max_work = min(work, self.max_work or NO_LIMIT)

    def report(self, makespan: int, bound: int) -> None:
        """Tell the caller of progress."""
        if self._on_progress:
            value = self.instance.whole.value
            self._on_progress(value(makespan), value(bound))

    def history(self, makespans: Ints) -> np.ndarray:
        """Makespans as floats in the caller's units (seconds, for timedeltas)."""
        return makespans * float(self.instance.whole.tick)

    def schedule(self, assignment: Any) -> Schedule:
        """The schedule that puts each of `times` on the given machine."""
        instance, whole, assignment = self.instance, self.instance.whole, np.asarray(assignment)
        if assignment.shape != whole.ticks.shape or assignment.dtype.kind not in "iu":
            return Schedule(instance, assignment)  # which says what is wrong
        assignment = np.ascontiguousarray(assignment, np.int64)
        machine_of = np.empty(len(assignment), np.int64)
        loads = np.zeros(instance.machines, np.int64)
        if put_back(whole.ticks, whole.longest_first, assignment, machine_of, loads):
            return Schedule(instance, AddedUp(machine_of, tuple(loads.tolist())))
        machine_of[whole.longest_first] = assignment
        return Schedule(instance, machine_of)  # likewise

    def assignment(self, schedule: Schedule) -> Ints:
        """The reverse of `schedule`."""
        return schedule.machine_of[self.instance.whole.longest_first]


def _budget(name: str, value: int | None) -> int | None:
    return None if value is None else min(whole_number(name, value, 1), NO_LIMIT)


class Algorithm(Protocol):
    """Any object with this method can be given to `solve`. A `name` attribute labels it."""

    def search(self, task: Task) -> Outcome: ...
