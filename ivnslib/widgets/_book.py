"""Runs written down as JSON, which is all that the browser knows of a search."""

import json
from collections.abc import Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any

from ivnslib.bounds import whole_paper_bound
from ivnslib.neighborhoods import shape_of
from ivnslib.problem import Instance
from ivnslib.settings import neighborhood_names
from ivnslib.tracing import Step, Trace
from ivnslib.widgets._story import axis_ends, paper_name, sentence


def write_book(runs: Mapping[str, Trace]) -> dict[str, Any]:
    """The runs by their keys. They share instances and many steps, which are written once."""
    instances, steps, written = _Table(), _Table(), {}
    for key, run in runs.items():
        order = run.algorithm.order
        written[key] = {
            "name": paper_name(run),
            "instance": instances.add(_instance(run.instance)),
            "neighborhoods": neighborhood_names(order),
            "shapes": [shape_of(each) for each in order if not callable(each)],
            "steps": [steps.add(_step(step)) for step in run.steps],
            "ends": _changes(axis_ends(run)),
        }
    return {"instances": instances.rows, "steps": steps.rows, "runs": written}


def to_json(value: Any) -> str:
    """ASCII with no "<", so that no job's name can end the <script> element that holds it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


class _Table:
    """Rows without repeats."""

    def __init__(self) -> None:
        self.rows: list[Any] = []
        self._places: dict[str, int] = {}

    def add(self, row: Any) -> int:
        place = self._places.setdefault(json.dumps(row), len(self.rows))
        if place == len(self.rows):
            self.rows.append(row)
        return place


def _instance(instance: Instance) -> dict[str, Any]:
    """Whole numbers go as text, since JavaScript's numbers are exact only up to 2**53."""
    whole = instance.whole
    return {
        "machines": instance.machines,
        "names": instance.names,
        "ticks": [str(ticks) for ticks in whole.times],
        "tick": [str(whole.tick.numerator), str(whole.tick.denominator)],
        "kind": {timedelta: "duration", Fraction: "fraction"}.get(whole.kind, "decimal"),
        "rounded": instance.rounded,
        "longestFirst": whole.longest_first.tolist(),
        "bound": str(whole_paper_bound(instance)),
    }


def _step(step: Step) -> dict[str, Any]:
    written: dict[str, Any] = {"kind": step.kind, "text": sentence(step)}
    written["failed"] = len(step.failed)  # these are always the first of the order
    if step.exchange:
        source, target, taken, given = step.exchange
        jobs = [list(map(int, taken)), list(map(int, given))]
        return written | {"exchange": [int(source), int(target), *jobs]}
    return written | {"assignment": step.after.assignment}


def _changes(values: list[int]) -> list[tuple[int, int]]:
    """The first value and each one that differs from the last, with their places."""
    return [(k, value) for k, value in enumerate(values) if k == 0 or value != values[k - 1]]
