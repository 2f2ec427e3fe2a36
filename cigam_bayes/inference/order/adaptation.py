"""Warm-up."""

import math
import numpy as np

from cigam_bayes.inference.order.chain import Chain, Tuning
from cigam_bayes.inference.order.coordinates import decode, encode, gradient
from cigam_bayes.inference.order.state import Values

_LEAST_CURVATURE = 0.5


def curvature(chain):
    moved = Values(*(part.copy() for part in chain.values))
    arguments = chain.model, moved, chain.order.ends, chain.counts, chain.frame
    size = chain.n_coordinates
    point, slopes = np.empty(size), np.empty((size + 1, size))
    encode(*arguments, point)
    for slope, shifted in zip(slopes, point + 1e-6 * np.eye(size + 1, size)):
        decode(*arguments, shifted)
        gradient(*arguments, shifted, slope)
    hessian = (slopes[:-1] - slopes[-1]) / 1e-6
    if not np.isfinite(hessian).all():
        return None
    sizes, directions = np.linalg.eigh((hessian + hessian.T) / 2)
    return (directions * np.abs(sizes)) @ directions.T


class Adaptation:
    def __init__(self, chain, warmup, target):
        self.chain, self.warmup, self.target = chain, warmup, target
        n = len(chain.values.r)
        self.tuning = Tuning(
            np.maximum(np.arange(n) / 4, 2.0), np.eye(chain.n_coordinates), np.array([0.3])
        )
        self.seen = []
        self.next = 0
        self.measure(0)

    def measure(self, iteration):
        if (found := curvature(self.chain)) is not None:
            self.seen.append((iteration, found))
            recent = [m for when, m in self.seen if when >= iteration / 2]
            sizes, directions = np.linalg.eigh(np.mean(recent, axis=0))
            self.tuning.axes[:] = (directions / np.sqrt(np.maximum(sizes, _LEAST_CURVATURE))).T
        self.next = iteration + 1 + min(iteration // 4, 20)

    def gain(self, iteration):
        return 1 / (1 + iteration / 5) ** 0.5 if iteration < self.warmup else 0.0

    def update(self, iteration, error):
        if iteration < self.warmup:
            step = self.tuning.step
            step[0] = min(
                step[0] * math.exp(self.gain(iteration) * (math.exp(-max(error, 0)) - self.target)),
                1.0,
            )
            if self.next <= iteration < 0.9 * self.warmup:
                self.measure(iteration)
