"""The machines in order of load, and by number where loads are equal, for the compiled loop.

The plain loop sorts them for every exchange. This one keeps them sorted, and counts that work.
"""

from ivnslib._kernels.compiling import kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._units import Ints

_SHIFTS_IN_A_UNIT = 8  # of work: moving a machine up by one place takes far less than comparing it


@kernel_part
def sort_by_load(machines: Ints, loads: Ints, meter: Meter) -> None:
    """By insertion, since a shake changes few loads."""
    for end in range(1, len(machines)):
        if _comes_before(machines[end], machines[end - 1], loads):
            _insert_last(machines[: end + 1], loads, meter)
        if spend(meter, 1):
            return


@kernel_part
def scan_limits(
    machines: Ints, loads: Ints, makespan: int, least_loaded: bool, meter: Meter
) -> tuple[int, int]:
    """The first place at which a problem machine may stand, and the highest load of a target."""
    if not least_loaded:
        return 0, makespan
    first = len(machines) - 1  # the problem machines stand together at the end
    while first > 0 and loads[machines[first - 1]] == makespan:
        first -= 1
    meter.work += len(machines) - first
    return first, makespan - 2  # a fuller target has no room


@kernel_part
def sort_after_exchange(machines: Ints, loads: Ints, low: int, high: int, meter: Meter) -> None:
    """The machine at the place `low` has gained load, and the problem machine at `high` lost it."""
    target, between = machines[low], machines[low + 1 : high]
    passed = _place_among(between, target, loads, meter)
    for place in range(passed):
        machines[low + place] = between[place]
    machines[low + passed] = target
    meter.work += passed // _SHIFTS_IN_A_UNIT
    _insert_last(machines[: high + 1], loads, meter)


@kernel_part
def _insert_last(machines: Ints, loads: Ints, meter: Meter) -> None:
    """Move the last machine down to where it belongs among the others, which are sorted."""
    machine = machines[-1]
    passed = machines[_place_among(machines[:-1], machine, loads, meter) :]
    for place in range(len(passed) - 1, 0, -1):
        passed[place] = passed[place - 1]
    passed[0] = machine
    meter.work += len(passed) // _SHIFTS_IN_A_UNIT


@kernel_part
def _place_among(machines: Ints, machine: int, loads: Ints, meter: Meter) -> int:
    """How many of these sorted machines come before this one. By bisection."""
    low, high = 0, len(machines)
    while low < high:
        middle = (low + high) // 2
        if _comes_before(machines[middle], machine, loads):
            low = middle + 1
        else:
            high = middle
        meter.work += 1
    return low


@kernel_part
def _comes_before(one: int, other: int, loads: Ints) -> bool:
    return (loads[one], one) < (loads[other], other)
