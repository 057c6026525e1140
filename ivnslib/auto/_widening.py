"""Solve up to 63 jobs with times of any length, by widening the capacity until they fit.

Just above the mean load there are few patterns, and it is quick to see that they cover nothing.
Each wider capacity lets more patterns in, and each failure raises the bound. This is the iterative
weakening of Schreiber, Korf and Moffitt (2018), in larger steps.
"""

import numpy as np

from ivnslib.auto._best_so_far import BestSoFar
from ivnslib.auto._cover import cover
from ivnslib.auto._patterns import Failure, Packing, Steps, assignment_of
from ivnslib.auto._subset_sums import MAX_JOBS, list_patterns

_LIST_SIZES = 2**15, 2**18, 2**20  # patterns; the next is made when one is used up
_SORTED_AT_ONCE = 2**18  # between two looks at the clock
_FIRST_PATTERNS = 64
_GROWTH = 8.0  # of the patterns, over the machines: with more of those, the search grows faster
_MAX_SPARE = 2**62


def widen(best: BestSoFar) -> Steps[None]:
    if len(best.times) > MAX_JOBS:
        return
    sizes, counts = best.kinds()
    machines, meter, total = best.machines, best.meter, int(sizes @ counts)
    wanted = _FIRST_PATTERNS
    for most in _LIST_SIZES:
        yield
        top = min(best.makespan - 1, (total + _MAX_SPARE) // machines)
        packing = Packing(sizes, counts, machines, top)
        widest, patterns = yield from list_patterns(packing, best.bound, most, meter)
        # A pattern is of use once it fits, and the other machines can take the rest.
        rest_each = (total - patterns.sums + machines - 2) // (machines - 1)
        needed = np.maximum(patterns.sums, rest_each)
        for start in range(0, len(needed), _SORTED_AT_ONCE):
            stretch = slice(start, start + _SORTED_AT_ONCE)
            order = needed[stretch].argsort()
            for column in needed, patterns.sums, patterns.masks:
                column[stretch] = column[stretch][order]
            if best.is_over():
                return
        order = needed.argsort(kind="stable")  # which only has to merge the stretches
        needed, patterns = needed[order], patterns.pick(order)
        meter.work += 30 * len(needed)

        while best.bound <= widest and not best.is_over():
            capacity = int(needed[wanted]) if wanted < len(needed) else widest
            capacity = min(max(capacity, best.bound), best.makespan - 1)
            count = int(np.searchsorted(needed, capacity, "right"))
            usable = best.able_to_improve(patterns.pick(slice(count)))
            plan = yield from cover(packing._replace(capacity=capacity), usable, meter)
            if isinstance(plan, Failure):
                best.prove(capacity + 1, plan.value)
                wanted = max(wanted, int(count * (1 + _GROWTH / machines)))
            else:
                best.offer(assignment_of(plan, counts, machines))
            yield
