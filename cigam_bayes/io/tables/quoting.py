"""Rows with quoted cells. A stray quote spoils its own cell, and not the file."""

import csv
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from cigam_bayes.errors import option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table

_JUDGED = 200  # lines that show how many cells a row has


class QuotedRows:
    """Gives (line, cells). `suspect` then has, by line, the cells whose bounds are in doubt."""

    def __init__(self, lines: Iterable[str], delimiter: str, quote: str) -> None:
        self.lines, self.delimiter, self.quote = iter(lines), delimiter, quote
        self.ahead = deque(islice(self.lines, _JUDGED))
        self.taken: list[str] = []
        self.suspect: dict[int, frozenset[str]] = {}
        widths = []
        for line in self.ahead:
            with suppress(csv.Error):
                widths += [len(row) for row in self._reader([line]) if len(row) > 1]
        # Those of the header and of most rows, which may end in a delimiter.
        self.widths = {*widths[:1], *(width for width, _ in Counter(widths).most_common(1))}

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        number, taken, is_tabbed = 1, self.taken, self.delimiter == "\t"
        while True:
            with suppress(csv.Error):
                for row in self._reader(self._feed()):
                    if (is_tabbed or len(taken) > 1) and self._swallowed_cells(row):
                        break
                    yield number, row
                    number += len(taken)
                    taken.clear()
            if not taken:
                return
            yield number, self._mended(taken[0].rstrip("\n"), number)
            self.ahead.extendleft(taken[:0:-1])
            number += 1
            taken.clear()

    def _reader(self, lines: Iterable[str]) -> Iterator[list[str]]:
        marks = {"delimiter": self.delimiter, "quotechar": self.quote}
        return csv.reader(lines, skipinitialspace=True, strict=True, **marks)  # type: ignore[arg-type]

    def _feed(self) -> Iterator[str]:
        """The lines, each noted in `taken` so that a faulty row can be read again."""
        while self.ahead:
            self.taken.append(self.ahead.popleft())
            yield self.taken[-1]
        for line in self.lines:
            self.taken.append(line)
            yield line

    def _swallowed_cells(self, row: list[str]) -> bool:
        """Whether two stray quotes have paired up across what are plainly whole cells or rows."""
        if len(self.taken) == 1 and len(row) in self.widths:
            return False
        fewest = 2 if self.delimiter == "\t" and len(self.taken) > 1 else 3
        return min(self.widths, default=0) >= fewest and all(
            line.count(self.delimiter) + 1 in self.widths for line in self.taken
        )

    def _mended(self, line: str, number: int) -> list[str]:
        """The cells of one line, by the first way of closing quotes that gives the usual count."""
        quote, mark = re.escape(self.quote), re.escape(self.delimiter)
        closings = [
            rf"(?<!\\){quote}(?={mark}|$)",
            rf"{quote}(?={mark}++(?:{quote}|$)|$)",
            "(?!)",  # never: this file has no quoting
        ]
        readings = [list(self._cells(line, re.compile(closing))) for closing in closings]
        readings.insert(0, list(self._cells(line, None)))
        fitting = [cells for cells in readings if len(cells) in self.widths]
        cells = (fitting or readings)[0]
        is_odd = [cell.count(self.quote) % 2 == 1 for cell in cells]
        texts = [self._unquoted(cell) for cell in cells]
        first = next((i for i, cell in enumerate(cells) if not self._is_clean(cell)), len(cells))
        doubted = [t for t, odd in zip(texts, is_odd, strict=True) if odd]
        self.suspect[number] = frozenset(map(str.strip, doubted if fitting else texts[first:]))
        return texts

    def _cells(self, line: str, closing: re.Pattern[str] | None) -> Iterator[str]:
        """Cells with their quotes. Where `closing` is None, a quoted cell is taken by the rules."""
        start, may_close = 0, True
        while start <= len(line):
            while line.startswith(" ", start):
                start += 1
            end = start
            if may_close and line.startswith(self.quote, start):
                found = (
                    closing.search(line, start + 1)
                    if closing
                    else self._well_quoted().match(line, start)
                )
                end, may_close = found.end() if found else start, bool(found or not closing)
            end = end if (end := line.find(self.delimiter, end)) >= 0 else len(line)
            yield line[start:end]
            start = end + 1

    def _well_quoted(self) -> re.Pattern[str]:
        q = self.quote
        return re.compile(rf"{q}[^{q}]*+(?:{q}{q}[^{q}]*+)*+{q}(?={re.escape(self.delimiter)}|$)")

    def _is_clean(self, cell: str) -> bool:
        return not cell.startswith(self.quote) or bool(self._well_quoted().fullmatch(cell))

    def _unquoted(self, cell: str) -> str:
        quote = self.quote
        if len(cell) < 2 or cell[0] != quote or cell[-1] != quote:
            return cell
        if self._is_clean(cell):
            return cell[1:-1].replace(2 * quote, quote)
        return cell[1:-1].replace("\\" + quote, quote)


def require_sound(table: Table, used: Sequence[int], request: Request) -> None:
    """Refuse a stray quote that leaves a cell of these columns in doubt."""
    if not table.suspect:
        return
    for row in np.flatnonzero(np.isin(table.lines, list(table.suspect))).tolist():
        cells, line = table.row(row), int(table.lines[row])
        if any(cells[i] in table.suspect[line] for i in used if i < len(cells)):
            raise request.error(
                "The quotation marks do not pair up. Close each quoted name and double any mark "
                f"inside it, or check {option('delimiter')}.",
                line,
            )
    if n_rows := sum(map(bool, table.suspect.values())):
        request.note(f"Rows with a stray quotation mark in a column not used: {n_rows:,}.")
