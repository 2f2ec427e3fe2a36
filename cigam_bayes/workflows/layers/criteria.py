"""Scores of candidate breakpoints: by maximum likelihood, or on held-out edges."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.cigam import CIGAM
from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.parallel import map_tasks
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.paper.optimisation.known_ranks import Optimum, optimise_known_ranks
from cigam_bayes.models.paper.tables import build_tables
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.estimate import information_criteria
from cigam_bayes.results.validation.contenders import Contender, OptimisedCigam, SampledCigam
from cigam_bayes.results.validation.cross_validation import cross_validate
from cigam_bayes.workflows.layers.search import Candidate, standard_error
from cigam_bayes.workflows.layers.subsets import Points

# A fit takes milliseconds and every task carries the network, so fits travel in batches.
_MOST_TASKS = 24


@dataclass(frozen=True, eq=False)
class ByLikelihood:
    """Each breakpoint counts as a parameter, and as two if it is one of the `finer` points."""

    graph: Hypergraph
    r: FloatArray
    design: Design
    criterion: str
    finer: Sequence[float]
    executor: Any
    progress: bool

    def __call__(self, subsets: list[Points], label: str | None) -> list[Candidate]:
        size = -(-len(subsets) // _MOST_TASKS)
        batches = [subsets[start : start + size] for start in range(0, len(subsets), size)]
        task = partial(_optimise_batch, self.graph, self.r, self.design)
        label = label if self.progress else None
        done = map_tasks(task, batches, executor=self.executor, label=label)
        return list(
            map(self._candidate, subsets, (found for batch in done for found in batch), strict=True)
        )

    def _candidate(self, points: Points, found: Optimum) -> Candidate:
        count = len(found.covariance) + sum(1 + (point in self.finer) for point in points)
        aic, bic = information_criteria(found.edge_term, count, self.graph.n_edges)
        scores = {"log_likelihood": found.edge_term, "n_parameters": count, "aic": aic, "bic": bic}
        problems = () if found.converged else ("The optimum was not reached.",)
        return Candidate(points, bic if self.criterion == "bic" else aic, scores, None, problems)


@dataclass(frozen=True, eq=False)
class ByHeldOutEdges:
    """Every candidate meets the same folds, so that their gains pair up edge by edge."""

    graph: Hypergraph
    ranks: pd.Series | None
    model: CIGAM
    folds: int
    settings: Settings
    executor: Any
    progress: bool

    def __call__(self, subsets: list[Points], label: str | None) -> list[Candidate]:
        records = cross_validate(
            {str(points): self._contender(points) for points in subsets},
            self.graph,
            self.folds,
            self.settings.seed,
            fit_whole=False,
            executor=self.executor,
            label=label if self.progress else None,
        )
        candidates = []
        for points, record in zip(subsets, records.values(), strict=True):
            for fold in record.folds:
                if isinstance(fold, Exception):
                    raise fold
            gains = np.concatenate(record.gains)
            scores = {"heldout": float(gains.mean()), "heldout_se": standard_error(gains)}
            candidates.append(Candidate(points, -scores["heldout"], scores, gains, record.problems))
        return candidates

    def _contender(self, points: Points) -> Contender:
        model = replace(self.model, breakpoints=(*points, 1.0))
        if self.ranks is None:
            return SampledCigam(model, self.settings)
        return OptimisedCigam(model, self.ranks)


def _optimise_batch(
    graph: Hypergraph, r: FloatArray, design: Design, batch: list[Points]
) -> list[Optimum]:
    designs = (replace(design, breakpoints=np.array([*points, 1.0])) for points in batch)
    return [optimise_known_ranks(build_tables(graph, r, each), each, False) for each in designs]
