"""Notebooks 5 and 6 on other grids than the default, and on a folder."""

import pandas as pd
import pytest
from pages import run_here

from ivnslib import solve
from ivnslib.baselines import LPT
from ivnslib.cli._reproduce import _print_tables
from ivnslib.experiments import load_table, paper
from ivnslib.generators import paper_grid
from ivnslib.solver import ALGORITHMS


def run(number, capsys, **parameters):
    *_, (_, names) = run_here(number, capsys, **parameters)
    return names


def table(name):
    return load_table(f"out/data/results/{name}.csv")


@pytest.mark.parametrize(
    "sizes",
    [
        "2,5 x 20; 3 x 7",
        " 2X20;5 \N{MULTIPLICATION SIGN} 20 ; 3x7,7; 2 x 20; ",
        [(2, 20), [5, 20], (3, 7), (2, 20)],
        ["2,5 x 20", "3 x 7"],
    ],
)
def test_ways_to_write_sizes(sizes):
    grid = paper_grid(1, sizes=sizes, low=8, high=9)
    assert [(each.machines, len(each)) for each in grid] == [(2, 20), (5, 20), (3, 7)]
    assert {time for each in grid for time in each.times} == {8, 9}


@pytest.mark.parametrize(
    "sizes",
    ["", [], None, 5, (2, 20), "2,5", "0 x 3", "2 x -3", "2 x 3 x 4", [(2, 2.5)], "2 5 x 9"],
)
def test_bad_sizes_are_shown_good_ones(sizes):
    with pytest.raises(ValueError, match=r"sizes must be machines x jobs.*such as '2,5,10 x 20"):
        paper_grid(sizes=sizes)


@pytest.mark.parametrize("number", ["05", "06"])
@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"sizes": "2 x 20; 5 by 9"}, "not ' ?5 by 9'"),
        ({"low": 200}, "high .* at least 200, not 100; a good range"),
        ({"low": 0.5}, "low must be a whole number"),
        ({"high": 10**18}, "high must be a whole number from 1 to"),
        ({"algorithms": "GVNS, tabu"}, "unknown algorithm 'tabu'; choose from .*GVNS"),
        ({"folder": 2024}, "2024 is not a folder"),
    ],
)
def test_a_bad_parameter_stops_before_anything_is_written(
    elsewhere, capsys, number, parameters, words
):
    with pytest.raises(ValueError, match=words):
        run(number, capsys, **parameters)
    assert not list(elsewhere.iterdir())


def test_the_fixed_cost_has_nothing_to_search_for(monkeypatch):
    timed, run_experiment = set(), paper.run_experiment

    def spy(instances, *arguments, **options):
        timed.update(instances)
        return run_experiment(instances, *arguments, min_seconds=0, **options)

    monkeypatch.setattr(paper, "run_experiment", spy)
    assert list(paper.fixed_cost([(3, 25), (9, 4)]).index) == [(3, 25), (9, 4)]
    assert [solve(each, algorithm="HIVNS1").stopped for each in timed] == ["bound"] * 2


def test_every_table_follows_the_grid(elsewhere, capsys):
    # Seven jobs of 5 on three machines take 15, against a bound of 12. Four on nine take 5.
    grid = {"sizes": "3 x 7; 9 x 4", "low": 5, "high": 5, "draws": 1, "fresh_grids": 2}
    run("05", capsys, **grid, algorithms="gvns, RIVNS1, lpt")
    assert "not the default run" in capsys.readouterr().out
    assert table("table1").to_numpy().tolist() == [[3, 7, 1, 12, 15], [9, 4, 1, 5, 5]]
    ratios = table("table3").filter(like="_ratio")
    names = [name.removesuffix("_ratio") for name in ratios]
    assert names == [*paper.PROPOSED, "GVNS", "LPT", "optimum"]
    assert ratios.T.drop_duplicates().to_numpy().tolist() == [[1.25, 1, 1.125]]
    assert table("table2")["fixed_seconds"].gt(0).all()
    assert set(table("spread")["mean of ratios"]) == {1.125}
    assert "GVNS" in set(table("spread")["algorithm"])


def test_in_a_folder_every_size_counts_equally(elsewhere, capsys):
    (elsewhere / "mine").mkdir()
    for name, times in {"a": "1.5 1.5 1.5", "b": "0.5 0.5", "c": "2.5 2.5", "d": "0 0"}.items():
        rows = [f"job{k},{time}" for k, time in enumerate(times.split())]
        (elsewhere / f"mine/{name}.csv").write_text("\n".join(["job,time", *rows]))
    run("05", capsys, folder="mine", machines=2, fresh_grids=3)
    assert table("table1")["instances"].tolist() == [3, 1]
    expected = pytest.approx((1 + 3 / 2.3) / 2)  # the bound 2.25 is rounded up to whole tenths
    assert table("table2")["optimum_ratio"].iloc[-1] == expected
    for name in ("means", "spread"):
        assert all(mean == expected for mean in table(name)["mean of ratios"])


def test_a_bound_is_reached_by_any_run_and_only_exactly():
    big = 10**17  # a float cannot tell it from the next number
    runs = pd.DataFrame({"instance": list("aabb"), "machines": 2, "jobs": 5, "paper_bound": 10})
    runs = runs.assign(makespan=[13, 12, big + 1, big + 2], lower_bound=[12, 10, 10, big])
    judged, best = paper.best_bounds(runs)
    assert judged["optimal"].tolist() == [False, True, False, False]
    assert (best["makespan"].tolist(), set(best["algorithm"])) == ([12, big], {"best bound"})
    assert set(paper.best_bounds(runs[:2])[1]["algorithm"]) == {"optimum"}


class NoProofs(LPT):
    name = "auto"


def test_what_is_not_proved_is_not_called_the_optimum(elsewhere, capsys, monkeypatch):
    monkeypatch.setitem(ALGORITHMS, "auto", NoProofs())
    grid = {"sizes": "1 x 3; 3 x 12", "high": 10**9, "draws": 1}
    run("05", capsys, **grid, fresh_grids=1)
    assert table("table1")["proved"].tolist() == [1, 0]
    assert table("table1")["mean_optimum"].isna().tolist() == [False, True]
    assert table("table3")["optimum_ratio"].isna().tolist() == [False, True, True]
    assert table("table3")["best_bound_ratio"].notna().all()
    for name in ("means", "spread"):
        assert {"optimum", "best bound"} & set(table(name)["algorithm"]) == {"best bound"}
    assert set(table("means")["optima found"]) == {1}
    _print_tables(elsewhere / "out/data/results")
    latex = (elsewhere / "out/data/results/table2.tex").read_text()
    for text in (latex, capsys.readouterr().out):
        assert "unknown" in text and "nan" not in text.lower()

    names = next(names for _, names in run_here("06", capsys, **grid) if "proved" in names)
    words = [text.get_text() for text in names["fig"].findobj(lambda it: hasattr(it, "get_text"))]
    assert "% of the best bound" in words and "optimum" not in " ".join(words)
