"""The best few points of a grid: the knots of a piecewise line, or a model's breakpoints."""

import math
from collections.abc import Callable, Sequence
from itertools import combinations

import numpy as np

Points = tuple[float, ...]  # rising
Losses = Callable[[list[Points]], Sequence[float]]


def best_subset(losses: Losses, grid: Sequence[float], previous: Points, budget: int) -> Points:
    """The best subset with one point more than `previous`, and so never a worse fit.

    Every subset is tried if there are at most `budget`. Otherwise every subset of a thinner grid
    is, and every extension of `previous`, and then the best is improved point by point.
    """
    count = len(previous) + 1
    kept = max(size for size in range(count, len(grid) + 1) if math.comb(size, count) <= budget)
    thinned = [grid[i] for i in np.linspace(0, len(grid) - 1, kept).round().astype(int)]
    subsets = [*combinations(thinned, count), *_extensions(previous, grid)]
    return improve(losses, _best(losses, subsets), grid)


def improve(
    losses: Losses, points: Points, grid: Sequence[float], reach: float = math.inf
) -> Points:
    """Move one point at a time, each move by at most `reach`, until no move lowers the loss."""
    while True:
        subsets = [points]
        for i, point in enumerate(points):
            near = [other for other in grid if abs(other - point) <= reach]
            subsets += _extensions(points[:i] + points[i + 1 :], near)
        best = _best(losses, subsets)
        if best == points:
            return points
        points = best


def _extensions(points: Points, grid: Sequence[float]) -> list[Points]:
    return [tuple(sorted((*points, added))) for added in grid if added not in points]


def _best(losses: Losses, subsets: list[Points]) -> Points:
    subsets = list(dict.fromkeys(subsets))
    return subsets[int(np.argmin(losses(subsets)))]
