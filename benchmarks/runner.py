"""How the experiment runner scales with workers and with the number of runs."""

import time
import tracemalloc
from itertools import permutations

from ivnslib import IVNS
from ivnslib.experiments import run_experiment
from ivnslib.generators import uniform
from ivnslib.ivns import ORDER_1

ORDERS = [IVNS(order, "random") for order in permutations(ORDER_1)]


def seconds(count, workers, first=0):
    instances = [uniform(30, 10, high=10_000, seed=first + k) for k in range(count)]
    started = time.perf_counter()
    options = {"max_iterations": 10, "min_seconds": 0, "progress": False}
    run_experiment(instances, ORDERS, workers=workers, **options)
    return time.perf_counter() - started


def megabytes(count):
    tracemalloc.start()
    seconds(count, 1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    seconds(20, 2)  # starts the workers
    turns = []
    for _ in range(3):
        tenth = sum(seconds(12, 1, first) for first in range(0, 120, 12)) / 10  # the same runs
        turns.append((tenth, seconds(120, 1), seconds(120, 2)))
    few, one, two = map(min, zip(*turns, strict=True))
    print(
        f"14,400 runs: {one:.2f} s on one worker, {two:.2f} s on two; {one / two:.2f} times as fast"
    )
    print(f"Ten times the runs: {one / few:.1f} times the time,", end=" ")
    print(f"{megabytes(120) / megabytes(12):.1f} times the memory")
