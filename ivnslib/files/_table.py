"""From the rows of a table to jobs, with a note on every row that is not one."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from ivnslib._checks import MAX_JOBS
from ivnslib.files._cells import Options, parse_times
from ivnslib.files._columns import Row, after_gap, find_header, name_column, time_column
from ivnslib.files._totals import find_totals, is_blank_total, label
from ivnslib.files._words import only_units

_DECORATION = re.compile(r"[-+=:]{3,}[-+=: ]*|```\w*|\(\d+ rows?\)")  # of Markdown, or of psql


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
    if title[:1].isdigit() and title != "0" and options.header is options.column is None:
        raise ValueError(f"{header} could be a job or the header; set --header to its row, or to 0")
    if clock := re.search(r"(?<![:a-z])(hh?:mm|mm?:ss)(?![:a-z])", title.lower()):
        options.clock = options.clock or clock[1][-4:]
    while options.total != "keep" and len(body) > 1 and is_blank_total(body[-1], column, named):
        options.notes.append(f"Skipped {body.pop()} as a total.")

    def where(place: int) -> str:
        doubt = " (if this row is a heading, set --header)" * (not place and not header)
        return f"{unit} {body[place].number}{doubt}, column {title or column + 1!r}"

    times, mark = parse_times([row.get(column) for row in body], where, options, delimiter)
    totals = set() if options.total == "keep" else find_totals(body, times, named, header, options)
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
    rows: list[Row] = []
    empty = pending = 0
    for number, cells in numbered:
        row = Row(number, [cell.strip() if isinstance(cell, str) else cell for cell in cells])
        if row.cells.count("") == len(row.cells):
            pending += 1
            continue
        at_edge = len(rows) < 3 or len(cells) == 1
        if at_edge and all(_DECORATION.fullmatch(str(cell)) for cell in row.filled()):
            options.notes.append(f"Skipped {row}, which is not a job.")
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
    """Drop comments, units, repeats of the header, and footers that stand apart from the table."""
    end = len(rows)
    while end > 1 and len(rows[end - 1].filled()) == 1 < len(rows[0].filled()):
        end -= 1
    if end < len(rows):
        apart = after_gap(rows, end) or label(rows[end - 1]) == "sure"
        words = all(re.match(r"[^\W\d].* .", str(row.filled()[0])) for row in rows[end:])
        end = end if apart and words else len(rows)
    body = []
    for place, row in enumerate(rows):
        comment = str(row.cells[0]).startswith("# ") and len(row.filled()) == 1
        units = header and not place and row.cells[0] == "" and _only_units(row)
        if place >= end or comment or units or (header and row.cells == header.cells):
            options.notes.append(f"Skipped {row}, which is not a job.")
        else:
            body.append(row)
    return body


def _only_units(row: Row) -> bool:
    return all(only_units(str(cell)) and not re.search(r"\d", str(cell)) for cell in row.filled())
