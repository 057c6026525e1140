import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pandas as pd
import pytest

from ivnslib.experiments import load_table

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))

#: For each notebook, a wrong answer to each exercise.
WRONG = {
    "01": [
        "assignment = [0, 1, 0, 1, 0]",
        "my_bound = lambda times, machines: -(-sum(times) // machines)",
        "my_times = [1, 2, 3]",
    ],
    "02": ["lpt_makespan = 13", "bad_order = [1, 1, 4, 1, 1]", "temperature = 20"],
    "03": ["swaps = 6", "stuck = schedule_of([5, 5, 5, 5], [9, 9])"],
    "04": [
        "my_algorithm = IVNS(ORDER_2, 'lpt', 'shake')",
        "level_steps = sum(s.after.makespan == s.before.makespan for s in puzzle)",
        "move_shortest = lambda s, source, target: ([s.jobs_on(source)[-1]], [])",
    ],
}


def run_here(number, capsys, **parameters):
    """Run a notebook's cells in this process, and yield each with the notebook's variables."""
    names = {"__name__": "notebook"}
    for cell in nbformat.read(next(ROOT.glob(f"notebooks/{number}*")), 4).cells:
        if cell.cell_type == "code":
            capsys.readouterr()
            exec(cell.source, names)
            plt.close("all")
        if "parameters" in cell.metadata.tags:
            assert set(parameters) <= set(names)
            names.update(parameters)
        yield cell, names


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plt, "show", lambda: None)
    with plt.rc_context():
        yield tmp_path


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_committed_notebook_is_clean(path):
    notebook, text = nbformat.read(path, 4), path.read_text(encoding="utf-8")
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert notebook.metadata.kernelspec.name == "python3"
    assert [cell.metadata.tags for cell in code].count(["parameters"]) == 1
    assert [cell.execution_count for cell in code] == sorted(cell.execution_count for cell in code)
    assert any("image/png" in out.get("data", {}) for cell in code for out in cell.outputs)
    assert not re.search(r'vnd\.jupyter\.widget|"stderr"|"error"|injected-|ipykernel_\d', text)
    assert str(ROOT) not in text


@pytest.mark.parametrize(
    ("number", "parameters"),
    [
        ("01", {"times": "[2.5, 4, 4, 9, 1]", "machines": 2}),
        ("02", {"jobs": 6, "machines": 6, "seed": 3, "draws": 2}),
        ("03", {"jobs": 12, "machines": 3, "draws": 3}),
        ("04", {"jobs": 7, "machines": 2, "seed": 5}),
    ],
)
def test_self_checks_take_the_solution_and_no_wrong_answer(elsewhere, capsys, number, parameters):
    wrong = list(WRONG[number])
    for cell, names in run_here(number, capsys, **parameters):
        if "self-check" in cell.metadata.tags:
            assert capsys.readouterr().out == "Not answered yet.\n"
            self_check = cell.source
        if "solution" in cell.metadata.tags:
            exec(f"{wrong.pop(0)}\n{self_check}", names)
            assert capsys.readouterr().out.startswith("Not yet.")
            exec(re.search(r"```python\n(.*?)```", cell.source, re.S)[1] + self_check, names)
            assert capsys.readouterr().out == "Correct!\n"
    assert not wrong


def test_the_committed_tables_match_a_fresh_run(elsewhere, capsys):
    list(run_here("05", capsys, fresh_grids=1))
    for name in ("table2", "table3"):
        fresh, kept = (
            load_table(f / f"data/results/{name}.csv") for f in (elsewhere / "out", ROOT)
        )
        assert fresh.filter(like="_ratio").shape[1] >= 5
        quality = "machines|jobs|_ratio"
        pd.testing.assert_frame_equal(
            fresh.filter(regex=quality), kept.filter(regex=quality), check_exact=True
        )


def test_the_studies_take_a_folder(elsewhere, capsys):
    (elsewhere / "mine").mkdir()
    for k in range(4):
        (elsewhere / f"mine/{k}.csv").write_text(f"job,time\na,3.5\nb,{k + 1}\nc,2\nd,2\ne,3\n")
    common = {"folder": "mine", "machines": 2, "quick": True}
    *_, (_, names) = run_here("07", capsys, seeds="[4, 5]", **common)
    assert set(names["runs"]["instance"]) == {"0.csv", "2.csv"}
    assert load_table("out/data/results/ordering.csv")["order"].nunique() == 120
    *_, (_, names) = run_here("08", capsys, **common)
    assert names["counts"].loc["auto"].tolist() == [4, 4]


@pytest.mark.parametrize(("deadline", "needed"), [(10, 3), (14, 2), (30, 1), (6, 4)])
def test_machines_needed_by_hand(elsewhere, capsys, deadline, needed):
    (elsewhere / "jobs.txt").write_text("6 6 6 4 2")
    *_, (_, names) = run_here("09", capsys, path="jobs.txt", machines=2, deadline=deadline)
    assert names["enough"] == needed


def test_the_wheel_reproduces_on_its_own_kernel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    assert len(list(tmp_path.glob("site/ivnslib/notebooks/*.ipynb"))) == len(NOTEBOOKS) == 9
    decoy = tmp_path / "jupyter/kernels/python3"
    decoy.mkdir(parents=True)
    (decoy / "kernel.json").write_text(json.dumps({"argv": ["false"], "display_name": "other"}))
    environment = {"PYTHONPATH": str(tmp_path / "site"), "JUPYTER_PATH": str(tmp_path / "jupyter")}
    done = subprocess.run(
        [
            sys.executable,
            *[
                "-m",
                "ivnslib",
                "reproduce",
                "--quick",
                "--out",
                "here",
                "-p",
                "seed",
                "2",
                "5",
                "06",
                "09",
            ],
        ],
        cwd=tmp_path,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    assert "Table 3" in done.stdout
    table = load_table(tmp_path / "here/data/results/table3.csv")
    assert table.attrs["parameters"] == {"draws": 2, "seed": 2, "fresh_grids": 5}
    for name in ("figures/figure3.png", "figures/figure4.pdf", "notebooks/09_your_own_jobs.ipynb"):
        assert (tmp_path / "here" / name).stat().st_size > 1000
