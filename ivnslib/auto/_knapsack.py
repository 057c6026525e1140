"""Give each job a value, and list the patterns of the most value.

If m machines cannot hold the value of all the jobs, the capacity is too small. That is every
proof of the pattern LP, and it is made in integers alone.
"""

from typing import NamedTuple

import numpy as np

from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._units import Ints
from ivnslib.auto._patterns import Packing, Patterns, new_patterns

MAX_VALUE = 2**59  # of all jobs together, signs aside
ANY_VALUE = -2 * MAX_VALUE  # is below that of every pattern
_NO_PATTERN = -8 * MAX_VALUE  # stays below ANY_VALUE, whatever values are added

_MAX_CELLS = 2**23  # in a table, so 64 MB
_ROUNDED_WIDTH = 3000  # of one that has to round anyway
_MAX_ENTRIES = 2**22  # in a list of patterns
_STEPS_PER_PATTERN = 300  # that a listing may take, for each pattern that is asked of it
_STEPS_FOR_FEW_KINDS = 10**7  # over the kinds squared, where the table is rough
_STEPS_PER_PATTERN_OF_ALL = 50


class _Table(NamedTuple):
    """`best[i, c]` is the most value that jobs of `sizes[i:]` can put into `c` units of room.

    They may leave no more than `most_idle` of it. Where times are long, a unit is several ticks.
    Times and room are then rounded down, which lets in more patterns and keeps none out, so the
    table is still an upper limit.
    """

    sizes: Ints
    counts: Ints
    values: Ints
    capacity: int
    most_idle: int
    unit: int
    best: Ints


class _Request(NamedTuple):
    """What to list for each kind of job, of the patterns in which it is the longest."""

    least: int  # the value that they must have
    reach: int  # how far they may be below the best of them
    quota: int  # at this many, the worse ones are dropped
    steps: int  # of the search; in all, if the quota is more than there is room for


def unit_of(kinds: int, capacity: int) -> int:
    """The ticks in a unit of room."""
    if (kinds + 1) * (capacity + 1) <= _MAX_CELLS:
        return 1
    return capacity // _ROUNDED_WIDTH + 1


class Knapsack:
    """The patterns of a packing by their value. Nothing here holds once the meter has expired."""

    def __init__(
        self, packing: Packing, values: Ints, meter: Meter, most_idle: int | None = None
    ) -> None:
        self._meter, self._kinds = meter, np.flatnonzero(packing.counts)
        sizes, counts = packing.sizes[self._kinds], packing.counts[self._kinds]
        capacity = packing.capacity
        most_idle = packing.most_idle if most_idle is None else most_idle
        shortest_first = sizes[::-1].cumsum()
        self._width = max(1, int(np.searchsorted(shortest_first, capacity, "right")))
        unit = unit_of(len(sizes), capacity)
        meter.work += 30_000
        best = np.empty((len(sizes) + 1, capacity // unit + 1), np.int64)
        # Rounding can take up to a unit from each job, which then looks like idle time.
        most_jobs = min(int(counts.sum()), capacity // int(sizes[-1]))
        idle_units = most_idle if unit == 1 else most_idle // unit + most_jobs
        best[-1] = _NO_PATTERN
        best[-1, : idle_units + 1] = 0
        values = values[self._kinds]
        self._table = _Table(sizes, counts, values, capacity, most_idle, unit, best)
        _fill(best, sizes // unit, counts, values, np.empty_like(best[0]), meter)

    def most_valuable(self, least: int, reach: int, quota: int) -> tuple[Patterns, int]:
        """Up to `quota` for each kind as the longest, and a value that no pattern exceeds."""
        table = self._table
        kinds = len(table.sizes)
        quota = max(2, min(quota, _MAX_ENTRIES // (kinds * self._width)))
        steps = _STEPS_PER_PATTERN * quota
        if table.unit > 1:  # the table knows the best too roughly to measure from there
            reach, steps = 4 * MAX_VALUE, max(steps, _STEPS_FOR_FEW_KINDS // kinds**2)
        patterns, top, ceiling = self._list(_Request(least, reach, quota, steps), quota * kinds)
        if table.unit == 1 and ceiling > max(top, least):  # the steps ran out before the best
            the_best, _, _ = self._list(_Request(least, 0, 2, steps), 2 * kinds)
            patterns = patterns.joined(the_best)
        return patterns, min(max(top, ceiling), int(table.best[0, -1]))

    def every_pattern(self, most: int) -> Patterns | None:
        """All, whatever their value, or None if they are over `most`."""
        if self._meter.expired:
            return None
        most = min(most, _MAX_ENTRIES // self._width)
        request = _Request(ANY_VALUE, 4 * MAX_VALUE, most + 1, _STEPS_PER_PATTERN_OF_ALL * most)
        patterns, _, ceiling = self._list(request, most)
        return patterns if ceiling < ANY_VALUE and not self._meter.expired else None

    def _list(self, request: _Request, rows: int) -> tuple[Patterns, int, int]:
        """Some patterns, the highest value among them, and the highest that any other can have."""
        found, values = new_patterns(rows, self._width), np.empty(rows, np.int64)
        path = np.empty((2, self._width), np.int64)
        count, ceiling = _list(self._table, request, found, values, path, self._meter)
        width = max(1, np.count_nonzero(found.copies[:count].any(axis=0)))
        kinds = self._kinds.astype(np.int16)[found.kinds[:count, :width]]
        patterns = Patterns(kinds, found.copies[:count, :width].copy(), found.idle[:count])
        self._meter.work += 20_000 + count * self._width
        return patterns, int(values[:count].max(initial=ANY_VALUE)), ceiling


@kernel
def _fill(best: Ints, sizes: Ints, counts: Ints, values: Ints, scratch: Ints, meter: Meter) -> None:
    """Fill the table from its last row up. Bundles of 1, 2, 4 ... copies make up any count."""
    width = best.shape[1]
    for kind in range(len(sizes) - 1, -1, -1):
        row, without = best[kind], best[kind + 1]
        left, copies = counts[kind], 1
        while True:
            size, value = min(copies * sizes[kind], width), copies * values[kind]
            for room in range(size):
                row[room] = without[room]
            shifted_row, shifted_without = row[size:], without[size:]
            for room in range(width - size):
                shifted_row[room] = max(shifted_without[room], without[room] + value)
            if spend(meter, width // 3 + 1):
                return
            left -= copies
            if left == 0 or size == width:
                break
            copies = min(2 * copies, left)
            for room in range(width):
                scratch[room] = row[room]
            without = scratch


_KIND, _COPIES = range(2)  # the rows of a path


@kernel
def _list(
    table: _Table, request: _Request, found: Patterns, values: Ints, path: Ints, meter: Meter
) -> tuple[int, int]:
    """Depth first through the kinds, wherever the table says that enough value is in reach.

    Gives the number of patterns, and the most value that one which is not among them can have.
    """
    sizes, unit, kinds = table.sizes, table.unit, len(table.sizes)
    count, ceiling, steps = 0, request.least - 1, 0
    wants_all = request.quota > len(values)
    for longest in range(kinds):
        room, value, depth = table.capacity, 0, 0
        kind, copies = longest, min(table.counts[longest], room // sizes[longest])
        best = _NO_PATTERN
        for tried in range(1, copies + 1):
            rest = table.best[kind + 1, (room - tried * sizes[kind]) // unit]
            best = max(best, tried * table.values[kind] + rest)
        start, least = count, max(request.least, best - request.reach)
        if not wants_all:
            steps = 0
        while depth > 0 or copies > 0:
            steps += 1
            if spend(meter, 4) or count == len(values):
                return count, MAX_VALUE
            if steps > request.steps or count - start == request.quota:
                if wants_all:
                    return count, MAX_VALUE
                least = best + 1
                break
            if copies == 0:  # on to the next kind that fits, or back if that is of no use
                kind = _next_that_fits(sizes, kind, room)
                if kind < kinds and value + table.best[kind, room // unit] >= least:
                    copies = 1
                    if table.counts[kind] > 1:
                        copies = min(table.counts[kind], room // sizes[kind])
                else:
                    depth -= 1
                    kind, copies = path[_KIND, depth], path[_COPIES, depth]
                    room += copies * sizes[kind]
                    value -= copies * table.values[kind]
                    copies -= 1
                    continue
            new_room, new_value = room - copies * sizes[kind], value + copies * table.values[kind]
            if kind == kinds - 1 and new_room > table.most_idle:  # and fewer would leave more
                copies = 0
                continue
            if new_value + table.best[kind + 1, new_room // unit] < least:
                copies -= 1
                continue
            path[_KIND, depth], path[_COPIES, depth] = kind, copies
            room, value, depth, copies = new_room, new_value, depth + 1, 0
            if room <= table.most_idle and value >= least:
                for place in range(path.shape[1]):
                    found.kinds[count, place] = path[_KIND, place] if place < depth else 0
                    found.copies[count, place] = path[_COPIES, place] if place < depth else 0
                found.idle[count], values[count] = room, value
                count += 1
                if count - start == request.quota:
                    count, least = _drop_below_mean(found, values, start, count)
        ceiling = max(ceiling, min(best, least - 1))
    return count, ceiling


@kernel_part
def _next_that_fits(sizes: Ints, kind: int, room: int) -> int:
    """The first kind after this one that is no longer than the room, by bisection."""
    low, high = kind + 1, len(sizes)
    if low < high and sizes[low] <= room:
        return low
    while low < high:
        middle = (low + high) // 2
        if sizes[middle] > room:
            low = middle + 1
        else:
            high = middle
    return low


@kernel_part
def _drop_below_mean(found: Patterns, values: Ints, start: int, end: int) -> tuple[int, int]:
    """Keep the better of the patterns from `start` to `end`. Gives the new end, and their mean."""
    mean = 0
    for row in range(start, end):
        mean += values[row] // (end - start)
    kept = start
    for row in range(start, end):
        if values[row] >= mean:
            for place in range(found.kinds.shape[1]):
                found.kinds[kept, place] = found.kinds[row, place]
                found.copies[kept, place] = found.copies[row, place]
            found.idle[kept], values[kept] = found.idle[row], values[row]
            kept += 1
    return kept, mean
