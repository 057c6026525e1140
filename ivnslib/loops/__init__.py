"""Which loop runs an IVNS: the compiled twin where it can, and otherwise the plain one."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ivnslib._units import Ints
from ivnslib.loops import _compiled
from ivnslib.loops._counting import NEW_ITERATION, pairs_failed, run_plain_loop
from ivnslib.loops._mixed import MixedDescent
from ivnslib.neighborhoods import Neighborhood, shape_of
from ivnslib.problem import Schedule
from ivnslib.random_numbers import Random
from ivnslib.search import Event, Outcome, Task
from ivnslib.settings import (
    checked_start,
    has_functions,
    is_original,
    neighborhood_names,
    resolved_escape,
)

if TYPE_CHECKING:
    from ivnslib.ivns import IVNS

__all__ = ["NEW_ITERATION", "InPlainLoop", "events_to_trace", "pairs_failed", "search_with"]

_ITERATIONS = 100  # the paper's limit
_MOST_SUBSETS = 20_000  # of one machine's jobs: pairs of 200


def search_with(variant: "IVNS", task: Task, _descend: object = None) -> Outcome:
    """Run a variant. Copies of ivns.py that have no `targets` pass a third argument."""
    iterations = task.iterations(_ITERATIONS)
    if not is_original(variant):
        return run_plain_loop(variant, task, iterations)
    if has_functions(variant):
        mixed = MixedDescent(variant, task, skip_ahead=True)
        outcome = run_plain_loop(variant, task, iterations, mixed.descend)
        return outcome._replace(details=mixed.tallies())
    return _run_compiled_loop(variant, task, iterations)


@dataclass(frozen=True)
class InPlainLoop:
    """A variant that runs uncompiled, so that its work and time compare with a changed copy's."""

    variant: "IVNS"

    @property
    def name(self) -> str:
        return self.variant.name

    def search(self, task: Task) -> Outcome:
        return run_plain_loop(self.variant, task, task.iterations(_ITERATIONS))


def events_to_trace(
    variant: "IVNS", task: Task, plain_descend: Callable[..., Iterator[Event]]
) -> Iterator[Event]:
    """The plain loop's events. It gets help for a step at which a machine has too many subsets."""
    arguments = task.instance, task.iterations(_ITERATIONS), Random(task.seed)
    if not is_original(variant):
        return variant.events(*arguments)
    most_jobs = max(max(shape_of(neighborhood)) for neighborhood in variant.order)
    helped_descend: Any = MixedDescent(variant, task, skip_ahead=False).descend

    def descend(schedule: Schedule, *settings: Any, **outer: str) -> Iterator[Event]:
        while True:
            subsets = math.comb(np.bincount(schedule.machine_of).max(), most_jobs)
            chosen = helped_descend if subsets > _MOST_SUBSETS else plain_descend
            event = next(chosen(schedule, *settings, **outer), None)
            if event is None:
                return
            yield event
            schedule = event.schedule

    return variant.events(*arguments, descend)


def _run_compiled_loop(variant: "IVNS", task: Task, max_iterations: int) -> Outcome:
    table, names = _table_and_names(variant.order)
    order = table.copy()
    memory = _compiled.new_memory(len(task.times), task.machines)
    best, start = memory[0][_compiled.BEST], variant.start
    if not isinstance(start, str):
        best[:] = task.assignment(checked_start(start, task.instance))
        start = "given"
    settings = (
        _compiled.STARTS.index(start),
        _compiled.ESCAPES.index(resolved_escape(variant)),
        variant.targets == "least_loaded",
        variant.outer == "neighborhoods",
    )
    limits = task.bound, max_iterations
    iterations = _compiled.run(task.times, order, *settings, *limits, memory, task.meter)
    return Outcome(best, iterations, details=_compiled.tallies(order, names))


@lru_cache(maxsize=1000)
def _table_and_names(order: Sequence[Neighborhood]) -> tuple[Ints, tuple[str, ...]]:
    return _compiled.order_table(order), neighborhood_names(order)
