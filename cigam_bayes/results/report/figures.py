"""Plots as pictures inside the page."""

import base64
import io
import warnings
from collections.abc import Callable

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cigam_bayes.results.report import markup

# Text stays text, so that the browser finds a font for any script. The salt makes the same fit
# give the same page.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "cigam"}
_SIZE = (4.8, 4.3)


def figure(plot: Callable[[Axes], object], title: str, caption: str) -> str:
    """A captioned picture of what `plot` draws. The user's figures and style are not touched."""
    picture = io.BytesIO()
    with style.context(["default", _SVG]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        canvas = Figure(figsize=_SIZE, layout="constrained")
        ax = canvas.add_subplot()
        ax.spines[["top", "right"]].set_visible(False)
        plot(ax)
        canvas.savefig(picture, format="svg", dpi=200, metadata={"Date": None})
    source = "data:image/svg+xml;base64," + base64.b64encode(picture.getvalue()).decode()
    title, caption = markup.text(title), markup.text(caption)
    return (
        f'<figure><img alt="{title}" src="{source}">'
        f"<figcaption><strong>{title}.</strong> {caption}</figcaption></figure>"
    )
