"""What the browser is sent: the scripts, the style and the data, as a widget or as a page."""

import html
import json
import re
from datetime import timedelta
from fractions import Fraction
from importlib.resources import files
from string import Template
from typing import Any

import anywidget
from traitlets import Int, List, Unicode

from ivnslib.problem import Instance
from ivnslib.tracing import Trace

LIMITS = {"jobs": 500, "machines": 200}  # on which a saved page runs the search itself
_WEB = files("ivnslib.widgets") / "web"
_STYLE = (_WEB / "stepper.css").read_text("utf-8")
# Each script comes after those that it imports.
_SCRIPTS = ("dom", "words", "times", "rules", "run", "chart", "history", "jobs", "panel", "menus")


def _script(*more: str) -> str:
    """The scripts as one module, since neither a widget nor a lone file can import any."""
    joined = "\n".join((_WEB / f"{name}.js").read_text("utf-8") for name in (*_SCRIPTS, *more))
    return re.sub(r"^import .*\n", "", joined, flags=re.MULTILINE)


class View(anywidget.AnyWidget):
    """The browser sets `choices` and `step`, and Python puts the chosen runs into `answer`."""

    _esm = _script("stepper", "notebook")
    _css = _STYLE

    setup = Unicode().tag(sync=True)
    answer = Unicode().tag(sync=True)
    choices: List = List().tag(sync=True)
    step = Int().tag(sync=True)


def page(title: str, data: object) -> str:
    title = html.escape(title or "Variable neighborhood search, step by step")
    script = _script("stepper", "typed", "search", "sentences", "address", "page")
    parts = {"title": title, "style": _STYLE, "script": script, "data": to_json(data)}
    return Template((_WEB / "page.html").read_text("utf-8")).substitute(parts)


def to_json(value: object) -> str:
    """ASCII with no "<", so that no job's name can end the <script> element that holds it."""
    return json.dumps(value, separators=(",", ":"), default=int).replace("<", "\\u003c")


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
    }


def run_json(choice: object, run: Trace) -> dict[str, Any]:
    steps = []
    for step in run.steps:
        written = {"kind": step.kind, "text": step.explain(), "failed": len(step.failed)}
        if step.exchange and step.number > 0:
            steps.append(written | {"exchange": step.exchange._asdict()})
        else:
            steps.append(written | {"assignment": step.after.assignment})
    return {"choice": choice, "steps": steps}
