"""Direction and sides, through each format and object."""

import io
import json
import warnings

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from cigam_bayes import Hypergraph, InputError, InputWarning, read, write

ARCS = Hypergraph([("b", "a"), ("a", "b"), ("c", "a")], weights=[2, 3, 0.5], directed=True)
MAILS = Hypergraph([("c", "a", "b"), ("a", "b", "c"), ("b", "a")], ["d"], [2, 1, 4], directed=True)
VISITS = Hypergraph([(1, 1), (1, 2), (3, 1)], weights=[5, 1, 2], two_mode=("plant", "bee"))
MIXED = Hypergraph([(1, "x"), (2, "x"), (2, "y")], two_mode=("plant", "bee"))
LONELY = Hypergraph([("a", "x"), ("x", "y")], nodes=(["q"], ["r"]), two_mode=True)


def weights(graph):
    return {(e[0], frozenset(e[1:])): w for e, w in zip(graph.edges, graph.weights, strict=True)}


def option_for(graph):
    return {"directed": True} if graph.directed else {"two_mode": True}


def text(content, **options):
    return read(io.StringIO(content), **options)


@pytest.mark.filterwarnings("ignore:.*graph is bipartite")
@pytest.mark.parametrize("suffix", [".csv", ".tsv.gz", ".json", ".net", ".graphml"])
@pytest.mark.parametrize("graph", [ARCS, MAILS, VISITS, MIXED, LONELY])
def test_what_is_written_comes_back_or_is_refused(graph, suffix, tmp_path):
    path = tmp_path / f"network{suffix}"
    if (graph is MAILS and suffix == ".net") or (graph is LONELY and "sv" in suffix):
        with pytest.raises(InputError, match="HIF"):
            write(graph, path)
        return
    write(graph, path)
    back = read(path, **option_for(graph))
    assert back == graph and weights(back) == weights(graph)
    assert suffix == ".net" or list(back.sides) == list(graph.sides)
    assert back.node_attributes.empty


@pytest.mark.filterwarnings("ignore:.*graph is bipartite")
@pytest.mark.parametrize("method", ["to_networkx", "to_xgi"])
@pytest.mark.parametrize("graph", [ARCS, MAILS, VISITS, MIXED, LONELY])
def test_objects_come_back(graph, method):
    back = Hypergraph(getattr(graph, method)(), **option_for(graph))
    assert back == graph and weights(back) == weights(graph)
    assert list(back.sides) == list(graph.sides)


def test_xgi_agrees_on_who_sends(tmp_path):
    xgi = pytest.importorskip("xgi")
    write(MAILS, tmp_path / "ours.json")
    assert xgi.read_hif(tmp_path / "ours.json").edges.dimembers(0) == ({"c"}, {"a", "b"})
    several = xgi.DiHypergraph({"memo": (["a", "b"], ["c"])})
    xgi.write_hif(several, tmp_path / "theirs.json")
    for source in (several, tmp_path / "theirs.json"):
        with pytest.raises(InputError, match="'memo' has 2 senders"):
            read(source, directed=True)


GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><graph edgedefault="{}">
<node id="a"/><node id="b"/><node id="c"/>
<edge source="c" target="a" {}/><edge source="a" target="b" {}/></graph></graphml>"""
GML = """graph [ {} node [ id 1 label "a" ] node [ id 2 label "b" ] node [ id 3 label "c" ]
edge [ source 3 target 1 {} ] edge [ source 1 target 2 {} ] ]"""
LINKS = [{"source": "c", "target": "a"}, {"source": "a", "target": "b", "undirected": True}]
TO_ONE = [{"source": 3, "target": 1}, {"source": 2, "target": 1}]


@pytest.mark.parametrize(
    "content",
    [
        GRAPHML.format("directed", "", 'directed="false"'),
        GRAPHML.format("undirected", 'directed="true"', ""),
        GML.format("directed 1", "", "directed 0"),
        GML.format("", "directed 1", ""),
        json.dumps({"nodes": [{"id": name} for name in "abc"], "edges": LINKS}),
    ],
)
def test_an_undirected_edge_runs_both_ways(content):
    with pytest.warns(InputWarning, match="both ways: 1"):
        graph = text(content, directed=True)
    assert set(graph.edges) == {("c", "a"), ("a", "b"), ("b", "a")}


@pytest.mark.parametrize(
    "source",
    [
        lambda: nx.Graph([(2, 1)]),
        lambda: Hypergraph([(2, 1)]),
        lambda: io.StringIO("dl n=2 format=lowerhalf\ndata:\n0\n1 0\n"),
    ],
)
def test_an_undirected_source_runs_both_ways(source):
    with pytest.warns(InputWarning, match="both ways"):
        assert set(read(source(), directed=True).edges) == {(1, 2), (2, 1)}


@pytest.mark.parametrize(
    "content",
    [
        "dl n=3 format=edgelist1\ndata:\n3 1\n2 1\n",
        "dl n=3 format=nodelist1\ndata:\n3 1\n2 1\n",
        "graph [ directed 1 node [ id 1 ] node [ id 2 ] node [ id 3 ]"
        " edge [ source 3 target 1 ] edge [ source 2 target 1 ] ]",
        "graph [ node [ id 1 ] node [ id 2 ] node [ id 3 ]"
        " edge [ source 3 target 1 directed 1 ] edge [ source 2 target 1 directed 1 ] ]",
        json.dumps({"directed": True, "links": TO_ONE}),
        json.dumps({"graph": {"directed": True, "edges": TO_ONE}}),
        json.dumps({"options": {"type": "directed"}, "edges": TO_ONE}),
        '[{"hypergraph_type": "DirectedHypergraph"}, {"type": "edge", "interaction": [[3], [1]]},'
        ' {"type": "edge", "interaction": [[2], [1]]}]',
    ],
)
def test_direction_is_kept_or_its_option_named(content):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert set(text(content, directed=True).edges) == {(3, 1), (2, 1)}
    with pytest.warns(InputWarning, match="directed=True"):
        assert not text(content).directed


def test_a_line_of_sif_is_a_pair_for_each_target():
    arcs = {("c", "a"), ("c", "b"), ("b", "a")}
    with warnings.catch_warnings(action="error"):
        assert set(text("c pd a b\nb pd a\n", format="sif", directed=True).edges) == arcs
    with pytest.warns(InputWarning, match="'pp' usually have no direction"):
        assert set(text("c pd a b\nb pp a\n", format="sif", directed=True).edges) == arcs


def test_hypergraphx_lists_senders_and_then_receivers():
    def document(interaction):
        edge = {"type": "edge", "interaction": interaction, "metadata": {"weight": 2.5}}
        return json.dumps([{"hypergraph_type": "DirectedHypergraph"}, edge])

    assert weights(text(document([[3], [1, 2]]), directed=True)) == {(3, frozenset([1, 2])): 2.5}
    with pytest.raises(InputError, match="2 senders"):
        text(document([[1, 2], [3]]), directed=True)


def test_matrices_run_from_row_to_column():
    graph = nx.DiGraph([(0, 1), (1, 0), (2, 0)])
    adjacency = nx.to_numpy_array(graph)
    for source in (adjacency, sparse.csr_array(adjacency)):
        assert set(read(source, directed=True).edges) == set(graph.edges)
    oriented = nx.incidence_matrix(graph, oriented=True)
    assert set(read(oriented, "incidence", directed=True).edges) == set(graph.edges)


def test_sets_have_no_sender():
    with pytest.raises(InputError, match="which is the sender"):
        read(Hypergraph([(1, 2, 3)]), directed=True)


COUNTS = np.array([[5, 1, 0, 0], [2, 0, 0, 7]])


@pytest.mark.parametrize("matrix", [COUNTS, COUNTS / 2, sparse.coo_array(COUNTS)])
def test_a_two_mode_matrix_keeps_its_counts_and_empty_columns(matrix):
    graph = Hypergraph(matrix, two_mode=True)
    assert graph.sides == {"rows": (0, 1), "columns": (0, 1, 2, 3)}
    assert (graph.weights / graph.weights[1]).tolist() == [5, 1, 2, 7]


def test_two_mode_dl():
    heading = "dl nr=2 nc=2 format=fullmatrix\nrow labels:\na b\ncol labels:\na x\ndata:\n"
    graph = text(heading + "3 1\n0 2\n", two_mode=True)
    assert graph.edges == (("a", "a"), ("a", "x"), ("b", "x"))
    assert graph.weights.tolist() == [3, 1, 2]


def test_an_unmarked_graph_is_coloured():
    path = nx.path_graph(5)
    assert read(path, two_mode=True).sides == {"first": (0, 2, 4), "second": (1, 3)}
    path.add_edge(0, 2)
    with pytest.raises(InputError, match="odd length"):
        read(path, two_mode=True)


def test_a_marked_graph_keeps_both_sides_or_names_the_option():
    women = nx.davis_southern_women_graph()
    assert list(map(len, read(women, two_mode=True).sides.values())) == [18, 14]
    with pytest.warns(InputWarning, match="two_mode=True"):
        read(women)


def test_a_hypergraph_has_nodes_and_edges_for_sides():
    incidences = [("p", "a", 2), ("q", "a", 5), ("p", "b", 1), ("p", "c", 1)]
    records = [dict(zip(("edge", "node", "weight"), row, strict=True)) for row in incidences]
    graph = text(json.dumps({"incidences": records}), two_mode=True)
    assert graph.sides == {"nodes": ("a", "b", "c"), "edges": ("p", "q")}
    assert weights(graph)["a", frozenset("q")] == 5
    sets = text("s\tna\tA\tB\tC\nt\tna\tA\n", format="gmt", two_mode=True)
    assert sets.sides["edges"] == ("s", "t") and sets.n_edges == 4


PAIRS_BY_NAME = {"p": ["a", "b"], "q": ["b", "c"]}


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ({"incidences": [{"edge": e, "node": v} for e in "pq" for v in PAIRS_BY_NAME[e]]}, {}),
        ({"edge-dict": PAIRS_BY_NAME}, {}),
        ([{"type": "edge", "interaction": pair} for pair in PAIRS_BY_NAME.values()], {}),
        ("p\tna\ta\tb\nq\tna\tb\tc\n", {"format": "gmt"}),
    ],
    ids=["hif", "xgi", "hypergraphx", "gmt"],
)
def test_so_has_one_whose_edges_are_all_pairs(content, options):
    graph = text(content if options else json.dumps(content), two_mode=True, **options)
    assert graph.sides["nodes"] == ("a", "b", "c") and len(graph.sides["edges"]) == 2
    assert graph.degrees.tolist() == [1, 2, 1, 2, 2]


def test_a_table_of_nodes_gives_sides_and_attributes():
    pairs, nodes = "source,target\na,x\nb,x\n", "node,side,size\nx,bee,1\na,plant,2\nq,bee,3\n"
    graph = text(pairs, two_mode=True, nodes=io.StringIO(nodes))
    assert graph.sides == {"source": ("a", "b"), "target": ("x", "q")}
    assert graph.node_attributes["size"].dropna().to_dict() == {"a": 2, "x": 1, "q": 3}
