"""Telling a posterior with several modes from chains that are merely slow."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from cigam_bayes.aliases import FloatArray
from cigam_bayes.results.summaries.rhat_ess import convergence

# Draws have settled on a quantity when they pass these: a chain alone, or all within their modes.
_SETTLED_R_HAT = 1.1
_SETTLED_ESS = 25
# Two settled chains are apart when their means differ by this many standard errors, and by more
# than the sd within a chain.
_APART_ERRORS = 6

# A valley parts two peaks when the density falls below this share of the lower one.
_VALLEY_DEPTH = 0.4
_LEAST_MODE_SHARE = 0.05
_BINS, _SMOOTHING = 100, 2.5  # the second in bins


@dataclass(frozen=True)
class Modes:
    """The modes of the quantity that shows them most clearly, from low to high."""

    quantity: int
    means: tuple[float, ...]
    shares: tuple[float, ...]  # of the draws
    chains: tuple[tuple[int, ...], ...]  # those that visit each
    crossings: int  # steps from one mode to another, over all chains


def find_modes(draws: FloatArray) -> Modes | None:
    """The clearest modes in (chain, draw, quantity) draws, or None where there is no sign."""
    peaks = (_peaks(draws[:, :, i].astype(np.float64), i) for i in range(draws.shape[2]))
    found = min(filter(None, peaks), key=lambda modes: modes.crossings, default=None)
    # Chains that each stay put can show more than two modes, or modes too close for a valley.
    return found if found and found.crossings else _chains_apart(draws) or found


def _chains_apart(draws: FloatArray) -> Modes | None:
    """Groups of chains that have settled apart. At least half the chains must have settled."""
    alone = [convergence(chain[None]) for chain in draws]
    ess = np.array([checks.ess_bulk for checks in alone])
    settled = (ess >= _SETTLED_ESS) & (np.array([c.r_hat for c in alone]) <= _SETTLED_R_HAT)
    best, clearest = None, (0, 0.0)
    for quantity in np.flatnonzero(settled.sum(axis=0) >= max(len(draws) / 2, 2)):
        chains = np.flatnonzero(settled[:, quantity])
        chains = chains[np.argsort(draws[chains, :, quantity].mean(axis=1))]
        values = draws[chains, :, quantity].astype(np.float64)
        means, variances = values.mean(axis=1), values.var(axis=1, ddof=1)
        errors = variances / ess[chains, quantity]
        least_gap = np.maximum(
            _APART_ERRORS * np.sqrt(errors[1:] + errors[:-1]),
            np.sqrt((variances[1:] + variances[:-1]) / 2),
        )
        gaps = np.diff(means) / least_gap
        cuts = np.flatnonzero(gaps > 1) + 1
        if len(cuts) and (clarity := (len(chains), gaps.max())) > clearest:
            groups = tuple(tuple(sorted(group.tolist())) for group in np.split(chains, cuts))
            centres = tuple(float(group.mean()) for group in np.split(means, cuts))
            shares = tuple(len(group) / len(draws) for group in groups)
            best, clearest = Modes(int(quantity), centres, shares, groups, 0), clarity
    return best


def _peaks(values: FloatArray, quantity: int) -> Modes | None:
    """Two peaks in (chain, draw) values, within each of which the chains mix."""
    valley = _valley(values.ravel())
    if valley is None:
        return None
    high = values > valley
    sides = ~high, high
    # A slow walk leaves valleys too, but does not look settled on either side of them.
    for side in sides:
        within = convergence(values[side][None, :, None])
        if not (within.r_hat[0] <= _SETTLED_R_HAT and within.ess_bulk[0] >= 2 * _SETTLED_ESS):
            return None
    return Modes(
        quantity,
        means=tuple(float(values[side].mean()) for side in sides),
        shares=tuple(float(side.mean()) for side in sides),
        chains=tuple(tuple(np.flatnonzero(side.any(axis=1)).tolist()) for side in sides),
        crossings=int(np.sum(high[:, 1:] != high[:, :-1])),
    )


def _valley(values: FloatArray) -> float | None:
    """The deepest dip in the density with a fair share of the draws on each side, if any."""
    if len(values) < 2 * _BINS or not np.isfinite(values).all():
        return None
    low, high = np.quantile(values, [0.005, 0.995])
    if high - low <= 1e-9 * abs(high):
        return None
    counts, edges = np.histogram(values, _BINS, (low, high))
    density = gaussian_filter1d(counts.astype(float), _SMOOTHING)
    lower_peak = np.minimum(
        np.maximum.accumulate(density), np.maximum.accumulate(density[::-1])[::-1]
    )
    below = np.searchsorted(np.sort(values), edges[1:]) / len(values)
    inside = np.flatnonzero((np.minimum(below, 1 - below) >= _LEAST_MODE_SHARE) & (lower_peak > 0))
    if len(inside) == 0:
        return None
    deepest = inside[np.argmin(density[inside] / lower_peak[inside])]
    if density[deepest] >= _VALLEY_DEPTH * lower_peak[deepest]:
        return None
    return float(edges[deepest : deepest + 2].mean())
