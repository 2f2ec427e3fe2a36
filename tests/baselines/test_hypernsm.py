import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import cigam_bayes as cb
from cigam_bayes.baselines import HyperNSM, LogisticTH
from tests.baselines.enumeration import enumerated_gains, enumerated_log_likelihood
from tests.support import network, random_hypergraph


@pytest.mark.parametrize("name", ["les-miserables", "email-Enron", "NDC-classes"])
def test_every_start_reaches_the_same_fixed_point(name):
    graph, rng = network(name), np.random.default_rng(0)
    scores = HyperNSM().fit(graph).scores
    for spread in (0.1, 3, 50):
        start = pd.Series(rng.lognormal(0, spread, graph.n_nodes), index=graph.index)
        np.testing.assert_allclose(HyperNSM().fit(graph, start=start).scores, scores, rtol=1e-9)


def test_the_scores_maximise_the_objective_on_the_unit_sphere():
    rng = np.random.default_rng(1)
    graph = random_hypergraph(rng, 9, (2, 3, 4), density=0.1)

    def objective(x):
        x = x / np.linalg.norm(x, 20)
        return sum(np.linalg.norm(x[list(edge)], 10) / len(edge) for edge in graph.edges)

    best = HyperNSM().fit(graph).scores.to_numpy()
    assert np.linalg.norm(best, 20) == pytest.approx(1)
    assert all(objective(best * rng.lognormal(0, 1e-4, 9)) < objective(best) for _ in range(50))


def test_likelihood_and_heldout_score_match_enumeration():
    rng = np.random.default_rng(2)
    graph, hidden = (random_hypergraph(rng, 9, (2, 4)) for _ in range(2))
    fit = HyperNSM().fit(graph)
    height = (1 - fit.scores.rank(ascending=False) / 9).to_numpy()

    def probability(edge):
        return expit(np.mean(height[list(edge)] ** 10) ** 0.1 / len(edge))

    expected = enumerated_log_likelihood(graph, (2, 3, 4), probability)
    assert fit.likelihood.exact and fit.log_likelihood == pytest.approx(expected)
    sampled = fit.sampled_likelihood(samples=3000, seed=0)
    assert abs(sampled.value - expected) < 4 * sampled.se < 1
    gains = enumerated_gains(hidden, probability)
    np.testing.assert_allclose(fit._heldout_gains(hidden, rng), gains, atol=1e-12)


def test_a_likelihood_too_large_to_list_is_marked_as_estimated():
    fit = HyperNSM().fit(cb.Hypergraph([range(12), range(6, 18)], nodes=range(80)))
    assert not fit.likelihood.exact and 0 < fit.likelihood.se < -1e-3 * fit.log_likelihood
    assert "estimated" in repr(fit)


def test_isolated_nodes_come_last():
    scores = HyperNSM().fit(cb.Hypergraph([("a", "b"), ("a", "c")], nodes=["d"])).scores
    assert scores["a"] > scores["b"] == scores["c"] > scores["d"] == 0


def test_logistic_th_takes_graphs_only():
    graph = cb.examples.les_miserables()
    pd.testing.assert_series_equal(LogisticTH().fit(graph).scores, HyperNSM().fit(graph).scores)
    with pytest.raises(cb.InputError, match=r"g\.project\(\)"):
        LogisticTH().fit([(1, 2), (1, 2, 3)])


def test_bad_input_and_an_unfinished_search():
    with pytest.raises(cb.InputError, match="p must be above a"):
        HyperNSM(a=10, p=5)
    with pytest.raises(cb.InputError, match="start is 0 at node 2"):
        HyperNSM().fit([(1, 2)], start={1: 1, 2: 0})
    with pytest.raises(cb.InputError, match="no edge"):
        HyperNSM().fit(cb.Hypergraph([], nodes=[1, 2]))
    with pytest.warns(cb.DiagnosticWarning, match="still changed"):
        HyperNSM(max_iterations=2).fit(cb.examples.les_miserables())
