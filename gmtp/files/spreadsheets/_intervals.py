"""Confidence intervals in a table: in two fields, in one, or in the cell of their estimate."""

import re
from dataclasses import dataclass

from gmtp.common._errors import brief
from gmtp.files.spreadsheets._cells import (
    IntervalCell,
    folded,
    interval_in,
    is_missing,
    is_number,
    plain_number,
)
from gmtp.files.spreadsheets._headings import says_two_sided, words
from gmtp.files.spreadsheets._records import Cell, Records, text_in

_LOWER, _UPPER = {"lower", "lcl", "lci", "lwr"}, {"upper", "ucl", "uci", "upr"}
#: These may name a dose, so they name a limit only beside a level or a word for the interval.
_LOW, _HIGH = {"low", "lo", "l", "ll", "lb"}, {"high", "hi", "u", "ul", "ub"}
_INTERVAL = {"ci", "cl", "conf", "confidence", "interval", "limit", "limits"}
_FILLERS = {
    "wald",
    "profile",
    "likelihood",
    "pl",
    "asymp",
    "bound",
    "of",
    "for",
    "one",
    "two",
    "sided",
    "percent",
}
_LEVEL_HEADING = re.compile(r"(?:ci|conf|confidence)(?: (?:level|percent|pct|pct value))?(?: \(?%\)?)?")
_LEVEL_IN_HEADING = re.compile(r"(?<!\w)0?\.[5-9]\d+(?![\d.])|(?<!\d)[5-9]\d(?:[.,]\d+)?(?!\d)")
_LEVEL_IN_NOTE = re.compile(r"(\d\d(?:[.,]\d+)?) ?% ?(?:\w+[ -]){0,2}(?:cis?\b|confidence)")


@dataclass(frozen=True)
class Limits:
    """The limits as they were typed, and their confidence level if the file gives it."""

    lower: str
    upper: str
    confidence: float | None
    #: The words of their heading that may name a scale, as "hr" does.
    subject: str


@dataclass(frozen=True)
class _Place:
    """The field of the lower limit or of both, and that of the upper limit."""

    key: int
    upper: int | None
    subject: str


def _parts_of(heading: str) -> tuple[str, str] | None:
    """Whether a heading names the "lower" limit, the "upper" one or "both"; and its other words."""
    text = re.sub(r"^hr(?=lower|upper)", "hr ", words(heading))
    said = re.findall(r"[^\W\d]+", text)
    is_interval = bool(_INTERVAL.intersection(said))
    may_be_short = is_interval or bool(_LEVEL_IN_HEADING.search(heading))
    known = _LOWER | _UPPER | _LOW | _HIGH | _INTERVAL | _FILLERS
    subject = " ".join(word for word in said if word not in known)
    for side, long, short in (("lower", _LOWER, _LOW), ("upper", _UPPER, _HIGH)):
        if long.intersection(said) or (may_be_short and short.intersection(said)):
            return side, subject
    return ("both", subject) if is_interval else None


class IntervalFields:
    """The fields of a table that may hold confidence limits."""

    def __init__(self, records: Records, estimates: list[int]) -> None:
        self._records = records
        headings = {key: self._heading(key) for key in records.fields if key not in estimates}
        self._levels = [
            key
            for key in headings
            if _LEVEL_HEADING.fullmatch(words(records.fields[key]))
            and not re.search(r"\d", records.fields[key])
            and all(is_number(x) or is_missing(x) or not x for x in records.texts(key))
        ]
        parts = {
            key: part
            for key, heading in headings.items()
            if key not in self._levels and (part := _parts_of(records.fields[key]) or _parts_of(heading))
        }
        self.places: list[_Place] = []
        for key, (side, subject) in parts.items():
            uppers = [x for x in parts if parts[x] == ("upper", subject)]
            if side == "lower" and uppers:
                self.places.append(_Place(key, min(uppers, key=lambda x: (x < key, x)), subject))
            elif side == "both":
                self.places.append(_Place(key, None, subject))

    def _heading(self, key: int) -> str:
        return f"{self._records.above.get(key, '')} {self._records.fields[key]}".strip()

    def limits(
        self, cells: dict[int, Cell], estimate: int, places: list[_Place]
    ) -> tuple[Limits, list[int]] | None:
        """The interval of the estimate in a field, and the other fields that hold it.

        That is the one in its cell, or else the first of these places after it, or else the only one.
        """
        if (parts := interval_in(text_in(cells, estimate))) and parts.estimate:
            return Limits(parts.lower, parts.upper, self._confidence(cells, estimate, parts), ""), []
        filled = [place for place in places if text_in(cells, place.key)]
        if len(filled) > 1:
            filled = [place for place in filled if place.key > estimate]
        if not filled:
            return None
        place = filled[0]
        parts = self._parts(cells, place)
        limits = Limits(parts.lower, parts.upper, self._confidence(cells, place.key, parts), place.subject)
        return limits, [place.key] if place.upper is None else [place.key, place.upper]

    def _parts(self, cells: dict[int, Cell], place: _Place) -> IntervalCell:
        (row, column), fields = cells[place.key], self._records.fields
        if place.upper is not None:
            return IntervalCell("", "", row[column], text_in(cells, place.upper))
        # SAS sets one heading over the columns of both limits.
        is_shared = self._records.kind == "column" and fields.get(column + 1) in (None, fields[column])
        if is_shared and is_number(row[column]) and is_number(row[column + 1]):
            return IntervalCell("", "", row[column], row[column + 1])
        if is_number(row[column]) or not (parts := interval_in(row[column])):
            raise row.error(
                f"{brief(row[column])} does not show two confidence limits. Write them as '0.74 to 1.12', or "
                "in the columns 'lower' and 'upper'."
            )
        return parts

    def _confidence(self, cells: dict[int, Cell], key: int, parts: IntervalCell) -> float | None:
        """The level that the cell, its heading or a field gives; else the one in the titles and footnotes."""
        row, heading, fields = cells[key][0], self._heading(key), self._records.fields
        if (sides := says_two_sided([heading])) and not sides[0]:
            raise row.error(f"{brief(heading)} names a one-sided interval. Give the two-sided one.")
        texts = [parts.level, *(text_in(cells, x) for x in self._levels)]
        texts += _LEVEL_IN_HEADING.findall(heading)
        levels = {_as_level(text) for text in texts if text}
        if not levels:  # SAS gives one less the level.
            alphas = (plain_number(text_in(cells, x)) for x in fields if fields[x] == "Alpha")
            levels = {round(1 - float(alpha), 10) for alpha in alphas if alpha}
        if not levels:
            levels = levels_in(self._records.notes)
        if len(levels) > 1:
            raise row.error(f"the file gives several confidence levels for {brief(heading)}. Keep one.")
        return levels.pop() if levels else None


def levels_in(notes: list[str]) -> set[float]:
    """The confidence levels that titles and footnotes name."""
    return set(map(_as_level, _LEVEL_IN_NOTE.findall(folded(" ".join(notes)))))


def _as_level(text: str) -> float:
    """0.95, from that or from 95 or 95%."""
    level = float(plain_number(text) or "nan")
    return round(level / 100, 10) if level > 1 else level
