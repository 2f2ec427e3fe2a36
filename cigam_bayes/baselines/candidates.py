"""Candidate edges of one size, listed or drawn, as (edge, member) matrices of rising indices."""

import math
from collections.abc import Iterator
from itertools import chain, combinations

import numpy as np

from cigam_bayes.aliases import BoolArray, IntArray

_MEMBERS_A_BATCH = 2_000_000


def all_candidates(n_nodes: int, size: int) -> IntArray:
    """Every candidate."""
    if size == 2:
        return np.column_stack(np.triu_indices(n_nodes, 1))
    members = chain.from_iterable(combinations(range(n_nodes), size))
    return np.fromiter(members, dtype=np.int32).reshape(-1, size)


def draw_candidates(n_nodes: int, size: int, count: int, rng: np.random.Generator) -> IntArray:
    """Independent, uniform candidates."""
    rows = np.sort(rng.integers(n_nodes, size=(count, size), dtype=np.int32), axis=1)
    clashing = np.flatnonzero((np.diff(rows, axis=1) == 0).any(axis=1))
    # Floyd's algorithm, for the rows that repeat a node.
    fresh = np.empty((len(clashing), size), dtype=np.int32)
    for column, last in enumerate(range(n_nodes - size, n_nodes)):
        picks = rng.integers(last + 1, size=len(clashing))
        taken = (fresh[:, :column] == picks[:, None]).any(axis=1)
        fresh[:, column] = np.where(taken, last, picks)
    rows[clashing] = np.sort(fresh, axis=1)
    return rows


def draw_non_edges(
    n_nodes: int, edges: IntArray, count: int, rng: np.random.Generator
) -> Iterator[IntArray]:
    """Batches of independent, uniform candidates that are not among `edges`; `count` in all."""
    size = edges.shape[1]
    if math.comb(n_nodes, size) <= 2 * len(edges):
        rows = all_candidates(n_nodes, size)
        yield rng.choice(rows[~_are_among(rows, edges)], count)
        return
    while count:
        rows = draw_candidates(n_nodes, size, min(count, batch_length(size)), rng)
        rows = rows[~_are_among(rows, edges)]
        count -= len(rows)
        yield rows


def batch_length(size: int) -> int:
    """How many candidates of a size to hold at once."""
    return max(_MEMBERS_A_BATCH // size, 1)


def _are_among(rows: IntArray, edges: IntArray) -> BoolArray:
    if len(edges) == 0:
        return np.zeros(len(rows), dtype=bool)
    keys, known = _keys(rows), np.sort(_keys(edges))
    return known[np.searchsorted(known, keys) % len(known)] == keys


def _keys(rows: IntArray) -> np.ndarray:
    return np.ascontiguousarray(rows, dtype=np.int32).view(f"V{4 * rows.shape[1]}").ravel()
