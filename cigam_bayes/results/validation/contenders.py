"""CIGAM and the baselines behind one interface: fit some edges, and score the hidden ones."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.baselines import Likelihood, LogisticCP
from cigam_bayes.baselines.baseline import Baseline
from cigam_bayes.errors import InputError
from cigam_bayes.inference.draws import Settings
from cigam_bayes.io.rank_files import align_ranks
from cigam_bayes.models.common.heldout import Fold, heldout_gains, heldout_weight_gains
from cigam_bayes.models.common.law import Law
from cigam_bayes.models.common.weight_law import weights_vary
from cigam_bayes.models.family import JointDraws, Model
from cigam_bayes.models.sampling import sample_posterior
from cigam_bayes.network.centralities import structural_features
from cigam_bayes.network.features import prepare_features
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.network.ranks import degree_ranks
from cigam_bayes.results.diagnostics.diagnosis import diagnose
from cigam_bayes.results.estimate import point_estimate
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.screening.hollowness import top_links

# Values by label, or the name of what to compute from the edges that a fit may see.
type RankSource = pd.Series | str
type FeatureSource = pd.DataFrame | str

_SCORING_DRAWS, _LINK_DRAWS = 400, 40
_LIKELIHOOD_DRAWS, _LIKELIHOOD_BATCHES = 200, 20


@dataclass(frozen=True, eq=False)
class Outcome:
    """One fit. It has `gains` if edges were hidden from it, and otherwise a `likelihood`."""

    scores: FloatArray  # (node,)
    n_parameters: int
    seconds: float
    problems: tuple[str, ...] = ()  # failed diagnostics
    notes: tuple[str, ...] = ()
    likelihood: Likelihood | None = None
    gains: FloatArray | None = None  # (hidden edge,)
    top_links: FloatArray | None = None  # CIGAM's, on the hidden edges and on the others
    weight_gains: FloatArray | None = None  # (hidden edge,) under a weighted model


class Contender(Protocol):
    def run(self, graph: Hypergraph, hidden: Hypergraph | None, seed: int) -> Outcome:
        """Fit `graph`, which has the same nodes as `hidden`."""


@dataclass(frozen=True, eq=False)
class BaselineContender:
    model: Baseline
    features: FeatureSource | None = None

    def run(self, graph: Hypergraph, hidden: Hypergraph | None, seed: int) -> Outcome:
        start = time.perf_counter()
        if isinstance(self.model, LogisticCP) and self.features is not None:
            x = prepare_features(graph, _features(graph, self.features)).values
            fit = self.model._fit(graph, x, seed)
        else:
            fit = self.model._fit(graph)
        outcome = Outcome(fit._scores, fit.n_parameters, time.perf_counter() - start, fit.problems)
        if hidden is None:
            return replace(outcome, likelihood=fit.likelihood)
        return replace(outcome, gains=fit._heldout_gains(hidden, np.random.default_rng(seed)))


@dataclass(frozen=True, eq=False)
class OptimisedCigam:
    """Maximum likelihood with known ranks. Weights of features can run away, so MAP there."""

    model: Model
    ranks: RankSource | None = None
    features: FeatureSource | None = None

    def run(self, graph: Hypergraph, hidden: Hypergraph | None, seed: int) -> Outcome:
        if hidden is not None and _lost_its_weights(self.model, graph):
            return _without_weights(self, graph, hidden, seed)
        start = time.perf_counter()
        if self.features is None:
            ranks = degree_ranks(graph) if isinstance(self.ranks, str) else self.ranks
            best = point_estimate(self.model._family(graph, align_ranks(graph, ranks)), "mle")
        else:
            features = prepare_features(graph, _features(graph, self.features))
            best = point_estimate(self.model._family(graph, None, features), "map")
        r, seconds = best.ranks.to_numpy(), time.perf_counter() - start
        problems, notes = ((), best.notes) if best.converged else (best.notes, ())
        outcome = Outcome(r, best.n_parameters, seconds, problems, notes)
        if hidden is None:
            return replace(outcome, likelihood=Likelihood(best.log_likelihood))
        laws = [best._law()]
        if isinstance(self.ranks, str) and best._family.is_recommended:
            laws = _cross_fitted(self.model, graph, r, np.random.default_rng(seed)) or laws
        return _scored(outcome, Fold(graph, hidden), lambda: laws, r)


@dataclass(frozen=True, eq=False)
class SampledCigam:
    """Latent ranks, by the model's compiled sampler if it has one."""

    model: Model
    settings: Settings

    def run(self, graph: Hypergraph, hidden: Hypergraph | None, seed: int) -> Outcome:
        if hidden is not None and _lost_its_weights(self.model, graph):
            return _without_weights(self, graph, hidden, seed)
        family, settings = self.model._family(graph), replace(self.settings, seed=seed)
        draws = sample_posterior(family, settings, sampler=family.compiled_sampler or "nuts")
        fit = Posterior(family, settings, draws)
        joint, problems = fit.joint, diagnose(fit).problems
        r = np.array([law.ranks for law in joint.laws(_spread(len(joint), _LINK_DRAWS))])
        scores = r.mean(axis=0) if fit.overall is None else fit.overall.rank_mean
        outcome = Outcome(scores, family.n_parameters, draws.seconds, problems, draws.messages)
        if hidden is None:
            notes = ("The log-likelihood is its posterior mean.", *outcome.notes)
            return replace(outcome, likelihood=_mean_edge_term(graph, joint), notes=notes)
        laws = partial(joint.laws, _spread(len(joint), _SCORING_DRAWS))
        return _scored(outcome, Fold(graph, hidden), laws, r)


def _lost_its_weights(model: Model, training: Hypergraph) -> bool:
    """Whether the few weights that differ from the rest are all among the hidden edges."""
    return model.weighted and not weights_vary(training)


def _without_weights(
    contender: OptimisedCigam | SampledCigam, graph: Hypergraph, hidden: Hypergraph, seed: int
) -> Outcome:
    model: Any = contender.model
    outcome = replace(contender, model=replace(model, weighted=False)).run(graph, hidden, seed)
    return replace(outcome, weight_gains=np.zeros(hidden.n_edges))


def _cross_fitted(
    model: Model, graph: Hypergraph, r: FloatArray, rng: np.random.Generator
) -> list[Law]:
    """Laws at the degree ranks `r`, each fitted to half the edges with the other half's degrees.

    A node's degree counts the very edges that it is to explain. Where every member counts, a fit to
    those learns that a node with no edge never has one, and then fails on the hidden edges.
    """
    sizes, shuffled = graph.edge_sizes, rng.permutation(graph.n_edges)
    is_first = np.zeros(graph.n_edges, bool)
    is_first[shuffled[np.argsort(sizes[shuffled], kind="stable")][::2]] = True
    is_alone = np.bincount(sizes)[sizes] == 1  # Both halves need every size.
    first, second = (graph._with_edges(half | is_alone) for half in (is_first, ~is_first))
    laws = []
    for fitted, counted in ((first, second), (second, first)):
        if not _lost_its_weights(model, fitted):
            best = point_estimate(model._family(fitted, degree_ranks(counted).to_numpy()), "map")
            laws.append(replace(best, _optimum=replace(best._optimum, r=r))._law())
    return laws


def _scored(
    outcome: Outcome, fold: Fold, laws: Callable[[], Iterable[Law]], r: FloatArray
) -> Outcome:
    weighted = next(iter(laws())).weights is not None
    weight_gains = None
    if weighted and weights_vary(fold.hidden):
        weight_gains = heldout_weight_gains(fold, list(laws()))
    elif weighted:  # Equal weights reward a narrow law, and tell nothing of the ranks.
        weight_gains = np.zeros(fold.hidden.n_edges)
    return replace(
        outcome,
        gains=heldout_gains(fold.hidden, laws()),
        top_links=np.array([top_links(fold.training, e, r) for e in (fold.hidden, fold.training)]),
        weight_gains=weight_gains,
    )


def _features(graph: Hypergraph, source: FeatureSource) -> pd.DataFrame:
    if not isinstance(source, str):
        return source
    table = structural_features(graph, log=True)
    table = table.loc[:, table.std() > 1e-8]
    if table.shape[1] == 0:
        raise InputError("All nodes have the same centralities, so these cannot rank them.")
    return table


def _mean_edge_term(graph: Hypergraph, joint: JointDraws) -> Likelihood:
    terms = [joint.law(i).edge_term(graph) for i in _spread(len(joint), _LIKELIHOOD_DRAWS)]
    # Means of batches, since neighbouring draws are correlated.
    means = pd.Series(map(np.mean, np.array_split(terms, min(len(terms), _LIKELIHOOD_BATCHES))))
    return Likelihood(float(np.mean(terms)), float(means.sem()), exact=False)


def _spread(total: int, most: int) -> list[int]:
    return np.linspace(0, total - 1, min(total, most)).astype(int).tolist()
