"""Labels and summaries as plain text, and as HTML for a notebook."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from html import escape
from typing import Any

Rows = Mapping[str, object] | Iterable[tuple[str, object]]

# Control characters, what XML cannot hold, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u202a-\u202e\u2066-\u2069\ufffe\uffff]")


def label_text(label: object) -> str:
    """A label on one line, with unprintable characters written as their escapes."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(label))


def distinct_texts(labels: Sequence[object], spell: Callable[[object], str]) -> list[str]:
    """A different text for each label: beside `1`, the label `"1"` is written with its quotes."""
    texts = [spell(label) for label in labels]
    for i in _repeated(texts):
        texts[i] = spell(repr(labels[i]))
    while repeated := _repeated(texts):
        for i in repeated:
            texts[i] += f" #{i}"
    return texts


def one_line_rows(rows: Rows) -> list[tuple[str, str]]:
    """Printable names and values. A value's further lines become rows without a name."""
    return [
        ("" if number else label_text(name), label_text(line))
        for name, value in (rows.items() if isinstance(rows, Mapping) else rows)
        for number, line in enumerate(str(value).split("\n"))
    ]


def summary_text(title: str, rows: Rows) -> str:
    """A titled table of names and values for `__repr__`."""
    pairs = one_line_rows(rows)
    width = max((len(name) for name, _ in pairs), default=0)
    return "\n".join([title, *(f"  {name:<{width}}  {value}" for name, value in pairs)])


def _repeated(texts: list[str]) -> list[int]:
    counts = Counter(texts)
    return [i for i, text in enumerate(texts) if counts[text] > 1]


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


class Summarised:
    """A result that shows itself as a title and rows, in a terminal and in a notebook."""

    _title: Any
    _rows: Callable[..., Rows]

    def __repr__(self) -> str:
        return summary_text(self._title, self._rows())

    def _repr_html_(self) -> str:
        return summary_html(self._title, one_line_rows(self._rows()))
