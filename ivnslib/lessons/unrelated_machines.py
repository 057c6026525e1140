"""Notebook 11's bookkeeping and pictures, and the reader's own table of times."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Context
from fractions import Fraction
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ivnslib import stats
from ivnslib._atomic import HOME, AnyPath, replacing
from ivnslib._checks import number, whole_number
from ivnslib.files._matrix import Matrix, check_size, read_matrix
from ivnslib.files._writing import write_csv
from ivnslib.notebook import as_dict, as_list, say
from ivnslib.plots import _chart as chart
from ivnslib.plots._labels import JobLabel, printable

EXAMPLE = HOME / "data/examples/machine_times.csv"
MOST_TICKS = 100_000  # in one time: more digits would be lost in HiGHS's tolerances
_SECONDS = 0.001, 86_400  # the least and the most
_EXTRA = "#555555"  # the time beyond a job's fastest
_BELOW: Any = "outside lower center"  # the legends' place, which Matplotlib's types lack
_STYLES = {
    "HIVNS1": ("#888888", "v"),
    "RIVNS1": ("#AA4499", "o"),
    "restarts": ("#AA4499", "o"),
    "restarts + savings": ("#E69F00", "D"),
    "shaking": ("#0072B2", "s"),
    "shaking from fastest": ("#56B4E9", "^"),
    "shaking + savings": ("#009E73", "P"),
    "HiGHS": ("#000000", "X"),
}


# The reader's own table


@dataclass(frozen=True)
class JobTable:
    """Named jobs and machines. `exact` has their times, and `times` the same in whole ticks.

    Ticks are rounded down where they are rounded at all, so a bound on them holds for `exact`.
    """

    name: str
    source: Path | None
    jobs: list[str]
    machines: list[str]
    notes: list[str]
    exact: list[list[Fraction | None]]
    times: np.ndarray
    tick: Fraction

    def describe(self) -> str:
        """What was read, to be checked. A file's first note names its machines."""
        empty = sum(row.count(None) for row in self.exact)
        counts = f"Jobs: {len(self.jobs):,}. Machines: {len(self.machines):,}."
        return "\n".join([f"{counts} Empty cells: {empty:,}.", *self.notes])

    def timetable(self, assignment: np.ndarray) -> list[tuple[int, int, Fraction, Fraction]]:
        """Job, machine, start and end, machine by machine."""
        ends = [Fraction()] * len(self.machines)
        rows = []
        for job in np.argsort(assignment, kind="stable").tolist():
            machine = int(assignment[job])
            time = self.exact[job][machine]
            if time is None:
                raise ValueError(f"{self.jobs[job]} cannot run on {self.machines[machine]}")
            rows.append((job, machine, ends[machine], ends[machine] + time))
            ends[machine] += time
        return rows

    def makespan(self, assignment: np.ndarray) -> Fraction:
        return max(end for *_, end in self.timetable(assignment))

    def bound_text(self, bound: int) -> str:
        """A bound in the reader's units, rounded down so that it is still a bound."""
        value = bound * self.tick
        floored = Context(10, ROUND_FLOOR).divide(value.numerator, value.denominator)
        return _number(value if value.denominator == 1 else Fraction(floored))

    def verdict(self, assignment: np.ndarray, bound: int, solver_bound: int) -> str:
        """The makespan, and its gap to our own exact bound and to HiGHS's."""
        makespan = self.makespan(assignment)
        ours, theirs = bound * self.tick, solver_bound * self.tick
        text = f"The makespan is **{_number(makespan)}**"
        if makespan == ours:
            return f"{text}, which meets our bound, so it is **optimal**."
        text += f". Our proved bound is {self.bound_text(bound)}, {_gap(makespan, ours)}."
        if theirs == makespan:
            text += " HiGHS reports, in floating point, that **no schedule is better**."
        elif ours < theirs < makespan:
            text += f" HiGHS reports, in floating point, a bound of {self.bound_text(solver_bound)}"
            text += f", {_gap(makespan, theirs)}."
        return text

    def save(self, assignment: np.ndarray, folder: Path) -> Path:
        """Write `folder/NAME.csv`, whole or not at all."""
        path = folder / f"{self.name}.csv"
        if self.source and path.exists() and path.samefile(self.source):
            raise ValueError(f"will not write over the input file, {path}; choose another out_dir")
        rows = [
            (self.jobs[job], self.machines[machine], _number(start, 15), _number(end, 15))
            for job, machine, start, end in self.timetable(assignment)
        ]
        table = pd.DataFrame(rows, columns=["job", "machine", "start", "end"])
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as scratch:
            write_csv(table, ["job", "machine"], scratch)
        return path


def load_job_table(path: AnyPath, times: object, speeds: object, options: Any) -> JobTable:
    """The table that the notebook's parameters describe, or else the example."""
    times, speeds = _as_numbers(times), _as_numbers(speeds)
    if path and (times or speeds):
        raise ValueError("give either path, or times and speeds, but not both")
    if times or speeds:
        return _in_ticks("speeds", None, _from_speeds(times, speeds))
    source = Path(str(path)) if path else EXAMPLE
    return _in_ticks(source.stem, source, read_matrix(source, **as_dict(options)))


def _as_numbers(values: object) -> list[Any]:
    """A list parameter, which in Jupyter may well be an array or a column of a table."""
    if hasattr(values, "tolist"):
        values = values.tolist()
    return [] if values in ("", None) else as_list(values)


def _from_speeds(times: list[Any], speeds: list[Any]) -> Matrix:
    if not times or not speeds:
        raise ValueError("times and speeds go together: one time per job, one speed per machine")
    check_size(len(times) * len(speeds))
    for name, values in (("times", times), ("speeds", speeds)):
        for place, value in enumerate(values):
            if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
                raise ValueError(f"{name} must be a list of finite numbers, not {values!r:.80}")
            if value < 0 or (name == "speeds" and value == 0):
                fault = "negative" if value < 0 else "zero"
                raise ValueError(f"{name}[{place}] is {fault} ({value})")
    table = [[Fraction(str(time)) / Fraction(str(speed)) for speed in speeds] for time in times]
    jobs = [str(job) for job in range(len(times))]
    machines = [f"{machine} (speed {speed})" for machine, speed in enumerate(speeds)]
    return Matrix(jobs, machines, table, [])


def _in_ticks(name: str, source: Path | None, matrix: Matrix) -> JobTable:
    exact = [[None if time is None else Fraction(str(time)) for time in r] for r in matrix.times]
    # A time above some schedule's makespan is in no optimum. Left in, a 999999 that was typed for
    # "never" would cost all the other times their digits.
    loads = [Fraction()] * len(matrix.machines)
    for row in exact:
        time, machine = min((time, i) for i, time in enumerate(row) if time is not None)
        loads[machine] += time
    ceiling = max(loads)
    useful = {time for row in exact for time in row if time is not None and time <= ceiling}
    denominator = math.lcm(*(time.denominator for time in useful))
    tick = Fraction(math.gcd(*(int(time * denominator) for time in useful)) or 1, denominator)
    notes = list(matrix.notes)
    if max(useful) > MOST_TICKS * tick:
        tick = Fraction(10) ** math.ceil(math.log10(max(useful) / MOST_TICKS))
        notes.append(
            f"The search and the bounds see the times rounded down to steps of {_number(tick)}. "
            "The schedule has the times as given."
        )
    ticks = [[time // tick if time in useful else math.inf for time in row] for row in exact]
    times = np.array(ticks, float)
    return JobTable(name, source, matrix.jobs, matrix.machines, notes, exact, times, tick)


def _number(value: Fraction, digits: int = 10) -> str:
    return str(value) if value.denominator == 1 else f"{float(value):.{digits}g}"


def _gap(makespan: Fraction, bound: Fraction) -> str:
    if bound == 0:
        return "which says nothing"
    return f"so the gap to the bound is {float(100 * (makespan / bound - 1)):.3g}%"


# The experiments


class Case(NamedTuple):
    """An instance, with a lower bound on its makespan."""

    family: str
    times: np.ndarray
    bound: int


def check_parameters(
    seed: Any, trial_limit: Any, race_limits: Any, time_limit: Any, **counts: Any
) -> list[float]:
    """Refuse a bad parameter before any work is done. Gives `race_limits` as a sorted list."""
    whole_number("seed", seed, 0)
    for name, count in counts.items():
        whole_number(name, count, 1)
    limits = as_list(race_limits)
    if not limits:
        raise ValueError("race_limits is empty: it needs at least one number of seconds")
    for limit in limits:
        number("each of race_limits", limit, *_SECONDS)
    number("trial_limit", trial_limit, *_SECONDS)
    number("time_limit", time_limit, *_SECONDS)
    return sorted(set(limits))


def run_highs(highs: highspy.Highs) -> None:
    """Like `highs.run()`, but an interrupt stops it.

    Python sees no interrupt during a call of the solver, so the solver gets a thread of its own.
    HiGHS's `HandleKeyboardInterrupt` would swallow the interrupt, and the notebook would go on.
    """
    highs.HandleUserInterrupt = True
    try:
        highs.startSolve()
        finished = False
        while not finished:
            finished, _ = highs.wait(0.1)
    finally:
        highs.cancelSolve()
        highs.wait()


def measure(
    cases: list[Case], methods: dict[Any, Callable[..., Any]], **budget: Any
) -> pd.DataFrame:
    """A row for each method on each case, with its gap to the bound in percent, `excess`.

    A method gives an assignment, or an assignment and a bound of its own. The methods take turns
    on each case, with the same seed, so a slow spell of the computer falls on all of them.
    """
    rows = []
    for instance, (family, times, bound) in enumerate(cases):
        for name, method in methods.items():
            wall, cpu = time.perf_counter(), time.process_time()
            found = method(times, bound=bound, seed=instance, **budget)
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            assignment, own_bound = found if isinstance(found, tuple) else (found, 0)
            makespan = _loads(times, assignment).max()
            if not max(bound, own_bound) <= makespan < math.inf:
                raise AssertionError(f"{name} has makespan {makespan}, against the bound {bound}")
            rows.append((family, instance, name, int(makespan), bound, own_bound, wall, cpu))
    columns = ["family", "instance", "method", "makespan", "bound", "own_bound", "seconds", "cpu"]
    runs = pd.DataFrame(rows, columns=columns)
    share = runs["cpu"].sum() / runs["seconds"].sum()
    if "seconds" in budget and share < 0.9:  # equal time is then not equal effort
        say(f"**The computer was busy**: these runs got {share:.0%} of a core, so repeat them.")
    return _with_excess(runs)


def against_best_bound(runs: pd.DataFrame) -> pd.DataFrame:
    """The same runs, measured from the best bound that any of them has."""
    by_instance = runs.groupby("instance")
    best = np.maximum(runs["bound"], by_instance["own_bound"].transform("max"))
    if (best > by_instance["makespan"].transform("min")).any():
        raise AssertionError("one method's bound is above another's makespan")
    return _with_excess(runs.assign(bound=best))


def by_method(runs: pd.DataFrame, column: str = "excess") -> pd.DataFrame:
    """A row per instance and a column per method."""
    return runs.pivot(index="instance", columns="method", values=column)[runs["method"].unique()]


def flat(found: pd.DataFrame, *names: str) -> pd.DataFrame:
    """A table of effects, to be saved."""
    return found.rename_axis(list(names)).reset_index().round(5)


def summary(runs: pd.DataFrame, *groups: str) -> pd.DataFrame:
    """A row for each method, within each value of the columns `groups`."""
    rows = runs.groupby([*groups, "method"], sort=False)
    columns = {
        "mean gap to the bound": rows["excess"].mean().map("{:.2f}%".format),
        "at the bound": rows["excess"].agg(lambda gaps: f"{(gaps == 0).sum()} of {len(gaps)}"),
        "mean seconds": rows["seconds"].mean().map("{:.2g}".format),
    }
    return pd.DataFrame(columns)


def verdicts(found: pd.DataFrame) -> pd.DataFrame:
    """A table of `stats.compare`, to be read."""
    changes = found.apply(_with_interval, axis=1)
    words = found["outcome"] + " " + _signs(found, "-")
    return pd.DataFrame({"change, points": changes, "verdict, won-tied-lost": words})


def _with_interval(row: pd.Series) -> str:
    return f"{row['mean']:+z.2f} [{row['low']:+z.2f}, {row['high']:+z.2f}]"


def _signs(found: pd.DataFrame, between: str = " / ") -> pd.Series:
    return found[["below", "tied", "above"]].astype(str).agg(between.join, axis=1)


def earliest_ends(times: np.ndarray) -> list[list[int]]:
    """The right answers to the exercise on a start: there is one."""
    loads, assignment = np.zeros(times.shape[1]), []
    for row in times:
        machine = int(np.argmin(loads + row))
        loads[machine] += row[machine]
        assignment.append(machine)
    return [assignment]


def _with_excess(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(excess=100 * (runs["makespan"] / runs["bound"] - 1))


# The pictures


def as_table(times: np.ndarray) -> pd.DataFrame:
    """A small example's times, with its jobs lettered."""
    jobs = [f"job {chr(ord('A') + job)}" for job in range(len(times))]
    table = pd.DataFrame(times, jobs).add_prefix("machine ")
    return table.map(lambda time: f"{time:g}" if time < np.inf else "cannot run")


def draw_steps(times: np.ndarray, steps: dict[str, np.ndarray]) -> None:
    """Schedules of a small example side by side, each with the jobs that moved to make it."""
    size = (min(10, 3.4 * len(steps) + 2), 2.5)
    fig, axes = plt.subplots(1, len(steps), figsize=size, sharey=True, squeeze=False)
    names = [chr(ord("A") + job) for job in range(len(times))]
    until = max(_loads(times, assignment).max() for assignment in steps.values())
    before = next(iter(steps.values()))
    for ax, (title, assignment) in zip(axes[0], steps.items(), strict=True):
        moved = np.flatnonzero(assignment != before).tolist()
        _gantt(ax, times, assignment, names, moved, until)
        ax.set_title(f"{title}: makespan {_loads(times, assignment).max():g}")
        ax.locator_params("x", nbins=10, integer=True, steps=[1, 2, 5, 10])
        before = assignment
    axes[0, 0].set(ylabel="machine", yticks=range(times.shape[1]))
    _key(fig, chart.color_keys([chart.MOVED] if len(steps) > 1 else []))
    plt.show()


def draw_schedule(table: JobTable, assignment: np.ndarray, bound: int) -> None:
    """The reader's own schedule, in the reader's units."""
    times = np.array([[np.inf if t is None else float(t) for t in row] for row in table.exact])
    count, makespan = len(table.machines), float(table.makespan(assignment))
    fig, ax = plt.subplots(figsize=(10, min(1.4 + 0.42 * count, 9)))
    names = table.jobs if count <= 40 else []
    _gantt(ax, times, assignment, names, [], makespan)
    rows = range(0, count, -(-count // 40))
    ax.set_yticks(rows, [printable(table.machines[row])[:30] for row in rows], parse_math=False)
    at, label = float(bound * table.tick), f"proved bound {table.bound_text(bound)}"
    _key(fig, [ax.axvline(at, color="#333333", ls="--", label=label, zorder=2)])
    plt.show()


def draw_excess(panels: dict[str, pd.DataFrame], above: str) -> None:
    """For each family, a mark for each run and a large one for each method's mean."""
    fig, axes = plt.subplots(
        len(panels), figsize=(10, 0.8 + 2.5 * len(panels)), sharex=True, sharey=True, squeeze=False
    )
    for ax, (title, runs) in zip(axes[:, 0], panels.items(), strict=True):
        families, methods = list(runs["family"].unique()), list(runs["method"].unique())
        for place, method in enumerate(methods):
            color, marker = _STYLES.get(method, (f"C{place}", "v"))
            mine = runs[runs["method"] == method]
            shift = min(0.17, 0.85 / len(methods)) * (place - (len(methods) - 1) / 2)
            x = mine["family"].map(families.index) + shift
            ax.plot(x, mine["excess"], ".", ms=4, c=color, alpha=0.45, clip_on=False)
            means = mine.groupby(x)["excess"].mean()
            ax.plot(means, marker, ms=7, c=color, label=method, clip_on=False)
        for place in range(0, len(families), 2):
            ax.axvspan(place - 0.5, place + 0.5, color="#F3F3F3", zorder=0)
        ax.set_xticks(range(len(families)), families)
        ax.set(title=title, xlim=(-0.5, len(families) - 0.5), ylabel=f"% above {above}")
    top = max(1, *(runs["excess"].max() for runs in panels.values()))
    ax.set_yscale("symlog", linthresh=0.1, linscale=0.4)
    ax.set_ylim(0, 1.4 * top)
    ax.set_yticks([tick for tick in (0, 0.1, 0.3, 1, 3, 10, 30, 100, 300) if tick <= 1.4 * top])
    ax.yaxis.set_major_formatter("{x:g}")
    keys = ax.get_legend_handles_labels()[0]
    keys.append(Line2D([], [], ls="", marker=".", ms=4, c="#888888", label="one instance"))
    title = "Large marks are means. The scale is logarithmic above 0.1%."
    columns = len(keys) if len(keys) <= 5 else 4
    fig.legend(handles=keys, loc=_BELOW, ncols=columns, frameon=False, title=title)


def draw_race(race: pd.DataFrame, jobs: int, machines: int, prefix: str = "") -> None:
    """A panel for each time limit."""
    size = f"{prefix}{jobs} jobs, {machines} machines"
    panels = {f"{size}, up to {limit:g} s each": heat for limit, heat in race.groupby("limit")}
    draw_excess(panels, "the best bound")


def draw_effects(found: pd.DataFrame, xlabel: str) -> None:
    """Means with their intervals. The index has the row's name, and then the series' name."""
    rows, series = (list(found.index.unique(level)) for level in (0, 1))
    fig, ax = plt.subplots(figsize=(9, 1.3 + 0.6 * len(rows)))
    for place, name in enumerate(series):
        color, marker = [("#0072B2", "o"), ("#D55E00", "s"), ("#009E73", "D")][place]
        part = found.xs(name, level=1).loc[rows]
        y = np.arange(len(rows)) + 0.22 * (place - (len(series) - 1) / 2)
        ax.hlines(y, part["low"], part["high"], color=color, lw=1.6)
        ax.plot(part["mean"], y, marker, ms=5, c=color, label=name)
    ax.axvline(0, color="#333333", lw=0.8, zorder=0)
    ax.set_yticks(range(len(rows)), rows)
    ax.set(xlabel=xlabel, ylim=(len(rows) - 0.5, -0.5))
    fig.legend(loc=_BELOW, ncols=len(series), frameon=False)
    plt.show()


def draw_losses(losses: pd.DataFrame) -> None:
    """For each start and family, how the gap to the bound divides into waste and idle time."""
    starts = losses.groupby("start", sort=False)
    fig, axes = plt.subplots(1, len(starts), figsize=(10, 3.3), sharey=True, squeeze=False)
    for ax, (start, part) in zip(axes[0], starts, strict=True):
        means = part.groupby("family", sort=False)[["waste", "idle"]].mean().rename_axis(None)
        total = means.sum(axis=1)
        shares = 100 * means.div(total.where(total > 0, 1), axis=0)
        shares.plot.barh(ax=ax, stacked=True, width=0.8, color=[_EXTRA, chart.PLAIN], legend=False)
        for row, value in enumerate(total):
            ax.text(101, row, f"of {value:.1f}%", va="center")
        ax.set(xlim=(0, 100), xlabel="share of the gap to the bound, %", title=f"from {start}")
    ax.invert_yaxis()
    fig.legend(ax.containers, ["waste", "idle time"], loc=_BELOW, ncols=2, frameon=False)
    plt.show()


def _loads(times: np.ndarray, assignment: np.ndarray) -> np.ndarray:
    return np.bincount(assignment, times[np.arange(len(times)), assignment], times.shape[1])


def _gantt(
    ax: Axes,
    times: np.ndarray,
    assignment: np.ndarray,
    names: Sequence[str],
    moved: Sequence[int],
    until: float,
) -> None:
    """Bars, each underlined for as long as it takes more than on the job's fastest machine."""
    loads, ends = _loads(times, assignment), np.zeros(times.shape[1])
    boxes, colors, extras = [], [], []
    for job, machine in enumerate(assignment):
        start, time = ends[machine], times[job, machine]
        ends[machine] = end = start + time
        boxes.append(chart.box(start, end, machine - 0.4, machine + 0.4))
        extras.append(chart.box(start + times[job].min(), end, machine + 0.27, machine + 0.4))
        problem = np.isclose(loads[machine], loads.max(), rtol=1e-12, atol=0)
        colors.append(chart.MOVED if job in moved else chart.PROBLEM if problem else chart.PLAIN)
        if names and time > until / 100:  # no label fits in a shorter bar
            ax.add_artist(JobLabel(names[job], f"{time:g}", boxes[-1], last=names[job]))
    chart.draw_boxes(ax, boxes, colors)
    ax.add_collection(PolyCollection(extras, facecolors=_EXTRA, linewidths=0))
    ax.axvline(loads.max(), color=chart.RED, lw=1.2)
    ax.set(xlim=(0, 1.03 * until or 1), ylim=(len(loads) - 0.45, -0.55), xlabel="time")


def _key(fig: Figure, more: Sequence[Artist]) -> None:
    keys = [
        Line2D([], [], color=chart.RED, label="makespan"),
        *chart.color_keys([chart.PROBLEM]),
        Line2D([], [], color=_EXTRA, lw=3, label="time beyond the job's fastest"),
        *more,
    ]
    fig.legend(handles=keys, loc=_BELOW, ncols=len(keys), frameon=False, fontsize=9)


# Tables of `stats.effects`, which only saved copies of the released notebook show


def tell_small(runs: pd.DataFrame) -> pd.DataFrame:
    excess, seconds = by_method(runs), by_method(runs, "seconds")
    columns = {
        "mean excess": excess.apply(_mean),
        "largest excess": excess.max().map("{:.2f}%".format),
        "median time": (1000 * seconds.median()).map("{:.1f} ms".format),
        "longest time": (1000 * seconds.max()).map("{:.1f} ms".format),
    }
    return pd.DataFrame(columns).rename_axis(None)


def tell_order(found: pd.DataFrame, levels: object) -> pd.DataFrame:
    return _starred(found).unstack().loc[found.index.unique(0), found.index.unique(1)]


def tell_neighborhoods(found: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    table = _changes(found, "change in excess with it, points")
    table.insert(0, "a descent with it takes", found["cost"].map("{:.1f} times as long".format))
    return table


def tell_losses(losses: pd.DataFrame) -> None:
    for start, mean in losses.groupby("start", sort=False)[["waste", "idle"]].mean().iterrows():
        say(f"From {start}: {mean['waste']:.1f} points of waste, {mean['idle']:.1f} of idle time.")


def tell_savings(found: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    return _changes(found, "change in excess, points")


def tell_race(race: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    groups = race.groupby(["limit", "method"], sort=False)
    table = _changes(found, "minus HiGHS's, points").reindex(groups.size().index).fillna("")
    table.insert(0, "seconds used", groups["seconds"].mean().map("{:.2f}".format))
    table.insert(1, "mean excess", groups["excess"].agg(_mean))
    return table.rename_axis(["limit, s", None])


def _changes(found: pd.DataFrame, heading: str) -> pd.DataFrame:
    return pd.DataFrame({heading: _starred(found), "better / tied / worse": _signs(found)})


def _starred(found: pd.DataFrame) -> pd.Series:
    stars = found["verdict"].map({"holds": " *", "does not hold": " *"}).fillna("")
    return found.apply(_with_interval, axis=1) + stars


def _mean(percentages: pd.Series) -> str:
    low, high = stats.interval(percentages)
    return f"{percentages.mean():.2f}% [{low:.2f}, {high:.2f}]"
