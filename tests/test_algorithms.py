import _thread
import random
import threading
from itertools import combinations

import numba
import numpy as np
import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ivnslib import GA, IVNS, SA, Instance, Schedule, _exchange, exchanges, paper_bound, solve
from ivnslib._meter import new_meter
from ivnslib.generators import paper_grid, uniform
from ivnslib.search import Outcome
from ivnslib.solver import ALGORITHMS

find_exchange = numba.njit(_exchange.find_exchange)
small_times = st.lists(st.integers(0, 30), min_size=1, max_size=8)
shapes = st.tuples(st.integers(1, 3), st.integers(0, 3))


@pytest.mark.parametrize("name", ALGORITHMS)
@given(small_times, st.integers(1, 4), st.integers(0, 99))
def test_valid_and_repeatable(name, times, machines, seed):
    result = solve(times, machines, name.swapcase(), seed=seed)
    loads = [0] * machines
    for time, machine in zip(times, result.assignment, strict=True):
        loads[machine] += time
    assert result.lower_bound <= oracle.optimum(times, machines) <= result.makespan == max(loads)
    assert result == solve(times, machines, name, seed=seed)


@pytest.mark.parametrize("name", ["SA", "GA", "MVNS", "RIVNS1"])
def test_the_seed_matters_and_global_state_does_not(name):
    before = random.getstate(), np.random.get_state()[1].tolist()
    instance = uniform(30, 5, high=10_000)
    assert len({solve(instance, algorithm=name, seed=s).assignment for s in range(4)}) > 1
    assert before == (random.getstate(), np.random.get_state()[1].tolist())


@given(st.lists(st.integers(0, 60), min_size=4, max_size=24), st.data())
def test_the_compiled_search_matches_the_oracle(times, data):
    times.sort(reverse=True)
    machines, seed = data.draw(st.integers(2, 4)), data.draw(st.integers(0, 2**64 - 1))
    order = data.draw(st.lists(shapes, min_size=1, max_size=5, unique=True))
    start = data.draw(st.sampled_from(["lpt", "random"]))
    result = solve(times, machines, IVNS(order, start), seed=seed, max_iterations=5)
    expected = oracle.ivns(times, machines, order, start, oracle.splitmix(seed), 5)
    assert (result.makespan, list(result.assignment)) == expected


@pytest.mark.parametrize(("a", "b"), [*oracle.SHAPES.values(), (3, 2), (1, 3), (2, 0)])
@pytest.mark.parametrize("index_rows", [3, 4096])
def test_an_exchange_is_found_exactly_when_enumeration_finds_one(a, b, index_rows):
    source, outcomes = random.Random(a * 10 + b), set()
    for _ in range(150):
        high, step = source.choice([9, 300, 10**5, 10**12]), source.choice([1, 1, 4])
        mine, theirs = (
            sorted(step * source.randint(0, high) for _ in range(source.randint(3, 14)))[::-1]
            for _ in range(2)
        )
        gap = source.randint(2, 2 + high // source.choice([1, 300, 10_000]))
        allowed = (
            (list(taken), list(given))
            for taken in combinations(range(len(mine)), a)
            for given in combinations(range(len(theirs)), b)
            if 0 < sum(mine[i] for i in taken) - sum(theirs[i] for i in given) < gap
        )
        taken, back = np.empty(a, np.int64), np.empty(b, np.int64)
        index, meter = np.empty((index_rows, 2), np.int64), new_meter(0)
        found = find_exchange(np.array(mine), np.array(theirs), taken, back, gap, index, meter)
        assert ((taken.tolist(), back.tolist()) if found else None) == next(allowed, None)
        outcomes.add(found)
    assert outcomes == {True, False}


def test_exchanges_by_hand():
    schedule = Schedule(Instance([6, 5, 2, 4, 3], 2), [0, 0, 0, 1, 1])  # loads 13 and 7
    listed = {name: [e[2:] for e in exchanges(schedule, name)] for name in oracle.SHAPES}
    assert listed == {
        "move": [((1,), ()), ((2,), ())],
        "exchange1": [((0,), (3,)), ((0,), (4,)), ((1,), (3,)), ((1,), (4,))],
        "exchange2": [((0, 2), (3,)), ((0, 2), (4,)), ((1, 2), (3,)), ((1, 2), (4,))],
        "exchange3": [((0, 1), (3, 4)), ((0, 2), (3, 4))],
        "exchange4": [],
    }


def test_lpt_meets_grahams_worst_case():
    assert solve([5, 5, 4, 4, 3, 3, 3], 3, "LPT").makespan == 11
    assert oracle.optimum([5, 5, 4, 4, 3, 3, 3], 3) == 9


def test_every_search_beats_lpt_on_fresh_draws():
    grid = paper_grid(draws=4, seed=1)
    means = {
        name: np.mean([solve(i, algorithm=name).makespan / paper_bound(i) for i in grid])
        for name in ALGORITHMS
    }
    assert max(means, key=means.get) == "LPT"
    assert sorted(means.values())[-2] < means["LPT"]


@pytest.mark.parametrize("name", ["SA", "GA", "MVNS", "RIVNS1"])
def test_budgets_end_a_run(name):
    instance = uniform(35, 7, high=10**9)
    counted = solve(instance, algorithm=name, max_iterations=7)
    assert (counted.iterations, counted.stopped) == (7, "budget")
    timed = solve(instance, algorithm=name, max_iterations=10**15, time_limit=0.02)
    assert timed.stopped == "time_limit"


def test_the_time_limit_reaches_into_one_large_neighborhood():
    times = 2 * np.random.default_rng(0).integers(1, 10**12, 100_000)
    result = solve(times, 3, IVNS(["exchange3"], "random"), time_limit=0.2)
    assert result.stopped == "time_limit"


@pytest.mark.parametrize("name", ["SA", "GA", "RIVNS1"])
def test_ctrl_c_reaches_the_compiled_loop(name):
    instance = uniform(35, 7, high=10**9)
    solve(instance, algorithm=name)
    threading.Timer(0.05, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        solve(instance, algorithm=name, max_iterations=10**15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve([1], 1, "tabu"), "unknown algorithm 'tabu'; choose from auto, LPT"),
        (lambda: solve([1], 1, IVNS), r"IVNS\(\)"),
        (lambda: solve([1], 1, seed=-1), "seed"),
        (lambda: solve([1], 1, max_iterations=0), "max_iterations"),
        (lambda: solve([1], 1, time_limit=float("nan")), "time_limit"),
        (lambda: IVNS(["swap"]), "choose from move, exchange1"),
        (lambda: IVNS("move"), "list"),
        (lambda: IVNS([]), "empty"),
        (lambda: IVNS(["move", (1, 0)]), "move twice"),
        (lambda: IVNS([(0, 1)]), "jobs taken"),
        (lambda: IVNS(start="greedy"), "lpt, random"),
        (lambda: IVNS(escape=None), "restart, shake, none"),
        (lambda: SA(cooling=2), "cooling"),
        (lambda: GA(population=1), "population"),
    ],
)
def test_bad_settings_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    ("outcome", "message"),
    [
        (Outcome([0, 5]), "machine 5"),
        (Outcome([0]), "2 whole"),
        (Outcome([0, 1], bound=9), "above"),
    ],
)
def test_a_wrong_outcome_is_caught(outcome, message):
    class Wrong:
        def search(self, task):
            return outcome

    with pytest.raises(ValueError, match=message):
        solve([2, 1], 2, Wrong())
