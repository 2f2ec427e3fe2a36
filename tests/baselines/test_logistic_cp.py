import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.special import expit

import cigam_bayes as cb
from cigam_bayes.baselines import LogisticCP
from cigam_bayes.baselines.score_network import network_scores
from tests.baselines.enumeration import enumerated_gains, enumerated_log_likelihood, planted
from tests.support import random_hypergraph


def probability_under(fit):
    z, intercepts = fit.scores.to_dict(), fit.intercepts.to_dict()
    return lambda edge: expit(sum(z[node] for node in edge) + intercepts[len(edge)])


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("sizes", [(2,), (3,), (2, 3, 5)])
def test_exact_likelihood_and_heldout_score_match_enumeration(sizes, intercept):
    rng = np.random.default_rng(1)
    graph, hidden = (random_hypergraph(rng, 10, sizes) for _ in range(2))
    fit = LogisticCP(intercept=intercept).fit(graph)
    candidates = sizes if intercept else range(sizes[0], sizes[-1] + 1)
    expected = enumerated_log_likelihood(graph, candidates, probability_under(fit))
    assert fit.likelihood.exact and fit.likelihood.se == 0
    assert fit.log_likelihood == pytest.approx(expected, rel=1e-11)
    gains = enumerated_gains(hidden, probability_under(fit))
    np.testing.assert_allclose(fit._heldout_gains(hidden, rng), gains, atol=1e-10)


def test_likelihood_at_given_scores():
    graph = cb.Hypergraph([("a", "b"), ("a", "b", "c", "d")], nodes=["e"])
    scores = {"a": 2, "b": 0.5, "c": -1, "d": -1, "e": -3}
    fit = LogisticCP().with_scores(graph, scores)
    expected = enumerated_log_likelihood(graph, (2, 3, 4), probability_under(fit))
    assert fit.scores.to_dict() == scores
    assert fit.log_likelihood == pytest.approx(expected, rel=1e-12)
    with pytest.raises(cb.InputError, match="no value for size 4"):
        LogisticCP().with_scores(graph, scores, intercepts={2: 0})
    with pytest.raises(cb.InputError, match="no number for node 'e'"):
        LogisticCP().with_scores(graph, scores | {"e": np.nan})


def test_scores_too_dense_to_sum_give_an_estimate():
    graph = cb.Hypergraph([range(10)], nodes=range(100))
    likelihood = LogisticCP().with_scores(graph, dict.fromkeys(range(100), 0)).likelihood
    assert not likelihood.exact
    assert likelihood.value == pytest.approx(-17_310_309_456_440 * np.log(2))


@pytest.mark.parametrize("centre", [-1, 0.5])
def test_sampled_estimate_is_unbiased_with_an_honest_error(centre):
    rng = np.random.default_rng(2)
    fit = LogisticCP().fit(planted(rng.normal(centre, 1, 12), {2: 0, 3: -0.5, 4: -1}, rng))
    estimates = [fit.sampled_likelihood(samples=150, seed=seed) for seed in range(500)]
    values, errors = np.transpose([(each.value, each.se) for each in estimates])
    assert abs(values.mean() - fit.log_likelihood) < 3.5 * values.std() / np.sqrt(len(values))
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.15)


@pytest.mark.parametrize(("n", "intercepts"), [(400, {2: 0}), (70, {2: 0, 3: -1.5})])
def test_planted_scores_are_recovered(n, intercepts):
    rng = np.random.default_rng(3)
    z = rng.normal(-0.7, 0.8, n)
    fit = LogisticCP().fit(planted(z, intercepts, rng))
    assert np.sqrt(np.mean((fit.scores - z) ** 2)) < 0.2
    assert np.corrcoef(fit.scores, z)[0, 1] > 0.97
    assert fit.intercepts.to_dict() == pytest.approx(intercepts, abs=0.2)


@pytest.mark.parametrize("intercept", [True, False])
def test_maximum_likelihood_matches_every_degree(intercept):
    graph = random_hypergraph(np.random.default_rng(4), 12, (2, 3))
    probability = probability_under(LogisticCP(intercept=intercept, prior=cb.Flat()).fit(graph))
    expected = np.zeros(12)
    for edge in [*combinations(range(12), 2), *combinations(range(12), 3)]:
        expected[list(edge)] += probability(edge)
    np.testing.assert_allclose(expected, graph.degrees, atol=1e-3)


def test_the_prior_balances_the_gap_in_each_degree():
    graph = cb.examples.les_miserables()
    z = LogisticCP(prior=cb.Normal(0.5)).fit(graph).scores.to_numpy()
    expected = expit(z[:, None] + z).sum(axis=1) - expit(2 * z)
    np.testing.assert_allclose(graph.degrees - expected, z / 0.25, atol=1e-3)


def test_intercepts_are_on_for_mixed_sizes_only():
    assert LogisticCP().fit([(1, 2), (2, 3), (3, 4)]).n_parameters == 4
    assert LogisticCP().fit([(1, 2), (2, 3), (1, 3, 4, 5)]).n_parameters == 5 + 1


def test_network_gradient():
    rng = np.random.default_rng(5)
    x, weights, slope = rng.normal(size=(20, 3)), rng.normal(size=16), rng.normal(size=20)
    numeric = approx_fprime(weights, lambda w: network_scores(w, x)[0] @ slope)
    np.testing.assert_allclose(network_scores(weights, x)[1](slope), numeric, atol=1e-5)


def test_the_network_learns_scores_that_no_line_could():
    rng = np.random.default_rng(6)
    features = pd.DataFrame(rng.normal(size=(200, 3)), columns=["x", "noise", "more noise"])
    z = features["x"].abs().to_numpy() - 2
    fit = LogisticCP().fit(planted(z, {2: 0}, rng), features=features.iloc[::-1])
    assert fit.n_parameters == 16
    assert np.sqrt(np.mean((fit.scores - z) ** 2)) < 0.15


@pytest.mark.parametrize(
    "graph",
    [nx.complete_graph(6), nx.star_graph(30), [(1, 2)], [range(100), (0, 1), range(50, 250)]],
)
@pytest.mark.parametrize("intercept", [True, False])
def test_extreme_networks_give_finite_fits(graph, intercept):
    fit = LogisticCP(intercept=intercept).fit(getattr(graph, "edges", graph))
    assert np.isfinite(fit.scores).all() and -np.inf < fit.log_likelihood < 0
    assert not fit.problems


def test_problems_are_reported():
    with pytest.warns(cb.DiagnosticWarning, match="no maximum"):
        LogisticCP(prior=cb.Flat()).fit(cb.Hypergraph([(1, 2), (2, 3)], nodes=[4]))
    with pytest.warns(cb.DiagnosticWarning, match="max_iterations"):
        fit = LogisticCP(max_iterations=1).fit(cb.examples.les_miserables())
    assert "stopped short" in repr(fit) and "stopped short" in fit._repr_html_()


def test_scores_carry_labels_and_survive_pickling():
    fit = pickle.loads(pickle.dumps(LogisticCP().fit(cb.examples.les_miserables())))
    assert fit.scores.idxmax() == "Valjean"


@pytest.mark.parametrize("options", [{"intercept": "yes"}, {"prior": 2.0}, {"max_iterations": 0}])
def test_bad_options(options):
    with pytest.raises(cb.InputError, match=next(iter(options))):
        LogisticCP(**options)
