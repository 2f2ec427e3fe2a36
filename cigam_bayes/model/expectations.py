"""Expected edge counts and degrees: finite sums for given ranks, integrals for drawn ones."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from cigam_bayes.aliases import FloatArray
from cigam_bayes.model.blocks import Ladder, ladder_for, log_subset_counts
from cigam_bayes.model.counting import log_binomial, log_diff_exp
from cigam_bayes.model.rank_law import log_density, log_mass, rank_below
from cigam_bayes.model.scenario import Scenario, check_node_limit, edgeless, scenario_for
from cigam_bayes.model.specification import Specification
from cigam_bayes.model.sufficient import layer_of

_GAUSS_POINTS, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


def expected_edges(
    model: Specification,
    n: int | None = None,
    *,
    c: Any = None,
    log_c: Any = None,
    lam: float | None = None,
    ranks: Any = None,
    zeta: Any = None,
) -> pd.Series:
    """The mean number of edges of each size that `simulate` gives with the same arguments."""
    scenario = scenario_for(model, n, c, log_c, lam, ranks, zeta)
    design = scenario.design
    if scenario.r is None:
        logs = log_edges_over_ranks(scenario)
    else:
        logs = log_edges_given_ranks(ladder_for(design, scenario.r, scenario.log_c, scenario.zeta))
    return pd.Series(counts_from(logs), index=pd.Index(design.sizes, name="size"), name="edges")


def expected_degrees(
    model: Specification,
    n: int | None = None,
    *,
    c: Any = None,
    log_c: Any = None,
    lam: float | None = None,
    ranks: Any = None,
    zeta: Any = None,
) -> pd.Series:
    """The mean degree of each node, by label, when `ranks` are given.

    Otherwise the mean degree of a node of a given rank, among n − 1 others whose ranks are drawn.
    The index then holds those ranks: n evenly spaced quantiles, highest first.
    """
    scenario = scenario_for(model, n, c, log_c, lam, ranks, zeta)
    design = scenario.design
    if scenario.r is None:
        check_node_limit(design.n_nodes)
        r = rank_below((np.arange(design.n_nodes)[::-1] + 0.5) / design.n_nodes, scenario.lam)
        degrees = _degrees_over_ranks(scenario, r)
        return pd.Series(degrees, index=pd.Index(r, name="rank"), name="degree")
    ladder = ladder_for(design, scenario.r, scenario.log_c, scenario.zeta)
    degrees = degrees_given_ranks(ladder)[np.argsort(ladder.order)]
    return pd.Series(degrees, index=edgeless(scenario.labels).index, name="degree")


def counts_from(logs: FloatArray) -> FloatArray:
    """Counts from their logs; inf past 1e308."""
    with np.errstate(over="ignore"):
        return np.exp(logs)


def log_edges_given_ranks(ladder: Ladder) -> FloatArray:
    """(size,) log Σ trials · p."""
    totals = []
    for _, log_trials, log_p in ladder.blocks():
        terms = log_trials + log_p
        largest = terms.max()
        totals.append(largest + np.log(np.exp(terms - largest).sum()))
    return np.array(totals)


@np.errstate(over="ignore")
def degrees_given_ranks(ladder: Ladder) -> FloatArray:
    """(position,) the summed probability of the candidates that hold each node."""
    n_nodes = len(ladder.r)
    degrees, top = np.zeros(n_nodes), np.arange(n_nodes)
    for size, log_trials, log_p in ladder.blocks():
        degrees += np.exp(log_trials + log_p).sum(axis=0)
        # Candidates within each layer's end that hold the top and one named node below it.
        pools = np.maximum(ladder.bounds[:, None] - top - 2, 0)
        within = log_subset_counts(n_nodes, size - 2)[pools]
        for layer, (start, stop) in enumerate(zip(ladder.bounds, ladder.bounds[1:], strict=False)):
            # A node above the layer needs some other member to lie in it; one inside does not.
            reaching = log_diff_exp(within[layer + 1], within[layer])
            for counts, first, last in ((reaching, 1, start), (within[layer + 1], start, stop)):
                led_from_above = np.cumsum(np.exp(counts + log_p[layer]))
                named = np.arange(max(first, 1), last)
                degrees[named] += led_from_above[named - 1]
    return degrees


def log_edges_over_ranks(scenario: Scenario) -> FloatArray:
    """(size,) log C(n, k) · E[p]."""
    design, lowest = scenario.design, np.zeros(1)
    floors = 1 - design.breakpoints
    totals = []
    for size, zeta in zip(design.sizes, scenario.zeta, strict=True):
        by_layer = []
        for layer, log_c in enumerate(scenario.log_c):
            term = _log_mean_power(lowest, size, floors[layer], log_c, scenario.lam)
            if layer > 0:
                inner = _log_mean_power(lowest, size, floors[layer - 1], log_c, scenario.lam)
                term = log_diff_exp(term, inner)
            by_layer.append(term[0] - zeta * log_c)
        totals.append(np.logaddexp.reduce(by_layer))
    return log_binomial(design.n_nodes, design.sizes) + np.array(totals)


@np.errstate(over="ignore")
def _degrees_over_ranks(scenario: Scenario, r: FloatArray) -> FloatArray:
    """Σ C(n − 1, k − 1) · E[p | one member has the rank r], for each of `r`."""
    design = scenario.design
    floors, own_layer = 1 - design.breakpoints, layer_of(r, design.breakpoints)
    degrees = np.zeros(len(r))
    for size, zeta in zip(design.sizes, scenario.zeta, strict=True):
        log_trials = log_binomial(design.n_nodes - 1, size - 1)
        for layer, log_c in enumerate(scenario.log_c):
            term = _log_mean_power(r, size - 1, floors[layer], log_c, scenario.lam)
            if layer > 0:
                inner = _log_mean_power(r, size - 1, floors[layer - 1], log_c, scenario.lam)
                term = np.where(own_layer < layer, log_diff_exp(term, inner), term)
            degrees += np.where(own_layer <= layer, np.exp(log_trials + term - zeta * log_c), 0)
    return degrees


def _log_mean_power(
    r: FloatArray, drawn: int, floor: float, log_c: float, lam: float
) -> FloatArray:
    """log E[c^max(r, top) where all are at least `floor`], top being the highest of `drawn` ranks.

    With G(t) the chance that all lie in [floor, t], that is c^r G(r) + ∫ c^t dG(t) from r to 1.
    """
    # A large c or λ piles the integrand up at one end, so panels shrink geometrically to both.
    graded = floor + (1 - floor) * expit(np.arange(-30, 30, min(0.25, drawn**-0.5)))
    starts = np.maximum(r, floor)
    knots = np.unique(np.concatenate([graded, starts, [1]]))
    half = np.diff(knots)[:, None] / 2
    t = knots[:-1, None] + half * (1 + _GAUSS_POINTS)
    logs = t * log_c + log_density(t, lam) + np.log(drawn * half * _GAUSS_WEIGHTS)
    if drawn > 1:
        logs += (drawn - 1) * log_mass(floor, t, lam)
    panels = np.append(np.logaddexp.reduce(logs, axis=1), -np.inf)
    tails = np.logaddexp.accumulate(panels[::-1])[::-1]
    below = r * log_c + drawn * log_mass(floor, r, lam)
    return np.logaddexp(below, tails[np.searchsorted(knots, starts)])
