"""Lower bounds that take one pass over the jobs."""

from collections import defaultdict
from fractions import Fraction

import numpy as np

from ivnslib._compiled import kernel
from ivnslib._units import Ints, Time
from ivnslib.problem import Instance, Schedule


def paper_bound(instance: Instance) -> Time:
    """The paper's bound: the mean load rounded up, or the longest job if that is more.

    >>> paper_bound(Instance([5, 5, 5], machines=2))
    8
    """
    return _in_units(instance, _quick_bounds(instance._sorted_ticks, instance.machines)[0])


def pigeonhole_bound(instance: Instance) -> Time:
    """Some machine holds k + 1 of the km + 1 longest jobs, whatever k is.

    >>> pigeonhole_bound(Instance([5, 5, 5], machines=2))
    10
    """
    return _in_units(instance, _quick_bounds(instance._sorted_ticks, instance.machines)[1])


@kernel
def _quick_bounds(times: Ints, machines: int) -> tuple[int, int]:
    """The paper's bound and the pigeonhole bound, for times sorted longest first."""
    total = 0
    for time in times:
        total += time
    # The k + 1 shortest of the km + 1 longest jobs are a window that slides down the list.
    pigeonhole = window = first = end = 0
    for k in range((len(times) - 1) // machines + 1):
        while end <= k * machines:
            window += times[end]
            end += 1
        while end - first > k + 1:
            window -= times[first]
            first += 1
        pigeonhole = max(pigeonhole, window)
    return max((total + machines - 1) // machines, times[0]), pigeonhole


def _in_units(instance: Instance, bound: int) -> Time:
    """A bound on the ticks as a bound on the caller's times."""
    scaled = instance._scaled
    if not instance.rounded:
        return scaled.value(bound)
    # One tick less leaves room for the rounding in a sum of floats.
    jobs = instance._order if instance.machines == 1 else instance._order[:1]
    return max(scaled.value(bound - 1), scaled.total(jobs))


def _hides_excess(schedule: Schedule) -> bool:
    """Whether a load is above the longest job by less than a sum of floats can show."""
    instance = schedule.instance
    originals = instance._scaled.originals
    if originals is None or instance._scaled.kind is not float or instance.machines == 1:
        return False
    near = [m for m, load in schedule._rounded_loads.items() if load > schedule.makespan * 0.999999]
    loads: defaultdict[int, Fraction] = defaultdict(Fraction)
    for job in np.flatnonzero(np.isin(schedule._array, near)):
        loads[schedule._array[job]] += Fraction(str(originals[job]))
    return max(loads.values(), default=0) > Fraction(str(originals.max()))
