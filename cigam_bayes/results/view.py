"""One rank vector with its network. Rankings, splits and plots are functions of it."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.family import RankKind, RankVector
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, Positions, positions, tail_of

FEATURES_CAVEAT = (
    "Ranks are taken to be exactly a function of the features. So intervals and chances cover only "
    "its coefficients, and are far too narrow as statements about any one node."
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class View(RankVector):
    """A model's rank vector, with what its results say of the fit that it is from."""

    name: Hashable
    degrees: IntArray
    rank_kind: RankKind
    weighted: bool  # whether the model read the weights
    provenance: dict[str, Any]
    seed: int
    draw_index: pd.MultiIndex  # the chain and draw of each row of `rank_draws`
    # Where it is cut and tested together with another view: what gives its `Cuts` and `QuickTest`.
    joint_cuts: Callable[[], Any] | None = None
    joint_test: Callable[[], Any] | None = None
    joint_ties: Callable[[], Any] | None = None  # and its `HeavyTies`

    @property
    def weights(self) -> FloatArray | None:
        """The edges' weights, if the model read them."""
        return self.graph.weights if self.weighted else None

    @property
    def caveat(self) -> str:
        """What must be said wherever its intervals are shown."""
        return FEATURES_CAVEAT if self.rank_kind == "features" else ""

    @cached_property
    def rank_mean(self) -> FloatArray:
        return self.rank_draws.mean(axis=0, dtype=np.float64)

    @cached_property
    def core_first(self) -> IntArray:
        """Node indices by falling mean rank; ties by falling degree."""
        return np.lexsort((-self.degrees, -self.rank_mean))

    @cached_property
    def positions(self) -> Positions:
        return positions(self.rank_draws, self.degrees, tail_of(DEFAULT_PROB))


def once[Record, Result](function: Callable[[Record], Result]) -> Callable[[Record], Result]:
    """Keep a costly function of a view or a posterior with it, as `cached_property` would."""
    key = f"{function.__module__}.{function.__name__}"

    @wraps(function)
    def cached(record: Record) -> Result:
        if key not in vars(record):
            vars(record)[key] = function(record)
        return vars(record)[key]

    return cached
