"""Simulated annealing, after Lee, Wu and Chen (2006)."""

import math
from dataclasses import dataclass

import numpy as np

from ivnslib._checks import number, whole_number
from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, spend, uniform
from ivnslib._kernels.schedule import (
    END,
    MutableSchedule,
    arrange,
    busiest,
    copy,
    lpt,
    move,
    new_schedule,
    random_job,
    random_other,
)
from ivnslib._units import Ints
from ivnslib.search import Outcome, Task

HISTORY = 10_000  # iterations recorded in `details["history"]`
_LEVELS = 100  # temperatures in one cooling; a longer run heats up again


@dataclass(frozen=True)
class SA:
    """From LPT, try random moves and swaps off the busiest machine, at falling temperatures.

    One iteration is one temperature, with `trials` proposals per job; there are 100. The first
    temperature is `heat` times the mean job time, and each next one `cooling` times the last.
    `result.details["history"]` has a row (current, best) of makespans for each iteration.
    """

    heat: float = 0.1
    cooling: float = 0.98
    trials: int = 10
    name = "SA"

    def __post_init__(self) -> None:
        number("heat", self.heat, 0, 1e6)
        number("cooling", self.cooling, 0, 1)
        whole_number("trials", self.trials, 1, 10**9)

    def search(self, task: Task) -> Outcome:
        levels = task.iterations(_LEVELS)
        best = lpt(task.times, task.machines, task.meter)
        temperatures = self.heat * task.times.mean() * self.cooling ** np.arange(_LEVELS)
        history = np.empty((min(levels, HISTORY), 2), np.int64)
        schedule, trials = new_schedule(task.times, task.machines), self.trials * len(best)
        done = _anneal(
            schedule, best, task.bound, levels, trials, temperatures, history, task.meter
        )
        return Outcome(best, done, details={"history": task.history(history[:done])})


@kernel
def _anneal(
    schedule: MutableSchedule,
    best: Ints,
    bound: int,
    levels: int,
    trials: int,
    temperatures: np.ndarray,
    history: Ints,
    meter: Meter,
) -> int:
    arrange(schedule, best)
    source = busiest(schedule.loads)
    record, level = schedule.loads[source], 0
    while level < levels and record > bound and not meter.expired:
        for _ in range(trials):
            if _propose(schedule, source, temperatures[level % _LEVELS], meter):
                source = busiest(schedule.loads)
                meter.work += len(schedule.loads)
                if schedule.loads[source] < record:
                    record = schedule.loads[source]
                    copy(schedule.machine_of, best)
                    meter.work += len(best)
            if record == bound or spend(meter, 1):
                break
        if level < len(history):
            history[level, 0], history[level, 1] = schedule.loads[source], record
        level += 1
    return level


@kernel_part
def _propose(schedule: MutableSchedule, source: int, temperature: float, meter: Meter) -> bool:
    """Draw a move (1 time in 5) or a swap, and make it if the Metropolis rule accepts it."""
    target = random_other(len(schedule.loads), source, meter)
    job, other = random_job(schedule, source, meter), END
    shift = schedule.times[job]
    if schedule.counts[target] > 0 and uniform(meter) < 0.8:
        other = random_job(schedule, target, meter)
        shift -= schedule.times[other]
    rise = max(
        -shift, schedule.loads[target] + shift - schedule.loads[source]
    )  # of the larger load
    if rise > 0 and uniform(meter) >= math.exp(-rise / temperature):
        return False
    move(schedule, job, target)
    if other != END:
        move(schedule, other, source)
    return True
