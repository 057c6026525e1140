"""Rows that add up other rows, and so are not jobs.

`find_totals` goes through a table for the rows that are called totals or subtotals. Then
`settle_totals` looks among the jobs of any file for those that only their size gives away.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from ivnslib.files._jobs import Jobs, Options
from ivnslib.files._questions import SKIP_OR_KEEP, Question
from ivnslib.files._table import Row
from ivnslib.files._words import AVERAGES, STATISTICS, TOTAL, fold, is_called, means_total


def _names(row: Row, named: int | None) -> tuple[str, str]:
    """The cells that may call a row a total: its first text, and its name."""
    first = next((cell for cell in row.cells if cell and isinstance(cell, str)), "")
    return first, "" if named is None else str(row.get(named))


def is_blank_total(row: Row, column: int, named: int | None) -> bool:
    """A total with no value: left empty, or a formula that was never worked out."""
    cell, sure = str(row.get(column)), any(map(means_total, _names(row, named)))
    formula = cell.upper().startswith("=SUM(")
    return (sure and (formula or not cell)) or (formula and ":" in cell and len(row.filled()) == 1)


def find_totals(
    body: list[Row], times: list[Any], named: int | None, options: Options
) -> dict[int, float]:
    """The totals by place, infinite if they do not add up. Raises where one may be a job."""
    names = [_names(row, named) for row in body]
    worded = {place for place, texts in enumerate(names) if TOTAL.search(" ".join(texts).lower())}
    sure = {place for place in worded if any(map(means_total, names[place]))}
    # In the middle of a table, "sum" may well be the name of a job.
    sure -= {p for p in sure if p < len(body) - 1 and "sum" in map(fold, body[p].cells)}
    digit, everything = _last_digit(times), sum(times)

    def equals(time: float, total: float, rows: int) -> bool:
        """But for the half digit that a spreadsheet may hide in each row."""
        slack = min(digit / 2 * (rows + 1), time / 50) if digit < 1 else 0
        return math.isclose(time, total, rel_tol=1e-9, abs_tol=slack)

    # "Paint shop total" is a subtotal if the grand total leaves it out, and a job if it does not.
    unworded = everything - sum(times[place] for place in worded)
    has_subtotals = any(equals(times[place], unworded, len(body)) for place in sure)
    found: dict[int, float] = {}
    whole = part = jobs = 0
    for place, (row, time) in enumerate(zip(body, times, strict=True)):
        unnamed = named is not None and len(row.filled()) == 1
        skip = adds_up = False
        if place in worded or unnamed:
            sums = (whole, part) if jobs else (everything - time,)  # a total may come first
            adds_up = len(body) > 1 and any(equals(time, total, jobs) for total in sums)
            skip = adds_up and (place in sure or (jobs > 1 and (unnamed or has_subtotals)))
            ask = place in sure or (adds_up and jobs > 1 and not sure)
            suspect = place == len(body) - 1 and jobs > 0 and not sure
            skip = skip or (options.total == "skip" and (ask or suspect))
            if ask and not skip:
                doubt = "or a job" if adds_up else "and does not match the rows around it"
                raise Question(f"{row} may be a total, {doubt}", SKIP_OR_KEEP)
            if suspect and jobs > 1 and not skip:
                options.notes.append(f"Kept {row} as a job; if it is a total, set --total to skip.")
        elif place - 1 in found:
            skip = is_called(names[place][0], STATISTICS)
        elif jobs > 1 and place >= len(body) - 5 and is_called(names[place][0], AVERAGES):
            skip = abs(time - whole / jobs) <= max(digit, time * 1e-9)
        if skip:
            options.notes.append(f"Skipped {row} as a total.")
            found[place], part = time if adds_up else math.inf, 0
        else:
            whole, part, jobs = whole + time, part + time, jobs + 1
    return found


def settle_totals(jobs: Jobs, options: Options, in_rows: bool = True) -> Jobs:
    """Skip, ask about or note a job that is the sum of others.

    `in_rows` says that the jobs stand one below the other, where a total comes first or last.
    """
    if options.total == "keep" or len(jobs.times) < 2:
        return jobs
    times = np.asarray(jobs.times, float)
    longest, last = int(times.argmax()), len(times) - 1
    rest = times.sum() - times[longest]
    if jobs.counts is not None:  # a total may be over the rows, or over the pieces
        of_pieces = times @ jobs.counts - times[longest] * jobs.counts[longest]
        rest = min(rest, of_pieces, key=lambda total: abs(total - times[longest]))
    # Each time may be rounded by up to its last digit, as du does.
    miss = abs(times[longest] - rest)
    adds_up = miss <= max(len(times) * _last_digit(times), rest * 1e-9) and miss < rest / 50
    folders, under_one = _folders(jobs, times, longest)
    if folders:
        skip, suspects = under_one and adds_up and len(folders) == 1, folders
        doubt, ask = "is a folder that holds other rows", under_one
    elif any(total > 0.98 * times.sum() for total in jobs.totals):
        return jobs  # the total of them all is gone already
    elif adds_up and (last > 1 or options.total):
        skip, suspects, doubt = False, [longest], "is the sum of the rest"
        by_name = bool(TOTAL.search(fold(jobs.name(longest))))
        by_place = in_rows and longest in (0, last) and miss < rest / 100
        # A few small numbers often add up by chance, as 1, 2 and 3 do.
        ask = (by_name or by_place) and last >= (4 if jobs.names is None else 3)
    elif options.total == "skip" and not jobs.totals:
        skip, suspects = True, [last]
    else:
        return jobs

    if skip or options.total == "skip":
        options.notes += [f"Skipped {jobs.describe(job)} as a total." for job in suspects]
        return jobs.repeated(~np.isin(np.arange(len(times)), suspects))
    suspect = jobs.describe(max(suspects, key=times.__getitem__))
    if ask:
        raise Question(f"{suspect} may be a total, and {doubt}", SKIP_OR_KEEP)
    options.notes.append(f"Kept {suspect}, which {doubt}; if it is a total, set --total to skip.")
    return jobs


def _folders(jobs: Jobs, times: Any, longest: int) -> tuple[list[int], bool]:
    """The jobs that are folders as large as their contents, as in du, and whether one holds all."""
    ends = {longest, *range(len(times))[:100], *range(len(times))[-100:]}
    if not _contents(jobs, sorted(ends)):  # spares a long file the whole search
        return [], False
    contents, digit = _contents(jobs, range(len(times))), _last_digit(times)
    for folder, inside in contents.items():
        if times[folder] < times[inside].sum() - len(inside) * digit:
            return [], False
    return sorted(contents), sum(map(len, contents.values())) == len(times) - 1 > 1


def _contents(jobs: Jobs, among: Any) -> dict[int, list[int]]:
    """For each job whose name is a folder, the jobs that lie directly in it."""
    paths = {job: jobs.name(job).replace("\\", "/") for job in among}
    by_path = {path.rstrip("/"): job for job, path in paths.items()}
    contents = defaultdict(list)
    for job, path in paths.items():
        folder, slash, _ = path.rstrip("/").rpartition("/")
        if slash and folder in by_path:
            contents[by_path[folder]].append(job)
    return contents


def _last_digit(times: Any) -> float:
    """The worth of the last digit that the times show, or 0 if they show many."""
    sample = [float(time) for time in times[:1000]]
    for digits in range(7):
        if all(round(time, digits) == time for time in sample):
            return 10.0**-digits
    return 0
