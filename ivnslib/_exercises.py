"""The self-checks of the lessons' exercises. Notebooks import them from `ivnslib.notebook`."""

import copy
import dis
import inspect
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from ivnslib.problem import Schedule


def check(
    answer: Any,
    is_right: Callable[[Any], bool],
    hint: str,
    *,
    expected: str = "",
    explain: Callable[[Any], str] | None = None,
) -> None:
    """The self-check of an exercise whose answer is a value. None is no answer.

    `expected` describes a right answer without giving it away, and `explain` works a wrong one
    through. Both functions may assume the right kind of answer: their errors are caught.

    >>> check([2, 3], lambda two: sum(two) == 6, "Try again.",
    ...       expected="two numbers that make 6", explain=lambda two: f"They make {sum(two)}.")
    Not yet. Try again.
    Expected two numbers that make 6, but got [2, 3].
    They make 5.
    """
    if answer is None:
        print("Not answered yet.")
        return
    try:
        if is_right(answer):
            print("Correct!")
            return
        reason = explain(answer) if explain else ""
    except Exception as error:
        reason = (
            f"The check cannot work with that kind of answer ({type(error).__name__}: {error})."
        )
    print(f"Not yet. {hint}")
    if expected:
        print(f"Expected {expected}, but got {_as_code(answer)}.")
    if reason:
        print(reason)


def check_function(
    function: Any,
    cases: Iterable[Sequence[Any]],
    right_answers: Callable[..., Sequence[Any]],
    hint: str,
) -> None:
    """The self-check of an exercise whose answer is a function. An empty one is no answer.

    Each case is a tuple of arguments, and `right_answers(*case)` lists every right result. Tuples
    and arrays count as lists. The first case that fails is shown, so put the small ones first.

    >>> def half(n):
    ...     return n // 2
    >>> check_function(half, [(4,), (5,)], lambda n: [n / 2], "Do not round.")
    Not yet. Do not round.
    half(5) returned 2.
    Expected 2.5.
    """
    if not callable(function) or _is_empty(function):
        answer = None if callable(function) else function
        check(answer, callable, hint, expected="a function")
        return
    for case in cases:
        right = right_answers(*case)
        try:
            answer = function(*copy.deepcopy(case))  # it may change its arguments
            if _as_lists(answer) in _as_lists(right):
                continue
            outcome = f"returned {_as_code(answer)}."
        except Exception as error:
            outcome = f"raised {type(error).__name__}: {error}"
        name = getattr(function, "__name__", "function")
        print(f"Not yet. {hint}")
        print(f"{name}({', '.join(map(_as_code, case))}) {outcome}")
        print(
            f"Expected {_as_code(right[0])}{' or an equally good one' if len(right) > 1 else ''}."
        )
        if outcome == "returned None.":
            print("Is a `return` missing?")
        return
    print("Correct!")


def _is_empty(function: Any) -> bool:
    """Whether it does nothing but `return None`, as the exercise was handed out."""

    def steps(function: Any) -> list[tuple[str, Any]]:
        return [(s.opname, s.argval) for s in dis.get_instructions(function) if s.opname != "NOP"]

    return inspect.isfunction(function) and steps(function) == steps(lambda: None)


def _as_lists(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [_as_lists(each) for each in value] if isinstance(value, list | tuple) else value


def _as_code(value: Any) -> str:
    """A value as a student would type it."""
    if not isinstance(value, Schedule):
        return repr(_as_lists(value) if isinstance(value, np.ndarray | np.generic) else value)
    instance, machines = value.instance, range(value.instance.machines)
    if list(value.assignment) != sorted(value.assignment):  # schedule_of would renumber the jobs
        times = list(instance.times)
        return f"Schedule(Instance({times}, {instance.machines}), {list(value.assignment)})"
    jobs = list(zip(instance.times, value.assignment, strict=True))
    rows = [str([time for time, machine in jobs if machine == each]) for each in machines]
    return f"schedule_of({', '.join(rows)})"
