"""The edges of one size, drawn exactly in time linear in the nodes and the output.

A sparse block gets Poisson(trials · μ) balls, each on a uniform candidate, with μ = −log(1 − p).
The balls on different candidates are then independent Poisson(μ) counts, so each candidate is hit
with probability exactly p, however many trials there are. A dense block is listed in full, and
each candidate gets a coin. Neither ever draws again.
"""

import math
from collections.abc import Iterator

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.counting import TINY_LOG_P, log_miss_cost
from cigam_bayes.models.paper.blocks import log_subset_counts
from cigam_bayes.network.cleaning import first_occurrences

# At p = ½ an edge costs 1.39 balls or 2 coins; each gets cheaper on its own side.
_DENSE_LOG_P = np.log(0.5)
# Blocks are handled in batches of about this many members, which stay in the processor's cache.
_BATCH_MEMBERS = 2**17


def draw_positions(
    size: int, log_trials: FloatArray, log_p: FloatArray, bounds: IntArray, rng: np.random.Generator
) -> Iterator[IntArray]:
    """Batches of distinct edges, as (edge, member) positions, from (layer, top) blocks."""
    n_nodes = log_p.shape[1]
    log_trials, log_p = log_trials.ravel(), log_p.ravel()
    is_dense = log_p > _DENSE_LOG_P

    def spans(blocks: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        """The top position, and the range in which the bottom member lies."""
        layer, top = np.divmod(blocks, n_nodes)
        return top, np.maximum(bounds[layer], top + size - 1), bounds[layer + 1]

    dense = np.flatnonzero(is_dense & (log_trials > -np.inf))
    for batch in _batches(np.exp(log_trials[dense]) * size):
        blocks = dense[batch]
        yield _flip_coins(size, *spans(blocks), np.exp(log_p[blocks]), rng)

    sparse = np.flatnonzero(~is_dense)
    log_mu = log_p[sparse]
    sizeable = log_mu > TINY_LOG_P
    log_mu[sizeable] = log_miss_cost(log_mu[sizeable])
    balls = rng.poisson(np.exp(log_trials[sparse] + log_mu))
    sparse, balls = sparse[balls > 0], balls[balls > 0]
    if len(sparse) == 0:
        return
    log_counts = log_subset_counts(n_nodes, size - 1)
    for batch in _batches(balls * size):
        top, start, stop = spans(sparse[batch])
        reach = _draw_reach(size, start - top, stop - top, balls[batch], log_counts, rng)
        rows = _draw_between(size, np.repeat(top, balls[batch]), reach, rng)
        yield rows[first_occurrences(rows, n_nodes)]


def _batches(members: np.ndarray) -> list[slice]:
    """Runs of whole blocks, given the members that each block will produce."""
    batch = (np.cumsum(members) - members) // _BATCH_MEMBERS
    starts = np.unique(batch, return_index=True)[1].tolist()
    return list(map(slice, starts, [*starts[1:], None], strict=False))


def _draw_reach(
    size: int,
    start: IntArray,
    stop: IntArray,
    balls: IntArray,
    log_counts: FloatArray,
    rng: np.random.Generator,
) -> IntArray:
    """For each ball, the distance d in [start, stop) from its top member to its bottom member.

    C(d − 1, k − 2) candidates have that distance, and C(d, k − 1) have at most that distance.
    """
    log_all = log_counts[stop - 1]
    share_inside = -np.expm1(log_counts[start - 1] - log_all)
    share_above = rng.random(balls.sum()) * np.repeat(share_inside, balls)
    reach = _smallest_pool(size - 1, log_counts, np.repeat(log_all, balls) + np.log1p(-share_above))
    # Rounding must not carry a ball into the next layer up.
    return np.maximum(reach, np.repeat(start, balls))


def _smallest_pool(chosen: int, log_counts: FloatArray, targets: FloatArray) -> IntArray:
    """`np.searchsorted(log_counts, targets)`, for the table of log C(pool, chosen)."""
    # C(d, m) is close to (d − (m − 1)/2)^m / m!, which spares all but a few binary searches.
    guess = np.exp((targets + math.lgamma(chosen + 1)) / chosen) + (chosen + 1) / 2
    pools = np.clip(guess.astype(np.int64), 1, len(log_counts) - 1)
    wrong = np.flatnonzero((log_counts[pools] < targets) | (log_counts[pools - 1] >= targets))
    pools[wrong] = np.searchsorted(log_counts, targets[wrong])
    return pools


def _draw_between(size: int, top: IntArray, reach: IntArray, rng: np.random.Generator) -> IntArray:
    """Rows from `top` to `top + reach`, with a uniform subset of the positions between."""
    if size == 2:
        return np.column_stack([top, top + reach])
    if size == 3:
        return np.column_stack([top, top + rng.integers(1, reach), top + reach])
    # The gaps of a uniform subset are multinomial with flat Dirichlet weights, so members come
    # out distinct and in order, even when they fill nearly every position.
    gaps = rng.multinomial(reach - (size - 1), rng.dirichlet(np.ones(size - 1), len(top)))
    return np.column_stack([top, gaps + 1]).cumsum(axis=1)


def _flip_coins(
    size: int,
    top: IntArray,
    start: IntArray,
    stop: IntArray,
    p: FloatArray,
    rng: np.random.Generator,
) -> IntArray:
    """List every candidate of these blocks, and keep each with its block's probability."""
    # Candidates form a tree, grown from the bottom member upwards. Only the kept leaves are
    # traced back, so an edge costs its size and not the square of it.
    parent, position = _ranges(start, stop)
    block, levels = parent, [(parent, position)]
    for column in range(size - 2, 0, -1):
        parent, position = _ranges(top[block] + column, position)
        block = block[parent]
        levels.append((parent, position))

    kept: IntArray = np.flatnonzero(rng.random(len(block)) < p[block])
    columns: list[IntArray] = [top[block[kept]].astype(np.int32)]
    while levels:
        parent, position = levels.pop()
        columns.append(position[kept])
        kept = parent[kept]
    return np.column_stack(columns)


def _ranges(start: IntArray, stop: IntArray) -> tuple[IntArray, IntArray]:
    """All the integers of several ranges, as (which range, the integer)."""
    lengths = stop - start
    owner = np.repeat(np.arange(len(start), dtype=np.int32), lengths)
    values = np.arange(len(owner)) + (stop - np.cumsum(lengths))[owner]
    return owner, values.astype(np.int32)
