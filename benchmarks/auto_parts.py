"""What each part of `auto` adds: the instances of a folder, with one part taken out.

Every run has the default budget of work, so the counts do not depend on the computer's load.
"""

import argparse
import random
from contextlib import nullcontext
from pathlib import Path
from unittest.mock import patch

from ivnslib import Auto, Instance, solve
from ivnslib.auto import _branching, _packer, _rounds
from ivnslib.auto._patterns import Failure
from ivnslib.files import read_folder

count_options, value_to_spare = _branching._count_options, _branching.value_to_spare  # noqa: SLF001


def no_walk(rounds, current, target):
    rounds.meter.work += rounds.effort  # so that the other parts still join
    return False


def no_search(packer, capacity, thoroughness):
    yield
    return Failure.UNDECIDED


def as_if_never_idle(kinds, copies, idle, *others):
    count_options(kinds, copies, 0 * idle, *others)


def plenty_unless_a_proof(*arguments):
    return -1 if value_to_spare(*arguments) < 0 else 2**62


#: For each part, the algorithm and the change to the code that take it out.
WITHOUT = {
    "nothing": (Auto(), nullcontext()),
    "walks": (Auto(), patch.object(_rounds.Rounds, "_walk", no_walk)),
    "pairing-bound": (Auto(), patch.object(_rounds, "pairing_bound", lambda times, machines: 0)),
    "widening": (Auto(), patch.object(_rounds, "widen", lambda best: iter(()))),
    "lp": (Auto(lp=False), nullcontext()),
    "dives": (Auto(dive=False), nullcontext()),
    "search": (Auto(), patch.object(_packer.Packer, "search", no_search)),
    "dominance": (Auto(), patch.object(_branching, "_count_options", as_if_never_idle)),
    "dropping": (Auto(), patch.object(_branching, "value_to_spare", plenty_unless_a_proof)),
    "pairs": (Auto(), patch.object(_packer, "perfect_pairs", lambda packing: ([], packing))),
    "even-share": (Auto(), patch.object(_packer, "even_share", lambda _, counts, __: 0 * counts)),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--without", nargs="+", choices=WITHOUT, default=list(WITHOUT))
    parser.add_argument("--redraw", type=int, metavar="SEED", help="draw the times anew")
    options = parser.parse_args()
    instances = read_folder(options.folder)
    if options.redraw is not None:  # from each instance's own, with replacement
        draw = random.Random(options.redraw).choices
        instances = [Instance(draw(i.times, k=len(i)), i.machines) for i in instances]
    print(f"| without | proved, of {len(instances)} | work, millions |\n| --- | --- | --- |")
    for part in options.without:
        algorithm, change = WITHOUT[part]
        with change:
            results = [solve(instance, algorithm=algorithm) for instance in instances]
        proved, work = sum(r.optimal for r in results), sum(r.work for r in results)
        print(f"| {part} | {proved} | {work / 1e6:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
