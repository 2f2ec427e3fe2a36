"""`compare`: several models on one network, judged on held-out edges."""

import math
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.baselines import HyperNSM
from cigam_bayes.baselines.baseline import fittable
from cigam_bayes.baselines.node_scores import align_scores
from cigam_bayes.errors import DiagnosticWarning, InputError, either, name_some
from cigam_bayes.inference.draws import Settings, settle_seed
from cigam_bayes.models.common.weight_law import weight_fault, weights_vary
from cigam_bayes.network.arguments import NetworkLike, RanksLike
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.fit import Fit
from cigam_bayes.results.validation.contenders import (
    Contender,
    OptimisedCigam,
    Outcome,
    SampledCigam,
)
from cigam_bayes.results.validation.cross_validation import Record, cross_validate, reason
from cigam_bayes.results.validation.sources import Sources, settle_sources
from cigam_bayes.results.weight_remarks import remark_on_weights
from cigam_bayes.workflows.comparison.line_up import line_up, usual_models
from cigam_bayes.workflows.comparison.score_table import Comparison, make_comparison


def compare(
    g: NetworkLike,
    *,
    models: Any = None,
    ranks: RanksLike | None = None,
    features: pd.DataFrame | str | None = None,
    impute: bool = False,
    scores: Any = None,
    folds: int = 5,
    seed: int | None = None,
    chains: int = 4,
    warmup: int = 1000,
    draws: int = 1000,
    progress: bool = True,
    executor: Any = None,
) -> Comparison:
    """Fit each model to all edges and to each fold. A DataFrame with one row a model.

    Judge by `heldout`: the nats that a model gains, for each hidden edge, over a uniform guess
    among edges of that size. A model that cannot run gets a row with the reason. A weighted
    model adds `heldout_weights`: the nats that its ranks gain on each hidden edge's weight.

    models: names among "cigam" (learned ζ), "cigam-paper" (ζ = 2), "logistic-cp", "hypernsm",
        "logistic-th", "degrees", "uniform" and "cigam-gamma" (learned γ), or CIGAM and baseline
        objects. The default is all of these, and the weighted model where the weights vary.
        A mapping names the rows. For a network with direction or sides, it is that network's own
        model ("cigam-directed" or "cigam-two-mode"), "cigam-gamma", "degrees" and "uniform".
    ranks: CIGAM's ranks: yours by label, "latent", or "degree" for each fit's own degrees.
        With neither ranks nor features they are latent, or on a large network from degree.
    features: a DataFrame by label, or "structural" for each fit's own centralities, for CIGAM
        and Logistic-CP. `impute` fills its gaps.
    scores: your own scores by label, or a DataFrame of several, for the Spearman matrix.
    chains, warmup, draws: for each fit with latent ranks.
    executor: a `concurrent.futures.Executor` or a Dask client. Only `seconds` depends on it.
    """
    _refuse_fits(g, models)
    graph = fittable(g)
    settings = Settings(settle_seed(seed), chains, warmup, draws)
    sources = settle_sources(graph, ranks, features, impute, settings)
    if models is None:
        models = usual_models(graph, weights_vary(graph) and not weight_fault(graph))
    contenders, own = line_up(models, sources), _own_scores(graph, scores)
    entered = [getattr(contender, "model", None) for contender in contenders.values()]
    remark_on_weights(graph, used=any(getattr(model, "weighted", False) for model in entered))
    label = "Comparing" if progress else None
    records = cross_validate(
        contenders, graph, folds, settings.seed, fit_whole=True, executor=executor, label=label
    )

    rows = {name: _row(record, contenders[name], sources) for name, record in records.items()}
    rankings = {
        name: record.whole.scores
        for name, record in records.items()
        if isinstance(record.whole, Outcome) and np.ptp(record.whole.scores) > 0
    }
    rankings |= {f"{name} (yours)" if name in rows else name: own[name] for name in own}
    table = make_comparison(
        rows,
        fold_scores={
            name: [float(gains.mean()) for gains in record.gains] or [math.nan] * folds
            for name, record in records.items()
        },
        rankings=pd.DataFrame(rankings, index=graph.index),
        problems={
            name: record.problems
            for name, record in records.items()
            if rows[name]["status"] == "unreliable"
        },
        seed=settings.seed,
    )
    if table.problems:
        warnings.warn(
            f"Some fits of {name_some(table.problems)} failed their checks, so those rows may be "
            "wrong. See the table's notes"
            + either(python=", and its .problems for every fit.", command_line="."),
            DiagnosticWarning,
            stacklevel=2,
        )
    return table


def _refuse_fits(*arguments: Any) -> None:
    for argument in arguments:
        items = list(argument.values()) if isinstance(argument, Mapping) else argument
        items = items if isinstance(items, list | tuple) else [items]
        if any(isinstance(item, Fit) for item in items):
            raise InputError(
                "compare takes a network and models, not fits: it fits each model again with some "
                'edges hidden. Use cb.compare(fit_a.graph, models={"a": fit_a.model, "b": '
                "fit_b.model}). To see how the nodes moved between two fits, use "
                "cb.rank_changes(fit_a, fit_b)."
            )


def _own_scores(graph: Hypergraph, scores: Any) -> dict[str, FloatArray]:
    if scores is None:
        return {}
    if isinstance(scores, pd.DataFrame):
        return {
            str(name): align_scores(graph, column, f"scores[{name!r}]", gaps=True)
            for name, column in scores.items()
        }
    name = getattr(scores, "name", None)
    values = align_scores(graph, scores, "scores", gaps=True)
    return {"Your scores" if name is None else str(name): values}


def _row(record: Record, contender: Contender, sources: Sources) -> dict[str, Any]:
    whole = record.whole
    if isinstance(whole, Exception):
        return {"status": "not run", "note": reason(whole)}
    assert whole is not None and whole.likelihood is not None
    notes = []
    if problems := record.problems:
        n_fits = len(record.folds) + 1
        notes.append(f"{len(problems)} of {n_fits} fits failed their checks. {problems[0]}")
        if isinstance(contender, SampledCigam):
            notes.append("Raise warmup and draws.")
    if isinstance(contender, OptimisedCigam) and contender.features is None:
        notes.append(sources.note)
    if isinstance(getattr(contender, "model", None), HyperNSM):
        notes.append("Its probabilities are all at least ½: judge it by its ranking.")
    if whole.likelihood.value == -math.inf:
        notes.append("The log-likelihood is below −1e308.")
    return {
        "parameters": whole.n_parameters,
        "log_likelihood": whole.likelihood.value,
        "log_likelihood_se": whole.likelihood.se,
        "likelihood": "exact" if whole.likelihood.exact else "estimated",
        "seconds": whole.seconds,
        "status": "unreliable" if problems else "ok",
        "note": " ".join(filter(None, [*notes, *whole.notes])),
        **_weight_score(record),
    }


def _weight_score(record: Record) -> dict[str, float]:
    if not record.weight_gains:
        return {}
    by_fold = pd.Series([float(gains.mean()) for gains in record.weight_gains])
    return {"heldout_weights": by_fold.mean(), "heldout_weights_se": by_fold.sem()}
