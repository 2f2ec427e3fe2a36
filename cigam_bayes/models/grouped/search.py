"""Finding groups for a chain to start from.

No sampler moves a whole community from one group to another, so the start decides which groups a
chain reports. The search has three steps, repeated a few times:

1. Louvain's method gives communities, which are merged or divided until there are K.
2. EM refines them under the case γ = 1 with few repeated edges, in which an edge picks a group g
   and then each of its members i with probability φ[i, g].
3. The result with the highest likelihood is kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.stats import rankdata

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.louvain import between_communities, louvain

PSEUDO_COUNT = 0.05  # edges that every node is granted in every group
_MOST_TRIES, _FEWEST_TRIES, _LINKS_OF_ALL_TRIES = 8, 2, 60_000
_RESOLUTIONS = 1.0, 1.5, 2.5, 5.0, 12.0  # tried in turn, until there are enough communities
MOST_COMMUNITIES = 200  # the smaller ones are left for EM to place
_MOST_COMPANIONS = 10  # of a member, in a large edge
_MOST_EM_STEPS, _EM_TOLERANCE = 150, 1e-4  # the second in nats an edge


@dataclass(frozen=True, eq=False)
class Grouping:
    """How the edges are shared out among the groups."""

    by_node: FloatArray  # (group, node) edges
    by_size: FloatArray  # (group, size) edges, for the sizes that occur
    log_likelihood: float

    def reordered(self, order: IntArray) -> Grouping:
        return Grouping(self.by_node[order], self.by_size[order], self.log_likelihood)


class GroupSearch:
    """One independent search. It keeps its communities, so that it can serve several K."""

    def __init__(self, graph: Hypergraph, weighted: bool, rng: np.random.Generator) -> None:
        n, m, self._seed = graph.n_nodes, graph.n_edges, int(rng.integers(2**31))
        # Only the order of the weights is used, so that no few edges decide the groups.
        self._importance = 2 * rankdata(graph.weights) / (m + 1) if weighted else np.ones(m)
        ones = np.ones(len(graph.members))
        self._incidence = sparse.csr_array((ones, graph.members, graph.offsets), (m, n))
        self._size_index = np.unique(graph.edge_sizes, return_inverse=True)[1]
        self._of_size = sparse.csr_array((np.ones(m), (self._size_index, np.arange(m))))
        self._links = _links(graph, self._importance, rng)
        self._n_tries = int(
            np.clip(2 * _LINKS_OF_ALL_TRIES // (self._links.nnz + 1), _FEWEST_TRIES, _MOST_TRIES)
        )
        self._communities: dict[tuple[int, float], IntArray] = {}

    def best(self, n_groups: int) -> Grouping:
        """The likeliest grouping that any try ends in."""
        rng = np.random.default_rng([self._seed, n_groups])
        if n_groups == 1:
            return self._refine(np.zeros(self._links.shape[0], dtype=int), 1, rng)
        found = (self._refine(labels, n_groups, rng) for labels in self._partitions(n_groups, rng))
        return max(found, key=lambda grouping: grouping.log_likelihood)

    def _partitions(self, n_groups: int, rng: np.random.Generator) -> Iterator[IntArray]:
        """Louvain's partitions merged to K: every other one by modularity, the rest with noise."""
        for attempt in range(self._n_tries):
            for resolution in _RESOLUTIONS[attempt // 2 % 2 :]:
                labels = self._louvain(attempt, resolution)
                if labels.max() + 1 >= n_groups:
                    break
            yield merged(self._links, labels, n_groups, None)
            yield merged(self._links, labels, n_groups, rng)

    def _louvain(self, attempt: int, resolution: float) -> IntArray:
        """Each node's community, the largest first; −1 for nodes that are in none."""
        if (attempt, resolution) not in self._communities:
            found = louvain(self._links, self._seed + attempt, resolution, least_gain=1e-4)
            counts = np.bincount(found)
            places = np.argsort(np.argsort(-counts, kind="stable"))
            is_kept = (counts > 1) & (places < MOST_COMMUNITIES)
            self._communities[attempt, resolution] = np.where(is_kept, places, -1)[found]
        return self._communities[attempt, resolution]

    def _refine(self, labels: IntArray, n_groups: int, rng: np.random.Generator) -> Grouping:
        """EM from a partition. Groups that the partition lacks start from random nodes."""
        incidence, importance = self._incidence, self._importance
        degrees = incidence.T @ importance
        inside = labels[:, None] == np.arange(n_groups)
        for group in np.flatnonzero(~inside.any(axis=0)):
            inside[:, group] = rng.random(len(labels)) < 1 / n_groups
        by_node = degrees[:, None] * (inside + 0.1 / n_groups)
        by_size, reached = np.ones((self._of_size.shape[0], n_groups)), -np.inf
        for _ in range(_MOST_EM_STEPS):
            by_node, by_size = by_node + PSEUDO_COUNT, by_size + PSEUDO_COUNT
            logs = incidence @ np.log(by_node / by_node.sum(axis=0))
            logs += np.log(by_size / by_size.sum(axis=1, keepdims=True))[self._size_index]
            peak = logs.max(axis=1)
            shares = np.exp(logs - peak[:, None])
            total = shares @ np.ones(n_groups)
            shares *= (importance / total)[:, None]
            by_node, by_size = incidence.T @ shares, self._of_size @ shares
            earlier, reached = reached, float(importance @ (peak + np.log(total)))
            if abs(reached - earlier) < _EM_TOLERANCE * len(importance):
                break
        return Grouping(by_node.T.copy(), by_size.T.copy(), reached)


def merged(
    links: sparse.csr_array, labels: IntArray, n_groups: int, rng: np.random.Generator | None
) -> IntArray:
    """Join the two communities whose union costs the least modularity, until K are left.

    With `rng` the costs are blurred, so that tries differ even where Louvain's answers do not.
    """
    if (count := labels.max() + 1) <= n_groups:
        return labels
    between = between_communities(links, labels).toarray()
    between /= between.sum()
    home, alive = np.arange(count), np.ones(count, dtype=bool)
    for _ in range(count - n_groups):
        volumes = between.sum(axis=1)
        expected = np.outer(volumes, volumes)
        if rng is not None:
            expected *= rng.lognormal(0, 0.7, expected.shape)
        gains = np.where(np.triu(np.outer(alive, alive), 1), between - expected, -np.inf)
        kept, gone = np.unravel_index(np.argmax(gains), gains.shape)
        between[kept] += between[gone]
        between[:, kept] += between[:, gone]
        between[gone], between[:, gone], alive[gone] = 0, 0, False
        home[home == gone] = kept
    return np.where(labels >= 0, np.unique(home, return_inverse=True)[1][labels], -1)


def _links(graph: Hypergraph, importance: FloatArray, rng: np.random.Generator) -> sparse.csr_array:
    """The graph for Louvain's method, in which each member of an edge gives out one unit.

    In a large edge it goes to a few companions at random, which keeps the graph sparse.
    """
    firsts, seconds, values = [], [], []
    for size, rows in graph._blocks():
        shuffled, reach = rng.permuted(rows, axis=1), min(size - 1, _MOST_COMPANIONS)
        for step in range(1, reach + 1):
            firsts.append(shuffled.ravel())
            seconds.append(np.roll(shuffled, step, axis=1).ravel())
            values.append(np.repeat(importance[graph.edge_sizes == size] / reach, size))
    ends = np.concatenate(firsts), np.concatenate(seconds)
    links = sparse.csr_array((np.concatenate(values), ends), (graph.n_nodes, graph.n_nodes))
    return (links + links.T) / 2
