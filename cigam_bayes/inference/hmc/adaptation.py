"""Warm-up in windows: it learns the metric and the step, and decides how many rounds make a draw.

The windows grow as in Stan ("MCMC Sampling" in its Reference Manual). Nothing changes once they
end, so the draws come from a fixed, exact transition.
"""

import math
from bisect import bisect_right

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.inference.compiled.warm_up import autocorrelation_time
from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.hmc.density import Arrays, Density
from cigam_bayes.inference.hmc.metric import diagonal_metric, learned_metric
from cigam_bayes.inference.hmc.transition import State, Tuning, iterate, trace_for

_LENGTH, _FIRST_STEP = 2.2, 0.1
# Windows end at these shares of warm-up. The metric is learned from each but the first, in which
# the chain finds the posterior, and the last, in which the step settles.
_WINDOW_ENDS = (0.03, 0.07, 0.15, 0.35, 0.8, 1.0)
_MOST_STEPS_AT_FIRST = 24
_MOST_KEPT, _FEWEST_KEPT, _KEPT_VALUES = 500, 50, 3 * 10**7
# Costs are in nanoseconds. After each batch the chain reports, and hears of Ctrl-C.
_COST_OF_BATCH = 5 * 10**7
# Rounds between draws: ample while a draw costs under `_COST_OF_DRAW`, and past that only as many
# as the diagnostics need.
_FEWEST_ROUNDS, _MOST_ROUNDS, _COST_OF_DRAW = 2, 8, 10**7
_AMPLE_TIME, _NEEDED_TIME = 2.5, 6.0  # autocorrelation times, in draws
_RANK_ALLOWANCE = 4  # a rank needs a quarter of a parameter's ESS


class Adaptation:
    """A chain's transition, which adapts from iteration `done` to the end of warm-up."""

    def __init__(
        self,
        density: Density,
        state: State,
        settings: Settings,
        rng: np.random.Generator,
        done: int = 0,
    ) -> None:
        self.density, self.state, self.settings, self.rng = density, state, settings, rng
        self.metric, step = diagonal_metric(density.scale), np.array([_FIRST_STEP])
        most_steps = 2**settings.max_treedepth - 1
        self.tuning = Tuning(step, _LENGTH, most_steps, settings.target_accept, 1)
        self._ends = [done + round(share * (settings.warmup - done)) for share in _WINDOW_ENDS]
        self._window: _Window | None = None
        self._times: list[float] = []

    def run(self, tuning: Tuning, gains: FloatArray, trace: Arrays) -> None:
        """One iteration for each of the step's `gains`."""
        iterate(self.density.data, self.state, self.metric, tuning, gains, tuple(trace.values()))

    def advance(self, start: int) -> int:
        """Run the batch of warm-up that starts at this iteration, and give the one after it."""
        number = bisect_right(self._ends, start)
        if self._window is None:
            gains = 1 / np.sqrt(1 + number + np.arange(self._ends[number] - start) / 2)
            if number == len(self._ends) - 1:
                gains *= np.linspace(1, 0, len(gains))
            self._window = _Window(self.density, self.state, gains)
        steps = min(self.tuning.most_steps, _MOST_STEPS_AT_FIRST * 2**number)
        stop = start + self._window.advance(self, self.tuning._replace(most_steps=steps))
        if stop == self._ends[number]:
            self._learn(number, self._window)
            self._window = None
        return stop

    def successor(self, done: int) -> Adaptation:
        """What goes on from here. A model's own kind of round may give way to the plain one."""
        return self

    def slowest_time(self) -> float:
        """The longest autocorrelation time late in warm-up, in rounds."""
        return float(np.mean(self._times or 1))

    def final_tuning(self) -> Tuning:
        """Once warm-up has ended: the tuning, with its rounds for a draw."""
        time, cost = self.slowest_time(), _round_cost(self.density, self.tuning)
        ample = min(max(math.ceil(time / _AMPLE_TIME), _FEWEST_ROUNDS), int(_COST_OF_DRAW / cost))
        rounds = min(max(ample, math.ceil(time / _NEEDED_TIME)), _MOST_ROUNDS)
        return self.tuning._replace(rounds=rounds)

    def _learn(self, number: int, window: _Window) -> None:
        points, parameters, last = window.points, np.vstack(window.parameters), len(self._ends) - 1
        if number >= last - 1 and len(parameters) >= 20:
            ranks = points[:, self.density.monitored_ranks].T.astype(float)
            of_ranks = max(map(autocorrelation_time, ranks), default=0) * len(parameters)
            of_parameters = map(autocorrelation_time, parameters.T)
            self._times.append(max([*of_parameters, of_ranks / len(points) / _RANK_ALLOWANCE]))
        if 0 < number < last and len(points) >= 5:
            self.metric = learned_metric(self.density, points, window.gradients, self.metric)


class _Window:
    """Keeps all draws of the parameters, and as many points and gradients as memory allows."""

    def __init__(self, density: Density, state: State, gains: FloatArray) -> None:
        self._gains, self._done, length, size = gains, 0, len(gains), len(state.point)
        self._every = -(-length // int(np.clip(_KEPT_VALUES // size, _FEWEST_KEPT, _MOST_KEPT)))
        self.points, self.gradients = np.empty((2, -(-length // self._every), size), np.float32)
        self.parameters: list[FloatArray] = []
        longest_batch = max(_COST_OF_BATCH // (6 * density.gradient_cost), 1)
        self._trace = trace_for(density, state, min(longest_batch, length))

    def advance(self, owner: Adaptation, tuning: Tuning) -> int:
        """Run a batch, and give its length. The first are short, as the step may fall fast."""
        done, trace, gains = self._done, self._trace, self._gains
        rows = np.arange(min(batch_length(owner.density, tuning), len(gains) - done, done + 1))
        owner.run(tuning, gains[done + rows], trace)
        filled = {name: part[: len(rows)] for name, part in trace.items()}
        self.parameters.append(owner.density.monitored_parameters(filled).copy())
        kept = rows[(done + rows) % self._every == 0]
        slots = (done + kept) // self._every
        with np.errstate(over="ignore"):  # see `learned_metric`
            self.points[slots] = trace["point"][kept]
            self.gradients[slots] = trace["gradient"][kept]
        self._done += len(rows)
        return len(rows)


def batch_length(density: Density, tuning: Tuning) -> int:
    """How many iterations to run between reports of progress."""
    return max(int(_COST_OF_BATCH / (tuning.rounds * _round_cost(density, tuning))), 1)


def _round_cost(density: Density, tuning: Tuning) -> float:
    return density.gradient_cost * (5 + min(tuning.length / tuning.step[0], tuning.most_steps))
