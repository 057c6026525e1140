"""`auto`: look for the optimum from above and from below, until the two meet. See docs/auto.md."""

import math
from dataclasses import dataclass

import numpy as np

from ivnslib._kernels.schedule import lpt
from ivnslib._units import Ints
from ivnslib._units.whole import MAX_EXACT_JOBS
from ivnslib.auto._best_so_far import BestSoFar
from ivnslib.auto._rounds import Rounds, take_steps
from ivnslib.auto._unrounded import UnroundedBest, close_rounding_gap
from ivnslib.search import Outcome, Task

_WORK_PER_ITERATION = 4_000_000
_ITERATIONS = 100


@dataclass(frozen=True)
class Auto:
    """Two-machine re-splits for schedules; counting, an LP and a complete search for proofs.

    The flags switch parts off, to study them. An iteration is a fixed amount of work, and there
    are 100; with a `time_limit` and no `max_iterations`, it searches until that limit.
    """

    lp: bool = True
    dive: bool = True
    complete: bool = True

    @property
    def name(self) -> str:
        off = [f"{part}=False" for part, on in vars(self).items() if not on]
        return f"Auto({', '.join(off)})" if off else "auto"

    def search(self, task: Task) -> Outcome:
        if task.max_iterations or task.deadline == math.inf:
            task.limit_work(task.iterations(_ITERATIONS) * _WORK_PER_ITERATION)
        # The search works on the nonzero times, over their common divisor.
        divisor = max(1, int(np.gcd.reduce(task.times)))
        times = task.times[: max(1, np.count_nonzero(task.times))] // divisor
        best = BestSoFar(task, times, divisor, lpt(times, task.machines, task.meter))
        exact, interrupted = None, False
        try:
            Rounds(best).run(self.lp, self.lp and self.dive, self.complete)
            if task.instance.rounded and len(task.times) <= MAX_EXACT_JOBS and not best.gap:
                exact = UnroundedBest(best)
                if self.complete:
                    take_steps(exact, close_rounding_gap(exact))
        except KeyboardInterrupt:
            interrupted = True
        assignment = (exact or best).with_every_job()
        _use_every_machine(assignment, task.machines)
        iterations = max(1, min(task.meter.work, task.meter.max_work) // _WORK_PER_ITERATION)
        bound = best.bound * divisor
        outcome = Outcome(assignment, iterations, bound, best.argument, interrupted)
        return outcome._replace(exact_proof=exact.argument) if exact and not exact.gap else outcome


def _use_every_machine(assignment: Ints, machines: int) -> None:
    """Move jobs that share a machine to the empty ones, which cannot raise the makespan."""
    counts = np.bincount(assignment, minlength=machines)
    if not counts.all():
        empty = np.flatnonzero(counts == 0)
        sharing = np.ones(len(assignment), bool)
        sharing[np.unique(assignment, return_index=True)[1]] = False
        assignment[np.flatnonzero(sharing)[: len(empty)]] = empty
