"""The clean-up steps that a user asks for. Each returns a new hypergraph."""

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.errors import check_choice, check_count
from cigam_bayes.network.cleaning import clean, offsets_of, spans, summed
from cigam_bayes.network.limits import MAX_EDGES, LimitError
from cigam_bayes.network.structure import Structure

Edges = tuple[IntArray, IntArray, FloatArray]  # members, sizes and weights

_FATES = ("shrink", "drop")


def drop_low_degree[Graph: Structure](graph: Graph, min_degree: int, edges: str) -> Graph:
    """See `Hypergraph.drop_low_degree`."""
    min_degree = check_count("min_degree", min_degree, 0)
    check_choice("edges", edges, _FATES)
    stays = np.bincount(graph.members, minlength=graph.n_nodes) >= min_degree
    left = _within(_edges_of(graph), stays, edges, graph.directed)
    return _result(graph, f"Dropped nodes of degree below {min_degree}", left, stays)


def k_core[Graph: Structure](graph: Graph, k: int, edges: str) -> Graph:
    """See `Hypergraph.k_core`."""
    k = check_count("k", k, 0)
    check_choice("edges", edges, _FATES)
    kept, stays = _edges_of(graph), np.ones(graph.n_nodes, dtype=bool)
    # Edges that shrink may merge, which lowers degrees again.
    while (left := _peel(kept, graph.n_nodes, k, edges, graph.directed)).sum() < stays.sum():
        stays = left
        kept = _within(kept, stays, edges, graph.directed)
    return _result(graph, f"Kept the {k}-core", kept, stays)


def largest_component[Graph: Structure](graph: Graph) -> Graph:
    """See `Hypergraph.largest_component`."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    if graph.n_nodes == 0:
        return graph
    # Joining each member to its edge's first member connects just what the edge does.
    firsts = np.repeat(graph.members[graph.offsets[:-1]], graph.edge_sizes)
    links = coo_array(
        (np.ones(len(firsts), dtype=bool), (firsts, graph.members)), shape=(graph.n_nodes,) * 2
    )
    component = connected_components(links, directed=False)[1]
    stays = component == component[np.argmax(np.bincount(component)[component])]
    left = _within(_edges_of(graph), stays, "drop", graph.directed)
    return _result(graph, "Kept the largest component", left, stays)


def cap_edge_size[Graph: Structure](graph: Graph, max_size: int) -> Graph:
    """See `Hypergraph.cap_edge_size`."""
    small = graph.edge_sizes <= check_count("max_size", max_size, 2)
    left = _edges_of(graph._with_edges(small))
    return _result(graph, f"Dropped edges of more than {max_size} members", left)


def project[Graph: Structure](graph: Graph) -> Graph:
    """See `Hypergraph.project`."""
    from scipy.sparse import csr_array, triu

    if graph.directed:
        return _result(graph, "Projected to a graph", _to_each_receiver(graph))
    n = graph.n_nodes
    listed = int((graph.edge_sizes * (graph.edge_sizes - 1) // 2).sum())
    if (bound := min(listed, n * (n - 1) // 2)) > MAX_EDGES:
        raise LimitError(
            f"The projection could have {bound:,} edges, and the limit is {MAX_EDGES:,}. The "
            f"largest edge has {graph.edge_sizes.max():,} members: call cap_edge_size first."
        )
    incidence = csr_array(
        (np.ones(len(graph.members), dtype=bool), graph.members, graph.offsets),
        shape=(graph.n_edges, n),
    )
    pairs = triu(incidence.T @ incidence, k=1, format="csr").sorted_indices().tocoo()
    members = np.column_stack([pairs.row, pairs.col]).ravel()
    weights = np.zeros(0)
    if pairs.nnz:
        # Looked up by pair, since a product leaves out the sums that come to zero.
        parts = np.repeat(graph.weights, graph.edge_sizes), graph.members, graph.offsets
        totals = (incidence.T @ csr_array(parts, shape=incidence.shape)).tocsr().sorted_indices()
        weights = totals[pairs.row, pairs.col]
    return _result(graph, "Projected to a graph", (members, np.full(pairs.nnz, 2), weights))


def to_undirected[Graph: Structure](graph: Graph) -> Graph:
    """See `Hypergraph.to_undirected`."""
    if not (graph.directed or graph.two_mode):
        return graph
    members, sizes, weights = _within(_edges_of(graph), np.ones(graph.n_nodes, bool), "drop", False)
    note = "Direction was dropped." if graph.directed else "The two sides were merged."
    return graph._from_clean(
        members,
        sizes,
        graph._distinct_labels,
        graph.cleaning,
        (*graph.notes, note),
        graph._attributes,
        weights,
        graph._weighting,
    )


def _to_each_receiver(graph: Structure) -> Edges:
    """One pair for each receiver of each directed edge."""
    starts, n_receivers = graph.offsets[:-1], graph.edge_sizes - 1
    ends = np.repeat(graph.members[starts], n_receivers), np.delete(graph.members, starts)
    weights = np.repeat(graph.weights, n_receivers)
    pairs = np.column_stack(ends).ravel(), np.full(len(weights), 2), weights
    return _within(pairs, np.ones(graph.n_nodes, dtype=bool), "drop", True)


def _edges_of(graph: Structure) -> Edges:
    return graph.members, graph.edge_sizes, graph.weights


def _peel(given: Edges, n_nodes: int, k: int, edges: str, directed: bool) -> BoolArray:
    """The nodes left once those in fewer than k edges are gone. Equal edges do not merge here."""
    members, sizes, _ = given
    degrees = np.bincount(members, minlength=n_nodes)
    edges_at = np.repeat(np.arange(len(sizes)), sizes)[np.argsort(members, kind="stable")]
    node_starts, n_listed, edge_starts = offsets_of(degrees), degrees.copy(), offsets_of(sizes)
    spare = sizes - 2 if edges == "shrink" else np.zeros_like(sizes)  # members an edge can lose
    stays = np.ones(n_nodes, dtype=bool)
    leaving = np.flatnonzero(degrees < k)
    while len(leaving):
        stays[leaving] = False
        touched = edges_at[spans(node_starts[leaving], n_listed[leaving])]
        touched = touched[spare[touched] >= 0]
        np.subtract.at(spare, touched, 1)
        if directed:  # no edge outlives its sender
            spare[touched[~stays[members[edge_starts[touched]]]]] = -1
        gone = np.unique(touched[spare[touched] < 0])
        bereft = members[spans(edge_starts[gone], sizes[gone])]
        np.subtract.at(degrees, bereft, 1)
        leaving = np.unique(bereft[stays[bereft] & (degrees[bereft] < k)])
    return stays


def _within(given: Edges, stays: BoolArray, edges: str, directed: bool) -> Edges:
    """The distinct edges left among the nodes that stay, which keep their numbers."""
    members, sizes, weights = given
    edge_of, kept = np.repeat(np.arange(len(sizes)), sizes), stays[members]
    if edges == "drop":
        kept = (np.bincount(edge_of[~kept], minlength=len(sizes)) == 0)[edge_of]
    elif directed:
        kept &= kept[offsets_of(sizes)[:-1]][edge_of]
    sizes = np.bincount(edge_of[kept], minlength=len(sizes))
    members, sizes, *_, became = clean(members[kept], sizes, np.ones_like(stays), directed)
    return members, sizes, summed(weights, became)


def _result[Graph: Structure](
    graph: Graph, step: str, left: Edges, stays: BoolArray | None = None
) -> Graph:
    members, sizes, weights = left
    if stays is None:
        stays = np.ones(graph.n_nodes, dtype=bool)
    labels = [graph.nodes[i] for i in np.flatnonzero(stays).tolist()]
    note = (
        f"{step}: from {graph.n_nodes:,} nodes and {graph.n_edges:,} edges "
        f"to {len(labels):,} and {len(sizes):,}."
    )
    attributes = None if graph._attributes is None else graph._attributes[stays]
    renumbered = (np.cumsum(stays) - 1)[members]
    return graph._from_clean(
        renumbered,
        sizes,
        labels,
        graph.cleaning,
        (*graph.notes, note),
        attributes,
        weights,
        graph._weighting,
        graph._kind.among(stays),
    )
