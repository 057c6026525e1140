"""The search, one step at a time."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ivnslib import _vns
from ivnslib._units import show
from ivnslib.bounds import paper_bound
from ivnslib.ivns import IVNS, _Run
from ivnslib.problem import Exchange, Instance, Schedule
from ivnslib.result import Result
from ivnslib.search import Task
from ivnslib.solver import _algorithm, _instance, _name, solve

if TYPE_CHECKING:
    import pandas as pd

_KINDS = {
    _vns.START: "start",
    _vns.EXCHANGE: "exchange",
    _vns.RESTART: "restart",
    _vns.REVERT: "revert",
    _vns.SHAKE: "shake",
    _vns.STOP: "stop",
}


@dataclass(frozen=True, repr=False)
class Step:
    """One event of the search: "start", "exchange", "restart", "revert", "shake" or "stop".

    An exchange or a shake has its `exchange` and `neighborhood`. `failed` names the neighborhoods
    that found nothing on the same two machines first; where a descent ends, it names them all.
    `pairs_failed` lists the (source, target) pairs on which the whole order found nothing.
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

    def explain(self) -> str:
        """What happened and why, in one sentence."""
        before, after = show(self.before.makespan), show(self.after.makespan)
        if self.exchange:
            return self._explain_exchange(self.exchange)
        stuck = f"No neighborhood has an allowed exchange at makespan {before}"
        if self.kind == "start":
            return f"The search starts at makespan {after}."
        if self.kind == "restart":
            return f"{stuck}, so the search restarts from a random schedule of makespan {after}."
        if self.kind == "revert":
            return f"{stuck}, which is worse than {after}, so the search goes back to its best."
        if not self.failed:
            return f"The makespan {after} meets the lower bound, so the search stops."
        return f"{stuck} and no iteration is left, so the search stops with its best, {after}."

    def _explain_exchange(self, exchange: Exchange) -> str:
        source, target, taken, given = exchange
        instance = self.before.instance
        names, scaled = instance.names or range(len(instance)), instance._scaled

        def listed(jobs: tuple[int, ...]) -> str:
            each = " and ".join(f"{names[job]} (time {show(instance.times[job])})" for job in jobs)
            return f"job{'s' * (len(jobs) > 1)} {each}"

        deed = f"takes {listed(taken)} from machine {source} to machine {target}"
        deed += f" and gives back {listed(given)}" if given else ""
        if self.kind == "shake":
            return (
                f"Stuck at makespan {show(self.before.makespan)}, the search shakes: a random "
                f"{self.neighborhood} {deed}, which needs no condition, "
                f"and the makespan is now {show(self.after.makespan)}."
            )
        old, new = self.before._tick_loads, self.after._tick_loads
        d, gap = (show(scaled.value(old[source] - x)) for x in (new[source], old[target]))
        difference = " - ".join(show(scaled.total(list(jobs))) for jobs in (taken, given))
        shift = f"{difference} = {d}" if given else d
        high, low = show(self.before.loads[source]), show(self.before.loads[target])
        return (
            f"{self.neighborhood} {deed}, allowed because d = {shift} "
            f"is above 0 and below the gap between the loads, {high} - {low} = {gap}."
        )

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
        run = _Run(self.algorithm, Task(self.instance, self.seed, self.max_iterations))
        before = None
        for number, event in enumerate(run.events(pause=True)):
            step = _step(run, number, event, before)
            before = step.after
            yield step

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
            f"Trace of {self.algorithm.name}: {len(self.steps)} steps from makespan {first} "
            f"to {last} (lower bound {show(paper_bound(self.instance))})"
        )


def trace(
    times: Any,
    machines: int | None = None,
    algorithm: str | IVNS = "HIVNS1",
    *,
    seed: int = 0,
    max_iterations: int | None = None,
) -> Trace:
    """The steps that `solve` takes with the same arguments, for an IVNS variant or MVNS.

    >>> [step.kind for step in trace([3, 3, 2, 2, 2], machines=2)]
    ['start', 'exchange', 'stop']
    """
    chosen = _algorithm(algorithm)
    if not isinstance(chosen, IVNS):
        raise ValueError(f"{_name(chosen)} cannot be traced; choose an IVNS variant or MVNS")
    task = Task(_instance(times, machines), seed, max_iterations)  # checks the arguments now
    return Trace(task._instance, chosen, task.seed, task.max_iterations)


def _step(run: _Run, number: int, event: int, before: Schedule | None) -> Step:
    """Read the event at which the kernel paused."""
    at, search, task, names = run.at, run.search, run.task, run.ivns._names
    after = task._schedule(search.best) if event == _vns.STOP else run.schedule()
    iteration = int(at["iterations"]) + (event not in (_vns.REVERT, _vns.STOP))
    common = number, iteration, _KINDS[event], before or after, after
    if before is None or before._tick_makespan == task.bound:
        return Step(*common)
    problem = before.problem_machines
    pairs = [(s, t) for s in problem for t in range(task.machines) if t not in problem]
    if event not in (_vns.EXCHANGE, _vns.SHAKE):
        return Step(*common, failed=names, pairs_failed=tuple(pairs))
    taken, given = (
        tuple(task._instance._order[side.jobs[side.pick[:count]]].tolist())
        for side, count in ((search.mine, at["taken"]), (search.theirs, at["given"]))
    )
    exchange, k = Exchange(int(at["source"]), int(at["target"]), taken, given), int(at["k"])
    if event == _vns.SHAKE:
        drawn = "exchange1" if callable(run.ivns.order[k]) else names[k]
        return Step(*common, exchange, drawn, names, tuple(pairs))
    return Step(*common, exchange, names[k], names[:k], tuple(pairs[: pairs.index(exchange[:2])]))
