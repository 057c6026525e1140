"""The paper's experiment, as notebooks 5 to 7 share it."""

import numpy as np
import pandas as pd

from ivnslib.experiments._runner import run_experiment
from ivnslib.generators import PAPER_SIZES
from ivnslib.problem import Instance

EARLIER = ["LPT", "SA", "GA", "MVNS", "HIVNS", "RIVNS"]
PROPOSED = ["HIVNS1", "RIVNS1", "HIVNS2", "RIVNS2"]
PUBLISHED = 1.0054  # the paper's mean makespan / LB of RIVNS1, and of RIVNS2
SIZE = ["machines", "jobs"]


def fixed_cost() -> pd.Series:
    """For each size, the CPU seconds of a call of HIVNS1 that has nothing to search for.

    The jobs are all alike, so LPT meets the bound. What is left is Python's part, and LPT itself.
    As for the runs, the least time counts; the rounds outlast a slow moment of the computer.
    """
    alike = [Instance([50] * jobs, machines) for machines, jobs in PAPER_SIZES]
    rounds = [run_experiment(alike, ["HIVNS1"], workers=1, progress=False) for _ in range(40)]
    return pd.concat(rounds).groupby(SIZE)["cpu_seconds"].min()


def papers_ratio(runs: pd.DataFrame, within: list[str] = SIZE) -> pd.Series:
    """Each makespan over the mean bound of its size. The mean of these is the paper's "mean"."""
    return runs["makespan"] / runs.groupby(within)["paper_bound"].transform("mean")


def resampled(runs: pd.DataFrame, column: str, draws: int, studies: int = 1000) -> pd.DataFrame:
    """Means of a column in many studies, each of which takes `draws` instances of each size anew.

    There is a row for each study and size, and a column for each algorithm. Every call with the
    same instances picks the same studies.
    """
    table = runs.pivot(index=[*SIZE, "instance"], columns="algorithm", values=column)
    random, means = np.random.default_rng(0), {}
    for size, instances in table.groupby(SIZE):
        picks = random.integers(len(instances), size=(studies, draws))
        means[size] = pd.DataFrame(instances.to_numpy()[picks].mean(axis=1), columns=table.columns)
    return pd.concat(means, names=[*SIZE, "study"])
