"""From the stepper's arguments to its menus, and from a choice in them back to an algorithm."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ivnslib.ivns import IVNS, ORDER_1, ORDER_2
from ivnslib.neighborhoods import SHAPES, shape_of
from ivnslib.problem import Instance, Schedule
from ivnslib.settings import checked_start, is_original, neighborhood_names, resolved_escape
from ivnslib.tracing import Trace, trace

#: What the menus say of one run: "instance", "seed", "iterations", "algorithm" and its settings.
Choice = dict[str, Any]


def by_name(argument: str, things: Any) -> dict[str, Any]:
    """A dict, a list or one thing, as a dict. Equal names get a number."""
    if isinstance(things, Mapping):
        named = {str(name): thing for name, thing in things.items()}
    else:
        named = {}
        for place, thing in enumerate(things if isinstance(things, list | tuple) else [things], 1):
            name = getattr(thing.algorithm if isinstance(thing, Trace) else thing, "name", "jobs")
            named[f"{name} ({place})" if name in named else name] = thing
    if not named:
        raise ValueError(f"{argument} needs at least one entry, but it is empty")
    return named


def own_algorithms(orders: Any, algorithms: Any, settings: dict[str, Any]) -> dict[str, IVNS]:
    if algorithms is None:
        orders = orders or {"order 1": ORDER_1, "order 2": ORDER_2}
        if not isinstance(orders, Mapping):
            raise ValueError('orders must be a dict of name to order, such as {"moves": ["move"]}')
        algorithms = {name: IVNS(order, "random") for name, order in orders.items()}
    elif orders:
        raise ValueError("give orders or algorithms, not both: an algorithm has its own order")
    own = {}
    for name, each in by_name("algorithms", algorithms).items():
        algorithm = trace([1], 1, each).algorithm  # which refuses one that has no steps
        if "outer" in settings and not hasattr(type(algorithm), "outer"):
            raise ValueError(f"{name} has no setting outer: it comes from an older ivns.py")
        own[name] = replace(algorithm, **settings) if settings else algorithm
    return own if isinstance(algorithms, Mapping) else by_name("algorithms", list(own.values()))


def first_runs(instances: dict[str, Any], own: dict[str, IVNS], **options: int) -> dict[str, Trace]:
    """A run of each algorithm, on the first instance that they all can start on."""
    for name, instance in instances.items():
        if not isinstance(instance, Instance):
            wanted = "instances must be an Instance, or a dict of name to Instance, or only traces"
            raise ValueError(f"{wanted}, but {name!r} is a {type(instance).__name__}")
    for instance in instances.values():
        if all(can_start(algorithm, instance) for algorithm in own.values()):
            return {name: trace(instance, None, each, **options) for name, each in own.items()}
    raise ValueError("start is a schedule of other times or machines than any of the instances")


def can_start(algorithm: IVNS, instance: Instance) -> bool:
    """Any algorithm can, unless its start is a schedule of other jobs or machines."""
    own = algorithm.start.instance if isinstance(algorithm.start, Schedule) else instance
    return (own.times, own.machines) == (instance.times, instance.machines)


def given_start(algorithms: list[IVNS], instance: Instance) -> Schedule | None:
    """The first schedule of these jobs that one of the algorithms starts from."""
    for algorithm in algorithms:
        if isinstance(algorithm.start, Schedule) and can_start(algorithm, instance):
            return algorithm.start
    return None


def is_python(algorithm: IVNS) -> bool:
    """Whether some of it is the user's own code, which a saved page cannot run."""
    return not is_original(algorithm) or any(map(callable, [algorithm.escape, *algorithm.order]))


def settings_of(algorithm: IVNS) -> Choice:
    start = "given" if isinstance(algorithm.start, Schedule) else algorithm.start
    escape = resolved_escape(algorithm) if is_original(algorithm) else algorithm.escape
    escape = "its own function" if callable(escape) else escape
    order = list(neighborhood_names(algorithm.order))
    loops = {"targets": algorithm.targets, "outer": getattr(algorithm, "outer", "machines")}
    return {"order": order, "start": start, "escape": escape} | loops


def entry_of(name: str, algorithm: IVNS, instances: dict[str, Instance]) -> dict[str, Any]:
    """An algorithm as the scripts know it."""
    shapes = [None if callable(each) else shape_of(each) for each in algorithm.order]
    given = []  # its own start, for each instance that it fits
    for label, instance in instances.items():
        if start := given_start([algorithm], instance):
            given.append([label, checked_start(start, instance).assignment])
    return settings_of(algorithm) | {
        "algorithm": name,
        "libraryName": algorithm.name,
        "shapes": SHAPES | dict(zip(neighborhood_names(algorithm.order), shapes, strict=True)),
        "given": given,
        "original": is_original(algorithm),
        "python": is_python(algorithm),
        "lacks": [name for name in ("targets", "outer") if not hasattr(type(algorithm), name)],
    }


def choice_of(name: str, run: Trace, instances: dict[str, Instance]) -> Choice:
    label = next(label for label, each in instances.items() if each is run.instance)
    numbers = {"seed": str(run.seed), "iterations": str(run.max_iterations or 100)}
    return {"instance": label, "algorithm": name} | numbers | settings_of(run.algorithm)


def with_settings(algorithm: IVNS, choice: Choice, given: Schedule | None) -> IVNS:
    own = settings_of(algorithm)
    changes = {name: choice[name] for name in own if choice[name] != own[name]}
    if "order" in changes:
        neighborhoods = dict(zip(own["order"], algorithm.order, strict=True))
        changes["order"] = [neighborhoods.get(name, name) for name in choice["order"]]
    if choice["start"] == "given" and given is not algorithm.start:
        changes["start"] = given
    if "start" in changes and algorithm.escape == "restart":
        changes["escape"] = choice["escape"]
    return replace(algorithm, **changes) if changes else algorithm
