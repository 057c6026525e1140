"""`solve`: one way in to every algorithm."""

import warnings
from collections.abc import Callable
from typing import Any

from ivnslib._checks import choice
from ivnslib._kernels.clock import clock
from ivnslib._kernels.compiling import kernel
from ivnslib._units import Time
from ivnslib.auto import Auto
from ivnslib.baselines import GA, LPT, MVNS, SA
from ivnslib.bounds import whole_pigeonhole_bound
from ivnslib.ivns import GVNS, VARIANTS
from ivnslib.problem import Instance
from ivnslib.result import Result
from ivnslib.search import Algorithm, Outcome, Task

#: Every algorithm that has a name.
ALGORITHMS: dict[str, Algorithm] = {
    "auto": Auto(),
    "LPT": LPT(),
    "SA": SA(),
    "GA": GA(),
    "MVNS": MVNS(),
    **VARIANTS,
    "GVNS": GVNS,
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
    max_work: int | None = None,
    max_gap: float | None = None,
) -> Result:
    """Schedule jobs on identical machines so that the last one ends as early as possible.

    `times` is an `Instance`, or a list, array, Series or dict of times with `machines`. The same
    input and seed give the same result, unless `time_limit` (in seconds) cuts the run short.
    `max_work` ends the search at that much `work`, in place of its default count of iterations.
    `auto` calls `on_progress(makespan, lower_bound)` as it goes, and stops once the result's
    `gap` is at most `max_gap`, a share such as 0.01 for 1%.

    >>> solve([7, 5, 4, 4, 3, 3], machines=2, algorithm="LPT")
    LPT: jobs 6, machines 2
      makespan     14, not proved optimal (gap 7.69%)
      lower bound  13
      loads        14, 12
    """
    started = clock()
    chosen = as_algorithm(algorithm)
    instance = as_instance(times, machines)
    if max_gap is not None and not isinstance(chosen, Auto):
        raise ValueError(f"max_gap works with auto only, not with {name_of(chosen)}")
    task = Task(instance, seed, max_iterations, time_limit, on_progress, started, max_work, max_gap)
    result = _result(name_of(chosen), task, chosen.search(task), started)
    if max_work is not None and result.work == 0 and not result.optimal:
        warnings.warn(f"{result.algorithm} counts no work, so max_work did not hold", stacklevel=2)
    return result


_compiled_pigeonhole_bound = kernel(whole_pigeonhole_bound)


def _result(algorithm: str, task: Task, outcome: Outcome, started: float) -> Result:
    """Add up the loads afresh, so that an outcome is checked whoever made it."""
    schedule, whole = task.schedule(outcome.assignment), task.instance.whole
    bound, argument = task.bound, "longest job" if task.bound == task.times[0] else "mean load"
    if schedule.whole_makespan > bound:
        pigeonhole = _compiled_pigeonhole_bound(whole.sorted_times(), task.machines)
        if pigeonhole > bound:
            bound, argument = pigeonhole, "pigeonhole"
    if outcome.bound > bound:
        bound, argument = outcome.bound, outcome.argument
    lower_bound = whole.lower_bound(bound, task.instance.machines)
    if outcome.exact_proof:
        lower_bound, argument = schedule.makespan, outcome.exact_proof
    elif whole.hides_excess(schedule, lower_bound):
        lower_bound = whole.value(bound - 1)

    work = int(task.meter["work"])
    if outcome.interrupted:
        stopped = "interrupt"
    elif task.meter["expired"] and work < task.meter["max_work"]:
        stopped = "time_limit"
    elif schedule.whole_makespan == bound or outcome.exact_proof:
        stopped = "bound"
    else:
        stopped = "max_gap" if schedule.whole_makespan <= task.good_enough(bound) else "budget"
    cost = int(outcome.iterations), work, clock() - started
    details = dict(outcome.details)
    return Result(schedule, lower_bound, argument, algorithm, task.seed, stopped, *cost, details)


def as_instance(times: Any, machines: int | None) -> Instance:
    if not isinstance(times, Instance):
        if machines is None:
            raise ValueError("machines is missing: say how many there are, as in machines=4")
        return Instance(times, machines)
    if machines is None or (type(machines) is int and machines == times.machines):
        return times
    return times.with_machines(machines)


def as_algorithm(algorithm: Any) -> Algorithm:
    if isinstance(algorithm, type):
        raise ValueError(f"algorithm is a class; make an object of it: {algorithm.__name__}()")
    if callable(getattr(algorithm, "search", None)):
        return algorithm
    known = isinstance(algorithm, str) and algorithm in ALGORITHMS
    return ALGORITHMS[algorithm if known else choice("algorithm", algorithm, ALGORITHMS)]


def name_of(algorithm: Algorithm) -> str:
    return getattr(algorithm, "name", type(algorithm).__name__)
