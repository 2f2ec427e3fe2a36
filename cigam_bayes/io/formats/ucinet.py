"""UCINET's DL files, with one mode or two."""

from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from cigam_bayes.errors import name_some, option
from cigam_bayes.io import matrices
from cigam_bayes.io.formats import ucinet_cells
from cigam_bayes.io.formats.ucinet_cells import Side
from cigam_bayes.io.formats.ucinet_heading import Heading, read_heading
from cigam_bayes.io.listing import Listing, named_if_distinct
from cigam_bayes.io.request import Request
from cigam_bayes.io.sides import typed_by_side
from cigam_bayes.io.tables.workbooks import choose_part

SIGNATURE = (
    r"(?i)dl[\s,:]++(?:n[rcm]?\s*+=\s*+\d|format\s*+[=:]"
    r"|(?:n[rcm]? \d|title|lab|row|col)(?s:.*)\bdata\s*:)"
)


def read(text: str, request: Request) -> Listing:
    heading = read_heading(text, request)
    request.note(f"Read as UCINET DL ({heading.layout}).")
    rows, columns = Side(heading, "row", request), Side(heading, "col", request)
    is_list = heading.layout.startswith(("edge", "node"))
    if is_list and not heading.is_two_mode:
        rows = columns = rows if rows.labels or rows.is_embedded else columns
    reader = ucinet_cells.of_lists if is_list else ucinet_cells.of_matrices
    if heading.layout == "blockmatrix":
        reader = ucinet_cells.of_blocks
    found = reader(ucinet_cells.data_lines(text, heading), heading, rows, columns, request)
    cells: np.ndarray = np.fromiter(found, dtype=np.dtype((float, 4)))
    cells = cells[cells[:, 0] == _chosen(heading, int(cells[:, 0].max(initial=0)) + 1, request)]
    first, second, values = cells[:, 1].astype(np.int64), cells[:, 2].astype(np.int64), cells[:, 3]
    row_labels, column_labels = (_labels(side, is_list, request) for side in (rows, columns))
    if request.two_mode and (heading.is_two_mode or heading.layout == "fullmatrix"):
        return _two_mode(first, second, values, (row_labels, column_labels), request)
    if not _has_two_modes(heading, rows, columns, request):
        # Embedded labels may come in one order along the top, and in another down the side.
        if rows.labels and columns.labels and rows is not columns:
            position = {label.upper(): i for i, label in enumerate(rows.labels)}
            order = [position.get(label.upper(), j) for j, label in enumerate(columns.labels)]
            second = (
                np.array(order)[second]
                if len(position) == len(order) == len(row_labels)
                else second
            )
        labels = row_labels if rows.labels else column_labels
        # Undirected pairs are listed from low to high, so the reverse is no half of a matrix.
        if is_list and (first > second).any() and (first >= second).all():
            request.ignored.add("direction")
        listing = _named(matrices.adjacency, first, second, values, labels, len(labels), request)
        return listing.as_sets() if heading.layout.endswith("half") else listing
    if request.format in ("edgelist", "adjacency"):
        labels = [*_tagged(row_labels, "row"), *_tagged(column_labels, "column")]
        second = second + len(row_labels)
        return _named(matrices.adjacency, first, second, values, labels, len(labels), request)
    if request.transpose is None and request.format not in ("incidence", "memberships"):
        request.doubt(
            "It has two modes, so its rows became the nodes and its columns the edges. Pass "
            f"{option('transpose', True)} for the reverse, {option('two_mode', True)} to rank "
            f"both sides, or {option('format', 'edgelist')} to keep it as a graph."
        )
    if request.transpose:
        first, second, row_labels, column_labels = second, first, column_labels, row_labels
    return _named(
        matrices.incidence, first, second, values, row_labels, len(column_labels), request
    )


def _two_mode(
    first: Any, second: Any, values: Any, labels: tuple[Sequence[Hashable], ...], request: Request
) -> Listing:
    from scipy.sparse import coo_array

    for own in labels:
        if again := [label for label, count in Counter(own).items() if count > 1]:
            raise request.error(f"One side lists {name_some(again)} twice. Rename one of each.")
    down, across = labels
    matrix = coo_array((values, (first, second)), shape=(max(len(down), 1), max(len(across), 1)))
    return typed_by_side(matrices.two_mode(matrix, down, across, request))


def _chosen(heading: Heading, n_found: int, request: Request) -> int:
    n = max(heading.n_matrices, n_found)
    if n == 1 and request.sheet is None:
        return 0
    names = heading.labels.get("mat", [])
    names = names if len(set(names)) == len(names) == n else list(map(str, range(n)))
    name = choose_part(names, request, "matrix")
    request.note(f"Read the matrix {name!r}.")
    return names.index(name)


def _has_two_modes(heading: Heading, rows: Side, columns: Side, request: Request) -> bool:
    """A square matrix has two modes if its rows and columns name different things."""
    if heading.is_two_mode or request.format in ("incidence", "memberships"):
        return True
    down, across = ({label.upper() for label in side.labels} for side in (rows, columns))
    if not (down and across) or down == across:
        return False
    if request.format is None and down & across:
        raise request.error(
            "The labels of rows and columns agree only in part. If both are the nodes, in one "
            f"order, pass {option('format', 'adjacency')}; else {option('format', 'incidence')}."
        )
    return request.format == "edgelist" if down & across else request.format != "adjacency"


def _labels(side: Side, is_list: bool, request: Request) -> Sequence[Hashable]:
    n_labels = len(side.labels)
    if not n_labels:
        return range(1, side.count + 1)
    if is_list and side.is_embedded:
        if side.count and n_labels != side.count:
            request.doubt(
                f"The heading announces {side.count:,} labels, and the data name {n_labels:,}. "
                f"Nodes in no edge go in {option('nodes')}."
            )
    elif n_labels != side.count:
        raise request.error(
            f"There are {n_labels:,} labels for {side.count:,} rows or columns. List each once, "
            "and quote those that hold spaces."
        )
    return side.labels


def _tagged(labels: Sequence[Hashable], side: str) -> Sequence[Hashable]:
    return [f"{side} {number}" for number in labels] if isinstance(labels, range) else labels


def _named(
    reader: Any,
    first: Any,
    second: Any,
    values: Any,
    labels: Sequence[Hashable],
    width: int,
    request: Request,
) -> Listing:
    from scipy.sparse import coo_array

    numbers = range(1, len(labels) + 1)
    matrix = coo_array((values, (first, second)), shape=(max(len(labels), 1), max(width, 1)))
    listing: Listing = reader(matrix, numbers, request)
    return listing if isinstance(labels, range) else named_if_distinct(listing, labels, request)
