"""A table whose rows may differ in length, held as one number for each cell."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from cigam_bayes.aliases import BoolArray, IntArray
from cigam_bayes.errors import name_some, option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.vocabulary import is_placeholder, words
from cigam_bayes.network import limits
from cigam_bayes.network.cleaning import offsets_of, spans
from cigam_bayes.network.labels import folded
from cigam_bayes.network.numbering import new_numbering
from cigam_bayes.network.numerals import looks_numeric


@dataclass(frozen=True, eq=False)
class Table:
    """Row i is `values[c]` for each c in `cells[starts[i]:starts[i] + sizes[i]]`.

    Value 0 is the empty cell. No row is empty, or ends in an empty cell.
    """

    cells: IntArray
    sizes: IntArray
    lines: IntArray  # where each row is in the source, from 1
    values: list[Any]
    is_text: bool = True  # False when the values came with their own types
    names: tuple[Any, ...] | None = None
    comments: tuple[str, ...] = ()  # those above the first row
    delimiter: str | None = None
    suspect: Mapping[int, frozenset[str]] | None = None  # by line, cells spoilt by a stray quote
    time_column: int | None = None  # the one that `time=` names
    categories: Mapping[int, Sequence[Any]] = field(default_factory=dict)  # of ordered columns

    @classmethod
    def of(
        cls, cells: IntArray, sizes: IntArray, lines: IntArray, values: list[Any], **rest: Any
    ) -> Self:
        """A table from rows that may be empty or end in empty cells."""
        if not cells.all():
            filled = np.flatnonzero(cells)
            offsets = offsets_of(sizes)
            n_before = np.searchsorted(filled, offsets)
            last = np.append(filled, 0)[n_before[1:] - 1]
            sizes = np.where(np.diff(n_before) > 0, last + 1 - offsets[:-1], 0)
            cells = cells[spans(offsets[:-1], sizes)]
        return cls(cells, sizes[sizes > 0], lines[sizes > 0], values, **rest)

    @cached_property
    def starts(self) -> IntArray:
        return offsets_of(self.sizes)[:-1]

    @property
    def n_rows(self) -> int:
        return len(self.sizes)

    @cached_property
    def width(self) -> int:
        return int(self.sizes.max(initial=0))

    @cached_property
    def is_number(self) -> BoolArray:
        """For each value, whether it is or spells a number."""
        return np.fromiter(map(looks_numeric, self.values), dtype=bool, count=len(self.values))

    @property
    def has_own_names(self) -> bool:
        """Whether there is a header that says more than V1, V2, V3 does."""
        return not all(map(is_placeholder, self.names or ()))

    @cached_property
    def counts(self) -> IntArray:
        """For each value, the number of cells that hold it."""
        return np.bincount(self.cells, minlength=len(self.values))

    @cached_property
    def _first_columns(self) -> dict[int, IntArray]:
        """Kept, because finding the layout looks at them many times."""
        return {}

    def codes(self, row: int) -> IntArray:
        return self.cells[self.starts[row] : self.starts[row] + self.sizes[row]]

    def row(self, row: int) -> list[Any]:
        return self.decoded(self.codes(row))

    def decoded(self, codes: IntArray) -> list[Any]:
        return list(map(self.values.__getitem__, codes.tolist()))

    def column(self, position: int) -> IntArray:
        """The cells of one column, with 0 where a row is too short."""
        if (column := self._first_columns.get(position)) is None:
            column, rows = (
                np.zeros(self.n_rows, self.cells.dtype),
                np.flatnonzero(self.sizes > position),
            )
            column[rows] = self.cells[self.starts[rows] + position]
            if position < 12:
                self._first_columns[position] = column
        return column

    def holds(self, codes: IntArray) -> BoolArray:
        """For each value, whether it is among `codes` and not the empty one."""
        marks = np.zeros(len(self.values), dtype=bool)
        marks[codes] = True
        marks[0] = False
        return marks

    def in_column(self, position: int) -> BoolArray:
        """For each value, whether a column holds it."""
        return self.holds(self.column(position))

    def distinct(self, position: int, most: int | None = None) -> list[Any]:
        """The different values of a column, or the first few."""
        return self.decoded(np.flatnonzero(self.in_column(position))[:most])

    def is_constant(self, position: int) -> bool:
        """Whether a column has the same cell in each of several rows."""
        column = self.column(position)
        return self.n_rows > 1 and bool((column == column[0]).all())

    def counts_rows(self, position: int) -> bool:
        """Whether a column holds 0, 1, 2 and so on, or 1, 2, 3."""
        column = self.column(position)
        if not self.n_rows or (start := str(self.values[column[0]])) not in ("0", "1"):
            return False
        return all(str(self.values[code]) == str(i) for i, code in enumerate(column, int(start)))

    def share_numeric(self, position: int) -> float:
        """The share of a column's filled cells that are numbers."""
        column = self.column(position)
        if "is_number" not in vars(self):  # a column of few values need not wait for all the rest
            counts = np.bincount(column, minlength=1)[1:]
            if 4 * len(codes := np.flatnonzero(counts)) < len(self.values):
                is_number = list(map(looks_numeric, self.decoded(codes + 1)))
                return float(np.dot(counts[codes], is_number) / max(counts.sum(), 1))
        return float(self.is_number[column].sum() / max(int(np.count_nonzero(column)), 1))

    def positions(self) -> IntArray:
        """The column of every cell."""
        return spans(np.zeros_like(self.sizes), self.sizes)

    def cells_in(self, columns: list[int], in_order: bool = False) -> tuple[IntArray, IntArray]:
        """The filled cells of some columns, row by row, and the row of each.

        Within a row they come as in the table, or `in_order` of `columns`.
        """
        positions = self.positions()
        places = np.flatnonzero((self.cells > 0) & np.isin(positions, columns))
        rows = np.repeat(np.arange(self.n_rows), self.sizes)[places]
        if in_order and columns != sorted(columns):
            ranks = np.zeros(max(columns) + 1, dtype=np.int64)
            ranks[columns] = np.arange(len(columns))
            places = places[np.lexsort((ranks[positions[places]], rows))]
        return self.cells[places], rows

    def grid(self, width: int) -> IntArray:
        """The cells as a (row, column) matrix."""
        limits.check_limit(self.n_rows * width, limits.MAX_MEMBERS, "cells")
        grid = np.zeros((self.n_rows, width), dtype=self.cells.dtype)
        grid[np.arange(width) < self.sizes[:, None]] = self.cells
        return grid

    def where(self, keep: BoolArray) -> Self:
        """Only the marked rows."""
        if keep.all():
            return self
        cells = self.cells[np.repeat(keep, self.sizes)]
        return self.but(cells=cells, sizes=self.sizes[keep], lines=self.lines[keep])

    def blanked(self, marked: BoolArray) -> Self:
        """With the marked cells emptied."""
        tidy = self.of(np.where(marked, 0, self.cells), self.sizes, self.lines, self.values)
        return self.but(cells=tidy.cells, sizes=tidy.sizes, lines=tidy.lines)

    def below(self, n_rows: int) -> Self:
        """Without the first rows."""
        cells = self.cells[int(self.sizes[:n_rows].sum()) :]
        return self.but(cells=cells, sizes=self.sizes[n_rows:], lines=self.lines[n_rows:])

    def without_columns(self, n_columns: int) -> Self:
        """Without the first columns, or a header."""
        cells, rest = self.cells[self.positions() >= n_columns], self.sizes > n_columns
        sizes = self.sizes[rest] - n_columns
        return self.but(cells=cells, sizes=sizes, lines=self.lines[rest], names=None)

    def but(self, **changes: Any) -> Self:
        """A changed copy with the same values, which spares it from judging them again."""
        copy = replace(self, **changes)
        if "is_number" in vars(self):
            vars(copy)["is_number"] = self.is_number
        return copy

    def name(self, position: int) -> Any:
        """A column as the user can name it: by its header, else by its position."""
        if self.names and position < len(self.names) and self.names[position] != "":
            return self.names[position]
        return position

    def describe(self, positions: Iterable[int]) -> str:
        return name_some(map(self.name, positions))

    def find(self, wanted: Any, request: Request) -> int:
        """The position of the column that the user named, in any letter case, or numbered."""
        names = self.names or ()
        for key in (lambda name: name, folded, words):
            matches = [i for i, name in enumerate(names) if name != "" and key(name) == key(wanted)]
            if len(matches) > 1:
                raise request.error(
                    f"Columns {name_some(matches)} are all called {wanted!r}. Choose by position."
                )
            if matches:
                return matches[0]
        width = max(self.width, len(names))
        if str(wanted).isdecimal() and len(str(wanted)) < 10 and int(wanted) < width:
            return int(wanted)
        known = f"The columns are {name_some(names, 20)}"
        if not names:
            known = f"No header was found; if there is one, pass {option('header', True)}"
        raise request.error(
            f"There is no column {wanted!r}. {known}. Positions run from 0 to {width - 1}."
        )


class Collector:
    """Gathers rows of cells in batches, keeping each different value once."""

    def __init__(self) -> None:
        self.numbers = new_numbering()
        self.numbers[""]
        self.batches: list[tuple[IntArray, IntArray, IntArray]] = []
        self.n_cells = 0

    def code(self, cells: Sequence[Any]) -> IntArray:
        """The number of each value."""
        return np.fromiter(map(self.numbers.__getitem__, cells), dtype=np.int32, count=len(cells))

    def add(self, codes: IntArray, sizes: Any, lines: Any) -> None:
        self.n_cells += len(codes)
        limits.check_limit(self.n_cells, limits.MAX_MEMBERS, "cells")
        self.batches.append((codes, np.asarray(sizes, np.int64), np.asarray(lines, np.int32)))

    def add_rows(self, rows: Iterable[tuple[int, Sequence[Any]]]) -> None:
        """Add rows given as (line, cells)."""
        cells: list[Any] = []
        sizes: list[int] = []
        lines: list[int] = []
        for line, row in rows:
            cells += row
            sizes.append(len(row))
            lines.append(line)
            if len(cells) > 200_000:
                self.add(self.code(cells), sizes, lines)
                cells, sizes, lines = [], [], []
        self.add(self.code(cells), sizes, lines)

    def table(self, **rest: Any) -> Table:
        cells, sizes, lines = map(np.concatenate, zip(*self.batches, strict=True))
        self.batches.clear()
        return Table.of(cells, sizes, lines, list(self.numbers), **rest)
