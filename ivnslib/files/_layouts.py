"""Texts that are not tables: JSON, the two research layouts, and plain lists of numbers."""

import json
import re
from typing import Any

import numpy as np

from ivnslib._checks import MAX_JOBS
from ivnslib.files._cells import Options, parse_times
from ivnslib.files._columns import counts_up
from ivnslib.files._delimited import _ONE_COLUMN, read_delimited
from ivnslib.files._table import Jobs, read_table
from ivnslib.files._writing import FORMAT, from_document

_COMMENT = re.compile(r"(^[ \t]*(c(?=\s)|#(?!\w)|//)|[ \t]#(?=\s)).*", re.MULTILINE)
_P_CMAX = re.compile(r"^\s*p\s+p_cmax\b", re.IGNORECASE | re.MULTILINE)
_NOT_NUMBERS = re.compile(r"[^\d\s.,;:'’+\-eE]")
_AS_RESEARCH = "the research layout (machines, jobs, times)"


def read_text(text: str, suffix: str, machines_given: bool, options: Options) -> Jobs:
    if suffix in (".json", ".jsonl") or re.match(r"\s*(\{\s*[\"}]|\[\s*[-\d{\[\]\"])", text):
        try:
            return _read_json(text, options)
        except json.JSONDecodeError as error:
            if suffix not in (".csv", ".tsv"):  # there, it may be a name in brackets
                raise ValueError(f"this is not valid JSON: {error}") from None
        except RecursionError:
            raise ValueError("the JSON is nested too deeply") from None
    if _P_CMAX.search(text[:100_000]):
        return _read_p_cmax(_COMMENT.sub("", text), options)
    if options.layout in ("list", "research"):
        return _read_numbers(_COMMENT.sub("", text), machines_given, options)
    if options.layout is None and not _NOT_NUMBERS.search(_COMMENT.sub("", text[:10_000])):
        bare = re.sub(r"(?m)(^[ \t]*#(?!\w)|[ \t]#(?=\s)|^//).*", "", text) if "#" in text else text
        if not _NOT_NUMBERS.search(bare) and not re.search(r"(?<![\d.,])[eE]", bare):
            return _read_numbers(bare, machines_given, options)
    jobs = read_delimited(text, options)
    plain = options.layout is None and options.column is None and jobs.names is None
    if plain and not machines_given and _fits_research(jobs.times):
        raise ValueError(f"machines is missing; for {_AS_RESEARCH}, start other lines with #")
    return jobs


def _read_p_cmax(text: str, options: Options) -> Jobs:
    words = text.split(maxsplit=MAX_JOBS + 10)
    if not re.fullmatch(r"p p_cmax \d{1,18} \d{1,18}", " ".join(words[:4]).lower()):
        raise ValueError("the first line must be: p p_cmax JOBS MACHINES")
    jobs, machines, cells = int(words[2]), int(words[3]), words[4:]
    if jobs > MAX_JOBS:
        raise ValueError(f"there are more jobs than the limit of {MAX_JOBS:,}")
    if cells[-1:] == ["0"]:
        cells.pop()
    if len(cells) != jobs:
        raise ValueError(f"the first line promises {jobs:,} jobs, but {len(cells):,} times follow")
    options.notes.append(f"Read {jobs:,} jobs in the p_cmax layout.")
    return Jobs(_times(cells, text, 4, options), None, machines)


def _read_numbers(text: str, machines_given: bool, options: Options) -> Jobs:
    """Numbers alone can be a list, the research layout, or a table with no header."""
    top = [line.strip() for line in text[:10_000].split("\n") if line.strip()]
    lines = top[:-1] or top if len(text) > 10_000 else top
    commas = [re.fullmatch(r"[\d.]+(,\d+)?|\d{1,3}(,\d{3})+(\.\d+)?", line) for line in lines]
    inner_commas = options.decimal == "," or (len(lines) > 1 and all(commas))
    inner_commas |= any(re.search(r"\d,\d+[; \t]+\d", line) for line in lines)
    if options.layout == "list" and options.decimal != ",":
        inner_commas = False
    separator = re.compile(r"[ \t\n;\f\v]+" if inner_commas else r"[ \t\n;,\f\v]+")
    shape = [len(list(filter(None, separator.split(line)))) for line in lines]
    if options.layout is None and (table := _as_table(text, lines, shape, options)):
        return table
    if hole := re.search(r"[,;][ \t]*[,;]+[ \t]*\d", text):
        raise ValueError(f"row {text.count(chr(10), 0, hole.start()) + 1}: a time is missing")
    cells = [cell for cell in separator.split(text, MAX_JOBS + 10) if cell]
    if not 0 < len(cells) <= MAX_JOBS + 2:
        too_many = f"there are more jobs than the limit of {MAX_JOBS:,}"
        raise ValueError(too_many if cells else "there are no jobs: it is empty")
    fits = _fits_research(cells)
    marked = shape[:2] == [1, 1] and max(shape) > 1 and "".join(cells[:2]).isdecimal()
    if options.layout == "research" or (options.layout is None and (marked or fits)):
        if not fits:
            raise ValueError(
                f"as {_AS_RESEARCH}, its second number should be {max(len(cells) - 2, 0):,}, "
                "the number of times that follow; for a plain list, set --layout to list"
            )
        if options.layout is None and machines_given and not marked:
            raise ValueError(
                f"this could be a list of {len(cells):,} times, or {_AS_RESEARCH}; "
                "set --layout to list or research"
            )
        options.notes.append(f"Read {len(cells) - 2:,} jobs in {_AS_RESEARCH}; see --layout.")
        return Jobs(_times(cells[2:], text, 2, options), None, int(cells[0]))
    if options.total == "skip" and len(cells) > 1:
        options.notes.append(f"Skipped the last number, {cells.pop()}, as a total.")
    options.notes.insert(0, f"Read {len(cells):,} jobs as a plain list.")
    times = _times(cells, text, 0, options)
    if (
        options.total is None
        and len(times) > 3
        and 0 < times[-1] == np.sum(times[:-1], dtype=float)
    ):
        options.notes.append("Kept the last number, which equals the sum of the rest; see --total.")
    return Jobs(times)


def _as_table(text: str, lines: list[str], shape: list[int], options: Options) -> Jobs | None:
    """The jobs if the numbers stand in columns, None if they are a list, or else a question."""
    if len(lines) < 2:
        return None
    pairs = all(re.fullmatch(r"\d+,\d+", line) for line in lines)
    numbered = counts_up([re.split(r"[\s;,]", line)[0] for line in lines])
    if pairs and options.decimal != ",":
        if options.column is None and options.decimal is None and not (numbered and len(lines) > 9):
            raise ValueError(
                f"row 1: {lines[0]} could be one number or two columns; set --decimal to , "
                "or --column to 1 or 2"
            )
        thousands = options.column is None and all(line[-4:-3] == "," for line in lines)
        return None if thousands and not numbered else read_delimited(text, options, ",")
    spaced = [line for line, count in zip(lines, shape, strict=True) if count > 1]
    if not spaced:
        return None
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}( \d{3}){1,2}([.,]\d+)?", line) for line in spaced)
    if grouped and options.column is None and (options.decimal or not numbered):
        if options.decimal or any(re.search(r" 0\d\d|[.,]", line) for line in spaced):
            return read_delimited(text, options, _ONE_COLUMN)
        raise ValueError(
            f"{spaced[0]!r} could be one number or several; "
            "set --decimal to read it as one, or --layout to list"
        )
    if numbered or options.column is not None or len(set(shape)) == 1:
        try:
            return read_delimited(text, options)
        except ValueError as error:
            raise ValueError(f"{error}; if every number is a job, set --layout to list") from None
    if (
        (shape[:2] != [1, 1] and max(shape) <= 3 and len(lines) > 2 and shape[0] != 2)
        or shape[0] == 2 == max(shape)
    ) and not _fits_research(text.split()):
        raise ValueError("the rows differ in length; set --layout to list, or --column")
    return None


def _fits_research(cells: Any) -> bool:
    head = [str(cell) for cell in cells[:2]]
    return (
        len(cells) > 2
        and bool(re.fullmatch(r"\d{1,9}", head[0]))
        and head[1] == str(len(cells) - 2)
    )


def _times(cells: list[str], text: str, skipped: int, options: Options) -> Any:
    joined = "".join(cells)
    if joined.isascii() and joined.isdigit() and max(map(len, cells)) < 18:
        return np.array(cells, np.int64)

    def where(place: int) -> str:
        position = 0
        for cell in (*text.split()[:skipped], *cells[: place + 1]):
            position = text.find(cell, position) + len(cell)
        return f"row {text.count(chr(10), 0, position) + 1}, job {place + 1}"

    return parse_times(cells, where, options)[0]


class _Pairs(list[tuple[str, Any]]):
    """A JSON object that keeps repeated keys."""


def _read_json(text: str, options: Options) -> Jobs:
    try:
        value = json.loads(text, object_pairs_hook=_Pairs)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or not text.lstrip().startswith("{"):
            raise
        value = [json.loads(x, object_pairs_hook=_Pairs) for x in text.split("\n") if x.strip()]
    machines = None
    if isinstance(value, _Pairs):
        if ("format", FORMAT) in value:
            saved = from_document(json.loads(text)).instance
            options.notes.append(f"Read {len(saved):,} jobs from a saved schedule.")
            return Jobs(
                saved.times, None if saved.names is None else list(saved.names), saved.machines
            )
        fields = {key.strip().lower(): item for key, item in value}
        lists = [key for key, item in fields.items() if isinstance(item, list)]
        known = [key for key in lists if key in ("times", "jobs", "durations", "tasks")]
        if len(known) == 1 or len(lists) == 1 == len(fields):
            key = (known or lists)[0]
            if skipped := sorted(set(fields) - {key, "machines"}):
                options.notes.append(f"Read {key!r}, and skipped {', '.join(skipped)}.")
            value, machines = fields[key], fields.get("machines")
    if not isinstance(value, list) or not value:
        raise ValueError("there are no jobs: the JSON must be a list or an object, and not empty")
    return _json_jobs(value, options)._replace(machines=machines)


def _json_jobs(value: list[Any], options: Options) -> Jobs:
    options.total = options.total or "keep"  # programs write JSON, and add no total rows
    if all(isinstance(item, _Pairs) for item in value):
        records = [{key.strip().lower(): cell for key, cell in item} for item in value]
        for place, (record, item) in enumerate(zip(records, value, strict=True)):
            if len(record) < len(item) or all(cell in (None, "") for cell in record.values()):
                raise ValueError(f"record {place + 1} is empty or has a key twice")
        titles = {key.strip().lower(): key for item in reversed(value) for key, _ in item}
        rows = [["" if r.get(key) is None else r[key] for key in titles] for r in records]
        options.header = -1
        return read_table(
            [(-1, list(titles.values())), *enumerate(rows, 1)], options, unit="record"
        )
    names = None
    if all(
        isinstance(item, tuple | list) and len(item) == 2 and isinstance(item[0], str)
        for item in value
    ):
        names, value = [name for name, _ in value], [time for _, time in value]
    cells = [cell.strip() if isinstance(cell, str) else cell for cell in value]
    options.notes.insert(0, f"Read {len(cells):,} jobs from JSON.")

    def where(place: int) -> str:
        return f"job {names[place]!r}" if names else f"entry {place + 1}"

    return Jobs(parse_times(cells, where, options)[0], names)
