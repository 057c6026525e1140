"""The housekeeping that the project's notebooks share."""

import ast
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from PIL import Image

from ivnslib._atomic import HOME as HOME
from ivnslib._atomic import replacing
from ivnslib._exercises import check as check
from ivnslib._exercises import check_function as check_function
from ivnslib.plots import png
from ivnslib.problem import Instance, Schedule


def use_style() -> None:
    plt.style.use(["seaborn-v0_8-ticks", "seaborn-v0_8-colorblind"])
    plt.rc("axes", titlesize=11, labelsize=10.5, linewidth=1)
    colors = plt.rcParams["axes.prop_cycle"].by_key()["color"]
    plt.rc("axes", prop_cycle=cycler(color=[*colors, "black", "grey"]))  # for a race of eight
    plt.rc("axes.spines", top=False, right=False)
    plt.rc("font", size=10, family="DejaVu Sans")
    plt.rc("xtick.major", size=4)
    plt.rc("ytick.major", size=4)
    plt.rc("figure", dpi=100, **{"constrained_layout.use": True})
    plt.rc("lines", linewidth=1.2)
    plt.rc("pdf", fonttype=42)
    pd.set_option("display.html.use_mathjax", False)  # job names are text


def say(text: str) -> None:
    """Show prose whose numbers come from this run."""
    display(Markdown(text))


def as_list(value: Any) -> list[Any]:
    """A list parameter, which `papermill -p` hands over as a string.

    >>> as_list("[1, 2]"), as_list("move, exchange1"), as_list(3)
    ([1, 2], ['move', 'exchange1'], [3])
    """
    if isinstance(value, str):
        try:
            value = ast.literal_eval(value)
        except (ValueError, SyntaxError):
            return [word.strip(" '\"") for word in value.strip("[]() ").split(",")]
    return list(value) if isinstance(value, list | tuple | range) else [value]


def as_dict(options: Any) -> dict[str, Any]:
    """A dict parameter, which `papermill -p` hands over as a string."""
    try:
        return dict(ast.literal_eval(options) if isinstance(options, str) else options)
    except (ValueError, SyntaxError, TypeError):
        raise ValueError(f'options must be like {{"decimal": ","}}, not {options!r}') from None


def schedule_of(*rows: Sequence[Any]) -> Schedule:
    """A schedule from each machine's list of times. Jobs are numbered in the order given.

    >>> schedule_of([6, 4], [7]).assignment
    (0, 0, 1)
    """
    times, assignment = [], []
    for machine, row in enumerate(rows):
        for time in row:
            times.append(time)
            assignment.append(machine)
    return Schedule(Instance(times, len(rows)), assignment)


def share_legend(figure: Figure, labels: Mapping[str, str] | None = None) -> None:
    """Replace the legends of a figure's charts by one, without their numbers.

    `labels` gives some of its keys other words.
    """
    keys: dict[str, Any] = {}
    for ax in figure.axes:
        if legend := ax.get_legend():
            for handle, text in zip(legend.legend_handles, legend.texts, strict=True):
                label = re.sub(r" [\d.,]+", "", text.get_text())
                keys[(labels or {}).get(label, label)] = handle
            legend.remove()
    figure.legend(keys.values(), keys, loc="outside lower center", ncols=len(keys), frameon=False)


class Outputs:
    """Saves a notebook's figures and tables under one folder, with their parameters."""

    def __init__(self, folder: str, /, **parameters: Any) -> None:
        self.folder, self.parameters = Path(str(folder)), parameters

    def path(self, name: str) -> Path:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / name

    def figure(self, name: str, formats: Iterable[str] = ("png", "pdf")) -> None:
        """Save the current figure, and show it."""
        for suffix in formats:
            undated = {"CreationDate": None} if suffix == "pdf" else None
            with replacing(self.path(f"figures/{name}.{suffix}")) as scratch:
                plt.savefig(scratch, dpi=160, metadata=undated)
        plt.show()

    def animation(self, name: str, frames: Iterable[Figure]) -> None:
        first, *rest = (Image.open(io.BytesIO(png(frame))).convert("RGB") for frame in frames)
        with replacing(self.path(f"figures/{name}.gif")) as scratch:
            first.save(scratch, save_all=True, append_images=rest, duration=2200, loop=0)

    def table(self, name: str, table: pd.DataFrame) -> None:
        from ivnslib.experiments import save_table  # slow to load, and the lessons never need it

        save_table(table, self.path(f"data/results/{name}.csv"), self.parameters)

    def text(self, name: str, text: str) -> None:
        with replacing(self.path(f"data/results/{name}")) as scratch:
            scratch.write_text(text, encoding="utf-8")
