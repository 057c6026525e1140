"""The changing schedule inside a compiled search, and the two ways to start one.

Jobs are numbered longest first. Each machine keeps its jobs in a linked list in that order, so a
move touches two machines only.
"""

from typing import NamedTuple

import numpy as np

from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, below
from ivnslib._units import Ints

END = -1


class MutableSchedule(NamedTuple):
    times: Ints
    machine_of: Ints
    next_job: Ints  # the next job on the same machine, or END
    first_job: Ints
    counts: Ints
    loads: Ints


def new_schedule(times: Ints, machines: int) -> MutableSchedule:
    """A schedule to be filled by `arrange`."""
    jobs, new = len(times), np.empty
    per_machine = new(machines, np.int64), new(machines, np.int64), new(machines, np.int64)
    return MutableSchedule(times, new(jobs, np.int64), new(jobs, np.int64), *per_machine)


@kernel_part
def arrange(schedule: MutableSchedule, assignment: Ints) -> None:
    """Put every job where the assignment says."""
    for machine in range(len(schedule.loads)):
        clear(schedule, machine)
    for job in range(len(schedule.times) - 1, -1, -1):
        prepend(schedule, job, assignment[job])


@kernel_part
def clear(schedule: MutableSchedule, machine: int) -> None:
    schedule.first_job[machine] = END
    schedule.counts[machine] = schedule.loads[machine] = 0


@kernel_part
def prepend(schedule: MutableSchedule, job: int, machine: int) -> None:
    """Give a machine a job that comes before all that it has."""
    schedule.machine_of[job] = machine
    schedule.next_job[job] = schedule.first_job[machine]
    schedule.first_job[machine] = job
    schedule.counts[machine] += 1
    schedule.loads[machine] += schedule.times[job]


@kernel_part
def move(schedule: MutableSchedule, job: int, target: int) -> None:
    """Move one job to another machine."""
    source = schedule.machine_of[job]
    _link(schedule, source, job, schedule.next_job[job])
    schedule.next_job[job] = _link(schedule, target, job, job)
    schedule.machine_of[job] = target
    schedule.counts[source] -= 1
    schedule.counts[target] += 1
    schedule.loads[source] -= schedule.times[job]
    schedule.loads[target] += schedule.times[job]


@kernel_part
def _link(schedule: MutableSchedule, machine: int, job: int, new: int) -> int:
    """At the place in a machine's list where `job` belongs, point to `new`. Gives the old link."""
    before, old = END, schedule.first_job[machine]
    while old != END and old < job:
        before, old = old, schedule.next_job[old]
    if before == END:
        schedule.first_job[machine] = new
    else:
        schedule.next_job[before] = new
    return old


@kernel_part
def random_job(schedule: MutableSchedule, machine: int, meter: Meter) -> int:
    """One of the jobs of a machine that has some."""
    job = schedule.first_job[machine]
    for _ in range(below(meter, schedule.counts[machine])):
        job = schedule.next_job[job]
    meter.work += schedule.counts[machine]
    return job


@kernel_part
def random_other(machines: int, machine: int, meter: Meter) -> int:
    """Any machine but the given one."""
    return (machine + 1 + below(meter, machines - 1)) % machines


@kernel_part
def busiest(loads: Ints) -> int:
    """The first machine with the largest load."""
    found = 0
    for machine in range(len(loads)):
        if loads[machine] > loads[found]:
            found = machine
    return found


@kernel_part
def copy(source: Ints, target: Ints) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@kernel
def assign_randomly(assignment: Ints, machines: int, meter: Meter) -> None:
    for job in range(len(assignment)):
        assignment[job] = below(meter, machines)
    meter.work += len(assignment)


def lpt(times: Ints, machines: int, meter: Meter) -> Ints:
    """Longest processing time first: each job in turn goes to the least loaded machine."""
    assignment = np.empty(len(times), np.int64)
    assign_by_lpt(times, assignment, np.empty((2, machines), np.int64), meter)
    return assignment


@kernel
def assign_by_lpt(times: Ints, assignment: Ints, scratch: Ints, meter: Meter) -> None:
    """`scratch` has two rows, for a heap of the machines with the least (load, machine) on top."""
    heap, loads = scratch[0], scratch[1]
    for machine in range(len(heap)):
        heap[machine], loads[machine] = machine, 0
    for job in range(len(times)):
        machine = assignment[job] = heap[0]
        load, place, child = loads[0] + times[job], 0, 1
        while child < len(heap):
            if child + 1 < len(heap):
                left, right = loads[child], loads[child + 1]
                child += (right < left) | ((right == left) & (heap[child + 1] < heap[child]))
            if load < loads[child] or (load == loads[child] and machine < heap[child]):
                break
            loads[place], heap[place] = loads[child], heap[child]
            place, child = child, 2 * child + 1
        loads[place], heap[place] = load, machine
    meter.work += len(times)
