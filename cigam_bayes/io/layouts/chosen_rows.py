"""The rows of a table that `where=` keeps, and the period of each under `time=`."""

import numpy as np
import pandas as pd

from cigam_bayes.aliases import IntArray
from cigam_bayes.io.period_order import periods_of
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table


def with_time_column(table: Table, request: Request) -> Table:
    """Marked before the layout is sought, so that it is taken for neither nodes nor weights."""
    if request.time is None:
        return table
    return table.but(time_column=table.find(request.time, request))


def chosen_rows(table: Table, request: Request) -> Table:
    keep = np.ones(table.n_rows, dtype=bool)
    for name in request.where:
        column = table.column(table.find(name, request))
        codes = np.unique(column)
        present = table.decoded(codes)
        is_wanted = np.zeros(len(table.values), dtype=bool)
        is_wanted[codes] = request.wanted(name, present)
        keep &= is_wanted[column]
    if request.where:
        request.report_kept(keep, "rows")
    table = table.where(keep)
    if table.time_column is not None:
        codes = pd.unique(table.column(table.time_column))
        categories = table.categories.get(table.time_column, ())
        request.period_of_code = np.full(len(table.values), -1)
        request.period_of_code[codes] = periods_of(table.decoded(codes), request, categories)
    return table


def row_periods(table: Table, request: Request) -> IntArray | None:
    """For each row, its place in `request.periods`."""
    if table.time_column is None or request.period_of_code is None:
        return None
    return request.period_of_code[table.column(table.time_column)]
