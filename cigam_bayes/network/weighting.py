"""Where a network's weights came from, and which of those given no model could use."""

import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import BoolArray, FloatArray
from cigam_bayes.errors import InputError

_SHOWN = 3


@dataclass(frozen=True)
class Weighting:
    """The origin of `Hypergraph.weights`.

    `source` can follow "weights from ", and is empty if none were given, so that the weights count
    repeats. `faults` is empty, or a sentence that names the first given weights that were negative,
    missing or infinite: summing over repeats can hide those.
    """

    source: str = ""
    faults: str = ""


def is_faulty(weights: FloatArray) -> BoolArray:
    return ~np.isfinite(weights) | (weights < 0)


def fault_sentence(
    weights: FloatArray, faulty: BoolArray, name: Callable[[int], str], place: str = ""
) -> str:
    """`name` says where the weight at a position was given, such as "line 3"."""
    found = np.flatnonzero(faulty)
    if not len(found):
        return ""
    values = weights[found]
    tests = {"negative": values < 0, "missing": np.isnan(values), "infinite": np.isposinf(values)}
    kinds = " or ".join(kind for kind, test in tests.items() if test.any())
    shown = ", ".join(
        f"{name(i)} has {'none' if np.isnan(weights[i]) else format(weights[i], 'g')}"
        for i in found[:_SHOWN].tolist()
    )
    count = "1 weight is" if len(found) == 1 else f"{len(found):,} weights are"
    more = ", and so on" if len(found) > _SHOWN else ""
    return f"{place}{': ' if place else ''}{count} {kinds}: {shown}{more}."


def given_weights(weights: Any, n_edges: int) -> FloatArray:
    """The argument `weights=` as one float for each edge listed, with NaN for a missing one."""
    advice = "Give one number for each edge, in the order of the edges."
    try:
        if isinstance(weights, str | bytes | Mapping | set | frozenset):
            raise TypeError
        values = np.asarray(weights if hasattr(weights, "shape") else list(weights))
        if values.ndim != 1 or values.dtype.kind not in "biufO":
            raise TypeError
        values = np.where(pd.isna(values), np.nan, values).astype(float)
    except TypeError, ValueError, OverflowError:
        raise InputError(f"weights cannot be {reprlib.repr(weights)}. {advice}") from None
    if len(values) != n_edges:
        raise InputError(f"There are {len(values):,} weights for {n_edges:,} edges. {advice}")
    return values
