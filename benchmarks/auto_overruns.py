"""How far `auto` overruns a time limit, on 2 to 70 long times and 2 to 12 machines.

The library's clock is set to run on CPU time here, so that other programs neither cause an overrun
nor hide one. The target is to be at most 0.1 s late at a limit of 0.1 s.
"""

import argparse
import random
import sys
import time
from types import SimpleNamespace

from ivnslib import solve
from ivnslib._kernels import clock

FAMILIES = {
    "up to 2^48": lambda source: source.randint(1, 2**48),
    "ten clusters": lambda source: 2**44 * source.randint(1, 10) + source.randint(0, 2**24),
    "floats": lambda source: source.random(),
    "nearly whole floats": lambda source: source.randint(1, 4) + source.random() * 1e-10,
}
TARGET = 0.1  # seconds

clock.time = SimpleNamespace(perf_counter=time.thread_time)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--time-limit", type=float, default=0.1)
parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
options = parser.parse_args()

print(f"| times | runs | over by {TARGET} s | worst overrun, s | at jobs x machines |")
print("| --- " * 5 + "|")
missed = 0
for family in options.families:
    overruns = {}
    for jobs in range(2, 71):
        for machines in range(2, 13):
            source = random.Random(f"{jobs} x {machines}")
            times = [FAMILIES[family](source) for _ in range(jobs)]
            seconds = solve(times, machines, time_limit=options.time_limit).seconds
            overruns[f"{jobs} x {machines}"] = seconds - options.time_limit
    worst = max(overruns, key=overruns.get)
    late = sum(overrun > TARGET for overrun in overruns.values())
    print(f"| {family} | {len(overruns)} | {late} | {overruns[worst]:.3f} | {worst} |", flush=True)
    missed += late
sys.exit(missed > 0)
