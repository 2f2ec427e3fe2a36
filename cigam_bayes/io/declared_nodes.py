"""Nodes that are declared beside the edges, by `nodes=` or by a table in the same archive."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.errors import name_some
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.node_tables import read_nodes
from cigam_bayes.io.request import Request
from cigam_bayes.io.unpacking import is_file
from cigam_bayes.network.labels import label_index, label_text, positions_among, typed_labels
from cigam_bayes.network.numbering import listed_nodes


def with_nodes(listing: Listing, nodes: Any, request: Request) -> Listing:
    """Declare the nodes in `nodes=`, matched to those read as 7 matches "7"."""
    table = None
    if isinstance(nodes, pd.DataFrame) or (is_file(nodes) and not isinstance(nodes, pd.Series)):
        table = _keyed_as_edges(read_nodes(nodes, request), listing, request)
        nodes = table.index.tolist()
    given = listed_nodes(nodes)
    found = positions_among(listing.labels, given)
    if len(found) and given and (found < 0).all():
        raise request.error(
            f"No label in nodes ({name_some(given, 3)}) is a node of the edges "
            f"({name_some(listing.labels[:3])}). Label both alike."
        )
    if (found < 0).any():
        unlisted = [listing.labels[i] for i in np.flatnonzero(found < 0).tolist()]
        request.note(f"Also counted, though not in nodes: {name_some(unlisted)}.")
    new = np.setdiff1d(np.arange(len(given)), found)
    labels: list[Hashable] = [*listing.labels, *(given[i] for i in new.tolist())]
    rows = np.concatenate([found, new])
    declared = rows >= 0
    declared[: len(found)] |= listing.declared
    frames = []
    if listing.attributes is not None:
        frames.append(listing.attributes.reset_index(drop=True).reindex(range(len(labels))))
    if table is not None and table.shape[1]:
        frames.append(table.reset_index(drop=True).reindex(rows).reset_index(drop=True))
    attributes = pd.concat(frames, axis=1) if frames else None
    if attributes is not None:
        attributes = attributes.loc[:, ~attributes.columns.duplicated(keep="last")]
    return replace(listing, labels=labels, declared=declared, attributes=attributes)


def _keyed_as_edges(table: pd.DataFrame, listing: Listing, request: Request) -> pd.DataFrame:
    """A table that has both names and numbers, labelled by whichever the edges use."""
    used = set(map(label_text, listing.labels))
    if not used.isdisjoint(map(label_text, table.index)):
        return table
    for name, column in table.items():
        texts = list(map(label_text, column))
        if column.notna().all() and column.is_unique and used.issubset(texts):
            request.note(f"The edges name their nodes as the column {name!r} of the nodes does.")
            rest = table.drop(columns=name).assign(label=table.index)
            is_numbered = all(type(label) is int for label in listing.labels)
            return rest.set_axis(label_index(typed_labels(texts) if is_numbered else texts))
    return table
