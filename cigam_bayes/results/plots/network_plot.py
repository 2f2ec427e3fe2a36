"""The network, with its core in the middle."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from scipy.stats import rankdata

from cigam_bayes.aliases import BoolArray, FloatArray
from cigam_bayes.errors import check_count
from cigam_bayes.results.partition.core_split import core_split, cuts
from cigam_bayes.results.plots import radial_layout, style
from cigam_bayes.results.plots.drawn_part import DrawnPart, drawn_part
from cigam_bayes.results.plots.name_tags import NameTags
from cigam_bayes.results.summaries.ranking import DEFAULT_PROB, rank_summary, tail_of
from cigam_bayes.results.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SIZE = (6.5, 7.0)
_FEWEST_NAMES, _MOST_NAMES = 10, 30  # by default
CHANCES = LinearSegmentedColormap.from_list("core", [style.MODEL, "#E3D5C0", style.ACCENT])
_EDGE, _CORE_EDGE, _GROUP = "#55606B", "#8A3B00", "#00785A"


def plot_network(view: View, ax: Axes | None, names: int | None = None) -> Axes:
    """Draw the nodes by rank from the centre outwards, and name the highest."""
    names = None if names is None else check_count("names", names, 0)
    ax, found = style.axes_or_new(ax, SIZE), cuts(view)
    part = drawn_part(view.graph, view.core_first)
    in_core = found.named[part.nodes]
    radius, border = radial_layout.radii(in_core)
    points = radial_layout.places(radius, part.ties)
    draw_frame(ax, border)
    keys = {}
    if not found.doubt:
        shown = {"Surely in the core": 1.0, "Even chance": 0.5, "Surely outside": 0.0}
        if view.rank_kind == "known":
            shown = {"Core": 1.0, "Periphery": 0.0}
        keys = {words: _key(CHANCES(chance)) for words, chance in shown.items()}
    colours = CHANCES(found.chances[part.nodes])
    if found.doubt:
        colours[:] = to_rgba(style.MUTED)
    dot_radii, size_key = _draw_nodes(ax, view, part, points, colours)
    keys |= size_key | _draw_edges(ax, part, points, in_core)
    if names is None:
        whole_core = np.flatnonzero(in_core).max(initial=0) + 1
        names = max(int(whole_core), _FEWEST_NAMES) if whole_core <= _MOST_NAMES else 15
    labels = [view.graph.nodes[node] for node in part.nodes[:names]]
    NameTags(ax, labels, points, dot_radii)

    width = max(int(ax.bbox.width / ax.figure.dpi * 17), 40)  # characters
    ax.set_title(textwrap.fill(_title(view), int(0.85 * width)), fontsize="medium")
    guide = f"Higher ranks lie nearer the centre. {part.statement}".strip()
    style.legend_below(ax, keys, points=2, title=textwrap.fill(guide, width))
    return ax


def draw_frame(ax: Axes, border: float | None) -> None:
    """Bare axes around the unit circle, and the core's circle if it has a `border`."""
    # The limits give way and not the box, which would leave a layout engine no room for the key.
    ax.set_aspect("equal", adjustable="datalim")
    ax.update_datalim([(-1.07, -1.07), (1.07, 1.07)])
    ax.margins(0)
    ax.set_axis_off()

    if border:
        shade = {"facecolor": to_rgba(style.ACCENT, 0.06), "edgecolor": to_rgba(style.ACCENT, 0.6)}
        ax.add_patch(Circle((0, 0), border, linestyle="--", linewidth=0.8, zorder=0, **shade))


def _title(view: View) -> str:
    split, n_nodes = core_split(view), view.graph.n_nodes
    if not split.clear:
        return f"No clear core among the {n_nodes:,} nodes"
    lower, upper = split.size_interval
    interval = f" ({DEFAULT_PROB:.0%} interval {lower:,} to {upper:,})" if lower < upper else ""
    return f"The core: {split.size:,} of {n_nodes:,} nodes{interval}"


def _draw_nodes(
    ax: Axes, view: View, part: DrawnPart, points: FloatArray, colours: FloatArray
) -> tuple[FloatArray, dict[str, Any]]:
    """A dot as wide as the low end of the rank's interval, in a halo as wide as the high end."""
    table = rank_summary(view.rank_draws[:, part.nodes], tail_of(DEFAULT_PROB))
    ends = table[["rank_lower", "rank_upper"]].to_numpy().T
    widest = np.clip(0.9 / np.sqrt(len(points)), 0.05, 0.11)
    dot, halo = widest * (0.3 + 0.7 * (ends - ends.min()) / (np.ptp(ends) or 1))
    for width, look in (
        (halo, {"alpha": 0.28, "linewidths": 0, "zorder": 3}),
        (dot, {"edgecolors": "0.15", "linewidths": 0.4, "zorder": 4, "gid": "nodes"}),
    ):
        at: dict[str, Any] = {"offsets": points, "offset_transform": ax.transData, **look}
        discs = EllipseCollection(width, width, 0, units="xy", facecolors=colours, **at)
        ax.add_collection(discs, autolim=False)
    if view.rank_kind == "known":
        return dot / 2, {"Size: given rank": _key(style.MUTED)}
    key = _key(to_rgba(style.MUTED, 0.35), size=11, rim=0), _key(style.MUTED, size=5)
    proviso = ",\nif the features fix ranks exactly" if view.caveat else ""
    return dot / 2, {f"Rank: {DEFAULT_PROB:.0%} interval, dot to halo{proviso}": key}


def _draw_edges(
    ax: Axes, part: DrawnPart, points: FloatArray, in_core: BoolArray
) -> dict[str, Any]:
    """A line for each pair. A larger edge is a junction, with a line to each member."""
    edges, keys = part.edges, {}
    if not edges.shape[0]:
        return {}
    counts, is_pair = np.diff(edges.indptr), part.sizes == 2
    alpha = float(np.clip(9 / np.sqrt(edges.nnz), 0.15, 0.6))
    widths = np.full(len(counts), 0.6)
    if part.weights is not None:
        widths = 0.35 + 1.4 * (rankdata(part.weights) / len(counts)) ** 3
        keys["Thicker: heavier"] = Line2D([], [], color=_EDGE, alpha=0.7, linewidth=1.6)

    pairs = edges[np.flatnonzero(is_pair)].indices.reshape(-1, 2)
    colours = np.where(in_core[pairs].all(axis=1), _CORE_EDGE, _EDGE).tolist()
    look: dict[str, Any] = {"alpha": alpha, "zorder": 2, "gid": "pairs"}
    ax.add_collection(
        LineCollection(list(points[pairs]), colors=colours, linewidths=widths[is_pair], **look)
    )
    if not is_pair.all():
        groups, counts = edges[np.flatnonzero(~is_pair)], counts[~is_pair]
        junctions = groups @ points / counts[:, None]
        spokes = np.stack([np.repeat(junctions, counts, axis=0), points[groups.indices]], axis=1)
        look |= {"gid": "groups", "linewidths": np.repeat(widths[~is_pair], counts)}
        ax.add_collection(LineCollection(list(spokes), colors=_GROUP, **look))
        size = 1.6 if len(junctions) > 100 else 2.8
        ax.plot(*junctions.T, "D", color=_GROUP, markersize=size, markeredgewidth=0, zorder=2.5)
        junction = {"marker": "D", "markersize": 3, "linewidth": 0.6}
        keys["Edge of three or more"] = Line2D([], [], color=_GROUP, **junction)  # type: ignore[arg-type]
    return keys


def _key(colour: Any, size: float = 7, rim: float = 0.4) -> Line2D:
    return Line2D([], [], ls="", marker="o", ms=size, mfc=colour, mec="0.15", mew=rim)
