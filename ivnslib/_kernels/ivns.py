"""The compiled twin of `ivnslib/ivns.py`: the same functions, in the same order. Read that first.

Where the plain one makes a new Schedule and yields it, this one changes a MutableSchedule in place.
"""

from typing import NamedTuple

import numpy as np

from ivnslib._kernels import schedule as schedules
from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._kernels.neighborhoods import Side, apply, find_exchange, gather, random_exchange
from ivnslib._kernels.schedule import MutableSchedule, arrange, busiest, copy
from ivnslib._units import Ints

STARTS = "given", "lpt", "random"
ESCAPES = "none", "restart", "random", "shake", "stay"
_GIVEN, _LPT, _RANDOM_START = range(3)
_NONE, _RESTART, _RANDOM, _SHAKE, _STAY = range(5)

A, B, TRIED, FIRED = range(4)  # the columns of `order`; a = 0 marks a user's function
NOTHING = -1  # in place of a neighborhood's k
BEST, TAKEN, GIVEN = 0, 3, 6  # rows of `per_job`


class Search(NamedTuple):
    schedule: MutableSchedule
    best: Ints  # the best assignment so far
    mine: Side
    theirs: Side
    sums: Ints  # an index for `find_exchange`
    order: Ints  # a row for each neighborhood
    copies: int  # the most jobs that an exchange needs of one machine


def new_memory(jobs: int, machines: int) -> tuple[Ints, Ints, Ints]:
    """All that a search needs, in few arrays, since each one adds to the cost of a call."""
    index_rows = min(2 * (jobs // machines + 4) ** 2, 2**20)  # too few cost time, nothing else
    per_job, per_machine = np.empty((9, jobs), np.int64), np.empty((3, machines), np.int64)
    return per_job, per_machine, np.empty((index_rows, 2), np.int64)


@kernel_part
def _lay_out(times: Ints, order: Ints, memory: tuple[Ints, Ints, Ints]) -> Search:
    per_job, per_machine, index = memory
    schedule = MutableSchedule(
        times, per_job[1], per_job[2], per_machine[0], per_machine[1], per_machine[2]
    )
    mine = Side(per_job[TAKEN], per_job[TAKEN + 1], per_job[TAKEN + 2])
    theirs = Side(per_job[GIVEN], per_job[GIVEN + 1], per_job[GIVEN + 2])
    copies = 1
    for k in range(len(order)):
        copies = max(copies, order[k, A], order[k, B])
    return Search(schedule, per_job[BEST], mine, theirs, index, order, copies)


@kernel_part
def lpt(schedule: MutableSchedule, meter: Meter) -> None:
    for machine in range(len(schedule.loads)):
        schedule.loads[machine], schedule.counts[machine] = 0, machine  # borrowed for the heap
    schedules.assign_by_lpt(
        schedule.times, schedule.machine_of, schedule.loads, schedule.counts, meter
    )
    arrange(schedule, schedule.machine_of)


@kernel_part
def assign_randomly(schedule: MutableSchedule, meter: Meter) -> None:
    schedules.assign_randomly(schedule.machine_of, len(schedule.loads), meter)
    arrange(schedule, schedule.machine_of)


@kernel_part
def first_exchange(search: Search, makespan: int, meter: Meter) -> bool:
    """Make the first allowed exchange: by problem machine, other machine, then neighborhood."""
    schedule, order = search.schedule, search.order
    for source in range(len(schedule.loads)):
        if schedule.loads[source] < makespan:
            continue
        count = gather(schedule, source, search.copies, search.mine, meter)
        for target in range(len(schedule.loads)):
            if spend(meter, 1):
                return False
            if schedule.loads[target] == makespan:
                continue
            k = _first_between(search, source, count, target, 0, meter)
            if k == len(order):
                continue
            if order[k, A] == 0:
                return False  # only the plain search can ask a user's function
            apply(schedule, source, target, search.mine, order[k, A], search.theirs, order[k, B])
            return True
    return False


@kernel_part
def _first_between(
    search: Search, source: int, count: int, target: int, first: int, meter: Meter
) -> int:
    """From `first` on, the k of the first neighborhood that has an exchange or is a function.

    `search.mine` lists `count` jobs of the source. Gives len(order) if there is no such k.
    """
    schedule, order, mine, theirs = search.schedule, search.order, search.mine, search.theirs
    gap = schedule.loads[source] - schedule.loads[target]
    their_count = gather(schedule, target, search.copies, theirs, meter) if gap > 1 else 0
    for k in range(first, len(order)):
        a, b = order[k, A], order[k, B]
        if a == 0:
            return k
        order[k, TRIED] += 1
        if gap < 2 or a > count or b > their_count:
            continue
        my_times, their_times = mine.times[:count], theirs.times[:their_count]
        taken, given = mine.pick[:a], theirs.pick[:b]
        if find_exchange(my_times, their_times, taken, given, gap, search.sums, meter):
            order[k, FIRED] += 1
            return k
    return len(order)


@kernel_part
def descend(search: Search, bound: int, meter: Meter) -> int:
    """Make exchanges until the bound is met or none is allowed. Gives the makespan."""
    loads = search.schedule.loads
    while True:
        makespan = int(loads[busiest(loads)])
        if makespan == bound or spend(meter, len(loads)):
            return makespan
        if not first_exchange(search, makespan, meter):
            return makespan


@kernel
def run(
    times: Ints,
    order: Ints,
    start: int,
    escape: int,
    bound: int,
    max_iterations: int,
    memory: tuple[Ints, Ints, Ints],
    meter: Meter,
) -> int:
    """Gives the iterations. Row BEST of the memory brings a given start, and takes the result."""
    search = _lay_out(times, order, memory)
    schedule = search.schedule
    if escape == _RESTART:
        escape = _RANDOM if start == _RANDOM_START else _NONE

    if start == _GIVEN:
        arrange(schedule, search.best)
    elif start == _LPT:
        lpt(schedule, meter)
    else:
        assign_randomly(schedule, meter)

    best = shake_k = iteration = 0
    for iteration in range(1, max_iterations + 1):
        makespan = descend(search, bound, meter)

        if iteration == 1 or makespan < best:
            best = makespan
            copy(schedule.machine_of, search.best)
            shake_k = 0
        else:
            shake_k = (shake_k + 1) % len(order)
            if escape == _SHAKE and makespan == best:
                copy(schedule.machine_of, search.best)
        if best == bound or iteration == max_iterations or escape == _NONE:
            break
        if spend(meter, 1 if escape == _STAY else len(times)):
            break

        if escape == _RANDOM:
            assign_randomly(schedule, meter)
        elif escape == _SHAKE:
            if makespan > best:
                arrange(schedule, search.best)
            a, b = order[shake_k, A], order[shake_k, B]
            random_exchange(schedule, a, b, search.mine, search.theirs, meter)
    return iteration


# The plain search has this one do the built-in neighborhoods of an order that has functions too.


@kernel
def assist(
    times: Ints,
    order: Ints,
    bound: int,
    source: int,
    target: int,
    first: int,
    memory: tuple[Ints, Ints, Ints],
    meter: Meter,
) -> int:
    """With a source, `_first_between` on the schedule as it stands; its jobs go to TAKEN and GIVEN.

    With none, take the schedule in row BEST, and if the bound lets it, descend until a function
    would have to be asked. Either way, NOTHING means that no exchange was found.
    """
    search = _lay_out(times, order, memory)
    schedule, mine, theirs = search.schedule, search.mine, search.theirs
    if source == NOTHING:
        arrange(schedule, search.best)
        descend(search, bound, meter)
        for job in range(len(times)):
            if schedule.machine_of[job] != search.best[job]:
                copy(schedule.machine_of, search.best)
                return 0
        return NOTHING
    count = gather(schedule, source, search.copies, mine, meter)
    k = _first_between(search, source, count, target, first, meter)
    if k == len(order) or order[k, A] == 0:
        return NOTHING
    for i in range(order[k, A]):
        mine.jobs[i] = mine.jobs[mine.pick[i]]
    for i in range(order[k, B]):
        theirs.jobs[i] = theirs.jobs[theirs.pick[i]]
    return k
