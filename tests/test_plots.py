import re
from datetime import timedelta

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ivnslib import Exchange, Instance, Schedule, plots, solve, trace
from ivnslib.generators import uniform
from ivnslib.lessons import unrelated_machines, vns_step_by_step
from ivnslib.plots._chart import MOVED, PLAIN, PROBLEM

SCHEDULE = Schedule(Instance([5, 4, 3], 2), [0, 0, 1])


@pytest.fixture
def ax():
    return Figure(figsize=(8, 4), layout="constrained").subplots()


def boxes(ax):
    return [
        (path.vertices[:, 0].min(), path.vertices[:, 0].max(), to_hex(color).upper())
        for bars in ax.collections
        for path, color in zip(bars.get_paths(), bars.get_facecolors(), strict=True)
    ]


def words(ax):
    ax.figure.draw_without_rendering()
    return [text.get_text() for text in ax.texts if text.get_text()]


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_gantt_by_hand(ax):
    plots.gantt(SCHEDULE, ax)
    assert boxes(ax) == [(0, 5, PROBLEM), (5, 9, PROBLEM), (0, 3, PLAIN)]
    assert words(ax) == ["j0: 5", "j1: 4", "j2: 3"]
    assert [line.get_xdata()[0] for line in ax.lines] == [6, 9]
    assert keys(ax) == ["bound 6", "makespan 9", "problem machine"]


@pytest.mark.parametrize("times", [[3, 3, 2, 2, 2], [5, 5, 5]])  # 10 is above the paper's bound
def test_a_proved_optimum_has_no_problem_machine(ax, times):
    result = solve(times, 2)
    plots.gantt(result, ax)
    assert {color for _, _, color in boxes(ax)} == {PLAIN}
    assert keys(ax) == [f"makespan {result.makespan} = bound, so optimal"]


def test_lines_pass_behind_the_labelled_bars(ax):
    plots.gantt(SCHEDULE, ax)
    assert max(line.zorder for line in ax.lines) < ax.collections[0].zorder


@pytest.mark.parametrize(
    ("times", "note"),
    [([500, 400, 30, 2, 1, 0], "… 2, 1, 0"), ([500, 400, 30] + [1] * 9, "… 9 jobs ≤ 1")],
)
def test_short_jobs_keep_their_times(ax, times, note):
    plots.gantt(Schedule(Instance(times, 1), [0] * len(times)), ax)
    assert words(ax) == ["j0: 500", "j1: 400", "j2\n30", note]


def test_a_long_name_is_cut_before_its_time_is(ax):
    plots.gantt(Schedule(Instance({"W" * 80: 1, "$x^$\n": 5}, 1), [0, 0]), ax)
    plain, cut = words(ax)
    assert plain == "$x^$ : 5"
    assert re.fullmatch("W+…\n1", cut)


def test_every_time_shows_and_no_labels_collide_at_200_jobs(ax):
    instance = uniform(200, 10)
    plots.gantt(solve(instance, algorithm="LPT"), ax)
    shown = 0
    for text in words(ax):
        many = re.match(r"… (\d+) jobs", text)
        shown += int(many[1]) if many else text.count(",") + 1
    assert shown == 200
    extents = [text.get_window_extent() for text in ax.texts]
    assert all(extent.count_overlaps(extents) == 1 for extent in extents)


def test_before_after_by_hand(ax):
    plots.before_after(SCHEDULE, Exchange(0, 1, (1,), ()), ax)
    assert [box[:2] for box in boxes(ax) if box[2] == MOVED] == [(5, 9), (0, 4)]
    assert words(ax)[-3:] == ["load difference = 6", "d = 4", "d = 4"]
    arrows = [text for text in ax.texts if getattr(text, "arrow_patch", None)]
    assert [(arrow.xyann[0], arrow.xy[0]) for arrow in arrows] == [(3, 9), (9, 5), (3, 7)]


@pytest.mark.parametrize(
    ("times", "measures"),
    [
        ([1000.1, 1000.3, 0.1], ["load difference = 0.1", "d = 0.2"]),
        (
            [timedelta(minutes=minutes) for minutes in (5, 4, 0)],
            ["load difference = −0:01:00", "d = −0:01:00"],
        ),
    ],
)
def test_d_and_the_gap_are_in_the_callers_units(ax, times, measures):
    plots.before_after(Schedule(Instance(times, 2), [1, 0, 1]), Exchange(0, 1, (1,), (0,)), ax)
    assert words(ax)[-3:-1] == measures


def test_convergence_colours_by_neighborhood(ax):
    plots.convergence(trace([3, 3, 2, 2, 2], 2), ax)
    fired = next(line for line in ax.lines if line.get_label() == "exchange1")
    assert (fired.get_xydata().tolist(), fired.get_color()) == ([[1, 6]], plots.COLORS["exchange1"])


@pytest.fixture
def shown(monkeypatch):
    """The first axes of each figure that a lesson shows."""
    axes = []
    monkeypatch.setattr(plt, "show", lambda: axes.append(plt.gcf().axes[0]))
    yield axes
    plt.close("all")


def test_a_students_own_escape_is_marked(shown):
    moved = SCHEDULE.apply(Exchange(0, 1, (1,), ()))
    vns_step_by_step.draw_descents([[SCHEDULE, moved], [SCHEDULE]], escape="mine")
    assert keys(shown[0]) == ["move", "start", "mine", "bound 6"]


def test_on_unrelated_machines_a_short_bar_keeps_its_name(shown):
    unrelated_machines.draw_steps(np.array([[100], [3.14159]]), {"start": np.array([0, 0])})
    assert words(shown[0]) == ["A: 100", "B"]


@pytest.mark.parametrize(
    ("times", "machines"), [([0], 3), ([timedelta(1)] * 3, 2), (np.arange(20_000), 3000)]
)
def test_results_draw_themselves(times, machines):
    assert solve(times, machines, "LPT")._repr_png_().startswith(b"\x89PNG")
