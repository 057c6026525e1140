import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ivnslib import IVNS, MVNS, Instance, Schedule, exchanges, solve, trace
from ivnslib.generators import uniform
from ivnslib.ivns import ORDER_2, VARIANTS
from ivnslib.settings import neighborhood_names


def swap(schedule, source, target):
    times, gap = schedule.instance.times, schedule.loads[source] - schedule.loads[target]
    for mine in schedule.jobs_on(source):
        for theirs in schedule.jobs_on(target):
            if 0 < times[mine] - times[theirs] < gap:
                return [mine], [theirs]
    return None


@pytest.mark.parametrize(
    "algorithm",
    [*VARIANTS.values(), MVNS(), IVNS(ORDER_2, "lpt", "shake"), IVNS([(3, 1), swap], "random")],
    ids=lambda algorithm: algorithm.name,
)
@settings(max_examples=30)
@given(
    st.lists(st.integers(0, 200), min_size=1, max_size=14), st.integers(1, 5), st.integers(0, 99)
)
def test_replaying_a_trace_gives_the_reported_schedule(algorithm, times, machines, seed):
    steps = trace(times, machines, algorithm, seed=seed, max_iterations=5).steps
    result = solve(times, machines, algorithm, seed=seed, max_iterations=5)
    by_name = dict(zip(neighborhood_names(algorithm.order), algorithm.order, strict=True))
    current, best = steps[0].after, None
    for step in steps[1:]:
        assert step.before == current
        if step.kind != "exchange":  # a descent has ended
            tie_wins = algorithm.escape == "shake" and best and current.makespan == best.makespan
            best = current if not best or current.makespan < best.makespan or tie_wins else best
        for name in step.failed if machines <= len(times) else ():
            open_pairs = {exchange[:2] for exchange in exchanges(current, by_name[name])}
            assert not open_pairs & set(step.pairs_failed)
            assert step.kind != "exchange" or step.exchange[:2] not in open_pairs
        if step.kind == "exchange":
            assert step.exchange in exchanges(current, by_name[step.neighborhood])
        if step.exchange:
            current = current.apply(step.exchange)
        else:
            current = step.after if step.kind == "restart" else best
        assert step.explain().endswith(".")
    assert current == steps[-1].after == result.schedule
    assert sum(result.details["fired"].values()) == sum(s.kind == "exchange" for s in steps)


def test_a_step_by_hand():
    run = trace([3, 3, 2, 2, 2], 2)
    assert run.steps[1].failed == ("move",)
    assert run.steps[1].explain() == (
        "exchange1 takes job 0 (time 3) from machine 0 to machine 1 and gives back job 3 (time 2), "
        "allowed because d = 3 - 2 = 1 is above 0 and below the load difference, 7 - 5 = 2."
    )
    assert run.to_frame()["loads_after"].tolist() == [(7, 5), (6, 6), (6, 6)]
    assert run.result.details["tried"]["move"] == 1


@pytest.mark.parametrize("escape", ["restart", "shake"])
def test_a_python_neighborhood_runs_like_the_compiled_one(escape):
    instance = uniform(17, 5, high=1000)
    mine, theirs = (
        solve(instance, algorithm=IVNS(["move", n, (2, 1)], "random", escape), max_iterations=6)
        for n in (swap, "exchange1")
    )
    assert mine.schedule == theirs.schedule
    assert mine.details["tried"]["swap"] == theirs.details["tried"]["exchange1"]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (([0], []), "d = 3, but must have 0 < d < 2"),
        (([1], []), "job 1 is on machine 1, not on 0"),
        (([0, 0], [3]), "twice"),
        (([9], []), "from 0 to 4"),
        ((0, 3), "two lists"),
    ],
)
def test_an_invalid_exchange_is_named(answer, message):
    def broken(schedule, source, target):
        return answer

    with pytest.raises(ValueError, match=f"neighborhood broken returned .*{message}"):
        solve([3, 3, 2, 2, 2], 2, IVNS([broken]))


def test_only_vns_can_be_traced():
    with pytest.raises(ValueError, match="SA cannot be traced"):
        trace([1, 2], 2, "SA")


def test_functions_of_one_name_are_counted_apart():
    result = solve([3, 3, 2, 2, 2], 2, IVNS([lambda *_: None, lambda *pair: swap(*pair)]))
    assert result.details["fired"] == {"<lambda> 1": 0, "<lambda> 2": 1}


def test_a_step_lists_a_functions_jobs_longest_first():
    plan = Schedule(Instance([1, 2, 3], 2), [0, 0, 0])
    variant = IVNS([lambda *_: (np.array([0, 1]), [])], plan)
    assert repr(trace(plan.instance, algorithm=variant).steps[1].exchange.taken) == "(1, 0)"
