"""A complete search for up to 63 jobs: cover them with patterns that are bit masks.

Some machine has no more than its share of the jobs, and where times are long, few patterns are that
small. So the search takes patterns in order of their number of jobs (as Schreiber, Korf and Moffitt
2018 do), unless some job has fewer patterns still. Each level keeps only the patterns that can
still be used, which makes the deep levels cheap.
"""

from typing import Any

import numpy as np

from ivnslib._kernels.compiling import kernel, kernel_part
from ivnslib._kernels.meter import Meter, spend
from ivnslib._units import Ints
from ivnslib.auto._patterns import Batch, Failure, Packing, Plan, Steps
from ivnslib.auto._subset_sums import Subsets

_WORK_PER_STEP = 200_000
_FEW_BRANCHES = 3  # are tried without looking for fewer
_LISTS = 4  # room for so many times all the patterns, at first

_LEVEL = np.dtype(
    [
        ("jobs", np.int64),  # the mask of those that are left
        ("spare", np.int64),
        ("first", np.int64),  # of the level's stretch of the patterns
        ("end", np.int64),
        ("wanted", np.int64),  # the level tries the patterns that hold one of these jobs
        ("last", np.int64),  # and come before this one
        ("tried", np.int64),
    ],
    align=True,
)
_RULED_OUT = 2**63 - 1  # as an idle time, it is never to spare
_PAUSED, _FOUND, _EXHAUSTED, _NO_ROOM = range(4)


def cover(packing: Packing, patterns: Subsets, meter: Meter) -> Steps[Plan | Failure]:
    """Share out the jobs among the machines in these patterns, which all fit the capacity."""
    kind_of_job = np.repeat(np.arange(len(packing.counts)), packing.counts)
    has_twin = sum(1 << int(job) for job in np.flatnonzero(np.diff(kind_of_job) == 0))
    count = len(patterns.sums)
    order = np.argsort(np.bitwise_count(patterns.masks), kind="stable")
    lists = np.empty((2, _LISTS * count + 1), np.int64)
    lists[:, :count] = patterns.masks[order], packing.capacity - patterns.sums[order]
    levels = np.zeros(packing.machines + 1, _LEVEL)
    levels[0] = 2 ** len(kind_of_job) - 1, packing.spare, 0, count, 0, 0, 0
    meter.work += 20_000 + 20 * count
    depth, state = 0, _PAUSED
    while state in (_PAUSED, _NO_ROOM):
        yield
        if state == _NO_ROOM:
            meter.work += lists.size
            lists = np.concatenate([lists, lists], axis=1)
        state, depth = _search(lists[0], lists[1], levels, depth, has_twin, meter)
    if state == _EXHAUSTED:
        return Failure.EXHAUSTED
    plan = []
    for mask in lists[0, levels["tried"][:depth]]:
        kinds = kind_of_job[mask >> np.arange(len(kind_of_job)) & 1 == 1]
        plan.append(Batch(kinds, np.ones_like(kinds)))
    return plan


@kernel
def _search(
    masks: Ints, idle: Ints, levels: np.ndarray, depth: int, has_twin: int, meter: Meter
) -> tuple[int, int]:
    """Go on for a while, depth first. Gives the state and the depth."""
    pause = meter.work + _WORK_PER_STEP
    while meter.work < pause:
        level, machines = levels[depth], len(levels) - 1 - depth
        if level["jobs"] == 0:
            return _FOUND, depth
        if level["wanted"] == 0:
            _choose_branches(masks, level, machines, has_twin, meter)
        place = level["tried"]
        while place < level["last"] and (
            idle[place] == _RULED_OUT or not masks[place] & level["wanted"]
        ):
            place += 1
        level["tried"] = place
        if place == level["last"]:
            if depth == 0:
                return _EXHAUSTED, depth
            depth -= 1
            idle[levels[depth]["tried"]] = _RULED_OUT  # it is in no schedule from there on
            continue
        if 2 * level["end"] - level["first"] >= len(masks):
            return _NO_ROOM, depth

        jobs = _take_out(level["jobs"], masks[place], has_twin)
        spare = level["spare"] - idle[place]
        first, end = level["first"], level["end"]
        while idle[first] == _RULED_OUT:
            first += 1
        level["first"] = first
        # No pattern is smaller than the first, which limits how large the others can be.
        largest = _jobs_in(jobs) - (machines - 2) * _jobs_in(masks[first])
        last = _first_larger(masks, first, end, largest)
        for other in range(first, last):
            mask, time = masks[other], idle[other]
            masks[end], idle[end] = mask, time
            end += (mask & ~jobs == 0) & (time <= spare)
        depth += 1
        below = levels[depth]
        below["jobs"], below["spare"], below["wanted"] = jobs, spare, 0
        below["first"], below["end"] = level["end"], end
        if spend(meter, 20 + (last - first) // 3):
            break
    return _PAUSED, depth


@kernel_part
def _choose_branches(masks: Ints, level: Any, machines: int, has_twin: int, meter: Meter) -> None:
    """Try the small patterns, or those of the job that has the fewest."""
    jobs, first, end = level["jobs"], level["first"], level["end"]
    level["wanted"], level["tried"], level["last"] = jobs, first, first
    if machines > 0:
        level["last"] = _first_larger(masks, first, end, _jobs_in(jobs) // machines)
    fewest, stretch = level["last"] - first, masks[first:end]
    jobs &= ~(has_twin << 1)  # only the first of equal jobs is in all patterns of its kind
    while jobs and fewest > _FEW_BRANCHES:
        job, options = jobs & -jobs, 0
        jobs -= job
        for place in range(len(stretch)):
            options += stretch[place] & job != 0
        meter.work += 2 + len(stretch) // 16
        if options < fewest:
            fewest, level["wanted"], level["last"] = options, job, end


@kernel_part
def _first_larger(masks: Ints, first: int, end: int, jobs: int) -> int:
    """Where the patterns of more than so many jobs begin, by bisection."""
    while first < end:
        middle = (first + end) // 2
        if _jobs_in(masks[middle]) > jobs:
            end = middle
        else:
            first = middle + 1
    return first


@kernel_part
def _take_out(jobs: int, pattern: int, has_twin: int) -> int:
    """Take a pattern's jobs out. Of equal jobs, those that remain move up to be the first."""
    jobs &= ~pattern
    while True:
        holes = has_twin & ~jobs & (jobs >> 1)
        if holes == 0:
            return jobs
        jobs ^= holes | (holes << 1)


@kernel_part
def _jobs_in(mask: int) -> int:
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count
