import arviz as az
import numpy as np
import pytest
import xarray as xr
from scipy.stats import rankdata

from cigam_bayes.results.summaries.rhat_ess import convergence, energy_fraction, ess_of_mean
from cigam_bayes.results.summaries.ties import sort_with_ties
from tests.results.fits import correlated


def assorted(shape):
    rng = np.random.default_rng(0)
    chain = np.arange(shape[0])[:, None]
    series = [
        correlated(rng, shape),
        correlated(rng, shape, 0.05),
        correlated(rng, shape, 2.0),
        correlated(rng, shape) + chain,
        correlated(rng, shape) * (1 + 2 * chain),
        np.round(2 * correlated(rng, shape, 0.3)),
        rng.standard_cauchy(shape),
    ]
    return np.stack(series, axis=2)


@pytest.mark.parametrize("shape", [(4, 500), (3, 333), (2, 50)])
@pytest.mark.parametrize(("precision", "tolerance"), [(np.float64, 1e-9), (np.float32, 1e-4)])
def test_measures_equal_arviz(shape, precision, tolerance):
    draws = assorted(shape).astype(precision)
    data = xr.Dataset({"x": (("chain", "draw", "quantity"), draws.astype(float))})
    ours = convergence(draws)
    pairs = [
        (ours.r_hat, az.rhat(data)),
        (ours.ess_bulk, az.ess(data, method="bulk")),
        (ours.ess_tail, az.ess(data, method="tail", prob=(0.05, 0.95))),
        (ess_of_mean(draws), az.ess(data, method="mean")),
    ]
    for found, expected in pairs:
        np.testing.assert_allclose(found, expected["x"], rtol=tolerance)


def test_chunks_on_threads_keep_their_order():
    draws = np.random.default_rng(0).random((2, 200, 1500))
    some = [0, 400, 1499]
    np.testing.assert_allclose(convergence(draws).r_hat[some], convergence(draws[..., some]).r_hat)


def test_constant_infinite_or_short_draws_have_no_measure():
    draws = np.random.default_rng(0).random((2, 50, 4))
    draws[:, :, 0], draws[0, 3, 1], draws[1, 7, 2] = 1, np.inf, np.nan
    assert np.isnan(convergence(draws).r_hat).tolist() == [True, True, True, False]
    assert np.isnan(convergence(draws[:, :3]).ess).all()


def test_energy_fraction_of_a_correlated_series():
    # With a lag-one correlation ρ, the fraction is 2 (1 − ρ); here ρ = 0.6.
    energy = correlated(np.random.default_rng(0), (2, 50_000), 0.25)
    np.testing.assert_allclose(energy_fraction(energy), 0.8, atol=0.03)


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_ties_get_their_first_and_last_places(precision):
    rows = np.round(np.random.default_rng(0).normal(size=(20, 30)), 1).astype(precision)
    ties = sort_with_ties(rows)
    np.testing.assert_array_equal(ties.rising, np.sort(rows))
    np.testing.assert_array_equal(ties.unsort(ties.first) + 1, rankdata(rows, "min", axis=1))
    np.testing.assert_array_equal(ties.unsort(ties.last) + 1, rankdata(rows, "max", axis=1))
