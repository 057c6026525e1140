"""`ivns solve`."""

import argparse
import json
from pathlib import Path
from typing import Any

import ivnslib
from ivnslib.cli._progress import progress_line

_READING = "column quantity names transpose layout sheet header decimal encoding clock total"


def add_arguments(solve: argparse.ArgumentParser) -> None:
    solve.set_defaults(command=_solve)
    add = solve.add_argument
    add("file", metavar="FILE", help="CSV, TSV, xlsx, JSON or text; - for standard input")
    add("-m", "--machines", type=int, metavar="N", help="the number of machines")
    add("--column", metavar="NAME", help="the times: a column's name or number, or a JSON member")
    add("--quantity", metavar="COLUMN", help="the column that says how many jobs each row is")
    add("--names", metavar="COLUMN", help="the column of the jobs' names; 0 for none")
    add("--algorithm", default="auto", metavar="A", help="auto (default), LPT, GVNS, RIVNS1, ...")
    add("--seed", type=int, default=0, metavar="S", help="default 0")
    add("--time-limit", type=float, metavar="T", help="seconds to search for")
    add("--max-iterations", type=int, metavar="K", help="the budget: descents, generations, ...")
    add("--max-gap", type=share, metavar="G", help="stop within this gap, such as 0.01 or 1%%")
    add("--json", action="store_true", help="print one JSON object, not the summary")
    add("-o", "--output", metavar="FILE", help="write the schedule as .csv, .tsv, .xlsx or .json")
    add("--gantt", metavar="FILE", help="draw the schedule as .png, .svg or .pdf")
    add = solve.add_argument_group("for a file that is ambiguous").add_argument
    add("--layout", metavar="L", help="table, list, or the numbers' order: jobs,machines,times")
    add("--transpose", action=argparse.BooleanOptionalAction, help="each column is a job, or not")
    add("--sheet", metavar="NAME", help="the worksheet")
    add("--header", metavar="ROW", type=int, help="the header's row, from 1; 0 for no header")
    add("--decimal", metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as cp1252 or shift_jis")
    add("--clock", metavar="FORM", help="what 1:30 means: h:mm or m:ss")
    add("--total", metavar="WHAT", help="what to do with a row like a total: skip or keep")


def share(text: str) -> float:
    return float(text[:-1] + "e-2" if text.endswith("%") else text)


def _solve(options: argparse.Namespace) -> None:
    from ivnslib.files import _writing

    source = "/dev/stdin" if options.file == "-" else options.file
    for path, suffixes in ((options.output, _writing.TABLES), (options.gantt, _writing.PICTURES)):
        if path is not None:
            _writing.check_target(path, suffixes, source)
    settings = {name: getattr(options, name) for name in _READING.split()}
    instance = ivnslib.read_instance(options.file, options.machines, **settings)
    latest = "searching"

    def on_progress(makespan: Any, bound: Any) -> None:
        nonlocal latest
        latest = f"makespan {makespan}, bound {bound}"

    with progress_line(lambda: latest):
        budget = {
            "max_iterations": options.max_iterations,
            "time_limit": options.time_limit,
            "max_gap": options.max_gap,
        }
        result = ivnslib.solve(
            instance, None, options.algorithm, seed=options.seed, on_progress=on_progress, **budget
        )
    paths = [path for path in (options.output, options.gantt) if path is not None]
    _writing.save_all(result, paths)
    if options.json:
        print(json.dumps(_writing.summary(result)))
        return
    print(*instance.notes, result, *(f"Wrote {Path(path)}" for path in paths), sep="\n")
