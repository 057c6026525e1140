"""Notebook 2's bookkeeping and pictures."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

from ivnslib import plots
from ivnslib.bounds import paper_bound
from ivnslib.ivns import lpt
from ivnslib.lessons import vns_family
from ivnslib.notebook import say, share_legend
from ivnslib.problem import Exchange, Instance, Schedule
from ivnslib.result import Result
from ivnslib.solver import solve


class Run(vns_family.Run):
    """Notebook 10's run, for searches that work on the library's schedules."""

    def __init__(self, instance: Instance, budget: int | None = None, seed: int = 0) -> None:
        super().__init__(instance.times, instance.machines, seed, budget)
        self.visited: list[tuple[int, int]] = []  # (evaluated exchanges, makespan)

    def visit(self, schedule: Schedule) -> Schedule:
        self.visited.append((self.evaluated, schedule.whole_makespan))
        if schedule.whole_makespan < self.best_makespan:
            self.note("accept", None, vns_family.rows_of(schedule))
        return schedule


class Method(vns_family.Method):
    """A `function(schedule, run, **settings)` of the page, as an algorithm that starts from LPT."""

    def run(self, instance: Instance, budget: int, seed: int = 0) -> Run:
        run = Run(instance, budget, seed)
        with suppress(vns_family.Finished):
            self.function(run.visit(lpt(instance)), run)
        return run


def draw_run(run: Run, title: str) -> None:
    """The makespan of each schedule that a search has visited."""
    evaluated, makespans = zip(*run.visited, (run.evaluated, run.visited[-1][1]), strict=True)
    ax = plt.subplots(figsize=(9, 3))[1]
    ax.step(evaluated, makespans, where="post", lw=0.8, label="current schedule")
    ax.step(evaluated, pd.Series(makespans).cummin(), "k", where="post", label="best so far")
    ax.set_title(f"{title}: from {makespans[0]} to {run.best_makespan}")
    _show_with_bound(ax, run.bound, "evaluated exchanges")


def _show_with_bound(ax: Axes, bound: Any, xlabel: str) -> None:
    ax.axhline(bound, color="grey", ls="--", label=f"bound {bound}")
    ax.set(xlabel=xlabel, ylabel="makespan")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()


def best_not_tabu(schedule: Schedule, tabu: Collection[int], run: Run) -> Sequence[Exchange | None]:
    """The right answers of the exercise's `tabu_step`, found by making every move and swap."""
    source, larger_load = schedule.problem_machines[0], {}
    for target in set(range(schedule.instance.machines)) - {source}:
        offers = [(other,) for other in schedule.jobs_on(target) if other not in tabu]
        for job in set(schedule.jobs_on(source)).difference(tabu):
            for given in [(), *offers]:
                exchange = Exchange(source, target, (job,), given)
                loads = schedule.apply(exchange).whole_loads
                larger_load[exchange] = max(loads[source], loads[target])
    lowest = min(larger_load.values(), default=None)
    return [exchange for exchange, load in larger_load.items() if load == lowest] or [None]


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
    _show_with_bound(ax, paper_bound(result.instance), step_label)
    say(f"{result.algorithm} ends at {result.makespan} after {result.iterations} iterations.")


def cools_down(run: Run) -> bool:
    makespans = pd.Series([makespan for _, makespan in run.visited])
    return _falls_by_half(makespans - makespans.cummin())


def settles(result: Result) -> bool:
    history = result.details["history"]
    return _falls_by_half(history[:, 0] - history[:, 1])


def _falls_by_half(above_best: Any) -> bool:
    """Whether a search is less than half as far above its best in its last quarter as at first."""
    quarter = len(above_best) // 4
    return quarter > 0 and bool(above_best[-quarter:].mean() < above_best[:quarter].mean() / 2)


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
