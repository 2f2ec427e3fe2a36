"""The baselines' likelihoods by one coin for each candidate."""

import math
from itertools import combinations

import numpy as np
from scipy.special import expit

from cigam_bayes.network.hypergraph import Hypergraph


def enumerated_log_likelihood(graph, sizes, probability):
    present = set(map(frozenset, graph.edges))
    return math.fsum(
        math.log(probability(edge))
        if frozenset(edge) in present
        else math.log1p(-probability(edge))
        for size in sizes
        for edge in combinations(graph.nodes, size)
    )


def enumerated_gains(hidden, weight):
    means = {
        size: np.mean([weight(edge) for edge in combinations(hidden.nodes, size)])
        for size in hidden.size_counts.index
    }
    return [math.log(weight(edge) / means[len(edge)]) for edge in hidden.edges]


def planted(z, intercepts, rng):
    """A hypergraph from Logistic-CP."""
    edges = []
    for size, intercept in intercepts.items():
        rows = np.array(list(combinations(range(len(z)), size)))
        edges += rows[rng.random(len(rows)) < expit(z[rows].sum(axis=1) + intercept)].tolist()
    return Hypergraph(edges, nodes=range(len(z)))
