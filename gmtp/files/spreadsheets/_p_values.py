"""P-values from a spreadsheet: which numbers they are, and what the file says of them."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted, warn
from gmtp.common._types import (
    Alternative,
    FilePath,
    Names,
    OneOrEach,
    Vector,
)
from gmtp.files.spreadsheets import _sheets
from gmtp.files.spreadsheets._cells import (
    Matcher,
    SheetRow,
    is_number,
    is_value,
    number_in,
)
from gmtp.files.spreadsheets._contrasts import doubts_on_contrasts, doubts_on_order
from gmtp.files.spreadsheets._directions import (
    Effects,
    check_estimates,
    doubts_on_direction,
    effect_columns,
    statistic_with_two_tails,
    tails_of,
)
from gmtp.files.spreadsheets._headings import (
    STATISTIC,
    note_objection,
    objection,
    says_p,
    says_percent,
    says_raw,
    says_two_sided,
    unknown_words,
    words,
)
from gmtp.files.spreadsheets._interim import doubts_on_titles, interim_in_words
from gmtp.files.spreadsheets._records import Cell, Record, Records, find_records, is_p
from gmtp.procedure._p_value_input import FromFile, Origin, halved, read_signs

#: The good side of each effect, to make p-values one-sided; or "two-sided" for the reverse.
Conversion: TypeAlias = OneOrEach[Alternative] | Literal["two-sided"] | None
#: The headings under which each row says the sides of its test.
_SIDES = ("alternative", "sides", "tails")


def read_p_values(
    path: FilePath,
    names: Iterable[str] | None = None,
    *,
    column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    convert: Conversion = None,
    accept_bounds: bool = False,
) -> FromFile:
    """Read p-values from a CSV, TSV or xlsx file, with a row or a column for each hypothesis.

    Whatever could be read in two ways is refused, with the row and the cause. So is a heading that names a
    threshold, an adjustment or another test. One with an unknown qualifier gets a `DesignWarning`.

    Parameters
    ----------
    path : str or Path
    names : sequence of str, optional
        The hypotheses to expect, such as ``procedure.names``. They are then matched in any letter case,
        and one that is missing is refused. Other rows are left out, with a warning.
    column : str, optional
        The heading of the p-values, or in wide shape the label of their row, where that is not evident.
    sheet, encoding : str, optional
        Needed only where a message asks for them.
    convert : {"greater", "less", "two-sided"}, or "greater" or "less" for each hypothesis, optional
        Make two-sided p-values one-sided, as `to_one_sided` does, by the file's column of statistics or
        estimates. The design then needs half of the two-sided alpha, or ``two_sided="benefit"``, which takes
        the direction from this. "two-sided" does the reverse.
    accept_bounds : bool, default False
        Read a cell such as ``<0.0001`` as its bound, which is conservative.

    Returns
    -------
    dict
        A result from it says which column was read, and warns if the sides are not the design's.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("p.csv").write_text("Hypothesis;P-value\\nos;0,021\\npfs;0,012\\n")
    >>> gmtp.read_p_values("p.csv", ["PFS", "OS"])
    {'PFS': 0.012, 'OS': 0.021}
    """
    names_read, origin, values = read_records(
        path, names, Reading(column, convert, accept_bounds), once_each, sheet, encoding
    )
    return FromFile({name: values[name] for name in names_read}, origin)


@dataclass(frozen=True)
class Reading:
    """The options of a reader."""

    wanted: str | None
    convert: Conversion
    accept_bounds: bool
    #: Whether every hypothesis must be in the file.
    needs_all: bool = True
    #: Whether a trial's directions stand in for what the signs of the estimates suggest.
    has_directions: bool = False


_TO_FORM = "A table that states what its numbers mean needs no guesses: 'gmtp form' writes one to fill in."


@contextmanager
def offering_form(path: FilePath) -> Iterator[None]:
    """A refusal of this file of results says how to state them instead."""
    try:
        yield
    except InputError as error:
        if _TO_FORM in str(error) or not isinstance(path, str | os.PathLike) or not os.path.isfile(path):
            raise
        raise InputError(f"{error} {_TO_FORM}") from None


def doubles(convert: Conversion) -> bool:
    """Whether the option says that the file's p-values are one-sided, and are to be made two-sided."""
    return isinstance(convert, str) and convert == "two-sided"


_T = TypeVar("_T")


def read_records(
    path: FilePath,
    names: Iterable[str] | None,
    reading: Reading,
    arrange: Callable[[Records, int, Callable[[list[int]], list[float]]], _T],
    sheet: str | None,
    encoding: str | None,
) -> tuple[Names, Origin, _T]:
    """The names in a file, where its p-values came from, and what ``arrange`` makes of them.

    ``arrange`` gets the records, the field of the p-values, and a function that reads some of them.
    """
    if reading.wanted is not None and not isinstance(reading.wanted, str):
        raise InputError(f"The column is {brief(reading.wanted)}. It must be a heading, as text.")
    _checks.as_flag(reading.accept_bounds, "accept_bounds")

    def parse(rows: list[SheetRow], matcher: Matcher | None) -> tuple[Names, _T, PValueField]:
        if matcher and not reading.needs_all:
            matcher = matcher.narrowed(rows)
        records = find_records(rows, matcher, reading.wanted)
        chosen = PValueField(records, reading)
        return records.names, arrange(records, chosen.key, chosen.values), chosen

    with offering_form(path):
        (table, values, chosen), file = _sheets.read(path, parse, names, sheet, encoding)
    warn(chosen.cautions)
    return (
        table,
        Origin(
            file,
            chosen.place,
            chosen.sides[0],
            chosen.sides[1],
            tuple(chosen.remarks),
            tuple(chosen.cautions),
            halved=reading.convert is not None and not chosen.sides[0],
            interim=interim_in_words(chosen.records),
        ),
        values,
    )


def once_each(records: Records, key: int, read: Callable[[list[int]], list[_T]]) -> dict[str, _T]:
    """The result of each hypothesis. A hypothesis with two rows is refused."""
    seen: dict[str, SheetRow] = {}
    for name, cells in records.items:
        row = next(iter(cells.values()))[0]
        if name in seen:
            message = f"{name!r} is repeated. It is also in row {seen[name].number}."
            if any("analys" in words(heading) for heading in records.fields.values()):
                message += " For interim analyses, use read_analyses, or give the design [looks]."
            raise row.error(message)
        seen[name] = row
    return dict(zip(seen, read(list(range(len(seen)))), strict=True))


class PValueField:
    """The one field that holds unadjusted p-values, and what is to be said of it."""

    def __init__(self, records: Records, reading: Reading) -> None:
        self.records, self._reading = records, reading
        self.remarks: list[str] = []
        self.cautions: list[str] = []
        #: How many tails of the file's own statistics the p-values are, if that shows.
        self.tails: int | None = None
        self.key = self._choose()
        self._heading = self._full(self.key)
        heading = records.fields[self.key]
        self.place = (
            f"the {records.kind} {brief(self._heading)}" if heading else f"the only {records.kind} of numbers"
        )
        if reading.wanted is None and (unknown := unknown_words(heading)):
            self.cautions.append(
                f"The p-values are read from {self.place}, but it is not known what {quoted(unknown)} means "
                "there. If these are the unadjusted p-values, name that column to be read, and this "
                "warning goes."
            )
        self._heed_notes()
        self.cautions += (
            [*records.cautions, *doubts_on_titles(records)] if reading.needs_all else records.cautions
        )
        in_cells = [
            x for key in records.fields if words(records.fields[key]) in _SIDES for x in records.texts(key)
        ]
        said = says_two_sided([self._heading]) or says_two_sided([*filter(says_p, records.notes), *in_cells])
        self.sides = (said[0], f"the file says {brief(said[1])}") if said else (None, "")

    def __repr__(self) -> str:
        return str(self.key)  # Readings under several code pages agree if they take the same field.

    def _full(self, key: int) -> str:
        """The heading of a field, with what the header rows above it add."""
        heading, above = self.records.fields[key], self.records.above.get(key, "")
        return heading if says_raw(heading) and objection(above) else f"{above} {heading}".strip()

    def _choose(self) -> int:
        """The one field whose heading names unadjusted p-values. None, or several, are refused."""
        records, wanted = self.records, self._reading.wanted
        if list(records.fields.values()) == [""] and wanted is None:
            return next(iter(records.fields))
        candidates = [key for key, heading in records.fields.items() if is_p(heading, wanted)]
        # A column of words, such as "p < 0.025?" with yes and no, is no rival to one of numbers.
        candidates = [
            key for key in candidates if any(not x or is_value(x) for x in records.texts(key))
        ] or candidates
        if not candidates:
            raise records.header.error(
                f"among the rows below these names, none is labelled {brief(wanted or 'p')}."
            )
        fit = [key for key in candidates if wanted is not None or not objection(self._full(key))]
        if not fit:
            raise records.header.error(
                f"{brief(self._full(candidates[0]))} {objection(self._full(candidates[0]))}. Name the column "
                f"to read, among {quoted(filter(None, records.fields.values()))}."
            )
        fit = [key for key in fit if says_p(records.fields[key])] or fit
        if len(fit) > 1:
            raise records.header.error(
                f"the {records.kind}s {quoted(records.fields[key] for key in fit)} could each be the "
                "p-value. Keep one, or name the column to read."
            )
        return fit[0]

    def _heed_notes(self) -> None:
        """Refuse or warn if a title or a footnote says that the numbers are adjusted or are thresholds."""
        records = self.records
        others = [self._full(key) for key in records.fields if key != self.key]
        unsaid = says_raw(self._heading) and not any(map(says_p, [self._heading, *others, *records.notes]))
        if unsaid and self._reading.wanted is None:
            self.cautions.append(f"Nothing in the file says that {self.place} holds p-values.")
        if says_raw(self._heading) or any(objection(h) and says_p(h) for h in others):
            return  # The notes speak of another column.
        for note in records.notes:
            if objected := note_objection(note):
                if objected[1] and self._reading.wanted is None:
                    raise InputError(
                        f"The line {brief(note)} {objected[0]}. Export them unadjusted. If that line is "
                        "about other numbers, name the column to read."
                    )
                self.cautions.append(
                    f"The line {brief(note)} {objected[0]}. Check that {self.place} is unadjusted."
                )

    def as_typed(self, places: list[int]) -> list[float]:
        """The p-values of these records, with the sides that they have in the file."""
        items = [self.records.items[i] for i in places]
        p = [self._value(name, cells) for name, cells in items]
        columns = effect_columns(self.records, items)
        self.tails = tails_of(np.array(p), columns[0]) if columns else None
        if self.sides[0] is None and self.tails == 1:
            self.sides = (False, f"they are one tail of {brief(columns[0].heading)}")
        if (convert := self._reading.convert) is not None and self.sides[0] is doubles(convert):
            raise InputError(
                f"The p-values are {'two' if self.sides[0] else 'one'}-sided already: {self.sides[1]}."
            )
        return p

    def values(self, places: list[int]) -> list[float]:
        """The p-values of these records, converted if that was asked for."""
        p, items = np.array(self.as_typed(places)), [self.records.items[i] for i in places]
        columns = effect_columns(self.records, items)
        if self._reading.convert is not None:
            return self._converted(p, items, columns).tolist()
        if columns and not (self._reading.has_directions and any(x.kind != STATISTIC for x in columns)):
            self._weigh_signs(p, columns[0].heading, columns[0].excess)
            if self.sides[0] is None and (heading := statistic_with_two_tails(self.records, items, p)):
                self.sides = (True, f"they are both tails of {brief(heading)}")
        return p.tolist()

    def _value(self, name: str, cells: dict[int, Cell]) -> float:
        if self.key not in cells:
            raise InputError(f"{name!r} has no {brief(self._heading)}.")
        row, column = cells[self.key]
        text = row[column]
        if self._reading.accept_bounds and (bound := re.match(r"p? ?(?:<=?|≤) ?", text)):
            self.remarks.append(f"The p-value of {name}, {text}, is taken as its bound.")
            text = text[bound.end() :]
        if says_percent(self._heading) and is_number(text) and not text.endswith("%"):
            text += "%"
        value = number_in(SheetRow(row.number, (text,)), 0, f"the p-value of {name!r}")
        if not 0 <= value <= 1:
            raise row.error(f"the p-value of {name!r} is {text}. It must lie between 0 and 1.")
        return value + 0.0

    def _weigh_signs(self, p: Vector, heading: str, effects: Vector) -> None:
        """Infer the sides from the effects: a one-sided p-value is below 1/2 only on the good side."""
        up, down = p[effects > 0], p[effects < 0]
        if not (len(up) and len(down)) or self.sides[0] is False:
            return
        if max(up.min(), down.min()) < 0.5:
            self.sides = (True, self.sides[1] or f"{brief(heading)} has small p-values on both sides")
            self.cautions.append(
                f"{brief(heading)} shows effects in both directions, with p-values that look two-sided. A "
                "rejection does not say that an effect is a benefit: check the direction of each. To claim "
                "only benefit, give the design two_sided='benefit', and read the file with convert='greater' "
                "or 'less' (in the command, --benefit)."
            )
        elif (
            self.sides[0] is None
            and self.tails != 2
            and (up.max() < 0.5 < down.min() or down.max() < 0.5 < up.min())
        ):
            self.sides = (False, f"they are above 1/2 exactly where {brief(heading)} points the other way")

    def _converted(self, p: Vector, items: list[Record], columns: list[Effects]) -> Vector:
        """The p-values made one-sided or two-sided, as the option ``convert`` asks."""
        convert, names = self._reading.convert, tuple(name for name, _ in items)
        is_said, self.sides = self.sides[0], (doubles(convert), "they were converted")
        if doubles(convert):
            self.remarks.append("They were made two-sided, as twice the smaller of p and 1 - p.")
            return 2 * np.minimum(p, 1 - p)
        if not columns:
            raise InputError(
                "To make the p-values one-sided, the file needs a column such as 'estimate', 't' or 'z'."
            )
        sign = dict(zip(self.records.names, read_signs(convert, self.records.names), strict=True))
        used = columns[0]
        good = used.excess * [sign[name] for name in names]
        self.remarks.append(
            f"They were made one-sided, by the side of {used.null:g} on which {brief(used.heading)} lies."
        )
        if used.kind != STATISTIC:
            check_estimates(self.records, items, p, used, self.key, are_sides_said=bool(is_said))
        if not self._reading.has_directions:
            self.cautions += [*doubts_on_contrasts(self.records, items), *doubts_on_order(self.records)]
        self.cautions += doubts_on_direction(self.records, names, p, columns, good >= 0)
        return halved(p, good, names)
