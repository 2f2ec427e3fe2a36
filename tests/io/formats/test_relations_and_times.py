"""Pajek's relations and times, GEXF's times and direction, GDF, and OpenAlex's JSON."""

import json

import networkx as nx
import pytest

import cigam_bayes as cb
from tests.io.samples import advice, as_file, assert_is, by_edge, quietly, read, said, weights_of

VERTICES = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n'
RELATIONS = {
    "headings": '*Edges :1 "likes"\n1 2\n*Edges :2 "is wary of"\n1 2\n2 3\n',
    "prefixes": '*Edges :1 "likes"\n*Edges :2 "is wary of"\n*Edges\n1: 1 2\n2: 1 2\n2: 2 3\n',
    "matrices": '*Matrix :1 "likes"\n0 1 0\n1 0 0\n0 0 0\n'
    '*Matrix :2 "is wary of"\n0 1 0\n1 0 1\n0 1 0\n',
}


def arcs(graph):
    return dict(zip(map("".join, graph.edges), graph.weights.tolist(), strict=True))


def gexf(edges, graph="", nodes=""):
    nodes = "".join(f'<node id="{name}" {nodes}/>' for name in "abc")
    return (
        f'<gexf xmlns="http://gexf.net/1.3" version="1.3"><graph {graph}>'
        f"<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"
    )


@pytest.mark.parametrize("name", RELATIONS)
def test_sheet_chooses_a_relation(name):
    text = VERTICES + RELATIONS[name]
    merged = read(text)
    assert weights_of(merged) == weights_of(read(text, sheet=0)) == by_edge(ab=2, bc=1)
    assert_is(read(text, **advice(said(merged))[0]), ["ab"], "c")
    for sheet in ("Is wary of", 2):
        assert weights_of(read(text, sheet=sheet)) == by_edge(ab=1, bc=1)
    with pytest.raises(cb.InputError, match=r"no relation 'hates'. Choose among 'likes'"):
        read(text, sheet="hates")


def test_a_relation_of_one_among_several_networks():
    text = "".join(f"*Network {name}\n{VERTICES}{RELATIONS['headings']}" for name in "xy")
    assert_is(read(text, **advice(said(read(text, sheet="y")))[0]), ["ab"], "c")


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 2\n1 [1-3]\n2 [2-*]\n*Edges\n1 2 5\n",
        "*Vertices 2\n*Edges\n1 2 5 [1-3, 7] c Blue\n",
    ],
)
def test_pajek_s_times_are_no_labels(text):
    graph = read(text)
    assert weights_of(graph) == {frozenset([1, 2]): 5} and "ignores time" in said(graph)


def test_brackets_in_a_quoted_label_stay():
    graph = read('*Vertices 2\n1 "a [1]"\n2 "[2]"\n*Edges\n1 2\n')
    assert graph.nodes == ("a [1]", "[2]") and "time" not in said(graph)


def test_pajek_keeps_direction_and_modes():
    mixed = VERTICES + "*Arcs\n2 1 3\n*Edges\n2 3 5\n1 3 0\n"
    assert arcs(read(mixed, directed=True)) == {"ba": 3, "bc": 5, "cb": 5}
    one_way = VERTICES + "*Matrix\n0 1 1\n0 0 0\n0 0 0\n"
    assert "directed=True" in said(read(one_way))
    both = VERTICES + "*Matrix\n0 1 0\n1 0 0\n0 0 0\n"
    assert arcs(read(both, directed=True)) == {"ab": 1, "ba": 1} and "direct" not in said(
        read(both)
    )
    modes = read('*Vertices 3 1\n1 "a"\n2 "a"\n3 "b"\n*Matrix\n2 7\n', two_mode=True)
    assert arcs(modes) == {"aa": 2, "ab": 7}


def test_gexf_s_times_are_reported_and_its_direction_kept():
    pair = '<edge source="b" target="a"/>'
    assert "ignores time" in said(read(gexf(pair, 'mode="dynamic"', 'timestamp="2004"')))
    assert "time" not in said(read(gexf(pair)))
    mixed = gexf(pair + '<edge source="b" target="c" type="mutual"/>', 'defaultedgetype="directed"')
    assert arcs(read(mixed, directed=True)) == {"ba": 1, "bc": 1, "cb": 1}
    assert arcs(read(gexf(pair), directed=True)) == {"ab": 1, "ba": 1}


@pytest.mark.parametrize("quote", "\"'")
def test_a_mutual_edge_keeps_its_weight_in_either_quotes(quote):
    edges = '<edge source="a" target="b" type="mutual" weight="3"/><edge source="c" target="b"/>'
    text = gexf(edges, 'defaultedgetype="directed"').replace('"', quote)
    assert weights_of(read(text)) == by_edge(ab=3, bc=1) and "direction" in said(read(text))
    assert arcs(read(text, directed=True)) == {"ab": 3, "ba": 3, "cb": 1}


def over_time(text, time="start", **options):
    networks = quietly(cb.read_periods, as_file(text), time=time, **options)
    return {period: arcs(graph) for period, graph in networks.items()}


def edge(pair, times="", inside=""):
    return f'<edge source="{pair[0]}" target="{pair[1]}" {times}>{inside}</edge>'


@pytest.mark.parametrize("graph", ['mode="dynamic"', 'mode="dynamic" timeformat="double"'])
@pytest.mark.parametrize(
    ("times", "inside"),
    [
        ('start="2020" end="2022"', ""),
        ('start="2020.0"', ""),
        ('startopen="2019" end="2022"', ""),
        ('intervals="&lt;[2020, 2020]; [2021, Infinity]&gt;"', ""),
        ('timestamps="&lt;[2020, 2021.0, 2022]&gt;"', ""),
        ('start="2019"', '<spells><spell start="2020" end="2021"/><spell start="2021"/></spells>'),
        ("", '<slices><slice start="2020" end="2022"/></slices>'),
    ],
)
def test_a_gexf_edge_is_in_every_period_of_its_life(times, inside, graph):
    others = edge("bc", 'start="2019" endopen="2021"') + edge("ac", 'timestamp="2022"')
    text = gexf(edge("ab", f'weight="2" {times}', inside) + others, graph)
    expected = {
        2019: {"bc": 1},
        2020: {"ab": 2, "bc": 1},
        2021: {"ab": 2},
        2022: {"ab": 2, "ac": 1},
    }
    assert over_time(text) == over_time(text, "timestamp") == expected


def test_years_between_are_periods_and_other_numbers_are_not():
    assert list(over_time(gexf(edge("ab", 'start="2020" end="2022"')))) == [2020, 2021, 2022]
    assert list(over_time(gexf(edge("ab", 'start="0" end="3600"')))) == [0, 3600]


def test_gexf_s_dates_are_gathered_with_the_periods_between_them():
    text = gexf(edge("ab", 'start="2020-11-05" end="2022-01-01"') + edge("cb"), 'timeformat="date"')
    both = {"ab": 1, "bc": 1}
    assert over_time(text, every="year") == {2020: both, 2021: both, 2022: both}
    assert len(over_time(text, every="quarter")) == 6 and len(over_time(text, every="month")) == 15
    assert over_time(text, directed=True)["2020-11-05"] == dict.fromkeys(
        ["ab", "ba", "bc", "cb"], 1
    )


def test_a_gexf_edge_has_each_period_s_weight_and_does_not_outlive_its_nodes():
    weights = "".join(
        f'<attvalue for="weight" value="{value}" timestamp="{time}"/>'
        for time, value in [("1.05", 5), ("1.1", 7), ("1.25", 9)]
    )
    text = gexf(edge("ab", inside=f"<attvalues>{weights}</attvalues>") + edge("bc"))
    text = text.replace('id="c"', 'id="c" start="1.1" end="1.2"')
    assert list(over_time(text).items()) == [
        (1.05, {"ab": 5}),
        (1.1, {"ab": 7, "bc": 1}),
        (1.2, {"bc": 1}),
        (1.25, {"ab": 9}),
    ]


def test_a_declared_attribute_named_time_is_only_that():
    network = nx.Graph([("a", "b", {"time": 1, "start": 5}), ("b", "c", {"time": 2, "start": 5})])
    assert over_time("\n".join(nx.generate_gexf(network)), "time") == {1: {"ab": 1}, 2: {"bc": 1}}


def test_elsewhere_an_end_that_is_not_used_is_mentioned():
    with pytest.warns(cb.InputWarning, match="however late its 'end'"):
        cb.read_periods(nx.Graph([("a", "b", {"start": 2020, "end": 2022})]), "start")


@pytest.mark.parametrize("space", ["", ' xmlns="http://graphml.graphdrawing.org/xmlns"'])
@pytest.mark.parametrize(("yes", "no"), [("true", "false"), ("1", "0")])
@pytest.mark.parametrize("default", ["directed", "undirected"])
def test_graphml_s_edges_have_their_own_direction(default, yes, no, space):
    edges = edge("ba", f'directed="{yes}"') + edge("bc", f"directed='{no}'") + edge("ca")
    nodes = "".join(f'<node id="{name}"/>' for name in "abc")
    text = f'<graphml{space}><graph edgedefault="{default}">{nodes}{edges}</graph></graphml>'
    back = set() if default == "directed" else {"ac"}
    assert set(arcs(read(text, directed=True))) == {"ba", "bc", "cb", "ca"} | back
    assert weights_of(read(text)) == by_edge(ab=1, bc=1, ac=1) and "direction" in said(read(text))


def test_pajek_s_edges_between_two_modes_run_both_ways():
    graph = read('*Vertices 3 1\n1 "a"\n2 "x"\n3 "y"\n*Edges\n1 2 4\n*Arcs\n1 3\n', directed=True)
    assert arcs(graph) == {"ax": 4, "xa": 4, "ay": 1} and "both ways" in said(graph)


GDF = """nodedef>name VARCHAR,label VARCHAR,color VARCHAR,age INT default 30
s1,'O'Neil, Ann','1,2,3',41
s2,"Bo ""B"" Wu",'4,5,6',
s3,D'Arcy,'',7
s4,Alone
edgedef> node1 VARCHAR, node2 VARCHAR, Weight DOUBLE, directed BOOLEAN
s2,s1, 1.5,true
s2,s3,2,false
"""


def test_gdf():
    ann, bo, darcy = "O'Neil, Ann", 'Bo "B" Wu', "D'Arcy"
    graph = read(GDF)
    assert graph.nodes == (ann, bo, darcy, "Alone")
    assert graph.node_attributes["age"].tolist() == [41, 30, 7, 30]
    assert weights_of(graph) == {frozenset([ann, bo]): 1.5, frozenset([bo, darcy]): 2}
    assert set(read(GDF, directed=True).edges) == {(bo, ann), (bo, darcy), (darcy, bo)}


@pytest.mark.parametrize("row", ["s1", "s1,s2,1,true,extra"])
def test_a_damaged_gdf_row_is_named(row):
    with pytest.raises(cb.InputError, match="line 9"):
        read(GDF + row)


def test_openalex_works_as_json():
    works = [
        {
            "id": f"W{year}",
            "display_name": "A title",
            "publication_year": year,
            "authorships": [{"author": {"display_name": name}} for name in names],
        }
        for year, names in [(2020, ["Ann Lee", "Bo Wu"]), (2021, ["Bo Wu", "Cy Ng", "Di Po"])]
    ]
    assert read(json.dumps({"meta": {}, "results": works})).n_nodes == 4
    assert_is(read(json.dumps(works), where={"publication_year": 2020}), [("Ann Lee", "Bo Wu")])
