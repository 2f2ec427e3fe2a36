"""Numbers as people type them: decimal commas, thousands marks, and words for "missing"."""

import re
import unicodedata
from numbers import Real
from typing import Any

_MISSING = frozenset(["", ".", "-", "–", "?", "na", "n/a", "#n/a", "nan", "null", "none", "<na>"])
TRUTH = {"true": 1.0, "false": 0.0}


def _grammar(point: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands} '][0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eE][+-]?[0-9]+)?")


GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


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
    if not GRAMMARS[decimal].fullmatch(value):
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


def is_measure(values: list[Any]) -> bool:
    """Whether a column's different values are mostly numbers or truth values."""
    present = [value for value in values if not means_missing(value)]
    n_numbers = sum(looks_numeric(value) or str(value).lower() in TRUTH for value in present)
    return n_numbers > 0 and 2 * n_numbers >= len(present)
