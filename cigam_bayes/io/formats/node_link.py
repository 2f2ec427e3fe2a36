"""Node-link JSON, as D3, NetworkX, Cytoscape, Graphology and vis.js write it."""

from typing import Any

import numpy as np

from cigam_bayes.errors import name_some
from cigam_bayes.io.formats.json_text import label_of, mapping_in
from cigam_bayes.io.listing import Listing, named_if_distinct, typed, weighed
from cigam_bayes.io.objects.graphs import by_sides
from cigam_bayes.io.request import Request

Record = dict[str, Any]

_ENDS = (("source", "target"), ("from", "to"), ("Source", "Target"))
_IDS = ("id", "key", "Id", "name", "label")


def is_node_link(document: Any) -> bool:
    nodes, links = _parts(document)
    if links:
        return _ends(_flat(links[0])) is not None
    return bool(nodes) and links is not None and "node" not in mapping_in(nodes[0])


def read(document: Any, request: Request) -> Listing:
    listed_nodes, listed_links = _parts(document)
    if listed_links is None:
        raise request.error("Node-link JSON has an array 'links' or 'edges'. Leave format out.")
    request.note("Read as node-link JSON.")
    nodes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in listed_nodes]
    links = list(map(_flat, listed_links))
    pairs = [_pair(link, number, request) for number, link in enumerate(links)]
    ids = _ids(nodes, {end for pair in pairs for end in pair}, request)
    spelled = {str(label): label for label in ids} | {label: label for label in ids}
    edges = ([spelled.get(end, end) for end in pair] for pair in pairs)
    listing = Listing.of_edges(edges, dict(zip(ids, nodes, strict=True)))
    if nodes and (unlisted := listing.labels[len(set(ids)) :]):
        request.doubt(f"Also counted, though not among the nodes: {name_some(unlisted)}.")
    stated = [_is_directed(link, document) for link in links]
    if True in stated:
        request.ignored.add("direction")
    undirected = np.array([is_directed is False for is_directed in stated], dtype=bool)
    if request.directed:
        links += [link for link, marked in zip(links, undirected, strict=True) if marked]
    listing = weighed(listing.both_ways(undirected, request), links, request)
    if len(listing.labels) == len(nodes):
        listing = _named(listing, nodes, is_cytoscape="elements" in document, request=request)
    return typed(by_sides(listing, request))


def _is_directed(link: Record, document: Any) -> bool | None:
    """What the link, or else its graph, says. D3 and Cytoscape say nothing."""
    top = mapping_in(document)
    for record in (link, top, mapping_in(top.get("graph"))):
        if isinstance(record.get("directed"), bool):
            return record["directed"]
    kind = mapping_in(top.get("options")).get("type")  # Graphology's
    if link.get("undirected") is True or kind == "undirected":
        return False
    return True if kind == "directed" else None


def _parts(document: Any) -> tuple[list[Any], list[Any] | None]:
    """The records of nodes, and those of links if there is a place for them."""
    top = mapping_in(document)
    for wrapper in ("elements", "graph"):
        if "nodes" not in top and isinstance(top.get(wrapper), dict | list):
            document = top[wrapper]
            top = mapping_in(document)
    if isinstance(document, list):  # links alone, or mixed with nodes
        records = list(map(_flat, document))
        links = [record for record in records if _ends(record)]
        return [r for r in records if "id" in r and not _ends(r)], links or None
    nodes, found = top.get("nodes"), top.get("links", top.get("edges"))
    if isinstance(nodes, dict):
        nodes = [mapping_in(own) | {"id": name} for name, own in nodes.items()]
    return nodes if isinstance(nodes, list) else [], found if isinstance(found, list) else None


def _flat(record: Any) -> Record:
    """A record with the attributes that some programs keep one level down."""
    if isinstance(record, list) and len(record) == 2:
        return dict(zip(_ENDS[0], record, strict=True))
    record = mapping_in(record)
    inner = mapping_in(record.get("attributes")) | mapping_in(record.get("data"))
    return inner | record


def _ends(link: Record) -> tuple[str, str] | None:
    return next((ends for ends in _ENDS if ends[0] in link and ends[1] in link), None)


def _pair(link: Record, number: int, request: Request) -> list[Any]:
    if not (keys := _ends(link)):
        raise request.error(f"Link {number} lacks a 'source' or a 'target'. Correct it.")
    # Once D3 has run, each end is the node's own record.
    ends = (link[key] for key in keys)
    return [label_of(_own_id(end) if isinstance(end, dict) else end, request) for end in ends]


def _own_id(node: Record) -> Any:
    return next((node[key] for key in _IDS if key in node), None)


def _ids(nodes: list[Record], ends: set[Any], request: Request) -> list[Any]:
    """What links call each node: one of its fields, which is then removed, or its position."""
    keys = [
        key
        for key in _IDS
        if all(isinstance(node.get(key), str | int | float | list) for node in nodes)
    ]
    wanted = set(map(str, ends))
    found = {
        key: len(wanted & {str(label_of(node[key], request)) for node in nodes}) for key in keys
    }
    best = max(keys, key=found.__getitem__, default=None)
    are_positions = all(type(end) is int and 0 <= end < len(nodes) for end in ends)
    if best is None or (are_positions and found[best] < len(wanted)):
        if nodes and not are_positions:
            raise request.error("The nodes have no 'id' by which links could name them. Add one.")
        return list(range(len(nodes)))
    return [label_of(node.pop(best), request) for node in nodes]


def _named(listing: Listing, nodes: list[Record], is_cytoscape: bool, request: Request) -> Listing:
    """Ids that only count the nodes give way to their names. Cytoscape's ids always do."""
    key = next((key for key in _IDS if all(node.get(key) is not None for node in nodes)), None)
    counts = [list(map(str, range(first, first + len(nodes)))) for first in (0, 1)]
    if not nodes or not key or not (is_cytoscape or list(map(str, listing.labels)) in counts):
        return listing
    names = [str(node[key]) for node in nodes]
    return named_if_distinct(listing, names, request) if len(set(names)) == len(names) else listing
