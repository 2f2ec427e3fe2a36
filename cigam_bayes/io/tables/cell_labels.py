"""From the cells that hold nodes to their labels."""

import re
from collections.abc import Hashable, Sequence

import numpy as np

from cigam_bayes.aliases import IntArray
from cigam_bayes.errors import name_some
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.labels import CANONICAL_INTEGER, typed_labels
from cigam_bayes.network.numerals import means_missing

# A whole number as pandas, Stata and NumPy write one from a column of floats.
_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,14})\.0+|-?[0-9]\.[0-9]{6,18}e\+(0[0-9]|1[0-4])")
# R writes 100000 so, amid plain integers.
_ROUND = re.compile(r"[1-9](\.[0-9]{1,8})?e\+(0[5-9]|1[0-4])")


def labelled(
    table: Table, codes: IntArray, request: Request
) -> tuple[IntArray, Sequence[Hashable]]:
    """Cells of a table as indices into the labels that they hold, in order of appearance."""
    members, used = _in_order(codes, len(table.values))
    values = table.decoded(used)
    if not table.is_text:
        return members, values
    labels = typed_labels(values)
    if labels is values and not request.verbatim and (whole := _whole_numbers(table, used, values)):
        request.note("Whole numbers with a decimal point, such as 1.0, were read as integers.")
        numbers: dict[int, int] = {}
        merged = np.array([numbers.setdefault(number, len(numbers)) for number in whole])
        return merged[members], list(numbers)
    if labels is values and (words := [v for v in values if not v.isdecimal()]):
        _question_words(words, len(values), request)
    return members, labels


def _in_order(codes: IntArray, n_values: int) -> tuple[IntArray, IntArray]:
    """`pandas.factorize` for small integers, whose hash table would outgrow the cache."""
    first = np.full(n_values, len(codes), dtype=np.int32)
    np.minimum.at(first, codes, np.arange(len(codes), dtype=np.int32))
    used = codes[np.sort(first[first < len(codes)])]
    numbers = np.zeros(n_values, dtype=np.int64)
    numbers[used] = np.arange(len(used))
    return numbers[codes], used


def _question_words(words: list[str], n_labels: int, request: Request) -> None:
    if 10 * len(words) < n_labels or (len(words) == 1 < n_labels and means_missing(words[0])):
        request.doubt(f"Kept as nodes, though all the others are integers: {name_some(words)}.")
    if others := [word for word in ("et al.", "et al", "and others") if word in words]:
        request.doubt(f"{others[0]!r} was kept as a node. Remove it if it stands for other people.")
    if broken := [value for value in words if "\n" in value]:
        request.doubt(f"Names run over a line end: {name_some(broken, 2)}. Is a quote misplaced?")


def _whole_numbers(table: Table, used: IntArray, texts: list[str]) -> list[int] | None:
    """The labels as integers, unless one column spells a number in two ways: 7 and 7.0."""
    if not all(
        CANONICAL_INTEGER.fullmatch(text) or _WHOLE.fullmatch(text) or _ROUND.fullmatch(text)
        for text in texts
    ):
        return None
    if not all(float(text).is_integer() for text in texts):
        return None
    numbers = [int(text if CANONICAL_INTEGER.fullmatch(text) else float(text)) for text in texts]
    if len(set(numbers)) == len(numbers):
        return numbers
    number_of = np.zeros(len(table.values), dtype=np.int64)
    number_of[used] = numbers
    is_label = table.holds(used)[table.cells]
    spellings = np.unique(table.positions()[is_label] * len(number_of) + table.cells[is_label])
    positions, codes = np.divmod(spellings, len(number_of))
    meanings = np.unique(np.column_stack([positions, number_of[codes]]), axis=0)
    return numbers if len(meanings) == len(spellings) else None
