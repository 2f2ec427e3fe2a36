"""The JSON that XGI wrote before HIF, in which its data sets are published."""

from typing import Any

from cigam_bayes.io.formats.json_text import label_of, mapping_in
from cigam_bayes.io.listing import Listing, typed, weighed
from cigam_bayes.io.request import Request


def is_xgi(document: Any) -> bool:
    return isinstance(document, dict) and "edge-dict" in document


def read(document: Any, request: Request) -> Listing:
    edges = mapping_in(document).get("edge-dict")
    if not isinstance(edges, dict) or not all(isinstance(edge, list) for edge in edges.values()):
        raise request.error("'edge-dict' must map each edge to an array of its nodes. Correct it.")
    request.note("Read as the JSON of XGI.")
    # Keys are always text, so the members must be too.
    members = ([str(label_of(node, request)) for node in edge] for edge in edges.values())
    nodes = {name: mapping_in(own) for name, own in mapping_in(document.get("node-data")).items()}
    about = mapping_in(document.get("edge-data"))
    listing = typed(Listing.of_edges(members, nodes)).as_hyperedges(edges)
    return weighed(listing, [mapping_in(about.get(name)) for name in edges], request)
