"""The JSON of hypergraphx: an array with a record for each node and each edge."""

import json
from typing import Any

from cigam_bayes.io.formats.json_text import label_of, mapping_in
from cigam_bayes.io.listing import Listing, weighed
from cigam_bayes.io.request import Request
from cigam_bayes.io.roles import sender_first


def is_hypergraphx(document: Any) -> bool:
    records = _records(document[:5]) if isinstance(document, list) else []
    return any(
        "hypergraph_type" in record
        or (
            record.get("type") in ("node", "edge")
            and not {"idx", "name", "interaction"}.isdisjoint(record)
        )
        for record in records
    )


def read(document: Any, request: Request) -> Listing:
    records = _records(document) if isinstance(document, list) else []
    if not records:
        raise request.error("The JSON of hypergraphx is an array of records. Leave format out.")
    request.note("Read as the JSON of hypergraphx.")
    is_directed = any(record.get("hypergraph_type") == "DirectedHypergraph" for record in records)
    if is_directed:
        request.ignored.add("direction")
    nodes, edges, about = {}, [], []
    for number, record in enumerate(records):
        # Early versions keep the attributes in the record itself, and the node under "name".
        own = {key: value for key, value in record.items() if key not in ("type", "idx", "name")}
        own = mapping_in(record.get("metadata", own))
        if record.get("type") == "node":
            nodes[label_of(record.get("idx", record.get("name")), request)] = own
        elif record.get("type") == "edge":
            members = record.get("interaction", record.get("name"))
            if not isinstance(members, list):
                raise request.error(
                    f"Record {number} is an edge with no 'interaction'. Correct it."
                )
            if is_directed and all(isinstance(side, list) for side in members):
                if request.directed and len(members) == 2:
                    senders, receivers = ([label_of(v, request) for v in end] for end in members)
                    sender_first(senders, receivers, number, request)
                members = [node for side in members for node in side]
            edges.append([label_of(node, request) for node in members])
            about.append(own)
    listing = Listing.of_edges(edges, nodes)
    has_senders = is_directed and not request.two_mode
    return weighed(listing if has_senders else listing.as_hyperedges(), about, request)


def _records(items: list[Any]) -> list[dict[str, Any]]:
    """Early versions wrote each record as a text of JSON."""
    try:
        return [mapping_in(json.loads(item) if isinstance(item, str) else item) for item in items]
    except ValueError, RecursionError:
        return []
