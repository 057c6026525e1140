"""The library's limits, and checks of single arguments."""

import math
from collections.abc import Iterable
from numbers import Integral, Real
from typing import Any

MAX_JOBS = 5_000_000
MAX_MACHINES = 1_000_000
MAX_TOTAL = 2**62 - 1  # so that the sum of two loads still fits 64 bits


def whole_number(name: str, value: Any, least: int, most: float = math.inf) -> int:
    """`value` as an int, or a ValueError that names the argument."""
    if type(value) is int and least <= value <= most:
        return value
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not is_whole or not least <= int(value) <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most:,}"
        raise ValueError(f"{name} must be a whole number {span}, not {value!r}")
    return int(value)


def number(name: str, value: Any, least: float, most: float = math.inf) -> float:
    """`value` as a float, or a ValueError that names the argument."""
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most:
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be a number {span}, not {value!r}")
    return float(value)


def choice(name: str, value: Any, valid: Iterable[str]) -> str:
    """The entry of `valid` that `value` spells, in any letter case."""
    if isinstance(value, str):
        wanted = value.strip().lower()
        for option in valid:
            if option.lower() == wanted:
                return option
    raise ValueError(f"unknown {name} {value!r}; choose from {', '.join(valid)}")


def check_exchange(exchange: tuple[Any, ...], machine_of: Any, machines: int) -> None:
    """Refuse an exchange whose jobs are not where it says."""
    source, target, taken, given = exchange
    for machine in (source, target):
        whole_number("machine", machine, 0, machines - 1)
    if source == target:
        raise ValueError(f"an exchange needs two machines, but both are {source}")
    seen = set()
    for jobs, machine in ((taken, source), (given, target)):
        for job in jobs:
            whole_number("a job", job, 0, len(machine_of) - 1)
            if machine_of.item(job) != machine:
                raise ValueError(f"job {job} is on machine {machine_of[job]}, not on {machine}")
            if job in seen:
                raise ValueError(f"job {job} is listed twice")
            seen.add(job)
