"""Whether a table is a nomination sheet: one row a respondent, and then those whom they name."""

from typing import NamedTuple

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.layouts.lost_members import parts_of
from cigam_bayes.io.layouts.other_columns import is_time
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.labels import label_text

_ROWS = 20_000  # by which a sheet is judged
_JUDGED = 12  # columns that might hold the respondents


class Respondents(NamedTuple):
    """How a column relates to the labels named beside it."""

    column: int
    answering: float  # the share of the nominations that go to someone who has a row
    named: float  # the share of the respondents whom someone names
    self_named: float  # the share of the rows that name their own respondent
    once_each: bool

    @classmethod
    def of(cls, table: Table, column: int, nominees: list[int]) -> Respondents:
        labels = set(map(label_text, table.distinct(column)))
        rows = slice(None, None, table.n_rows // _ROWS + 1)
        owners = list(map(label_text, table.decoded(table.column(column)[rows])))
        cells = zip(*(table.decoded(table.column(i)[rows]) for i in nominees), strict=True)
        choices = [
            {
                part
                for cell in row
                for part in ([label_text(cell)] if label_text(cell) in labels else parts_of(cell))
                if part != "0" or "0" in labels
            }
            for row in cells
        ]
        n_answering = sum(len(chosen & labels) for chosen in choices)
        n_selves = sum(owner in chosen for owner, chosen in zip(owners, choices, strict=True))
        return cls(
            column,
            answering=n_answering / max(sum(map(len, choices)), 1),
            named=len(labels & set().union(*choices)) / max(len(labels), 1),
            self_named=n_selves / len(owners),
            once_each=len(labels) == table.n_rows,
        )


def respondents_beside(table: Table, nominees: list[int]) -> Respondents | None:
    """The column whose labels are those named in `nominees`, though never in their own row."""
    named = np.any([table.in_column(position) for position in nominees], axis=0)
    found = []
    for position in range(min(table.width, _JUDGED)):
        if position in nominees or not table.column(position).all() or is_time(table, position):
            continue
        n_labels = table.in_column(position).sum()
        if 4 * n_labels >= table.n_rows and (
            len(nominees) == 1 or named[table.column(position)].any()
        ):
            found.append(Respondents.of(table, position, nominees))
    found = [one for one in found if one.answering >= 0.3 and one.self_named <= 0.1]
    return max(found, key=lambda one: (one.once_each, one.answering), default=None)


def sheet_columns(table: Table, nominees: list[int], request: Request) -> list[int]:
    """The respondents' column and `nominees`, if the header and cells agree that it is a sheet.

    Where the cells alone say so, the user is asked. Numbers can agree by chance, as when the
    edges are numbered like the nodes, so more is demanded of them.
    """
    found = respondents_beside(table, nominees[:50])
    if found is None:
        return []
    own, heading = table.name(found.column), table.name(nominees[0])
    columns = [found.column, *nominees]
    if vocabulary.is_of_nominees(heading) or vocabulary.gist(own) in vocabulary.RESPONDENTS:
        return columns
    is_of_members = vocabulary.is_of_members(heading)
    if table.share_numeric(found.column) > 0.5:
        is_close = found.answering >= 0.9 and found.named >= 0.5 and not found.self_named
        if not (is_close and found.once_each) or vocabulary.gist(own) in vocabulary.GROUPS:
            return []
        if is_of_members or table.n_rows < 5:
            if table.n_rows >= 10:
                request.doubt(_may_be_sheet(table, columns))
            return []
    names = [table.name(position) for position in columns]
    layout = option("format", "lists" if len(nominees) == 1 else "hyperedges")
    raise request.question(
        f"{_may_be_sheet(table, columns)} To make one edge of each row's nodes, pass {layout} and "
        f"{option('columns', names)}. To leave that column out, pass {layout} and "
        f"{option('columns', names[1:])}."
    )


def question_first_column(table: Table, columns: list[int], request: Request) -> None:
    """Rows that would each be one edge, though the first column lists every node once."""
    if table.n_rows < 5 or table.in_column(columns[0]).sum() < table.n_rows:
        return
    found = Respondents.of(table, columns[0], columns[1:50])
    if found.answering < 0.75 or found.named < 0.5 or found.self_named > 0.1:
        return
    text = _may_be_sheet(table, columns)
    if table.has_own_names:
        names = option("columns", [table.name(position) for position in columns])
        raise request.question(
            f"{text} If each row is one edge, pass {option('format', 'hyperedges')} and {names}."
        )
    if table.n_rows >= 8 and found.answering >= 0.9:
        request.doubt(text)


def _may_be_sheet(table: Table, columns: list[int]) -> str:
    chosen = ""
    if table.names:
        chosen = f" and {option('columns', [table.name(position) for position in columns])}"
    return (
        f"Column {table.describe(columns[:1])} lists the nodes that are named beside it, as in a "
        f"survey. To tie each to those in its row, pass {option('format', 'nominations')}{chosen}."
    )
