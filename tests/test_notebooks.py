import ast
import json
import os
import re
import subprocess
import sys
import zipfile

import nbformat
import pandas as pd
import pytest
from pages import ROOT, run_here

from ivnslib.experiments import load_table, race, run_experiment
from ivnslib.generators import paper_grid

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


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


@pytest.mark.parametrize("path", [*NOTEBOOKS, ROOT / "ivnslib/ivns.py"], ids=lambda path: path.stem)
def test_what_people_copy_imports_public_names_only(path):
    sources = [path.read_text(encoding="utf-8")]
    if path.suffix == ".ipynb":
        sources = [c.source for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
    nodes = [node for source in sources for node in ast.walk(ast.parse(source))]
    imports = [ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    assert any("ivnslib" in line for line in imports)
    assert not [line for line in imports if re.search(r"[ .]_", line)]
    attributes = [node.attr for node in nodes if isinstance(node, ast.Attribute)]
    assert {name for name in attributes if re.match("_[^_]", name)} <= {"_fields", "_replace"}


@pytest.mark.parametrize("number", ["05", "07"])
def test_the_committed_study_is_the_default_run_and_agrees_with_its_text(number):
    last = nbformat.read(next(ROOT.glob(f"notebooks/{number}*")), 4).cells[-1]
    assert last.outputs[-1].text == "The text agrees with this run.\n"


def test_the_imports_of_saved_lessons_still_work():
    from ivnslib._pages import family_books, step_by_step
    from ivnslib._pages.unrelated_own import load_shop

    assert family_books.makespan([[3, 2], [4]]) == 5 and callable(step_by_step.draw_steps)
    assert load_shop("", [4, 6], [1, 2], {}).exact == [[4, 2], [6, 3]]


@pytest.mark.parametrize(
    "line", ["from ivnslib._pages import paper_figures", "from ivnslib._pages.study import ONE"]
)
def test_a_saved_study_is_told_how_to_get_the_current_one(line):
    with pytest.raises(ImportError, match="out of date: run `ivns reproduce 05 06 07"):
        exec(line)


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


def test_the_committed_readings_match_a_fresh_run():
    kept = load_table(ROOT / "data/results/costs.csv").query("reading == 'ours'")
    names = ["HIVNS1", "RIVNS1", "HIVNS2", "RIVNS2"]
    fresh = run_experiment(paper_grid(40, 1), names, workers=1, min_seconds=0, progress=False)
    work = fresh.groupby("algorithm")["work"].mean()
    assert kept.set_index("algorithm")["work"][names].tolist() == pytest.approx(list(work[names]))


def test_the_committed_race_matches_a_fresh_run(elsewhere, capsys):
    cells = run_here("07", capsys, resume=False, workers=1)
    names = next(names for _, names in cells if "searches" in names)
    fresh = race(names["fresh"], ["GVNS"], [10_000], names["fresh_seeds"], workers=1)
    kept = load_table(ROOT / "data/results/budgets_least_loaded.csv")
    kept = kept.set_index(["mode", "order", "max_work"]).loc["LPT, grow", names["ONE"], 10_000]
    assert fresh.table.loc["GVNS", 10_000] == pytest.approx(kept["excess"], abs=1e-6)


def test_a_reader_can_add_an_escape(elsewhere, capsys):
    for _, names in run_here("07", capsys, quick=True, resume=False, families="crowded"):
        if "ESCAPES" in names:
            names["ESCAPES"]["mine"] = names["my_shake"]
        if "best_mode" in names:
            break
    assert "LPT, mine" in set(names["effects"]["modes"]["mode"]) | {*names["best_mode"].values()}
    assert names["means"]["escape"].nunique() == 4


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
    assert len(list(tmp_path.glob("site/ivnslib/notebooks/*.ipynb"))) == len(NOTEBOOKS) >= 9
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
    assert table.attrs["parameters"].items() >= {"draws": 2, "seed": 2, "fresh_grids": 5}.items()
    for name in ("figures/figure3.png", "figures/figure4.pdf", "notebooks/09_your_own_jobs.ipynb"):
        assert (tmp_path / "here" / name).stat().st_size > 1000
