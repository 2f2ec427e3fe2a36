"""How the plots of a predictive check are drawn."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cigam_bayes.results.plots.style import BAND_ALPHA, MODEL, OBSERVED, plain_log_ticks

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_rows(ax: Axes, table: pd.DataFrame, interval: str, label: str) -> Axes:
    """Each row's observed value against the simulations' median and interval."""
    rows, lower, upper = np.arange(len(table)), table["lower"], table["upper"]
    ax.plot(table["observed"], rows, "o", color=OBSERVED, markersize=4, label="Observed", zorder=3)
    ax.vlines(table["median"], rows - 0.3, rows + 0.3, color=MODEL)
    ax.barh(rows, upper - lower, 0.6, lower, color=MODEL, alpha=BAND_ALPHA, label=interval)
    values = table[["observed", "lower", "upper"]].to_numpy()
    ax.use_sticky_edges = False
    if values.min() > 0 and values.max() > 20 * values.min():
        ax.set_xscale("log")
        plain_log_ticks(ax)
    ax.set_yticks(rows, table.index, fontsize="small")
    ax.set(xlabel=label, ylim=(len(table) - 0.4, -1.6))
    ax.legend(frameon=False, fontsize="small", loc="upper right", ncols=2, columnspacing=0.8)
    return ax


def with_count_axis(ax: Axes, table: pd.DataFrame, on_right: np.ndarray) -> Axes:
    """Scale the counts, and put the legend above the rows that are `on_right`."""
    from matplotlib.ticker import MaxNLocator, SymmetricalLogLocator

    earlier = () if ax.get_autoscaley_on() else ax.get_ylim()  # of a plot that shares this axis
    counts = table[["observed", "lower", "upper"]].to_numpy()
    low, high = counts.min(), max(counts.max(), counts.min() + 1)
    if high > 10 * max(low, 1):
        # A log scale with room for zero, the same room however many powers of ten there are.
        decades = math.log10(high / max(low, 1))
        ax.set_yscale("symlog", linthresh=1, linscale=decades / 10)
        ticks = SymmetricalLogLocator(ax.yaxis.get_transform(), [1, 2, 5] if decades < 3 else [1])
        ticks.set_params(numticks=12)
        ax.yaxis.set_major_locator(ticks)
        ax.tick_params(axis="y", which="minor", left=False)
    else:
        ax.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    if high < 1e7:
        ax.yaxis.set_major_formatter("{x:,.0f}")

    scale = ax.yaxis.get_transform()
    bottom, top, below_legend = scale.transform(np.array([low, high, counts[on_right].max()]))
    span = top - bottom
    limits = [bottom - span / 25, max(top + span / 25, below_legend + span / 3.5)]
    limits = [*scale.inverted().transform(np.array(limits)), *earlier]
    ax.set_ylim(min(limits), max(limits))
    ax.legend(frameon=False, fontsize="small", loc="upper right")
    return ax
