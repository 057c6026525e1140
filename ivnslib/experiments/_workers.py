"""Sending batches to other processes, and finding out which run it was when one dies."""

import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any

import joblib

from ivnslib.experiments._fingerprint import of_library
from ivnslib.experiments._measuring import Batch, run_batch
from ivnslib.experiments._sending import Packer, is_built_in
from ivnslib.experiments._tables import Columns
from ivnslib.generators import uniform
from ivnslib.solver import ALGORITHMS, solve

_DEATHS = "TerminatedWorkerError", "KilledWorker"  # what joblib and Dask raise
_MOST_DEATHS = 3  # of one algorithm, since each costs seconds

Answers = Iterator[tuple[list[str], Columns]]


def execute(
    plan: list[Batch], settings: dict[str, Any], workers: int, scheduler: str | None
) -> Answers:
    """The keys and the table of each batch, as they finish."""
    algorithms = {run.name: run.algorithm for batch in plan for run in batch.runs}
    is_spread = scheduler or (workers != 1 and len(plan) > 1)
    parcels = _parcels(algorithms, scheduler) if is_spread else {}
    if not parcels:
        for batch in plan:
            yield run_batch(batch, settings, {})
        return
    built_in = {type(algorithm): algorithm for algorithm in ALGORITHMS.values()}
    for kind in set(map(type, algorithms.values())).intersection(built_in):
        solve(uniform(40, 14, high=10_000), algorithm=built_in[kind])  # compile once, for all
    for batch in plan:
        batch.runs[:] = [run._replace(algorithm=parcels[run.name]) for run in batch.runs]
    with ExitStack() as stack:
        if scheduler:
            client = stack.enter_context(_dask_client(scheduler))
            stack.enter_context(joblib.parallel_config(backend="dask", client=client))
        yield from _Pool(workers, settings).run(plan)


def _parcels(algorithms: dict[str, Any], scheduler: str | None) -> dict[str, Any]:
    """The algorithms as they are sent, or none of them if one can run only in this process."""
    parcels = {}
    for name, algorithm in algorithms.items():
        try:
            parcels[name] = algorithm if is_built_in(algorithm) else Packer().pack(algorithm)
        except Exception as error:
            fault = f"the algorithm {name} cannot be sent to other processes ({error})"
            if scheduler:
                raise ValueError(f"{fault}; leave out the scheduler") from error
            warnings.warn(f"{fault}, so all runs are made in this one", stacklevel=4)
            return {}
    return parcels


def _run_sent_batch(library: str, *arguments: Any) -> tuple[list[str], Columns]:
    if of_library() != library:
        raise ValueError(
            "a worker has other code for ivnslib than this process: restart Python, or the workers"
        )
    return run_batch(*arguments)


class _Pool:
    def __init__(self, workers: int, settings: dict[str, Any]) -> None:
        self.workers, self.settings = workers, settings
        self.deaths: Counter[str] = Counter()
        self.refused: dict[str, str] = {}

    def run(self, plan: list[Batch]) -> Answers:
        waiting = plan[::-1]
        while waiting:
            suspects = yield from self._run_until_a_death(waiting)
            for batch in suspects:
                yield from self._run_alone(batch)

    def _run_until_a_death(self, waiting: list[Batch]) -> Any:
        """Takes batches off the end of `waiting`. Returns those that were sent and then lost."""
        sent: dict[str, Batch] = {}

        def calls() -> Iterator[Any]:
            while waiting:
                batch = waiting.pop()
                sent[batch.runs[0].key] = batch
                yield joblib.delayed(_run_sent_batch)(
                    of_library(), batch, self.settings, self.refused
                )

        parallel = joblib.Parallel(self.workers, return_as="generator_unordered", max_nbytes=None)
        try:
            for keys, columns in parallel(calls()):
                del sent[keys[0]]
                yield keys, columns
        except Exception as error:
            if type(error).__name__ not in _DEATHS:
                raise
        return list(sent.values())

    def _run_alone(self, batch: Batch) -> Answers:
        """Try a batch with no other beside it. If its worker dies again, try each of its runs."""
        if not (yield from self._run_until_a_death([batch])):
            return
        if len(batch.runs) > 1:
            for run in batch.runs:
                yield from self._run_alone(batch._replace(runs=[run]))
            return
        name = batch.runs[0].name
        yield run_batch(batch, self.settings, {name: "its process crashed or ran out of memory"})
        self.deaths[name] += 1
        if self.deaths[name] == _MOST_DEATHS:
            self.refused[name] = f"not tried, since {_MOST_DEATHS} of this algorithm's runs crashed"


def _dask_client(address: str) -> Any:
    try:
        from dask.distributed import Client
    except ImportError:
        raise ValueError('scheduler needs the dask extra: pip install ".[dask]"') from None
    try:
        return Client(address, timeout=10)
    except OSError as error:
        raise ValueError(f"no Dask scheduler answers at {address}") from error
