"""A changed loop for the stepper's tests, on the times 5, 4 and 3 and two machines."""

from ivnslib import IVNS, Exchange, Schedule
from ivnslib.search import Event


class Reckless(IVNS):
    def events(self, instance, max_iterations, random):
        schedule = Schedule(instance, [0, 0, 1])
        yield Event("start", schedule)
        for exchange in (Exchange(1, 0, (2,), ()), Exchange(0, 1, (0,), ())):  # harmful, allowed
            schedule = schedule.apply(exchange)
            yield Event("exchange", schedule, exchange, 3)
        yield Event("tumble", Schedule(instance, [1, 1, 1]))
        yield Event("exchange", schedule, Exchange(0, 1, (2,), ()))  # not what happens
        yield Event("stop", schedule, sentence="Enough.")
