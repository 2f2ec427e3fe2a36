"""Rows in a notation of their own, such as `a -> b` or `(1, 2)`, rewritten as plain cells."""

import ast
import re
from typing import NamedTuple

from cigam_bayes.errors import option
from cigam_bayes.io.request import Request

_NETWORKX_ROW = re.compile(r"^(.+?)([ ,;\t])(\{(?:'.*)?\}) *$", re.MULTILINE)
_BRACKETED_ROW = re.compile(r"^ *[(\[{]([^()\[\]{}\n]*)[)\]}],? *$", re.MULTILINE)
_SINGLE_QUOTED_ROW = re.compile(r"(?: *+(?:'[^'\n]*+'|[-\d.]++) *+[,;\t]?)++")
_ARROW = re.compile(r" (?:<?--?>?|=>|[–—→↔]) |<?->|[→↔]")
_RULE = re.compile(r"^(?=.*(?:--|==))[-=+:| ]{5,}$", re.MULTILINE)
_COLON_ROW = re.compile(r'[^,;\t|:"]+:( [^:]*)?')


class Plain(NamedTuple):
    """A text, and what its notation has settled about it."""

    text: str
    quote: str = '"'
    delimiter: str | None = None
    names: tuple[str, ...] | None = None


def as_cells(text: str, top: list[str], request: Request) -> Plain:
    """`top` holds the first lines that are neither empty nor comments."""
    if not top:
        return Plain(text)
    if any(map(_RULE.fullmatch, top)):
        text, top = _RULE.sub("", text), [line for line in top if not _RULE.fullmatch(line)]
        return as_cells(text, top, request)
    if request.delimiter is None and _is_aligned(top):
        return Plain(re.sub(r"(?<=\S) {2,}", "\t", text), delimiter="\t")
    if all(map(_NETWORKX_ROW.match, top)):
        delimiter = top[0][top[0].index("{") - 1]
        names = ("source", "target", "weight")
        return Plain(_with_weights(text, request), delimiter=delimiter, names=names)
    if request.delimiter is None and all(map(_is_arrow_row, top)):
        return Plain(_ARROW.sub("\t", text), delimiter="\t")
    if request.delimiter is None and len(top) > 1 and all(map(_COLON_ROW.fullmatch, top)):
        if all(re.search(r": +-?[\d.]+ *$", line) for line in top):
            return Plain(text, delimiter=":")
        raise request.error(
            f"Lines such as {top[0][:60]!r} start with a name and a colon. If that names a group, "
            f"pass {option('delimiter', ':')} and {option('columns', 1)}. If it is part of a "
            f"label, name the true {option('delimiter')}. Load a list of neighbours with NetworkX."
        )
    if all(map(_BRACKETED_ROW.match, top)):
        text = _BRACKETED_ROW.sub(r"\1", text)
        top = [_BRACKETED_ROW.sub(r"\1", line) for line in top]
    is_single_quoted = "'" in top[0] and all(map(_SINGLE_QUOTED_ROW.fullmatch, top))
    return Plain(text, quote="'" if is_single_quoted else '"')


def _is_aligned(lines: list[str]) -> bool:
    """Whether wide gaps part the cells, since single spaces stand inside names."""
    text = "\n".join(lines)
    if len(lines) < 3 or set(text) & set(',;\t|"#') or not re.search(r"[^\W\d] [^\W\d]", text):
        return False
    widths = {len(re.split(" {2,}", line.strip())) for line in lines}
    return len(widths) == 1 and min(widths) > 1


def _is_arrow_row(line: str) -> bool:
    return len(_ARROW.findall(line)) == 1 and not set(line) & set(",;\t|")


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
        except ValueError, SyntaxError, TypeError, AttributeError, RecursionError:
            raise request.error(
                "Cannot read the attributes of this edge. Write the file with data=False.",
                text.count("\n", 0, match.start()) + 1,
            ) from None
        return f"{match[1]}{match[2]}{weight}"

    return _NETWORKX_ROW.sub(row, text)
