"""One chain: its state, and the round of moves that makes an iteration."""

import math
from typing import NamedTuple

import numpy as np

from cigam_bayes.arrays import FloatArray
from cigam_bayes.inference.order.compilation import kernel
from cigam_bayes.inference.order.coordinates import Frame, segments_per_layer
from cigam_bayes.inference.order.counts import count_hits, count_trials, place_edges
from cigam_bayes.inference.order.crossings import find_ends, relocate_nodes, warp_ranks
from cigam_bayes.inference.order.density import fill_log_odds
from cigam_bayes.inference.order.hamiltonian import trajectory
from cigam_bayes.inference.order.state import Counts, Edges, Model, Order, Values
from cigam_bayes.inference.order.stretches import stretch_values
from cigam_bayes.inference.order.swaps import swap_nodes

# In standard deviations. A quarter turn, π / 2, would make a Gaussian's draws independent.
_TRAJECTORY_LENGTH = 1.7
SWEEPS, WARPS, RELOC, NEIGH = 2, 4, 20, 4


class Tuning(NamedTuple):
    reach: FloatArray
    axes: FloatArray
    step: FloatArray


class Chain:
    """A state with its tables, kept in step."""

    def __init__(self, model, edges, values, node):
        n, n_layers, n_groups = len(node), len(values.log_c), len(values.zeta)
        n_rows, n_segments = n_layers * n_groups, segments_per_layer(n)
        self.model, self.edges, self.values = model, edges, values
        self.order = Order(
            node.astype(np.uint32),
            np.argsort(node).astype(np.uint32),
            np.zeros(n_layers + 1, np.int64),
            np.zeros((len(edges.group), 2), np.uint32),
        )
        self.counts = Counts(
            np.zeros(n_rows),
            np.zeros((n_rows, n)),
            np.zeros((n_rows, n)),
            np.zeros((n_layers, n)),
            np.zeros(n_rows),
        )
        self.frame = Frame(
            np.zeros((n_layers, n_segments + 1), np.int64),
            np.zeros(n),
            np.zeros((n_layers, n)),
            np.zeros(n_rows),
            np.zeros(n),
            np.zeros(n),
        )
        self.log_odds = np.zeros((n_rows, n))
        self.n_coordinates = n_layers * n_segments + 1 + len(model.depth_rate)
        find_ends(values.r, model.bounds, self.order.ends)
        self.recount()

    def recount(self):
        count_trials(self.model.sizes, self.order.ends, self.counts.log_unit, self.counts.trials)
        place_edges(self.edges, self.order, len(self.values.zeta))
        count_hits(self.order.cells, self.counts)

    def advance(self, tuning, gain, rng, max_steps=32):
        model, edges, values, order, counts = (
            self.model,
            self.edges,
            self.values,
            self.order,
            self.counts,
        )
        n = len(values.r)
        if len(values.log_c) > 1:
            warp_ranks(model, edges, values, order, counts, self.log_odds, WARPS, rng)
            relocate_nodes(model, edges, values, order, counts, RELOC, rng)
            self.recount()
        fill_log_odds(values, order.ends, self.log_odds)
        for _ in range(SWEEPS):
            swap_nodes(edges, order, self.log_odds, tuning.reach, gain, n // NEIGH, rng)
        count_hits(order.cells, counts)
        stretch_values(model.bounds, values, order.ends, counts, rng)
        step = tuning.step[0] * (0.6 + 0.6 * rng.random())
        n_steps = min(math.ceil(_TRAJECTORY_LENGTH / tuning.step[0]), max_steps)
        error, density = trajectory(
            model, values, order.ends, counts, self.frame, tuning.axes, step, n_steps, rng
        )
        return error, density, step, n_steps
