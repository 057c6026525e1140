"""Notebook 3's pictures."""

from collections.abc import Callable, Mapping, Sequence
from statistics import mean

import matplotlib.pyplot as plt

from ivnslib import plots
from ivnslib.neighborhoods import SHAPES
from ivnslib.notebook import say, share_legend
from ivnslib.problem import Schedule


def draw_sizes(candidates: Callable[[str, int], int]) -> None:
    sizes = range(2, 101)
    ax = plt.subplots(figsize=(7, 3.4))[1]
    for name in SHAPES:
        style = "--" if name == "exchange4" else "-"  # it lies on top of exchange2
        ax.plot(
            sizes, [candidates(name, s) for s in sizes], style, c=plots.COLORS[name], label=name
        )
    ax.set(xscale="log", yscale="log", xlabel="jobs on each machine", ylabel="candidates")
    ax.set_xticks([2, 5, 10, 20, 50, 100], ["2", "5", "10", "20", "50", "100"])
    ax.legend()
    plt.show()
    say(
        f"At 100 jobs a machine, `move` has {candidates('move', 100):,} candidates, "
        f"and `exchange3` has {candidates('exchange3', 100):,}."
    )


def draw_sequence(schedules: Mapping[str, Schedule]) -> None:
    """Some schedules in a row, each with the jobs marked that moved since the last."""
    figure, axes = plt.subplots(1, len(schedules), figsize=(10, 2.6), sharey=True)
    before = first = next(iter(schedules.values()))
    for ax, (title, schedule) in zip(axes, schedules.items(), strict=True):
        jobs = range(len(schedule.instance))
        moved = [job for job in jobs if schedule.assignment[job] != before.assignment[job]]
        plots.gantt(schedule, ax, highlight=moved, until=first.makespan)
        ax.set_title(f"{title}: makespan {schedule.makespan}")
        before = schedule
    share_legend(figure)
    plt.show()


def draw_rules(strict: Sequence[float], lenient: Sequence[float]) -> None:
    """Makespan / LB of each descent, under the two rules of acceptance."""
    ax = plt.subplots(figsize=(7, 3))[1]
    ranks = range(1, len(strict) + 1)
    ax.plot(
        ranks, sorted(strict), "x", ms=4, mew=1.2, color="#D55E00", label="the makespan must fall"
    )
    ax.plot(ranks, sorted(lenient), "o", ms=4, color="#0072B2", label="any allowed exchange")
    ax.set(xlabel="descents, from best to worst", ylabel="makespan / LB")
    ax.legend()
    plt.show()
    say(
        f"The mean makespan / LB is {mean(strict):.4f} if the makespan must fall, "
        f"and {mean(lenient):.4f} if any allowed exchange is accepted."
    )
