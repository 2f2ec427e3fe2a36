"""However a file of a known format is damaged, reading gives a network or an InputError."""

import json
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cigam_bayes as cb
from cigam_bayes.io.formats.catalogue import FORMATS
from tests.io.formats import (
    test_bibliographies,
    test_binary_formats,
    test_bundles,
    test_habits,
    test_json_formats,
    test_plain_formats,
    test_ucinet,
)
from tests.io.samples import PAIRS, named, read, saved, zipped

DOCUMENTS = [
    *test_json_formats.NODE_LINK.values(),
    test_json_formats.XGI,
    test_json_formats.HYPERGRAPHX,
    test_json_formats.DIRECTED,
]
FAMILIES = {
    "bibliographies": [(f"a.{k}", text) for k, (text, _) in test_bibliographies.CASES.items()],
    "UCINET": [
        ("a.dl", text)
        for text in (
            *test_ucinet.ONE_MODE.values(),
            *test_ucinet.TWO_MODE.values(),
            *("dl n=3 nm=2 " + data for data in test_ucinet.SEVERAL),
        )
    ],
    "plain": [(name, case[0]) for name, case in test_plain_formats.CASES.items()],
    "JSON": [("a.json", json.dumps(document, indent=0)) for document in DOCUMENTS],
    "graphs": [
        ("a", text)
        for text in (
            *test_habits.ODD,
            test_habits.PAJEK,
            test_habits.MARKET.format("real") + "% 4 4 2\n2 1 1\n3 1 5\n",
        )
    ],
    "arrays": [("a", content) for content, _ in test_binary_formats.ARRAYS.values()],
    "archives": [
        ("a", pack(files))
        for files, _ in test_bundles.CASES.values()
        for pack in (zipped, test_bundles.tarred)
    ],
}
WORDS = [
    *[
        "",
        "0",
        "1",
        "2",
        "7",
        "-1",
        "0.5",
        "1e999",
        "9" * 25,
        "nan",
        "null",
        "true",
        "[]",
        "{}",
        "x",
    ],
    *[
        "²",
        "٣",
        "\xa0",
        "\n",
        "\t",
        '"',
        "'",
        "\\",
        "{",
        "}",
        "[",
        "]",
        "%",
        "!",
        ";",
        '"a"',
        '"\\ud800"',
    ],
]
options = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "format": st.sampled_from(FORMATS),
        "sheet": st.just(0),
        "min_weight": st.just(2),
        "weight": st.just(False),
        "transpose": st.booleans(),
    },
)


@st.composite
def damaged(draw, samples):
    """A sample with a few of its words or bytes replaced, and perhaps cut short."""
    name, content = draw(st.sampled_from(samples))
    parts = re.split(
        rb'("\w*"|\w+|(?s:.))', content.encode() if isinstance(content, str) else content
    )
    patches = st.sampled_from(WORDS).map(str.encode) | st.sampled_from(parts)
    if isinstance(content, bytes):
        patches = st.binary(min_size=1, max_size=1)
    for _ in range(draw(st.integers(1, 3))):
        parts[draw(st.sampled_from(range(1, len(parts), 2)))] = draw(patches)
    return name, b"".join(parts[: draw(st.none() | st.none() | st.integers(0, len(parts)))])


def check(file, options):
    try:
        graph = read(named(*file), **options)
    except cb.InputError:
        return
    assert graph == cb.Hypergraph(graph.edges, graph.nodes) and len(graph.weights) == graph.n_edges
    assert len(graph.node_attributes) == graph.n_nodes


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=60)
@given(data=st.data())
def test_some(family, data):
    check(data.draw(damaged(FAMILIES[family])), data.draw(options))


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=1500)
@given(data=st.data())
def test_many(family, data):
    check(data.draw(damaged(FAMILIES[family])), data.draw(options))


@settings(max_examples=60)
@given(data=st.data())
def test_parquet(data):
    pytest.importorskip("pyarrow")
    content = saved(pd.DataFrame(PAIRS, columns=["source", "target"]).to_parquet)
    check(data.draw(damaged([("a", content)])), {})


@given(st.binary(max_size=30), st.sampled_from(FORMATS))
def test_any_bytes_as_any_format(content, format):
    check(("a", content), {"format": format})
