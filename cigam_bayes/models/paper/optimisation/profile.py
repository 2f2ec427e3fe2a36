"""The objective as a function of the feature weights alone, with c and ζ at their best."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from scipy.special import expit

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.inference.newton import inverse
from cigam_bayes.models.common.solution import MOST_LOG_C
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.paper.optimisation.cells import RowTerms
from cigam_bayes.models.paper.optimisation.known_ranks import MAX_ITERATIONS, KnownRanks, Optimum
from cigam_bayes.models.paper.optimisation.position_tables import PositionTables
from cigam_bayes.models.paper.tables import Tables, build_tables
from cigam_bayes.network.hypergraph import Hypergraph


class WeightProfile:
    """The objective over x: the weights of z-scored `features`, then the intercept."""

    def __init__(
        self, graph: Hypergraph, features: FloatArray, design: Design, use_prior: bool
    ) -> None:
        self.design, self.use_prior = design, use_prior
        # Nodes with equal features always tie. Where most do, merging them saves the more time.
        self.tables: Callable[[FloatArray], Tables] = (
            partial(build_tables, graph, design=design)
            if 2 * len(np.unique(features, axis=0)) < len(features)
            else PositionTables(graph, design)
        )
        self.inputs = np.column_stack([features, np.ones(len(features))])
        self.precision = use_prior / design.prior.coefficient_sd**2
        self.n_evaluations = 0
        self._guess: FloatArray | None = None

    def __call__(self, x: FloatArray) -> WeightPoint:
        point = WeightPoint(self, x, self._guess)
        self._guess = point.inner.x
        self.n_evaluations += 1
        return point


class WeightPoint:
    """The objective at `x`. Its derivatives hold the order of the nodes, and so the tables."""

    def __init__(self, profile: WeightProfile, x: FloatArray, guess: FloatArray | None) -> None:
        self.x, self._profile = x, profile
        self._r = expit(profile.inputs @ x)
        tables = profile.tables(self._r)
        self._problem = KnownRanks(tables, profile.design, profile.use_prior, MOST_LOG_C)
        self.inner, self._solved = self._problem.solve(MAX_ITERATIONS, guess)
        self.value = self.inner.value - profile.precision * float(x @ x) / 2

    @cached_property
    def gradient(self) -> FloatArray:
        """c and ζ are at an optimum, so their own movement adds nothing."""
        cells = self._problem.cells
        log_c, rows, level, rank_jacobian = self._rows
        by_level = np.bincount(level, log_c * (cells.tables.hits - rows.slope), len(rank_jacobian))
        return by_level @ rank_jacobian - self._profile.precision * self.x

    @cached_property
    def information(self) -> FloatArray:
        """What is known about x once the free parts of c and ζ have adjusted to it."""
        n, joint = len(self.inner.x), self.joint_information
        free = np.flatnonzero(self._problem.free(self.inner.x))
        cross = joint[free, n:]
        return joint[n:, n:] - cross.T @ inverse(joint[np.ix_(free, free)]) @ cross

    @cached_property
    def joint_information(self) -> FloatArray:
        """The Gauss–Newton information of the coordinates of c and ζ, then x.

        The terms left out, the kinks among them, have expectation zero under the model.
        """
        cells = self._problem.cells
        log_c, rows, level, rank_jacobian = self._rows
        weights = rows.curvature * log_c
        by_level = np.bincount(level, weights * log_c, len(rank_jacobian))
        own = rank_jacobian.T * by_level @ rank_jacobian
        own += self._profile.precision * np.eye(len(self.x))
        jacobian = self._problem.cell_parameters(self.inner.x)[2]
        cross = -jacobian[:, 0].T @ cells.weighted_sum(weights * cells.drop, rank_jacobian, level)
        cross -= jacobian[:, 1].T @ cells.weighted_sum(weights, rank_jacobian, level)
        return np.block([[self.inner.information, cross], [cross.T, own]])

    def optimum(self, converged: bool) -> Optimum:
        """This point as a result."""
        found = self._problem.optimum(
            self.inner, converged and self._solved, self.joint_information
        )
        return replace(
            found, objective=self.value, weights=self.x[:-1], intercept=float(self.x[-1])
        )

    @cached_property
    def _rows(self) -> tuple[FloatArray, RowTerms, IntArray, FloatArray]:
        """Each row's log c, terms and level of rank, and the (level, x) Jacobian of the ranks."""
        cells = self._problem.cells
        log_c, depth, _ = self._problem.cell_parameters(self.inner.x)
        # Tied nodes have the same features, or else x is on a kink and either side will do.
        ranks, node = np.unique(self._r, return_index=True)
        rank_jacobian = (ranks * (1 - ranks))[:, None] * self._profile.inputs[node]
        level = np.searchsorted(ranks, cells.tables.r)
        return cells.by_row(log_c), cells.row_terms(log_c, depth), level, rank_jacobian
