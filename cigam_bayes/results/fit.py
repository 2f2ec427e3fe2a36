"""The posterior of one model on one network, and everything that can be asked of it."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.data.escaping import summary_html
from cigam_bayes.data.features import Features
from cigam_bayes.data.files import PathLike
from cigam_bayes.data.hypergraph import Hypergraph
from cigam_bayes.errors import DiagnosticWarning
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.model.specification import Design, Specification
from cigam_bayes.results import by_node, predictive
from cigam_bayes.results.core import PosteriorCore, posterior_core
from cigam_bayes.results.description import overview_rows, provenance
from cigam_bayes.results.diagnostics import Diagnosis, diagnose
from cigam_bayes.results.display import one_line_rows, summary_text
from cigam_bayes.results.parameters import JointDraws, joint_draws, parameter_summary
from cigam_bayes.results.predictive_check import PredictiveCheck
from cigam_bayes.results.ranking import DEFAULT_PROB, Positions, positions, tail_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from cigam_bayes.results.predictive import Seed


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Posterior draws of `model` on `graph`, from `CIGAM.sample` or `load`.

    A rank lies in [0, 1] and is high in the core. A position counts from 1, the highest rank.
    """

    model: Specification
    graph: Hypergraph
    _design: Design
    _settings: Settings
    _draws: Draws
    _ranks: FloatArray | None  # (node,), when they were given
    _features: Features | None

    @property
    def seed(self) -> int:
        """The seed that gives these draws again."""
        return self._settings.seed

    @property
    def sampler(self) -> str:
        """Which sampler ran: "nuts" or "order"."""
        return self._draws.sampler

    @property
    def engine(self) -> str:
        """What it ran on: "cmdstan", "embedded" or "numba"."""
        return self._draws.engine

    @property
    def messages(self) -> tuple[str, ...]:
        """What the engine said while it ran."""
        return self._draws.messages

    @property
    def rank_thinning(self) -> int:
        """One rank draw in this many was kept. Above 1 only where `rank_memory` demanded it."""
        return self._draws.rank_thinning

    @cached_property
    def idata(self) -> Any:
        """The draws as the installed ArviZ takes them, labelled by node, layer and size."""
        from cigam_bayes.results.inference_data import inference_data

        return inference_data(self)

    def ranking(self, *, prob: float = DEFAULT_PROB, top: int | None = None) -> pd.DataFrame:
        """Each node's degree, rank and position, with central intervals; core first.

        With layers, `p_layer_1` and so on are its chances of lying in each, innermost first.
        `top=10` adds `p_top_10`, its chance of being among the ten highest.
        """
        return by_node.ranking_table(self, tail_of(prob), top)

    def top_probability(self, k: int) -> pd.Series:
        """Each node's chance of being among the `k` highest ranks; core first."""
        return by_node.top_probability(self, k)

    def outrank_probability(self, first: Hashable, second: Hashable) -> float:
        """The chance that `first` has a higher rank than `second`. A tie counts a half."""
        return by_node.outrank_probability(self, first, second)

    def orderings(self, *, top: int | None = None) -> pd.DataFrame:
        """The nodes in order, core first: a row for each draw, a column for each position."""
        return by_node.ordering_table(self, top)

    def predict(
        self, features: pd.DataFrame, *, impute: bool = False, prob: float = DEFAULT_PROB
    ) -> pd.DataFrame:
        """The ranks of any nodes from their features, for a fit made with `features=`."""
        return by_node.predicted_ranks(self, features, impute, tail_of(prob))

    def summary(self, *, prob: float = DEFAULT_PROB) -> pd.DataFrame:
        """Estimates, central intervals and convergence of every parameter but the ranks."""
        table = parameter_summary(self, tail_of(prob))
        table.attrs.update(provenance(self), prob=prob)
        return table

    def diagnose(self) -> Diagnosis:
        """Whether the draws can be trusted (`.ok`), and what to do if not (`.advice`)."""
        return self._diagnosis

    def predictive_check(
        self,
        *,
        draws: int | None = None,
        prob: float = DEFAULT_PROB,
        seed: Seed = None,
        progress: bool = False,
    ) -> PredictiveCheck:
        """Whether networks simulated from the posterior have this one's degrees and edge sizes."""
        return predictive.predictive_check(
            self, draws=draws, prob=prob, seed=seed, progress=progress
        )

    def simulate(self, n: int | None = None, *, seed: Seed = None) -> tuple[Hypergraph, pd.Series]:
        """A network and its ranks from one posterior draw: on these nodes, or on `n` new ones."""
        return predictive.simulate_posterior(self, n, seed=seed)

    def edge_probabilities(self, edges: Any, *, prob: float = DEFAULT_PROB) -> pd.DataFrame:
        """The posterior probability of each candidate edge, with its central interval."""
        return predictive.edge_probabilities(self, edges, prob=prob)

    def core(self, *, coverage: float = 1.0, draws: int = 1000) -> PosteriorCore:
        """The posterior of the core's threshold and size, and each node's chance of being in it."""
        return posterior_core(self, coverage=coverage, draws=draws)

    def plot_degree_structure(self, ax: Axes | None = None) -> Axes:
        """Sorted degrees against the degree at each posterior position (mean ± sd), log-log."""
        from cigam_bayes.results.plots import plot_degree_structure

        return plot_degree_structure(self, ax)

    def plot_ranking(
        self, ax: Axes | None = None, *, top: int = 30, prob: float = DEFAULT_PROB
    ) -> Axes:
        """The `top` nodes by name, each with its mean rank and central interval."""
        from cigam_bayes.results.plots import plot_ranking

        return plot_ranking(self, ax, top, prob)

    def plot_matrix(self, ax: Axes | None = None, *, kind: str = "auto") -> Axes:
        """The "adjacency" or "incidence" matrix, with nodes in order of mean rank."""
        from cigam_bayes.results.matrix_plot import plot_matrix

        return plot_matrix(self, ax, kind)

    def save(self, path: PathLike) -> None:
        """Write the whole fit to one netCDF file, which `load` reads. Never half-written."""
        from cigam_bayes.results.storage import save_fit

        save_fit(self, path)

    def report(self, path: PathLike, *, title: str | None = None) -> None:
        """Write one HTML page that works offline: data, model, diagnostics, plots, ranking."""
        from cigam_bayes.results.report.page import write_report

        write_report(self, path, title)

    def _joint_draws(self) -> JointDraws:
        """Every parameter at the draws whose ranks were kept, with the chains pooled."""
        return joint_draws(self)

    @property
    def _rank_draws(self) -> FloatArray:
        """(draw, node) ranks with the chains pooled. Known ranks are one draw."""
        r = self._draws.r if self._ranks is None else self._ranks
        assert r is not None
        return r.reshape(-1, self.graph.n_nodes)

    @cached_property
    def _rank_mean(self) -> FloatArray:
        return self._rank_draws.mean(axis=0, dtype=np.float64)

    @cached_property
    def _core_first(self) -> IntArray:
        """Node indices by falling mean rank; ties by falling degree."""
        return np.lexsort((-self.graph.degrees.to_numpy(), -self._rank_mean))

    @cached_property
    def _positions(self) -> Positions:
        return positions(self._rank_draws, self.graph.degrees.to_numpy(), tail_of(DEFAULT_PROB))

    @cached_property
    def _diagnosis(self) -> Diagnosis:
        return diagnose(self)

    def _state(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def __reduce__(self) -> tuple[Any, ...]:
        # Between processes, the cached results would send the draws twice.
        return type(self), self._state()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Fit):
            return NotImplemented
        return (
            (self.model, self._settings) == (other.model, other._settings)
            and self.graph.nodes == other.graph.nodes
            and self.graph == other.graph
            and _same(self._contents(), other._contents())
        )

    def _contents(self) -> dict[str, Any]:
        features = self._features and vars(self._features)
        return vars(self._draws) | {"seconds": None, "ranks": self._ranks, "features": features}

    def __hash__(self) -> int:
        return hash((self.graph, self._settings))

    def __repr__(self) -> str:
        return summary_text("CIGAM fit", overview_rows(self))

    def _repr_html_(self) -> str:
        return summary_html("CIGAM fit", one_line_rows(overview_rows(self)))


def make_fit(
    model: Specification,
    graph: Hypergraph,
    design: Design,
    settings: Settings,
    draws: Draws,
    *,
    ranks: FloatArray | None = None,
    features: Features | None = None,
    warn: bool = True,
) -> Fit:
    """Wrap a sampler's draws, and warn if they fail. Without `warn`, the caller must diagnose."""
    given = None if ranks is None else np.array(ranks, dtype=np.float64)
    fit = Fit(model, graph, design, settings, draws, given, features)
    if warn and (warning := fit.diagnose()._warning):
        warnings.warn(warning, DiagnosticWarning, stacklevel=3)
    return fit


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_same(first[k], second[k]) for k in first)
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        # Allowing for NaN copies both arrays, so it is the second resort.
        return np.array_equal(first, second) or np.array_equal(first, second, equal_nan=True)
    return type(first) is type(second) and bool(first == second)
