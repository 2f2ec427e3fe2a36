"""The matrix of one role by the other, and the best cut of both its orders into four blocks."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.partition.heavy_edges import capacity

Pair = tuple[IntArray, IntArray]  # one array for each role

# A role with more nodes is first cut on a grid of this many places, and then one role at a time.
_GRID = 80
_MOST_ROUNDS = 10


@dataclass(frozen=True, eq=False)
class RoleMatrix:
    """One entry for each edge and each of its members in the second role."""

    shape: tuple[int, int]
    rows: IntArray
    columns: IntArray
    edges: IntArray  # the edge that each entry is from
    has_diagonal: bool  # whether rows and columns are the same nodes, which cannot meet themselves

    @classmethod
    def of(cls, first: Hypergraph, second: Hypergraph, directed: bool) -> RoleMatrix:
        """From the two `role_networks`."""
        edges = np.repeat(np.arange(second.n_edges), second.edge_sizes)
        shape = first.n_nodes, second.n_nodes
        return cls(shape, first.members[edges], second.members, edges, directed)

    def tally(
        self, classes: Pair, counts: tuple[int, int], weights: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """(row class, column class) the summed weight of the entries, and the number of pairs."""
        down, across = classes
        cells, size = down[self.rows] * counts[1] + across[self.columns], counts[0] * counts[1]
        totals = np.bincount(cells, weights, size).reshape(counts)
        pairs = np.outer(
            *(np.bincount(own, minlength=n) for own, n in zip(classes, counts, strict=True))
        )
        if self.has_diagonal:
            pairs -= np.bincount(down * counts[1] + across, minlength=size).reshape(counts)
        return totals.astype(float), pairs.astype(float)

    def blocks(
        self, in_core: tuple[BoolArray, BoolArray], weights: FloatArray | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """`tally` for the four blocks, with each role's core first."""
        return self.tally((1 - in_core[0], 1 - in_core[1]), (2, 2), weights)

    def best_cut(self, places: Pair, weights: FloatArray | None) -> tuple[int, int]:
        """How many rows and columns are core, where `places` has each node's position from 0.

        The cut has the highest Σ W · log(W / N) over its blocks, for a block's summed weight W and
        its N pairs. That is the Poisson likelihood. As in the split of one ranking, it gains the
        binomial term for blocks that are nearly full.
        """
        grids = [_grid(count) for count in self.shape]
        cut = self._best_among(places, grids, weights)
        for _ in range(_MOST_ROUNDS if max(self.shape) > _GRID else 0):
            before = cut
            for role, count in enumerate(self.shape):
                trial = [np.array([size]) for size in cut]
                trial[role] = np.arange(1, max(count, 2))
                cut = self._best_among(places, trial, weights)
            if cut[1] == before[1]:  # then the rows' best cut stands too
                break
        return cut

    def _best_among(
        self, places: Pair, sizes: list[IntArray], weights: FloatArray | None
    ) -> tuple[int, int]:
        down, across = (
            np.searchsorted(own, np.arange(len(place)), side="right")[place]
            for own, place in zip(sizes, places, strict=True)
        )
        tables = self.tally((down, across), (len(sizes[0]) + 1, len(sizes[1]) + 1), weights)
        totals, pairs = map(_four_blocks, tables)
        score = xlogy(totals, np.maximum(totals, 1e-300) / np.maximum(pairs, 1)).sum(axis=0)
        if self.edges[-1] == len(self.edges) - 1:  # Each edge is one pair, so a block can be full.
            room = pairs * (1 if weights is None else capacity(float(weights.max())))
            spare = np.maximum(room - totals, 0)
            score += xlogy(spare, np.maximum(spare, 1e-300) / np.maximum(room, 1)).sum(axis=0)
        row, column = np.unravel_index(np.argmax(score), score.shape)
        return int(sizes[0][row]), int(sizes[1][column])


def _grid(count: int) -> IntArray:
    """Sizes of core to try. A role's only node is its core."""
    if count <= _GRID:
        return np.arange(1, max(count, 2))
    spaced = np.geomspace(1, count - 1, _GRID // 2), np.linspace(1, count - 1, _GRID // 2)
    return np.unique(np.concatenate(spaced).round().astype(np.int64))


def _four_blocks(table: FloatArray) -> FloatArray:
    """(block, row cut, column cut) sums, for a cut after each class but the last."""
    running = table.cumsum(axis=0).cumsum(axis=1)
    both, top, left = running[:-1, :-1], running[:-1, -1:], running[-1:, :-1]
    return np.maximum([both, top - both, left - both, running[-1, -1] - top - left + both], 0)
