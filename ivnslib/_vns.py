"""The compiled search loop of IVNS.

It moves one event at a time and keeps its place in a record, so Python can pause it: to show a
step, or to ask a neighborhood that the user wrote. Traced or not, it is this same loop.
"""

from typing import NamedTuple

import numpy as np

from ivnslib._compiled import Record, kernel, kernel_part, record_type
from ivnslib._exchange import Side, find_exchange, gather
from ivnslib._meter import spend
from ivnslib._shop import (
    Shop,
    arrange,
    assign_randomly,
    busiest,
    copy,
    move,
    random_job,
    random_other,
)
from ivnslib._units import Ints

# Events. QUESTION pauses for a user's neighborhood, whose answer is EXCHANGE or NOTHING.
BEGIN, START, EXCHANGE, RESTART, REVERT, SHAKE, STOP, QUESTION, NOTHING = range(9)

PLACE = record_type(
    **dict.fromkeys(("bound", "escape", "max_iterations", "copies"), np.int64),  # the settings
    **dict.fromkeys(("event", "iterations", "best", "shake_k"), np.int64),
    **dict.fromkeys(("source", "target", "k", "answer"), np.int64),  # where the scan stands
    **dict.fromkeys(("taken", "given"), np.int64),  # how many jobs the last exchange moved
)


class Search(NamedTuple):
    shop: Shop
    best: Ints  # the best assignment so far; at first, the start
    shapes: Ints  # a row (a, b) for each neighborhood in order; a = 0 marks a user's function
    tally: Ints  # a row (tried, fired) for each
    mine: Side
    theirs: Side
    sums: Ints  # the index that `find_exchange` builds


@kernel
def run(search: Search, at: Record, meter: Record, pause: bool) -> int:
    """Go on to the end, to a question, or with `pause` to the next event. Gives that event."""
    while True:
        if at.event == BEGIN:
            at.event = START
        elif at.event == REVERT:
            at.event = SHAKE
        elif at.event == QUESTION and at.answer == EXCHANGE:
            at.event = EXCHANGE
        else:
            at.event = _descend(search, at, meter)
            if at.event == NOTHING:
                at.event = _escape(search, at, meter)
        _carry_out(search, at, meter)
        if pause or at.event == STOP or at.event == QUESTION:
            return at.event


@kernel_part
def _carry_out(search: Search, at: Record, meter: Record) -> None:
    """Change the schedule as the event says."""
    shop = search.shop
    if at.event == RESTART:
        assign_randomly(shop.machine_of, len(shop.loads), meter)
    if at.event == START or at.event == RESTART or at.event == REVERT:
        arrange(shop, shop.machine_of if at.event == RESTART else search.best)
    if at.event == SHAKE:
        _shake(search, at, meter)
    if at.event == EXCHANGE or at.event == SHAKE:
        search.tally[at.k, 1] += at.event == EXCHANGE
        for i in range(at.taken):
            move(shop, search.mine.jobs[search.mine.pick[i]], at.target)
        for i in range(at.given):
            move(shop, search.theirs.jobs[search.theirs.pick[i]], at.source)


@kernel_part
def _descend(search: Search, at: Record, meter: Record) -> int:
    """For each problem machine, for each other machine, for each neighborhood: find an exchange."""
    shop, loads, mine, theirs = search.shop, search.shop.loads, search.mine, search.theirs
    makespan = loads[busiest(loads)]
    if makespan == at.bound or spend(meter, len(loads)):
        return NOTHING
    # The scan begins again after every exchange, but goes on after a fruitless question.
    source0, target0, k0 = (at.source, at.target, at.k + 1) if at.event == QUESTION else (0, 0, 0)
    for source in range(source0, len(loads)):
        if loads[source] < makespan:
            continue
        my_times = mine.times[: gather(shop, source, at.copies, mine, meter)]
        for target in range(target0, len(loads)):
            gap = makespan - loads[target]
            if spend(meter, 1):
                return NOTHING
            if gap == 0:
                continue
            count = gather(shop, target, at.copies, theirs, meter) if gap > 1 else -1
            for k in range(k0, len(search.shapes)):
                a, b = search.shapes[k, 0], search.shapes[k, 1]
                at.source, at.target, at.k, at.taken, at.given = source, target, k, a, b
                search.tally[k, 0] += 1
                if a == 0:
                    return QUESTION
                if a > len(my_times) or b > count:  # too few jobs, or no d with 0 < d < gap
                    continue
                their_times, taken, given = theirs.times[:count], mine.pick[:a], theirs.pick[:b]
                if find_exchange(my_times, their_times, taken, given, gap, search.sums, meter):
                    return EXCHANGE
            k0 = 0
        target0 = 0
    return NOTHING


@kernel_part
def _escape(search: Search, at: Record, meter: Record) -> int:
    """A descent is over: keep its schedule if it is good, and decide what comes next."""
    shop = search.shop
    makespan = shop.loads[busiest(shop.loads)]
    at.iterations += 1
    better = at.iterations == 1 or makespan < at.best
    at.shake_k = 0 if better else (at.shake_k + 1) % len(search.shapes)
    if better or (makespan == at.best and at.escape == SHAKE):  # shaking drifts over ties
        at.best = makespan
        copy(shop.machine_of, search.best)
    done = at.best == at.bound or at.iterations == at.max_iterations or at.escape == STOP
    if done or spend(meter, len(shop.times)):
        return STOP
    return REVERT if at.escape == SHAKE and makespan > at.best else at.escape


@kernel_part
def _shake(search: Search, at: Record, meter: Record) -> None:
    """Draw one exchange at random from the k-th neighborhood, allowed or not."""
    shop = search.shop
    at.k, at.source = at.shake_k, busiest(shop.loads)
    at.target = random_other(len(shop.loads), at.source, meter)
    a, b = search.shapes[at.k, 0], search.shapes[at.k, 1]
    if a == 0:  # a user's function cannot be drawn from, so a swap stands in
        a = b = 1
    at.taken = _draw(shop, at.source, a, search.mine, meter)
    at.given = _draw(shop, at.target, b, search.theirs, meter)


@kernel_part
def _draw(shop: Shop, machine: int, wanted: int, side: Side, meter: Record) -> int:
    """Pick different jobs of a machine at random, as many as wanted or as it has."""
    count = 0
    while count < min(wanted, shop.counts[machine]):
        side.jobs[count], side.pick[count] = random_job(shop, machine, meter), count
        fresh = True
        for i in range(count):
            fresh &= side.jobs[i] != side.jobs[count]
        count += fresh
    return count
