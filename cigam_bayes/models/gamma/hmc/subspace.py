"""HMC in a subspace of a few hundred coordinates: the scalars, the hubs' u, and knots.

Knots cut the line of u into segments, and every other node keeps its fraction of the way along its
segment, so the Jacobian is Π length^(nodes in the segment). The knots are auxiliary variables:
drawn afresh as a random walk up from the lower bound, and then moved with the rest. So the steps
that a trajectory needs do not grow with the number of nodes. The metric is the inverse of the
curvature, which warm-up measures by finite differences of the gradient.
"""

import math
from typing import NamedTuple

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.inference.compiled.compilation import kernel, routine
from cigam_bayes.inference.compiled.randomness import Stream, normal
from cigam_bayes.inference.compiled.vectors import add_scaled, copy_into, dot, fill, interval_of
from cigam_bayes.inference.hmc.metric import matrix_power, smooth_directions
from cigam_bayes.inference.hmc.transition import (
    DENSITY,
    DIVERGING,
    LARGEST_SQUARED_NORM,
    State,
    Tuning,
    accept_or_reject,
    draw_steps,
)
from cigam_bayes.models.gamma.hmc.density import evaluate
from cigam_bayes.models.gamma.hmc.target import LOWER, N_SCALARS, UPPER, Target

_FAR = 1e4  # two fixed knots lie this far out
# A segment is about as long as the sd of u in it, and holds at least so many nodes.
_LEAST_IN_SEGMENT, _MOST_KNOTS = 40, 120
_SPREAD = 1 / 8  # of a segment's length, as a share of it
_SIGN_PROBES = 3
# Of the median hub's curvature. One that has strayed past a bound has none, until it comes back.
_LEAST_OF_HUB = 0.6
_CROWD = 10  # nodes beside the upper bound
_LEAST_CURVATURE = 1.0  # of a scalar that presses on a bound, and so has a flat side


class Subspace(NamedTuple):
    """Its coordinates are the `free` ones of a point, the bounds first, and then the knots."""

    free: IntArray
    rises: FloatArray  # (knot,) the mean of each one's height above the last, or the lower bound
    spreads: FloatArray  # (knot,) and its sd
    axes: FloatArray  # (coordinate, coordinate) each one standard deviation long
    segment: IntArray  # (node,) that of a hub is one past the last
    fraction: FloatArray  # (node,)
    counts: FloatArray  # (knot + 2,) of nodes in each segment
    knots: FloatArray  # (knot + 3,) with the fixed ones, and an end for the hubs' segment
    knot_grad: FloatArray
    position: FloatArray  # (coordinate,)
    gradient: FloatArray
    momentum: FloatArray


def subspace_for(free: IntArray, rises: FloatArray, spreads: FloatArray, n_nodes: int) -> Subspace:
    """With axes that are still to be filled."""
    size, knots = len(free) + len(rises), np.array([-_FAR, *rises, _FAR, 2 * _FAR])
    by_node = np.zeros(n_nodes, np.uint8), np.zeros(n_nodes)
    by_knot = np.zeros(len(knots) - 1), knots, np.zeros_like(knots)
    rooms = (np.zeros(size) for _ in range(3))
    return Subspace(free, rises, spreads, np.zeros((size, size)), *by_node, *by_knot, *rooms)


@routine
def subspace_trajectory(target: Target, state: State, subspace: Subspace, tuning: Tuning) -> bool:
    """Whether its end was accepted. If not, the buffers and the gradient are left at that end."""
    axes, position = subspace.axes, subspace.position
    momentum, stream = subspace.momentum, state.stream
    size, (step, n_steps) = len(axes), draw_steps(tuning, stream)
    _draw_knots(subspace, state.point[LOWER], 1.0, stream)
    _encode(state.point, subspace)
    for axis in range(size):
        momentum[axis] = normal(stream)
    extra = _project(state.gradient, subspace)
    energy = dot(momentum, momentum, size) / 2 - state.statistics[DENSITY] - extra
    copy_into(state.proposal, state.point)
    density, taken, is_inside = 0.0, 0, True
    while abs(density + extra) < np.inf:
        kick = step if 0 < taken < n_steps else step / 2
        for axis in range(size):
            momentum[axis] += kick * dot(axes[axis], subspace.gradient, size)
        if taken == n_steps:
            break
        for axis in range(size):
            add_scaled(position, step * momentum[axis], axes[axis], size)
        taken += 1
        density, is_inside = -np.inf, _decode(subspace, state.proposal)
        if is_inside:
            is_last = taken == n_steps
            density = evaluate(target, state.buffers, state.proposal, state.gradient, is_last)
            extra = _project(state.gradient, subspace)
    error = dot(momentum, momentum, size) / 2 - density - extra - energy
    earlier = state.statistics[DIVERGING]
    accepted = accept_or_reject(state, density, energy, error, step, taken)
    if not is_inside:  # knots that cross leave their support, which is no fault of the integrator
        state.statistics[DIVERGING] = earlier
    return accepted


@kernel
def probe_gradients(
    target: Target, state: State, subspace: Subspace, shifts: FloatArray, gradients: FloatArray
) -> float:
    """The gradient at each of some shifts from the point, with the knots at their means.

    The last shift's point is left in `proposal`, and its log density is given.
    """
    _draw_knots(subspace, state.point[LOWER], 0.0, state.stream)
    _encode(state.point, subspace)
    copy_into(subspace.momentum, subspace.position)
    copy_into(state.proposal, state.point)
    state.statistics[DENSITY] = np.nan  # the point must be evaluated again
    density = 0.0
    for index, shift in enumerate(shifts):
        copy_into(subspace.position, subspace.momentum)
        add_scaled(subspace.position, 1.0, shift, len(shift))
        if not _decode(subspace, state.proposal):
            fill(gradients[index], np.nan)
            density = -np.inf
            continue
        is_last = index == len(shifts) - 1
        density = evaluate(target, state.buffers, state.proposal, state.gradient, is_last)
        density += _project(state.gradient, subspace)
        copy_into(gradients[index], subspace.gradient)
    return density


@routine
def _draw_knots(subspace: Subspace, lower: float, noise: float, stream: Stream) -> None:
    """From their law, given that they rise."""
    knots, index = subspace.knots, 0
    while index < len(subspace.rises):
        rise = subspace.rises[index] + noise * subspace.spreads[index] * normal(stream)
        if index == 0 or not rise < 0:  # so that neither a NaN nor a tie is drawn for ever
            knots[index + 1], index = rise + (knots[index] if index else lower), index + 1


@routine
def _encode(point: FloatArray, subspace: Subspace) -> None:
    """Set the position, and each node's segment and fraction, from the point and the knots."""
    knots, segment = subspace.knots, subspace.segment
    n_free, n_knots = len(subspace.free), len(subspace.rises)
    first = len(point) - len(segment)
    for node, value in enumerate(point[first:]):
        segment[node] = low = interval_of(knots, n_knots + 1, value)
        subspace.fraction[node] = (value - knots[low]) / (knots[low + 1] - knots[low])
    for index, coordinate in enumerate(subspace.free):
        subspace.position[index] = point[coordinate]
        if coordinate >= first:
            segment[coordinate - first] = n_knots + 1
    copy_into(subspace.position[n_free:], knots[1 : n_knots + 1])
    fill(subspace.counts, 0.0)
    for home in segment:
        subspace.counts[home] += 1


@routine
def _decode(subspace: Subspace, point: FloatArray) -> bool:
    """Set the point from the position, if the knots rise and nothing has blown up."""
    knots, position = subspace.knots, subspace.position
    copy_into(knots[1:], position[len(subspace.free) :])
    is_sound = dot(position, position, len(position)) < LARGEST_SQUARED_NORM
    for index in range(len(knots) - 1):
        is_sound &= knots[index] < knots[index + 1]
    if is_sound:
        u, one = point[len(point) - len(subspace.segment) :], np.uint8(1)
        for node, home in enumerate(subspace.segment):
            u[node] = knots[home] + subspace.fraction[node] * (knots[home + one] - knots[home])
        for index, coordinate in enumerate(subspace.free):
            point[coordinate] = position[index]
    return is_sound


@routine
def _project(gradient: FloatArray, subspace: Subspace) -> float:
    """Set the gradient in the position; give the log of the knots' law and of the Jacobian."""
    knots, knot_grad = subspace.knots, subspace.knot_grad
    n_free, one = len(subspace.free), np.uint8(1)
    of_u = gradient[len(gradient) - len(subspace.segment) :]
    fill(knot_grad, 0.0)
    for node, home in enumerate(subspace.segment):
        upper = subspace.fraction[node] * of_u[node]
        knot_grad[home] += of_u[node] - upper
        knot_grad[home + one] += upper
    total = 0.0
    for index in range(len(subspace.rises) + 1):
        length, count = knots[index + 1] - knots[index], subspace.counts[index]
        total += count * math.log(length)
        knot_grad[index] -= count / length
        knot_grad[index + 1] += count / length
    for index, coordinate in enumerate(subspace.free):
        subspace.gradient[index] = gradient[coordinate]
    copy_into(subspace.gradient[n_free:], knot_grad[1:-2])
    for index, spread in enumerate(subspace.spreads):
        upper, lower = n_free + index, n_free + index - 1 if index else LOWER
        rise = subspace.position[upper] - subspace.position[lower]
        surprise = (rise - subspace.rises[index]) / spread
        total -= surprise**2 / 2
        subspace.gradient[upper] -= surprise / spread
        subspace.gradient[lower] += surprise / spread
    return total


class SubspaceSurvey:
    """A `subspace` that suits the chain's point. `scale` is a rough sd of each coordinate."""

    def __init__(self, target: Target, state: State, hubs: IntArray, scale: FloatArray) -> None:
        self._target, self._state = target, state
        n, point = len(target.softness), state.point
        first = len(point) - n
        u, sds = (np.delete(each[first:], hubs) for each in (point, scale))
        knots = _knots(u, sds)
        lengths = np.diff(knots, prepend=2 * knots[0] - knots[1])
        free = np.concatenate([np.flatnonzero(scale[:first]), first + hubs])
        rises = np.diff(knots, prepend=point[LOWER])
        self.subspace = subspace_for(free, rises, _SPREAD * lengths, n)

        # Each coordinate gets a rough unit. A sparse size's level needs no more than that.
        is_sparse, of_point = target.edges.dense == 0, scale.copy()
        levels = N_SCALARS + np.flatnonzero(is_sparse)
        of_point[levels] = 1 / np.sqrt(np.diff(target.edges.starts)[is_sparse] + 0.7)
        crowds = np.convolve(np.histogram(u, knots)[0], [1, 1])
        self._unit = np.append(of_point[free], lengths / np.sqrt(crowds + _SPREAD**-2))
        self._of_hubs, self._shifts = np.flatnonzero(free >= first), np.diag(self._unit)
        apart = [*np.flatnonzero(np.isin(free, levels)), *self._of_hubs]
        # Unless a crowd holds it, the upper bound is loose until it meets the top hub, and then
        # stiff. So it only follows that hub.
        if np.sum(point[first:] > point[UPPER] - 2 * target.softness) < _CROWD:
            apart.append(UPPER)
            top_hub = self._of_hubs[np.argmax(point[first + hubs])]
            self._shifts[:, UPPER] = self._shifts[:, top_hub]
        self._joined = np.setdiff1d(np.arange(len(self._unit)), apart)
        self._shapes = smooth_directions(point[first + hubs], scale[first + hubs])
        self._curvatures: list[FloatArray] = []

    def measure(self, rng: np.random.Generator) -> None:
        """Add the curvature at the state's point, and renew the subspace's axes in place.

        One point can mislead, as a hub's curvature jumps where it meets a bound or another hub.
        """
        joined, of_hubs, shifts = self._joined, self._of_hubs, self._shifts
        on_hubs = np.vstack([self._shapes, rng.choice([-0.5, 0.5], (_SIGN_PROBES, len(of_hubs)))])
        probes = np.zeros((1 + len(joined) + len(on_hubs), len(shifts)))
        probes[1 + np.arange(len(joined)), joined] = 1
        probes[-len(on_hubs) :, of_hubs] = on_hubs
        gradients = np.empty_like(probes)
        probe_gradients(self._target, self._state, self.subspace, probes @ shifts, gradients)
        responses = np.nan_to_num(gradients[0] - gradients[1:]) @ shifts.T
        curvature = _curvature(probes[1:], responses, of_hubs)
        curvature[joined, joined] += _LEAST_CURVATURE * self._unit[joined] ** 2
        own = curvature[of_hubs, of_hubs]
        curvature[of_hubs, of_hubs] = np.maximum(own, _LEAST_OF_HUB * np.median(own))
        self._curvatures.append(curvature)
        self.subspace.axes[:] = matrix_power(np.mean(self._curvatures, axis=0), -0.5) @ shifts


def _knots(u: FloatArray, sds: FloatArray) -> FloatArray:
    """At least two, and rising."""
    order = np.argsort(u)
    u, precisions = u[order], np.append(0, np.cumsum(sds[order] ** -2.0))
    least = min(_LEAST_IN_SEGMENT, len(u) // 3)
    start, knots = least // 2, [u[least // 2]]
    while (end := start + least) < len(u) and len(knots) <= _MOST_KNOTS + 1:
        sd = np.sqrt(least / (precisions[end] - precisions[start]))
        knots.append(max(u[end], knots[-1] + max(sd, (u[-1] - u[0]) / _MOST_KNOTS)))
        start = int(np.searchsorted(u, knots[-1]))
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
