"""The numbers, words and dates in the cells of a table of estimates."""

import re
from dataclasses import dataclass
from decimal import Decimal

from gmtp.common._errors import InputError, brief
from gmtp.files.spreadsheets._cells import SheetRow, folded, is_missing, is_number, number_in
from gmtp.files.spreadsheets._stated_layout import RESULTS, WORDS, Layout
from gmtp.sequential._looks import MAX_ANALYSES

#: A number whose one mark may part thousands or decimals, as in 1,234.
EITHER_MARK = re.compile(r"\W?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"\W?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_BOUND = re.compile(r"p? ?(?:<=?|≤) ?")
_ANALYSIS = re.compile(r"(?:(?:interim )?(?:analysis|look)|interim|ia)? ?(\d{1,3})(?:[.,]0+)?")
_SIDES = re.compile(r"(?:(1|one)|2|two)(?:[.,]0+|[ -]?sided)?")


def decimal_marks(layout: Layout) -> set[str]:
    """The decimal marks in those results that can be read in only one way."""
    marks = set()
    for cell in (layout.cell(row, heading) for row in layout.rows for heading in RESULTS):
        mark = re.fullmatch(r".*([.,])\d+(?:[eE].*| ?%)?", cell)
        if mark and not EITHER_MARK.fullmatch(cell) and cell.count(mark[1]) == 1:
            marks.add(mark[1])
    return marks


@dataclass(frozen=True)
class Cells:
    """One row, by heading. A cell that is empty, absent or marked as missing gives `None`."""

    layout: Layout
    row: SheetRow
    #: The decimal marks of the table.
    marks: set[str]

    def text(self, heading: str) -> str | None:
        cell = self.layout.cell(self.row, heading)
        # A failed look-up or a question mark is a slip, for which no default may stand in.
        if not cell or (is_missing(cell) and not cell.startswith(("#", "?"))):
            return None
        return cell.removeprefix("'")

    def refusal(self, heading: str, advice: str) -> InputError:
        return self.row.error(f"{heading!r} is {brief(self.text(heading))}. {advice}")

    def word(self, heading: str) -> str | None:
        if (text := self.text(heading)) is None:
            return None
        if folded(text) not in WORDS[heading]:
            raise self.refusal(heading, f"It must be {' or '.join(map(repr, WORDS[heading]))}.")
        return folded(text)

    def number(self, heading: str, text: str | None = None) -> float | None:
        """The number in a cell, or in this part of its text."""
        if (text := text or self.text(heading)) is None:
            return None
        if either := EITHER_MARK.fullmatch(text):
            is_plain_point = either[1] == "." and not self.marks and self.row.delimiter != ";"
            if self.marks != {either[1]} and not is_plain_point:
                raise self.refusal(
                    heading,
                    f"Its mark may stand for thousands or for decimals. Write {text.replace(either[1], '')} "
                    f"or {text}0.",
                )
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1], "")
        if not is_number(text):
            advice = " An interval goes under 'lower' and 'upper'." if heading == "estimate" else ""
            raise self.refusal(heading, f"It must be one number.{advice}")
        return number_in(SheetRow(self.row.number, (text,)), 0, repr(heading))

    def count(self, heading: str) -> float | None:
        """A whole number above 0. So a mark parts thousands, unless the table uses it for decimals."""
        if (text := self.text(heading)) is None:
            return None
        either = EITHER_MARK.fullmatch(text)
        if either and either[1] not in self.marks and (self.marks or not text.endswith("000")):
            text = text.replace(either[1], "")
        count = self.number(heading, text) if re.fullmatch(r"[\d.,'’\seE+]+", text) else None
        if not count or not count.is_integer():
            raise self.refusal(heading, "It must be the observed number: whole, and above 0.")
        return count

    def p_value(self, accept_bounds: bool) -> tuple[float | None, bool]:
        """The p-value, and whether it was given as an upper bound."""
        text = self.text("p") or ""
        if not (bound := _BOUND.match(text)):
            return self.number("p"), False
        if not accept_bounds:
            raise self.refusal(
                "p",
                "That is a bound, not a value. Give the number with all its digits. Or take the bound as the "
                "value, which is conservative: write it without its sign or, in the command, give "
                "--accept-bounds.",
            )
        return self.number("p", text[bound.end() :]), True

    def confidence(self) -> float | None:
        level = self.number("confidence")
        if level is not None and 50 <= level < 100:
            return float(Decimal(repr(level)).scaleb(-2))
        return level

    def sides(self) -> int | None:
        if (text := self.text("sides")) is None:
            return None
        if not (sides := _SIDES.fullmatch(folded(text))):
            raise self.refusal("sides", "It must be 1 or 2.")
        return 1 if sides[1] else 2

    def analysis(self) -> int:
        """The analysis, from 0."""
        number = _ANALYSIS.fullmatch(folded(self.text("analysis") or ""))
        if not number or not 1 <= int(number[1]) <= MAX_ANALYSES:
            given = brief(self.text("analysis")) if self.text("analysis") else "empty"
            raise self.row.error(
                f"'analysis' is {given}. Write its number in the trial, from 1 to {MAX_ANALYSES}."
            )
        return int(number[1]) - 1

    def date(self) -> str | None:
        text = self.text("date")
        return None if text is None else text.removeprefix("the date ")
