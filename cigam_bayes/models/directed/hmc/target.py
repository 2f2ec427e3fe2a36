"""Model data and preallocated buffers for the compiled density.

Ranks are one vector: the first role's, and then the second's. A point holds the scalars below, one
total for each rate, one mean weight for each size, and then u.
"""

from typing import NamedTuple

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.scalar_prior import ScalarPrior
from cigam_bayes.models.directed.hmc.light_pairs import light_pairs
from cigam_bayes.models.directed.problem import Arrays, RoleProblem
from cigam_bayes.network.cleaning import offsets_of

# In a point. Each of the first four is followed by the second role's.
LOWER, UPPER, RATE, LOG_RATIO, LOG_NOISE, FREE_CORRELATION, N_SCALARS = 0, 2, 4, 6, 8, 9, 10
# In `Buffers.values`, likewise. The mean is that of the ranks, weighted by `share`.
LOG_C, LAM, SLOPE, WIDTH, MEAN, NOISE, CORRELATION, N_VALUES = 0, 2, 4, 6, 8, 10, 11, 12
CHUNK = 512  # edges are gathered, computed on and scattered this many at a time
# Each jump reads every edge. A large network's trajectories are long enough to do without.
_N_JUMPS, _MOST_EDGES_TO_JUMP = 3, 100_000


class Constants(NamedTuple):
    lam_power: float
    lam_rate: float
    c_power: float
    c_rate: float
    least_log_c: float
    log_n: float
    least_noise: float
    slope_prior: ScalarPrior
    sd_prior: ScalarPrior
    directed: bool
    weighted: bool
    correlated: bool
    lists_absent: bool
    n_one_way: int
    n_mutual: int
    n_jumps: int  # in each round; see `jumps.py`


class Target(NamedTuple):
    """See `problem.RoleProblem`. Members are positions in the vector of ranks."""

    constants: Constants
    role_starts: IntArray  # (3,)
    softness: FloatArray  # (rank,)
    share: FloatArray  # (rank,)
    degrees: FloatArray  # (rank,) in the edges that are not returned
    pin: FloatArray  # (role,)
    mix: FloatArray  # (role, 2)
    dense: FloatArray  # (rate,)
    n_others: IntArray  # (size,)
    size_starts: IntArray  # (size + 1,) among the edges
    first: IntArray  # (edge,)
    others: IntArray
    heavy: IntArray  # (role, pair) the one-way pairs that are not light; see `light_pairs.py`
    light: FloatArray  # (rank,) stands for the others, if there are any
    absent: IntArray  # (role, pair)
    absent_share: FloatArray
    log_weights: FloatArray


class Buffers(NamedTuple):
    """x is log c · r, and f is slope · r. Names with `d_` are derivatives of the log density."""

    r: FloatArray  # (rank,)
    values: FloatArray
    base: FloatArray  # (rate,) log μ or log ν where all ranks are zero
    log_total: FloatArray  # (rate,)
    intercept: FloatArray  # (size,) of the weights
    activity: FloatArray  # (rank,) exp(x − log c)
    geometric: FloatArray  # (node,) the geometric mean of a node's two activities
    d_x: FloatArray  # (rank,)
    d_f: FloatArray  # (rank,)
    d_base: FloatArray  # (rate,)
    d_sum: FloatArray  # (rate,) in the log of the sum over candidates
    d_mean_weight: FloatArray  # (size,)
    tails: tuple[FloatArray, FloatArray]  # (3, node) for each role; see `rank_transform.constrain`
    sets: FloatArray  # (receivers + 1, node + 1) F and G of `candidate_sums`, for larger edges
    sent: FloatArray
    pair_sums: FloatArray  # Σ s, Σ t, the sum for μ, Σ √(s t), and twice the sum for ν
    adjoint: FloatArray  # (2, node)
    chunk: FloatArray  # (4, CHUNK)
    residuals: FloatArray  # (edge,)
    unused_gradient: FloatArray  # (coordinate,)


def target_of(problem: RoleProblem) -> Target:
    edges, roles, prior = problem.edges, problem.roles, problem.prior
    starts = offsets_of(np.array([len(role.guess) for role in roles]))
    (absent, shares), others = problem.listed, edges.others + starts[1]
    mutual = slice(edges.n_one_way, edges.n_one_way + 2 * edges.n_mutual)
    unreturned = np.append(np.delete(edges.first, mutual), np.delete(others, mutual))
    is_light, light = light_pairs(problem)
    heavy = np.flatnonzero(~is_light)
    constants = Constants(
        lam_power=float(prior.lam_power),
        lam_rate=float(prior.lam_rate),
        c_power=float(prior.c_power),
        c_rate=float(prior.c_rate),
        least_log_c=prior.log_c_minimum,
        log_n=float(np.log(problem.n_nodes)),
        least_noise=float(problem.scale.least_sd) if problem.scale else 0.0,
        slope_prior=prior.weight_slope,
        sd_prior=prior.weight_sd,
        directed=problem.directed,
        weighted=problem.weighted,
        correlated=problem.correlated,
        lists_absent=problem.absent is not None,
        n_one_way=edges.n_one_way,
        n_mutual=edges.n_mutual,
        n_jumps=_N_JUMPS if problem.directed and len(edges.first) <= _MOST_EDGES_TO_JUMP else 0,
    )
    return Target(
        constants=constants,
        role_starts=starts,
        softness=np.concatenate([role.softness for role in roles]),
        share=np.concatenate([role.share for role in roles]),
        degrees=np.bincount(unreturned, minlength=starts[2]).astype(float),
        pin=np.array([role.information.sum() for role in roles]),
        mix=np.array([role.mix for role in roles], dtype=float),
        dense=problem.dense.astype(float),
        n_others=problem.sizes - 1,
        size_starts=np.append(np.searchsorted(edges.sizes, problem.sizes), len(edges.sizes)),
        # Unsigned, so that Numba need not look for negative indices.
        first=edges.first.astype(np.uint32),
        others=others.astype(np.uint32),
        heavy=np.array([edges.first[heavy], others[heavy]], dtype=np.uint32),
        light=light,
        absent=np.ascontiguousarray((absent + starts[:2]).T, dtype=np.uint32),
        absent_share=shares,
        log_weights=problem.log_weights,
    )


def buffers_for(target: Target) -> Buffers:
    n_ranks, n_rates, n_sizes = len(target.share), len(target.dense), len(target.n_others)
    n, n_rows = int(target.role_starts[1]), int(target.n_others[-1]) + 1
    table = (n_rows, n + 1) if n_sizes > 1 else (0, 0)
    return Buffers(
        r=np.zeros(n_ranks),
        values=np.zeros(N_VALUES),
        base=np.zeros(n_rates),
        log_total=np.zeros(n_rates),
        intercept=np.zeros(n_sizes),
        activity=np.zeros(n_ranks),
        geometric=np.zeros(n),
        d_x=np.zeros(n_ranks),
        d_f=np.zeros(n_ranks),
        d_base=np.zeros(n_rates),
        d_sum=np.zeros(n_rates),
        d_mean_weight=np.zeros(n_sizes),
        tails=(np.zeros((3, n)), np.zeros((3, n_ranks - n))),
        sets=np.zeros(table),
        sent=np.zeros(table),
        pair_sums=np.zeros(5),
        adjoint=np.zeros((2, n)),
        chunk=np.zeros((4, CHUNK)),
        residuals=np.zeros(len(target.log_weights)),
        unused_gradient=np.zeros(N_SCALARS + n_rates + n_sizes + n_ranks),
    )


def point_of(given: Arrays, n_sizes: int) -> FloatArray:
    """The Stan program's parameters as one vector, with zeros for those that it lacks."""
    lengths = {"log_ratio": 2, "log_noise": 1, "free_correlation": 1, "mean_weight": n_sizes}
    names = ["lower_bound", "upper_bound", "log_rate", "log_ratio", "log_noise", "free_correlation"]
    names += ["total", "mean_weight", "u_first", "u_second"]
    return np.concatenate([given[n] if len(given[n]) else np.zeros(lengths[n]) for n in names])
