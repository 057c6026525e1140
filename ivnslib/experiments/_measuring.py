"""Making and timing the runs of one batch, in whichever process it was sent to."""

import threading
import time
import warnings
from contextlib import nullcontext
from typing import Any, NamedTuple

from ivnslib._kernels.clock import cpu_tick, loading_time
from ivnslib._units import plain
from ivnslib.bounds import paper_bound
from ivnslib.experiments._sending import unpacked
from ivnslib.experiments._tables import Columns
from ivnslib.problem import Instance
from ivnslib.search import Algorithm
from ivnslib.solver import solve

COLUMNS = (
    *("instance", "machines", "jobs", "algorithm", "seed", "run_seed", "makespan", "lower_bound"),
    *("paper_bound", "ratio", "optimal", "iterations", "work", "seconds", "error", "cpu_seconds"),
)
_PASSES = 3  # over a batch, so that a run's repeats are apart in time, and one hiccup cannot count
_LONG_RUN = 25  # times `min_seconds`: long enough to be timed once
# The threads of a Dask worker take turns, or each would count its waits for the others.
_ONE_AT_A_TIME = threading.RLock()

Row = dict[str, Any]


class Run(NamedTuple):
    row: int
    key: str
    name: str
    algorithm: Algorithm | bytes  # packed, for another process
    seed: int
    run_seed: int


class Batch(NamedTuple):
    label: str
    instance: Instance
    runs: list[Run]


def run_batch(
    batch: Batch, settings: dict[str, Any], refused: dict[str, str]
) -> tuple[list[str], Columns]:
    """The runs' keys and their table. An algorithm in `refused` gets that error, and is not run."""
    budget = dict(settings)
    min_seconds = budget.pop("min_seconds")
    rows = [_blank_row(batch, run, refused.get(run.name, "")) for run in batch.runs]
    with _ONE_AT_A_TIME, warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".* counts no work")  # the runner says so, once
        for turn in range(_PASSES):
            for run, row in zip(batch.runs, rows, strict=True):
                if row["error"] or (turn > 0 and row["cpu_seconds"] >= _LONG_RUN * min_seconds):
                    continue
                opened: Any = unpacked if isinstance(run.algorithm, bytes) else nullcontext
                try:
                    with opened(run.algorithm) as algorithm:
                        _measure(batch.instance, algorithm, row, budget, min_seconds / _PASSES)
                except Exception as error:
                    row.update(_blank_row(batch, run, f"{type(error).__name__}: {error}"))
    names = dict.fromkeys(name for row in rows for name in row)
    return [run.key for run in batch.runs], {n: [row.get(n) for row in rows] for n in names}


def _blank_row(batch: Batch, run: Run, error: str) -> Row:
    instance = batch.instance
    row: Row = dict.fromkeys(COLUMNS, float("nan"))
    row.update(instance=batch.label, machines=instance.machines, jobs=len(instance))
    row.update(algorithm=run.name, seed=run.seed, run_seed=run.run_seed)
    row.update(paper_bound=plain(paper_bound(instance)), optimal=False, error=error)
    return row


def _measure(instance: Instance, algorithm: Any, row: Row, budget: Row, duration: float) -> None:
    """Repeat a run for `duration` seconds, or once. The row keeps the least of its times."""
    spent, loads = 0.0, 0
    while True:
        loading, cpu_before = loading_time(), time.thread_time()
        result = solve(instance, None, algorithm, seed=row["run_seed"], **budget)
        cpu = time.thread_time() - cpu_before
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        if loading_time() > loading and loads < 2:
            loads += 1
            continue  # a kernel was compiled or loaded during this run, so its time is void
        # A coarse CPU clock may be a tick short. Within that tick, the wall clock knows better.
        cpu = min(cpu + cpu_tick(), result.seconds)
        row["seconds"] = min(result.seconds, row["seconds"])  # in this order, NaN loses
        row["cpu_seconds"] = min(cpu, row["cpu_seconds"])
        spent += cpu
        if spent >= duration:
            break
    makespan, bound = plain(result.makespan), row["paper_bound"]
    row.update(makespan=makespan, lower_bound=plain(result.lower_bound), optimal=result.optimal)
    row.update(ratio=makespan / bound if bound else 1.0)
    row.update(iterations=result.iterations, work=result.work)
    for count in ("tried", "fired"):
        for name, number in result.details.get(count, {}).items():
            row[f"{count}_{name}"] = number
