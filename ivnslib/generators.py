"""Seeded random instances. The same arguments give the same instance on every computer."""

import random
import re
from collections.abc import Callable, Collection
from itertools import pairwise, product
from typing import Any

from ivnslib._checks import MAX_JOBS, MAX_MACHINES, MAX_TOTAL, whole_number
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


def paper_grid(
    draws: int = 10, seed: int = 0, sizes: Any = PAPER_SIZES, low: int = 1, high: int = 100
) -> list[Instance]:
    """`draws` instances of each size, with times from `low` to `high`. By default, the study's 150.

    `sizes` is a list of (machines, jobs), or text. A size that is repeated counts once.

    >>> [(each.machines, len(each)) for each in paper_grid(1, sizes="2,5 x 20; 3 x 7")]
    [(2, 20), (5, 20), (3, 7)]
    """
    whole_number("draws", draws, 1, 1_000_000)
    first = whole_number("seed", seed, 0) * 1_000_000
    pairs = _read_sizes(sizes)
    try:
        whole_number("high", high, max(1, whole_number("low", low, 0)))
        whole_number("high", high, 1, MAX_TOTAL // max(jobs for _, jobs in pairs))
    except ValueError as error:
        raise ValueError(f"{error}; a good range is low = 1, high = 100") from None
    return [
        uniform(jobs, machines, low=low, high=high, seed=first + draw)
        for machines, jobs in pairs
        for draw in range(draws)
    ]


def _read_sizes(sizes: Any) -> list[tuple[int, int]]:
    parts = sizes.strip("; ").split(";") if isinstance(sizes, str) else sizes
    pairs: list[tuple[int, int]] = []
    for part in parts if isinstance(parts, Collection) and len(parts) else [sizes]:
        try:
            sides = re.split("[xX\N{MULTIPLICATION SIGN}]", part) if isinstance(part, str) else part
            machines, jobs = (_counts(str(side)) for side in sides)
        except (TypeError, ValueError):
            raise ValueError(
                f"sizes must be machines x jobs, each from 1 to {MAX_MACHINES:,}, "
                f"such as '2,5,10 x 20,50,100; 3 x 7', not {part!r}"
            ) from None
        pairs += product(machines, jobs)
    return list(dict.fromkeys(pairs))


def _counts(text: str) -> list[int]:
    return [whole_number("a count", int(word), 1, MAX_MACHINES) for word in text.split(",")]


def _stream(
    kind: str, jobs: int, machines: int, seed: int
) -> tuple[str, Callable[[int, int], int]]:
    """An instance's label, and random whole numbers seeded by it."""
    whole_number("jobs", jobs, 1, MAX_JOBS)
    label = f"{kind}-m{machines}-n{jobs}-s{whole_number('seed', seed, 0)}"
    source = random.Random(label)  # Python keeps random() the same from version to version
    return label, lambda low, high: low + int(source.random() * (high - low + 1))
