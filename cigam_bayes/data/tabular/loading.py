"""From any source of rows to a table."""

from typing import Any

import pandas as pd

from cigam_bayes.data.decoding import decode
from cigam_bayes.data.request import Request
from cigam_bayes.data.tabular.delimited import text_table
from cigam_bayes.data.tabular.frames import frame_table
from cigam_bayes.data.tabular.table import Table
from cigam_bayes.data.tabular.workbooks import is_workbook, workbook_table
from cigam_bayes.data.unpacking import is_file, load


def load_table(source: Any, request: Request, likely_sheets: tuple[str, ...]) -> Table:
    """The rows of a DataFrame, a workbook or a text file."""
    if isinstance(source, pd.DataFrame):
        return frame_table(source, request)
    if not is_file(source):
        raise request.error("This is not a table. Give the path of a file, or a DataFrame.")
    data = load(source, request)
    if is_workbook(data):
        return workbook_table(data, request, likely_sheets)
    return text_table(decode(data, request), request)
