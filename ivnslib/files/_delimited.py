"""CSV and its relatives."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ivnslib._units import exact_floats
from ivnslib.files._columns import read_table
from ivnslib.files._jobs import Jobs, Options, check_count
from ivnslib.files._questions import Answer, Question
from ivnslib.files._spaces import split_at_spaces
from ivnslib.files._times import amounts, counts_up, is_number, looks_like_time, narrow

ONE_COLUMN = "\1"  # as a delimiter: none
_COLON = ":"  # as a delimiter: the colon or equals sign before the time that ends a line
_COLONS = ": "  # as a delimiter: each colon that has a space after it
_DECIMAL_COMMA = re.compile(r"(.* |)(0|[1-9][\d.]*),\d+(:? .*|)")  # and what stands around it
_NAME_AND_TIME = re.compile(r"(.*?)[:=：] *(\d+(?::[0-5]\d){1,2}(?:[.,]\d+)?|[^:=：]*)")


def read_delimited(text: str, options: Options, delimiter: str | None = None) -> Jobs:
    if delimiter is None:
        text, delimiter = find_delimiter(text, options.decimal)
    if len(text) > 100_000 and delimiter in "\t;|," + ONE_COLUMN and options.quantity is None:
        trial = replace(options, notes=list(options.notes))
        with suppress(ValueError):  # then row by row, to settle the doubt or to name the fault
            jobs = _read_long(text, trial, delimiter)
            options.notes[:] = trial.notes
            return jobs
    check_count(text.count("\n") - text.count("\n\n"))
    return read_table(split_rows(text, delimiter), options, delimiter)


def find_delimiter(text: str, decimal: str | None) -> tuple[str, str]:
    """The text, without a line such as sep=; or Markdown's frame and bold, and its delimiter."""
    if hint := re.match(r'"?sep=([,;|\t])"?\n', text, re.IGNORECASE):
        return text[hint.end() - 1 :], hint[1]
    delimiter = _sniff(text[:30_000], decimal)
    if delimiter == "|" and re.search(r"(?m)^ *\|.*\| *$|^[ :]*-+[ :]*\|", text[:30_000]):
        if not re.search(r"(?m)^ *[^\s|].*\|", text[:30_000]):  # or it is an empty first cell
            text = re.sub(r"(?m)^ *\|", "", text)
        text = re.sub(r"\*\*([^*|\n]+)\*\*", r"\1", text)
    return text, delimiter


def _sniff(sample: str, decimal: str | None) -> str:
    """The delimiter that cuts the most lines into cells, with a number among them."""
    sample = re.sub(r"\[[^][\n]*]", "x", sample)  # as in the name test[a|1]
    lines = [line for line in sample.split("\n")[:200] if line.strip()]
    if not lines or _is_one_column([narrow(line).strip() for line in lines], decimal):
        return ONE_COLUMN

    @cache
    def score(delimiter: str) -> tuple[bool, int]:
        try:
            rows = [cells for _, cells in split_rows("\n".join(lines), delimiter, strict=False)]
        except ValueError:
            return False, 0
        several = [row for row in rows if len(row) > 1]
        good = [row for row in several if any(looks_like_time(cell.strip()) for cell in row)]
        width = Counter(map(len, good)).most_common(1)[0][0] if good else 0
        cuts = bool(good) or 2 * len(several) >= len(rows)
        return cuts, sum(len(row) == width for row in rows) + len(good)

    delimiters = [delimiter for delimiter in "\t;|,，；" if delimiter in sample]
    best = max(delimiters or "\t", key=score)
    if best == "," and _has_decimal_commas(lines, decimal):
        best = max([other for other in delimiters if other != ","] or "\t", key=score)
    if not score(best)[0]:
        best = " " if score(" ")[1] else ONE_COLUMN
    is_rare = not score(best)[1] or 2 * sum(best in line for line in lines) < len(lines)
    if is_rare and all(re.match(r" *[\d.]+ +[^\s,;|]", line) for line in lines[1:]):
        best = max([best, " "], key=score)  # as in "120 Lee, Ann.doc"
    # Spaces also stand inside names, so they yield to a colon.
    if re.search("[:=：]", sample) and 2 * sum(map(_is_name_and_time, lines)) > len(lines):
        best = _COLON if best == " " else max([best, _COLON], key=score)
    if best in (" ", _COLON) and _has_times_before_colons(lines):
        return _COLONS
    return best


def _has_decimal_commas(lines: list[str], decimal: str | None) -> bool:
    """Whether the commas stand inside numbers between spaces. Raises if they may as well not."""
    found = [_DECIMAL_COMMA.fullmatch(line.strip()) for line in lines if "," in line]
    parts = [match.groups() for match in found if match]
    names = [before + after for before, _, after in parts]
    if len(parts) < len(found) or not any(names):
        return False
    if decimal == "," or all(re.search(r"[ :=] $|^  |^[\d_./: -]+$", name) for name in names):
        return True  # as in "Welding   12,5" and "103-1240 12,5"
    is_numbered = counts_up([line.partition(",")[0] for line in lines])
    if all(re.fullmatch(r"\D*[^\d\s] \d+,[1-9]\d*", line.strip()) for line in lines):
        return False  # as in "Room 12,5", with a note on the number in the name
    has_other_commas = re.search(r"\D,\S|,[^\d ]", " ".join(names))
    if decimal or is_numbered or has_other_commas or 2 * len(set(names)) <= len(names):
        return False  # as in "Job 1,5" and "Job 2,7", whose names need their numbers
    either = Answer("decimal", "to , if it is a decimal mark, or else to .", ",.")
    raise Question(f"the comma after {parts[0][1]} could be inside a number or end it", either)


def _has_times_before_colons(lines: list[str]) -> bool:
    """True of "12m 5s: wash" and "170: wash: 3", but not of "17: wash 12" or of numbered lines."""
    if any(line.lstrip().startswith("1: ") for line in lines[:3]):
        return False
    rows = [
        line.strip().split(_COLONS) for line in lines if not re.match(r" *\d+: [^:]*\d[^:]*$", line)
    ]
    timed = [row for row in rows if any(is_number(cell) or amounts(cell) for cell in row[:-1])]
    return 2 * len(timed) > len(lines)


def _is_name_and_time(line: str) -> bool:
    """True of "wash:21.5", but not of "wash 1:21.5" or "wash 5 start=8"."""
    *names, time = _split_at_colon(line.strip())
    if not names or not looks_like_time(time) or (" " in time and not amounts(time)):
        return False
    has_a_number = re.search(r"(^|[\s,;|])[\d.]+[\s,;|]", names[0])
    has_a_clock = re.search(r"(^|[\s,;|])\d+:[0-5]\d(?!\d)", line)
    is_name = re.search(r"[^\W\d]", names[0]) or (": " in line and not looks_like_time(names[0]))
    return bool(is_name) and not has_a_number and not has_a_clock


def _is_one_column(lines: list[str], decimal: str | None) -> bool:
    """Whether the lines are single times, whose commas and spaces are no delimiters."""
    durations = [line for line in lines if amounts(line)]
    units = {re.sub(r"^[\d.]+ ", "", line) for line in durations}
    if len(durations) >= max(len(lines) - 1, 1) and (len(units) > 1 or not min(units).isalpha()):
        # With one unit throughout, "45 min" is the number 45. And "1,30m" may be job 1.
        return decimal == "," or not all("," in line for line in lines)
    single = [is_number(line.strip('"')) for line in lines]
    has_heading = 2 * sum(single) >= len(lines) and not single[0]
    return has_heading and "," not in lines[single.index(True) - 1]


def _split_at_colon(line: str) -> list[str]:
    match = _NAME_AND_TIME.fullmatch(line)
    return list(match.groups()) if match else [line]


def split_rows(
    text: str, delimiter: str, offset: int = 0, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    if delimiter in (" ", _COLON):
        lines = [line.strip() for line in text.split("\n")]
        rows = split_at_spaces(lines) if delimiter == " " else map(_split_at_colon, lines)
        yield from enumerate(rows, 1)
        return
    has_text_quotes = delimiter == "\t" and re.search(r'(?m)(^|\t)"[^"\t\n]*"[^"\t\n]*\w', text)
    if has_text_quotes or delimiter == _COLONS:
        yield from enumerate((line.split(delimiter) for line in text.split("\n")), offset + 1)
        return  # its quotes are part of the text
    if '"' in text:  # the csv module takes no spaces after a closing quote
        text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    number = 1
    try:
        for cells in reader:
            inner = (cell.partition("\n")[0] for cell in cells if "\n" in cell)
            if strict and any(re.search(rf"{re.escape(delimiter)} *[\d.,:]+$", x) for x in inner):
                raise csv.Error("a quoted cell runs on over rows that look like jobs")
            yield offset + number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {offset + number}: check its quotes ({error})") from None


def _read_long(text: str, options: Options, delimiter: str) -> Jobs:
    """Read the two ends with care and leave the middle to pandas. Raises unless that is plain."""
    if not (top := re.match(r"(?:.*\n){200}", text)):
        raise ValueError("few lines")
    start, end = top.end(), text.rfind("\n", 0, -2000) + 1
    head, middle = list(split_rows(text[:start], delimiter)), text[start:end].encode()
    trial = replace(options, total="keep", notes=[])
    first = read_table(head, trial, delimiter)
    if not trial.plain or not first.columns:
        raise ValueError("not plain numbers")
    cells = head[-1][1].copy()
    times, names = _read_plain(middle, delimiter, len(cells), first)
    running = times.cumsum(dtype=float)[:-1] if times.max() >= sum(first.times) else np.empty(0)
    if np.isclose(times[: len(running) + 1], np.r_[0, running] + sum(first.times), 1e-9, 0).any():
        raise ValueError("perhaps a subtotal")
    # One job stands in for the middle, so that a total at the bottom still adds up.
    cells[first.columns[0]] = stand_in = times.sum(dtype=float).item()
    tail = split_rows(text[end:], delimiter, 200 + len(times))
    if options.names is None and first.columns[1] is not None:
        options.names = first.columns[1] + 1
    ends = read_table([*head, (201, cells), *tail], options, delimiter)
    cut = len(first.times)
    if ends.columns != first.columns or ends.times[: cut + 1] != [*first.times, stand_in]:
        raise ValueError("the ends disagree")
    if names is not None:
        edges = np.array([name.encode() for name in ends.names])
        names = np.concatenate([edges[:cut], names, edges[cut + 1 :]])
    parts = ends.times[:cut], times, ends.times[cut + 1 :]
    return ends._replace(times=np.concatenate([part for part in parts if len(part)]), names=names)


def _read_plain(data: bytes, delimiter: str, width: int, first: Jobs) -> tuple[Any, Any]:
    """The times and the names, still as bytes, of rows that are all like those of `first`."""
    import pandas as pd

    assert first.columns
    column, named, mark = first.columns
    lines = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
    check_count(lines)
    room = min(200, 2 * max(len(name.encode()) for name in first.names or [""]) + 4)
    kinds = {c: f"S{room if c == named else 1}" for c in range(width) if c != column}
    options = {"sep": delimiter, "decimal": mark, "header": None, "na_filter": False}
    options |= exact_floats()
    with warnings.catch_warnings(action="ignore"):  # about mixed types, which are refused below
        frame = pd.read_csv(io.BytesIO(data), dtype=kinds, skipinitialspace=True, **options)
    times = frame[column].to_numpy() if frame.shape == (lines, width) else np.array(None)
    # Decimals are plain only if the first rows had some too, and so have settled the mark.
    plain = "if" if any(isinstance(time, float) for time in first.times) else "i"
    if times.dtype.kind not in plain or not 0 <= times.min() <= times.max() < 2**53:
        raise ValueError("not plain numbers")
    if named is None:
        return times, None
    names = np.ascontiguousarray(frame[named].to_numpy(), f"S{room}")
    letters = names.view(np.uint8).reshape(lines, room)
    if not letters[:, 0].all() or letters[:, -1].any():
        raise ValueError("a name is empty, or may have been cut short")
    return times, names
