"""What every plot shares. Matplotlib is imported only when a plot is drawn."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from cigam_bayes.display import distinct_texts, label_text
from cigam_bayes.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
OBSERVED = "#222222"
MODEL = "#0072B2"
ACCENT = "#D55E00"
MUTED = "#8C8C8C"
PALETTE = (MODEL, ACCENT, "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BAND_ALPHA = 0.25
FIGURE_SIZE = (5.5, 4.0)
BORDER: dict[str, Any] = {"color": ACCENT, "linestyle": "--", "linewidth": 0.9}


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


def legend_below(
    ax: Axes, keys: Mapping[str, Any], points: float, title: str | None = None
) -> None:
    """A legend this many points under the axes, where it can hide nothing."""
    from matplotlib.transforms import ScaledTranslation

    down = ScaledTranslation(0, -points / 72, ax.figure.dpi_scale_trans)
    legend = ax.legend(
        keys.values(),
        keys,
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=ax.transAxes + down,
        borderaxespad=0,
        columnspacing=1.2,
        handletextpad=0.5,
        ncols=2,
        title=title,
        title_fontsize="small",
        fontsize="small",
        frameon=False,
    )
    legend.get_title().set_multialignment("center")
    if ax.figure.get_layout_engine() is None:
        # Nothing else will make room, so take it from the axes, as a colour bar does.
        box = ax.get_position(original=True)
        needed = legend.get_window_extent().height + (points - 24) * ax.figure.dpi / 72
        taken = min(max(needed / ax.figure.bbox.height, 0), box.height / 2)
        ax.set_position((box.x0, box.y0 + taken, box.width, box.height - taken))
        ax.set_in_layout(True)


def plain_text(label: object, most: int = 40) -> str:
    """A label as Matplotlib must get it to draw it literally, cut to `most` characters."""
    text = label_text(label)
    if len(text) > most:
        # The end is kept too, as long names often differ only there.
        text = text[: most - 1 - most // 3] + "…" + text[len(text) - most // 3 :]
    return text.replace("$", r"\$")


def literal_names(labels: Sequence[object]) -> tuple[list[str], dict[str, Any]]:
    """Labels as texts, and how to draw them: never as maths or TeX, in fonts that can show them."""
    names = [plain_text(name) for name in distinct_texts(labels, label_text)]
    families = _font_families("".join(names))
    return names, {"fontsize": "small", "fontfamily": families, "usetex": False, "parse_math": True}


def name_ticks(axis: Axis, ticks: Any, labels: Sequence[object], **text: Any) -> None:
    """Put the user's labels on an axis."""
    names, literal = literal_names(labels)
    axis.set_ticks(ticks, names, **literal | text)
    axis.set_tick_params(length=0)


def plain_log_ticks(ax: Axes) -> None:
    """Write 1, 10, 100 on short log axes, with 2 and 5 between them where there is room."""
    from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

    for axis in (ax.xaxis, ax.yaxis):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log" and low >= 1e-4 and high < 1e6:
            span = high / low
            steps = (1,) if span > 300 else (1, 2, 5) if span > 6 else range(1, 10)
            axis.set_major_locator(LogLocator(subs=list(steps), numticks=20))
            axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
            axis.set_minor_formatter(NullFormatter())


def _font_families(text: str) -> list[str]:
    """The user's font families, then installed ones for any characters that those lack."""
    from matplotlib import font_manager, rcParams

    def lacking(path: Any, characters: set[str]) -> set[str]:
        font = font_manager.get_font(path)
        return {character for character in characters if not font.get_char_index(ord(character))}

    families = list(rcParams["font.family"])
    missing = lacking(font_manager.findfont(font_manager.FontProperties()), set(text))
    for font in font_manager.fontManager.ttflist:
        if not missing:
            break
        # Last Resort claims every character, and draws a box for each.
        if (font.style, font.weight) == ("normal", 400) and "Last Resort" not in font.name:
            try:
                still_missing = lacking(font.fname, missing)
            except OSError, RuntimeError:  # removed since it was listed, or not scalable
                continue
            if still_missing != missing:
                families.append(font.name)
                missing = still_missing
    return families
