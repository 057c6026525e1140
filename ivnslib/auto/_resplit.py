"""Local search at a target: lower the total load above it by re-splitting two machines.

A re-split is the paper's (a, b) exchange for every a and b at once. Moving a job shifts its time
one way or the other, so the best set of moves is a subset sum. It is found by meeting in the
middle (Horowitz and Sahni 1974), whose cost does not depend on the size of the times.
"""

import math
from typing import NamedTuple

import numpy as np

from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, below, spend, uniform
from ivnslib._kernels.schedule import (
    END,
    MutableSchedule,
    arrange,
    busiest,
    clear,
    copy,
    new_schedule,
    prepend,
    random_other,
)
from ivnslib._units import Ints

MAX_SAMPLE = 36  # jobs in one re-split; each half of them has 2^18 subsets

_FILL_CHANCE = 0.9  # that a re-split fills one machine exactly, so that slack gathers on the other
_WORSE_CHANCE = 0.02  # of taking a worse split, at most; the less heat, the less
_IDLE_STEPS = 4  # without a gain, after which any two machines may be chosen
_LONGEST_TURN = 50  # times the patience
_JOBS_THAT_FIT_THE_CACHE = 30_000  # of the processor; with more, each step takes longer
_STEP_WORK, _SLOW_STEP_WORK = 40, 300
_OVER, _UNDER = 0, 1


class Walk(NamedTuple):
    schedule: MutableSchedule
    fixed: Ints  # each machine's load from jobs that are not in the schedule, and so cannot move
    pool: Ints  # the jobs of the two machines
    members: Ints  # a row of the machines over the target, and a row of those under it
    places: Ints  # where each machine stands in each row, or END
    sizes: Ints
    subsets: Ints  # three lists of (shift, bit mask of jobs): the two halves, and a spare


def new_walk(times: Ints, machines: int) -> Walk:
    subsets = 3, 2 ** ((min(len(times), MAX_SAMPLE) + 1) // 2), 2
    shapes = machines, len(times), (2, machines), (2, machines), 2, subsets
    walk = Walk(new_schedule(times, machines), *(np.empty(shape, np.int64) for shape in shapes))
    walk.fixed[:] = 0
    return walk


@kernel
def search(
    walk: Walk, current: Ints, target: int, sample: int, heat: float, patience: int, meter: Meter
) -> int:
    """Change `current` until it meets the target, or `patience` work has brought no gain.

    Even a walk that keeps gaining stops at last, to let others have a turn. Gives the makespan.
    """
    schedule, loads = walk.schedule, walk.schedule.loads
    arrange(schedule, current)
    walk.sizes[_OVER] = walk.sizes[_UNDER] = excess = 0
    for machine in range(len(loads)):
        loads[machine] += walk.fixed[machine]
        walk.places[_OVER, machine] = walk.places[_UNDER, machine] = END
        _classify(walk, machine, target)
        excess += max(0, loads[machine] - target)
    least, gained, idle = excess, meter.work, 0
    step_work = _STEP_WORK if len(current) < _JOBS_THAT_FIT_THE_CACHE else _SLOW_STEP_WORK
    stop = meter.work + _LONGEST_TURN * patience
    while excess > 0 and meter.work < min(gained + patience, stop) and not spend(meter, step_work):
        one, other = _choose_pair(walk, idle < _IDLE_STEPS, meter)
        excess += _resplit(walk, one, other, target, sample, heat, meter)
        for machine in (one, other):
            _classify(walk, machine, target)
        idle += 1
        if excess < least:
            least, gained, idle = excess, meter.work, 0
    copy(schedule.machine_of, current)
    meter.work += 3 * len(current)
    return int(loads[busiest(loads)])


@kernel_part
def _choose_pair(walk: Walk, gaining: bool, meter: Meter) -> tuple[int, int]:
    """One machine over the target and one under it, as long as that gains.

    Otherwise that (10%), over with any (40%), under with any (30%), or any two (20%).
    """
    machines, draw = len(walk.schedule.loads), 0.0 if gaining else uniform(meter)
    row = _UNDER if draw >= 0.5 and walk.sizes[_UNDER] else _OVER
    one = walk.members[row, below(meter, walk.sizes[row])] if draw < 0.8 else below(meter, machines)
    if draw < 0.1 and walk.sizes[_UNDER]:
        return one, walk.members[_UNDER, below(meter, walk.sizes[_UNDER])]
    return one, random_other(machines, one, meter)


@kernel_part
def _classify(walk: Walk, machine: int, target: int) -> None:
    """Keep the lists of machines over and under the target up to date."""
    for row in range(2):
        load, place = walk.schedule.loads[machine], walk.places[row, machine]
        belongs = load > target if row == _OVER else load < target
        if belongs and place == END:
            walk.members[row, walk.sizes[row]] = machine
            walk.places[row, machine] = walk.sizes[row]
            walk.sizes[row] += 1
        elif not belongs and place != END:
            walk.sizes[row] -= 1
            last = walk.members[row, place] = walk.members[row, walk.sizes[row]]
            walk.places[row, last] = place
            walk.places[row, machine] = END


@kernel_part
def _resplit(
    walk: Walk, one: int, other: int, target: int, sample: int, heat: float, meter: Meter
) -> int:
    """Make the best other split of two machines, unless it is worse. Gives the change in excess."""
    schedule, pool = walk.schedule, walk.pool
    count = _merge(schedule, one, other, pool)
    size = max(0, min(sample, count - 1))  # one job stays, or the two could just trade places
    _draw_sample(pool, count, size, meter)
    # Any shift onto `one` from low to high leaves no more excess than the two loads must.
    room, spill = target - schedule.loads[one], schedule.loads[other] - target
    low, high = min(room, spill), max(room, spill)
    goal = room if uniform(meter) < _FILL_CHANCE else low + below(meter, high - low + 1)
    left = _list_subsets(walk, 0, 0, size // 2, one)
    right = _list_subsets(walk, 1, size // 2, size, one)
    meter.work += 6 * count + 3 * (left + right)
    miss, mask = _best_pair(walk.subsets, left, right, low, high, goal)
    change = miss - max(low, -high, 0)
    if not mask or (change > 0 and uniform(meter) >= _WORSE_CHANCE * math.exp(-change / heat)):
        return 0
    for bit in range(size):
        if mask >> bit & 1:
            schedule.machine_of[pool[bit]] = one + other - schedule.machine_of[pool[bit]]
    _merge(schedule, one, other, pool)
    for machine in (one, other):
        clear(schedule, machine)
        schedule.loads[machine] = walk.fixed[machine]
    for place in range(count - 1, -1, -1):
        prepend(schedule, pool[place], schedule.machine_of[pool[place]])
    return change


@kernel_part
def _merge(schedule: MutableSchedule, one: int, other: int, pool: Ints) -> int:
    """List and count the jobs of two machines, longest first."""
    count, mine, theirs = 0, schedule.first_job[one], schedule.first_job[other]
    while mine != END or theirs != END:
        if theirs == END or END < mine < theirs:
            pool[count], mine = mine, schedule.next_job[mine]
        else:
            pool[count], theirs = theirs, schedule.next_job[theirs]
        count += 1
    return count


@kernel_part
def _draw_sample(pool: Ints, count: int, size: int, meter: Meter) -> None:
    """Shuffle `size` of the pool's jobs to its front."""
    # Half of the time, a large pool gives its shortest jobs, which make the finest shifts.
    first = max(0, count - 2 * size) if uniform(meter) < 0.5 else 0
    for i in range(size):
        j = max(first, i) + below(meter, count - max(first, i))
        pool[i], pool[j] = pool[j], pool[i]


@kernel_part
def _list_subsets(walk: Walk, half: int, first: int, end: int, one: int) -> int:
    """List and count the distinct shifts that some jobs of the pool can make, in rising order."""
    lists, count = walk.subsets, 1
    old, new = (half, 2) if (end - first) % 2 == 0 else (2, half)  # so as to end in `half`
    lists[old, 0, 0] = lists[old, 0, 1] = 0
    for bit in range(first, end):
        job = walk.pool[bit]
        time = walk.schedule.times[job]
        shift = -time if walk.schedule.machine_of[job] == one else time
        # Merge the list with a copy of itself in which this job moves too.
        i = j = size = 0
        while i < count or j < count:
            stays = lists[old, i, 0] if i < count else 2**63 - 1
            moves = lists[old, j, 0] + shift if j < count else 2**63 - 1
            source = j if moves <= stays else i
            lists[new, size, 0] = min(stays, moves)
            lists[new, size, 1] = lists[old, source, 1] | np.int64(moves <= stays) << bit
            i, j, size = i + (stays <= moves), j + (moves <= stays), size + 1
        old, new, count = new, old, size
    return count


@kernel_part
def _best_pair(
    lists: Ints, left: int, right: int, low: int, high: int, goal: int
) -> tuple[int, int]:
    """A subset of each half, together least outside low..high, and then nearest to the goal.

    Gives how far outside they are, and their mask.
    """
    best_miss, best_distance, best_mask = 2**63 - 1, 0, 0
    i, j = 0, right - 1
    while i < left and j >= 0:
        shift, mask = lists[0, i, 0] + lists[1, j, 0], lists[0, i, 1] | lists[1, j, 1]
        miss, distance = max(low - shift, shift - high, 0), abs(shift - goal)
        if mask and (miss < best_miss or (miss == best_miss and distance < best_distance)):
            best_miss, best_distance, best_mask = miss, distance, mask
        i, j = (i + 1, j) if shift < goal else (i, j - 1)
    return best_miss, best_mask
