"""Scores that a user gives by label."""

from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError, name_some
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.labels import positions_among


def align_scores(graph: Hypergraph, scores: Any, name: str, *, gaps: bool = False) -> FloatArray:
    """A finite number for each node, in the order of `graph.nodes`; NaN for none, with `gaps`."""
    if isinstance(scores, pd.DataFrame) or not hasattr(scores, "items"):
        raise InputError(
            f"{name} must be a mapping or Series by node label, not {type(scores).__name__}. "
            "For an array, use pd.Series(values, index=g.index)."
        )
    entries = list(scores.items())
    values = np.full(graph.n_nodes, np.nan)
    for node, at in enumerate(
        positions_among(graph.nodes, [label for label, _ in entries]).tolist()
    ):
        value = entries[at][1] if at >= 0 else None
        if value is None or value is pd.NA:
            continue
        try:
            values[node] = float(value)
        except TypeError, ValueError:
            values[node] = np.inf
        if np.isinf(values[node]):
            raise InputError(
                f"{name}: node {graph.nodes[node]!r} has {value!r}. Give a finite number."
            )
    missing = np.isnan(values)
    if missing.all() or (missing.any() and not gaps):
        raise InputError(
            f"{name}: no number for node {name_some(graph.index[missing])}. "
            "Give one for each node, under the network's own labels."
        )
    return values
