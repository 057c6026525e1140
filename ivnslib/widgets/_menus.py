"""From the stepper's arguments to its menus, and from a choice in them back to an algorithm."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ivnslib.ivns import IVNS
from ivnslib.problem import Instance, Schedule
from ivnslib.settings import is_original, neighborhood_names
from ivnslib.solver import as_algorithm, name_of
from ivnslib.tracing import Trace

#: What the menus say of one run: "instance", "seed", "iterations", "algorithm" and its settings.
Choice = dict[str, Any]


def by_name(argument: str, things: Any) -> dict[str, Any]:
    """One thing, a list or a dict, as a dict. In a list, equal names get a number."""
    if isinstance(things, Mapping):
        named = {str(name): thing for name, thing in things.items()}
    else:
        named = {}
        for place, thing in enumerate(things if isinstance(things, list | tuple) else [things], 1):
            name = "jobs"
            if argument == "algorithms" or isinstance(thing, Trace):
                name = name_of(thing.algorithm if isinstance(thing, Trace) else as_algorithm(thing))
            named[f"{name} ({place})" if name in named else name] = thing
    if not named:
        raise ValueError(f"{argument} needs at least one entry, but it is empty")
    return named


def can_start(algorithm: IVNS, instance: Instance) -> bool:
    """Any algorithm can, unless its start is a schedule of other jobs or machines."""
    own = algorithm.start.instance if isinstance(algorithm.start, Schedule) else instance
    return (own.times, own.machines) == (instance.times, instance.machines)


def is_python(algorithm: IVNS) -> bool:
    """Whether some of it is the user's own code, which a saved page cannot run."""
    return not is_original(algorithm) or any(map(callable, [algorithm.escape, *algorithm.order]))


def settings_of(algorithm: IVNS) -> Choice:
    start = "given" if isinstance(algorithm.start, Schedule) else algorithm.start
    escape = "its own function" if callable(algorithm.escape) else algorithm.escape
    if escape == "restart" and is_original(algorithm):  # the menu says what will happen
        escape = "random" if start == "random" else "none"
    order = list(neighborhood_names(algorithm.order))
    return {"order": order, "start": start, "escape": escape, "targets": algorithm.targets}


def with_settings(algorithm: IVNS, choice: Choice) -> IVNS:
    own = settings_of(algorithm)
    changes = {name: choice[name] for name in own if choice[name] != own[name]}
    if "order" in changes:
        neighborhoods = dict(zip(own["order"], algorithm.order, strict=True))
        changes["order"] = [neighborhoods.get(name, name) for name in choice["order"]]
    if "start" in changes and algorithm.escape == "restart":
        changes["escape"] = choice["escape"]
    return replace(algorithm, **changes) if changes else algorithm
