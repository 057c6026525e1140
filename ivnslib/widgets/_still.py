"""The stepper's still twin, for where no script runs."""

import textwrap
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivnslib._checks import whole_number
from ivnslib.bounds import paper_bound
from ivnslib.plots import _chart as chart
from ivnslib.settings import neighborhood_names
from ivnslib.tracing import Step, Trace
from ivnslib.widgets._story import PSEUDOCODE, axis_ends, paper_name, sentence


def snapshot(traces: Trace | Sequence[Trace], step: int) -> Figure:
    """One step of one or more traces, side by side: the chart, the sentence and the pseudocode.

    The start is step 0. A trace that ends before `step` shows its last step.
    """
    step = whole_number("step", step, 0)
    traces = [traces] if isinstance(traces, Trace) else traces
    if not traces:
        raise ValueError("traces is empty: there is nothing to draw")
    # A fixed layout, in inches, is quicker and keeps the frames of an animation still.
    machines = max(run.instance.machines for run in traces)
    panel, chart_height, words_height = 6.6, min(0.5 * machines + 0.3, 7), 2.2
    width, height = panel * len(traces), chart_height + words_height + 1.2
    figure = Figure(figsize=(width, height))
    figure.set_layout_engine("none")

    def add_axes(left: float, bottom: float, tall: float) -> Axes:
        return figure.add_axes((left / width, bottom / height, 4.9 / width, tall / height))

    for column, run in enumerate(traces):
        left, shown = column * panel + 0.6, run.steps[min(step, len(run.steps) - 1)]
        _draw_chart(add_axes(left, words_height + 0.9, chart_height), run, shown)
        _write_words(add_axes(left, 0.1, words_height), shown)
    return figure


def _draw_chart(ax: Axes, run: Trace, step: Step) -> None:
    order = ", ".join(neighborhood_names(run.algorithm.order))
    name = paper_name(run) or textwrap.shorten(order, 55, placeholder=" …")
    ax.set_title(f"{name}: step {step.number} of {len(run.steps) - 1}", size=10, parse_math=False)
    exchange, until = step.exchange, run.instance.whole.value(axis_ends(run)[step.number])
    moved = (*exchange.taken, *exchange.given) if exchange else ()
    keys = chart.draw_schedule(ax, step.after, paper_bound(run.instance), until, moved, 0.6)
    chart.draw_legend(ax, keys)
    machines = run.instance.machines
    top = -0.5 - 0.3 * max(2, machines / 7)  # a lane above the rows, for the gap
    ax.set_ylim(machines - 0.3, top)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick < machines])
    if exchange and step.kind == "exchange":
        chart.draw_gap(ax, step.before, exchange, row=(top - 0.3) / 2)
        chart.draw_d(ax, step.before, exchange, rows=[machine + 0.5 for machine in exchange[:2]])


def _write_words(ax: Axes, step: Step) -> None:
    ax.set_axis_off()
    text = textwrap.fill(sentence(step), 84, max_lines=5)
    ax.text(0, 1, text, size=8.5, va="top", parse_math=False)
    for number, (line, kinds) in enumerate(PSEUDOCODE):
        box = {"fc": chart.MOVED if step.kind in kinds else "none", "ec": "none", "pad": 1.5}
        ax.text(0, 0.55 - 0.09 * number, line, size=8.5, family="monospace", bbox=box)
