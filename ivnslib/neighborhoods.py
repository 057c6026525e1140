"""The neighborhoods by name, by (a, b), or as a function of the user's."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from typing import Any

from ivnslib._checks import choice, whole_number
from ivnslib._units import show
from ivnslib.problem import Exchange, Schedule

#: How many jobs each of the paper's neighborhoods takes from a problem machine, and gives back.
SHAPES = {
    "move": (1, 0),
    "exchange1": (1, 1),
    "exchange2": (2, 1),
    "exchange3": (2, 2),
    "exchange4": (1, 2),
}

#: `function(schedule, source, target)` gives the jobs (taken, given) to exchange, or None.
Function = Callable[[Schedule, int, int], tuple[Sequence[int], Sequence[int]] | None]
Neighborhood = str | tuple[int, int] | Function


def exchanges(schedule: Schedule, neighborhood: Neighborhood) -> Iterator[Exchange]:
    """Every allowed exchange of a neighborhood, in the order in which the search meets them.

    >>> from ivnslib import Instance
    >>> list(exchanges(Schedule(Instance([5, 4, 3], 2), [0, 0, 1]), "exchange1"))[0]
    Exchange(source=0, target=1, taken=(0,), given=(2,))
    """
    return _enumerate(schedule, _checked(neighborhood))


def _enumerate(schedule: Schedule, neighborhood: Neighborhood) -> Iterator[Exchange]:
    problem = schedule.problem_machines
    others = sorted(set(range(schedule.instance.machines)).difference(problem))
    for source, target in product(problem, others):
        if callable(neighborhood):
            if exchange := _ask(neighborhood, schedule, source, target):
                yield exchange
            continue
        a, b = _shape(neighborhood)
        mine, theirs = schedule.jobs_on(source), schedule.jobs_on(target)
        for taken in combinations(mine, a):
            for given in combinations(theirs, b):
                d, gap = _d_and_gap(schedule, Exchange(source, target, taken, given))
                if 0 < d < gap:
                    yield Exchange(source, target, taken, given)


def _checked(neighborhood: Any) -> Neighborhood:
    """A neighborhood in its standard spelling, or a ValueError."""
    if callable(neighborhood):
        return neighborhood
    if isinstance(neighborhood, tuple | list) and len(neighborhood) == 2:
        a = whole_number("a (the number of jobs taken)", neighborhood[0], 1, 100)
        b = whole_number("b (the number of jobs given back)", neighborhood[1], 0, 100)
        return next((name for name, shape in SHAPES.items() if shape == (a, b)), (a, b))
    return choice("neighborhood", neighborhood, SHAPES)


def _shape(neighborhood: Neighborhood) -> tuple[int, int]:
    """The (a, b) of a neighborhood, and (0, 0) for a function."""
    if isinstance(neighborhood, str):
        return SHAPES[neighborhood]
    return (0, 0) if callable(neighborhood) else neighborhood


def _name(neighborhood: Neighborhood) -> str:
    if callable(neighborhood):
        return getattr(neighborhood, "__name__", type(neighborhood).__name__)
    return str(neighborhood)


def _d_and_gap(schedule: Schedule, exchange: Exchange) -> tuple[int, int]:
    """The time that an exchange shifts, and the difference of the two loads, in ticks."""
    ticks, loads = schedule.instance._scaled.ticks, schedule._tick_loads
    d = sum(ticks[job] for job in exchange.taken) - sum(ticks[job] for job in exchange.given)
    return d, loads[exchange.source] - loads[exchange.target]


def _ask(function: Function, schedule: Schedule, source: int, target: int) -> Exchange | None:
    """Call a user's neighborhood, and hold its answer to the rules."""
    answer = function(schedule, source, target)
    if answer is None:
        return None
    blame = f"neighborhood {_name(function)} returned {answer!r} for machines {source} and {target}"
    try:
        taken, given = map(tuple, answer)
    except (TypeError, ValueError):
        raise ValueError(f"{blame}; expected two lists of jobs, (taken, given), or None") from None
    exchange = Exchange(source, target, taken, given)
    try:
        schedule.apply(exchange)
    except ValueError as error:
        raise ValueError(f"{blame}: {error}") from None
    d, gap = _d_and_gap(schedule, exchange)
    if 0 < d < gap:
        return exchange
    blur = len(schedule.instance) if schedule.instance.rounded else -1
    if -blur <= d <= gap + blur and blur > 0:
        return None  # it may be allowed on the original times, but gains less than their rounding
    d_text, gap_text = (show(schedule.instance._scaled.value(ticks)) for ticks in (d, gap))
    raise ValueError(f"{blame}: it shifts d = {d_text}, but must have 0 < d < {gap_text}")
