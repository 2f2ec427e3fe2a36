"""Who rose and who fell between two fits."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.ticker import FuncFormatter, MaxNLocator

from cigam_bayes.errors import check_count
from cigam_bayes.results.plots import style
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_changes(changes: pd.DataFrame, ax: Axes | None, top: int) -> Axes:
    """The surest moves; of those as sure, the ones nearest the core. Largest gain first."""
    shared = changes[changes["present"] == "both"]
    highest = shared[["position_before", "position_after"]].min(axis=1)
    sureness = (shared["p_risen"] - 0.5).abs().round(9)
    chosen = np.lexsort((highest, -sureness))[: check_count("top", top, 1)]
    table = shared.iloc[chosen].sort_values("change", ascending=False, kind="stable")
    ax = style.axes_or_new(ax, (6.0, max(1.6 + 0.17 * len(table), 2.8)))
    rows, keys = np.arange(len(table)), {}

    rose, fell = table["change_lower"] > 0, table["change_upper"] < 0
    kinds = [
        ("Rose", rose, style.ACCENT),
        ("Fell", fell, style.MODEL),
        ("No clear change", ~rose & ~fell, style.MUTED),
    ]
    ax.axvline(0, color=style.OBSERVED, linewidth=0.8)
    for words, these, colour in kinds:
        if these.any():
            ends = table["change_lower"][these], table["change_upper"][these]
            ax.hlines(rows[these], *ends, color=colour, alpha=0.45, linewidth=2.6)
            (keys[words],) = ax.plot(table["change"][these], rows[these], "o", color=colour, ms=4)
    style.name_ticks(ax.yaxis, rows, table.index.tolist())
    moves = zip(table["position_before"], table["position_after"], strict=True)
    beside = ax.secondary_yaxis("right")
    beside.set_ticks(rows, [f"{a:,.10g} → {b:,.10g}" for a, b in moves], size="small", color="0.35")
    beside.tick_params(length=0)
    beside.spines[:].set_visible(False)

    ax.set_ylim(len(table) - 0.3, -0.7)
    ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    ax.xaxis.set_major_formatter(FuncFormatter(_signed))
    prob = changes.attrs.get("prob", DEFAULT_PROB)
    ax.set_xlabel(f"Places gained: median and {100 * prob:.10g}% interval")
    title = f"The {len(shared):,} shared nodes"
    if len(table) < len(shared):
        title = f"The {len(table):,} surest moves of {len(shared):,} shared nodes"
    if len(shared) < len(changes):
        left, came = ((changes["present"] == side).sum() for side in ("before", "after"))
        title += f"\nNot shown: {left:,} that left, {came:,} that arrived"
    ax.set_title(title, loc="left", fontsize="medium")
    style.legend_below(ax, keys, points=34)
    return ax


def _signed(value: float, _: object) -> str:
    return f"{value:+,.10g}".replace("-", "−") if value else "0"
