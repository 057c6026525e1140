"""`ivns reproduce`: which notebooks to run, with which parameters, and what to print."""

from pathlib import Path
from typing import Any

import pandas as pd

from ivnslib._atomic import HOME
from ivnslib.cli._executing import execute, parameters_of

NOTEBOOKS = HOME / "notebooks"


def reproduce(wanted: list[str], out: str, parameters: dict[str, Any], quick: bool) -> None:
    """Write `out/notebooks`, `out/figures` and `out/data/results`, and print the paper's tables."""
    notebooks = [_find(name) for name in wanted] or sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))
    accepted = {path: parameters_of(path) for path in notebooks}
    known = set().union(*accepted.values())
    for name in set(parameters) - known:
        raise ValueError(f"unknown parameter {name!r}; choose from {', '.join(sorted(known))}")
    if "out_dir" in parameters:
        raise ValueError("out_dir is set by --out")
    parameters = {"out_dir": out, **({"quick": True} if quick else {}), **parameters}
    for folder in ("notebooks", "figures", "data/results"):
        Path(out, folder).mkdir(parents=True, exist_ok=True)
    for path in notebooks:
        own = {name: value for name, value in parameters.items() if name in accepted[path]}
        execute(path, Path(out, "notebooks", path.name), own)
    if any(path.stem == "05_tables" for path in notebooks):
        _print_tables(Path(out, "data/results"))
    print("\nWrote", ", ".join(str(Path(out, f)) for f in ("notebooks", "figures", "data/results")))


def _find(name: str) -> Path:
    """A notebook by its path, its name, or the start of its name, such as 05 or 5."""
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name)
    everything = sorted(NOTEBOOKS.glob("[0-9]*.ipynb"))
    found = [path for path in everything if path.name.startswith(Path(name).name.zfill(2))]
    if len(found) != 1:
        names = ", ".join(path.stem for path in everything)
        raise ValueError(f"unknown notebook {name!r}; choose from {names}")
    return found[0]


def _print_tables(folder: Path) -> None:
    for number in (2, 3):
        table = pd.read_csv(folder / f"table{number}.csv", dtype={"machines": str, "jobs": str})
        table = table.fillna({"jobs": ""}).set_index(["machines", "jobs"])
        ratios, times = table.filter(like="_ratio"), 1000 * table.filter(like="_seconds")
        for title, part in (("makespan / LB", ratios), ("CPU time, ms", times)):
            names = [name.rpartition("_")[0] for name in part]
            print(f"\nTable {number}: mean {title}")
            print(part.set_axis(names, axis=1).to_string(float_format="%.4f", na_rep="unknown"))
