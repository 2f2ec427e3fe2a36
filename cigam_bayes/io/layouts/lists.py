"""One edge a row, with its members listed in one cell: "Ann; Bo; Cy"."""

import ast
import csv
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from cigam_bayes.aliases import BoolArray, IntArray
from cigam_bayes.errors import name_some, option
from cigam_bayes.io.layouts.accounting import weighed_rows
from cigam_bayes.io.layouts.chosen_rows import row_periods
from cigam_bayes.io.layouts.row_edges import strand
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import author_names, vocabulary
from cigam_bayes.io.tables.cell_labels import labelled
from cigam_bayes.io.tables.frames import Members
from cigam_bayes.io.tables.spelling import tidied
from cigam_bayes.io.tables.table import Collector, Table
from cigam_bayes.network.cleaning import spans
from cigam_bayes.network.kinds import sender_fault

_BRACKETED = re.compile(r"\[.*\]|\{.*\}|\(.*,.*\)", re.DOTALL)
_ADDRESSES = re.compile(r"(?:[^\s,;|@\[\]]++@[^\s,;|@]++[\s,;|]*+)++")
_QUOTED_MEMBER = re.compile(r'(?:^|[,;|]) *"[^"]*" *(?:$|[,;|])')


def holds_lists(table: Table, position: int) -> bool:
    """Whether a column's cells are plainly lists, not names with a mark in them."""
    codes = np.flatnonzero(table.in_column(position))
    values = table.decoded(codes[:: len(codes) // 50_000 + 1])
    if not table.is_text and any(isinstance(value, Members) for value in values):
        return True
    texts = [value for value in values if isinstance(value, str)]
    joined = "\n".join(texts)
    if "," in joined and all(text[0] in "[{" and _BRACKETED.fullmatch(text) for text in texts):
        return True
    if not any(mark in joined for mark in (";", "|", ",", " and ", " & ")):
        return False
    some = texts[:: len(texts) // 500 + 1]
    if vocabulary.is_of_people(table.name(position)) and author_names.separator_of(some):
        style = author_names.style_of(some)
        if 3 * sum(len(author_names.split_authors(text, style)) > 1 for text in some) >= len(some):
            return True
    for mark in (mark for mark in ";|," if mark in joined):
        lists = [[part.strip() for part in text.split(mark)] for text in texts]
        several = [parts for parts in lists if len(parts) > 1]
        alone = {parts[0] for parts in lists if len(parts) == 1}
        # In "Lee, Ann" no part comes both first and later; in lists, members move about.
        first, later = {p[0] for p in several}, {part for p in several for part in p[1:]}
        moves = len((first & later) - {""}) + len(alone & (first | later))
        if mark == ",":
            is_ragged = len({len(parts) for parts in lists}) > 1
            if is_ragged and 4 * moves >= len(first) and 3 * len(several) >= len(lists):
                return True
        elif 100 * sum(map(alone.issuperset, several)) > len(lists) // 10 or (
            3 * len(several) >= len(lists) and (moves or "; " in joined)
        ):
            return True
    return False


def read(table: Table, columns: list[int], request: Request) -> Listing:
    """With several columns, such as sender and recipients, an edge holds the members of all."""
    return members_in(table, columns, request, "lists")


def members_in(table: Table, columns: list[int], request: Request, layout: str) -> Listing:
    """Each row's nodes. With direction or nominations, the first of `columns` is the sender."""
    spills = table.names and columns == [len(table.names) - 1] and table.width > len(table.names)
    if spills:  # the list was parted by the table's own delimiter
        columns = list(range(columns[0], table.width))
        table = table.but(names=(*(table.names or ()), *[""] * (len(columns) - 1)))
    kept, weights, light = weighed_rows(table, columns, request, layout)
    is_listed = (table.cells > 0) & np.isin(table.positions(), columns)
    used = np.flatnonzero(table.holds(table.cells[is_listed]))
    values = table.decoded(used)
    texts = [value for value in values if isinstance(value, str)]
    of_people = any(vocabulary.is_of_people(table.name(position)) for position in columns)
    # Addresses hold no mark or space, so any of those parts them, and columns may differ in it.
    are_addresses = not request.separator and bool(texts) and all(map(_ADDRESSES.fullmatch, texts))
    if are_addresses:
        values = [re.sub(r"[\s,;|]+", ";", v) if isinstance(v, str) else v for v in values]
    separator = request.separator or (";" if spills or are_addresses else None)
    separator = separator or _find_separator(texts, of_people, len(columns) > 1, request)
    if layout == "lists":
        named = table.describe(columns[:1] if spills else columns)
        request.note(
            f"Read as lists: one edge a row, from column {named}"
            + (f", parted by {separator!r}." if texts and not are_addresses else ".")
        )
    # A second table has one row for each different cell, and one cell for each of its members.
    collector = Collector()
    try:
        splitter = _splitter(texts, separator, of_people)
        collector.add_rows(zip(used.tolist(), map(splitter, values), strict=True))
    except (TypeError, csv.Error) as error:
        raise request.error(f"A list holds something that is not a label ({error}).") from None
    parts = collector.table(is_text=table.is_text or bool(texts))
    if parts.is_text:
        parts = tidied(parts.but(values=list(map(str, parts.values))), request)
    is_node = np.arange(len(parts.values)) > 0
    if of_people and parts.is_text:
        is_node &= _are_somebody(parts, request)
    strand(parts, _members(light, columns, parts, is_node)[0], request)
    has_sender = layout == "nominations" or (request.directed and len(columns) > 1 and not spills)
    if has_sender:
        _require_one_sender(kept, columns[0], parts, is_node, request)
    codes, sizes = _members(kept, columns, parts, is_node, in_order=has_sender)
    members, labels = labelled(parts, codes, request)
    return Listing(members, sizes, labels, weights=weights, periods=row_periods(kept, request))


def _require_one_sender(
    table: Table, position: int, parts: Table, is_node: BoolArray, request: Request
) -> None:
    codes, sizes = _members(table, [position], parts, is_node)
    if len(odd := np.flatnonzero(sizes != 1)):
        senders = parts.decoded(codes[odd[0] :][: sizes[odd[0]]])
        raise request.question(f"This row {sender_fault(senders)}", table.lines[odd[0]])


def _members(
    table: Table, columns: list[int], parts: Table, is_node: BoolArray, in_order: bool = False
) -> tuple[IntArray, IntArray]:
    """The cells of `parts` that each row lists, and how many."""
    cells, rows = table.cells_in(columns, in_order)
    starts, lengths = np.zeros((2, len(table.values)), dtype=np.int64)
    starts[parts.lines], lengths[parts.lines] = parts.starts, parts.sizes
    codes = parts.cells[spans(starts[cells], lengths[cells])]
    rows = np.repeat(rows, lengths[cells])
    return codes[is_node[codes]], np.bincount(rows[is_node[codes]], minlength=table.n_rows)


def _are_somebody(parts: Table, request: Request) -> BoolArray:
    is_nobody = np.fromiter(map(author_names.is_nobody, parts.values), bool, len(parts.values))
    if is_nobody.any():
        stand_ins = name_some(parts.decoded(np.flatnonzero(is_nobody)), 3)
        request.doubt(f"Not taken as nodes, since they stand for unnamed people: {stand_ins}.")
    return ~is_nobody


def _splitter(texts: list[str], separator: str, of_people: bool) -> Callable[[Any], list[Any]]:
    """Names of people have rules of their own, which would harm "Trinidad and Tobago"."""
    if not texts or all(map(_BRACKETED.fullmatch, texts)):
        return partial(_split, separator=separator)
    style = author_names.style_of(texts, separator)
    by_name = of_people or style.inverted or _have_initials(texts, separator)
    by_name = (by_name or (style.conjunction and len(texts) > 1)) and separator != " "

    def split(value: Any) -> list[Any]:
        if not isinstance(value, str) or (separator == "," and _BRACKETED.fullmatch(value)):
            return _split(value, separator)
        if by_name and not _QUOTED_MEMBER.search(value):
            return author_names.split_authors(value, style)
        return _split(value.removesuffix(".") if style.full_stop else value, separator)

    return split


def _have_initials(texts: list[str], separator: str) -> bool:
    names = [name for text in texts[:200] for name in text.split(separator)[:5]]
    return 4 * sum(map(author_names.has_initials, names)) > 3 * len(names)


def _split(value: Any, separator: str) -> list[Any]:
    if isinstance(value, tuple | frozenset):
        return list(value)
    if not isinstance(value, str):
        return [value]
    if separator == "," and _BRACKETED.fullmatch(value):
        try:
            return [str(member) for member in ast.literal_eval(value)]
        except ValueError, SyntaxError, TypeError, RecursionError:
            value = value[1:-1]
    if '"' in value and len(separator) == 1 and "\n" not in value:
        parts = next(csv.reader([value], delimiter=separator, skipinitialspace=True), [])
    else:
        parts = value.split(separator)
    return [part.strip() for part in parts]


def _find_separator(texts: list[str], of_people: bool, is_several: bool, request: Request) -> str:
    """`is_several`: the members are in several columns, so no cell need hold two."""
    if all(map(_BRACKETED.fullmatch, texts)):
        return ","
    some = texts[:: len(texts) // 5000 + 1]
    separator = author_names.separator_of(some)
    if separator == " and " and not of_people and 2 * sum(" and " in t for t in some) < len(some):
        separator = None
    if separator:
        return separator
    # No list has more than one comma, which may part two names or the halves of one.
    with_commas = [text for text in texts if "," in text]
    if with_commas:
        pairs = [[part.strip() for part in text.split(",")] for text in texts]
        later = {part for parts in pairs for part in parts[1:]}
        n_names = sum(author_names.is_inverted(*parts) for parts in pairs if len(parts) == 2)
        if 2 * n_names > len(with_commas) and ", " in with_commas[0]:
            return ";"
        if any(parts[0] in later for parts in pairs) or not any(", " in text for text in texts):
            return ","
    elif not any(" " in text for text in texts):
        return ";"
    elif all(re.fullmatch(r"[\w#@-]*\d( +[\w#@-]*\d)*", text) for text in texts):
        return " "
    elif is_several:
        return ";"
    example = (with_commas or [text for text in texts if " " in text])[0]
    way = f"If they have a mark between them, name it with {option('separator')}."
    if with_commas or not of_people:
        mark = "," if with_commas else " "
        way = f"If that is {mark!r}, pass {option('separator', mark)}."
    raise request.error(f"It is unclear what parts the members in {example[:80]!r}. {way}")
