"""Whatever a file holds, reading gives a result or an InputError."""

import contextlib
import gzip

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import cigam_bayes as cb
from cigam_bayes.io.layouts.table_edges import READERS
from cigam_bayes.io.tables.splitting import integer_cells, text_cells
from cigam_bayes.io.tables.table import Collector, Table
from tests.io.formats.test_exports import CASES
from tests.io.formats.test_hif import document
from tests.io.samples import as_file, quietly

WORDS = [
    *["", "0", "1", "2", "-1", "0.5", "1,5", "1e999", "007", "NA", "x", "a", "b", "é", "²", "٣"],
    *["source", "target", "weight", "node", "rank", "paper", "authors", "id", "V1", "V2", "time"],
    *["a; b", '"a,b"', '"', "'", "#", "#a", "# a", "%", "[1, 2]", "{}", "{'weight': 2}", "->", ":"],
]
SAMPLES = [
    *(content for content, _ in CASES.values() if len(content) < 300),
    document(
        ["ab", "bc"], nodes=[{"node": 1, "attrs": {"a": 1}}], edges=[{"edge": 0, "weight": 2}]
    ),
    '*Vertices 3 2\n1 "a"\n2 b\n*Arcs\n1 3 2\n*Edgeslist\n2 3\n*Matrix\n1\n0\n',
    "*Network n\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n2\n",
]


@st.composite
def tables(draw):
    rows = draw(st.lists(st.lists(st.sampled_from(WORDS), max_size=5), max_size=7))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows)).encode()


@st.composite
def damaged(draw):
    data = draw(st.sampled_from(SAMPLES[:-3]) | st.sampled_from(SAMPLES[-3:])).encode()
    patches = st.sampled_from([*WORDS, *",;\t \n"]).map(str.encode) | st.binary(max_size=2)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        data = data[:start] + draw(patches) + data[start + draw(st.sampled_from([0, 1, 3, 999])) :]
    return data


contents = st.one_of(tables(), damaged(), st.binary(max_size=40), tables().map(gzip.compress))
options = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "format": st.sampled_from([*READERS, "pajek", "hif"]),
        "header": st.booleans(),
        "columns": st.lists(st.integers(0, 3), min_size=1, max_size=3, unique=True),
        "min_weight": st.just(1),
        "transpose": st.booleans(),
    },
)


def check_network(content, options):
    with contextlib.suppress(cb.InputError):
        graph = quietly(cb.read, as_file(content), **options)
        assert graph == cb.Hypergraph(graph.edges, graph.nodes)


def check_node_tables(content):
    with contextlib.suppress(cb.InputError):
        assert quietly(cb.read_ranks, as_file(content)).between(0, 1).all()
    with contextlib.suppress(cb.InputError):
        assert quietly(cb.read_features, as_file(content)).index.is_unique


@settings(max_examples=250)
@given(contents, options)
def test_a_network(content, options):
    check_network(content, options)


@given(contents)
def test_ranks_and_features(content):
    check_node_tables(content)


@pytest.mark.slow
@settings(max_examples=2000)
@given(contents, options)
def test_many_more(content, options):
    check_network(content, options)
    check_node_tables(content)


lines = st.lists(st.sampled_from(["1", "2", "3", "0", "-1", "", "1 a", "9" * 20]), max_size=6)
parts = lines.map(lambda words: "\n".join(words).encode()) | st.binary(max_size=6)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(parts, parts, parts)
def test_nverts(tmp_path, sizes, members, names):
    for part, content in {"nverts": sizes, "simplices": members, "node-labels": names}.items():
        (tmp_path / f"x-{part}.txt").write_bytes(content)
    with contextlib.suppress(cb.InputError):
        graph = quietly(cb.read, tmp_path)
        assert graph == cb.Hypergraph(graph.edges, graph.nodes)


@settings(max_examples=200)
@given(
    st.lists(st.sampled_from(["1", "20", "0", "9" * 18, "_", "_", "\n"]), max_size=9),
    st.sampled_from(", \t"),
)
def test_the_fast_path_for_integers_is_the_plain_one(tokens, mark):
    def rows_by(splitter):
        collector = Collector()
        if found := splitter("".join(tokens).replace("_", mark), mark, collector):
            collector.add(*found, range(len(found[1])))
            table: Table = collector.table()
            return [(table.lines[row], table.row(row)) for row in range(table.n_rows)]

    assert rows_by(integer_cells) in (None, rows_by(text_cells))
