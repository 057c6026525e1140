"""Running the plain loop on a budget, of which the loop itself knows nothing.

No search can judge an exchange without looking at the jobs' times. So the loop gets an instance
that counts those looks, and that is its work, whoever wrote the code that looks. A `Schedule` that
is made from an assignment adds up every time, and so looks at each.
"""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import cached_property
from itertools import takewhile
from typing import TYPE_CHECKING, Any

from ivnslib._units import Ints
from ivnslib._units.whole import AddedUp, WholeTimes
from ivnslib.loops._compiled import FIRED, TRIED, order_table, tallies
from ivnslib.neighborhoods import machine_pairs
from ivnslib.problem import Instance, Schedule
from ivnslib.random_numbers import Random
from ivnslib.search import Event, Outcome, Task
from ivnslib.settings import checked_event, is_original, neighborhood_names

if TYPE_CHECKING:
    from ivnslib.ivns import IVNS

NEW_ITERATION = "restart", "shake", "stay"  # the kinds of event that begin one
_LOOKS_BETWEEN_CHECKS = 1000  # of the clock


class OutOfBudget(BaseException):
    """Ends the plain loop. Like Ctrl-C, it passes through an `except Exception`."""


class _Budget:
    """Collects looks at the times, and adds them to the task's meter now and then."""

    def __init__(self, task: Task) -> None:
        self.task, self.looks, self.next_check = task, 0, math.inf
        self.settled = 0  # the looks that the meter has

    def spend(self, looks: int) -> None:
        self.looks += looks
        if self.looks >= self.next_check:
            self.check()

    def settle(self) -> None:
        self.task.meter.work += self.looks - self.settled
        self.settled = self.looks

    def check(self) -> None:
        self.settle()
        if self.task.expired():
            raise OutOfBudget
        work_left = (self.task.max_work or math.inf) - self.task.meter.work
        self.next_check = self.looks + min(_LOOKS_BETWEEN_CHECKS, work_left)


def _counted_copy(times: Sequence[Any], budget: _Budget) -> Any:
    """A list or a tuple, as `times` is, in which each look costs a unit of work."""
    kind: Any = list if isinstance(times, list) else tuple
    look_up = kind.__getitem__

    class CountedTimes(kind):
        def __getitem__(self, job: Any) -> Any:
            found = look_up(self, job)
            budget.looks += len(found) if type(job) is slice else 1
            if budget.looks >= budget.next_check:  # as in `spend`, whose call would cost too much
                budget.check()
            return found

        def __iter__(self) -> Iterator[Any]:
            for time in kind.__iter__(self):
                budget.spend(1)
                yield time

    return CountedTimes(times)


def _counted(instance: Instance, budget: _Budget) -> Instance:
    class CountedWhole(WholeTimes):
        @cached_property
        def times(self) -> Any:
            return _counted_copy(instance.whole.times, budget)

        @cached_property
        def values(self) -> Any:
            return _counted_copy(instance.whole.values, budget)

        def add_up(self, assignment: Any, machines: int) -> AddedUp:
            if type(assignment) is not AddedUp:
                budget.spend(len(instance))
            return super().add_up(assignment, machines)

    counted = copy.copy(instance)
    counted.whole = CountedWhole(*(getattr(instance.whole, f.name) for f in fields(WholeTimes)))
    return counted


def run_plain_loop(
    variant: "IVNS", task: Task, max_iterations: int, *descend: Callable[..., Iterator[Event]]
) -> Outcome:
    """Run the loop to its end, or take the best schedule that it passed within the budget."""
    budget, random = _Budget(task), Random(int(task.meter.state))
    instance = _counted(task.instance, budget)
    events = variant.events(instance, max_iterations, random, *descend)
    last = checked_event(next(events, None), instance)  # no budget cuts the start short
    best, iterations = last.schedule, 1
    # Only of the original is it known what it tries. Against the clock, tallies would slow it.
    tallied = is_original(variant) and not descend and task.deadline == math.inf
    table = order_table(variant.order if tallied else ())
    with suppress(OutOfBudget):
        budget.next_check, looks_before = 0, budget.looks
        for event in events:
            checked_event(event, instance)
            if tallied and last.kind != "revert" and last.schedule.whole_makespan > task.bound:
                _tally(table, variant, last.schedule, event)
            if event.kind == "stop":
                best = event.schedule
                break
            if event.schedule.whole_makespan < best.whole_makespan:
                best = event.schedule
            if event.kind in NEW_ITERATION:
                iterations += 1
                # As in the compiled loop, an escape costs a unit for each job at least.
                budget.looks = max(budget.looks, looks_before + len(instance))
            else:
                budget.looks += 1
            budget.check()
            last, looks_before = event, budget.looks
    budget.settle()
    budget.next_check = math.inf  # the caller's code may have kept a schedule
    task.meter.state = random.state
    details = tallies(table, neighborhood_names(variant.order)) if tallied else {}
    return Outcome(task.assignment(best), iterations, details=details)


def _tally(table: Ints, variant: "IVNS", before: Schedule, event: Event) -> None:
    """Count on how many pairs of machines each neighborhood was tried before this event."""
    failed = len(pairs_failed(variant, before, event))
    if event.kind != "exchange" or variant.outer == "machines":
        table[:, TRIED] += failed
        pairs_for_each_earlier = 1
    else:
        table[event.k, TRIED] += failed
        pairs_for_each_earlier = len(pairs_failed(variant, before, Event("stay", before)))
    if event.kind == "exchange":
        table[: event.k, TRIED] += pairs_for_each_earlier
        table[event.k, [TRIED, FIRED]] += 1


def pairs_failed(variant: "IVNS", before: Schedule, event: Event) -> tuple[tuple[int, int], ...]:
    """The pairs of machines on which the original loop found nothing before this event."""
    pairs = machine_pairs(before, before.instance.useful_machines, variant.targets)
    if event.kind == "exchange" and (exchange := event.exchange):
        return tuple(takewhile(lambda pair: pair != exchange[:2], pairs))
    return tuple(pairs)
