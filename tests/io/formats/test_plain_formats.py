"""METIS, hMETIS, gene sets and SIF, which have no keyword to be known by."""

import pytest

import cigam_bayes as cb
from tests.io.samples import NUMBERED, assert_is, named, numbered, read, rows, said

PAW = [(1, 2), (1, 4), (2, 4), (4, 5)]
TEAMS = [(1, 2), (1, 3, 4)]
GMT = "A\thttps://example.org/A\tG1\tG2\tG3\t\nB\t\tG3,1.0\tG4,0.5\n\nC\tnone yet\n"
CASES = {
    "plain.graph": ("% a comment\n5 4\n2 4\n1 4\n\n% another\n1 2 5\n4\n\n", PAW, [3]),
    "last alone.metis": ("6 4 000\n2 4\n1 4\n\n1 2 5\n4\n", PAW, [3, 6]),
    "edge weights.graph": ("5 4 1\n2 7 4 1\n1 7 4 2\n\n1 1 2 2 5 3\n4 3\n", PAW, [3]),
    "node weights.graph": ("5 4 010 2\n9 9 2 4\n9 9 1 4\n9 9\n9 9 1 2 5\n9 9 4\n", PAW, [3]),
    "all.graph": ("2 1 111\n5 6 2 7\n5 6 1 7\n", [(1, 2)], []),
    "ring.graph": ("3 3\n2 3\n1 3\n1 2\n", [(1, 2), (1, 3), (2, 3)], []),
    "only an edge list.graph": (rows("{} {}", NUMBERED), NUMBERED, []),
    "plain.hgr": ("% a comment\n2 5\n1 2\n1 3 4\n", TEAMS, [5]),
    "edge weights.hgr": ("2 5 1\n7 1 2\n8 1 3 4\n", TEAMS, [5]),
    "both.hgr": ("2 5 11\n7 1 2\n8 1 3 4\n1\n2\n3\n4\n5\n", TEAMS, [5]),
    "sets.gmt": (GMT, [("G1", "G2", "G3"), ("G3", "G4")], []),
    "spaces.sif": ("a binds b c\nc  pd  d\ne\n", ["ab", "ac", "cd"], "e"),
    "tabs.sif": ("a b\tbinds to\tc\td e\n", [("a b", "c"), ("a b", "d e")], []),
}


@pytest.mark.parametrize("name", CASES)
def test_known_by_extension(name):
    content, edges, isolated = CASES[name]
    assert_is(read(named(name, content)), edges, isolated)


def test_weights_count_once_and_node_weights_are_attributes():
    assert read(CASES["edge weights.graph"][0], format="metis").weights.tolist() == [7, 1, 2, 3]
    graph = read(CASES["both.hgr"][0], format="hmetis")
    assert graph.weights.tolist() == [7, 8] and graph.node_attributes["weight"][4] == 4


MANY = [*numbered(9, 2, 6), *numbered(9, 3, 9)]


@pytest.mark.parametrize(
    ("content", "edges", "format"),
    [
        ("4 4\n2 3\n1 3\n1 2 4\n3\n", [(1, 2), (1, 3), (2, 3), (3, 4)], "metis"),
        ("15 9\n" + "".join(" ".join(map(str, edge)) + "\n" for edge in MANY), MANY, "hmetis"),
        ("A\tna\ta\tb\tc\nB\tna\tc\td\n" + "C\tna\ta\td\n", ["abc", "cd", "ad"], "gmt"),
        ("a pp b\nb pd c\nc pp d a\n", ["ab", "bc", "cd", "ca"], "sif"),
    ],
)
def test_known_by_shape_with_a_warning(content, edges, format):
    graph = read(content)
    assert_is(graph, edges)
    assert f"shape alone as format={format!r}" in said(graph)
    assert_is(read(content, format=format), edges)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.graph", "4 4\n2 3\n1 3\n1 2 4\n", "lists 3 of its 4 nodes"),
        ("a.graph", "3 2\n2 3\n1\n9\n", "line 4: 9 is not a node number from 1 to 3"),
        ("a.metis", "2 1 1\n2 5\n1\n", "line 3: A weight is missing"),
        ("a.hgr", "3 4\n1 2\n2 3 4\n", "announces 3 edges, and 2 lines follow"),
        ("a.hgr", "1 4\n1 x\n", "line 2: 'x' is not a number"),
    ],
)
def test_faults(name, content, message):
    with pytest.raises(cb.InputError, match=message):
        read(named(name, content))


@pytest.mark.parametrize(
    ("name", "content", "format", "edges"),
    [
        ("a.graph", "1 2\n2 3 4\n1 4\n", "hyperedges", [(1, 2), (2, 3, 4), (1, 4)]),
        ("a.hgr", "1 2 3\n3 4\n", "hyperedges", [(1, 2, 3), (3, 4)]),
        ("a.gmt", "a b c\nc d\n", "hyperedges", ["abc", "cd"]),
        ("a.sif", "a b\nb c\n", "edgelist", ["ab", "bc"]),
    ],
)
def test_the_advice_on_a_misnamed_table(name, content, format, edges):
    with pytest.raises(cb.InputError, match=f"format={format!r}"):
        read(named(name, content))
    assert_is(read(named(name, content), format=format), edges)


def test_the_advice_on_a_table_of_interactions():
    content = "source\tkind\ttarget\tpaper\na\tpp\tb\tx\nb\tpp\tc\ty\n"
    with pytest.raises(cb.InputError, match=r"'edgelist'.*columns=\['source', 'target'\]"):
        read(named("a.sif", content))
    graph = read(named("a.sif", content), format="edgelist", columns=["source", "target"])
    assert_is(graph, ["ab", "bc"])
