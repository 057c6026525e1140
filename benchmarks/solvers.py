"""Solvers side by side on a folder of instances, with every schedule checked.

An `optima.csv` in the folder, with the columns `file` and `optimum`, supplies known optima.
The peers run if they are installed: pip install ".[peers]". Each solver has a process of its own,
which is stopped if a run overstays, since not every peer can be given a time limit.
"""

import argparse
import csv
import multiprocessing
import time
from collections import Counter
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from ivnslib import solve
from ivnslib.files import read_folder
from ivnslib.generators import uniform
from ivnslib.ivns import VARIANTS

GRACE = 2  # seconds past the limit
WARM_UP = uniform(60, 22, low=100, high=500), uniform(30, 10, high=10**9)  # they load every part


def ours(algorithm, times, machines, limit, **budget):
    result = solve(times, machines, algorithm, time_limit=limit, **budget)
    return result.assignment, result.lower_bound


def cp_sat(times, machines, limit):
    """The assignment model on one thread, from an LPT hint; LPT alone if the model is too large."""
    from ortools.sat.python import cp_model

    lpt = solve(times, machines, "LPT")
    simple = max(-(-sum(times) // machines), max(times))
    if len(times) * machines > 60_000 or lpt.makespan == simple:
        return lpt.assignment, simple
    model = cp_model.CpModel()
    makespan = model.new_int_var(simple, lpt.makespan, "")
    on = [[model.new_bool_var("") for _ in range(machines)] for _ in times]
    for row, hint in zip(on, lpt.assignment, strict=True):
        model.add_exactly_one(row)
        for machine, variable in enumerate(row):
            model.add_hint(variable, machine == hint)
    for column in zip(*on, strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(column, times) <= makespan)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 1
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return lpt.assignment, simple
    assignment = [[solver.value(variable) for variable in row].index(1) for row in on]
    return assignment, round(solver.best_objective_bound)


def multifit(times, machines, limit):
    import prtpy

    parts = prtpy.partition(prtpy.partitioning.multifit, machines, dict(enumerate(times)))
    return from_parts(parts), 0


def karmarkar_karp(times, machines, limit):
    import numberpartitioning

    result = numberpartitioning.karmarkar_karp(list(times), machines, return_indices=True)
    return from_parts(result.partition), 0


def from_parts(parts):
    return [machine for _, machine in sorted((j, m) for m, part in enumerate(parts) for j in part)]


SOLVERS = {name: partial(ours, name) for name in ("auto", "LPT", "GVNS", *VARIANTS)}
for name in ("GVNS", "RIVNS1"):  # with no cap of 100 descents
    SOLVERS[f"{name}-uncapped"] = partial(ours, name, max_iterations=10**15)
PEERS = {
    "CP-SAT": ("ortools", cp_sat),
    "prtpy-MULTIFIT": ("prtpy", multifit),
    "numberpartitioning-KK": ("numberpartitioning", karmarkar_karp),
}
SOLVERS |= {name: run for name, (package, run) in PEERS.items() if find_spec(package)}


def timed(solver, *arguments):
    started = time.perf_counter()
    return *solver(*arguments), time.perf_counter() - started


def warm_worker(solver):
    pool = multiprocessing.get_context("spawn").Pool(1)
    for instance in WARM_UP:
        pool.apply(solver, (instance.times, instance.machines, 0.3))
    return pool


def measure(solver, instances, optima, limit):
    tally, pool = Counter(), warm_worker(solver)
    for instance in instances:
        times, machines, optimum = instance.times, instance.machines, optima.get(instance.label)
        try:
            answer = pool.apply_async(timed, (solver, times, machines, limit))
            assignment, bound, seconds = answer.get(limit + GRACE)
        except multiprocessing.TimeoutError:
            pool.terminate()
            pool = warm_worker(solver)
            tally.update(failed=1, seconds=limit + GRACE)
            continue
        tally["seconds"] += seconds
        tally["longest"] = max(tally["longest"], seconds)
        if len(assignment) != len(times) or not set(assignment) <= set(range(machines)):
            tally["failed"] += 1
            continue
        loads = Counter()
        for length, machine in zip(times, assignment, strict=True):
            loads[machine] += length
        makespan = max(loads.values())
        wrong = not bound <= (makespan if optimum is None else optimum) <= makespan
        tally.update(
            found=int(makespan == optimum), proved=int(makespan == bound), wrong=int(wrong)
        )
    pool.terminate()
    return tally


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="instances with whole times")
    parser.add_argument("--time-limit", type=float, default=1.0)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    options = parser.parse_args()
    instances, optima = read_folder(options.folder), {}
    if (path := options.folder / "optima.csv").exists():
        rows = csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines())
        optima = {row["file"]: int(row["optimum"]) for row in rows if row["optimum"]}
    print(
        f"| solver | known optimum found, of {len(optima)} | proved, of {len(instances)} ", end=""
    )
    print("| no valid answer | contradictions | total, s | longest, s |\n" + "| --- " * 7 + "|")
    for name in options.solvers:
        tally = measure(SOLVERS[name], instances, optima, options.time_limit)
        counts = " | ".join(str(tally[key]) for key in ("found", "proved", "failed", "wrong"))
        print(
            f"| {name} | {counts} | {tally['seconds']:.1f} | {tally['longest']:.2f} |", flush=True
        )


if __name__ == "__main__":
    main()
