"""Warm-up: it learns the metric and the step, and decides how many rounds make a draw.

Nothing changes once it ends, so the draws come from a fixed, exact transition.
"""

import math
from itertools import pairwise

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.inference.compiled.autocorrelation import autocorrelation_time
from cigam_bayes.inference.draws import Settings
from cigam_bayes.inference.hmc import target as slot
from cigam_bayes.inference.hmc.metric import learned_metric, plain_metric
from cigam_bayes.inference.hmc.target import Target
from cigam_bayes.inference.hmc.transition import Metric, Pace, Walker, record_for, walk
from cigam_bayes.inference.parallel import Monitor

_LENGTH, _FIRST_STEP = 2.2, 0.1
# Windows end at these shares of warm-up. The metric is learned from each but the first, in which
# the chain arrives, and the last, in which the step settles.
_WINDOW_ENDS = (0.03, 0.07, 0.15, 0.35, 0.8, 1.0)
_MOST_STEPS_ARRIVING = 24
_MOST_KEPT, _FEWEST_KEPT, _KEPT_VALUES = 500, 50, 3 * 10**7
# A batch takes about a tenth of a second, after which the chain reports and hears of Ctrl-C.
_WORK_OF_BATCH = 5 * 10**7
# Rounds between draws: ample while a draw costs under `_WORK_OF_DRAW`, a hundredth of a second,
# and past that only as many as the diagnostics need.
_FEWEST_ROUNDS, _MOST_ROUNDS, _WORK_OF_DRAW = 2, 8, 10**7
_AMPLE_TIME, _NEEDED_TIME = 2.5, 6.0  # autocorrelation times, in draws
_HUBS_WATCHED, _RANK_ALLOWANCE = 100, 4  # a rank needs a quarter of a parameter's ESS


def gradient_work(target: Target) -> int:
    """About how many nanoseconds a gradient takes."""
    edges = target.edges
    per_node = 30 + 2 * int(edges.sizes[-1])
    return 1000 + 2 * len(edges.members) + 6 * int(edges.starts[-1]) + per_node * len(edges.share)


def round_work(target: Target, pace: Pace) -> float:
    return gradient_work(target) * (5 + min(pace.length / pace.step[0], pace.most_steps))


def batch_length(target: Target, pace: Pace) -> int:
    """How many iterations to run between reports of progress."""
    return max(int(_WORK_OF_BATCH / (pace.rounds * round_work(target, pace))), 1)


def longest_batch(target: Target) -> int:
    return max(_WORK_OF_BATCH // (6 * gradient_work(target)), 1)


def warm_up(
    target: Target, walker: Walker, scale: FloatArray, settings: Settings, monitor: Monitor
) -> tuple[Metric, Pace]:
    """Run the warm-up from a first guess at each coordinate's `scale`."""
    metric, most_steps = plain_metric(scale), 2**settings.max_treedepth - 1
    pace = Pace(np.array([_FIRST_STEP]), _LENGTH, most_steps, settings.target_accept, 1)
    n_places = len(target.softness) * (target.terms.kind == slot.LATENT)
    ends = [round(share * settings.warmup) for share in _WINDOW_ENDS]
    times = []
    for window, (start, stop) in enumerate(pairwise([0, *ends])):
        gains = 1 / np.sqrt(1 + window + np.arange(stop - start) / 2)
        is_last = window == len(ends) - 1
        if is_last:
            gains *= np.linspace(1, 0, stop - start)
        steps = min(most_steps, _MOST_STEPS_ARRIVING * 2**window)
        points, gradients, values = _window(
            target, walker, metric, pace._replace(most_steps=steps), gains, start, monitor
        )
        if window >= len(ends) - 2 and len(values) >= 20:
            times.append(max(map(autocorrelation_time, values.T)))
            if n_places:
                hubs = np.argsort(target.edges.degrees)[-_HUBS_WATCHED:] - n_places
                slowest = max(map(autocorrelation_time, points[:, hubs].T.astype(float)))
                times[-1] = max(times[-1], slowest * len(values) / len(points) / _RANK_ALLOWANCE)
        if window and not is_last and len(points) >= 5:
            metric = learned_metric(points, gradients, metric, _joined(target, scale), n_places)
    return metric, pace._replace(
        rounds=_rounds(float(np.mean(times or 1)), round_work(target, pace))
    )


def _rounds(time: float, work: float) -> int:
    """From the slowest autocorrelation time, in rounds, and the work of one."""
    ample = min(max(math.ceil(time / _AMPLE_TIME), _FEWEST_ROUNDS), int(_WORK_OF_DRAW / work))
    return min(max(ample, math.ceil(time / _NEEDED_TIME)), _MOST_ROUNDS)


def _window(
    target: Target,
    walker: Walker,
    metric: Metric,
    pace: Pace,
    gains: FloatArray,
    start: int,
    monitor: Monitor,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Evenly spaced points and gradients, as many as memory allows, and all the values."""
    length, size = len(gains), len(walker.point)
    every = -(-length // int(np.clip(_KEPT_VALUES // size, _FEWEST_KEPT, _MOST_KEPT))) or 1
    points, gradients = np.empty((2, -(-length // every), size), np.float32)
    values, done = np.empty((length, slot.N_VALUES)), 0
    record = record_for(walker, min(longest_batch(target), length))
    while done < length:
        # The step may be falling fast, so the first batches are short.
        rows = np.arange(min(batch_length(target, pace), length - done, done + 1))
        walk(target, walker, metric, pace, gains[done : done + len(rows)], record)
        values[done + rows], kept = record.values[rows], rows[(done + rows) % every == 0]
        places = (done + kept) // every
        points[places], gradients[places] = record.point[kept], record.gradient[kept]
        done += len(rows)
        monitor.reached(start + done)
    return points, gradients, values[:, : slot.WIDTH if target.terms.weighted else slot.SLOPE]


def _joined(target: Target, scale: FloatArray) -> IntArray:
    """The coordinates other than places that are correlated: log E[k] is not."""
    n_sizes, joined = len(target.edges.sizes), scale > 0
    joined[slot.N_SCALARS : slot.N_SCALARS + n_sizes] = target.edges.dense > 0
    joined[slot.N_SCALARS + n_sizes :] = target.terms.kind == slot.FEATURES
    return np.flatnonzero(joined)
