"""What needs Numba and what does not, the cache of machine code, and the clock."""

import json
import os
import shutil
import subprocess
import sys
import threading
import time

import numba
import pytest

from ivnslib import IVNS, solve
from ivnslib._kernels import cache
from ivnslib._kernels.clock import clock
from ivnslib._kernels.compiling import kernel
from ivnslib.generators import uniform
from ivnslib.search import Outcome
from ivnslib.solver import ALGORITHMS


def python(script, **environment):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", script]
    return subprocess.check_output(command, env=os.environ | environment, text=True, timeout=200)


LESSON = """
import sys
sys.modules["numba"] = None  # so that importing it fails
import ivnslib
from ivnslib import plots, widgets
instance = ivnslib.generators.uniform(200, 2)
schedule = ivnslib.Schedule(instance, [0] * 150 + [1] * 50)
plots.before_after(schedule, next(ivnslib.exchanges(schedule, "exchange1")))
run = ivnslib.trace(instance, algorithm="RIVNS2")
plots.convergence(run)
schedule._repr_png_(), widgets.Stepper(ivnslib.Instance([3, 3, 2, 2, 2], 2))._repr_mimebundle_()
print(run.steps[-1].after.makespan - ivnslib.paper_bound(instance), ivnslib.files.read_folder)
"""


def test_the_papers_part_needs_no_numba():
    assert python(LESSON, MPLBACKEND="Agg").startswith("0 <function read_folder")


EVERY_ALGORITHM = """
import json
from test_compiling import outcomes
print(json.dumps(outcomes()))
"""


def outcomes():
    own = IVNS(["move", lambda *_: None, "exchange2"], "random", "shake")
    found = []
    for instance in (uniform(11, 4, low=20, high=90), uniform(9, 2, high=10**9)):
        for algorithm in [*ALGORITHMS, own]:
            result = solve(instance, algorithm=algorithm, max_iterations=3)
            found.append([list(result.assignment), result.lower_bound, result.work])
    return found


def test_every_algorithm_gives_the_same_without_the_compiler(root):
    path = os.pathsep.join([str(root), str(root / "tests")])
    assert json.loads(python(EVERY_ALGORITHM, NUMBA_DISABLE_JIT="1", PYTHONPATH=path)) == outcomes()


def double(number):
    return 2 * number


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """Call `double` as a new process would, with the cache in a folder; count the compiling."""

    def count(folder=tmp_path):
        monkeypatch.setenv("NUMBA_CACHE_DIR", str(folder))
        cache._folder.cache_clear()
        with numba.core.event.install_recorder("numba:compile") as recorder:
            assert kernel(double)(21) == 42
        return len(recorder.buffer) // 2

    yield count
    cache._folder.cache_clear()


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:900], lambda data: data[:900] + bytes(64) + data[964:]],
    ids=["empty", "cut", "zeroed"],
)
def test_a_damaged_cache_file_is_made_anew(compilations, tmp_path, damage):
    assert (compilations(), compilations()) == (1, 0)
    (file,) = tmp_path.iterdir()
    file.write_bytes(damage(file.read_bytes()))
    assert (compilations(), compilations()) == (1, 0)


SOLVE = "import ivnslib; print(ivnslib.solve([3, 3, 2, 2, 2], 2, 'LPT').makespan)"


def test_a_new_process_gets_past_an_emptied_cache(tmp_path):
    python(SOLVE, NUMBA_CACHE_DIR=str(tmp_path))
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    for path in files:
        path.write_bytes(b"")
    assert files and python(SOLVE, NUMBA_CACHE_DIR=str(tmp_path)) == "7\n"


@pytest.mark.parametrize("room", [70, 110])
def test_a_cache_path_may_be_near_the_limit_of_length(tmp_path, room):
    long = tmp_path
    while len(str(long)) < os.pathconf(tmp_path, "PC_PATH_MAX") - room:
        long /= "x" * 10
    assert python(SOLVE, NUMBA_CACHE_DIR=str(long)) == "7\n"


def test_with_no_place_for_a_cache_each_process_compiles(compilations, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setattr(cache, "_places", lambda: [tmp_path / "file/under"])
    assert (compilations(), compilations()) == (1, 1)


@pytest.mark.parametrize("name", ["_rebuild", "_reduce"])
def test_a_numba_that_cannot_load_or_save_only_compiles_again(compilations, monkeypatch, name):
    monkeypatch.delattr(numba.core.compiler.CompileResult, name)
    assert (compilations(), compilations()) == (1, 1)


def test_a_numba_that_lacks_a_part_of_the_cache_does_without(compilations, monkeypatch):
    monkeypatch.delitem(sys.modules, cache.__name__)
    monkeypatch.delattr(numba.core.caching, "NullCache")
    assert (compilations(), compilations()) == (1, 1)


PART = """
from ivnslib._kernels.compiling import kernel_part
@kernel_part
def factor():
    return 2
"""
KERNEL = """
from ivnslib._kernels.compiling import kernel
from ivnslib._kernels.part import factor
@kernel
def scaled(number):
    return factor() * number
"""
UPDATE_AFTER_THE_IMPORT = """
import pathlib, numba
from ivnslib.auto.scaling import scaled
from ivnslib._kernels import part
pathlib.Path(part.__file__).write_text({new!r})
with numba.core.event.install_recorder("numba:compile") as recorder:
    print(scaled(1), "compiled" if recorder.buffer else "loaded")
"""


def test_code_that_was_imported_before_an_update_is_not_stored_as_the_new(root, tmp_path):
    package = tmp_path / "ivnslib"
    shutil.copytree(root / "ivnslib", package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "_kernels/part.py").write_text(PART)
    (package / "auto/scaling.py").write_text(KERNEL)
    places = {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    script = UPDATE_AFTER_THE_IMPORT.format(new=PART.replace("2", "30"))
    scripts = script, script, "import ivnslib.solver" + script
    answers = [python(script, PYTHONSAFEPATH="1", **places) for script in scripts]
    assert answers == ["2 compiled\n", "30 compiled\n", "30 loaded\n"]


def test_only_the_thread_that_compiles_has_its_clock_stopped(compilations):
    def behind():
        return time.perf_counter() - clock()

    theirs = []
    thread = threading.Thread(target=lambda: theirs.extend([compilations(), behind()]))
    readings, before = [clock()], behind()
    thread.start()
    while thread.is_alive():
        readings.append(clock())
        thread.join(0.001)
    readings.append(clock())
    assert readings == sorted(readings)
    assert theirs[0] == 1 and abs(behind() - before) < theirs[1]


def test_a_run_is_not_set_back_by_another_threads_compiling():
    begun, go_on = threading.Event(), threading.Event()

    def compile_slowly():
        with numba.core.event.trigger_event("numba:compile"):
            begun.set()
            go_on.wait(20)

    class EndsWithTheOtherThread:
        def search(self, task):
            go_on.set()
            thread.join()
            return Outcome([0])

    solve([1], 1, "LPT")
    thread = threading.Thread(target=compile_slowly)
    thread.start()
    begun.wait(20)
    time.sleep(0.2)
    assert solve([1], 1, EndsWithTheOtherThread()).seconds >= 0
