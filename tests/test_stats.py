import numpy as np
import pytest

from ivnslib.stats import effect, effects, friedman


def sample(seed, planted=0.0):
    """Six algorithms on instances of very different difficulty, with many ties."""
    rng = np.random.default_rng(seed)
    table = rng.exponential(50, (60, 1)).round() + rng.integers(0, 3, (60, 6))
    table[:, 0] -= planted
    return table


def verdicts(table):
    return effects({k: table[:, 0] - table[:, k] for k in range(1, 6)})["verdict"]


def test_a_planted_effect_is_found_with_its_sign_and_size():
    table = sample(0, planted=1)
    assert friedman(table)[1] < 1e-4
    assert set(verdicts(table)) == {"holds"}
    assert set(verdicts(-table)) == {"does not hold"}
    found = effect(table[:, 0] - table[:, 1])
    assert found.low < -1 < found.high


def test_no_effect_raises_few_alarms():
    tables = [sample(seed) for seed in range(60)]
    assert sum(friedman(table)[1] < 0.05 for table in tables) <= 7
    assert sum(set(verdicts(table)) != {"cannot be told apart"} for table in tables) <= 7


def test_by_hand():
    assert effect([1, 2, 3, 4, 5, 0]).p == pytest.approx(2 / 2**5)
    assert friedman([[1, 2, 3]] * 4) == pytest.approx((1, np.exp(-4)))


def test_all_tied_samples():
    assert friedman(np.ones((5, 4))) == (0, 1)
    assert effect([0.1 + 0.2 - 0.3] * 30) == (0, 0, 0, 1)


def test_a_missing_value_is_refused():
    with pytest.raises(ValueError, match="missing"):
        effect([1, np.nan])
