"""Whether some of a file's numbers are counts and not times, when the caller has given no layout.

Each known order is tried on the file. One number that fits is a sign, but 1 plain list in 200 has
that by chance, so it earns only a note. With a second sign the file is asked about, and where the
counts have labels, stand apart or agree with the caller's machines, it is read.
"""

import re
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, chain, takewhile
from typing import NamedTuple

from ivnslib.files import _lists
from ivnslib.files._jobs import NOTEBOOK_11, Options
from ivnslib.files._times import counts_up, looks_like_time, narrow
from ivnslib.files._words import count_called, speaks_of_time

_USUAL = (_lists.RESEARCH, "jobs,machines,times")
_ORDERS = """
    machines,jobs,times          jobs,machines,times          jobs,times          machines,times
    times,machines,jobs          times,jobs,machines          times,jobs          times,machines
    machines,times,jobs          jobs,times,machines          jobs,times,machines,optimum
    machines,jobs,times,optimum  jobs,machines,times,optimum  jobs,times,optimum
    machines,jobs,optimum,times  jobs,machines,optimum,times  jobs,optimum,times
    times,machines,jobs,optimum  times,jobs,machines,optimum
"""


class _Reading(NamedTuple):
    """An order that fits the file."""

    is_plain: bool
    signs: int
    order: str
    counts: str  # as the file would state them


class _Outline:
    """A text as rows of cells, between its headings and its labelled numbers."""

    def __init__(self, text: str, options: Options) -> None:
        cut, resume = text.find("\n", 2000), text.rfind("\n", 0, -500)
        self.text, self.gap = text, slice(cut, resume) if 0 < cut < resume else slice(0, 0)
        ends = text[: self.gap.start] + text[self.gap.stop :]  # of a long text
        lines = _lines(narrow(ends).replace('"', ""))
        first = len(list(takewhile(_is_labelled, lines)))
        end = len(lines) - len(list(takewhile(_is_labelled, reversed(lines[first:]))))
        bare = end - len(list(takewhile(_lists.is_bare, reversed(lines[:end]))))
        # A mere three numbers under lines of words are the counts of a table.
        self.is_bare = bare == first or len(_lists.NUMBER.findall(" ".join(lines[bare:end]))) > 3
        if self.is_bare:
            first = bare
        elif end < 2 or re.search(r"(?im)^l ?[:=]", ends):  # beside a job called l, m is a job too
            first, end = 0, len(lines)
        elif not all(re.search(r"\d", line) for line in lines[:3]):  # and so it is under a header
            end = len(lines)
        self.headings, self.lines = lines[:first], lines[first:end]
        self.before = [part for line in self.headings for part in _parts(line)]
        self.after = [part for line in lines[end:] for part in _parts(line)]
        self.labelled = _lists.NUMBER.findall(" ".join(lines[:first] + lines[end:]))

        text = "\n".join(self.lines)
        # Above single whole numbers, "6,3" may be one time or two counts.
        self.has_pair = text.count(",") == 1 and bool(re.match(r"\d+,\d+\n", text))
        is_list = self.is_bare and (options.decimal or not self.has_pair)
        self.marks = _lists.separators(text, options) if is_list else ",;|"
        self.rows = [_lists.split_numbers(line, self.marks) or [""] for line in self.lines]
        self.widths, self.cells = list(map(len, self.rows)), list(chain(*self.rows))
        self.in_columns = len(self.rows) > 1 and min(self.widths) == max(self.widths) > 1

    def around(self, order: str) -> str:
        return ",".join([*self.before, order, *self.after])

    def is_numbered(self, rows: list[list[str]]) -> bool:
        return counts_up([row[0] for row in rows[: 20 if self.gap.stop else None]])

    def is_table(self) -> bool:
        """Whether a header or the row numbers leave no doubt that each row is a job."""
        if self.headings and not _is_labelled(self.headings[-1]):
            timely = any(map(speaks_of_time, re.split(r"[,;|\t]", self.headings[-1])))
            return (self.in_columns and not self.after) or (timely and set(self.before) <= {"skip"})
        return self.in_columns and not self.before + self.after and self.is_numbered(self.rows)

    @cached_property
    def fewest_jobs(self) -> int:
        """A count below this is not worth counting a long text for."""
        lines = self.text.count("\n", self.gap.start, self.gap.stop)
        return max(self.gap.stop // 10_000, lines // 4, 1)

    @cached_property
    def middle(self) -> tuple[int, list[str]]:
        """The number of lines between the two ends, and their cells."""
        lines = _lines(self.text[self.gap])
        return len(lines), _lists.split_numbers("\n".join(lines), self.marks)


def guess_order(text: str, machines: int | None, options: Options) -> str | None:
    """The order of the text's numbers where that is plain, or None for a list or a table.

    Raises where it could be either.
    """
    outline = _Outline(text, options)
    if not outline.rows or outline.is_table():
        return None
    labels = {*outline.before, *outline.after}
    orders = [] if "jobs" in labels else _ORDERS.split()
    tried = (_try(order, outline, machines, options) for order in orders)
    readings = [one for one in tried if one and labels.isdisjoint(one.order.split(","))]
    readings.sort(key=lambda one: (one.is_plain, one.signs, "skip" not in one.order), reverse=True)
    choices = " or ".join(f"{outline.around(one.order)} ({one.counts})" for one in readings[:3])
    is_one_line = len(outline.rows) == 1 and (machines is not None or "machines" in labels)
    if readings and not is_one_line:
        if readings[0].is_plain and "skip" not in labels:
            return outline.around(readings[0].order)
        if machines is None or readings[0].signs > 1:
            plain = "to table if every row is a job"
            if outline.is_bare and not outline.headings:
                plain = "to list if every number is a job"
            if outline.has_pair:
                plain = f"--decimal to , if {outline.lines[0]} is one time"
            advice = f"set --layout to {choices}, or {plain}{NOTEBOOK_11}"
            raise ValueError(f"some of its numbers may not be times; {advice}")
    if readings:
        options.notes.append(f"Took no number for a count; if one is, set --layout to {choices}.")
    if labels.isdisjoint(["jobs", "machines"]) and not (outline.after and outline.is_bare):
        return None
    is_list = _lists.is_wrapped(outline.lines, outline.rows)
    if outline.in_columns:  # perhaps a column for each machine, or a row
        is_list = {str(outline.widths[0]), str(len(outline.rows))}.isdisjoint(outline.labelled)
    if outline.is_bare and not (is_list or "jobs" in labels or outline.is_numbered(outline.rows)):
        advice = f"set --layout to {outline.around('times')} if every other number is a job"
        raise ValueError(f"its rows may not be one list; {advice}{NOTEBOOK_11}")
    return outline.around("times")


def _try(order: str, outline: _Outline, given: int | None, options: Options) -> _Reading | None:
    """The text read in this order, unless something speaks against that."""
    before, after = (re.findall(r"\w+", side) for side in order.split("times"))
    cells, widths = outline.cells, outline.widths
    start, end = len(before), len(cells) - len(after)
    stated = dict(zip(before + after, cells[:start] + cells[end:], strict=False))
    optimum = stated.pop("optimum", "")
    if end <= start or not all(re.fullmatch(r"\d{1,9}", cell) for cell in stated.values()):
        return None
    jobs, machines = int(stated.get("jobs", 0)), int(stated.get("machines", 0))
    counts, agrees = ", ".join(map(" ".join, stated.items())), machines == given

    # The rows between the counts: whether they are a list or one for each job, and stand apart.
    top, bottom = _rows_filled(widths, start), _rows_filled(widths[::-1], len(after))
    body = slice(top or 0, len(widths) - (bottom or 0))
    rows = outline.rows[body]
    has_rows = top is not None and bottom is not None and len(rows) > 1 and min(widths[body]) > 1
    if not any(map(looks_like_time, rows[0])) or not (outline.is_bare or has_rows):
        return None
    is_keyed = has_rows and (not outline.is_bare or outline.is_numbered(rows))
    is_neat = is_keyed or _lists.is_wrapped(outline.lines[body], rows)
    starts_apart = bool(top) and (is_keyed or widths[body.start - 1] != len(rows[0]))
    ends_apart = bool(bottom) and (is_keyed or widths[body.stop] != len(rows[-1]))
    if "jobs" not in stated:  # then only its place, or the caller, can vouch for the machines
        fits = is_neat and (starts_apart or (agrees and (ends_apart or not after)))
        signs = 1 + (starts_apart or ends_apart)
        return _Reading(False, signs, order, counts) if fits and 1 < machines < end else None

    if jobs < outline.fewest_jobs:
        return None
    more_rows, more_cells = outline.middle
    in_rows = not outline.is_bare or bool(options.columns) or jobs != end - start + len(more_cells)
    is_even = is_keyed or (has_rows and len(set(widths[body])) == 1)
    if in_rows and not (is_even and jobs == len(rows) + more_rows and (before or machines)):
        return None
    if order in _USUAL and not in_rows and (starts_apart or not outline.headings):
        stands_alone = given is None or starts_apart or (top == 2 and max(widths) > 1)
        is_research = order == _lists.RESEARCH and stands_alone and not outline.in_columns
        if is_research or (agrees and machines <= jobs and (top or widths[0] > 2)):
            return _Reading(not outline.has_pair, 9 + agrees, order, counts)

    times: list[float] = []
    if not in_rows:
        with suppress(ValueError):
            times = [float(cell.replace(",", ".")) for cell in cells[start:end] + more_cells]
    has_optimum = _could_be_optimum(optimum, times, machines or given)
    if optimum and not has_optimum and not (in_rows and machines):
        order = order.replace("optimum", "skip")
    both_first = order.startswith(("jobs,machines", "machines,jobs"))
    in_a_header = starts_apart and both_first and not optimum
    could_be_machines = 1 < machines < jobs or (in_a_header and 0 < machines < 100)
    could_skip = starts_apart or (agrees and both_first and order.endswith("skip"))
    if ("machines" in stated and not could_be_machines) or ("skip" in order and not could_skip):
        return None
    if jobs < 2 or not (is_neat or starts_apart):
        return None

    ends_apart = ends_apart and order != "times,jobs"  # as a wrapped list may well end
    few_machines = 0 < 2 * machines <= jobs
    is_usual = order == _lists.RESEARCH or (order in _USUAL and few_machines)
    is_odd = order == "jobs,times" and len(times) > 4  # if the count is unlike the times
    is_odd = is_odd and (not min(times) <= jobs <= max(times) or all(t % 1 for t in times))
    signs = 1 + 2 * starts_apart + ends_apart + (is_usual or is_odd or in_rows)
    if starts_apart or ends_apart or few_machines or both_first:  # else much fits by chance
        signs += agrees + has_optimum
    is_plain = starts_apart and (is_keyed if in_rows else is_neat) and not outline.has_pair
    is_plain = is_plain and machines <= jobs and (has_optimum or ends_apart or not after)
    return _Reading(is_plain and "skip" not in order, signs, order, counts)


def _could_be_optimum(cell: str, times: list[float], machines: int | None) -> bool:
    """Whether a number lies between a lower bound and what list scheduling is sure to reach."""
    if not times or not machines or not _lists.NUMBER.fullmatch(cell):
        return False
    average, longest = sum(times) / machines, max(times)
    return max(average, longest) <= float(cell) <= average + longest * (1 - 1 / machines)


def _parts(line: str) -> list[str]:
    """What the words beside each number of a line call it: "n = 6", "3 machines"."""
    texts = _lists.NUMBER.split(line)
    labels = texts[1:] if line[:1].isdigit() else texts[:-1]
    return [count_called(label) or "skip" for label in labels]


def _is_labelled(line: str) -> bool:
    return len(line) < 200 and bool(_parts(line)) and "skip" not in _parts(line)


def _lines(text: str) -> list[str]:
    lines = _lists.without_comments(text).split("\n")
    return [line.strip() for line in lines if line.strip(" \t,;")]


def _rows_filled(widths: list[int], cells: int) -> int | None:
    """How many rows the first cells fill, or None if they end inside a row."""
    filled = [0, *accumulate(widths[:cells])]
    return filled.index(cells) if cells in filled else None
