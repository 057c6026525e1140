"""From the rows of a table to jobs, with a note on every row that is not one."""

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ivnslib._checks import MAX_JOBS
from ivnslib.files._cells import Options, parse_times
from ivnslib.files._columns import Row, find_header, name_column, time_column

_TOTAL = re.compile(
    r"(grand |sub[- ]?|zwischen)?(total[es]?|totaal|sum|summe|somme|suma|summa|gesamt(summe)?"
    r"|итого|всего|合計|合计|总计|σ)\b(?P<more>\W*(?!(time|duration|hours|min\w*)\W*$)[^\W\d_])?",
    re.IGNORECASE,
)


class Jobs(NamedTuple):
    times: Any
    names: Any = None
    machines: Any = None
    columns: tuple[int, int | None, str] | None = None  # of times, of names, and the decimal mark


def check_count(jobs: int) -> None:
    """Refuse too many jobs early, with room for headers. `Instance` checks the exact number."""
    if jobs > MAX_JOBS + 100:
        raise ValueError(f"there are more jobs than the limit of {MAX_JOBS:,}")


def read_table(
    numbered: Iterable[tuple[int, list[Any]]],
    options: Options,
    delimiter: str = "",
    unit: str = "row",
) -> Jobs:
    rows = _tidy(numbered, options)
    header, first = find_header(rows, options)
    body = _without_remarks(rows[first:], header, options)
    if not body:
        raise ValueError(f"there are no jobs under the header in {header}")
    for row in body:
        if header and delimiter and any(row.cells[len(header.cells) :]):
            raise ValueError(f"{row} has more cells than the header; quote any {delimiter!r} in it")
    column = time_column(header, body, options.column)
    named = name_column(header, body, column)
    title = str(header.get(column)) if header else ""
    if clock := re.search(r"(?<![:a-z])(hh?:mm|mm?:ss)(?![:a-z])", title.lower()):
        options.clock = options.clock or clock[1][-4:]
    while options.total != "keep" and len(body) > 1 and _is_blank_total(body[-1], column):
        options.notes.append(f"Skipped {body.pop()} as a total.")

    def where(place: int) -> str:
        return f"{unit} {body[place].number}, column {title or column + 1!r}"

    times, mark = parse_times([row.get(column) for row in body], where, options, delimiter)
    totals = set() if options.total == "keep" else _totals(body, times, named, header, options)
    kept = [place for place in range(len(body)) if place not in totals]
    times, names = [times[place] for place in kept], None
    if named is not None:
        names = [str(body[place].get(named)) or f"{unit} {body[place].number}" for place in kept]
    source = f"column {title or column + 1!r}"
    if named is not None:
        source += f", with names from column {(header and header.get(named)) or named + 1!r}"
    options.notes.insert(0, f"Read the times from {source}.")
    return Jobs(times, names, None, (column, named, mark))


def _tidy(numbered: Iterable[tuple[int, list[Any]]], options: Options) -> list[Row]:
    rows, empty, pending = [], 0, 0
    for number, cells in numbered:
        row = Row(number, [cell.strip() if isinstance(cell, str) else cell for cell in cells])
        if row.cells.count("") == len(row.cells):
            pending += 1
            continue
        rows.append(row)
        empty, pending = empty + pending, 0
        check_count(len(rows))
    if not rows:
        raise ValueError("there are no jobs: it is empty")
    if empty:
        options.notes.append(f"Skipped {empty:,} empty row{'s' * (empty > 1)}.")
    return rows


def _without_remarks(rows: list[Row], header: Row | None, options: Options) -> list[Row]:
    """Drop comments, repeats of the header, and footers that stand apart from the table."""
    end = len(rows)
    while end > 1 and len(rows[end - 1].filled()) == 1 < len(rows[0].filled()):
        end -= 1
    if end < len(rows):
        apart = rows[end].number > rows[end - 1].number + 1 or _total_label(rows[end - 1]) == "sure"
        words = all(re.match(r"[^\W\d].* .", str(row.filled()[0])) for row in rows[end:])
        end = end if apart and words else len(rows)
    body = []
    for place, row in enumerate(rows):
        comment = str(row.cells[0]).startswith("# ") and len(row.filled()) == 1
        if place >= end or comment or (header and row.cells == header.cells):
            options.notes.append(f"Skipped {row}, which is not a job.")
        else:
            body.append(row)
    return body


def _total_label(row: Row) -> str | None:
    """Whether a row is called a total: "sure" (Total:), "maybe" (Total rebuild) or not at all."""
    for cell in row.cells:
        if isinstance(cell, str) and (match := _TOTAL.match(cell)):
            return "maybe" if match["more"] and "(" not in match["more"] else "sure"
    return None


def _is_blank_total(row: Row, column: int) -> bool:
    cell = str(row.get(column))
    return cell.upper().startswith("=SUM(") or (_total_label(row) == "sure" and cell == "")


def _totals(
    body: list[Row], times: list[Any], named: int | None, header: Row | None, options: Options
) -> set[int]:
    """The places of the rows that add up the rows above them."""
    found: set[int] = set()
    whole = part = jobs = 0
    for place, (row, time) in enumerate(zip(body, times, strict=True)):
        label, last = _total_label(row), place == len(body) - 1
        adds_up = jobs > 0 and any(math.isclose(time, s, rel_tol=1e-9) for s in (whole, part))
        unnamed = named is not None and len(row.filled()) == 1
        told = options.total == "skip" and jobs > 0 and (last or label == "sure")
        if told or (adds_up and (label == "sure" or (jobs > 1 and (label or unnamed)))):
            options.notes.append(f"Skipped {row} as a total.")
            found.add(place)
            part = 0
            continue
        unlabelled = adds_up and time > 0 and jobs > 3 and header and named is None
        if last and jobs and (label == "sure" or unlabelled):
            doubt = (
                "is the sum of the rest" if adds_up else f"is not the sum of the rest ({whole:g})"
            )
            raise ValueError(f"{row} may be a total, and {doubt}; set --total to skip or keep")
        if last and adds_up and jobs > 1 and time > 0:
            options.notes.append(f"Kept {row}, which equals the sum of the rest; see --total.")
        whole, part, jobs = whole + time, part + time, jobs + 1
    return found
