"""`solve`: one way in to every algorithm."""

from collections.abc import Callable
from typing import Any

from ivnslib._checks import choice
from ivnslib._compiled import clock
from ivnslib._units import Time
from ivnslib.auto import Auto
from ivnslib.baselines import GA, LPT, MVNS, SA
from ivnslib.ivns import VARIANTS
from ivnslib.problem import Instance
from ivnslib.result import Result
from ivnslib.search import Algorithm, Task

#: Every algorithm that has a name.
ALGORITHMS: dict[str, Algorithm] = {
    "auto": Auto(),
    "LPT": LPT(),
    "SA": SA(),
    "GA": GA(),
    "MVNS": MVNS(),
    **VARIANTS,
}


def solve(
    times: Any,
    machines: int | None = None,
    algorithm: str | Algorithm = "auto",
    *,
    seed: int = 0,
    max_iterations: int | None = None,
    time_limit: float | None = None,
    on_progress: Callable[[Time, Time], None] | None = None,
) -> Result:
    """Schedule jobs on identical machines so that the last one ends as early as possible.

    `times` is an `Instance`, or a list, array, Series or dict of times with `machines`. The same
    input and seed give the same result, unless `time_limit` (in seconds) cuts the run short.
    `auto` calls `on_progress(makespan, lower_bound)` as it goes.

    >>> solve([7, 5, 4, 4, 3, 3], machines=2, algorithm="LPT")
    LPT: jobs 6, machines 2
      makespan     14, not proved optimal (gap 7.69%)
      lower bound  13
      loads        14, 12
    """
    started = clock()
    chosen = _algorithm(algorithm)
    task = Task(_instance(times, machines), seed, max_iterations, time_limit, on_progress, started)
    return task._result(_name(chosen), chosen.search(task))


def _instance(times: Any, machines: int | None) -> Instance:
    if not isinstance(times, Instance):
        if machines is None:
            raise ValueError("machines is missing: say how many there are, as in machines=4")
        return Instance(times, machines)
    if machines is None or (type(machines) is int and machines == times.machines):
        return times
    return times.with_machines(machines)


def _algorithm(algorithm: Any) -> Algorithm:
    if isinstance(algorithm, type):
        raise ValueError(f"algorithm is a class; make an object of it: {algorithm.__name__}()")
    if callable(getattr(algorithm, "search", None)):
        return algorithm
    known = isinstance(algorithm, str) and algorithm in ALGORITHMS
    return ALGORITHMS[algorithm if known else choice("algorithm", algorithm, ALGORITHMS)]


def _name(algorithm: Algorithm) -> str:
    return getattr(algorithm, "name", type(algorithm).__name__)
