"""The few changes made to the text of cells. All else is kept as it was typed."""

import unicodedata

import numpy as np

from cigam_bayes.errors import name_some
from cigam_bayes.io.formulas import escape_cell, unescape_cell
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table


def tidied(table: Table, request: Request) -> Table:
    """Trim cells, undo the escaping of formulas, and merge the Unicode forms of one name."""
    texts = list(map(str.strip, table.values))
    if texts != table.values:
        _report_spaces(table, texts, request)
    joined = "\n".join(texts)
    # A file that has bare formulas was not escaped, so its apostrophes are its own.
    if "\n'" in joined and all(escape_cell(unescape_cell(text)) == text for text in texts):
        texts = list(map(unescape_cell, texts))
    if not unicodedata.is_normalized("NFC", joined):
        spelled: dict[str, str] = {}
        texts = [spelled.setdefault(unicodedata.normalize("NFC", text), text) for text in texts]
    if texts == table.values:
        return table
    numbers: dict[str, int] = {}
    merged = np.array([numbers.setdefault(text, len(numbers)) for text in texts], dtype=np.int32)
    rest = {"names": table.names, "delimiter": table.delimiter, "suspect": table.suspect}
    return Table.of(merged[table.cells], table.sizes, table.lines, list(numbers), **rest)


def _report_spaces(table: Table, trimmed: list[str], request: Request) -> None:
    """A space after every delimiter is a style; a stray one merges two names."""
    padded = np.array([old != new != "" for old, new in zip(table.values, trimmed, strict=True)])
    if table.counts[padded].sum() >= 0.9 * table.n_rows:
        return
    plain = set(table.values)
    stray = [old for old in table.decoded(np.flatnonzero(padded)) if old.strip() in plain]
    if stray:
        request.doubt(f"Names that differ only in outer spaces were merged: {name_some(stray)}.")
