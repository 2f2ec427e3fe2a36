"""Hypergraphs drawn from the model."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import InputError
from cigam_bayes.model.ball_dropping import draw_positions
from cigam_bayes.model.blocks import Ladder, ladder_for
from cigam_bayes.model.expectations import log_edges_given_ranks, log_edges_over_ranks
from cigam_bayes.model.rank_law import rank_below
from cigam_bayes.model.scenario import check_node_limit, generator_for, scenario_for
from cigam_bayes.model.specification import Specification
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.limits import MAX_EDGES, MAX_MEMBERS

# With more nodes, the limits are checked before any rank is drawn as well as after.
_QUICKLY_SORTED = 100_000


def simulate(
    model: Specification,
    n: int | None = None,
    *,
    c: Any = None,
    log_c: Any = None,
    lam: float | None = None,
    ranks: Any = None,
    zeta: Any = None,
    seed: int | np.random.Generator | None = None,
) -> tuple[Hypergraph, pd.Series]:
    """A hypergraph drawn exactly from the model, isolated nodes included, and its ranks.

    Nodes 0 to n − 1 get ranks drawn at the rate `lam`, unless `ranks` fixes them: a mapping or
    Series by label, or a sequence. Sizes are the model's, else those that ζ names, else pairs.
    """
    scenario = scenario_for(model, n, c, log_c, lam, ranks, zeta)
    rng = generator_for(seed)
    n = scenario.design.n_nodes
    check_node_limit(n)
    if scenario.r is None and n > _QUICKLY_SORTED:
        _check_edge_limits(log_edges_over_ranks(scenario), scenario.design.sizes)
    r = rank_below(rng.random(n), scenario.lam) if scenario.r is None else scenario.r
    ladder = ladder_for(scenario.design, r, scenario.log_c, scenario.zeta)
    graph = draw_hypergraph(ladder, scenario.labels, rng)
    return graph, pd.Series(r, index=graph.index, name="rank")


def draw_hypergraph(
    ladder: Ladder, labels: Sequence[Hashable], rng: np.random.Generator
) -> Hypergraph:
    """One hypergraph on these nodes, unless it is expected to pass the limits."""
    _check_edge_limits(log_edges_given_ranks(ladder), ladder.sizes)
    batches = [np.zeros((0, 2), dtype=np.int32)]
    batches += (np.sort(ladder.order[rows], axis=1) for rows in draw_batches(ladder, rng))
    counts, sizes = np.transpose([rows.shape for rows in batches])
    members = np.concatenate(batches, axis=None)
    batches.clear()
    return Hypergraph._from_clean(members, np.repeat(sizes, counts), labels)


def draw_batches(ladder: Ladder, rng: np.random.Generator) -> Iterator[IntArray]:
    """Every edge of one hypergraph, in (edge, member) matrices of positions."""
    for size, log_trials, log_p in ladder.blocks():
        yield from draw_positions(size, log_trials, log_p, ladder.bounds, rng)


def _check_edge_limits(log_by_size: FloatArray, sizes: IntArray) -> None:
    log_edges = np.logaddexp.reduce(log_by_size)
    log_members = np.logaddexp.reduce(log_by_size + np.log(sizes))
    if log_edges > math.log(MAX_EDGES) or log_members > math.log(MAX_MEMBERS):
        raise InputError(
            f"These parameters give an expected {count_in_words(log_edges)} edges with "
            f"{count_in_words(log_members)} members in all, and a simulation holds at most "
            f"{MAX_EDGES:,} edges and {MAX_MEMBERS:,} members. Raise c or zeta, or lower n or "
            "the sizes. expected_edges() gives the count for each size."
        )


def count_in_words(log_count: float) -> str:
    """A count from its log: `12,345,678`, or `3.1e+402` when it is too long to read."""
    if log_count < math.log(1e13):
        return f"{math.exp(log_count):,.0f}"
    exponent, rest = divmod(log_count / math.log(10), 1)
    mantissa, carry = f"{10**rest:.1e}".split("e")
    return f"{mantissa}e+{int(exponent) + int(carry)}"
