"""hMETIS hypergraphs: the counts of edges and nodes, one edge a line, then any node weights."""

import numpy as np
import pandas as pd

from cigam_bayes.errors import InputError, option
from cigam_bayes.io.formats import number_lines
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

_FEWEST = 10  # edges, below which a first edge may match both counts by chance


def is_hmetis(text: str) -> bool:
    """Whether the first line gives the number of edges, which differ in size, and the top node."""
    counts, _ = number_lines.heading(text)
    if not counts or not _FEWEST <= counts[0] <= text.count("\n") <= sum(counts[:2]) + 50:
        return False
    try:
        listing = read(text, Request("", weight=False))
    except InputError:
        return False
    return bool(np.ptp(listing.sizes) and listing.members.max() + 1 == counts[1])


def read(text: str, request: Request) -> Listing:
    counts, start = number_lines.heading(text)
    if not counts or counts[2:] not in ([], [0], [1], [10], [11]):
        raise request.error(
            f"The first line must count the edges and nodes, as in '4 7'. {_if_not()}"
        )
    n_edges, n, code = [*counts, 0][:3]
    limits.check_limit(n, limits.MAX_NODES, "nodes")
    has_node_weights, has_weights = divmod(code, 10)
    table = number_lines.below(text, start, request)
    n_rows = n_edges + n * has_node_weights
    # An empty line is an empty edge, unless the count holds without such lines.
    rows = np.flatnonzero(table.sizes)
    if len(rows) != n_rows and not code:
        rows = np.arange(len(table.sizes))
    if len(rows) != n_rows or (table.sizes[rows[n_edges:]] != 1).any():
        raise request.error(
            f"The first line announces {n_edges:,} edges{' and node weights' * has_node_weights}, "
            f"and {len(rows):,} lines follow. Check that the file is whole. {_if_not()}"
        )
    request.note("Read as an hMETIS hypergraph.")
    edges = rows[:n_edges]
    in_edge = np.isin(table.rows, edges)
    is_node = in_edge & (table.positions >= has_weights)
    attributes = pd.DataFrame({"weight": table.numbers[~in_edge]}) if has_node_weights else None
    members, sizes = table.nodes(is_node, n, request), table.sizes[edges] - has_weights
    listing = Listing(members, sizes, range(1, n + 1), True, attributes).as_hyperedges()
    if not has_weights:
        return listing
    weights = table.numbers[in_edge & ~is_node]
    return listing.weighed(weights, "the file", request, table.lines[edges])


def _if_not() -> str:
    return f"If this is no hMETIS file, name its layout, as in {option('format', 'hyperedges')}."
