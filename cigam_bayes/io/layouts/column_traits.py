"""What the cells of a column suggest that it holds: nodes, measurements or names of rows."""

import re
from typing import Any

import numpy as np

from cigam_bayes.io.layouts.other_columns import is_time
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.cleaning import first_occurrences
from cigam_bayes.network.numerals import any_number, looks_numeric

_FRACTION = re.compile(r"[+-]?\d*[.,]0*+[1-9]\d*(e-?\d+)?|\d(\.\d+)?e-\d+", re.IGNORECASE)


def shared(table: Table, some: list[int], others: list[int]) -> float:
    """The share of the cells in `some` columns whose label is also in one of the `others`."""
    known = np.any([table.in_column(position) for position in others], axis=0)
    cells = np.concatenate([table.column(position) for position in some])
    return float(known[cells].sum() / max(np.count_nonzero(cells), 1))


def are_unlike(table: Table, some: list[int], others: list[int]) -> bool:
    """Whether two sets of columns have no style of label in common."""
    first, second = (
        {_style(value) for position in columns for value in table.distinct(position, 200)}
        for columns in (some, others)
    )
    return not first & second


def names_rows(table: Table, position: int, others: list[int]) -> bool:
    """Whether a column gives each row a name or time that is plainly none of the nodes after it."""
    if table.n_rows < 3 or len(others) < 2 or not shared(table, others[:1], others[1:]):
        return False
    if is_time(table, position):
        return not is_time(table, others[0])
    return (
        table.in_column(position).sum() == table.n_rows
        and are_unlike(table, [position], others[:2])
        and not shared(table, [position], others[:2])
    )


def is_key(table: Table, position: int, others: list[int]) -> bool:
    """Whether a column seems to hold no nodes, though the others do."""
    if table.n_rows < 3 or not shared(table, others[:1], others[1:]):
        return False
    if table.is_text and position < others[0] and table.n_rows >= 6 and table.counts_rows(position):
        return bool(table.in_column(others[0]).sum() < 0.7 * table.n_rows)
    if shared(table, [position], others):
        return False
    is_varied = table.n_rows >= 10 and len(table.distinct(position, 2)) > 1
    return is_varied or is_time(table, position) or are_unlike(table, [position], others[:1])


def is_measurement(table: Table, position: int, pair: list[int]) -> bool:
    """Whether a column holds fractions, dates, or numbers where the nodes are words."""
    n_filled = np.count_nonzero(table.column(position))
    if 2 * n_filled < table.n_rows:
        return False
    if is_time(table, position) and not is_time(table, pair[0]):
        return True
    if table.share_numeric(position) < 0.8:
        return False
    values, nodes = (list(map(str, table.distinct(i, 1000))) for i in (position, pair[0]))
    if max(map(table.share_numeric, pair)) < 0.5 and not shared(table, [position], pair):
        return not any(re.match(r"0\d|\de\d", value) for value in values)
    is_float = all("." in value for value in values) and not any("." in node for node in nodes)
    is_signed, has_signed_nodes = (any(text[0] == "-" for text in part) for part in (values, nodes))
    return (
        (has_fractions(values) and not has_fractions(nodes))
        or (is_signed and not has_signed_nodes)
        or (is_float and n_filled == table.n_rows)
    )


def like_records(table: Table, columns: list[int]) -> bool:
    """Whether each column is a field of its own. Members are of one kind, and leave no gaps."""
    cells = np.array([table.column(position) for position in columns])
    is_filled = cells > 0
    fields = [i for i, filled in zip(columns, is_filled, strict=True) if filled.mean() >= 0.9]
    numeric = [table.share_numeric(position) for position in fields]
    if table.n_rows > 1 and numeric and max(numeric) >= 0.9 and min(numeric) <= 0.1:
        return True
    if table.n_rows < 3:
        return False
    # The first column may well be one node throughout, as in the mail of one sender.
    apart = [i for i in fields[1:] if not shared(table, [i], [j for j in columns if j != i])]
    if table.n_rows >= 6 and len(apart) == len(columns) - 1:
        return True
    has_gap = (is_filled[:-1] < is_filled[1:]).any(axis=0)
    if apart and has_gap.mean() >= 0.25:
        return True
    if table.n_rows >= 8 and any(4 * table.in_column(i).sum() <= table.n_rows for i in apart):
        return True
    ordered = np.sort(cells, axis=0)
    repeats = ((ordered[1:] == ordered[:-1]) & (ordered[1:] > 0)).any(axis=0)
    return len(fields) == len(columns) > 4 and bool(repeats.mean() >= 0.25)


def like_groups(table: Table, columns: list[int]) -> bool:
    """Whether integers that meet only by chance may number groups, and their members.

    Each group stands in one run of two rows or more. The columns cover different numbers, and are
    equal in a few rows, which the two ends of an edge seldom are.
    """
    first, second = (table.column(position) for position in columns)
    starts = np.flatnonzero(np.diff(first, prepend=-1))
    n_groups, n_members = (int(table.in_column(position).sum()) for position in columns)
    if len(starts) > n_groups or n_groups < 4 or np.diff(starts, append=len(first)).min() < 2:
        return False
    in_both = (table.in_column(columns[0]) & table.in_column(columns[1])).sum()
    return bool(
        min(map(table.share_numeric, columns)) == 1
        and in_both < 0.9 * max(n_groups, n_members)
        and 0 < np.count_nonzero(first == second) < n_groups
    )


def like_weights(table: Table, pair: list[int], rest: list[int]) -> bool:
    """Whether the third of several columns of integers behaves as weights do, and nodes do not."""
    third, n_rows = rest[0], table.n_rows
    values = table.distinct(third)
    if len(values) == 1 and any_number(values[0]) == 1 and n_rows >= 3:
        return True
    nodes = [*table.distinct(pair[0], 1000), *table.distinct(pair[1], 1000)]
    if n_rows >= 3 and max(map(len, map(str, values))) + 1 < min(map(len, map(str, nodes))):
        return True  # 3 beside 10482 and 20931
    if n_rows < 10 or len(rest) > 2:
        return False
    if shared(table, [third], pair) < 0.2 and shared(table, pair[:1], pair[1:]) > 0.5:
        return True
    ends = np.column_stack([table.column(position) for position in pair])
    if not first_occurrences(ends, len(table.values)).all():
        return False
    clashes = _n_clashes(table, third, pair) - 3 * _n_clashes(table, pair[0], pair[1:])
    n_ends = int(table.holds(ends.ravel()).sum())
    return clashes >= 2 or (n_rows >= 30 and 4 * len(values) <= n_ends)


def like_members(table: Table, columns: list[int]) -> bool:
    """Members never repeat in a row, and each column draws on the same nodes."""
    if table.n_rows < 20 or any(
        _n_clashes(table, columns[i], columns[:i]) for i in range(1, len(columns))
    ):
        return False
    numbers = np.array([any_number(value) or 0 for value in table.values])
    grid = np.column_stack([numbers[table.column(position)] for position in columns])
    n_nodes = len(np.unique(grid[:, :2]))
    top, last = grid[:, :2].max(), grid[:, 2:].max()
    is_sorted = bool((np.diff(grid) > 0).all()) and last <= 2 * top
    # By chance, a weight or time in the nodes' range would have met one of them about this often.
    expected_clashes = 2 * table.n_rows * shared(table, columns[2:3], columns[:2]) / n_nodes
    spread = 2 * len(table.distinct(columns[2])) >= n_nodes and last <= 1.2 * top
    return is_sorted or (spread and expected_clashes >= 5)


def _n_clashes(table: Table, position: int, others: list[int]) -> int:
    """Rows in which this column repeats another, which the members of an edge seldom do."""
    column = table.column(position)
    return int(np.any([column == table.column(i) for i in others], axis=0).sum())


def _style(value: object) -> str:
    """A label's kind: a number, a letter, a word, or a numbered name such as p1."""
    if looks_numeric(value):
        return "number"
    text = str(value)
    if text[-1:].isdecimal():
        return "numbered " + text.rstrip("0123456789")[:20].lower()
    return "letter" if len(text) == 1 else "word"


def has_fractions(values: list[Any]) -> bool:
    return any(_FRACTION.fullmatch(str(value)) for value in values[:1000])
