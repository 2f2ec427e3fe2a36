"""A posterior of the model with groups, as both samplers take it: starts, and what to report."""

from dataclasses import dataclass

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError, setting
from cigam_bayes.models.common.priors import LEVEL_SD
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.gamma.geometry import geometry_of
from cigam_bayes.models.grouped.geometry import Coordinates, GroupedGeometry
from cigam_bayes.models.grouped.search import MOST_COMMUNITIES, GroupSearch
from cigam_bayes.network.hypergraph import Hypergraph

Arrays = dict[str, FloatArray]


@dataclass(frozen=True, eq=False)
class GroupedProblem:
    """Without a `graph` to search, chains start from the groups that shaped the coordinates."""

    geometry: GroupedGeometry
    graph: Hypergraph | None = None

    def start(self, rng: np.random.Generator) -> Coordinates:
        """A chain's first point, from a search of its own."""
        geometry, found = self.geometry, self.geometry.reference
        if self.graph is not None:
            search = GroupSearch(self.graph, geometry.whole.design.weighted, rng)
            found = search.best(geometry.n_groups)
        return geometry.start(found, rng)

    def variables(self, found: Arrays, rng: np.random.Generator) -> Arrays:
        """One chain's parameters, with the weights' levels drawn and their unit restored."""
        whole = self.geometry.whole
        parts = {name: found[name] for name in ("log_c", "gamma", "lam", "zeta")}
        if (scale := whole.scale) is not None:
            pooled = whole.counts / found["noise"][:, None] ** 2
            precision, residual = pooled + LEVEL_SD**-2, found["residual"].reshape(pooled.shape)
            level = rng.normal(residual * pooled / precision, precision**-0.5)
            parts["weight_level"] = scale.centre + scale.spread * level
            parts["weight_slope"] = scale.spread * found["slope"]
            parts["weight_sd"] = scale.spread * found["noise"]
        return parts


def grouped_problem(graph: Hypergraph, design: Design, n_groups: int) -> GroupedProblem:
    if n_groups > MOST_COMMUNITIES:
        raise InputError(
            f"The search for groups tells at most {MOST_COMMUNITIES} apart, not {n_groups:,}, and "
            "chains seldom agree on more than about ten. Ask for fewer, or for "
            f"{setting(groups='auto')}."
        )
    whole = geometry_of(graph, design)
    # This search shapes only the coordinates, so it needs no seed of the user's.
    reference = GroupSearch(graph, design.weighted, np.random.default_rng(0)).best(n_groups)
    return GroupedProblem(GroupedGeometry(whole, reference), graph)
