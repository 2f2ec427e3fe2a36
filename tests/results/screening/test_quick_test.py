from itertools import combinations

import networkx as nx
import numpy as np
import pytest

import cigam_bayes as cb
from benchmarks.core_check import CASES, bipartite_graph
from cigam_bayes.results.screening.quick_test import quick_core_test
from cigam_bayes.results.screening.unevenness import uneven_degrees
from tests.support import data_path, network

COMPLETE = cb.Hypergraph(combinations(range(30), 2), nodes=range(30))
PAIRS = np.array(COMPLETE.edges)


def outcome(source, weights=None):
    return quick_core_test(cb.Hypergraph(source), weights).outcome


@pytest.mark.parametrize("kind", [kind for kind in CASES if kind != "world-trade"])
def test_the_benchmarks_networks(kind):
    has_core, count, make = CASES[kind]
    found = [quick_core_test(cb.Hypergraph(make(seed))).has_core for seed in range(count)]
    assert sum(one != has_core for one in found) <= count // 20


@pytest.mark.parametrize("name", ["les-miserables", "world-trade", "email-Enron"])
def test_real_cores(name):
    assert outcome(network(name)) == "core"


def test_the_networks_with_an_outside_truth_have_cores():
    files = list(data_path("truths").glob("*/edges.txt"))
    found = {outcome([line.split() for line in file.read_text().splitlines()]) for file in files}
    assert found == {"core"}


def test_shapes():
    nearly = [*bipartite_graph(20, 100, 0.2, 0).edges, *nx.gnm_random_graph(120, 20, 0).edges]
    assert outcome(nx.karate_club_graph()) == outcome(nx.star_graph(20)) == "core"
    assert outcome(bipartite_graph(20, 100, 0.2, 0)) == "bipartite"
    assert outcome(nearly) == "hollow"
    assert outcome([(0, 1)]) == outcome([(0, 1, 2)]) == outcome(COMPLETE) == "even"


def test_the_ratio_averages_one_over_all_networks_of_these_sizes():
    pairs, triples = (list(combinations(range(4), size)) for size in (2, 3))
    ratios = [
        uneven_degrees(cb.Hypergraph([*two, *three], nodes=range(4))).ratio
        for two in combinations(pairs, 4)
        for three in combinations(triples, 2)
    ]
    assert np.mean(ratios) == pytest.approx(1)


def test_in_a_complete_matrix_the_weights_decide():
    rng = np.random.default_rng(0)
    noise = rng.normal(0, 0.5, len(PAIRS))
    weights = np.exp(rng.random(30)[PAIRS].sum(axis=1) + noise)
    test = quick_core_test(COMPLETE, weights)
    assert (test.outcome, test.basis) == ("core", "weights")
    assert quick_core_test(COMPLETE, 1e-9 * weights).evidence.ratio == test.evidence.ratio
    assert {outcome(COMPLETE, rng.permutation(weights)) for _ in range(10)} == {"even"}
    assert outcome(COMPLETE, np.ones(len(PAIRS))) == "even"
    assert outcome(COMPLETE, np.exp(3 * ((PAIRS < 6).sum(axis=1) == 1) + noise)) == "hollow"
