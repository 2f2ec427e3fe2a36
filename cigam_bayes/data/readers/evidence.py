"""What a table means when no header says: judged by its contents, or else asked."""

import re

import numpy as np

from cigam_bayes.arrays import IntArray
from cigam_bayes.data.cleaning import first_occurrences
from cigam_bayes.data.readers.lists import holds_lists
from cigam_bayes.data.readers.other_columns import is_time
from cigam_bayes.data.request import Request, option
from cigam_bayes.data.tabular import vocabulary
from cigam_bayes.data.tabular.numbers import any_number, looks_numeric
from cigam_bayes.data.tabular.table import Table

Layout = tuple[str, list[int]]

_JUDGED = 12  # columns that are looked at
_FRACTION = re.compile(r"[+-]?\d*[.,]\d*[1-9]\d*(e-?\d+)?|\d(\.\d+)?e-\d+", re.IGNORECASE)


def candidate_columns(table: Table) -> list[int]:
    """The columns that might hold nodes, going by the header alone."""
    names = table.names or ()
    out = {*vocabulary.weight_columns(names), *vocabulary.named(names, vocabulary.TIMES)}
    if names and vocabulary.gist(names[0]) in ("", "unnamed0", "index", "id") and table.width > 2:
        column = table.column(0)
        out |= {0} if len(np.unique(column)) == len(column) else set()
    return [position for position in range(table.width) if position not in out]


def by_contents(table: Table, request: Request) -> Layout:
    columns = candidate_columns(table)
    if request.weight not in (None, False):
        columns = [i for i in columns if i != table.find(request.weight, request)]
    if len(columns) < 2:
        raise request.error(f"Found no two columns of nodes. Name them with {option('columns')}.")
    if declared := _declared(table, request):
        return declared
    if _shared(table, columns[:1], columns[1:2]) == 0:
        if lists := [i for i in columns[:_JUDGED] if holds_lists(table, i)]:
            others = [i for i in columns if i not in lists]
            if len(lists) > 1:
                raise request.error(
                    f"Columns {table.describe(lists)} all hold lists. Name those with the members "
                    f"with {option('columns')}."
                )
            return beside_a_list(table, [others[0], *lists], request)
    if not table.names:
        _question_counts(table, request)
    if len(columns) == 2:
        layout = pairs_or_memberships(table, columns, request)
        has_lone_nodes = not table.names and table.width == 2 and table.sizes.min() == 1
        return ("hyperedges", []) if has_lone_nodes else layout
    return _wide(table, columns, request)


def pairs_or_memberships(table: Table, columns: list[int], request: Request) -> Layout:
    """Pairs, if some label is in both columns."""
    first, second = (table.distinct(position) for position in columns)
    if _shared(table, columns[:1], columns[1:]) or 1 in (len(first), len(second)):
        return "edgelist", columns
    repeats = min(len(first), len(second)) < table.n_rows
    unlike = not set(map(_style, first[:200])) & set(map(_style, second[:200]))
    chosen = [table.name(position) for position in columns]
    if repeats and (table.names or unlike or table.n_rows >= 6):
        raise request.error(
            f"No label is in both of the columns {table.describe(columns)}, so each row could be "
            f"a pair of nodes, or a group and one of its members. Pass "
            f"{option('format', 'edgelist')} for pairs, or {option('format', 'memberships')} with "
            f"the group's column first in {option('columns', chosen)}."
        )
    if repeats or table.n_rows > 3:
        request.doubt(
            "Rows were read as pairs, though no label is in both columns. If they are groups and "
            f"members, pass {option('format', 'memberships')}."
        )
    return "edgelist", columns


def beside_a_list(table: Table, columns: list[int], request: Request) -> Layout:
    """A column beside one of lists may name the group, or be one more member."""
    other, listing = columns
    labels = set(map(str, table.distinct(other)))
    members = {
        str(part).strip()
        for value in table.distinct(listing)
        for part in (value if isinstance(value, tuple) else re.split("[;|,]", str(value)))
    }
    spills = table.names and table.width > len(table.names)
    once_each = len(labels) == table.n_rows
    if not (once_each or spills or holds_lists(table, listing)):
        return pairs_or_memberships(table, columns, request)
    if request.columns and labels & members and not once_each:
        return "lists", columns
    if labels & members and not (once_each and table.share_numeric(other) == 1):
        raise request.error(
            f"Some labels of column {table.describe([other])} are in the lists of column "
            f"{table.describe([listing])}. Pass {option('format', 'lists')}, and name the "
            f"column, or both if both hold members, with {option('columns')}."
        )
    return "lists", [listing]


def _shared(table: Table, some: list[int], others: list[int]) -> float:
    """The share of the cells in `some` columns whose label is also in one of the `others`."""
    cells = np.concatenate([table.column(position) for position in some])
    known = table.holds(np.concatenate([table.column(position) for position in others]))
    return float(known[cells].sum() / max(np.count_nonzero(cells), 1))


def _style(value: object) -> str:
    """A label's kind: a number, a letter, a word, or a numbered name such as p1."""
    if looks_numeric(value):
        return "number"
    text = str(value)
    if text[-1:].isdecimal():
        return "numbered " + text.rstrip("0123456789")[:20].lower()
    return "letter" if len(text) == 1 else "word"


def _declared(table: Table, request: Request) -> Layout | None:
    """KONECT and SNAP say in their first comment what the file holds."""
    opening = table.comments[0].lower() if table.comments else ""
    if re.match(r"% *bip\b", opening):
        raise request.error(
            "The first line says that the network is bipartite, so the two columns number "
            f"different things. Pass {option('format', 'memberships')}, with the group's column "
            f"first in {option('columns', [1, 0])}."
        )
    if not re.match(r"% *a?sym\b|# *(un)?directed graph", opening) or table.names:
        return None
    return "edgelist", [0, 1]


def _question_counts(table: Table, request: Request) -> None:
    """Some formats start with the numbers of nodes and edges."""
    first = [any_number(value) for value in table.row(0)]
    n_edges = table.n_rows - 1
    if len(first) not in (2, 3) or n_edges < 5 or first[-1] != n_edges or request.header is False:
        return
    body = table.below(1)
    nodes = body.holds(np.concatenate([body.column(0), body.column(1)]))
    if first[0] == nodes.sum() or (first[0] and not nodes[table.codes(0)[:2]].any()):
        raise request.error(
            f"The first row could be an edge, or the numbers of nodes and edges. Choose with "
            f"{option('header', False)} or {option('skip', int(table.lines[0]))}.",
            table.lines[0],
        )


def _wide(table: Table, columns: list[int], request: Request) -> Layout:
    """Three columns or more: every cell a node, or a pair followed by attributes."""
    pair, rest = columns[:2], columns[2:_JUDGED]
    every = [] if len(columns) == table.width else columns
    is_full = [10 * np.count_nonzero(table.column(i)) >= 9 * table.n_rows for i in rest]
    if _is_key(table, columns):
        raise _which_columns(table, columns, request)
    if any(_is_measurement(table, position, pair) for position in rest):
        if table.share_numeric(pair[0]) != table.share_numeric(pair[1]) and table.n_rows > 3:
            if (
                abs(table.share_numeric(pair[0]) - table.share_numeric(pair[1])) == 1
                and table.names
            ):
                raise _which_columns(table, columns, request)
        if _shared(table, rest[:1], pair) >= 0.5 and not _is_measurement(table, rest[0], pair):
            raise _which_columns(table, columns, request)
        return pairs_or_memberships(table, pair, request)
    if not all(is_full) and not (table.names and _shared(table, rest[:1], pair) == 0):
        return "hyperedges", every
    if all(table.share_numeric(position) == 1 for position in columns[:3]):
        return _numbers(table, columns, request)
    strangers = [
        i for i in rest if _shared(table, [i], [j for j in columns[:_JUDGED] if j != i]) == 0
    ]
    if not strangers:
        return "hyperedges", every
    styles = {_style(value) for position in pair for value in table.distinct(position)[:200]}
    few = all(2 * len(table.distinct(i)) <= table.n_rows for i in strangers)
    unlike = not styles & {_style(v) for i in strangers for v in table.distinct(i)[:200]}
    if strangers == rest and _shared(table, pair[:1], pair[1:]) and (table.names or few or unlike):
        if table.names or table.n_rows >= 10 or (few and unlike):
            request.doubt(
                f"Column {table.describe(rest)} shares no label with the first two, and was taken "
                f"as an attribute. If it holds nodes, pass {option('format', 'hyperedges')}."
            )
            return "edgelist", pair
    if table.names or (table.n_rows >= 4 and (few or unlike)):
        raise _which_columns(table, columns, request)
    return "hyperedges", every


def _is_key(table: Table, columns: list[int]) -> bool:
    """Whether one of the first two columns holds no nodes, though later columns do."""
    if table.n_rows < 3:
        return False
    for position in columns[:2]:
        others = [i for i in columns[:_JUDGED] if i != position]
        if not _shared(table, others[:1], others[1:]):
            continue
        values = table.distinct(position)
        if position == columns[0] and len(values) == table.n_rows >= 6:
            start = any_number(values[0])
            if (
                start in (0, 1)
                and list(map(str, values)) == [str(int(start or 0) + i) for i in range(len(values))]
                and table.is_text
                and len(table.distinct(others[0])) < 0.7 * table.n_rows
            ):
                return True
        if _shared(table, [position], others) == 0:
            styles = set(map(_style, table.distinct(others[0])[:200]))
            unlike = not styles & set(map(_style, values[:200]))
            if unlike or is_time(table, position) or (table.n_rows >= 10 and len(values) > 1):
                return True
    return False


def _is_measurement(table: Table, position: int, pair: list[int]) -> bool:
    """Whether a column holds fractions, dates, or numbers where the nodes are words."""
    values = table.distinct(position)[:1000]
    if not values or 2 * np.count_nonzero(table.column(position)) < table.n_rows:
        return False
    if is_time(table, position) and not is_time(table, pair[0]):
        return True
    if table.share_numeric(position) < 0.8:
        return False
    if max(table.share_numeric(i) for i in pair) < 0.5 and _shared(table, [position], pair) == 0:
        return not any(re.match(r"0\d|\de\d", str(value)) for value in values)

    def is_fractional(some: list[object]) -> bool:
        return any(_FRACTION.fullmatch(str(value)) or str(value)[0] == "-" for value in some)

    nodes = table.distinct(pair[0])[:1000]
    is_float = all("." in str(v) for v in values) and not any("." in str(v) for v in nodes)
    is_complete = bool(table.column(position).all())
    return (is_fractional(values) and not is_fractional(nodes)) or (is_float and is_complete)


def _numbers(table: Table, columns: list[int], request: Request) -> Layout:
    """Whole numbers throughout: weighted pairs, or edges of three or more?"""
    pair, rest = columns[:2], columns[2:_JUDGED]
    every = [] if len(columns) == table.width else columns
    as_pairs, as_groups = option("format", "edgelist"), option("format", "hyperedges")
    if table.names and all(len(str(table.name(i))) > 1 for i in columns[:3]):
        if _shared(table, rest[:1], pair) < 1 or not _like_members(table, columns):
            request.doubt(
                f"Column {table.describe(rest)} was taken as an attribute. If it holds nodes, "
                f"pass {as_groups}."
            )
            return pairs_or_memberships(table, pair, request)
    elif request.min_weight is not None or _like_weights(table, pair, rest):
        request.doubt(
            f"The third column was read as a weight. If it holds nodes, pass {as_groups}."
        )
        return pairs_or_memberships(table, pair, request)
    elif len(columns) > 4 or _like_members(table, columns):
        request.doubt(f"Every number was read as a node. For pairs with weights, pass {as_pairs}.")
        return "hyperedges", every
    raise request.error(
        f"Rows of {len(columns)} numbers, such as {table.row(0)[:6]}, could be pairs with a weight "
        f"or time, or edges of {len(columns)} nodes. Pass {as_pairs} for weighted pairs, or "
        f"{as_groups} if every number is a node."
    )


def _n_clashes(table: Table, position: int, others: list[int]) -> int:
    """Rows in which this column repeats another, which the members of an edge seldom do."""
    column = table.column(position)
    return int(np.any([column == table.column(i) for i in others], axis=0).sum())


def _n_distinct_pairs(table: Table, pair: list[int]) -> int:
    ends: IntArray = np.column_stack([table.column(position) for position in pair])
    return int(first_occurrences(ends, len(table.values)).sum())


def _like_weights(table: Table, pair: list[int], rest: list[int]) -> bool:
    third, n_rows = rest[0], table.n_rows
    n_nodes = int(table.holds(np.concatenate([table.column(i) for i in pair])).sum())
    values = table.distinct(third)
    if len(values) == 1 and any_number(values[0]) == 1 and n_rows >= 3:
        return True
    if n_rows < 10 or len(rest) > 2:
        return False
    if _shared(table, [third], pair) < 0.2 and _shared(table, pair[:1], pair[1:]) > 0.5:
        return True
    if _n_distinct_pairs(table, pair) < n_rows:
        return False
    clashes = _n_clashes(table, third, pair) - 3 * _n_clashes(table, pair[0], pair[1:])
    return clashes >= 2 or (n_rows >= 30 and 4 * len(values) <= n_nodes)


def _like_members(table: Table, columns: list[int]) -> bool:
    """Members never repeat in a row, and each column draws on the same nodes."""
    columns = columns[:_JUDGED]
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
    expected_clashes = 2 * table.n_rows * _shared(table, columns[2:3], columns[:2]) / n_nodes
    spread = 2 * len(table.distinct(columns[2])) >= n_nodes and last <= 1.2 * top
    return is_sorted or (spread and expected_clashes >= 5)


def _which_columns(table: Table, columns: list[int], request: Request) -> Exception:
    return request.error(
        f"It is unclear which of the columns {table.describe(columns)} hold nodes, in rows such as "
        f"{table.row(0)[:6]}. Name them with {option('columns')}, or pass "
        f"{option('format', 'hyperedges')} if all do."
    )
