"""The compiled twin of `ivnslib/ivns.py`: the same functions, in the same order. Read that first.

Where the plain one makes a new Schedule and yields it, this one changes one in place.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ivnslib._kernels import schedule as schedules
from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, below, spend
from ivnslib._kernels.schedule import MutableSchedule, arrange, busiest, copy, move
from ivnslib._units import Ints
from ivnslib.loops._compiled_neighborhoods import (
    Side,
    apply,
    find_exchange,
    gather,
    random_exchange,
)
from ivnslib.loops._ranking import sort_after_exchange, sort_by_load
from ivnslib.neighborhoods import Neighborhood, shape_of

STARTS = "given", "lpt", "random"
ESCAPES = "none", "restart", "random", "shake", "stay", "grow"
_GIVEN, _LPT, _RANDOM_START = range(3)
_NONE, _RESTART, _RANDOM, _SHAKE, _STAY, _GROW = range(6)
_K_MAX = 5

A, B, TRIED, FIRED = range(4)  # the columns of `order`; a = 0 marks a user's function
BEST, TAKEN, GIVEN = 0, 3, 6  # rows of `per_job`
MACHINES = 3  # a row of `per_machine`

Memory = tuple[Ints, Ints, Ints]  # per_job, per_machine, and an index of sums


class Search(NamedTuple):
    schedule: MutableSchedule
    best: Ints  # the best assignment so far
    machines: Ints  # in the sequence in which they are tried
    heap: Ints  # for `lpt`
    mine: Side
    theirs: Side
    sums: Ints  # an index for `find_exchange`
    order: Ints  # a row for each neighborhood
    copies: int  # the most jobs that an exchange needs of one machine


def order_table(order: Sequence[Neighborhood]) -> Ints:
    """An order as the kernels take it."""
    table = np.zeros((len(order), 4), np.int64)
    for k, neighborhood in enumerate(order):
        if not callable(neighborhood):
            table[k, A], table[k, B] = shape_of(neighborhood)
    return table


def tallies(order: Ints, names: Sequence[str]) -> dict[str, dict[str, int]]:
    """How often each neighborhood was tried on a pair of machines, and found an exchange."""
    tried, fired, rows = {}, {}, order.tolist()
    for k, name in enumerate(names):
        _, _, tried[name], fired[name] = rows[k]
    return {"tried": tried, "fired": fired}


def new_memory(jobs: int, machines: int) -> Memory:
    """All that a search needs, in few arrays, since each one adds to the cost of a call."""
    index_rows = min(2 * (jobs // machines + 4) ** 2, 2**20)  # too few cost time, nothing else
    per_job, per_machine = np.empty((9, jobs), np.int64), np.empty((6, machines), np.int64)
    return per_job, per_machine, np.empty((index_rows, 2), np.int64)


@kernel_part
def lay_out(times: Ints, order: Ints, memory: Memory) -> Search:
    per_job, per_machine, sums = memory
    schedule = MutableSchedule(
        times, per_job[1], per_job[2], per_machine[0], per_machine[1], per_machine[2]
    )
    machines, heap = per_machine[MACHINES], per_machine[MACHINES + 1 :]
    mine = Side(per_job[TAKEN], per_job[TAKEN + 1], per_job[TAKEN + 2])
    theirs = Side(per_job[GIVEN], per_job[GIVEN + 1], per_job[GIVEN + 2])
    copies = 1
    for k in range(len(order)):
        copies = max(copies, order[k, A], order[k, B])
    return Search(schedule, per_job[BEST], machines, heap, mine, theirs, sums, order, copies)


@kernel_part
def lpt(search: Search, meter: Meter) -> None:
    schedule = search.schedule
    schedules.assign_by_lpt(schedule.times, schedule.machine_of, search.heap, meter)
    arrange(schedule, schedule.machine_of)


@kernel_part
def assign_randomly(schedule: MutableSchedule, meter: Meter) -> None:
    schedules.assign_randomly(schedule.machine_of, len(schedule.loads), meter)
    arrange(schedule, schedule.machine_of)


@kernel_part
def first_exchange(search: Search, makespan: int, least_loaded: bool, meter: Meter) -> bool:
    """Make the first allowed exchange: by problem machine, other machine, then neighborhood."""
    schedule, order, machines = search.schedule, search.order, search.machines
    loads, first, highest = schedule.loads, 0, makespan
    if least_loaded:  # then the problem machines stand together at the end
        first, highest = len(machines) - 1, makespan - 2  # a fuller target has no room
        while first > 0 and loads[machines[first - 1]] == makespan:
            first -= 1
        meter.work += len(machines) - first

    for high in range(first, len(machines)):
        source: Any = np.uint64(machines[high])  # unsigned, so no test for a negative index
        if loads[source] < makespan:
            continue
        count = gather(schedule, source, search.copies, search.mine, meter)
        for low in range(len(machines)):
            target: Any = np.uint64(machines[low])
            if spend(meter, 1):
                return False
            if loads[target] > highest:
                break
            if loads[target] == makespan:
                continue
            k = first_between(search, source, count, target, 0, meter)
            if k == len(order):
                continue
            if order[k, A] == 0:
                return False  # only the plain search can ask a user's function
            apply(schedule, source, target, search.mine, order[k, A], search.theirs, order[k, B])
            if least_loaded:
                sort_after_exchange(machines, loads, low, high, meter)
            return True
    return False


@kernel_part
def first_between(
    search: Search, source: int, count: int, target: int, first: int, meter: Meter
) -> int:
    """From `first` on, the k of the first neighborhood that has an exchange or is a function.

    `search.mine` lists `count` jobs of the source. Gives len(order) if there is no such k.
    """
    schedule, order, mine, theirs = search.schedule, search.order, search.mine, search.theirs
    difference = schedule.loads[source] - schedule.loads[target]
    their_count = gather(schedule, target, search.copies, theirs, meter) if difference > 1 else 0
    for k in range(first, len(order)):
        a, b = order[k, A], order[k, B]
        if a == 0:
            return k
        order[k, TRIED] += 1
        if difference < 2 or a > count or b > their_count:
            continue
        my_times, their_times = mine.times[:count], theirs.times[:their_count]
        taken, given = mine.pick[:a], theirs.pick[:b]
        if find_exchange(my_times, their_times, taken, given, difference, search.sums, meter):
            order[k, FIRED] += 1
            return k
    return len(order)


@kernel_part
def descend(search: Search, bound: int, least_loaded: bool, meter: Meter) -> int:
    """Make exchanges until the bound is met or none is allowed. Gives the makespan."""
    loads, machines = search.schedule.loads, search.machines
    makespan = int(loads[busiest(loads)])
    if least_loaded and makespan > bound:
        sort_by_load(machines, loads, meter)
    while makespan > bound:
        if spend(meter, 1 if least_loaded else len(loads)):  # for finding the makespan
            break
        if not first_exchange(search, makespan, least_loaded, meter):
            break
        makespan = int(loads[machines[-1] if least_loaded else busiest(loads)])
    return makespan


@kernel_part
def growing_shake(schedule: MutableSchedule, k: int, meter: Meter) -> None:
    machine = busiest(schedule.loads)
    for _ in range(2 * k):
        move(schedule, below(meter, len(schedule.times)), machine)
    meter.work += 2 * k


@kernel_part
def cost(schedule: MutableSchedule, makespan: int, grows: bool) -> tuple[int, int]:
    problem_machines = 0
    if grows:
        for load in schedule.loads:
            problem_machines += load == makespan
    return makespan, problem_machines


@kernel
def run(
    times: Ints,
    order: Ints,
    start: int,
    escape: int,
    least_loaded: bool,
    bound: int,
    max_iterations: int,
    memory: Memory,
    meter: Meter,
) -> int:
    """Gives the iterations. Row BEST of the memory brings a given start, and takes the result."""
    search = lay_out(times, order, memory)
    schedule = search.schedule
    for machine in range(len(search.machines)):
        search.machines[machine] = machine
    if escape == _RESTART:
        escape = _RANDOM if start == _RANDOM_START else _NONE
    grows = escape == _GROW

    if start == _GIVEN:
        arrange(schedule, search.best)
    elif start == _LPT:
        lpt(search, meter)
    else:
        assign_randomly(schedule, meter)

    best, failures, iteration = (0, 0), 0, 0
    for iteration in range(1, max_iterations + 1):
        reached = cost(schedule, descend(search, bound, least_loaded, meter), grows)

        if iteration == 1 or reached < best:
            best, failures = reached, 0
            copy(schedule.machine_of, search.best)
        else:
            failures += 1
            if (grows or escape == _SHAKE) and reached == best:
                copy(schedule.machine_of, search.best)
        if best[0] == bound or iteration == max_iterations or escape == _NONE:
            break
        if spend(meter, 1 if escape == _STAY else len(times)):
            break

        if escape == _RANDOM:
            assign_randomly(schedule, meter)
        elif escape != _STAY:
            if reached != best:
                arrange(schedule, search.best)
            if grows:
                growing_shake(schedule, failures % _K_MAX + 1, meter)
            else:
                k = failures % len(order)
                random_exchange(
                    schedule, order[k, A], order[k, B], search.mine, search.theirs, meter
                )
    return iteration
