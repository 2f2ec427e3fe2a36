"""From delimited text to a table."""

import re
from dataclasses import replace

from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.comments import blank_comments, without_comments
from cigam_bayes.io.tables.delimiters import find_delimiter
from cigam_bayes.io.tables.notations import as_cells
from cigam_bayes.io.tables.spelling import tidied
from cigam_bayes.io.tables.splitting import split
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network import limits

_SAMPLE = 400_000  # characters by which the notation and the delimiter are judged


def text_table(text: str, request: Request) -> Table:
    """The rows of a text, without its comments. Any header is still the first row."""
    limits.check_limit(text.count("\n"), limits.MAX_MEMBERS, "lines")
    if request.skip:
        rest = text.split("\n", request.skip)[request.skip :]
        text = "\n" * request.skip + rest[0] if rest else ""
    delimiter = request.delimiter
    if hint := re.match(r'\s*+"?sep=([^"\n])"?[,;]*\n', text, re.IGNORECASE):  # Excel's own
        delimiter, text = delimiter or hint[1], "\n" * hint[0].count("\n") + text[hint.end() :]
    text, marked = blank_comments(text, request)
    whole_lines = _sample(text, request).split("\n")[: -1 if len(text) > _SAMPLE else None]
    top = [line for line in whole_lines[:50] if line.strip()]
    text, quote, implied, names = as_cells(text, top, request)
    delimiter = delimiter or implied
    if delimiter is None:
        delimiter = find_delimiter(_sample(text, request).replace(quote, '"'), request)
        if delimiter == " " and request.separator not in (None, " ") and quote not in text:
            delimiter = "\t"  # each line is one list, and its spaces are inside the names
        elif delimiter in ",;" and _is_list_of_people(top, text):
            delimiter, request.separator = "\t", request.separator or delimiter
    if request.comments is None and "# " in text:
        # After a label, the mark may be part of a name: "Suite # 4".
        before = r"[^\n\"#]*" if delimiter == " " else r"[-\d.,;\t ]*"
        text = re.sub(rf"(?m)^({before})[ \t]# .*", r"\1", text)
    table = split(text, delimiter, quote)
    table = tidied(replace(table, names=names, delimiter=delimiter), request)
    return without_comments(table, marked, request)


def _is_list_of_people(top: list[str], text: str) -> bool:
    """Whether one word such as "authors" heads lines that were never meant as cells."""
    heading = top[0].strip() if top else ""
    is_plural = heading.isalpha() and vocabulary.is_member_list(heading)
    return is_plural and vocabulary.is_of_people(heading) and '"' not in text and "\t" not in text


def _sample(text: str, request: Request) -> str:
    """The start of a text, without the lines that might be comments, unless all might."""
    start = text.lstrip("\n")[:_SAMPLE]
    return blank_comments(start, request, unsure_too=True)[0].lstrip("\n") or start
