"""Lower bounds from counting jobs. The times are sorted longest first, and none is zero."""

import numpy as np

from ivnslib._kernels.compiling import kernel
from ivnslib._units import Ints


@kernel
def group_pigeonhole_bound(times: Ints, sums: Ints, machines: int) -> int:
    """Of the qm + r longest jobs, some r machines hold r (q + 1): at best the shortest ones.

    `sums` are the running totals of the times. With r = 1 this is the pigeonhole bound.
    """
    bound, q, r = 0, 0, 0
    for last in range(len(times)):
        q, r = (q + 1, 1) if r == machines else (q, r + 1)
        first = last + 1 - r * (q + 1)
        bound = max(bound, (sums[last] - sums[first] + times[first] + r - 1) // r)
    return bound


def long_jobs_alone_bound(times: Ints, machines: int) -> int:
    """Either one of the k longest jobs has company, or the other machines take all the rest."""
    longest = times[: min(machines, len(times)) - 1]
    rest = -((longest.cumsum() - times.sum()) // (machines - 1 - np.arange(len(longest))))
    return int(np.minimum(longest + times[-1], rest).max(initial=0))


def pairing_bound(times: Ints, machines: int) -> int:
    """Of the m + k longest jobs, either three share a machine, or the shortest 2 k form pairs.

    The best pairs match the longest of those with the shortest, and so on inwards.
    """
    partners = times[machines : 2 * machines]
    pairs = np.maximum.accumulate(times[machines - 1 :: -1][: len(partners)] + partners)
    last = machines + np.arange(len(partners))
    triples = times[last] + times[last - 1] + times[last - 2]
    return int(np.minimum(pairs, triples).max(initial=0))
