"""A table of any layout, as edges."""

import re

from cigam_bayes.io.layouts import lists, matrix_tables, row_edges
from cigam_bayes.io.layouts.banners import obey_banner
from cigam_bayes.io.layouts.layout import choose_layout
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.headers import with_header
from cigam_bayes.io.tables.table import Table
from cigam_bayes.io.tables.text_rows import text_table

READERS = {
    "edgelist": row_edges.read_edgelist,
    "hyperedges": row_edges.read_hyperedges,
    "memberships": row_edges.read_memberships,
    "lists": lists.read,
    "adjacency": matrix_tables.read_adjacency,
    "incidence": matrix_tables.read_incidence,
}


def read(table: Table, request: Request) -> Listing:
    table = with_header(table, request)
    if request.format in (None, "adjacency") and request.columns is None:
        table = matrix_tables.without_r_names(table)
    format, columns = choose_layout(table, request)
    if table.comments and re.match(r"% *asym\b|# *directed graph", table.comments[0].lower()):
        request.ignored.add("direction")
    return READERS[format](table, columns, request)


def read_text(text: str, request: Request) -> Listing:
    obey_banner(text, request)
    return read(text_table(text, request), request)
