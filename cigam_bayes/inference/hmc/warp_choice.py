"""Choosing a warp's hubs and knots, and measuring the curvature in its coordinates."""

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.inference.hmc import target as slot
from cigam_bayes.inference.hmc.metric import deformations, matrix_power
from cigam_bayes.inference.hmc.target import Target
from cigam_bayes.inference.hmc.transition import Walker
from cigam_bayes.inference.hmc.warps import Warp, fill_pulls, warp_for

# A segment is about as long as the sd of the places in it, and holds at least so many nodes.
_LEAST_IN_SEGMENT, _MOST_KNOTS = 40, 120
_SPREAD = 1 / 8  # of a segment's length, as a share of it
_SIGN_PROBES = 3
_LEAST_CURVATURE = 1.0  # of a scalar that presses on a bound, and so has a flat side


def choose_warp(
    target: Target, walker: Walker, hubs: IntArray, scale: FloatArray, rng: np.random.Generator
) -> Warp:
    """A warp that suits the walker's point. `scale` is a rough sd of each of its coordinates."""
    n, point = len(target.softness), walker.point
    first = len(point) - n
    places, sds = (np.delete(each[first:], hubs) for each in (point, scale))
    knots = _knots(places, sds)
    lengths = np.diff(knots, prepend=2 * knots[0] - knots[1])
    free = np.concatenate([np.flatnonzero(scale[:first]), first + hubs])
    warp = warp_for(free, np.diff(knots, prepend=point[slot.FLOOR]), _SPREAD * lengths, n)

    # Each coordinate gets a rough unit. A sparse size's level needs no more than that.
    is_sparse, of_point = target.edges.dense == 0, scale.copy()
    levels = slot.N_SCALARS + np.flatnonzero(is_sparse)
    of_point[levels] = 1 / np.sqrt(np.diff(target.edges.starts)[is_sparse] + 0.7)
    crowds = np.convolve(np.histogram(places, knots)[0], [1, 1])
    unit = np.append(of_point[free], lengths / np.sqrt(crowds + _SPREAD**-2))
    of_hubs = np.flatnonzero(free >= first)
    joined = np.setdiff1d(
        np.arange(len(unit)), [slot.CEILING, *np.flatnonzero(np.isin(free, levels)), *of_hubs]
    )
    # The ceiling only follows the top hub: alone it is loose until it meets that, and then stiff.
    shifts = np.diag(unit)
    shifts[:, slot.CEILING] = shifts[:, of_hubs[np.argmax(point[first + hubs])]]

    shapes = deformations(point[first + hubs], scale[first + hubs])
    on_hubs = np.vstack([shapes, rng.choice([-0.5, 0.5], (_SIGN_PROBES, len(hubs)))])
    probes = np.zeros((1 + len(joined) + len(on_hubs), len(unit)))
    probes[1 + np.arange(len(joined)), joined] = 1
    probes[-len(on_hubs) :, of_hubs] = on_hubs
    pulls = np.empty_like(probes)
    fill_pulls(target, walker, warp, probes @ shifts, pulls)
    curvature = _curvature(probes[1:], np.nan_to_num(pulls[0] - pulls[1:]) @ shifts.T, of_hubs)
    curvature[joined, joined] += _LEAST_CURVATURE * unit[joined] ** 2
    warp.axes[:] = matrix_power(curvature, -0.5) @ shifts
    return warp


def _knots(places: FloatArray, sds: FloatArray) -> FloatArray:
    """At least two, and rising."""
    order = np.argsort(places)
    places, precisions = places[order], np.append(0, np.cumsum(sds[order] ** -2.0))
    least = min(_LEAST_IN_SEGMENT, len(places) // 3)
    start, knots = least // 2, [places[least // 2]]
    while (end := start + least) < len(places):
        sd = np.sqrt(least / (precisions[end] - precisions[start]))
        knots.append(max(places[end], knots[-1] + max(sd, (places[-1] - places[0]) / _MOST_KNOTS)))
        start = int(np.searchsorted(places, knots[-1]))
    return np.array(knots)


def _curvature(probes: FloatArray, responses: FloatArray, of_hubs: IntArray) -> FloatArray:
    """A positive definite matrix that gives these responses, by a block BFGS update.

    The last probes have random signs, and give the diagonal that it starts from.
    """
    signs, replies = probes[-_SIGN_PROBES:, of_hubs], responses[-_SIGN_PROBES:, of_hubs]
    diagonal = np.ones(probes.shape[1])
    diagonal[of_hubs] = np.maximum(np.mean(replies / signs, axis=0), 0.2)
    basis, responses = probes[:-_SIGN_PROBES], responses[:-_SIGN_PROBES]
    measured, expected = basis @ responses.T, basis * diagonal
    # Away from the mode the density may curve either way; it is the size that limits a step.
    inner = matrix_power((measured + measured.T) @ (measured + measured.T) / 4, 0.5)
    responses = inner @ basis + responses - responses @ basis.T @ basis
    forgotten = expected.T @ np.linalg.solve(expected @ basis.T, expected)
    return np.diag(diagonal) - forgotten + responses.T @ np.linalg.solve(inner, responses)
