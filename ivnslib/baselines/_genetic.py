"""A genetic algorithm on the machine-based encoding, after Min and Cheng (1999)."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ivnslib._checks import number, whole_number
from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, below, spend, uniform
from ivnslib._kernels.schedule import assign_randomly, busiest, copy, random_other
from ivnslib._units import Ints
from ivnslib.baselines._annealing import HISTORY
from ivnslib.search import Outcome, Task

_MAX_GENES = 10_000_000  # in one generation; the population shrinks to keep memory bounded


class _Generation(NamedTuple):
    genes: Ints  # a row for each member: the machine of each job
    loads: Ints  # and a row of its machines' loads
    makespans: Ints


@dataclass(frozen=True)
class GA:
    """Evolve random schedules by roulette selection, two-point crossover, mutation and elitism.

    Fitness is exp(-pressure * (makespan - best) / (mean - best)) within a generation. `crossover`
    and `mutation` are probabilities per child. One iteration is one generation; there are 500.
    `result.details["history"]` has a row (mean, best) of makespans for each iteration.
    """

    population: int = 50
    crossover: float = 0.6
    mutation: float = 0.9
    pressure: float = 10.0
    name = "GA"

    def __post_init__(self) -> None:
        whole_number("population", self.population, 2)
        number("crossover", self.crossover, 0, 1)
        number("mutation", self.mutation, 0, 1)
        number("pressure", self.pressure, 0, 1e6)

    def search(self, task: Task) -> Outcome:
        generations = task.iterations(500)
        size = max(2, min(self.population, _MAX_GENES // len(task.times)))
        shapes = (size, len(task.times)), (size, task.machines), (size,)
        old, new = (_Generation(*(np.zeros(s, np.int64) for s in shapes)) for _ in range(2))
        history = np.empty((min(generations, HISTORY), 2), np.int64)
        rates = float(self.crossover), float(self.mutation), float(self.pressure)
        best, done = _evolve(
            task.times,
            task.bound,
            generations,
            rates,
            old,
            new,
            np.empty(size),
            history,
            task.meter,
        )
        assignment = (old, new)[(done - 1) % 2].genes[best]
        return Outcome(assignment, done, details={"history": task.history(history[:done])})


@kernel
def _evolve(
    times: Ints,
    bound: int,
    generations: int,
    rates: tuple[float, float, float],
    old: _Generation,
    new: _Generation,
    wheel: np.ndarray,
    history: Ints,
    meter: Meter,
) -> tuple[int, int]:
    """Gives the best member of the last generation, and the number of generations."""
    crossover, mutation, pressure = rates
    size, jobs, machines = len(wheel), len(times), old.loads.shape[1]
    for member in range(size):
        genes, loads = old.genes[member], old.loads[member]
        assign_randomly(genes, machines, meter)
        for job in range(jobs):
            loads[genes[job]] += times[job]
        old.makespans[member] = loads[busiest(loads)]
    done = 0
    while True:
        elite, mean = _build_wheel(old.makespans, pressure, wheel)
        if done < len(history):
            history[done, 0], history[done, 1] = int(mean), old.makespans[elite]
        done += 1
        if done == generations or old.makespans[elite] == bound:
            return elite, done
        for child in range(size):
            if spend(meter, jobs + machines):
                return elite, done
            mother = elite if child == size - 1 else _spin(wheel, meter)
            genes, loads = new.genes[child], new.loads[child]
            copy(old.genes[mother], genes)
            copy(old.loads[mother], loads)
            if child < size - 1 and uniform(meter) < crossover:
                father, cut, other_cut = _spin(wheel, meter), below(meter, jobs), below(meter, jobs)
                for job in range(min(cut, other_cut), max(cut, other_cut) + 1):
                    _set_gene(times, genes, loads, job, old.genes[father, job])
            if child < size - 1 and uniform(meter) < mutation:
                _mutate(times, genes, loads, meter)
            new.makespans[child] = loads[busiest(loads)]
        old, new = new, old


@kernel_part
def _build_wheel(makespans: Ints, pressure: float, wheel: np.ndarray) -> tuple[int, float]:
    """Fill the wheel with running sums of fitness. Gives the best member and the mean makespan."""
    elite, mean, total = 0, 0.0, 0.0
    for member in range(len(wheel)):
        mean += makespans[member] / len(wheel)
        if makespans[member] < makespans[elite]:  # a child that ties takes over from the elite
            elite = member
    spread = max(mean - makespans[elite], 1e-9)
    for member in range(len(wheel)):
        total += math.exp(-pressure * (makespans[member] - makespans[elite]) / spread)
        wheel[member] = total
    return elite, mean + 0.5


@kernel_part
def _spin(wheel: np.ndarray, meter: Meter) -> int:
    ball, member = uniform(meter) * wheel[-1], 0
    while wheel[member] < ball:
        member += 1
    return member


@kernel_part
def _mutate(times: Ints, genes: Ints, loads: Ints, meter: Meter) -> None:
    """Give one job another machine (1 time in 5), or swap the machines of two jobs."""
    job, other = below(meter, len(genes)), below(meter, len(genes))
    machine = genes[job]
    if genes[other] == machine or uniform(meter) < 0.2:
        _set_gene(times, genes, loads, job, random_other(len(loads), machine, meter))
    else:
        _set_gene(times, genes, loads, job, genes[other])
        _set_gene(times, genes, loads, other, machine)


@kernel_part
def _set_gene(times: Ints, genes: Ints, loads: Ints, job: int, machine: int) -> None:
    loads[genes[job]] -= times[job]
    loads[machine] += times[job]
    genes[job] = machine
