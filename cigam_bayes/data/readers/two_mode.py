"""A graph declared to be bipartite, as a hypergraph: one side the nodes, the other the edges."""

import numpy as np

from cigam_bayes.arrays import BoolArray
from cigam_bayes.data.readers.listing import Listing
from cigam_bayes.data.request import Request, option
from cigam_bayes.errors import name_some


def as_groups(pairs: Listing, is_group: BoolArray, node_side: str, request: Request) -> Listing:
    """`node_side` says in the source's own terms which nodes `is_group` leaves unmarked."""
    is_group = ~is_group if request.transpose else is_group
    ends = pairs.members.reshape(-1, 2)
    if len(within := np.flatnonzero(is_group[ends[:, 0]] == is_group[ends[:, 1]])):
        raise request.error(
            f"The graph is marked as bipartite, but joins "
            f"{name_some(pairs.labels[i] for i in ends[within[0]])} on one side. To read it as a "
            f"plain graph, pass {option('format', 'edgelist')}."
        )
    if request.transpose is None and request.format != "memberships":
        request.doubt(
            f"The graph is bipartite, so {node_side} became the nodes and the other side the "
            f"edges. Pass {option('transpose', True)} for the reverse, or "
            f"{option('format', 'edgelist')} to keep it as a graph."
        )
    ends = np.where(is_group[ends[:, :1]], ends, ends[:, ::-1])
    attributes = pairs.attributes
    if attributes is not None:
        attributes = attributes[~is_group].drop(columns="bipartite", errors="ignore")
        attributes = attributes.dropna(axis=1, how="all").infer_objects()
    return Listing.of_memberships(
        ends[:, 0],
        (np.cumsum(~is_group) - 1)[ends[:, 1]],
        [pairs.labels[i] for i in np.flatnonzero(~is_group).tolist()],
        declared=True,
        attributes=attributes if attributes is not None and attributes.size else None,
    )
