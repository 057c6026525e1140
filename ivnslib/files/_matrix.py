"""A table with a row per job and a column per machine, for notebook 11."""

import math
import re
from collections import Counter
from typing import Any, NamedTuple

from ivnslib._atomic import AnyPath
from ivnslib._checks import choice
from ivnslib.files import _words
from ivnslib.files._columns import wanted_column
from ivnslib.files._delimited import find_delimiter, split_rows
from ivnslib.files._jobs import Options
from ivnslib.files._questions import SKIP_OR_KEEP, Answer, Question
from ivnslib.files._source import read_file
from ivnslib.files._table import Row, Table, filled_rows, find_table, header_doubt, transposed
from ivnslib.files._times import MISSING, UNITS, counts_up, looks_like_time, parse_times
from ivnslib.files._words import fold, is_called, means_total, says, vocabulary

MAX_CELLS = 100_000  # each becomes a variable of a MILP
OPTIONS = ("decimal", "encoding", "sheet", "header", "clock", "total", "names", "transpose")

_JOBS = vocabulary("j job jobs task tasks order orders auftrag aufträge part batch operation")
_MACHINES = vocabulary("m w machine machines maschine worker workers processor cpu server agent")
_NOT_MACHINES = vocabulary(
    "due deadline date release arrival priority prio weight price cost profit penalty remark "
    "remarks note notes comment comments description minimum maximum bemerkung kommentar termin"
)
_NOT_MACHINES_ALONE = _words.MOMENT | _words.MEASURE - {"g"} | {"min", "name"}
_HEADINGS = _JOBS | _words.NAME | _words.ID  # of a column of names


class Matrix(NamedTuple):
    jobs: list[str]
    machines: list[str]
    times: list[list[Any]]  # a row per job, with None where the job cannot run
    notes: list[str]


def read_matrix(path: AnyPath, **options: Any) -> Matrix:
    """Read each job's time on each machine. An empty cell means that the job cannot run there.

    The `OPTIONS` are those of `read_instance`. The first note says which columns are the machines.
    """
    known = {choice("option", name, OPTIONS): value for name, value in options.items()}
    try:
        return read_file(path, Options(**known, spelling='options["{}"]'), _read_matrix)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise ValueError(f"jobs times machines is above the limit of {MAX_CELLS:,}")


def _read_matrix(source: str | list[list[Any]], options: Options) -> Matrix:
    if isinstance(source, str):
        text, delimiter = find_delimiter(source, options.decimal)
        rows = filled_rows(split_rows(text, delimiter), options)
    else:
        rows, delimiter = filled_rows(enumerate(source, 1), options), ""
    return _matrix_of(_find_table(rows, options, delimiter), options)


def _find_table(rows: list[Row], options: Options, delimiter: str) -> Table:
    """The table with a row for each job. Its header may be numbers, as in job, 1, 2."""
    wide = [row for row in rows if len(row.filled()) > 1]
    if not wide:
        raise ValueError("there is no table with a column of times for each machine")
    check_size(len(wide) - 100)  # early, with room for titles
    shape = str(len(wide) - 1), str(len(wide[-1].filled()))
    if sorted(map(str, wide[0].filled())) == sorted(shape):
        options.notes.append(f"Skipped {wide[0]}, which counts the jobs and the machines.")
        rows.remove(wide.pop(0))
    if options.transpose or (options.transpose is None and _has_machines_as_rows(wide, options)):
        rows = wide = transposed(rows, options)
    has_names = not looks_like_time(wide[-1].filled()[0])
    first = next(row for row in wide if len(row.cells) >= len(wide[-1].filled()))
    is_numbered = has_names and (first.get(0) == "" or counts_up(first.cells[2:]))
    if fold(first.get(0)) in _HEADINGS | _MACHINES - {"m", "w"} or is_numbered:
        is_full = all(map(looks_like_time, first.cells[1:]))
        options.header = first.number if options.header is None and is_full else options.header
    table = find_table(rows, options, delimiter)
    if table.header is None and options.header is None and has_names:
        raise header_doubt(table.body[0], "the machines' names")
    return table


def _has_machines_as_rows(wide: list[Row], options: Options) -> bool:
    """Whether the names say so. Raises where only the corner does."""
    header = max(wide[:10], key=lambda row: len(row.filled()) + (row.get(0) == ""))
    corner, *headings = header.filled()
    names = [str(row.filled()[0]) for row in wide if row.number > header.number]

    def are(cells: list[Any], kind: set[str]) -> bool:
        return 2 * sum(says(cell, kind) for cell in cells) > len(cells)

    if are(names, _JOBS) or are(headings, _MACHINES):
        return False
    if are(names, _MACHINES) or are(headings, _JOBS):
        return True
    if fold(corner) in _MACHINES | {"maschinen", "employee", "operator", "person", "resource"}:
        wording = "to True if its rows are machines, or else to False"
        if len(set(names)) == len(names):
            either = Answer("transpose", wording, [True, False])
            raise Question(f"the table's corner says {corner!r}", either)
        advice = f"see {options.flag('transpose')}"
        options.notes.append(f"Took the rows as jobs, though the corner says {corner!r}; {advice}.")
    return False


def _matrix_of(table: Table, options: Options) -> Matrix:
    titles, body = table.titles, table.body
    used = [c for c, title in enumerate(titles) if title or any(row.get(c) != "" for row in body)]
    named = wanted_column(titles, options.names or None, "names")
    key = next((c for c in used if fold(titles[c]) in ("job", "task", "name")), used[0])
    if options.names is None and _are_names(table, key, options):
        named = key
    while named is not None and options.total != "keep" and len(body) > 1:
        rows = [row for row in body if means_total(row.get(named))]
        rows = rows or [row for row in body[-1:] if is_called(row.get(named), _words.STATISTICS)]
        if not rows:
            break
        body.remove(rows[0])
        options.notes.append(f"Skipped {rows[0]} as a total; see {options.flag('total')}.")
    machines = _machines(table, [c for c in used if c != named], options)
    check_size(len(body) * len(machines))
    short = [row for row in body if len(row.cells) <= max(machines)]
    if short and (table.delimiter == " " or (table.delimiter and named is None)):
        raise ValueError(f"{short[0]} does not have a cell for each of {len(machines)} machines")
    if short and table.delimiter:
        options.notes.append(f"Took the missing end of a row as empty cells, first in {short[0]}.")

    names = ["" if named is None else str(row.get(named)) for row in body]
    jobs = [name or f"{row.kind} {row.number}" for name, row in zip(names, body, strict=True)]
    times = _times(body, jobs, machines, options, table.delimiter)
    sums = [sum(filter(None, column)) for column in zip(*times[:-1], strict=True)]
    adds_up = all(map(math.isclose, sums, (time or 0 for time in times[-1])))
    if adds_up and len(jobs) > 2 and options.total != "keep":
        if not options.total and (names[-1] or named is None):
            raise Question(f"{body[-1]} may be a total, or a job", SKIP_OR_KEEP)
        options.notes.append(f"Skipped {body[-1]} as a total.")
        del jobs[-1], times[-1]
    name, count = Counter(jobs).most_common(1)[0]
    if count > 1:
        options.notes.append(f"Took the {count} rows called {name!r} as {count} separate jobs.")
    names, kind = list(machines.values()), "rows" if body[0].kind == "column" else "columns"
    options.notes.insert(0, f"Took these {kind} for machines: {', '.join(map(repr, names))}.")
    return Matrix(jobs, names, times, options.final_notes(jobs + names))


def _are_names(table: Table, column: int, options: Options) -> bool:
    """Whether a column names the jobs. Its numbers may be IDs, or a machine's times."""
    title, cells = table.titles[column], [str(row.get(column)) for row in table.body]
    are_ids = all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
    if not all(looks_like_time(cell) for cell in cells if cell):
        return True
    if not table.header:
        return counts_up(cells) or (options.header == 0 and are_ids and len(cells[0]) > 3)
    if not title or counts_up(cells) or says(title, _HEADINGS | _MACHINES):
        return not says(title, _MACHINES) and not re.search(r"\d", title)  # M1, Line 1
    if are_ids and (min(map(len, cells)) < 3 or title[-1].isdigit()):
        either = Answer("names", "to 1 for names, or to 0 for times", [1, 0])
        raise Question(f"the first column, {title!r}, could be names or a machine", either)
    return are_ids


def _machines(table: Table, columns: list[int], options: Options) -> dict[int, str]:
    """The name of each machine, by its column. Refuses tables that would give a wrong schedule."""
    header, titles, machines = table.header, table.titles, {}
    for place, column in enumerate(columns):
        name = " ".join(titles[column].split()) if header else str(place)
        cells = [row.get(column) for row in table.body if fold(row.get(column)) not in MISSING]
        if not name:
            row = next((row for row in table.body if row.get(column) != ""), header)
            raise ValueError(f"{row} has a cell in column {column + 1}, which has no heading")
        if fold(name) in _words.QUANTITY:
            raise ValueError(f"the column {name!r} does not look like a machine; repeat the rows")
        is_text = len(cells) > 1 and not any(looks_like_time(c) or str(c)[0] == "=" for c in cells)
        is_summary = means_total(name) or is_called(name, _words.AVERAGES)
        is_other = says(name, _NOT_MACHINES) or fold(name) in _NOT_MACHINES_ALONE
        is_other = is_other or bool(re.search(r"(?i)\b(id|no|nr|number)\.?$", name))
        if is_summary or is_other or is_text:
            options.notes.append(f"Skipped the column {name!r}, which is not a machine.")
        else:
            machines[column] = name
    if not machines:
        raise ValueError(f"{header or 'the table'} names no machine")
    name, count = Counter(machines.values()).most_common(1)[0]
    if count > 1:
        raise ValueError(f"{header} has {count} machines called {name!r}")
    folded = set(map(fold, titles))
    if folded & {"machine", "maschine", "worker"} and folded & _words.TIME - set("mdhsp"):
        raise ValueError(
            f"{header} has one column for the machine and one for the time; "
            "the table must have a row per job, and a column of times for each machine"
        )
    in_unit = {}  # a machine for each unit
    for name in machines.values():
        for unit in re.findall(r"[(\[](?:in )?(\w+)\.?[)\]]$", name.casefold()):
            if unit in UNITS and unit not in ("m", "d", "w"):
                in_unit[UNITS[unit]] = f"{name!r} is in {unit}"
    if len(in_unit) > 1:
        raise ValueError(f"{' and '.join(in_unit.values())}; give all times in one unit")
    return machines


def _times(
    body: list[Row], jobs: list[str], machines: dict[int, str], options: Options, delimiter: str
) -> list[list[Any]]:
    places = []  # of the cells that are filled
    for job, row in enumerate(body):
        filled = [(job, column) for column in machines if row.get(column) != ""]
        if not filled:
            raise ValueError(f"{row} has no time on any machine, so the job cannot run")
        places += filled

    def where(place: int) -> str:
        job, column = places[place]
        return f"{body[job].kind} {body[job].number} ({jobs[job]}), machine {machines[column]!r}"

    cells = [body[job].get(column) for job, column in places]
    for place, cell in enumerate(cells):
        if isinstance(cell, str) and not re.search(r"\d|^=", cell):
            advice = "leave the cell empty if the job cannot run there"
            raise ValueError(f"{where(place)}: {cell[:60]!r} is not a time; {advice}")
    values, _ = parse_times(cells, where, options, delimiter)
    if 0 in values:
        first = where(values.index(0))
        options.notes.append(f"Took 0 as no time at all, first in {first}; only empty forbids.")
    time_at = dict(zip(places, values, strict=True))
    return [[time_at.get((job, column)) for column in machines] for job in range(len(body))]
