"""Whether a fit's draws can be trusted, and what to do when they cannot."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cigam_bayes.data.escaping import summary_html
from cigam_bayes.errors import name_some
from cigam_bayes.results.convergence import (
    FEWEST_DRAWS,
    Convergence,
    convergence,
    energy_fraction,
)
from cigam_bayes.results.description import sampler_text, thinning_text, zeta_text
from cigam_bayes.results.display import one_line_rows, summary_text
from cigam_bayes.results.modes import Modes, find_modes
from cigam_bayes.results.parameters import sampled_variables, side_by_side

if TYPE_CHECKING:
    from cigam_bayes.results.fit import Fit

PARAMETER_R_HAT, PARAMETER_ESS = 1.01, 400
RANK_R_HAT, RANK_ESS = 1.05, 100
# Among thousands of well-mixed ranks a few miss those limits by chance. One in a thousand may,
# as long as it keeps within these.
STRAY_SHARE, STRAY_R_HAT, STRAY_ESS = 0.001, 1.1, 25
LEAST_ENERGY_FRACTION = 0.3
TREE_DEPTH_SHARE = 0.01
_MODE_SUSPECTS = 200


@dataclass(frozen=True)
class Check:
    """One test of the draws. `problem` and `advice` are empty when it passed."""

    name: str
    found: str
    problem: str = ""
    advice: str = ""


@dataclass(frozen=True, eq=False, repr=False)
class Diagnosis:
    """The verdict on a fit's draws: `ok`, the `problems` and the `advice`. Print it to read all.

    It judges the sampling. Whether the model suits the data is for `Fit.predictive_check`.
    """

    max_r_hat: float  # these three are over the parameters, the ranks apart
    min_ess_bulk: float
    min_ess_tail: float
    divergences: int
    max_treedepth_hits: int
    e_bfmi: tuple[float, ...]  # for each chain
    modes: tuple[tuple[int, ...], ...]  # the chains in each mode; empty when none were told apart
    ranks: pd.DataFrame | None  # r_hat, ess_bulk and ess_tail by node, when the ranks are latent
    notes: tuple[str, ...]
    _checks: tuple[Check, ...] = field(kw_only=True)

    @property
    def ok(self) -> bool:
        """Whether every check passed."""
        return not self.problems

    @property
    def problems(self) -> tuple[str, ...]:
        """What failed, a sentence each."""
        return tuple(check.problem for check in self._checks if check.problem)

    @property
    def advice(self) -> str:
        """What to do next, in words."""
        steps = dict.fromkeys(check.advice for check in self._checks if check.advice)
        return " ".join(steps) or "Nothing needs changing."

    def __bool__(self) -> bool:
        return self.ok

    @property
    def _verdict(self) -> str:
        return "The draws pass every check." if self.ok else "Do not trust these draws yet."

    @property
    def _warning(self) -> str:
        return "" if self.ok else " ".join([self._verdict, *self.problems, self.advice])

    def _rows(self) -> list[tuple[str, str]]:
        rows = [] if self.ok else [("Problems", "\n".join(self.problems)), ("Advice", self.advice)]
        return rows + self._check_rows()

    def _check_rows(self) -> list[tuple[str, str]]:
        rows = [(c.name, c.found + (" (failed)" if c.problem else "")) for c in self._checks]
        return [*rows, ("Notes", "\n".join(self.notes))]

    def __repr__(self) -> str:
        return summary_text(self._verdict, self._rows())

    def _repr_html_(self) -> str:
        return summary_html(self._verdict, one_line_rows(self._rows()))


def diagnose(fit: Fit) -> Diagnosis:
    """Run every check on a fit."""
    draws = fit._draws
    names, parameters = side_by_side(fit, sampled_variables(fit))
    measures = convergence(parameters)
    # Ranks from features are a function of the weights, which are checked as parameters.
    ranks = None if draws.r is None or fit._features is not None else convergence(draws.r)
    divergences = int(np.sum(draws.stats.get("diverging", 0)))
    depth_hits = int(np.sum(draws.stats.get("reached_max_treedepth", 0)))
    fractions = energy_fraction(draws.stats["energy"]) if "energy" in draws.stats else np.empty(0)
    modes, parted_by = _search_modes(fit, names, parameters, ranks)

    # More draws do not cure separate modes, so that advice is held back.
    longer = "" if modes else _run_longer(fit)
    checks = [_check_chains(fit, modes, parted_by)]
    if parameters.shape[1] >= FEWEST_DRAWS:
        checks += _check_parameters(names, measures, longer)
        if ranks is not None:
            checks.append(_check_ranks(fit, ranks, longer))
    checks += _check_trajectories(fit, divergences, depth_hits, fractions)

    notes = [f"Sampled by {sampler_text(fit)}; {zeta_text(fit._design)}.", thinning_text(fit)]
    notes += [f"The sampler said: {message}" for message in draws.messages]
    return Diagnosis(
        max_r_hat=float(measures.r_hat.max()),
        min_ess_bulk=float(measures.ess_bulk.min()),
        min_ess_tail=float(measures.ess_tail.min()),
        divergences=divergences,
        max_treedepth_hits=depth_hits,
        e_bfmi=tuple(fractions.tolist()),
        modes=() if modes is None else modes.chains,
        ranks=None if ranks is None else pd.DataFrame(vars(ranks), index=fit.graph.index),
        notes=tuple(filter(None, notes)),
        _checks=tuple(checks),
    )


def _run_longer(fit: Fit) -> str:
    warmup, draws = (max(2 * n, 1000) for n in (fit._settings.warmup, fit._settings.draws))
    advice = f"Run longer chains: sample(..., warmup={warmup}, draws={draws})."
    if fit.sampler == "nuts" and fit._ranks is None and fit._features is None:
        advice += ' sampler="order" gives the same posterior in less time.'
    return advice


def _search_modes(
    fit: Fit, names: list[str], parameters: np.ndarray, ranks: Convergence | None
) -> tuple[Modes | None, str]:
    """Separate modes if there are any, and the name of what shows them."""
    if modes := find_modes(parameters):
        return modes, names[modes.quantity]
    if ranks is not None and fit._draws.r is not None:
        worst = np.argsort(-ranks.r_hat)[:_MODE_SUSPECTS]
        worst = worst[ranks.r_hat[worst] > RANK_R_HAT]
        if modes := find_modes(fit._draws.r[:, :, worst]):
            return modes, f"the rank of {fit.graph.nodes[worst[modes.quantity]]!r}"
    lp = fit._draws.stats.get("lp")
    return None if lp is None else find_modes(lp[:, :, None]), "the log density"


def _check_chains(fit: Fit, modes: Modes | None, parted_by: str) -> Check:
    n_chains, n_draws = fit._draws.lam.shape
    found = f"{n_chains} of {n_draws:,} draws"
    if n_draws < FEWEST_DRAWS:
        return Check("Chains", found, "There are too few draws to judge.", _run_longer(fit))
    if n_chains == 1:
        problem = "One chain cannot show that the sampler finds the same answer from any start."
        return Check("Chains", found, problem, "Run several: sample(..., chains=4).")
    if modes is None:
        return Check("Chains", f"{found}, with no sign of separate modes")
    places = " but ".join(
        f"{mean:.4g} in chain{'s' * (len(chains) > 1)} {', '.join(map(str, chains))}"
        for chains, mean in zip(modes.chains, modes.means, strict=True)
    )
    advice = (
        "Pooled results weigh each mode by the chains that fell into it, not by its probability, "
        "and more draws seldom cure that. Look at the chains one by one with az.plot_trace, and "
        f"try warmup={max(4 * fit._settings.warmup, 1000)} with more chains"
    )
    advice += ", or fewer layers or other breakpoints." if fit._design.n_layers > 1 else "."
    problem = f"The chains sit in separate modes: {parted_by} settles at {places}."
    return Check("Chains", f"{found}, in {len(modes.chains)} separate modes", problem, advice)


def _check_parameters(names: list[str], measures: Convergence, longer: str) -> Iterator[Check]:
    if (unmeasured := np.isnan(measures.r_hat)).any():
        listed = name_some(np.array(names)[unmeasured].tolist())
        problem = f"The draws of {listed} never move, or are not finite."
        advice = "Use proper priors, and a longer warmup with a higher target_accept."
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


def _check_ranks(fit: Fit, ranks: Convergence, longer: str) -> Check:
    missed = ~((ranks.r_hat <= RANK_R_HAT) & (ranks.ess >= RANK_ESS))
    worst_first = np.flatnonzero(missed)[np.argsort(np.nan_to_num(ranks.ess[missed]))]
    nodes = name_some((fit.graph.nodes[node] for node in worst_first), most=3)
    found = (
        f"R-hat at most {ranks.r_hat.max():.3f} and ESS at least {np.floor(ranks.ess.min()):,.0f}; "
        f"the limits are {RANK_R_HAT} and {RANK_ESS}"
    )
    if not missed.any():
        return Check("Ranks", found)
    near = np.all((ranks.r_hat <= STRAY_R_HAT) & (ranks.ess >= STRAY_ESS))
    if near and missed.mean() <= STRAY_SHARE:
        return Check("Ranks", f"{found}, narrowly missed by under one node in 1,000: {nodes}")
    problem = (
        f"The ranks of {missed.sum():,} of {len(missed):,} nodes have not mixed (R-hat above "
        f"{RANK_R_HAT} or ESS below {RANK_ESS}): {nodes}."
    )
    if fit.rank_thinning > 1:
        needed = 4 * fit._draws.lam.size * fit.graph.n_nodes
        longer = f"{longer} rank_memory={needed} would keep every rank draw of this run.".strip()
    return Check("Ranks", found, problem, longer)


def _check_trajectories(
    fit: Fit, divergences: int, depth_hits: int, fractions: np.ndarray
) -> Iterator[Check]:
    settings, total = fit._settings, fit._draws.lam.size
    if divergences:
        problem = f"{divergences:,} of {total:,} transitions diverged, which can bias the draws."
        higher = 0.95 if settings.target_accept < 0.95 else 1 - (1 - settings.target_accept) / 5
        advice = f"Take smaller steps: sample(..., target_accept={higher:.10g})."
        yield Check("Divergences", f"{divergences:,}", problem, advice)
    elif "diverging" in fit._draws.stats:
        yield Check("Divergences", "none")

    found = f"{depth_hits:,} draws reached the limit of {settings.max_treedepth}"
    if depth_hits > TREE_DEPTH_SHARE * total:
        problem = f"{depth_hits:,} of {total:,} trajectories were cut short at the tree depth."
        advice = f"Allow longer ones: sample(..., max_treedepth={settings.max_treedepth + 2})."
        yield Check("Tree depth", found, problem, advice)
    elif "reached_max_treedepth" in fit._draws.stats:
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
