"""The compiled twin of `ivnslib/neighborhoods.py`: the (a, b) exchange.

Take `a` jobs from a problem machine and give `b` back. With d = time taken - time given, the
exchange is allowed when 0 < d < the difference of the two loads. "First" always means first
in the order of `itertools.combinations`, over each machine's jobs sorted longest first.
"""

from typing import NamedTuple

from ivnslib._kernels.compiling import kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._kernels.schedule import END, MutableSchedule, busiest, move, random_job, random_other
from ivnslib._units import Ints


class Side(NamedTuple):
    """One machine's part in an exchange: its jobs, their times, and the places picked of them."""

    jobs: Ints
    times: Ints
    pick: Ints


@kernel_part
def gather(schedule: MutableSchedule, machine: int, copies: int, side: Side, meter: Meter) -> int:
    """List and count a machine's jobs. More than `copies` of one time would add nothing."""
    count, job = 0, schedule.first_job[machine]
    while job != END:
        if count < copies or side.times[count - copies] != schedule.times[job]:
            side.jobs[count], side.times[count] = job, schedule.times[job]
            count += 1
        job = schedule.next_job[job]
    meter.work += schedule.counts[machine]
    return count


@kernel_part
def list_once(
    schedule: MutableSchedule,
    machine: int,
    copies: int,
    pool: Side,
    listed: Ints,
    scan: int,
    used: int,
    meter: Meter,
) -> tuple[Side, int]:
    """`gather` into a pool, unless this scan has done so. Also gives how much of it is now used.

    `listed` has three rows: the last scan to list a machine, and where its list begins and ends.
    """
    if listed[0, machine] != scan:
        room = Side(pool.jobs[used:], pool.times[used:], pool.pick)
        listed[0, machine], listed[1, machine] = scan, used
        used += gather(schedule, machine, copies, room, meter)
        listed[2, machine] = used
    begin, end = listed[1, machine], listed[2, machine]
    return Side(pool.jobs[begin:end], pool.times[begin:end], pool.pick), used


@kernel_part
def find_exchange(
    mine: Ints, theirs: Ints, taken: Ints, given: Ints, difference: int, index: Ints, meter: Meter
) -> bool:
    """Fill `taken` and `given` with the places, in `mine` and `theirs`, of the first exchange."""
    my_least, my_most = _extremes(mine, len(taken))
    least, most = _extremes(theirs, len(given))
    meter.work += 1
    if (my_most - least <= 0) | (my_least - most >= difference):
        return False  # every d is too small, or every d is too large
    misses, patience = 0, len(theirs) // 2 + 2
    _rewind(taken)
    while _seek(mine, taken, least + 1, most + difference - 1, meter):
        high = _total(mine, taken) - 1
        low = high - difference + 2
        # One search for a pair is cheap. Once many have failed, a lookup by value pays.
        if len(given) > 1 and misses == patience:
            index = index[: 2 * len(theirs) ** 2]
            _index_sums(theirs, given, difference - 1, index, meter)
        if len(given) < 2 or misses < patience or _may_hold(index, low, difference - 1):
            _rewind(given)
            if _seek(theirs, given, low, high, meter):
                return True
        misses += 1
        if not _advance(mine, taken):
            break
    return False


@kernel_part
def apply(
    schedule: MutableSchedule, source: int, target: int, mine: Side, a: int, theirs: Side, b: int
) -> None:
    """Exchange the jobs that are picked: `a` of mine and `b` of theirs."""
    for i in range(a):
        move(schedule, mine.jobs[mine.pick[i]], target)
    for i in range(b):
        move(schedule, theirs.jobs[theirs.pick[i]], source)


@kernel_part
def random_exchange(
    schedule: MutableSchedule, a: int, b: int, mine: Side, theirs: Side, meter: Meter
) -> None:
    """Make any exchange of this shape between the first problem machine and another."""
    source = busiest(schedule.loads)
    target = random_other(len(schedule.loads), source, meter)
    a = _sample(schedule, source, a, mine, meter)
    b = _sample(schedule, target, b, theirs, meter)
    apply(schedule, source, target, mine, a, theirs, b)


@kernel_part
def _sample(schedule: MutableSchedule, machine: int, wanted: int, side: Side, meter: Meter) -> int:
    """Pick different jobs of a machine at random, as many as wanted or as it has."""
    count = 0
    while count < min(wanted, schedule.counts[machine]):
        side.jobs[count], side.pick[count] = random_job(schedule, machine, meter), count
        fresh = True
        for i in range(count):
            fresh &= side.jobs[i] != side.jobs[count]
        count += fresh
    return count


@kernel_part
def _extremes(times: Ints, count: int) -> tuple[int, int]:
    """The least and the most that `count` of these times add up to."""
    least = most = 0
    for i in range(count):
        most += times[i]
        least += times[len(times) - 1 - i]
    return least, most


@kernel_part
def _seek(times: Ints, pick: Ints, low: int, high: int, meter: Meter) -> bool:
    """Go on to the first combination, this one included, whose sum is from `low` to `high`."""
    if len(pick) == 0:
        return low <= 0 <= high
    last = len(pick) - 1
    while not spend(meter, 2):
        # The last job need not be enumerated: bisect for the longest one that still fits.
        rest, place, end = _total(times, pick[:last]), pick[last], len(times)
        while place < end and rest + times[place] > high:
            middle = (place + end) >> 1
            place, end = (middle + 1, end) if rest + times[middle] > high else (place + 1, middle)
        if place < len(times) and rest + times[place] >= low:
            pick[last] = place
            return True
        pick[last] = len(times) - 1
        if not _advance(times, pick):
            break
    return False


@kernel_part
def _advance(times: Ints, pick: Ints) -> bool:
    """Turn `pick` like an odometer to the next combination with other times, if there is one."""
    for wheel in range(len(pick) - 1, -1, -1):
        for place in range(pick[wheel] + 1, len(times) - len(pick) + wheel + 1):
            if times[place] != times[place - 1]:
                for later in range(wheel, len(pick)):
                    pick[later] = place + later - wheel
                return True
    return False


@kernel_part
def _rewind(pick: Ints) -> None:
    for i in range(len(pick)):
        pick[i] = i


@kernel_part
def _total(times: Ints, pick: Ints) -> int:
    total = 0
    for i in range(len(pick)):
        total += times[pick[i]]
    return total


@kernel_part
def _index_sums(times: Ints, pick: Ints, width: int, index: Ints, meter: Meter) -> None:
    """Cut the number line into cells of `width`, and note the first and last sum in each."""
    for row in range(len(index)):
        index[row, 0], index[row, 1] = width, -1
    _rewind(pick)
    while not spend(meter, 2):
        total = _total(times, pick)
        row, offset = total // width % len(index), total % width
        index[row, 0], index[row, 1] = min(index[row, 0], offset), max(index[row, 1], offset)
        if not _advance(times, pick):
            break


@kernel_part
def _may_hold(index: Ints, low: int, width: int) -> bool:
    """A window of `width` from `low` covers the end of one cell and the start of the next."""
    cell, offset = low // width, low % width
    return index[cell % len(index), 1] >= offset or index[(cell + 1) % len(index), 0] < offset
