"""The tables for many rankings of one network, with the counts of candidates made only once."""

from functools import reduce

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.models.common.counting import log_diff_exp, log_led_counts
from cigam_bayes.models.common.specification import Design
from cigam_bayes.models.paper.tables import Tables, _log_misses, layer_of
from cigam_bayes.network.hypergraph import Hypergraph


class PositionTables:
    """`build_tables` without merging ties, so that a row's trials depend on its position alone."""

    def __init__(self, graph: Hypergraph, design: Design) -> None:
        self._breakpoints, n = design.breakpoints, graph.n_nodes
        # Entry j counts the candidates led by position j, among those within all n nodes. Those
        # within the first N nodes are the same entries from n − N on.
        led = log_led_counts(np.arange(n, 0, -1), 1, design.sizes)
        self._led = np.array([reduce(np.logaddexp, led)] if design.pools_sizes else list(led))
        self._columns = [
            (0 if design.pools_sizes else int(np.searchsorted(design.sizes, size)), rows.T.copy())
            for size, rows in graph._blocks()
        ]

    def __call__(self, r: FloatArray) -> Tables:
        (n_groups, n), n_layers = self._led.shape, len(self._breakpoints)
        order = np.argsort(-r)
        position = np.empty(n, dtype=np.int32)
        position[order] = np.arange(n)
        falling = r[order]
        layer = layer_of(falling, self._breakpoints)

        log_trials, inner = np.full((n_groups, n_layers, n), -np.inf), 0
        for number, end in enumerate(np.cumsum(np.bincount(layer, minlength=n_layers))):
            block = log_trials[:, number]
            block[:, :end] = self._led[:, n - end :]
            block[:, :inner] = log_diff_exp(block[:, :inner], self._led[:, n - inner :])
            inner = int(end)

        cells = []
        for group, columns in self._columns:
            members = position[columns]
            bottom_layer = layer[members.max(axis=0)] if n_layers > 1 else np.int64(0)
            cells.append(members.min(axis=0) + n * (group * n_layers + bottom_layer))
        filled = log_trials > -np.inf
        hits = np.bincount(np.concatenate(cells), minlength=filled.size)[filled.ravel()]

        logs, hit = log_trials[filled], np.flatnonzero(hits)
        log_misses = logs.copy()
        log_misses[hit] = _log_misses(logs[hit], hits[hit])
        lengths = filled.sum(axis=2).ravel()
        groups, layers = np.divmod(np.arange(len(lengths)), n_layers)
        ranks = np.broadcast_to(falling, filled.shape)[filled]
        return Tables(groups.repeat(lengths), layers.repeat(lengths), ranks, hits, logs, log_misses)
