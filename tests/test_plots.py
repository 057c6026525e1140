from datetime import timedelta

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

from ivnslib import Exchange, Instance, Schedule, plots, solve, trace
from ivnslib.generators import uniform
from ivnslib.widgets import Stepper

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


def test_gantt_by_hand(ax):
    plots.gantt(SCHEDULE, ax)
    assert boxes(ax) == [(0, 5, plots._PROBLEM), (5, 9, plots._PROBLEM), (0, 3, plots._PLAIN)]
    assert [text.get_text() for text in ax.texts] == ["j0: 5", "j1: 4", "j2: 3"]
    assert [line.get_xdata()[0] for line in ax.lines] == [6, 9]


def test_before_after_marks_the_moved_jobs(ax):
    plots.before_after(SCHEDULE, Exchange(0, 1, (1,), ()), ax)
    assert [box[:2] for box in boxes(ax) if box[2] == plots._MOVED] == [(5, 9), (0, 4)]


def test_labels_do_not_collide_at_200_jobs(ax):
    plots.gantt(solve(uniform(200, 10)), ax).figure.draw_without_rendering()
    extents = [text.get_window_extent() for text in ax.texts]
    assert len(extents) > 60
    assert all(extent.count_overlaps(extents) == 1 for extent in extents)


def test_convergence_colours_by_neighborhood(ax):
    plots.convergence(trace([3, 3, 2, 2, 2], 2), ax)
    fired = next(line for line in ax.lines if line.get_label() == "exchange1")
    assert (fired.get_xydata().tolist(), fired.get_color()) == ([[1, 6]], plots.COLORS["exchange1"])


@pytest.mark.parametrize(
    ("times", "machines"), [([0], 3), ([timedelta(1)] * 3, 2), (np.arange(20_000), 3000)]
)
def test_results_draw_themselves(times, machines):
    assert solve(times, machines, "LPT")._repr_png_().startswith(b"\x89PNG")


def test_the_stepper_has_a_still_twin():
    stepper = Stepper(uniform(9, 3), compare=True, step=2)
    bundle = stepper._repr_mimebundle_()
    assert bundle["image/png"].startswith(b"\x89PNG")
    assert "application/vnd.jupyter.widget-view+json" in bundle
    assert "RIVNS2: step 2" in stepper._panels[1][0].value
