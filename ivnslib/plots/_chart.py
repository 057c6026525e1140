"""The parts of the charts: frame, bars, lines, d against the load difference, a search's steps."""

from collections.abc import Collection, Sequence
from datetime import timedelta
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch, Polygon
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import offset_copy

from ivnslib._units import Time, plain, show
from ivnslib.bounds import paper_bound
from ivnslib.plots._labels import SMALL, Box, JobLabel, brief, has_room, short_jobs
from ivnslib.problem import Exchange, Instance, Schedule

#: One colour for each algorithm (Paul Tol's muted scheme) and neighborhood (Okabe and Ito's).
COLORS = {
    **{"auto": "#000000", "LPT": "#999999", "SA": "#DDCC77", "GA": "#999933", "MVNS": "#117733"},
    **{"HIVNS": "#88CCEE", "HIVNS1": "#44AA99", "HIVNS2": "#332288", "GVNS": "#0077BB"},
    **{"RIVNS": "#CC6677", "RIVNS1": "#AA4499", "RIVNS2": "#882255"},
    **{"move": "#0072B2", "exchange1": "#E69F00", "exchange2": "#009E73"},
    **{"exchange3": "#D55E00", "exchange4": "#CC79A7"},
}
PLAIN, PROBLEM, MOVED = "#C6DBEF", "#F4B6A6", "#F0E442"
INK, RED, BLUE, GAP = "#333333", "#B2182B", "#0059A0", "#E4E4E4"
_MAX_BARS, _MAX_ROWS = 5000, 200  # past either, a chart shows each machine's load alone
_BEHIND = 0.5  # lines pass behind the bars, so they cut no label


def draw_schedule(
    ax: Axes,
    schedule: Schedule,
    bound: Time,
    until: Time,
    highlight: Collection[int],
    thickness: float = 0.72,
) -> list[Artist]:
    """Draw every machine, the bound and the makespan. Gives the keys for a legend."""
    machines = range(schedule.instance.machines)
    draw_frame(ax, schedule, len(machines), until)
    ax.yaxis.set_major_locator(MaxNLocator(20, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    ax.set_ylabel("machine")
    if schedule.makespan == bound:
        proved = "" if schedule.instance.rounded else ", so optimal"  # rounding can hide a gap
        keys = [draw_line(ax, bound, f"makespan {show(bound)} = bound{proved}", INK)]
    else:
        keys = [
            draw_line(ax, bound, f"bound {show(bound)}", INK, dashed=True),
            draw_line(ax, schedule.makespan, f"makespan {show(schedule.makespan)}", RED),
        ]
    if len(schedule.instance) > _MAX_BARS or len(machines) > _MAX_ROWS:
        _draw_loads(ax, schedule)
        return keys
    colors = draw_bars(ax, schedule, bound, machines, machines, highlight, thickness)
    return keys + color_keys(colors)


def draw_frame(ax: Axes, schedule: Schedule, rows: float, until: Time) -> None:
    unit = " (seconds)" if isinstance(schedule.makespan, timedelta) else ""
    ax.set(xlim=(0, 1.03 * plain(until) or 1), ylim=(rows - 0.4, -0.6), xlabel=f"time{unit}")
    if isinstance(schedule.makespan, int):
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(False)


def draw_line(ax: Axes, time: Time, label: str, color: str, dashed: bool = False) -> Artist:
    style: Any = (0, (2.5, 1.2)) if dashed else "-"
    return ax.axvline(plain(time), color=color, ls=style, lw=1.3, label=label, zorder=_BEHIND)


def draw_bars(
    ax: Axes,
    schedule: Schedule,
    bound: Time,
    machines: Sequence[int],
    rows: Sequence[float],
    highlight: Collection[int],
    thickness: float,
) -> set[str]:
    """Draw some machines' jobs with their labels. Gives the colours that were used."""
    problem = schedule.problem_machines if schedule.makespan > bound else ()
    boxes, colors = [], []
    for machine, row in zip(machines, rows, strict=True):
        start, box_of = 0.0, {}
        for job in schedule.jobs_on(machine):
            end = start + plain(schedule.instance.times[job])
            box_of[job] = box(start, end, row - thickness / 2, row + thickness / 2)
            boxes.append(box_of[job])
            colors.append(MOVED if job in highlight else PROBLEM if machine in problem else PLAIN)
            start = end
        _label_row(ax, schedule.instance, box_of, row, thickness)
    draw_boxes(ax, boxes, colors)
    return set(colors)


def box(left: float, right: float, top: float, bottom: float) -> Box:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def draw_boxes(ax: Axes, boxes: Sequence[Box], colors: Sequence[str]) -> None:
    edge = 0.8 if len(boxes) < 500 else 0.2
    ax.add_collection(PolyCollection(boxes, facecolors=colors, edgecolors="white", linewidths=edge))
    for corners, color in zip(boxes, colors, strict=True):
        if color == MOVED:  # an outline, for those who cannot tell the colours apart
            ax.add_patch(Polygon(corners, fill=False, ec=INK, lw=1, zorder=2))


def draw_gap(ax: Axes, before: Schedule, exchange: Exchange, row: float) -> None:
    """Shade the difference of the two loads before an exchange, and measure it on `row`."""
    low, high = sorted(plain(before.loads[machine]) for machine in exchange[:2])
    ax.axvspan(low, high, color=GAP, lw=0, zorder=0)
    text = f"load difference = {_signed(before, exchange)[1]}"
    _measure(ax, low, high, row, text, INK, "|-|")


def draw_d(ax: Axes, before: Schedule, exchange: Exchange, rows: Sequence[float]) -> None:
    """An arrow from the old load to the new one, for the source and for the target."""
    after, d = before.apply(exchange), _signed(before, exchange)[0]
    for machine, row in zip(exchange[:2], rows, strict=True):
        old, new = plain(before.loads[machine]), plain(after.loads[machine])
        _measure(ax, old, new, row, f"d = {d}", BLUE, "-|>")


def color_keys(colors: Collection[str]) -> list[Artist]:
    keys: list[Artist] = []
    if PROBLEM in colors:
        keys.append(Patch(color=PROBLEM, label="problem machine"))
    if MOVED in colors:
        keys.append(Patch(fc=MOVED, ec=INK, label="moved"))
    return keys


def draw_legend(ax: Axes, keys: list[Artist]) -> None:
    """One line of keys under the time axis."""
    under = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-34, units="points")
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    spacing: Any = {
        "handlelength": 1.3,
        "handletextpad": 0.4,
        "columnspacing": 1,
        "borderaxespad": 0,
    }
    ax.legend(handles=keys, ncols=len(keys), frameon=False, fontsize=8, **place, **spacing)


def draw_search(
    ax: Axes, schedules: Sequence[Schedule], kinds: Sequence[str | None], order: Collection[str]
) -> None:
    """Each schedule's makespan, marked by the neighborhood or other kind of step that made it."""
    makespans = np.array([plain(schedule.makespan) for schedule in schedules])
    ax.plot(makespans, color="#BBBBBB", lw=1, zorder=1)
    spare = cycle(["#000000", "#56B4E9", "#F0E442"])
    markers = {"start": "s", "restart": "^", "shake": "x", "revert": "v", "stay": "_", "stop": "*"}
    keys: list[Artist] = []
    for kind in dict.fromkeys([*order, *markers, *filter(None, kinds)]):  # in the legend's order
        color = "#555555" if kind in markers else COLORS.get(kind) or next(spare)
        if at := [number for number, other in enumerate(kinds) if other == kind]:
            size = 7 if kind in markers else 6 if len(kinds) < 80 else 2.5
            style: Any = {"c": color, "ms": size, "label": kind}
            style["mew"] = 1.5 if kind in ("shake", "stay") else 0  # these markers are strokes
            keys += ax.plot(at, makespans[at], markers.get(kind, "o"), **style)
    bound = paper_bound(schedules[0].instance)
    label = f"bound {show(bound)}"
    keys.append(ax.axhline(plain(bound), color=INK, ls="--", lw=1, label=label, zorder=0))
    ax.set(xlabel="step", ylabel="makespan")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if isinstance(bound, int):
        ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.legend(handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def _draw_loads(ax: Axes, schedule: Schedule) -> None:
    """The loads alone, and of many machines only the busiest of each group."""
    loads = np.array([plain(load) for load in schedule.loads])
    starts = np.arange(0, len(loads), -(-len(loads) // 1000))
    edges = np.append(starts, len(loads)) - 0.5
    busiest = np.maximum.reduceat(loads, starts)
    ax.stairs(busiest, edges, orientation="horizontal", fill=True, fc=PLAIN, zorder=_BEHIND / 2)


def _label_row(
    ax: Axes, instance: Instance, box_of: dict[int, Box], row: float, thickness: float
) -> None:
    """Label each bar that has room, and list the times of the rest beside the row."""
    per_time, per_row = _points_per_unit(ax)
    if per_row * thickness < SMALL:
        return
    times = [brief(instance.times[job]) for job in box_of]
    for place, job in enumerate(box_of):
        if not has_room(times[place], plain(instance.times[job]) * per_time, per_row * thickness):
            note = short_jobs(times[place:])
            ax.text(1.005, row, note, transform=ax.get_yaxis_transform(), va="center", size=SMALL)
            return
        name = instance.names[job] if instance.names else f"j{job}"
        ax.add_artist(JobLabel(name, times[place], box_of[job], last=times[place]))


def _points_per_unit(ax: Axes) -> tuple[float, float]:
    """The points for a unit of time and for a row, leaving room for margins still to come."""
    figure: Any = ax.get_figure()
    width, height = ax.get_position().size * figure.bbox.size / figure.dpi * 72
    return 0.9 * width / ax.get_xlim()[1], 0.85 * height / np.ptp(ax.get_ylim())


def _measure(
    ax: Axes, start: float, end: float, row: float, text: str, color: str, style: str
) -> None:
    """An arrow along the time axis, with its text on the side that has more room."""
    line = {"arrowstyle": style, "color": color, "lw": 1.3, "shrinkA": 0, "shrinkB": 0}
    line["mutation_scale"] = 3 if style == "|-|" else 9
    ax.annotate("", (end, row), (start, row), arrowprops=line)
    left, right = sorted((start, end))
    if left >= ax.get_xlim()[1] - right and left > 0.35 * ax.get_xlim()[1]:
        at, side, shift = left, "right", -4
    elif right < 0.7 * ax.get_xlim()[1]:
        at, side, shift = right, "left", 4
    else:
        at, side, shift = (left + right) / 2, "center", 0
    ground = {"fc": GAP if side == "center" else "white", "ec": "none", "pad": 0.8}
    font: Any = {"size": 8, "weight": "bold", "color": color, "ha": side, "va": "center"}
    ax.annotate(text, (at, row), (shift, 0), textcoords="offset points", bbox=ground, **font)


def _signed(schedule: Schedule, exchange: Exchange) -> list[str]:
    """d and the load difference as text. Python writes minus one second as "-1 day, 23:59:59"."""
    whole, loads = schedule.instance.whole, schedule.whole_loads
    d = loads[exchange.source] - schedule.apply(exchange).whole_loads[exchange.source]
    gap = loads[exchange.source] - loads[exchange.target]
    return ["−" * (ticks < 0) + brief(whole.value(abs(ticks))) for ticks in (d, gap)]
