"""Questions about a file. A message offers only the answers that were tried and can read it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from ivnslib.files._jobs import Options

T = TypeVar("T")
_MOST_TRIED = 300_000  # bytes; a longer file would take too long to read once for each answer
#: An answer may lead to a question about a later option, but not back to an earlier one.
_STAGES = (
    "encoding sheet layout transpose header column quantity names decimal clock total machines"
)


class Answer(NamedTuple):
    option: str
    wording: str  # where {all} stands for the values, and {first} for the first that works
    values: Sequence[Any]  # none if any value will do


class Question(ValueError):
    def __init__(self, doubt: str, *answers: Answer, hint: str = "") -> None:
        super().__init__(doubt)
        self.answers, self.hint = answers, hint


_EXAMPLES = "jobs,machines,times jobs,machines,times,rest jobs,times machines,times skip,skip,times"
IN_ORDER = Answer("layout", "to the order of the numbers, such as {first}", _EXAMPLES.split())
AS_LIST = Answer("layout", "to list if every number is a job", ["list"])
AS_TABLE = Answer("layout", "to table if every row is a job", ["table"])
ACROSS = Answer("transpose", "if each column is a job", [True])
SKIP_OR_KEEP = Answer("total", "to skip or keep", ["skip", "keep"])
NOTEBOOK_11 = "; if the machines differ, see notebook 11"


def read_or_ask(read: Callable[[Options], T], options: Options, size: int) -> T:
    """What `read` gives, or an error with those answers to its question that help."""
    try:
        return read(replace(options, notes=[]))
    except Question as error:
        question = error
    message, last = str(question), None
    for option, wording, values in question.answers:
        faults = [size < _MOST_TRIED and _fault(read, options, question, option, v) for v in values]
        good = [value for value, fault in zip(values, faults, strict=True) if not fault]
        if good or not values:
            message += "; set " if last is None else ", or " if option == last else ", or else "
            message += "" if option == last else f"{options.flag(option)} "
            listed = "one of " * (len(values) > 1) + ", ".join(map(repr, values))
            message += wording.format(all=listed, first=good and good[0])
            last = option
        elif not last and option not in ("layout", "transpose") and faults[0] != str(question):
            message += f"; besides, {faults[0]}"
    raise ValueError(message + question.hint)


def _fault(
    read: Callable[..., Any], options: Options, asked: Question, option: str, value: Any
) -> str:
    """What stops the reading with this answer, whatever further questions are answered with."""
    options = replace(options, **{option: value})
    try:
        read(replace(options, notes=[]))
    except Question as question:
        for further, _, values in question.answers if question.answers != asked.answers else ():
            is_later = _STAGES.index(further) > _STAGES.index(option)
            deeper = [v for v in values if is_later or str(v).startswith(f"{value}.")]
            is_open = not values and str(question) != str(asked)
            if is_open or not all(_fault(read, options, question, further, v) for v in deeper):
                return ""
        return str(question)
    except ValueError as error:
        return str(error)
    return ""
