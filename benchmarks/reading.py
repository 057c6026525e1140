"""Does this checkout read files as another one does? python benchmarks/reading.py OTHER_CHECKOUT

Seeded random plain lists, each in one row and in one column, show what it costs to look for counts
among the times. Instance files under the folders that follow are compared too, and a million rows
are timed with --speed. The exit status is 1 if anything is read differently, if more than 1 list in
200 is newly refused, or if a list in one row is not read as it stands.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

HERE = Path(__file__).resolve().parent.parent
LONGEST_TIMES = (9, 100)  # lists of digits have 5 to 12 jobs, and others 5 to 200
COLUMNS = ("read before", "newly refused", "read differently", "newly read", "refused", "as counts")


def serve(checkout: str) -> None:
    """Read the files that standard input names with the checkout's ivnslib; print the results."""
    sys.path.insert(0, checkout)
    import ivnslib

    assert Path(ivnslib.__file__).is_relative_to(checkout), f"{checkout} has no ivnslib"
    for line in sys.stdin:
        started = time.process_time()
        try:
            instance = ivnslib.read_instance(*json.loads(line))
        except ValueError:
            print("null", flush=True)
            continue
        seconds = time.process_time() - started
        jobs = hash((instance.times, instance.machines, instance.names or ()))
        print(json.dumps([jobs, len(instance), seconds]), flush=True)


class Reader:
    """A process that reads files with one checkout."""

    def __init__(self, checkout: Path) -> None:
        self.process = subprocess.Popen(
            [sys.executable, __file__, str(checkout.resolve()), "--serve"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"PYTHONHASHSEED": "0"},
        )

    def read(self, path: Path, machines: int | None) -> list[float] | None:
        """A digest of the jobs, their number and the CPU seconds; None if it is refused."""
        print(json.dumps([str(path), machines]), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def compare(
    theirs: Reader, ours: Reader, path: Path, machines: int | None, size: int = 0
) -> list[str]:
    """What became of a file. `size` is the number of jobs, if that is known."""
    before, now = theirs.read(path, machines), ours.read(path, machines)
    if now is None:
        return ["refused", "read before", "newly refused"] if before else ["refused"]
    outcomes = ["read before" if before else "newly read"]
    if before and now[0] != before[0]:
        outcomes.append("read differently")
    if now[1] < size:
        outcomes.append("as counts")
    return outcomes


def report(what: str, outcomes: Counter[str]) -> bool:
    """Print a row, and say whether it meets the targets."""
    print(f"| {what} |", " | ".join(f"{outcomes[column]:,}" for column in COLUMNS), "|", flush=True)
    few_refused = 200 * outcomes["newly refused"] <= outcomes["read before"]
    return few_refused and not outcomes["read differently"]


def main(options: argparse.Namespace, path: Path) -> bool:
    theirs, ours, met = Reader(options.other), Reader(HERE), True
    print("| files |", " | ".join(COLUMNS), "|\n|" + " --- |" * (len(COLUMNS) + 1))
    for longest in options.longest if options.lists else ():
        source, rows, columns = random.Random(longest), Counter(), Counter()
        for _ in range(options.lists):
            size = source.randint(5, 12 if longest < 10 else 200)
            times = [str(source.randint(1, longest)) for _ in range(size)]
            machines = source.randint(2, min(size - 1, 10))
            for between, outcomes in ((" ", rows), ("\n", columns)):
                path.write_text(between.join(times) + "\n")
                outcomes.update(compare(theirs, ours, path, machines, size))
        met &= report(f"times of 1 to {longest:,}, in a row", rows)
        met &= report(f"times of 1 to {longest:,}, in a column", columns)
        met &= not rows["refused"] and not rows["as counts"]
    for folder in options.folders:
        outcomes = Counter()
        for file in sorted(folder.rglob("*.txt")):
            outcomes.update(compare(theirs, ours, file, None) + compare(theirs, ours, file, 3))
        met &= report(f"{folder.name}, with and without machines", outcomes)
    if options.speed:
        time_long_files(theirs, ours, path)
    return met


def time_long_files(theirs: Reader, ours: Reader, path: Path) -> None:
    print("\n| a million rows | CPU s, other | CPU s, here | ratio |\n| --- | --- | --- | --- |")
    source = random.Random(0)
    for header, row in (
        ("name,time", "job-{0},{1}"),
        ("name,time", "tests/job-{0},{1}.{2}"),
        ("id,time", "{0},{1}.{2}"),
        ("time", "{1}.{2}"),
        ("load", "{1}"),
        ("", "{1}"),
    ):
        rows = (row.format(k, source.randint(1, 999), k % 100) for k in range(10**6))
        path.write_text("\n".join([header, *rows]).lstrip() + "\n")
        turns = [(theirs.read(path, 10)[2], ours.read(path, 10)[2]) for _ in range(21)]
        before, now = map(min, zip(*turns, strict=True))
        example = f"`{row.format(7, 12, 5)}` under {header or 'no header'}"
        print(f"| {example} | {before:.3f} | {now:.3f} | {now / before:.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout")
    parser.add_argument("folders", type=Path, nargs="*", help="folders of instance files")
    parser.add_argument("--lists", type=int, default=10_000, help="for each range of times")
    parser.add_argument("--longest", type=int, nargs="+", default=LONGEST_TIMES)
    parser.add_argument("--speed", action="store_true")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve(str(options.other))
    else:
        with tempfile.TemporaryDirectory() as folder:
            sys.exit(not main(options, Path(folder, "jobs.txt")))
