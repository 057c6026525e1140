"""Pictures of schedules and searches. Each function draws on `ax`, or on a new figure."""

import io
from collections.abc import Collection
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivnslib._units import Time, show
from ivnslib.bounds import paper_bound
from ivnslib.plots import _chart as chart
from ivnslib.plots._chart import COLORS as COLORS
from ivnslib.problem import Exchange, Schedule
from ivnslib.result import Result
from ivnslib.settings import neighborhood_names

if TYPE_CHECKING:
    from ivnslib.tracing import Trace


def gantt(
    schedule: Schedule | Result,
    ax: Axes | None = None,
    *,
    highlight: Collection[int] = (),
    until: Time | None = None,
    legend: bool = True,
) -> Axes:
    """A row of jobs for each machine, with the bound and the makespan as lines.

    Problem machines are pink while the makespan is above the bound: a result's own, or else the
    paper's. `highlight` marks some jobs, and `until` fixes the end of the time axis.
    """
    bound = schedule.lower_bound if isinstance(schedule, Result) else paper_bound(schedule.instance)
    schedule = schedule.schedule if isinstance(schedule, Result) else schedule
    ax = ax or _new_axes(_height(schedule.instance.machines))
    until = schedule.makespan if until is None else until
    keys = chart.draw_schedule(ax, schedule, bound, until, highlight)
    if legend:
        chart.draw_legend(ax, keys)
    return ax


def before_after(schedule: Schedule, exchange: Exchange, ax: Axes | None = None) -> Axes:
    """The two machines of an exchange, before and after it, with the moved jobs and d.

    The exchange need not be allowed: if it is, both new loads end in the shaded load difference.
    """
    after, pair = schedule.apply(exchange), exchange[:2]
    moved, bound = (*exchange.taken, *exchange.given), paper_bound(schedule.instance)
    states = ("before", schedule, (0, 1.1)), ("after", after, (2.4, 3.5))
    ax = ax or _new_axes(3.2)
    until = max(state.loads[machine] for state in (schedule, after) for machine in pair)
    chart.draw_frame(ax, schedule, 4.7, until)
    colors, labels = set(), {}
    for when, state, rows in states:
        colors |= chart.draw_bars(ax, state, bound, pair, rows, moved, thickness=0.66)
        for machine, row in zip(pair, rows, strict=True):
            labels[row] = f"{when}: machine {machine}\nload {show(state.loads[machine])}"
    ax.set_yticks(list(labels), list(labels.values()), size=9)
    chart.draw_gap(ax, schedule, exchange, row=0.55)
    chart.draw_d(ax, schedule, exchange, rows=(2.95, 4.05))
    keys = chart.color_keys(colors)
    if schedule.makespan <= until:
        keys.insert(0, chart.draw_line(ax, schedule.makespan, "makespan before", chart.RED))
    chart.draw_legend(ax, keys)
    return ax


def convergence(trace: "Trace", ax: Axes | None = None) -> Axes:
    """The makespan after each step, coloured by the neighborhood that fired."""
    ax = ax or _new_axes(3.2)
    schedules = [step.after for step in trace.steps]
    kinds = [step.neighborhood if step.kind == "exchange" else step.kind for step in trace.steps]
    chart.draw_search(ax, schedules, kinds, neighborhood_names(trace.algorithm.order))
    return ax


def figure_of(subject: Schedule | Result) -> Figure:
    """A Gantt chart that pyplot does not know of, so it needs no screen and is not shown twice."""
    figure = Figure(figsize=(8, _height(subject.instance.machines)), layout="constrained")
    gantt(subject, figure.subplots())
    if isinstance(subject, Result):
        title = f"{subject.algorithm}: makespan {show(subject.makespan)}, {subject.verdict()}"
        figure.suptitle(title, size=11, parse_math=False, wrap=True)
    return figure


def png(subject: Schedule | Result | Figure) -> bytes:
    """A figure, or the Gantt chart of a schedule, as the bytes of a PNG file."""
    buffer = io.BytesIO()
    figure = subject if isinstance(subject, Figure) else figure_of(subject)
    figure.savefig(buffer, format="png", dpi=100)
    return buffer.getvalue()


def _height(machines: int) -> float:
    return min(1.4 + 0.36 * machines, 8)


def _new_axes(height: float) -> Axes:
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=(8, height), layout="constrained")[1]
