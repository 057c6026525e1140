"""The compiled (a, b) exchange, which is all five of the paper's neighborhoods.

Take `a` jobs from a problem machine and give `b` back. With d = time taken - time given, the
exchange is allowed when 0 < d < gap, the difference of the two loads. "First" always means first
in the order of `itertools.combinations`, over each machine's jobs sorted longest first.
"""

from typing import NamedTuple

import numpy as np

from ivnslib._compiled import Record, kernel_part
from ivnslib._meter import spend
from ivnslib._shop import END, Shop
from ivnslib._units import Ints


class Side(NamedTuple):
    """One machine's part in an exchange: its jobs, their times, and the places picked of them."""

    jobs: Ints
    times: Ints
    pick: Ints


def new_side(jobs: int) -> Side:
    return Side(np.empty(jobs, np.int64), np.empty(jobs, np.int64), np.empty(jobs, np.int64))


def new_index(jobs: int, machines: int) -> Ints:
    """Room for `_index_sums`. Too little room costs time, never a wrong answer."""
    return np.empty((min(2 * (jobs // machines + 4) ** 2, 2**20), 2), np.int64)


@kernel_part
def gather(shop: Shop, machine: int, copies: int, side: Side, meter: Record) -> int:
    """List and count a machine's jobs. More than `copies` of one time would add nothing."""
    count, job = 0, shop.first_job[machine]
    while job != END:
        if count < copies or side.times[count - copies] != shop.times[job]:
            side.jobs[count], side.times[count] = job, shop.times[job]
            count += 1
        job = shop.next_job[job]
    meter.work += shop.counts[machine]
    return count


@kernel_part
def find_exchange(
    mine: Ints, theirs: Ints, taken: Ints, given: Ints, gap: int, index: Ints, meter: Record
) -> bool:
    """Fill `taken` and `given` with the places, in `mine` and `theirs`, of the first exchange."""
    least = most = 0  # the extremes of what can be given back
    for i in range(len(given)):
        most += theirs[i]
        least += theirs[len(theirs) - 1 - i]
    misses, patience = 0, len(theirs) // 2 + 2
    _rewind(taken)
    while _seek(mine, taken, least + 1, most + gap - 1, meter):
        high = _total(mine, taken) - 1
        low = high - gap + 2
        # One search for a pair is cheap. Once many have failed, a lookup by value pays.
        if len(given) > 1 and misses == patience:
            index = index[: 2 * len(theirs) ** 2]
            _index_sums(theirs, given, gap - 1, index, meter)
        if len(given) < 2 or misses < patience or _may_hold(index, low, gap - 1):
            _rewind(given)
            if _seek(theirs, given, low, high, meter):
                return True
        misses += 1
        if not _advance(mine, taken):
            break
    return False


@kernel_part
def _seek(times: Ints, pick: Ints, low: int, high: int, meter: Record) -> bool:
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
def _index_sums(times: Ints, pick: Ints, width: int, index: Ints, meter: Record) -> None:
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
