"""Ranks by label: matching them to a hypergraph's nodes, and scaling raw scores."""

from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.arrays import FloatArray
from cigam_bayes.data.hypergraph import Hypergraph
from cigam_bayes.errors import InputError, name_some


def align_ranks(graph: Hypergraph, ranks: Any) -> FloatArray:
    """The rank of each node, in the order of `graph.nodes`."""
    by_label = dict(ranks.items())
    values = np.array([by_label.get(label, np.nan) for label in graph.nodes], dtype=float)
    bad = ~((values >= 0) & (values <= 1))
    if bad.any():
        raise InputError(f"No rank in [0, 1] for {name_some(graph.index[bad])}.")
    return values


def scale_ranks(scores: Any) -> pd.Series:
    """Raw scores as ranks: log(1 + x), then min-max."""
    logs = np.log1p(pd.Series(scores, dtype=float))
    return ((logs - logs.min()) / (logs.max() - logs.min())).rename("rank")
