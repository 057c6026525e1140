"""Improved variable neighborhood search (Alharkan et al. 2018, doi:10.1155/2018/3586731)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ivnslib import _vns
from ivnslib._checks import choice
from ivnslib._compiled import new_record
from ivnslib._exchange import new_index, new_side
from ivnslib._shop import assign_randomly, lpt, new_shop
from ivnslib._units import Ints
from ivnslib.neighborhoods import Neighborhood, _ask, _checked, _name, _shape
from ivnslib.problem import Schedule
from ivnslib.search import Outcome, Task

ORDER_1 = ("move", "exchange1", "exchange2", "exchange3", "exchange4")
ORDER_2 = ("exchange3", "exchange1", "move", "exchange2", "exchange4")

_ESCAPES = {"restart": _vns.RESTART, "shake": _vns.SHAKE, "none": _vns.STOP}


@dataclass(frozen=True)
class IVNS:
    """Descend through the neighborhoods in `order`; at a local optimum, `escape` and go on.

    An entry of `order` is a name, a pair (a, b), or a function. `start` is "lpt" or "random".
    `escape` is "restart" (from a new random schedule, so an LPT start descends once), "shake" or
    "none". One descent is one iteration, and there are at most 100 unless `solve` is told so.

    >>> IVNS(order=("exchange3", "move"), start="random", escape="shake").name
    'IVNS(exchange3>move, random, shake)'
    """

    order: Sequence[Neighborhood] = ORDER_1
    start: str = "lpt"
    escape: str = "restart"

    def __post_init__(self) -> None:
        if isinstance(self.order, str) or not np.iterable(self.order):
            raise ValueError(f"order must be a list of neighborhoods, not {self.order!r}")
        order = tuple(map(_checked, self.order))
        if not order:
            raise ValueError("order is empty: it needs at least one neighborhood")
        for place, neighborhood in enumerate(order):
            if neighborhood in order[:place]:
                raise ValueError(f"order lists {_name(neighborhood)} twice")
        object.__setattr__(self, "order", order)
        object.__setattr__(self, "start", choice("start", self.start, ("lpt", "random")))
        object.__setattr__(self, "escape", choice("escape", self.escape, _ESCAPES))

    @cached_property
    def name(self) -> str:
        """The paper's name for this variant, or else its settings."""
        spelled = f"{type(self).__name__}({'>'.join(self._names)}, {self.start}, {self.escape})"
        return next((name for name, preset in VARIANTS.items() if preset == self), spelled)

    def search(self, task: Task) -> Outcome:
        run = _Run(self, task)
        for _ in run.events(pause=False):
            pass
        return run.outcome()

    @cached_property
    def _names(self) -> tuple[str, ...]:
        names = list(map(_name, self.order))  # two lambdas, say, are told apart by their places
        return tuple(n if names.count(n) == 1 else f"{n} {k + 1}" for k, n in enumerate(names))

    @cached_property
    def _shapes(self) -> list[tuple[int, int]]:
        return [_shape(neighborhood) for neighborhood in self.order]


#: The six named variants. HIVNS and RIVNS are those of Chen and Li (2012).
VARIANTS = {
    f"{letter}IVNS{suffix}": IVNS(order, start)
    for suffix, order in (("", ORDER_1[:4]), ("1", ORDER_1), ("2", ORDER_2))
    for letter, start in (("H", "lpt"), ("R", "random"))
}


def _start(kind: str, task: Task) -> Ints:
    if kind == "lpt":
        return lpt(task.times, task.machines, task._meter)
    assignment = np.empty_like(task.times)
    assign_randomly(assignment, task.machines, task._meter)
    return assignment


class _Run:
    """The Python end of one compiled search."""

    def __init__(self, ivns: IVNS, task: Task) -> None:
        self.ivns, self.task, jobs = ivns, task, len(task.times)
        self.search = _vns.Search(
            shop=new_shop(task.times, task.machines),
            best=_start(ivns.start, task),
            shapes=np.array(ivns._shapes, np.int64),
            tally=np.zeros((len(ivns.order), 2), np.int64),
            mine=new_side(jobs),
            theirs=new_side(jobs),
            sums=new_index(jobs, task.machines),
        )
        self.at = at = new_record(_vns.PLACE)
        at["bound"], at["max_iterations"] = task.bound, task.max_iterations or 100
        at["copies"] = max(1, *map(max, ivns._shapes))
        once = ivns.start == "lpt" and ivns.escape == "restart"  # it would only repeat itself
        at["escape"] = _vns.STOP if once else _ESCAPES[ivns.escape]

    def events(self, pause: bool) -> Iterator[int]:
        """Run to the end. With `pause`, yield after each event."""
        event, schedule = _vns.BEGIN, None
        while event != _vns.STOP:
            event = _vns.run(self.search, self.at, self.task._meter, pause or schedule is not None)
            if event == _vns.QUESTION:
                schedule = schedule or self.schedule()
                self._answer(schedule)
            else:
                schedule = None
                yield event

    def schedule(self) -> Schedule:
        return self.task._schedule(self.search.shop.machine_of)

    def outcome(self) -> Outcome:
        tried, fired = (
            dict(zip(self.ivns._names, row, strict=True)) for row in self.search.tally.T.tolist()
        )
        details = {"tried": tried, "fired": fired}
        return Outcome(self.search.best, self.at["iterations"], details=details)

    def _answer(self, schedule: Schedule) -> None:
        """Ask the user's neighborhood, and leave its exchange where the kernel would leave one."""
        at, task = self.at, self.task
        function: Any = self.ivns.order[at["k"]]
        exchange = _ask(function, schedule, int(at["source"]), int(at["target"]))
        at["answer"] = _vns.EXCHANGE if exchange else _vns.NOTHING
        if exchange:
            at["taken"], at["given"] = len(exchange.taken), len(exchange.given)
            for side, jobs in (
                (self.search.mine, exchange.taken),
                (self.search.theirs, exchange.given),
            ):
                side.jobs[: len(jobs)] = np.flatnonzero(np.isin(task._instance._order, jobs))
                side.pick[: len(jobs)] = range(len(jobs))
        task.expired()
