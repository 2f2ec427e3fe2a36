"""What a fit says about its nodes, as tables under the user's labels."""

from collections.abc import Hashable
from difflib import get_close_matches

import numpy as np
import pandas as pd
from scipy.special import expit

from cigam_bayes.errors import InputError, check_count, name_some
from cigam_bayes.network.features import as_feature_table
from cigam_bayes.network.labels import positions_among
from cigam_bayes.results.description import provenance
from cigam_bayes.results.partition.core_split import cuts
from cigam_bayes.results.partition.heavy_edges import strengths
from cigam_bayes.results.partition.tiers import tiers
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.summaries import ranking

_PREDICTED_AT_ONCE = 256  # nodes


def ranking_table(fit: Posterior, tail: float, top: int | None) -> pd.DataFrame:
    """Degree, rank, position, chances, membership and tier of every node, core first."""
    r, degrees = fit.rank_draws, fit.graph.degrees.to_numpy()
    chances = {}
    if fit.design.n_layers > 1:
        by_layer = ranking.layer_chances(r, fit.design.breakpoints)
        chances = {f"p_layer_{layer}": values for layer, values in enumerate(by_layer, start=1)}
    if top is not None:
        chances[f"p_top_{top}"] = ranking.top_chances(r, check_count("top", top, 1))
    usual = tail == ranking.tail_of(ranking.DEFAULT_PROB)
    places = fit.positions if usual else ranking.positions(r, degrees, tail)
    table = ranking.rank_summary(r, tail).assign(
        rank_mean=fit.rank_mean,
        position_median=places.median,
        position_lower=places.lower,
        position_upper=places.upper,
        **chances,
        degree=degrees,
        p_core=cuts(fit).chances,
        in_core=cuts(fit).named,
    )
    table = table.set_axis(fit.graph.index).iloc[fit.core_first].assign(tier=tiers(fit))
    if (strength := strengths(fit.graph)) is not None:
        table["strength"] = strength[fit.core_first]
    table.attrs.update(provenance(fit), prob=round(1 - 2 * tail, 12))
    return table


def top_probability(fit: Posterior, k: int) -> pd.Series:
    """Each node's chance of a position up to k, core first."""
    chances = ranking.top_chances(fit.rank_draws, check_count("k", k, 1))
    return pd.Series(chances, index=fit.graph.index, name=f"p_top_{k}").iloc[fit.core_first]


def outrank_probability(fit: Posterior, first: Hashable, second: Hashable) -> float:
    """The share of draws in which the first node has the higher rank."""
    r = fit.rank_draws
    return ranking.outrank_chance(r[:, _node_number(fit, first)], r[:, _node_number(fit, second)])


def ordering_table(fit: Posterior, top: int | None) -> pd.DataFrame:
    """Labels by (chain, draw) and position. Known ranks repeat the order of the ranking."""
    n_nodes = fit.graph.n_nodes
    top = n_nodes if top is None else min(check_count("top", top, 1), n_nodes)
    n_chains, n_draws = fit.draws.lam.shape
    rows = pd.MultiIndex.from_product(
        [range(n_chains), range(0, n_draws, fit.draws.rank_thinning)], names=["chain", "draw"]
    )
    labels = fit.graph.index.to_numpy()
    if fit.ranks is None:
        values = labels[
            ranking.orderings(fit.rank_draws, top, np.random.default_rng(fit.settings.seed))
        ]
    else:
        values = np.broadcast_to(labels[fit.core_first[:top]], (len(rows), top))
    columns = pd.RangeIndex(1, top + 1, name="position")
    return pd.DataFrame(values, rows, columns, dtype=labels.dtype, copy=False)


def predicted_ranks(
    fit: Posterior, features: pd.DataFrame, impute: bool, tail: float
) -> pd.DataFrame:
    """Mean, sd and interval of σ(wᵀx + b) for each row of the features, in their order."""
    weights, intercept = fit.draws.weights, fit.draws.intercept
    if fit.features is None or weights is None or intercept is None:
        raise InputError(
            "This fit has no features, so it cannot rank nodes that it has not seen. "
            "Fit with sample(g, features=...), or use ranking() for the network's own nodes."
        )
    features = as_feature_table(features)
    if len(features) == 0:
        raise InputError("The features have no row. Give one for each node to be ranked.")
    values = fit.features.standardize(features, impute=impute)
    weights, intercept = weights.reshape(-1, values.shape[1]), intercept.reshape(-1, 1)
    blocks = np.split(values, range(_PREDICTED_AT_ONCE, len(values), _PREDICTED_AT_ONCE))
    parts = [ranking.rank_summary(expit(weights @ block.T + intercept), tail) for block in blocks]
    return pd.concat(parts).set_axis(features.index)


def _node_number(fit: Posterior, label: Hashable) -> int:
    if not isinstance(label, Hashable):
        raise InputError(f"Give one node's label, not the {type(label).__name__} {label!r}.")
    number = int(positions_among([label], fit.graph.nodes)[0])
    if number < 0:
        by_text = {str(node): node for node in fit.graph.nodes}
        near = [by_text[text] for text in get_close_matches(str(label), by_text)]
        hint = f"Did you mean {name_some(near)}?" if near else "See fit.graph.nodes."
        raise InputError(f"The network has no node {label!r}. {hint}")
    return number
