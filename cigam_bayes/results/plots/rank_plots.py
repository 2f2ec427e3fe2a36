"""The degree-structure plot and the ranking plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import check_count
from cigam_bayes.results.partition.core_split import cuts
from cigam_bayes.results.partition.tiers import tiers
from cigam_bayes.results.plots import style
from cigam_bayes.results.summaries.ranking import rank_summary, tail_of
from cigam_bayes.results.view import View

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MOST_MARKERS = 500
_MOST_POSITIONS = 2000
_RUNS = 400
_MOST_NAMES = 120


def plot_degree_structure(view: View, ax: Axes | None) -> Axes:
    """Sorted degrees against the mean and sd, over draws, of the degree at each position."""
    ax = style.axes_or_new(ax)
    observed = np.sort(view.degrees)[::-1]
    position, mean, sd = _pooled(view.positions.degree_mean, view.positions.degree_sd)
    many = len(observed) > _MOST_MARKERS
    n_isolated = int(np.sum(observed == 0))
    floor = 0.7 * max(min(observed[observed > 0][-1], mean[mean > 0].min()), 0.1)

    ax.set_xscale("log")
    ax.set_yscale("log", nonpositive="mask")
    ax.plot(
        np.arange(1, len(observed) + 1),
        observed,
        "-" if many else "o",
        color=style.OBSERVED,
        markersize=2.8,
        linewidth=1.4,
        zorder=3,
        label="Observed, sorted" + (f" ({n_isolated:,} of degree 0)" if n_isolated else ""),
    )
    known = view.rank_kind == "known"
    label = "In the order of the given ranks" if known else "Posterior order: mean"
    ax.plot(position, mean, color=style.MODEL, linewidth=1.4, label=label)
    if not known:
        ax.fill_between(
            position,
            np.maximum(mean - sd, floor / 2),
            np.maximum(mean + sd, floor / 2),
            color=style.MODEL,
            alpha=style.BAND_ALPHA,
            linewidth=0,
            label="Posterior order: ± 1 sd",
        )
    ax.set_ylim(float(floor), 1.25 * float(max(observed[0], (mean + sd).max())))
    ax.set(xlabel="Position, from core to periphery", ylabel="Degree")
    style.plain_log_ticks(ax)
    ax.legend(loc="lower left", frameon=False, fontsize="small")
    return ax


def plot_ranking(view: View, ax: Axes | None, top: int, prob: float) -> Axes:
    """Mean rank and central interval of the highest nodes; by name, while names can be read."""
    nodes = view.core_first[: check_count("top", top, 1)]
    table = rank_summary(view.rank_draws[:, nodes], tail_of(prob))
    named = len(nodes) <= _MOST_NAMES
    height = max(1.0 + 0.16 * len(nodes), 2.2) if named else 6.0
    ax = style.axes_or_new(ax, (style.FIGURE_SIZE[0], height))
    rows = np.arange(1, len(nodes) + 1)
    known = view.rank_kind == "known"

    if not known:
        lower, upper = table["rank_lower"], table["rank_upper"]
        if named:
            ax.hlines(rows, lower, upper, color=style.MODEL, alpha=0.45, linewidth=2.6)
        else:
            band = {"alpha": style.BAND_ALPHA, "linewidth": 0, "rasterized": True}
            ax.fill_betweenx(rows, lower, upper, color=style.MODEL, **band)  # type: ignore[arg-type]
    ax.plot(table["rank_mean"], rows, "o" if named else "-", color=style.MODEL, markersize=4)
    if named:
        style.name_ticks(ax.yaxis, rows, [view.graph.nodes[node] for node in nodes])
        ax.grid(axis="y", color="0.88", linewidth=0.5, linestyle=":")
        ax.set_axisbelow(True)
    else:
        ax.set_ylabel("Nodes, by mean rank")
    ax.set_ylim(len(nodes) + 0.7, 0.3)
    ax.set_xlabel("Given rank" if known else f"Rank: mean and {100 * prob:.10g}% interval")
    if view.caveat:
        ax.set_xlabel(f"{ax.get_xlabel()},\nif the features fix ranks exactly")
    keys = _mark_tiers(view, ax, len(nodes)) | _mark_layers(view, ax)
    if named and (named_core := cuts(view).named[nodes]).any():
        dots = table["rank_mean"][named_core], rows[named_core]
        keys["In the core"] = ax.plot(*dots, "o", color=style.ACCENT, markersize=4.5)[0]
    if keys:
        style.legend_below(ax, keys, points=46 if view.caveat else 34)
    if len(nodes) < view.graph.n_nodes:
        title = f"The top {len(nodes):,} of {view.graph.n_nodes:,} nodes"
        ax.set_title(title, loc="left", fontsize="medium")
    return ax


def _pooled(mean: FloatArray, sd: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Positions, means and sds; in a large network, over runs of neighbouring positions."""
    position = np.arange(1, len(mean) + 1, dtype=float)
    if len(mean) <= _MOST_POSITIONS:
        return position, mean, sd
    starts = np.unique(np.geomspace(1, len(mean), _RUNS).round().astype(int)) - 1
    sums = np.add.reduceat([position, mean, sd**2 + mean**2], starts, axis=1)
    position, mean, mean_square = sums / np.diff(starts, append=len(mean))
    return position, mean, np.sqrt(np.maximum(mean_square - mean**2, 0))


def _mark_tiers(view: View, ax: Axes, n_rows: int) -> dict[str, Artist]:
    """Shade each run of rows whose order is noise, with a gap between one and the next."""
    lengths = np.bincount(tiers(view))[1:]
    ends = np.cumsum(lengths)
    shown = (lengths > max(1, n_rows // _MOST_NAMES)) & (ends - lengths < n_rows)
    gap = max(0.12, n_rows / 400)
    bands = [
        ax.axhspan(end - length + 0.5 + gap, end + 0.5 - gap, color="0.92", linewidth=0, zorder=0)
        for end, length in zip(ends[shown], lengths[shown], strict=True)
    ]
    words = "Tied" if view.rank_kind == "known" else "Order unsure within a band"
    return {words: bands[0]} if bands else {}


def _mark_layers(view: View, ax: Axes) -> dict[str, Artist]:
    low, high = ax.get_xlim()
    borders = [1 - point for point in view.breakpoints[:-1] if low < 1 - point < high]
    lines = [ax.axvline(border, **style.BORDER) for border in borders]
    return {"Layer boundary": lines[0]} if lines else {}
