"""NetworkX graphs, XGI hypergraphs, and our own."""

from dataclasses import replace
from typing import Any

import numpy as np

from cigam_bayes.aliases import BoolArray, IntArray
from cigam_bayes.errors import name_some, option
from cigam_bayes.io.listing import Listing, attribute_table, weighed
from cigam_bayes.io.request import Request
from cigam_bayes.io.roles import of_directed_memberships, sender_first
from cigam_bayes.io.sides import by_attribute, typed_by_side
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.labels import label_text
from cigam_bayes.network.numbering import number_edges

UNDIRECTED = "cigam_bayes.undirected"  # a file's reader marks such edges of a mixed graph


def read_hypergraph(graph: Hypergraph, request: Request) -> Listing:
    """A network keeps its kind, unless another is asked for."""
    if not (request.directed or request.two_mode):
        request.directed, request.two_mode = graph.directed, graph.two_mode
    has_sides = graph.two_mode and request.two_mode
    listing = Listing(
        graph.members,
        graph.edge_sizes,
        graph.nodes if has_sides else graph._distinct_labels,
        declared=True,
        attributes=graph._attributes,
        ordered=graph.directed or graph.two_mode,
        second=np.arange(graph.n_nodes) >= graph._kind.n_first if has_sides else None,
        side_names=graph._kind.side_names,
    )
    if request.min_weight is None:  # as it is, even an edge whose weights have cancelled
        request.weight_source = graph._weighting.source
        listing = replace(listing, weights=graph.weights)
    elif graph._is_weighted or graph._weighting.source:
        listing = listing.weighed(graph.weights, graph._weighting.source, request)
    return listing


def read_networkx(graph: Any, request: Request) -> Listing:
    return by_sides(pairs_of(graph, request), request)


def pairs_of(graph: Any, request: Request) -> Listing:
    """Every node and pair of a NetworkX graph."""
    triples = list(graph.edges(data=True))
    if request.directed and (mixed := [t for t in triples if t[2].get(UNDIRECTED)]):
        request.doubt(f"Edges that have no direction were taken to run both ways: {len(mixed):,}.")
        triples += [(head, tail, data) for tail, head, data in mixed]
    members, sizes, labels, _ = number_edges((triple[:2] for triple in triples), graph.nodes)
    if graph.is_directed():
        request.ignored.add("direction")
    attributes = attribute_table(data for _, data in graph.nodes(data=True))
    listing = Listing(members, sizes, labels, True, attributes, ordered=graph.is_directed())
    return weighed(listing, [triple[2] for triple in triples], request)


def by_sides(listing: Listing, request: Request) -> Listing:
    """A hypergraph if an attribute puts each node on one of two sides; else the graph.

    NetworkX calls it `bipartite` and igraph `type`. The latter may mean anything, so it counts
    only if every edge joins the two sides.
    """
    if request.two_mode:
        return by_attribute(listing) or listing
    attributes = listing.attributes
    sides = [] if attributes is None else list(attributes.get("bipartite", []))
    is_marked = set(sides) in ({0, 1}, {"0", "1"})
    if is_marked and request.format != "edgelist":
        is_group = np.array([int(side) == 1 for side in sides])
        return as_groups(listing, is_group, "the side with bipartite=0", request)
    kinds = (
        [] if attributes is None else [label_text(v).lower() for v in attributes.get("type", [])]
    )
    if set(kinds) in ({"false", "true"}, {"0", "1"}) and request.format != "edgelist":
        is_group = np.isin(kinds, ("true", "1"))
        if (
            len(listing.sizes)
            and (is_group[listing.members[::2]] != is_group[listing.members[1::2]]).all()
        ):
            unmarked = replace(
                listing, attributes=None if attributes is None else attributes.drop(columns="type")
            )
            return as_groups(unmarked, is_group, "the side with type=false", request)
    if request.format == "memberships":
        raise request.error(
            "Give every node the attribute bipartite: 0 for members and 1 for groups. Or leave "
            f"out {option('format')}."
        )
    return listing


def read_xgi(hypergraph: Any, request: Request) -> Listing:
    """Undirected and directed hypergraphs, and simplicial complexes with all their faces."""
    edges, has_direction = hypergraph.edges.members(), hasattr(hypergraph.edges, "dimembers")
    if has_direction:
        request.ignored.add("direction")
    if keeps_direction := has_direction and request.directed:
        ends = hypergraph.edges.dimembers(dtype=dict).items()
        edges = [sender_first(list(tail), list(head), name, request) for name, (tail, head) in ends]
    members, sizes, labels, _ = number_edges(edges, hypergraph.nodes)
    listing = Listing(members, sizes, labels, True)
    listing = listing if keeps_direction else listing.as_hyperedges(hypergraph.edges)
    attributes = attribute_table(hypergraph.nodes.attrs.aslist())
    return weighed(
        replace(listing, attributes=attributes), hypergraph.edges.attrs.aslist(), request
    )


def _each_passes_one_on(ends: IntArray, sends: BoolArray, is_group: BoolArray) -> bool:
    """Whether every group is entered and left, by different nodes."""
    entered, left = (
        np.isin(np.flatnonzero(is_group), own) for own in (ends[sends, 1], ends[~sends, 0])
    )
    is_returned = len(np.unique(np.sort(ends), axis=0)) < len(np.unique(ends, axis=0))
    return bool(entered.all() and left.all()) and not is_returned


def as_groups(pairs: Listing, is_group: BoolArray, node_side: str, request: Request) -> Listing:
    """`node_side` says in the source's own terms which nodes `is_group` leaves unmarked."""
    if request.two_mode:
        return typed_by_side(replace(pairs, second=is_group))
    is_group = ~is_group if request.transpose else is_group
    ends = pairs.members.reshape(-1, 2)
    sends = ~is_group[ends[:, 0]]
    # Directed edges pass from a node through a group to others. Anything else is a plain graph.
    if request.directed and not (pairs.ordered and _each_passes_one_on(ends, sends, is_group)):
        return pairs
    if len(within := np.flatnonzero(is_group[ends[:, 0]] == is_group[ends[:, 1]])):
        raise request.error(
            f"The graph is marked as bipartite, but joins "
            f"{name_some(pairs.labels[i] for i in ends[within[0]])} on one side. To read it as a "
            f"plain graph, pass {option('format', 'edgelist')}."
        )
    if request.transpose is None and request.format != "memberships":
        request.doubt(
            f"The graph is bipartite, so {node_side} became the nodes and the other side the "
            f"edges. Pass {option('transpose', True)} for the reverse, "
            f"{option('two_mode', True)} to rank both sides, or "
            f"{option('format', 'edgelist')} to keep it as a graph."
        )
    ends = np.where(is_group[ends[:, :1]], ends, ends[:, ::-1])
    groups = {pairs.labels[i] for i in np.flatnonzero(is_group).tolist()}
    request.stranded[:] = [label for label in request.stranded if label not in groups]
    attributes = pairs.attributes
    if attributes is not None:
        attributes = attributes[~is_group].drop(columns="bipartite", errors="ignore")
        attributes = attributes.dropna(axis=1, how="all").infer_objects()
    members = (np.cumsum(~is_group) - 1)[ends[:, 1]]
    labels = [pairs.labels[i] for i in np.flatnonzero(~is_group).tolist()]
    attributes = attributes if attributes is not None and attributes.size else None
    rest: dict[str, Any] = {"declared": True, "attributes": attributes}
    if request.directed:
        return of_directed_memberships(
            ends[:, 0], members, sends, labels, pairs.labels, pairs.weights, request, **rest
        )
    return Listing.of_memberships(ends[:, 0], members, labels, pairs.weights, **rest)
