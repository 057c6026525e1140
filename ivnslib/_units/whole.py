"""An instance's times as whole numbers, and the way back to the caller's units."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ivnslib._units import Ints, Time, convert

if TYPE_CHECKING:
    import pandas as pd

MAX_EXACT_JOBS = 1000  # a longer list of rounded floats is added up as floats, for speed
_POWERS_OF_TEN = {10**power for power in range(23)}


class AddedUp(NamedTuple):
    """An assignment that has been checked, in an array of its own, and its loads in ticks."""

    machine_of: Ints
    loads: tuple[int, ...]


@dataclass(eq=False)
class WholeTimes:
    """Each job's time as a number of ticks. A `tick` is worth so much of the caller's `kind`."""

    ticks: Ints
    tick: Fraction = Fraction(1)
    kind: type = int
    originals: NDArray[Any] | None = None  # kept only where the ticks are rounded
    given_names: Any = None
    tick_sum: int = 0  # worked out here, unless it is known
    _order: Ints | None = None

    def __post_init__(self) -> None:
        self.tick_sum = self.tick_sum or int(self.ticks.sum())

    @cached_property
    def times(self) -> list[int]:
        """The ticks as Python's own ints, for plain loops."""
        return self.ticks.tolist()

    @property
    def longest_first(self) -> Ints:
        """The jobs in that order. Names break ties, so the order of arrival does not matter."""
        if self._order is None:  # as `cached_property` would, but that takes a lock on Python 3.11
            self._order = self._sort()
        return self._order

    def _sort(self) -> Ints:
        sizes = self.ticks if self.originals is None else self.originals
        if self.given_names is None:
            return (-sizes).argsort(kind="stable")
        by_name = np.array(sorted(range(len(sizes)), key=self.names.__getitem__))
        return by_name[(-sizes[by_name]).argsort(kind="stable")]

    def sorted_times(self) -> Ints:
        """A new array of the ticks, longest first."""
        return self.ticks[self.longest_first]

    @cached_property
    def unrounded(self) -> tuple[NDArray[Any], Fraction]:
        """Ticks that keep every digit of `originals`, as Python's ints, and what one is worth."""
        assert self.originals is not None
        times = self.originals.tolist()
        if self.originals.dtype != object:
            times = [Decimal(repr(time)) for time in times]
        ratios = [time.as_integer_ratio() for time in times]
        per_unit = math.lcm(*{below for _, below in ratios})
        ticks = [above * (per_unit // below) for above, below in ratios]
        return np.array(ticks, object), Fraction(1, per_unit)

    def add_up(self, assignment: Any, machines: int) -> AddedUp:
        """Check an assignment, and work out its loads."""
        if type(assignment) is AddedUp:
            return assignment
        given, jobs = np.asarray(assignment), len(self.ticks)
        if given.shape != (jobs,) or given.dtype.kind not in "iu":
            raise ValueError(f"an assignment needs {jobs} whole numbers, one for each job")
        machine_of = given.astype(np.int64)
        for job in (machine_of.argmin(), machine_of.argmax()):
            if not 0 <= machine_of.item(job) < machines:
                span = f"the machines are 0 to {machines - 1}"
                raise ValueError(f"job {job} is on machine {given[job]}, but {span}")
        loads = np.zeros(machines, np.int64)
        np.add.at(loads, machine_of, self.ticks)
        return AddedUp(machine_of, tuple(loads.tolist()))

    # The rest is in the caller's units.

    @cached_property
    def names(self) -> Any:
        return None if self.given_names is None else as_text(self.given_names)

    @cached_property
    def values(self) -> tuple[Time, ...]:
        """Every job's time."""
        if self.originals is None:
            return tuple(self.ticks.tolist() if self.kind is int else map(self.value, self.times))
        if self.originals.dtype == object:
            return tuple(convert(exact, self.kind) for exact in self.originals)
        return tuple(self.originals.tolist())

    def value(self, ticks: int) -> Time:
        if self.kind is int:
            return int(ticks)
        if self.kind is float and ticks < 10**15 and self.tick.denominator in _POWERS_OF_TEN:
            return int(ticks) * self.tick.numerator / self.tick.denominator  # it keeps 15 digits
        return convert(int(ticks) * self.tick, self.kind)

    def total(self, jobs: Any) -> Time:
        """The summed time of some jobs, from the original values."""
        if self.originals is None:
            return self.value(self.ticks[jobs].sum())
        if self._has_many_floats and len(jobs) < len(self.ticks):  # the sum of all can be a bound
            return math.fsum(self.originals[jobs].tolist())
        ticks, tick = self.unrounded
        return convert(ticks[jobs].sum() * tick, self.kind)

    def loads(self, machine_of: Ints, whole_loads: tuple[int, ...]) -> tuple[Time, ...]:
        """A schedule's loads. Where the ticks are rounded, they come from the original values."""
        if self.originals is None:
            return tuple(whole_loads if self.kind is int else map(self.value, whole_loads))
        jobs = machine_of.argsort()
        loads = [self.value(0)] * len(whole_loads)
        edges = [0, *np.bincount(machine_of).cumsum().tolist()]
        for machine, (start, end) in enumerate(pairwise(edges)):
            if start < end:
                loads[machine] = self.total(jobs[start:end])
        return tuple(loads)

    def makespan(self, schedule: Any) -> Time:
        if self.originals is None:
            return self.value(schedule.whole_makespan)
        return max(schedule.loads)

    def lower_bound(self, ticks: int, machines: int) -> Time:
        """A bound on the ticks as a bound on the caller's times."""
        if self.originals is None:
            return self.value(ticks)
        # One tick less leaves room for the rounding in a sum of floats.
        jobs = self.longest_first if machines == 1 else self.longest_first[:1]
        return max(self.value(ticks - 1), self.total(jobs))

    def hides_excess(self, schedule: Any, bound: Time) -> bool:
        """Whether a load seems to meet the bound, but is above it by less than a float can show."""
        if self.originals is None or self.kind is not float:
            return False
        if schedule.makespan != bound or len(schedule.loads) == 1:
            return False
        machine_of, loads = schedule.machine_of, schedule.loads
        nearly_full = np.flatnonzero(np.array(loads) > max(loads) * 0.999999)
        exact_loads: defaultdict[int, Fraction] = defaultdict(Fraction)
        for job in np.flatnonzero(np.isin(machine_of, nearly_full)):
            exact_loads[machine_of[job]] += Fraction(str(self.originals[job]))
        longest_job = Fraction(str(self.originals.max()))  # no other bound is met on rounded times
        return max(exact_loads.values(), default=0) > longest_job

    def timetable(self, machine_of: Ints) -> "pd.DataFrame":
        """A row per job with its machine, start and end. A machine runs its longest job first."""
        import pandas as pd

        order = self.longest_first
        machines = machine_of[order]
        ends: list[Time] = []
        if self.originals is None:
            ticks = pd.Series(self.sorted_times()).groupby(machines).cumsum().tolist()
            ends = ticks if self.kind is int else list(map(self.value, ticks))
        elif self._has_many_floats:
            ends = pd.Series(self.originals[order]).groupby(machines).cumsum().tolist()
        else:
            ticks, tick = self.unrounded
            clock: defaultdict[int, int] = defaultdict(int)
            for job, machine in zip(order.tolist(), machines.tolist(), strict=True):
                clock[machine] += ticks[job]
                ends.append(convert(clock[machine] * tick, self.kind))
        end = pd.Series(ends, index=order)
        start = end.groupby(machines).shift(fill_value=self.value(0))
        jobs = {"job": self.names or range(len(order)), "machine": machine_of}
        return pd.DataFrame(jobs).assign(start=start, end=end)

    @property
    def _has_many_floats(self) -> bool:
        are_floats = self.originals is not None and self.originals.dtype != object
        return are_floats and len(self.ticks) > MAX_EXACT_JOBS


def as_text(names: Iterable[Any]) -> tuple[str, ...]:
    if isinstance(names, np.ndarray) and names.dtype.kind == "S":  # as a long file is read
        return tuple(name.decode().strip() for name in names.tolist())
    return tuple(map(str, names.tolist() if isinstance(names, np.ndarray) else names))
