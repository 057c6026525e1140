import os
import shutil
import subprocess
import sys
import time
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from ivnslib import IVNS, Instance, solve
from ivnslib.experiments import (
    _fingerprint,
    _measuring,
    _runner,
    load_table,
    run_experiment,
    save_table,
)
from ivnslib.generators import uniform
from ivnslib.lessons import vns_family
from ivnslib.search import Outcome

INSTANCES = [uniform(14, 4, high=1000, seed=seed) for seed in range(6)]
ALGORITHMS = ["LPT", "RIVNS2", "SA"]


def run(instances=INSTANCES, algorithms=ALGORITHMS, **options):
    options = {"workers": 1, "progress": False, "min_seconds": 0, "seeds": [0, 1], **options}
    return run_experiment(instances, algorithms, **options).drop(columns=["seconds", "cpu_seconds"])


@pytest.fixture
def calls(monkeypatch):
    """The runs that were really made."""
    made, measure = [], _measuring._measure
    monkeypatch.setattr(_measuring, "_measure", lambda *a, **k: made.append(a) or measure(*a, **k))
    return made


def test_each_row_is_a_run_that_solve_repeats():
    table = run()
    assert len(table) == 36
    by_label = {instance.label: instance for instance in INSTANCES}
    for row in table.itertuples():
        result = solve(by_label[row.instance], algorithm=row.algorithm, seed=row.run_seed)
        assert (row.makespan, row.work) == (result.makespan, result.work)
        assert row.ratio == row.makespan / row.paper_bound


def test_a_run_does_not_depend_on_its_place_in_the_queue():
    keys = ["instance", "algorithm", "seed"]
    other = run(INSTANCES[:0:-1], ALGORITHMS[::-1], seeds=[1]).set_index(keys)
    assert_frame_equal(run().set_index(keys).loc[other.index], other)


def test_serial_parallel_and_dask_agree():
    from dask.distributed import LocalCluster

    def nothing(schedule, source, target):
        return None

    algorithms = [*ALGORITHMS, IVNS([nothing, "move"])]
    serial = run(algorithms=algorithms)
    assert_frame_equal(serial, run(algorithms=algorithms, workers=2))
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **place) as cluster:
        spread = run(algorithms=algorithms, scheduler=cluster.scheduler_address, workers=None)
    assert_frame_equal(serial, spread)


KILLED = """
import os, sys
from ivnslib.experiments import _tables
from test_experiments import run

append, batches = _tables.append_batch, []
def append_then_die(*arguments):
    append(*arguments)
    batches.append(1)
    if len(batches) == 4:
        os.kill(os.getpid(), 9)
_tables.append_batch = append_then_die
run(checkpoint=sys.argv[1])
"""


def test_a_killed_run_resumes_past_a_torn_write(tmp_path, root, calls):
    path = tmp_path / "work.checkpoint"
    assert subprocess.run([sys.executable, "-c", KILLED, path], cwd=root / "tests").returncode
    path.write_bytes(path.read_bytes()[:-40])
    resumed = run(checkpoint=path)
    assert len(calls) == 18
    assert_frame_equal(resumed, run(checkpoint=path))
    assert len(calls) == 18
    assert_frame_equal(resumed, run())
    assert len(load_table(path)) == 36


def user_neighborhood(body, **names):
    exec(f"def mine(schedule, source, target):\n    return {body}", names)
    return IVNS([names["mine"], "move"])


def test_saved_work_is_reused_only_for_the_same_run(tmp_path, calls, monkeypatch):
    def fresh_runs(instance=INSTANCES[0], algorithm="SA", **options):
        calls.clear()
        run({"one": instance}, {"x": algorithm}, seeds=[0], checkpoint=tmp_path / "c", **options)
        return len(calls)

    for change in (
        lambda: {},
        lambda: {"instance": INSTANCES[1]},
        lambda: {"instance": INSTANCES[0].with_machines(3)},
        lambda: {"max_iterations": 3},
        lambda: {"algorithm": IVNS(escape="shake")},
        lambda: {"algorithm": user_neighborhood("None")},
        lambda: {"algorithm": user_neighborhood("None if source else None")},
        lambda: {"algorithm": user_neighborhood("None if LIMIT else None", LIMIT=1)},
        lambda: {"algorithm": user_neighborhood("None if LIMIT else None", LIMIT=2)},
        lambda: {"algorithm": user_neighborhood("helper()", helper=lambda: None)},
        lambda: {"algorithm": user_neighborhood("helper()", helper=lambda: {}.get(1))},
    ):
        assert (fresh_runs(**change()), fresh_runs(**change())) == (1, 0), change()
    monkeypatch.setattr(_runner._fingerprint, "of_library", lambda: "edited")
    assert fresh_runs() == 1


@pytest.mark.parametrize(
    ("file", "counts"),
    [
        ("lessons/vns_family.py", False),
        ("plots/__init__.py", False),
        ("experiments/_race.py", False),
        ("ivns.py", True),
        ("loops/_compiled.py", True),
        ("experiments/_measuring.py", True),
    ],
)
def test_a_checkpoint_survives_an_edit_that_cannot_change_a_run(
    tmp_path, monkeypatch, file, counts
):
    shutil.copytree(_fingerprint.PACKAGE, tmp_path / "copy", ignore=lambda *_: ["__pycache__"])
    monkeypatch.setattr(_fingerprint, "PACKAGE", tmp_path / "copy")
    before, path = _fingerprint.of_library.__wrapped__(), tmp_path / "copy" / file
    path.write_bytes(path.read_bytes() + b"# edited")
    assert (_fingerprint.of_library.__wrapped__() != before) == counts


def test_an_algorithm_that_may_use_a_lessons_code_is_known_by_that_code(tmp_path, monkeypatch):
    shutil.copytree(_fingerprint.PACKAGE, tmp_path / "copy", ignore=lambda *_: ["__pycache__"])
    monkeypatch.setattr(_fingerprint, "PACKAGE", tmp_path / "copy")
    monkeypatch.setattr(_fingerprint, "of_library", _fingerprint.of_library.__wrapped__)
    algorithms = SimpleNamespace(search=lambda task: vns_family.makespan(task)), IVNS()
    before = list(map(_fingerprint.of_algorithm, algorithms))
    assert list(map(_fingerprint.of_algorithm, algorithms)) == before
    (tmp_path / "copy/lessons/vns_family.py").write_text("# edited")
    own, built_in = map(_fingerprint.of_algorithm, algorithms)
    assert own != before[0] and built_in == before[1]


def test_a_failing_run_is_named_and_the_rest_kept(tmp_path):
    def search(task):
        return Outcome([0] * len(task.times), iterations=1 // (len(task.times) - 3))

    instances = {"bad": Instance([1, 2, 3], 2), "good": Instance([1, 2, 3, 4], 2)}
    for _ in range(2):
        with pytest.warns(UserWarning, match="odd on bad, seed 0: ZeroDivisionError"):
            algorithms = {"odd": SimpleNamespace(search=search), "LPT": "LPT"}
            table = run(instances, algorithms, seeds=[0], checkpoint=tmp_path / "c")
        assert table["makespan"].fillna(-1).tolist() == [-1, 3, 10, 5]


def test_an_interrupted_auto_is_not_recorded():
    stopped = SimpleNamespace(search=lambda task: Outcome([0] * 14, interrupted=True))
    with pytest.raises(KeyboardInterrupt):
        run(algorithms=[stopped])


def test_short_runs_are_timed_by_repetition():
    runs = []
    counted = SimpleNamespace(search=lambda task: runs.append(1) or Outcome([0] * 14))
    run(INSTANCES[:1], [counted], seeds=[0], min_seconds=0.5)
    assert len(runs) > 1


def test_one_hiccup_does_not_count_and_waiting_is_not_cpu_time(monkeypatch):
    now = {"cpu": 0.0, "wall": 0.0}
    monkeypatch.setattr(_measuring, "time", SimpleNamespace(thread_time=lambda: now["cpu"]))
    monkeypatch.setattr("ivnslib.solver.clock", lambda: now["wall"])
    costs = iter([8.0, 1.0, 2.0])  # each is longer than min_seconds

    def search(task):
        cost = next(costs)
        now.update(cpu=now["cpu"] + cost, wall=now["wall"] + cost + 5)
        return Outcome([0] * 14)

    table = run_experiment(INSTANCES[:1], [SimpleNamespace(search=search)], min_seconds=0.5)
    assert table[["cpu_seconds", "seconds"]].to_numpy().tolist() == [[1.0, 6.0]]


def test_a_limit_on_work_reaches_every_run():
    table = run([uniform(30, 10, high=10**6)], ["RIVNS1", "RIVNS2", "MVNS"], max_work=50_000)
    assert table["work"].between(50_000, 50_500).all()


class Overlaps:
    """Gives as its iterations how many runs were under way in its process, itself included."""

    def search(self, task):
        running = vars(sys).setdefault("running_in_this_process", [])
        running.append(1)
        time.sleep(0.02)
        count = len(running)
        running.pop()
        return Outcome([0] * 14, iterations=count)


def test_runs_do_not_overlap_in_a_dask_worker_with_threads():
    from dask.distributed import LocalCluster

    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=4, **place) as cluster:
        table = run(algorithms=[Overlaps()], scheduler=cluster.scheduler_address, workers=None)
    assert set(table["iterations"]) == {1}


def test_a_run_that_kills_its_worker_is_named_and_the_rest_kept():
    def search(task):
        if len(task.times) == 3:
            os._exit(1)
        return Outcome([0] * len(task.times))

    instances = {f"{jobs} jobs": Instance([1] * jobs, 2) for jobs in (2, 3, 4)}
    with pytest.warns(UserWarning, match="odd on 3 jobs, seed 0: its process crashed"):
        table = run(instances, {"odd": SimpleNamespace(search=search)}, seeds=[0], workers=2)
    assert table["makespan"].fillna(-1).tolist() == [2, -1, 4]


def test_numpy_counts_go_into_a_checkpoint(tmp_path):
    details = {"tried": {"mine": np.int64(7)}}
    counting = SimpleNamespace(search=lambda task: Outcome([0] * 14, details=details))
    run(INSTANCES[:1], [counting], seeds=[0], checkpoint=tmp_path / "c")
    assert load_table(tmp_path / "c")["tried_mine"].tolist() == [7]


def test_a_table_opens_whole(tmp_path):
    table = run({"007": INSTANCES[0], "NA": INSTANCES[1]}, max_iterations=4)
    save_table(table, tmp_path / "t.csv")
    loaded = load_table(tmp_path / "t.csv")
    assert_frame_equal(loaded, table, check_exact=True)
    assert loaded.attrs == table.attrs
    assert loaded.attrs["format_version"] == 1
    assert loaded.attrs["parameters"]["max_iterations"] == 4
    assert loaded.attrs["versions"]["pandas"] == pd.__version__


def test_bad_arguments(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    for options, message in (
        ({"checkpoint": tmp_path / "thesis.txt"}, "not a checkpoint"),
        ({"algorithms": "LPT"}, "algorithms must be a list"),
        ({"algorithms": ["LPT", "lpt"]}, "2 algorithms are called 'LPT'"),
        ({"instances": [[1, 2]]}, "not an Instance"),
        ({"seeds": [1, 1]}, "repeats"),
        ({"workers": 0}, "workers"),
    ):
        with pytest.raises(ValueError, match=message):
            run(**options)
    assert (tmp_path / "thesis.txt").read_text() == "mine"
