"""List the subsets whose sum lies in a narrow window, however long the times are.

Such a subset joins one of the left half of the jobs to one of the right half, and a table of the
left sums finds the few partners of a right sum at once (Horowitz and Sahni 1974). The halves are
never stored. Each is made from two quarters, one slice of sums at a time, which keeps the memory
small (the idea of Schroeppel and Shamir 1981).

A subset is a bit mask of jobs. Of several equal jobs it always names the first ones.
"""

from typing import NamedTuple

import numpy as np

from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._units import Ints
from ivnslib.auto._patterns import Packing, Steps

MAX_JOBS = 63  # the bits of a mask

_SLICE = 2**15  # left sums at a time, so that their table stays in the processor's cache
_BUCKETS_PER_SUM = 4  # so that most look-ups meet an empty bucket
_SLICE_TOO_WIDE, _TOO_MANY_FOUND = -1, -2


class Subsets(NamedTuple):
    sums: Ints
    masks: Ints

    def pick(self, which: np.ndarray | slice) -> "Subsets":
        return Subsets(self.sums[which], self.masks[which])


class _Half(NamedTuple):
    """Each subset of `outer` with each of `inner`. Both are sorted by sum."""

    outer: Subsets
    inner: Subsets


class _Table(NamedTuple):
    """A slice of the left half, sorted into buckets of equal width."""

    unsorted: Subsets
    subsets: Subsets
    starts: np.ndarray  # of the buckets


def list_patterns(
    packing: Packing, bound: int, most: int, meter: Meter
) -> Steps[tuple[int, Subsets]]:
    """A capacity, up to the packing's, that has no more than `most` patterns; and all of those.

    It is below the bound if even that has too many.
    """
    sizes, counts, machines, high = packing
    low, mean_load = high - packing.most_idle, int(sizes @ counts) // machines
    left, right = _halves(sizes, counts, high)
    room = max(_SLICE, 4 * len(left.outer.sums))
    starts = np.empty(_BUCKETS_PER_SUM * room + 2, np.int32)
    table = _Table(_new_subsets(room), _new_subsets(room), starts)
    meter.work += 50_000 + 100 * len(left.outer.sums)

    found, count = _new_subsets(most), 0
    start, width = 0, high + 1  # of the next slice of left sums
    while start <= high:
        yield
        end = min(start + width, high + 1)
        held, new_count = _match(left, right, table, start, end, low, high, found, count, meter)
        if held >= 0:
            start, count = end, new_count
            if 3 * held < room:
                width *= 2
        elif held == _SLICE_TOO_WIDE and end - start > 1:
            width = (end - start) // 2
        elif high <= bound:
            return bound - 1, _new_subsets(0)
        else:  # There are too many. Narrow the window, and keep what was found inside it.
            high = max(bound, (mean_load + high) // 2)
            low = high - packing._replace(capacity=high).most_idle
            kept = np.flatnonzero((low <= found.sums[:count]) & (found.sums[:count] <= high))
            meter.work += 10_000 + 3 * count
            count = len(kept)
            found.sums[:count], found.masks[:count] = found.pick(kept)
    return high, found.pick(np.flatnonzero(found.masks[:count]))  # without the empty set


def subsets_in_a_half(sizes: Ints, counts: Ints, high: int) -> int:
    """How many have a sum up to `high`. The time of a listing is in proportion to that."""
    left, _ = _halves(sizes, counts, high)
    return int(np.searchsorted(left.inner.sums, high - left.outer.sums, "right").sum())


def _new_subsets(count: int) -> Subsets:
    return Subsets(np.empty(count, np.int64), np.empty(count, np.int64))


def _halves(sizes: Ints, counts: Ints, high: int) -> tuple[_Half, _Half]:
    """Deal the kinds to four quarters, and list the subsets of each up to the sum `high`."""
    quarters = [Subsets(np.zeros(1, np.int64), np.zeros(1, np.int64))] * 4
    first_job = 0
    for size, count in zip(sizes.tolist(), counts.tolist(), strict=True):
        quarters.sort(key=lambda quarter: len(quarter.sums))
        copies = np.arange(count + 1)
        masks = np.array([(2**taken - 1) << first_job for taken in range(count + 1)])
        sums = np.add.outer(copies * size, quarters[0].sums).ravel()
        masks = np.add.outer(masks, quarters[0].masks).ravel()
        quarters[0] = Subsets(sums, masks).pick(sums <= high)
        first_job += count
    quarters.sort(key=lambda quarter: len(quarter.sums))
    quarters = [quarter.pick(quarter.sums.argsort(kind="stable")) for quarter in quarters]
    return _Half(quarters[0], quarters[3]), _Half(quarters[1], quarters[2])


@kernel
def _match(
    left: _Half,
    right: _Half,
    table: _Table,
    start: int,
    end: int,
    low: int,
    high: int,
    found: Subsets,
    count: int,
    meter: Meter,
) -> tuple[int, int]:
    """Add the subsets from `low` to `high` whose left sum is from `start` to just below `end`.

    Gives the number of those left sums, or why it failed; and the new count of `found`.
    """
    held, least, greatest = 0, end, start
    first_inner = len(left.inner.sums)
    for outer in range(len(left.outer.sums)):
        base = left.outer.sums[outer]
        first_inner = _step_back(left.inner.sums, first_inner, start - base)
        for inner in range(first_inner, len(left.inner.sums)):
            total = base + left.inner.sums[inner]
            if total >= end:
                break
            if held == len(table.unsorted.sums):
                meter.work += held
                return _SLICE_TOO_WIDE, count
            table.unsorted.sums[held] = total
            table.unsorted.masks[held] = left.outer.masks[outer] | left.inner.masks[inner]
            least, greatest, held = min(least, total), max(greatest, total), held + 1
    meter.work += 3_000 + 3 * held + 4 * len(left.outer.sums)
    if held == 0:
        return held, count
    shift = _sort_into_buckets(table, held, least, greatest)

    first_inner = len(right.inner.sums)
    for outer in range(len(right.outer.sums)):
        base, steps = right.outer.sums[outer], 4
        first_inner = _step_back(right.inner.sums, first_inner, low - greatest - base)
        for inner in range(first_inner, len(right.inner.sums)):
            total = base + right.inner.sums[inner]
            if total > high - least:
                break
            first = table.starts[(max(low - total, least) - least) >> shift]
            last = table.starts[((min(high - total, greatest) - least) >> shift) + 1]
            steps += 1 + last - first
            for place in range(first, last):
                if low <= total + table.subsets.sums[place] <= high:
                    if count == len(found.sums):
                        return _TOO_MANY_FOUND, count
                    mask = right.outer.masks[outer] | right.inner.masks[inner]
                    found.sums[count] = total + table.subsets.sums[place]
                    found.masks[count] = mask | table.subsets.masks[place]
                    count += 1
        if spend(meter, steps):
            return _TOO_MANY_FOUND, count
    return held, count


@kernel_part
def _step_back(sums: Ints, place: int, needed: int) -> int:
    """To the first sum that is as large as needed. Each outer sum needs less than the last."""
    while place > 0 and sums[place - 1] >= needed:
        place -= 1
    return place


@kernel_part
def _sort_into_buckets(table: _Table, held: int, least: int, greatest: int) -> int:
    """A counting sort. Gives the shift that turns a sum, less the least, into its bucket."""
    shift = 0
    while (greatest - least) >> shift >= _BUCKETS_PER_SUM * held:
        shift += 1
    buckets = ((greatest - least) >> shift) + 1
    table.starts[: buckets + 1] = 0
    for place in range(held):
        table.starts[(table.unsorted.sums[place] - least) >> shift] += 1
    end = 0
    for bucket in range(buckets + 1):
        end += table.starts[bucket]
        table.starts[bucket] = end
    for place in range(held):  # each bucket fills from its end down to its start
        bucket = (table.unsorted.sums[place] - least) >> shift
        table.starts[bucket] -= 1
        table.subsets.sums[table.starts[bucket]] = table.unsorted.sums[place]
        table.subsets.masks[table.starts[bucket]] = table.unsorted.masks[place]
    return shift
