"""One edge a row, with its members listed in one cell: "Ann; Bo; Cy"."""

import ast
import csv
import re
from collections import Counter
from typing import Any

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.layouts.other_columns import counted_rows
from cigam_bayes.io.listing import Listing, labelled
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.frames import Members
from cigam_bayes.io.tables.spelling import tidied
from cigam_bayes.io.tables.table import Collector, Table
from cigam_bayes.network.cleaning import spans

_BRACKETED = re.compile(r"\[.*\]|\{.*\}|\(.*,.*\)", re.DOTALL)
_INITIALS = re.compile(r"(\w\.[ -]?)+|Jr\.?|Sr\.?|Inc\.?|Ltd\.?")


def holds_lists(table: Table, position: int) -> bool:
    """Whether a column's cells are plainly lists, not names with a mark in them."""
    values = table.distinct(position)
    if any(isinstance(value, Members) for value in values):
        return True
    texts = [value for value in values if isinstance(value, str)]
    joined = "\n".join(texts)
    if "," in joined and all(text[0] in "[{" and _BRACKETED.fullmatch(text) for text in texts):
        return True
    for mark in (mark for mark in ";|," if mark in joined):
        lists = [[part.strip() for part in text.split(mark)] for text in texts[:50_000]]
        several = [parts for parts in lists if len(parts) > 1]
        alone = {parts[0] for parts in lists if len(parts) == 1}
        # In "Lee, Ann" no part comes both first and later; in lists, members move about.
        first, later = {p[0] for p in several}, {part for p in several for part in p[1:]}
        moves = len((first & later) - {""}) + len(alone & (first | later))
        if mark == ",":
            is_ragged = len({len(parts) for parts in lists}) > 1
            if is_ragged and 4 * moves >= len(first) and 3 * len(several) >= len(lists):
                return True
        elif any(alone.issuperset(parts) for parts in several) or (
            3 * len(several) >= len(lists) and (moves or "; " in joined)
        ):
            return True
    return False


def read(table: Table, columns: list[int], request: Request) -> Listing:
    """With several columns, such as sender and recipients, an edge holds the members of all."""
    spills = table.names and columns == [len(table.names) - 1] and table.width > len(table.names)
    if spills:  # the list was parted by the table's own delimiter
        columns = list(range(columns[0], table.width))
        table = table.but(names=(*(table.names or ()), *[""] * (len(columns) - 1)))
    table = counted_rows(table, columns, request)
    is_listed = (table.cells > 0) & np.isin(table.positions(), columns)
    cells = table.cells[is_listed]
    used = np.flatnonzero(table.holds(cells))
    values = table.decoded(used)
    separator = request.separator or (";" if spills else _find_separator(values, request))
    values = _without_full_stops(values, separator)
    named = table.describe(columns[:1] if spills else columns)
    request.note(
        f"Read as lists: one edge a row, from column {named}"
        + (f", parted by {separator!r}." if any(isinstance(v, str) for v in values) else ".")
    )
    # A second table has one row for each different cell, and one cell for each of its members.
    collector = Collector()
    try:
        collector.add_rows(zip(used.tolist(), (_split(v, separator) for v in values), strict=True))
    except (TypeError, csv.Error) as error:
        raise request.error(f"A list holds something that is not a label ({error}).") from None
    parts = collector.table(is_text=table.is_text or any(isinstance(v, str) for v in values))
    if parts.is_text:
        parts = tidied(parts.but(values=list(map(str, parts.values))), request)
    starts, lengths = np.zeros((2, len(table.values)), dtype=np.int64)
    starts[parts.lines], lengths[parts.lines] = parts.starts, parts.sizes
    codes = parts.cells[spans(starts[cells], lengths[cells])]
    rows = np.repeat(np.repeat(np.arange(table.n_rows), table.sizes)[is_listed], lengths[cells])
    members, labels = labelled(parts, codes[codes > 0], request)
    return Listing(members, np.bincount(rows[codes > 0], minlength=table.n_rows), labels)


def _without_full_stops(values: list[Any], separator: str) -> list[Any]:
    """PubMed ends each list with a point, which would make the last author another node."""
    if not all(isinstance(value, str) and value.endswith(".") for value in values):
        return values
    earlier = [part for value in values for part in value.split(separator)[:-1]]
    is_style = 10 * sum(part.endswith(".") for part in earlier) < len(earlier)
    return [value[:-1] for value in values] if is_style else values


def _split(value: Any, separator: str) -> list[Any]:
    if isinstance(value, tuple | frozenset):
        return list(value)
    if not isinstance(value, str):
        return [value]
    if separator == "," and _BRACKETED.fullmatch(value):
        try:
            return [str(member) for member in ast.literal_eval(value)]
        except (ValueError, SyntaxError, TypeError, RecursionError):
            value = value[1:-1]
    if '"' in value and len(separator) == 1 and "\n" not in value:
        parts = next(csv.reader([value], delimiter=separator, skipinitialspace=True), [])
    else:
        parts = value.split(separator)
    return [part.strip() for part in parts]


def _find_separator(values: list[Any], request: Request) -> str:
    texts = [value for value in values if isinstance(value, str)]
    if all(map(_BRACKETED.fullmatch, texts)):
        return ","
    counts = Counter({mark: sum(mark in text for text in texts) for mark in (";", "|", "\n")})
    if counts.total():
        return counts.most_common(1)[0][0]
    with_commas = [text for text in texts if "," in text]
    with_and = [text for text in texts if " and " in text]
    if with_and and all(
        part.count(",") == bool(with_commas) for text in texts for part in text.split(" and ")
    ):
        return " and "  # as in BibTeX
    if with_commas and 5 * len(with_and) <= len(texts):
        lists = [[part.strip() for part in text.split(",")] for text in texts]
        later = {part for parts in lists for part in parts[1:]}
        is_plain = any(len(parts) > 2 for parts in lists) or any(p[0] in later for p in lists)
        if (is_plain or not any(", " in text for text in texts)) and not any(
            map(_INITIALS.fullmatch, later)
        ):
            return ","
    elif not with_and and not any(" " in text for text in texts):
        return ";"
    elif all(re.fullmatch(r"[\w#@-]*\d( +[\w#@-]*\d)*", text) for text in texts):
        return " "
    example = (with_commas or with_and or [text for text in texts if " " in text])[0]
    raise request.error(
        f"It is unclear what parts the members in {example[:80]!r}. Name it with "
        f"{option('separator')}, such as ',' or ';'."
    )
