"""Plots as pictures inside the page."""

import base64
import io
import warnings
from collections.abc import Callable

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cigam_bayes.results.report import markup

Plot = Callable[[Axes], object]
Size = tuple[float, float]

# Text stays text, so that the browser finds a font for any script. The salt makes the same fit
# give the same page.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "cigam"}
_SIZE = (4.4, 4.3)
_PHONE = "(max-width: 30rem)"


def figure(
    plot: Plot, title: str, caption: str, size: Size = _SIZE, on_phone: Size | None = None
) -> str:
    """A captioned picture of what `plot` draws. A large one is drawn again for a phone."""
    title, caption = markup.text(title), markup.text(caption)
    small = f'<source media="{_PHONE}" srcset="{_drawn(plot, on_phone)}">' if on_phone else ""
    below = f"<figcaption><strong>{title}.</strong> {caption}</figcaption>" if caption else ""
    image = f'<img alt="{title}" src="{_drawn(plot, size)}">'
    return f"<figure><picture>{small}{image}</picture>{below}</figure>"


def _drawn(plot: Plot, size: Size) -> str:
    """The picture as a data address. The user's figures and style are not touched."""
    picture = io.BytesIO()
    with style.context(["default", _SVG]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = Figure(figsize=size, layout="constrained")
        ax = canvas.add_subplot()
        ax.spines[["top", "right"]].set_visible(False)
        plot(ax)
        canvas.savefig(picture, format="svg", dpi=200, metadata={"Date": None})
    return "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()
