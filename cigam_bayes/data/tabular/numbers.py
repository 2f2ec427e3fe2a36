"""Numbers as people type them: decimal commas, thousands marks, and words for "missing"."""

import re
import unicodedata
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from cigam_bayes.arrays import FloatArray, IntArray
from cigam_bayes.data.request import Request, option

if TYPE_CHECKING:
    from cigam_bayes.data.tabular.table import Table

_MISSING = frozenset(["", ".", "-", "–", "?", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"])
_TRUTH = {"true": 1.0, "false": 0.0}


def _grammar(point: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def means_missing(value: Any) -> bool:
    """Whether a cell where a number belongs says that there is none."""
    return isinstance(value, str) and value.lower() in _MISSING


def number_in(value: Any, decimal: str) -> float | None:
    """The number that a cell holds, given the decimal mark."""
    if not isinstance(value, str):
        try:
            return float(value) if isinstance(value, Real) or hasattr(value, "quantize") else None
        except OverflowError:
            return None
    if not value.isascii():
        value = unicodedata.normalize("NFKC", value).replace("−", "-")
    if not _GRAMMARS[decimal].fullmatch(value):
        return None
    for mark in ".,' ".replace(decimal, ""):
        value = value.replace(mark, "")
    return float(value.replace(",", "."))


def any_number(value: Any) -> float | None:
    """The number in a cell by either convention: good enough to judge what a column is."""
    number = number_in(value, ".")
    return number_in(value, ",") if number is None else number


def looks_numeric(value: Any) -> bool:
    if isinstance(value, str) and value.isdecimal():
        return True
    return any_number(value) is not None


def numbers_of(
    table: "Table", codes: IntArray, what: str, request: Request, *, exact: bool = True
) -> FloatArray:
    """Cells as numbers, NaN where missing. The first axis of `codes` runs over the table's rows.

    Unless `exact`, only zero and sign matter: an unclear mark passes, and so do words, as NaN.
    """
    used = np.flatnonzero(table.holds(codes.ravel()))
    values = table.decoded(used)

    def line_of(value: Any) -> int:
        return int(table.lines[np.argwhere(codes == used[values.index(value)])[0][0]])

    readings = {
        mark: [number_in(value, mark) for value in values]
        for mark in ([request.decimal] if request.decimal else _GRAMMARS)
    }
    mark = min(readings, key=lambda mark: readings[mark].count(None))
    other = readings.get("," if mark == "." else ".", [])
    if exact and other != readings[mark] and other.count(None) == readings[mark].count(None):
        # Both conventions fit. A point is a decimal point, except in a file with semicolons.
        for value, first, second in zip(values, readings[mark], other, strict=False):
            if first != second and ("," in value or table.delimiter == ";"):
                raise request.error(
                    f"{what} {value!r} could have a decimal mark or a thousands mark. Name the "
                    f"decimal mark with {option('decimal', '.')} or {option('decimal', ',')}.",
                    line_of(value),
                )
    numbers = np.full(len(table.values), np.nan)
    for code, value, number in zip(used.tolist(), values, readings[mark], strict=True):
        if number is None:
            number = _TRUTH.get(str(value).lower(), None if exact else any_number(value))
        if number is not None:
            numbers[code] = number
        elif exact and not means_missing(value):
            raise request.error(
                f"{what} {value!r} is not a number with the decimal mark {mark!r}. Correct it.",
                line_of(value),
            )
    return numbers[codes]


def is_measure(values: list[Any]) -> bool:
    """Whether a column's different values are mostly numbers or truth values."""
    present = [value for value in values if not means_missing(value)]
    n_numbers = sum(looks_numeric(value) or str(value).lower() in _TRUTH for value in present)
    return n_numbers > 0 and 2 * n_numbers >= len(present)
