"""Keeping text as text: in a spreadsheet's cell, and in a notebook's HTML."""

import re
from collections.abc import Iterable
from html import escape

# A sign in front of a plain number is harmless. Text that already starts with apostrophes gains
# one more, so that the escape can always be undone.
_FORMULA = re.compile(r"'*(?![+-][0-9]+(\.[0-9]+)?\Z)( *[=+\-@]|[\t\r\n])")


def escape_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unescape_cell(text: str) -> str:
    """Undo `escape_cell`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def summary_html(title: str, rows: Iterable[tuple[str, object]]) -> str:
    """A titled table of names and values for `_repr_html_`, with everything escaped."""
    cell = 'style="text-align:left;vertical-align:top"'
    body = "".join(
        f"<tr><th {cell}>{_html(name)}</th><td {cell}>{_html(value)}</td></tr>"
        for name, value in rows
    )
    # The classes stop Jupyter from typesetting a label such as $x_1$.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<strong>{_html(title)}</strong><table>{body}</table></div>"
    )


def _html(value: object) -> str:
    # JupyterLab looks for a pair of dollar signs within one text node.
    return escape(str(value)).replace("$", "<span>$</span>")
