"""Which capacities the packer is asked about. Every answer narrows the gap from one side."""

from ivnslib._units import Ints
from ivnslib.auto._best_so_far import BestSoFar
from ivnslib.auto._packer import Packer
from ivnslib.auto._patterns import Failure, Steps

_LP_STEPS_IN_GAP = 100  # the LP's bound is found no more finely than that
_PLACES_IN_GAP = 0, 0.5, 1, 0.5, 0.5, 1  # where in what is left of the gap it asks, in turn
_THOROUGHNESS_GROWTH = 1.5  # after a pass that left the lowest capacity open
_MAX_THOROUGHNESS = 1000


def ask_capacities(best: BestSoFar, lp: bool, dive: bool, complete: bool) -> Steps[None]:
    """Go over the gap in passes: at its lower end, halfway, and at its upper end.

    The optimum is mostly at the LP's bound, so that comes first.
    """
    packer = Packer(*best.kinds(), best.machines, best.task.seed, best.meter)
    lowest = best.bound
    if lp:
        lowest = yield from _lowest_that_the_lp_allows(best, packer)
    thoroughness = 1.0
    while complete or dive:
        floor = max(best.good_enough, min(lowest, best.makespan - 1))
        for share_of_gap in _PLACES_IN_GAP:
            yield
            floor, top = max(floor, best.good_enough), best.makespan - 1
            if floor > top:
                break
            capacity = top if share_of_gap == 1 else floor + int(share_of_gap * (top - floor))
            answer: Ints | Failure = Failure.UNDECIDED
            if dive:
                answer = yield from packer.dive(capacity, thoroughness)
            if complete and answer is Failure.UNDECIDED:
                answer = yield from packer.search(capacity, thoroughness)
            if answer is Failure.UNDECIDED:  # and so are the capacities below it, most likely
                floor = capacity + 1
            elif isinstance(answer, Failure):
                best.prove(capacity + 1, answer.value)
            else:
                best.offer(answer)
        if floor > best.good_enough:
            thoroughness = min(thoroughness * _THOROUGHNESS_GROWTH, _MAX_THOROUGHNESS)


def _lowest_that_the_lp_allows(best: BestSoFar, packer: Packer) -> Steps[int]:
    """Raise the bound by bisection, after a try at the bound itself."""
    allowed, close_enough = best.makespan, best.gap // _LP_STEPS_IN_GAP
    # Bisection would never reach the top of a wide gap, and the makespan may well be optimal.
    first_tries = [best.bound, allowed - 1] if close_enough else [best.bound]
    while allowed - best.bound > close_enough:
        yield
        capacity = first_tries.pop(0) if first_tries else (best.bound + allowed - 1) // 2
        capacity = max(best.bound, min(capacity, best.makespan - 1))
        if (yield from packer.lp_refutes(capacity)):
            best.prove(capacity + 1, Failure.REFUTED_BY_LP.value)
        else:
            allowed = capacity
        allowed = min(allowed, best.makespan)
    return allowed
