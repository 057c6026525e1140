"""The search, one step at a time: the events of `ivns.run`, numbered and explained."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ivnslib._sentences import explain
from ivnslib._units import show
from ivnslib.bounds import paper_bound, whole_paper_bound
from ivnslib.ivns import IVNS, descend
from ivnslib.loops import NEW_ITERATION, events_to_trace, pairs_failed
from ivnslib.neighborhoods import name_of_shape, shape_of
from ivnslib.problem import Exchange, Instance, Schedule
from ivnslib.result import Result
from ivnslib.search import Event, Task
from ivnslib.settings import checked_event, checked_start, is_original, neighborhood_names
from ivnslib.solver import as_algorithm, as_instance, name_of, solve

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Step:
    """One event of a search: "start", "exchange", "restart", "revert", "shake", "stay" or "stop".

    A step that is one exchange has its `exchange` and `neighborhood`. `failed` names those that
    found nothing on the same two machines first; where a descent ends, it names them all.
    `pairs_failed` lists the (source, target) pairs on which the whole order found nothing.
    Where the `outer` loop is over the "neighborhoods", `failed` found nothing on any pair, and
    `pairs_failed` are those on which the step's own neighborhood found nothing.
    A changed loop may have other kinds, and since it may look anywhere, these two are empty.
    """

    number: int
    iteration: int
    kind: str
    before: Schedule
    after: Schedule
    exchange: Exchange | None = None
    neighborhood: str | None = None
    failed: tuple[str, ...] = ()
    pairs_failed: tuple[tuple[int, int], ...] = ()
    sentence: str = ""  # the event's own
    outer: str = "machines"

    @property
    def moved(self) -> tuple[int, ...]:
        """The jobs that are now on another machine, longest first."""
        jobs = self.after.instance.whole.longest_first
        has_moved = self.before.machine_of[jobs] != self.after.machine_of[jobs]
        return tuple(jobs[has_moved].tolist())

    def explain(self) -> str:
        """What happened and why, in words."""
        return self.sentence or explain(self)

    def __repr__(self) -> str:
        return f"Step {self.number}: {self.explain()}"


@dataclass(frozen=True, repr=False)
class Trace:
    """The steps of one run. Iterating runs the search afresh; `steps` keeps them all."""

    instance: Instance
    algorithm: IVNS
    seed: int
    max_iterations: int | None

    def __iter__(self) -> Iterator[Step]:
        task = Task(self.instance, self.seed, self.max_iterations)
        iteration, before = 1, None
        for number, event in enumerate(events_to_trace(self.algorithm, task, descend)):
            checked_event(event, self.instance)
            if event.kind in NEW_ITERATION:
                iteration += 1
            yield self._step(number, iteration, event, before or event.schedule)
            if event.kind == "stop":
                return
            before = event.schedule

    def _step(self, number: int, iteration: int, event: Event, before: Schedule) -> Step:
        """An event, with what the search must have tried in vain before it."""
        exchange = self._exchange(event, before)
        name = self._neighborhood(event, exchange) if exchange else None
        failed: tuple[str, ...] = ()
        pairs: tuple[tuple[int, int], ...] = ()
        has_looked = number > 0 and before.whole_makespan > whole_paper_bound(self.instance)
        if has_looked and is_original(self.algorithm):
            failed = neighborhood_names(self.algorithm.order)
            if event.kind == "exchange":
                failed = failed[: event.k]
            pairs = pairs_failed(self.algorithm, before, event)
        what = event.kind, before, event.schedule, exchange, name
        sentence, outer = (
            getattr(event, "sentence", ""),
            getattr(self.algorithm, "outer", "machines"),
        )
        return Step(number, iteration, *what, failed, pairs, sentence, outer)

    def _exchange(self, event: Event, before: Schedule) -> Exchange | None:
        """The event's exchange, if that is what has happened to the schedule."""
        if event.exchange is None:
            return None
        if is_original(self.algorithm):
            if not callable(self.algorithm.order[event.k]):
                return event.exchange
        else:
            try:
                if before.apply(event.exchange) != event.schedule:
                    return None
            except ValueError:
                return None
        if event.kind == "shake":
            return event.exchange
        source, target, taken, given = event.exchange  # a function may list them in any order
        taken = tuple(job for job in before.jobs_on(source) if job in taken)
        given = tuple(job for job in before.jobs_on(target) if job in given)
        return Exchange(source, target, taken, given)

    def _neighborhood(self, event: Event, exchange: Exchange) -> str:
        """Its name in the order. A changed loop's k is not taken on trust: there, its shape's."""
        order, shape = self.algorithm.order, (len(exchange.taken), len(exchange.given))
        if is_original(self.algorithm):
            if event.kind == "exchange":
                return neighborhood_names(order)[event.k]
            shape = shape_of(order[event.k])
        return name_of_shape(shape)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return tuple(iter(self))

    @cached_property
    def result(self) -> Result:
        """What `solve` gives for the same run."""
        budget = self.max_iterations
        return solve(self.instance, None, self.algorithm, seed=self.seed, max_iterations=budget)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each step."""
        import pandas as pd

        rows = [
            {
                "iteration": step.iteration,
                "kind": step.kind,
                "neighborhood": step.neighborhood,
                "failed": step.failed,
                **(step.exchange._asdict() if step.exchange else dict.fromkeys(Exchange._fields)),
                "loads_before": step.before.loads,
                "loads_after": step.after.loads,
                "makespan": step.after.makespan,
            }
            for step in self.steps
        ]
        return pd.DataFrame(rows).astype({"source": "Int64", "target": "Int64"}).rename_axis("step")

    def __repr__(self) -> str:
        first, last = (show(self.steps[i].after.makespan) for i in (0, -1))
        return (
            f"Trace of {self.algorithm.name}: {len(self.steps) - 1} steps from makespan {first} "
            f"to {last} (paper's bound {show(paper_bound(self.instance))})"
        )


def trace(
    times: Any,
    machines: int | None = None,
    algorithm: str | IVNS = "HIVNS1",
    *,
    seed: int = 0,
    max_iterations: int | None = None,
) -> Trace:
    """The steps that `solve` takes with the same arguments, for an IVNS variant.

    MVNS, the baseline that shakes over moves and swaps, is one too. An iteration is one descent.

    >>> [step.kind for step in trace([3, 3, 2, 2, 2], machines=2)]
    ['start', 'exchange', 'stop']
    """
    chosen: Any = as_algorithm(algorithm)
    if not hasattr(chosen, "events"):
        raise ValueError(
            f"{name_of(chosen)} cannot be traced; choose an IVNS variant, GVNS or MVNS"
        )
    task = Task(as_instance(times, machines), seed, max_iterations)  # checks the arguments now
    if isinstance(chosen.start, Schedule):
        checked_start(chosen.start, task.instance)
    return Trace(task.instance, chosen, task.seed, task.max_iterations)
