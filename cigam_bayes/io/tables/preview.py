"""The top of a table as it was understood, for an error to show."""

from typing import Any

from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table

_ROWS, _COLUMNS, _LETTERS = 3, 10, 18


def preview(table: Table, request: Request) -> str:
    """The positions of the columns, any header, and the first rows."""
    rows = {
        f"{request.row_word} {table.lines[row]}": table.decoded(table.codes(row)[: _COLUMNS + 1])
        for row in range(min(table.n_rows, _ROWS))
    }
    if table.names:
        rows = {"header": list(table.names[: _COLUMNS + 1]), **rows}
    rows = {"column": list(range(max(map(len, rows.values()), default=0))), **rows}
    grid = [
        [name, *map(_shown, cells[:_COLUMNS]), *["..."] * (len(cells) > _COLUMNS)]
        for name, cells in rows.items()
    ]
    widths = [max(len(row[i]) for row in grid if i < len(row)) for i in range(len(grid[0]))]
    return "\n".join(
        "  " + " | ".join(map(str.ljust, row, widths, strict=False)).rstrip() for row in grid
    )


def _shown(value: Any) -> str:
    text = str(value)
    text = text if len(text) <= _LETTERS else text[: _LETTERS - 3] + "..."
    return "".join(letter if letter.isprintable() else " " for letter in text)
