"""Which column is taken for weights, and that its numbers arrive exactly."""

import pandas as pd
import pytest

import cigam_bayes as cb
from cigam_bayes.io.layouts.banners import banner
from tests.io.samples import GROUPS, NUMBERED, PAIRS, assert_is, joined, padded, read, rows, said

HALVES = [i % 3 + 1.5 for i in range(len(PAIRS))]
WEIGHTED = {
    "pairs": ("source,target,weight\n" + rows("{},{},{w}.5"), PAIRS),
    "decimal commas": ("Von;Nach;Gewicht\n" + rows("{};{};{w},5"), PAIRS),
    "no header": (rows("{} {} {w}.5"), PAIRS),
    "beside a year": ("year,from,to,n_messages,book\n" + rows("199{n},{},{},{w}.5,{n}"), PAIRS),
    "an unfamiliar name": ("from,to,Umsatz\n" + rows("{},{},{w}.5"), PAIRS),
    "a layer first": ("layer,giver,taker,count\n" + rows("1,{},{},{w}.5"), PAIRS),
    "a frame": (pd.DataFrame(PAIRS, columns=["u", "v"]).assign(weight=HALVES), PAIRS),
    "lists": ("members,weight\n" + rows("{},{w}.5", joined("; ")), GROUPS),
    "hyperedges": (
        pd.DataFrame(padded(GROUPS)).add_prefix("node").assign(weight=HALVES[:5]).to_csv(),
        GROUPS,
    ),
    "memberships": (
        "edge,node,weight\n"
        + "".join(f"{i},{node},{HALVES[i]}\n" for i, edge in enumerate(GROUPS) for node in edge),
        GROUPS,
    ),
    "a matrix": (";Ann;Bo;Cy\nAnn;0;1,5;2,5\nBo;1,5;0;3,5\nCy;2,5;3,5;0\n", PAIRS[:3]),
}


def weights(graph):
    return dict(zip(map(frozenset, graph.edges), graph.weights.tolist(), strict=True))


@pytest.mark.parametrize("name", WEIGHTED)
def test_weights_arrive_and_their_source_is_noted(name):
    content, edges = WEIGHTED[name]
    graph = read(content)
    assert weights(graph) == dict(zip(map(frozenset, edges), HALVES, strict=False))
    assert "Weights are from" in said(graph)
    assert set(read(content, weight=False).weights) == {1}


@pytest.mark.parametrize(
    "name", ["year", "timestamp", "edge_id", "layer", "Volume", "book", "type", "start_year"]
)
def test_a_code_is_no_weight(name):
    graph = read(f"source,target,{name}\n" + rows("{},{},{w}"))
    assert_is(graph, PAIRS)
    assert set(graph.weights) == {1}


@pytest.mark.parametrize(
    "content",
    [
        rows("{} {} 199{w}"),
        rows("{} {} 2020010{w}"),
        rows("n{} n{} {i}0", NUMBERED),
        "".join(rows(f"{{}} {{}} {layer}") for layer in (2, 1, 3)),
    ],
    ids=["years", "dates", "rising times", "layers"],
)
def test_an_unnamed_time_or_layer_is_no_weight_until_asked_for(content):
    assert "not taken for weights. If it holds them, pass weight=2" in said(read(content))
    assert "Weights are from" not in said(read(content))
    assert "Weights are from column 2" in said(read(content, weight=2))


def test_a_volume_of_trade_is_offered_and_zero_is_still_no_tie():
    content = "exporter,importer,volume\n" + rows("{},{},{i}")
    assert_is(read(content), PAIRS[1:])
    assert "pass weight='volume'" in said(read(content))
    assert read(content, weight="volume").weights.tolist() == [1, 2, 3, 4, 5, 6]
    assert_is(read(content, min_weight=3), PAIRS[3:])


@pytest.mark.parametrize(
    "content", ["from;to;weight\na;b;1,200\nb;c;950\n", ";a;b;c\na;0;1,200;0\nb;0;0;950\nc;0;0;0\n"]
)
def test_an_unclear_decimal_mark_keeps_the_edges_and_guesses_no_weight(content):
    graph = read(content)
    assert graph.weights.tolist() == [1, 1] and "decimal='.'" in said(graph)
    assert read(content, decimal=",").weights.tolist() == [1.2, 950]
    assert read(content, decimal=".").weights.tolist() == [1200, 950]


def test_a_column_of_words_named_value_is_no_weight():
    assert_is(read("from,to,value\n" + rows("{},{},high")), PAIRS)


def test_nodes_that_a_threshold_strands_are_named():
    for content in ("from,to,weight\na,b,5\nc,d,1\n", "members,weight\na; b,5\nc; d,1\n"):
        assert "2 of the nodes ('c', 'd')" in said(read(content, min_weight=2))


def test_a_written_table_has_its_weight_first():
    content = banner("hyperedges", ",", weighted=True) + "1.25,1,2,3\n2e-07,3,4\n,9\n"
    graph = read(content)
    assert graph == cb.Hypergraph([(1, 2, 3), (3, 4)], nodes=[9])
    assert graph.weights.tolist() == [1.25, 2e-07]
    assert read(content, min_weight=1).edges == ((1, 2, 3),)
