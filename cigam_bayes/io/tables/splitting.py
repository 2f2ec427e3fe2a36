"""Cutting a text into rows and cells, once its delimiter is known."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import repeat

import numpy as np
import pandas as pd

from cigam_bayes.aliases import IntArray
from cigam_bayes.io.tables.quoting import QuotedRows
from cigam_bayes.io.tables.recall import Recall
from cigam_bayes.io.tables.table import Collector, Table
from cigam_bayes.network import limits
from cigam_bayes.network.cleaning import offsets_of

# Text is split in pieces, so that few cells exist as strings at once. The pieces grow from small,
# so that a header keeps little of a file of integers from the fast path.
_FIRST_PIECE, _LARGEST_PIECE = 1 << 12, 1 << 19


def split(text: str, delimiter: str, quote: str) -> Table:
    """A space as the delimiter stands for any run of spaces and tabs."""
    if delimiter == " ":
        text = text.replace("\t", " ")
    else:
        limits.check_limit(text.count(delimiter), limits.MAX_MEMBERS, "cells")
    # A short text is quickest by the dictionary.
    is_large = len(text) > _LARGEST_PIECE and delimiter.isascii() and "\0" not in text
    if quote not in text or (is_large and delimiter != " "):
        with suppress(_IntricateQuoting):
            return _by_pieces(text, delimiter, quote, is_large)
    if delimiter == " " and text.startswith('"'):  # R's write.table
        text = text.replace('\\"', '""')
    # The csv module minds a space after a closing quote.
    text = re.sub(rf"{quote} +(?={re.escape(delimiter)}|\n|\Z)", quote, text)
    collector = Collector()
    lines = (line + "\n" for piece in _pieces(text) for line in piece.split("\n"))
    collector.add_rows(rows := QuotedRows(lines, delimiter, quote))
    return collector.table(suspect=rows.suspect)


class _IntricateQuoting(Exception):
    """Quotes do more than wrap whole cells, so the text must be read row by row."""


def _by_pieces(text: str, delimiter: str, quote: str, is_large: bool) -> Table:
    collector, line = Collector(), 1
    recall = Recall(collector, len(text) // 16, quote) if is_large else None
    for piece in _pieces(text):
        limits.check_limit(piece.count(delimiter), limits.MAX_NODES, "cells in one line")
        codes, sizes = integer_cells(piece, delimiter, collector) or text_cells(
            piece, delimiter, collector, recall
        )
        filled = np.flatnonzero(sizes)
        collector.add(codes, sizes[filled], filled + line)
        line += len(sizes)
    return collector.table()


def text_cells(
    piece: str, delimiter: str, collector: Collector, recall: Recall | None = None
) -> tuple[IntArray, IntArray]:
    """The code of every cell, and the number of cells on each line."""
    sizes: IntArray
    if recall is None:
        rows = piece.split("\n")
        sizes = np.fromiter(map(str.count, rows, repeat(delimiter)), np.int64, len(rows)) + 1
        codes = collector.code(piece.replace("\n", delimiter).split(delimiter))
    elif found := recall.cells(piece, delimiter):
        codes, sizes = found
    else:
        raise _IntricateQuoting
    if delimiter == " ":
        return codes[codes > 0], np.add.reduceat(codes > 0, offsets_of(sizes)[:-1], dtype=np.int64)
    return codes, sizes


def integer_cells(
    piece: str, delimiter: str, collector: Collector
) -> tuple[IntArray, IntArray] | None:
    """`text_cells` with no string for each cell, if every cell is an integer as usually spelled."""
    data, mark = f"\n{piece}\n".encode(), delimiter.encode()
    if mark not in (b" ", b",", b";", b"\t") or data.translate(None, b"0123456789\n" + mark):
        return None
    characters = np.frombuffer(data, np.uint8)
    is_digit = (characters >= ord("0")) & (characters <= ord("9"))
    starts, ends = (np.flatnonzero(is_digit[1:] != is_digit[:-1]) + 1).reshape(-1, 2).T
    sizes = np.diff(np.searchsorted(starts, np.flatnonzero(characters == ord("\n"))))
    lengths = ends - starts
    has_empty_cells = mark != b" " and data.count(mark) > len(starts) - np.count_nonzero(sizes)
    is_padded = (characters[starts] == ord("0")) & (lengths > 1)
    if has_empty_cells or is_padded.any() or lengths.max(initial=0) > 18:
        return None
    numbers = np.fromstring(data.replace(mark, b" "), np.int64, len(starts), sep=" ")
    positions, distinct = pd.factorize(numbers)
    return collector.code(list(map(str, distinct.tolist())))[positions], sizes


def _pieces(text: str) -> Iterator[str]:
    """The text in runs of whole lines."""
    start = 0
    while (end := text.find("\n", start + min(_FIRST_PIECE + 8 * start, _LARGEST_PIECE))) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:].rstrip("\n")
