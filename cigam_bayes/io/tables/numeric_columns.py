"""A table's cells as numbers, under one decimal mark."""

from typing import Any

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.numerals import GRAMMARS, TRUTH, any_number, means_missing, number_in


def numbers_of(
    table: Table, codes: IntArray, what: str, request: Request, *, exact: bool = True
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
        for mark in ([request.decimal] if request.decimal else GRAMMARS)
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
            number = TRUTH.get(str(value).lower(), None if exact else any_number(value))
        if number is not None:
            numbers[code] = number
        elif exact and not means_missing(value):
            raise request.error(
                f"{what} {value!r} is not a number with the decimal mark {mark!r}. Correct it.",
                line_of(value),
            )
    return numbers[codes]
