"""NumPy and Parquet files, and the binary formats that are refused by name."""

import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import cigam_bayes as cb
from tests.io.samples import (
    GROUPS,
    NUMBERED,
    PAIRS,
    PEOPLE,
    adjacency,
    assert_is,
    incidence,
    named,
    read,
    said,
    saved,
)

FROM_ZERO = [[PEOPLE.index(node) for node in edge] for edge in PAIRS]
SPARSE = scipy.sparse.csr_array(adjacency())
PARTS = {f"adj_{part}": getattr(SPARSE, part) for part in ("data", "indices", "indptr", "shape")}
ARRAYS = {
    "matrix": (saved(np.save, adjacency()), FROM_ZERO),
    "other byte order": (saved(np.save, np.asfortranarray(adjacency(), ">f4")), FROM_ZERO),
    "pairs": (saved(np.save, np.array(NUMBERED, ">i4")), NUMBERED),
    "pairs in columns": (saved(np.save, np.array(NUMBERED).T), NUMBERED),
    "names": (saved(np.save, np.array(PAIRS)), PAIRS),
    "bytes": (saved(np.save, np.array(PAIRS, "S")), PAIRS),
    "records": (saved(np.save, np.array(PAIRS, [("source", "U3"), ("target", "U3")])), PAIRS),
    "with names": (saved(np.savez_compressed, A=adjacency(), names=PEOPLE), PAIRS),
    "edge index": (saved(np.savez, edge_index=np.array(NUMBERED).T, x=np.ones((9, 9))), NUMBERED),
    "in parts": (saved(np.savez, **PARTS, labels=np.arange(6)), FROM_ZERO),
    **{
        kind: (saved(scipy.sparse.save_npz, SPARSE.asformat(kind)), FROM_ZERO)
        for kind in ("csr", "csc", "coo", "bsr", "dia")
    },
}


@pytest.mark.parametrize(("content", "edges"), ARRAYS.values(), ids=ARRAYS)
def test_numpy(content, edges):
    assert_is(read(content), edges)
    assert_is(read(content, format="numpy"), edges)


def test_the_advice_on_arrays():
    two = saved(np.savez, A=np.ones((6, 6)), B=adjacency())
    with pytest.raises(cb.InputError, match="'A', 'B' with sheet="):
        read(two)
    assert_is(read(two, sheet="B"), FROM_ZERO)
    fractions = saved(np.save, incidence() / 2)
    with pytest.raises(cb.InputError, match="format='incidence'"):
        read(fractions)
    assert read(fractions, format="incidence") == read(incidence())
    rows = saved(np.save, [[1, 2, 3], [3, 4, 5]])
    assert "format='hyperedges'" in said(read(rows))
    assert_is(read(rows, format="hyperedges"), [(1, 2, 3), (3, 4, 5)])


class Touching:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([Touching(tmp_path / "ran")])
    for content in (saved(np.save, objects), saved(np.savez, a=objects), pickle.dumps(objects)):
        with pytest.raises(cb.InputError, match="pickle"):
            read(content)
    assert "not unpickled: 'b'" in said(read(saved(np.savez, a=adjacency(), b=objects)))
    assert not (tmp_path / "ran").exists()


def test_a_sparse_matrix_with_bad_indices_is_refused():
    with pytest.raises(cb.InputError, match="not readable as a NumPy file"):
        read(saved(np.savez, **PARTS | {"adj_indices": SPARSE.indices + 10**6}))


def test_parquet():
    pytest.importorskip("pyarrow")
    frame = pd.DataFrame(PAIRS, columns=["source", "target"]).assign(weight=2.5)
    graph = read(saved(frame.to_parquet))
    assert_is(graph, PAIRS)
    assert set(graph.weights) == {2.5}
    teams = pd.DataFrame({"year": 2020, "team": list(map(list, GROUPS))})
    assert_is(read(saved(teams.to_parquet), columns="team"), GROUPS)


def test_parquet_without_pyarrow(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(cb.InputError, match="pip install pyarrow"):
        read(b"PAR1\x15\x04\0PAR1")


def test_a_gene_called_par1_is_no_signature():
    assert_is(
        read("PAR1,PAR2\nPAR2,F2\nF2,PAR1\n"), [("PAR1", "PAR2"), ("PAR2", "F2"), ("F2", "PAR1")]
    )


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.csv", b"\x89HDF\r\n\x1a\n\0", "HDF5"),
        ("a.rds", b"X\n\0\0\0\x03\0", "R data"),
        ("a", b"SQLite format 3\0", "SQLite"),
        ("a", b"ARROW1\0\0", "Feather"),
        ("a.##h", b"\x01\x02", "UCINET system"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c", "7-Zip"),
        ("a.dta", saved(pd.DataFrame({"a": [1]}).to_stata), "Stata"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_binary_files_are_named(name, content, kind):
    with pytest.raises(cb.InputError, match=kind):
        read(named(name, content))
