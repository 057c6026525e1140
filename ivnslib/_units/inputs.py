"""The forms in which a caller may give jobs: a list, an array, a Series, a dict or its items."""

from collections.abc import Iterable, KeysView, Mapping
from itertools import islice
from typing import Any

import numpy as np

from ivnslib._checks import MAX_JOBS
from ivnslib._units.scaling import scale
from ivnslib._units.whole import WholeTimes, as_text


def whole_times(times: Any, names: Iterable[Any] | None) -> WholeTimes:
    """Check the jobs, and turn their times into whole numbers."""
    if type(times) is not list:
        times, keys = _unpack(times)
        names = keys if names is None else names
    if len(times) and isinstance(times[0], (tuple, list)) and are_named(times):
        names = [name for name, _ in times] if names is None else names
        times = [time for _, time in times]
    if len(times) == 0:
        raise ValueError("times is empty: there are no jobs to schedule")
    if len(times) > MAX_JOBS:
        raise ValueError(f"times has more jobs than the limit of {MAX_JOBS:,}")
    if names is not None:  # an array becomes text only on demand, which keeps reading fast
        names = names.copy() if isinstance(names, np.ndarray) else as_text(names)
        if len(names) != len(times):
            raise ValueError(f"names has {len(names)} entries for {len(times)} jobs")

    def describe(job: int) -> str:
        return f"times[{job}]" if names is None else f"job {as_text(names)[job]!r}"

    whole = scale(times, describe)
    whole.given_names = names
    return whole


def are_named(jobs: Any) -> bool:
    """Whether each job is a name and a time. As in a file, numbers are names if they go up."""
    if not all(isinstance(job, tuple | list) and len(job) == 2 for job in jobs):
        return False
    keys = [key for key, _ in jobs]
    kinds = set(map(type, keys))
    return all(issubclass(kind, str) for kind in kinds) or (
        kinds == {int} and keys == sorted(set(keys))
    )


def _unpack(times: Any) -> tuple[Any, Iterable[Any] | None]:
    """The times as a list or a flat array, and the names that came with them."""
    names = None
    is_no_list = isinstance(times, str | bytes | set | frozenset | KeysView)
    if is_no_list or not isinstance(times, Iterable):
        raise ValueError(
            f"times must be a list, an array, a Series or a dict, not {type(times).__name__}; "
            "read_instance reads a file"
        )
    if getattr(times, "shape", ())[1:] == (1,):  # a table with one column
        times = times.iloc[:, 0] if hasattr(times, "iloc") else np.asanyarray(times).ravel()
    if getattr(times, "ndim", 1) != 1:
        raise ValueError("times must have one dimension (one column), not more")
    if isinstance(times, Mapping):
        times, names = times.values(), times.keys()
    elif hasattr(times, "to_numpy"):
        times, names = times.to_numpy(), getattr(times, "index", None)
    if type(times) is not np.ndarray:
        times = list(islice(times, MAX_JOBS + 1))
    return times, names
