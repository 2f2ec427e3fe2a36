"""What other programs write, though the formats' own rules may forbid it."""

import networkx as nx
import pytest

import cigam_bayes as cb
from tests.io.samples import assert_is, by_edge, read, said, weights_of

PAJEK = '*Vertices 3\n1 "a"\n2 "b" 0.1 0.2 ic "Red\n3 "c"\n*Edges\n1 2\n2 3\n'
MARKET = "%%MatrixMarket matrix coordinate {} general\n"


def graphml(key, value, node="", edge=""):
    return (
        f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns"><key id="k" for="node" {key}/>'
        '<key id="w" for="edge" attr.name="weight" attr.type="double"/><graph>'
        f'<node id="a"><data key="k">{value}</data>{node}</node><node id="b"/>'
        f'<edge source="a" target="b" {edge}><data key="w">2</data></edge></graph></graphml>'
    )


def gexf(kind, value, node=""):
    return (
        '<gexf xmlns:viz="http://www.gexf.net/1.2draft/viz"><graph><attributes class="node">'
        f'<attribute id="0" title="x" type="{kind}"/></attributes><nodes><node id="a"><attvalues>'
        f'<attvalue {value}/></attvalues>{node}</node><node id="b"/></nodes>'
        '<edges><edge source="a" target="b" weight="2"/></edges></graph></gexf>'
    )


def gml(attribute):
    rest = 'node [ id 1 label "b" ] edge [ source 0 target 1 weight 2e0 ]'
    return f'graph [\nnode [ id 0 label "a"\n{attribute}\n]\n{rest} ]'


ODD = [
    graphml('attr.name="x" attr.type="double"', "NA"),
    graphml('attr.name="x" attr.type="int"', "1.5"),
    graphml('attr.name="x" attr.type="boolean"', "yes"),
    graphml('attr.name="x" attr.type="date"', "2020"),
    graphml('attr.type="string"', "R & D"),
    graphml('attr.name="x"', "", node='<data key="undeclared">1</data>'),
    graphml('attr.name="x"', "", edge='directed="true"'),
    gexf("integer", 'for="0" value="NaN"'),
    gexf("bigdecimal", 'for="0" value="1"'),
    gexf("string", 'for="9" value="1"'),
    gexf("string", 'for="0" value="1"', '<viz:color hex="#ff0000"/>'),
    *map(gml, ["x NaN", "x -Inf", "x NA", "_x.y 1", 'x "two\nlines"', 'x "a "b" c"', "x 1 x 2"]),
]


@pytest.mark.parametrize("content", ODD, ids=range(len(ODD)))
def test_an_unused_attribute_blocks_nothing(content):
    graph = read(content)
    assert_is(graph, ["ab"])
    assert weights_of(graph) == by_edge(ab=2)


@pytest.mark.parametrize("generate", [nx.generate_graphml, nx.generate_gml])
def test_the_type_of_igraph_marks_two_modes(generate):
    source = nx.Graph(["aX", "bX", "cX", "aY", "bY"])
    nx.set_node_attributes(source, {node: node.isupper() for node in source}, "type")
    content = "\n".join(generate(source))
    assert_is(read(content), ["abc", "ab"])
    assert_is(read(content, transpose=True), ["XY"])
    assert_is(read(content, format="edgelist"), source.edges)
    source.add_edge("a", "b")
    assert_is(read("\n".join(generate(source))), source.edges)


@pytest.mark.parametrize("names", [(15110.0, 1e5), ("15110.0", "100000.0")])
def test_the_numeric_names_of_igraph(names):
    source = nx.Graph([("n0", "n1")])
    nx.set_node_attributes(source, dict(zip(source, names, strict=True)), "name")
    assert read("\n".join(nx.generate_graphml(source))).nodes == (15110, 100000)


@pytest.mark.parametrize(
    "content",
    [
        '*Description "Who visits whom"\nand when\n' + PAJEK,
        PAJEK + "*Partition p\n*Vertices\n1\n*Hierarchy\n*Notes\nsome words\n",
        PAJEK.replace("*Edges", "*Edge"),
    ],
)
def test_an_unused_section_of_pajek_blocks_nothing(content):
    assert_is(read(content), ["ab", "bc"])


def test_no_edges_of_pajek_are_passed_over_in_silence():
    with pytest.raises(cb.InputError, match=r"\*Egdes is not a Pajek heading"):
        read(PAJEK + "*Egdes\n1 3\n")
    assert "*Ties was not used" in said(read(PAJEK + "*Ties\n1 3\n"))


@pytest.mark.parametrize(
    ("field", "body", "weights"),
    [
        ("pattern", "% 4 4 2\n2 1\n3 1\n", [1, 1]),
        ("integer", "% 4 4 2\n2 1 1\n3 1 5\n", [1, 5]),
        ("integer", "4 4 2\n2 1 0.5\n\n% more\n3 1 2\n", [0.5, 2]),
        ("pattern", "4 4 2\n2 1 7\n3 1 8\n", [7, 8]),
        ("real", "\n4 4 2\n2 1\n3 1", [1, 1]),
    ],
)
def test_matrix_market(field, body, weights):
    graph = read(MARKET.format(field) + body)
    assert_is(graph, [(1, 2), (1, 3)], [4])
    assert graph.weights.tolist() == weights


@pytest.mark.parametrize("body", ["2 1\n3 1\n", "4 4 3\n2 1\n3 1\n"])
def test_matrix_market_without_a_true_size(body):
    with pytest.raises(cb.InputError, match="line 2: The size line"):
        read(MARKET.format("pattern") + body)


@pytest.mark.parametrize("before", ["edge", "weight", "node [ id 1"])
def test_a_stray_word_in_gml_swallows_nothing(before):
    graph = read(gml("").replace(before, f"stray {before}"))
    assert weights_of(graph) == by_edge(ab=2)
