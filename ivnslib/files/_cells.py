"""From a column of cells to times: decimal marks, thousands separators and durations."""

import datetime as dt
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ivnslib.files._words import only_units

_START = re.compile(r"[-+−~<>]? ?[.,]?\d")
_DATE = re.compile(r"\d{1,4}([-/])\d{1,2}\1\d{1,4}|\d{1,2}\.\d{1,2}\.\d{2,4}\b")
_EXPONENT = re.compile(r"[eE](?=[-+]?\d)")
_CLOCK = re.compile(
    r"(?:(\d{1,9})(?: days?,? |-))?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d{1,9}))?"
)
_EITHER = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 and 1,234 can each be read two ways
_GROUPS = str.maketrans("", "", " '’\u00a0\u2009\u202f")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=.?\d)(\d{{0,300}}|[1-9]\d{{0,2}}([{other} '’\u00a0\u2009\u202f]\d{{3}}){{1,9}}"
        rf"|[1-9]\d?(,\d\d)+,\d{{3}})([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "none", "null", "tbd", "unknown"}


@dataclass
class Options:
    """What the caller said about a file, and the notes that the readers leave for the caller."""

    column: str | int | None = None
    layout: str | None = None
    header: int | None = None
    decimal: str | None = None
    clock: str | None = None
    total: str | None = None
    notes: list[str] = field(default_factory=list)
    plain: bool = True  # until a reader meets durations, or has to guess the decimal mark


def looks_like_time(cell: Any) -> bool:
    """Generous on purpose: a column of "12 min" should be chosen, and then refused by name."""
    if isinstance(cell, str):
        return (
            bool(_START.match(cell)) and not is_date(cell) and only_units(_EXPONENT.sub("", cell))
        )
    if isinstance(cell, dt.datetime):
        return cell.year <= 1900  # how a spreadsheet holds a time of 24 hours or more
    return isinstance(cell, int | float | dt.time | dt.timedelta) and not isinstance(cell, bool)


def is_date(cell: Any) -> bool:
    return bool(_DATE.match(cell)) if isinstance(cell, str) else isinstance(cell, dt.date)


def parse_times(
    cells: Sequence[Any], where: Callable[[int], str], options: Options, delimiter: str = ""
) -> tuple[list[Any], str]:
    """The cells as numbers, with durations in seconds, and the decimal mark that was used."""
    mark = options.decimal or _decimal_mark(cells, where, delimiter, options)
    times, durations = [], []
    for place, cell in enumerate(cells):
        try:
            seconds = _duration(cell, options.clock)
            times.append(_number(cell, mark) if seconds is None else seconds)
        except ValueError as error:
            raise ValueError(f"{where(place)}: {error}") from None
        durations.append(seconds is not None)
    if any(durations):
        for place, is_duration in enumerate(durations):
            if not is_duration and times[place]:
                raise ValueError(f"{where(place)}: {cells[place]!r} has no unit, among durations")
        options.plain = False
        options.notes.append("The times are durations, and are given in seconds.")
    return times, mark


def _decimal_mark(
    cells: Sequence[Any], where: Callable[[int], str], delimiter: str, options: Options
) -> str:
    """The mark that some cell settles for the whole column, or else that the file's style does."""
    doubtful = []
    for place, cell in enumerate(cells):
        if isinstance(cell, str) and ("." in cell or "," in cell):
            if _EITHER.fullmatch(cell):
                doubtful.append(place)
            elif mark := next((mark for mark in ".," if _NUMBER[mark].fullmatch(cell)), None):
                if mark == ",":
                    options.notes.append("Took the comma as the decimal mark.")
                return mark
    if not doubtful:
        return "."
    first, marks = cells[doubtful[0]], {cells[place][-4] for place in doubtful}
    whole = [cell for cell in cells if isinstance(cell, str) and cell.isdigit()]
    padded = whole and any(cells[place].endswith("0") for place in doubtful)  # 1.200 beside 95
    like_thousands = padded or any(len(cell) > 2 for cell in whole)
    if delimiter == "," or (marks == {"."} and delimiter != ";" and not like_thousands):
        taken, options.plain = _number(first, "."), False
        options.notes.append(f"Took {first} as {taken}; if that is wrong, set --decimal.")
        return "."
    raise ValueError(
        f"{where(doubtful[0])}: {first} could be {_number(first, '.')} or {_number(first, ',')}; "
        "set --decimal to the decimal mark, . or ,"
    )


def _number(cell: Any, mark: str) -> int | float:
    value = cell
    if cell is None or (isinstance(cell, str) and cell.lower() in MISSING):
        raise ValueError("the time is missing")
    if isinstance(cell, str):
        text = cell.replace("−", "-")
        if text.lower().lstrip("+-") in ("inf", "infinity"):
            raise ValueError("the time is infinite")
        if text.startswith("="):
            raise ValueError(f"the formula {cell} has no stored value; save it from a spreadsheet")
        if not _NUMBER[mark].fullmatch(text):
            raise ValueError(f"{cell[:60]!r} is neither a number nor a duration like 1:30:00")
        text = text.translate(_GROUPS).replace("," if mark == "." else ".", "").replace(",", ".")
        value = int(text) if text.lstrip("+-").isdigit() else float(text)
    elif isinstance(cell, bool) or not isinstance(cell, int | float):
        raise ValueError(
            f"{'a list or object' if isinstance(cell, list | tuple) else cell} is not a number"
        )
    if value < 0:
        raise ValueError(f"the time is negative ({cell})")
    if not value < math.inf:
        raise ValueError("the time is infinite" if value > 0 else "the time is missing")
    if value >= 2**62:
        raise ValueError("the time is past the limit of 2^62 for all times together")
    return value


def _duration(cell: Any, clock: str | None) -> int | float | None:
    """Seconds, if the cell is a duration."""
    if isinstance(cell, str):
        if ":" not in cell or not (match := _CLOCK.fullmatch(cell)):
            return None
        days, first, second, third, fraction = match.groups()
        if third is None and not (fraction or days or clock):
            raise ValueError(f"{cell} could be hours or minutes; set --clock to h:mm or m:ss")
        whole = int(first) * 60 + int(second)
        if third or days or (clock == "h:mm" and not fraction):
            whole = whole * 60 + int(third or 0) + int(days or 0) * 86400
        return float(f"{whole}.{fraction}") if int(fraction or 0) else whole
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    elif isinstance(cell, dt.datetime) and cell.year <= 1900:
        cell -= dt.datetime(1899, 12, 31 if cell < dt.datetime(1900, 3, 1) else 30)
    if not isinstance(cell, dt.timedelta):
        return None
    seconds = _number(cell.total_seconds(), ".")
    return seconds if cell.microseconds else int(seconds)
