"""Which side each node of two-mode data is on.

The first of these that applies decides: what the reader found, an attribute of the nodes, a
hypergraph's nodes and edges, the order within each pair, and the only way to colour a graph in two.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cigam_bayes.aliases import BoolArray
from cigam_bayes.errors import InputError, name_some, option
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.network.kinds import side_names, sides_by_position
from cigam_bayes.network.labels import label_text, typed_labels

SIDE_ATTRIBUTES = ("bipartite", "side", "type", "mode", "kind", "node_type")
_FLAGS = ({"0", "1"}, {"1", "2"}, {"false", "true"})


def with_sides(listing: Listing, request: Request) -> Listing:
    """Pairs that each join the two sides. `transpose` swaps the sides."""
    if listing.second is None:
        listing = by_attribute(listing) or _unmarked(listing, request)
    assert listing.second is not None
    ends = listing.members.reshape(-1, 2)
    if len(within := np.flatnonzero(np.equal(*listing.second[ends].T))):
        raise request.error(
            f"It joins {name_some(listing.labels[i] for i in ends[within[0]].tolist())}, which are "
            f"on one side. Remove such pairs, or leave out {option('two_mode', True)}."
        )
    second, names = listing.second, listing.side_names
    listing = _named_within_sides(listing, request)
    if request.transpose:
        second, names = ~second, names and (names[1], names[0])
    return replace(listing, second=second, side_names=request.side_names or names)


def by_attribute(listing: Listing) -> Listing | None:
    """Sides from an attribute with two values, which is then no longer listed as one.

    NetworkX calls it `bipartite` and igraph `type`. Any name but the former may mean something
    else, so it counts only if every pair joins the two values.
    """
    table = listing.attributes
    if table is None or (listing.sizes != 2).any():
        return None
    second, names, used = None, None, []
    for name in [name for key in SIDE_ATTRIBUTES for name in table if str(name).lower() == key]:
        texts = np.array([label_text(value) for value in table[name]], dtype=object)
        values = list(dict.fromkeys(texts))
        if len(values) != 2 or table[name].isna().any():
            continue
        is_flag = {value.lower() for value in values} in _FLAGS
        own = texts == (max(values, key=str.lower) if is_flag else values[1])
        if second is None and (name == "bipartite" or _all_cross(listing, own)):
            second = own
        if second is not None and len(set(own ^ second)) == 1:
            used.append(name)
            if not is_flag:
                names = names or side_names(texts[~second][0], texts[second][0])
    if second is None:
        return None
    rest = table.drop(columns=used)
    return replace(listing, second=second, side_names=names, attributes=rest if rest.size else None)


def typed_by_side(listing: Listing) -> Listing:
    """With integers for the labels of a side, if all are the texts of such."""
    if listing.second is None:
        return listing
    return _relabelled(listing, [_typed(labels) for labels in _split(listing.labels, listing)])


def members_and_edges(listing: Listing, edge_names: Sequence[Hashable]) -> Listing:
    """A hypergraph as two modes: one pair for each member of each edge."""
    n_labels, sizes, table = len(listing.labels), listing.sizes, listing.attributes
    edges = np.repeat(np.arange(len(sizes)), sizes)
    everyone = range(n_labels + len(sizes))
    return Listing(
        np.column_stack([listing.members, n_labels + edges]).ravel(),
        np.full(len(edges), 2),
        [*listing.labels, *edge_names],
        np.append(np.broadcast_to(listing.declared, n_labels), np.zeros(len(sizes), dtype=bool)),
        None if table is None else table.reset_index(drop=True).reindex(everyone),
        None if listing.weights is None else listing.weights[edges],
        second=np.array(everyone) >= n_labels,
        periods=None if listing.periods is None else listing.periods[edges],
        side_names=("nodes", "edges"),
    )


def _all_cross(listing: Listing, second: BoolArray) -> bool:
    return bool((second[listing.members[::2]] != second[listing.members[1::2]]).all())


def _unmarked(listing: Listing, request: Request) -> Listing:
    if listing.edge_names is None and not listing.ordered and (listing.sizes != 2).any():
        listing = listing.as_hyperedges()
    if listing.edge_names is not None:
        request.note("The two sides are its nodes and its edges.")
        return members_and_edges(listing, listing.edge_names.tolist())
    if not listing.ordered and np.isin(listing.members[::2], listing.members[1::2]).any():
        listing = _turned_one_way(listing, request)
    try:
        members, origins, second = sides_by_position(listing.members, listing.sizes, listing.labels)
    except InputError as error:
        raise request.error(str(error)) from None
    unplaced = np.array(np.broadcast_to(listing.declared, len(listing.labels)))
    unplaced[origins] = False
    if unplaced.any():
        named = name_some(listing.labels[i] for i in np.flatnonzero(unplaced).tolist())
        request.doubt(f"Left out, as they are in no pair and nothing gives their side: {named}.")
    return replace(
        listing,
        members=members,
        labels=[listing.labels[i] for i in origins.tolist()],
        declared=True,
        attributes=None if listing.attributes is None else listing.attributes.iloc[origins],
        second=second,
    )


def _turned_one_way(listing: Listing, request: Request) -> Listing:
    """A bipartite graph's pairs, each starting on the side of its component's first node.

    Give each node two copies, and join opposite copies along each pair. A component of the graph
    then falls into two, one for each way to colour it, unless it has a cycle of odd length.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    n, ends = len(listing.labels), listing.members.reshape(-1, 2)
    copies = ends.ravel(), ends[:, ::-1].ravel() + n
    links = coo_array((np.ones(ends.size, dtype=bool), copies), shape=(2 * n, 2 * n))
    own, other = connected_components(links, directed=False)[1].reshape(2, n)
    if len(odd := np.flatnonzero(own == other)):
        raise request.error(
            f"The graph has no two sides: the component of {listing.labels[odd[0]]!r} has a cycle "
            f"of odd length. Leave out {option('two_mode', True)}."
        )
    first_node = np.full(2 * n, n)
    np.minimum.at(first_node, own, np.arange(n))
    second = first_node[own] > first_node[other]
    n_components = len(np.unique(np.minimum(own, other)[ends[:, 0]]))
    remark = request.doubt if n_components > 1 else request.note
    remark(
        "No attribute marks the sides, so the first node of each component was put on the first. "
        "To choose, give every node the attribute bipartite, 0 or 1."
    )
    return replace(listing, members=np.where(second[ends[:, :1]], ends[:, ::-1], ends).ravel())


def _named_within_sides(listing: Listing, request: Request) -> Listing:
    """A graph cannot give two nodes one label, so it uses ids, or "7 (plant)". Undo either."""
    table = listing.attributes
    kept_ids = [note for note in request.notes if note.startswith("Nodes keep their ids")]
    if kept_ids and table is not None and "label" in table and table["label"].notna().all():
        names = _split(table["label"].tolist(), listing)
        if all("" not in own and len(set(own)) == len(own) for own in names):
            request.notes.remove(kept_ids[0])
            rest = table.drop(columns="label")
            listing = replace(listing, attributes=rest if rest.size else None)
            return _relabelled(listing, list(map(_typed, names)))
    if listing.side_names is None:
        return listing
    sides = _split(listing.labels, listing)
    tags = [f" ({name})" for name in listing.side_names]
    tagged = [
        {label: label.removesuffix(tag) for label in own if str(label).endswith(tag)}
        for own, tag in zip(sides, tags, strict=True)
    ]
    if not tagged[0] or set(tagged[0].values()) != set(tagged[1].values()):
        return listing
    bare = [
        [cut.get(label, label) for label in own] for own, cut in zip(sides, tagged, strict=True)
    ]
    is_distinct = all(len(set(map(str, own))) == len(own) for own in bare)
    return _relabelled(listing, list(map(_typed, bare))) if is_distinct else listing


def _typed(labels: Sequence[Any]) -> Sequence[Any]:
    texts = list(map(str, labels))
    return labels if (numbers := typed_labels(texts)) is texts else numbers


def _split(values: Sequence[Any], listing: Listing) -> list[list[Any]]:
    """One value for each label, as one list for each side."""
    second = np.asarray(listing.second)
    return [[values[i] for i in np.flatnonzero(side).tolist()] for side in (~second, second)]


def _relabelled(listing: Listing, by_side: Sequence[Sequence[Hashable]]) -> Listing:
    sources = [iter(labels) for labels in by_side]
    return replace(
        listing, labels=[next(sources[side]) for side in np.asarray(listing.second).tolist()]
    )
