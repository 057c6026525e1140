"""The six variants against the plain Python IVNS, over the study's 150 instances."""

import random
import sys
import time
from pathlib import Path

from ivnslib import solve
from ivnslib.generators import paper_grid
from ivnslib.ivns import VARIANTS

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
import oracle


def seconds(function, variant):
    started = time.perf_counter()
    for instance in GRID:
        function(instance, variant)
    return time.perf_counter() - started


def compiled(instance, variant):
    solve(instance, algorithm=variant)


def plain(instance, variant):
    source = random.Random(0).random
    oracle.ivns(instance.times, instance.machines, variant.order, variant.start, source)


GRID = paper_grid()
totals = [0.0, 0.0]
print("| variant | `solve`, ms | plain Python, ms | ratio |\n| --- | --- | --- | --- |")
for name, variant in VARIANTS.items():
    turns = [(seconds(compiled, variant), seconds(plain, variant)) for _ in range(5)]
    fast, slow = (1000 * min(column) / len(GRID) for column in zip(*turns, strict=True))
    totals = [totals[0] + fast, totals[1] + slow]
    print(f"| {name} | {fast:.3f} | {slow:.2f} | {slow / fast:.0f} |")
print(f"| all six | {totals[0]:.3f} | {totals[1]:.2f} | {totals[1] / totals[0]:.0f} |")
