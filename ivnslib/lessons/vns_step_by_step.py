"""Notebook 4's pictures, tables and checks of exercises."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivnslib import plots
from ivnslib.bounds import paper_bound
from ivnslib.ivns import ORDER_1, ORDER_2, VARIANTS
from ivnslib.neighborhoods import SHAPES, exchanges, exchanges_between, machine_pairs, name_of_shape
from ivnslib.notebook import say, share_legend
from ivnslib.plots import _chart as chart
from ivnslib.problem import Exchange, Schedule
from ivnslib.tracing import Trace
from ivnslib.widgets import snapshot

#: The schedules of one descent, from its start to its end.
Path = Sequence[Schedule]

_GREY, _BLUE, _YELLOW = "#EEEEEE", "#C6DBEF", "#F0E442"


def exchange_between(before: Schedule, after: Schedule) -> tuple[str, Exchange]:
    """The allowed exchange that turned one schedule into the next, and its neighborhood."""
    machines = range(before.instance.machines)
    (source,) = (m for m in machines if after.loads[m] < before.loads[m])
    (target,) = (m for m in machines if after.loads[m] > before.loads[m])
    taken = tuple(job for job in before.jobs_on(source) if after.assignment[job] == target)
    given = tuple(job for job in before.jobs_on(target) if after.assignment[job] == source)
    return name_of_shape((len(taken), len(given))), Exchange(source, target, taken, given)


def draw_steps(path: Path) -> None:
    """A row for each step: the schedule before it and after it."""
    steps = len(path) - 1
    figure = plt.figure(figsize=(10.5, 2.3 * steps + 0.35))
    rows = figure.subfigures(steps, squeeze=False)[:, 0]
    for row, before, after in zip(rows, path, path[1:], strict=False):
        name, (source, target, taken, given) = exchange_between(before, after)
        times: Any = before.instance.times
        loads: Any = before.loads
        terms = " + ".join(str(times[job]) for job in taken)
        terms += "".join(f" − {times[job]}" for job in given)
        d = loads[source] - after.loads[source]
        high, low = loads[source], loads[target]
        row.suptitle(
            f"{name} from machine {source} to machine {target}:   "
            f"d = {f'{terms} = ' if given else ''}{d},   "
            f"load difference = {high} − {low} = {high - low}",
            size=11,
        )
        for ax, when, state in zip(
            row.subplots(1, 2), ("before", "after"), (before, after), strict=True
        ):
            plots.gantt(state, ax, highlight=taken + given, until=path[0].makespan)
            labels = [f"{machine}: load {load}" for machine, load in enumerate(state.loads)]
            ax.set_yticks(range(len(labels)), labels)
            ax.set_title(f"{when}: makespan {state.makespan}", size=10)
            ax.set(xlabel="")
    share_legend(figure, {"moved": "the jobs of the exchange"})
    plt.show()


def draw_descents(paths: Sequence[Path], escape: str = "escape") -> None:
    """The makespan along one descent after another, with an escape between them."""
    ax = plt.subplots(figsize=(9, 3.3))[1]
    _descents(ax, paths, escape)
    plt.show()


def draw_side_by_side(paths: Mapping[str, Path]) -> None:
    figure, axes = plt.subplots(1, len(paths), figsize=(10, 3.6), sharex=True, sharey=True)
    for ax, (title, path) in zip(axes, paths.items(), strict=True):
        _descents(ax, [path], "")
        ax.set_title(f"{title}: ends at {path[-1].makespan}")
    share_legend(figure, {"bound": f"bound {paper_bound(path[0].instance)}"})
    plt.show()


def _descents(ax: Axes, paths: Sequence[Path], escape: str) -> None:
    kinds: list[str] = []
    ends = []
    for path in paths:
        kinds.append(escape if kinds else "start")
        kinds += [exchange_between(*pair)[0] for pair in pairwise(path)]
        ends.append(len(kinds) - 1)
    schedules: list[Any] = [schedule for path in paths for schedule in path]
    chart.draw_search(ax, schedules, kinds, SHAPES)
    offset = (2, 5) if len(paths) == 1 else (-6, -15)  # clear of the line
    for step in range(len(schedules)) if len(paths) == 1 else ends:
        makespan = schedules[step].makespan
        ax.annotate(str(makespan), (step, makespan), offset, textcoords="offset points", size=9)
    ax.margins(y=0.12)


def draw_traps(
    local_optima: Mapping[str, set[Schedule]], optimal: set[Schedule]
) -> tuple[list[int], list[int]]:
    """How many local optima are not optimal: for each neighborhood, and as they are added up."""
    names = list(local_optima)
    traps = [local_optima[name] - optimal for name in names]
    common = [set.intersection(*traps[: count + 1]) for count in range(len(traps))]
    added = [f"{names[0]} alone", *(f"+ {name}" for name in names[1:])]
    left, right = plt.subplots(1, 2, figsize=(10, 2.7), sharex=True)[1]
    for ax, labels, sets in ((left, names, traps), (right, added, common)):
        counts = [len(each) for each in sets]
        bars = ax.barh(labels, counts, color=[plots.COLORS[name] for name in names])
        ax.bar_label(bars, [f"{count:,}" for count in counts], padding=3)
        ax.set(xlabel="traps")
        ax.invert_yaxis()
        ax.margins(x=0.15)
    left.set_title("each neighborhood alone")
    right.set_title("the neighborhoods together")
    plt.show()
    fewest = min(names, key=lambda name: len(local_optima[name]))
    say(
        f"Of all these assignments, {len(optimal)} are optimal. The best single neighborhood, "
        f"`{fewest}`, has {len(local_optima[fewest] - optimal):,} traps. "
        f"All five together have {len(common[-1])}."
    )
    return [len(each) for each in traps], [len(each) for each in common]


def escape_table(trap: Schedule, descents: Mapping[str, Sequence[Path]]) -> pd.DataFrame:
    """Where the descents after each kind of escape end, and how long they are."""
    rows = {}
    for escape, paths in descents.items():
        solved = sum(path[-1].makespan == paper_bound(trap.instance) for path in paths)
        same = sum(_groups(path[-1]) == _groups(trap) for path in paths)
        rows[escape] = {
            "at the bound": solved,
            "back in the same trap": same,
            "in another trap": len(paths) - solved - same,
            "mean steps": round(sum(len(path) - 1 for path in paths) / len(paths), 1),
        }
    return pd.DataFrame.from_dict(rows, orient="index")


def _groups(schedule: Schedule) -> set[tuple[int, ...]]:
    """Which jobs share a machine, whatever its number."""
    return {schedule.jobs_on(machine) for machine in range(schedule.instance.machines)}


def tell(run: Trace, most: int = 25) -> None:
    """A trace as a numbered list of sentences."""
    lines = [f"{step.number}. {step.explain()}" for step in run.steps[:most]]
    if len(run.steps) > most:
        lines.append(f"\nAnd so on, to step {run.steps[-1].number}.")
    say("\n".join(lines))


def frames(run: Trace, most: int | None = None) -> Iterator[Figure]:
    return (snapshot(run, step.number) for step in run.steps[:most])


def is_allowed(
    schedule: Schedule, source: int, target: int, taken: Sequence[int], given: Sequence[int]
) -> bool:
    """Whether jobs of these times make an allowed exchange of one for two."""
    times = schedule.instance.times
    return any(
        found[:2] == (source, target)
        and [times[job] for job in found.taken] == list(taken)
        and Counter(times[job] for job in found.given) == Counter(given)
        for found in exchanges(schedule, "exchange4")
    )


def textbook_exchanges(schedule: Schedule, order: Sequence[str]) -> list[Exchange | None]:
    """The one right answer: the first exchange of the first neighborhood that has any."""
    for name in order:
        for exchange in exchanges(schedule, name):
            return [exchange]
    return [None]


def pairs_of_machines(schedules: Sequence[Schedule]) -> Iterator[tuple[Schedule, int, int]]:
    for schedule in schedules:
        for source, target in machine_pairs(schedule, schedule.instance.machines):
            yield schedule, source, target


def best_moves(schedule: Schedule, source: int, target: int) -> list[Any]:
    """Each allowed move that no other beats, as (taken, given), or None if there is none."""
    higher_load = {}
    for move in exchanges_between(schedule, source, target, "move"):
        loads = schedule.apply(move).whole_loads
        higher_load[move.taken, move.given] = max(loads[source], loads[target])
    lowest = min(higher_load.values(), default=None)
    return [move for move, load in higher_load.items() if load == lowest] or [None]


def loops_as_the_textbook(function: Callable[..., Any], schedules: Sequence[Schedule]) -> bool:
    """For saved copies of the notebook."""
    cases = product(schedules, (ORDER_1, ORDER_2))
    return all(function(*case) in textbook_exchanges(*case) for case in cases)


def picks_the_best_move(function: Callable[..., Any], schedules: Sequence[Schedule]) -> bool:
    """For saved copies of the notebook."""
    for case in pairs_of_machines(schedules):
        answer = function(*case)
        if (answer and tuple(map(tuple, answer))) not in best_moves(*case):
            return False
    return True


def _box(ax: Axes, x: float, y: float, text: str, color: str = _GREY) -> Any:
    frame = {"boxstyle": "round,pad=0.5", "fc": color}
    return ax.text(x, y, text, ha="center", va="center", bbox=frame).get_bbox_patch()


def draw_variants() -> None:
    """The paper's Figure 1."""
    ax = plt.subplots(figsize=(10, 3.4))[1]
    _box(ax, 0, 2, "IVNS")
    for x, suffix, title in ((-2, "", "earlier IVNS"), (0, "1", "order 1"), (2, "2", "order 2")):
        order = [str(name) for name in VARIANTS[f"HIVNS{suffix}"].order]
        ax.plot([0, x], [2, 1], color="grey")
        _box(ax, x, 1, f"{title}\n{', '.join(order[:3])},\n{', '.join(order[3:])}")
        for shift, letter, start in ((-0.5, "H", "LPT"), (0.5, "R", "random")):
            ax.plot([x, x + shift], [1, 0], color="grey")
            _box(ax, x + shift, 0, f"{letter}IVNS{suffix}\n{start} start", _BLUE)
    ax.set(xlim=(-3.1, 3.1), ylim=(-0.4, 2.3), title="Figure 1. The variants")
    ax.set_axis_off()


_BOXES = {  # name: (x, y, text)
    "start": (0, 5, "Build a schedule: LPT or random"),
    "bound": (0, 4, "Does the makespan meet the bound?"),
    "pair": (0, 3, "Is there another pair of a problem\nmachine and a non-problem machine?"),
    "try": (0, 2, "Try the neighborhoods in order.\nDoes one allow an exchange?"),
    "apply": (0, 1, "Apply the first allowed exchange"),
    "over": (2.1, 3, "One iteration is over.\nLPT start, or 100 done?"),
    "end": (2.1, 4, "Return the best schedule"),
}
_ARROWS: list[tuple[str, list[tuple[float, float]], str, str]] = [  # (from, by way of, to, label)
    ("start", [], "bound", ""),
    ("bound", [], "pair", "no"),
    ("bound", [], "end", "yes"),
    ("pair", [], "try", "yes"),
    ("pair", [], "over", "no"),
    ("try", [], "apply", "yes"),
    ("try", [(-1.2, 2), (-1.2, 3)], "pair", "no"),
    ("apply", [(-1.6, 1), (-1.6, 4)], "bound", "begin\nagain"),
    ("over", [], "end", "yes"),
    ("over", [(3.1, 3), (3.1, 5)], "start", "no:\nrestart"),
]


def draw_flow_chart() -> None:
    """The paper's Figure 2."""
    ax = plt.subplots(figsize=(9, 4.8))[1]
    boxes = {}
    for name, (x, y, text) in _BOXES.items():
        boxes[name] = _box(ax, x, y, text, _YELLOW if "?" in text else _BLUE)
    for source, corners, target, label in _ARROWS:
        points = [_BOXES[source][:2], *corners, _BOXES[target][:2]]
        ax.plot(*zip(*points[:-1], strict=True), color="black", lw=1)
        arrow = {"arrowstyle": "->", "ec": "black", "shrinkA": 0, "patchB": boxes[target]}
        arrow["patchA"] = None if corners else boxes[source]
        ax.annotate("", points[-1], points[-2], arrowprops=arrow)
        (x0, y0), (x1, y1) = corners or points
        above = 0.12 if y0 == y1 else 0
        ax.text((x0 + x1) / 2 + 0.05, (y0 + y1) / 2 + above, label, va="center", style="italic")
    ax.set(xlim=(-1.7, 3.6), ylim=(0.6, 5.4), title="Figure 2. The IVNS loop, as we read it")
    ax.set_axis_off()
