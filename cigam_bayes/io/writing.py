"""Writing tables and hypergraphs to files."""

import bz2
import gzip
import lzma
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from cigam_bayes.errors import InputError, check_choice, option
from cigam_bayes.io.formats import emitters
from cigam_bayes.io.formulas import escape_cell
from cigam_bayes.io.replacing import replacing
from cigam_bayes.io.unpacking import suffix_of
from cigam_bayes.network.arguments import NetworkLike, PathLike
from cigam_bayes.network.hypergraph import as_hypergraph

_TABLES = {
    "edgelist": emitters.edgelist,
    "hyperedges": emitters.hyperedges,
    "memberships": emitters.memberships,
}
_OTHERS = {"hif": emitters.hif, "pajek": emitters.pajek, "graphml": emitters.graphml}
WRITE_FORMATS = (*_TABLES, *_OTHERS)

_BY_SUFFIX = {".json": "hif", ".hif": "hif", ".net": "pajek", ".graphml": "graphml"}
_PACKERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def write(g: NetworkLike, path: PathLike, format: str | None = None) -> None:
    """Write a network atomically, in a file that `read` brings back with no options.

    `format` is one of `WRITE_FORMATS`. By default .json is HIF, .net Pajek and .graphml GraphML;
    .csv, .tsv and .txt are an edge list if that loses nothing, else one edge a line. A further
    .gz, .bz2 or .xz compresses. What a format cannot hold is refused; HIF holds everything.

    Weights are written unless all are 1: as a last column, or first on the line of a hyperedge.
    """
    graph, suffix = as_hypergraph(g), suffix_of(str(path))
    if Path(path).suffix.lower() in (".zip", ".gzip"):
        raise InputError(f"Cannot write {path}. To compress, end the name in .gz, .bz2 or .xz.")
    if format is None and suffix in (".csv", ".tsv", ".txt"):
        format = "edgelist" if emitters.suits_edgelist(graph) else "hyperedges"
    if format is None and suffix not in _BY_SUFFIX:
        raise InputError(
            f"Cannot tell a format from the name {path}. End it in .csv, .tsv, .txt, .json, .net "
            f"or .graphml, or set {option('format')}."
        )
    format = _BY_SUFFIX[suffix] if format is None else format
    check_choice("format", format, WRITE_FORMATS)
    if format in _TABLES:
        pieces = _TABLES[format](graph, "\t" if suffix == ".tsv" else ",")
    else:
        pieces = _OTHERS[format](graph)
    opener = _PACKERS.get(Path(path).suffix.lower(), open)
    with replacing(path) as temporary, opener(temporary, "wt", encoding="utf-8", newline="") as out:
        out.writelines(pieces)


def write_table(frame: pd.DataFrame, path: PathLike) -> None:
    """Write a UTF-8 CSV file atomically, with no cell that a spreadsheet would run.

    The index is the first column, unless it is the default one: unnamed row numbers.
    """
    if not (isinstance(frame.index, pd.RangeIndex) and frame.index.name is None):
        frame = frame.reset_index(allow_duplicates=True)
    safe = frame.apply(lambda column: column if column.dtype.kind in "biufmM" else _safe(column))
    with replacing(path) as temporary:
        header = [escape_cell(str(name)) for name in frame.columns]
        safe.to_csv(temporary, index=False, header=header, errors="backslashreplace")


def _safe(column: pd.Series) -> pd.Series:
    def cell(value: Any) -> str:
        return escape_cell(str(value))

    return column.astype(object).map(cell, na_action="ignore")
