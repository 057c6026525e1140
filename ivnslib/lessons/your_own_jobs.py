"""Notebook 09's drawing and bookkeeping."""

from collections.abc import Callable

import matplotlib.pyplot as plt

from ivnslib.files import save_result
from ivnslib.notebook import Outputs, say
from ivnslib.notebook import as_dict as as_dict
from ivnslib.result import Result


def save_in_every_format(result: Result, out: Outputs) -> None:
    for name in ("schedule.xlsx", "schedule.csv", "schedule.json", "schedule.png"):
        if len(result.instance) < 1_000_000 or not name.endswith("xlsx"):  # a worksheet's limit
            save_result(result, out.path(f"schedules/{name}"))
    print("The whole schedule is saved in", out.folder / "schedules")


def say_machines_needed(enough: int, deadline: float, solved: Callable[[int], Result]) -> None:
    """`solved` gives the result on a number of machines."""
    longest = max(solved(enough).instance.times)
    if deadline < longest:
        say(f"**No number of machines is enough**: the longest job alone takes {longest:g}.")
        return
    makespan, fewer = solved(enough).makespan, enough - 1
    text = f"Machines needed to finish by {deadline:g}: **{enough}**, with makespan {makespan:g}."
    if fewer and solved(fewer).lower_bound > deadline:
        text += f" With {fewer}, no schedule ends before {solved(fewer).lower_bound:g}."
    elif fewer:
        text += f" Whether {fewer} would do is still open; try a longer `time_limit`."
    say(text)


def plot_machines_needed(enough: int, deadline: float, solved: Callable[[int], Result]) -> None:
    counts = range(max(1, enough - 3), enough + 4)
    makespans = [solved(count).makespan for count in counts]
    bounds = [solved(count).lower_bound for count in counts]
    _, ax = plt.subplots(figsize=(7, 3.4))
    ax.plot(counts, makespans, "o-", label="best schedule found")
    ax.plot(counts, bounds, "k_", ms=16, mew=1, label="lower bound")
    ax.axhline(deadline, color="#D55E00", ls="--", label=f"deadline, {deadline:g}")
    ax.set(xlabel="machines", ylabel="makespan", xticks=counts, ylim=(0, None))
    ax.legend(frameon=False)
    plt.show()
