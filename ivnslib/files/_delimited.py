"""CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ivnslib._checks import MAX_JOBS
from ivnslib.files._cells import Options, looks_like_time
from ivnslib.files._table import Irregular, Jobs, Middle, read_table

_EDGE = 30_000  # characters at each end of a long file that are read row by row
_ONE_COLUMN = "\0"


def read_delimited(text: str, options: Options, delimiter: str | None = None) -> Jobs:
    if hint := re.match(r'"?sep=([,;|\t])"?\n', text, re.IGNORECASE):
        text, delimiter = text[hint.end() - 1 :], hint[1]
    delimiter = delimiter or _sniff(text[:_EDGE], options)
    if text.count("\n") > MAX_JOBS + 100 and len(re.findall(r"\S\n", text)) > MAX_JOBS + 100:
        raise ValueError(f"there are more jobs than the limit of {MAX_JOBS:,}")
    if len(text) > 4 * _EDGE and delimiter != " ":
        trial = replace(options, notes=list(options.notes))
        try:
            jobs = _read_long(text, trial, delimiter)
            options.notes[:] = trial.notes
            return jobs
        except Irregular:
            pass
    return read_table(_rows(text, delimiter), options, delimiter)


def _sniff(sample: str, options: Options) -> str:
    """The delimiter that cuts the most lines into cells, with a number among them."""
    lines = [line for line in sample.split("\n")[:200] if line.strip()]
    if not lines:
        return _ONE_COLUMN
    whole = [bool(re.fullmatch(r"""\s*"?[-+]?\d[\d.,:' \u00a0\u202f]*"?\s*""", x)) for x in lines]
    headings = lines[: whole.index(True)] if True in whole else lines
    if 2 * sum(whole) >= len(lines) and headings and "," not in headings[-1]:
        spaced = all(len(line.split()) > 1 for line in lines[len(headings) - 1 :])
        if not spaced or all(
            re.fullmatch(r"\s*\d{1,3}( \d{3})+\S*\s*", x) for x in lines[len(headings) :]
        ):
            return _ONE_COLUMN  # a heading over numbers, whose commas are not delimiters

    def score(delimiter: str) -> tuple[bool, int]:
        try:
            rows = [cells for _, cells in _rows("\n".join(lines), delimiter, strict=False)]
        except ValueError:
            return False, 0
        good = [
            row for row in rows if len(row) > 1 and any(looks_like_time(c.strip()) for c in row)
        ]
        width = Counter(map(len, good)).most_common(1)[0][0] if good else 0
        enough = 2 * sum(len(row) > 1 for row in rows) >= len(rows) or len(good) > 1
        return enough or bool(good), sum(len(row) == width for row in rows) + len(good)

    best = max("\t;|,", key=score)
    if score(best)[0]:
        return best
    return " " if score(" ")[1] else _ONE_COLUMN


def _rows(
    text: str, delimiter: str, offset: int = 0, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    if delimiter == " ":  # columns lined up by hand, where a name may have single spaces in it
        for number, line in enumerate(text.split("\n"), 1):
            wide = re.split(r"\s{2,}", line.strip())
            yield (
                number,
                wide
                if len(wide) > 1
                else re.split(r"\s+(?=[-+\d])|(?<=\d)\s+|\s+(?=\S+$)", wide[0]),
            )
        return
    if '"' in text:  # the csv module takes no spaces after a closing quote
        text = re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', text, flags=re.MULTILINE)
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=strict
    )
    number = 1
    try:
        for cells in reader:
            inner = (line for cell in cells if "\n" in cell for line in cell.split("\n")[:-1])
            if strict and any(re.search(rf"{re.escape(delimiter)} *[\d.,:]+$", x) for x in inner):
                raise csv.Error("a quoted cell runs on over rows that look like jobs")
            yield offset + number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {offset + number}: check its quotes ({error})") from None


def _read_long(text: str, options: Options, delimiter: str) -> Jobs:
    """Read the two ends with care, and leave a middle of plain rows to pandas."""
    start, end = text.find("\n", _EDGE) + 1, text.rfind("\n", 0, -_EDGE) + 1
    head, body, tail = text[:start], text[start:end], text[end:]
    above, count = head.count("\n"), body.count("\n")
    if min(above, count) < 100:
        raise Irregular
    try:
        rows = [*_rows(head, delimiter), *_rows(tail, delimiter, above + count)]
        bulk = partial(_read_bulk, body, count, delimiter)
        jobs = read_table(rows, options, delimiter, Middle(above, bulk))
    except ValueError:
        raise Irregular from None  # the middle may settle it, or hold an earlier fault
    return jobs


def _read_bulk(
    body: str, count: int, delimiter: str, column: int, named: int | None, width: int, mark: str
) -> Jobs:
    import pandas as pd

    frame = pd.read_csv(
        io.BytesIO(body.encode()),
        sep="\1" if delimiter == _ONE_COLUMN else delimiter,
        header=None,
        dtype={
            other: object if other == named else "S1" for other in range(width) if other != column
        },
        decimal=mark,
        na_filter=False,
        skipinitialspace=True,
        low_memory=False,
    )
    if frame.shape != (count, width):
        raise Irregular
    times = frame[column].to_numpy()
    if times.dtype.kind not in "if" or not np.all((times >= 0) & (times < 2**53)):
        raise Irregular
    names = None if named is None else list(map(str.strip, frame[named].to_numpy().tolist()))
    if names and not all(names):
        raise Irregular
    return Jobs(times, names)
