"""What a model gives the sampler. `tests/inference/hmc/test_chain.py` has a whole example."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.extending import overload

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.inference.compiled.compilation import routine
from cigam_bayes.inference.compiled.randomness import Stream

Arrays = dict[str, FloatArray]


class Density(ABC):
    """A posterior on unconstrained coordinates. Chains share it, and checkpoints pickle it."""

    data: Any  # a NamedTuple of arrays and numbers, never written to; see `register_density`
    scale: FloatArray  # (coordinate,) a rough sd, erring low; zero holds a coordinate still
    gradient_cost: int  # in nanoseconds, roughly. It sizes batches and limits the rounds of a draw
    rank_names: tuple[str, ...] = ()  # the variables that `Settings.rank_storage` may thin
    # The coordinates whose correlations the metric learns in full: a few dozen at most.
    correlated: IntArray = np.zeros(0, np.int64)
    # The coordinates of the ranks whose mixing, with the parameters', sets the rounds of a draw.
    monitored_ranks: IntArray = np.zeros(0, np.int64)

    @abstractmethod
    def start(self, rng: np.random.Generator) -> FloatArray:
        """A new array with a chain's first point."""

    @abstractmethod
    def variables(self, trace: Arrays) -> Arrays:
        """The named variables, each (draw, ...), from `trace["point"]` and what is `derived`."""

    def buffers(self) -> Any:
        """A NamedTuple of the arrays that one chain's routines write to: they cannot allocate."""
        return ()

    def derived(self, buffers: Any) -> Arrays:
        """The vectors among the buffers that the log density fills, and the trace should keep."""
        return {}

    def directions(self, mean: FloatArray, scale: FloatArray) -> FloatArray:
        """More directions for the metric to learn, such as `metric.smooth_directions`.

        They are orthonormal rows, in units of `scale`, and zero in the `correlated` coordinates.
        """
        return np.zeros((0, len(scale)))

    def monitored_parameters(self, trace: Arrays) -> FloatArray:
        """(draw, parameter) for warm-up to judge the mixing by."""
        kept = [v for name, v in self.variables(trace).items() if name not in self.rank_names]
        return np.column_stack([values.reshape(len(values), -1) for values in kept])

    def complete(self, variables: Arrays, rng: np.random.Generator) -> Arrays:
        """A finished chain's variables other than ranks, with any that were integrated out."""
        return variables

    def cautions(self, buffers: Any) -> tuple[str, ...]:
        """What the user must be told of a chain whose draws reach this state."""
        return ()


_ROUTINES: dict[type, tuple[Any, Any]] = {}


@routine
def _no_moves(data: Any, buffers: Any, point: FloatArray, stream: Stream) -> bool:
    return False


def register_density(
    data_class: type,
    log_density: Callable[..., float],
    extra_moves: Callable[..., bool] = _no_moves,
) -> None:
    """Name the `@routine`s that stand for the two functions below, on data of this class.

    They are chosen by type, because Numba cannot cache a kernel that is passed a function. Keep
    them in the folder that defines the class: the cache watches that folder and its imports.
    """
    _ROUTINES[data_class] = log_density, extra_moves


def log_density(
    data: Any, buffers: Any, point: FloatArray, gradient: FloatArray, exact: Any
) -> Any:
    """Fill the gradient and the buffers, and give the log density, or −∞ outside its support.

    Unless `exact`, any finite number will do. The gradient may be approximate, provided that it
    depends only on the point and on `exact`, which is set at both ends of a trajectory.
    """
    raise NotImplementedError("Only compiled code can call this.")


def extra_moves(data: Any, buffers: Any, point: FloatArray, stream: Stream) -> Any:
    """Make Metropolis moves of the point, in place, and say whether anything may have changed.

    They follow each trajectory, and find the buffers as the log density of the point left them.
    """
    raise NotImplementedError("Only compiled code can call this.")


@overload(log_density, inline="always", strict=False)
def _choose_log_density(data: Any, buffers: Any, x: Any, gradient: Any, exact: Any) -> Any:
    chosen = _ROUTINES[data.instance_class][0]
    return lambda data, buffers, x, gradient, exact: chosen(data, buffers, x, gradient, exact)


@overload(extra_moves, inline="always", strict=False)
def _choose_extra_moves(data: Any, buffers: Any, x: Any, stream: Any) -> Any:
    chosen = _ROUTINES[data.instance_class][1]
    return lambda data, buffers, x, stream: chosen(data, buffers, x, stream)
