"""From delimited text to a table."""

import ast
import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat

import numpy as np

from cigam_bayes.data import limits
from cigam_bayes.data.cleaning import offsets_of
from cigam_bayes.data.request import Request, option
from cigam_bayes.data.tabular.comments import blank_comments, without_comments
from cigam_bayes.data.tabular.delimiters import find_delimiter
from cigam_bayes.data.tabular.spelling import tidied
from cigam_bayes.data.tabular.table import Collector, Table

_PIECE = 1 << 18  # characters split at a time, so that few cells exist as strings at once
_NETWORKX_ROW = re.compile(r"^(.+?)([ ,;\t])(\{(?:'.*)?\}) *$", re.MULTILINE)
_BRACKETED_ROW = re.compile(r"^ *[(\[{]([^()\[\]{}\n]*)[)\]}],? *$", re.MULTILINE)
_SINGLE_QUOTED_ROW = re.compile(r"(?: *+(?:'[^'\n]*+'|[-\d.]++) *+[,;\t]?)++")


def text_table(text: str, request: Request) -> Table:
    """The rows of a text, without its comments. Any header is still the first row."""
    limits.check_limit(text.count("\n"), limits.MAX_MEMBERS, "lines")
    if request.skip:
        rest = text.split("\n", request.skip)[request.skip :]
        text = "\n" * request.skip + rest[0] if rest else ""
    delimiter = request.delimiter
    if hint := re.match(r'\s*"?sep=([^"\n])"?[,;]*\n', text, re.IGNORECASE):  # Excel's own
        delimiter, text = delimiter or hint[1], "\n" * hint[0].count("\n") + text[hint.end() :]
    text, marked = blank_comments(text, request)
    plain = blank_comments(text, request, unsure_too=True)[0] if marked.unsure else text
    top = [line for line in (plain.strip() or text)[:20_000].split("\n")[:50] if line.strip()]
    names = None
    if top and all(map(_NETWORKX_ROW.match, top[:-1] or top)):
        text, names = _with_weights(text, request), ("source", "target", "weight")
        delimiter = delimiter or top[0][top[0].index("{") - 1]
    elif top and all(map(_BRACKETED_ROW.match, top[:-1] or top)):
        plain = text = _BRACKETED_ROW.sub(r"\1", text)
        top = [_BRACKETED_ROW.sub(r"\1", line) for line in top]
    quote = "'" if top and "'" in top[0] and all(map(_SINGLE_QUOTED_ROW.fullmatch, top)) else '"'
    if delimiter is None:
        sample = (plain if plain.strip() else text).lstrip("\n")[:400_000]
        delimiter = find_delimiter(sample.replace(quote, '"'), request)
    if request.comments is None and ("# " in text):
        # After a label, the mark may be part of a name: "Suite # 4".
        before = r"[^\n\"#]*" if delimiter == " " else r"[-\d.,;\t ]*"
        text = re.sub(rf"(?m)^({before})[ \t]# .*", r"\1", text)

    table = _split(text, delimiter, quote, request)
    table = tidied(replace(table, names=names, delimiter=delimiter), request)
    return without_comments(table, marked, request)


def _with_weights(text: str, request: Request) -> str:
    """NetworkX ends each line with a dictionary; keep only its weight."""
    key = request.weight or "weight"
    if request.weight:
        request.weight = "weight"

    def row(match: re.Match[str]) -> str:
        if match[3] == "{}":
            return match[1]
        try:
            weight = ast.literal_eval(re.sub(r"np\.\w+\(([^()]*)\)", r"\1", match[3])).get(key, "")
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError):
            raise request.error(
                "Cannot read the attributes of this edge. Write the file with data=False.",
                text.count("\n", 0, match.start()) + 1,
            ) from None
        return f"{match[1]}{match[2]}{weight}"

    return _NETWORKX_ROW.sub(row, text)


def _split(text: str, delimiter: str, quote: str, request: Request) -> Table:
    if delimiter == " ":
        text = text.replace("\t", " ")
    else:
        limits.check_limit(text.count(delimiter), limits.MAX_MEMBERS, "cells")
    collector = Collector()
    if quote in text:
        # The csv module minds a space after a closing quote.
        text = re.sub(rf"{quote} +(?={re.escape(delimiter)}|\n|\Z)", quote, text)
        collector.add_rows(_quoted_rows(text, delimiter, quote, request))
        return collector.table()
    line = 1
    for piece in _pieces(text):
        rows = piece.split("\n")
        sizes = np.fromiter(map(str.count, rows, repeat(delimiter)), np.int64, len(rows)) + 1
        limits.check_limit(int(sizes.max()), limits.MAX_NODES, "cells in one line")
        codes = collector.code(piece.replace("\n", delimiter).split(delimiter))
        if delimiter == " ":
            sizes = np.add.reduceat(codes > 0, offsets_of(sizes)[:-1], dtype=np.int64)
            codes = codes[codes > 0]
        collector.add(codes, sizes, np.arange(line, line + len(rows)))
        line += len(rows)
    return collector.table()


def _pieces(text: str) -> Iterator[str]:
    """The text in runs of whole lines."""
    start = 0
    while (end := text.find("\n", start + _PIECE)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]


def _quoted_rows(
    text: str, delimiter: str, quote: str, request: Request
) -> Iterator[tuple[int, list[str]]]:
    lines = (line + "\n" for piece in _pieces(text) for line in piece.split("\n"))
    reader = csv.reader(
        lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=True
    )
    line = 1
    try:
        for row in reader:
            yield line, row
            line = reader.line_num + 1
    except csv.Error as error:
        raise request.error(
            f"The quotation marks do not pair up ({error}). Close each quoted name and double any "
            f"mark inside it, or check {option('delimiter')}.",
            line,
        ) from None
