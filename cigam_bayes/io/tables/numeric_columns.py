"""A table's cells as numbers, under one decimal mark."""

import re
from typing import Any

import numpy as np

from cigam_bayes.aliases import FloatArray, IntArray
from cigam_bayes.errors import option
from cigam_bayes.io.request import Request
from cigam_bayes.io.tables.table import Table
from cigam_bayes.network.numerals import GRAMMARS, TRUTH, any_number, means_missing, number_in

_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_INFINITE = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)


def numbers_of(
    table: Table, codes: IntArray, what: str, request: Request, *, exact: bool = True
) -> tuple[FloatArray, bool]:
    """Cells as numbers, NaN where missing, and whether their decimal mark is beyond doubt.

    The first axis of `codes` runs over the table's rows. If `exact`, a doubtful mark is refused,
    and so are words. Otherwise words are NaN, and under a doubtful mark only the signs are right.
    """
    used = np.flatnonzero(table.holds(codes.ravel()))
    values = table.decoded(used)
    numbers = np.full(len(table.values), np.nan)
    if (plain := _as_programs_write(values, table, request)) is not None:
        numbers[used] = plain
        return numbers[codes], True

    def line_of(value: Any) -> int:
        return int(table.lines[np.argwhere(codes == used[values.index(value)])[0][0]])

    readings = {
        mark: [number_in(value, mark) for value in values]
        for mark in ([request.decimal] if request.decimal else GRAMMARS)
    }
    mark = min(readings, key=lambda mark: readings[mark].count(None))
    other = readings.get("," if mark == "." else ".", [])
    # Where both conventions fit, a point is a decimal point, except in a file with semicolons.
    unclear = [
        value
        for value, first, second in zip(values, readings[mark], other, strict=False)
        if first != second and ("," in value or table.delimiter == ";")
    ]
    is_clear = not unclear or other.count(None) > readings[mark].count(None)
    if exact and not is_clear:
        raise request.error(
            f"{what} {unclear[0]!r} could have a decimal mark or a thousands mark. Name the "
            f"decimal mark with {option('decimal', '.')} or {option('decimal', ',')}.",
            line_of(unclear[0]),
        )
    for code, value, number in zip(used.tolist(), values, readings[mark], strict=True):
        if number is None:
            number = TRUTH.get(str(value).lower())
        if number is None and not exact:
            is_clear &= (number := any_number(value)) is None  # one in the other convention
            number = float(value) if _INFINITE.fullmatch(str(value)) else number
        if number is not None:
            numbers[code] = number
        elif exact and not means_missing(value):
            raise request.error(
                f"{what} {value!r} is not a number with the decimal mark {mark!r}. Correct it.",
                line_of(value),
            )
    return numbers[codes], is_clear


def question_mark(source: str, request: Request) -> None:
    """Say that weights were left out, since their decimal mark is in doubt."""
    request.doubt(
        f"The weights from {source} were not kept, since their decimal mark is unclear or varies. "
        f"Spell them alike, and name it with {option('decimal', '.')} or {option('decimal', ',')}."
    )


def _as_programs_write(values: list[Any], table: Table, request: Request) -> FloatArray | None:
    """All at once, if every value is plain digits with at most a decimal point and an exponent."""
    if not table.is_text or request.decimal == "," or table.delimiter == ";":
        return None
    if not all(map(_PLAIN.fullmatch, map(str, values))):
        return None
    return np.fromiter(map(float, values), float, len(values))
