"""One pair of nodes a row, in two columns; other columns are attributes."""

import numpy as np

from cigam_bayes.data.readers.listing import Listing, labelled
from cigam_bayes.data.readers.other_columns import counted_rows, require_filled
from cigam_bayes.data.request import Request, option
from cigam_bayes.data.tabular.table import Table


def read(table: Table, columns: list[int], request: Request) -> Listing:
    request.note(f"Read as an edge list: one pair a row, from columns {table.describe(columns)}.")
    advice = (
        "Fill it in or remove the row (pandas reads the label NA as missing, unless "
        f"keep_default_na=False). Isolated nodes go in {option('nodes')}."
    )
    for position in columns:
        require_filled(table, position, "node", advice, request)
    table = counted_rows(table, columns, request)
    ends = np.column_stack([table.column(position) for position in columns])
    members, labels = labelled(table, ends.ravel(), request)
    return Listing(members, np.full(table.n_rows, 2), labels)
