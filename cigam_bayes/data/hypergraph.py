"""The immutable hypergraph: flat integer arrays inside, the user's labels outside."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
import pandas as pd

from cigam_bayes.arrays import BoolArray, IntArray
from cigam_bayes.data import conversion, trimming
from cigam_bayes.data.cleaning import Cleaning, clean, offsets_of
from cigam_bayes.data.escaping import summary_html
from cigam_bayes.data.labels import label_index
from cigam_bayes.data.limits import check_size
from cigam_bayes.data.numbering import is_edge_collection, number_edges
from cigam_bayes.errors import name_some


class Hypergraph:
    """Distinct, undirected edges of two or more nodes.

    >>> g = Hypergraph([("a", "b"), ("b", "a"), ("a", "b", "c")], nodes=["d"])
    >>> g.n_nodes, g.n_edges
    (4, 2)

    Nodes in `nodes=` count even when they are in no edge. `cleaning` says what was removed from
    the input, and `notes` how it was read.
    """

    nodes: tuple[Hashable, ...]
    cleaning: Cleaning
    notes: tuple[str, ...]
    # Edge e is nodes[members[offsets[e]:offsets[e + 1]]], with rising indices.
    members: IntArray
    offsets: IntArray
    _attributes: pd.DataFrame | None

    def __init__(
        self, edges: Iterable[Iterable[Hashable]], nodes: Iterable[Hashable] | None = None
    ) -> None:
        if is_edge_collection(edges):
            members, sizes, labels, n_declared = number_edges(edges, nodes)
            declared = np.arange(len(labels)) < n_declared
            built: Hypergraph = self._from_indices(members, sizes, labels, declared=declared)
        else:
            from cigam_bayes.data.reading import read

            built = read(edges, nodes=nodes)
        vars(self).update(vars(built))

    @classmethod
    def _from_indices(
        cls,
        members: IntArray,
        sizes: IntArray,
        labels: Sequence[Hashable],
        *,
        declared: BoolArray | bool = False,
        notes: Iterable[str] = (),
        attributes: pd.DataFrame | None = None,
    ) -> Self:
        """Clean edges given as indices into `labels`; `attributes` has one row for each label."""
        check_size(len(labels), sizes)
        members, sizes, stays, cleaning = clean(
            members, sizes, np.broadcast_to(declared, len(labels))
        )
        if not stays.all():
            labels = [labels[i] for i in np.flatnonzero(stays).tolist()]
            attributes = None if attributes is None else attributes[stays]
        return cls._from_clean(members, sizes, labels, cleaning, notes, attributes)

    @classmethod
    def _from_clean(
        cls,
        members: IntArray,
        sizes: IntArray,
        labels: Sequence[Hashable],
        cleaning: Cleaning | None = None,
        notes: Iterable[str] = (),
        attributes: pd.DataFrame | None = None,
    ) -> Self:
        """Wrap edges already known to be distinct, with rising members. Every label stays."""
        graph = cls.__new__(cls)
        vars(graph).update(
            nodes=tuple(labels),
            members=_read_only(members.astype(np.int32)),
            offsets=_read_only(offsets_of(sizes)),
            cleaning=cleaning or Cleaning(),
            notes=tuple(notes),
            _attributes=attributes,
        )
        return graph

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("A Hypergraph cannot be changed. Build a new one.")

    def __reduce__(self) -> tuple[Any, ...]:
        parts = self.members, self.edge_sizes, self.nodes, self.cleaning, self.notes
        return self._from_clean, (*parts, self._attributes)

    @property
    def n_nodes(self) -> int:
        return len(self.nodes)

    @property
    def n_edges(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def edges(self) -> tuple[tuple[Hashable, ...], ...]:
        """Every edge, as a tuple of labels."""
        labels = [self.nodes[i] for i in self.members.tolist()]
        return tuple(tuple(labels[a:b]) for a, b in pairwise(self.offsets.tolist()))

    @cached_property
    def edge_sizes(self) -> IntArray:
        """The number of members of each edge."""
        return _read_only(np.diff(self.offsets))

    @property
    def size_counts(self) -> pd.Series:
        """The number of edges of each size that occurs."""
        counts = np.bincount(self.edge_sizes)
        sizes = np.flatnonzero(counts)
        return pd.Series(counts[sizes], index=pd.Index(sizes, name="size"), name="edges")

    @cached_property
    def _index(self) -> pd.Index:
        return label_index(self.nodes)

    @property
    def index(self) -> pd.Index:
        """The labels as a pandas index, in the order of `nodes`."""
        return self._index.copy()

    @property
    def degrees(self) -> pd.Series:
        """The number of edges at each node, by label."""
        counts = np.bincount(self.members, minlength=self.n_nodes)
        return pd.Series(counts, index=self.index, name="degree")

    @property
    def node_attributes(self) -> pd.DataFrame:
        """What the source said about each node, by label; usable as ranks or features."""
        if self._attributes is None:
            return pd.DataFrame(index=self.index)
        return self._attributes.set_axis(self.index).copy()

    def drop_low_degree(self, min_degree: int, *, edges: str = "shrink") -> Self:
        """Without the nodes in fewer than `min_degree` edges, in one pass.

        An edge that loses a member keeps the others (`edges="shrink"`) or goes (`edges="drop"`).
        Shrunk edges go if one member is left, and merge if they become equal.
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
        """The graph that joins two nodes when they share an edge. Every node stays."""
        return trimming.project(self)

    def to_networkx(self, *, bipartite: bool | None = None) -> Any:
        """A NetworkX graph; with edges of three or more, the bipartite one of nodes and edges."""
        return conversion.to_networkx(self, bipartite)

    def to_xgi(self) -> Any:
        """An XGI hypergraph with the same nodes, edges and node attributes."""
        return conversion.to_xgi(self)

    def _blocks(self) -> Iterator[tuple[int, IntArray]]:
        """Each size that occurs, rising, with its edges as an (edge, member) index matrix."""
        for size in self.size_counts.index:
            starts = self.offsets[:-1][self.edge_sizes == size]
            yield int(size), self.members[starts[:, None] + np.arange(size)]

    def _with_edges(self, keep: BoolArray) -> Self:
        """The same nodes, with only the marked edges."""
        members = self.members[np.repeat(keep, self.edge_sizes)]
        return self._from_clean(
            members, self.edge_sizes[keep], self.nodes, attributes=self._attributes
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Hypergraph):
            return NotImplemented
        if self.nodes == other.nodes and all(
            map(np.array_equal, (self.members, self.offsets), (other.members, other.offsets))
        ):
            return True
        return set(self.nodes) == set(other.nodes) and (
            set(map(frozenset, self.edges)) == set(map(frozenset, other.edges))
        )

    def __hash__(self) -> int:
        return hash((self.n_nodes, self.n_edges))

    def __repr__(self) -> str:
        return f"Hypergraph({self.n_nodes:,} nodes, {self.n_edges:,} edges)"

    def _repr_html_(self) -> str:
        return summary_html("Hypergraph", self._summary_rows())

    def _summary_rows(self) -> list[tuple[str, str]]:
        sizes = self.size_counts.index
        isolated = int((self.degrees == 0).sum())
        rows = [
            ("Nodes", f"{self.n_nodes:,}" + (f" ({isolated:,} in no edge)" if isolated else "")),
            ("Edges", f"{self.n_edges:,}"),
        ]
        if len(sizes):
            rows.append(("Edge sizes", " to ".join(map(str, sorted({sizes[0], sizes[-1]})))))
        if self._attributes is not None:
            rows.append(("Node attributes", name_some(self._attributes.columns, most=10)))
        rows.append(("Clean-up", str(self.cleaning)))
        return rows + [("" if i else "Notes", note) for i, note in enumerate(self.notes)]


def _read_only(array: IntArray) -> IntArray:
    array.flags.writeable = False
    return array
