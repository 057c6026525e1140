"""Improved variable neighborhood search (Alharkan et al. 2018, doi:10.1155/2018/3586731).

`run` is the algorithm. To try an idea, copy this file to my_ivns.py, change any function, and give
`my_ivns.IVNS()` to `trace`, `Stepper`, `solve` or `race`. They then run your code. Given the
original, `solve` runs a compiled twin.
"""

import heapq
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ivnslib.bounds import whole_paper_bound
from ivnslib.loops import search_with
from ivnslib.neighborhoods import (
    SHAPES,
    Neighborhood,
    exchanges_between,
    machine_pairs,
    random_exchange,
)
from ivnslib.problem import Instance, Schedule
from ivnslib.random_numbers import Random
from ivnslib.search import Event, Outcome, Task
from ivnslib.settings import check_settings, checked_start, variant_name

ORDER_1 = ("move", "exchange1", "exchange2", "exchange3", "exchange4")
ORDER_2 = ("exchange3", "exchange1", "move", "exchange2", "exchange4")
ESCAPES = ("restart", "shake", "grow", "none", "random", "stay")
K_MAX = 5  # the growing shake has so many sizes


def lpt(instance: Instance) -> Schedule:
    """Longest processing time first: each job in turn goes to the least loaded machine."""
    assignment = [0] * len(instance)
    heap = [(0, machine) for machine in range(instance.useful_machines)]  # (load, machine)
    for job in instance.whole.longest_first:
        load, machine = heapq.heappop(heap)
        assignment[job] = machine
        heapq.heappush(heap, (load + instance.whole.times[job], machine))
    return Schedule(instance, assignment)


def assign_randomly(instance: Instance, random: Random) -> Schedule:
    return Schedule(instance, random.machine_for_each_job(instance))


def first_exchange(schedule: Schedule, order: Sequence[Neighborhood], targets: str) -> Event | None:
    """Make the first allowed exchange: by problem machine, other machine, then neighborhood."""
    for source, target in machine_pairs(schedule, schedule.instance.useful_machines, targets):
        for k, neighborhood in enumerate(order):
            for exchange in exchanges_between(schedule, source, target, neighborhood):
                return Event("exchange", schedule.apply(exchange), exchange, k)
    return None


def descend(
    schedule: Schedule, order: Sequence[Neighborhood], bound: int, targets: str
) -> Iterator[Event]:
    """Make exchanges, looking afresh after each, until the bound is met or none is allowed."""
    while schedule.whole_makespan > bound:
        event = first_exchange(schedule, order, targets)
        if event is None:
            return  # a local optimum of all the neighborhoods at once
        yield event
        schedule = event.schedule


def growing_shake(schedule: Schedule, k: int, random: Random) -> Schedule:
    """Pile 2k random jobs on a problem machine, so that the descent must deal its jobs out anew."""
    jobs, assignment = schedule.instance.whole.longest_first, schedule.machine_of.copy()
    machine = schedule.problem_machines[0]
    for _ in range(2 * k):
        assignment[jobs[random.below(len(jobs))]] = machine
    return Schedule(schedule.instance, assignment)


def cost(schedule: Schedule, grows: bool) -> tuple[int, int]:
    """The makespan. With a growing shake, the count of problem machines breaks a tie."""
    return schedule.whole_makespan, len(schedule.problem_machines) if grows else 0


def run(
    variant: "IVNS",
    instance: Instance,
    max_iterations: int,
    random: Random,
    descend: Callable[..., Iterator[Event]] = descend,
) -> Iterator[Event]:
    """The steps of section 3.3. Yields all that happens; the last event has the best schedule.

    >>> for event in run(IVNS(), Instance([3, 3, 2, 2, 2], 2), 100, Random(seed=0)):
    ...     print(event.kind, event.schedule.loads)
    start (7, 5)
    exchange (6, 6)
    stop (6, 6)
    """
    order, escape = variant.order, variant.escape
    if escape == "restart":  # restarting from a fixed schedule would repeat the same descent
        escape = "random" if variant.start == "random" else "none"
    elif escape == "grow":
        escape = growing_shake
    grows = callable(escape)

    # Step 1: the first schedule.
    if isinstance(variant.start, Schedule):
        schedule = checked_start(variant.start, instance)
    elif variant.start == "lpt":
        schedule = lpt(instance)
    else:
        schedule = assign_randomly(instance, random)
    yield Event("start", schedule)

    # Step 2: the lower bound.
    bound = whole_paper_bound(instance)

    # Step 3: descend, keep the best, and escape from the local optimum. That is one iteration.
    best = schedule
    for iteration in range(1, max_iterations + 1):
        for event in descend(schedule, order, bound, variant.targets):
            yield event
            schedule = event.schedule

        if iteration == 1 or cost(schedule, grows) < cost(best, grows):
            best, failures = schedule, 0
        else:
            failures += 1  # each one makes the next shake another, or a larger one
            if (grows or escape == "shake") and cost(schedule, grows) == cost(best, grows):
                best = schedule  # so that shaking can drift over ties
        if best.whole_makespan == bound or iteration == max_iterations or escape == "none":
            break

        if escape == "random":
            schedule = assign_randomly(instance, random)
            yield Event("restart", schedule)
        elif escape == "stay":
            yield Event("stay", schedule)
        else:
            if schedule is not best:
                yield Event("revert", best)
            if callable(escape):
                schedule = escape(best, failures % K_MAX + 1, random)
                yield Event("shake", schedule)
            else:
                k = failures % len(order)
                exchange = random_exchange(best, order[k], random)
                schedule = best.apply(exchange)
                yield Event("shake", schedule, exchange, k)

    # Step 4: the best schedule found.
    yield Event("stop", best)


@dataclass(frozen=True)
class IVNS:
    """The settings of a search: descend through `order`; at a local optimum, `escape` and go on.

    `start` is "lpt", "random" or a Schedule. `targets` is the sequence in which a problem machine
    tries the others: by "number", or the "least_loaded" first. One descent is one iteration, and
    there are 100 at most, as in the paper, unless the caller sets a budget. The escapes:

    - "restart": from the variant's own start, so only a random start descends more than once;
    - "random": restart from a random schedule, whatever the start was;
    - "shake": make one random exchange in the best schedule, even a harmful one;
    - "grow": `growing_shake` the best schedule, with a larger k after each failure;
    - your own function `(schedule, k, random)`, which takes the place of `growing_shake`;
    - "stay": look again, in vain, as the paper's steps literally do;
    - "none": stop.

    >>> IVNS(order=("exchange3", "move"), start="random", escape="shake").name
    'IVNS(exchange3>move, random, shake)'
    """

    order: Sequence[Neighborhood] = ORDER_1
    start: str | Schedule = "lpt"
    escape: str | Callable[[Schedule, int, Random], Schedule] = "restart"
    targets: str = "number"

    def __post_init__(self) -> None:
        check_settings(self, SHAPES, ESCAPES)

    @cached_property
    def name(self) -> str:
        """The variant's own name, if it has one, or else its settings."""
        return variant_name(self, VARIANTS | {"GVNS": GVNS})

    def events(
        self,
        instance: Instance,
        max_iterations: int,
        random: Random,
        descend: Callable[..., Iterator[Event]] = descend,  # the library may pass a faster one
    ) -> Iterator[Event]:
        """What `trace` calls. A subclass that replaces it is run like a changed copy."""
        return run(self, instance, max_iterations, random, descend)

    def search(self, task: Task) -> Outcome:
        """What `solve` calls."""
        return search_with(self, task)


#: H starts from the heuristic LPT, R at random. HIVNS and RIVNS are those of Chen and Li (2012).
VARIANTS = {
    "HIVNS": IVNS(ORDER_1[:4], "lpt"),
    "RIVNS": IVNS(ORDER_1[:4], "random"),
    "HIVNS1": IVNS(ORDER_1, "lpt"),
    "RIVNS1": IVNS(ORDER_1, "random"),
    "HIVNS2": IVNS(ORDER_2, "lpt"),
    "RIVNS2": IVNS(ORDER_2, "random"),
}

#: General VNS. It is not the paper's, but the best that we have made of the paper's parts.
GVNS = IVNS(ORDER_1, "lpt", "grow", "least_loaded")
