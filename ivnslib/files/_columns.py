"""From a table to jobs: which columns hold the times, the names, the quantities and the units."""

import math
import re
from collections.abc import Callable, Iterable
from typing import Any

from ivnslib.files import _table, _times, _words
from ivnslib.files._jobs import Jobs, Options
from ivnslib.files._questions import (
    ACROSS,
    AS_LIST,
    AS_TABLE,
    IN_ORDER,
    NOTEBOOK_11,
    Answer,
    Question,
)
from ivnslib.files._table import Row, Table
from ivnslib.files._times import MISSING, UNITS, looks_like_time, parse_counts, parse_times
from ivnslib.files._totals import find_totals, is_blank_total
from ivnslib.files._words import ID, NAME, ends_in, fold, says, speaks_of_time

Column = int | None  # from 0, if there is one
_SAMPLE = 1000  # rows that decide what a column holds
_WHEN = ("time", "zeit", "uhrzeit", "время", "時間", "时间")  # or how long
_UNIT_TITLES = ("unit", "units", "time unit", "uom", "einheit")
_LOOSE_NUMBER = re.compile(r"(?<!\S)\d[\d.,]* |^\d+[a-zA-Z] | \d[\d.,]*$")
#: A list, or a number that is given to a name.
_DATA = re.compile(r"(=|: ) ?\[?\d[\d.]*([,;: ]|$)|(?<![^\s\[(])(\d[\d.]*[,; ]+){2}\d")


def read_table(
    numbered: Iterable[tuple[int, list[Any]]], options: Options, delimiter: str = ""
) -> Jobs:
    """The jobs in rows that come with their numbers."""
    rows = _table.filled_rows(numbered, options)
    if options.transpose or (options.transpose is None and _table.runs_across(rows, options)):
        rows = _table.transposed(rows, options)
    return jobs_of(_table.find_table(rows, options, delimiter), options)


def jobs_of(table: Table, options: Options) -> Jobs:
    header, body, delimiter, titles = table.header, table.body, table.delimiter, table.titles
    timed, named, counted, units = _choose_columns(table, options)
    is_guessed = options.header is None and options.column is None
    if header and is_guessed and titles[timed][:1].isdigit() and titles[timed] != "0":
        if " " not in titles[timed] and (fault := _times.unit_fault(titles[timed])):  # from du -h
            raise ValueError(f"row {header.number}: {fault}")
        raise _table.header_doubt(header, "the header")
    if is_guessed and options.layout is None and _words.claim(titles[timed]) < 3:
        _check_names(table, timed, named)
    for form in re.findall(r"[a-z:]+", titles[timed].lower()):
        if form in ("h:mm", "hh:mm", "m:ss", "mm:ss"):
            options.clock = options.clock or form[-4:]
    totals = []
    while options.total != "keep" and len(body) > 1 and is_blank_total(body[-1], timed, named):
        options.notes.append(f"Skipped {body.pop()} as a total.")
        totals.append(math.inf)

    def where(row: Row, column: int) -> str:
        return f"{row.kind} {row.number}, {_called(table, column)}"

    cells = [row.get(timed) for row in body]
    if units is not None:
        options.plain = False
        sizes = {UNITS.get(str(row.get(units)).lower()) for row in body if row.get(units)}
        if len(sizes) > 1 or any(_times.amounts(str(cell)) for cell in cells):
            cells = [f"{row.get(timed)} {row.get(units)}".strip() for row in body]
        else:
            options.notes.append(f"Kept the times in their one unit, {body[0].get(units)}.")
    try:
        times, mark = parse_times(cells, lambda i: where(body[i], timed), options, delimiter)
    except ValueError as error:
        if header or body[0].kind == "record" or looks_like_time(cells[0]):
            raise
        is_header = Answer("header", "to {first} if that is a heading", [body[0].number])
        raise Question(str(error), is_header) from None
    found = {} if options.total == "keep" else find_totals(body, times, named, options)
    times = [time for place, time in enumerate(times) if place not in found]
    kept = [row for place, row in enumerate(body) if place not in found]

    names = counts = None
    source = _called(table, timed)
    if named is not None:
        names = [str(row.get(named)) or f"{row.kind} {row.number}" for row in kept]
        source += f", with names from {_called(table, named)}"
        is_doubtful = delimiter == " " or (delimiter == "," and not header)
        if is_doubtful and (name := next(filter(_LOOSE_NUMBER.search, names[:_SAMPLE]), "")):
            options.notes.append(f"Took the number in {name[:50]!r} as a part of that name.")
            if delimiter == ",":
                options.notes.append("If the comma after it is a decimal mark, set --decimal to ,")
    if counted is not None:
        cells = [row.get(counted) for row in kept]
        counts = parse_counts(cells, lambda place: where(kept[place], counted), options, delimiter)
    options.notes.insert(0, f"Read the times from {source}.")
    return Jobs(times, names, None, counts, (*totals, *found.values()), (timed, named, mark))


def _choose_columns(table: Table, options: Options) -> tuple[int, Column, Column, Column]:
    """The columns of the times, the names, the quantities and the units."""
    titles, sample = table.titles, table.body[:_SAMPLE]
    counted = wanted_column(titles, options.quantity, "quantity")
    named = wanted_column(titles, options.names or None, "names")
    timed = wanted_column(titles, options.column, "column")
    free = [c for c, title in enumerate(titles) if title or any(r.get(c) != "" for r in table.body)]
    free = [column for column in free if column not in (counted, named)]
    numeric = [column for column in free if _mostly(looks_like_time, sample, column)]
    if timed is None:
        timed = _time_column(table, free, numeric, options)
    if timed == counted:
        raise ValueError("--quantity and --column name the same column")
    units = _unit_column(titles, table.body, timed)
    if options.names is None:
        named = _name_column(titles, sample, [c for c in free if c not in (timed, units)])
    passed_over: dict[str, list[str]] = {"text": [], "numbers": []}
    for column in [column for column in free if column not in (timed, named, units)]:
        is_quantity = says(titles[column], _words.QUANTITY) and not speaks_of_time(titles[column])
        if column in numeric and is_quantity and counted is None:
            options.notes.append(
                f"Took each row as one job, whatever {_called(table, column)} says; "
                f"if the times are for one piece, set --quantity to {titles[column]!r}."
            )
        else:
            passed_over["numbers" if column in numeric else "text"].append(_called(table, column))
    for what, columns in passed_over.items():
        if columns:
            options.notes.insert(0, f"Passed over the {what} in {', '.join(columns)}.")
    return timed, named, counted, units


def _time_column(table: Table, free: list[int], numeric: list[int], options: Options) -> int:
    """The column with the best claim to the times, unless another comes close."""
    titles, sample = table.titles, table.body[:_SAMPLE]
    if not free:
        raise ValueError("the other options name every column, which leaves none for the times")
    claims = {column: _claim(titles, sample, column, options) for column in numeric}
    if len(free) > 1 and _is_key(titles[free[0]], [str(row.get(free[0])) for row in sample]):
        claims.pop(free[0], None)
    if max(claims.values(), default=0) < 2:  # "Minutes" over text is a fault to be named
        claims |= {c: 1 for c in free if c not in numeric and _words.claim(titles[c]) > 1}
    best = max(claims.values(), default=0)
    found = [column for column, claim in claims.items() if claim > 0 and claim >= best - 1]
    if found and (best < 2 or any(says(titles[c], _words.ASIDE) for c in found)):  # none by default
        found = [c for c in claims if c in found or not ends_in(titles[c], ID)]
    if not found and not numeric:
        for row in filter(None, [table.header, *sample]):
            for fault in filter(None, map(_times.unit_fault, row.cells)):
                raise ValueError(f"{row.kind} {row.number}: {fault}")
        if len(free) == 1 or (len(free) == 2 and not table.header):
            return free[-1]  # parsing it will name the bad cell
    if len(found) == 1:
        return found[0]
    cause = "several columns could hold the times" if found else "no column looks like times"
    handles = _handles(titles, sorted(found) or free)
    paths = [f"{options.member}{handle}" for handle in handles]
    answers = [Answer("column", "to {all}", paths if options.member else handles)]
    if sample[0].kind == "row":
        answers += [ACROSS] * (len(free) > len(sample)) + [AS_LIST, IN_ORDER] * (not table.header)
    raise Question(cause, *answers, hint=NOTEBOOK_11 * (len(found) > 1))


def _is_key(title: str, cells: list[str]) -> bool:
    """Whether a first column only tells the rows apart: under Job, as 1, 2, 3, or as 0017."""
    is_padded = len(set(map(len, cells))) == 1 and any(re.fullmatch(r"0\d\d+", x) for x in cells)
    is_key = ends_in(title, NAME) or is_padded or _times.counts_up(cells)
    return is_key and not speaks_of_time(title)


def _claim(titles: list[str], sample: list[Row], column: int, options: Options) -> float:
    """The heading's claim. It is weak for Min beside Max and for times of day, and units help."""
    title, cells = titles[column], [str(r.get(column)) for r in sample[:50] if r.get(column) != ""]
    is_moment = not options.clock and _are_times_of_day(cells)
    is_least = fold(title) == "min" and "max" in map(fold, titles)
    if is_least or (is_moment and fold(title) in _WHEN):
        return 1
    has_units = not is_moment and all(":" in cell or _times.amounts(cell) for cell in cells)
    is_weak = 0 < _words.claim(title) < 2 or title == "#"  # which may start a comment
    return 2 if has_units and is_weak else _words.claim(title)


def _are_times_of_day(cells: list[str]) -> bool:
    """True of 09:00:00 and 13:30:00, and of 900 and 1330, but not of 0:45:00 and 1:30:00."""
    clocks = [re.fullmatch(r"([01]?\d|2[0-3]):[0-5]\d(:[\d.]+)?", cell) for cell in cells]
    if all(clocks):
        hours = [int(clock[1]) for clock in clocks if clock]
        return min(hours) >= 1 or max(hours) >= 6
    return all(re.fullmatch(r"(0?[6-9]|1\d|2[0-3])\.?[0-5][05]|1\d{9}", cell) for cell in cells)


def wanted_column(titles: list[str], wanted: str | int | None, option: str) -> int | None:
    """The column that an option names, by its title or its number from 1."""
    if wanted is None:
        return None
    found = [c for c, title in enumerate(titles) if title == wanted]
    found = found or [c for c, title in enumerate(titles) if fold(title) == fold(wanted) != ""]
    if str(wanted).isdecimal() and (isinstance(wanted, int) or not found):
        found = [int(wanted) - 1] if 1 <= int(wanted) <= len(titles) else []
    if len(found) > 1:
        by_number = Answer(option, "to a number, {all}", _handles(titles, found))
        raise Question(f"{len(found)} columns are called {wanted!r}", by_number)
    if not found:
        columns = ", ".join(map(repr, _handles(titles, range(len(titles)))))
        raise ValueError(f"there is no column {wanted!r}; the columns are {columns}")
    return found[0]


def _unit_column(titles: list[str], body: list[Row], times: int) -> int | None:
    """The column with each time's unit: one that is called so, or one right after the times."""
    has_unit = says(titles[times], set(UNITS))  # beside Minutes, a Unit is of something else
    for column, title in enumerate(titles):
        if (fold(title) in _UNIT_TITLES and not has_unit) or (column == times + 1 and not title):
            cells = {fold(row.get(column)) if title else str(row.get(column)) for row in body}
            units = cells & UNITS.keys()
            if units and (cells <= units | {""} or (title and len(units) > 1)):
                return column
    return None


def _name_column(titles: list[str], sample: list[Row], free: list[int]) -> int | None:
    """The column of text or of IDs with the most different values; of equals, one called Name."""
    ranks = {}
    for column in free:
        title = titles[column]
        known = says(title, NAME | ID) or (column == 0 and fold(title) in ("", "i", "j"))
        text = not any(_mostly(test, sample, column) for test in (looks_like_time, _times.is_date))
        values = {str(row.get(column)) for row in sample} - {""}
        if values and (known or text):
            is_moment = says(title, _words.MOMENT) or (speaks_of_time(title) and not known)
            different = 0 if is_moment else len(values)
            ranks[column] = different, says(title, {"name"}), known and text, text
    return max(ranks, key=ranks.__getitem__, default=None)


def _check_names(table: Table, timed: int, named: Column) -> None:
    """Refuse jobs that would swallow data: in their names, or as one job among many numbers."""

    def holds_data(name: object) -> bool:
        return bool(_DATA.search(re.sub(r"(?<=\w)[\[(].*[])]", "", str(name))))  # not test[a=1]

    has_remarks = table.delimiter == " " and named == timed - 1 and timed + 1 < len(table.titles)
    if has_remarks and not _mostly(looks_like_time, table.body[:_SAMPLE], timed + 1):
        for row in table.body:
            if looks_like_time(row.get(timed + 1)):  # as in "Chapter 1 45 urgent"
                raise ValueError(f"{row} has two numbers for one time; put tabs between columns")
    row = table.body[0]
    swallows = len(table.body) == 1 and len(re.findall(r"\d[\d.:-]*", str(row.cells))) > 2
    is_guessed = table.delimiter == ":" or (table.delimiter in (",", " ") and not table.header)
    if is_guessed and named is not None:
        swallows = swallows or _mostly(holds_data, table.body[:99], named)
    if swallows:
        others = [IN_ORDER, ACROSS] if row.kind == "row" else []
        raise Question(f"{row} has more numbers than its time", AS_TABLE, *others)


def _mostly(test: Callable[[Any], bool], rows: list[Row], column: int) -> bool:
    cells = [cell for row in rows if str(cell := row.get(column)).lower() not in MISSING]
    return 2 * sum(map(test, cells)) >= max(len(cells), 1)


def _handles(titles: list[str], columns: Iterable[int]) -> list[str | int]:
    """What an option can call the columns: a title that is no other's, or else a number."""
    shown = list(columns)[:20]
    return [titles[c] if titles.count(titles[c]) == 1 and titles[c] else c + 1 for c in shown]


def _called(table: Table, column: int) -> str:
    kind = "row" if table.body[0].kind == "column" else "column"
    title = str(table.header.get(column)) if table.header else ""
    return f"{kind} {title or column + 1!r}"
