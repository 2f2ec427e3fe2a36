"""Tables with one row a node: ranks, features, and lists of nodes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import FloatArray
from cigam_bayes.errors import option
from cigam_bayes.io.decoding import decode
from cigam_bayes.io.layouts.other_columns import require_filled
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.cell_labels import labelled
from cigam_bayes.io.tables.frames import frame_table
from cigam_bayes.io.tables.headers import with_header
from cigam_bayes.io.tables.numeric_columns import numbers_of
from cigam_bayes.io.tables.quoting import require_sound
from cigam_bayes.io.tables.table import Table
from cigam_bayes.io.tables.text_rows import text_table
from cigam_bayes.io.tables.workbooks import is_workbook, workbook_table
from cigam_bayes.io.unpacking import is_file, load, place_of
from cigam_bayes.network.labels import label_index
from cigam_bayes.network.numerals import is_measure

_SHEETS = ("nodes", "vertices", "ranks", "features", "attributes")
_SUMS = ("total", "totals", "sum", "grand total")


@dataclass(frozen=True, eq=False)
class NodeTable:
    """A table, and the column of it that holds the labels."""

    table: Table
    key: int
    request: Request

    @property
    def labels(self) -> Sequence[Hashable]:
        rows, labels = labelled(self.table, self.table.column(self.key), self.request)
        return [labels[row] for row in rows.tolist()]

    @property
    def others(self) -> list[int]:
        """The other columns, but for one without a name that only counts the rows."""
        names = self.table.names or ()
        counter = 0 if names[:1] == ("",) else None
        width = max(self.table.width, len(names))
        return [position for position in range(width) if position not in (self.key, counter)]

    @property
    def numeric(self) -> list[int]:
        return [i for i in self.others if is_measure(self.table.distinct(i, 1000))]

    def numbers(self, position: int, what: str) -> FloatArray:
        return numbers_of(self.table, self.table.column(position), what, self.request)[0]


def node_table(source: Any, request: Request, label: str | int | None = None) -> NodeTable:
    """Read a table and check that each row has a label of its own."""
    table = with_header(load_table(source, request, _SHEETS), request, of_nodes=True)
    width = len(table.names) if table.names else int(np.median(table.sizes).round())
    if (
        table.is_text
        and table.width > max(width, 2)
        and (table.names or table.delimiter in (",", " "))
    ):
        row = int(np.argmax(table.sizes > width))
        raise request.error(
            f"This row has {table.sizes[row]} cells, where {width} were expected. Put quotes "
            f"around names or numbers that hold the delimiter, or check {option('delimiter')}.",
            table.lines[row],
        )
    key = _key_column(table) if label is None else table.find(label, request)
    if table.n_rows > 2 and any(str(cell).lower() in _SUMS for cell in table.row(-1)[:1]):
        request.doubt(f"Skipped the last row, {table.row(-1)[0]!r}, as a sum.")
        table = table.where(np.arange(table.n_rows) < table.n_rows - 1)
    require_sound(table, [key], request)
    require_filled(table, key, "label", "Name the node or remove the row.", request)
    return NodeTable(_once_each(table, key, request), key, request)


def read_features(
    path: Any,
    *,
    columns: str | int | Sequence[str | int] | None = None,
    label: str | int | None = None,
    header: bool | None = None,
    skip: int = 0,
    comments: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """The numeric columns of a table with one row a node, by label; NaN where a value is missing.

    `columns` chooses the features, and `label` the column of labels. The rest is as in `read`.
    """
    request = Request(
        place_of(path),
        columns=columns,
        header=header,
        skip=skip,
        comments=comments,
        delimiter=delimiter,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    with request.within_limits():
        nodes = node_table(path, request, label)
    table = nodes.table
    chosen = [table.find(name, request) for name in request.columns or ()] or nodes.numeric
    if not chosen:
        raise request.error(
            f"Beside the labels there is no column of numbers. Check {option('delimiter')}."
        )
    if columns is None and (skipped := [i for i in nodes.others if i not in chosen]):
        request.doubt(f"Columns without numbers are not features: {table.describe(skipped)}.")
    values = [nodes.numbers(i, f"In column {table.describe([i])}, the value") for i in chosen]
    index, names = label_index(nodes.labels), [table.name(position) for position in chosen]
    request.conclude()
    return pd.DataFrame(np.column_stack(values), index=index, columns=names)


def read_nodes(source: Any, network: Request) -> pd.DataFrame:
    """A list of nodes, with any further columns as their attributes."""
    request = Request(place_of(source), encoding=network.encoding, decimal=network.decimal)
    request = replace(request, notes=network.notes, doubts=network.doubts)
    if isinstance(source, pd.DataFrame):
        keys = vocabulary.LABELS if isinstance(source.index, pd.RangeIndex) else ("node", "id")
        if not vocabulary.named(source.columns, keys) or source.index.name:
            source = source.rename_axis("node").reset_index(allow_duplicates=True)
    elif not hasattr(source, "read"):
        # Where spaces part the rows into words alone, each line is one name.
        trial = load_table(source, replace(request, notes=[], doubts=[]), _SHEETS)
        if trial.delimiter == " " and trial.share_numeric(1) == 0 and trial.share_numeric(0) < 0.5:
            request.delimiter = "\t"
    nodes = node_table(source, request)
    table, numeric = nodes.table, nodes.numeric
    columns: dict[Any, Any] = {}
    for position in nodes.others:
        codes = table.column(position)
        columns[table.name(position)] = [v if v != "" else None for v in table.decoded(codes)]
        if position in numeric:
            columns[table.name(position)] = nodes.numbers(position, "The attribute")
    return pd.DataFrame(columns, index=label_index(nodes.labels))


def _key_column(table: Table) -> int:
    """The column named as the labels; else the first, unless only a later one holds words."""
    names = table.names or ()
    for position in vocabulary.named(names, vocabulary.LABELS):
        if len(table.distinct(position)) * 2 > table.n_rows:
            if position == 0 or vocabulary.gist(names[position]) in ("node", "id"):
                return position
            if not vocabulary.named(names[:1], vocabulary.LABELS):
                return position
    words = [i for i in range(min(table.width, 50)) if not is_measure(table.distinct(i, 1000))]
    unique = [i for i in words if len(table.distinct(i)) == table.n_rows]
    is_value = names[:1] == ("",) or bool(vocabulary.named(names[:1], vocabulary.RANKS))
    is_value = is_value or any("." in str(value) for value in table.distinct(0, 1000))
    if unique and (is_value or table.width == 2):
        return unique[0]
    return 1 if table.width == 2 and vocabulary.named(names, vocabulary.RANKS) == [0] else 0


def _once_each(table: Table, key: int, request: Request) -> Table:
    """Drop exact copies of a row, and refuse rows that disagree about one node."""
    labels = table.column(key)
    again = pd.Index(labels).duplicated()
    first_rows = dict(zip(labels[~again].tolist(), np.flatnonzero(~again).tolist(), strict=True))
    for row in np.flatnonzero(again).tolist():
        first = first_rows[int(labels[row])]
        if table.row(row) != table.row(first):
            raise request.error(
                f"The node {table.values[labels[row]]!r} is listed more than once, first on "
                f"{request.row_word} {table.lines[first]}. Give each node one row.",
                table.lines[row],
            )
    return table.where(~again)


def load_table(source: Any, request: Request, likely_sheets: tuple[str, ...]) -> Table:
    """The rows of a DataFrame, a workbook or a text file."""
    if isinstance(source, pd.DataFrame):
        return frame_table(source, request)
    if not is_file(source):
        raise request.error("This is not a table. Give the path of a file, or a DataFrame.")
    data = load(source, request)
    if is_workbook(data):
        return workbook_table(data, request, likely_sheets)
    return text_table(decode(data, request), request)
