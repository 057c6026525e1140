"""The cost of a call, against another checkout: python benchmarks/calls.py OTHER [WORD...]

The two take turns at each case, and the least CPU time counts. Words choose among the cases.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

SECONDS = 3  # for the turns of one case


def shortest_move(schedule, source, target):
    job = schedule.jobs_on(source)[-1]
    fits = schedule.instance.times[job] < schedule.loads[source] - schedule.loads[target]
    return ([job], []) if fits else None


def cases():
    """For each case, a list of the arguments of `solve`."""
    from ivnslib import IVNS
    from ivnslib.generators import paper_grid, uniform
    from ivnslib.ivns import ORDER_1

    grid = [(list(instance.times), instance.machines) for instance in paper_grid()]
    found = {"two jobs, RIVNS1": [([2, 1], 2, "RIVNS1")] * 300}
    for name in ("LPT", "HIVNS1", "RIVNS", "RIVNS1", "RIVNS2", "auto"):
        found[f"the grid from lists, {name}"] = [(*jobs, name) for jobs in grid]
    for place in (0, 2, 5):
        order = [*ORDER_1[:place], shortest_move, *ORDER_1[place:]]
        for machines, high in ((10, 100), (30, 100), (10, 10**6)):
            case = f"a function at place {place + 1} of 6; 1,000 x {machines}, times to {high:,}"
            instance = uniform(1000, machines, high=high)
            start = "random" if high == 100 else "lpt"  # or it would take minutes
            found[f"{case}, {start}"] = [(instance, None, IVNS(order, start, "none"))]
    return found


def serve():
    """Print the names of the cases, and then the time of each one that is asked for."""
    from ivnslib import solve

    known = cases()
    print(json.dumps(list(known)), flush=True)
    for line in sys.stdin:
        calls, started = known[line.strip()], time.process_time()
        for arguments in calls:
            solve(*arguments)
        print((time.process_time() - started) / len(calls), flush=True)


def compare(other, words):
    if hasattr(os, "sched_setaffinity"):  # both on one core, since two may differ in speed
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    servers = [
        subprocess.Popen(
            [sys.executable, __file__],
            env=os.environ | {"PYTHONPATH": str(checkout)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for checkout in (Path(__file__).parents[1], other)
    ]
    names, _ = (json.loads(server.stdout.readline()) for server in servers)
    print("| one call | here, ms | other, ms | ratio |\n| --- | --- | --- | --- |")
    for name in names:
        if all(word in name for word in words):
            turns = [[ask(server, name) for server in servers] for _ in range(2)]
            while len(turns) < 30 and sum(map(sum, turns[1:])) < SECONDS:
                turns.append([ask(server, name) for server in servers])
            here, there = (1000 * min(side) for side in zip(*turns, strict=True))
            print(f"| {name} | {here:.3f} | {there:.3f} | {here / there:.2f} |", flush=True)
    for server in servers:
        server.communicate()


def ask(server, name):
    print(name, file=server.stdin, flush=True)
    return float(server.stdout.readline())


if len(sys.argv) == 1:
    serve()
else:
    compare(sys.argv[1], sys.argv[2:])
