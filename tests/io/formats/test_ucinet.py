"""UCINET's DL, in each layout."""

import pytest

import cigam_bayes as cb
from tests.io.samples import assert_is, by_edge, read, said, weights_of

LABELS = "labels:\na,b\nc d\n"
ONE_MODE = {
    "full": f"DL N = 4\n{LABELS}Data:\n0 1 1 0 1 0\n0 0\n1 0 0 0\n0 0 0 0",
    "exported": 'DL\nN=4\nFORMAT = FULLMATRIX DIAGONAL PRESENT\nROW LABELS:\n"a"\n"b"\n"c"\n"d"\n'
    'COLUMN LABELS:\nA\nB\nC\nD\nLEVEL LABELS:\n"x y"\n'
    "DATA:\n0 1 1 1E38\n1 0 0 0\n1 0 0 0\n. 0 0 0",
    "embedded": "dl n=4\nlabels embedded\ndata:\nD c b a\n"
    "a 0 1 1 0\nb 0 0 0 1\nc 0 0 0 1\nd 0 0 0 0",
    "no diagonal": f"dl n=4 diagonal=absent {LABELS}data:\n1 1 0\n1 0 0\n1 0 0\n0 0 0",
    "upper": f"dl n=4, format=upperhalf\n{LABELS}data:\n9 1 1 0\n9 0 0\n9 0\n9",
    "lower": f"dl n 4 format lh diagonal absent\n{LABELS}data:\n1\n1 0\n0 0 0",
    "edges": f"dl n=4 format=edgelist1\n{LABELS}data:\n1 2\n3,1,1\n3 4 0",
    "edges by label": f"dl n=4 format=el1\n{LABELS}labels embedded:\ndata:\nA b\nc a",
    "edges embedded": "dl\nformat=edgelist\nn=4\nlabels embedded\ndata:\na b\n'c' A\nd",
    "array": f"dl n=4 format=edgearray1\n{LABELS}data:\n1 2 1\n1 3 1",
    "nodes": "dl n=4 format=nodelist1 labels embedded data:\na b c\nd",
    "counted nodes": f"dl n=4 format=nodelist1b\n{LABELS}data:\n2 2 3\n1 1\n1 1\n0",
    "blocks": f"dl n=4 format=blockmatrix\n{LABELS}data:\nrows 1\ncols all\nvalue 1\n"
    "rows 1 to 2\ncols 4\nvalue = 0\ndiagonal 0\nvalue 0",
}
SIDES = "row labels:\na b c\ncol labels:\nX Y\n"
TWO_MODE = {
    "full": f"dl nr=3, nc=2\n{SIDES}data:\n1 1\n1 1\n1 0",
    "embedded": "dl nr=3 nc=2 row labels embedded column labels embedded data:\nX Y\n"
    "a 1 1\nb 1 1\nc 1 0",
    "edges": f"dl nr=3 nc=2 format=edgelist2\n{SIDES}data:\n1 1\n2 1\n3 1\n1 2\n2 2",
    "nodes": "dl nr=3 nc=2 format=nodelist2\nlabels embedded\ndata:\na X Y\nb X,\tY\nc X",
}
SEVERAL = [
    "data:\n0 2 0 2 0 0 0 0 0\n0 0 0 0 0 3 0 3 0",
    "format=edgelist1 data:\n1 2 2\n!\n2 3 3",
    "format=edgearray1 data:\n1 2 2 0\n2 3 0 3",
]


@pytest.mark.parametrize("content", ONE_MODE.values(), ids=ONE_MODE)
def test_one_mode(content):
    graph = read(content)
    assert_is(graph, ["ab", "ac"], "d")
    assert graph.weights.tolist() == [1, 1]


@pytest.mark.parametrize("content", TWO_MODE.values(), ids=TWO_MODE)
def test_two_modes_and_the_advice_on_them(content):
    assert_is(read(content), ["abc", "ab"])
    assert "transpose=True" in said(read(content)) and "format='edgelist'" in said(read(content))
    assert_is(read(content, transpose=True), ["XY"])
    assert_is(read(content, format="edgelist"), ["aX", "bX", "cX", "aY", "bY"])


def test_a_square_matrix_has_two_modes_if_its_labels_differ():
    content = "dl n=3 row labels: a b c column labels: {} data:\n0 1 1\n1 0 1\n0 0 1"
    assert_is(read(content.format("X Y Z")), ["abc"])
    with pytest.raises(cb.InputError, match=r"'adjacency'.*'incidence'"):
        read(content.format("a b see"))
    assert_is(read(content.format("a b see"), format="adjacency"), ["ab", "ac", "bc"])
    assert_is(read(content.format("a b see"), format="incidence"), ["abc"])


@pytest.mark.parametrize("data", SEVERAL)
def test_several_matrices(data):
    content = "dl n=3 nm=2\nlabels: a b c\nmatrix labels:\nwork play\n" + data
    with pytest.raises(cb.InputError, match="'work', 'play' with sheet="):
        read(content)
    assert weights_of(read(content, sheet="work")) == by_edge(ab=2)
    assert weights_of(read(content, sheet=1)) == by_edge(bc=3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("dl n=2 data:\n0 1\n1", "calls for 4 values, and 3 follow"),
        ("dl n=2 data:\n0 1\n1 x", "line 3: 'x' is not a number"),
        ("dl n=2 format=edgelist1 data:\n1 3", "line 2: '3' is not a number from 1 to 2"),
        ("dl n=2 format=edgelist1 data:\na b", "labels embedded"),
        ("dl n=2 labels: Ann Lee Bo data: 0 1 1 0", "3 labels for 2"),
        ("dl n=2 format=partition data:\n1 2", "'partition' is not read"),
        ("dl n=2 datafile x.dat", "another file"),
        ("dl n=2\n0 1\n1 0", "data:"),
    ],
)
def test_faults(content, message):
    with pytest.raises(cb.InputError, match=message):
        read(content)


def test_a_node_called_dl_is_no_signature():
    assert_is(read("DL,UA\nUA,AA\nAA,DL\n"), [("DL", "UA"), ("UA", "AA"), ("AA", "DL")])
