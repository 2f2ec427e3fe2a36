import numpy as np
import pandas as pd
import pytest

import cigam_bayes as cb
from cigam_bayes import Fit
from cigam_bayes.results.predictive import edge_prediction
from tests.results.stated_draws import stated_fit
from tests.support import candidate_log_probabilities, random_hypergraph

edge_probabilities = Fit.edge_probabilities

GRAPH = cb.Hypergraph([(1, 2), (2, 3), (1, 2, 3)], nodes=[1, 2, 3, 4])


@pytest.fixture
def fit():
    return stated_fit(cb.CIGAM(zeta=2), GRAPH, [[np.log(4)]], [1, 0.5, 0, 0])


@pytest.mark.parametrize("breakpoints", [[1], [0.3, 0.6, 1]])
def test_probabilities_are_posterior_means_of_the_definition(breakpoints, monkeypatch):
    monkeypatch.setattr(edge_prediction, "_BLOCK_VALUES", 500)
    rng = np.random.default_rng(0)
    graph = random_hypergraph(rng, 7, [2, 4])
    log_c = np.sort(rng.exponential(size=(30, len(breakpoints))))
    r, zeta = rng.random((30, 7)), 1 + rng.exponential(size=(30, 2))
    by_draw = [
        candidate_log_probabilities(r[i], log_c[i], breakpoints, {2: zeta[i, 0], 4: zeta[i, 1]})
        for i in range(30)
    ]
    edges = sorted(by_draw[0])
    logs = np.array([[draw[edge] for edge in edges] for draw in by_draw])

    fit = stated_fit(cb.CIGAM(breakpoints), graph, log_c, r, zeta=zeta)
    table = edge_probabilities(fit, [edge[::-1] for edge in edges], prob=0.5)
    assert table["edge"].tolist() == [edge[::-1] for edge in edges]
    assert table["probability"].to_numpy() == pytest.approx(np.exp(logs).mean(axis=0))
    interval = np.exp(np.quantile(logs, [0.25, 0.75], axis=0)).T
    assert table[["lower", "upper"]].to_numpy() == pytest.approx(interval)
    assert table["observed"].tolist() == [edge in graph.edges for edge in edges]


@pytest.mark.parametrize(
    "edges",
    [
        [(1, 2), {2, 3, 4}],
        iter([["2", "1", 1], np.array([2, 3, 4])]),
        pd.DataFrame([[1, 2, None], [2, 3, 4]]),
        cb.Hypergraph([(1, 2), (2, 3, 4)]),
    ],
)
def test_candidates_come_in_many_forms(fit, edges):
    table = edge_probabilities(fit, edges)
    assert table["probability"].tolist() == pytest.approx([1 / 4, 1 / 8])
    assert table["observed"].tolist() == [True, False]


def test_repeats_stay_and_an_empty_list_is_allowed(fit):
    assert len(edge_probabilities(fit, [(1, 2), (2, 1)])) == 2
    assert edge_probabilities(fit, []).shape == (0, 6)


def test_logs_outlast_probabilities():
    fit = stated_fit(cb.CIGAM(zeta=2), GRAPH, [[1000], [1000]], [1, 0.5, 0, 0])
    table = edge_probabilities(fit, [(1, 2), (3, 4)])
    assert table["log_probability"].tolist() == pytest.approx([-1000, -2000])


def test_a_size_outside_the_model_has_probability_zero_and_a_warning(fit):
    with pytest.warns(cb.InputWarning, match="no edges of size 4"):
        table = edge_probabilities(fit, [(1, 2, 3, 4), (1, 2)])
    assert table["probability"].tolist() == pytest.approx([0, 1 / 4])


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([(1, "Peru")], "name 'Peru'"),
        ([(1, 2), (3, 3)], "Candidate 2, .* fewer than two"),
        ((1, 2), "Candidate 1 is 1"),
        ("12", "list of edges"),
        ([(1, 2, {"weight": 3})], "no label"),
    ],
)
def test_bad_candidates_are_named(fit, edges, message):
    with pytest.raises(cb.InputError, match=message):
        edge_probabilities(fit, edges)
