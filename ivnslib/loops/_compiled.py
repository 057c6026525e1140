"""The compiled twin of `ivnslib/ivns.py`: the same functions, in the same order. Read that first.

Where the plain one makes a new Schedule and yields it, this one changes one in place. Since
`accept` takes nothing worse, the current schedule is the best one, and only that is kept.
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
    list_once,
    random_exchange,
)
from ivnslib.loops._ranking import scan_limits, sort_after_exchange, sort_by_load
from ivnslib.neighborhoods import Neighborhood, shape_of

STARTS = "given", "lpt", "random"
ESCAPES = "none", "random", "shake", "stay", "grow"
_GIVEN, _LPT = range(2)
_NONE, _RANDOM, _SHAKE, _STAY, _GROW = range(5)
_K_MAX = 5

A, B, TRIED, FIRED = range(4)  # the columns of `order`; a = 0 marks a user's function
BEST, TAKEN, GIVEN = 0, 3, 6  # rows of `per_job`
MACHINES, HEAP, LISTED = 3, 4, 6  # rows of `per_machine`

Memory = tuple[Ints, Ints, Ints]  # per_job, per_machine, and an index of sums


class Search(NamedTuple):
    schedule: MutableSchedule
    best: Ints  # the best assignment so far
    machines: Ints  # in the sequence in which they are tried
    heap: Ints  # for `lpt`
    listed: Ints  # for `list_once`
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
    per_job, per_machine = np.empty((9, jobs), np.int64), np.empty((9, machines), np.int64)
    return per_job, per_machine, np.empty((index_rows, 2), np.int64)


@kernel_part
def lay_out(times: Ints, order: Ints, memory: Memory) -> Search:
    per_job, per_machine, sums = memory
    schedule = MutableSchedule(
        times, per_job[1], per_job[2], per_machine[0], per_machine[1], per_machine[2]
    )
    machines, heap, listed = per_machine[MACHINES], per_machine[HEAP:LISTED], per_machine[LISTED:]
    mine = Side(per_job[TAKEN], per_job[TAKEN + 1], per_job[TAKEN + 2])
    theirs = Side(per_job[GIVEN], per_job[GIVEN + 1], per_job[GIVEN + 2])
    copies = 1
    for k in range(len(order)):
        copies = max(copies, order[k, A], order[k, B])
    return Search(
        schedule, per_job[BEST], machines, heap, listed, mine, theirs, sums, order, copies
    )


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
def start(search: Search, kind: int, meter: Meter) -> None:
    if kind == _GIVEN:
        arrange(search.schedule, search.best)
    elif kind == _LPT:
        lpt(search, meter)
    else:
        assign_randomly(search.schedule, meter)


@kernel_part
def first_exchange(search: Search, makespan: int, least_loaded: bool, meter: Meter) -> bool:
    """Make the first allowed exchange: by problem machine, other machine, then neighborhood."""
    schedule, order, machines = search.schedule, search.order, search.machines
    loads = schedule.loads
    first, highest = scan_limits(machines, loads, makespan, least_loaded, meter)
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
def first_by_neighborhood(search: Search, makespan: int, least_loaded: bool, meter: Meter) -> bool:
    """The loops the other way round. A machine's jobs are listed once at most, and when needed."""
    schedule, order, machines = search.schedule, search.order, search.machines
    loads, pool, listed, copies = schedule.loads, search.mine, search.listed, search.copies
    first, highest = scan_limits(machines, loads, makespan, least_loaded, meter)
    scan, used = meter.work, 0  # the work so far tells this scan from all earlier ones
    for k in range(len(order)):
        a, b = order[k, A], order[k, B]
        if a == 0:
            return False
        taken, given = search.mine.pick[:a], search.theirs.pick[:b]
        for high in range(first, len(machines)):
            source: Any = np.uint64(machines[high])
            if loads[source] < makespan:
                continue
            mine, used = list_once(schedule, source, copies, pool, listed, scan, used, meter)
            for low in range(len(machines)):
                target: Any = np.uint64(machines[low])
                if spend(meter, 1):
                    return False
                if loads[target] > highest:
                    break
                if loads[target] == makespan:
                    continue
                order[k, TRIED] += 1
                difference, theirs = makespan - loads[target], mine  # a move reads none of theirs
                if difference < 2 or a > len(mine.times):
                    continue
                if b > 0:
                    theirs, used = list_once(
                        schedule, target, copies, pool, listed, scan, used, meter
                    )
                if b <= len(theirs.times) and find_exchange(
                    mine.times, theirs.times, taken, given, difference, search.sums, meter
                ):
                    order[k, FIRED] += 1
                    theirs = Side(theirs.jobs, theirs.times, search.theirs.pick)
                    apply(schedule, source, target, mine, a, theirs, b)
                    if least_loaded:
                        sort_after_exchange(machines, loads, low, high, meter)
                    return True
    return False


@kernel_part
def descend(search: Search, bound: int, least_loaded: bool, textbook: bool, meter: Meter) -> int:
    """Make exchanges until the bound is met or none is allowed. Gives the makespan."""
    loads, machines = search.schedule.loads, search.machines
    makespan = int(loads[busiest(loads)])
    if least_loaded and makespan > bound:
        sort_by_load(machines, loads, meter)
    while makespan > bound:
        if spend(meter, 1 if least_loaded else len(loads)):  # for finding the makespan
            break
        if textbook:
            found = first_by_neighborhood(search, makespan, least_loaded, meter)
        else:
            found = first_exchange(search, makespan, least_loaded, meter)
        if not found:
            break
        makespan = int(loads[machines[-1] if least_loaded else busiest(loads)])
    return makespan


@kernel_part
def cost(schedule: MutableSchedule, makespan: int, grows: bool) -> tuple[int, int]:
    problem_machines = 0
    if grows:
        for load in schedule.loads:
            problem_machines += load == makespan
    return makespan, problem_machines


@kernel_part
def accept(escape_kind: int, new: tuple[int, int], current: tuple[int, int]) -> bool:
    return new < current or (new == current and escape_kind in (_GROW, _SHAKE))


@kernel_part
def growing_shake(schedule: MutableSchedule, k: int, meter: Meter) -> None:
    machine = busiest(schedule.loads)
    for _ in range(2 * k):
        move(schedule, below(meter, len(schedule.times)), machine)
    meter.work += 2 * k


@kernel_part
def shake(search: Search, kind: int, failures: int, meter: Meter) -> None:
    if kind == _SHAKE:
        k = failures % len(search.order)
        a, b = search.order[k, A], search.order[k, B]
        random_exchange(search.schedule, a, b, search.mine, search.theirs, meter)
    else:
        growing_shake(search.schedule, failures % _K_MAX + 1, meter)


@kernel_part
def escape(search: Search, kind: int, accepted: bool, failures: int, meter: Meter) -> None:
    if kind == _RANDOM:
        assign_randomly(search.schedule, meter)
    elif kind != _STAY:
        if not accepted:
            arrange(search.schedule, search.best)
        shake(search, kind, failures, meter)


@kernel
def run(
    times: Ints,
    order: Ints,
    start_kind: int,
    escape_kind: int,
    least_loaded: bool,
    textbook: bool,
    bound: int,
    max_iterations: int,
    memory: Memory,
    meter: Meter,
) -> int:
    """Gives the iterations. Row BEST of the memory brings a given start, and takes the result."""
    search = lay_out(times, order, memory)
    for machine in range(len(search.machines)):
        search.machines[machine], search.listed[0, machine] = machine, -1
    start(search, start_kind, meter)

    best, failures, iteration = (0, 0), 0, 0
    for iteration in range(1, max_iterations + 1):
        makespan = descend(search, bound, least_loaded, textbook, meter)
        reached = cost(search.schedule, makespan, escape_kind == _GROW)

        failures = 0 if iteration == 1 or reached < best else failures + 1
        accepted = iteration == 1 or accept(escape_kind, reached, best)
        if accepted:
            best = reached
            copy(search.schedule.machine_of, search.best)

        if best[0] == bound or iteration == max_iterations or escape_kind == _NONE:
            break
        if spend(meter, 1 if escape_kind == _STAY else len(times)):
            break
        escape(search, escape_kind, accepted, failures, meter)
    return iteration
