"""Model data and preallocated buffers.

Groups are held in blocks of eight lanes. An array "in lanes" has one row for each block, and in it
eight values for each node or size. The lanes past the last group have μ = 0.
"""

from typing import NamedTuple

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.models.common.scalar_prior import ScalarPrior
from cigam_bayes.models.grouped.geometry import GroupedGeometry
from cigam_bayes.models.grouped.hmc.lanes import WIDTH, buffer
from cigam_bayes.network.cleaning import offsets_of

# A point is these scalars, and then the other fields of `Coordinates` in their order.
LOG_WIDTH, GAMMA_LOGIT, LOG_RATIO, LOG_NOISE, N_SCALARS = range(5)
# The parameters that the scalars stand for. RATIO is the weights' slope in log μ.
LOG_C, GAMMA, RATIO, SD, N_VALUES = range(5)

_CHUNK = 128  # edges, whose μ by group stay in the first cache between two passes
_OUTSIDE = 0.5  # a node with fewer edges in a group is taken to be outside it


class GroupedData(NamedTuple):
    """The edges of each size in turn, the constants of the coordinates, and the priors."""

    n_groups: int
    n_nodes: int
    sizes: IntArray
    starts: IntArray  # (size + 1,) of each size's edges
    member_starts: IntArray  # (size + 1,)
    members: IntArray
    chunk: int
    log_weights: FloatArray  # standardised; empty without weights
    open: FloatArray  # (size,) 0 where every candidate is an edge, else 1
    dense: FloatArray  # (group, size) 0 or 1
    used: FloatArray  # in lanes: 1 for a group, and 0 past the last
    share: FloatArray  # in lanes
    softness: FloatArray  # in lanes
    pin: FloatArray  # (group,) the precision of the mean u
    outsiders: IntArray  # (group,) how many nodes have no edge to speak of
    fixed_gamma: float  # negative when it is learned
    mean_size: float
    of_edges: float
    of_weights: float
    lam_power: float
    lam_rate: float
    c_power: float
    c_rate: float
    least_log_c: float
    least_sd: float
    gamma_prior: ScalarPrior
    slope_prior: ScalarPrior
    sd_prior: ScalarPrior  # of its excess over `least_sd`


class Buffers(NamedTuple):
    """The parameters at a point and the gradient in them, and room to work."""

    values: FloatArray
    value_grads: FloatArray
    ranks: FloatArray  # (group · node,) filled along with the exact density
    offsets: FloatArray  # (group · size,) log μ at score zero
    log_rates: FloatArray  # (group · size,) log E
    spare_levels: FloatArray  # for a gradient that nobody reads
    residuals: FloatArray  # (size,) the mean of log weight − slope · score
    likelihood: FloatArray  # (1,) with the priors on E and on the weights' levels
    by_group: FloatArray  # (use, lane) see the modules that use it
    # These are in lanes, by node or by position in the order of ranks.
    r: FloatArray
    r_grad: FloatArray
    above_lower: FloatArray  # σ((u − lower) / softness)
    above_upper: FloatArray
    keys: FloatArray
    order: IntArray
    falling: FloatArray
    other: FloatArray
    rows: FloatArray  # (block, largest size, position)
    carried: FloatArray
    as_other: FloatArray
    accepted: FloatArray  # the ranks, during the moves of `tails.py`
    # These are in lanes, by size from 1 up to the largest.
    row_totals: FloatArray
    log_totals: FloatArray
    total_grads: FloatArray
    # These are for one chunk of edges.
    mus: FloatArray  # in lanes
    peaks: FloatArray  # (edge,)
    sums: FloatArray
    log_mus: FloatArray
    log_mu_grads: FloatArray


def data_of(geometry: GroupedGeometry) -> GroupedData:
    whole, design, prior = geometry.whole, geometry.whole.design, geometry.whole.design.prior
    # Files list a node's edges together, and then each addition to its gradient waits for the last.
    shuffles = [np.random.default_rng(0).permutation(count) for count in whole.counts]
    starts, pairs = offsets_of(whole.counts), zip(whole.blocks, shuffles, strict=True)
    members = np.concatenate([block[shuffle] for block, shuffle in pairs], axis=None)
    shuffled = np.concatenate(shuffles) + np.repeat(starts[:-1], whole.counts)
    return GroupedData(
        n_groups=geometry.n_groups,
        n_nodes=design.n_nodes,
        sizes=design.sizes.astype(np.int64),
        starts=starts,
        member_starts=offsets_of(whole.counts * design.sizes),
        members=members.astype(np.uint32),
        # The weights' level needs the mean over a whole size before any edge's gradient is known.
        chunk=int(whole.counts.max()) if design.weighted else _CHUNK,
        log_weights=whole.log_weights[shuffled] if design.weighted else np.zeros(0),
        open=1.0 - whole.complete,
        dense=geometry.dense.astype(float),
        used=in_lanes(np.ones((geometry.n_groups, 1)), 0.0),
        share=in_lanes(geometry.share, 0.0),
        softness=in_lanes(geometry.softness, 1.0),
        pin=geometry.information.sum(axis=1),
        outsiders=(geometry.reference.by_node < _OUTSIDE).sum(axis=1),
        fixed_gamma=-1.0 if design.learns_gamma else float(design.gamma or 0),
        mean_size=whole.mean_size,
        of_edges=float(whole.mix[0]),
        of_weights=float(whole.mix[1]),
        lam_power=prior.lam_power,
        lam_rate=prior.lam_rate,
        c_power=prior.c_power,
        c_rate=prior.c_rate,
        least_log_c=prior.log_c_minimum,
        least_sd=whole.scale.least_sd if whole.scale else 0.0,
        gamma_prior=prior.gamma,
        slope_prior=prior.weight_slope,
        sd_prior=prior.weight_sd,
    )


def in_lanes(by_group: FloatArray, padding: float) -> FloatArray:
    """From a (group, item) array."""
    padded = np.pad(by_group, ((0, -len(by_group) % WIDTH), (0, 0)), constant_values=padding)
    blocks = padded.reshape(-1, WIDTH, padded.shape[1])
    return np.ascontiguousarray(blocks.transpose(0, 2, 1)).reshape(len(blocks), -1)


def buffers_for(data: GroupedData) -> Buffers:
    n, n_blocks, largest = data.n_nodes, len(data.used), int(data.sizes[-1])
    by_node = "r r_grad above_lower above_upper keys falling other carried as_other accepted"
    return Buffers(
        values=np.zeros(N_VALUES),
        value_grads=np.zeros(N_VALUES),
        ranks=np.zeros(data.n_groups * n),
        offsets=np.zeros(data.dense.size),
        log_rates=np.zeros(data.dense.size),
        spare_levels=np.zeros(data.dense.size),
        residuals=np.zeros(len(data.sizes)),
        likelihood=np.zeros(1),
        by_group=np.zeros((16, n_blocks * WIDTH)),
        order=np.zeros((n_blocks, n * WIDTH), np.uint32),
        rows=buffer(n_blocks, largest, n),
        **{name: buffer(n_blocks, n) for name in by_node.split()},
        **{name: buffer(n_blocks, largest) for name in ("row_totals", "log_totals", "total_grads")},
        mus=buffer(n_blocks, data.chunk),
        **{
            name: buffer(data.chunk // WIDTH)
            for name in ("peaks", "sums", "log_mus", "log_mu_grads")
        },
    )
