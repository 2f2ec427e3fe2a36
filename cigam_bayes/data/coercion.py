"""Whatever a user passes as a network, as a Hypergraph."""

from typing import Any

from cigam_bayes.data.hypergraph import Hypergraph


def as_hypergraph(source: Any) -> Hypergraph:
    """A Hypergraph as it is; else one built from a list of edges, or from what `read` takes."""
    return source if isinstance(source, Hypergraph) else Hypergraph(source)
