"""The columns of a table that hold no nodes: weights, times, and the rest."""

import re

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.numeric_columns import numbers_of
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.labels import folded
from cigam_bayes.network.numerals import is_measure

_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d\d(\d\d)?\b|\d\d?:\d\d|1\d{9}(\d{3})?$")


def is_time(table: Table, position: int) -> bool:
    """Whether a column is named as a time, or holds dates or Unix times."""
    name = table.name(position)
    if isinstance(name, str) and vocabulary.gist(name) in vocabulary.TIMES:
        return True
    values = table.decoded(table.column(position)[:20])
    return any(values) and all(_DATE.match(str(value)) for value in values if value != "")


def counted_rows(table: Table, used: list[int], request: Request, what: str = "edges") -> Table:
    """The rows with enough weight, once the columns other than `used` have been accounted for."""
    if table.names and table.width > len(table.names):
        row = int(np.argmax(table.sizes > len(table.names)))
        if request.columns is None and (table.sizes <= len(table.names)).any():
            raise request.error(
                f"This row has {table.sizes[row]} cells, and the header {len(table.names)}. Put "
                f"quotes around names that hold the delimiter, or pass "
                f"{option('format', 'hyperedges')} if every cell is a node.",
                table.lines[row],
            )
    others = [i for i in range(min(table.width, 200)) if i not in used and table.column(i).any()]
    times = [i for i in others if is_time(table, i)]
    weight = _weight_column(table, [i for i in others if i not in times], used, request)
    if set(times) - {weight}:
        request.ignored.add("time")
    if unused := [i for i in others if i != weight]:
        is_nameless = table.names and unused[-1] >= len(table.names)
        remark = request.doubt if is_nameless else request.note
        remark(f"Columns not used: {table.describe(unused)}.")
        kinds = vocabulary.named(table.names or (), ["type"])
        if kinds and "directed" in map(folded, table.distinct(kinds[0], 10)):
            request.ignored.add("direction")
    if weight is None:
        return table
    request.note(f"Weights are from column {table.describe([weight])}.")
    exact = request.min_weight is not None
    weights = numbers_of(table, table.column(weight), "The weight", request, exact=exact)
    return table.where(request.counted(weights, what))


def _weight_column(
    table: Table, others: list[int], used: list[int], request: Request
) -> int | None:
    if request.weight is False:
        return None
    if request.weight is not None:
        position = table.find(request.weight, request)
        if position in used:
            raise request.error(f"Column {request.weight!r} cannot hold both nodes and weights.")
        return position
    if not table.names:
        third = others[:1] == [2] and sorted(used) == [0, 1]
        return 2 if third and is_measure(table.distinct(2, 1000)) else None
    if named := [i for i in vocabulary.weight_columns(table.names) if i in others]:
        return named[0]
    numeric = [
        i
        for i in others
        if isinstance(table.name(i), str)
        and vocabulary.gist(table.name(i)) not in ("id", "key", "index", "edge", "unnamed0")
        and is_measure(table.distinct(i, 1000))
    ]
    if len(numeric) != 1 or (len(used) != 2 and request.min_weight is None):
        return None
    (position,) = numeric
    if request.min_weight is not None:
        return position
    if (numbers_of(table, table.column(position), "", request, exact=False) == 0).any():
        raise request.error(
            f"Column {table.describe(numeric)} holds zeros. If it is a weight, those rows are no "
            f"edges. Choose with {option('weight', table.name(position))} or "
            f"{option('weight', False)}."
        )
    return position if len(others) == 1 else None


def require_filled(table: Table, position: int, what: str, advice: str, request: Request) -> None:
    """Refuse a row whose cell in this column is empty."""
    if len(empty := np.flatnonzero(table.column(position) == 0)):
        more = f" (and in {len(empty) - 1:,} more rows)" if len(empty) > 1 else ""
        raise request.error(
            f"The {what} is missing in column {table.describe([position])}{more}. {advice}",
            table.lines[empty[0]],
        )
