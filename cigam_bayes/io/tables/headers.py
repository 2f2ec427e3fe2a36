"""Finding where a table starts: below any title, and below the header if it has one."""

import re
from typing import Any

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.foreign_text import refuse_keywords
from cigam_bayes.io.tables.odd_rows import (
    counts_columns,
    is_apart,
    is_sentence,
    is_unusual_header,
    question_last_row,
    unclear_title,
)
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.labels import folded, label_text
from cigam_bayes.network.numerals import any_number, is_measure, looks_numeric, means_missing

_TOP = 20  # rows in which a header is sought
_NUMBER_LIST = re.compile(r"(0|[1-9][0-9]*)(?:[,;|] ?[0-9]+)*;?")


def with_header(table: Table, request: Request, *, of_nodes: bool = False) -> Table:
    """The rows of data, with `names` if there is a header. `of_nodes`: one row a node."""
    if table.names is None and table.is_text and table.n_rows:
        if not table.column(0).any():
            table = table.without_columns(int(table.positions()[table.cells > 0].min()))
        if request.header is not False:
            table = _find(table, request, of_nodes)
        question_last_row(table, request)
    if not table.n_rows:
        raise request.error(
            f"There are no rows of data, so no {'nodes' if of_nodes else 'edges'}. Check that it "
            f"was saved whole; if its one row is data, pass {option('header', False)}."
        )
    return table


def _find(table: Table, request: Request, of_nodes: bool) -> Table:
    wanted = [folded(name) for name in request.columns or () if not str(name).isdecimal()]
    for row in range(min(_TOP, table.n_rows)):
        names = table.row(row)
        asked = wanted and set(wanted) <= set(map(folded, names))
        if asked or (_is_familiar(table, row, of_nodes) and (row == 0 or len(names) > 1)):
            return _take(table, row, request, of_nodes)
        if table.sizes[row] > 1 and not is_apart(table, row):
            break
    if not request.header and (names_above := _commented_header(table, of_nodes)):
        return table.but(names=names_above)
    if not of_nodes and request.format is None and not request.header:
        refuse_keywords(table, request)
    top = 0
    while top < min(_TOP, table.n_rows - 1) and _is_title(table, top, request):
        top += 1
    is_two_mode = request.two_mode and _heads_entries(table, top)
    if (
        request.header
        or is_two_mode
        or _heads_matrix(table, top)
        or _contrasts(table, top, of_nodes)
    ):
        _question_numbers_as_labels(table, top, request)
        return _take(table, top, request, of_nodes)
    table = _skip(table, top, request)
    if not of_nodes and is_unusual_header(table, request):
        return _take(table, 0, request, of_nodes)
    return table


def _question_numbers_as_labels(table: Table, row: int, request: Request) -> None:
    """A blank corner heads a labelled matrix, and starts a bare one whose diagonal is blank."""
    names = table.row(row)
    if request.header or names[0] != "" or row or table.n_rows != len(names):
        return
    numbers = [number for number in map(any_number, names[1:]) if number is not None]
    is_odd = len(numbers) == len(names) - 1 and numbers != sorted(set(numbers))
    if is_odd and not table.grid(max(table.width, table.n_rows)).diagonal().any():
        request.doubt(
            f"The first row and column, {names[1:5]}, were taken as labels. If they are entries, "
            f"pass {option('header', False)}."
        )


def _skip(table: Table, n_rows: int, request: Request) -> Table:
    if n_rows:
        title = " ".join(table.row(0))[:60].strip()
        request.doubt(
            f"Skipped the title {title!r}" + (" and what follows it." if n_rows > 1 else ".")
        )
    return table.below(n_rows) if n_rows else table


def _take(table: Table, row: int, request: Request, of_nodes: bool) -> Table:
    names, codes = tuple(table.row(row)), table.codes(row)
    if row:
        request.note(f"The header is on {request.row_word} {table.lines[row]}, below a title.")
    body = table.below(row + 1)
    # Files that were joined end to end repeat their header.
    again = body.sizes == len(codes)
    for position, code in enumerate(codes[:50]):
        again &= body.column(position) == code
    if len(names) > 1 and not any(map(looks_numeric, names)):
        body = body.where(~again)
    if not _lacks_corner(body, names, of_nodes):
        return body.but(names=names)
    if len(names) == 2 and not of_nodes and body.share_numeric(2) == 1:
        request.doubt(
            "The header is one name short, so the first column was taken as row names, as R "
            "writes them. If it holds nodes, add a name for the last column."
        )
    return body.but(names=("", *names))


def _lacks_corner(body: Table, names: tuple[Any, ...], of_nodes: bool) -> bool:
    """Whether the first column holds row names, above which R writes nothing."""
    n_needed = 0.9 * body.n_rows if len(names) > 3 else body.n_rows
    if not body.n_rows or np.sum(body.sizes == len(names) + 1) < n_needed or names[0] == "":
        return False
    first = body.distinct(0)
    if len(first) < body.n_rows or len(names) > 2 or set(first) == set(names):
        return len(first) == body.n_rows
    if of_nodes:  # under `node,rank`, a third cell may be the rest of 0,5
        return body.delimiter != "," or body.counts_rows(0)
    if len(names) == 1 or any("." in value for value in body.distinct(2) if looks_numeric(value)):
        return False
    numbers = [float(name) for name in body.decoded(body.column(0)) if name.isdecimal()]
    return body.counts_rows(0) or (len(numbers) == body.n_rows > 2 and numbers == sorted(numbers))


def _is_familiar(table: Table, row: int, of_nodes: bool) -> bool:
    """Whether a row is made of the usual names of columns."""
    names = table.row(row)[:200]
    filled = [name for name in names if name != ""]
    if len(filled) == 1 and filled[0][0] in "[*":
        return False  # a section of some format
    if of_nodes:
        labelled = vocabulary.named(names, vocabulary.LABELS)
        numbers = any(map(looks_numeric, names[1:])) and vocabulary.gist(names[0]) != "node"
        return bool(labelled) and not numbers and len(names[labelled[0]]) > 1
    if any(map(looks_numeric, filled)):
        return False
    body = table.below(row + 1)
    some = table.decoded(np.unique(body.cells[:2000]))
    if all(len(name) == 1 for name in filled) and any(len(v) == 1 and v.isalpha() for v in some):
        return False  # u and v, among other letters
    authors = vocabulary.authors_column(names)
    if authors is not None and len(filled) > 2:
        # Words of a language, as nodes, come again in other columns.
        own = table.codes(row)[authors]
        if (
            10 * (body.counts[own] - np.count_nonzero(body.column(authors) == own))
            <= body.n_rows // 10
        ):
            return True
    roles = vocabulary.ends(names) or vocabulary.group_and_member(names)
    if roles:
        if row == 0 and vocabulary.gist(names[roles[0]]) in ("source", "from"):
            return True
        # The words are labels if they come again, other than in a copy of the header.
        first, second = (body.column(i) == table.codes(row)[i] for i in roles)
        if vocabulary.ends(names):
            return bool(body.counts[table.codes(row)[roles]].min() == np.sum(first & second))
        return bool(min(first.sum(), second.sum()) == np.sum(first & second))
    if not is_apart(table, row):
        return False
    if numbered := vocabulary.series(names):
        stem = vocabulary.stem(names[numbered[0]])
        return body.n_rows > 0 and stem not in map(vocabulary.stem, some)
    is_survey = vocabulary.is_known(filled[0]) and any(map(vocabulary.is_of_nominees, filled[1:]))
    if is_survey or any(map(vocabulary.is_member_list, filled)):
        return len(filled) <= 2 or len(names) >= body.width
    known = [name for name in filled if len(name) > 1 and vocabulary.is_known(name)]
    return len(known) >= 2 and 2 * len(known) >= len(filled)


def _commented_header(table: Table, of_nodes: bool) -> tuple[str, ...] | None:
    """The names in the last comment, as in `# FromNodeId ToNodeId`."""
    if not table.comments:
        return None
    text = table.comments[-1].lstrip("#%/").strip()
    if table.delimiter not in (" ", None) and str(table.delimiter) in text:
        names = [name.strip() for name in text.split(table.delimiter)]
    else:
        names = re.split(r"[\s,]+", text)
    if len(names) != table.width or (table.delimiter == " " and table.sizes.min() < table.width):
        return None
    if of_nodes:
        return tuple(names) if vocabulary.is_known(names[0]) else None
    roles = vocabulary.ends(names) or vocabulary.group_and_member(names) or vocabulary.series(names)
    return tuple(names) if roles else None


def _is_title(table: Table, row: int, request: Request) -> bool:
    if not is_apart(table, row) or _heads_matrix(table, row):
        return False
    cells = [cell for cell in table.row(row) if cell != ""]
    gap = table.lines[row + 1] > table.lines[row] + 1
    rest = table.below(row + 1)
    lower = table.below(min(row + 1 + rest.n_rows // 2, _TOP))  # surely below any title
    if len(cells) == 1:
        return lower.width > 1 and (gap or " " in cells[0] or bool(lower.sizes.min() > 1))
    # A spreadsheet's merged cells may head groups of columns, above the header itself.
    if 2 * len(cells) <= table.sizes[row] <= table.sizes[row + 1] and _contrasts(
        table, row + 1, False
    ):
        return True
    is_regular = lower.sizes.min() == lower.width
    if is_regular and table.sizes[row] == lower.width:
        return bool(gap and _contrasts(table, row + 1, False))
    if table.is_number[lower.cells].all():
        return not (table.delimiter != " " and table.sizes[row] >= lower.width)
    if not is_regular or (table.sizes[row] + 1 == lower.width and not gap):
        return bool(gap and table.delimiter == " " and row == 0 and is_sentence(cells, lower))
    if gap and rest.n_rows > 1:
        return True
    if rest.n_rows >= 10 and not request.header:
        raise unclear_title(table, row, request)
    return False


def _heads_matrix(table: Table, row: int) -> bool:
    """Whether a row names the columns of a matrix: its corner is empty, or it repeats column 0."""
    names, body = table.codes(row), table.below(row + 1)
    if names[0] == 0:
        return bool(body.n_rows and body.column(0).all())
    # With margins, the two sides differ in a label or two.
    is_word = ~table.is_number[names] & (names > 0)
    n_both = np.count_nonzero(body.in_column(0)[names[is_word]])
    if n_both >= max(3, 0.7 * (len(names) - 1), 0.7 * body.n_rows) and is_word.all():
        inner = np.delete(body.cells, body.starts)
        if inner.any() and table.is_number[inner[inner > 0]].all():
            return True
    if len(names) - body.n_rows not in (0, 1) or body.n_rows < 2:
        return False
    if len(names) == body.n_rows and body.width != len(names) + 1:
        return False
    labels = names[-body.n_rows :]
    if len(set(labels)) < len(labels) or not labels.all() or set(labels) != set(body.column(0)):
        return False
    inner = np.delete(body.cells, body.starts)
    if table.is_number[names].all():
        return body.n_rows > 2 and set(table.decoded(np.unique(inner))) <= {"0", "1"}
    return bool(2 * table.is_number[inner].sum() > np.count_nonzero(inner)) or body.n_rows > 2


def _heads_entries(table: Table, row: int) -> bool:
    """Whether a row has words above columns that hold nothing but numbers."""
    names, body = table.codes(row)[1:], table.below(row + 1)
    inner = np.delete(body.cells, body.starts)
    is_entry = table.is_number[inner[inner > 0]]
    return len(names) > 1 and bool(
        is_entry.size and is_entry.all() and not table.is_number[names].any()
    )


def _contrasts(table: Table, row: int, of_nodes: bool) -> bool:
    """Whether a row has words above columns of numbers, or only counts the columns."""
    names, body = table.row(row), table.below(row + 1)
    if not body.n_rows or ("." in names[0] and looks_numeric(names[0])):
        return False
    if counts_columns(names):
        if not body.is_number[body.column(0)].any():
            return not body.counts[table.codes(row)[:2]].any() and not of_nodes
        if len(names) > 2 and set(body.decoded(np.flatnonzero(body.counts))) <= {"0", "1"}:
            return True
    if not of_nodes and not is_apart(table, row):
        return False
    if not of_nodes and any(map(looks_numeric, names)):
        # Numbered columns of zeros and ones.
        inner = set(table.decoded(np.unique(np.delete(body.cells, body.starts))))
        return len(names) > 3 and inner <= {"", "0", "1"} and not set(names[1:]) <= inner
    for position, name in enumerate(names[:50]):
        values = body.distinct(position)
        if is_measure([name]) or means_missing(name) or not values:
            continue
        is_word = not (of_nodes or _NUMBER_LIST.fullmatch(name))
        if is_word and len(values) > 3 and all(map(_NUMBER_LIST.fullmatch, values[:1000])):
            return True
        if of_nodes and position > 0 and is_measure(values):
            return True
        if is_measure(values) and all(_is_quantity(v) or means_missing(v) for v in values[:1000]):
            return not (of_nodes and any(map(looks_numeric, names)))
    return False


def _is_quantity(value: Any) -> bool:
    return is_measure([value]) and not re.match(r"0\d|\d+e\d", label_text(value))
