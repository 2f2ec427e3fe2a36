"""The log prior and the log likelihood of each draw, as ArviZ's power-scaling takes them."""

import math

import numpy as np
import xarray as xr

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import warn
from cigam_bayes.results.posterior import Posterior

# Draws times the work of one. It takes a few seconds; past it they are computed only on request.
_MOST_WORK = 10**8
_DECLARED = {"lprior": "log_prior", "log_lik": "log_likelihood"}  # as priorsense and loo name them
_COVERS = {
    "log_prior": "each prior up to a constant; the law of latent ranks given lam is left out",
    "log_likelihood": "totals for power-scaling. They are not pointwise: for LOO use to_arviz()",
}
# Given one total, az.loo would take the whole network for one observation. Given two variables it
# stops and prints their names. This one is zero, so power-scaling, which adds them, is unchanged.
_NOT_FOR_LOO = "these are totals: for LOO use fit.to_arviz()"


def affordable_log_densities(fit: Posterior) -> dict[str, xr.Dataset]:
    """Both groups, if every draw has its ranks and the network is not large."""
    if fit.draws.stan_code:
        return _edited_groups(fit, np.arange(fit.settings.draws))
    n_draws = fit.settings.chains * fit.settings.draws
    if fit.draws.rank_thinning > 1 or n_draws * fit.family.simulation_work > _MOST_WORK:
        return {}
    return _groups(fit, fit.log_densities, np.arange(fit.settings.draws))


def log_densities_at(fit: Posterior, chosen: IntArray, totals: bool) -> dict[str, xr.Dataset]:
    """The prior, and with `totals` the likelihood, at a (chain, draw) choice of joint draws."""
    draws = chosen[0] * fit.draws.rank_thinning
    if fit.draws.stan_code:
        if totals and not set(_DECLARED) <= set(fit.draws.added):
            warn(
                "Only an edited program knows its own prior and likelihood. For power-scaling, "
                "declare lprior and log_lik in its generated quantities."
            )
        return _edited_groups(fit, draws)
    joint = fit.joint.subset(chosen.ravel())
    terms = {"log_prior": fit.family.log_prior(joint)}
    if totals:
        terms["log_likelihood"] = fit.family.log_likelihood(joint)
    return _groups(fit, terms, draws)


def _edited_groups(fit: Posterior, draws: IntArray) -> dict[str, xr.Dataset]:
    """Only an edited program knows its own densities, so they are what it declares, if it does."""
    coords = {"chain": np.arange(fit.settings.chains), "draw": draws}
    groups = {
        _DECLARED[one.name]: xr.Dataset(
            {one.name: (("chain", "draw", *one.dims), values[:, draws])}, coords
        )
        for one, values in fit.added.items()
        if one.name in _DECLARED
    }
    return _closed_to_loo(groups)


def _groups(
    fit: Posterior, terms: dict[str, dict[str, FloatArray]], draws: IntArray
) -> dict[str, xr.Dataset]:
    coords = {"chain": np.arange(fit.settings.chains), "draw": draws}
    groups = {
        group: xr.Dataset(
            {
                name: (("chain", "draw"), one.reshape(-1, len(draws)).copy())
                for name, one in parts.items()
            },
            coords,
            {"covers": _COVERS[group]},
        )
        for group, parts in terms.items()
        if parts
    }
    return _closed_to_loo(groups)


def _closed_to_loo(groups: dict[str, xr.Dataset]) -> dict[str, xr.Dataset]:
    """With `_NOT_FOR_LOO` beside a likelihood that has one value a draw."""
    if (group := groups.get("log_likelihood")) is not None:
        shape = group.sizes["chain"], group.sizes["draw"]
        if math.prod(group.sizes.values()) == math.prod(shape):
            group[_NOT_FOR_LOO] = ("chain", "draw"), np.zeros(shape)
    return groups


def declares_pointwise(fit: Posterior) -> bool:
    """Whether an edited program gives its own likelihood, with several terms in each draw."""
    return "log_lik" in fit.draws.added and fit.draws.added["log_lik"][0, 0].size > 1
