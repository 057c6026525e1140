"""CSV and its relatives."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ivnslib.files._cells import Options, looks_like_time
from ivnslib.files._table import Jobs, check_count, read_table

ONE_COLUMN = "\1"  # as a delimiter: none


def read_delimited(text: str, options: Options, delimiter: str | None = None) -> Jobs:
    if hint := re.match(r'"?sep=([,;|\t])"?\n', text, re.IGNORECASE):
        text, delimiter = text[hint.end() - 1 :], hint[1]
    delimiter = delimiter or _sniff(text[:30_000], options.decimal)
    if len(text) > 100_000 and delimiter != " ":
        trial = replace(options, notes=list(options.notes))
        with suppress(ValueError):  # then row by row, to settle the doubt or to name the fault
            jobs = _read_long(text, trial, delimiter)
            options.notes[:] = trial.notes
            return jobs
    check_count(text.count("\n") - text.count("\n\n"))
    return read_table(_rows(text, delimiter), options, delimiter)


def _sniff(sample: str, decimal: str | None) -> str:
    """The delimiter that cuts the most lines into cells, with a number among them."""
    sample = re.sub(r"\[[^][\n]*]", "x", sample)  # as in the name test[a|1]
    lines = [line for line in sample.split("\n")[:200] if line.strip()]
    if not lines:
        return ONE_COLUMN
    whole = [bool(re.fullmatch(r"""\s*"?[-+]?\d[\d.,:' \u00a0\u202f]*"?\s*""", x)) for x in lines]
    headings = lines[: whole.index(True)] if True in whole else lines
    if 2 * sum(whole) >= len(lines) and headings and "," not in headings[-1]:
        spaced = all(len(line.split()) > 1 for line in lines[len(headings) - 1 :])
        if not spaced or all(
            re.fullmatch(r"\s*\d{1,3}( \d{3})+\S*\s*", x) for x in lines[len(headings) :]
        ):
            return ONE_COLUMN  # a heading over numbers, whose commas are not delimiters

    def score(delimiter: str) -> tuple[bool, int]:
        try:
            rows = [cells for _, cells in _rows("\n".join(lines), delimiter, strict=False)]
        except ValueError:
            return False, 0
        good = [
            row for row in rows if len(row) > 1 and any(looks_like_time(c.strip()) for c in row)
        ]
        width = Counter(map(len, good)).most_common(1)[0][0] if good else 0
        cuts = bool(good) or 2 * sum(len(row) > 1 for row in rows) >= len(rows)
        return cuts, sum(len(row) == width for row in rows) + len(good)

    # In "Welding   12,5", the comma is a decimal mark.
    gap = " " if decimal == "," else "  "
    numbers = [re.search(rf"{gap}\d[\d.]*,\d+\s*$", line) for line in lines if "," in line]
    best = max("\t;|" if numbers and all(numbers) else "\t;|,", key=score)
    if score(best)[0]:
        return best
    return " " if score(" ")[1] else ONE_COLUMN


def _rows(
    text: str, delimiter: str, offset: int = 0, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":  # columns lined up by hand, where a name may have single spaces in it
        for number, line in enumerate(text.split("\n"), 1):
            wide = re.split(r"\s{2,}", line.strip())
            narrow = r"\s+(?=[-+\d])|(?<=\d)\s+|\s+(?=\S+$)"  # around numbers, or the last word
            yield number, wide if len(wide) > 1 else re.split(narrow, wide[0])
        return
    if delimiter == "\t" and re.search(r'(?m)(^|\t)"[^"\t\n]*"[^"\t\n]*\w', text):
        yield from enumerate((line.split("\t") for line in text.split("\n")), offset + 1)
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
    head, middle = list(_rows(text[:start], delimiter)), text[start:end].encode()
    trial = replace(options, total="keep", notes=[])
    first = read_table(head, trial, delimiter)
    assert first.columns
    if not trial.plain:
        raise ValueError("not plain numbers")
    cells = head[-1][1].copy()
    times, names = _read_plain(middle, delimiter, len(cells), first)
    running = times.cumsum(dtype=float)[:-1] if times.max() >= sum(first.times) else np.empty(0)
    if np.isclose(times[: len(running) + 1], np.r_[0, running] + sum(first.times), 1e-9, 0).any():
        raise ValueError("perhaps a subtotal")
    # One job stands in for the middle, so that a total at the bottom still adds up.
    cells[first.columns[0]] = stand_in = times.sum(dtype=float).item()
    tail = _rows(text[end:], delimiter, 200 + len(times))
    ends = read_table([*head, (201, cells), *tail], options, delimiter)
    cut = len(first.times)
    if ends.columns != first.columns or ends.times[: cut + 1] != [*first.times, stand_in]:
        raise ValueError("the ends disagree")
    if names is not None:
        edges = np.array([name.encode() for name in ends.names])
        names = np.concatenate([edges[:cut], names, edges[cut + 1 :]])
    parts = ends.times[:cut], times, ends.times[cut + 1 :]
    return Jobs(np.concatenate([part for part in parts if len(part)]), names)


def _read_plain(data: bytes, delimiter: str, width: int, first: Jobs) -> tuple[Any, Any]:
    """The times and the names, still as bytes, of rows that are all like those of `first`."""
    import pandas as pd

    assert first.columns
    column, named, mark = first.columns
    lines = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
    check_count(lines)
    room = min(200, 2 * max(len(name.encode()) for name in first.names or [""]) + 4)
    kinds = {c: f"S{room if c == named else 1}" for c in range(width) if c != column}
    with warnings.catch_warnings(action="ignore"):  # about mixed types, which are refused below
        options = {"sep": delimiter, "decimal": mark, "header": None, "na_filter": False}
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
