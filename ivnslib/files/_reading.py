"""`read_instance`: find out what a file is, and hand it to the reader for that."""

import json
import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from ivnslib._atomic import AnyPath
from ivnslib.files import _lists
from ivnslib.files._columns import read_table
from ivnslib.files._counts import guess_order
from ivnslib.files._delimited import read_delimited
from ivnslib.files._jobs import Jobs, Options, check_count
from ivnslib.files._json import read_json, read_typed
from ivnslib.files._questions import AS_LIST, AS_TABLE, IN_ORDER, Answer, Question
from ivnslib.files._source import read_file
from ivnslib.files._times import narrow
from ivnslib.files._totals import settle_totals
from ivnslib.problem import Instance

_P_CMAX = re.compile(r"^[ \t]*p\s+p_cmax\b", re.IGNORECASE | re.MULTILINE)
_JSON = re.compile(r"\s*(\{\s*[\"}]|\[\s*[-\d{\[\]\"])")
_LIST_LABEL = re.compile(r"(?im)^ *((processing[ _])?times|p) ?[:=](?= *[\d.]+[ ,;]+\d)")


def read_instance(
    path: AnyPath,
    machines: int | None = None,
    column: str | int | None = None,
    *,
    layout: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    clock: str | None = None,
    total: str | None = None,
    quantity: str | int | None = None,
    names: str | int | None = None,
    transpose: bool | None = None,
) -> Instance:
    """Read jobs from CSV, TSV, xlsx, JSON, a list of numbers or an instance file; "-" is stdin.

    `instance.notes` says what was read and what was skipped. Where a file is ambiguous, the error
    names the option that settles it: `--decimal` there is `decimal=` here. See docs/files.md.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be a file's path, not a {type(path).__name__}")
    layout = layout and _lists.check_layout(layout)
    told = column, layout, sheet, header, decimal, encoding, clock, total, quantity, names
    options = Options(*told, transpose, machines)
    try:
        instance = read_file(path, options, partial(_read_instance, Path(path)))
    except RecursionError:
        raise ValueError(f"{path}: its brackets are nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"{'standard input' if path == '-' else path}: {error}") from None
    instance.source = "/dev/stdin" if path == "-" else os.path.abspath(path)
    return instance


def read_folder(folder: AnyPath, machines: int | None = None, **options: Any) -> list[Instance]:
    """Every instance under a folder, labelled by its path there. `optima.csv` is passed over.

    The options, such as `layout`, are those of `read_instance`.
    """
    suffixes = (".txt", ".csv", ".tsv", ".json", ".xlsx", ".dat")
    instances = []
    for path in sorted(Path(folder).rglob("*")):
        label = path.relative_to(folder).as_posix()
        hidden = "/." in f"/{label}" or path.stem.lower() in ("optima", "readme")
        if path.suffix.lower() in suffixes and path.is_file() and not hidden:
            instances.append(read_instance(path, machines, **options))
            instances[-1].label = label
    if not instances:
        raise ValueError(f"{folder} is not a folder with files that end in {', '.join(suffixes)}")
    return instances


def _read_instance(path: Path, source: str | list[list[Any]], options: Options) -> Instance:
    if isinstance(source, str):
        jobs = _read_text(source, path.suffix.lower(), options)
    else:  # a table, unless the sheet is an instance file that was saved as a workbook
        text = "\n".join("\t".join(map(str, row)) for row in source)
        jobs = _read_numbers(text, options, is_sheet=True) or settle_totals(
            read_table(enumerate(source, 1), options), options, in_rows=len(source) > 1
        )
    if jobs.counts is not None:
        check_count(sum(jobs.counts))
        if not any(jobs.counts):
            raise ValueError("there are no jobs: every quantity is 0")
        rows, jobs = len(jobs.times), jobs.repeated(jobs.counts)
        options.notes.append(f"Made {len(jobs.times):,} jobs of {rows:,} rows, by quantity.")
    machines = options.machines or jobs.machines
    if machines is None:
        doubt = "it does not say how many machines there are"
        if jobs.names is None and jobs.columns is None and options.layout is None:
            raise Question(doubt, Answer("machines", "if every number is a time", []), IN_ORDER)
        raise Question(doubt, Answer("machines", "to their number", []))
    notes = options.final_notes(map(jobs.name, range(len(jobs.times))))
    if jobs.machines not in (None, machines):
        notes.append(f"Using {machines} machines, not the file's {jobs.machines}.")
    return Instance(jobs.times, machines, names=jobs.names, label=path.stem, notes=notes)


def _read_text(text: str, suffix: str, options: Options) -> Jobs:
    fault = None
    if suffix in (".json", ".jsonl") or _JSON.match(text):
        try:
            return read_json(text, options)
        except json.JSONDecodeError as error:
            answers = [] if "json" in suffix else [AS_LIST, AS_TABLE, IN_ORDER]
            fault = Question(f"this is not valid JSON ({error})", *answers)
    if "_cmax" in text[:100_000].lower() and _P_CMAX.search(text[:100_000]):
        return _lists.read_p_cmax(text, options)
    if options.layout in (None, "list") and (jobs := read_typed(text, options)):
        return jobs
    if fault and not options.layout and suffix not in (".csv", ".tsv"):  # there, [1] may be a name
        raise fault
    if label := _LIST_LABEL.search(text, 0, 2000):
        text = text[: label.start()] + text[label.end() :]
    jobs = _read_numbers(text, options, is_sheet=False)
    return jobs or settle_totals(read_delimited(text, options), options)


def _read_numbers(text: str, options: Options, is_sheet: bool) -> Jobs | None:
    """An instance file or a list, or None if the text is a table."""
    if options.layout is None and options.header is None and not options.transpose:
        options.layout = guess_order(text, options)
    if options.layout not in (None, "list", "table"):
        return _lists.read_in_order(text, str(options.layout), options)
    if options.layout != "list":
        is_table = is_sheet or options.layout or options.columns or options.transpose
        start = _lists.without_comments(narrow(text[:10_000]))
        if is_table or options.header is not None or not _lists.is_bare(start):
            return None
    text = _lists.without_comments(narrow(text))
    if options.layout is None:
        if not _lists.is_bare(text):
            return None
        if columns := _lists.read_columns(text, options):
            return settle_totals(columns, options)
    elif options.quantity is not None:
        options.refuse_columns("a list has no columns")
    options.notes.insert(0, "Read a plain list of times.")
    one_below_another = len(_lists.first_lines(text)) > 4
    return settle_totals(Jobs(_lists.read_list(text, options)), options, one_below_another)
