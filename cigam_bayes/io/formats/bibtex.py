"""BibTeX. Only the fields in use are parsed, so a stray brace in an abstract does no harm."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from cigam_bayes.io.formats import coauthors
from cigam_bayes.io.listing import Listing
from cigam_bayes.io.request import Request
from cigam_bayes.network import limits

SIGNATURE = (
    r"(?i)(?:.*+\n){0,60}?[ \t]*+@(?:[a-z]++\s*+[{(][^,={}\n]*+,\s*+[\w-]++\s*+=|string\s*+[{(])"
)
# An entry starts a line, or follows straight on the last one, as IEEE Xplore writes them.
_ENTRY = re.compile(r"(?m)(?:^|(?<=\}))[ \t,]{0,40}+@([A-Za-z]+)\s*+[{(]")
_MOST_FROM_MACROS = 10_000
_MARK = re.compile(r'\\.|[{}"]', re.DOTALL)
_BARE = re.compile(r"[^\s,#{}()\"]*")
_JOIN, _SPACE = re.compile(r"\s*#\s*"), re.compile(r"\s*")


def read(text: str, request: Request) -> Listing:
    tags = coauthors.wanted_tags(["AUTHOR"], request)
    records = list(_records(text, tags, request))
    # "Ada Orlo" and "Orlo, Ada" are two ways to write one name.
    names = {n for record in records for tag, v in record if tag in tags for n in v.split("\n")}
    inverted = {" ".join(name.split(", ")[::-1]): name for name in names if name.count(", ") == 1}
    if same := sorted(names & set(inverted)):
        request.note(
            f"Names written both ways were merged, such as {same[0]!r} and {inverted[same[0]]!r}."
        )
    merged = (
        [(tag, inverted.get(line, line)) for tag, value in record for line in value.split("\n")]
        for record in records
    )
    return coauthors.of_records(merged, "BibTeX", tags, "DOI", request)


def _records(text: str, tags: list[str], request: Request) -> Iterator[coauthors.Record]:
    text = re.sub(r"(?m)^[ \t]*+%.*", "", text)
    starts = list(_ENTRY.finditer(text))
    macros: dict[str, str] = {}
    plain = cache(_plain)
    for start, end in zip(starts, [*(s.start() for s in starts[1:]), len(text)], strict=False):
        kind, body = start[1].lower(), text[start.end() : end]
        if kind == "string" and (name := re.match(r"\s*+([^\s=]++)\s*=", body)):
            macros[name[1].lower()] = _value(body, name.end(), macros) or ""
        if kind in ("string", "comment", "preamble"):
            continue
        fields: dict[str, str] = {}
        for field in re.finditer(r"(?:^|[,\n])[ \t]*+([\w-]++)\s*+=", body):
            tag = field[1].upper()
            if tag in fields or tag not in (*tags, "DOI"):
                fields.setdefault(tag, "")
                continue
            value = _value(body, field.end(), macros)
            if value is None and tag in tags:
                raise request.error(
                    f"The field {field[1]!r} is not closed. Check its braces and quotes.",
                    text.count("\n", 0, start.end() + field.end()) + 1,
                )
            fields[tag] = "\n".join(map(plain, _names(value or ""))) if tag in tags else value or ""
        yield list(fields.items())


def _value(body: str, at: int, macros: dict[str, str]) -> str | None:
    """Pieces in braces or quotes, and macros, joined by #. None if a piece is not closed."""
    pieces: list[str] = []
    gap, length = _SPACE.match(body, at), 0
    while gap:
        at = gap.end()
        if body[at : at + 1] in ("{", '"'):
            if (end := _closing(body, at)) is None:
                return None
            pieces.append(body[at + 1 : end - 1])
        else:
            end = (_BARE.match(body, at) or gap).end()
            pieces.append(macros.get(body[at:end].lower(), body[at:end]))
        length += len(pieces[-1])
        # Macros that are made of macros can grow without end.
        limits.check_limit(length, len(body) + _MOST_FROM_MACROS, "characters in one field")
        gap = _JOIN.match(body, end)
    return "".join(pieces)


def _closing(body: str, at: int) -> int | None:
    depth, closer = 0, "}" if body[at] == "{" else '"'
    for mark in _MARK.finditer(body, at + 1):
        if depth == 0 and mark[0] == closer:
            return mark.end()
        depth += (mark[0] == "{") - (mark[0] == "}")
    return None


def _names(value: str) -> Iterator[str]:
    """Parted at each "and" outside braces, which keep {Food and Drug Administration} whole."""
    value = " ".join(value.split())
    if re.fullmatch(r"\{[^{}]*,[^{}]* and [^{}]*,[^{}]*\}", value):  # a list, braced twice
        value = value[1:-1]
    depth = start = 0
    for mark in re.finditer(r"(?i)\\[{}]|[{}]|(?<= )and(?= |$)", value):
        depth += (mark[0] == "{") - (mark[0] == "}")
        if depth == 0 and mark[0].lower() == "and":
            yield value[start : mark.start()]
            start = mark.end()
    yield value[start:]


def _plain(name: str) -> str:
    """A name without its LaTeX."""
    if "\\" in name and len(name) < 1000 and name.count("{") < 50:
        name = _converter().latex_to_text(re.sub(r"(?<!\\)([&%])", r"\\\1", name))
    name = re.sub("[{}]", "", name).replace("~", " ")
    return re.sub(" ?, ?", ", ", " ".join(name.split())).strip(", ")


@cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text

    return LatexNodes2Text()
