"""Dates as people and programs write them."""

import datetime
import re

import pandas as pd

Date = tuple[int, int, int]  # year, month, day; 0 for a part that is not given

# What a database writes where it has no date.
ZERO_DATE = re.compile(r"0000\D?00\D?00|00\D00\D0000")
QUARTER = re.compile(r"(?i)(\d{4})[- ]?Q([1-4])|(?:Q([1-4])|([1-4])Q)[-/ ]?(\d{4})")
_YEAR_FIRST = re.compile(r"(\d{4})(?:(?:[-/. ]M?|M|(?=\d\d))(\d\d?)(?:[-/.](\d\d?)(?:[T ].*)?)?)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:T?(?:\d\d){1,3}Z?)?")  # perhaps with the time of day
_PLAUSIBLE_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d(\d\d){1,3}")
_MONTH_FIRST = re.compile(r"(\d\d?)[-/.](\d{4})")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})(?:[T ,].*)?")
_UNIX = re.compile(r"(\d{9,10})(?:\d{3}|\.\d+)?")  # seconds or milliseconds


def date_readings(texts: list[str]) -> list[dict[str, Date]]:
    """The ways in which all the texts are dates: two, if day and month could change places.

    Long numbers are dates with a time of day, as 202001011230 is, if all of them can be. Otherwise
    they count from 1970.
    """
    is_unix = not all(map(_PLAUSIBLE_COMPACT.fullmatch, filter(_UNIX.fullmatch, texts)))
    readings: list[dict[str, Date]] = []
    for day_first in (True, False)[: 1 + any(map(_YEAR_LAST.fullmatch, texts))]:
        dates = {}
        for text in texts:
            date = _date(text, day_first, is_unix)
            if date is None or date[0] == 0 or date[1] > 12 or date[2] > 31:
                break
            dates[text] = date
        if len(dates) == len(texts) and dates not in readings:
            readings.append(dates)
    return readings


def moment_in(text: str) -> pd.Timestamp | None:
    """What pandas makes of a text, if anything."""
    try:
        return pd.Timestamp(re.sub(r" *\(\w+\)$", "", text))  # e-mail ends in (PDT)
    except ValueError, OverflowError:
        return None


def _date(text: str, day_first: bool, is_unix: bool) -> Date | None:
    if is_unix and (found := _UNIX.fullmatch(text)):
        moment = datetime.datetime.fromtimestamp(int(found[1]), datetime.UTC)
        return moment.year, moment.month, moment.day
    if found := _COMPACT.fullmatch(text) or _YEAR_FIRST.fullmatch(text.removesuffix(".0")):
        return int(found[1]), int(found[2] or 0), int(found[3] or 0)
    if found := QUARTER.fullmatch(text):
        return int(found[1] or found[5]), 3 * int(found[2] or found[3] or found[4]) - 2, 0
    if found := _MONTH_FIRST.fullmatch(text):
        return int(found[2]), int(found[1]), 0
    if found := _YEAR_LAST.fullmatch(text):
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        return int(found[4]), int(month), int(day)
    may_name_month = re.search(r"\d{4}", text) and re.search("[A-Za-z]{3}", text)
    named = moment_in(text) if may_name_month else None
    return None if named is None else (named.year, named.month, named.day)
