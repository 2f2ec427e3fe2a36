"""Sums of μ over all candidates of a size, in O(n) for each size.

With the nodes by falling rank, a candidate weighs `top` of its first member times `other` of each
of the rest. Let F[j](i) be the total over the sets of j nodes among the first i. Then

    F[1](i) = F[1](i − 1) + top[i],        F[j](i) = F[j](i − 1) + F[j − 1](i − 1) · other[i].

Weights come as logs, which may be complex. Each F[j] is rescaled, which keeps every term that
matters within double precision for sizes up to `MOST_SIZE`.
"""

from collections.abc import Iterator

import numpy as np

from cigam_bayes.aliases import IntArray

MOST_SIZE = 1000


def log_totals(log_top: np.ndarray, log_other: np.ndarray, sizes: IntArray) -> np.ndarray:
    """log F[k](n) for each size."""
    rows = _rows(log_top, log_other, int(sizes.max()))
    with np.errstate(divide="ignore"):
        return np.array([scale + np.log(terms.sum()) for scale, terms in rows])[sizes - 1]


def member_totals(
    log_top: np.ndarray,
    log_other: np.ndarray,
    sizes: IntArray,
    log_factors: np.ndarray,
    factors: np.ndarray | float = 1.0,
) -> tuple[np.ndarray, np.ndarray]:
    """What each position holds of Σ factor[k] · e^log_factor[k] · F[k](n): as top, and as other.

    They are also that sum's derivatives in `log_top` and in `log_other`.
    """
    scales, rows = zip(*_rows(log_top, log_other, int(sizes.max())), strict=True)
    direct = np.zeros(len(rows), rows[0].dtype)
    direct[sizes - 1] = factors * np.exp(log_factors + np.array(scales)[sizes - 1])
    # worth[i] is what one unit of a row's term at i adds to the sum.
    worth, as_other = np.full_like(rows[0], direct[-1]), np.zeros_like(rows[0])
    for j in range(len(rows) - 1, 0, -1):
        as_other += rows[j] * worth
        passed_on = worth[j:] * np.exp(log_other[j:] + (scales[j - 1] - scales[j]))
        worth = np.full_like(worth, direct[j - 1])
        worth[j - 1 : -1] += np.cumsum(passed_on[::-1])[::-1]
    return rows[0] * worth, as_other


def _rows(
    log_top: np.ndarray, log_other: np.ndarray, largest: int
) -> Iterator[tuple[float, np.ndarray]]:
    """For each j, a log scale and the steps of F[j] in units of it."""
    scale = log_top.real.max()
    terms = np.exp(log_top - scale)
    yield scale, terms
    shift, other = np.inf, terms
    for j in range(1, largest):
        if log_other[j].real < shift - 100:  # the first j positions cannot be member j + 1
            shift = log_other[j].real
            other = np.append(np.zeros(j), np.exp(log_other[j:] - shift))
        terms = np.append(0, np.cumsum(terms[:-1])) * other
        unit = np.abs(terms).max() or 1.0
        scale, terms = scale + shift + np.log(unit), terms / unit
        yield scale, terms
