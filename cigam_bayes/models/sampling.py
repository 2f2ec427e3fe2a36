"""From any model on a network to its posterior draws, by whichever sampler takes it."""

import math
import os
from dataclasses import replace
from typing import Any

import numpy as np

from cigam_bayes.errors import (
    DiagnosticWarning,
    EngineError,
    InputError,
    check_choice,
    setting,
    warn,
)
from cigam_bayes.inference import nuts
from cigam_bayes.inference.checkpoints import open_checkpoint
from cigam_bayes.inference.draws import Draws, Settings
from cigam_bayes.inference.edited import edited_program
from cigam_bayes.inference.engines.fallback import ENGINES
from cigam_bayes.inference.parallel import as_executor, tell
from cigam_bayes.models.family import Family
from cigam_bayes.network.arguments import PathLike

SAMPLERS = ("auto", "nuts", "order", "hmc")
_AXES = ("chain", "draw", "rank_draw")
_FULL_WARMUP = 500  # after which a divergence is the posterior's doing, and not the tuning's
_FEWEST_STATS = 4  # that any sampler records with each draw
_MOST_LOG_C = 1e12  # which multiplies the ranks' rounding errors until they decide the edges


def sample_posterior(
    family: Family,
    settings: Settings,
    *,
    sampler: str = "auto",
    engine: str = "auto",
    progress: bool = False,
    executor: Any = None,
    checkpoint: PathLike | None = None,
    stan_file: PathLike | None = None,
) -> Draws:
    """Draws of every variable of the family, each in its declared shape."""
    check_choice("sampler", sampler, SAMPLERS)
    if stan_file is not None and sampler not in ("auto", "nuts"):
        raise InputError(
            f"The {sampler} sampler has the model built in, and cannot run a Stan file. Leave out "
            f"{setting(sampler=sampler)}."
        )
    may_switch = sampler == "auto" and stan_file is None and family.compiled_sampler == "hmc"
    sampler = family.choose_sampler(sampler if stan_file is None else "nuts")
    check_choice("engine", engine, ENGINES)
    pool = None if executor is None else as_executor(executor)
    _check_memory(family, settings)
    program = family.program() if sampler == "nuts" else None
    if program is not None and stan_file is not None:
        program = edited_program(program, stan_file, engine)
    cautions = family.cautions() if stan_file is None else []
    for caution in cautions:
        warn(caution, DiagnosticWarning)

    how: dict[str, Any] = {"progress": progress, "executor": pool}
    if checkpoint is not None:
        run = settings, sampler, program and (engine, program.code)
        how["checkpoint"] = open_checkpoint(checkpoint, settings.seed, *_identity(family), *run)
    if program is not None:
        draws = nuts.sample_nuts(program, settings, engine=engine, **how)
        if may_switch and settings.warmup >= _FULL_WARMUP and draws.stats["diverging"].any():
            draws = _after_divergences(family, settings, draws, how)
    else:
        draws = family.sample_compiled(settings, **how)
    _check_not_run_off(family, draws)
    draws = _with_added_named(family, draws)
    # An engine may drop an axis of length one.
    values = {
        name: draws[name].reshape(*draws[name].shape[:2], *shape)
        for name, shape in family.shapes().items()
    }
    return family.aligned(replace(draws, values=values, messages=(*cautions, *draws.messages)))


def _after_divergences(
    family: Family, settings: Settings, of_nuts: Draws, how: dict[str, Any]
) -> Draws:
    """The compiled sampler's draws. NUTS was chosen only as the quicker way to a sound answer."""
    count = int(of_nuts.stats["diverging"].sum())
    note = f"NUTS diverged in {count:,} of its transitions, so the hmc sampler ran in its place."
    if how["progress"]:
        tell(note)
    if "checkpoint" in how:
        apart = how["checkpoint"].folder / "hmc"
        how = how | {"checkpoint": replace(how["checkpoint"], folder=apart)}
    draws = family.sample_compiled(settings, **how)
    return replace(draws, messages=(note, *draws.messages))


def _check_not_run_off(family: Family, draws: Draws) -> None:
    """Refuse draws from which nothing can be computed."""
    for one in family.variables():
        if one.log_of and not draws[one.name].max() < _MOST_LOG_C:
            complaint = (
                f"A chain ran off to values of {one.log_of} too large to compute with, so there is "
                "no fit. That happens where the posterior is improper, as a flat prior can leave "
                "it. Use proper priors, such as the defaults."
            )
            raise EngineError(" ".join([complaint, *draws.messages]))


def _check_memory(family: Family, settings: Settings) -> None:
    """Refuse draws that could not be held even if this machine's memory held nothing else."""
    n_values = sum(map(math.prod, family.shapes().values())) - family.n_ranks + _FEWEST_STATS
    precision, thinning = settings.rank_storage(max(family.n_ranks, 1))
    ranks = -(-settings.draws // thinning) * family.n_ranks * np.dtype(precision).itemsize
    # They are held twice while the chains are joined.
    needed = 2 * settings.chains * (8 * n_values * settings.draws + ranks)
    if needed > (memory := _memory()):
        raise InputError(
            f"The draws of {setting(chains=settings.chains, draws=settings.draws)} would take "
            f"{needed // 10**9:,} GB of memory or more, and at most {memory // 10**9:,} GB can be "
            "had. Ask for fewer: some thousands are usually enough."
        )


def _memory() -> int:
    """This machine's, in bytes, or a generous guess where the system does not say."""
    try:
        return max(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), 10**9)
    except AttributeError, ValueError, OSError:
        return 128 * 10**9


def _with_added_named(family: Family, draws: Draws) -> Draws:
    """An edited program's own draws of a variable replace those that Python made afterwards.

    Any other name that the fit already uses gets a final underscore.
    """
    if not draws.added:
        return draws
    values, added = dict(draws.values), {}
    parameters = [one.name for one in family.variables() if not one.is_rank]
    taken = {*values, *family.coords(), *(one.name for one in family.derived(draws)), *_AXES}
    for name, own in draws.added.items():
        if name in parameters and own.size == values[name].size:
            values[name] = own
        else:
            added[f"{name}_" if name in taken else name] = own
    return replace(draws, values=values, added=added)


def _identity(family: Family) -> tuple[object, ...]:
    """All that fixes the posterior."""
    graph, model = family.graph, family.model
    network = graph.n_nodes, graph.members, graph.offsets, graph.weights if model.weighted else None
    features = None if family.features is None else family.features.values
    return model._name, model, network, family.ranks, features
