"""From cells to times: decimal marks, thousands separators, full-width digits and durations."""

import datetime as dt
import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ivnslib.files._jobs import Options
from ivnslib.files._questions import Answer, Question
from ivnslib.files._words import TIME, says_only

_START = re.compile(r"[-+−~<>]? ?[.,]?\d")
_DATE = re.compile(r"\d{1,4}([-/])\d{1,2}\1\d{1,4}|\d{1,2}\.\d{1,2}\.\d{2,4}\b")
_FIGURE = re.compile(r"\d(?:(?:[^\w\s:]|[\d_])*\d)?")  # digits, and the signs between them
_EXPONENT = re.compile(r"[eE](?=[-+]?\d)")
_EITHER = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 and 1,234 can each be read two ways
_GROUPS = str.maketrans("", "", " '’\u00a0\u2009\u202f")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[.,]?\d)(\d{{0,300}}"
        rf"|[1-9]\d{{0,2}}([{other} '’\u00a0\u2009\u202f]\d{{3}}){{1,9}}"
        rf"|[1-9]\d?(,\d\d)+,\d{{3}})([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_FULL_WIDTH = {0x3000: " "} | {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}
MISSING = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "none", "null", "tbd", "unknown"}

_SPELLINGS = {
    "604800": "w wk wks week weeks",
    "86400": "d day days tag tage",
    "3600": "h hr hrs hour hours std stunde stunden heure heures hora horas ч 時間 小时",
    "60": "m mn min mins minute minutes minuten minuto minutos мин 分 分钟",
    "1": "s sec secs second seconds sek sekunde sekunden сек 秒",
    "1e-3": "ms msec millisecond milliseconds",
    "1e-6": "us µs μs microsecond microseconds",
    "1e-9": "ns nanosecond nanoseconds",
}
#: The seconds in each unit.
UNITS = {name: Fraction(size) for size, names in _SPELLINGS.items() for name in names.split()}

#: A number and a word.
AMOUNT = r"(\.?\d[\d.,]{0,30}(?:[eE][-+]\d\d)?) ?([^\W\d_]{1,12})\.?"
_AMOUNTS = re.compile(rf"{AMOUNT}(?:,? ?(?:and )?{AMOUNT}){{0,5}}")
_NO_LAST_UNIT = re.compile(r"\d ?([^\W\d_]+)(?: [0-5]\d|[0-5]?\d)(?:\.\d+|,\d\d?)?$")  # 1h30, 11m04
_NEXT_UNIT: dict[Fraction | int, str] = {86400: "h", 3600: "m", 60: "s"}
_ISO = re.compile(r"P(?:N[WD]){0,2}(?:T(?:N[HMS]){1,3})?".replace("N", r"\d+(?:[.,]\d+)?"))
_CLOCK = re.compile(
    r"(?:(\d{1,9})(?: days?,? |-))?(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(?:[.,](\d{1,9}))?"
)


def narrow(cell: Any) -> Any:
    """Text with its full-width digits, letters and signs as the ordinary ones."""
    return cell.translate(_FULL_WIDTH) if isinstance(cell, str) and not cell.isascii() else cell


def looks_like_time(cell: Any) -> bool:
    """Generous to "~12", which should be chosen and then refused by name, but not to 103-1240."""
    if isinstance(cell, str):
        if cell.replace(".", "", 1).isdecimal():  # by far the most common
            return True
        text = narrow(cell)
        if _START.match(text):
            rest = _EXPONENT.sub(" ", text)
            if says_only(rest, TIME) and all(map(is_number, _FIGURE.findall(rest))):
                return True
        return bool(amounts(text) or _CLOCK.fullmatch(text))
    return isinstance(cell, int | float | dt.time | dt.timedelta) and not isinstance(cell, bool)


def is_number(text: str) -> bool:
    """Whether a text is one number, with either decimal mark, or one time on a clock."""
    return any(form.fullmatch(text) for form in (*_NUMBER.values(), _CLOCK))


def counts_up(cells: Sequence[Any]) -> bool:
    """Whether the cells are row numbers, one apart (it may be the word Total)."""
    texts = list(map(str, cells[:1000]))
    numbers = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    return len(numbers) >= max(3, len(texts) - 1) and all(b == a + 1 for a, b in pairwise(numbers))


def is_date(cell: Any) -> bool:
    return bool(_DATE.match(cell)) if isinstance(cell, str) else isinstance(cell, dt.date)


def parse_times(
    cells: Sequence[Any], where: Callable[[int], str], options: Options, delimiter: str = ""
) -> tuple[list[Any], str]:
    """The cells as numbers, with durations in seconds, and the decimal mark that was used."""
    cells = list(map(narrow, cells))
    mark = options.decimal or _decimal_mark(cells, where, delimiter, options)
    times, durations = [], []
    for place, cell in enumerate(cells):
        try:
            duration = _seconds(cell, mark, options)
            times.append(_number(cell if duration is None else duration, mark))
        except ValueError as error:
            error.args = (f"{where(place)}: {error}",)  # it may be a question
            raise
        durations.append(duration is not None)
    if any(durations):
        for place, is_duration in enumerate(durations):
            if not is_duration and times[place]:
                raise ValueError(f"{where(place)}: {cells[place]!r} has no unit, among durations")
        options.plain = False
        options.notes.append("The times are durations, and are given in seconds.")
        if any(size >= 86400 for cell in cells[:1000] for _, size in amounts(str(cell))):
            options.notes.append("Took a day as 24 hours, and a week as 7 days.")
    return times, mark


def parse_counts(
    cells: Sequence[Any], where: Callable[[int], str], options: Options, delimiter: str = ""
) -> list[int]:
    """The cells as whole numbers."""
    cells = list(map(narrow, cells))
    mark = options.decimal or _decimal_mark(cells, where, delimiter, options)
    counts = []
    for place, cell in enumerate(cells):
        try:
            count = _number(cell, mark)
        except ValueError:
            count = math.nan
        if count % 1 != 0:
            raise ValueError(f"{where(place)}: a quantity must be a whole number, not {cell!r}")
        counts.append(int(count))
    return counts


def unit_fault(cell: Any) -> str | None:
    """What is wrong with a cell that starts with a size, a weight or the like."""
    match = re.match(rf"{AMOUNT}(?= |$)", str(cell))
    if not match or amounts(match[0]):
        return None
    return (
        f"{match[0]!r} has the unit {match[2]}, but only units of time such as h, min and s are "
        "read; give plain numbers, all in one unit"
    )


def _decimal_mark(
    cells: Sequence[Any], where: Callable[[int], str], delimiter: str, options: Options
) -> str:
    """The mark that some cell settles for the whole column, or else that the file's style does."""
    doubtful = {}
    for place, cell in enumerate(cells):
        if not isinstance(cell, str) or not ("." in cell or "," in cell):
            continue
        with_units = [] if cell.replace(".", "").isdigit() else amounts(cell)
        text = with_units[-1][0] if with_units else cell
        if _EITHER.fullmatch(text):
            doubtful[place] = text
        elif not text.isdigit() and _NUMBER["."].fullmatch(text):
            return "."
        elif not text.isdigit() and _NUMBER[","].fullmatch(text):
            options.notes.append("Took the comma as the decimal mark.")
            return ","
    if not doubtful:
        return "."
    place, first = next(iter(doubtful.items()))
    marks, flag = {text[-4] for text in doubtful.values()}, options.flag("decimal")
    whole = [cell for cell in cells if isinstance(cell, str) and cell.isdigit()]
    padded = whole and any(text.endswith("0") for text in doubtful.values())  # 1.200 beside 95
    like_thousands = padded or any(len(cell) > 2 for cell in whole)
    if delimiter == "," or (marks == {"."} and delimiter != ";" and not like_thousands):
        taken, options.plain = _number(first, "."), False
        options.notes.append(f"Took {first} as {taken}; if that is wrong, set {flag}.")
        return "."
    doubt = f"{where(place)}: {first} could be {_number(first, '.')} or {_number(first, ',')}"
    raise Question(doubt, Answer("decimal", "to the decimal mark, . or ,", ".,"))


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
            fault = f"{cell[:60]!r} is neither a number nor a duration like 1:30:00 or 1h 30m"
            raise ValueError(unit_fault(cell) or fault)
        text = text.translate(_GROUPS).replace("," if mark == "." else ".", "").replace(",", ".")
        value = int(text) if text.lstrip("+-").isdigit() else float(text)
    elif isinstance(cell, bool) or not isinstance(cell, int | float):
        what = "a list or object" if isinstance(cell, list | tuple) else cell
        raise ValueError(f"{what} is not a number")
    if value < 0:
        raise ValueError(f"the time is negative ({cell})")
    if not value < math.inf:
        raise ValueError("the time is infinite" if value > 0 else "the time is missing")
    if value >= 2**62:
        raise ValueError("the time is past the limit of 2^62 for all times together")
    return value


def amounts(text: str) -> list[tuple[str, Fraction]]:
    """The numbers of a duration with units, each with the seconds in its unit. Else nothing.

    >>> amounts("1h 30.5m") == amounts("PT1H30.5M") == [("1", 3600), ("30.5", 60)]
    True
    """
    if _ISO.fullmatch(text):
        text = text[1:].replace("T", "").lower()
    if (short := _NO_LAST_UNIT.search(text)) and short[1] != "M":
        text += _NEXT_UNIT.get(UNITS.get(short[1].lower(), 0), "")
    if not _AMOUNTS.fullmatch(text):
        return []
    found = re.findall(AMOUNT, text)
    units = [unit for _, unit in found]
    if units == ["M"] or not all(unit.lower() in UNITS for unit in units):  # 3.0M is a size
        return []
    sizes = [UNITS[unit.lower()] for unit in units]
    in_order = all(larger > smaller for larger, smaller in pairwise(sizes))
    if not in_order or not all(number.isdecimal() for number, _ in found[:-1]):
        return []  # several durations, as in 5m 2h or 1.5h 45m
    return [(number, size) for (number, _), size in zip(found, sizes, strict=True)]


def _seconds(cell: Any, mark: str, options: Options) -> int | float | None:
    """The seconds, if the cell is a duration: 1:30:00, 1h 30m, PT1H30M, or a time cell."""
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        exact = Fraction(cell // dt.timedelta(microseconds=1), 10**6)
    elif not isinstance(cell, str) or cell.replace(".", "").replace(",", "").isdigit():
        return None
    elif on_clock := _CLOCK.fullmatch(cell):
        exact = _clock_seconds(on_clock, options)
    elif parts := amounts(cell):
        exact = sum((Fraction(str(_number(text, mark))) * size for text, size in parts), Fraction())
    else:
        return None
    return int(exact) if exact.denominator == 1 else float(exact)


def _clock_seconds(match: re.Match[str], options: Options) -> Fraction:
    days, first, second, third, decimals = match.groups()
    if third is None and not (decimals or days or options.clock):
        either = Answer("clock", "to h:mm or m:ss", ["h:mm", "m:ss"])
        raise Question(f"{match[0]} could be hours or minutes", either)
    whole = int(first) * 60 + int(second)
    starts_with_hours = third or days or (options.clock == "h:mm" and not decimals)
    if starts_with_hours:
        whole = whole * 60 + int(third or 0) + int(days or 0) * 86400
    return Fraction(f"{whole}.{decimals or 0}")
