"""The answers that a fit gives, under the model in which every member and every weight counts."""

from itertools import combinations

import arviz as az
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import norm

import cigam_bayes as cb
from tests.results.fits import made_up_fit

PAIRS = np.array(list(combinations(range(24), 2)))


def weighted_fit(graph, **changes):
    """Made-up draws: γ is 0.5, and a log weight is normal about 1 + 2 · score with sd 0.7."""
    same, n_sizes = np.ones((4, 20)), len(graph.size_counts)
    values = {"gamma": 0.5 * same, "weight_slope": 2 * same, "weight_sd": 0.7 * same}
    model, level = cb.CIGAM(gamma="learn", weighted=True), np.ones((4, 20, n_sizes))
    return made_up_fit(graph, model, draws=20, weight_level=level, **values, **changes)


@pytest.fixture(scope="module")
def complete():
    weights = np.random.default_rng(0).lognormal(2 * (PAIRS < 7).sum(axis=1), 0.3)
    return cb.Hypergraph(PAIRS.tolist(), weights=weights)


def test_weights_show_a_core_only_to_the_model_that_reads_them(complete):
    ranks = np.linspace(0.2, 0, 24) + 0.8 * (np.arange(24) < 7)
    fit = weighted_fit(complete, ranks=ranks)
    assert fit.split().clear and fit.split().core == tuple(range(7))
    assert fit.plot_network(Figure().add_subplot()).get_title() == "The core: 7 of 24 nodes"
    assert fit.plot_weights(Figure().add_subplot()).has_data()
    assert not made_up_fit(complete, ranks=ranks, draws=20).split().clear


def test_the_dominating_set_comes_without_the_theorem(complete):
    core = weighted_fit(complete).core()
    assert core.draws.columns.tolist() == ["threshold", "size"] and not core.theorem_applies
    assert "does not apply" in repr(core) and core.plot(Figure().add_subplot()).has_data()


def test_the_pointwise_likelihood_says_whether_it_covers_the_weights():
    graph = cb.Hypergraph([(2, 3), (0, 1, 3), (0, 1)], nodes=range(4), weights=[2, 5, 9])
    fit = weighted_fit(graph)
    with pytest.warns(cb.InputWarning, match="not its weight"):
        presence = fit.to_arviz()["log_likelihood"]
    both = fit.to_arviz(weights=True)["log_likelihood"]
    assert "no weights" in presence.attrs["covers"] and "log weight" in both.attrs["covers"]

    draws, weights = fit._posterior.draws, dict(zip(graph.edges, graph.weights, strict=True))
    for number, edge in enumerate([*combinations(range(4), 2), *combinations(range(4), 3)]):
        r = draws["r"][1, 2, list(edge)]
        score = r.max() + 0.5 * (r.sum() - r.max())
        mu = np.exp(draws["log_c"][1, 2, 0] * (score - draws["zeta"][1, 2, len(edge) - 2]))
        term, extra = -mu, 0
        if edge in weights:
            term = np.log(1 - np.exp(-mu))
            extra = norm.logpdf(np.log(weights[edge]), 1 + 2 * score, 0.7)
        assert presence["edge"][1, 2, number].item() == pytest.approx(term, abs=2e-9)
        assert both["edge_and_weight"][1, 2, number].item() == pytest.approx(term + extra)


@pytest.mark.filterwarnings("ignore:Estimated shape")
def test_edges_that_are_all_but_certain_leave_loo_finite(complete):
    zeta = np.random.default_rng(0).normal(-3, 0.1, (4, 20, 1))
    data = weighted_fit(complete, zeta=zeta).to_arviz(predictive=False, weights=False)
    loo = az.loo(data)
    assert loo.elpd == pytest.approx(0, abs=0.01)


@pytest.mark.filterwarnings("ignore::cigam_bayes.DiagnosticWarning", "ignore:Heavy edges")
def test_weights_down_to_1e_300_are_drawn():
    edges = cb.examples.les_miserables().edges
    graph = cb.Hypergraph(edges, weights=np.logspace(0, -300, len(edges)))
    fit = cb.rank(graph, seed=1, chains=1, warmup=30, draws=20, progress=False)
    ax = fit.plot_weights(Figure().add_subplot())
    ax.figure.draw_without_rendering()
    assert ax.collections[0].get_offsets()[:, 1].min() == pytest.approx(-300)
