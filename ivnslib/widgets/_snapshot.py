"""A step as a still picture, for where no script runs."""

import textwrap
from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivnslib._checks import whole_number
from ivnslib.bounds import paper_bound
from ivnslib.plots import _chart as chart
from ivnslib.settings import is_original
from ivnslib.tracing import Step, Trace


def pseudocode(outer: str) -> list[tuple[str, list[str]]]:
    """Each line, with the kinds of step that it carries out."""
    loops = ["for each problem machine and other machine:", "for each neighborhood, in order:"]
    first, second = loops if outer == "machines" else reversed(loops)
    return [
        ("schedule = the start", ["start"]),
        ("until the bound or the last iteration:", []),
        (f"  {first}", []),
        (f"    {second}", []),
        ("      if allowed: exchange, and begin again", ["exchange"]),
        ("  stuck: restart, or shake the best schedule", ["restart", "revert", "shake", "stay"]),
        ("return the best schedule", ["stop"]),
    ]


def snapshot(traces: Trace | Sequence[Trace] | Mapping[str, Trace], step: int) -> Figure:
    """One step of one or more traces, side by side: the chart, the sentence and the pseudocode.

    The start is step 0. A trace that ends before `step` shows its last step.
    """
    step = whole_number("step", step, 0)
    traces = [traces] if isinstance(traces, Trace) else traces
    if not traces:
        raise ValueError("traces is empty: there is nothing to draw")
    runs = list(traces.values() if isinstance(traces, Mapping) else traces)
    names = list(traces) if isinstance(traces, Mapping) else [run.algorithm.name for run in runs]
    # A fixed layout, in inches, is quicker and keeps the frames of an animation still.
    machines = max(run.instance.machines for run in runs)
    panel, chart_height, words_height = 6.6, min(0.5 * machines + 0.3, 7), 2.2
    width, height = panel * len(runs), chart_height + words_height + 1.2
    figure = Figure(figsize=(width, height), layout="none")  # type: ignore[arg-type]

    def add_axes(left: float, bottom: float, tall: float) -> Axes:
        return figure.add_axes((left / width, bottom / height, 4.9 / width, tall / height))

    for column, (name, run) in enumerate(zip(names, runs, strict=True)):
        left, shown = column * panel + 0.6, run.steps[min(step, len(run.steps) - 1)]
        _draw_chart(add_axes(left, words_height + 0.9, chart_height), name, run, shown)
        _write_words(add_axes(left, 0.1, words_height), run, shown)
    return figure


def _draw_chart(ax: Axes, name: str, run: Trace, step: Step) -> None:
    title = name if len(name) <= 55 else f"{name[:20]}…{name[-34:]}"
    ax.set_title(f"{title}: step {step.number} of {len(run.steps) - 1}", size=10, parse_math=False)
    end = 0  # the axis holds still, so that progress shows, while the chart fills 85% of it
    for each in run.steps[: step.number + 1]:
        needed = (each.before if _is_allowed(each) else each.after).whole_makespan
        if not 0.85 * end <= needed <= end:
            end = needed
    moved = () if step.kind in ("restart", "revert", "stop") else step.moved
    bound, until = paper_bound(run.instance), run.instance.whole.value(end)
    chart.draw_legend(ax, chart.draw_schedule(ax, step.after, bound, until, moved, 0.6))
    machines = run.instance.machines
    top = -0.5 - 0.3 * max(2, machines / 7)  # a lane above the rows, for the load difference
    ax.set_ylim(machines - 0.3, top)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick < machines])
    if (exchange := step.exchange) and _is_allowed(step):
        chart.draw_gap(ax, step.before, exchange, row=(top - 0.3) / 2)
        chart.draw_d(ax, step.before, exchange, rows=[machine + 0.5 for machine in exchange[:2]])


def _is_allowed(step: Step) -> bool:
    """Whether the step is an exchange by the paper's rule, which a changed loop may break."""
    if step.kind != "exchange" or not step.exchange:
        return False
    highest = max(step.after.whole_loads[machine] for machine in step.exchange[:2])
    return highest < step.before.whole_loads[step.exchange.source] == step.before.whole_makespan


def _write_words(ax: Axes, run: Trace, step: Step) -> None:
    ax.set_axis_off()
    text = step.explain()
    if step.kind == "exchange" and step.failed and step.outer == "machines":
        text = f"On this pair of machines, {', '.join(step.failed)} found nothing. Then {text}"
    ax.text(0, 1, textwrap.fill(text, 84, max_lines=5), size=8.5, va="top", parse_math=False)
    code = pseudocode(step.outer) if is_original(run.algorithm) else []
    for number, (line, kinds) in enumerate(code):
        box = {"fc": chart.MOVED if step.kind in kinds else "none", "ec": "none", "pad": 1.5}
        ax.text(0, 0.55 - 0.09 * number, line, size=8.5, family="monospace", bbox=box)
