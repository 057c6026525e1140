"""Which layout a text has, and the readers of bare numbers: lists and the research layouts."""

import json
import re
from typing import Any

import numpy as np

from ivnslib._checks import MAX_JOBS
from ivnslib.files._cells import Options, parse_times
from ivnslib.files._columns import counts_up
from ivnslib.files._delimited import ONE_COLUMN, read_delimited
from ivnslib.files._json import read_json
from ivnslib.files._table import Jobs, check_count
from ivnslib.files._words import speaks_of_time

_COMMENT = re.compile(r"(^[ \t]*(c(?=\s)|#(?!\w)|//)|[ \t]#(?=\s)).*", re.MULTILINE)
_P_CMAX = re.compile(r"^[ \t]*p\s+p_cmax\b", re.IGNORECASE | re.MULTILINE)
_NOT_NUMBERS = re.compile(r"[^\d\s.,;:'’+\-eE]")
_AS_RESEARCH = "the research layout (machines, jobs, times)"


def read_text(text: str, suffix: str, machines_given: bool, options: Options) -> Jobs:
    if suffix in (".json", ".jsonl") or re.match(r"\s*(\{\s*[\"}]|\[\s*[-\d{\[\]\"])", text):
        try:
            return read_json(text, options)
        except json.JSONDecodeError as error:
            if suffix not in (".csv", ".tsv"):  # there, it may be a name in brackets
                raise ValueError(f"this is not valid JSON: {error}") from None
        except RecursionError:
            raise ValueError("the JSON is nested too deeply") from None
    if _P_CMAX.search(text[:100_000]):
        return _read_p_cmax(_COMMENT.sub("", text), options)
    if options.layout in ("list", "research"):
        return _read_numbers(_COMMENT.sub("", text), machines_given, options)
    if options.header is not None or options.column is not None:
        return read_delimited(text, options)
    if options.layout is None and not _NOT_NUMBERS.search(_COMMENT.sub("", text[:10_000])):
        bare = re.sub(r"(?m)(^[ \t]*#(?!\w)|[ \t]#(?=\s)|^//).*", "", text) if "#" in text else text
        if not _NOT_NUMBERS.search(bare) and not re.search(r"(?<![\d.,])[eE]", bare):
            return _read_numbers(bare, machines_given, options)
    jobs = read_delimited(text, options)
    bare_column = options.layout is None and jobs.names is None
    if bare_column and _fits_research(jobs.times) and not speaks_of_time(text[:200]):
        raise ValueError(
            f"under its heading, this could be {_AS_RESEARCH}; "
            "if so, start the heading with #, and if not, set --layout to table"
        )
    return jobs


def _read_p_cmax(text: str, options: Options) -> Jobs:
    words = text.split(maxsplit=MAX_JOBS + 200)
    if not re.fullmatch(r"p p_cmax \d{1,18} \d{1,18}", " ".join(words[:4]).lower()):
        raise ValueError("the first line must be: p p_cmax JOBS MACHINES")
    jobs, machines, cells = int(words[2]), int(words[3]), words[4:]
    check_count(jobs)
    if cells[-1:] == ["0"]:
        cells.pop()
    if len(cells) != jobs:
        raise ValueError(f"the first line promises {jobs:,} jobs, but {len(cells):,} times follow")
    options.notes.append("Read the p_cmax layout.")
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
    cells = [cell for cell in separator.split(text, MAX_JOBS + 200) if cell]
    check_count(len(cells))
    if not cells:
        raise ValueError("there are no jobs: it is empty")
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
        options.notes.append(f"Read {_AS_RESEARCH}; see --layout.")
        return Jobs(_times(cells[2:], text, 2, options), None, int(cells[0]))
    if options.total == "skip" and len(cells) > 1:
        options.notes.append(f"Skipped the last number, {cells.pop()}, as a total.")
    options.notes.insert(0, "Read a plain list of times.")
    times = _times(cells, text, 0, options)
    rest = np.sum(times[:-1], dtype=float)
    if options.total is None and len(times) > 3 and 0 < times[-1] == rest:
        options.notes.append("Kept the last number, which equals the sum of the rest; see --total.")
    return Jobs(times)


def _as_table(text: str, lines: list[str], shape: list[int], options: Options) -> Jobs | None:
    """The jobs if the numbers stand in columns, None if they are a list, or else a question."""
    if len(lines) < 2:
        return None
    pairs = all(re.fullmatch(r"\d+,\d+", line) for line in lines)
    numbered = counts_up([re.split(r"[\s;,]", line)[0] for line in lines])
    if pairs and options.decimal != ",":
        if options.decimal is None and not (numbered and len(lines) > 9):
            raise ValueError(
                f"row 1: {lines[0]} could be one number or two columns; set --decimal to , "
                "or --column to 1 or 2"
            )
        thousands = all(line[-4:-3] == "," for line in lines)
        return None if thousands and not numbered else read_delimited(text, options, ",")
    spaced = [line for line, count in zip(lines, shape, strict=True) if count > 1]
    if not spaced:
        return None
    grouped = all(re.fullmatch(r"[1-9]\d{0,2}( \d{3}){1,2}([.,]\d+)?", line) for line in spaced)
    if grouped and (options.decimal or not numbered):
        if options.decimal or any(re.search(r" 0\d\d|[.,]", line) for line in spaced):
            return read_delimited(text, options, ONE_COLUMN)
        raise ValueError(
            f"{spaced[0]!r} could be one number or several; "
            "set --decimal to read it as one, or --layout to list"
        )
    if numbered or len(set(shape)) == 1:
        try:
            return read_delimited(text, options)
        except ValueError as error:
            raise ValueError(f"{error}; if every number is a job, set --layout to list") from None
    if shape[0] == 2 == max(shape) and not _fits_research(text.split()):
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
