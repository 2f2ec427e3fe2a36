"""What a table means, and which columns hold its nodes: by the options, then by the header."""

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.layouts import evidence
from cigam_bayes.io.layouts.column_traits import is_measurement
from cigam_bayes.io.layouts.evidence import Layout
from cigam_bayes.io.layouts.lists import holds_lists
from cigam_bayes.io.layouts.matrix_tables import matrix_kind
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.table import Table

_DIGITS = ("0", "1", "0.0", "1.0")


def choose_layout(table: Table, request: Request) -> Layout:
    """A format and its columns, or an error that names the options when they are unclear."""
    columns = [table.find(name, request) for name in request.columns or ()]
    if len(set(columns)) < len(columns):
        raise request.error(f"columns names one column twice: {request.columns}.")
    if request.format is not None:
        return request.format, _columns_for(request.format, table, columns, request)
    if request.separator is not None:
        if request.separator.strip() == table.delimiter and not (table.names or columns):
            return "hyperedges", []
        return "lists", _columns_for("lists", table, columns, request)
    if columns:
        return _of_chosen(table, columns, request)
    if kind := matrix_kind(table, request):
        return kind, []
    if table.width == 1 and len(table.names or ()) < 2:
        return _one_column(table, request)
    by_header = _by_header(table, request) if table.has_own_names else None
    format, columns = by_header or evidence.by_contents(table, request)
    if format in ("edgelist", "hyperedges"):
        _refuse_damaged_matrix(table, columns, request)
    return format, columns


def _refuse_damaged_matrix(table: Table, columns: list[int], request: Request) -> None:
    """A stray cell or row hides a matrix, and its zeros and ones would become nodes."""
    digits = [code for code, value in enumerate(table.values[:5000]) if str(value) in _DIGITS]
    if table.width < 3 or table.n_rows < 4 or 4 * table.counts[digits].sum() < len(table.cells):
        return
    is_node = np.isin(table.positions(), columns or range(table.width))
    in_row = [np.add.reduceat(is_node & (table.cells == code), table.starts) for code in digits]
    if 3 * np.count_nonzero(np.max(in_row, axis=0) > 1) > table.n_rows:
        raise request.error(
            "Zeros and ones repeat within the rows, as in a matrix, but the rest does not fit one. "
            "Keep one header row, the labels in the first column, and numbers elsewhere. Or set "
            f"{option('format')} to 'adjacency', 'incidence' or 'hyperedges'."
        )


def _columns_for(format: str, table: Table, columns: list[int], request: Request) -> list[int]:
    names = table.names or ()
    if format in ("adjacency", "incidence"):
        if columns:
            raise request.error("A matrix is read whole. Leave columns out.")
        return []
    if format == "hyperedges":
        if columns or table.width > len(names):
            return columns
        beside = {*vocabulary.weight_columns(names), *vocabulary.named(names, ["id", "time"])}
        beside |= {i for i, name in enumerate(names) if name == ""} & {0}
        rest = [i for i in range(len(names)) if i not in beside] if beside else []
        return _node_series(table) or rest
    if format == "lists":
        if columns := columns or _list_columns(table) or ([0] if table.width == 1 else []):
            return columns
        marked = [
            i
            for i in range(min(table.width, 50))
            if any((request.separator or ";") in str(value) for value in table.distinct(i))
        ]
        if len(marked) != 1:
            raise request.error(f"Name the column that lists the members with {option('columns')}.")
        return marked
    if not columns:
        by_name = vocabulary.group_and_member(names) if format == "memberships" else []
        columns = by_name or vocabulary.ends(names) or _node_series(table)[:2]
        columns = columns or evidence.candidate_columns(table)[:2]
    if len(columns) == 3 and request.weight is None:
        request.weight = table.name(columns.pop())
    if len(columns) != 2:
        roles = "group, then member" if format == "memberships" else "the two ends"
        raise request.error(
            f"The format {format!r} needs two columns ({roles}), not {len(columns)}. "
            f"Check {option('columns')} and {option('delimiter')}."
        )
    return columns


def _of_chosen(table: Table, columns: list[int], request: Request) -> Layout:
    names = [table.name(position) for position in columns]
    if len(columns) > 2 and vocabulary.weight_columns(names) == [len(columns) - 1]:
        request.weight = names.pop() if request.weight is None else request.weight
        columns = columns[:-1]
        names = names[: len(columns)]
    roles = [columns[i] for i in vocabulary.group_and_member(names)]
    if len(columns) == 2 and roles:
        return _grouped(table, roles, request)
    if len(columns) == 1 or any(holds_lists(table, position) for position in columns):
        if len(columns) == 2 and not holds_lists(table, columns[0]) and not vocabulary.ends(names):
            return evidence.beside_a_list(table, columns, request)
        return "lists", columns
    if len(columns) > 2:
        return "hyperedges", columns
    if vocabulary.ends(names) or vocabulary.series(names):
        return "edgelist", columns
    return evidence.pairs_or_memberships(table, columns, request)


def _one_column(table: Table, request: Request) -> Layout:
    values = table.distinct(0)
    if not any(isinstance(v, tuple | frozenset) or set(str(v)) & set(",;| \n") for v in values):
        raise request.error(
            "Every row holds one label, so there are no edges. If the nodes of a row are parted "
            f"by an unusual character, name it with {option('delimiter')}."
        )
    return "lists", [0]


def _node_series(table: Table) -> list[int]:
    """Columns that are numbered alike, unless they only describe the nodes: age1, age2."""
    names = table.names or ()
    columns = vocabulary.series(names)
    if not columns or vocabulary.is_known(vocabulary.stem(names[columns[0]])):
        return columns
    first = evidence.candidate_columns(table)[:2]
    return columns if set(first) <= set(columns) else []


def _list_columns(table: Table) -> list[int]:
    """The one column that is named as a list of members, or failing that holds lists."""
    names = table.names or ()
    found = vocabulary.member_lists(names)
    found = found or [i for i in range(min(table.width, 50)) if holds_lists(table, i)]
    return found if len(found) == 1 else []


def _by_header(table: Table, request: Request) -> Layout | None:
    names = table.names or ()
    series, ends = _node_series(table), vocabulary.ends(names)
    if ends and not (len(series) > 2 and set(ends) <= set(series)):
        third = [i for i, name in enumerate(names) if str(name).lower() == "k"]
        if third and vocabulary.gist(names[ends[0]]) == "i":
            return None
        if any(holds_lists(table, position) for position in ends):
            chosen = [table.name(position) for position in ends]
            raise request.error(
                f"Columns {table.describe(ends)} hold lists. To make one edge of each row's nodes, "
                f"pass {option('columns', chosen)}; to take each cell as one node, pass "
                f"{option('format', 'edgelist')}."
            )
        return "edgelist", ends
    if {"PT", "AU", "TI"} <= set(names):  # Web of Science
        return "lists", [names.index("AU")]
    if series and not any(is_measurement(table, i, series[:2]) for i in series[2:12]):
        if series[-1] == len(names) - 1 and len(series) > 2:
            series = [*series, *range(len(names), table.width)]
        is_pairs = len(series) == 2 and all(table.column(position).all() for position in series)
        return ("edgelist" if is_pairs else "hyperedges"), series
    if roles := vocabulary.group_and_member(names):
        if rivals := _rivals(table, roles):
            request.doubt(
                f"Column {table.describe(rivals)} could also hold the groups or members; choose "
                f"with {option('columns')}."
            )
        return _grouped(table, roles, request)
    if len(names) == 1 and table.width > 1:
        return "hyperedges", []
    listing = [i for i in _list_columns(table) if vocabulary.is_member_list(names[i])]
    others = [i for i in evidence.candidate_columns(table) if i not in listing]
    if listing and others:
        return evidence.beside_a_list(table, [others[0], *listing], request)
    return ("lists", listing) if listing else None


def _rivals(table: Table, roles: list[int]) -> list[int]:
    """Other columns with such names that do not just restate the chosen ones."""
    names, found = table.names or (), []
    for chosen, kind in zip(roles, (vocabulary.GROUPS, vocabulary.MEMBERS), strict=True):
        n_values = len(table.distinct(chosen))
        found += [i for i in vocabulary.named(names, kind) if len(table.distinct(i)) != n_values]
    if vocabulary.is_member_list(names[roles[1]]):
        found += [i for i in vocabulary.member_lists(names) if i != roles[1]]
    return found


def _grouped(table: Table, roles: list[int], request: Request) -> Layout:
    group, member = roles
    once_each = len(table.distinct(group)) == table.n_rows
    if holds_lists(table, member) or (once_each and vocabulary.is_member_list(table.name(member))):
        return "lists", [member]
    if once_each and any(set(str(value)) & set(";|,") for value in table.distinct(member)):
        return "lists", [member]
    return "memberships", roles
