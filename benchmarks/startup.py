"""Start-up times in fresh processes, and the reading of a million rows."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ivnslib import read_instance


def seconds(function):
    started = time.perf_counter()
    function()
    return time.perf_counter() - started


def python(*arguments, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)


def report(what, samples):
    print(
        f"| {what} | {statistics.median(samples):.2f} | {min(samples):.2f} to {max(samples):.2f} |"
    )


with tempfile.TemporaryDirectory() as folder:
    print("| in a new process | median, s | range |\n| --- | --- | --- |")
    for name in ("auto", "RIVNS1"):
        code = f"import ivnslib; ivnslib.solve([7, 5, 4, 4, 3, 3], 2, {name!r})"
        calls = [partial(python, "-c", code, cache=Path(folder, f"{name}{k}")) for k in range(3)]
        report(f"import and first {name} call, cold cache", [seconds(call) for call in calls])
        report("the same, warm cache", [seconds(calls[0]) for _ in range(5)])
    show_help = partial(python, "-m", "ivnslib", "--help", cache=folder)
    report("`ivns --help`", [seconds(show_help) for _ in range(5)])

    print("\n| a million rows | `read_instance`, s | `pandas.read_csv`, s | ratio |")
    print("| --- | --- | --- | --- |")
    rng, path = np.random.default_rng(0), Path(folder, "jobs.csv")
    whole, decimal = rng.integers(1, 1000, 10**6), rng.uniform(0, 500, 10**6).round(2)
    names = [f"job-{k}" for k in range(10**6)]
    for what, columns in {
        "name, whole time": {"name": names, "time": whole},
        "name, decimal time": {"name": names, "time": decimal},
        "ID, decimal time": {"id": range(10**6), "time": decimal},
        "decimal time alone": {"time": decimal},
    }.items():
        pd.DataFrame(columns).to_csv(path, index=False)
        readers = partial(read_instance, path, 10), partial(pd.read_csv, path)
        turns = [[seconds(reader) for reader in readers] for _ in range(5)]
        ours, theirs = np.min(turns, axis=0)
        print(f"| {what} | {ours:.2f} | {theirs:.2f} | {ours / theirs:.1f} |")
