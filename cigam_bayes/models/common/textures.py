"""What a free rank for each node does not fix: who meets whom, triangles, and the weights."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.law import Law
from cigam_bayes.network.cleaning import offsets_of
from cigam_bayes.network.hypergraph import Hypergraph

WEIGHT_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
N_BANDS, N_SIDE_BANDS = 4, 3
# Clustering is exact up to this many paths of two steps, and from a sample of them beyond.
_MOST_PATHS, _SAMPLED_PATHS = 200_000, 20_000
_MOST_PAIRS = 300_000  # of members, in the edges that clustering reads, unless all are pairs


@dataclass(frozen=True, eq=False)
class Probe:
    """How one network and all its simulations are measured."""

    n_nodes: int
    borders: IntArray  # (band + 1,) positions in the ranking; each band has a like share of degree
    largest: int  # the size up to which edges count towards clustering

    @classmethod
    def of(cls, graph: Hypergraph, core_first: IntArray) -> Probe:
        held = np.cumsum(graph.degrees.to_numpy()[core_first])
        cuts = np.searchsorted(held, held[-1] * np.arange(1, N_BANDS) / N_BANDS) + 1
        borders = [0]
        for cut in cuts.tolist():
            if borders[-1] + 2 <= cut <= graph.n_nodes - 2:
                borders.append(cut)
        counts = graph.size_counts
        pairs = (counts * counts.index * (counts.index - 1) // 2).cumsum()
        largest = max([counts.index[0], *pairs.index[pairs <= _MOST_PAIRS]])
        return cls(graph.n_nodes, np.array([*borders, graph.n_nodes]), largest)

    def band_names(self) -> list[str]:
        names = [f"{start + 1:,}–{stop:,}" for start, stop in pairwise(self.borders)]
        return [f"{names[i]} with {names[j]}" for i, j in zip(*self._cells, strict=True)]

    def node_pairs(self) -> FloatArray:
        """The pairs of nodes that each two bands have."""
        widths = np.diff(self.borders).astype(float)
        return (np.outer(widths, widths) - np.diag(widths * (widths + 1) / 2))[self._cells]

    def band_pairs(self, blocks: Sequence[IntArray], ranks: FloatArray) -> FloatArray:
        """For each two bands of these ranks, the pairs of members that edges hold."""
        n_bands, band = len(self.borders) - 1, np.empty(self.n_nodes, np.int64)
        band[np.argsort(-ranks)] = np.repeat(np.arange(n_bands), np.diff(self.borders))
        pairs = np.zeros((n_bands, n_bands))
        for rows in blocks:
            cells = band[rows] + n_bands * np.arange(len(rows))[:, None]
            held = np.bincount(cells.ravel(), minlength=n_bands * len(rows)).reshape(-1, n_bands)
            products = held.T.astype(float) @ held
            pairs += products - np.diag(np.diag(products) + held.sum(axis=0)) / 2
        return pairs[self._cells]

    def projection(self, blocks: Sequence[IntArray]) -> sparse.csr_array:
        """Which nodes share an edge, among those that count."""
        ends = [np.zeros((2, 0), np.int32)]
        for rows in (rows for rows in blocks if rows.shape[1] <= self.largest):
            ends.append(np.array([rows[:, i].ravel() for i in np.triu_indices(rows.shape[1], 1)]))
        first, second = np.concatenate(ends, axis=1)
        entries = np.ones(2 * len(first), bool), (np.r_[first, second], np.r_[second, first])
        return sparse.csr_array(entries, shape=(self.n_nodes, self.n_nodes))

    @property
    def _cells(self) -> tuple[IntArray, ...]:
        return np.triu_indices(len(self.borders) - 1)


@dataclass(frozen=True, eq=False)
class SideBands:
    """As `Probe`'s bands, for two modes: each side's ranking has bands of its own."""

    borders: tuple[IntArray, IntArray]

    @classmethod
    def of(cls, graph: Hypergraph) -> SideBands:
        def borders(degrees: IntArray) -> IntArray:
            held = np.cumsum(np.sort(degrees)[::-1])
            cuts = np.searchsorted(held, held[-1] * np.arange(1, N_SIDE_BANDS) / N_SIDE_BANDS) + 1
            return np.unique([0, *cuts, len(degrees)])

        first, second = np.split(graph.degrees.to_numpy(), [graph._kind.n_first])
        return cls((borders(first), borders(second)))

    def band_names(self) -> list[str]:
        first, second = ([f"{a + 1:,}–{b:,}" for a, b in pairwise(own)] for own in self.borders)
        return [f"{one} with {other}" for one in first for other in second]

    def node_pairs(self) -> FloatArray:
        return np.outer(*map(np.diff, self.borders)).ravel().astype(float)

    def band_pairs(self, blocks: Sequence[IntArray], ranks: FloatArray) -> FloatArray:
        sides = zip(self.borders, np.split(ranks, [self.borders[0][-1]]), strict=True)
        band = np.concatenate(
            [np.searchsorted(own[1:], np.argsort(np.argsort(-r)), "right") for own, r in sides]
        )
        n_across, pairs = len(self.borders[1]) - 1, band[blocks[0]]
        return np.bincount(pairs @ [n_across, 1], minlength=len(self.node_pairs())).astype(float)


def clustering(links: sparse.csr_array, rng: np.random.Generator) -> float:
    """The share of paths of two steps whose ends are linked too."""
    degrees = np.diff(links.indptr).astype(np.int64)
    paths = offsets_of(degrees * (degrees - 1))
    if paths[-1] <= _MOST_PATHS:
        counted = links.astype(np.int32)
        return float((counted @ counted).multiply(counted).sum() / max(paths[-1], 1))
    chosen = np.sort(rng.integers(paths[-1], size=_SAMPLED_PATHS))
    middle = np.searchsorted(paths, chosen, side="right") - 1
    first, second = np.divmod(chosen - paths[middle], degrees[middle] - 1)
    ends = links.indices[links.indptr[middle] + [first, second + (second >= first)]]
    return float(links[ends[0], ends[1]].mean())


def weight_profile(law: Law, blocks: Sequence[IntArray], log_weights: FloatArray) -> FloatArray:
    """Quantiles of the log weights; then their mean in each quarter of the edges, by score."""
    places = [
        (np.argsort(np.argsort(-law.score(rows))) + 0.5) / max(len(rows), 1) for rows in blocks
    ]
    quarter = (4 * np.concatenate(places)).astype(np.int64)
    # One edge at the overall mean keeps an empty quarter defined.
    sums = np.bincount(quarter, log_weights, 4) + log_weights.mean()
    means = sums / (np.bincount(quarter, minlength=4) + 1)
    return np.append(np.quantile(log_weights, WEIGHT_QUANTILES), means)
