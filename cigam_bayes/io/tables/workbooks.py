"""From one sheet of an Excel workbook to a table."""

import datetime
import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import Any

from cigam_bayes.errors import name_some, option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.spelling import tidied
from cigam_bayes.io.tables.table import Collector, Table
from cigam_bayes.network.labels import folded, label_text

Sheets = dict[str, Callable[[], Iterable[list[str]]]]

_OLD_MAGIC = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", _OLD_MAGIC))


def workbook_table(data: bytes, request: Request, likely: tuple[str, ...]) -> Table:
    """The rows of the sheet asked for, the only one with a table, or one with a `likely` name."""
    collector = Collector()
    with request.parsing("an Excel workbook"), warnings.catch_warnings():
        # These are about styles and drawings, which openpyxl would lose in saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = _old_sheets(data) if data.startswith(_OLD_MAGIC) else _sheets(data)
        name = _choose(sheets, request, likely)
        collector.add_rows(islice(enumerate(sheets[name](), start=1), request.skip, None))
    if len(sheets) > 1:
        request.note(f"Read the sheet {name!r}.")
    request.row_word = "row"
    table = tidied(collector.table(), request)
    n_comments = 0
    while n_comments < table.n_rows and str(table.row(n_comments)[0]).startswith("# "):
        n_comments += 1
    return table.below(n_comments if request.comments is None else 0)


def choose_part(names: list[str], request: Request, what: str) -> str:
    """The sheet, variable or network that `sheet=` names or numbers."""
    for key in (str, folded):
        if matches := [name for name in names if key(name) == key(request.sheet)]:
            return matches[0]
    if str(request.sheet).isdecimal() and int(str(request.sheet)) < len(names):
        return names[int(str(request.sheet))]
    problem = f"There is no {what} {request.sheet!r}"
    if request.sheet is None:
        problem = f"It holds more than one {what}"
    raise request.error(f"{problem}. Choose among {name_some(names, 20)} with {option('sheet')}.")


def _choose(sheets: Sheets, request: Request, likely: tuple[str, ...]) -> str:
    if request.sheet is not None:
        return choose_part(list(sheets), request, "sheet")
    if len(sheets) == 1:
        return next(iter(sheets))
    widths = {
        name: [sum(map(bool, row)) for row in islice(rows(), 100)] for name, rows in sheets.items()
    }
    filled = [name for name in sheets if any(widths[name])] or list(sheets)[:1]
    tables = [name for name in filled if max(widths[name], default=0) > 1] or filled
    candidates = [name for name in tables if folded(name) in likely] or tables
    return candidates[0] if len(candidates) == 1 else choose_part(candidates, request, "sheet")


def _sheets(data: bytes) -> Sheets:
    import openpyxl

    def cells_of(name: str, *, results: bool) -> Iterator[Any]:
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results)
        with closing(book):
            book[name].reset_dimensions()  # some programs record them wrongly
            yield from book[name].iter_rows()

    def rows_of(name: str) -> Iterator[list[str]]:
        results, n_taken = cells_of(name, results=True), 0
        for number, row in enumerate(cells_of(name, results=False)):
            if any(cell.data_type == "f" for cell in row):
                # A formula stands for its result; one that was never run was meant as text.
                computed, n_taken = next(islice(results, number - n_taken, None)), number + 1
                row = [
                    new if new.value is not None or new.data_type == "str" else old
                    for old, new in zip(row, computed, strict=True)
                ]
            yield [_text(cell.value, cell.number_format) for cell in row]

    with closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True)) as book:
        names = [sheet.title for sheet in book.worksheets]
    return {name: lambda name=name: rows_of(name) for name in names}  # type: ignore[misc]


def _old_sheets(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())

    def rows_of(sheet: Any) -> Iterator[list[str]]:
        for row in sheet.get_rows():
            yield [
                xlrd.error_text_from_code[cell.value]
                if cell.ctype == xlrd.XL_CELL_ERROR
                else _text(cell.value, None)
                for cell in row
            ]

    return {s.name: lambda s=s: rows_of(s) for s in book.sheets()}  # type: ignore[misc]


def _text(value: Any, number_format: str | None) -> str:
    """A cell as it would be typed, so that a sheet and its CSV export read alike."""
    if isinstance(value, datetime.datetime):
        return value.isoformat(sep=" ").removesuffix(" 00:00:00")
    if isinstance(value, int) and re.fullmatch("00+", number_format or ""):
        return str(value).zfill(len(number_format or ""))
    return "" if value is None else label_text(value)
