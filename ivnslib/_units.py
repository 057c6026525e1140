"""From the caller's times to whole numbers of ticks, and back.

Every search runs on integers. A float stands for the decimal that Python prints for it, so 0.1
and 0.2 become 1 and 2 ticks of a tenth. Times with too many digits for that are rounded *down*,
which keeps every lower bound on the ticks true of the original values.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from decimal import Context, Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ivnslib._checks import MAX_TOTAL

Ints = NDArray[np.int64]
Time = Any  # an int, float, Decimal, Fraction or timedelta: whichever the caller gave
Describe = Callable[[int], str]

EXACT_TOTAL = 10**15  # floats are exact while they add up to fewer ticks than this
ROUNDED_DIGITS = 9  # otherwise the longest time keeps this many digits


@dataclass(frozen=True, eq=False)
class Scaled:
    """Times as `ticks`, each worth `tick` of the caller's `kind` of number."""

    ticks: Ints
    tick: Fraction = Fraction(1)
    kind: type = int
    originals: NDArray[Any] | None = None  # kept only where the ticks are rounded

    def value(self, ticks: int) -> Time:
        """A number of ticks in the caller's units."""
        if self.kind is int:
            return int(ticks)
        if self.kind is float:
            return int(ticks) * self.tick.numerator / self.tick.denominator
        return convert(int(ticks) * self.tick, self.kind)

    def total(self, jobs: Any) -> Time:
        """The summed time of some jobs, from the original values."""
        if self.originals is None:
            return self.value(self.ticks[jobs].sum())
        return self.add(self.originals[jobs].tolist())

    def add(self, originals: list[Any]) -> Time:
        if originals and isinstance(originals[0], float):
            return math.fsum(originals)
        return convert(sum(originals, Fraction()), self.kind)

    def values(self) -> list[Time]:
        """Every job's time in the caller's units."""
        if self.originals is None:
            ticks = self.ticks.tolist()
            return ticks if self.kind is int else [self.value(count) for count in ticks]
        originals = self.originals.tolist()
        if self.originals.dtype == object:
            return [convert(exact, self.kind) for exact in originals]
        return originals


def convert(exact: Fraction, kind: type) -> Time:
    """An exact value (in seconds, for a timedelta) as the caller's kind of number."""
    if kind is Decimal:
        return _decimal(exact)
    if kind is not timedelta:
        return kind(exact)
    if (exact * 10**6).denominator == 1:
        return timedelta(microseconds=int(exact * 10**6))
    import pandas as pd

    return pd.Timedelta(int(exact * 10**9), unit="ns")


def scale(times: Sequence[Any] | NDArray[Any], describe: Describe) -> Scaled:
    """Check the times and turn them into ticks. `describe` names a job for an error message."""
    array = _as_array(times)
    if array is not None:
        for job in np.flatnonzero(~np.isfinite(array) | (array < 0))[:1]:
            _exact(array[job].item(), describe, job)  # raises, and says what is wrong
        if array.dtype.kind == "f":
            if scaled := _scale_floats(array):
                return scaled
        elif array.sum(dtype=float) < MAX_TOTAL / 2:
            return Scaled(array.astype(np.int64))
    return _scale_one_by_one(times, describe)


def show(time: Time) -> str:
    """A time as a person would write it."""
    return f"{time:.12g}" if isinstance(time, float) else str(time)


def plain(time: Time) -> int | float:
    """A time as an int or a float; a timedelta in seconds."""
    if isinstance(time, timedelta):
        return float(_exact(time, str, 0)[1])
    return time if isinstance(time, int) else float(time)


def _as_array(times: Sequence[Any] | NDArray[Any]) -> NDArray[Any] | None:
    """The times as an array of ints or of 64-bit floats, if they are nothing else."""
    if not isinstance(times, np.ndarray):
        if not set(map(type, times)) <= {int, float, np.int64, np.float64}:
            return None
        times = np.array(times)
    if times.dtype.kind == "f":  # a short float, too, means the decimal that it prints as
        return (times if times.itemsize == 8 else times.astype(str)).astype(np.float64)
    return times if times.dtype.kind in "iu" else None


def _scale_floats(array: NDArray[np.float64]) -> Scaled | None:
    """Scale by a power of ten, or give None where floats cannot do that exactly."""
    longest = array.max()
    if not 1e-6 <= longest < 10**ROUNDED_DIGITS:
        return None
    total, power = array.sum(), 1
    while total * power < EXACT_TOTAL:
        ticks = np.rint(array * float(power))
        if (ticks / float(power) == array).all():
            return Scaled(ticks.astype(np.int64), Fraction(1, power), float)
        power *= 10
    tick = _resolution(Fraction(str(longest)))
    ticks = np.rint(array * tick.denominator)
    ticks -= ticks / tick.denominator > array
    return Scaled(ticks.astype(np.int64), tick, float, array)


def _scale_one_by_one(times: Sequence[Any] | NDArray[Any], describe: Describe) -> Scaled:
    kinds, values = zip(*(_exact(t, describe, job) for job, t in enumerate(times)), strict=True)
    kind = next(kind for kind in (timedelta, float, Fraction, Decimal, int) if kind in kinds)
    if kind is timedelta and len(set(kinds)) > 1:
        job = next(job for job, other in enumerate(kinds) if other is not timedelta)
        raise ValueError(f"{describe(job)}: {times[job]!r} has no unit, but others are timedeltas")
    per_unit = math.lcm(*{value.denominator for value in values})
    ticks = [value.numerator * (per_unit // value.denominator) for value in values]
    if sum(ticks) > MAX_TOTAL * (1 if kind is int else per_unit):
        raise ValueError(f"the times add up to more than the limit of {MAX_TOTAL:,}")
    if sum(ticks) <= (EXACT_TOTAL if kind is float else MAX_TOTAL):
        return Scaled(np.array(ticks, np.int64), Fraction(1, per_unit), kind)
    tick = _resolution(max(values))
    floors = np.array([value // tick for value in values], np.int64)
    return Scaled(floors, tick, kind, np.array(values, object))


def _decimal(value: Fraction) -> Decimal:
    """With every digit, whatever precision the caller has set."""
    digits = value.numerator.bit_length() + value.denominator.bit_length()
    return Context(prec=digits).divide(value.numerator, value.denominator)


def _resolution(longest: Fraction) -> Fraction:
    digits = _decimal(longest).adjusted() + 1
    return Fraction(10) ** (digits - ROUNDED_DIGITS)


def _exact(time: Any, describe: Describe, job: int) -> tuple[type, Fraction]:
    """The kind of one time and its exact value (in seconds, for a timedelta)."""
    kind: type
    if time is None or str(time) in ("nan", "NaN", "sNaN", "NaT", "<NA>"):
        raise ValueError(f"{describe(job)}: the time is missing ({time})")
    if isinstance(time, np.timedelta64):
        if np.datetime_data(time.dtype)[0] in ("Y", "M", "generic"):
            raise ValueError(f"{describe(job)}: {time!r} has no fixed length in seconds")
        seconds, rest = divmod(time, np.timedelta64(1, "s"))
        kind, value = timedelta, int(seconds) + Fraction(int(rest / np.timedelta64(1, "ns")), 10**9)
    elif isinstance(time, timedelta):
        nanoseconds = time // timedelta(microseconds=1) * 1000 + getattr(time, "nanoseconds", 0)
        kind, value = timedelta, Fraction(nanoseconds, 10**9)
    elif isinstance(time, bool) or not isinstance(time, Real | Decimal):
        raise ValueError(f"{describe(job)}: the time must be a number, not {time!r}")
    elif isinstance(time, Integral):
        kind, value = int, Fraction(int(time))
    elif time in (math.inf, -math.inf):
        raise ValueError(f"{describe(job)}: the time is infinite")
    elif isinstance(time, Decimal) and time and abs(time.adjusted()) > 400:
        raise ValueError(f"{describe(job)}: the time {time} is out of range")
    else:
        kind = type(time) if isinstance(time, Decimal | Fraction) else float
        value = Fraction(str(time))
    if value < 0:
        raise ValueError(f"{describe(job)}: the time is negative ({time})")
    return kind, value
