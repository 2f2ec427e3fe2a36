"""Labels and summaries as text and as HTML. Whatever comes from the user is escaped here."""

import re
from collections.abc import Iterable, Mapping
from html import escape

Rows = Mapping[str, object] | Iterable[tuple[str, object]]

# Control characters, lone surrogates and the marks that reverse the direction of what follows.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069]")
_CELL = "text-align:left;vertical-align:top;white-space:pre-line"


def label_text(label: object) -> str:
    """A label on one line, with unprintable characters written as their escapes."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(label))


def summary_html(title: str, rows: Rows) -> str:
    """A compact two-column table for `_repr_html_`. Names and values are plain text."""
    body = "".join(
        f'<tr><th style="{_CELL}">{_escaped(name)}</th>'
        f'<td style="{_CELL}">{_escaped(value)}</td></tr>'
        for name, value in _pairs(rows)
    )
    # The classes keep a notebook from typesetting $...$ as maths.
    return (
        '<table class="tex2jax_ignore mathjax_ignore"><thead><tr>'
        f'<th colspan="2" style="{_CELL}">{_escaped(title)}</th>'
        f"</tr></thead><tbody>{body}</tbody></table>"
    )


def summary_text(title: str, rows: Rows) -> str:
    """The same summary for a terminal."""
    pairs = _pairs(rows)
    width = max((len(name) for name, _ in pairs), default=0)
    indent = "\n" + " " * (width + 4)
    lines = [f"  {name:<{width}}  " + indent.join(_lines(value)) for name, value in pairs]
    return "\n".join([title, *lines])


def _pairs(rows: Rows) -> list[tuple[str, object]]:
    return list(rows.items() if isinstance(rows, Mapping) else rows)


def _lines(value: object) -> list[str]:
    return [label_text(line) for line in str(value).split("\n")]


def _escaped(value: object) -> str:
    # JupyterLab looks for a pair of dollar signs within one text node.
    return escape("\n".join(_lines(value))).replace("$", "<span>$</span>")
