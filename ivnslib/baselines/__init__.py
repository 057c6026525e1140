"""The paper's opponents. SA, GA and MVNS are reconstructions: see docs/paper.md."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ivnslib._kernels.schedule import lpt
from ivnslib.baselines._annealing import SA
from ivnslib.baselines._genetic import GA
from ivnslib.ivns import IVNS
from ivnslib.neighborhoods import Neighborhood
from ivnslib.problem import Schedule
from ivnslib.random_numbers import Random
from ivnslib.search import Outcome, Task

__all__ = ["GA", "LPT", "MVNS", "SA"]


@dataclass(frozen=True)
class LPT:
    """Longest processing time first (Graham 1969): within 4/3 - 1/(3m) of the optimum."""

    name = "LPT"

    def search(self, task: Task) -> Outcome:
        return Outcome(lpt(task.times, task.machines, task.meter))


@dataclass(frozen=True)
class MVNS(IVNS):
    """Shaking and local search over moves and swaps, after Sevkli and Uysal (2009).

    It runs in the same loop as IVNS, with the same budget of 100 descents, and can be traced.
    """

    order: Sequence[Neighborhood] = ("move", "exchange1")
    start: str | Schedule = "random"
    escape: str | Callable[[Schedule, int, Random], Schedule] = "shake"

    @property
    def name(self) -> str:
        if self == MVNS():
            return "MVNS"
        return IVNS(self.order, self.start, self.escape, self.targets, self.outer).name
