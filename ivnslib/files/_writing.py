"""Schedules as tables, as pictures, and as JSON that loads again."""

import json
import math
import os
import re
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from datetime import timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ivnslib import __version__
from ivnslib._atomic import AnyPath, replacing
from ivnslib._units import Time, convert, exact, plain
from ivnslib.problem import Instance, Schedule
from ivnslib.result import Result

FORMAT, FORMAT_VERSION = "ivnslib schedule", 1
TABLES, PICTURES = (".csv", ".tsv", ".xlsx", ".json"), (".png", ".svg", ".pdf")

_KINDS = {kind.__name__: kind for kind in (int, float, Decimal, Fraction, timedelta)}
_RUN = ("argument", "algorithm", "seed", "stopped", "iterations", "work", "seconds")
_XLSX_ROWS = 1_048_576


def save_result(result: Result, path: AnyPath) -> None:
    """Write a schedule, whole or not at all, in the format that the path's suffix names.

    .csv, .tsv and .xlsx give a table of job, machine, start and end; .json gives that and all
    that `load_result` needs; .png, .svg and .pdf give a Gantt chart.
    """
    if not isinstance(result, Result):
        raise ValueError(f"result must be what solve returns, not a {type(result).__name__}")
    save_all(result, [path])


def load_result(path: AnyPath) -> Result:
    """Open a result that was saved as .json."""
    try:
        return from_document(json.loads(Path(path).read_bytes()))
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from error
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path}: {error}") from None


def check_target(path: AnyPath, suffixes: Sequence[str], source: AnyPath | None) -> None:
    """Refuse a path that cannot or must not be written."""
    if Path(path).suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {path}: the name must end in {', '.join(suffixes)}")
    if not Path(path).parent.is_dir() or Path(path).is_dir():
        raise ValueError(f"cannot write {path}: it must be a file in a folder that exists")
    with suppress(OSError):
        if source is not None and os.path.samefile(path, source):
            raise ValueError(f"will not write over the input file, {path}")


def save_all(result: Result, paths: Sequence[AnyPath]) -> None:
    """Write several files. None is put in place until all are complete."""
    with ExitStack() as stack:
        for path in paths:
            check_target(path, TABLES + PICTURES, result.instance.source)
            _write(result, stack.enter_context(replacing(path)))


def summary(result: Result) -> dict[str, Any]:
    """A result in JSON's types. Durations are in seconds."""
    instance = result.instance
    return {
        "makespan": plain(result.makespan),
        "lower_bound": plain(result.lower_bound),
        "optimal": result.optimal,
        "proof": result.proof,
        "gap": result.gap,
        **{name: getattr(result, name) for name in _RUN},
        "machines": instance.machines,
        "loads": list(map(plain, result.loads)),
        "names": instance.names,
        "assignment": result.assignment,
        "notes": instance.notes,
    }


def from_document(document: Any) -> Result:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError("this is not a schedule that ivnslib saved")
    if (found := document.get("format_version")) != FORMAT_VERSION:
        raise ValueError(f"it has format version {found}, and this ivnslib reads {FORMAT_VERSION}")
    try:
        stored, kind = document["exact"], _KINDS[document["exact"]["kind"]]
        numbers = [*stored["times"], stored["lower_bound"]]
        *times, bound = (
            numbers if kind in (int, float) else [convert(Fraction(x), kind) for x in numbers]
        )
        about = {name: document[name] for name in ("names", "label", "notes")}
        schedule = Schedule(Instance(times, document["machines"], **about), document["assignment"])
        makespan, saved = plain(schedule.makespan), document["makespan"]
        # A file may have a sum of floats that was made in binary, and differs in the last digit.
        if not abs(makespan - saved) <= (8 * math.ulp(makespan) if kind is float else 0):
            raise ValueError("its makespan does not match its times and assignment")
        if makespan != saved and bound <= saved:  # what was proved stays so, and nothing else
            bound = makespan if bound == saved else min(bound, math.nextafter(makespan, 0))
        details = {k: np.array(v) if k == "history" else v for k, v in document["details"].items()}
        return Result(schedule, bound, **{name: document[name] for name in _RUN}, details=details)
    except (KeyError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f"{type(error).__name__}: {error}"
        raise ValueError(f"the saved schedule is damaged ({cause})") from None


def write_csv(table: Any, named: list[str], path: Path) -> None:
    """CSV or TSV that a spreadsheet opens well. The `named` columns hold the user's own text."""
    encoding = "utf-8"
    for column in named:  # a spreadsheet would take these for formulas
        table[column] = table[column].str.replace(r"^(\s*[-+=@]|[\t\r])", r"'\1", regex=True)
        if not "".join(table[column]).isascii():  # Excel then needs the mark
            encoding = "utf-8-sig"
    separator = "\t" if path.suffix.lower() == ".tsv" else ","
    text = table.to_csv(sep=separator, index=False, lineterminator="\r\n")
    path.write_bytes(text.encode(encoding, errors="replace"))


def _write(result: Result, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix in PICTURES:
        from ivnslib.plots import figure_of

        figure_of(result).savefig(path, dpi=150)
        return
    if suffix == ".xlsx" and len(result.instance) >= _XLSX_ROWS:
        raise ValueError(f"a worksheet holds at most {_XLSX_ROWS - 1:,} jobs; write .csv instead")
    table = result.to_frame()
    if result.instance.whole.kind not in (int, float):
        table[["start", "end"]] = table[["start", "end"]].map(plain)
    if suffix == ".json":
        document = _document(result) | {"schedule": table.to_dict("records")}
        path.write_text(json.dumps(document, default=lambda array: array.tolist()) + "\n")
    elif suffix == ".xlsx":
        _write_workbook(table, path)
    else:
        write_csv(table, ["job"] if result.instance.names else [], path)


def _document(result: Result) -> dict[str, Any]:
    instance, kind = result.instance, result.instance.whole.kind

    def exactly(time: Time) -> Any:
        return time if kind in (int, float) else str(exact(time)[1])

    times, bound = list(map(exactly, instance.times)), exactly(result.lower_bound)
    return {
        **{"format": FORMAT, "format_version": FORMAT_VERSION, "ivnslib": __version__},
        **summary(result),
        **{"label": instance.label, "details": result.details},
        "exact": {"kind": kind.__name__, "times": times, "lower_bound": bound},
    }


def _write_workbook(table: Any, path: Path) -> None:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet("schedule")
    sheet.column_dimensions["A"].width = 32
    sheet.append(list(table))
    for job, *numbers in table.itertuples(index=False):
        if isinstance(job, str):  # XML cannot hold control characters
            text = re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", job)
            job = WriteOnlyCell(sheet, text)
            job.data_type = "s"  # text, even if it starts with "="
        sheet.append([job, *numbers])
    book.save(path)
