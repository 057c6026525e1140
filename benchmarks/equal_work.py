"""Known optima found at equal work, and what a unit of work costs: equal_work.py FOLDER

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
    "RIVNS1": "RIVNS1",
    "RIVNS1, least loaded first": IVNS(ORDER_1, "random", "restart", "least_loaded"),
    "LPT, shake": IVNS(ORDER_1, "lpt", "shake"),
    "LPT, shake, least loaded first": IVNS(ORDER_1, "lpt", "shake", "least_loaded"),
    "LPT, grow": IVNS(ORDER_1, "lpt", "grow"),
    "GVNS": "GVNS",
    "GVNS with order 2": IVNS(ORDER_2, "lpt", "grow", "least_loaded"),
}
BUDGETS = 10_000, 100_000, 1_000_000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=5)
    options = parser.parse_args()
    rows = csv.DictReader((options.folder / "optima.csv").read_text("utf-8-sig").splitlines())
    optima = {row["file"]: int(row["optimum"]) for row in rows if row["optimum"]}
    instances = [instance for instance in read_folder(options.folder) if instance.label in optima]

    table = pd.DataFrame(index=list(SEARCHES))
    for budget in BUDGETS:
        settings = {"max_work": budget, "min_seconds": 0, "workers": 1, "progress": False}
        runs = run_experiment(instances, SEARCHES, range(options.seeds), **settings)
        runs["found"] = runs["makespan"] == runs["instance"].map(optima)
        found = runs.pivot_table("found", "algorithm", "seed", aggfunc="sum")
        table[f"work {budget:,}"] = found.apply(
            lambda seeds: f"{seeds.mean():.0f} ({seeds.min()} to {seeds.max()})", axis=1
        )
    # In a run that ends early, the time is mostly the fixed cost of a call.
    totals = runs[runs["work"] >= budget].groupby("algorithm")[["cpu_seconds", "work"]].sum()
    unit = totals["cpu_seconds"] / totals["work"]
    table["CPU time of a unit, against RIVNS1"] = (unit / unit["RIVNS1"]).round(2)
    print(f"Optima found, of {len(instances)}:\n{table.to_string()}")


if __name__ == "__main__":
    main()
