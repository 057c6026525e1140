"""Notebook 08's drawing and bookkeeping."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.patches import Patch

from ivnslib import generators, plots
from ivnslib.neighborhoods import SHAPES
from ivnslib.problem import Instance, Schedule

_BLUE, _GREEN, _RED, _GREY = "#0072B2", "#009E73", "#D55E00", "#BBBBBB"


def plot_stuck(stuck: Schedule, optimum: int) -> None:
    """A schedule of two machines, and beside it their ends from close up."""
    _, (whole, ends) = plt.subplots(1, 2, figsize=(10, 2.6), width_ratios=[2, 1])
    plots.gantt(stuck, ax=whole)
    low, high = min(stuck.loads), max(stuck.loads)
    margin = (high - low) / 2
    colors = [_RED if load == high else _BLUE for load in stuck.loads]
    bars = ends.barh([0, 1], stuck.loads, 0.45, color=colors)
    ends.bar_label(bars, padding=3, bbox={"color": "white", "pad": 0})
    ends.axvline(optimum, color="black", ls=":", label=f"optimum, {optimum}")
    ends.annotate("", (low, 0.5), (high, 0.5), arrowprops={"arrowstyle": "<->"})
    ends.set(xlim=(low - margin, high + margin), ylim=whole.get_ylim(), yticks=[], xlabel="time")
    ends.set_title(f"the ends, enlarged: load difference {high - low}")
    ends.legend(loc="upper center", bbox_to_anchor=(0.5, -0.3), frameon=False)
    plt.show()


def plot_splits(splits: Sequence[tuple[tuple[int, int], int]], gap: int) -> None:
    """Each split is its shape (a, b) and its shift."""
    near = sorted(split for split in splits if -6 * gap <= split[1] <= 7 * gap)
    table = pd.DataFrame([(str(shape), d) for shape, d in near], columns=["(a, b)", "shift d"])
    ours, others = "the paper's five", "other splits"
    kinds = [ours if shape in SHAPES.values() else others for shape, _ in near]
    look = {"palette": {ours: "grey", others: "black"}, "markers": {ours: "o", others: "D"}}
    _, ax = plt.subplots(figsize=(8, 3.6))
    ax.axvspan(0, gap, color=_GREEN, alpha=0.2, lw=0, label="allowed")
    sns.scatterplot(table, x="shift d", y="(a, b)", hue=kinds, style=kinds, s=25, lw=0, **look)
    ax.invert_yaxis()
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()


def plot_widening(instance: Instance, tries: Sequence[tuple[int, list[Any], Any]]) -> None:
    """A row for each try: its capacity, its patterns as (load, jobs), and their cover or None."""
    total, machines = sum(instance.times), instance.machines
    mean = total / machines

    def percent(load: float) -> float:
        return 100 * (load - mean) / mean

    figure, ax = plt.subplots(figsize=(9, 1.5 + 0.42 * len(tries)))
    ax.use_sticky_edges = False
    words = []
    for row, (capacity, patterns, cover) in enumerate(tries):
        low, high = percent(total - (machines - 1) * capacity), percent(capacity)
        window = ax.barh(row, high - low, 0.7, low, color=_BLUE, alpha=0.15)
        (ticks,) = ax.plot([percent(load) for load, _ in patterns], [row] * len(patterns), "k|")
        (used,) = ax.plot([percent(load) for load, _ in cover or []], [row] * len(cover or []), "o")
        used.set(color=_GREEN, markersize=9, zorder=1.5)
        words.append(f"{len(patterns)} patterns: " + ("a schedule" if cover else "no schedule"))
    ax.axvline(0, color="grey", lw=0.8)
    ax.set(yticks=range(len(tries)), ylim=(len(tries) - 0.5, -0.5), ylabel="capacity C")
    ax.set_yticklabels(f"{capacity:,}" for capacity, _, _ in tries)
    ax.set_xlabel("load of a set of jobs, in % above the mean load")
    ax.secondary_yaxis("right").set_ticks(range(len(tries)), words)
    labels = "from total − (m − 1) C up to C", "a pattern", "the patterns of the schedule"
    handles: list[Any] = [window, ticks, used]
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False)


def plot_weights(instance: Instance, capacity: int, weights: np.ndarray) -> None:
    shares = {"time / capacity": np.divide(instance.times, capacity), "the LP's weight": weights}
    table = pd.DataFrame(shares, index=list(instance.times))
    ax = table.plot.bar(width=0.8, color=[_GREY, _BLUE], rot=0, figsize=(7, 3))
    ax.set(xlabel="job, by its time", ylabel="share of a machine")
    ax.legend(frameon=False)
    plt.show()


def families(draws: int, seed: int) -> dict[str, list[Instance]]:
    """Larger kin of notebook 7's families. Sizes go round in steps of eight."""
    uniform, non_uniform, planted = generators.uniform, generators.non_uniform, generators.planted
    makers = {
        "2 to 3 jobs a machine": lambda k, s: uniform(66 + 3 * k, 30, low=100, high=400, seed=s),
        "times up to 100,000": lambda k, s: uniform(24 + 8 * k, 6, high=10**5, seed=s),
        "non-uniform": lambda k, s: non_uniform(92 + k, 25, high=10_000, seed=s),
        "planted": lambda k, s: planted(60 + 4 * k, 24, makespan=3000, seed=s),
    }
    return {
        name: [make(draw % 8, 1000 * seed + draw) for draw in range(draws)]
        for name, make in makers.items()
    }


def plot_solved(
    runs: pd.DataFrame, families: Mapping[str, Sequence[Instance]], time_limit: float
) -> None:
    """The share of each family on which an algorithm has found the optimum, by each time."""
    styles = [("black", "-"), ("black", ":"), (plots.COLORS["RIVNS1"], "-"), (_BLUE, "--")]
    figure, axes = plt.subplots(1, len(families), figsize=(11, 3.4), sharey=True, squeeze=False)
    earliest = min(1e-3, time_limit / 10)
    for ax, (family, members) in zip(axes.flat, families.items(), strict=True):
        solved = runs[runs["instance"].isin([member.label for member in members]) & runs["found"]]
        for k, name in enumerate(runs["algorithm"].unique()):
            color, dashes = styles[k % len(styles)]
            quickest = solved[solved["algorithm"] == name].groupby("instance")["seconds"].min()
            seconds = quickest.clip(earliest, time_limit)
            shares = 100 * np.arange(len(seconds) + 1) / len(members)
            moments = [earliest, *sorted(seconds), time_limit]
            ax.step(moments, [*shares, shares[-1]], dashes, where="post", color=color, label=name)
            face = "white" if dashes == ":" else color
            ax.plot(time_limit * 1.6 ** (k + 1), shares[-1], "o", color=color, mfc=face)
        end = time_limit * 1.6**5
        ax.axvspan(time_limit, end, color="0.92", lw=0, label=f"past the limit, {time_limit:g} s")
        ax.axvline(time_limit, color="grey", lw=0.8, zorder=1)
        ax.set(title=family, xscale="log", xlabel="seconds", xlim=(earliest, end), ylim=(-4, 104))
    axes[0, 0].set_ylabel("optimum found, % of instances")
    handles, labels = axes[0, 0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=5, frameon=False)


def plot_map(cells: Sequence[tuple[int, float, int, Any]], time_limit: float) -> None:
    """Each cell is its machines, its jobs a machine, its digits, and a result."""
    rows = [(*place, result.gap) for *place, result in cells]
    table = pd.DataFrame(rows, columns=["machines", "jobs", "digits", "gap"])
    panels = table.groupby("machines")
    figure, axes = plt.subplots(1, len(panels), figsize=(11, 4), sharey=True, squeeze=False)
    proved, still_open = "#A6DBCB", "#F6CDAE"
    for ax, (machines, panel) in zip(axes.flat, panels, strict=True):
        gaps = panel.pivot(index="digits", columns="jobs", values="gap")
        words = gaps.map(lambda gap: f"$10^{{{int(np.ceil(np.log10(gap)))}}}$" if gap else "✓")
        look = {"cmap": [proved, still_open], "vmin": 0, "vmax": 1, "linewidths": 1, "cbar": False}
        sns.heatmap(gaps.rename(columns="{:g}".format) > 0, annot=words, fmt="", ax=ax, **look)
        ax.set(title=f"{machines} machines", xlabel="jobs a machine", ylabel="")
        ax.tick_params(labelrotation=0)
    axes[0, 0].set(ylabel="digits of the times", ylim=(0, len(gaps)))
    handles = [
        Patch(color=proved, label=f"proved optimal within {time_limit:g} s"),
        Patch(color=still_open, label="not proved: the gap to the bound is at most this share"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=2, frameon=False)
