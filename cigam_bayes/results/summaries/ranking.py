"""Summaries of (draw, node) rank draws, worked out a block at a time to bound memory.

Known ranks are a single draw. Position 1 is the highest rank, and tied nodes are treated alike.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import InputError, check_number
from cigam_bayes.results.summaries.chunks import by_quantity, map_slices
from cigam_bayes.results.summaries.rhat_ess import sorted_quantile
from cigam_bayes.results.summaries.ties import sort_with_ties

DEFAULT_PROB = 0.9


@dataclass(frozen=True, eq=False)
class Positions:
    """Where each node stands, and which degree stands at each position."""

    median: FloatArray  # (node,)
    lower: IntArray
    upper: IntArray
    degree_mean: FloatArray  # (position,)
    degree_sd: FloatArray


def tail_of(prob: float) -> float:
    """The probability on each side of a central interval that holds `prob`."""
    if check_number("prob", prob, above=0) >= 1:
        raise InputError(f"prob must be below 1, as in 0.9 for a 90% interval, not {prob!r}.")
    return (1 - float(prob)) / 2


def rank_summary(r: FloatArray, tail: float) -> pd.DataFrame:
    """Mean, sd and central interval of each node's rank."""

    def summarise(chunk: FloatArray) -> FloatArray:
        values = np.sort(chunk[:, 0]).astype(np.float64)
        sd = values.std(axis=1, ddof=1 if len(r) > 1 else 0)
        lower, upper = sorted_quantile(values, tail), sorted_quantile(values, 1 - tail)
        return np.array([values.mean(axis=1), sd, lower, upper])

    columns = by_quantity(summarise, r[None])
    return pd.DataFrame(columns.T, columns=["rank_mean", "rank_sd", "rank_lower", "rank_upper"])


def positions(r: FloatArray, degrees: IntArray, tail: float) -> Positions:
    """Median and central interval of each node's position, and the degree at each position.

    Tied nodes share the mean of their positions. The interval of a node that is tied in every
    draw is widened to span the tie.
    """
    n_draws, n_nodes = r.shape
    doubled = np.empty(r.shape, np.min_scalar_type(2 * n_nodes))  # twice the place, from 0
    powers = np.array([degrees, degrees], dtype=np.float64) ** [[1], [2]]

    def place(draws: slice) -> tuple[IntArray, FloatArray]:
        ties = sort_with_ties(-r[draws])
        doubled[draws] = ties.unsort((ties.first + ties.last).astype(doubled.dtype))
        by_place = powers.take(ties.source % n_nodes, axis=1)
        tied = ties.first < ties.last
        if tied.any():
            run = np.cumsum((ties.first == np.arange(n_nodes))[tied]) - 1
            for values in by_place:
                values[tied] = (np.bincount(run, values[tied]) / np.bincount(run))[run]
        return ties.unsort(ties.last - ties.first).min(axis=0), by_place.sum(axis=1)

    def quantiles(chunk: IntArray) -> FloatArray:
        rising = np.sort(chunk[:, 0].astype(np.int32))
        outside = min(int(tail * n_draws + 1e-9), (n_draws - 1) // 2)
        return np.array([sorted_quantile(rising, 0.5), rising[:, outside], rising[:, -1 - outside]])

    least_tie, moments = np.full(n_nodes, n_nodes), np.zeros((2, n_nodes))
    for tie, sums in map_slices(place, n_draws, n_nodes):
        least_tie, moments = np.minimum(least_tie, tie), moments + sums
    median, lower, upper = by_quantity(quantiles, doubled[None])
    mean, mean_square = moments / n_draws
    return Positions(
        median=median / 2 + 1,
        lower=np.floor((lower - least_tie) / 2).astype(np.int64) + 1,
        upper=np.ceil((upper + least_tie) / 2).astype(np.int64) + 1,
        degree_mean=mean,
        degree_sd=np.sqrt(np.maximum(mean_square - mean**2, 0)),
    )


def layer_chances(r: FloatArray, breakpoints: FloatArray) -> FloatArray:
    """The (layer, node) share of draws in which each node lies in each layer."""

    def count(draws: slice) -> IntArray:
        depth = 1 - r[draws].astype(np.float64)
        return np.array([(depth <= point).sum(axis=0) for point in breakpoints])

    within = sum(map_slices(count, *r.shape))
    return np.diff(within, axis=0, prepend=0) / len(r)


def top_chances(r: FloatArray, k: int) -> FloatArray:
    """Each node's chance of a position up to k. Nodes tied across the cut share what is left."""
    n_draws, n_nodes = r.shape
    cut = max(n_nodes - k, 0)

    def count(draws: slice) -> FloatArray:
        threshold = np.partition(r[draws], cut, axis=1)[:, [cut]]
        above, level = r[draws] > threshold, r[draws] == threshold
        share = (n_nodes - cut - above.sum(axis=1)) / level.sum(axis=1)
        return (above + share[:, None] * level).sum(axis=0)

    return sum(map_slices(count, n_draws, n_nodes), np.zeros(n_nodes)) / n_draws


def outrank_chance(first: FloatArray, second: FloatArray) -> float:
    """The share of draws in which the first rank is the higher; a tie counts a half."""
    return float(np.mean(first > second) + np.mean(first == second) / 2)


def orderings(r: FloatArray, top: int, rng: np.random.Generator) -> IntArray:
    """The (draw, position) indices of the `top` highest nodes, with ties in random order."""
    result = np.empty((len(r), top), np.min_scalar_type(r.shape[1]))
    for draw, ranks in enumerate(r):
        candidates = rng.permutation(np.flatnonzero(ranks >= np.partition(ranks, -top)[-top]))
        result[draw] = candidates[np.argsort(-ranks[candidates], kind="stable")[:top]]
    return result
