import math
from itertools import combinations

import numpy as np
import pytest

from cigam_bayes.baselines import DegreeProduct, Uniform
from tests.baselines.enumeration import enumerated_gains, enumerated_log_likelihood
from tests.support import network, random_hypergraph

GRAPH, HIDDEN = (random_hypergraph(np.random.default_rng(seed), 9, (2, 4)) for seed in (0, 1))
COUNTS = GRAPH.size_counts.to_dict()


def test_uniform_matches_enumeration():
    fit = Uniform().fit(GRAPH)
    expected = enumerated_log_likelihood(
        GRAPH, COUNTS, lambda edge: COUNTS[len(edge)] / math.comb(9, len(edge))
    )
    assert fit.log_likelihood == pytest.approx(expected)
    assert fit.sampled_likelihood(samples=10).value == pytest.approx(expected)
    assert not fit._heldout_gains(HIDDEN, None).any()


def test_uniform_on_a_complete_graph_is_certain():
    assert Uniform().fit(list(combinations(range(5), 2))).log_likelihood == 0


@pytest.mark.parametrize(("name", "value"), [("world-trade", -1864), ("email-Enron", -11776)])
def test_uniform_on_public_data(name, value):
    assert Uniform().fit(network(name)).log_likelihood == pytest.approx(value, abs=0.5)


def test_degree_product_matches_enumeration():
    fit, weights = DegreeProduct().fit(GRAPH), GRAPH.degrees.to_numpy() + 0.5

    def weight(edge):
        return weights[list(edge)].prod()

    scale = {k: m / sum(map(weight, combinations(range(9), k))) for k, m in COUNTS.items()}
    expected = enumerated_log_likelihood(
        GRAPH, COUNTS, lambda edge: -math.expm1(-scale[len(edge)] * weight(edge))
    )
    assert fit.log_likelihood == pytest.approx(expected)
    sampled = fit.sampled_likelihood(samples=2000, seed=0)
    assert abs(sampled.value - expected) < 4 * sampled.se
    np.testing.assert_allclose(fit._heldout_gains(HIDDEN, None), enumerated_gains(HIDDEN, weight))
    assert fit.scores.to_dict() == GRAPH.degrees.to_dict()
