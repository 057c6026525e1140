"""Notebook 7's factors on other seeds, at equal CPU time, and on larger instances.

python benchmarks/order_and_loop.py takes the searches, the instances and the rule for a factor
from the notebook itself, by running its first cells.
"""

from itertools import product
from pathlib import Path

import nbformat
import pandas as pd

from ivnslib.experiments import race, run_experiment
from ivnslib.generators import uniform

NOTEBOOK = Path(__file__).parents[1] / "notebooks/07_ordering_study.ipynb"
WORK, WORK_ON_LARGE = 30_000, 3_000_000
LARGE = [
    uniform(jobs, jobs // per_machine, high=10_000, seed=seed)
    for jobs, per_machine, seed in product((100, 300, 1000), (3, 5), range(3))
]


def study(seed):
    """The notebook's names, once it has drawn its instances and defined its functions."""
    cells = [cell for cell in nbformat.read(NOTEBOOK, 4).cells if cell.cell_type == "code"]
    names = {}
    exec(cells[0].source, names)
    names["seed"] = seed
    for cell in cells[1:]:
        if any(
            mark in cell.source for mark in ("import ", "def draw", "def searches", "def factor")
        ):
            exec(cell.source, names)
    return names


def factors(names, instances, work, equal_time=False):
    modes = [", ".join(pair) for pair in product(names["STARTS"], names["ESCAPES"])]
    orders = names["ONE"], names["TWO"]
    searches = names["searches"](product(names["TARGETS"], modes, orders, names["LOOPS"]))
    seeds = [0] if instances is LARGE else names["fresh_seeds"]
    runs = race(instances, searches, [work], seeds).runs
    if equal_time:  # each search gets the work that it does in the mean time of all
        timed = run_experiment(instances, searches, max_work=work, workers=1, progress=False)
        totals = timed[timed["work"] >= work].groupby("algorithm")[["cpu_seconds", "work"]].sum()
        unit = totals["cpu_seconds"] / totals["work"]
        budgets = (work * unit.mean() / unit).round().astype(int)
        each = [race(instances, {n: s}, [budgets[n]], seeds).runs for n, s in searches.items()]
        runs = pd.concat(each, ignore_index=True)
    found = names["factors_of"](names["mean_excess"](names["describe"](runs, work)))[work]
    return found[[(outer, c) for outer in names["LOOPS"] for c in ("order", "targets")]]


if __name__ == "__main__":
    rows = {}
    for seed in range(1, 6):
        names = study(seed)
        rows[f"seed {seed}"] = factors(names, names["fresh"], WORK)
    names = study(0)
    rows["equal CPU time"] = factors(names, names["fresh"], WORK, equal_time=True)
    rows["100 to 1,000 jobs"] = factors(names, LARGE, WORK_ON_LARGE)
    print(pd.DataFrame(rows).T.round(1).to_string())
