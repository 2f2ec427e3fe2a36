"""NetworkX graphs and XGI hypergraphs."""

from dataclasses import replace
from typing import Any

import numpy as np

from cigam_bayes.data.numbering import number_edges
from cigam_bayes.data.readers.listing import Listing, attribute_table, weighed
from cigam_bayes.data.readers.two_mode import as_groups
from cigam_bayes.data.request import Request, option


def read_networkx(graph: Any, request: Request) -> Listing:
    return by_sides(pairs_of(graph, request), request)


def pairs_of(graph: Any, request: Request) -> Listing:
    """Every node and pair of a NetworkX graph."""
    triples = list(graph.edges(data=True))
    members, sizes, labels, _ = number_edges((triple[:2] for triple in triples), graph.nodes)
    if graph.is_directed():
        request.ignored.add("direction")
    attributes = attribute_table(data for _, data in graph.nodes(data=True))
    listing = Listing(members, sizes, labels, True, attributes)
    return weighed(listing, [triple[2] for triple in triples], request)


def by_sides(listing: Listing, request: Request) -> Listing:
    """A hypergraph if the attribute `bipartite` puts each node on side 0 or 1; else the graph."""
    attributes = listing.attributes
    sides = [] if attributes is None else list(attributes.get("bipartite", []))
    is_marked = set(sides) in ({0, 1}, {"0", "1"})
    if is_marked and request.format != "edgelist":
        is_group = np.array([int(side) == 1 for side in sides])
        return as_groups(listing, is_group, "the side with bipartite=0", request)
    if request.format == "memberships":
        raise request.error(
            "Give every node the attribute bipartite: 0 for members and 1 for groups. Or leave "
            f"out {option('format')}."
        )
    return listing


def read_xgi(hypergraph: Any, request: Request) -> Listing:
    """Undirected and directed hypergraphs, and simplicial complexes with all their faces."""
    if hasattr(hypergraph.edges, "dimembers"):
        request.ignored.add("direction")
    members, sizes, labels, _ = number_edges(hypergraph.edges.members(), hypergraph.nodes)
    listing = Listing(members, sizes, labels, True)
    attributes = attribute_table(hypergraph.nodes.attrs.aslist())
    return weighed(
        replace(listing, attributes=attributes), hypergraph.edges.attrs.aslist(), request
    )
