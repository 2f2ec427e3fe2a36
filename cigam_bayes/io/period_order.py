"""From the values of a column of times to periods, in order.

A *reading* gives every value a place in time: as a number, as a date, or by the numbers inside it.
The periods are sorted only if there is a reading, and all readings agree.
"""

import math
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cigam_bayes.aliases import IntArray
from cigam_bayes.errors import name_some, option
from cigam_bayes.io.conditions import matching
from cigam_bayes.io.dates import QUARTER, ZERO_DATE, date_readings, moment_in
from cigam_bayes.io.request import Request
from cigam_bayes.network.labels import is_missing, label_text
from cigam_bayes.network.numerals import means_missing, number_in

SPANS = ("year", "quarter", "month")
_MOST_PERIODS = 1000
_SHOWN = 12  # periods, in a message

Reading = Mapping[str, Any]  # for each text, what to sort it by

# "1.10" holds the numbers 1 and 10, or else the number 1.1.
_NUMBER_FORMS = re.compile(r"\d+"), re.compile(r"(?:(?<!\w)-)?\d+(?:[.,]\d+)?")


def periods_of(values: Sequence[Any], request: Request, categories: Sequence[Any] = ()) -> IntArray:
    """For each value, its place in `request.periods`, which this sets; −1 where it is missing.

    `values` come as they first appear, and `categories` is the order that their source gives them.
    """
    texts = ["" if is_missing(value) else label_text(value) for value in values]
    known = [t for t in dict.fromkeys(texts) if not (means_missing(t) or ZERO_DATE.match(t))]
    if not known:
        raise request.error(f"{request.time!r} holds no times. Name a column that does.")
    period_of, readings = _gathered(known, request) if request.every else _as_given(known)
    periods = list(dict.fromkeys(period_of.values()))
    if len(periods) > _MOST_PERIODS:
        raise request.error(
            f"{request.time!r} gives {len(periods):,} periods, and the limit is "
            f"{_MOST_PERIODS:,}. Gather them, as with {option('every', 'year')}."
        )
    orders = {tuple(sorted(known, key=reading.__getitem__)) for reading in readings}
    if request.order is not None:
        periods = _as_ordered(periods, request.order, request)
    elif len(categories) and not request.every:
        stated = filter(period_of.__contains__, map(label_text, categories))
        periods = list(dict.fromkeys(map(period_of.__getitem__, [*stated, *known])))
    elif len(orders) == 1:
        periods = list(dict.fromkeys(map(period_of.__getitem__, orders.pop())))
    elif len(periods) > 1:
        request.doubt(
            f"The values of {request.time!r} do not settle the order of the periods, so that is "
            f"the order in which they first appear: {name_some(periods, _SHOWN)}. If it is wrong, "
            f"list them in {option('order')}."
        )
    request.periods = periods
    places = {period: place for place, period in enumerate(periods)}
    return np.array([places.get(period_of.get(text), -1) for text in texts], dtype=np.int64)


def _as_ordered(periods: list[Hashable], order: Sequence[Any], request: Request) -> list[Hashable]:
    """The periods in the user's order, which must hold each of them once."""
    found = [np.flatnonzero(matching(periods, wanted)).tolist() for wanted in order]
    places = [place for own in found for place in own]
    counts = np.bincount(places, minlength=len(periods)).tolist()
    if faulty := [period for period, count in zip(periods, counts, strict=True) if count != 1]:
        raise request.error(
            f"{option('order')} must name every period once, and does not name "
            f"{name_some(faulty, _SHOWN)} once. To leave rows out, use {option('where')}."
        )
    if absent := [wanted for wanted, own in zip(order, found, strict=True) if not own]:
        request.doubt(f"No edge is of {name_some(absent)}, which {option('order')} names.")
    return [periods[place] for place in places]


def _as_given(texts: list[str]) -> tuple[dict[str, Hashable], list[Reading]]:
    """Each text's period, which is a number where that loses nothing; and the readings."""
    numbers = {text: x for text in texts if (x := number_in(text, ".")) is not None}
    fractions = {text: x for text, x in numbers.items() if not x.is_integer()}
    is_numeric = len(numbers) == len(texts)
    is_worth_dating = len(texts) <= _MOST_PERIODS and (fractions or not is_numeric)
    dates = list(_as_dates(texts)) if is_worth_dating else []
    # As numbers, 2020.1 and 2020.10 would be one period, and 11.2020 would become 11.202.
    is_merged = len(set(fractions.values())) < len(fractions)
    is_cut = dates and any(str(x) != text for text, x in fractions.items())
    if is_numeric and not (is_merged or is_cut):
        names = {text: x if text in fractions else int(x) for text, x in numbers.items()}
        may_end_in_year = all(re.fullmatch(r"\d{1,4}(19|20)\d\d", text) for text in texts)
        is_unsure = may_end_in_year and not all(text.startswith(("19", "20")) for text in texts)
        return dict(names), [] if is_unsure else [numbers, *dates]  # 012021 may follow 112020
    readings = dates or [one for form in _NUMBER_FORMS for one in _as_numbered(texts, form)]
    return {text: text.removesuffix(" 00:00:00") for text in texts}, readings


def _as_dates(texts: list[str]) -> Iterator[Reading]:
    """By the day, and within a day by the clock."""
    for dates in date_readings(texts):
        is_finer = len(set(dates.values())) < len(texts)
        moments = {text: moment_in(text) for text in texts if is_finer and re.search(":|T", text)}
        if all(moment is not None for moment in moments.values()):
            clock = {text: moment.timestamp() for text, moment in moments.items() if moment}
            yield {text: (dates[text], clock.get(text, -math.inf)) for text in texts}


def _as_numbered(texts: list[str], form: re.Pattern[str]) -> Iterator[Reading]:
    """Texts that are alike but for one number, as "wave 2" is; or for a year and one number."""
    if len({form.sub("0", text.casefold()) for text in texts}) > 1:
        return
    rows = ([float(one.replace(",", ".")) for one in form.findall(text)] for text in texts)
    varying = [column for column in zip(*rows, strict=True) if len(set(column)) > 1]
    years = [column for column in varying if all(1000 <= x < 3000 for x in column)]
    for leading in varying if len(varying) == 1 else years[:1]:
        for column in varying:
            if len(set(keys := list(zip(leading, column, strict=True)))) == len(texts):
                yield dict(zip(texts, keys, strict=True))


def _gathered(texts: list[str], request: Request) -> tuple[dict[str, Hashable], list[Reading]]:
    """Each date's year, quarter or month; and the one reading."""
    readings = date_readings(texts)
    if not readings:
        odd = next((text for text in texts if not date_readings([text])), texts[0])
        raise request.error(
            f"{odd!r} in {request.time!r} is not a date like the others, so it cannot be gathered "
            f"by {request.every}. Write dates as 2020-12-31, or leave out {option('every')}."
        )
    if len(readings) > 1 and request.every != "year":
        example = next(text for text in texts if readings[0][text] != readings[1][text])
        raise request.error(
            f"{example!r} in {request.time!r} could start with the day or with the month. Write "
            "dates as 2020-12-31."
        )
    period_of: dict[str, Hashable] = {}
    for text, (year, month, _) in readings[0].items():
        if request.every == "year":
            period_of[text] = year
        elif not month or (request.every == "month" and QUARTER.fullmatch(text)):
            raise request.error(
                f"{text!r} in {request.time!r} does not give the {request.every}. "
                f"Pass {option('every', 'year')}."
            )
        elif request.every == "quarter":
            period_of[text] = f"{year}Q{(month + 2) // 3}"
        else:
            period_of[text] = f"{year}-{month:02}"
    return period_of, [readings[0]]
