"""The random numbers of the plain search. They are the kernels' own, so whole runs agree."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ivnslib._units import Ints
from ivnslib.problem import Instance

_STEP = 0x9E3779B97F4A7C15
_64_BITS = 2**64 - 1


class Random:
    """SplitMix64 (Steele, Lea and Flood 2014)."""

    def __init__(self, seed: int) -> None:
        self.state = seed % 2**64

    def below(self, count: int) -> int:
        """A whole number from 0 to count - 1."""
        self.state = (self.state + _STEP) % 2**64
        return int(_uniform(self.state) * count)

    def sample(self, jobs: Sequence[int], wanted: int) -> tuple[int, ...]:
        """Different ones of the jobs: as many as wanted, or as there are."""
        chosen: list[int] = []
        while len(chosen) < min(wanted, len(jobs)):
            job = jobs[self.below(len(jobs))]
            if job not in chosen:
                chosen.append(job)
        return tuple(chosen)

    def machine_for_each_job(self, instance: Instance) -> Ints:
        """The same as `below(machines)` for each job, longest first, but all at once."""
        jobs = instance.whole.longest_first
        states = np.arange(1, len(jobs) + 1, dtype=np.uint64) * _STEP + self.state
        self.state = int(states[-1])
        assignment = np.empty_like(jobs)
        assignment[jobs] = _uniform(states) * instance.useful_machines
        return assignment


def _uniform(bits: Any) -> Any:
    """The number in [0, 1) for a state, or an array of them for an array of states."""
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9 & _64_BITS
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB & _64_BITS
    return ((bits ^ (bits >> 31)) >> 11) * 2.0**-53
