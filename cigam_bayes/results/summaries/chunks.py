"""Working through large arrays of draws a piece at a time, on every core."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from cigam_bayes.aliases import FloatArray

_CHUNK_VALUES = 2**17  # so that a chunk and its transforms stay in the processor's cache
_MOST_THREADS = 8


def map_slices[Result](
    work: Callable[[slice], Result], length: int, width: int
) -> Iterator[Result]:
    """`work` on successive slices of `length` items of `width` values each, in order."""
    step = max(_CHUNK_VALUES // width, 1)
    slices = [slice(start, start + step) for start in range(0, length, step)]
    if len(slices) < 4:
        yield from map(work, slices)
        return
    # NumPy's sorts and transforms release the interpreter. Batches bound the results that wait.
    n_threads = min(os.cpu_count() or 1, _MOST_THREADS)
    with ThreadPoolExecutor(n_threads) as pool:
        for start in range(0, len(slices), 4 * n_threads):
            yield from pool.map(work, slices[start : start + 4 * n_threads])


def by_quantity(work: Callable[[np.ndarray], FloatArray], draws: np.ndarray) -> FloatArray:
    """Results along a last axis of quantities, from (chain, draw, quantity) draws.

    `work` gets (quantity, chain, draw) copies, which it may change.
    """
    parts = map_slices(
        lambda chunk: work(draws[:, :, chunk].transpose(2, 0, 1).copy()),
        draws.shape[2],
        draws.shape[0] * draws.shape[1],
    )
    return np.concatenate(list(parts), axis=-1)
