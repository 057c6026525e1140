"""The stepper's script and style, put together for a notebook or for a page of their own."""

import html
import json
import re
from importlib.resources import files
from string import Template

import anywidget
from traitlets import Int, List, Unicode

MOST_JOBS, MOST_MACHINES = 500, 200  # on which a saved page runs the search itself

# Each script comes after those that it imports.
_SCRIPTS = ("dom", "times", "rules", "run", "chart", "history", "jobs", "panel", "menus", "stepper")


def _read(name: str) -> str:
    return (files("ivnslib.widgets") / "web" / name).read_text(encoding="utf-8")


def _script(*more: str) -> str:
    """The scripts as one module, since neither a widget nor a lone file can import any."""
    joined = "\n".join(_read(f"{name}.js") for name in (*_SCRIPTS, *more))
    return re.sub(r"^import .*\n", "", joined, flags=re.MULTILINE)


class View(anywidget.AnyWidget):
    """The browser sets `choices` and `step`, and Python puts the chosen runs into `answer`."""

    _esm = _script("notebook")
    _css = _read("stepper.css")

    setup = Unicode().tag(sync=True)
    answer = Unicode().tag(sync=True)
    choices: List = List().tag(sync=True)
    step = Int().tag(sync=True)


def page(title: str, data: str) -> str:
    """A whole HTML page around some JSON."""
    script = _script("search", "sentences", "address", "page")
    parts = {"style": _read("stepper.css"), "script": script, "data": data}
    return Template(_read("page.html")).substitute(parts, title=html.escape(title))


def to_json(value: object) -> str:
    """ASCII with no "<", so that no job's name can end the <script> element that holds it."""
    return json.dumps(value, separators=(",", ":"), default=int).replace("<", "\\u003c")
