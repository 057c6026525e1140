"""Notebook 2's pictures, and the facts that its prose states about them."""

from collections.abc import Mapping
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd

from ivnslib import plots
from ivnslib.bounds import paper_bound
from ivnslib.notebook import say, share_legend
from ivnslib.problem import Instance, Schedule
from ivnslib.result import Result
from ivnslib.solver import solve


def draw_growing(schedule: Schedule) -> None:
    """A schedule of six jobs as it is built, a panel for each job."""
    times, machines = schedule.instance.times, schedule.instance.machines
    figure, axes = plt.subplots(2, 3, figsize=(10, 4.4), sharey=True)
    for job, ax in enumerate(axes.flat):
        so_far = Schedule(Instance(times[: job + 1], machines), schedule.assignment[: job + 1])
        plots.gantt(so_far, ax, highlight=[job], until=schedule.makespan)
        ax.set_title(f"job {job} goes to machine {schedule.assignment[job]}")
    share_legend(figure, {"moved": "just placed", "bound": "bound for the jobs so far"})
    plt.show()


def draw_side_by_side(results: Mapping[str, Result]) -> None:
    until = max(result.makespan for result in results.values())
    axes = plt.subplots(1, len(results), figsize=(10, 2.8))[1]
    for ax, (title, result) in zip(axes, results.items(), strict=True):
        plots.gantt(result, ax, until=until).set_title(title)
    plt.show()


def draw_history(result: Result, first_label: str, step_label: str, from_lpt: bool = False) -> None:
    """The two makespans that SA or GA keeps for each iteration."""
    history = result.details["history"]
    if len(history) < 2:
        say(f"{result.algorithm} meets the bound at once, so there is nothing to draw.")
        return
    steps = range(1, len(history) + 1)
    ax = plt.subplots(figsize=(9, 3))[1]
    ax.plot(steps, history[:, 0], color=plots.COLORS[result.algorithm], label=first_label)
    ax.plot(steps, history[:, 1], color="black", label="best so far")
    if from_lpt:
        start: Any = solve(result.instance, algorithm="LPT").makespan
        ax.plot(0, start, "s", color="#555555", label=f"the start, LPT: {start}")
    bound: Any = paper_bound(result.instance)
    ax.axhline(bound, color="grey", ls="--", label=f"bound {bound}")
    ax.set(xlabel=step_label, ylabel="makespan")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()
    say(f"{result.algorithm} ends at {result.makespan} after {result.iterations} iterations.")


def settles(result: Result) -> bool:
    """Whether SA is less than half as far above its best in its last quarter as in its first."""
    history = result.details["history"]
    above, quarter = history[:, 0] - history[:, 1], len(history) // 4
    return quarter > 0 and bool(above[-quarter:].mean() < above[:quarter].mean() / 2)


def mean_falls_but_stays_above(result: Result) -> bool:
    history = result.details["history"]
    means, bests = history[:, 0], history[:, 1]
    return len(history) > 1 and bool(means[-1] < means[0] and (means > bests).all())


def ranking(means: pd.Series) -> str:
    """The names from the lowest mean to the highest, with ties shown as ties.

    >>> ranking(pd.Series({"a": 2.0, "b": 1.0, "c": 2.0}))
    'b, a = c'
    """
    return ", ".join(" = ".join(tied.index) for _, tied in means.groupby(means.round(12)))
