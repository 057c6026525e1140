"""Instances, algorithms and runs in the form that the scripts read."""

from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any

from ivnslib.bounds import whole_paper_bound
from ivnslib.ivns import IVNS
from ivnslib.neighborhoods import SHAPES, shape_of
from ivnslib.problem import Instance, Schedule
from ivnslib.settings import checked_start, is_original, neighborhood_names
from ivnslib.tracing import Trace
from ivnslib.widgets._menus import Choice, can_start, is_python, settings_of
from ivnslib.widgets._snapshot import sentence, title_of


def instance_json(name: str, instance: Instance) -> dict[str, Any]:
    """Whole numbers go as text, since JavaScript's numbers are exact only up to 2**53."""
    whole = instance.whole
    return {
        "name": name,
        "machines": instance.machines,
        "names": instance.names,
        "ticks": [str(ticks) for ticks in whole.times],
        "tick": [str(whole.tick.numerator), str(whole.tick.denominator)],
        "kind": {timedelta: "duration", Fraction: "fraction"}.get(whole.kind, "decimal"),
        "rounded": instance.rounded,
        "longestFirst": whole.longest_first.tolist(),
        "bound": str(whole_paper_bound(instance)),
    }


def algorithm_json(name: str, algorithm: IVNS, instances: Mapping[str, Instance]) -> dict[str, Any]:
    shapes = [None if callable(each) else shape_of(each) for each in algorithm.order]
    given = []  # its own start, for each instance that it fits
    for label, instance in instances.items():
        if isinstance(algorithm.start, Schedule) and can_start(algorithm, instance):
            given.append([label, checked_start(algorithm.start, instance).assignment])
    return settings_of(algorithm) | {
        "algorithm": name,
        "title": title_of(algorithm, name),
        "shapes": SHAPES | dict(zip(neighborhood_names(algorithm.order), shapes, strict=True)),
        "given": given,
        "original": is_original(algorithm),
        "python": is_python(algorithm),
    }


def run_json(choice: Choice, run: Trace) -> dict[str, Any]:
    steps = []
    for step in run.steps:
        written = {"kind": step.kind, "text": sentence(step), "failed": len(step.failed)}
        if step.exchange and step.number > 0:
            steps.append(written | {"exchange": step.exchange._asdict()})
        else:
            steps.append(written | {"assignment": step.after.assignment})
    return {"choice": choice, "steps": steps}
