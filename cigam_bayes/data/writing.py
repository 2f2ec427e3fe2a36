"""Writing tables and hypergraphs to files."""

from typing import Any

import pandas as pd

from cigam_bayes.data.escaping import escape_cell
from cigam_bayes.data.files import PathLike, replacing


def write_table(frame: pd.DataFrame, path: PathLike) -> None:
    """Write a UTF-8 CSV file atomically, with no cell that a spreadsheet would run.

    The index is the first column, unless it is the default one: unnamed row numbers.
    """
    if not (isinstance(frame.index, pd.RangeIndex) and frame.index.name is None):
        frame = frame.reset_index(allow_duplicates=True)
    safe = frame.apply(lambda column: column if column.dtype.kind in "biufmM" else _safe(column))
    with replacing(path) as temporary:
        header = [escape_cell(str(name)) for name in frame.columns]
        safe.to_csv(temporary, index=False, header=header, errors="backslashreplace")


def _safe(column: pd.Series) -> pd.Series:
    def cell(value: Any) -> str:
        return escape_cell(str(value))

    return column.astype(object).map(cell, na_action="ignore")
