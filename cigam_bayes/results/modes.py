"""Telling chains that have settled in separate modes from chains that are merely slow."""

from dataclasses import dataclass

import numpy as np

from cigam_bayes.arrays import FloatArray
from cigam_bayes.results.convergence import convergence

# A chain has settled on a quantity when, taken alone, it passes these.
_SETTLED_R_HAT = 1.1
_SETTLED_ESS = 25
# Two settled chains are apart when their means differ by this many standard errors, and by more
# than the sd within a chain.
_APART_ERRORS = 6


@dataclass(frozen=True)
class Modes:
    """Groups of chains, and their means of the quantity that parts them most clearly."""

    quantity: int
    chains: tuple[tuple[int, ...], ...]
    means: tuple[float, ...]


def find_modes(draws: FloatArray) -> Modes | None:
    """The clearest split in (chain, draw, quantity) draws, or None where there is none.

    Chains that have not settled belong to no group; at least half must have.
    """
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
            best, clearest = Modes(int(quantity), groups, centres), clarity
    return best
