"""A table of two-mode data: one pair a row, or a matrix with one side down and the other across."""

import re
from dataclasses import replace

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.layouts import evidence, matrix_tables, nominations
from cigam_bayes.io.layouts.accounting import weighed_rows
from cigam_bayes.io.layouts.chosen_rows import chosen_rows, row_periods
from cigam_bayes.io.layouts.lists import holds_lists
from cigam_bayes.io.layouts.named_columns import node_series, nominee_columns
from cigam_bayes.io.layouts.other_columns import is_time, require_filled
from cigam_bayes.io.layouts.row_edges import strand
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.cell_labels import labelled
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.kinds import side_names


def read(table: Table, request: Request) -> Listing:
    if request.format in ("adjacency", "incidence") or (
        request.format is None
        and request.columns is None
        and request.time is None
        and _is_matrix(table, request)
    ):
        listing = matrix_tables.read_two_mode(table, request)
        corner = re.split(r"\s*[\\/]\s*", str(table.name(0))) if table.names else []
        if len(corner) == 1 and len(corner[0]) > 1 and not vocabulary.is_placeholder(corner[0]):
            corner += [] if table.share_numeric(0) == 1 and table.is_text else ["columns"]
        names = side_names(*corner) if len(corner) == 2 else None
        return replace(listing, side_names=names or listing.side_names)
    columns = _ends(table, request)
    is_listed = request.format != "edgelist" and holds_lists(table, columns[1])
    table = chosen_rows(table, request)
    if len(columns) == 2 and not is_listed and not request.separator:
        return _pairs(table, columns, request)
    # A row names one node of the first side, and then several of the second.
    across = (
        table.name(columns[1]) if len(columns) == 2 else vocabulary.stem(table.name(columns[1]))
    )
    listing = nominations.read(table, columns, request)
    return replace(listing, side_names=side_names(table.name(columns[0]), across))


def _is_matrix(table: Table, request: Request) -> bool:
    """Whether each row has a label of its own, or none, and then nothing but entries."""
    names = table.names or ()
    if vocabulary.ends(names) or vocabulary.weight_columns(names) or table.width < 3:
        return False
    if matrix_tables.matrix_kind(table, request):
        return True
    if not names and table.is_number[table.cells[table.cells > 0]].all():
        # A list of pairs has a weight and perhaps a time beside them, and few zeros.
        zeros = [code for code, value in enumerate(table.values) if str(value) in ("", "0", "0.0")]
        return table.width > 5 or 4 * int(table.counts[zeros].sum()) > len(table.cells)
    has_entries = all(table.share_numeric(i) == 1 for i in range(1, min(table.width, 12)))
    return bool(names) and has_entries and len(table.distinct(0)) == table.n_rows


def _ends(table: Table, request: Request) -> list[int]:
    """The column of the first side, and then those of the second."""
    columns = [table.find(name, request) for name in request.columns or ()]
    if request.format == "nominations":
        columns = columns or nominee_columns(table, request)
    elif len(columns) == 3 and request.weight is None and table.share_numeric(columns[2]) > 0.5:
        request.weight = table.name(columns.pop())
    columns = columns or _found_ends(table, request)
    if len(set(columns)) < max(len(columns), 2):
        raise request.error(
            f"Two-mode pairs need two columns, one for each side. Check {option('columns')} and "
            f"{option('delimiter')}."
        )
    return columns


def _found_ends(table: Table, request: Request) -> list[int]:
    names = table.names or ()
    if named := vocabulary.ends(names):
        return named
    if named := vocabulary.group_and_member(names):
        return named if holds_lists(table, named[1]) else sorted(named)
    aside = [table.find(name, request) for name in [request.weight, *request.where] if name]
    columns = [i for i in evidence.candidate_columns(table) if i not in aside]
    series = node_series(table)
    if series and series[0] > 0:
        return [next((i for i in columns if i not in series), 0), *series]
    if len(columns) > 2 and table.has_own_names:
        # A column that never changes, dates the rows or counts them holds no side.
        varied = [i for i in columns if not (table.is_constant(i) or is_time(table, i))]
        in_words = [i for i in varied if table.share_numeric(i) < 0.5]
        columns = next(some for some in (in_words, varied, columns) if len(some) > 1)
        if len(columns) > 2 and columns is in_words:
            request.doubt(
                f"Of the columns {table.describe(columns)}, the first two were taken as the sides. "
                f"Choose others with {option('columns')}."
            )
    return columns[:2]


def _pairs(table: Table, columns: list[int], request: Request) -> Listing:
    request.note(f"Read as two-mode pairs: one a row, from columns {table.describe(columns)}.")
    for position in columns:
        require_filled(table, position, "node", "Fill it in or remove the row.", request)
    table, weights, light = weighed_rows(table, columns, request, "edgelist")
    for position in columns:
        strand(light, light.column(position), request)
    # Each side is labelled by itself, so that one may be numbered and the other named.
    (first, own), (second, other) = (labelled(table, table.column(i), request) for i in columns)
    return Listing(
        np.column_stack([first, second + len(own)]).ravel(),
        np.full(table.n_rows, 2),
        [*own, *other],
        weights=weights,
        periods=row_periods(table, request),
        second=np.arange(len(own) + len(other)) >= len(own),
        side_names=side_names(*map(table.name, columns)) if table.has_own_names else None,
    )
