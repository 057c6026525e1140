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
    places: Ints  # for each of `outer`, the place in `inner` where its last slice was


class _Table(NamedTuple):
    """A slice of the left half, sorted into buckets of equal width."""

    unsorted: Subsets
    subsets: Subsets
    starts: np.ndarray  # of the buckets


class SubsetListing:
    """Call `advance` until `done`. The window may be narrowed on the way."""

    def __init__(
        self, sizes: Ints, counts: Ints, low: int, high: int, most: int, meter: Meter
    ) -> None:
        self._low, self._high, self._meter = low, high, meter
        first, second, third, fourth = _quarters(sizes, counts, high)
        self._left = _Half(first, fourth, np.zeros_like(first.sums))
        self._right = _Half(second, third, np.zeros_like(second.sums))
        room = max(_SLICE, 4 * len(first.sums))
        starts = np.empty(_BUCKETS_PER_SUM * room + 2, np.int32)
        self._table = _Table(_new_subsets(room), _new_subsets(room), starts)
        self._found, self._count = _new_subsets(most), 0
        self._start, self._width = 0, high + 1  # of the next slice of left sums
        meter.work += 50_000 + 100 * len(first.sums)

    @property
    def done(self) -> bool:
        return self._start > self._high

    @property
    def found(self) -> Subsets:
        return self._found.pick(slice(self._count))

    def advance(self) -> bool:
        """Try the next slice. False means that the window holds too many subsets."""
        start, end = self._start, min(self._start + self._width, self._high + 1)
        halves, window = (self._left, self._right), (self._low, self._high)
        held, count = _match(
            *halves, self._table, start, end, *window, self._found, self._count, self._meter
        )
        if held == _SLICE_TOO_WIDE:
            self._width = (end - start) // 2
            return self._width > 0
        if held == _TOO_MANY_FOUND:
            return False
        self._start, self._count = end, count
        if 3 * held < len(self._table.subsets.sums):
            self._width *= 2
        return True

    def narrow(self, low: int, high: int) -> None:
        found = self.found
        kept = found.pick((low <= found.sums) & (found.sums <= high))
        self._low, self._high, self._count = low, high, len(kept.sums)
        self._width = max(1, self._width)
        self._found.sums[: self._count] = kept.sums
        self._found.masks[: self._count] = kept.masks
        self._meter.work += 10_000 + 3 * len(found.sums)


def subsets_in_a_half(sizes: Ints, counts: Ints, high: int) -> int:
    """How many have a sum up to `high`. The time of a listing is in proportion to that."""
    first, _, _, fourth = _quarters(sizes, counts, high)
    return int(np.searchsorted(fourth.sums, high - first.sums, "right").sum())


def _new_subsets(count: int) -> Subsets:
    return Subsets(np.empty(count, np.int64), np.empty(count, np.int64))


def _quarters(sizes: Ints, counts: Ints, high: int) -> list[Subsets]:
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
    return [quarter.pick(quarter.sums.argsort(kind="stable")) for quarter in quarters]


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
    for outer in range(len(left.places)):
        base = left.outer.sums[outer]
        for inner in range(_seek(left, outer, start), len(left.inner.sums)):
            total = base + left.inner.sums[inner]
            if total >= end:
                break
            if held == len(table.unsorted.sums):
                meter.work += held
                return _SLICE_TOO_WIDE, count
            table.unsorted.sums[held] = total
            table.unsorted.masks[held] = left.outer.masks[outer] | left.inner.masks[inner]
            least, greatest, held = min(least, total), max(greatest, total), held + 1
    meter.work += 3_000 + 3 * held + 4 * len(left.places)
    if held == 0:
        return held, count
    shift = _sort_into_buckets(table, held, least, greatest)

    for outer in range(len(right.places)):
        base, steps = right.outer.sums[outer], 4
        for inner in range(_seek(right, outer, low - greatest), len(right.inner.sums)):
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
def _seek(half: _Half, outer: int, total: int) -> int:
    """The first of `inner` that brings this one of `outer` to the total.

    It is mostly near the last place, so look there first, in growing steps, and then bisect.
    """
    sums, needed, step = half.inner.sums, total - half.outer.sums[outer], 1
    low = high = half.places[outer]
    while low > 0 and sums[low - 1] >= needed:
        low, high, step = max(0, low - step), low - 1, 2 * step
    while high < len(sums) and sums[high] < needed:
        low, high, step = high + 1, min(len(sums), high + step), 2 * step
    while low < high:
        middle = (low + high) // 2
        if sums[middle] < needed:
            low = middle + 1
        else:
            high = middle
    half.places[outer] = low
    return low


@kernel_part
def _sort_into_buckets(table: _Table, held: int, least: int, greatest: int) -> int:
    """A counting sort. Gives the shift that turns a sum, less the least, into its bucket."""
    shift = 0
    while (greatest - least) >> shift >= _BUCKETS_PER_SUM * held:
        shift += 1
    buckets = ((greatest - least) >> shift) + 1
    for bucket in range(buckets + 1):
        table.starts[bucket] = 0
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
