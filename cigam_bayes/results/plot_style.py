"""What every plot shares. Matplotlib is imported only when a plot is drawn."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cigam_bayes.errors import InputError
from cigam_bayes.results.display import label_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
OBSERVED = "#222222"
MODEL = "#0072B2"
ACCENT = "#D55E00"
MUTED = "#8C8C8C"
PALETTE = (MODEL, ACCENT, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BAND_ALPHA = 0.25
FIGURE_SIZE = (5.5, 4.0)


def axes_or_new(ax: Axes | None, size: tuple[float, float] = FIGURE_SIZE) -> Axes:
    """The user's axes as they are, or new ones in a figure of `size` inches."""
    from matplotlib.axes import Axes

    if ax is None:
        from matplotlib import pyplot as plt

        _, ax = plt.subplots(figsize=size, layout="constrained")
        ax.spines[["top", "right"]].set_visible(False)
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}.")
    return ax


def plain_text(label: object, most: int = 40) -> str:
    """A label as Matplotlib must get it to draw it literally, cut to `most` characters."""
    text = label_text(label)
    if len(text) > most:
        text = text[: most - 1] + "…"
    return text.replace("$", r"\$")
