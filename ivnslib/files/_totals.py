"""Rows that add up other rows, and so are not jobs."""

import math
import re
from typing import Any

from ivnslib.files._cells import Options
from ivnslib.files._columns import Row
from ivnslib.files._words import fold, only_units

_TOTAL = re.compile(
    r"\b(grand |sub[- ]?|zwischen)?"
    r"(total[es]?|totaal|sum|summe|somme|suma|summa|gesamt(summe)?|итого|всего|合計|合计|总计|σ)\b"
)
_STATISTICS = {"average", "avg", "mean", "median", "count", "min", "max", "minimum", "maximum"}


def label(row: Row, named: int | None = None) -> str | None:
    """Whether a row is called a total: "sure" (Total:), "maybe" (Total rebuild) or not at all."""
    first = next((cell for cell in row.filled() if isinstance(cell, str)), "")
    for text in map(fold, (first, "" if named is None else row.get(named))):
        if _TOTAL.search(text):
            return "sure" if only_units(_TOTAL.sub("", text)) else "maybe"
    return None


def is_blank_total(row: Row, column: int, named: int | None) -> bool:
    """A total with no value: left empty, or a formula that was never worked out."""
    cell, sure = str(row.get(column)), label(row, named) == "sure"
    formula = cell.upper().startswith("=SUM(")
    return (sure and (formula or not cell)) or (formula and ":" in cell and len(row.filled()) == 1)


def find_totals(
    body: list[Row], times: list[Any], named: int | None, header: Row | None, options: Options
) -> set[int]:
    """The places of the totals. Raises where a row may be either a total or a job."""
    labels = [label(row, named) for row in body]
    # Each time that a spreadsheet shows may be off by half of its last digit.
    digits = next((d for d in range(7) if all(round(t, d) == t for t in times[:1000])), 0)
    blur, everything = 0.5 / 10**digits if digits else 0, sum(times)
    found: set[int] = set()
    whole = part = jobs = 0
    for place, (row, time, called) in enumerate(zip(body, times, labels, strict=True)):
        last, unnamed = place == len(body) - 1, named is not None and len(row.filled()) == 1
        slack = min(blur * (jobs + 1), time / 50) if called or unnamed else 0
        sums = (whole, part) if jobs else (everything - time,)  # a total may come first
        adds_up = len(body) > 1 and any(
            math.isclose(time, total, rel_tol=1e-9, abs_tol=slack) for total in sums
        )
        # In the middle of a table, "sum" may well be the name of a job.
        sure = called == "sure" and (last or "sum" not in map(fold, row.cells))
        told = options.total == "skip" and (sure or (last and jobs and "sure" not in labels))
        statistic = place - 1 in found and fold(row.filled()[0]).rstrip(":") in _STATISTICS
        if told or statistic or (adds_up and (sure or (jobs > 1 and (called or unnamed)))):
            options.notes.append(f"Skipped {row} as a total.")
            found.add(place)
            part = 0
            continue
        if sure or (last and adds_up and time and jobs > 3 and header and named is None):
            doubt = "is the sum of the rest" if adds_up else "does not match the rows around it"
            raise ValueError(f"{row} may be a total, and {doubt}; set --total to skip or keep")
        if last and jobs > 1 and (unnamed or called or (adds_up and time)):
            options.notes.append(f"Kept {row} as a job; if it is a total, set --total to skip.")
        whole, part, jobs = whole + time, part + time, jobs + 1
    return found
