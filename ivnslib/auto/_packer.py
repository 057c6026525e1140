"""Decide whether the jobs fit at a capacity: by the LP, by a complete search, or by a dive.

A dive gives the likeliest patterns to machines, a few at a time, and fits the weights again to the
jobs that remain. The likeliest patterns are those that leave the most ways to go on, so a
dive seldom fails. If it does, a new one does as well as backing up would.
"""

import math
from dataclasses import dataclass

import numpy as np

from ivnslib._kernels.meter import Meter
from ivnslib._units import Ints
from ivnslib.auto._branching import branch
from ivnslib.auto._knapsack import Knapsack, unit_of
from ivnslib.auto._patterns import Failure, Packing, Plan, Steps, assignment_of
from ivnslib.auto._reductions import even_share, perfect_pairs
from ivnslib.auto._relaxation import Relaxation
from ivnslib.auto._weights import fit

LEAST_WORK_OF_AN_LP = 2_000_000
_MAX_KINDS = 2500
_FEW_KINDS = 12
_FEW_JOBS_A_MACHINE = 5
_CASES_KEPT = 6

# The LP.
_ROUNDS = 30  # of column generation
_QUOTA = 12  # patterns that a listing gives for each kind

# The complete search. Its list and its turns grow with the thoroughness.
_PATTERNS_IN_FULL = 30_000
_MAX_PATTERNS_IN_FULL = 300_000
_MAX_MACHINES_IN_FULL = 100
_MAX_ENTRIES_IN_SEARCH = 2**26  # 400 MB, if each machine's level has its own copy of the list
_NODES_IN_FULL = 300

# Dives. Their quota grows with the thoroughness.
_LEAST_LISTING_IN_DIVE = 3000  # patterns; where kinds are few, the quota is raised to give these
_MAX_QUOTA = 300
_ROUNDS_IN_DIVE = 8
_NEWTON_STEPS_IN_DIVE = 8
_DAMPING_IN_DIVE = 0.005
_ERROR_IN_DIVE = 0.2
_ERROR_OF_A_THIN_POOL = 0.5
_SHARE_PER_FIT = 0.06  # of the machines that are left
_SHARE_PER_LISTING = 0.25
_NOISE = 0.3  # in the choice of patterns, so that no two dives are the same


def work_of_one_lp(sizes: Ints, counts: Ints, machines: int, makespan: int) -> float:
    """A rough guess. It is infinite where the packer is of no use."""
    kinds = len(sizes)
    if kinds > _MAX_KINDS:
        return math.inf
    room = makespan - int(sizes @ even_share(sizes, counts, machines))
    # With long times the table is rough, and then listing is slow unless patterns are few.
    unit = unit_of(kinds, room)
    if unit > 1 and kinds > _FEW_KINDS and counts.sum() > _FEW_JOBS_A_MACHINE * machines:
        return math.inf
    listings, tables, equations = 15_000 * kinds, 4 * kinds * (room // unit), kinds**3 // 20
    return LEAST_WORK_OF_AN_LP + listings + tables + equations


@dataclass
class _CapacityCase:
    """What is known about one capacity."""

    pairs: Plan
    relaxation: Relaxation  # of the jobs that are not in those
    search: Steps[Plan | Failure] | None = None  # the complete one, once it has begun
    too_many_for: int = 0  # the longest list that could not hold every pattern


class Packer:
    """Answers for one set of jobs. It works on counts of kinds, never on single jobs."""

    def __init__(self, sizes: Ints, counts: Ints, machines: int, seed: int, meter: Meter) -> None:
        self._sizes, self._counts, self._machines, self._meter = sizes, counts, machines, meter
        self._rng = np.random.default_rng(seed)
        share = even_share(sizes, counts, machines)
        self._counts_left, self._shared_load = counts - machines * share, int(sizes @ share)
        self._cases: dict[int, _CapacityCase] = {}

    def lp_refutes(self, capacity: int) -> Steps[bool]:
        """Whether the LP proves that the jobs do not fit. No capacity is below the simple bound."""
        fits = yield from self._case(capacity).relaxation.solve(_ROUNDS, _QUOTA)
        return not fits

    def search(self, capacity: int, thoroughness: float) -> Steps[Ints | Failure]:
        """List every pattern, if they are few enough, and go on with the search of them."""
        case = self._case(capacity)
        packing, weights = case.relaxation.packing, case.relaxation.weights
        if not packing.counts.any():
            return self._assignment(case.pairs)
        most = min(int(_PATTERNS_IN_FULL * thoroughness), _MAX_PATTERNS_IN_FULL)
        worth_listing = packing.machines <= _MAX_MACHINES_IN_FULL and most >= 2 * case.too_many_for
        if case.search is None and worth_listing:
            knapsack = Knapsack(packing, np.zeros_like(packing.sizes), self._meter)
            patterns = knapsack.every_pattern(most)
            if patterns is None or patterns.kinds.size * packing.machines > _MAX_ENTRIES_IN_SEARCH:
                case.too_many_for = most
            else:
                case.search = branch(packing, patterns, weights, self._meter)
        if case.search is None:
            return Failure.UNDECIDED
        plan = yield from _some_steps_of(case.search, int(_NODES_IN_FULL * thoroughness))
        return plan if isinstance(plan, Failure) else self._assignment(case.pairs + plan)

    def dive(self, capacity: int, thoroughness: float) -> Steps[Ints | Failure]:
        """One try at a schedule. The LP that it starts from may also prove that there is none."""
        case = self._case(capacity)
        plan, relaxation = case.pairs, case.relaxation
        quota = max(_QUOTA, _LEAST_LISTING_IN_DIVE // len(self._sizes))
        quota = min(int(quota * thoroughness), _MAX_QUOTA)
        if not (yield from relaxation.solve(_ROUNDS, quota)):
            return Failure.REFUTED_BY_LP
        while relaxation.packing.counts.any():
            batches, relaxation = yield from self._fill_some_machines(relaxation)
            plan = plan + batches
            fits = yield from relaxation.solve(_ROUNDS_IN_DIVE, quota, _ERROR_IN_DIVE)
            if not fits or not batches:
                return Failure.UNDECIDED
        return self._assignment(plan)

    def _fill_some_machines(self, relaxation: Relaxation) -> Steps[tuple[Plan, Relaxation]]:
        """Go on with one pool of patterns until it runs thin. Gives the LP of what is left."""
        packing, pool, weights = relaxation.packing, relaxation.pool, relaxation.weights
        plan: Plan = []
        enough = packing.machines * (1 - _SHARE_PER_LISTING)
        while pool.size and packing.machines > enough:
            yield
            weights = weights._replace(damping=_DAMPING_IN_DIVE)
            fitted = fit(packing, pool, weights, _NEWTON_STEPS_IN_DIVE, _ERROR_IN_DIVE, self._meter)
            if plan and fitted.error > _ERROR_OF_A_THIN_POOL:
                break
            weights = fitted.weights
            preference = fitted.usage * self._rng.uniform(1 - _NOISE, 1, pool.size)
            wanted = min(max(1, int(packing.machines * _SHARE_PER_FIT)), pool.size)
            for row in np.argsort(-preference)[:wanted]:
                # A pattern that the LP uses many times gets that many machines at once.
                many = max(1, min(int(fitted.usage[row]), packing.machines))
                for machines in (many, 1):
                    batch = pool.batch(row, machines)
                    rest = packing.after(batch)
                    if rest.counts.min() >= 0 and rest.spare >= 0:
                        plan.append(batch)
                        packing = rest
                        break
            self._meter.work += 20_000 + 5_000 * wanted + 30 * pool.size
            pool = pool.usable(packing)
        return plan, relaxation.of_part(packing, weights, pool)

    def _case(self, capacity: int) -> _CapacityCase:
        """The last few are kept, so that the work on them can go on."""
        case = self._cases.pop(capacity, None)
        if case is None:
            room = capacity - self._shared_load
            packing = Packing(self._sizes, self._counts_left, self._machines, room)
            pairs, rest = perfect_pairs(packing)
            case = _CapacityCase(pairs, Relaxation(rest, self._rng, self._meter))
        self._meter.work += 20_000 + 500 * len(case.pairs)
        self._cases[capacity] = case
        if len(self._cases) > _CASES_KEPT:
            del self._cases[next(iter(self._cases))]
        return case

    def _assignment(self, plan: Plan) -> Ints:
        return assignment_of(plan, self._counts, self._machines)


def _some_steps_of(search: Steps[Plan | Failure], steps: int) -> Steps[Plan | Failure]:
    """The search's answer, if it comes within so many steps. If not, the search can go on later."""
    for _ in range(steps):
        try:
            next(search)
        except StopIteration as end:
            return end.value
        yield
    return Failure.UNDECIDED
