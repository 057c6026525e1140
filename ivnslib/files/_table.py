"""The shape of a table: which way it runs, which row is its header, and which rows are remarks."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

from ivnslib.files import _words
from ivnslib.files._jobs import Options, check_count
from ivnslib.files._questions import Answer, Question
from ivnslib.files._times import MISSING, UNITS, amounts, counts_up, looks_like_time
from ivnslib.files._words import fold, means_total, names_the_time, says, says_only, speaks_of_time

_DECORATION = re.compile(r"[-+=:][-+=: ]{2,}|```\w*|\(\d+ rows?\)")  # of Markdown, or of psql


class Row(NamedTuple):
    number: int  # from 1, as an editor shows it
    cells: list[Any]
    kind: str = "row"  # or what else it is in the file: a column, a record

    def get(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]

    def __str__(self) -> str:
        return f"{self.kind} {self.number} ({', '.join(map(str, self.filled()))[:50]})"


@dataclass
class Table:
    header: Row | None
    body: list[Row]
    delimiter: str

    @cached_property
    def titles(self) -> list[str]:
        """Each column's title, which may be empty."""
        header = self.header or Row(0, [])
        width = max(len(row.cells) for row in [header, *self.body])
        return [str(header.get(column)) for column in range(width)]


def filled_rows(numbered: Iterable[tuple[int, list[Any]]], options: Options) -> list[Row]:
    """The rows that are neither empty nor ruled lines."""
    rows: list[Row] = []
    empty = pending = 0
    for number, cells in numbered:
        row = Row(number, [cell.strip() if isinstance(cell, str) else cell for cell in cells])
        if row.cells.count("") == len(row.cells):
            pending += bool(rows)
            continue
        at_edge = len(rows) < 3 or len(cells) == 1
        if at_edge and _DECORATION.fullmatch(" ".join(map(str, row.filled()))):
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


def runs_across(rows: list[Row], options: Options) -> bool:
    """Whether the jobs plainly stand side by side: a row of times, alone or with one of names."""
    wide = [row.filled() for row in _without_margins(rows)] if len(rows) <= 12 else []
    labels = [fold(cells[0]) for cells in wide]
    if not wide or options.header or any(fold(column) not in labels for column in options.columns):
        return False
    timed = [cells for cells in wide if 2 * sum(map(looks_like_time, cells[1:])) >= len(cells)]
    if any(re.search(r"[ :=]\d+$", str(cells[0])) for cells in timed):
        return False  # the label has swallowed a time
    is_called_so = any(names_the_time(cells[0]) for cells in timed if str(cells[0])[0].isalpha())
    count = sum(map(looks_like_time, wide[-1]))
    if len(wide) == 1:  # 1h 30m 2s may be one, two or three jobs
        is_list = count == len(wide[0]) or is_called_so or (count > 2 and bool(timed))
        return is_list and not any(amounts(str(cell)) for cell in wide[0])
    is_numbered = counts_up(wide[0][1:]) or says(labels[0], _words.NAME)
    has_names = len(timed) < len(wide) or (is_numbered and labels[0][:1].isalpha())
    headings = [cell for cell in wide[0][1:] if max(map(len, _words.words(cell)), default=0) > 1]
    if is_called_so:
        is_wide = len(wide[0]) >= max(len(wide), 3)
        return has_names and is_wide and not any(map(names_the_time, headings))
    if any(speaks_of_time(cell) or says(cell, _words.NOT_TIME) for cell in headings):
        return False
    return len(wide) == 2 and has_names and count >= max(3, len(wide[0]) - 1)


def transposed(rows: list[Row], options: Options) -> list[Row]:
    """The columns as rows, without the titles above them and the remarks below."""
    table = _without_margins(rows)
    if not 0 < len(table) <= 1000:
        upright = Answer("transpose", "to False, or leave it out", [False])
        raise Question("its jobs do not stand side by side", upright)
    options.notes.append("Read the table across, with a column for each job.")
    options.notes += [f"Skipped {row}, which is not a job." for row in rows if row not in table]
    width = max(len(row.cells) for row in table)
    columns = (Row(c + 1, [row.get(c) for row in table], "column") for c in range(width))
    return [column for column in columns if column.filled()]


def _without_margins(rows: list[Row]) -> list[Row]:
    """The rows from the first that is about as full as any, to the last with several cells."""
    sizes = [len(row.filled()) for row in rows]
    full = max(max(sizes) - 1, 2)
    start = next((place for place, size in enumerate(sizes) if size >= full), 0)
    return rows[start : max((place + 1 for place, size in enumerate(sizes) if size > 1), default=0)]


def find_table(rows: list[Row], options: Options, delimiter: str) -> Table:
    """The header and the rows of jobs, with a note on every other row."""
    header, first = _find_header(rows, options)
    options.notes += [f"Skipped {row} as a title." for row in rows[: first - bool(header)]]
    body = _without_remarks(rows[first:], header, options)
    if not body:
        raise ValueError(f"there are no jobs under the header in {header}")
    if header and delimiter:
        for row in body:
            beyond = row.cells[len(header.cells) :]
            if any(beyond) and not (delimiter == " " and " ".join(beyond) in UNITS):
                fix = f"quote any {delimiter!r} in it"
                raise ValueError(f"{row} has more cells than the header; {fix}")
    return Table(header, body, delimiter)


def header_doubt(row: Row, other: str, *headers: Row) -> Question:
    wording = f"to the header's {row.kind}, or to 0 for none"
    choose = Answer("header", wording, [0, *(header.number for header in headers or [row])])
    return Question(f"{row} could be a job or {other}", choose)


def _find_header(rows: list[Row], options: Options) -> tuple[Row | None, int]:
    """The header, if there is one, and the place in `rows` of the first job."""
    if options.header == 0:
        return None, 0
    if options.header:
        for place, row in enumerate(rows):
            if row.number == options.header:
                return row, place + 1
        raise ValueError(f"{rows[0].kind} {options.header} is empty, so it cannot be the header")
    top, width = rows[:100], Counter(len(row.filled()) for row in rows[-100:]).most_common(1)[0][0]
    named = {fold(column) for column in options.columns if not fold(column).isdecimal()}
    found = [place for place, row in enumerate(top) if named.intersection(map(fold, row.cells))]
    best = max(found, key=lambda place: min(_breadth(top[place]), width), default=None)
    best = _row_of_words(top, width) if best is None else best
    if best is None:
        return None, _first_job(top, width)
    like_jobs = [
        place
        for place, row in enumerate(top[:best])
        if len(row.filled()) >= len(top[best].filled()) and not _is_wordy(row)
        if not str(row.cells[0]).startswith("#") and not str(row.cells[0]).endswith(":")
    ]
    if len(like_jobs) > 1 or (like_jobs == [best - 1] and not _after_gap(top, best)):
        raise header_doubt(top[like_jobs[0]], "a title", top[best])
    return rows[best], best + 1


def _row_of_words(top: list[Row], width: int) -> int | None:
    """The fullest row of words above the jobs. One that speaks of time or follows a gap wins."""
    if top[0].cells == ["", "0"]:  # as pandas heads a Series
        return 0
    only_words = len(list(takewhile(_is_wordy, top)))
    best, best_score = None, (False, 0)
    timely: list[int] = []  # the columns of the best row that speak of time
    for place, row in enumerate(top[: max(only_words, 10 if width > 1 else 0)]):
        has_digit = any(re.search(r"\d", str(row.get(column))) for column in timely)
        if has_digit and not (_is_wordy(row) and _after_gap(top, place)):
            break  # the jobs have begun, if only with "about 2 h"
        speaks = [column for column, cell in enumerate(row.cells) if speaks_of_time(cell)]
        odd = any(fold(cell) in {*MISSING, "inf", "infinity"} for cell in row.filled())
        could_head = _is_wordy(row) and not odd and _breadth(row) >= min(2, width)
        is_widest = all(len(above.filled()) < _breadth(row) for above in top[:place])
        under_titles = place < only_words or (is_widest and _breadth(row) >= width)
        if could_head and (speaks or under_titles or (timely and _after_gap(top, place))):
            score = bool(speaks) and _breadth(row) >= width, _breadth(row)
            if score > best_score or (speaks and score == best_score) or _after_gap(top, place):
                best, best_score, timely = place, score, speaks
    return best


def _first_job(top: list[Row], width: int) -> int:
    """Where a table without a header begins."""
    count = len(list(takewhile(lambda row: _is_wordy(row) and len(row.filled()) == 1, top)))
    if 0 < count < len(top) and width > 1:
        return count if _after_gap(top, count) or len(top[count - 1].cells) == 1 else 0
    gaps = [place for place in range(1, len(top)) if _after_gap(top, place)]
    has_heading = fold(top[0].cells[0]) in _words.NAME | {"id"}
    if width > 1 and (has_heading or (gaps == [1] and len(top) > 2)):
        raise header_doubt(top[0], "a heading")
    return 0


def _is_wordy(row: Row) -> bool:
    return not any(map(looks_like_time, row.cells))


def _breadth(row: Row) -> int:
    """The filled cells, counting the blank over a column of row labels."""
    return len(row.filled()) + (row.cells[0] == "" and row.cells[-1] != "")


def _after_gap(rows: list[Row], place: int) -> bool:
    return rows[place].number > rows[place - 1].number + 1


def _without_remarks(rows: list[Row], header: Row | None, options: Options) -> list[Row]:
    """Drop comments, units, repeats of the header, and footers that stand apart from the table."""
    end = len(rows)
    while end > 1 and len(rows[end - 1].filled()) == 1 < len(rows[0].filled()):
        end -= 1
    if end < len(rows):
        apart = _after_gap(rows, end) or means_total(rows[end - 1].filled()[0])
        is_prose = all(re.match(r"[^\W\d].* .", str(row.filled()[0])) for row in rows[end:])
        end = end if apart and is_prose and end > 1 else len(rows)
    body = []
    for place, row in enumerate(rows):
        comment = str(row.cells[0]).startswith("# ") and len(row.filled()) == 1
        units = header and not place and row.cells[0] == "" and _is_wordy(row)
        units = units and says_only(" ".join(map(str, row.cells)), _words.TIME)
        if place >= end or comment or units or (header and row.cells == header.cells):
            options.notes.append(f"Skipped {row}, which is not a job.")
        else:
            body.append(row)
    return body
