"""The pairs that leapfrog need not read, which in a large sparse network are nearly all.

Beyond the degrees, a one-way pair adds log(p / μ) + μ to the log density. For a *light* pair, one
with a small μ, that is about μ / 2. With μ ∝ s[i] · t[j], and ŝ and t̂ guessed from the degrees,

    Σ s[i] · t[j]  ≈  (Σ s[i] · t̂[j]) · (Σ ŝ[i] · t[j]) / Σ ŝ[i] · t̂[j]        over light pairs,

which is exact if either guess is right up to a factor. Each bracket is one pass over the nodes.
Only the gradients inside a trajectory use this. Its end is accepted on the exact density.
"""

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray
from cigam_bayes.models.directed.problem import RoleProblem

# Light pairs save too little unless they are so many, and this share of all edges and ranks.
_FEWEST, _LEAST_SHARE = 20_000, 0.5
# Roughly what the approximation adds to the variance of a trajectory's error in energy. That is
# about 0.25 at the usual rate of acceptance, and so the step shrinks by a few parts in a hundred.
_VARIANCE_ALLOWED = 0.02


def light_pairs(problem: RoleProblem) -> tuple[BoolArray, FloatArray]:
    """Which one-way pairs are light, and (rank,) the coefficients of s and t in the brackets.

    With weights every edge is read in any case, so none is light, and there are no coefficients.
    """
    count = problem.edges.n_one_way
    none = np.zeros(count, dtype=bool), np.zeros(0)
    if count < _FEWEST or problem.weighted or problem.absent is not None:
        return none
    first, second = problem.edges.first[:count], problem.edges.others[:count]
    s, t = (np.exp(role.guess) for role in problem.roles)  # about the degrees
    mu = problem.counts[0] * (s / s.sum())[first] * (t / t.sum())[second]
    # The log of a node's activity has a variance of about 1 / degree.
    variance = (mu / 2) ** 2 * (1 / s[first] + 1 / t[second])
    order, is_light = np.argsort(variance, kind="stable"), np.empty(count, dtype=bool)
    is_light[order] = np.cumsum(variance[order]) < _VARIANCE_ALLOWED
    if is_light.sum() < max(_FEWEST, _LEAST_SHARE * (len(problem.edges.first) + len(s) + len(t))):
        return none
    first, second = first[is_light], second[is_light]
    of_s, of_t = np.bincount(first, t[second], len(s)), np.bincount(second, s[first], len(t))
    return is_light, np.append(of_s, of_t) / np.sqrt(of_s @ s)
