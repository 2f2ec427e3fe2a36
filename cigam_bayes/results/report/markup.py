"""Pieces of HTML from plain text."""

import json
import re
from collections.abc import Iterable, Sequence
from html import escape

from cigam_bayes.display import Rows, label_text, one_line_rows
from cigam_bayes.results.findings import Finding


def text(value: object) -> str:
    """Any value as printable text that cannot act as markup, in an element or an attribute."""
    return escape(label_text(value))


def prose(value: object) -> str:
    """As `text`, with a command or a flag in backticks set as code."""
    return re.sub(r"`((?:--|[a-z]+ )[^`]*)`", r"<code>\1</code>", text(value))


def script_data(value: object) -> str:
    """JSON that cannot end the script element that holds it."""
    return json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")


def facts(rows: Rows) -> str:
    """Names and values as a description list."""
    items = (
        (f"<dt>{text(name)}</dt>" if name else "") + f"<dd>{prose(value)}</dd>"
        for name, value in one_line_rows(rows)
    )
    return f"<dl>{''.join(items)}</dl>"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table whose first column names its rows."""
    head = "".join(f'<th scope="col">{text(name)}</th>' for name in header)
    body = "".join(
        f'<tr><th scope="row">{text(name)}</th>'
        + "".join(f"<td>{text(cell)}</td>" for cell in cells)
        + "</tr>"
        for name, *cells in rows
    )
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def verdict(name: str, question: str, finding: Finding) -> str:
    """A box whose colour follows the finding's kind."""
    meaning = f"<p>{prose(finding.meaning)}</p>" if finding.meaning else ""
    return (
        f'<div id="{name}" class="verdict {finding.kind}"><h2>{text(question)}</h2>'
        f"<strong>{prose(finding.answer)}</strong>{meaning}</div>"
    )
