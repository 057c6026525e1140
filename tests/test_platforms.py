"""What Windows does differently. Only Linux is tested, so stand-ins play its part here."""

import errno
import os
import tempfile
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

from ivnslib import Instance, save_result, solve
from ivnslib._kernels import cache, clock
from ivnslib.experiments import run_experiment
from ivnslib.search import Outcome

TICK = 1 / 64  # seconds, of the thread clock


@pytest.fixture
def cpu_seconds(monkeypatch):
    """Time a run that works and waits for so long, on a thread clock that moves in ticks."""
    now = SimpleNamespace(cpu=0.0, wall=0.0)

    def thread_time():
        now.cpu += 1e-6
        return now.cpu // TICK * TICK

    def measure(working, waiting=0.0):
        def search(task):
            now.cpu += working
            now.wall += working + waiting
            return Outcome([0])

        table = run_experiment([Instance([1], 1)], [SimpleNamespace(search=search)], workers=1)
        return table["cpu_seconds"].item()

    monkeypatch.setattr(time, "thread_time", thread_time)
    monkeypatch.setattr("ivnslib.solver.clock", lambda: now.wall)
    clock.cpu_tick.cache_clear()
    yield measure
    clock.cpu_tick.cache_clear()


@pytest.mark.parametrize("working", [0.0005, 0.02, 0.03, 0.045, 0.06, 1.01])
def test_a_coarse_thread_clock_does_not_shorten_a_run(cpu_seconds, working):
    assert cpu_seconds(working) == pytest.approx(working)
    assert working <= cpu_seconds(working, waiting=5) <= working + 2.1 * TICK


def test_a_folder_that_refuses_files_is_asked_only_once(monkeypatch, tmp_path):
    """`os.access` does not see an access list, so `tempfile` takes a refusal for a name in use."""
    locked, free, refusals, really_open = tmp_path / "locked", tmp_path / "free", [], os.open

    def refusing_open(path, *arguments, **options):
        if Path(path).parent != locked:
            return really_open(path, *arguments, **options)
        refusals.append(path)
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(os, "open", refusing_open)
    monkeypatch.setattr(tempfile, "_os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(tempfile, "TMP_MAX", 1000)  # on Windows it is two billion
    monkeypatch.setattr(cache, "_places", lambda: [locked, free])
    assert cache._folder.__wrapped__() == free
    assert len(refusals) == 1 and not list(free.iterdir())


@pytest.fixture
def plan(monkeypatch, tmp_path):
    """A file that cannot be replaced. Windows words that alike, be it open or read-only."""

    def replace(scratch, target):
        raise PermissionError(errno.EACCES, "Access is denied")

    def unlink(path, really_unlink=Path.unlink):
        if not is_writable(path):
            raise PermissionError(errno.EACCES, "Access is denied")
        really_unlink(path)

    def is_writable(path, mode=os.W_OK):
        return bool(os.stat(path).st_mode & 0o200)

    monkeypatch.setattr(Path, "replace", replace)
    monkeypatch.setattr(Path, "unlink", unlink)
    monkeypatch.setattr(os, "access", is_writable)
    (tmp_path / "plan.csv").write_text("yesterday's plan")
    return tmp_path / "plan.csv"


@pytest.mark.parametrize(
    ("mode", "cause"), [(0o644, "it is open in Excel or another program"), (0o444, "Access is")]
)
def test_a_file_that_is_open_in_excel_is_named_and_kept(plan, mode, cause):
    plan.chmod(mode)
    with pytest.raises(ValueError, match=f"cannot write .*plan.csv: {cause}"):
        save_result(solve([3, 2, 1], 2, "LPT"), plan)
    assert plan.read_text() == "yesterday's plan" and list(plan.parent.iterdir()) == [plan]
