"""The dates of data cut-offs. Each is kept as it was written, and read only where it has one meaning."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Any, TypeAlias

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief

#: A date or `None` for each analysis.
Dates: TypeAlias = tuple[str | None, ...]

_MONTHS = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
]
_SHORT = [month[:3].lower() for month in _MONTHS]


def read_dates(given: Any, count: int) -> Dates:
    """A user's list of dates, for ``count`` analyses so far."""
    dates: list[str | None] = []
    for k, item in enumerate(_checks.as_list(given, "The dates, by analysis,")):
        if _checks.is_missing(item):
            dates.append(None)
        elif isinstance(item, date):
            dates.append(item.isoformat()[:10])
        elif isinstance(item, str) and _days(item):
            _checks.check_storable(item, f"The date of analysis {k + 1}")
            dates.append(item)
        else:
            raise InputError(f"The date of analysis {k + 1} is {brief(item)}. Write it as '2026-03-14'.")
    if any(dates[count:]):
        raise InputError(f"There are {len(dates)} dates, but the results end at analysis {count}.")
    return tuple(dates[:count])


def joined(first: Dates, second: Dates, whose: str) -> Dates:
    """The dates that either has. ``whose`` names the source of the second."""
    count = max(len(first), len(second))
    pairs = list(zip(*((*dates, *[None] * count)[:count] for dates in (first, second)), strict=True))
    for k, (one, other) in enumerate(pairs):
        if one and other and not could_be_one_day(one, other):
            raise InputError(f"The date of analysis {k + 1} is {brief(one)}, but {whose} has {brief(other)}.")
    return tuple(one or other for one, other in pairs)


def out_of_order(dates: Sequence[str | None]) -> list[str]:
    """A caution if a cut-off is not after the one before, however the two are read."""
    known = [(k, text, days) for k, text in enumerate(dates) if text and (days := _days(text))]
    return [
        f"The data cut-off of analysis {k + 1}, {text}, is not after that of analysis {i + 1}, {earlier}. "
        "Check the dates, and the numbers of the analyses."
        for (i, earlier, before), (k, text, days) in pairwise(known)
        if max(days) <= min(before)
    ]


def in_words(text: str) -> str:
    """Such as "14 March 2026"; or as it was written, if that can be read in two ways."""
    if len(days := _days(text)) != 1 or not re.search(r"\d{4}", text):
        return text
    (day,) = days
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def _folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


def could_be_one_day(first: str, second: str) -> bool:
    """Whether two dates may be the same. Neither is taken for a certain day if it can be read in two ways."""
    in_figures = [re.fullmatch(r"\d\d?\W\d\d?\W\d+", text) for text in (first, second)]
    if all(in_figures):  # One table has one order of day and month.
        return _figures(first) == _figures(second)
    return _folded(first) == _folded(second) or bool(_days(first) & _days(second))


def _figures(text: str) -> list[int]:
    return [int(figures[-2:]) for figures in re.findall(r"\d+", text)]


def _days(text: str) -> set[date]:
    """Each day for which a text may stand."""
    parts = re.findall(r"\d{1,4}|[a-z]{3,}", _folded(text))[:3]
    months = [_SHORT.index(part[:3]) + 1 for part in parts if part[:3] in _SHORT]
    numbers = [int(part) for part in parts if part.isdigit()]
    if len(months) + len(numbers) != 3 or len(months) > 1:
        return set()
    if months:
        year, day = numbers if numbers[0] > 31 else reversed(numbers)
        readings = [(year, months[0], day)]
    elif numbers[0] > 31:
        readings = [(numbers[0], numbers[1], numbers[2])]
    else:
        readings = [(numbers[2], numbers[0], numbers[1]), (numbers[2], numbers[1], numbers[0])]
    days = set()
    for year, month, day in readings:
        with suppress(ValueError):
            days.add(date(year + 2000 if year < 100 else year, month, day))
    return days
