"""Notebook 10's bookkeeping and pictures.

On that page a schedule is a list with one list of times for each machine, longest first.
"""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd
import seaborn as sns
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ivnslib import stats
from ivnslib.generators import uniform
from ivnslib.ivns import IVNS
from ivnslib.neighborhoods import SHAPES, exchanges
from ivnslib.notebook import schedule_of
from ivnslib.plots import COLORS
from ivnslib.problem import Instance, Schedule
from ivnslib.search import Outcome, Task
from ivnslib.solver import solve
from ivnslib.tracing import trace

Rows = list[list[int]]
_GREY, _LINES = "#555555", ("#332288", "#CC6677", "#117733", "#E69F00")


class Finished(Exception):
    """The budget is spent, or the bound is met."""


class Note(NamedTuple):
    kind: str  # "start", "look", "candidate" or "accept"
    neighborhood: str | int | None  # of a shake, its k
    schedule: Rows | None  # None after a look that found nothing
    evaluated: int


class Run:
    """Counts a search's evaluated exchanges, keeps its best schedule, and ends it."""

    def __init__(self, times: Iterable[Any], machines: int, seed: int, budget: int | None) -> None:
        self.times, self.machines = sorted(map(int, times), reverse=True), machines
        self.bound = max(-(-sum(self.times) // machines), self.times[0])
        self.random = random.Random(seed)
        self.budget = math.inf if budget is None else budget
        self.evaluated = 0
        self.best: Rows = []
        self.best_makespan = math.inf

    def __repr__(self) -> str:
        return "run"  # as an exercise's check shows it

    def count(self) -> None:
        if self.evaluated >= self.budget:
            raise Finished
        self.evaluated += 1

    def note(self, kind: str, neighborhood: str | int | None, schedule: Rows | None) -> None:
        if schedule is not None and makespan(schedule) < self.best_makespan:
            self.best, self.best_makespan = schedule, makespan(schedule)
            if self.best_makespan == self.bound:
                raise Finished

    def random_schedule(self) -> Rows:
        schedule: Rows = [[] for _ in range(self.machines)]
        for time in self.times:
            schedule[int(self.random.random() * self.machines)].append(time)
        self.note("start", None, schedule)
        return schedule

    def best_assignment(self) -> list[int]:
        """The machine of each job in the best schedule, longest job first."""
        machines_of = defaultdict(list)
        for machine, times in enumerate(self.best):
            for time in times:
                machines_of[time].append(machine)
        return [machines_of[time].pop() for time in self.times]


class Method:
    """A `function(schedule, run, **settings)` of the page, as an algorithm that can be raced."""

    def __init__(self, function: Callable[..., Any], **settings: Any) -> None:
        self.function = partial(function, **settings)

    def run(self, instance: Instance, budget: int, seed: int = 0) -> Run:
        run = Run(instance.times, instance.machines, seed, budget)
        with suppress(Finished):
            self.function(run.random_schedule(), run)
        return run

    def search(self, task: Task) -> Outcome:
        if task.max_work is None:
            raise ValueError("a lesson's search ends only when its budget is spent: give max_work")
        run = self.run(Instance(task.times, task.machines), task.max_work, task.seed)
        task.meter.work += run.evaluated
        return Outcome(run.best_assignment())


class WatchedRun(Run):
    """A run that keeps all its notes, for a picture."""

    def __init__(self, instance: Instance, budget: int | None = None) -> None:
        super().__init__(instance.times, instance.machines, 0, budget)
        self.notes: list[Note] = []

    @cached_property
    def optimum(self) -> int:
        return solve(self.times, self.machines).schedule.whole_makespan

    def note(self, kind: str, neighborhood: str | int | None, schedule: Rows | None) -> None:
        self.notes.append(Note(kind, neighborhood, schedule, self.evaluated))
        super().note(kind, neighborhood, schedule)

    def schedules(self, *kinds: str) -> list[Rows]:
        return [note.schedule for note in self.notes if note.kind in kinds and note.schedule]

    @property
    def path(self) -> list[Rows]:
        return self.schedules("start", "look")

    @property
    def steps(self) -> int:
        return len(self.schedules("look"))

    def cost_to_reach(self, target: float) -> int:
        """How many exchanges had been evaluated when the makespan first was this low."""
        return min(n.evaluated for n in self.notes if n.schedule and makespan(n.schedule) <= target)

    @property
    def rounds(self) -> int:
        return len(self.schedules("candidate"))

    @property
    def accepted(self) -> int:
        """How many candidates became the current schedule."""
        return len(self.schedules("accept")[1:])

    @property
    def changes(self) -> list[int]:
        """For each round, the candidate's makespan less the current schedule's."""
        current, changes = 0, []
        for kind, _, schedule, _ in self.notes:
            if schedule and kind == "accept":
                current = makespan(schedule)
            elif schedule and kind == "candidate":
                changes.append(makespan(schedule) - current)
        return changes

    @property
    def mean_overshoot(self) -> float:
        return sum(max(0, change) for change in self.changes) / self.rounds

    @property
    def rises(self) -> int:
        """How often the current schedule was given up for one with a higher makespan."""
        return sum(makespan(new) > makespan(old) for old, new in pairwise(self.schedules("accept")))


def makespan(schedule: Rows) -> int:
    return max(map(sum, schedule))


def watch(
    search: Callable[..., Any], instance: Instance, budget: int | None = None, **settings: Any
) -> WatchedRun:
    """Run a search from `start_of(instance)`."""
    run = WatchedRun(instance, budget)
    with suppress(Finished):
        search(run.random_schedule(), run, **settings)
    return run


def start_of(instance: Instance) -> Schedule:
    """The random schedule at which every watched search of this instance begins."""
    return schedule_of(*watch(lambda schedule, run: None, instance).best)


def library_path(instance: Instance, order: Sequence[str], **settings: Any) -> list[Rows]:
    """The schedules of the library's descent from `start_of(instance)`."""
    start = start_of(instance)
    steps = trace(start.instance, algorithm=IVNS(order, start, "none", **settings)).steps
    return [rows_of(step.after) for step in steps if step.kind != "stop"]


def rows_of(schedule: Schedule) -> Rows:
    times: Any = schedule.instance.times
    machines = range(schedule.instance.machines)
    return [[times[job] for job in schedule.jobs_on(machine)] for machine in machines]


def counters(change: Callable[[int, bool], int], successes: Iterable[bool]) -> list[int]:
    """The k of each look, given how the looks turn out."""
    ks = [0]
    for success in successes:
        ks.append(change(ks[-1], success) % len(SHAPES))
    return ks[:-1]


def endless_run() -> Run:
    """A run for trying a function out: it has no budget, and no bound to meet."""
    return Run([0], 1, seed=0, budget=None)


def union_cases() -> list[tuple[Rows, Run]]:
    """Arguments for the exercise's `union_step`, the small ones first."""
    small = [[[5, 3], [2]], [[7, 6], [5, 4]], [[9, 8, 5], [7, 2], [6, 4]], [[3] * 6, [8, 8]]]
    small += [[[9, 9], [4, 4, 4, 4]], [[5, 4], [8], [1]]]
    drawn = [rows_of(start_of(uniform(12, 3, seed=seed))) for seed in range(20)]
    return [(schedule, endless_run()) for schedule in small + drawn]


def best_of_union(schedule: Rows, run: Run) -> Sequence[Rows | None]:
    """The right answers of `union_step`, found with the library's neighborhoods."""
    start = schedule_of(*schedule)
    better = [start.apply(found) for name in SHAPES for found in exchanges(start, name)]
    lowest = min((sorted(each.loads, reverse=True) for each in better), default=None)
    best = [rows_of(each) for each in better if sorted(each.loads, reverse=True) == lowest]
    return best or [None]


def draw_looks(runs: Mapping[str, WatchedRun]) -> None:
    """For each descent, the neighborhood of each look, and whether it found an exchange."""
    figure, axes = plt.subplots(len(runs), figsize=(10, 1.9 * len(runs) + 0.5), sharex=True)
    names = list(SHAPES)
    for ax, (title, run) in zip(axes, runs.items(), strict=True):
        looks = [note for note in run.notes if note.kind == "look"]
        rows = [names.index(str(note.neighborhood)) for note in looks]
        ax.plot(range(1, len(rows) + 1), rows, color="#CCCCCC", lw=0.8)
        for number, (note, row) in enumerate(zip(looks, rows, strict=True), 1):
            if note.schedule:
                ax.plot(number, row, "o", color=COLORS[names[row]], ms=5.5)
            else:
                ax.plot(number, row, "x", color=_GREY, ms=4.5, mew=1)
        ax.set(yticks=range(len(names)), yticklabels=names, ylim=(-0.5, len(names) - 0.5))
        ax.set_title(f"{title}: {_bill(run)}", loc="left")
    axes[-1].set_xlabel("neighborhoods searched so far")
    success = Line2D([], [], ls="", marker="o", c=_GREY, label="success: an exchange is made")
    failure = Line2D([], [], ls="", marker="x", c=_GREY, label="failure: no improving neighbor")
    figure.legend(handles=[success, failure], loc="outside lower center", ncols=2, frameon=False)
    plt.show()


def _bill(run: WatchedRun) -> str:
    return f"{run.steps} steps, {run.evaluated:,} evaluated exchanges, ends at {run.best_makespan}"


def draw_progress(runs: Mapping[str, WatchedRun]) -> None:
    """The excess of some descents, against their steps and against their cost."""
    figure, (left, right) = plt.subplots(1, 2, figsize=(10, 3.7), sharey=True)
    for (title, run), color in zip(runs.items(), _LINES, strict=False):
        excess = [100 * (makespan(schedule) / run.optimum - 1) for schedule in run.path]
        costs = [note.evaluated for note in run.notes if note.schedule]
        left.plot(excess, ".-", color=color, label=f"{title}: {_bill(run)}")
        right.step([*costs, run.evaluated], [*excess, excess[-1]], ".-", where="post", color=color)
    _excess_axis(left, run.optimum)
    left.locator_params("x", nbins=10, integer=True, steps=[1, 2, 5, 10])
    left.set_xlabel("step")
    right.set_xlabel("evaluated exchanges")
    figure.legend(loc="outside lower center", frameon=False)
    plt.show()


def _excess_axis(ax: Axes, detail: object) -> None:
    """A log scale that has room for 0."""
    ax.set_yscale("symlog", linthresh=0.1, linscale=0.4)
    ax.set(ylabel=f"% above the optimum, {detail}", ylim=(-0.03, 1.3 * ax.get_ylim()[1]))
    ax.yaxis.set_major_formatter("{x:g}")


def draw_rounds(run: WatchedRun, title: str) -> None:
    """Each round's candidate, and the current schedule after that round."""
    candidates: list[tuple[int, float, str | int | None]] = []
    current: list[float] = []
    for kind, shake, schedule, _ in run.notes:
        excess = 100 * (makespan(schedule) / run.optimum - 1) if schedule else 0
        if kind == "candidate":
            candidates.append((len(current), excess, shake))
            current.append(current[-1])
        elif kind == "accept":
            current[-1:] = [excess]
    ax = plt.subplots(figsize=(10, 3))[1]
    dots = pd.DataFrame(candidates, columns=["round", "excess", "k"])
    ax.step(range(len(current)), current, where="post", color="black", zorder=0.5)
    sns.scatterplot(dots, x="round", y="excess", hue="k", palette="viridis", legend="full", ax=ax)
    _excess_axis(ax, run.optimum)
    ax.set_title(f"{title}: {run.rounds} rounds, best makespan {run.best_makespan}")
    ax.legend(title="k", loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)
    plt.show()


def draw_tuning(means: Mapping[str, pd.Series]) -> None:
    """Each member's mean excess at each k_max."""
    ax = plt.subplots(figsize=(7, 3.4))[1]
    for name, excess in means.items():
        ax.plot(excess, "o-", fillstyle="none", label=name)
    _excess_axis(ax, "mean")
    ax.set_xlabel("k_max")
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    plt.show()


# The rest serves only copies of notebook 10 that were saved from earlier releases.

_WORDS = {"holds": "clearly below 0", "does not hold": "clearly above 0"}  # of `stats.effects`


def draw_k_max(runs: pd.DataFrame) -> None:
    """The runs of a race whose methods are named by their k_max."""
    ax = plt.subplots(figsize=(7, 3))[1]
    sns.pointplot(runs, x="algorithm", y="excess", seed=0, color=COLORS["GVNS"], ax=ax)
    ax.set(xlabel="k_max", ylabel="% above the optimum\n(mean and 95% interval)", ylim=(0, None))
    plt.show()


def try_step(step: Callable[..., Any], schedule: Rows) -> Any:
    return step(schedule, endless_run())


def takes_the_best_of_all(step: Callable[..., Any]) -> bool:
    return all(step(*case) in best_of_union(*case) for case in union_cases())


def _wide(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """A row for each instance and a column for each method."""
    for error in runs["error"]:
        if error:
            raise ValueError(f"a search failed with {error}")
    table = runs.pivot(index="instance", columns="algorithm", values=measure)
    return table[runs["algorithm"].unique()]


def _excess(runs: pd.DataFrame) -> pd.DataFrame:
    """By how many percent each makespan is above the bound."""
    return 100 * (_wide(runs, "ratio") - 1)


def excess_table(races: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    """The mean excess of each method at each budget."""
    means = {f"budget {budget:,}": _excess(runs).mean() for budget, runs in races.items()}
    return pd.DataFrame(means).round(2).rename_axis(index=None, columns="mean excess, %")


def answer(questions: Sequence[tuple[str, str]], races: Mapping[int, pd.DataFrame]) -> pd.DataFrame:
    """One method's excess less another's, for each budget and question, judged as one family."""
    differences = {}
    for budget, runs in races.items():
        excess = _excess(runs)
        for one, other in questions:
            differences[budget, one, other] = excess[one] - excess[other]
    return stats.effects(differences).rename_axis(["budget", "one", "other"])


def draw_answers(answers: pd.DataFrame, *_: object) -> None:
    """Each difference with its interval and its verdict."""
    verdicts = answers["verdict"].map(_WORDS).fillna("no clear difference")
    display(answers[["mean", "low", "high"]].round(2).assign(verdict=verdicts))


tell_order_effects = draw_answers


def label(loop: str, order: Sequence[str]) -> str:
    return f"{loop}: {', '.join(order)}"


def draw_order_costs(runs: pd.DataFrame, budget: int) -> None:
    _draw_orders(_wide(runs, "work"), f"evaluated exchanges in one descent (budget {budget:,})")


def draw_order_excess(runs: pd.DataFrame) -> None:
    _draw_orders(_excess(runs), "excess at the full budget, %")


def _draw_orders(table: pd.DataFrame, measure: str) -> None:
    """The mean of each order with its interval, a panel for each loop."""
    runs = table.melt(value_name=measure)
    runs[["loop", "order"]] = runs["algorithm"].str.split(": ", expand=True)
    sns.catplot(runs, x=measure, y="order", col="loop", kind="point", linestyle="none", seed=0)
    plt.show()


def rank_orders(runs: pd.DataFrame) -> dict[str, list[str]]:
    """For each loop, its methods from the lowest mean excess to the highest."""
    means = _excess(runs).mean()
    loops = means.groupby(lambda name: name.split(": ")[0], sort=False)
    return {loop: list(own.sort_values(kind="stable").index) for loop, own in loops}


def order_effects(runs: pd.DataFrame, ranking: Mapping[str, Sequence[str]]) -> pd.DataFrame:
    """What a poor order loses to the best in each of two loops, and one loss less the other."""
    excess, losses = _excess(runs), {}
    first, second = ranking
    for poor, place in (("worst", -1), ("second worst", -2)):
        for loop, names in ranking.items():
            losses[poor, loop] = excess[names[place]] - excess[names[0]]
        losses[poor, f"{first} less {second}"] = losses[poor, first] - losses[poor, second]
    return stats.effects(losses)
