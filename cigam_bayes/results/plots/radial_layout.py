"""Places in the unit disc: the ranking sets each node's radius, and its neighbours its angle."""

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray

_STEPS = 160


def radii(in_core: BoolArray) -> tuple[FloatArray, float]:
    """The radius of each node, in ranking order, and of a circle that holds just the core.

    Nodes of one part have equal room. The core has more, for its names.
    """
    n_core, n_rest = int(in_core.sum()), int((~in_core).sum())
    if not n_core or not n_rest:
        return np.sqrt((np.arange(len(in_core)) + 0.3) / len(in_core)), 1.05 * bool(n_core)
    border = float(np.clip((n_core / len(in_core)) ** 0.33, 0.3, 0.8))
    radius = np.empty(len(in_core))
    radius[in_core] = (border - 0.045) * (np.arange(n_core) / max(n_core - 0.7, 1)) ** 0.42
    radius[~in_core] = np.sqrt(np.linspace((border + 0.06) ** 2, 1, n_rest))
    return radius, border


def places(radius: FloatArray, ties: FloatArray) -> FloatArray:
    """(node, 2) points at these radii, with tied nodes at near angles and all spread out."""
    n = len(radius)
    strength = np.maximum(ties.sum(axis=1), 1e-9)
    pull = ties / np.sqrt(np.outer(strength, strength))
    angle = _first_angles(pull)
    pull = (pull / np.maximum(pull.sum(axis=1, keepdims=True), 1e-9)).astype(np.float32)
    # Each node's room is the distance at which its neighbours in radius would lie evenly.
    by_radius = np.argsort(radius)
    room = np.empty(n, np.float32)
    room[by_radius] = np.sqrt(np.pi * np.clip(np.gradient(radius[by_radius] ** 2), 0.3 / n, 3 / n))
    reach = 0.55 * (room[:, None] + room)
    for heat in np.linspace(1, 0.02, _STEPS):
        z = (radius * np.exp(1j * angle)).astype(np.complex64)
        apart = z[:, None] - z
        distance = np.abs(apart) + 1e-6
        push = (apart * (np.maximum(reach - distance, 0) / distance)).sum(axis=1)
        force = push + (0.25 * heat**2 + 0.1 * room) * (pull @ z)
        along = (force * np.exp(-1j * angle)).imag
        angle += np.clip(0.6 * along / np.maximum(radius, 0.05), -0.4 * heat, 0.4 * heat)
        angle += 0.5 * heat * _towards_even(angle)  # or a dense network gathers on one side
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])


def _towards_even(angle: FloatArray) -> FloatArray:
    """The turns that would space the angles evenly, in the same circular order."""
    wrapped = angle % (2 * np.pi)
    turns = 2 * np.pi * np.argsort(np.argsort(wrapped)) / len(angle) - wrapped
    return turns - turns.mean()


def _first_angles(pull: FloatArray) -> FloatArray:
    """Evenly spaced angles, in the circular order of the two smoothest eigenvectors."""
    n = len(pull)
    if n < 4:
        return 2 * np.pi * np.arange(n) / n
    # A weak tie between all pairs keeps small components from taking the eigenvectors.
    pull = pull + 0.3 / n
    scale = pull.sum(axis=1) ** -0.5
    vectors = np.linalg.eigh(scale[:, None] * pull * scale)[1][:, -3:-1]
    vectors = vectors * np.where(np.cos(np.arange(n)) @ vectors < 0, -1, 1)  # signs are arbitrary
    # Nodes with the same neighbours would otherwise be ordered by rounding errors.
    direction = np.arctan2(*vectors.T).round(6)
    order = np.lexsort((np.random.default_rng(0).random(n), direction))
    return 2 * np.pi * np.argsort(order) / n
