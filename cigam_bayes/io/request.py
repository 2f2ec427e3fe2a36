"""One act of reading: its options, and what there is to tell the user about it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cigam_bayes.aliases import BoolArray, FloatArray, IntArray
from cigam_bayes.errors import (
    InputError,
    check_choice,
    check_count,
    check_number,
    listed,
    name_some,
    option,
    warn,
)
from cigam_bayes.io.conditions import as_list, checked_where, matching
from cigam_bayes.network.kinds import checked_kind
from cigam_bayes.network.limits import LimitError

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "whitespace": " ", "\\s+": " "}
_IGNORED = ("direction", "time")


class Question(InputError):
    """The layout is known, but the input leaves a choice that the message puts to the user."""


@dataclass
class Request:
    """The options of `read`, where None means "find out", and the remarks made so far."""

    place: str
    format: str | None = None
    columns: Any = None
    header: bool | None = None
    skip: int = 0
    comments: str | None = None
    delimiter: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    weight: Any = None
    min_weight: float | None = None
    transpose: bool | None = None
    directed: bool = False
    two_mode: Any = False  # a flag, once any names that it held are in `side_names`
    where: Any = None  # as `Conditions`, once checked
    exclude: Any = None  # a list, once checked; an empty one keeps even totals
    labels: str | None = None
    time: str | int | None = None
    every: str | None = None
    order: Sequence[Any] | None = None

    periods: list[Hashable] = field(default_factory=list)  # in order
    period_of_code: IntArray | None = None  # for each value of a table, its place among those
    is_filtered: bool = False  # a reader has applied `where`
    is_named: bool = False  # a reader has labelled the nodes by their names
    excluded: list[Hashable] = field(default_factory=list)  # those of `exclude` that it left out
    side_names: tuple[str, str] | None = None
    row_word: str = "line"
    saw_weights: bool = False
    weight_source: str = ""
    weight_lines: IntArray | None = None  # of the rows that `weighed` kept
    stranded: list[Hashable] = field(default_factory=list)
    verbatim: bool = False  # the file is known to spell each label exactly
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    ignored: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.skip = check_count("skip", self.skip, 0)
        self.directed, self.two_mode, names = checked_kind(self.directed, self.two_mode)
        self.side_names = names or self.side_names
        self.where = checked_where(self.where)
        self.exclude = None if self.exclude is None else as_list(self.exclude)
        for name in ("header", "transpose"):
            if not isinstance(value := getattr(self, name), bool | None):
                raise InputError(f"{name} must be True, False or None, not {value!r}.")
        for name in ("comments", "delimiter", "separator", "encoding", "labels"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} must be text, not {value!r}.")
        if self.delimiter is not None:
            self.delimiter = _DELIMITER_NAMES.get(self.delimiter, self.delimiter)
            if len(self.delimiter) != 1 or self.delimiter in '"\r\n':
                raise InputError("delimiter must be one character, 'tab' or 'space'.")
        if self.separator is not None:
            self.separator = _DELIMITER_NAMES.get(self.separator, self.separator)
            if not self.separator:
                raise InputError("separator cannot be empty. Give the text between two members.")
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if self.min_weight is not None:
            self.min_weight = check_number("min_weight", self.min_weight)
        if self.weight is True or not isinstance(self.weight, str | int | None):
            raise InputError(f"weight must name a column, or be False, not {self.weight!r}.")
        if self.weight is not False and self.weight is not None:
            self.weight = str(self.weight)  # as a number, position 0 would pass for False
        if self.columns is not None:
            single = isinstance(self.columns, str) or not hasattr(self.columns, "__iter__")
            self.columns = [self.columns] if single else list(self.columns)
            if not self.columns:
                raise InputError("columns is empty. Name a column, or leave the option out.")

    def error(self, message: str, line: int | np.integer[Any] | None = None) -> InputError:
        """An error that starts with its place."""
        where = self.place if line is None else f"{self.place}, {self.row_word} {line}"
        return InputError(f"{where}: {message}")

    def question(self, message: str, line: int | np.integer[Any] | None = None) -> Question:
        return Question(str(self.error(message, line)))

    def wanted(self, name: Any, values: Sequence[Any]) -> BoolArray:
        """Which of the different values of a column or attribute `where` keeps."""
        keep = np.zeros(len(values), dtype=bool)
        for value in self.where[name]:
            keep |= (found := matching(values, value))
            if not found.any():
                raise self.question(
                    f"{name!r} is never {value!r}. Its values are {name_some(values, 12)}."
                )
        return keep

    def report_kept(self, keep: BoolArray, what: str) -> None:
        """Say how many rows or edges meet all the conditions of `where`."""
        conditions = " and ".join(
            f"{name!r} is {' or '.join(map(repr, values))}" for name, values in self.where.items()
        )
        if not keep.any():
            raise self.question(f"In none of the {what} is it so that {conditions}. Ask for less.")
        self.note(f"Kept {keep.sum():,} of {len(keep):,} {what}: those in which {conditions}.")
        self.is_filtered = True

    def keep_lines(self, keep: BoolArray) -> None:
        """Follow a listing that keeps only some edges, so that faults are named by their lines."""
        if self.weight_lines is not None and len(self.weight_lines) == len(keep):
            self.weight_lines = self.weight_lines[keep]

    def note(self, remark: str) -> None:
        """Record how the input was read."""
        if remark not in self.notes:
            self.notes.append(remark)

    def doubt(self, remark: str) -> None:
        """Record something that the user should check; it is also part of the warning."""
        if remark not in self.notes:
            self.notes.append(remark)
            self.doubts.append(remark)

    def weighed(
        self, weights: FloatArray, source: str, lines: IntArray | None = None, what: str = "edges"
    ) -> BoolArray:
        """Name where the weights come from, and say which rows stay, as `counted` does.

        `source` follows "weights from ", as in "the column 'value'". `lines` has the line of each
        weight, by which faulty ones are then named; without it they are named by their edges.
        The reader puts `weights[keep]` in its Listing, and passes the nodes of the other rows to
        `strand`. `Listing.weighed` does all three for a reader that has listed every row.
        """
        keep = self.counted(weights, what)
        self.weight_source = source
        self.weight_lines = None if lines is None else lines[keep]
        return keep

    def strand(self, labels: Iterable[Hashable]) -> None:
        """Name the nodes of rows dropped for their weight. Those left in no edge are reported."""
        self.stranded.extend(labels)

    def counted(self, weights: FloatArray, what: str = "edges") -> BoolArray:
        """Which weights make an edge: all but zeros and those below `min_weight`."""
        if self.weight is False:
            return np.ones(len(weights), dtype=bool)
        self.saw_weights = True
        keep = weights != 0
        if not keep.all():
            self.doubt(f"A zero weight is no edge: dropped {(~keep).sum():,} of the {what}.")
        if self.min_weight is not None:
            if n_missing := int(np.isnan(weights).sum()):
                raise self.error(
                    f"{n_missing:,} of the {what} have no weight, so min_weight cannot judge them. "
                    "Fill the weights in, or leave min_weight out."
                )
            light = keep & (weights < self.min_weight)
            self.note(f"Dropped {light.sum():,} of the {what}: weight below {self.min_weight:g}.")
            return keep & ~light
        if n_negative := int((weights < 0).sum()):
            self.doubt(
                f"Kept {n_negative:,} of the {what} despite a negative weight; "
                f"{option('min_weight', 0)} drops them."
            )
        return keep

    def without_threshold(self) -> Request:
        """A request that shares this one's remarks, but has no `min_weight`."""
        return replace(self, min_weight=None)

    def conclude(self) -> tuple[str, ...]:
        """Give the one warning, if there is cause, and return every remark."""
        if self.directed or self.two_mode:
            self.ignored.discard("direction")
        if ignored := [kind for kind in _IGNORED if kind in self.ignored]:
            way = f" To keep direction, pass {option('directed', True)}."
            self.doubt(
                f"The model ignores {listed(ignored)}.{way if 'direction' in ignored else ''}"
            )
        if self.doubts:
            warn(f"{self.place}: " + " ".join(self.doubts))
        return tuple(self.notes)

    @contextmanager
    def within_limits(self) -> Iterator[None]:
        """Name the place when the input proves too large."""
        try:
            yield
        except LimitError as error:
            raise self.error(str(error)) from None
        except MemoryError:
            raise self.error(
                "There is not enough memory to read it. Free some, or keep only a part of it."
            ) from None

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Pass on a library's complaint about a damaged file, whatever its type, as InputError."""
        try:
            yield
        except InputError, MemoryError:
            raise
        except Exception as error:
            raise self.error(
                f"This is not readable as {kind} ({type(error).__name__}: {str(error)[:300]}). "
                f"Export it again, or name its true format with {option('format')}."
            ) from error
