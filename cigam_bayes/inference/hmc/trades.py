"""Two nodes trade ranks. No E[k] changes, nor the rank term, so a trade reads only their edges.

Pairs are chosen without regard to the state, and a trade undoes itself.
"""

import math
from typing import NamedTuple

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.inference.compiled.compilation import inlined, routine
from cigam_bayes.inference.compiled.randomness import Stream, accepts, below, normal
from cigam_bayes.inference.compiled.vectors import dot, fill
from cigam_bayes.inference.hmc import target as slot
from cigam_bayes.inference.hmc.edge_terms import score_edges
from cigam_bayes.inference.hmc.elementary import exp
from cigam_bayes.inference.hmc.target import GAMMA, LOG_C, SD, SLOPE, Edges, Evaluation, Target
from cigam_bayes.model.likelihood import TINY_LOG_P
from cigam_bayes.model.priors import LEVEL_SD
from cigam_bayes.network.cleaning import offsets_of

# Neighbours in the list get neighbours as partners, so that both sides are read in sequence.
_RUN = 16
_REACH = 1.0  # between partners' usual places, in standard deviations
_SERIES_MU = 0.05  # below it, the series in `_log_odds` is exact to double precision


class Market(NamedTuple):
    """The nodes that trade, by their usual place, and an entry for each edge of each."""

    nodes: IntArray
    partners: IntArray  # (run, 2) the part of the list in which a run finds its partners
    starts: IntArray  # (node + 1,) of the entries
    first: IntArray  # (entry,) where the edge's members start
    group: IntArray  # (entry,) the index of its size
    log_weights: FloatArray  # (entry,) or empty
    levels: FloatArray  # (size,) of the weights, drawn for a sweep


def market_for(edges: Edges, nodes: IntArray, places: FloatArray, sds: FloatArray) -> Market:
    """For these nodes, given each node's usual place and its sd."""
    nodes = nodes[np.argsort(places[nodes], kind="stable")]
    counts, listed = np.diff(edges.starts), np.full(len(places), len(nodes))
    listed[nodes] = np.arange(len(nodes))
    starts = offsets_of(edges.degrees[nodes].astype(np.int64))
    slots = np.argsort(listed[edges.members], kind="stable")[: starts[-1]]
    group = np.repeat(np.arange(len(counts), dtype=np.uint16), counts * edges.sizes)[slots]
    within, member = np.divmod(slots - edges.member_starts[group], edges.sizes[group])
    entries = (slots - member).astype(np.uint32), group
    weighted = edges.starts[group] + within if len(edges.log_weights) else slots[:0]

    runs, usual = np.arange(0, len(nodes), _RUN), places[nodes]
    reach = _REACH * np.maximum.reduceat(sds[nodes], runs)
    partners = np.searchsorted(usual, usual[runs, None] + np.outer(reach, [-1, 1]))
    return Market(
        nodes.astype(np.uint32),
        partners,
        starts.astype(np.uint32),
        *entries,
        edges.log_weights[weighted],
        np.zeros(len(counts)),
    )


@routine
def trade_ranks(
    target: Target, market: Market, at: Evaluation, point: FloatArray, stream: Stream
) -> None:
    """Offer every node a trade. `at` keeps its ranks and residuals true, and the point its levels.

    The point's places are left out of date.
    """
    edges, r, values, n = target.edges, at.r, at.values, len(market.nodes)
    middling = dot(edges.share, r, len(r))
    for index in range(len(edges.sizes) if target.terms.weighted else 0):
        pooled = (edges.starts[index + 1] - edges.starts[index]) / values[SD] ** 2
        precision = pooled + LEVEL_SD**-2
        mean = at.residuals[index] * pooled / precision
        market.levels[index] = mean + normal(stream) / math.sqrt(precision)

    for run in range(len(market.partners)):
        low, high = market.partners[run, 0], market.partners[run, 1]
        j = low + below(stream, high - low)
        for i in range(run * _RUN, min((run + 1) * _RUN, n)):
            one, other = market.nodes[i], market.nodes[j]
            change = _change(edges, market, at, i, other) + _change(edges, market, at, j, one)
            if accepts(stream, change):
                r[one], r[other] = r[other], r[one]
            j = j + 1 if j + 1 < high else low

    rise = values[LOG_C] * (dot(edges.share, r, len(r)) - middling)
    for index, size in enumerate(edges.sizes):
        point[slot.N_SCALARS + index] += (
            edges.dense[index] * rise * (1 + values[GAMMA] * (size - 1))
        )
    if target.terms.weighted:
        _find_residuals(edges, at)


@inlined
def _change(edges: Edges, market: Market, at: Evaluation, listed: int, partner: int) -> float:
    """What a node's edges would gain if it took its partner's rank. Those of both gain nothing."""
    r, node, values = at.r, market.nodes[listed], at.values
    log_c, gamma, old, new, total = values[LOG_C], values[GAMMA], r[node], r[partner], 0.0
    for entry in range(market.starts[listed], market.starts[listed + 1]):
        first, group = market.first[entry], market.group[entry]
        top, rest, shared = 0.0, -old, False
        for index in range(first, first + np.uint32(edges.sizes[group])):
            member = edges.members[index]
            top, rest = max(top, r[member] * (member != node)), rest + r[member]
            shared |= member == partner
        if shared:
            continue
        before = (1 - gamma) * max(top, old) + gamma * (rest + old)
        after = (1 - gamma) * max(top, new) + gamma * (rest + new)
        offset = at.offsets[group]
        total += _log_odds(log_c * after + offset) - _log_odds(log_c * before + offset)
        if len(market.log_weights):
            middle = market.levels[group] + values[SLOPE] * (before + after) / 2
            surplus = (market.log_weights[entry] - middle) / values[SD] ** 2
            total += values[SLOPE] * (after - before) * surplus
    return total


@inlined
def _log_odds(log_mu: float) -> float:
    """log(e^μ − 1)"""
    mu = exp(max(log_mu, 2 * TINY_LOG_P))
    if mu < _SERIES_MU:
        square = mu * mu
        return log_mu + mu / 2 + square * (1 / 24 - square * (1 / 2880 - square * (1 / 181440)))
    return mu + math.log(-math.expm1(-mu))


@routine
def _find_residuals(edges: Edges, at: Evaluation) -> None:
    fill(at.residuals, 0.0)
    for index, size in enumerate(edges.sizes):
        first, count = edges.member_starts[index], edges.starts[index + 1] - edges.starts[index]
        score_edges(edges.members[first:], size, count, at.r, at.values[GAMMA], at.scores)
        for edge in range(count):
            fitted = at.values[SLOPE] * at.scores.score[edge]
            at.residuals[index] += (edges.log_weights[edges.starts[index] + edge] - fitted) / count
