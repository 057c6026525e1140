"""A clock that stands still while its thread compiles or loads kernels; the CPU clock's tick."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache


class _Pauses(threading.local):
    seconds = 0.0


_pauses = _Pauses()


def clock() -> float:
    """Seconds. Compare only readings that one thread took."""
    return time.perf_counter() - _pauses.seconds


def loading_time() -> float:
    """How long this thread's clock has stood still so far."""
    return _pauses.seconds


@contextmanager
def off_the_clock() -> Iterator[None]:
    before, started = _pauses.seconds, time.perf_counter()
    try:
        yield
    finally:
        _pauses.seconds = before + time.perf_counter() - started  # pauses within are not added


@cache
def cpu_tick() -> float:
    """The step of `time.thread_time`, to the millisecond: 0 on Linux, 0.016 s on Windows.

    It has to be measured, since `time.get_clock_info` claims 100 ns there.
    """
    steps = []
    for _ in range(3):
        before = time.thread_time()
        while (now := time.thread_time()) == before:
            pass
        steps.append(now - before)
    return round(min(steps), 3)
