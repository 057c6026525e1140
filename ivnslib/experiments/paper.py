"""The paper's experiment, as notebooks 5 to 7 share it."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ivnslib.experiments._runner import run_experiment
from ivnslib.generators import PAPER_SIZES
from ivnslib.problem import Instance

EARLIER = ["LPT", "SA", "GA", "MVNS", "HIVNS", "RIVNS"]
PROPOSED = ["HIVNS1", "RIVNS1", "HIVNS2", "RIVNS2"]
PUBLISHED = 1.0054  # the paper's mean makespan / LB of RIVNS1, and of RIVNS2
SIZE = ["machines", "jobs"]


def fixed_cost(sizes: Iterable[tuple[int, int]] = PAPER_SIZES) -> pd.Series:
    """For each size, the CPU seconds of a call of HIVNS1 that has nothing to search for.

    Every job takes 1, so LPT meets the bound. What is left is Python's part, and LPT itself.
    As for the runs, the least time counts; 40 rounds outlast a slow moment of the computer.
    """
    alike = [Instance([1] * jobs, machines) for machines, jobs in sizes]
    return run_experiment(40 * alike, ["HIVNS1"], workers=1).groupby(SIZE)["cpu_seconds"].min()


def best_bounds(runs: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The runs, each judged by the best bound that any of them proved for its instance, and a row
    for each such bound. Its `algorithm` is "optimum" only if all were reached, or "best bound".
    """
    bound = runs.groupby("instance")["lower_bound"].transform("max")
    runs = runs.assign(lower_bound=bound, optimal=runs["makespan"] <= bound)
    best = runs.loc[runs.groupby("instance", sort=False)["makespan"].idxmin()]
    best = best[["instance", *SIZE, "lower_bound", "paper_bound", "optimal"]]
    name = "optimum" if best["optimal"].all() else "best bound"
    ratio = (best["lower_bound"] / best["paper_bound"]).fillna(1)
    return runs, best.assign(algorithm=name, makespan=best["lower_bound"], ratio=ratio)


def papers_ratio(runs: pd.DataFrame, within: list[str] = SIZE) -> pd.Series:
    """Each makespan over the mean bound of its size. The mean of these is the paper's "mean"."""
    return (runs["makespan"] / runs.groupby(within)["paper_bound"].transform("mean")).fillna(1)


def resampled(runs: pd.DataFrame, column: str, draws: int = 0, studies: int = 1000) -> pd.DataFrame:
    """Means of a column in many studies, each of which takes `draws` instances of each size anew.

    By default it takes as many as the size has. There is a row for each study and size, and a
    column for each algorithm. Every call with the same instances picks the same studies.
    """
    table = runs.pivot(index=[*SIZE, "instance"], columns="algorithm", values=column)
    random, means = np.random.default_rng(0), {}
    for size, instances in table.groupby(SIZE):
        picks = random.integers(len(instances), size=(studies, draws or len(instances)))
        means[size] = pd.DataFrame(instances.to_numpy()[picks].mean(axis=1), columns=table.columns)
    return pd.concat(means, names=[*SIZE, "study"])
