"""Who takes part in an experiment, under what name, and whether on equal terms."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import pandas as pd

from ivnslib.baselines import LPT
from ivnslib.ivns import IVNS
from ivnslib.loops import InPlainLoop
from ivnslib.problem import Instance
from ivnslib.search import Algorithm
from ivnslib.settings import is_original
from ivnslib.solver import as_algorithm, name_of

T = TypeVar("T")
_SLOW_UNIT = 3  # times the CPU time of a rival's


def listed(what: str, items: Any) -> list[Any]:
    """The entries of a list, or the values of a dict."""
    entries = []
    if isinstance(items, Iterable) and not isinstance(items, str):
        entries = list(items.values() if isinstance(items, Mapping) else items)
    if not entries:
        raise ValueError(f"{what} must be a list with at least one entry, not {items!r}")
    return entries


def labelled_instances(given: Iterable[Instance] | Mapping[str, Instance]) -> dict[str, Instance]:
    instances, labels = listed("instances", given), []
    for place, instance in enumerate(instances):
        if not isinstance(instance, Instance):
            raise ValueError(f"instances[{place}] is a {type(instance).__name__}, not an Instance")
        labels.append(instance.label or f"#{place}")
    return _by_name("instances", given if isinstance(given, Mapping) else labels, instances)


def named_algorithms(given: Iterable[str | Algorithm]) -> dict[str, Algorithm]:
    algorithms = [as_algorithm(algorithm) for algorithm in listed("algorithms", given)]
    names = given if isinstance(given, Mapping) else map(name_of, algorithms)
    return _by_name("algorithms", names, algorithms)


def _by_name(what: str, names: Iterable[object], items: list[T]) -> dict[str, T]:
    keys = [str(name) for name in names]
    name, count = Counter(keys).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{count} {what} are called {name!r}; pass a dict to name them apart")
    return dict(zip(keys, items, strict=True))


def on_equal_terms(
    algorithms: dict[str, Algorithm], by_work: bool
) -> tuple[dict[str, Algorithm], list[str]]:
    """If one's descent cannot be compiled, then that of no IVNS is. A note says so.

    That is so for a changed loop, and where work is the budget, for a function in an order.
    """
    own_code, plain = [], {}
    for name, algorithm in algorithms.items():
        if not hasattr(algorithm, "events"):
            continue
        if not isinstance(algorithm, IVNS) or not is_original(algorithm):
            own_code.append(name)
        elif type(algorithm).search is IVNS.search:
            plain[name] = InPlainLoop(algorithm)
            if by_work and any(map(callable, algorithm.order)):
                own_code.append(name)
    rivals = [name for name in plain if name not in own_code]
    if not own_code:
        return algorithms, []
    note = (
        f"{', '.join(rivals)} ran in plain Python, like {', '.join(own_code)}, so that their work "
        "is in one unit. That count measures an entrant's code as well as its idea."
    )
    return algorithms | plain, [note] if rivals else []


def in_other_units(algorithms: dict[str, Algorithm]) -> list[str]:
    """Where the library's VNS takes part, those that count other steps than it does."""
    vns, others = [], []
    for name, algorithm in algorithms.items():
        if hasattr(algorithm, "events") or isinstance(algorithm, InPlainLoop):
            vns.append(name)
        elif not isinstance(algorithm, LPT):  # which has no use for a budget
            others.append(name)
    return others if vns else []


def slow_units(runs: pd.DataFrame) -> list[str]:
    """A note on each algorithm that gets far more CPU time for its work than its rivals do."""
    totals = runs.groupby("algorithm", sort=False)[["cpu_seconds", "work"]].sum()
    totals = totals[totals["work"] > 0]
    unit, notes = totals["cpu_seconds"] / totals["work"], []
    for name in totals.index:
        # Only against those with less time: one that soon stops has mostly the cost of the call.
        rivals = totals.index[totals["cpu_seconds"] < totals.at[name, "cpu_seconds"]]
        factor = unit[name] / unit[rivals].min()
        if factor > _SLOW_UNIT:
            notes.append(
                f"A unit of work takes {name} {factor:.0f} times the CPU time that it takes "
                f"{unit[rivals].idxmin()}. If it computes what is not counted, the race is unfair."
            )
    return notes


def within_budget(runs: pd.DataFrame, max_work: int) -> pd.Series:
    """Whether each run counted its work and kept to the limit, but for the step that crossed it."""
    last_step = 0.05 * max_work + 3 * runs["jobs"]
    counted = (runs["work"] > 0) | runs["optimal"]
    return counted & (runs["work"] <= max_work + last_step)


def budget_fault(runs: pd.DataFrame, max_work: int) -> str:
    """In words, the first run that did not keep to `max_work`, if there is one."""
    for run in runs[~runs["within_budget"] & (runs["error"] == "")].itertuples():
        if run.work == 0:
            return (
                f"{run.algorithm} counts no work, so max_work does not hold for it. "
                "It should add to task.meter.work, and stop once task.expired()"
            )
        return f"{run.algorithm} spent {run.work:,.0f} on {run.instance}, of max_work {max_work:,}"
    return ""
