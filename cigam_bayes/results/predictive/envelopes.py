"""Observed counts among simulated ones: a band at each point, and one test of the whole curve.

Counts are (1 + simulation, point) matrices with the observed ones in the first row.
"""

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from cigam_bayes.aliases import FloatArray, IntArray


def band_table(counts: FloatArray, index: pd.Index, tail: float) -> pd.DataFrame:
    """Each point's observed count, simulated median and interval, and two-sided p-value."""
    rising = np.sort(counts[1:], axis=0)
    outside = int(tail * len(rising) + 1e-9)
    columns = {
        "observed": counts[0],
        "median": np.median(rising, axis=0),
        "lower": rising[outside],
        "upper": rising[-1 - outside],
        "p_value": np.minimum(2 * _depths(counts)[0] / len(counts), 1),
    }
    return pd.DataFrame(columns, index=index)


def curve_test(counts: FloatArray) -> tuple[float, int]:
    """The p-value of the observed curve as a whole, and the point where it stands out most.

    Curves are ordered by how near they come, at any point, to being the most extreme of all,
    and then by how far they stray. The observed curve is treated like the others, so the p-value
    is valid however the points depend on each other.
    """
    depths, strays = _depths(counts), _strays(counts)
    depth = depths.min(axis=1)
    strays = np.where(depths == depth[:, None], strays, -1)
    stray = strays.max(axis=1)
    as_extreme = (depth < depth[0]) | ((depth == depth[0]) & (stray >= stray[0]))
    return float(as_extreme.mean()), int(strays[0].argmax())


def _depths(counts: FloatArray) -> IntArray:
    """How many rows, itself included, lie as far out as each count on its own side."""
    return np.minimum(rankdata(counts, "max", axis=0), rankdata(-counts, "max", axis=0))


def _strays(counts: FloatArray) -> FloatArray:
    """Distances from the median on a log scale, in units of the spread on that side."""
    logs = np.log1p(counts)
    low, middle, high = np.quantile(logs, [0.16, 0.5, 0.84], axis=0)
    # Small counts often have no spread at all, so it is at least the step to the next count.
    spread = np.maximum(np.where(logs > middle, high - middle, middle - low), np.exp(-middle) / 2)
    return np.abs(logs - middle) / spread
