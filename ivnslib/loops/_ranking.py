"""The machines in order of load, and by number where loads are equal, for the compiled loop.

The plain loop sorts them for every exchange. This one keeps them sorted, and counts that work.
"""

from ivnslib._kernels.compiling import kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._units import Ints


@kernel_part
def sort_by_load(machines: Ints, loads: Ints, meter: Meter) -> None:
    """By insertion, since a shake changes few loads."""
    for place in range(len(machines)):
        if spend(meter, _sink(machines, loads, place)):
            return


@kernel_part
def sort_after_exchange(machines: Ints, loads: Ints, low: int, high: int, meter: Meter) -> None:
    """The machine at the place `low` has gained load, and the problem machine at `high` lost it."""
    target, place = machines[low], low
    while place + 1 < high and _comes_before(machines[place + 1], target, loads):
        machines[place] = machines[place + 1]
        place += 1
    machines[place] = target
    meter.work += place - low + _sink(machines, loads, high)


@kernel_part
def _sink(machines: Ints, loads: Ints, start: int) -> int:
    """Move the machine at this place down to where it belongs. Gives the steps that it took."""
    machine, place = machines[start], start
    while place > 0 and _comes_before(machine, machines[place - 1], loads):
        machines[place] = machines[place - 1]
        place -= 1
    machines[place] = machine
    return start - place + 1


@kernel_part
def _comes_before(one: int, other: int, loads: Ints) -> bool:
    return (loads[one], one) < (loads[other], other)
