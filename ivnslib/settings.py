"""The checks on what a user hands to IVNS: its settings, a start, and what their own code gives."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ivnslib._checks import check_exchange, choice, whole_number
from ivnslib._units import show
from ivnslib.problem import Exchange, Instance, Schedule

if TYPE_CHECKING:
    from ivnslib.ivns import IVNS
    from ivnslib.neighborhoods import Neighborhood
    from ivnslib.search import Event

Function = Callable[[Schedule, int, int], tuple[Sequence[int], Sequence[int]] | None]
Shapes = Mapping[str, tuple[int, int]]


def check_settings(
    variant: "IVNS",
    shapes: Shapes,
    escapes: Sequence[str] = ("restart", "shake", "none", "random", "stay"),
) -> None:
    """Put the settings of a new IVNS into their standard spelling, or raise a ValueError."""
    if isinstance(variant.order, str) or not np.iterable(variant.order):
        raise ValueError(f"order must be a list of neighborhoods, not {variant.order!r}")
    order = tuple(checked_neighborhood(neighborhood, shapes) for neighborhood in variant.order)
    if not order:
        raise ValueError("order is empty: it needs at least one neighborhood")
    for place, neighborhood in enumerate(order):
        if neighborhood in order[:place]:
            raise ValueError(f"order lists {_name(neighborhood)} twice")
    start = variant.start
    if not isinstance(start, Schedule):
        try:
            start = choice("start", start, ("lpt", "random"))
        except ValueError as error:
            raise ValueError(f"{error}, or give a Schedule") from None
    escape = variant.escape
    if not callable(escape):
        escape = choice("escape", escape, escapes)
    # A copy of ivns.py may be older than these two settings.
    targets = choice("targets", getattr(variant, "targets", "number"), ("number", "least_loaded"))
    outer = choice("outer", getattr(variant, "outer", "machines"), ("machines", "neighborhoods"))
    vars(variant).update(order=order, start=start, escape=escape, targets=targets, outer=outer)


def resolved_escape(variant: "IVNS") -> Any:
    """The escape, with "restart" spelt out. From a fixed start, it would repeat one descent."""
    if variant.escape != "restart":
        return variant.escape
    return "random" if variant.start == "random" else "none"


def checked_neighborhood(neighborhood: Any, shapes: Shapes) -> "Neighborhood":
    """A neighborhood in its standard spelling, or a ValueError."""
    if callable(neighborhood):
        return neighborhood
    if not isinstance(neighborhood, tuple | list) or len(neighborhood) != 2:
        return choice("neighborhood", neighborhood, shapes)
    a = whole_number("a (the number of jobs taken)", neighborhood[0], 1, 100)
    b = whole_number("b (the number of jobs given back)", neighborhood[1], 0, 100)
    for name, shape in shapes.items():  # a copy of ivns.py may bring shapes of its own
        if shape == (a, b):
            return name
    return a, b


def neighborhood_names(order: Sequence["Neighborhood"]) -> tuple[str, ...]:
    """A name for each neighborhood. Two lambdas, say, are told apart by their places."""
    names = list(map(_name, order))
    return tuple(n if names.count(n) == 1 else f"{n} {k + 1}" for k, n in enumerate(names))


def is_original(variant: "IVNS") -> bool:
    """Whether the variant runs the library's loop, and not somebody's changed copy of it."""
    return variant.events.__module__ == "ivnslib.ivns"


def has_functions(variant: "IVNS") -> bool:
    """Whether a neighborhood or the escape is a function of the user's."""
    return callable(variant.escape) or any(map(callable, variant.order))


def variant_name(variant: "IVNS", named: Mapping[str, "IVNS"]) -> str:
    """A changed copy of the loop has its module in its name, so as not to pass for the paper's."""
    suffix = "" if is_original(variant) else f" of {variant.events.__module__}"
    for name, other in named.items():
        if other == variant:
            return name + suffix
    order = ">".join(neighborhood_names(variant.order))
    start = "given" if isinstance(variant.start, Schedule) else variant.start
    settings = [order, start, _name(variant.escape)]
    if variant.targets != "number":
        settings.append(variant.targets)
    if variant.outer != "machines":
        settings.append(f"{variant.outer} outermost")
    return f"{type(variant).__name__}({', '.join(settings)}){suffix}"


def _name(setting: object) -> str:
    if callable(setting):
        return getattr(setting, "__name__", type(setting).__name__)
    return str(setting)


def checked_start(start: Schedule, instance: Instance) -> Schedule:
    """A user's schedule as one of `instance`, or a ValueError."""
    other, machine_of = start.instance, start.machine_of
    if other.machines != instance.machines:
        raise ValueError(
            f"start is a schedule on {other.machines} machines, not {instance.machines}"
        )
    if other is not instance and other.times != instance.times:
        raise ValueError("start is a schedule of other jobs; its instance must have the same times")
    if machine_of.max() >= instance.useful_machines:  # more machines than jobs: use the first ones
        machine_of = np.unique(machine_of, return_inverse=True)[1]
    return Schedule(instance, machine_of)


def checked_event(event: Any, instance: Instance) -> "Event":
    """What a changed loop has yielded, or a ValueError. An escape's answer is checked here too."""
    if not hasattr(event, "schedule"):
        raise ValueError(f"the search must yield an Event for each step, not {event!r}")
    schedule = event.schedule
    if not isinstance(schedule, Schedule) or schedule.instance != instance:
        fault = f"the search's {event.kind} must give a Schedule of its jobs and machines"
        raise ValueError(f"{fault}, not {schedule!r}")
    return event


def ask(function: Function, schedule: Schedule, source: int, target: int) -> Iterator[Exchange]:
    """Call a user's neighborhood, and yield its exchange, if it has one and that is allowed."""
    answer = function(schedule, source, target)
    if answer is None:
        return

    def fault(what: str) -> ValueError:
        call = f"neighborhood {_name(function)} returned {answer!r}"
        return ValueError(f"{call} for machines {source} and {target}{what}")

    instance, whole = schedule.instance, schedule.instance.whole
    try:
        taken, given = map(tuple, answer)
    except (TypeError, ValueError):
        raise fault("; expected two lists of jobs, (taken, given), or None") from None
    try:
        check_exchange((source, target, taken, given), schedule.machine_of, instance.machines)
    except ValueError as error:
        raise fault(f": {error}") from None
    d = sum(whole.times[job] for job in taken) - sum(whole.times[job] for job in given)
    difference = schedule.whole_loads[source] - schedule.whole_loads[target]
    if 0 < d < difference:
        yield Exchange(source, target, taken, given)
    elif not instance.rounded or not -len(instance) <= d <= difference + len(instance):
        # Within that margin it may be allowed on the original times, but gains too little to count.
        d_text, limit_text = show(whole.value(d)), show(whole.value(difference))
        raise fault(f": it shifts d = {d_text}, but must have 0 < d < {limit_text}")
