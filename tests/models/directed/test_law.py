"""The laws with two roles, where the conformance suite's tiny networks do not reach."""

import math

import numpy as np
import pytest
from scipy import stats

import cigam_bayes as cb
from cigam_bayes.models.common.heldout import heldout_gains, split_folds
from cigam_bayes.models.directed import candidate_sums
from cigam_bayes.models.directed.law import DirectedLaw
from cigam_bayes.network.ties import reverse_edges, ties_of

WEIGHTS = {"weight_slope": [2, 1], "weight_sd": 0.5, "weight_correlation": 0.7}


@pytest.mark.parametrize("n_terms", [1, 3])
def test_the_series_gives_what_listing_every_pair_does(n_terms):
    rng = np.random.default_rng(0)
    left, right = (rng.lognormal(mean, 1.5, (n, n_terms)) for mean, n in ((-7, 1500), (1, 1400)))
    listed = -np.expm1(-left @ right.T).sum(axis=1)
    np.testing.assert_allclose(candidate_sums.presence_by_row(left, right), listed, rtol=1e-11)


def test_the_series_ends_on_values_that_are_not_numbers():
    rates = np.full((1500, 1), np.nan)
    assert np.isnan(candidate_sums.presence_by_row(rates, rates)).all()


def test_sums_over_hundreds_of_receivers_do_not_overflow():
    sizes = np.array([2, 400])
    found = candidate_sums.log_totals(np.full(2000, 3.0), np.full(2000, 5.0), sizes)
    counts = [math.log(k * math.comb(2000, k)) for k in sizes.tolist()]
    np.testing.assert_allclose(found, np.array(counts) + 3 + 5 * (sizes - 1), rtol=1e-12)


def test_simulated_ties_are_returned_as_the_law_says():
    ranks = list(np.random.default_rng(0).random((2, 300)))
    values = {"c": [20, 8], "level": {2: -6.0, 3: -13.0}, "reciprocity": 0.8}
    graph = cb.DirectedCIGAM().simulate(ranks=ranks, seed=1, **values)[0]
    law = DirectedLaw(
        *ranks, np.log([20, 8]), np.array([2, 3]), np.array([-6.0, -13]), None, np.log(0.8)
    )
    pairs = np.transpose(np.triu_indices(300, 1))
    expected = [
        np.exp(law.log_both_ways(pairs)).sum(),
        np.exp(law.log_tied_pairs()),
        np.exp(law.log_edges()[1]),
    ]
    firsts, returned = ties_of(graph)
    seen = [returned.sum(), np.sum(graph.edge_sizes[firsts] == 2), graph.size_counts[3]]
    assert np.all(np.abs(np.subtract(seen, expected)) < 4 * np.sqrt(expected))
    assert graph == cb.Hypergraph(graph.edges, graph.nodes, directed=True)


def test_weights_are_simulated_and_scored_with_their_correlation():
    model, values = cb.DirectedCIGAM(weighted=True), {"c": 5, "level": -4, "reciprocity": 2}
    graph, (a, b) = model.simulate(100, lam=1, seed=0, **values, **WEIGHTS)
    senders, receivers = graph.members.reshape(-1, 2).T
    residuals = np.log(graph.weights) - 2 * a.to_numpy()[senders] - b.to_numpy()[receivers]
    (firsts, returned), reverse = ties_of(graph), reverse_edges(graph)
    both = np.column_stack([residuals[firsts[returned]], residuals[reverse[firsts[returned]]]])
    covariance = 0.25 * np.array([[1, 0.7], [0.7, 1]])
    np.testing.assert_allclose(np.cov(both.T), covariance, atol=0.04)
    expected = stats.multivariate_normal.logpdf(both, cov=covariance).sum()
    expected += stats.norm.logpdf(residuals[reverse < 0], 0, 0.5).sum()
    edges = cb.DirectedCIGAM().log_likelihood(graph, [a, b], **values)
    assert model.log_likelihood(graph, [a, b], **values, **WEIGHTS) == pytest.approx(
        edges + expected
    )


def test_a_tie_is_hidden_whole_and_its_three_states_share_its_chance():
    graph = cb.DirectedCIGAM().simulate(30, 5, 1, seed=0, level=-3, reciprocity=2)[0]
    folds = split_folds(graph, 4, np.random.default_rng(0))
    assert sum(ties_of(fold.hidden)[1].sum() for fold in folds) == ties_of(graph)[1].sum() > 0
    law = DirectedLaw(
        *np.random.default_rng(0).random((2, 3)), np.ones(2), np.array([2]), np.zeros(1), None, 0.0
    )
    one_way = [(0, 1), (0, 2), (1, 2)]
    back = [pair[::-1] for pair in one_way]
    states = (
        cb.Hypergraph(edges, range(3), directed=True) for edges in (one_way, back, one_way + back)
    )
    assert sum(np.exp(heldout_gains(own, [law])).sum() for own in states) == pytest.approx(3)


def test_two_sides_are_simulated_under_their_own_labels():
    ranks = [{"a": 1.0, "b": 0.2}, {"a": 0.5, "x": 1.0, "y": 0.0}]
    graph, back = cb.TwoModeCIGAM().simulate(c=3, level=5, ranks=ranks, seed=0)
    assert graph.n_edges == 6 and [own.to_dict() for own in back] == ranks
    assert list(map(len, cb.TwoModeCIGAM().simulate((4, 7), 3, 1, level=0)[0].sides.values())) == [
        4,
        7,
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"ranks": {0: 1, 1: 0, 2: 0}}, "list of two"),
        ({"c": [2, 3, 4]}, "3 values"),
        ({"level": {2: 0}}, "no value for size 3"),
        ({"reciprocity": -1}, "0 or more"),
        ({"weight_sd": 1}, "no use for 'weight_sd'"),
        ({"g": cb.Hypergraph([(0, 1, 2)])}, "directed=True"),
    ],
)
def test_unusable_values_are_refused(changes, words):
    given = {"g": [(0, 1), (0, 1, 2)], "ranks": [dict.fromkeys(range(3), 0.5)] * 2}
    with pytest.raises(cb.InputError, match=words):
        cb.DirectedCIGAM().log_likelihood(**given | {"c": 2, "level": {2: 0, 3: 0}} | changes)
