import doctest
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement

import ivnslib
from ivnslib import generators
from ivnslib.cli import main
from ivnslib.experiments import load_table
from ivnslib.files import read_folder

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EVERYWHERE = [need for need in PROJECT["dependencies"] if ";" not in need]


def test_the_environment_files_agree():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert conda[-1] == {"pip": ["highspy>=1.16", "-e ."]}
    listed = [*conda[:-2], conda[-1]["pip"][0]]
    assert sorted(listed) == sorted([f"python{PROJECT['requires-python']}", *EVERYWHERE])
    pins = (ROOT / "constraints.txt").read_text()
    assert "://" not in pins
    assert all(f"\n{name.split('>')[0]}==" in pins for name in EVERYWHERE)
    assert PROJECT["version"] == ivnslib.__version__


def test_the_floors_let_in_the_versions_of_hosted_notebooks():
    floors = {need.name: need.specifier for need in map(Requirement, EVERYWHERE)}
    assert "2.2.2" in floors["pandas"] and "2.0.2" in floors["numpy"] and "0.61" in floors["numba"]
    assert "6.17.1" in floors["ipykernel"] and "7.7.1" in floors["ipywidgets"]


def test_an_intel_mac_is_pinned_to_a_numba_that_has_wheels():
    mac = {"sys_platform": "darwin", "platform_machine": "x86_64"}
    pins = map(Requirement, (ROOT / "constraints.txt").read_text().splitlines())
    (pin,) = (p for p in pins if p.name == "numba" and (not p.marker or p.marker.evaluate(mac)))
    assert next(iter(pin.specifier)).version < "0.63"


def test_the_ctrl_c_tests_end_when_started_in_the_background():
    chosen = "tests/test_algorithms.py::test_ctrl_c_reaches_the_compiled_loop[SA]"
    command = ["sh", "-c", 'trap "" INT; exec "$0" -m pytest -q "$1"', sys.executable, chosen]
    subprocess.run(command, cwd=ROOT, check=True, timeout=120)


def test_type_checkers_see_the_names_that_load_lazily():
    source = (ROOT / "ivnslib/__init__.py").read_text()
    for name, module in ivnslib._HOMES.items():
        assert f"    from ivnslib.{module} import {name} as {name}\n" in source


def test_the_stored_instances_are_regenerated():
    stored = read_folder(ROOT / "data/paper_grid")
    assert len(stored) == 150 and set(stored) == set(generators.paper_grid())


def test_generators_keep_to_their_class():
    assert set(generators.uniform(500, 2, low=3, high=6).times) == {3, 4, 5, 6}
    times = sorted(generators.non_uniform(200, 5).times)
    assert times[3] <= 200 and times[4] >= 900 and times[-1] <= 1000
    planted = generators.planted(11, 4, makespan=500)
    assert len(planted) == 11 and ivnslib.solve(planted).makespan == 500


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_and_links_of_a_page(page, tmp_path, monkeypatch):
    text = page.read_text(encoding="utf-8")
    shutil.copytree(ROOT / "data/examples", tmp_path / "data/examples")
    monkeypatch.chdir(tmp_path)
    session = doctest.DocTestParser().get_doctest(text.replace("```", ""), {}, page.name, None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(session).failed == 0
    for command in re.findall(r"^ivns (solve data/.*)", text, re.MULTILINE):
        assert main(shlex.split(command, comments=True)) == 0
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link


def test_the_docs_cover_every_name_and_parameter():
    api, table = ((ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("api", "notebooks"))
    assert all(re.search(rf"`{name}\b", api) and getattr(ivnslib, name) for name in ivnslib.__all__)
    for path in ROOT.glob("notebooks/*.ipynb"):
        section = table.split(f"### {path.stem}")[1].split("###")[0]
        cell = next(c for c in nbformat.read(path, 4).cells if "parameters" in c.metadata.tags)
        for name in set(re.findall(r"^(\w+) =", cell.source, re.M)) - {"out_dir", "quick"}:
            assert f"`{name}`" in section, (path.name, name)


def test_stored_files_of_format_version_1_open():
    result = ivnslib.load_result(ROOT / "tests/stored/schedule-v1.json")
    assert (result.makespan.total_seconds(), result.optimal) == (180, True)
    assert (result.instance.names, result.assignment) == (("a", "b", "c"), (1, 1, 0))
    for name in ("runs-v1.csv", "runs-v1.checkpoint"):
        table = load_table(ROOT / "tests/stored" / name).set_index("algorithm")
        assert table["makespan"].to_dict() == {"LPT": 7, "HIVNS1": 6}
        assert table.loc["HIVNS1", "fired_exchange1"] == 1
