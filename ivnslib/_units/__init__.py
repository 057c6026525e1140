"""Times in the caller's units: ints, floats, Decimals, Fractions and timedeltas.

`inputs` unpacks what the caller gave, `scaling` turns it into whole numbers, and `whole` holds
those and turns answers back. Algorithms see whole numbers only.
"""

import math
from collections.abc import Callable, Iterable
from datetime import timedelta
from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Time = Any  # an int, float, Decimal, Fraction or timedelta: whichever the caller gave
Describe = Callable[[int], str]  # names a job, for an error message


def show(time: Time) -> str:
    """A time as a person would write it."""
    return f"{time:.12g}" if isinstance(time, float) else str(time)


def abridge(times: Iterable[Time], most: int = 12) -> str:
    shown = [show(time) for time in islice(times, most + 1)]
    return ", ".join(shown if len(shown) <= most else [*shown[:most], "..."])


def plain(time: Time) -> int | float:
    """A time as an int or a float; a timedelta in seconds."""
    if isinstance(time, timedelta):
        return float(exact(time)[1])
    return time if isinstance(time, int) else float(time)


def convert(value: Fraction, kind: type) -> Time:
    """An exact value (in seconds, for a timedelta) as the caller's kind of number.

    It is never rounded up, so a bound stays a bound. A float counts as the decimal that it prints.
    """
    if kind is float:
        nearest = float(value)
        return nearest if Decimal(repr(nearest)) <= value else math.nextafter(nearest, 0)
    if kind is Decimal:
        return as_decimal(value)
    if kind is not timedelta:
        return kind(value)
    if (value * 10**6).denominator == 1:
        return timedelta(microseconds=int(value * 10**6))
    import pandas as pd

    return pd.Timedelta(int(value * 10**9), unit="ns")


def as_decimal(value: Fraction) -> Decimal:
    """With every digit, whatever precision the caller has set."""
    digits = value.numerator.bit_length() + value.denominator.bit_length()
    return Context(prec=digits).divide(value.numerator, value.denominator)


def exact(time: Any, describe: Describe = str, job: int = 0) -> tuple[type, Fraction]:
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


def exact_floats() -> dict[str, str]:
    """The options that `pandas.read_csv` needs to get every digit right: none, from pandas 3.1."""
    import pandas as pd

    version = tuple(map(int, pd.__version__.split(".")[:2]))
    return {"float_precision": "round_trip"} if version < (3, 1) else {}
