"""Known optima found at equal work and at equal time: equal_work.py FOLDER

The folder's `optima.csv` has the columns `file` and `optimum`. Each search runs with every seed,
and the counts are means over the seeds, with their range.
"""

import argparse
import csv
from pathlib import Path

import pandas as pd

from ivnslib import IVNS
from ivnslib.experiments import run_experiment
from ivnslib.files import read_folder
from ivnslib.ivns import ORDER_1, ORDER_2

SEARCHES = {
    "HIVNS1": "HIVNS1",
    "RIVNS1": "RIVNS1",
    "MVNS": "MVNS",
    "SA": "SA",
    "RIVNS1, least loaded first": IVNS(ORDER_1, "random", "restart", "least_loaded"),
    "LPT, shake": IVNS(ORDER_1, "lpt", "shake"),
    "LPT, shake, least loaded first": IVNS(ORDER_1, "lpt", "shake", "least_loaded"),
    "LPT, grow": IVNS(ORDER_1, "lpt", "grow"),
    "GVNS": "GVNS",
    "GVNS with order 2": IVNS(ORDER_2, "lpt", "grow", "least_loaded"),
}
BUDGETS = {f"work {work:,}": {"max_work": work} for work in (10_000, 100_000, 1_000_000)}
BUDGETS["10 ms"] = {"time_limit": 0.01, "max_iterations": 10**9}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    rows = csv.DictReader((options.folder / "optima.csv").read_text("utf-8-sig").splitlines())
    optima = {row["file"]: int(row["optimum"]) for row in rows if row["optimum"]}
    instances = [instance for instance in read_folder(options.folder) if instance.label in optima]

    table = pd.DataFrame(index=list(SEARCHES))
    for name, budget in BUDGETS.items():
        settings = {"min_seconds": 0, "workers": 1, "progress": False, **budget}
        runs = run_experiment(instances, SEARCHES, range(options.seeds), **settings)
        runs["found"] = runs["makespan"] == runs["instance"].map(optima)
        found = runs.pivot_table("found", "algorithm", "seed", aggfunc="sum")
        table[name] = found.apply(
            lambda seeds: f"{seeds.mean():.0f} ({seeds.min()} to {seeds.max()})", axis=1
        )
    # The clock is read only now and then, so see how long the runs that it ended really had.
    ended = runs[runs["seconds"] >= budget["time_limit"]].groupby("algorithm")
    table["their CPU ms"] = (1000 * ended["cpu_seconds"].mean()).round(1)
    print(f"Optima found, of {len(instances)}:\n{table.to_string()}")


if __name__ == "__main__":
    main()
