"""What every reader is told, and what it hands back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ivnslib._checks import MAX_JOBS, MAX_MACHINES, choice, whole_number

_MOST_NOTES = 12


@dataclass
class Options:
    """What the caller said about a file, and the notes that the readers leave for the caller."""

    column: str | int | None = None
    layout: str | None = None
    sheet: str | None = None
    header: int | None = None
    decimal: str | None = None
    encoding: str | None = None
    clock: str | None = None
    total: str | None = None
    quantity: str | int | None = None
    names: str | int | None = None
    transpose: bool | None = None
    machines: int | None = None
    spelling: str = "--{}"  # of an option's name in a message
    notes: list[str] = field(default_factory=list)
    member: str = ""  # the keys that lead to the jobs in JSON, each with a dot
    guessed_encoding: str | None = None
    plain: bool = True  # until a reader meets durations, or has to guess the decimal mark

    def __post_init__(self) -> None:
        if self.machines is not None:
            whole_number("machines", self.machines, 1, MAX_MACHINES)
        self.header = None if self.header is None else whole_number("header", self.header, 0)
        self.decimal = self.decimal and choice("decimal", self.decimal, (".", ","))
        self.clock = self.clock and choice("clock", self.clock, ("h:mm", "m:ss"))
        self.total = self.total and choice("total", self.total, ("skip", "keep"))
        self.names = 0 if self.names == "0" else self.names  # for none
        if self.transpose not in (None, True, False):
            raise ValueError(f"transpose must be True or False, not {self.transpose!r}")

    def flag(self, option: str) -> str:
        """An option's name as the caller would type it."""
        return self.spelling.format(option)

    @property
    def columns(self) -> list[str | int]:
        """The columns that the caller named."""
        return [c for c in (self.column, self.quantity, self.names or None) if c is not None]

    def refuse_columns(self, reason: str) -> None:
        if self.columns:
            raise ValueError(f"there is no column {self.columns[0]!r}: {reason}")

    def final_notes(self, names: Iterable[str]) -> list[str]:
        """The first notes, and one of the names by which to judge a guessed code page."""
        notes = self.notes[:_MOST_NOTES]
        if len(self.notes) > _MOST_NOTES:
            notes.append(f"There are {len(self.notes) - _MOST_NOTES:,} more such notes.")
        if self.guessed_encoding:
            name = next((name for name in names if not name.isascii()), None)
            doubt = f"a name reads {name[:50]!r}, and if that is" if name else "if names look"
            advice = f"{doubt} wrong, set {self.flag('encoding')}"
            notes.append(f"Took the text to be {self.guessed_encoding}; {advice}.")
        return notes


class Jobs(NamedTuple):
    """The jobs of a file. Times and names are lists, or arrays if the file is long."""

    times: Any
    names: Any = None
    machines: Any = None
    counts: Any = None  # how many jobs each one stands for
    totals: tuple[float, ...] = ()  # the times of the rows that were skipped as totals
    columns: tuple[int, int | None, str] | None = None  # of times, of names, and the decimal mark

    def name(self, job: int) -> str:
        name = "" if self.names is None else self.names[job]
        return name.decode().strip() if isinstance(name, bytes) else name

    def describe(self, job: int) -> str:
        name = f"{self.name(job)[:50]}, " if self.name(job) else ""
        return f"entry {job + 1} ({name}{self.times[job]})"

    def repeated(self, counts: Any) -> "Jobs":
        """Each job as often as its count says, which may be never."""
        jobs = np.repeat(np.arange(len(self.times)), counts)
        picked: dict[str, Any] = {}
        for part in ("times", "names", "counts"):
            if isinstance(values := getattr(self, part), list):
                picked[part] = [values[job] for job in jobs.tolist()]
            elif values is not None:
                picked[part] = values[jobs]
        return self._replace(**picked)


def check_count(jobs: int) -> None:
    """Refuse too many jobs early, with room for headers. `Instance` checks the exact number."""
    if jobs > MAX_JOBS + 100:
        raise ValueError(f"there are more jobs than the limit of {MAX_JOBS:,}")
