"""Lower bounds: makespans that no schedule can beat. A schedule that meets one is optimal."""

from ivnslib._units import Time
from ivnslib.problem import Instance


def paper_bound(instance: Instance) -> Time:
    """The paper's bound: the mean load rounded up, or the longest job if that is more.

    >>> paper_bound(Instance([5, 5, 5], machines=2))
    8
    """
    return instance.whole.lower_bound(whole_paper_bound(instance), instance.machines)


def whole_paper_bound(instance: Instance) -> int:
    times, machines = instance.whole.ticks, instance.machines
    mean_load = (instance.whole.tick_sum + machines - 1) // machines  # rounded up
    longest_job = times.item(times.argmax())
    return max(mean_load, longest_job)


def pigeonhole_bound(instance: Instance) -> Time:
    """Some machine holds k + 1 of the km + 1 longest jobs, whatever k is.

    It is not in the paper, so IVNS does not stop at it, but `solve` judges a result by it too.

    >>> pigeonhole_bound(Instance([5, 5, 5], machines=2))
    10
    """
    bound = whole_pigeonhole_bound(instance.whole.sorted_times().tolist(), instance.machines)
    return instance.whole.lower_bound(bound, instance.machines)


def whole_pigeonhole_bound(times: list[int], machines: int) -> int:
    """The same for whole times, longest first. `solve` compiles it, as if marked `@kernel`."""
    bound = 0
    load, first, end = 0, 0, 0  # the load is the sum of times[first:end]
    for k in range((len(times) - 1) // machines + 1):
        while end < k * machines + 1:  # take in the km + 1 longest jobs
            load += times[end]
            end += 1
        while end - first > k + 1:  # at best, the machine holds the k + 1 shortest of them
            load -= times[first]
            first += 1
        bound = max(bound, load)
    return bound
