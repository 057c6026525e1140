"""Instances x algorithms x seeds."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import pandas as pd
from tqdm import tqdm

from ivnslib._atomic import AnyPath
from ivnslib._checks import number, whole_number
from ivnslib.experiments import _entrants, _fingerprint, _tables
from ivnslib.experiments._measuring import COLUMNS, Batch, Run
from ivnslib.experiments._workers import execute
from ivnslib.ivns import IVNS
from ivnslib.problem import Instance
from ivnslib.search import Algorithm, Task


def run_experiment(
    instances: Iterable[Instance] | Mapping[str, Instance],
    algorithms: Iterable[str | Algorithm] | Mapping[str, str | Algorithm],
    seeds: Iterable[int] = (0,),
    *,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    min_seconds: float = 0.002,
    workers: int | None = None,
    scheduler: str | None = None,
    checkpoint: AnyPath | None = None,
    progress: bool = True,
    max_work: int | None = None,
) -> pd.DataFrame:
    """Run every algorithm on every instance with every seed, and give a row for each run.

    A run's seed comes from the instance's content and `seed`, so algorithms are paired. A short
    run is repeated for `min_seconds` or more, and its least `seconds` and `cpu_seconds` are kept.
    `workers` defaults to all cores; `scheduler` is the address of a Dask cluster. With
    `checkpoint`, a file, a rerun does only what is missing. A run that fails has its `error` in
    the table, and a warning names it; so it does one that is not `within_budget` of `max_work`.
    """
    labelled = _entrants.labelled_instances(instances)
    named = _entrants.named_algorithms(algorithms)
    named, notes = _entrants.on_equal_terms(named, by_work=max_work is not None)
    seeds = [whole_number("a seed", seed, 0) for seed in _entrants.listed("seeds", seeds)]
    if len(set(seeds)) < len(seeds):
        raise ValueError(f"seeds has repeats: {seeds}")
    workers = -1 if workers is None else whole_number("workers", workers, 1)
    task = Task(Instance([1], 1), 0, max_iterations, time_limit, max_work=max_work)  # checks them
    settings = {
        "max_iterations": task.max_iterations,
        "time_limit": None if time_limit is None else float(time_limit),
        "max_work": task.max_work,
        "min_seconds": number("min_seconds", min_seconds, 0, 60),
    }
    plan = _plan(labelled, named, seeds, settings, saved=checkpoint is not None)
    missing = {run.key: run.row for batch in plan for run in batch.runs}
    total = len(missing)
    parts = [] if checkpoint is None else list(_recover(checkpoint, missing))
    plan = _still_to_do(plan, missing)

    with tqdm(total=total, initial=total - len(missing), unit="run", disable=not progress) as bar:
        for keys, columns in execute(plan, settings, workers, scheduler):
            if checkpoint is not None:
                batch = _tables.metadata(settings) | {"keys": keys, "runs": columns}
                _tables.append_batch(checkpoint, batch)
            parts.append(pd.DataFrame(columns, index=[missing[key] for key in keys]))
            bar.update(len(keys))

    table = pd.concat(parts).sort_index().reset_index(drop=True)
    table = table[[*COLUMNS, *sorted(set(table).difference(COLUMNS))]].infer_objects()
    table.attrs = _tables.metadata({"seeds": seeds, **settings})
    notes += [_failures(table), *_fingerprint.edits_not_loaded(named.values())]
    if task.max_work:
        table["within_budget"] = _entrants.within_budget(table, task.max_work)
        notes.append(_entrants.budget_fault(table, task.max_work))
    for note in filter(None, notes):
        warnings.warn(note, stacklevel=2)
    return table


def _still_to_do(plan: list[Batch], missing: dict[str, int]) -> list[Batch]:
    batches = []
    for batch in plan:
        runs = [run for run in batch.runs if run.key in missing]
        if runs:
            batches.append(batch._replace(runs=runs))
    return batches


def _failures(table: pd.DataFrame) -> str:
    failed = table[table["error"] != ""]
    lines = [f"{len(failed)} of {len(table)} runs failed:"]
    for run in failed[:5].itertuples():
        lines.append(f"{run.algorithm} on {run.instance}, seed {run.seed}: {run.error}")
    return "\n".join(lines) if len(failed) else ""


def _plan(
    instances: dict[str, Instance],
    algorithms: dict[str, Algorithm],
    seeds: list[int],
    settings: dict[str, Any],
    saved: bool,
) -> list[Batch]:
    """Every run, in batches of one instance that take up to some tenths of a second."""
    shared = _fingerprint.digest(_fingerprint.of_library(), _tables.versions(), settings)
    codes = {n: _fingerprint.of_algorithm(a) if saved else "" for n, a in algorithms.items()}
    batches, row = [], 0
    for label, instance in instances.items():
        content = _fingerprint.of_instance(instance)
        run_seeds = {seed: int(_fingerprint.digest(content, seed)[:8], 16) for seed in seeds}
        room = 0
        for name, algorithm in algorithms.items():
            for seed in seeds:
                if room <= 0:
                    batches.append(Batch(label, instance, []))
                    room = 100_000
                room -= (200 + len(instance)) * (1 if isinstance(algorithm, IVNS) else 30)
                key = _fingerprint.digest(shared, label, content, name, codes[name], seed)
                batches[-1].runs.append(Run(row, key, name, algorithm, seed, run_seeds[seed]))
                row += 1
    return batches


def _recover(checkpoint: AnyPath, missing: dict[str, int]) -> Iterator[pd.DataFrame]:
    """The saved runs that this experiment needs. Takes them out of `missing`."""
    _tables.open_checkpoint(checkpoint)
    for batch in _tables.read_batches(checkpoint):
        keys, errors = batch["keys"], batch["runs"]["error"]
        useful = [i for i, key in enumerate(keys) if key in missing and not errors[i]]
        if useful:
            runs = {name: [column[i] for i in useful] for name, column in batch["runs"].items()}
            runs = {name: column for name, column in runs.items() if set(column) != {None}}
            yield pd.DataFrame(runs, index=[missing.pop(keys[i]) for i in useful])
