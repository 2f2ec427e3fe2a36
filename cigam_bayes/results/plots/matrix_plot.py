"""The adjacency or incidence matrix, with the nodes in posterior order."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from scipy import sparse

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import check_choice
from cigam_bayes.network.hypergraph import Hypergraph
from cigam_bayes.results.partition.core_split import cuts
from cigam_bayes.results.plots import style
from cigam_bayes.results.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Past this many rows or columns, neighbours share a cell, so that no entry falls between pixels.
_MOST_CELLS = 330
_MOST_NAMES = 40
_LIGHTEST = 0.05
SHADES = LinearSegmentedColormap.from_list("cigam", ["#C6E0F0", style.MODEL, "#001B2E"])


def plot_matrix(view: View, ax: Axes | None, kind: str) -> Axes:
    """Draw the matrix; "auto" is adjacency when every edge is a pair, and incidence otherwise."""
    check_choice("kind", kind, ("auto", "adjacency", "incidence"))
    graph, order = view.graph, view.core_first
    pairs_only = graph.edge_sizes.max() == 2
    square = kind == "adjacency" or (kind == "auto" and pairs_only)
    places = np.argsort(order)[graph.members]
    cells = (adjacency_cells if square else incidence_cells)(graph, places, view.weights)
    n_columns = graph.n_nodes if square else graph.n_edges
    pooled = cells.shape != (graph.n_nodes, n_columns)
    filled = cells[cells > 0]
    shaded = filled.min() < filled.max()
    ends = (filled.min(), filled.max()) if view.weights is None else _colour_range(filled)

    ax = style.axes_or_new(ax, (5.6 if shaded else 4.8, 4.6) if square else (6.5, 4.0))
    image = ax.imshow(
        np.ma.masked_equal(cells, 0),
        cmap=SHADES,
        norm=LogNorm(*ends) if shaded else LogNorm(filled[0] / 2, filled[0] * 2),
        extent=(0.5, n_columns + 0.5, graph.n_nodes + 0.5, 0.5),
        aspect="equal" if square else "auto",
        interpolation="none",
    )
    if shaded:
        extend = "min" if ends[0] > filled.min() else "neither"
        bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.035, 1)), extend=extend)
        bar.set_label(_bar_label(square, pooled, view.weighted))
        style.plain_log_ticks(bar.ax)

    nodes_label = "Nodes, from core to periphery"
    ax.set_xlabel(nodes_label if square else "Edges, by their highest and then lowest member")
    ax.set_ylabel(nodes_label)
    ax.spines[:].set_visible(True)
    for axis, n_ticks in ((ax.xaxis, 6 if n_columns < 10_000 else 4), (ax.yaxis, 6)):
        axis.set_major_locator(MaxNLocator(n_ticks, integer=True, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    if graph.n_nodes <= _MOST_NAMES:
        ticks, names = np.arange(1, graph.n_nodes + 1), [graph.nodes[node] for node in order]
        style.name_ticks(ax.yaxis, ticks, names, fontsize="x-small")
        if square:
            style.name_ticks(ax.xaxis, ticks, names, fontsize="x-small", rotation=90)
    _outline_core(view, ax, square)
    for point in view.breakpoints[:-1]:
        inside = np.sum(1 - view.rank_mean <= point)
        if 0 < inside < graph.n_nodes:
            ax.axhline(inside + 0.5, **style.BORDER)
            if square:
                ax.axvline(inside + 0.5, **style.BORDER)
    return ax


def _colour_range(weights: FloatArray) -> tuple[float, float]:
    """The lightest few share one colour: they often span more decades than all the rest."""
    least = float(np.quantile(weights, _LIGHTEST))
    return float(least if least < weights.max() else weights.min()), float(weights.max())


def _bar_label(square: bool, pooled: bool, weighted: bool) -> str:
    if weighted:
        return f"Weight per {'pair of nodes' if square else 'entry'}" if pooled else "Weight"
    if not pooled:
        return "Edges that hold both nodes"
    return "Edges per pair of nodes" if square else "Share of the entries that are filled"


def _outline_core(view: View, ax: Axes, square: bool) -> None:
    """Frame the rows of a clear core. Its members all but always come first."""
    if size := int(cuts(view).named.sum()):
        width = size if square else view.graph.n_edges
        look = {"fill": False, "edgecolor": style.ACCENT, "linewidth": 1.2, "clip_on": False}
        ax.add_patch(Rectangle((0.5, 0.5), width, size, zorder=3, **look))  # type: ignore[arg-type]
        ax.set_title(f"The core, framed: {size:,} nodes", loc="left", fontsize="medium")


def adjacency_cells(
    graph: Hypergraph, places: IntArray, weights: FloatArray | None = None
) -> FloatArray:
    """Edges, or their weight, per pair of nodes in each cell. `places` are members' positions."""
    rows, widths = _cells(places, graph.n_nodes)
    edges = np.repeat(np.arange(graph.n_edges), graph.edge_sizes)
    holds = sparse.csr_array((np.ones(len(rows)), (edges, rows)), (graph.n_edges, len(widths)))
    values = np.ones(graph.n_edges) if weights is None else weights
    shared = (holds.T @ holds.multiply(values[:, None])).toarray()
    holds.data *= holds.data - 1  # the pairs that an edge has within one cell
    np.fill_diagonal(shared, values @ holds)
    return shared / np.maximum(np.outer(widths, widths) - np.diag(widths), 1)


def incidence_cells(
    graph: Hypergraph, places: IntArray, weights: FloatArray | None = None
) -> FloatArray:
    """Each cell's filled share, or mean weight; edges by top member and then bottom member."""
    starts = graph.offsets[:-1]
    order = np.lexsort((np.maximum.reduceat(places, starts), np.minimum.reduceat(places, starts)))
    columns, widths = _cells(np.repeat(np.argsort(order), graph.edge_sizes), graph.n_edges)
    rows, heights = _cells(places, graph.n_nodes)
    areas = np.outer(heights, widths)
    values = None if weights is None else np.repeat(weights, graph.edge_sizes)
    counts = np.bincount(rows * len(widths) + columns, values, areas.size)
    return counts.reshape(areas.shape) / areas


def _cells(places: IntArray, total: int) -> tuple[IntArray, IntArray]:
    """The cell of each place out of `total`, and the number of places in each cell."""
    cell_of = np.arange(total) * min(total, _MOST_CELLS) // total
    return cell_of[places], np.bincount(cell_of)
