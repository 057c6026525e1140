"""`auto` on a million jobs, and every algorithm's time limit on large instances (Unix only)."""

import heapq
import resource
import time

import numpy as np

from ivnslib import IVNS, Instance, solve
from ivnslib.generators import uniform
from ivnslib.solver import ALGORITHMS

MACHINES = 1000


def heapq_lpt(times, machines):
    heap, assignment = [(0, machine) for machine in range(machines)], [0] * len(times)
    for job in sorted(range(len(times)), key=times.__getitem__, reverse=True):
        load, assignment[job] = heap[0]
        heapq.heapreplace(heap, (load + times[job], assignment[job]))
    return assignment


def best_of_two(function, *arguments):
    seconds = []
    for _ in range(2):
        started = time.perf_counter()
        answer = function(*arguments)
        seconds.append(time.perf_counter() - started)
    return min(seconds), answer


for algorithm in ALGORITHMS:
    solve(uniform(60, 22, low=100, high=500), algorithm=algorithm)  # loads the kernels
rng = np.random.default_rng(0)

print("| times up to | `auto`, s | gap | against `heapq` LPT | against 100,000 jobs |")
print("| --- | --- | --- | --- | --- |")
for exponent in (2, 4, 6, 12):
    times = rng.integers(1, 10**exponent + 1, 10**6).tolist()
    large, gap = best_of_two(lambda times: solve(times, MACHINES).gap, times)
    small, _ = best_of_two(solve, times[: 10**5], MACHINES)
    plain, _ = best_of_two(heapq_lpt, times, MACHINES)
    print(
        f"| 10^{exponent} | {large:.2f} | {gap:.1g} | {large / plain:.2f} | {large / small:.1f} |"
    )
print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB\n")

print("| jobs, machines | longest run with `time_limit=0.5`, s | by |\n| --- | --- | --- |")
algorithms = [*ALGORITHMS.values(), IVNS(["exchange3", "exchange2", "exchange4"], "random")]
for jobs, machines in ((200, 80), (900, 400), (10**5, 3), (10**5, 40_000), (10**6, 1000)):
    instance = Instance(rng.integers(10**6, 10 ** (12 if jobs > 900 else 7), jobs), machines)
    budget = {"time_limit": 0.5, "max_iterations": 10**9}
    runs = (solve(instance, algorithm=algorithm, **budget) for algorithm in algorithms)
    seconds, name = max((run.seconds, run.algorithm) for run in runs)
    print(f"| {jobs:,}, {machines:,} | {seconds:.3f} | {name} |")
