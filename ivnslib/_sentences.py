"""A step of a trace, in words. A sentence says only what the step's own data show."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ivnslib._units import show
from ivnslib.bounds import whole_paper_bound
from ivnslib.problem import Exchange, Instance

if TYPE_CHECKING:
    from ivnslib.tracing import Step

_MOST_JOBS_NAMED = 4


def explain(step: "Step") -> str:
    before, after = show(step.before.makespan), show(step.after.makespan)
    if step.kind == "exchange" and step.exchange:
        return _explain_exchange(step, step.exchange)
    if step.kind == "start" and step.number == 0:
        return f"The search starts at makespan {after}."
    if step.kind == "stop" and step.after.whole_makespan == whole_paper_bound(step.after.instance):
        return f"The makespan {after} meets the lower bound, so the search stops."

    if step.kind == "restart":
        deed = f"restarts from a schedule of makespan {after}"
    elif step.kind == "revert":
        deed = f"goes back to a schedule of makespan {after}"
    elif step.kind == "shake":
        deed = f"shakes: it {_change(step)}, and the makespan is now {after}"
    elif step.kind == "stay" and not step.moved:
        deed = "spends its next iteration on the same schedule"
    elif step.kind == "stop":
        deed = f"stops above the lower bound, with a schedule of makespan {after}"
    else:
        makespans = f"The makespan was {before}, and is now {after}."
        return f'A step of the kind "{step.kind}" {_change(step)}. {makespans}'
    if step.failed:
        return f"No neighborhood has an allowed exchange at makespan {before}. The search {deed}."
    return f"At makespan {before}, the search {deed}."


def _explain_exchange(step: "Step", exchange: Exchange) -> str:
    source, target, taken, given = exchange
    whole, old = step.before.instance.whole, step.before.whole_loads
    d, difference = old[source] - step.after.whole_loads[source], old[source] - old[target]
    shift = show(whole.value(d))
    if given:
        shift = f"{show(whole.total(list(taken)))} - {show(whole.total(list(given)))} = {shift}"
    high, low = show(step.before.loads[source]), show(step.before.loads[target])
    in_words = f"the load difference, {high} - {low} = {show(whole.value(difference))}"

    if old[source] < step.before.whole_makespan:
        fault = f"machine {source} is not a problem machine"
    elif d <= 0:
        fault = f"d = {shift} is not above 0"
    elif d >= difference:
        fault = f"d = {shift} is not below {in_words}"
    else:
        reason = f"d = {shift} is above 0 and below {in_words}"
        sentence = f"{step.neighborhood} {_change(step)}, allowed because {reason}."
        if step.outer == "neighborhoods" and step.failed:
            return f"No pair of machines allows {' or '.join(step.failed)}. Then {sentence}"
        return sentence
    makespans = f"was {show(step.before.makespan)}, and is now {show(step.after.makespan)}"
    return (
        f"{step.neighborhood} {_change(step)}. The paper's rule would not allow that, "
        f"since {fault}. The makespan {makespans}."
    )


def _change(step: "Step") -> str:
    instance = step.after.instance
    if step.exchange:
        source, target, taken, given = step.exchange
        deed = f"takes {_listed(taken, instance)} from machine {source} to machine {target}"
        return f"{deed} and gives back {_listed(given, instance)}" if given else deed
    moved = step.moved
    jobs = f"{len(moved)} jobs" if len(moved) > _MOST_JOBS_NAMED else _listed(moved, instance)
    machines = {step.after.assignment[job] for job in moved}
    return f"moves {jobs} to machine {machines.pop()}" if len(machines) == 1 else f"moves {jobs}"


def _listed(jobs: Sequence[int], instance: Instance) -> str:
    if not jobs:
        return "no job"
    names = instance.names or range(len(instance))
    each = " and ".join(f"{names[job]} (time {show(instance.times[job])})" for job in jobs)
    return f"job {each}" if len(jobs) == 1 else f"jobs {each}"
