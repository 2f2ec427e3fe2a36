"""What every baseline's `fit` returns."""

import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.baselines.edge_law import EdgeLaw, Likelihood, sampled_log_likelihood
from cigam_bayes.display import Summarised
from cigam_bayes.errors import DiagnosticWarning, check_count
from cigam_bayes.inference.draws import settle_seed
from cigam_bayes.models.common.heldout import gains_over_uniform
from cigam_bayes.models.common.specification import check_has_edges
from cigam_bayes.network.arguments import NetworkLike
from cigam_bayes.network.hypergraph import Hypergraph, as_hypergraph, as_undirected

DEFAULT_SAMPLES = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class BaselineFit(Summarised):
    """A fitted baseline. `scores` are by label, and a higher score is nearer the core."""

    model: Baseline
    graph: Hypergraph
    n_parameters: int
    _scores: FloatArray
    _law: EdgeLaw
    problems: tuple[str, ...] = ()  # why the fit should not be trusted; empty when it converged
    intercepts: pd.Series | None = field(default=None, kw_only=True)  # Logistic-CP's, by size

    @property
    def scores(self) -> pd.Series:
        return pd.Series(self._scores, index=self.graph.index, name="score", copy=True)

    @cached_property
    def likelihood(self) -> Likelihood:
        """The edge log-likelihood: exact where it can be had, else sampled with seed 0."""
        exact = self._law.exact_log_likelihood(self.graph)
        return self.sampled_likelihood(seed=0) if exact is None else Likelihood(exact)

    @property
    def log_likelihood(self) -> float:
        """The value of `likelihood`."""
        return self.likelihood.value

    def sampled_likelihood(
        self, *, samples: int = DEFAULT_SAMPLES, seed: int | None = None
    ) -> Likelihood:
        """The unbiased estimate from a uniform sample of non-edges, with its standard error.

        Where a few non-edges carry most of the sum, as under Logistic-CP with hubs and large
        edges, most samples miss them: the value is then too high and its error too small.
        """
        rng = np.random.default_rng(settle_seed(seed))
        samples = check_count("samples", samples, 2)
        return sampled_log_likelihood(self._law, self.graph, samples, rng)

    def _heldout_gains(self, hidden: Hypergraph, rng: np.random.Generator) -> FloatArray:
        log_shares = np.empty(hidden.n_edges)
        for size, rows in hidden._blocks():
            log_shares[hidden.edge_sizes == size] = self._law.log_shares(rows, rng)
        return gains_over_uniform(hidden, log_shares)

    @property
    def _title(self) -> str:
        return self.model.name

    def _rows(self) -> list[tuple[str, str]]:
        likelihood = self.likelihood
        error = "exact" if likelihood.exact else f"estimated, standard error {likelihood.se:.2g}"
        rows = [
            ("Network", f"{self.graph.n_nodes:,} nodes, {self.graph.n_edges:,} edges"),
            ("Parameters", f"{self.n_parameters:,}"),
            ("Edge log-likelihood", f"{likelihood.value:,.8g} ({error})"),
        ]
        return rows + [("Problem", problem) for problem in self.problems]


class Baseline(ABC):
    """The interface that the baselines share."""

    name: ClassVar[str]

    def fit(self, g: NetworkLike) -> BaselineFit:
        """Fit the model to a network."""
        return reported(self._fit(fittable(as_undirected(g, "The model"))))

    @abstractmethod
    def _fit(self, graph: Hypergraph) -> BaselineFit:
        """The fit, with no warning of its problems."""


def fittable(g: NetworkLike) -> Hypergraph:
    """The network as a Hypergraph, unless it has no edge."""
    graph = as_hypergraph(g)
    check_has_edges(graph)
    return graph


def reported(fit: BaselineFit) -> BaselineFit:
    """The fit, after a warning of any problems, addressed to whoever called `fit`."""
    if fit.problems:
        warnings.warn(f"{fit.model.name}: {' '.join(fit.problems)}", DiagnosticWarning, 3)
    return fit
