"""Which file of a folder or archive is the network, and which its table of nodes."""

import io
import re
from pathlib import PurePosixPath

from cigam_bayes.errors import InputError, name_some, option
from cigam_bayes.io.declared_nodes import with_nodes
from cigam_bayes.io.formats.catalogue import SUFFIXES
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.unpacking import Files, suffix_of, without_documents

_TABLES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xls", ".nodes")
_NODES = re.compile(r"(?<![a-z])(nodes?|vertices|vertex)([ _-]?(list|table))?(?![a-z])")
_EDGES = re.compile(
    r"^out\.|(?<![a-z])((hyper)?edges?|links|ties|arcs)([ _-]?(list|table))?(?![a-z])"
)
# What is said about nodes or edges, as against the list of them.
_ABOUT = re.compile(r"(node|edge|link|graph)[ _-](label|attr|name|feat|idx|type)|^(ent|rel|meta)\.")
_BESIDE = (".clu", ".vec", ".per")  # Pajek's values by node


def choose(files: Files, request: Request) -> tuple[str, str | None]:
    """The names of the network's file and of its node table. `sheet=` may name the first."""
    names = without_documents(files)
    network = _named(files, request) or _only_network(names, request)
    tables = [name for name in names if name != network and _is_node_table(name)]
    if len(tables) > 1 or len(_networks(names)) > 1:
        tables = [name for name in tables if _family(name) == _family(network)]
    table = tables[0] if len(tables) == 1 and suffix_of(network) not in SUFFIXES else None
    if len(files) > 1:
        others = [name for name in files if name not in (network, table)]
        remark = request.doubt if set(others) & set(names) else request.note
        remark(
            f"Read the file {network!r}" + (f", and not {name_some(others)}." if others else ".")
        )
    return network, table


def with_node_table(listing: Listing, files: Files, name: str, request: Request) -> Listing:
    """A table that cannot be read, or is not about these nodes, is left out with a warning."""
    try:
        stream = io.BytesIO(files[name]())
        stream.name = name
        listing = with_nodes(listing, stream, request)
    except InputError as error:
        request.doubt(f"The table of nodes {name!r} was not used ({error})")
    else:
        request.note(f"Nodes and their attributes are from {name!r}.")
    return listing


def _named(files: Files, request: Request) -> str | None:
    """Any other `sheet=` is left for the file itself, which may have parts of its own."""
    for spelling in (str, _base, lambda name: _base(name).partition(".")[0]):
        wanted = (str(request.sheet), str(request.sheet).lower())
        found = [name for name in files if spelling(name) in wanted]
        if request.sheet is not None and len(found) == 1:
            request.sheet = None
            return found[0]
    return None


def _only_network(names: list[str], request: Request) -> str:
    candidates = _networks(names)
    if not candidates:
        raise request.error("It holds no file to read. Give one file, or a folder of nverts data.")
    if len(candidates) > 1:
        raise request.error(
            f"It holds {name_some(candidates, 20)}. Give one file, or choose it by name with "
            f"{option('sheet')}."
        )
    return candidates[0]


def _networks(names: list[str]) -> list[str]:
    """The files that could be the network; only those named like one, if there are any."""
    names = [
        name
        for name in names
        if not (_is_node_table(name) or _ABOUT.search(_base(name)) or name.endswith(_BESIDE))
    ] or names
    likely = [name for name in names if _EDGES.search(_base(name))]
    # Beside a list of edges, JSON and arrays hold features, and a bibliography the source.
    vague = (".json", ".npy", ".npz", ".bib", ".ris") if likely else (".bib",)
    likely += [
        name
        for name in names
        if name not in likely and suffix_of(name) in {*SUFFIXES, ".mtx", ".dl"} - set(vague)
    ]
    # SuiteSparse puts NAME_coord.mtx and the like beside NAME.mtx.
    stems = tuple(name[:-4] + "_" for name in likely if name.endswith(".mtx"))
    return [name for name in likely if not name.startswith(stems)] or names


def _is_node_table(name: str) -> bool:
    base = _base(name)
    is_other = _EDGES.search(base) or _ABOUT.search(base)
    return suffix_of(name) in _TABLES and bool(_NODES.search(base)) and not is_other


def _family(name: str) -> str:
    """What a pair such as 2020_nodes.csv and 2020_edges.csv have in common."""
    return _EDGES.sub("", _NODES.sub("", name.lower()))


def _base(name: str) -> str:
    return PurePosixPath(name).name.lower()
