import numpy as np
import pytest

from cigam_bayes.results.diagnostics.modes import find_modes
from tests.results.fits import correlated


@pytest.mark.parametrize("ess_share", [1, 0.1, 0.02, 0.005, 0.001])
def test_one_mode_is_never_taken_for_several_however_slow_the_chains(ess_share):
    normal = correlated(np.random.default_rng(0), (4, 1000, 60), ess_share)
    assert find_modes(normal) is None
    assert find_modes(np.exp(normal)) is None


def test_three_modes_and_the_quantity_that_shows_them():
    draws = correlated(np.random.default_rng(0), (4, 500, 3), 0.3)
    draws[:, :, 1] += np.array([[10], [0], [20], [0]])
    modes = find_modes(draws)
    assert (modes.quantity, modes.chains, modes.crossings) == (1, ((1, 3), (0,), (2,)), 0)
    assert modes.means == pytest.approx([0, 10, 20], abs=0.3)


def test_shares_and_crossings():
    rng = np.random.default_rng(0)
    high = np.tile(np.arange(1000) % 100 < 20, (4, 1))
    modes = find_modes((rng.normal(size=high.shape) + 12 * high)[:, :, None])
    assert modes.shares == pytest.approx([0.8, 0.2], abs=0.001)
    assert modes.crossings == 4 * 19
