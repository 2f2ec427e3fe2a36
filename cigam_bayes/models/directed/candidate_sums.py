"""Sums over all candidate edges, in time linear in the nodes.

With s = e^x for senders and t = e^y for receivers, in any order of the nodes, and F[0] = 1:

    F[j](i) = F[j](i − 1) + F[j − 1](i − 1) · t[i]                         j receivers among i nodes
    G[j](i) = G[j](i − 1) + G[j − 1](i − 1) · t[i] + F[j](i − 1) · s[i]    and another as sender

x and y may be complex, as `common.saturation` needs.
"""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray

_CELLS = 2 * 10**6  # pairs that are listed at a time
_LIGHT_RATE = 1.0  # the series for 1 − e^−z is used up to here
_MOST_POWERS = 30  # of that series; 1 / 30! is 4e-33


def log_totals(x: np.ndarray, y: np.ndarray, sizes: IntArray) -> np.ndarray:
    """(size,) log Σ exp(x[sender] + Σ y[receivers]) over the candidates of each size."""
    with np.errstate(divide="ignore"):
        logs = [np.log(g[-1]) + unit for _, g, unit in _rows(x, y, int(sizes[-1]) - 1)]
    return np.array(logs)[sizes - 1]


def member_totals(
    x: np.ndarray, y: np.ndarray, sizes: IntArray, levels: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Σ exp(level + x + Σ y) over the candidates that each node sends, and that it receives.

    These are the derivatives of the grand total in x and y, so the recursion is run backwards.
    """
    s, t = np.exp(x - x.real.max()), np.exp(y - y.real.max())
    rows, level_of = (
        list(_rows(x, y, int(sizes[-1]) - 1)),
        dict(zip(sizes - 1, levels, strict=True)),
    )
    of_s, of_t, of_f, of_g = np.zeros((4, len(s)), dtype=np.result_type(s, levels))
    for j, ((f, _, unit), (f_below, g_below, unit_below)) in zip(
        range(len(rows) - 1, 0, -1), pairwise(rows[::-1]), strict=True
    ):
        shrink = np.exp(unit_below + y.real.max() - unit)
        of_g = _sum_after(of_g) + (np.exp(level_of[j] + unit) if j in level_of else 0)
        of_f = _sum_after(of_f + of_g * s)
        of_s += of_g * f[:-1]
        of_t += shrink * (of_g * g_below[:-1] + of_f * f_below[:-1])
        of_f, of_g = of_f * t * shrink, of_g * t * shrink
    return s * (of_s + _sum_after(of_g)), t * of_t


def log_pair_total(z: FloatArray) -> float:
    """log Σ exp(z[i] + z[j]) over the pairs i < j."""
    return float(np.logaddexp.reduce(z[1:] + np.logaddexp.accumulate(z[:-1])))


def presence_by_row(left: FloatArray, right: FloatArray, tolerance: float = 0.0) -> FloatArray:
    """For each i, Σ over j of 1 − exp(−z), where z = left[i] · right[j] has a few terms.

    Pairs in which z may pass 1 are listed. For all others the power series of 1 − e^−z is summed,
    each power of z being a few products of one sum over i and one over j.
    """
    if len(left) * len(right) <= _CELLS:
        return _listed(left, right)
    # Balanced so that z ≤ size(i) · size(j), where a size is the length of the row.
    balance = np.sqrt((right.mean(axis=0) + 1e-300) / (left.mean(axis=0) + 1e-300))
    left, right = left * balance, right / balance
    heavy_left, heavy_right = (np.square(part).sum(axis=1) > _LIGHT_RATE for part in (left, right))
    sums = np.empty(len(left))
    sums[heavy_left] = _listed(left[heavy_left], right)
    light = left[~heavy_left]
    sums[~heavy_left] = _listed(light, right[heavy_right])
    sums[~heavy_left] += _series(light, right[~heavy_right], max(tolerance, 1e-13))
    return sums


def _rows(
    x: np.ndarray, y: np.ndarray, most: int
) -> Iterator[tuple[np.ndarray, np.ndarray, float]]:
    """F[j] and G[j] at i = 0 to n, for j = 0 to `most`. G[j] is in units of e^unit."""
    s, t = np.exp(x - x.real.max()), np.exp(y - y.real.max())
    f, g, unit = np.ones(len(s) + 1), _running(s), float(x.real.max())
    yield f, g, unit
    for _ in range(most):
        f = _running(f[:-1] * t)
        largest = float(np.abs(f).max())
        f = f / largest
        g = _running(g[:-1] * t / largest + f[:-1] * s)
        unit += math.log(largest) + y.real.max()
        yield f, g, unit


def _running(terms: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(terms))


def _sum_after(terms: np.ndarray) -> np.ndarray:
    return np.append(np.cumsum(terms[:0:-1])[::-1], 0)


def _listed(left: FloatArray, right: FloatArray) -> FloatArray:
    parts = np.array_split(left, len(left) * len(right) // _CELLS + 1)
    return np.concatenate([-np.expm1(-part @ right.T).sum(axis=1) for part in parts])


def _series(left: FloatArray, right: FloatArray, tolerance: float) -> FloatArray:
    """z^k / k! is the sum, over multisets of k terms, of their product over its factorials."""
    sums, sign = np.zeros(len(left)), 1.0
    products: dict[tuple[int, ...], tuple[FloatArray, FloatArray]]
    products = {(): (np.ones(len(left)), np.ones(len(right)))}
    for _ in range(_MOST_POWERS):
        products = {
            (*chosen, term): (
                of_i * left[:, term] / (chosen.count(term) + 1),
                of_j * right[:, term],
            )
            for chosen, (of_i, of_j) in products.items()
            for term in range(chosen[-1] if chosen else 0, left.shape[1])
        }
        power = np.sum([of_i * of_j.sum() for of_i, of_j in products.values()], axis=0)
        sums, sign = sums + sign * power, -sign
        if (power <= tolerance * sums).all():
            break
    return sums
