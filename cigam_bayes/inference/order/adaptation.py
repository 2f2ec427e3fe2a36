"""Warm-up: it tunes the swaps and the trajectories, and decides how many rounds make a draw.

Nothing changes once it ends, so the draws come from a fixed, exact transition.
"""

import math
from itertools import pairwise

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.compiled.autocorrelation import autocorrelation_time
from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.order.chain import (
    Chain,
    Tuning,
    advance,
    batch_size,
    trace_for,
    work_of_round,
)
from cigam_bayes.inference.order.hamiltonian import fill_hessian
from cigam_bayes.inference.order.partners import NO_PAIRS, Movements
from cigam_bayes.inference.order.swaps import Plan

_FIRST_STEP = 0.3
# Keeps an axis finite along which the density happens to be flat.
_LEAST_CURVATURE = 0.5
_LONGEST_INTERVAL = 40  # iterations between measurements of the curvature
# What a chain does in this first share of warm-up says little about how it will mix.
_ARRIVAL_SHARE = 0.25
# In this last share of warm-up the metric stays, and the gain falls to zero so that all settles.
_SETTLING_SHARE = 0.2

# Rounds between draws: enough for a few nodes that move slowly, more if the parameters do too,
# and fewer where a draw would then cost over `_WORK_OF_DRAW`, about a hundredth of a second.
_USUAL_ROUNDS, _MOST_ROUNDS, _WORK_OF_DRAW = 3, 16, 500_000
_DRAWS_PER_INDEPENDENT_DRAW = 2


class Metric:
    """The density's curvature given an ordering, averaged over the later half of warm-up so far.

    Trajectories hold the ordering fixed, so this suits them better than the draws' covariance. It
    also needs no draws, and so serves from the first iteration.
    """

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._curvatures: dict[int, FloatArray] = {}
        self.axes = np.eye(len(chain.path.point))

    def measure(self, iteration: int) -> None:
        """Add the curvature at the chain's state, and renew `axes` in place."""
        hessian = np.empty_like(self.axes)
        fill_hessian(self._chain.state, self._chain.path, hessian)
        if not np.isfinite(hessian).all():
            return
        # Away from the mode the density may curve either way; it is the size that limits a step.
        sizes, directions = np.linalg.eigh((hessian + hessian.T) / 2)
        self._curvatures[iteration] = (directions * np.abs(sizes)) @ directions.T
        recent = [found for when, found in self._curvatures.items() if when >= iteration / 2]
        sizes, directions = np.linalg.eigh(np.mean(recent, axis=0))
        self.axes[:] = (directions / np.sqrt(np.maximum(sizes, _LEAST_CURVATURE))).T


class WarmUp:
    """A chain's warm-up, at one round an iteration."""

    def __init__(self, chain: Chain, settings: Settings) -> None:
        state, warmup, n_nodes = chain.state, settings.warmup, len(chain.state.values.r)
        self._chain, self._metric, self._movements = chain, Metric(chain), Movements(n_nodes)
        self._metric.measure(0)
        plan = Plan(np.maximum(np.arange(n_nodes) / 4, 2.0), NO_PAIRS, 0)
        step = np.array([_FIRST_STEP])
        self._tuning = Tuning(plan, self._metric.axes, step, settings.target_accept)

        batch, self._settled = batch_size(state, 1), int(_ARRIVAL_SHARE * warmup)
        self._pauses, self._gains = _pauses(warmup), _gains(warmup)
        ends = {*self._pauses, *range(0, warmup, batch), self._settled, warmup}
        self._stops = dict(pairwise(sorted(ends)))
        self._trace = trace_for(state, min(batch, warmup))
        self._parameters = np.empty((warmup, len(state.values.log_c) + 1))

    def advance(self, start: int) -> int:
        """Run the batch that starts at this iteration, and give the one at which it stops."""
        stop, trace = self._stops[start], self._trace
        advance(self._chain, self._tuning, 1, self._gains[start:stop], trace)
        self._parameters[start:stop] = np.column_stack([trace.log_c, trace.lam])[: stop - start]
        if start >= self._settled:
            self._movements.add(trace.r[: stop - start])
        if stop in self._pauses:
            self._metric.measure(stop)
        return stop

    def outcome(self, rng: np.random.Generator) -> tuple[Tuning, int]:
        """Once it has ended: the tuning, and the rounds for a draw."""
        state = self._chain.state
        pairs = self._movements.choose_pairs(np.diff(state.edges.starts), rng)
        rounds = rounds_per_draw(self._parameters[self._settled :], work_of_round(state))
        return self._tuning._replace(plan=Plan(self._tuning.plan.reach, *pairs)), rounds


def rounds_per_draw(parameters: FloatArray, work: int) -> int:
    """From the (round, parameter) values of a settled chain, and the work of one round."""
    slowest = max(autocorrelation_time(series) for series in parameters.T)
    wanted = max(math.ceil(slowest / _DRAWS_PER_INDEPENDENT_DRAW), _USUAL_ROUNDS)
    return max(min(wanted, _MOST_ROUNDS, _WORK_OF_DRAW // work), 1)


def _pauses(warmup: int) -> set[int]:
    """The iterations after which to measure the curvature: often at first, and then less so."""
    pauses, iteration = set(), 1
    while iteration < (1 - _SETTLING_SHARE) * warmup:
        pauses.add(iteration)
        iteration += min(1 + iteration // 4, _LONGEST_INTERVAL)
    return pauses


def _gains(warmup: int) -> FloatArray:
    """How far each iteration may move the log of a reach, or of the step."""
    iterations = np.arange(warmup)
    settling = np.minimum((warmup - iterations) / (_SETTLING_SHARE * warmup), 1)
    return settling / np.sqrt(1 + iterations / 5)
