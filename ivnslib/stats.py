"""Paired statistics for comparing algorithms. The unit is the instance: average the seeds first."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

ALPHA = 0.05


class Effect(NamedTuple):
    """A mean difference, its 95% bootstrap interval, and Wilcoxon's two-sided p-value."""

    mean: float
    low: float
    high: float
    p: float


def interval(values: Any, seed: int = 0) -> tuple[float, float]:
    """The 95% percentile bootstrap interval of a mean."""
    values = _numbers(values, 1)
    if values.min() == values.max():
        return float(values[0]), float(values[0])
    rng = np.random.default_rng(seed)
    found = stats.bootstrap((values,), np.mean, n_resamples=4000, method="percentile", rng=rng)
    return float(found.confidence_interval.low), float(found.confidence_interval.high)


def effect(differences: Any, seed: int = 0) -> Effect:
    """The effect in one difference per instance. Ties are left out of the test, not of the mean.

    >>> effect([0, 0, 0])
    Effect(mean=0.0, low=0.0, high=0.0, p=1.0)
    """
    values = _numbers(differences, 1)
    untied = values[values != 0]
    p = float(stats.wilcoxon(untied).pvalue) if len(untied) > 1 else 1.0
    return Effect(float(values.mean()), *interval(values, seed), p)


def effects(differences: dict[Any, Any], seed: int = 0) -> pd.DataFrame:
    """A family of comparisons, a row each, with counts of signs, Holm's p and a verdict.

    The verdict is on the claim that the difference is below zero. It "holds" or "does not hold"
    only where the corrected test and the interval agree; otherwise it "cannot be told apart".
    """
    rows = [effect(values, seed) for values in differences.values()]
    table = pd.DataFrame(rows, index=pd.Index(list(differences)))
    signs = [np.sign(_numbers(values, 1)) for values in differences.values()]
    for name, sign in (("below", -1), ("tied", 0), ("above", 1)):
        table[name] = [int((each == sign).sum()) for each in signs]
    table["p_holm"] = holm(table["p"])
    clear = table["p_holm"] < ALPHA
    cases = [clear & (table["high"] < 0), clear & (table["low"] > 0)]
    table["verdict"] = np.select(cases, ["holds", "does not hold"], "cannot be told apart")
    return table


def holm(p_values: Any) -> np.ndarray:
    """Holm's step-down adjustment.

    >>> holm([0.01, 0.04, 0.03]).tolist()
    [0.03, 0.06, 0.06]
    """
    p = np.asarray(p_values, float)
    order = np.argsort(p)
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def friedman(table: Any) -> tuple[float, float]:
    """Friedman's test on a row per instance and a column per algorithm: Kendall's W, and p.

    W runs from 0 (no agreement on a ranking) to 1 (every instance ranks them alike).
    """
    values = _numbers(table, 2)
    rows, columns = values.shape
    if columns < 3:
        raise ValueError("Friedman's test needs three algorithms or more; for two, use effect")
    if (values == values[:, :1]).all():
        return 0.0, 1.0
    test = stats.friedmanchisquare(*values.T)
    return float(test.statistic) / (rows * (columns - 1)), float(test.pvalue)


def _numbers(values: Any, dimensions: int) -> np.ndarray:
    array = np.asarray(values, float)
    if array.ndim != dimensions or array.size == 0 or not np.isfinite(array).all():
        raise ValueError(f"expected a {dimensions}-dimensional sample with no missing value")
    return array.round(12)  # so that the noise of float arithmetic breaks no tie
