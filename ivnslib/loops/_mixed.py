"""A descent for the plain loop in which the built-in neighborhoods are compiled.

A user's function, as a neighborhood or as the escape, needs the plain loop. The rest would be slow
there.
"""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ivnslib._kernels.compiling import kernel
from ivnslib._kernels.meter import Meter
from ivnslib._kernels.schedule import arrange, copy
from ivnslib._units import Ints
from ivnslib._units.whole import AddedUp
from ivnslib.loops import _compiled
from ivnslib.loops._compiled import BEST, FIRED, GIVEN, TAKEN, TRIED, A, B, Memory, lay_out
from ivnslib.loops._compiled_neighborhoods import gather
from ivnslib.loops._counting import OutOfBudget
from ivnslib.neighborhoods import Neighborhood, machine_pairs
from ivnslib.problem import Exchange, Schedule
from ivnslib.search import Event, Task
from ivnslib.settings import ask, neighborhood_names

if TYPE_CHECKING:
    from ivnslib.ivns import IVNS


class MixedDescent:
    """With `skip_ahead`, exchanges for which no function need be asked make one event together."""

    def __init__(self, variant: "IVNS", task: Task, skip_ahead: bool) -> None:
        self._order, self._task = variant.order, task
        self._skip_ahead = skip_ahead and not callable(variant.order[0])
        self._table = _compiled.order_table(variant.order)
        self._tried = [0] * len(variant.order)  # besides those that kernels count in the table
        self._memory = _compiled.new_memory(len(task.times), task.machines)
        self._memory[1][_compiled.MACHINES] = np.arange(task.machines)
        self._memory[1][_compiled.LISTED] = -1
        self._loaded: Schedule | None = None  # the schedule that the memory holds

    def tallies(self) -> dict[str, dict[str, int]]:
        table = self._table.copy()
        table[:, TRIED] += self._tried
        return _compiled.tallies(table, neighborhood_names(self._order))

    def descend(
        self,
        schedule: Schedule,
        order: Sequence[Neighborhood],
        bound: int,
        targets: str,
        outer: str = "machines",
    ) -> Iterator[Event]:
        """Takes the place of the plain `descend`."""
        task, textbook = self._task, outer == "neighborhoods"
        settings = bound, targets == "least_loaded", textbook
        has_function = any(map(callable, order))
        while True:
            if self._skip_ahead:
                self._load(schedule)
                if _descend(task.times, self._table, *settings, self._memory, task.meter):
                    found = task.schedule(self._memory[0][BEST])
                    added_up = AddedUp(found.machine_of, found.whole_loads)
                    schedule = self._loaded = Schedule(schedule.instance, added_up)
                    yield Event("exchange", schedule)
                if not has_function:
                    return
            if schedule.whole_makespan == bound:
                return
            event = self._first_exchange(schedule, targets, textbook)
            if event is None:
                return
            yield event
            schedule = event.schedule

    def _first_exchange(self, schedule: Schedule, targets: str, textbook: bool) -> Event | None:
        order, k = self._order, 0
        while self._skip_ahead and not callable(order[k]):
            k += 1  # the kernel has just tried these: on the first pair, or in the textbook on all
        while k < len(order):  # a pass over the pairs, with all the neighborhoods or with one
            first, end = (k, k + 1) if textbook else (0, len(order))
            for source, target in machine_pairs(schedule, self._task.machines, targets):
                while k < end:
                    k, exchange = self._try(k, end, schedule, source, target)
                    if exchange:
                        return Event("exchange", schedule.apply(exchange), exchange, k)
                k = first
            k = end
        return None

    def _try(
        self, k: int, end: int, schedule: Schedule, source: int, target: int
    ) -> tuple[int, Exchange | None]:
        """An exchange with the k of its neighborhood, or else the next k to try."""
        order, task, neighborhood = self._order, self._task, self._order[k]
        if callable(neighborhood):
            if task.expired():
                raise OutOfBudget
            self._tried[k] += 1
            for exchange in ask(neighborhood, schedule, source, target):
                self._table[k, FIRED] += 1
                return k, exchange
            return k + 1, None
        if schedule.whole_makespan - schedule.whole_loads[target] < 2:  # not worth a call
            self._tried[k] += 1
            return k + 1, None
        self._load(schedule)
        k = _pick_jobs(task.times, self._table[:end], source, target, k, self._memory, task.meter)
        if k == end or callable(order[k]):
            return k, None
        per_job, jobs = self._memory[0], schedule.instance.whole.longest_first
        taken = jobs[per_job[TAKEN, : self._table.item(k, A)]].tolist()
        given = jobs[per_job[GIVEN, : self._table.item(k, B)]].tolist()
        return k, Exchange(source, target, tuple(taken), tuple(given))

    def _load(self, schedule: Schedule) -> None:
        if schedule is not self._loaded:
            self._memory[0][BEST] = self._task.assignment(schedule)
            _arrange(self._task.times, self._table, self._memory)
            self._loaded = schedule


@kernel
def _arrange(times: Ints, order: Ints, memory: Memory) -> None:
    search = lay_out(times, order, memory)
    arrange(search.schedule, search.best)


@kernel
def _descend(
    times: Ints,
    order: Ints,
    bound: int,
    least_loaded: bool,
    textbook: bool,
    memory: Memory,
    meter: Meter,
) -> bool:
    """Descend until a function would have to be asked. True if row BEST has a new schedule."""
    search = lay_out(times, order, memory)
    _compiled.descend(search, bound, least_loaded, textbook, meter)
    for job in range(len(times)):
        if search.schedule.machine_of[job] != search.best[job]:
            copy(search.schedule.machine_of, search.best)
            return True
    return False


@kernel
def _pick_jobs(
    times: Ints, order: Ints, source: int, target: int, first: int, memory: Memory, meter: Meter
) -> int:
    """`first_between` on one pair of machines. An exchange's jobs go to rows TAKEN and GIVEN."""
    search = lay_out(times, order, memory)
    mine, theirs = search.mine, search.theirs
    count = gather(search.schedule, source, search.copies, mine, meter)
    k = _compiled.first_between(search, source, count, target, first, meter)
    if k < len(order):
        for i in range(order[k, A]):
            mine.jobs[i] = mine.jobs[mine.pick[i]]
        for i in range(order[k, B]):
            theirs.jobs[i] = theirs.jobs[theirs.pick[i]]
    return k
