"""Runaway inputs are refused within a memory cap, and large honest ones are read."""

import bz2
import gzip
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import cigam_bayes as cb
from cigam_bayes.network import limits
from tests.io.samples import read, saved, zipped

# The cap is on what is allocated beyond the imports, and far below what any input here asks for.
CAPPED = """
import pathlib, resource, sys
import networkx, scipy.io, scipy.sparse
import cigam_bayes as cb
cb.read([(1, 2)])
used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 500_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        print(cb.read(path).project())
    except cb.InputError as error:
        print(error)
"""
HEADER = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
MEGABYTE = b"1 2\n" * 250_000


@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
def test_runaway_files_are_refused_under_a_memory_cap(tmp_path):
    with zipfile.ZipFile(tmp_path / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.txt", b"\n" * 60_000_000)
    files = {
        "bomb.gz": (gzip.compress(MEGABYTE) * 1000, "expands past the limit"),
        "twice.gz": (gzip.compress(gzip.compress(MEGABYTE) * 1000), "expands past the limit"),
        "bomb.bz2": (bz2.compress(b"\n" * 10**6) * 1000, "expands past the limit"),
        "bomb.zip": ((tmp_path / "bomb.zip").read_bytes(), "expands past the limit"),
        "deep.json": (b'{"metadata": ' + b"[" * 10**6, "levels of nesting"),
        "deep.gml": (b"graph [" + b" a [" * 10**4, "not readable as GML"),
        "entities.graphml": (b'<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "entities"),
        "huge.net": (b"*Vertices 9000000000\n*Edges\n1 2\n", "nodes, and the limit"),
        "huge.mtx": (
            b"%%MatrixMarket matrix coordinate real general\n9000000000 9000000000 1\n1 2 1\n",
            "rows or columns, and the limit",
        ),
        "huge.dl": (b"dl n=9000000000 data: 1", "nodes, and the limit"),
        "short.dl": (b"dl n=9000000 data: 1", "and 1 follow"),
        "blocks.dl": (b"dl n=900000 format=bm data: value 1", "cells in its blocks"),
        "huge.metis": (b"9000000000 1\n2\n1\n", "nodes, and the limit"),
        "huge.hgr": (b"1 9000000000\n1 2\n", "nodes, and the limit"),
        "wide.gmt": (b"a\tb" + b"\tc" * 100_001, "members in one edge"),
        "macros.bib": (b'@string{a="aa"}\n' + b"@string{a=a#a}\n" * 60, "in one field"),
        "huge.npy": (saved(np.lib.format.write_array_header_1_0, HEADER), "is cut short"),
        "huge.npz": (saved(np.savez, shape=[10**10] * 2, data=[1]), "rows or columns"),
        "parts.zip": (zipped({"a.csv.gz": gzip.compress(MEGABYTE) * 1000}), "expands past"),
        "clique.txt": (" ".join(map(str, range(50_000))).encode(), "call cap_edge_size first"),
        "wide.txt": (" ".join(map(str, range(100_001))).encode(), "members in one edge"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *files], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    for line, (_, message) in zip(done.stdout.splitlines(), files.values(), strict=True):
        assert message in line


def test_an_endless_source_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_EDGES", 1000)
    with pytest.raises(cb.InputError, match="edges, and the limit is 1,000"):
        cb.Hypergraph(iter(lambda: (1, 2), None))
    with pytest.raises(cb.InputError, match="nodes, and the limit"):
        cb.Hypergraph([(1, 2)], nodes=range(10**12))


def test_brackets_in_labels_are_not_nesting():
    assert read('{"incidences": [], "nodes": [{"node": "' + "[" * 500 + '"}]}').n_nodes == 1


@pytest.mark.parametrize("mark", [",", " ", "; "])
def test_edges_of_a_thousand_members(mark):
    edges = [[f"n{i}" for i in range(start, start + 1000 + start)] for start in range(3)]
    assert read("\n".join(map(mark.join, edges))) == cb.Hypergraph(edges)


@pytest.mark.slow
def test_ten_million_edges_among_a_million_nodes(tmp_path):
    n = 10**6
    names = list(map(str, range(n)))
    with (tmp_path / "large.txt").open("w") as stream:
        for step in range(1, 11):
            stream.writelines(
                map("{} {}\n".format, names, names[step:] + names[:step], strict=True)
            )
    graph = read(tmp_path / "large.txt")
    assert (graph.n_nodes, graph.n_edges) == (n, 10 * n)
    assert np.all(graph.degrees == 20)
