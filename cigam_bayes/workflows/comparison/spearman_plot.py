"""A matrix of correlations with its values, sized to whatever room its axes have."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from cigam_bayes.display import label_text
from cigam_bayes.results.plots.style import axes_or_new, plain_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LARGEST_FONT, _SMALLEST_FONT = 9.0, 4.5  # points
_LETTER = 0.55  # a letter's usual width, in units of the font size
_NAMES_SHARE = 0.36  # of the width, at most


def plot_correlations(matrix: pd.DataFrame, ax: Axes | None) -> Axes:
    """Rows carry a number and a name, and columns the number alone, which needs no room."""
    n = len(matrix)
    ax = axes_or_new(ax, (0.5 * n + 3.6, 0.42 * n + 1.0))
    width, height = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    # Layout engines cannot place axes of a fixed aspect beside long labels, so cells may stretch.
    image = ax.imshow(matrix.to_numpy(), cmap="RdBu", vmin=-1, vmax=1, aspect="auto")
    fitting = min((0.85 - _NAMES_SHARE) * width / n / (5.8 * _LETTER), 0.6 * height / n)
    font = float(np.clip(fitting, _SMALLEST_FONT, _LARGEST_FONT))
    if fitting >= _SMALLEST_FONT:
        for (row, column), value in np.ndenumerate(matrix.to_numpy()):
            text = "–" if np.isnan(value) else f"{value:z.2f}".replace("-", "−")
            colour = "white" if abs(value) > 0.6 else "black"
            ax.text(column, row, text, ha="center", va="center", color=colour, size=font)

    letters = int(np.clip(_NAMES_SHARE * width / (_LETTER * font), 8, 24))
    lines = 2 if height / n > 3 * font else 1
    names = [_wrapped(name, letters, lines) + f"  {i}" for i, name in enumerate(matrix.index, 1)]
    ax.set_yticks(range(n), names, size=font, multialignment="right")
    ax.set_xticks(range(n), [str(i + 1) for i in range(n)], size=font)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    bar = ax.figure.colorbar(image, cax=ax.inset_axes((1.04, 0, 0.04, 1)), ticks=[-1, 0, 1])
    bar.set_label("Spearman correlation", size=font)
    bar.ax.tick_params(labelsize=font)
    _keep_within_place(ax)
    return ax


def _wrapped(name: object, letters: int, most_lines: int) -> str:
    lines = textwrap.wrap(label_text(name), letters)
    lines[most_lines - 1 :] = [" ".join(lines[most_lines - 1 :])]
    return "\n".join(plain_text(line, letters) for line in lines if line)


def _keep_within_place(ax: Axes) -> None:
    """Where no layout engine makes room for the labels, shrink the matrix until they have it."""
    from matplotlib.transforms import Bbox

    if ax.figure.get_layout_engine() is not None and ax.get_subplotspec() is not None:
        return
    place = ax.bbox.frozen()
    for _ in range(2):  # the colour bar moves with the matrix
        whole = ax.get_tightbbox()
        assert whole is not None
        inner = Bbox(ax.bbox.get_points() + place.get_points() - whole.get_points())
        if min(inner.size) > 0:
            ax.set_position(inner.transformed(ax.figure.transSubfigure.inverted()))
