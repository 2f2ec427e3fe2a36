"""Telling comments from rows whose first label starts with a mark, such as `#python`."""

import re
from dataclasses import dataclass, field

import numpy as np

from cigam_bayes.errors import name_some, option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables import vocabulary
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.numerals import looks_numeric

_MARKS = ("#", "%", "//", "```")
_QUOTED = r'(?<![^,;\t| \n])"[^"]*+(?:""[^"]*+)*+"'
_SURE = re.compile(r"```|[#%/]+(\s|$)|[#%]([#%!*]|[-=]{2})")


@dataclass
class Marked:
    """The lines that start with a comment mark, by line number."""

    comments: dict[int, str] = field(default_factory=dict)
    unsure: dict[int, str] = field(default_factory=dict)


def blank_comments(text: str, request: Request, *, unsure_too: bool = False) -> tuple[str, Marked]:
    """The text with plain comments emptied, so that lines keep their numbers."""
    found = Marked()
    given = request.comments
    marks = list(_MARKS) if given is None else [] if given in ("", "none") else [given]
    if not (marks := [mark for mark in marks if mark in text]):
        return text, found
    pattern = rf"^[ ]*+(?P<line>(?:{'|'.join(map(re.escape, marks))}).*)"
    if '"' in text:
        pattern += "|" + _QUOTED  # skips the lines inside a quoted cell
    line, seen = 1, 0

    def replacement(match: re.Match[str]) -> str:
        nonlocal line, seen
        if match["line"] is None:
            return match[0]
        line, seen = line + text.count("\n", seen, match.start()), match.start()
        is_sure = given is not None or _SURE.match(match["line"])
        (found.comments if is_sure else found.unsure)[line] = match["line"]
        return "" if is_sure or unsure_too else match[0]

    return re.sub(pattern, replacement, text, flags=re.MULTILINE), found


def without_comments(table: Table, marked: Marked, request: Request) -> Table:
    """Drop the unsure rows that prove to be comments, and keep the comments above the first row."""
    comments = dict(marked.comments)
    if marked.unsure:
        suspect = np.isin(table.lines, list(marked.unsure))
        judge = _Judge(table, table.where(~suspect), request)
        keep = ~suspect | judge.has_tag
        for row in np.flatnonzero(~keep).tolist():
            line = int(table.lines[row])
            keep[row] = judge.is_data(row, marked.unsure[line])
            if not keep[row]:
                comments[line] = marked.unsure[line]
        table = table.where(keep)
    first = table.lines[0] if table.n_rows else 0
    if inside := [line for line in comments if line > first]:
        request.note(f"Skipped comment lines among the rows: {len(inside):,}.")
    if guessed := [comments[line][:40] for line in inside if line in marked.unsure]:
        request.doubt(
            f"Taken as comments: {name_some(guessed, 2)}. If they are rows, pass "
            f"{option('comments', 'none')}."
        )
    return table.but(comments=tuple(comments[line] for line in sorted(comments) if line < first))


class _Judge:
    """Weighs a marked row against the rows that have no mark."""

    def __init__(self, table: Table, plain: Table, request: Request) -> None:
        self.table, self.request = table, request
        self.first_line = plain.lines[0] if plain.n_rows else np.inf
        self.seen = table.holds(plain.cells)
        self.labels = set(table.decoded(np.flatnonzero(self.seen)))
        self.all_numbers = bool(plain.n_rows and table.is_number[self.seen].all())
        self.widths = set(np.unique(plain.sizes).tolist())
        # A marked label that also stands later in some row is no comment.
        is_marked = [value.startswith(_MARKS) and len(value) > 1 for value in table.values]
        self.is_tag = table.holds(np.delete(table.cells, table.starts)) & is_marked
        self.has_tag = np.logical_or.reduceat(self.is_tag[table.cells], table.starts)
        self.has_tag &= not self.all_numbers
        self.any_tags = bool(self.is_tag.any())

    def is_data(self, row: int, text: str) -> bool:
        table, line = self.table, int(self.table.lines[row])
        first, *others = table.row(row)
        bare = first.lstrip("#%/")
        if self.is_tag[table.codes(row)].any():
            return not self.all_numbers
        if not bare:
            return True  # a column headed "#"
        on_top = line < self.first_line
        if not others or (on_top and all(map(vocabulary.is_known, [bare, others[0]]))):
            return False
        codes = table.codes(row)
        familiar = (self.seen[codes] | table.is_number[codes])[1:]
        fits = len(self.widths) != 1 or len(codes) in self.widths
        if self.all_numbers:
            return bool(fits and familiar.all() and not looks_numeric(bare) and not on_top)
        is_prose = table.delimiter == " " or f"{table.delimiter} " in text
        if bare not in self.labels or bare in others:
            if familiar.all() and (fits or self.seen[codes].any()):
                return True
            if fits and (
                not is_prose or self.any_tags or not self.widths or familiar.mean() >= 0.5
            ):
                self.request.doubt(
                    f"Lines that start with {first[0]!r} and look like the other rows were read "
                    f"as data. To skip them, pass {option('comments', first[0])}."
                )
                return True
            if not fits and familiar.mean() < 0.5:
                return False
        raise self.request.error(
            f"{text[:60]!r} could be a comment, or a row with the label {first!r}. Choose with "
            f"{option('comments', first[0])} or {option('comments', 'none')}.",
            line,
        )
