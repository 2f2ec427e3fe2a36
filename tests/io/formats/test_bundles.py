"""Archives and folders with more than one file."""

import gzip
import io
import tarfile

import pytest

import cigam_bayes as cb
from tests.io.samples import PAIRS, assert_is, read, rows, said, zipped

EDGES = rows("{},{}", [("Source", "Target"), *PAIRS])
NODES = "Id,age\nAnn,30\nGus,40\n"
MARKET = "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n"
PATH = [(1, 2), (2, 3)]
CASES = {
    "a readme": ({"net/a.csv": EDGES, "net/README.txt": "x", "__MACOSX/._a.csv": "x"}, PAIRS),
    "a description": (
        {"a.net": "*Vertices 3\n*Edges\n1 2\n2 3", "a.txt": "About", "a.clu": "1"},
        PATH,
    ),
    "KONECT": ({"a/out.a": "% sym\n1 2\n2 3\n", "a/meta.a": "x", "a/ent.a.name": "x"}, PATH),
    "SuiteSparse": ({"a/a.mtx": MARKET, "a/a_coord.mtx": "x", "a/a_nodename.txt": "x"}, PATH),
    "features": ({"a_edges.csv": EDGES, "a_features.json": "{}", "a_target.csv": "x"}, PAIRS),
    "labels": ({"a.edges": "1,2\n2,3\n", "a.node_labels": "1\n1\n2\n", "readme.html": "x"}, PATH),
    "nverts": ({"a/a-nverts.txt": "2\n2\n", "a/a-simplices.txt": "1\n2\n2\n3\n"}, PATH),
    "by extension": ({"a.hgr": "2 3\n1 2\n2 3\n", "cite.bib": "@misc{a,}"}, PATH),
}


def tarred(files):
    stream = io.BytesIO()
    with tarfile.open(fileobj=stream, mode="w") as archive:
        for name, content in files.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content.encode()))
    return gzip.compress(stream.getvalue())


@pytest.fixture(params=["zip", "tar", "folder"])
def pack(request, tmp_path):
    def folder(files):
        for name, content in files.items():
            (tmp_path / name.rpartition("/")[2]).write_text(content)
        return tmp_path

    return {"zip": zipped, "tar": tarred, "folder": folder}[request.param]


@pytest.mark.parametrize(("files", "edges"), CASES.values(), ids=CASES)
def test_one_network_among_side_files(pack, files, edges):
    assert_is(read(pack(files)), edges)


def test_tables_of_nodes_and_edges(pack):
    graph = read(pack({"got-nodes.csv": NODES, "got-edges.csv": EDGES, "LICENSE": "x"}))
    assert_is(graph, PAIRS, ["Gus"])
    assert graph.node_attributes["age"].dropna().to_dict() == {"Ann": 30, "Gus": 40}


def test_edges_may_use_the_numbers_of_named_nodes(pack):
    nodes = "# index, name, age\n0,Ann,30\n1,Bo,40\n2,Cy,30\n3,Di,50\n"
    graph = read(pack({"edges.csv": "# source, target\n0,1\n1,2\n", "nodes.csv": nodes}))
    assert_is(graph, [(0, 1), (1, 2)], [3])
    assert graph.node_attributes.loc[1].to_dict() == {"age": 40, "label": "Bo"}


def test_a_table_of_other_nodes_blocks_nothing(pack):
    graph = read(pack({"nodes.csv": "Id,age\nx,1\ny,2\n", "edges.csv": EDGES}))
    assert_is(graph, PAIRS)
    assert "'nodes.csv' was not used" in said(graph)


def test_several_networks_are_chosen_by_name(pack):
    files = {"1_edges.csv": "from,to\na,b\n", "1_nodes.csv": "Id\na\nb\nc\n"}
    source = pack(files | {"2_edges.csv": EDGES, "2_nodes.csv": NODES})
    with pytest.raises(cb.InputError, match=r"'1_edges.csv', '2_edges.csv'.*sheet="):
        read(source)
    assert_is(read(source, sheet="2_edges.csv"), PAIRS, ["Gus"])


def test_a_fault_names_the_file_inside(pack):
    with pytest.raises(cb.InputError, match=r"a\.net, line 3"):
        read(pack({"a.net": "*Vertices 2\n*Edges\n1 9\n", "README": "x"}))


def test_archives_are_not_followed_without_end():
    with pytest.raises(cb.InputError, match="archive within an archive"):
        read(zipped({"a.zip": zipped({"a.zip": zipped({"a.csv": EDGES})})}))
