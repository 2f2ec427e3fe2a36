"""A network keeps its weights, whatever is done to it."""

import pickle
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cigam_bayes as cb
from cigam_bayes.network.weighting import Weighting
from tests.io.samples import by_edge, read, weights_of

EDGES = [("a", "b"), ("b", "a"), ("a", "b", "c"), ("c", "d"), ("d",)]
weighted_edges = st.lists(
    st.tuples(st.lists(st.integers(0, 5), max_size=4), st.integers(-2, 9).filter(bool)), max_size=14
)


def totals(pairs):
    found = Counter()
    for edge, weight in pairs:
        if len(set(edge)) > 1:
            found[frozenset(edge)] += weight
    return dict(found)


def built(pairs):
    return cb.Hypergraph([edge for edge, _ in pairs], weights=[weight for _, weight in pairs])


@given(weighted_edges)
def test_weights_are_summed_and_repeats_counted(pairs):
    graph, plain = built(pairs), cb.Hypergraph([edge for edge, _ in pairs])
    assert weights_of(graph) == totals(pairs)
    assert weights_of(plain) == totals((edge, 1) for edge, _ in pairs)
    assert weights_of(read(graph)) == totals(pairs)
    assert (graph, hash(graph), graph.edges) == (plain, hash(plain), plain.edges)
    assert (graph._weighting.source, plain._weighting) == ("weights=", Weighting())


@given(weighted_edges)
def test_clean_up_steps_keep_weights(pairs):
    graph = built(pairs)
    for step in (graph.drop_low_degree(2), graph.k_core(2), graph.largest_component()):
        assert weights_of(step) == totals((set(e) & set(step.nodes), w) for e, w in pairs)
        assert step._weighting == graph._weighting
    assert weights_of(graph.cap_edge_size(2)) == totals(p for p in pairs if len(set(p[0])) == 2)
    shared = ((pair, weight) for edge, weight in pairs for pair in combinations(set(edge), 2))
    assert weights_of(graph.project()) == totals(shared)


def test_copies_keep_weights_and_cannot_change_them():
    given = np.array([-1.0, 3, 4, 5, 6])
    graph = cb.Hypergraph(EDGES, weights=given)
    for copy in (pickle.loads(pickle.dumps(graph)), cb.Hypergraph(graph), read(graph)):
        assert (copy.weights.tolist(), copy._weighting) == ([2, 4, 5], graph._weighting)
        assert not copy.weights.flags.writeable
    assert given.flags.writeable
    assert graph._with_edges(np.array([True, False, True])).weights.tolist() == [2, 5]


def test_faults_are_named_though_a_sum_hides_them():
    graph = cb.Hypergraph(EDGES, weights=[-1, 3, None, np.inf, -7])
    assert graph._weighting.faults == (
        "3 weights are negative or missing or infinite: the edge ('a', 'b') has -1, "
        "the edge ('a', 'b', 'c') has none, the edge ('c', 'd') has inf."
    )


def test_a_zero_weight_is_no_edge():
    with pytest.warns(cb.InputWarning, match="dropped 1 of the edges"):
        graph = cb.Hypergraph(EDGES, weights=[1, 1, 0, 1, 1])
    assert weights_of(graph) == by_edge(ab=2, cd=1)


@pytest.mark.parametrize(
    "weights", [[1], "abcde", 3, dict.fromkeys(EDGES, 1), ["x"] * 5, [[1]] * 5]
)
def test_bad_weights_are_refused(weights):
    with pytest.raises(cb.InputError, match="one number for each edge"):
        cb.Hypergraph(EDGES, weights=weights)


def test_weights_beside_a_table_or_a_network():
    frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": [0, 9]})
    graph = cb.Hypergraph(frame, weights=pd.Series([2, 3], dtype="Int64"))
    assert weights_of(graph) == by_edge(ab=2, bc=3)
    assert weights_of(cb.Hypergraph(graph, weights=np.sqrt([16, 25]))) == by_edge(ab=4, bc=5)


@pytest.mark.parametrize("convert", ["to_networkx", "to_xgi"])
@pytest.mark.parametrize("edges", [EDGES, [("a", "b"), ("b", "c")]])
def test_other_libraries_get_the_weights(convert, edges):
    if convert == "to_xgi":
        pytest.importorskip("xgi")
    graph = cb.Hypergraph(edges, weights=np.arange(len(edges)) + 0.5)
    assert weights_of(read(getattr(graph, convert)())) == weights_of(graph)


def test_the_summary_shows_weights_only_where_there_are_some():
    assert "from weights=; 3 to 4" in cb.Hypergraph(EDGES, weights=[1, 2, 3, 4, 5])._repr_html_()
    assert "counts of repeats; 1 to 2" in cb.Hypergraph(EDGES)._repr_html_()
    assert "Weights" not in cb.examples.les_miserables()._repr_html_()
