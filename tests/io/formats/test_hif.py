import json

import jsonschema
import pytest

import cigam_bayes as cb
from cigam_bayes.io.rank_files import resolve_ranks
from tests.io.samples import GROUPS, assert_is, read, said
from tests.support import data_path

REASONS = {
    "bad_edge_field": r"edges\[0\] has the unknown field 'test'",
    "bad_edge_without_id": r"edges\[0\] lacks the required field 'edge'",
    "bad_incidence_field": r"incidences\[0\] has the unknown field 'test'",
    "bad_network_type": "'network-type' set to 'badnt'",
    "bad_node_field": r"nodes\[0\] has the unknown field 'test'",
    "bad_node_float": "'node' set to 1.23",
    "bad_node_without_id": r"nodes\[0\] lacks the required field 'node'",
    "bad_top_level_field": "top level has the unknown field 'test'",
    "empty": "lacks the required field 'incidences'",
    "extra_fields_with_direction": "unknown field 'extra_field'",
    "invalid_direction_value": "'direction' set to 'invalid_value'",
    "metadata_as_list": "'metadata' set to .* must be an object",
    "missing_required_field_incidence": "lacks the required field 'node'",
    "missing_required_fields_with_direction": "lacks the required field 'edge'",
    "single_incidence_with_direction_not_in_enum": "'direction' set to 'side'",
    "single_incidence_with_weight_as_string": "'weight' set to 'hello'",
}


def document(groups=GROUPS, **rest):
    incidences = [{"edge": i, "node": node} for i, edge in enumerate(groups) for node in edge]
    return json.dumps({"incidences": incidences} | rest)


def test_every_valid_file_loads_and_is_refused_only_when_fitted():
    files = sorted(data_path("hif/valid").iterdir())
    assert len(files) == 15
    for file in files:
        graph = read(file)
        declared = {record["node"] for record in json.loads(file.read_text()).get("nodes", ())}
        assert set(graph.nodes) == declared, file.name
        with pytest.raises(cb.InputError, match="edge"):
            cb.CIGAM().sample(graph)


def test_every_invalid_file_is_refused_with_its_reason():
    files = sorted(data_path("hif/invalid").iterdir())
    assert {file.stem for file in files} == set(REASONS)
    for file in files:
        with pytest.raises(cb.InputError, match=REASONS[file.stem]):
            read(file)


@pytest.mark.parametrize("name", ["e-coli.json", "lesmis.hif.json"])
def test_real_files(name):
    path = data_path(f"hif/{name}")
    content, edges = json.loads(path.read_text("utf-8")), {}
    for record in content["incidences"]:
        edges.setdefault(record["edge"], set()).add(record["node"])
    declared = [record["node"] for record in content.get("nodes", ())]
    assert_is(read(path), [edge for edge in edges.values() if len(edge) > 1], declared)


@pytest.fixture
def written(tmp_path):
    nodes = [{"node": "Ann", "attrs": {"age": 30.5}}, {"node": 7, "attrs": {"age": float("inf")}}]
    cb.write(read(document(nodes=nodes)), tmp_path / "g.json")
    return tmp_path / "g.json"


def test_what_is_written_is_strict_json_and_fits_the_schema(written):
    schema = json.loads(data_path("hif/hif_schema.json").read_text())
    jsonschema.validate(json.loads(written.read_text(), parse_constant=pytest.fail), schema)


def test_what_is_written_loads_in_xgi(written):
    theirs = pytest.importorskip("xgi").read_hif(str(written))
    assert set(map(frozenset, theirs.edges.members())) == set(map(frozenset, GROUPS))
    assert 7 in theirs.nodes and theirs.nodes["Ann"]["age"] == 30.5


def test_node_attributes_serve_as_ranks():
    nodes = [{"node": "a", "attrs": {"r": 0.25}}, {"node": "b", "attrs": {"r": 1}}]
    graph = read(document(["ab"], nodes=nodes))
    assert resolve_ranks(graph, "r").to_dict() == {"a": 0.25, "b": 1}


def test_weights_of_edges():
    edges = [{"edge": i, "weight": i} for i in range(len(GROUPS))]
    assert_is(read(document(edges=edges)), GROUPS[1:])
    assert_is(read(document(edges=edges), min_weight=3), GROUPS[3:])


def test_direction_is_said_to_be_ignored():
    assert "ignores direction" in said(read(document(**{"network-type": "directed"})))


def test_broken_json_is_refused_with_its_line():
    with pytest.raises(cb.InputError, match=r"line 2.*not valid JSON"):
        read('{"incidences": [\n{"edge": 1,}]}')
