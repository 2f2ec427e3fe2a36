"""Continuous piecewise-linear fits of log degree against log position, and their elbow."""

from dataclasses import dataclass

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.workflows.layers.subsets import Points, best_subset

_KNOTS = 50  # evenly spaced in position, and as many again in log position
_BUDGET = 10_000
_CHUNK = 10_000
_EXACT = 1e-12  # a mean squared error this small is rounding


@dataclass(frozen=True, eq=False)
class DegreeCurve:
    """The positive degrees, falling, and the best fit with 1, 2, ... pieces."""

    degrees: FloatArray
    errors: FloatArray  # (pieces,) mean squared error of log degree
    corners: tuple[FloatArray, ...]  # for each fit, (corner, 2): position and degree, ends included

    @property
    def elbow(self) -> int:
        """The pieces at which the fall in log error is largest, relative to the next fall."""
        falls = -np.diff(np.log(self.errors))
        return 2 + int(np.argmax(falls[:-1] / np.maximum(falls[1:], _EXACT)))


def fit_degree_curve(degrees: FloatArray, most_pieces: int) -> DegreeCurve:
    """Fits with up to `most_pieces` pieces, at least three. Isolated nodes are left out."""
    degrees = np.sort(degrees[degrees > 0])[::-1]
    n = len(degrees)
    x, y = np.log(np.arange(1, n + 1)), np.log(degrees)
    spaced = np.concatenate([np.geomspace(1, n, _KNOTS), np.linspace(1, n, _KNOTS)])
    grid = np.log(np.unique(spaced.round())[1:-1])

    gram, moments = np.zeros((len(grid) + 2,) * 2), np.zeros(len(grid) + 2)
    for start in range(0, n, _CHUNK):
        basis = _basis(x[start : start + _CHUNK], grid)
        gram += basis.T @ basis
        moments += y[start : start + _CHUNK] @ basis

    def losses(subsets: list[Points]) -> list[float]:
        """The squared error of each, less a constant."""
        at = np.column_stack([[(0, 1)] * len(subsets), 2 + np.searchsorted(grid, subsets)])
        slopes = np.linalg.solve(gram[at[:, :, None], at[:, None]], moments[at][..., None])
        return (-np.sum(slopes[..., 0] * moments[at], axis=1)).tolist()

    knots: Points = ()
    errors, corners = [], []
    for pieces in range(1, most_pieces + 1):
        if 1 < pieces <= len(grid) + 1:
            knots = best_subset(losses, grid.tolist(), knots, _BUDGET)
        basis, ends = _basis(x, np.array(knots)), np.array([0, *knots, x[-1]])
        slopes = np.linalg.lstsq(basis, y, rcond=None)[0]
        errors.append(max(np.mean((y - basis @ slopes) ** 2), _EXACT))
        corners.append(np.exp(np.column_stack([ends, _basis(ends, np.array(knots)) @ slopes])))
    return DegreeCurve(degrees, np.array(errors), tuple(corners))


def _basis(x: FloatArray, knots: FloatArray) -> FloatArray:
    """A line, and a hinge at each knot."""
    return np.column_stack([np.ones_like(x), x, np.maximum(x[:, None] - knots, 0)])
