"""Which reader a file or folder needs: known by its content first, and then by its name."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from cigam_bayes.errors import name_some, option
from cigam_bayes.io.decoding import decode
from cigam_bayes.io.formats import graph_files, hif, matlab, matrixmarket, nverts, pajek
from cigam_bayes.io.layouts import table_edges
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.workbooks import is_workbook, workbook_table
from cigam_bayes.io.unpacking import load, suffix_of

# For each format of text: its reader, how it starts, its extensions, and the layouts that
# `format` may name in its place.
_GRAPH, _MATRIX = ("edgelist", "memberships"), ("adjacency", "incidence")
_TEXT: dict[str, tuple[Callable[[str, Request], Listing], str, str, tuple[str, ...]]] = {
    "pajek": (pajek.read, r"(?i)(?:[%#].*+\s*+)*+\*(vertices|network)\b", ".net .paj", _GRAPH),
    "matrixmarket": (matrixmarket.read, r"(?i)%+ ?MatrixMarket", "", _MATRIX),
    "graphml": (graph_files.read_graphml, r"(?s)(<[?!].*)?<graphml[\s>]", ".graphml", _GRAPH),
    "gml": (graph_files.read_gml, r"(?:(?:#|Creator|Version).*+\s*+)*+graph\s*\[", ".gml", _GRAPH),
    "gexf": (graph_files.read_gexf, r"(?s)(<[?!].*)?<gexf[\s>]", ".gexf", _GRAPH),
    "hif": (hif.read, r'\{\s*("[^"\n]*"\s*:|\}\s*\Z)|\[\s*[\[{]', ".json .hif .jsonl", ()),
}
FORMATS = (*table_edges.READERS, "nverts", "matlab", *_TEXT)

# These would pass for tables, and be misread.
_FOREIGN_STARTS = {
    r"(?i)<(\?xml|!doctype|html)": "a web page, or XML of an unknown kind",
    r"(?i)dl[\s,]+n\s*=": "a UCINET DL file",
    r"(?i)(strict\s+)?(di)?graph\b[^\n,]*\{": "a Graphviz file",
    r"#.*\n# GMT \w{3} ": "an adjacency list of NetworkX",
    r"(?i)\*(node|tie) data": "a VNA file",
    r"(?i)nodedef>": "a GDF file",
    r"(?:c\b.*+\n)*+p (edge|col|sp) \d": "a DIMACS file",
    r"version https://git-lfs": "a Git LFS pointer, not the data",
    r"%PDF-": "a PDF file",
    r"\{\\rtf": "a rich-text file",
}
_FOREIGN_SUFFIXES = {
    ".adjlist": "an adjacency list",
    ".hgr": "an hMETIS file",
    ".metis": "a METIS file",
    ".sif": "a Cytoscape SIF file",
    ".tgf": "a TGF file",
    ".lgl": "an LGL file",
}
_TABLE_OPTIONS = ("columns", "header", "comments", "delimiter", "separator", "decimal")


def read(source: Any, request: Request) -> Listing:
    if isinstance(source, str | os.PathLike):
        source = Path(os.path.expanduser(source))
        try:
            if os.path.isdir(source):
                source = _in_folder(source, request)
            is_nverts = os.path.exists(source) and (source.is_dir() or nverts.is_part(source))
            if request.format == "nverts" or (request.format is None and is_nverts):
                refuse_table_options("nverts data", request)
                return nverts.read(source, request)
        except OSError as error:
            raise request.error(f"Cannot look into the folder: {error.strerror}.") from error
    data, suffix = load(source, request), suffix_of(request.place)
    is_matlab = (suffix == ".mat" or re.match(rb"MATLAB \d\.\d MAT", data)) and b"\0" in data[:1000]
    if is_matlab or request.format == "matlab":
        return matlab.read(data, request)
    if is_workbook(data):
        _check_format("an Excel workbook", tuple(table_edges.READERS), request)
        likely = ("edges", "edgelist", "links", "ties", "network", "memberships", "hyperedges")
        return table_edges.read(workbook_table(data, request, likely), request)
    text = decode(data, request)
    del data
    kind = _kind_of(text.lstrip()[:20_000], suffix, request)
    if request.sheet is not None and kind != "pajek":
        raise request.error("This file has no sheets. Leave sheet out.")
    if kind is None:
        _check_format("a table", tuple(table_edges.READERS), request)
        return table_edges.read_text(text, request)
    _check_format(kind, (kind, *_TEXT[kind][3]), request)
    refuse_table_options(kind, request)
    return _TEXT[kind][0](text, request)


def refuse_table_options(kind: str, request: Request) -> None:
    """An option that would do nothing is a sign that the input is not what the user thinks."""
    for name in _TABLE_OPTIONS:
        if getattr(request, name) is not None:
            raise request.error(f"{option(name)} is for tables, and this is {kind}. Leave it out.")


def _check_format(kind: str, allowed: tuple[str, ...], request: Request) -> None:
    if request.format not in (None, *allowed):
        raise request.error(f"This is {kind}, not {request.format}. Leave {option('format')} out.")


def _in_folder(folder: Path, request: Request) -> Path:
    """The folder itself if it holds nverts data, else its only file."""
    files = [file for file in sorted(folder.iterdir()) if not file.name.startswith(".")]
    if any(map(nverts.is_part, files)):
        return folder
    files = [file for file in files if not re.match("(?i)readme|licen[sc]e", file.name)]
    if len(files) != 1 or files[0].is_dir():
        held = name_some(file.name for file in files) or "nothing"
        raise request.error(
            f"This folder has no nverts and simplices files; it holds {held}. Give one file."
        )
    request.place = str(files[0])
    return files[0]


def _kind_of(start: str, suffix: str, request: Request) -> str | None:
    """The format of a text, or None for a table."""
    if request.format in _TEXT:
        return request.format
    for kind, (_, opening, _, _) in _TEXT.items():
        if re.match(opening, start):
            return kind
    if request.format is not None:
        return None
    foreign = [name for opening, name in _FOREIGN_STARTS.items() if re.match(opening, start)]
    if name := (foreign[0] if foreign else _FOREIGN_SUFFIXES.get(suffix)):
        raise request.error(
            f"This is {name}, which cannot be read. Save the network as CSV or GraphML, or load "
            f"it with NetworkX and pass the graph. If it is a table, set {option('format')}."
        )
    return next((kind for kind in _TEXT if suffix in _TEXT[kind][2].split()), None)
