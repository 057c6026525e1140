"""Whether some of a file's numbers are counts and not times, when the caller has given no layout.

Each known order is tried. One that fits is read if that is plain, and asked about if a sign speaks
for it. Without a sign it earns only a note, because 1 plain list in 200 fits by chance.
"""

from ivnslib.files._jobs import Options
from ivnslib.files._lists import NUMBER, RESEARCH, is_wrapped
from ivnslib.files._outline import Cut, Outline
from ivnslib.files._questions import AS_LIST, AS_TABLE, NOTEBOOK_11, Answer, Question
from ivnslib.files._times import looks_like_time

_USUAL = (RESEARCH, "jobs,machines,times")
_ORDERS = """
    machines,jobs,times          jobs,machines,times          jobs,times          machines,times
    times,machines,jobs          times,jobs,machines          times,jobs          times,machines
    machines,times,jobs          jobs,times,machines          jobs,times,machines,optimum
    machines,jobs,times,optimum  jobs,machines,times,optimum  jobs,times,optimum
    machines,jobs,optimum,times  jobs,machines,optimum,times  jobs,optimum,times
    times,machines,jobs,optimum  times,jobs,machines,optimum
"""


def guess_order(text: str, options: Options) -> str | None:
    """The order of the text's numbers if that is plain, None for a list or table, or a question."""
    outline = Outline(text, options)
    if not outline.rows or outline.is_table():
        return None
    labels = {*outline.before, *outline.after}
    if readings := _readings(outline, labels, options):
        best, choices = readings[0], [reading.as_answer() for reading in readings[:3]]
        is_one_list = len(outline.rows) == 1 and (options.machines or "machines" in labels)
        if not is_one_list and best.is_plain() and "skip" not in labels:
            return outline.around(best.order)
        if not is_one_list and (best.signs() or options.machines is None):
            doubt = "some of its numbers may not be times"
            raise Question(doubt, *choices, _without_counts(outline), hint=NOTEBOOK_11)
        advice = " or ".join(choice.wording for choice in choices)
        options.notes.append(f"Took no number for a count; if one is, set --layout {advice}.")
    return _labelled_order(outline, labels)


def _readings(outline: Outline, labels: set[str], options: Options) -> list["_Reading"]:
    """The orders that fit the numbers without a label, the likeliest first."""
    readings = []
    for order in _ORDERS.split():
        if "jobs" not in labels and order.count(",") < len(outline.cells):
            reading = _Reading(outline, order, options)
            if reading.fits() and labels.isdisjoint(reading.order.split(",")):
                readings.append(reading)
    return sorted(readings, key=_Reading.rank, reverse=True)


def _without_counts(outline: Outline) -> Answer:
    if outline.has_pair:
        return Answer("decimal", f"to , if {outline.lines[0]} is one time", [","])
    return AS_LIST if outline.is_bare and not outline.headings else AS_TABLE


def _labelled_order(outline: Outline, labels: set[str]) -> str | None:
    """The times among the numbers that have labels, if there are any such."""
    if labels.isdisjoint(["jobs", "machines"]) and not (outline.after and outline.is_bare):
        return None
    order, is_list = outline.around("times"), is_wrapped(outline.lines, outline.rows)
    if outline.in_columns:  # perhaps a column for each machine, or a row
        is_list = {str(outline.widths[0]), str(len(outline.rows))}.isdisjoint(outline.labelled)
    if outline.is_bare and not (is_list or "jobs" in labels or outline.is_numbered(outline.rows)):
        anyway = Answer("layout", f"to {order} if every other number is a job", [order])
        raise Question("its rows may not be one list", anyway, hint=NOTEBOOK_11)
    return order


class _Reading(Cut):
    """What speaks for and against one order."""

    def __init__(self, outline: Outline, order: str, options: Options) -> None:
        super().__init__(outline, order, may_be_list=not options.columns)
        self.given = options.machines
        self.agrees = self.machines == options.machines
        self.both_first = order.startswith(("jobs,machines", "machines,jobs"))
        self.has_optimum = _could_be_optimum(self.optimum, self.times, self.machines or self.given)
        if not self.has_optimum and (self.counts_cells or not self.machines):
            self.order = order.replace("optimum", "skip")

    def fits(self) -> bool:
        """Whether nothing speaks against the order."""
        if not any(map(looks_like_time, self.rows[0])):
            return False
        if "jobs" not in self.stated:
            return self.lone_machines_fit()
        return self.is_standard() or (self.jobs_fit() and self.machines_fit() and self.skip_fits())

    def jobs_fit(self) -> bool:
        matches = self.counts_cells or (self.counts_rows and self.order != "times,jobs")
        return matches and self.jobs > 1 and (self.is_neat or self.starts_apart)

    def machines_fit(self) -> bool:
        """There are fewer machines than jobs, unless both counts stand apart at the top."""
        if self.starts_apart and self.both_first and not self.optimum and 0 < self.machines < 100:
            return True
        return "machines" not in self.stated or 1 < self.machines < self.jobs

    def skip_fits(self) -> bool:
        """A number without a meaning, such as a seed, needs counts that are hard to doubt."""
        follows_sure_counts = self.agrees and self.both_first and self.order.endswith("skip")
        return "skip" not in self.order or self.starts_apart or follows_sure_counts

    def lone_machines_fit(self) -> bool:
        """With no jobs to count, only its place or the caller can vouch for the number."""
        is_first = self.order == "machines,times"
        is_vouched = self.starts_apart or (self.agrees and (is_first or self.ends_apart))
        is_neat = self.is_keyed or (self.is_neat and self.outline.is_bare)
        return is_vouched and is_neat and 1 < self.machines < len(self.cells) + is_first

    def is_standard(self) -> bool:
        """Whether both counts head a list, as in most published files."""
        widths, is_first = self.outline.widths, self.starts_apart or not self.outline.headings
        if not (self.order in _USUAL and self.counts_cells and is_first and self.machines >= 0):
            return False
        a_line_each = widths[:2] == [1, 1] and max(widths) > 1
        stands_alone = self.given is None or self.starts_apart or a_line_each
        if self.order == RESEARCH and stands_alone and not self.outline.in_columns:
            return True
        return self.agrees and self.machines <= self.jobs and (self.starts_a_row or widths[0] > 2)

    def is_plain(self) -> bool:
        """Whether it is clear where the times start and end, so that there is no need to ask."""
        if self.outline.has_pair or "skip" in self.order or not self.jobs:
            return False
        is_neat = self.is_neat if self.counts_cells else self.is_keyed
        ends_clearly = self.order.endswith("times") or self.ends_apart or self.has_optimum
        is_clear = self.starts_apart and is_neat and ends_clearly and self.machines <= self.jobs
        return is_clear or self.is_standard()

    def signs(self) -> int:
        """How much speaks for the order, besides that it fits."""
        if self.is_standard():
            return 9 + self.agrees  # more than any other order can have
        if not self.jobs:
            return self.starts_apart or self.ends_apart
        ends_apart = self.ends_apart and self.order != "times,jobs"  # as a wrapped list may end
        few_machines = 0 < 2 * self.machines <= self.jobs
        is_usual = self.order == RESEARCH or (self.order in _USUAL and few_machines)
        is_odd = self.order == "jobs,times" and _is_unlike(self.jobs, self.times)
        signs = 2 * self.starts_apart + ends_apart + (is_usual or is_odd or not self.counts_cells)
        if self.starts_apart or ends_apart or few_machines or self.both_first:  # else it is chance
            signs += self.agrees + self.has_optimum
        return signs

    def rank(self) -> tuple[bool, int, bool]:
        return self.is_plain(), self.signs(), "skip" not in self.order

    def as_answer(self) -> Answer:
        order, counts = self.outline.around(self.order), map(" ".join, self.stated.items())
        return Answer("layout", f"to {order} ({', '.join(counts)})", [order])


def _is_unlike(count: int, times: list[float]) -> bool:
    """Whether a count stands out from the times: by its size, or as the only whole number."""
    return len(times) > 4 and (not min(times) <= count <= max(times) or all(t % 1 for t in times))


def _could_be_optimum(cell: str, times: list[float], machines: int | None) -> bool:
    """Whether a number lies between a lower bound and what list scheduling is sure to reach."""
    if not times or not machines or not NUMBER.fullmatch(cell):
        return False
    average, longest = sum(times) / machines, max(times)
    return max(average, longest) <= float(cell) <= average + longest * (1 - 1 / machines)
