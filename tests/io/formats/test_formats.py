"""Formats that declare themselves: Pajek, MATLAB, Matrix Market, graph files, nverts, Excel."""

import gzip
import io
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

import cigam_bayes as cb
from tests.io.samples import (
    GROUPS,
    PAIRS,
    PEOPLE,
    adjacency,
    assert_is,
    incidence,
    read,
    said,
    saved,
)

VERTICES = '*Vertices 4\n1 "Ann Lee" 0.1 0.2\n2 "Bo"\n3 Cy\n4 "Dee"\n'
PATH = [("Ann Lee", "Bo"), ("Bo", "Cy")]


def from_one(edges):
    return [[PEOPLE.index(node) + 1 for node in edge] for edge in edges]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "links",
    [
        "*Edges\n1 2\n2 3 2.5\n3 4 0\n",
        "*arcs\n1 2 1 c Blue\n% a comment\n*EDGES\n\n3 2\n",
        "*Arcslist\n2 1 3\n4\n",
        '*Arcs :1 "likes"\n1 2\n*Arcs :2 "hates"\n2 3\n',
        "*Matrix\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
    ],
)
def test_pajek(links):
    assert_is(read(VERTICES + links), PATH, ["Dee"])


def test_pajek_without_names():
    assert_is(read("*Vertices 3\n*Edges\n1 2\n"), [(1, 2)], [3])


@pytest.mark.parametrize("links", ["*Edges\n1 4\n2 4\n3 4\n5 1\n2 5\n", "*Matrix\n1 1\n1 1\n1 0\n"])
def test_pajek_with_two_modes(links):
    content = "*Vertices 5 3\n1 a\n2 b\n3 c\n4 X\n5 Y\n" + links
    assert_is(read(content), ["abc", "ab"])
    assert_is(read(content, transpose=True), ["XY"])
    assert_is(read(content, format="edgelist"), ["aX", "bX", "cX", "aY", "bY"])


def test_a_pajek_project_with_two_networks_asks_which():
    content = "".join(f"*Network {name}\n*Vertices 3\n*Edges\n1 {n}\n" for name, n in ("a2", "b3"))
    with pytest.raises(cb.InputError, match="'a', 'b' with sheet="):
        read(content)
    assert_is(read(content, sheet="b"), [(1, 3)], [2])


def test_pajek_refuses_an_unknown_vertex():
    with pytest.raises(cb.InputError, match="line 7: '9' is not a vertex number from 1 to 4"):
        read(VERTICES + "*Edges\n1 9\n")


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.csc_array])
def test_matlab(kind):
    variables = {"A": kind(adjacency()), "names": np.array(PEOPLE, object), "age": np.arange(6)}
    graph = read(saved(scipy.io.savemat, variables, do_compression=True))
    assert_is(graph, PAIRS)
    assert graph.node_attributes["age"]["Cy"] == 2


def test_matlab_with_two_matrices_asks_which():
    content = saved(scipy.io.savemat, {"A": np.ones((6, 6)), "B": adjacency()})
    with pytest.raises(cb.InputError, match="'A', 'B' with sheet="):
        read(content)
    assert_is(read(content, sheet="B"), from_one(PAIRS))


@pytest.mark.parametrize("kind", [np.array, scipy.sparse.coo_array])
def test_matrix_market(kind):
    assert_is(read(saved(scipy.io.mmwrite, kind(adjacency()))), from_one(PAIRS))
    assert_is(read(saved(scipy.io.mmwrite, kind(incidence()))), from_one(GROUPS))


def test_matrix_market_of_network_repository():
    content = "%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 2"
    assert_is(read(content), [(1, 2), (2, 3)], [4])


@pytest.mark.parametrize("writer", [nx.write_graphml, nx.write_gml, nx.write_gexf])
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_graph_files(writer, kind):
    source = kind()
    source.add_weighted_edges_from([("007", "Zoë", 2.0), ("Zoë", "NA", 0.5), ("NA", "007", 0.0)])
    source.add_node("<b>", score=0.5)
    content = saved(lambda stream, graph: writer(graph, stream), source)
    graph = read(content)
    assert_is(graph, [("007", "Zoë"), ("Zoë", "NA")], ["<b>"])
    assert graph.node_attributes["score"]["<b>"] == 0.5
    assert ("direction" in said(graph)) == source.is_directed()
    assert read(content, min_weight=1).n_edges == 1


def test_graphml_of_igraph_is_labelled_by_name():
    source = nx.Graph([("n0", "n1")])
    nx.set_node_attributes(source, {"n0": "Ann", "n1": "Bo"}, "name")
    assert_is(read("\n".join(nx.generate_graphml(source))), [("Ann", "Bo")])


def test_gml_with_repeated_edges():
    nodes = 'node [ id 0 label "é" ] node [ id 1 label "b" ]'
    graph = read(f'Creator "me"\ngraph\n[ {nodes} {"edge [ source 0 target 1 ] " * 2}]')
    assert_is(graph, ["éb"])
    assert graph.cleaning.duplicate_edges == 1


@pytest.fixture
def nverts(tmp_path):
    (tmp_path / "x-nverts.txt").write_bytes(b"3\r\n1\r\n2\r\n")
    (tmp_path / "x-simplices.txt.gz").write_bytes(gzip.compress(b"1\n2\n3\n4\n3\n1\n"))
    return tmp_path


@pytest.mark.parametrize("name", ["", "x-nverts.txt", "x-simplices.txt.gz"])
def test_nverts_by_folder_or_file(nverts, name):
    assert_is(read(nverts / name), [(1, 2, 3), (1, 3)])


@pytest.mark.parametrize("names", ["1 C#\n2 NA\n3 a b\n4 d\n", "C#\nNA\na b\nd\n"])
def test_nverts_with_labels(nverts, names):
    (nverts / "x-node-labels.txt").write_text(names)
    assert_is(read(nverts), [("C#", "NA", "a b"), ("C#", "a b")])


@pytest.mark.parametrize(("sizes", "message"), [("3\n2\n", "add up to 5"), ("3\nx\n", "line 2")])
def test_faulty_nverts(nverts, sizes, message):
    (nverts / "x-nverts.txt").write_text(sizes)
    with pytest.raises(cb.InputError, match=message):
        read(nverts)


def test_excel_with_a_title_and_a_margin():
    top = [["Friends of 2020"], ["Collected in May"], [], [None, "Source", "Target", "Weight"]]
    body = [[None, "007", 7, 1.5], [], [None, 7, "NA", 2], [None, "NA", "007", 0]]
    assert_is(read(workbook(Sheet1=top + body)), [("007", "7"), ("7", "NA")])


def test_the_old_excel_format():
    graph = read(Path(__file__).with_name("titled.xls"))
    assert_is(graph, [("007", "7"), ("7", "Zoë")])


def test_excel_sheets():
    edges, other = [("from", "to"), *PAIRS], [("from", "to"), ("a", "b")]
    assert_is(read(workbook(Nodes=[("id", "age"), ("Ann", 3)], Edges=edges)), PAIRS)
    assert_is(read(workbook(Notes=[("Read me",)], Data=edges, Empty=[])), PAIRS)
    with pytest.raises(cb.InputError, match="'May', 'June' with sheet="):
        read(workbook(May=other, June=edges))
    assert_is(read(workbook(May=other, June=edges), sheet="june"), PAIRS)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("<!DOCTYPE html><html>Not found</html>", "web page"),
        ("digraph G {\na -> b\n}\n", "Graphviz"),
        ("#script.py\n# GMT Mon May  4 10:00:00 2020\n# \n1 2 3\n2 3\n3\n", "adjacency list"),
        ("c x\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("version https://git-lfs.example/spec/v1\noid 1\n", "Git LFS"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not plain text"),
    ],
)
def test_other_formats_are_not_taken_for_tables(content, kind):
    with pytest.raises(cb.InputError, match=kind):
        read(content)
