"""`read`: from a file to a Hypergraph."""

import gzip
import re
import shlex
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.data.hypergraph import Hypergraph
from cigam_bayes.data.labels import typed_labels
from cigam_bayes.errors import InputError


def read(source: Any, format: str | None = None) -> Hypergraph:
    """Read an edge list, one edge a line, nverts + simplices, Pajek or a MATLAB matrix."""
    path = Path(source)
    if not path.exists():
        raise InputError(f"{path} does not exist.")
    if path.is_dir() or re.search("nverts|simplices", path.name):
        return _nverts(path if path.is_dir() else path.parent)
    if path.suffix == ".mat":
        return _matlab(path)
    text = _text(path)
    if text.startswith("*"):
        return _pajek(text)
    rows = [re.split(r"[,\s]+", line) for line in text.splitlines() if line and line[0] != "#"]
    if format == "edgelist" or text.startswith("# u"):
        rows = [row[:2] for row in rows]
    members, labels = pd.factorize(np.array([cell for row in rows for cell in row], dtype=object))
    sizes = np.array(list(map(len, rows)))
    return Hypergraph._from_indices(members, sizes, typed_labels(labels.tolist()))


def _text(path: Path) -> str:
    data = path.read_bytes()
    return (gzip.decompress(data) if path.suffix == ".gz" else data).decode()


def _nverts(folder: Path) -> Hypergraph:
    sizes, ids = (
        np.fromstring(_text(next(folder.glob(f"*{part}*"))), dtype=np.int64, sep=" ")
        for part in ("nverts", "simplices")
    )
    members, distinct = pd.factorize(ids, sort=True)
    labels = distinct.tolist()
    for path in folder.glob("*node-labels*"):
        names = dict(line.split(maxsplit=1) for line in _text(path).splitlines())
        labels = [names[str(label)] for label in labels]
    return Hypergraph._from_indices(members, sizes, labels)


def _matlab(path: Path) -> Hypergraph:
    from scipy.io import loadmat

    arrays = [value for name, value in loadmat(path).items() if not name.startswith("__")]
    matrix = next(a for a in arrays if a.shape[0] == a.shape[1])
    labels = [str(cell[0]) for a in arrays if a.dtype == object for cell in a.ravel()]
    pairs = np.argwhere(matrix)
    return Hypergraph._from_indices(pairs.ravel(), np.full(len(pairs), 2), labels, declared=True)


def _pajek(text: str) -> Hypergraph:
    labels: list[str] = []
    members: list[int] = []
    columns: dict[str, list[float]] = {}
    section = name = ""
    for words in filter(None, map(shlex.split, text.splitlines())):
        if words[0].lower() in ("*partition", "*vector"):
            name = words[1].removesuffix(".vec")
        elif words[0].startswith("*"):
            section = words[0].lower()
        elif name:
            value = float(words[0])
            columns.setdefault(name, []).append(np.nan if value == 9999998 else value)
        elif section == "*vertices":
            labels.append(words[1])
        else:
            members += [int(word) - 1 for word in words[:2]]
    return Hypergraph._from_indices(
        np.array(members),
        np.full(len(members) // 2, 2),
        labels,
        declared=True,
        attributes=pd.DataFrame(columns) if columns else None,
    )
