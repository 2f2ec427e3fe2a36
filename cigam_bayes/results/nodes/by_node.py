"""What a fit says about its nodes, as tables under the user's labels."""

from collections.abc import Hashable
from difflib import get_close_matches

import numpy as np
import pandas as pd
from scipy.special import expit

from cigam_bayes.errors import InputError, check_count, name_some
from cigam_bayes.network.features import as_feature_table
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.labels import positions_among
from cigam_bayes.results.nodes.noted_table import noted
from cigam_bayes.results.partition.core_split import cuts
from cigam_bayes.results.partition.heavy_edges import strengths
from cigam_bayes.results.partition.tiers import tiers
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.summaries import ranking
from cigam_bayes.results.view import FEATURES_CAVEAT, View

_PREDICTED_AT_ONCE = 256  # nodes


def ranking_table(view: View, tail: float, top: int | None) -> pd.DataFrame:
    """Degree, rank, position, chances, membership and tier of every node, core first."""
    r, degrees = view.rank_draws, view.degrees
    chances = {}
    if len(view.breakpoints) > 1:
        by_layer = ranking.layer_chances(r, view.breakpoints)
        chances = {f"p_layer_{layer}": values for layer, values in enumerate(by_layer, start=1)}
    if top is not None:
        chances[f"p_top_{top}"] = ranking.top_chances(r, check_count("top", top, 1))
    usual = tail == ranking.tail_of(ranking.DEFAULT_PROB)
    places = view.positions if usual else ranking.positions(r, degrees, tail)
    table = ranking.rank_summary(r, tail).assign(
        rank_mean=view.rank_mean,
        position_median=places.median,
        position_lower=places.lower,
        position_upper=places.upper,
        **chances,
        degree=degrees,
        p_core=cuts(view).chances,
        in_core=cuts(view).named,
    )
    table = table.set_axis(view.graph.index).iloc[view.core_first].assign(tier=tiers(view))
    if (strength := strengths(view.graph)) is not None:
        table["strength"] = strength[view.core_first]
    table.attrs.update(view.provenance, prob=round(1 - 2 * tail, 12))
    return noted(table, view.caveat)


def top_probability(view: View, k: int) -> pd.Series:
    """Each node's chance of a position up to k, core first."""
    chances = ranking.top_chances(view.rank_draws, check_count("k", k, 1))
    return pd.Series(chances, index=view.graph.index, name=f"p_top_{k}").iloc[view.core_first]


def outrank_probability(view: View, first: Hashable, second: Hashable) -> float:
    """The share of draws in which the first node has the higher rank."""
    r = view.rank_draws
    return ranking.outrank_chance(*(r[:, node_number(view.graph, one)] for one in (first, second)))


def ordering_table(view: View, top: int | None) -> pd.DataFrame:
    """Labels by (chain, draw) and position. Known ranks repeat the order of the ranking."""
    n_nodes = view.graph.n_nodes
    top = n_nodes if top is None else min(check_count("top", top, 1), n_nodes)
    rows, labels = view.draw_index, view.graph.index.to_numpy()
    if view.rank_kind != "known":
        values = labels[ranking.orderings(view.rank_draws, top, np.random.default_rng(view.seed))]
    else:
        values = np.broadcast_to(labels[view.core_first[:top]], (len(rows), top))
    columns = pd.RangeIndex(1, top + 1, name="position")
    return pd.DataFrame(values, rows, columns, dtype=labels.dtype, copy=False)


def predicted_ranks(
    fit: Posterior, features: pd.DataFrame, impute: bool, tail: float
) -> pd.DataFrame:
    """Mean, sd and interval of σ(wᵀx + b) for each row of the features, in their order."""
    if (fitted := fit.family.features) is None:
        raise InputError(
            "This fit has no features, so it cannot rank nodes that it has not seen. "
            "Fit with sample(g, features=...), or use ranking() for the network's own nodes."
        )
    features = as_feature_table(features)
    if len(features) == 0:
        raise InputError("The features have no row. Give one for each node to be ranked.")
    values = fitted.standardize(features, impute=impute)
    weights = fit.draws["weights"].reshape(-1, values.shape[1])
    intercept = fit.draws["intercept"].reshape(-1, 1)
    blocks = np.split(values, range(_PREDICTED_AT_ONCE, len(values), _PREDICTED_AT_ONCE))
    parts = [ranking.rank_summary(expit(weights @ block.T + intercept), tail) for block in blocks]
    return noted(pd.concat(parts).set_axis(features.index), FEATURES_CAVEAT)


def node_number(graph: Hypergraph, label: Hashable) -> int:
    """The index of the node with this label, or an error that names the nearest ones."""
    if not isinstance(label, Hashable):
        raise InputError(f"Give one node's label, not the {type(label).__name__} {label!r}.")
    number = int(positions_among([label], graph.nodes)[0])
    if number < 0:
        by_text = {str(node): node for node in graph.nodes}
        near = [by_text[text] for text in get_close_matches(str(label), by_text)]
        hint = f"Did you mean {name_some(near)}?" if near else "See fit.graph.nodes."
        raise InputError(f"The network has no node {label!r}. {hint}")
    return number
