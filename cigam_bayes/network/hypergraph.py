"""The hypergraph as users build it, clean it up and convert it."""

from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np

from cigam_bayes.display import summary_html
from cigam_bayes.errors import call, name_some, warn
from cigam_bayes.network import conversion, kinds, trimming
from cigam_bayes.network.arguments import NetworkLike
from cigam_bayes.network.numbering import is_edge_collection, number_edges
from cigam_bayes.network.structure import Structure
from cigam_bayes.network.weighting import given_weights


class Hypergraph(Structure):
    """Distinct edges of two or more nodes: undirected, directed, or between two sides.

    >>> g = Hypergraph([("a", "b"), ("b", "a"), ("a", "b", "c")], nodes=["d"])
    >>> g.n_nodes, g.n_edges
    (4, 2)

    Nodes in `nodes=` count even when they are in no edge. `cleaning` says what was removed from
    the input, and `notes` how it was read.

    `weights=` gives one number for each edge listed, and a zero is no edge. `g.weights` is aligned
    with `g.edges`: it sums the weights of repeats and of both directions, and counts the repeats if
    no weights were given. Equality ignores weights.

    >>> Hypergraph([("a", "b"), ("b", "c"), ("b", "a")], weights=[2, 0.5, 1]).weights.tolist()
    [3.0, 0.5]

    With `directed=True`, each edge runs from its first member to all the others, as an e-mail does.

    >>> Hypergraph([("a", "b"), ("b", "a"), ("c", ["a", "b"])], directed=True).edges
    (('a', 'b'), ('b', 'a'), ('c', 'a', 'b'))

    With `two_mode=True`, each edge is a pair with a node of the first side and one of the second.
    One label may name a node on each side. Two names in place of True name the sides, and `nodes=`
    takes one list for each.

    >>> Hypergraph([(1, 1), (1, 2)], two_mode=("plant", "insect")).sides
    {'plant': (1,), 'insect': (1, 2)}
    """

    def __init__(
        self,
        edges: NetworkLike,
        nodes: Iterable[Hashable] | None = None,
        weights: Iterable[float] | None = None,
        *,
        directed: bool = False,
        two_mode: bool | tuple[str, str] = False,
    ) -> None:
        directed, has_sides, side_names = kinds.checked_kind(directed, two_mode)
        is_wide = has_sides and isinstance(edges, np.ndarray) and edges.shape[1:] > (2,)
        if is_edge_collection(edges) and not is_wide:
            listed = kinds.senders_first(edges) if directed else edges
            members, sizes, labels, n_declared = number_edges(listed, None if has_sides else nodes)
            declared, second = np.arange(len(labels)) < n_declared, None
            if has_sides:
                members, origins, second = kinds.sides_by_position(members, sizes, labels)
                labels = [labels[i] for i in origins.tolist()]
                names = side_names or kinds.SIDE_NAMES
                labels, second, declared = kinds.with_declared(labels, second, nodes, names)
            values = None if weights is None else given_weights(weights, len(sizes))
            if values is not None and (zero := values == 0).any():
                warn(f"A zero weight is no edge: dropped {zero.sum():,} of the edges.")
                members, sizes = members[np.repeat(~zero, sizes)], sizes[~zero]
                values = values[~zero]
            built: Hypergraph = self._from_indices(
                members,
                sizes,
                labels,
                declared=declared,
                weights=values,
                directed=directed,
                second=second,
                side_names=side_names,
            )
        else:
            from cigam_bayes.io.reading import build  # the knot: the one import against the flow

            built = build(edges, nodes, weights, directed, two_mode)
        vars(self).update(vars(built))

    def drop_low_degree(self, min_degree: int, *, edges: str = "shrink") -> Self:
        """Without the nodes in fewer than `min_degree` edges, in one pass.

        An edge that loses a member keeps the others (`edges="shrink"`) or goes (`edges="drop"`).
        Shrunk edges go if one member is left, and merge if they become equal, adding weights.
        A directed edge goes with its sender.
        """
        return trimming.drop_low_degree(self, min_degree, edges)

    def k_core(self, k: int, *, edges: str = "shrink") -> Self:
        """`drop_low_degree(k)` repeated until every node left is in at least `k` edges."""
        return trimming.k_core(self, k, edges)

    def largest_component(self) -> Self:
        """The connected component with the most nodes; of equal ones, the first."""
        return trimming.largest_component(self)

    def cap_edge_size(self, max_size: int) -> Self:
        """Without the edges of more than `max_size` members. Every node stays."""
        return trimming.cap_edge_size(self, max_size)

    def project(self) -> Self:
        """The graph that joins two nodes when they share an edge. Every node stays.

        A pair's weight is the sum of the weights of the edges that hold both: with no weights
        given, the number of edges that they share, repeats included. A directed edge becomes one
        pair from its sender to each receiver.
        """
        return trimming.project(self)

    def to_undirected(self) -> Self:
        """The same nodes and edges, without direction or sides. Opposite edges add weights."""
        return trimming.to_undirected(self)

    def to_networkx(self, *, bipartite: bool | None = None) -> Any:
        """A NetworkX graph; with edges of three or more, the bipartite one of nodes and edges.

        Unless all are 1, weights are the attribute "weight": in a bipartite graph, of every link
        between an edge and its members. A directed network gives a DiGraph, in which a larger edge
        is entered from its sender. Two modes are marked by the attributes "bipartite" and "side".
        """
        return conversion.to_networkx(self, bipartite)

    def to_xgi(self) -> Any:
        """An XGI hypergraph with the same nodes, edges, direction, weights and node attributes."""
        return conversion.to_xgi(self)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hypergraph):
            return NotImplemented
        if self._kind.name != other._kind.name:
            return False
        if (self.nodes, self._kind) == (other.nodes, other._kind) and all(
            map(
                np.array_equal,
                (self.members, self.offsets),
                (other.members, other.offsets),
                strict=True,
            )
        ):
            return True
        return self._as_sets() == other._as_sets()

    def _as_sets(self) -> list[set[Any]]:
        """What equality looks at: neither the order of nodes and edges, nor the sides' names."""
        if self.two_mode:
            return [*map(set, self.sides.values()), set(self.edges)]
        if self.directed:
            return [set(self.nodes), {(edge[0], frozenset(edge)) for edge in self.edges}]
        return [set(self.nodes), set(map(frozenset, self.edges))]

    def __hash__(self) -> int:
        return hash((self.n_nodes, self.n_edges))

    def __repr__(self) -> str:
        kind = f", {self._kind.name}" if self.directed or self.two_mode else ""
        return f"Hypergraph({self.n_nodes:,} nodes, {self.n_edges:,} edges{kind})"

    def _repr_html_(self) -> str:
        return summary_html("Hypergraph", self._summary_rows())

    def _summary_rows(self) -> list[tuple[str, str]]:
        sizes = self.size_counts.index
        isolated = int((self.degrees == 0).sum())
        rows = [
            ("Nodes", f"{self.n_nodes:,}" + (f" ({isolated:,} in no edge)" if isolated else "")),
            ("Edges", f"{self.n_edges:,}"),
        ]
        if self.two_mode:
            counts = (f"{name}: {len(labels):,}" for name, labels in self.sides.items())
            rows.append(("Two modes", "; ".join(counts)))
        if self.directed:
            rows.append(("Direction", "from each edge's first member"))
        if len(sizes):
            rows.append(("Edge sizes", " to ".join(map(str, sorted({sizes[0], sizes[-1]})))))
        if self.n_edges and (self._is_weighted or self._weighting.source):
            rows.append(("Weights", self._weight_summary()))
        if self._attributes is not None:
            rows.append(("Node attributes", name_some(self._attributes.columns, most=10)))
        rows.append(("Clean-up", str(self.cleaning)))
        return rows + [("" if i else "Notes", note) for i, note in enumerate(self.notes)]

    def _weight_summary(self) -> str:
        source, known = self._weighting.source, self.weights[np.isfinite(self.weights)]
        parts = [f"from {source}" if source else "counts of repeats"]
        if len(known) and known.min() == known.max():
            parts.append(f"all {known[0]:,.6g}")
        elif len(known):
            parts.append(
                f"{known.min():,.6g} to {known.max():,.6g}, median {np.median(known):,.6g}"
            )
        return f"{'; '.join(parts)}. {self._weighting.faults}".rstrip(". ")


def as_hypergraph(source: NetworkLike) -> Hypergraph:
    """A Hypergraph as it is; else one built from a list of edges, or from what `read` takes."""
    return source if isinstance(source, Hypergraph) else Hypergraph(source)


def as_undirected(source: NetworkLike, reader: str) -> Hypergraph:
    """As `as_hypergraph`, for a `reader` that knows neither direction nor sides, and says so."""
    graph = as_hypergraph(source)
    if graph.directed or graph.two_mode:
        lost = "direction" if graph.directed else "the two sides"
        warn(f"{reader} ignores {lost}. {call('rank')} does not.")
    return graph.to_undirected()
