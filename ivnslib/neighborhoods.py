"""The paper's five neighborhoods, which are one rule with five shapes (section 3.2).

The paper calls a machine whose load is the makespan a *problem machine*. Take `a` jobs from one,
the source, and give `b` jobs back from another machine, the target. With d = time taken - time
given, the exchange is allowed when d is above 0 and below the difference of the two loads. Both
machines then end earlier than the source did.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from itertools import combinations

from ivnslib.problem import Exchange, Schedule
from ivnslib.random_numbers import Random
from ivnslib.settings import Function, ask, checked_neighborhood

#: The (a, b) of each of the paper's neighborhoods.
SHAPES = {
    "move": (1, 0),
    "exchange1": (1, 1),
    "exchange2": (2, 1),
    "exchange3": (2, 2),
    "exchange4": (1, 2),
}

#: A name, a pair (a, b), or your own `function(schedule, source, target)` that returns the jobs
#: (taken, given) to exchange, or None.
Neighborhood = str | tuple[int, int] | Function


def shape_of(neighborhood: Neighborhood) -> tuple[int, int]:
    """The (a, b) of a neighborhood. A function has none, so a swap stands in for it."""
    if callable(neighborhood):
        return SHAPES["exchange1"]
    if isinstance(neighborhood, str):
        return SHAPES[neighborhood]
    return neighborhood


def name_of_shape(shape: tuple[int, int]) -> str:
    """The paper's name for an (a, b), or else the pair as text."""
    for name, known in SHAPES.items():
        if known == shape:
            return name
    return str(shape)


def exchanges_between(
    schedule: Schedule, source: int, target: int, neighborhood: Neighborhood
) -> Iterator[Exchange]:
    """The allowed exchanges of one neighborhood between two machines, longest jobs first."""
    if callable(neighborhood):
        yield from ask(neighborhood, schedule, source, target)
        return
    a, b = shape_of(neighborhood)
    times = schedule.instance.whole.times
    difference = schedule.whole_loads[source] - schedule.whole_loads[target]
    if difference < 2:  # no whole number d has 0 < d < difference
        return

    offers = {}  # each set of jobs that the target could give back, with its time
    for given in combinations(schedule.jobs_on(target), b):
        offers[given] = sum(times[job] for job in given)
    offered_times = sorted(offers.values())

    for taken in combinations(schedule.jobs_on(source), a):
        time_taken = sum(times[job] for job in taken)
        if not _any_between(offered_times, time_taken - difference, time_taken):
            continue  # only a shortcut: the loop below would find nothing
        for given, time_given in offers.items():
            d = time_taken - time_given
            if 0 < d < difference:
                yield Exchange(source, target, taken, given)


def _any_between(sorted_numbers: list[int], low: int, high: int) -> bool:
    """Whether one of the numbers is above `low` and below `high`."""
    return bisect_right(sorted_numbers, low) < bisect_left(sorted_numbers, high)


def machine_pairs(
    schedule: Schedule, machines: int, targets: str = "number"
) -> Iterator[tuple[int, int]]:
    """Each problem machine with each of the first `machines` that is not one.

    Those come by "number", or the "least_loaded" first, as far as they have room for an exchange.
    """
    loads = schedule.whole_loads
    others: Iterable[int] = range(machines)
    least_difference = 1
    if targets == "least_loaded":
        others = sorted(others, key=lambda machine: loads[machine])
        least_difference = 2
    for source in schedule.problem_machines:
        for target in others:
            if loads[source] - loads[target] >= least_difference:
                yield source, target


def exchanges(schedule: Schedule, neighborhood: Neighborhood) -> Iterator[Exchange]:
    """Every allowed exchange of a neighborhood, in the order in which the search meets them.

    >>> from ivnslib import Instance
    >>> list(exchanges(Schedule(Instance([5, 4, 3], 2), [0, 0, 1]), "exchange1"))[0]
    Exchange(source=0, target=1, taken=(0,), given=(2,))
    """
    neighborhood = checked_neighborhood(neighborhood, SHAPES)
    return (
        exchange
        for source, target in machine_pairs(schedule, schedule.instance.machines)
        for exchange in exchanges_between(schedule, source, target, neighborhood)
    )


def random_exchange(schedule: Schedule, neighborhood: Neighborhood, random: Random) -> Exchange:
    """Any exchange of this shape between the first problem machine and another, allowed or not.

    A machine with too few jobs for the shape gives all that it has.
    """
    machines = schedule.instance.useful_machines
    a, b = shape_of(neighborhood)
    source = schedule.problem_machines[0]
    target = (source + 1 + random.below(machines - 1)) % machines  # any machine but the source
    taken = random.sample(schedule.jobs_on(source), a)
    given = random.sample(schedule.jobs_on(target), b)
    return Exchange(source, target, taken, given)
