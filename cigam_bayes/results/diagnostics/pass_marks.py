"""The single tests of a fit's draws, each with its limit, its complaint and its advice."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import call, either, name_some, setting
from cigam_bayes.results.diagnostics.modes import Modes
from cigam_bayes.results.posterior import Posterior
from cigam_bayes.results.summaries.rhat_ess import FEWEST_DRAWS, Convergence

PARAMETER_R_HAT, PARAMETER_ESS = 1.01, 400
RANK_R_HAT, RANK_ESS = 1.05, 100
# Among thousands of well-mixed ranks a few miss those limits by chance. One in a thousand may,
# as long as it keeps within these and is not among the highest nodes, which are the ones reported.
STRAY_SHARE, STRAY_R_HAT, STRAY_ESS, NEVER_STRAYS = 0.001, 1.1, 25, 100
FEW_SHARE = 0.02  # of the ranks; if no more fail, the verdict says that the other results stand
LEAST_ENERGY_FRACTION = 0.3
TREE_DEPTH_SHARE = 0.01
COMMUNITIES = "the gap between two communities"
# A draw of the hmc sampler follows several trajectories, some of them long on purpose. Where edges
# are all but certain a few blow up, yet the draws match those of smaller steps: see
# `benchmarks.divergences`.
HMC_DIVERGENT_SHARE = 0.02


@dataclass(frozen=True)
class Check:
    """One test of the draws. `problem` and `advice` are empty when it passed."""

    name: str
    found: str
    problem: str = ""
    advice: str = ""
    few_nodes: str = ""  # their names, if the problem lies with only a few ranks


@dataclass(frozen=True, eq=False)
class RankConvergence:
    """All of a fit's ranks side by side, and how well each has mixed."""

    draws: FloatArray  # (chain, kept draw, rank)
    measures: Convergence
    labels: Sequence[Hashable]
    index: pd.Index
    highest_first: IntArray


def run_longer(fit: Posterior) -> str:
    """The advice for chains that are too short."""
    warmup, draws = (max(2 * n, 1000) for n in (fit.settings.warmup, fit.settings.draws))
    advice = f"Run longer chains: {call('sample', warmup=warmup, draws=draws)}."
    compiled = fit.family.compiled_sampler
    is_built_in = compiled and not fit.draws.stan_code
    if is_built_in and fit.draws.sampler == "nuts" and fit.family.rank_kind == "latent":
        advice += f" {setting(sampler=compiled)} gives the same posterior in less time."
    return advice


def check_chains(fit: Posterior) -> Check:
    """Whether there are enough chains and draws to judge."""
    n_chains, n_draws = fit.settings.chains, fit.settings.draws
    found = f"{n_chains} of {n_draws:,} draws"
    if n_draws < FEWEST_DRAWS:
        return Check("Chains", found, "There are too few draws to judge.", run_longer(fit))
    if n_chains == 1:
        problem = "One chain cannot show that the sampler finds the same answer from any start."
        return Check("Chains", found, problem, f"Run several: {call('sample', chains=4)}.")
    return Check("Chains", found)


def check_modes(fit: Posterior, modes: Modes | None, name: str, mixed: bool) -> Check:
    """Several modes of `name`, which are a problem unless the chains have `mixed` all the same."""
    if modes is None:
        return Check("Modes", "no sign of more than one")
    if name == COMMUNITIES:
        problem = (
            "The network has communities that compete to be the core. The chains do not agree on "
            "which is higher, so the order of nodes in different communities cannot be trusted."
        )
        advice = f"Give each community a core of its own: {call('rank', groups='auto')}."
        found = f"one for each community on top; crossings between them: {modes.crossings:,}"
        return Check("Modes", found, problem, advice)
    other_model = f", or {simpler}." if (simpler := fit.family.simpler_models()) else "."
    where = either(python="with az.plot_trace", command_line="in fit.nc with ArviZ")
    if modes.crossings == 0:
        places = " but ".join(
            f"{mean:.4g} in chain{'s' * (len(chains) > 1)} {', '.join(map(str, chains))}"
            for chains, mean in zip(modes.chains, modes.means, strict=True)
        )
        problem = f"The chains sit in separate modes: {name} settles at {places}."
        advice = (
            "Pooled results weigh each mode by the chains that fell into it, not by its "
            "probability, and more draws seldom cure that. Look at the chains one by one "
            f"{where}, and try {setting(warmup=max(4 * fit.settings.warmup, 1000))} with more "
            "chains"
        )
        return Check("Modes", f"{len(modes.means)}, never crossed", problem, advice + other_model)
    places = " and ".join(
        f"{mean:.4g} ({share:.0%} of draws)"
        for mean, share in zip(modes.means, modes.shares, strict=True)
    )
    found = f"{name} has modes near {places}; crossings between them: {modes.crossings:,}"
    if mixed:
        return Check("Modes", f"{found}. Its mean and interval span both")
    problem = (
        f"The posterior has several modes, and the chains cross too seldom to weigh them: {found}."
    )
    advice = f"Look at the modes {where}, and try many more draws{other_model}"
    return Check("Modes", "2, seldom crossed", problem, advice)


def check_parameters(names: list[str], measures: Convergence, longer: str) -> Iterator[Check]:
    """R-hat and both effective sample sizes, each at its worst parameter."""
    if (unmeasured := np.isnan(measures.r_hat)).any():
        listed = name_some(np.array(names)[unmeasured].tolist())
        problem = f"The draws of {listed} never move, or are not finite."
        advice = (
            f"Use proper priors, and a longer warmup with {setting(target_accept=0.95)} or higher."
        )
        yield Check("R-hat", "undefined", problem, advice)
        return

    worst = int(np.argmax(measures.r_hat))
    value = f"{measures.r_hat[worst]:.3f}"
    found = f"at most {value}, for {names[worst]}; the limit is {PARAMETER_R_HAT}"
    if measures.r_hat[worst] <= PARAMETER_R_HAT:
        yield Check("R-hat", found)
    else:
        problem = (
            f"The chains disagree: R-hat of {names[worst]} is {value}, above {PARAMETER_R_HAT}."
        )
        yield Check("R-hat", found, problem, longer)

    for part, ess in (("Bulk", measures.ess_bulk), ("Tail", measures.ess_tail)):
        worst = int(np.argmin(ess))
        value = f"{int(ess[worst]):,}"
        found = f"at least {value}, for {names[worst]}; {PARAMETER_ESS} are needed"
        if ess[worst] >= PARAMETER_ESS:
            yield Check(f"{part} ESS", found)
        else:
            problem = f"{part} ESS of {names[worst]} is {value}, below {PARAMETER_ESS}."
            yield Check(f"{part} ESS", found, problem, longer)


def check_ranks(fit: Posterior, found_ranks: RankConvergence, longer: str) -> Check:
    """R-hat and effective sample size of every node's rank."""
    ranks, highest_first = found_ranks.measures, found_ranks.highest_first
    if (n_kept := found_ranks.draws.shape[1]) < FEWEST_DRAWS:
        problem = "Too few rank draws were kept to judge them."
        return Check("Ranks", f"{n_kept} kept in each chain", problem, _keep_ranks(fit))
    missed = ~((ranks.r_hat <= RANK_R_HAT) & (ranks.ess >= RANK_ESS))
    worst_first = np.flatnonzero(missed)[np.argsort(np.nan_to_num(ranks.ess[missed]))]
    nodes = name_some(found_ranks.labels[node] for node in worst_first)
    found = (
        f"R-hat at most {ranks.r_hat.max():.3f} and ESS at least {np.floor(ranks.ess.min()):,.0f}; "
        f"the limits are {RANK_R_HAT} and {RANK_ESS}"
    )
    if not missed.any():
        return Check("Ranks", found)
    near = np.all((ranks.r_hat <= STRAY_R_HAT) & (ranks.ess >= STRAY_ESS))
    if near and missed.mean() <= STRAY_SHARE and not missed[highest_first[:NEVER_STRAYS]].any():
        return Check("Ranks", f"{found}, narrowly missed by under one node in 1,000: {nodes}")
    count = f"The ranks of {missed.sum():,} of {len(missed):,} nodes"
    if len(missed) > fit.graph.n_nodes:  # a node has one in each group or role
        count = f"Of the {len(missed):,} ranks, {missed.sum():,}"
    problem = f"{count} have not mixed (R-hat above {RANK_R_HAT} or ESS below {RANK_ESS}): {nodes}."
    n_sound = int(np.argmax(missed[highest_first]))
    if n_sound >= 10:
        problem += f" Those of the highest {n_sound:,} have."
    if fit.draws.rank_thinning > 1:
        longer = f"{longer} {_keep_ranks(fit)}".strip()
    return Check("Ranks", found, problem, longer, nodes * bool(missed.mean() <= FEW_SHARE))


def _keep_ranks(fit: Posterior) -> str:
    needed = 4 * fit.settings.chains * fit.settings.draws * fit.family.n_ranks
    return f"{setting(rank_memory=needed)} would keep every rank draw of this run."


def check_trajectories(
    fit: Posterior, divergences: int, depth_hits: int, fractions: np.ndarray
) -> Iterator[Check]:
    """Divergences, tree depth and E-BFMI, as far as the sampler records them."""
    settings, total = fit.settings, fit.settings.chains * fit.settings.draws
    higher = 0.95 if settings.target_accept < 0.95 else 1 - (1 - settings.target_accept) / 5
    smaller_steps = call("sample", target_accept=round(higher, 10))
    if divergences > (HMC_DIVERGENT_SHARE * total if fit.draws.sampler == "hmc" else 0):
        problem = f"{divergences:,} of {total:,} transitions diverged, which can bias the draws."
        advice = f"Take smaller steps: {smaller_steps}."
        yield Check("Divergences", f"{divergences:,}", problem, advice)
    elif divergences:
        yield Check(
            "Divergences",
            f"{divergences:,} of {total:,}; this sampler's limit is {HMC_DIVERGENT_SHARE:.0%}. To "
            f"see that they do no harm, compare with {smaller_steps}",
        )
    elif "diverging" in fit.draws.stats:
        yield Check("Divergences", "none")

    found = f"{depth_hits:,} draws reached the limit of {settings.max_treedepth}"
    if depth_hits > TREE_DEPTH_SHARE * total:
        problem = f"{depth_hits:,} of {total:,} trajectories were cut short at the tree depth."
        deeper = settings.max_treedepth + 2
        advice = f"Allow longer trajectories: {call('sample', max_treedepth=deeper)}."
        yield Check("Tree depth", found, problem, advice)
    elif "reached_max_treedepth" in fit.draws.stats:
        yield Check("Tree depth", found)

    if np.isfinite(fractions).any():
        lowest = np.nanmin(fractions)
        found = f"at least {lowest:.2f}; {LEAST_ENERGY_FRACTION} is needed"
        if lowest >= LEAST_ENERGY_FRACTION:
            yield Check("E-BFMI", found)
        else:
            problem = (
                f"E-BFMI is {lowest:.2f} in chain {np.nanargmin(fractions)}, below "
                f"{LEAST_ENERGY_FRACTION}: the tails may not have been explored."
            )
            advice = "Use a longer warmup, or firmer priors if the data say little about c."
            yield Check("E-BFMI", found, problem, advice)
