"""The Hypergraph Interchange Format, held to the rules of its schema."""

import reprlib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from cigam_bayes.aliases import BoolArray
from cigam_bayes.errors import name_some, option
from cigam_bayes.io.listing import Listing, attribute_table, weight_in, weights_in
from cigam_bayes.io.request import Request
from cigam_bayes.io.roles import of_directed_memberships
from cigam_bayes.io.sides import by_attribute, members_and_edges
from cigam_bayes.network.labels import decode_labels
from cigam_bayes.network.numbering import new_numbering

# Where `write` keeps the labels that are neither text nor integers.
TYPED_LABELS = "cigam_bayes.labels"

Rule = tuple[Callable[[Any], bool], str]

_ID: Rule = (
    lambda value: type(value) in (str, int) or (type(value) is float and value.is_integer()),
    "text or an integer",
)
_NUMBER: Rule = (lambda value: type(value) in (int, float), "a number")
_OBJECT: Rule = (lambda value: type(value) is dict, "an object")
_ARRAY: Rule = (lambda value: type(value) is list, "an array")
_DIRECTION: Rule = (lambda value: value in ("head", "tail"), "'head' or 'tail'")
_KIND: Rule = (
    lambda value: value in ("undirected", "directed", "asc"),
    "'undirected', 'directed' or 'asc'",
)
_TOP = {"network-type": _KIND, "metadata": _OBJECT} | dict.fromkeys(
    ("incidences", "nodes", "edges"), _ARRAY
)
_COMMON = {"weight": _NUMBER, "attrs": _OBJECT}
_RECORDS = {
    "incidences": ({"edge": _ID, "node": _ID, "direction": _DIRECTION} | _COMMON, ("edge", "node")),
    "nodes": ({"node": _ID} | _COMMON, ("node",)),
    "edges": ({"edge": _ID} | _COMMON, ("edge",)),
}


def is_hif(document: Any) -> bool:
    return isinstance(document, dict) and "incidences" in document


def read(document: Any, request: Request) -> Listing:
    if request.format not in (None, "hif", "json"):
        raise request.error(f"This is hif, not {request.format}. Leave {option('format')} out.")
    if fault := _fault(document, _TOP, ("incidences",)):
        raise request.error(
            f"This is not valid HIF: the top level {fault}. Nor is it node-link JSON, or that of "
            "XGI or hypergraphx. Correct it, or load it yourself and pass its edges to Hypergraph."
        )
    for section, (rules, required) in _RECORDS.items():
        for number, record in enumerate(document.get(section, ())):
            if fault := _fault(record, rules, required):
                raise request.error(
                    f"This is not valid HIF: {section}[{number}] {fault}. Correct it."
                )
    request.note("Read as HIF.")
    incidences = document["incidences"]
    if document.get("network-type") == "directed" or any("direction" in i for i in incidences):
        request.ignored.add("direction")

    nodes, edges = (
        _merged(document.get("nodes", ()), "node"),
        _merged(document.get("edges", ()), "edge"),
    )
    node_numbers, edge_numbers = new_numbering(), new_numbering()
    for names, numbers in ((nodes, node_numbers), (edges, edge_numbers)):
        for name in names:
            numbers[name]
    members = np.array([node_numbers[record["node"]] for record in incidences], dtype=np.int64)
    groups = np.array([edge_numbers[record["edge"]] for record in incidences], dtype=np.int64)

    keep = np.ones(len(members), dtype=bool)
    weights = None
    if of_edges := weights_in([edges.get(name, {}) for name in edge_numbers], request):
        keep &= request.weighed(*of_edges)[groups]
        weights = of_edges[0][groups]
    if any("weight" in record for record in incidences):
        # min_weight judges the edges if they have weights, and else the incidences.
        judge = request.without_threshold() if of_edges else request
        own = np.array([weight_in(record.get("weight", 1)) for record in incidences])
        keep &= judge.weighed(own, "the incidences", what="incidences")
        weights = own if weights is None else weights

    labels = [int(name) if type(name) is float else name for name in node_numbers]
    restored = _restored(labels, document.get("metadata", {}).get(TYPED_LABELS))
    request.strand(restored[i] for i in np.unique(members[~keep]).tolist())
    groups, members, titles = groups[keep], members[keep], list(edge_numbers)
    weights = None if weights is None else weights[keep]
    rest: dict[str, Any] = {
        "declared": np.arange(len(labels)) < len(nodes),
        "attributes": attribute_table(nodes.get(name, {}) for name in labels),
    }
    if request.directed and any("direction" in record for record in incidences):
        sends = _are_tails(incidences, request)[keep]
        return of_directed_memberships(
            groups, members, sends, restored, titles, weights, request, **rest
        )
    listing = Listing.of_memberships(groups, members, restored, weights, **rest)
    if request.two_mode and by_attribute(listing) is None:
        order = np.argsort(groups, kind="stable")
        every = Listing(
            members[order], np.bincount(groups, minlength=len(titles)), restored, **rest
        )
        request.note("The two sides are its nodes and its edges.")
        return replace(
            members_and_edges(every, titles), weights=None if weights is None else weights[order]
        )
    return listing


def _are_tails(incidences: list[dict[str, Any]], request: Request) -> BoolArray:
    """An edge runs from its tail to its head."""
    for number, record in enumerate(incidences):
        if "direction" not in record:
            raise request.error(
                f"incidences[{number}] has no 'direction', and others have. Set it to 'tail' for "
                "the sender, or 'head' for a receiver."
            )
    return np.array([record["direction"] == "tail" for record in incidences])


def _fault(record: Any, rules: dict[str, Rule], required: tuple[str, ...]) -> str | None:
    if type(record) is not dict:
        return f"must be an object, not {reprlib.repr(record)}"
    for key, value in record.items():
        if key not in rules:
            return f"has the unknown field {key!r} (allowed: {name_some(rules)})"
        if not rules[key][0](value):
            return f"has {key!r} set to {reprlib.repr(value)}, where it must be {rules[key][1]}"
    for key in required:
        if key not in record:
            return f"lacks the required field {key!r}"
    return None


def _merged(records: list[dict[str, Any]], key: str) -> dict[Any, dict[str, Any]]:
    """The attributes of each node or edge, its weight among them. One may be listed twice."""
    merged: dict[Any, dict[str, Any]] = {}
    for record in records:
        attributes = merged.setdefault(record[key], {})
        attributes.update(record.get("attrs", {}))
        if "weight" in record:
            attributes["weight"] = record["weight"]
    return merged


def _restored(labels: list[Any], stored: Any) -> list[Any]:
    if not isinstance(stored, str):
        return labels
    typed = {str(label): label for label in decode_labels(stored)}
    restored = [typed.get(label, label) for label in labels]
    return restored if len(set(restored)) == len(labels) else labels
