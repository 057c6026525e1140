"""What an algorithm is: something that turns a `Task` into an `Outcome`."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from ivnslib._checks import number, whole_number
from ivnslib._compiled import clock
from ivnslib._meter import new_meter
from ivnslib._units import Ints, Time
from ivnslib.bounds import _hides_excess, _in_units, _quick_bounds
from ivnslib.problem import Instance, Schedule
from ivnslib.result import Result


class Outcome(NamedTuple):
    """The machine of each of `task.times`, and a lower bound if the algorithm proved one."""

    assignment: Any
    iterations: int = 0
    bound: int = 0
    argument: str = ""
    interrupted: bool = False
    details: Mapping[str, Any] = {}


class Task:
    """One run, as an algorithm sees it.

    `times` are whole numbers, longest first, and there are no more `machines` than jobs. A search
    may stop at `bound`, the paper's bound. `max_iterations` is None unless the caller set it.
    """

    def __init__(
        self,
        instance: Instance,
        seed: int = 0,
        max_iterations: int | None = None,
        time_limit: float | None = None,
        on_progress: Callable[[Time, Time], None] | None = None,
        started: float | None = None,
    ) -> None:
        self._started = clock() if started is None else started
        self.seed = whole_number("seed", seed, 0)
        if max_iterations is not None:
            max_iterations = min(whole_number("max_iterations", max_iterations, 1), 2**62)
        self.max_iterations = max_iterations
        limit = np.inf if time_limit is None else number("time_limit", time_limit, 0)
        self._deadline = self._started + limit
        self._meter = new_meter(self.seed, self._deadline)
        self._instance, self._on_progress = instance, on_progress
        self.times: Ints = instance._sorted_ticks.copy()
        self.machines = min(instance.machines, len(instance))
        self.bound, self._pigeonhole = _quick_bounds(self.times, self.machines)

    def expired(self) -> bool:
        """Whether the time limit has passed."""
        if clock() >= self._deadline or self._meter["work"] >= self._meter["max_work"]:
            self._meter["expired"] = True
        return bool(self._meter["expired"])

    def _report(self, makespan: int, bound: int) -> None:
        if self._on_progress:
            value = self._instance._scaled.value
            self._on_progress(value(makespan), value(bound))

    def _history(self, makespans: Ints) -> np.ndarray:
        """Makespans in ticks as floats in the caller's units (seconds, for timedeltas)."""
        return makespans * float(self._instance._scaled.tick)

    def _schedule(self, assignment: Any) -> Schedule:
        """The schedule, in input order, for an assignment of the sorted jobs."""
        assignment = np.asarray(assignment)
        if assignment.shape == self.times.shape:  # if not, Schedule says so
            assignment, by_size = np.empty_like(assignment), assignment
            assignment[self._instance._order] = by_size
        return Schedule(self._instance, assignment)

    def _result(self, algorithm: str, outcome: Outcome) -> Result:
        schedule = self._schedule(outcome.assignment)
        bound, argument = self.bound, "longest job" if self.bound == self.times[0] else "mean load"
        for other in ((self._pigeonhole, "pigeonhole"), (outcome.bound, outcome.argument)):
            if other[0] > bound:
                bound, argument = other
        meter = self._meter
        lower_bound = _in_units(self._instance, bound)
        if lower_bound == schedule.makespan and _hides_excess(schedule):
            lower_bound = self._instance._scaled.value(bound - 1)
        if outcome.interrupted or (meter["expired"] and meter["work"] < meter["max_work"]):
            stopped = "interrupt" if outcome.interrupted else "time_limit"
        else:
            stopped = "bound" if schedule._tick_makespan == bound else "budget"
        cost = int(outcome.iterations), int(meter["work"]), clock() - self._started
        details = dict(outcome.details)
        return Result(
            schedule, lower_bound, argument, algorithm, self.seed, stopped, *cost, details
        )


class Algorithm(Protocol):
    """Any object with this method can be given to `solve`. A `name` attribute labels it."""

    def search(self, task: Task) -> Outcome: ...
