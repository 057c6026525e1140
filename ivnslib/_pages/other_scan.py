"""IVNS with another order of the machines, whose work is what a plain program would examine."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

from ivnslib.ivns import IVNS, Event, run
from ivnslib.neighborhoods import Neighborhood, exchanges_between, machine_pairs, shape_of
from ivnslib.problem import Exchange, Schedule
from ivnslib.random_numbers import Random
from ivnslib.search import Outcome, Task


@dataclass(frozen=True)
class LeastLoadedFirst:
    """A variant that tries the least loaded machine first, and counts the exchanges it examines."""

    variant: IVNS

    def search(self, task: Task) -> Outcome:
        def descend(
            schedule: Schedule, order: Sequence[Neighborhood], bound: int, targets: str
        ) -> Iterator[Event]:
            while schedule.whole_makespan > bound:
                exchange, examined = first_exchange(schedule, order)
                task.meter.work += examined
                if exchange is None:
                    return
                schedule = schedule.apply(exchange)
                yield Event("exchange", schedule, exchange)

        *_, last = run(
            self.variant, task.instance, task.iterations(100), Random(task.seed), descend
        )
        return Outcome(task.assignment(last.schedule))


def first_exchange(
    schedule: Schedule, order: Sequence[Neighborhood]
) -> tuple[Exchange | None, int]:
    """The first allowed exchange, and how many a loop with no shortcuts examines to find it."""
    pairs, examined = machine_pairs(schedule, schedule.instance.useful_machines), 0
    for source, target in sorted(pairs, key=lambda pair: (pair[0], schedule.whole_loads[pair[1]])):
        mine, theirs = schedule.jobs_on(source), schedule.jobs_on(target)
        for neighborhood in order:
            a, b = shape_of(neighborhood)
            for exchange in exchanges_between(schedule, source, target, neighborhood):
                row = list(combinations(mine, a)).index(exchange.taken)
                column = list(combinations(theirs, b)).index(exchange.given)
                return exchange, examined + row * comb(len(theirs), b) + column + 1
            examined += comb(len(mine), a) * comb(len(theirs), b)
    return None, examined
