"""The verdicts, on made-up runs whose answer is known."""

import numpy as np
import pandas as pd
import pytest

from ivnslib.experiments import claims
from ivnslib.experiments.paper import EARLIER, PROPOSED, papers_ratio, resampled

HOLDS, FAILS, TIE, UNDECIDED = "holds", "does not hold", "tie", "undecided"
SIZES, DRAWS = [(2, 20), (5, 20), (10, 20)], 40
WOBBLE = np.tile([-1, 1], len(SIZES) * DRAWS // 2)
AT_5_X_20, AT_10_X_20 = np.repeat([0, 1, 0], DRAWS), np.repeat([0, 0, 1], DRAWS)


def made_up(makespan=(), work=(), cpu=()):
    """Runs in which all algorithms are alike, but for the amounts that are added to some."""
    machines, jobs = np.repeat(SIZES, DRAWS, axis=0).T
    common = {"instance": np.arange(len(jobs)), "machines": machines, "jobs": jobs}
    parts = []
    for name in EARLIER + PROPOSED:
        runs = pd.DataFrame(common).assign(algorithm=name, paper_bound=1000)
        runs["makespan"] = 1100 + dict(makespan).get(name, 0)
        runs["work"] = 100 + dict(work).get(name, 0)
        runs["cpu_seconds"] = 100 + dict(cpu).get(name, 0)
        parts.append(runs.assign(ratio=runs["makespan"] / 1000))
    return pd.concat(parts, ignore_index=True)


def row(claim, runs):
    judged = claims.judge(runs)
    return judged[judged["claim"].str.contains(claim)].squeeze()


ALL_GAIN = dict.fromkeys(PROPOSED, -5)
BOTH_FASTER = {"RIVNS1": -50, "RIVNS2": -50}


@pytest.mark.parametrize(
    ("claim", "changes", "verdict"),
    [
        ("^1", {"makespan": ALL_GAIN}, HOLDS),
        ("^1", {"makespan": ALL_GAIN | {"HIVNS2": 5}}, FAILS),
        ("^1", {"makespan": ALL_GAIN | {"RIVNS": -5}}, TIE),
        ("^1", {"makespan": ALL_GAIN | {"HIVNS2": 5 * WOBBLE}}, UNDECIDED),
        ("^2", {"makespan": {"HIVNS1": 5 * AT_10_X_20}}, HOLDS),
        ("^2", {"makespan": {"HIVNS1": 5 * AT_5_X_20 - 50 * AT_10_X_20}}, FAILS),
        ("^2", {"makespan": {"HIVNS1": 5 * WOBBLE}}, UNDECIDED),
        ("^3", {}, HOLDS),
        ("^3", {"makespan": {"RIVNS1": -5}}, FAILS),
        ("^3", {"makespan": {"RIVNS1": 5}}, FAILS),
        ("^3", {"makespan": {"RIVNS1": 5 * WOBBLE}}, UNDECIDED),
        ("^4b.*CPU", {"cpu": {"HIVNS2": -30}}, HOLDS),
        ("^4b.*CPU", {"cpu": {"HIVNS2": -15}}, TIE),
        ("^4b.*work", {"work": {"HIVNS2": -15}}, HOLDS),
        ("^4b.*work", {"cpu": {"HIVNS2": -30}}, TIE),
        ("^6.*work", {"work": BOTH_FASTER | {"SA": -90}}, HOLDS),
        ("^6.*CPU", {"cpu": BOTH_FASTER | {"SA": -90}}, FAILS),
        ("^6.*CPU", {"cpu": BOTH_FASTER | {"LPT": -90}}, HOLDS),
    ],
)
def test_each_kind_of_verdict(claim, changes, verdict):
    assert row(claim, made_up(**changes))["verdict"] == verdict


def test_the_evidence_names_the_comparison_and_what_it_rests_on():
    found = row("^1", made_up(ALL_GAIN | {"HIVNS2": -3, "SA": -4}))
    assert (found["verdict"], found["worst comparison"]) == (FAILS, "HIVNS2 - SA")
    assert (found["effect"], found["above"]) == (pytest.approx(0.1), len(WOBBLE))
    assert found["without the reconstructed SA, GA, MVNS"] == HOLDS


def test_the_noise_of_timing_changes_no_verdict():
    rng = np.random.default_rng(0)
    for bias in (-8, 0, 8):  # each is highly significant, and of no account
        cpu = {"HIVNS2": bias + rng.normal(0, 10, len(WOBBLE))}
        assert row("^4b.*CPU", made_up(cpu=cpu))["verdict"] == TIE


def test_only_a_loss_is_corrected_for_the_other_comparisons():
    seven = np.arange(len(WOBBLE)) < 7  # p = 1 / 64
    assert row("^5a", made_up({"HIVNS1": -5 * seven}))["verdict"] == HOLDS
    assert row("^5a", made_up({"HIVNS1": 5 * seven}))["verdict"] == UNDECIDED


def test_the_two_means_by_hand():
    runs = pd.DataFrame({"machines": 2, "jobs": 5, "makespan": [20, 30], "paper_bound": [10, 30]})
    assert papers_ratio(runs).mean() == 25 / 20  # the mean of the ratios is 1.5


def test_the_pattern_is_seen_where_it_was_planted():
    h_loses = {"HIVNS1": 9 * AT_10_X_20, "HIVNS2": 6 * AT_10_X_20}
    planted = claims.pattern(made_up(h_loses, work=BOTH_FASTER))
    assert planted.pop("the new beat all earlier ones") == 0
    assert claims.pattern(made_up(ALL_GAIN))["the new beat all earlier ones"] == 100
    assert planted.pop("(the reverse)") == 0 and set(planted) == {100}
    alike = claims.pattern(made_up())
    assert alike.pop("RIVNS1 equals RIVNS2") == 100 and set(alike) == {0}


def test_resampled_studies_spread_as_the_standard_error_says():
    studies = resampled(made_up({"SA": 30 * WOBBLE}), "makespan", draws=9).loc[5, 20]
    assert studies["SA"].std() == pytest.approx(30 / 3, rel=0.1) and studies["GA"].std() == 0


def test_what_needs_another_size_is_not_judged():
    runs = made_up(ALL_GAIN)
    only, others = runs[runs["machines"] == 10], runs[runs["machines"] != 10]
    assert (row("^1", only)["verdict"], row("^2", only)["verdict"]) == (HOLDS, "cannot be judged")
    assert row("^2", others)["verdict"] == HOLDS
    assert claims.pattern(only).notna().all()
    seen = claims.pattern(others)
    assert list(seen.index[seen.isna()]) == ["only H loses at 10 x 20", "these three together"]
    assert seen["the new beat all earlier ones"] == 100
