"""Candidate edges in blocks that share a size, a top member and a layer, and so a probability."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.model.specification import Design
from cigam_bayes.model.sufficient import layer_of, log_trials_by_size

_MOST_KEPT_BLOCKS = 10**7


@dataclass(frozen=True, eq=False)
class Ladder:
    """Nodes by falling rank, at positions counted from 0, with the parameters of their edges."""

    order: IntArray  # (position,) the node there
    r: FloatArray  # (position,)
    layer: IntArray  # (position,)
    bounds: IntArray  # (layer + 1,) layer l holds positions bounds[l] to bounds[l + 1] − 1
    sizes: IntArray  # (size,)
    log_c: FloatArray  # (layer,)
    zeta: FloatArray  # (size,)
    kept_trials: tuple[FloatArray, ...] = ()  # the log trials of each size, if they are at hand

    def log_p(self, size_index: int) -> FloatArray:
        """(layer, top position) log probability of one candidate."""
        return self.log_c[:, None] * (self.r - self.zeta[size_index])

    def blocks(self) -> Iterator[tuple[int, FloatArray, FloatArray]]:
        """Each size, with its (layer, top position) log trials and log probabilities."""
        alone = np.ones(len(self.r), dtype=np.int64)
        by_size = log_trials_by_size(alone, self.layer, len(self.log_c), self.sizes)
        for index, log_trials in enumerate(self.kept_trials or by_size):
            yield int(self.sizes[index]), log_trials, self.log_p(index)


def ladder_for(design: Design, r: FloatArray, log_c: FloatArray, zeta: FloatArray) -> Ladder:
    """Sort the nodes. Ties may fall either way: they change no probability."""
    order = np.argsort(-r, kind="stable").astype(np.int32)
    falling = r[order].astype(float)
    layer = layer_of(falling, design.breakpoints)
    bounds = np.searchsorted(layer, np.arange(design.n_layers + 1))
    return Ladder(order, falling, layer, bounds, design.sizes, log_c, zeta)


def sharing_trials(ladders: Iterable[Ladder]) -> Iterator[Ladder]:
    """Ladders of one design, with their trials counted again only when a layer's size changes."""
    bounds: list[int] = []
    kept: tuple[FloatArray, ...] = ()
    for ladder in ladders:
        n_blocks = len(ladder.r) * len(ladder.log_c) * len(ladder.sizes)
        if n_blocks <= _MOST_KEPT_BLOCKS and ladder.bounds.tolist() != bounds:
            bounds, kept = ladder.bounds.tolist(), tuple(trials for _, trials, _ in ladder.blocks())
        yield replace(ladder, kept_trials=kept)


def log_subset_counts(largest_pool: int, chosen: int) -> FloatArray:
    """log C(pool, chosen) for every pool from 0 to `largest_pool`."""
    # Summed ratios keep the difference between neighbours accurate, which log-gammas do not.
    counts = np.full(largest_pool + 1, -np.inf)
    counts[chosen : chosen + 1] = 0
    pools = np.arange(chosen + 1, largest_pool + 1)
    counts[chosen + 1 :] = -np.cumsum(np.log1p(-chosen / pools))
    return counts
