"""The shared files that were once misread, each against its right answer."""

import json

import pytest

import cigam_bayes as cb
from benchmarks.common import SHARED
from tests.io.samples import read

FOLDER = SHARED / "inputs"
ANSWERS = FOLDER / "expected.json"
EXPECTED = json.loads(ANSWERS.read_text()) if ANSWERS.exists() else {}


@pytest.mark.skipif(not EXPECTED, reason="the shared inputs are not here")
@pytest.mark.parametrize("name", EXPECTED)
def test_a_shared_input(name):
    expected = EXPECTED[name]
    try:
        graph = read(FOLDER / name, **expected.get("options", {}))
    except cb.InputError as error:
        word = expected.get("refusal_names") or expected.get("or_refusal_names")
        if word is None:
            raise
        assert word in str(error).replace(str(FOLDER / name), "")
        return
    assert "refusal_names" not in expected, graph.notes
    assert graph.n_nodes == expected["nodes"]
    assert graph.n_edges == len(expected["edges"])
    assert set(map(frozenset, graph.edges)) == set(map(frozenset, expected["edges"]))
