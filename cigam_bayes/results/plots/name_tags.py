"""Names beside dots, placed anew at each drawing so that none overlaps at any figure size."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from cigam_bayes.aliases import FloatArray
from cigam_bayes.results.plots import style

_GAPS = np.array([3, 7, 13, 22, 34, 50])  # points between a dot and its name
_TURNS = np.radians([90, 270, 0, 180, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 250, 290])
_PAD = np.array([3.5, 1.5])  # wider than a space, so that two names do not read as one
_LONGEST_LINE = 18


class NameTags(Artist):
    """Names for the first of `points`, in that priority. One that finds no room is left out."""

    zorder = -1  # drawn first, to move the names before they are drawn

    def __init__(
        self, ax: Axes, labels: Sequence[object], points: FloatArray, radii: FloatArray
    ) -> None:
        super().__init__()
        self._points, self._data_radii = points, radii
        names, text = style.literal_names(labels)
        names = [_on_two_lines(name) for name in names]
        backing = {"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.75, "linewidth": 0}
        text |= {
            "ha": "center",
            "linespacing": 1.0,
            "va": "center",
            "bbox": backing,
            "zorder": 6,
            "in_layout": False,
        }
        self._tags = [
            ax.text(x, y, name, **text) for (x, y), name in zip(points, names, strict=False)
        ]
        self._leaders = LineCollection([], colors=style.OBSERVED, linewidths=0.8, zorder=3.5)
        ax.add_collection(self._leaders, autolim=False)
        self.set_in_layout(False)
        ax.add_artist(self)

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        unit, to_data = renderer.points_to_pixels(1.0), ax.transData.inverted()
        dots, frame = ax.transData.transform(self._points) / unit, ax.bbox.get_points() / unit
        self._radii = self._data_radii * abs(ax.transData.get_matrix()[0, 0]) / unit
        taken, leaders = np.empty((0, 2, 2)), np.empty((0, 2, 2))
        for number, tag in enumerate(self._tags):
            tag.set_visible(True)
            half = tag.get_window_extent(renderer).size / (2 * unit) + _PAD
            found = self._best_place(number, half, dots, frame, taken, leaders)
            tag.set_visible(found is not None)
            if found is not None:
                centre, leader = found
                tag.set_position(to_data.transform(centre * unit))
                taken = np.concatenate([taken, [[centre, half]]])
                leaders = np.concatenate([leaders, [leader]])
        self._leaders.set_segments([to_data.transform(leader * unit) for leader in leaders])

    def _best_place(
        self,
        number: int,
        half: FloatArray,
        dots: FloatArray,
        frame: FloatArray,
        taken: FloatArray,  # (name, centre or half size, 2)
        leaders: FloatArray,  # (leader, end, 2)
    ) -> tuple[FloatArray, FloatArray] | None:
        """The centre of the name, and the line from the dot to its edge. All is in points."""
        dot, gaps = dots[number], np.repeat(_GAPS, len(_TURNS))
        ways = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(_GAPS), 1))
        ends = dot + ways * (self._radii[number] + gaps)[:, None]
        centres = ends + half * ways / np.abs(ways).max(axis=1, keepdims=True)
        steps = np.linspace(0, 1, 12)[:, None, None]

        free = ((centres - half >= frame[0]) & (centres + half <= frame[1])).all(axis=1)
        free &= ~_within(centres, taken[:, 0], taken[:, 1] + half).any(axis=1)
        free &= ~_within(dot + steps * (ends - dot), taken[:, 0], taken[:, 1]).any(axis=(0, 2))
        on_leaders = leaders[:, 0] + steps * (leaders[:, 1] - leaders[:, 0])
        free &= ~_within(centres, on_leaders.reshape(-1, 2), half).any(axis=1)
        # A name may hide a dot only if no name belongs to that dot.
        covered = _within(centres, dots, half + 0.7 * self._radii[:, None])
        covered[:, number] = False
        free &= ~covered[:, : len(self._tags)].any(axis=1)
        if not free.any():
            return None
        # A name that is as near to another dot could be taken for that one's.
        near = _within(centres, dots, half + self._radii[:, None] + 2).sum(axis=1) - 1
        cost = gaps + 9 * covered.sum(axis=1) + 3 * near
        best = np.argmin(np.where(free, cost, np.inf))
        return centres[best], np.array([dot, ends[best]])


def _on_two_lines(name: str) -> str:
    """A long name, broken at the space nearest its middle."""
    spaces = [match.start() for match in re.finditer(" ", name)]
    if len(name) <= _LONGEST_LINE or not spaces:
        return name
    at = min(spaces, key=lambda space: abs(space - len(name) / 2))
    return f"{name[:at]}\n{name[at + 1 :]}"


def _within(points: FloatArray, centres: FloatArray, halves: FloatArray) -> Any:
    """Whether each point lies in each box, along a new last axis."""
    return (np.abs(points[..., None, :] - centres) < halves).all(axis=-1)
