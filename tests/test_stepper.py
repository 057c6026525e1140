"""The stepper's Python end and its still picture. test_browser.py has the rest."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import pytest
from reckless import Reckless

from ivnslib import IVNS, Instance, Schedule, plots, trace
from ivnslib.generators import uniform
from ivnslib.ivns import ORDER_1
from ivnslib.loops import search_with
from ivnslib.neighborhoods import SHAPES
from ivnslib.settings import check_settings
from ivnslib.widgets import Stepper, snapshot

SCHEDULE = Schedule(Instance([5, 4, 3], 2), [0, 0, 1])
WIDGET = "application/vnd.jupyter.widget-view+json"


@dataclass(frozen=True)
class Older:
    """Like a copy of ivns.py from before the setting `outer`."""

    order: tuple = ORDER_1
    start: str = "lpt"
    escape: str = "restart"
    targets: str = "number"
    name = "older"

    def __post_init__(self):
        check_settings(self, SHAPES)

    def events(self, *arguments, **options):
        return IVNS(self.order, self.start, self.escape, self.targets).events(*arguments)

    def search(self, task):
        return search_with(self, task)


def words(ax):
    return [text.get_text() for text in ax.texts if text.get_text()]


def test_a_snapshot_counts_steps_from_the_start_and_shows_d_and_the_difference():
    run = trace([3, 3, 2, 2, 2], 2)
    chart = snapshot(run, 1).axes[0]
    assert chart.get_title() == "HIVNS1: step 1 of 2"
    assert [text.split(" = ")[1] for text in words(chart)[-3:]] == ["2", "1", "1"]
    assert snapshot([run, run], 99).axes[2].get_title() == "HIVNS1: step 2 of 2"


def test_a_snapshot_has_the_loops_in_the_order_of_its_run():
    for outer, first, lead in (
        (
            "machines",
            "problem machine",
            "On this pair of machines, move found nothing. Then exchange1",
        ),
        ("neighborhoods", "neighborhood", "No pair of machines allows move. Then exchange1"),
    ):
        sentence, *code = words(snapshot(trace([3, 3, 2, 2, 2], 2, IVNS(outer=outer)), 1).axes[1])
        assert sentence.startswith(lead)
        assert code[2].startswith(f"  for each {first}")


def test_a_snapshot_fills_its_axis_after_a_bad_start():
    instance = Instance([5, 5, 5], 2)
    run = trace(instance, algorithm="RIVNS1", max_iterations=20)
    assert max(step.after.makespan for step in run.steps) == 15
    assert 10 <= snapshot(run, len(run.steps)).axes[0].get_xlim()[1] < 11


def test_a_snapshot_draws_nothing_false_about_a_changed_loop():
    run = trace(SCHEDULE.instance, algorithm=Reckless())
    for step in run.steps:
        chart, under = snapshot({"mine": run}, step.number).axes
        assert chart.get_title().startswith("mine: ")
        assert [" ".join(text.split()) for text in words(under)] == [
            step.explain()
        ]  # no pseudocode
        assert any(text.startswith("d = ") for text in words(chart)) is (step.number == 2)
        assert chart.get_xlim()[1] > step.after.makespan


def test_the_stepper_has_a_still_picture():
    instance = uniform(9, 3)
    bundle, _ = Stepper(instance, compare=True, step=2)._repr_mimebundle_()
    runs = {f"order {k}": trace(instance, None, f"RIVNS{k}", max_iterations=3) for k in (1, 2)}
    assert bundle["image/png"] == plots.png(snapshot(runs, 2))
    assert set(bundle) == {WIDGET, "image/png", "text/plain"}


def test_the_still_picture_keeps_two_runs_of_one_algorithm_apart():
    runs = {f"seed {seed}": trace(uniform(5, 2), None, "RIVNS1", seed=seed) for seed in (0, 1)}
    bundle, _ = Stepper(runs)._repr_mimebundle_()
    assert bundle["image/png"] == plots.png(snapshot(runs, 0))


def test_colab_is_told_where_its_widget_manager_is(monkeypatch):
    manager = SimpleNamespace(_installed_url="manager.js")
    colab = SimpleNamespace(enable_custom_widget_manager=lambda: None, _widgets=manager)
    monkeypatch.setitem(sys.modules, "google.colab.output", colab)
    _, metadata = Stepper(SCHEDULE.instance)._repr_mimebundle_()
    assert metadata[WIDGET]["colab"] == {"custom_widget_manager": {"url": "manager.js"}}


def saved(stepper, path, **options):
    stepper.save(path, **options)
    return json.loads(re.search('id="saved">(.*?)</script>', path.read_text("utf-8"))[1])


def sentences(stored):
    return [step["text"] for step in stored["steps"]]


@pytest.mark.parametrize(
    ("algorithms", "settings", "names"),
    [
        ("GVNS", {}, ["GVNS"]),
        (["HIVNS1", IVNS(), "MVNS"], {}, ["HIVNS1", "HIVNS1 (2)", "MVNS"]),
        (["HIVNS1", "HIVNS2"], {"start": "random"}, ["RIVNS1", "RIVNS2"]),
        (IVNS(), {"escape": "grow", "targets": "least_loaded"}, ["GVNS"]),
    ],
)
def test_algorithms_open_side_by_side(tmp_path, algorithms, settings, names):
    instance = uniform(9, 4, seed=1)
    data = saved(Stepper(instance, algorithms=algorithms, seed=4, **settings), tmp_path / "s.html")
    assert [choice["algorithm"] for choice in data["choices"]] == names
    for name, stored in zip(names, data["runs"], strict=True):
        run = trace(instance, algorithm=name.split()[0], seed=4, max_iterations=3)
        assert sentences(stored) == [step.explain() for step in run.steps]


def test_traces_are_shown_as_they_are(tmp_path):
    runs = [
        trace(uniform(9, 4), None, "RIVNS2", seed=3),
        trace(SCHEDULE.instance, None, Reckless()),
    ]
    for given, shown in ((runs[0], runs[:1]), (runs, runs), ({"a": runs[1]}, runs[1:])):
        data = saved(Stepper(given), tmp_path / "s.html", seeds=[8])
        expected = [[step.explain() for step in run.steps] for run in shown]
        assert list(map(sentences, data["runs"])) == expected


def test_a_file_holds_what_is_shown_and_what_its_page_cannot_run(tmp_path):
    menu = {"other": Instance([1, 2], 2), "given": SCHEDULE.instance, "large": uniform(501, 200)}
    orders = {"moves": ["move"], "mine": [lambda schedule, source, target: None]}
    data = saved(Stepper(menu, orders, start=SCHEDULE, step=99), tmp_path / "s.html", seeds=[5])
    held = [
        [run["choice"][key] for key in ("algorithm", "instance", "seed")] for run in data["runs"]
    ]
    expected = [["moves", "given", "0"], ["moves", "large", "0"], ["moves", "large", "5"]]
    assert held == expected + [["mine", name, seed] for name in menu for seed in "05"]
    assert data["runs"][0]["steps"][0]["assignment"] == [0, 0, 1]
    assert data["step"] == len(data["runs"][0]["steps"]) - 1


def test_python_answers_a_change_of_the_menus(tmp_path):
    instance = uniform(9, 4, seed=1)
    stepper = Stepper(instance, algorithms=IVNS([(3, 1), *ORDER_1], "random"))
    changes = {"order": ["move", "(3, 1)"], "start": "lpt", "targets": "least_loaded", "seed": "2"}
    stepper._view.choices = [stepper._view.choices[0] | changes | {"outer": "neighborhoods"}]
    algorithm = IVNS(["move", (3, 1)], "lpt", "random", "least_loaded", "neighborhoods")
    run = trace(instance, algorithm=algorithm, seed=2, max_iterations=3)
    assert "restart" in [step.kind for step in run.steps]  # though the start is now LPT
    for data in (json.loads(stepper._view.answer), saved(stepper, tmp_path / "s.html")):
        assert sentences(data["runs"][0]) == [step.explain() for step in run.steps]


def test_a_copy_from_before_the_outer_loop_still_follows_the_menus():
    stepper = Stepper(uniform(9, 4, seed=1), algorithms=Older())
    stepper._view.choices = [stepper._view.choices[0] | {"start": "random"}]
    run = trace(uniform(9, 4, seed=1), None, Older(start="random"), max_iterations=3)
    (shown,) = json.loads(stepper._view.answer)["runs"]
    assert sentences(shown) == [step.explain() for step in run.steps]
    assert json.loads(stepper._view.setup)["algorithms"][0]["lacks"] == ["outer"]


def test_python_starts_any_algorithm_from_the_given_schedule():
    other = Schedule(Instance([9, 8, 7, 3], 2), [1, 1, 1, 0])
    menu = {"first": SCHEDULE.instance, "other": other.instance}
    stepper = Stepper(menu, start=other)
    changes = {"algorithm": "GVNS", "escape": "grow", "targets": "least_loaded"}
    stepper._view.choices = [stepper._view.choices[0] | changes]
    run = trace(
        other.instance, None, IVNS(ORDER_1, other, "grow", "least_loaded"), max_iterations=3
    )
    (shown,) = json.loads(stepper._view.answer)["runs"]
    assert sentences(shown) == [step.explain() for step in run.steps]


def test_names_cannot_break_out_of_a_saved_file(tmp_path):
    names = ["</script><b>", "<!--<script>", "$data \u2028 \ud800"]
    data = saved(Stepper(Instance([3, 2, 2], 2, names=names)), tmp_path / "s.html")
    assert data["setup"]["instances"][0]["names"] == names
    text = (tmp_path / "s.html").read_text("utf-8")
    assert (text.count("<script"), text.count("</script"), text.count("<!--")) == (2, 2, 0)


def test_a_failed_save_leaves_the_old_file(tmp_path):
    def broken(schedule, source, target):
        raise KeyError

    stepper = Stepper(SCHEDULE.instance, {"moves": ["move"], "broken": [broken]})
    (tmp_path / "s.html").write_text("old")
    with pytest.raises(KeyError):
        stepper.save(tmp_path / "s.html")
    with pytest.raises(ValueError, match="cannot write"):
        Stepper(SCHEDULE.instance).save(tmp_path / "missing" / "s.html")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_fresh_process_saves_the_same_small_file_without_numba(tmp_path):
    program = """
import sys
from ivnslib import Instance, plots
print(*{"ivnslib.solver", "ivnslib.auto", "ivnslib.baselines"} & set(sys.modules), end="")
from ivnslib.widgets import Stepper
stepper = Stepper(Instance([29, 28, 26, 25, 23, 23, 19, 14, 14, 9, 6, 1], 4))
stepper._repr_mimebundle_()
stepper.save(sys.argv[1])
print(*{"numba", "highspy"} & set(sys.modules), end="")
"""
    command = [sys.executable, "-c", program, tmp_path / "first.html"]
    assert subprocess.check_output(command, text=True, timeout=100) == ""
    Stepper(Instance([29, 28, 26, 25, 23, 23, 19, 14, 14, 9, 6, 1], 4)).save(tmp_path / "next.html")
    assert (tmp_path / "first.html").read_bytes() == (tmp_path / "next.html").read_bytes()
    assert (tmp_path / "next.html").stat().st_size < 150_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"instances": [5, 4, 3]}, "instances must be an Instance, or a dict .* is a int"),
        ({"instances": {}}, "it is empty"),
        ({"instances": {"mine": [5, 4]}}, "'mine' is a list"),
        ({"orders": ["move"]}, "orders must be a dict"),
        ({"orders": {"good": ["move"], "bad": ["hop"]}}, "hop"),
        ({"start": Schedule(Instance([1], 2), [0])}, "start is a schedule of other times"),
        ({"start": "given"}, "start"),
        ({"escape": "flee"}, "escape"),
        ({"targets": "nearest"}, "choose from number, least_loaded"),
        ({"outer": "jobs"}, "choose from machines, neighborhoods"),
        ({"algorithms": Older(), "outer": "neighborhoods"}, "has no setting outer"),
        ({"algorithms": []}, "algorithms needs at least one entry"),
        ({"algorithms": ["HIVNS1", "SA"]}, "SA cannot be traced"),
        ({"algorithms": IVNS}, "algorithm is a class"),
        ({"algorithms": "GVNS", "orders": {"moves": ["move"]}}, "orders or algorithms, not both"),
        ({"instances": trace([3, 2], 2), "seed": 1}, "a trace has its own"),
        ({"seed": -1}, "seed"),
        ({"step": 0.5}, "step"),
        ({"max_iterations": 0}, "max_iterations"),
    ],
)
def test_the_stepper_names_a_bad_argument(options, message):
    with pytest.raises(ValueError, match=message):
        Stepper(**{"instances": SCHEDULE.instance} | options)
