"""The problem and its solutions: an instance, a schedule, and an exchange of jobs."""

import copy
from collections.abc import Iterable, Mapping, Set
from functools import cached_property
from itertools import islice, pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ivnslib._checks import MAX_JOBS, MAX_MACHINES, whole_number
from ivnslib._compiled import kernel
from ivnslib._units import Ints, Time, scale, show

if TYPE_CHECKING:
    import pandas as pd


class Instance:
    """Jobs with processing times, to be shared among identical machines.

    `times` is a list, an array, a Series, or a dict of name to time. `label` names the instance
    in experiments, and `notes` tell how a file was read.

    >>> Instance({"wash": 0.5, "dry": 1.25}, machines=2).times
    (0.5, 1.25)
    """

    def __init__(
        self,
        times: Any,
        machines: int,
        *,
        names: Iterable[Any] | None = None,
        label: str = "",
        notes: Iterable[str] = (),
    ) -> None:
        self._machines = whole_number("machines", machines, 1, MAX_MACHINES)
        times, keys = _unpack(times)
        names = keys if names is None else names
        if names is not None:  # an array becomes text only on demand, which keeps reading fast
            names = names.copy() if isinstance(names, np.ndarray) else tuple(map(str, names))
            if len(names) != len(times):
                raise ValueError(f"names has {len(names)} entries for {len(times)} jobs")
        self._names = names
        self._scaled = scale(times, self._describe)
        self._source: str | None = None  # the file that it was read from, never to be written over
        self.label = label
        self.notes = tuple(notes)

    @property
    def machines(self) -> int:
        return self._machines

    @property
    def names(self) -> tuple[str, ...] | None:
        if isinstance(self._names, np.ndarray):
            is_bytes, items = self._names.dtype.kind == "S", self._names.tolist()
            self._names = tuple(item.decode().strip() if is_bytes else str(item) for item in items)
        return self._names

    @property
    def times(self) -> tuple[Time, ...]:
        """Each job's time in the caller's units, in input order."""
        return self._times

    @property
    def rounded(self) -> bool:
        """Whether the times have so many digits that the search works on rounded ones."""
        return self._scaled.originals is not None

    def with_machines(self, machines: int) -> "Instance":
        """The same jobs on another number of machines."""
        other = copy.copy(self)
        other._machines = whole_number("machines", machines, 1, MAX_MACHINES)
        return other

    def __len__(self) -> int:
        return len(self._scaled.ticks)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and (self is other or self._key() == other._key())

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        times = _abridge(self._scaled.total([job]) for job in range(len(self)))
        return f"Instance([{times}], machines={self.machines})"

    def _key(self) -> tuple[Any, ...]:
        return self.times, self.machines, self.names

    def _describe(self, job: int) -> str:
        return f"times[{job}]" if self.names is None else f"job {self.names[job]!r}"

    @cached_property
    def _times(self) -> tuple[Time, ...]:
        return tuple(self._scaled.values())

    @cached_property
    def _order(self) -> Ints:
        """The jobs, longest first. Names break ties, so the order of arrival does not matter."""
        sizes = self._scaled.originals if self.rounded else self._scaled.ticks
        assert sizes is not None
        if self.names is None:
            return np.argsort(-sizes, kind="stable")
        by_name = np.array(sorted(range(len(self)), key=self.names.__getitem__))
        return by_name[np.argsort(-sizes[by_name], kind="stable")]

    @cached_property
    def _sorted_ticks(self) -> Ints:
        return self._scaled.ticks[self._order]


class Exchange(NamedTuple):
    """The jobs `taken` go from machine `source` to `target`; the jobs `given` come back."""

    source: int
    target: int
    taken: tuple[int, ...]
    given: tuple[int, ...]


class Schedule:
    """The machine (from 0) of each job: the paper's machine-based encoding. It never changes.

    >>> schedule = Schedule(Instance([5, 4, 3], machines=2), [0, 0, 1])
    >>> schedule.loads, schedule.apply(Exchange(0, 1, taken=(0,), given=(2,))).loads
    ((9, 3), (7, 5))
    """

    def __init__(self, instance: Instance, assignment: Any) -> None:
        array = np.array(assignment)
        if array.shape != (len(instance),) or array.dtype.kind not in "iu":
            raise ValueError(f"an assignment needs {len(instance)} whole numbers, one for each job")
        self._instance = instance
        self._array = array.astype(np.int64, copy=False)
        self._tick_loads = np.zeros(instance.machines, np.int64)
        job, self._tick_makespan = _add_up(instance._scaled.ticks, self._array, self._tick_loads)
        if job < len(array):
            raise ValueError(
                f"job {job} is on machine {array[job]}, "
                f"but the machines are 0 to {instance.machines - 1}"
            )
        exact = instance._scaled.value(self._tick_makespan)
        self._makespan = max(self._rounded_loads.values()) if instance.rounded else exact

    @property
    def instance(self) -> Instance:
        return self._instance

    @cached_property
    def assignment(self) -> tuple[int, ...]:
        """The machine of each job, in input order."""
        return tuple(self._array.tolist())

    @cached_property
    def loads(self) -> tuple[Time, ...]:
        """Each machine's total time, in the caller's units."""
        scaled = self.instance._scaled
        if not self.instance.rounded:
            return tuple(map(scaled.value, self._tick_loads.tolist()))
        loads, idle = self._rounded_loads, scaled.value(0)
        return tuple(loads.get(machine, idle) for machine in range(self.instance.machines))

    @cached_property
    def _rounded_loads(self) -> dict[int, Time]:
        """The loads of the machines in use, from the original times."""
        scaled, counts = self.instance._scaled, np.bincount(self._array)
        assert scaled.originals is not None
        times, used = scaled.originals[self._array.argsort()].tolist(), np.flatnonzero(counts)
        spans = zip(used.tolist(), pairwise([0, *counts[used].cumsum().tolist()]), strict=True)
        return {machine: scaled.add(times[start:end]) for machine, (start, end) in spans}

    @property
    def makespan(self) -> Time:
        """The largest load: the time at which the last job ends."""
        return self._makespan

    @property
    def problem_machines(self) -> tuple[int, ...]:
        """The machines whose load is the makespan."""
        return tuple(np.flatnonzero(self._tick_loads == self._tick_makespan).tolist())

    def jobs_on(self, machine: int) -> tuple[int, ...]:
        """The jobs of one machine, longest first."""
        whole_number("machine", machine, 0, self.instance.machines - 1)
        order = self.instance._order
        return tuple(order[self._array[order] == machine].tolist())

    def apply(self, exchange: Exchange) -> "Schedule":
        """A new schedule with the exchange made, whether or not it helps."""
        source, target, taken, given = exchange
        for machine in (source, target):
            whole_number("machine", machine, 0, self.instance.machines - 1)
        if source == target:
            raise ValueError(f"an exchange needs two machines, but both are {source}")
        array = self._array.copy()
        for jobs, old, new in ((taken, source, target), (given, target, source)):
            for job in jobs:
                whole_number("a job", job, 0, len(array) - 1)
                if self._array[job] != old:
                    raise ValueError(f"job {job} is on machine {self._array[job]}, not on {old}")
                if array[job] == new:
                    raise ValueError(f"job {job} is listed twice")
                array[job] = new
        return Schedule(self.instance, array)

    def to_frame(self) -> "pd.DataFrame":
        """A row per job with its machine, start and end. A machine runs its longest job first."""
        import pandas as pd

        instance, order = self.instance, self.instance._order
        scaled, machines = instance._scaled, self._array[order]
        ends: list[Time] = []
        if instance.rounded:
            clock: dict[int, Time] = {}
            for job, machine in zip(order.tolist(), machines.tolist(), strict=True):
                clock[machine] = clock.get(machine, scaled.value(0)) + instance.times[job]
                ends.append(clock[machine])
        else:
            ticks = pd.Series(instance._sorted_ticks).groupby(machines).cumsum().tolist()
            ends = ticks if scaled.kind is int else list(map(scaled.value, ticks))
        end = pd.Series(ends, index=order)
        start = end.groupby(machines).shift(fill_value=scaled.value(0))
        jobs = {"job": instance.names or range(len(order)), "machine": self._array}
        return pd.DataFrame(jobs).assign(start=start, end=end)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Schedule)
            and self.instance == other.instance
            and np.array_equal(self._array, other._array)
        )

    def __hash__(self) -> int:
        return hash(self.assignment)

    def __repr__(self) -> str:
        return f"Schedule(makespan={show(self.makespan)}, loads=[{_abridge(self.loads)}])"

    def _repr_png_(self) -> bytes:
        from ivnslib.plots import _png

        return _png(self)


@kernel
def _add_up(times: Ints, assignment: Ints, loads: Ints) -> tuple[int, int]:
    """Fill in the loads. Gives the number of jobs before the first bad one, and the makespan."""
    makespan = 0
    for job in range(len(times)):
        if not 0 <= assignment[job] < len(loads):
            return job, makespan
        loads[assignment[job]] += times[job]
        makespan = max(makespan, loads[assignment[job]])
    return len(times), makespan


def _unpack(times: Any) -> tuple[Any, Iterable[Any] | None]:
    """The times as a list or a flat array, and the names that came with them."""
    names = None
    if isinstance(times, str | bytes | Set) or not isinstance(times, Iterable):
        raise ValueError(
            f"times must be a list, an array, a Series or a dict, not {type(times).__name__}; "
            "read_instance reads a file"
        )
    if getattr(times, "ndim", 1) != 1:
        raise ValueError("times must have one dimension (one column), not more")
    if isinstance(times, Mapping):
        times, names = times.values(), times.keys()
    elif hasattr(times, "to_numpy"):
        times, names = times.to_numpy(), getattr(times, "index", None)
    if type(times) is not np.ndarray:
        times = list(islice(times, MAX_JOBS + 1))
    if len(times) == 0:
        raise ValueError("times is empty: there are no jobs to schedule")
    if len(times) > MAX_JOBS:
        raise ValueError(f"times has more jobs than the limit of {MAX_JOBS:,}")
    return times, names


def _abridge(times: Iterable[Time], most: int = 12) -> str:
    shown = [show(time) for time in islice(times, most + 1)]
    return ", ".join(shown if len(shown) <= most else [*shown[:most], "..."])
