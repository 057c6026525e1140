"""Fit weights to the jobs, such that they tell how likely each pattern is to be in a schedule.

The pattern LP (Gilmore and Gomory 1961) lets a fraction of a machine run a pattern. Of all its
solutions, the one of most entropy is spread as evenly as the jobs allow. It has the form

    usage of a pattern = exp(the weights of its jobs + the idle weight x its idle time).

The weights minimize a smooth convex function, which Newton's method does well. If the LP has no
solution, that function falls without end, and the weights soon become a proof: see `_knapsack`.
Floats only suggest here. Every proof is checked on `Weights.values`, in integers.
"""

from typing import NamedTuple

import numpy as np

from ivnslib._kernels.compiling import kernel
from ivnslib._kernels.meter import Meter, spend
from ivnslib._units import Ints
from ivnslib.auto._cholesky import Floats, solve_in_place
from ivnslib.auto._knapsack import MAX_VALUE
from ivnslib.auto._patterns import Packing, Patterns

# The first weight of a machine's share of the spare time. No fit raises it above that, which
# favors full machines.
IDLE_WEIGHT = -2.0

_MAX_LOG_USAGE = 30.0  # keeps exp finite
_MIN_LOG_USAGE = -50.0  # and fast
_MAX_RISE = 2.0  # of a log usage in one step, above 0 or above where it was
_STEP_CUT = 0.4
_MAX_CUTS = 20
_SHARES = 1, 0.8, 0.6, 0.4, 0.2, 0.1, 0.03, 0  # of the way from earlier weights to later ones
_DAMPING_CHANGE = 4.0
_MIN_DAMPING = 1e-5
_MAX_DAMPING = 1e3
_MAX_LENGTH = 8  # in Newton steps; a long one speeds the fall towards a proof
_SHORT_LENGTH = 0.3
_NEGLIGIBLE_USAGE = 1e-8


class Weights(NamedTuple):
    """`damping` shortens Newton's steps. It grows after one that went too far."""

    of_kinds: Floats
    of_idle: float  # for a tick
    damping: float

    def log_usage(self, patterns: Patterns) -> Floats:
        return patterns.totals(self.of_kinds) + self.of_idle * patterns.idle

    def values(self, packing: Packing) -> tuple[Ints, float]:
        """Whole values for the jobs that rank patterns as the weights do, and the value of 1.

        Time that is not idle is work, so the idle weight can be moved onto the jobs.
        """
        weights = np.where(packing.counts > 0, self.of_kinds - self.of_idle * packing.sizes, 0)
        scale = MAX_VALUE / (2 * (np.abs(weights) * packing.counts).sum() + 2**20)
        return (weights * scale).astype(np.int64), scale


class Fit(NamedTuple):
    weights: Weights
    usage: Floats
    error: float  # the most by which the patterns, so used, miss a count, over its square root


def value_to_spare(packing: Packing, values: Ints, most_on_a_machine: int) -> int:
    """How much more value the machines could hold than the jobs have. Below 0, that is a proof.

    Otherwise, no pattern of a schedule falls short of the most valuable one by more than this.
    """
    return packing.machines * max(most_on_a_machine, 0) - int(values @ packing.counts)


def fit(
    packing: Packing, patterns: Patterns, weights: Weights, steps: int, error: float, meter: Meter
) -> Fit:
    """Take Newton steps until the error is below `error`, or the patterns cannot do the jobs."""
    # There is an equation for each kind that has jobs, and a last one for the idle time. That is
    # measured in units of which a machine has about one.
    per_tick = packing.machines / (packing.spare + 1)
    wanted = np.append(packing.counts, packing.spare * per_tick)
    point = np.append(weights.of_kinds, weights.of_idle / per_tick)
    max_idle_weight = max(point[-1], IDLE_WEIGHT)
    unknowns = np.append(np.flatnonzero(packing.counts), len(packing.counts))
    equation_of = np.zeros(len(point), np.int64)
    equation_of[unknowns] = np.arange(len(unknowns))
    matrix, direction = np.empty((len(unknowns), len(unknowns))), np.zeros(len(point))

    noise = np.sqrt(np.maximum(wanted[unknowns], 1))
    idle = patterns.idle * per_tick
    log_usage = patterns.totals(point) + point[-1] * idle
    usage, damping, missed = _exp(log_usage), weights.damping, np.inf
    for _ in range(steps):
        shortfall = wanted[unknowns]
        _equations(patterns.kinds, patterns.copies, idle, usage, equation_of, shortfall, matrix)
        idle_rise = max_idle_weight - point[-1]
        if idle_rise < 1e-6 and shortfall[-1] > 0:  # spare time need not be used up
            shortfall[-1] = matrix[:, -1] = 0
        missed = (np.abs(shortfall) / noise).max()
        if missed < error or spend(meter, 10_000 + 12 * patterns.size + matrix.size // 4):
            break
        solve_in_place(matrix, damping * min(missed, 1), shortfall, np.empty_like(unknowns), meter)
        direction[unknowns] = shortfall
        direction[-1] = min(direction[-1], idle_rise)
        change = patterns.totals(direction) + direction[-1] * idle
        length, usage = _step_length(log_usage, usage, change, (wanted * direction).sum())
        if length > 0:
            point += length * direction
            log_usage += length * change
        if length >= 1:
            damping = max(damping / _DAMPING_CHANGE, _MIN_DAMPING)
        else:
            rise = _DAMPING_CHANGE if length <= _SHORT_LENGTH else _DAMPING_CHANGE / 2
            damping = min(damping * rise, _MAX_DAMPING)
        if (wanted * point).sum() > packing.machines * log_usage.max(initial=0.0):
            break  # the jobs outweigh the machines
    return Fit(Weights(point[:-1], point[-1] * per_tick, damping), usage, missed)


def best_between(packing: Packing, patterns: Patterns, earlier: Weights, later: Weights) -> Weights:
    """Go back from the later weights towards the earlier, as far as these patterns call for."""
    log_usage = earlier.log_usage(patterns)
    change = later.log_usage(patterns) - log_usage
    step_of_kinds, step_of_idle = later.of_kinds - earlier.of_kinds, later.of_idle - earlier.of_idle
    gain = (step_of_kinds * packing.counts).sum() + step_of_idle * packing.spare
    heights = [_exp(log_usage + share * change).sum() - share * gain for share in _SHARES]
    share = _SHARES[np.argmin(heights)]
    of_kinds = earlier.of_kinds + share * step_of_kinds
    return Weights(of_kinds, earlier.of_idle + share * step_of_idle, later.damping)


def _exp(log_usage: Floats) -> Floats:
    return np.exp(np.minimum(np.maximum(log_usage, _MIN_LOG_USAGE), _MAX_LOG_USAGE))


def _step_length(
    log_usage: Floats, usage: Floats, change: Floats, gain: float
) -> tuple[float, Floats]:
    """How much of a step lowers the function, sum(usage) - wanted . weights; and the new usage."""
    headroom = np.maximum(_MAX_RISE - log_usage, _MAX_RISE / 2)
    longest = 1 / (change / headroom).max(initial=1 / _MAX_LENGTH)
    best_length, least = 0.0, usage.sum()
    length = min(1.0, longest)
    for _ in range(_MAX_CUTS):
        new_usage = _exp(log_usage + length * change)
        height = new_usage.sum() - length * gain
        if height < least:
            best_length, least, usage = length, height, new_usage
            if length < 1 or 2 * length > longest:
                break
            length *= 2
        elif best_length:
            break
        else:
            length *= _STEP_CUT
    return best_length, usage


@kernel
def _equations(
    kinds: Ints,
    copies: Ints,
    idle: Floats,
    usage: Floats,
    equation_of: Ints,
    shortfall: Floats,
    matrix: Floats,
) -> None:
    """Take what the patterns supply off `shortfall`, and fill the Hessian's upper triangle."""
    last = len(matrix) - 1
    for equation in range(len(matrix)):
        matrix[equation, equation:] = 0.0
    for pattern in range(len(usage)):
        if usage[pattern] < _NEGLIGIBLE_USAGE:
            continue
        shortfall[last] -= usage[pattern] * idle[pattern]
        matrix[last, last] += usage[pattern] * idle[pattern] * idle[pattern]
        for place in range(kinds.shape[1]):
            if copies[pattern, place] == 0:
                break
            equation = equation_of[kinds[pattern, place]]
            jobs = usage[pattern] * copies[pattern, place]
            shortfall[equation] -= jobs
            matrix[equation, last] += jobs * idle[pattern]
            for other in range(place + 1):
                longer = equation_of[kinds[pattern, other]]
                matrix[longer, equation] += jobs * copies[pattern, other]
