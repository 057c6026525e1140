"""Seeded random instances. The same arguments give the same instance on every computer."""

import random
from collections.abc import Callable
from itertools import pairwise

from ivnslib._checks import MAX_JOBS, whole_number
from ivnslib.problem import Instance

#: Table 1, as we read it: (machines, jobs).
PAPER_SIZES = tuple((machines, jobs) for machines in (2, 5, 10) for jobs in (20, 50, 100, 150, 200))


def uniform(jobs: int, machines: int, *, low: int = 1, high: int = 100, seed: int = 0) -> Instance:
    """Whole times drawn evenly from `low` to `high`."""
    whole_number("high", high, whole_number("low", low, 0))
    label, draw = _stream(f"uniform{low}..{high}", jobs, machines, seed)
    return Instance([draw(low, high) for _ in range(jobs)], machines, label=label)


def non_uniform(jobs: int, machines: int, *, high: int = 1000, seed: int = 0) -> Instance:
    """98% of the times in the top tenth of 1..`high`, the rest in the bottom fifth.

    The class is that of Frangioni, Necciari and Scutella (2004).
    """
    whole_number("high", high, 10)
    label, draw = _stream(f"nonuniform{high}", jobs, machines, seed)
    short = max(1, round(0.02 * jobs))
    times = [draw(high - high // 10, high) for _ in range(jobs - short)]
    return Instance(times + [draw(1, high // 5) for _ in range(short)], machines, label=label)


def planted(jobs: int, machines: int, *, makespan: int = 1000, seed: int = 0) -> Instance:
    """A perfect schedule cut into jobs at random places, so the optimum is `makespan`.

    >>> sum(planted(7, 3, makespan=50).times)
    150
    """
    label, draw = _stream(f"planted{makespan}", jobs, machines, seed)
    total = whole_number("makespan", makespan, 1) * whole_number("machines", machines, 1)
    whole_number("jobs", jobs, machines, total)
    cuts = set(range(0, total + 1, makespan))
    while len(cuts) <= jobs:
        cuts.add(draw(1, total - 1))
    times = [end - start for start, end in pairwise(sorted(cuts))]
    return Instance(sorted(times, key=lambda _: draw(0, 2**50)), machines, label=label)


def paper_grid(draws: int = 10, seed: int = 0) -> list[Instance]:
    """`draws` instances of each of the 15 sizes. The defaults give the study's 150."""
    whole_number("draws", draws, 1, 1_000_000)
    first = whole_number("seed", seed, 0) * 1_000_000
    return [
        uniform(jobs, machines, seed=first + draw)
        for machines, jobs in PAPER_SIZES
        for draw in range(draws)
    ]


def _stream(
    kind: str, jobs: int, machines: int, seed: int
) -> tuple[str, Callable[[int, int], int]]:
    """An instance's label, and random whole numbers seeded by it."""
    whole_number("jobs", jobs, 1, MAX_JOBS)
    label = f"{kind}-m{machines}-n{jobs}-s{whole_number('seed', seed, 0)}"
    source = random.Random(label)  # Python keeps random() the same from version to version
    return label, lambda low, high: low + int(source.random() * (high - low + 1))
