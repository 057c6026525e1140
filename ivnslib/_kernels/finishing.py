"""The twin of what `Schedule` does with NumPy, whose calls would double a short run."""

from ivnslib._kernels.compiling import kernel
from ivnslib._units import Ints


@kernel
def put_back(times: Ints, jobs: Ints, assignment: Ints, machine_of: Ints, loads: Ints) -> bool:
    """Put an assignment of the sorted times into input order and add it up. False if it is bad."""
    for place in range(len(times)):
        machine = assignment[place]
        if not 0 <= machine < len(loads):
            return False
        machine_of[jobs[place]] = machine
        loads[machine] += times[jobs[place]]
    return True
