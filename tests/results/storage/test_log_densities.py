"""Each draw's log prior and log likelihood, against SciPy and in ArviZ's power-scaling."""

from pathlib import Path

import arviz as az
import numpy as np
import pytest
import xarray as xr
from scipy import stats
from scipy.special import logsumexp

import cigam_bayes as cb
from cigam_bayes.results.storage import log_densities
from tests.gamma_cases import candidate_log_mu
from tests.support import random_hypergraph

pytestmark = pytest.mark.filterwarnings(
    "ignore::cigam_bayes.DiagnosticWarning", "ignore::cigam_bayes.InputWarning"
)

RNG = np.random.default_rng(3)
PLAIN = random_hypergraph(RNG, 9, [2, 3] * 6)
GRAPH = cb.Hypergraph(PLAIN.edges, range(9), RNG.lognormal(size=PLAIN.n_edges))
RANKS = dict(enumerate(RNG.random(9)))
SHORT = {"chains": 2, "warmup": 100, "draws": 40, "seed": 1, "progress": False, "sampler": "nuts"}
WEIGHTED = cb.CIGAM(gamma="learn", weighted=True, priors=cb.Priors(gamma=cb.Gamma(3, 2)))


def some_draws(fit):
    groups = fit.idata
    for at in ({"chain": 0, "draw": 0}, {"chain": 1, "draw": 7}, {"chain": 1, "draw": 39}):
        yield (groups[name].sel(at) for name in ("posterior", "log_prior", "log_likelihood"))


def total(group):
    return sum(float(one) for one in group.data_vars.values())


def by_size(values):
    return dict(zip((2, 3), values.to_numpy(), strict=True))


def sensitivity(data, group, part):
    """Of γ, to one part of the prior or of the likelihood."""
    return float(az.psense(data, group=group, group_var_names=[part], var_names=["gamma"])["gamma"])


@pytest.mark.parametrize("ranks", [None, RANKS])
@pytest.mark.parametrize("model", [cb.CIGAM(), cb.CIGAM(gamma=0.5), WEIGHTED])
def test_the_likelihood_is_the_models(model, ranks):
    for draw, _, likelihood in some_draws(model.sample(GRAPH, ranks, **SHORT)):
        values = {"log_c": draw["log_c"].to_numpy(), "zeta": by_size(draw["zeta"])}
        if model.weighted:
            values |= {name: float(draw[name]) for name in ("gamma", "weight_slope", "weight_sd")}
            values["weight_level"] = by_size(draw["weight_level"])
        if ranks is not None:
            values["lam"] = float(draw["lam"])
        expected = model.log_likelihood(GRAPH, ranks or draw["r"].to_series(), **values)
        assert total(likelihood) == pytest.approx(expected, rel=1e-10)


def test_the_prior_is_scipys_up_to_a_constant():
    logs, gaps = np.log(GRAPH.weights), []
    least_sd = np.clip(0.5 * np.sqrt(9 / GRAPH.n_edges), 0.02, 0.5)
    for draw, prior, _ in some_draws(WEIGHTED.sample(GRAPH, **SHORT)):
        log_mu = candidate_log_mu(
            draw["r"].to_numpy(), draw["log_c"].item(), draw["gamma"].item(), by_size(draw["zeta"])
        )
        rates = [logsumexp([v for edge, v in log_mu.items() if len(edge) == k]) for k in (2, 3)]
        expected = {
            "lam": stats.gamma.logpdf(draw["lam"], 2, scale=1 / 2),
            "c": stats.pareto.logpdf(draw["c"], 2),
            "gamma": stats.gamma.logpdf(draw["gamma"], 3, scale=1 / 2),
            "zeta": stats.norm.logpdf(rates, np.log(9), 5),
            "weight_slope": stats.halfnorm.logpdf(draw["weight_slope"] / logs.std(), 0, 5),
            "weight_sd": stats.halfnorm.logpdf(draw["weight_sd"] / logs.std(), least_sd),
            "weight_level": stats.norm.logpdf(draw["weight_level"], logs.mean(), 50 * logs.std()),
        }
        assert set(prior.data_vars) == set(expected)
        gaps.append([float(prior[name]) - np.sum(one) for name, one in expected.items()])
    assert np.ptp(gaps, axis=0).max() < 1e-8


def test_a_flat_prior_has_no_term():
    groups = cb.CIGAM(gamma="learn").sample(GRAPH, RANKS, **SHORT).idata
    assert set(groups["log_prior"].data_vars) == {"lam", "c", "zeta"}


def test_the_papers_prior_with_features():
    features, gaps = cb.structural_features(GRAPH).iloc[:, :2], []
    for draw, prior, _ in some_draws(cb.CIGAM().sample(GRAPH, features=features, **SHORT)):
        depths = (draw["zeta"].to_numpy() - 1) * draw["log_c"].item()
        expected = stats.expon.logpdf(depths, scale=1 + np.log([36, 84])).sum()
        expected += stats.norm.logpdf([*draw["weights"], draw["intercept"]], 0, 2.5).sum()
        gaps.append(float(prior["zeta"] + prior["coefficients"]) - expected)
    assert np.ptp(gaps) < 1e-8


def test_power_scaling_tells_a_firm_prior_from_a_vague_one():
    graph, found = cb.examples.les_miserables(), []
    for prior in (cb.Normal(mean=1, sd=10), cb.Normal(mean=0.2, sd=0.02)):
        model = cb.CIGAM(gamma="learn", priors=cb.Priors(gamma=prior))
        fit = model.sample(graph, cb.scale_ranks(graph.degrees), **SHORT | {"draws": 500})
        found.append(
            [sensitivity(fit.idata, *one) for one in (("prior", "gamma"), ("likelihood", "edges"))]
        )
    (of_vague, of_data), (of_firm, _) = found
    assert of_vague < 0.05 < min(of_data, of_firm)


def test_they_are_saved_for_arviz_to_read(tmp_path):
    fit = WEIGHTED.sample(GRAPH, **SHORT)
    fit.save(tmp_path / "fit.nc")
    for group in ("log_prior", "log_likelihood"):
        with xr.open_dataset(tmp_path / "fit.nc", group=group, engine="h5netcdf") as stored:
            assert stored.data_vars
            for name, values in stored.items():
                np.testing.assert_array_equal(values, fit.idata[group][name])


def test_fits_saved_by_a_release_have_them_too():
    saved = sorted(Path(__file__).parents[1].glob("saved/**/*.nc"))
    saved = [path for path in saved if "edited" not in path.name]  # whose priors are unknown
    assert saved
    for path in saved:
        groups = cb.load(path).to_arviz(predictive=False, log_likelihood="total")
        assert np.isfinite(groups["log_prior"]["c"]).all()
        assert np.isfinite(groups["log_likelihood"]["edges"]).all()


def test_large_and_thinned_fits_give_them_on_request(monkeypatch):
    expected = WEIGHTED.sample(GRAPH, **SHORT).idata["log_likelihood"]["edges"]
    thinned = WEIGHTED.sample(GRAPH, **SHORT, rank_memory=1000)
    monkeypatch.setattr(log_densities, "_MOST_WORK", 100)
    for fit, n_draws in ((thinned, 10), (WEIGHTED.sample(GRAPH, **SHORT), 40)):
        assert not hasattr(fit.idata, "log_likelihood")
        groups = fit.to_arviz(predictive=False, log_likelihood="total")
        draws = groups["posterior"]["draw"]
        assert len(draws) == n_draws and draws.equals(groups["log_prior"]["draw"])
        found = groups["log_likelihood"]["edges"]
        np.testing.assert_allclose(found, expected.sel(draw=draws), rtol=1e-4)


@pytest.mark.parametrize("model", [cb.CIGAM(), WEIGHTED])
def test_loo_refuses_the_totals_and_names_the_way(model, tmp_path):
    fit = model.sample(GRAPH, **SHORT)
    fit.save(tmp_path / "fit.nc")
    totals = fit.to_arviz(predictive=False, log_likelihood="total")
    for data in (fit.idata, totals, az.from_netcdf(tmp_path / "fit.nc")):
        with pytest.raises(TypeError, match=r"to_arviz\(\)"):
            az.loo(data)
    with pytest.raises(TypeError) as refusal:
        az.compare({"a": fit.idata, "b": totals})
    assert "to_arviz()" in f"{refusal.value} {refusal.value.__cause__}"


def test_what_stops_loo_leaves_power_scaling_as_it_is():
    data, of = (
        cb.CIGAM().sample(GRAPH, **SHORT).idata,
        {"group": "likelihood", "var_names": ["lam"]},
    )
    assert az.psense(data, **of).equals(az.psense(data, group_var_names=["edges"], **of))
