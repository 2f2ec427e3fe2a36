"""Round trips through every format that is written, and output that stays text."""

import csv
import datetime
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

import cigam_bayes as cb
from cigam_bayes.display import summary_html
from cigam_bayes.io.formulas import escape_cell, unescape_cell
from cigam_bayes.io.replacing import check_writable, replacing
from cigam_bayes.io.writing import write_table
from cigam_bayes.network.labels import decode_labels, encode_labels
from tests.io.samples import GROUPS, PAIRS, assert_is, by_edge, read, weights_of

FORMULAS = ["=SUM(A1)", "+a", "-a", "@a", " =a", "\t=a"]
TRICKY = [
    *["007", "7", "0", "1", "1.0", "2.0", "NA", "null", "1e5", "C#", "#python", "# x", "% x", "-1"],
    *["source", "target", "edge", "node", "weight", "Total", "sep=;", "*Edges", "a;b", "a, b", "x"],
    *["[1, 2]", "{}", "(a)", "a -> b", "a: b", "'a'", "'=a", "=a", "<b>", "$x_1$", "n0", "n1", "é"],
]
printable = st.text(
    st.characters(categories=["L", "N", "P", "S"]) | st.sampled_from(" ,;#'"),
    min_size=1,
    max_size=5,
)
texts = st.sampled_from(TRICKY) | printable.map(str.strip).filter(bool)
typed = st.recursive(
    st.one_of(st.integers(), st.text(max_size=4), st.floats(allow_nan=False), st.dates()),
    lambda parts: st.tuples(parts, parts),
    max_leaves=3,
)
reusing_a_folder = settings(
    max_examples=50, suppress_health_check=list(HealthCheck), phases=[Phase.generate]
)


@st.composite
def hypergraphs(draw, labels, largest=4, isolated=True):
    nodes = draw(st.lists(labels, min_size=2, max_size=7, unique_by=(str, lambda label: label)))
    edge = st.lists(st.sampled_from(nodes), min_size=2, max_size=largest, unique=True)
    edges = draw(st.lists(edge, min_size=not isolated, max_size=8))
    return cb.Hypergraph(edges, nodes if isolated else None)


def spelled(graph):
    return cb.Hypergraph(
        [map(str, edge) for edge in graph.edges], map(str, graph.nodes), graph.weights
    )


every_format = pytest.mark.parametrize(
    ("name", "format", "shape"),
    [
        ("g.csv", None, {}),
        ("g.txt.gz", None, {"largest": 2, "isolated": False}),
        ("g.tsv", "hyperedges", {}),
        ("g.csv", "edgelist", {"largest": 2, "isolated": False}),
        ("g.tsv", "edgelist", {"largest": 2, "isolated": False}),
        ("g.csv", "memberships", {"isolated": False}),
        ("g.net", None, {"largest": 2}),
        ("g.graphml", None, {}),
        ("g.graphml", None, {"largest": 2}),
        ("g.json", None, {}),
    ],
)


@every_format
@settings(reusing_a_folder, max_examples=15)
@given(data=st.data())
def test_a_round_trip_keeps_every_weight(tmp_path, name, format, shape, data):
    labels = texts.filter(lambda text: name != "g.net" or '"' not in text)
    plain = data.draw(hypergraphs(labels, **shape) | hypergraphs(st.integers(-1, 9), **shape))
    usual = st.sampled_from([1, 2, 1000, 1.234, 1e-5, 2020, math.nan]) | st.floats(
        allow_infinity=False
    )
    weights = data.draw(
        st.lists(usual.filter(bool), min_size=plain.n_edges, max_size=plain.n_edges)
    )
    assume(not weights or not np.isnan(weights).all())  # a column with no number gives no weights
    graph = cb.Hypergraph(plain.edges, plain.nodes, weights)
    cb.write(graph, tmp_path / name, format)
    back = read(tmp_path / name)
    assert_is(spelled(back), spelled(graph).edges, spelled(graph).nodes)
    np.testing.assert_equal(weights_of(spelled(back)), weights_of(spelled(graph)))
    assert bool(back._weighting.faults) == bool(graph._weighting.faults)


@every_format
def test_a_round_trip_keeps_repeats_and_edges_whose_weights_cancel(tmp_path, name, format, shape):
    edges = list(map(tuple, ["ab", "ba", "bc", "cd"]))
    cb.write(edges, tmp_path / name, format)
    assert weights_of(read(tmp_path / name)) == by_edge(ab=2, bc=1, cd=1)
    cb.write(cb.Hypergraph(edges, weights=[1, -1, math.inf, 2]), tmp_path / name, format)
    back = read(tmp_path / name)
    assert_is(back, edges)
    assert "2 weights are" in back._weighting.faults


@every_format
def test_an_unweighted_network_is_written_without_weights(tmp_path, name, format, shape):
    cb.write(PAIRS, tmp_path / name.removesuffix(".gz"), format)
    assert "weight" not in (tmp_path / name.removesuffix(".gz")).read_text().lower()


@every_format
@reusing_a_folder
@given(data=st.data())
def test_a_round_trip_keeps_every_spelling(tmp_path, name, format, shape, data):
    labels = texts.filter(lambda text: name != "g.net" or '"' not in text)
    graph = data.draw(hypergraphs(labels, **shape) | hypergraphs(st.integers(-1, 9), **shape))
    cb.write(graph, tmp_path / name, format)
    back = read(tmp_path / name)
    assert spelled(back) == spelled(graph)
    if all(type(label) is int for label in graph.nodes):
        assert back == graph


@reusing_a_folder
@given(graph=hypergraphs(typed))
def test_hif_keeps_every_type(tmp_path, graph):
    cb.write(graph, tmp_path / "g.json")
    back = read(tmp_path / "g.json")
    assert back == graph and repr(back.nodes) == repr(graph.nodes)


@given(st.lists(typed | st.binary(max_size=3) | st.booleans() | st.frozensets(st.integers())))
def test_stored_labels_keep_their_types(labels):
    back = decode_labels(encode_labels(labels))
    assert list(back) == labels and list(map(type, back)) == list(map(type, labels))


@pytest.mark.parametrize("name", ["g.json.xz", "g.graphml.bz2"])
def test_attributes_are_written(tmp_path, name):
    ages = pd.DataFrame({"age": [30.5, 40], "born": datetime.date(2000, 1, 2)}, ["Ann", "Gus"])
    cb.write(read(GROUPS, nodes=ages), tmp_path / name)
    back = read(tmp_path / name)
    assert_is(back, GROUPS, ["Gus"])
    assert back.node_attributes.loc["Ann"].to_dict() == {"age": 30.5, "born": "2000-01-02"}


@pytest.mark.parametrize(
    ("graph", "name", "format", "message"),
    [
        (GROUPS, "g.net", None, "only pairs"),
        (GROUPS, "g.csv", "edgelist", "only pairs"),
        (cb.Hypergraph(PAIRS, ["Gus"]), "g.csv", "memberships", "nodes that are in none"),
        ([(1, "1")], "g.csv", None, "both be written as '1'"),
        ([("a ", "b")], "g.csv", None, "outer spaces"),
        (PAIRS, "g.xlsx", None, "Cannot tell a format"),
        (PAIRS, "g.csv.zip", None, "To compress"),
    ],
)
def test_what_a_format_cannot_hold_overwrites_nothing(tmp_path, graph, name, format, message):
    (tmp_path / name).write_text("earlier")
    with pytest.raises(cb.InputError, match=message):
        cb.write(graph, tmp_path / name, format)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_an_interruption_leaves_the_earlier_file(tmp_path):
    (tmp_path / "g.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "g.csv") as temporary:
        temporary.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


def test_an_unwritable_folder_is_found_and_the_check_leaves_nothing(tmp_path):
    check_writable(tmp_path / "new" / "deeper")
    assert list(tmp_path.iterdir()) == []
    (tmp_path / "file").touch()
    with pytest.raises(cb.InputError, match="is a file"):
        check_writable(tmp_path / "file" / "out")


def cells_of(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.reader(stream))


def test_no_cell_of_a_table_is_a_formula_and_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=x": -0.5}, index=pd.Index([*FORMULAS, -3], name="node"))
    write_table(frame, tmp_path / "t.csv")
    escaped = [["'" + text, "-0.5"] for text in FORMULAS]
    assert cells_of(tmp_path / "t.csv") == [["node", "'=x"], *escaped, ["-3", "-0.5"]]


def test_negative_weights_are_no_formulas(tmp_path):
    graph = cb.Hypergraph([("=a", "b"), ("b", "c")], weights=[-1e-5, -math.inf])
    cb.write(graph, tmp_path / "g.csv")
    assert [row[2] for row in cells_of(tmp_path / "g.csv")] == ["weight", "-0.00001", "nan"]
    assert read(tmp_path / "g.csv") == graph


def test_escaped_labels_come_back(tmp_path):
    cb.write([("=SUM(A1)", "@b")], tmp_path / "g.csv")
    assert cells_of(tmp_path / "g.csv")[-1] == ["'=SUM(A1)", "'@b"]
    ranks = pd.DataFrame({"rank": [1, 0.5]}, index=read(tmp_path / "g.csv").index)
    write_table(ranks, tmp_path / "r.csv")
    assert cb.read_ranks(tmp_path / "r.csv").to_dict() == {"=SUM(A1)": 1, "@b": 0.5}


@given(st.text("'=+-@ a1\t", max_size=5))
def test_escaping_can_be_undone(text):
    assert unescape_cell(escape_cell(text)) == text


def test_html_holds_no_markup_or_maths_from_labels():
    for page in (
        summary_html("<b>", [("<b>", "$x_1$")]),
        read([("<b>", "<B>"), ("$x_1$", "$X_1$")])._repr_html_(),
    ):
        assert "<b>" not in page and "&lt;b&gt;" in page and "$x_1$" not in page
