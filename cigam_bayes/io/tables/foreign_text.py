"""Text that can be cut into cells, and yet is no table."""

import re
from itertools import islice

from cigam_bayes.errors import name_some, option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table

# "AU  - Lee, A.", "%A Lee, A.", "A1 Lee, A.", "Author: Lee, A." and "author = {Lee, A.}"
_TAG = re.compile(r"(%[A-Z0-9]) |([A-Z][A-Z0-9]{1,3})(?: *- | |$)|([A-Za-z][\w -]{0,24}?) *[:=] ")
_FIELDS = frozenset(
    [
        "au",
        "af",
        "a1",
        "ti",
        "t1",
        "py",
        "y1",
        "so",
        "jo",
        "jf",
        "ab",
        "ty",
        "pt",
        "rt",
        "er",
        "do",
        "di",
        "%a",
        "%t",
        "%d",
        "%j",
        "%0",
        "author",
        "authors",
        "title",
        "year",
        "journal",
        "abstract",
    ]
)
# "*Edges", "[links]", "@data", "FORMAT = FULLMATRIX", "N=5", "DATA:" and "EDGE_SECTION"
_KEYWORD = re.compile(
    r"\*[A-Za-z]+( \d+)*|\[[A-Za-z ]+\]|(?i:@(relation|attribute|data)\b.*|dl( .*=.*)?)"
    r"|[A-Z][A-Z_ ]*(:( [^ ]+)?| ?= ?\w.*|_SECTION)|(?i:n[a-z]? ?= ?\d.*|(data|labels):)"
)
_WAY_OUT = "Export the data as CSV, or in a format that the manual lists."


def refuse_tagged(text: str, request: Request) -> None:
    """Refuse records whose lines each start with the tag of a field."""
    lines = [line.strip() for line in text[:50_000].split("\n") if line.strip()][:300]
    found = [(match, line) for line in lines if (match := _TAG.match(line))]
    tags = {match[match.lastindex or 0] for match, _ in found}
    # Codes of countries also start lines, but they follow other codes too.
    tags -= {word for match, line in found for word in line[match.end() :].split()[:1]}
    fields = sorted(tag for tag in tags if tag.lower() in _FIELDS)
    if len(fields) >= 3 and 4 * len(found) >= len(lines) and 5 * len(fields) >= len(tags) // 3:
        raise request.error(
            f"This is tagged text of an unknown kind, with fields such as {name_some(fields, 3)}, "
            f"and no table. {_WAY_OUT} If each line is an edge after all, pass "
            f"{option('format', 'hyperedges')}."
        )


def refuse_keywords(table: Table, request: Request) -> None:
    """Refuse a table with no header whose first lines are the keywords of some format."""
    if table.delimiter is None:
        return
    mark = " " if table.delimiter in " \t" else table.delimiter
    texts = (mark.join(table.decoded(table.codes(row)[:20])) for row in range(table.n_rows))
    is_keyword = [bool(_KEYWORD.fullmatch(text)) for text in islice(texts, 60)]
    if not any(is_keyword[:2]) or all(is_keyword):
        return
    first, last = is_keyword.index(True), len(is_keyword) - is_keyword[::-1].index(True) - 1
    way = f" If plain rows of edges follow, pass {option('skip', int(table.lines[last]))}."
    raise request.error(
        f"{mark.join(table.row(first))[:60]!r} is a keyword of a format that was not recognised. "
        + _WAY_OUT
        + way * (all(is_keyword[first:last]) and last + 1 < len(is_keyword)),
        table.lines[first],
    )
