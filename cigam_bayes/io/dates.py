"""From the values of a column of times to periods, in order."""

import datetime
import re
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from cigam_bayes.aliases import IntArray
from cigam_bayes.errors import option
from cigam_bayes.io.request import Request
from cigam_bayes.network.labels import is_missing, label_text
from cigam_bayes.network.numerals import means_missing, number_in

SPANS = ("year", "quarter", "month")
_MOST_PERIODS = 1000

Date = tuple[int, int, int]  # year, month, day; 0 for a part that is not given

_YEAR_FIRST = re.compile(r"(\d{4})(?:(?:[-/. ]M?|M|(?=\d\d))(\d\d?)(?:[-/.](\d\d?)(?:[T ].*)?)?)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)")
_QUARTER = re.compile(r"(?i)(\d{4})[- ]?Q([1-4])|Q([1-4])[-/ ]?(\d{4})")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?:[T ,].*)?")
_UNIX = re.compile(r"(\d{9,10})(?:\d{3}|\.\d+)?")  # seconds or milliseconds


def periods_of(values: Sequence[Any], request: Request) -> IntArray:
    """For each value, its place in `request.periods`, which this sets; −1 where it is missing."""
    texts = ["" if is_missing(value) else label_text(value) for value in values]
    known = [text for text in dict.fromkeys(texts) if not means_missing(text)]
    if not known:
        raise request.error(f"{request.time!r} holds no times. Name a column that does.")
    period_of = _gathered(known, request) if request.every else _as_given(known, request)
    request.periods = list(dict.fromkeys(period_of.values()))
    if len(request.periods) > _MOST_PERIODS:
        raise request.error(
            f"{request.time!r} gives {len(request.periods):,} periods, and the limit is "
            f"{_MOST_PERIODS:,}. Gather them, as with {option('every', 'year')}."
        )
    places = {period: place for place, period in enumerate(request.periods)}
    return np.array([places.get(period_of.get(text), -1) for text in texts], dtype=np.int64)


def _as_given(texts: list[str], request: Request) -> dict[str, Hashable]:
    """Numbers and dates rise, "wave 2" comes before "wave 10", and words keep their order."""
    numbers = {text: x for text in texts if (x := number_in(text, ".")) is not None}
    if len(numbers) == len(texts):
        rising = sorted(numbers.items(), key=lambda item: item[1])
        return {text: int(x) if x.is_integer() else x for text, x in rising}
    if len(texts) <= _MOST_PERIODS:
        readings = _readings(texts)
        orders = [sorted(texts, key=lambda text: (dates[text], text)) for dates in readings]
        if orders and orders[0] != orders[-1]:
            raise _day_or_month(texts, request)
        if orders:
            texts = orders[0]
        elif len({re.sub(r"\d+", "0", text) for text in texts}) == 1:
            texts = sorted(texts, key=lambda text: list(map(float, re.findall(r"\d+", text))))
        else:
            request.note("The periods are in the order in which they first occur.")
    return {text: text.removesuffix(" 00:00:00") for text in texts}


def _gathered(texts: list[str], request: Request) -> dict[str, Hashable]:
    readings = _readings(texts)
    if not readings:
        odd = next((text for text in texts if not _readings([text])), texts[0])
        raise request.error(
            f"{odd!r} in {request.time!r} is not a date like the others, so it cannot be gathered "
            f"by {request.every}. Write dates as 2020-12-31, or leave out {option('every')}."
        )
    if len(readings) > 1 and request.every != "year":
        raise _day_or_month(texts, request)
    period_of: dict[str, Hashable] = {}
    for text, (year, month, _) in sorted(readings[0].items(), key=lambda item: item[1]):
        if request.every == "year":
            period_of[text] = year
        elif not month or (request.every == "month" and _QUARTER.fullmatch(text)):
            raise request.error(
                f"{text!r} in {request.time!r} does not give the {request.every}. "
                f"Pass {option('every', 'year')}."
            )
        elif request.every == "quarter":
            period_of[text] = f"{year}Q{(month + 2) // 3}"
        else:
            period_of[text] = f"{year}-{month:02}"
    return period_of


def _readings(texts: list[str]) -> list[dict[str, Date]]:
    """The ways in which all the texts are dates: two, if day and month could change places."""
    readings: list[dict[str, Date]] = []
    for day_first in (True, False)[: 1 + any(map(_YEAR_LAST.fullmatch, texts))]:
        dates = {}
        for text in texts:
            date = _date(text, day_first)
            if date is None or date[1] > 12 or date[2] > 31:
                break
            dates[text] = date
        if len(dates) == len(texts) and dates not in readings:
            readings.append(dates)
    return readings


def _date(text: str, day_first: bool) -> Date | None:
    if found := _COMPACT.fullmatch(text) or _YEAR_FIRST.fullmatch(text.removesuffix(".0")):
        return int(found[1]), int(found[2] or 0), int(found[3] or 0)
    if found := _QUARTER.fullmatch(text):
        return int(found[1] or found[4]), 3 * int(found[2] or found[3]) - 2, 0
    if found := _YEAR_LAST.fullmatch(text):
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        return int(found[4]), int(month), int(day)
    if found := _UNIX.fullmatch(text):
        moment = datetime.datetime.fromtimestamp(int(found[1]), datetime.UTC)
    elif re.search(r"\d{4}", text) and re.search("[A-Za-z]{3}", text):  # the month is named
        try:
            moment = pd.Timestamp(re.sub(r" *\(\w+\)$", "", text))  # e-mail ends in (PDT)
        except ValueError, OverflowError:
            return None
    else:
        return None
    return moment.year, moment.month, moment.day


def _day_or_month(texts: list[str], request: Request) -> Exception:
    example = next(t for t in texts if _date(t, day_first=True) != _date(t, day_first=False))
    return request.error(
        f"{example!r} in {request.time!r} could start with the day or with the month. Write "
        "dates as 2020-12-31."
    )
