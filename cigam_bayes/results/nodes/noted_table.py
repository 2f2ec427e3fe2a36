"""A table that must not be read without its note."""

from html import escape

import pandas as pd


class NotedTable(pd.DataFrame):
    """A DataFrame that shows `attrs["note"]` beneath itself, as do its rows and columns."""

    @property
    def _constructor(self) -> type[NotedTable]:
        return NotedTable

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.attrs.get('note', '')}".rstrip("\n")

    def _repr_html_(self) -> str | None:
        html = pd.DataFrame(self)._repr_html_()
        return html and f"{html}<p>{escape(self.attrs.get('note', ''))}</p>"


def noted(table: pd.DataFrame, note: str) -> pd.DataFrame:
    """The table with its note; the table itself if there is none."""
    if not note:
        return table
    shown = NotedTable(table)
    shown.attrs = {**table.attrs, "note": note}
    return shown
