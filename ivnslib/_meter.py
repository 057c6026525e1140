"""What every kernel carries along: a count of its work, a deadline, and random numbers."""

import math

import numpy as np

from ivnslib._compiled import Record, clock, kernel_part, record_type

_METER = record_type(
    work=np.int64,
    next_look=np.int64,
    max_work=np.int64,
    deadline=np.float64,
    expired=np.bool_,
    state=np.uint64,  # of the random numbers
)
_WORK_BETWEEN_LOOKS = 100_000  # a millisecond or less


def new_meter(seed: int, deadline: float = math.inf) -> Record:
    return np.array((0, _WORK_BETWEEN_LOOKS, 2**63 - 1, deadline, False, seed % 2**64), _METER)[()]


@kernel_part
def spend(meter: Record, work: int) -> bool:
    """Count some work. True means that the time or the work is used up."""
    meter.work += work
    if meter.work >= meter.next_look:
        meter.next_look = meter.work + _WORK_BETWEEN_LOOKS
        meter.expired = clock() >= meter.deadline or meter.work >= meter.max_work
    return meter.expired


@kernel_part
def uniform(meter: Record) -> float:
    """A random number in [0, 1), from SplitMix64 (Steele, Lea and Flood 2014)."""
    meter.state += np.uint64(0x9E3779B97F4A7C15)
    bits = meter.state
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@kernel_part
def below(meter: Record, count: int) -> int:
    """A random whole number from 0 to count - 1."""
    return int(uniform(meter) * count)
