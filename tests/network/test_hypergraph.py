import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cigam_bayes as cb
from cigam_bayes.network.cleaning import Cleaning
from tests.io.samples import GROUPS, assert_is


def test_the_clean_up_is_counted():
    edges = ["ab", "ba", "ab", "abc", "cab", "acc", "d", "ee", ""]
    graph = cb.Hypergraph(map(list, edges), nodes=["z", "d"])
    assert_is(graph, ["ab", "abc", "ac"], "zd")
    assert graph.cleaning == Cleaning(
        repeated_members=2,
        one_node_edges=2,
        empty_edges=1,
        duplicate_edges=2,
        reversed_edges=1,
        unused_nodes=1,
    )
    assert graph.degrees.to_dict() == {"z": 0, "d": 0, "a": 3, "b": 2, "c": 2}
    assert graph.size_counts.to_dict() == {2: 2, 3: 1}


@given(st.lists(st.lists(st.integers(0, 6), max_size=5), max_size=20), st.sets(st.integers(0, 9)))
def test_the_clean_up_is_that_of_sets(edges, nodes):
    graph = cb.Hypergraph(edges, nodes)
    kept = {frozenset(edge) for edge in edges if len(set(edge)) > 1}
    assert_is(graph, kept, nodes)
    record = graph.cleaning
    dropped = record.one_node_edges + record.empty_edges + record.duplicate_edges
    assert graph.n_edges == len(kept) == len(edges) - dropped - record.reversed_edges


def test_large_edges_that_differ_in_one_member_are_distinct():
    common = list(range(1000))
    graph = cb.Hypergraph([[*common, 1000], [*common, 1001], [1000, *common]])
    assert (graph.n_edges, graph.cleaning.duplicate_edges) == (2, 1)


def test_whole_weights_beside_names_are_pointed_out():
    with pytest.warns(cb.InputWarning, match="weights would become nodes"):
        cb.Hypergraph([("a", "b", 3), ("b", "c", 1)])


def test_labels_keep_their_types():
    graph = cb.Hypergraph([(1, "1"), ((0, 1), np.int64(2))])
    assert [type(label) for label in graph.degrees.index] == [int, str, tuple, int]


def test_it_cannot_be_changed():
    graph = cb.Hypergraph(GROUPS)
    with pytest.raises(AttributeError):
        graph.nodes = ()
    for copy in (graph, pickle.loads(pickle.dumps(graph))):
        assert copy == graph
        with pytest.raises(ValueError, match="read-only"):
            copy.members[0] = 1


def test_equality_ignores_order_but_not_isolated_nodes():
    graph, turned = cb.Hypergraph(GROUPS), cb.Hypergraph(edge[::-1] for edge in GROUPS[::-1])
    assert graph == turned and hash(graph) == hash(turned)
    assert graph != cb.Hypergraph(GROUPS, nodes=["Gus"])
    assert cb.Hypergraph([(1, 2), (2, 3)]) != cb.Hypergraph([(1, 2), (1, 3)])


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        (["ab", "bc"], "Edge 1 is 'ab'"),
        ([(1, 2), 3], "Edge 2 is 3"),
        ([(1, 2, {"weight": 3})], "Edge 1"),
        ([(1, 2), (2, None)], "Edge 2 has the missing value None"),
        ([(1, float("nan"))], "missing value nan"),
        ([(1, 2, 0.5), (2, 3, 1)], "weights would become nodes"),
        ({"p": ["a", "b"]}, "dictionary"),
        (None, "Cannot make a network"),
    ],
)
def test_what_is_no_list_of_edges(edges, message):
    with pytest.raises(cb.InputError, match=message):
        cb.Hypergraph(edges)
