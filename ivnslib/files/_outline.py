"""A text as rows of cells, between its headings and its labelled numbers."""

import re
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, chain, takewhile

from ivnslib.files import _lists
from ivnslib.files._jobs import Options
from ivnslib.files._times import counts_up, narrow
from ivnslib.files._words import count_called, speaks_of_time


class Outline:
    """Of a long text, the rows are those at its two ends. `middle` has the others, on demand."""

    def __init__(self, text: str, options: Options) -> None:
        cut, resume = text.find("\n", 2000), text.rfind("\n", 0, -500)
        self.text, self.gap = text, slice(cut, resume) if 0 < cut < resume else slice(0, 0)
        ends = text[: self.gap.start] + text[self.gap.stop :]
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
        """An order for the rows, with the labelled numbers before and after it."""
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


class Cut:
    """An outline whose first and last numbers are taken for what an order calls them."""

    def __init__(self, outline: Outline, order: str, may_be_list: bool) -> None:
        before, after = (re.findall(r"\w+", side) for side in order.split("times"))
        self.outline, self.order, cells, widths = outline, order, outline.cells, outline.widths
        self.cells = cells[len(before) : len(cells) - len(after)]
        ends = cells[: len(before)] + cells[len(cells) - len(after) :]
        self.stated = dict(zip(before + after, ends, strict=True))
        self.optimum = self.stated.pop("optimum", "")
        counts = {p: int(n) if re.fullmatch(r"\d{1,9}", n) else -1 for p, n in self.stated.items()}
        self.jobs, self.machines = counts.get("jobs", 0), counts.get("machines", 0)

        top, bottom = _rows_filled(widths, len(before)), _rows_filled(widths[::-1], len(after))
        start, stop = top or 0, len(widths) - (bottom or 0)
        self.rows = rows = outline.rows[start:stop]
        has_columns = None not in (top, bottom) and len(rows) > 1 and min(widths[start:stop]) > 1
        # The rows are keyed if each has a name or a number, and neat if they are that or one list.
        self.is_keyed = has_columns and (not outline.is_bare or outline.is_numbered(rows))
        is_even = self.is_keyed or (has_columns and len(set(widths[start:stop])) == 1)
        self.is_neat = self.is_keyed or _lists.is_wrapped(outline.lines[start:stop], rows)
        # They stand apart from the row before or after them if that has another shape.
        self.starts_a_row = bool(top)
        self.starts_apart = bool(top) and (self.is_keyed or widths[start - 1] != widths[start])
        self.ends_apart = bool(bottom) and (self.is_keyed or widths[stop] != widths[stop - 1])

        self.counts_cells = self.counts_rows = False  # what the number of jobs matches
        self.times: list[float] = []
        if self.jobs >= outline.fewest_jobs:
            more_rows, more_cells = outline.middle
            self.counts_rows = is_even and self.jobs == len(rows) + more_rows
            if may_be_list and outline.is_bare and self.jobs == len(self.cells) + len(more_cells):
                self.counts_cells = True
                with suppress(ValueError):
                    self.times = [float(cell.replace(",", ".")) for cell in self.cells + more_cells]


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
