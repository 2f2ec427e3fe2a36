"""Whether the members of a core form one group, or are the hubs and leaders of several.

Two blocks fit any network with uneven degrees, so the best cut also gathers nodes that have nothing
to do with one another. In one core, most pairs of members are near: tied, or with a neighbour in
common. Sparse networks have few such pairs and a high modularity by chance, so both figures are set
against networks whose edges have traded members at random.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.louvain import louvain, modularity

_MOST_MEMBERS = 150  # of a larger core, the highest stand for it
_LEADERS = 30  # so high that most of their pairs would be near by chance
_HUB = 1.5  # times the degree of the other nodes
_MOST_IN_ONE_PIECE = 0.6  # of the members, in a core that has fallen apart
# Shares of the pairs that are near: of all pairs, and of those that are near by chance.
_FEW_NEAR, _FEWER_THAN_BY_CHANCE = 0.65, 0.6
_STANDARD_ERRORS = 3
# Of the ties within the core. Two equal groups with no tie between them have a modularity of 0.5.
_MODULAR, _MORE_THAN_BY_CHANCE = 0.45, 0.15
_HEAVIEST = 0.95  # the quantile at which weights are capped, so that no one edge decides
_SHUFFLES, _MOST_WORK = 5, 10**6


@dataclass(frozen=True)
class Cohesion:
    """The `shape` of a core.

    "hubs" hardly meet at all. "several" lead communities that are far apart. A "divided" core has
    groups, but they are near one another.
    """

    shape: Literal["one", "divided", "several", "hubs"] = "one"
    inner_edges: int = 0  # that hold two members or more
    near: float = math.nan  # the share of pairs

    @property
    def is_scattered(self) -> bool:
        return self.shape in ("several", "hubs")


def cohesion(graph: Hypergraph, core: IntArray, weights: FloatArray | None = None) -> Cohesion:
    """How the nodes of `core`, highest first, hang together."""
    n, s, sizes = graph.n_nodes, len(core), graph.edge_sizes
    if s < 2:
        return Cohesion()
    holds = _incidence(graph, graph.members)[:, core]
    inside = np.diff(holds.indptr).astype(float)
    inner = np.flatnonzero(inside > 1)
    degrees = graph.degrees.to_numpy()
    # A core that stands out by its weights alone meets no more often than any nodes do.
    if degrees[core].mean() >= _HUB * np.delete(degrees, core).mean():
        meet_less = inside @ (inside - 1) / (s - 1) < inside @ (sizes - inside) / (n - s)
        if not len(inner) or (meet_less and _largest_piece(holds[inner]) <= _MOST_IN_ONE_PIECE * s):
            return Cohesion("hubs", len(inner))
    if not len(inner):
        return Cohesion()

    # A pair in an edge of k counts 1 / (k − 1), so that a node's ties add up to its degree.
    values = 1 / (sizes[inner] - 1)
    if weights is not None:
        values *= np.minimum(weights[inner] / np.quantile(weights[inner], _HEAVIEST), 1)
    rng, top = np.random.default_rng(0), core[:_MOST_MEMBERS]
    is_modular = _is_modular(holds[inner][:, : len(top)], values, rng)
    near = _near_share(graph, graph.members, top)
    if near <= _FEW_NEAR and (is_modular or _is_far_apart(graph, core[:_LEADERS], rng)):
        return Cohesion("several", len(inner), near)
    return Cohesion("divided" if is_modular else "one", len(inner), near)


def _incidence(graph: Hypergraph, members: IntArray) -> sparse.csr_array:
    by_edge = np.ones(len(members)), members, graph.offsets
    return sparse.csr_array(by_edge, shape=(graph.n_edges, graph.n_nodes))


def _largest_piece(holds: sparse.csr_array) -> int:
    """The most nodes that these (edge, node) memberships connect."""
    _, pieces = connected_components(sparse.block_array([[None, holds.T], [holds, None]]))
    return int(np.bincount(pieces[: holds.shape[1]]).max())


def _near_share(graph: Hypergraph, members: IntArray, top: IntArray) -> float:
    incidence = _incidence(graph, members)
    reach = incidence[:, top].T @ incidence  # (top, node): itself and its neighbours
    return float(np.mean((reach @ reach.T).toarray()[np.triu_indices(len(top), 1)] > 0))


def _is_far_apart(graph: Hypergraph, top: IntArray, rng: np.random.Generator) -> bool:
    near = _near_share(graph, graph.members, top)
    count = np.clip(_MOST_WORK // len(graph.members), 1, _SHUFFLES)
    expected = np.mean(
        [_near_share(graph, rng.permutation(graph.members), top) for _ in range(count)]
    )
    error = 0.5 / math.sqrt(math.comb(len(top), 2))  # of a share of independent pairs, at most
    return bool(near <= min(_FEWER_THAN_BY_CHANCE * expected, expected - _STANDARD_ERRORS * error))


def _is_modular(holds: sparse.csr_array, values: FloatArray, rng: np.random.Generator) -> bool:
    found = _modularity(holds, values)
    if found < _MODULAR:
        return False
    by_edge = holds.data, rng.permutation(holds.indices), holds.indptr
    by_chance = _modularity(sparse.csr_array(by_edge, holds.shape), values)
    return found >= by_chance + _MORE_THAN_BY_CHANCE


def _modularity(holds: sparse.csr_array, values: FloatArray) -> float:
    """That of Louvain's communities, from (edge, node) memberships and the edges' `values`."""
    ties = (holds.T @ holds.multiply(values[:, None])).toarray()
    np.fill_diagonal(ties, 0)
    if not ties.any():
        return 0.0
    projection = sparse.csr_array(ties)
    return modularity(projection, louvain(projection, seed=0))
