"""Sorting the rows of a matrix, with equal values treated alike."""

from dataclasses import dataclass

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class SortedRows:
    """Each row in rising order. The value at place j equals those from `first[j]` to `last[j]`."""

    rising: FloatArray
    source: IntArray  # where each sorted value stood in the flattened matrix
    first: IntArray
    last: IntArray

    def unsort(self, by_place: np.ndarray) -> np.ndarray:
        """Values given for each sorted place, moved back to the matrix's own order."""
        result = np.empty(self.source.shape, by_place.dtype)
        result.ravel()[self.source] = by_place
        return result


def sort_with_ties(rows: FloatArray, *, in_runs: bool = False) -> SortedRows:
    """Sort each row, and find its ties. Rows made of a few sorted runs go faster `in_runs`."""
    n_rows, n_columns = rows.shape
    source = np.argsort(rows, axis=1, kind="stable") if in_runs else _argsort(rows)
    source += np.arange(n_rows)[:, None] * n_columns
    rising = rows.ravel()[source]
    first = np.tile(np.arange(n_columns), (n_rows, 1))
    last = first.copy()

    # Only the tied places are visited, as they are usually few.
    repeats = np.zeros(rows.shape, dtype=bool)
    np.equal(rising[:, 1:], rising[:, :-1], out=repeats[:, 1:])
    later = np.flatnonzero(repeats)
    if len(later):
        run_starts = np.flatnonzero(np.diff(later, prepend=-1) != 1)
        lengths = np.diff(run_starts, append=len(later))
        heads = later[run_starts] - 1
        head_places = heads % n_columns
        first.ravel()[later] = np.repeat(head_places, lengths)
        last.ravel()[later] = np.repeat(head_places + lengths, lengths)
        last.ravel()[heads] = head_places + lengths
    return SortedRows(rising, source, first, last)


def _argsort(rows: FloatArray) -> IntArray:
    if rows.dtype != np.float32:
        return np.argsort(rows, axis=1)
    # A value's bits and its column fit one integer, and sorting those takes half the time.
    bits = rows.view(np.int32)
    keys = (bits ^ ((bits >> 31) & 0x7FFFFFFF)).astype(np.int64)  # negative floats count down
    keys <<= 32
    keys |= np.arange(rows.shape[1])
    keys.sort(axis=1)
    return keys & 0xFFFFFFFF
