"""The code that is in memory is what runs, in any process, and only its own runs are reused."""

import importlib
import inspect
import os
import subprocess
import sys
from dataclasses import dataclass

import pytest

from ivnslib import IVNS, ivns
from ivnslib.experiments import _workers, load_table, race, run_experiment
from ivnslib.generators import uniform

INSTANCES = [uniform(16, 5, high=1000, seed=seed) for seed in range(12)]
ENTRY = """
from ivnslib.search import Outcome
{top}
class Entry:
    def search(self, task):
        {body}
        return Outcome([0] * len(task.times), iterations={value})
"""


@dataclass
class Folder:
    """A user's folder, whose `entry.Entry` reports some number of theirs as its iterations."""

    path: object

    def write(self, name, text):
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_text(text)
        importlib.invalidate_caches()

    def entry(self, value, top="", body="pass"):
        self.write("entry.py", ENTRY.format(top=top, body=body, value=value))
        return importlib.import_module("entry")

    def run(self, algorithm, workers=2, **options):
        """The numbers that the runs reported, and how many runs the checkpoint holds."""
        options |= {"checkpoint": self.path / "runs", "min_seconds": 0, "progress": False}
        runs = run_experiment(INSTANCES[:3], {"x": algorithm}, workers=workers, **options)
        return set(runs["iterations"]), len(load_table(self.path / "runs"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # which tells edits apart by the second
    made = Folder(tmp_path)
    made.write("cfg.py", "K = 1\ndef k():\n    return K\n")
    made.write("pkg/__init__.py", "")
    made.write("pkg/cfg.py", "import pkg\nK = 1\n")
    made.write("pkg/use.py", "def k():\n    from .cfg import K\n    return K\n")
    yield made
    for name in ("entry", "cfg", "pkg", "pkg.cfg", "pkg.use", "mine"):
        sys.modules.pop(name, None)


CACHED = "import cfg, functools\n@functools.cache\ndef k():\n    return cfg.K"
PROPERTY = "import cfg, functools\nclass P:\n @functools.cached_property\n def k(s): return cfg.K"
CHANGES = {  # the entry's value, top and body, and what the user then does
    "a module's variable": ("cfg.K", "import cfg", "pass", "cfg.K = 3"),
    "behind a function": ("k()", "from cfg import k", "pass", "cfg.K = 3"),
    "imported in the body": ("cfg.K", "", "import cfg", "cfg.K = 3"),
    "edited and reloaded": ("k()", "", "from cfg import k", "edit('cfg'); reload(cfg)"),
    "a relative import": ("pkg.use.k()", "import pkg.use", "pass", "pkg.cfg.K = 3"),
    "a function's attribute": ("f.k", "def f(): ...\nf.k = 1", "pass", "entry.f.k = 3"),
    "a default": ("f()", "def f(k=1): return k", "pass", "entry.f.__defaults__ = (3,)"),
    "a deleted attribute": ("getattr(C, 'k', 3)", "class C: k = 1", "pass", "del entry.C.k"),
    "a dict's order": ("next(iter(D))", "D = {1: 0, 3: 0}", "pass", "entry.D[1] = entry.D.pop(1)"),
    "an array": ("A[0]", "import numpy\nA = numpy.ones(2, int)", "pass", "entry.A[0] = 3"),
    "a cached function": ("k()", CACHED, "pass", "cfg.K = 3"),
    "a cached property": ("P().k", PROPERTY, "pass", "cfg.K = 3"),
    "set during the run": ("cfg.k() - 1", "import cfg", "cfg.K += 1", "cfg.K = 3"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_reaches_old_workers_and_no_old_run_is_reused(folder, change):
    *parts, deed = CHANGES[change]
    entry = folder.entry(*parts)
    assert folder.run(entry.Entry()) == folder.run(entry.Entry()) == ({1}, 3)

    def edit(name):
        folder.write(f"{name}.py", inspect.getsource(sys.modules[name]).replace("1", "3"))

    exec(deed, {**sys.modules, "edit": edit, "reload": importlib.reload})
    assert folder.run(entry.Entry()) == folder.run(entry.Entry()) == ({3}, 6)


@pytest.mark.parametrize("workers", [1, 2])
def test_an_edit_a_run_and_only_then_a_reload(folder, workers):
    entry = folder.entry("cfg.K", "import cfg")
    folder.write("cfg.py", "K = 3")
    assert folder.run(entry.Entry(), workers) == ({1}, 3)
    importlib.reload(sys.modules["cfg"])
    assert folder.run(entry.Entry(), workers) == ({3}, 6)


def test_an_edited_and_reloaded_copy_is_what_races(folder):
    def outcome(workers):
        entrants = {"original": "RIVNS1", "mine": mine.IVNS(start="random")}
        found = race(INSTANCES, entrants, [5000], workers=workers, checkpoint=folder.path / "runs")
        return found.verdicts["outcome"].item()

    folder.write("mine.py", inspect.getsource(ivns))
    mine = importlib.import_module("mine")
    assert outcome(workers=2) == "tie"
    folder.write("mine.py", inspect.getsource(ivns).replace("(order):", "(order[:1]):"))
    importlib.reload(mine)
    assert outcome(workers=2) == outcome(workers=1) == "worse"


def test_an_edit_that_is_not_reloaded_gets_a_note(folder):
    def notes():
        return " ".join(race(INSTANCES[:1], [mine.GVNS], [100], workers=1).notes)

    folder.write("mine.py", inspect.getsource(ivns))
    mine = importlib.import_module("mine")
    assert notes() == ""
    folder.write("mine.py", inspect.getsource(ivns).replace("K_MAX = 5", "K_MAX = 2"))
    assert notes() == "mine was edited and not reloaded, so its old code ran."
    with pytest.warns(UserWarning, match="mine was edited and not reloaded"):
        folder.run(mine.GVNS, workers=1, max_iterations=1)
    importlib.reload(mine)
    assert notes() == ""


def test_a_change_of_our_own_plain_loop_counts_too(folder, monkeypatch):
    def stop_at_the_largest_shake(schedule, k, random):
        return schedule if k < 3 else 1 / 0

    variant = IVNS(escape=stop_at_the_largest_shake)
    monkeypatch.setattr(ivns, "K_MAX", 2)
    assert max(folder.run(variant, max_iterations=9)[0]) == 9
    monkeypatch.setattr(ivns, "K_MAX", 3)
    with pytest.warns(UserWarning, match="ZeroDivisionError"):
        folder.run(variant, max_iterations=9)


@pytest.mark.parametrize(
    ("value", "top", "cause"),
    [
        ("globals()['cfg'].K", "import cfg", "search uses `globals`"),
        ("import_module('cfg').K", "import cfg\nfrom importlib import import_module", "import_mod"),
        ("L and cfg.K", "import cfg, threading\nL = threading.Lock()", "lock"),
    ],
)
def test_what_cannot_be_sent_runs_here_and_is_never_reused(folder, value, top, cause):
    entry = folder.entry(value, top)
    for k, saved in ((1, 3), (1, 6), (3, 9)):
        sys.modules["cfg"].K = k
        with pytest.warns(UserWarning, match=f"x cannot be sent .*{cause}.* made in this one"):
            assert folder.run(entry.Entry()) == ({k}, saved)
    with pytest.raises(ValueError, match=f"x cannot be sent .*{cause}.* leave out the scheduler"):
        folder.run(entry.Entry(), scheduler="127.0.0.1:1")


def test_dask_runs_the_edited_code(folder):
    from dask.distributed import LocalCluster

    entry = folder.entry("k()", "", "from cfg import k")
    place = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp://"}
    with LocalCluster(n_workers=1, processes=False, **place) as cluster:
        assert folder.run(entry.Entry(), scheduler=cluster.scheduler_address) == ({1}, 3)
        real = sys.modules["cfg"]
        real.K = 3
        assert folder.run(entry.Entry(), scheduler=cluster.scheduler_address) == ({3}, 6)
    assert sys.modules["cfg"] is real


def test_a_worker_with_another_ivnslib_says_so():
    with pytest.raises(ValueError, match="a worker has other code for ivnslib"):
        _workers._run_sent_batch("another digest")


RESUMED = """
import sys, mine
from ivnslib import IVNS, Schedule
from ivnslib.experiments import load_table, race
from ivnslib.generators import uniform

WORDS = {"some", "words", "in", "a", "set"}
def shake(schedule, k, random):
    import cfg
    return mine.growing_shake(schedule, cfg.K + ("a" in WORDS) + ("b" in {"b", "c", "d"}), random)

instance = uniform(16, 5, high=1000)
given = IVNS(start=Schedule(instance, [0] * 16))
entrants = {"GVNS": "GVNS", "copy": mine.GVNS, "shake": IVNS(escape=shake), "given": given}
race([instance], entrants, [500, 900], workers=1, checkpoint="runs")
print(len(load_table("runs")))
"""


def test_unchanged_code_resumes_in_a_new_process(folder):
    folder.write("mine.py", inspect.getsource(ivns))
    for seed in ("1", "2"):  # which orders the sets. The second time, Python loads mine.pyc
        options = {"cwd": folder.path, "env": os.environ | {"PYTHONHASHSEED": seed}, "text": True}
        assert subprocess.check_output([sys.executable, "-c", RESUMED], **options) == "9\n"
