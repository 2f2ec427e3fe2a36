"""A table of any layout, as edges."""

import re

from cigam_bayes.data.readers import edgelist, hyperedges, lists, matrix_tables, memberships
from cigam_bayes.data.readers.banners import obey_banner
from cigam_bayes.data.readers.layout import choose_layout
from cigam_bayes.data.readers.listing import Listing
from cigam_bayes.data.request import Request
from cigam_bayes.data.tabular.delimited import text_table
from cigam_bayes.data.tabular.headers import with_header
from cigam_bayes.data.tabular.table import Table

READERS = {
    "edgelist": edgelist.read,
    "hyperedges": hyperedges.read,
    "memberships": memberships.read,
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
