import arviz as az
import numpy as np
import pytest
from matplotlib import pyplot as plt

import cigam_bayes as cb
from tests.results.fits import KINDS, fit_of_kind, made_up_fit, path_graph
from tests.support import candidate_log_probabilities, random_hypergraph

pytestmark = pytest.mark.filterwarnings("ignore:Estimated shape", "ignore:.*look discrete")


def test_each_candidate_has_the_probability_of_what_was_seen():
    graph = random_hypergraph(np.random.default_rng(0), 6, [2, 3])
    fit = made_up_fit(graph, cb.CIGAM([0.4, 1]), draws=5)
    data = fit.to_arviz(predictive=False)
    terms, draw = data["log_likelihood"]["edge"][2, 3], fit._posterior.draws
    zeta = dict(zip([2, 3], draw["zeta"][2, 3], strict=True))
    log_p = candidate_log_probabilities(draw["r"][2, 3], draw["log_c"][2, 3], [0.4, 1], zeta)
    expected = [v if edge in graph.edges else np.log1p(-np.exp(v)) for edge, v in log_p.items()]
    np.testing.assert_allclose(terms, expected)
    named = terms["members"][terms["present"].to_numpy()].to_numpy()
    assert set(named) == {", ".join(map(str, edge)) for edge in graph.edges}


def test_replicated_degrees_have_the_posteriors_mean():
    fit = made_up_fit(path_graph("abcde"), draws=250)
    data = fit.to_arviz(log_likelihood=False)
    pairs = [[(a, b) for b in "abcde" if b != a] for a in "abcde"]
    expected = [
        fit.edge_probabilities(own).select_dtypes("float").iloc[:, 0].sum() for own in pairs
    ]
    degrees = data["posterior_predictive"]["degree"]
    # A degree has a variance of about 1 at most, so this is four standard errors.
    np.testing.assert_allclose(degrees.mean(["chain", "draw"]), expected, atol=0.13)
    assert data["observed_data"]["degree"].sel(node="b") == 2


@pytest.mark.parametrize("kind", KINDS)
def test_arviz_plots_and_scores_every_kind_of_fit(kind):
    data = fit_of_kind(kind, [1, "1", (1, 2), "d"]).to_arviz(budget=10_000)
    loo = az.loo(data)
    assert -30 < loo.elpd < 0
    az.plot_ppc_dist(data, num_samples=5)
    assert plt.gcf().axes[0].has_data()
    plt.close("all")


def test_compare_prefers_the_ranks_that_made_the_network():
    graph, ranks = cb.CIGAM().simulate(30, c=2.7, lam=2, seed=0)
    fits = {"reversed": 1 - ranks, "true": ranks}
    data = {
        k: made_up_fit(graph, ranks=r, draws=100).to_arviz(predictive=False)
        for k, r in fits.items()
    }
    assert az.compare(data).index.tolist() == ["true", "reversed"]


def test_all_groups_are_thinned_alike_to_fit_the_budget():
    fit = fit_of_kind("thinned")
    whole, part = fit.to_arviz(predictive=False), fit.to_arviz(predictive=False, budget=8040)
    assert whole["log_likelihood"]["edge"].size == 8040 == part["log_likelihood"]["edge"].size
    data = fit_of_kind("latent").to_arviz(budget=15_000)
    for group in ("posterior", "sample_stats", "posterior_predictive", "log_likelihood"):
        assert data[group]["draw"].to_numpy().tolist() == list(range(0, 400, 4))
    terms = fit_of_kind("latent").to_arviz(predictive=False)["log_likelihood"]["edge"]
    np.testing.assert_array_equal(data["log_likelihood"]["edge"], terms[:, ::4])


def test_refusals():
    fit = made_up_fit(
        cb.Hypergraph([range(1000), (0, 1)], nodes=range(2000)), cb.CIGAM(zeta=2), draws=5
    )
    with pytest.raises(cb.InputError, match=r"about 1e602 candidate.*50,000,000.*cb\.compare"):
        fit.to_arviz()
    with pytest.raises(cb.InputError, match="too many to simulate"):
        fit.to_arviz(log_likelihood=False)
    with pytest.raises(cb.InputError, match="Raise budget"):
        fit.to_arviz(log_likelihood=False, budget=10)
    with pytest.raises(cb.InputError, match="needs a weighted fit"):
        fit.to_arviz(weights=True)
