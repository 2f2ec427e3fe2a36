"""`groups="auto"`: the most groups that predict hidden edges better, and that chains agree on.

1. Groups are added one at a time. A number *predicts better* if its held-out score beats that of
   the last such number by two standard errors of the paired difference.
2. From the highest of those down, four short chains start from searches of their own. If their
   ranks roughly agree, the full fit is run, and it is kept if it passes its diagnostics.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import InputError, check_choice, check_count, setting
from cigam_bayes.fitting import SampledModel, family_for, sample
from cigam_bayes.grouped import GroupedCIGAM
from cigam_bayes.inference.checkpoints import open_checkpoint
from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.engines.fallback import ENGINES
from cigam_bayes.inference.parallel import map_tasks, tell
from cigam_bayes.models.family import Model
from cigam_bayes.models.grouped.family import GroupedFamily
from cigam_bayes.models.grouped.prediction import N_FOLDS, FoldTrial, fold_trials
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.diagnostics.diagnosis import diagnose, rank_convergence
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.weight_remarks import remark_on_weights

MAX_GROUPS = 10
_STANDARD_ERRORS = 2
# In nats an edge. The paired error leaves out that of the short chains, which all edges share.
_LEAST_GAIN = 0.01
_PATIENCE = 2  # numbers in a row that predict no better, after which no more are tried
_BRIEF_WARMUP, _BRIEF_DRAWS = 120, 220
# Past this no full fit is tried. That bounds the time, but can drop a number whose fit would pass.
_BRIEF_R_HAT = 1.3
_MOST_FAILED_FITS = 2  # which bounds the time
_USUAL = Settings(0)


def with_groups(model: SampledModel, groups: object, max_groups: object) -> SampledModel:
    """The model that `rank` fits for these arguments. With "auto" it starts from one group."""
    is_auto = isinstance(groups, str) and groups == "auto"
    if max_groups is not None and not is_auto:
        raise InputError(
            f"{setting(max_groups=...)} is the limit of {setting(groups='auto')}. Add that, or "
            "leave the limit out."
        )
    if groups is None:
        return model
    if isinstance(groups, str) and not is_auto:
        raise InputError(f"groups cannot be {groups!r}. Give a whole number, or 'auto'.")
    count = 1 if is_auto else check_count("groups, unless 'auto',", groups, 1)
    return GroupedCIGAM(count, weighted=model.weighted, priors=model.priors)


def sample_best_groups(
    model: Model,
    graph: Hypergraph,
    settings: Settings,
    max_groups: int | None,
    remark: bool,
    **options: Any,
) -> Posterior:
    """`model` has one group, and all the other choices. `options` are those of `sample`."""
    assert isinstance(model, GroupedCIGAM)
    max_groups = MAX_GROUPS if max_groups is None else check_count("max_groups", max_groups, 1)
    limit = min(max_groups, graph.n_nodes // 2, graph.n_edges // 2)
    given = {name: options.pop(name) for name in ("ranks", "features", "impute") if name in options}
    one = family_for(model, graph, **given)
    assert isinstance(one, GroupedFamily)
    # Mistakes are refused before the long part.
    if options.get("stan_file") is not None:
        raise InputError(
            f"The number of groups is chosen with the unedited model. With {setting(stan_file=...)}"
            f", give a number, such as {setting(groups=2)}."
        )
    one.choose_sampler(options.get("sampler", "auto"))
    check_choice("engine", options.get("engine", "auto"), ENGINES)
    if remark:
        remark_on_weights(graph, model.weighted)
    say = tell if options.get("progress", True) else lambda line: None
    executor, folder = options.get("executor"), options.pop("checkpoint", None)
    if folder is not None:  # It records the seed, and holds a checkpoint for each full fit.
        network = graph.members, graph.offsets, graph.weights
        open_checkpoint(folder, settings.seed, "auto", model, network, settings, limit)

    def full_fit(count: int) -> Posterior:
        own = None if folder is None else Path(folder) / f"groups-{count}"
        chosen = replace(model, groups=count)
        return sample(chosen, graph, settings, remark=False, checkpoint=own, **options)

    from cigam_bayes.models.grouped.hmc.run import compile_kernels  # loads Numba

    compile_kernels(options.get("progress", True), executor)
    scores = _heldout_scores(one, limit, settings.seed, executor, say)
    # A fit that the user has cut short fails its diagnostics whatever the groups are.
    can_judge = settings.chains > 1 and settings.draws >= _USUAL.draws
    fit, n_failed = None, 0
    for count in scores.index[scores["predicts_better"]][::-1].tolist():
        family = replace(model, groups=count)._family(graph)
        scores.loc[count, "r_hat"] = r_hat = _brief_r_hat(family, settings, executor)
        if not r_hat <= _BRIEF_R_HAT:
            scores.loc[count, "outcome"] = "chains disagree"
            say(f"{count} groups do not come out the same from independent starts.")
            continue
        say(f"Fitting {count} groups.")
        fit = full_fit(count)
        if not can_judge or n_failed == _MOST_FAILED_FITS or diagnose(fit).ok:
            break
        scores.loc[count, "outcome"], n_failed = "full fit fails its checks", n_failed + 1
        say(f"The fit with {count} groups fails its checks.")
        # Groups that hold, with a warning about some ranks, tell more than no groups at all.
        is_last = count == scores.index[scores["predicts_better"]][0]
        if is_last and all(
            check.name != "Groups" or not check.problem for check in diagnose(fit)._checks
        ):
            break
        fit = None
    fit = fit or full_fit(1)
    scores.loc[len(fit.family.coords()["group"]), "outcome"] = "chosen"
    if len(fit.views) == max_groups > 1:
        scores.loc[max_groups, "outcome"] = "chosen, at the limit"
    assert isinstance(fit.family, GroupedFamily)
    return replace(fit, family=replace(fit.family, scores=scores))


def _heldout_scores(
    family: GroupedFamily, limit: int, seed: int, executor: Any, say: Callable[[str], None]
) -> pd.DataFrame:
    """A row for each number of groups that was tried."""
    unknown = dict.fromkeys(["heldout", "gain", "gain_se", "r_hat"], np.nan)
    rows = {1: unknown | {"predicts_better": False, "outcome": "fewer than chosen"}}
    counts = family.graph.size_counts
    if limit > 1 and counts[counts > 1].sum() >= N_FOLDS:
        trials = fold_trials(family, np.random.default_rng(seed))
        to_beat, last_better = _gains(trials, 1, executor), 1
        rows[1]["heldout"] = to_beat.mean()
        say(f"Choosing the number of groups. Held-out nats an edge: {to_beat.mean():.3f} with 1")
        while len(rows) < min(limit, last_better + _PATIENCE):
            gains = _gains(trials, count := len(rows) + 1, executor)
            gain, error = np.mean(gains - to_beat), np.std(gains - to_beat) / math.sqrt(len(gains))
            is_better = bool(gain > max(_STANDARD_ERRORS * error, _LEAST_GAIN))
            rows[count] = unknown | {
                "heldout": gains.mean(),
                "gain": gain,
                "gain_se": error,
                "predicts_better": is_better,
                "outcome": "fewer than chosen" if is_better else "predicts no better",
            }
            say(f"  {gains.mean():.3f} with {count}")
            if is_better:
                to_beat, last_better = gains, count
    return pd.DataFrame.from_dict(rows, "index").rename_axis("groups")


def _gains(trials: list[FoldTrial], n_groups: int, executor: Any) -> FloatArray:
    task = partial(FoldTrial.gains, n_groups=n_groups)
    return np.concatenate(map_tasks(task, trials, executor=executor))


def _brief_r_hat(family: GroupedFamily, settings: Settings, executor: Any) -> float:
    """The highest R-hat of any rank. The chains start where those of the full fit would."""
    from cigam_bayes.models.grouped.hmc.run import sample_hmc

    brief = replace(settings, chains=_USUAL.chains, warmup=_BRIEF_WARMUP, draws=_BRIEF_DRAWS)
    draws = family.aligned(sample_hmc(family.problem(), brief, brief=True, executor=executor))
    return float(rank_convergence(Posterior(family, brief, draws)).measures.r_hat.max())
