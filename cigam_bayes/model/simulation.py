"""Hypergraphs drawn from the model."""

import math
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.arrays import IntArray
from cigam_bayes.data.hypergraph import Hypergraph
from cigam_bayes.errors import InputError
from cigam_bayes.model.ball_dropping import draw_positions
from cigam_bayes.model.blocks import Ladder, ladder_for
from cigam_bayes.model.expectations import log_edges_given_ranks
from cigam_bayes.model.rank_law import rank_below
from cigam_bayes.model.scenario import generator_for, scenario_for
from cigam_bayes.model.specification import Specification

MAX_NODES = 20_000_000
MAX_EDGES = 30_000_000
MAX_MEMBERS = 150_000_000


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
    if n > MAX_NODES:
        raise InputError(
            f"A simulation holds at most {MAX_NODES:,} nodes, not {n:,}. Lower n. "
            "expected_edges() has no such limit."
        )
    r = rank_below(rng.random(n), scenario.lam) if scenario.r is None else scenario.r
    ladder = ladder_for(scenario.design, r, scenario.log_c, scenario.zeta)
    graph = draw_hypergraph(ladder, scenario.labels, rng)
    return graph, pd.Series(r, index=graph.index, name="rank")


def draw_hypergraph(
    ladder: Ladder, labels: Sequence[Hashable], rng: np.random.Generator
) -> Hypergraph:
    """One hypergraph on these nodes, unless it is expected to pass the limits."""
    log_edges, log_members = log_totals(ladder)
    if log_edges > math.log(MAX_EDGES) or log_members > math.log(MAX_MEMBERS):
        raise InputError(
            f"These parameters give an expected {count_in_words(log_edges)} edges with "
            f"{count_in_words(log_members)} members in all, and a simulation holds at most "
            f"{MAX_EDGES:,} edges and {MAX_MEMBERS:,} members. Raise c or zeta, or lower n or "
            "the sizes. expected_edges() gives the count for each size."
        )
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


def log_totals(ladder: Ladder) -> tuple[float, float]:
    """The log of the expected number of edges, and of members over all edges."""
    by_size = log_edges_given_ranks(ladder)
    return np.logaddexp.reduce(by_size), np.logaddexp.reduce(by_size + np.log(ladder.sizes))


def count_in_words(log_count: float) -> str:
    """A count from its log: `12,345,678`, or `3.1e+402` when it is too long to read."""
    if log_count < math.log(1e13):
        return f"{math.exp(log_count):,.0f}"
    exponent, rest = divmod(log_count / math.log(10), 1)
    mantissa, carry = f"{10**rest:.1e}".split("e")
    return f"{mantissa}e+{int(exponent) + int(carry)}"
