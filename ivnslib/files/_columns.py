"""The shape of a table: which row is its header, and which columns hold the times and names."""

import re
from collections import Counter
from itertools import pairwise, takewhile
from typing import Any, NamedTuple

from ivnslib.files._cells import MISSING, Options, looks_like_time


def _vocabulary(words: str) -> set[str]:
    return set(words.split())


_TIME_WORDS = _vocabulary(
    "time times duration durations dur runtime runtimes elapsed length effort estimate minute "
    "minutes min mins hour hours hr hrs h second seconds sec secs s ms days p pj processing dauer "
    "zeit minuten stunden sekunden durée duree temps heures duración duracion duração tiempo tempo "
    "minutos horas durata minuti tijd duur tid czas время длительность минуты 時間 时间 分钟"
)
_ID_WORDS = _vocabulary("id no nr num number index idx key code ticket row line serial # №")
_NAME_WORDS = _vocabulary("name job jobs task tasks test tests item title label order file")
_MOMENT_WORDS = _vocabulary("start end finish due date deadline timestamp created release zone")


class Row(NamedTuple):
    number: int  # from 1, as an editor shows it
    cells: list[Any]

    def get(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]

    def __str__(self) -> str:
        return f"row {self.number} ({', '.join(map(str, self.filled()))[:50]})"


def find_header(rows: list[Row], options: Options) -> tuple[Row | None, int]:
    """The header, if there is one, and the place in `rows` of the first job."""
    if options.header == 0:
        return None, 0
    top = rows[:100]
    width = Counter(len(row.filled()) for row in rows[-100:]).most_common(1)[0][0]
    wordy = [not any(map(looks_like_time, row.cells)) for row in top]
    if options.header:
        found = [i for i, row in enumerate(rows) if row.number == options.header]
        if not found:
            raise ValueError(f"--header names row {options.header}, which is empty")
        return rows[found[0]], found[0] + 1
    if isinstance(options.column, str) and not options.column.strip().isdecimal():
        found = [i for i, row in enumerate(top) if _fold(options.column) in map(_fold, row.cells)]
        if found:
            place = max(found, key=lambda i: min(len(top[i].filled()), width))
            return _with_titles(top, place, options)
    # A row of words that speaks of time; a title may do so too, but has no times under it.
    found = [
        i
        for i, row in enumerate(top)
        if wordy[i]
        and len(row.filled()) >= min(2, width)
        and any(map(speaks_of_time, row.cells))
        and not any(_fold(cell) in MISSING for cell in row.filled())
    ]
    if found and ((found[0] < 10 and width > 1) or all(wordy[: found[0]])):
        place = found[0]
        for later in found[1:]:
            timely = [c for c, cell in enumerate(top[place].cells) if speaks_of_time(cell)]
            if not any(looks_like_time(row.get(c)) for row in top[place:later] for c in timely):
                place = later
        return _with_titles(top, place, options)
    # Otherwise, the fullest of the rows of words at the top; after an empty row, the later one.
    leading = list(takewhile(wordy.__getitem__, range(len(top))))
    place = 0
    for i in leading[1:]:
        after_gap = top[i].number > top[i - 1].number + 1
        if len(top[i].filled()) + after_gap > len(top[place].filled()):
            place = i
    odd = any(_fold(cell) in {*MISSING, "inf", "infinity"} for cell in top[place].filled())
    if leading and not odd and len(top[place].filled()) >= min(2, width):
        return _with_titles(top, place, options)
    if leading and not odd and width > 1 and len(leading) < len(top):
        last, first = top[len(leading) - 1], top[len(leading)]
        if first.number > last.number + 1 or len(last.cells) == 1:
            options.notes += [f"Skipped {top[i]} as a title." for i in leading]
            return None, len(leading)
    return None, 0


def _with_titles(rows: list[Row], place: int, options: Options) -> tuple[Row, int]:
    header = rows[place]
    if place and rows[place - 1].number + 1 == header.number:
        above = rows[place - 1]
        if len(above.filled()) >= len(header.filled()) and any(map(looks_like_time, above.cells)):
            raise ValueError(f"{above} could be a job or a title; set --header to a row, or to 0")
    options.notes += [f"Skipped {row} as a title." for row in rows[:place]]
    return header, place + 1


def time_column(header: Row | None, body: list[Row], wanted: str | int | None) -> int:
    width = max(len(row.cells) for row in [*body, header or body[0]])
    titles = [str(header.get(column)) if header else "" for column in range(width)]

    def listed(columns: Any) -> str:
        return ", ".join(repr(titles[c]) if titles[c] else str(c + 1) for c in list(columns)[:20])

    if wanted is not None:
        found = [c for c in range(width) if isinstance(wanted, str) and titles[c] == wanted]
        found = found or [c for c in range(width) if _fold(titles[c]) == _fold(wanted) != ""]
        if len(found) > 1:
            raise ValueError(
                f"{len(found)} columns are called {wanted!r}; set --column to a number"
            )
        if str(wanted).isdecimal() and (isinstance(wanted, int) or not found):
            found = [int(wanted) - 1] if 1 <= int(wanted) <= width else []
        if not found:
            raise ValueError(
                f"there is no column {wanted!r}; the columns are {listed(range(width))}"
            )
        return found[0]
    used = [c for c in range(width) if titles[c] or any(row.get(c) != "" for row in body[:1000])]
    numeric = [c for c in used if _is_numeric(body, c)]
    plausible = [c for c in used if not _words(titles[c]) & (_ID_WORDS | _MOMENT_WORDS)]
    timely = [c for c in plausible if speaks_of_time(titles[c])]
    found = [c for c in timely if c in numeric] or timely or [c for c in plausible if c in numeric]
    if not timely and len(found) > 1 and found[0] == used[0]:
        is_name = _words(titles[found[0]]) & _NAME_WORDS
        found = found[1:] if is_name or counts_up([row.get(found[0]) for row in body]) else found
    elif not timely and len(found) == 1 < len(used) and _words(titles[found[0]]) & _NAME_WORDS:
        found = []
    if not found and len(used) == 1 and plausible:
        return used[0]
    if not found and not header and len(used) == 2 and not numeric:
        return used[1]  # parsing it will name the bad cell
    if len(found) == 1:
        return found[0]
    cause = "several columns could hold the times" if found else "no column looks like times"
    raise ValueError(f"{cause}; set --column to one of {listed(found or used)}")


def name_column(header: Row | None, body: list[Row], times: int) -> int | None:
    def rank(column: int) -> tuple[bool, ...]:
        words = _words(header.get(column)) if header else set()
        known, text = bool(words & (_NAME_WORDS | _ID_WORDS)), not _is_numeric(body, column)
        cells = [str(row.get(column)) for row in body[:1000]]
        apart = text and len(set(cells)) == len(cells)
        return "name" in words, known and text, apart, known, text, column == 0 and not header

    others = range(max(len(row.cells) for row in body[:1000]))
    used = [c for c in others if c != times and any(row.get(c) != "" for row in body[:1000])]
    return max((c for c in used if any(rank(c))), key=rank, default=None)


def speaks_of_time(cell: Any) -> bool:
    return bool(_words(cell) & _TIME_WORDS)


def counts_up(cells: list[Any]) -> bool:
    """Whether the cells are row numbers, a last one apart (it may be the word Total)."""
    numbers = [int(cell) for cell in cells[:1000] if str(cell).isdecimal() and len(str(cell)) < 20]
    enough = len(numbers) >= max(3, min(len(cells), 1000) - 1)
    return enough and all(b == a + 1 for a, b in pairwise(numbers))


def _is_numeric(body: list[Row], column: int) -> bool:
    cells = [row.get(column) for row in body[:1000] if _fold(row.get(column)) not in MISSING]
    return 2 * sum(map(looks_like_time, cells)) >= max(len(cells), 1)


def _fold(cell: Any) -> str:
    return " ".join(str(cell).split()).casefold()


def _words(cell: Any) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell))
    return set(re.findall(r"[^\W\d_]+(?:['’]s)?|[#№]", spaced.casefold()))
