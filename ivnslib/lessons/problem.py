"""Notebook 1's pictures."""

import math
from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np

from ivnslib.notebook import say

_MOST_BARS = 100
_SECONDS = {"a second": 1, "a year": 3.2e7, "the age of the universe": 4.4e17}


def draw_makespans(makespans: Sequence[float], jobs: int) -> None:
    """How many assignments have each makespan, with the optimum marked."""
    makespans = [round(each, 9) for each in makespans]  # 0.1 + 0.2 is to count as 0.3
    least, most = min(makespans), max(makespans)
    optimal = makespans.count(least)
    ax = plt.subplots(figsize=(8, 3))[1]
    if all(each == int(each) for each in makespans):
        width = math.ceil((most - least + 1) / _MOST_BARS)
        edges = np.arange(least - 0.5, most + width, width)
        ax.locator_params("x", nbins=16, integer=True, min_n_ticks=1, steps=[1, 2, 5])
    else:
        edges = np.histogram_bin_edges(makespans, bins=_MOST_BARS // 2)
    ax.hist(makespans, bins=edges.tolist(), edgecolor="white", linewidth=0.5)
    label = f"the optimum is {least} ({optimal:,} of {len(makespans):,} assignments)"
    ax.axvline(least, color="#D55E00", label=label, zorder=0)
    ax.set(xlabel="makespan", ylabel="assignments")
    ax.legend(loc="upper right")
    plt.show()
    say(
        f"Of the {len(makespans):,} assignments of {jobs} jobs, {optimal:,} reach the least "
        f"makespan, {least}. That value is the **optimum**, and such a schedule is **optimal**."
    )


def draw_time_to_try_all(per_second: int) -> None:
    jobs = range(5, 61)
    ax = plt.subplots(figsize=(8, 3.4))[1]
    for machines in (2, 5, 10):
        ax.plot(jobs, [machines**n / per_second for n in jobs], label=f"{machines} machines")
    for label, seconds in _SECONDS.items():
        ax.axhline(seconds, color="grey", lw=0.6)
        ax.text(60.5, seconds, label, va="center")
    ax.set(yscale="log", xlim=(5, 60), ylim=(1e-9, 1e24))
    ax.set(xlabel="jobs", ylabel="seconds to try all")
    ax.legend(loc="lower right", ncols=3, frameon=False)
    plt.show()
