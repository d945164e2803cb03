"""The layout of the table of estimates: its headings, its rows, and how it writes a name."""

import difflib
import re
from dataclasses import dataclass

from gmtp.common._errors import InputError, brief, quoted
from gmtp.files.spreadsheets._cells import (
    Matcher,
    SheetRow,
    aligned,
    check_not_split,
    check_width,
    folded,
    is_number,
)

UNITS = ("events", "patients")
#: A row has a result if any of these is filled.
RESULTS = ("estimate", "se", "lower", "upper", "p")
HEADINGS = (
    *("hypothesis", "analysis", "date", *UNITS, "scale", "better", "null"),
    *("estimate", "se", "lower", "upper", "confidence", "df", "p", "sides"),
)
WORDS = {"scale": ("difference", "ratio"), "better": ("greater", "less")}

_STARTS_AS_NUMBER = re.compile(r"\W*\d")
_ESCAPE = re.compile(r"\\u\{(10[0-9a-f]{4}|[0-9a-f]{1,5})\}")
#: How like a heading another must be to count as its misspelling, from 0 to 1.
_ALIKE = 0.75


@dataclass(frozen=True)
class Layout:
    """A table of estimates, apart from the titles and footnotes around it."""

    header: SheetRow
    #: By heading.
    columns: dict[str, int]
    rows: list[SheetRow]
    #: Its titles and footnotes.
    notes: list[str]
    #: On the columns that are not read.
    remarks: list[str]
    cautions: list[str]

    def cell(self, row: SheetRow, heading: str) -> str:
        return row[self.columns[heading]] if heading in self.columns else ""


def escaped(name: str) -> str:
    """A name behind an apostrophe, with codes for the characters that a cell would lose or change."""
    text = "".join(x if x.isprintable() and x != "\\" else f"\\u{{{ord(x):x}}}" for x in name)
    text = re.sub(r"(?<=x[0-9A-Fa-f]{4})_| $", lambda match: f"\\u{{{ord(match[0]):x}}}", text)
    return f"'{text}"


def name_in(cell: str) -> str:
    """The name in a cell, which `escaped` may have written."""
    if not cell.startswith("'"):
        return cell
    return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), cell[1:])


def is_stated(rows: list[SheetRow], matcher: Matcher | None) -> bool:
    """Whether the rows hold a table of estimates, which has the heading ``scale`` or ``better``.

    A file of p-values may use either word for a hypothesis, or ``scale`` for a column of rating scales. So
    the table must also have the heading ``estimate``, or one of that column's words.
    """
    for i, row in enumerate(rows):
        cells = list(map(folded, row.cells))
        if any(map(is_number, cells)):
            continue
        for heading in WORDS.keys() & cells:
            column = cells.index(heading)
            if matcher and matcher(heading) and "hypothesis" not in cells:
                continue
            if "estimate" in cells or any(folded(x[column]) in WORDS[heading] for x in rows[i + 1 :]):
                return True
    return False


def layout_of(rows: list[SheetRow], matcher: Matcher | None) -> Layout:
    """Find the row with the most headings, and the rows of hypotheses below it."""
    counts = [len(set(map(folded, row.cells)) & set(HEADINGS)) for row in rows]
    if max(counts) < 2:
        raise InputError(
            "No row has the headings of a table of estimates, such as 'hypothesis' and 'estimate'. "
            "'gmtp form' writes that table."
        )
    top = counts.index(max(counts))
    header, below = rows[top], []
    for i, row in enumerate(rows):
        if row.cells == header.cells:
            continue
        if counts[i] > 2 and not any(map(is_number, row.cells)):
            raise row.error(f"this heads a second table, beside that of row {header.number}. Keep one.")
        if i > top:
            below.append(row)
    header = aligned(header, [row for row in below if any(map(is_number, row.cells))])
    columns = _columns(header)
    prose, body = rows[:top], []
    for row in below:
        if _is_prose(row, columns, matcher):
            prose.append(row)
        else:
            body.append(row)
    check_width(header, body)
    for row in body:
        _check_decimal_commas(header, row, columns)
    notes = [" ".join(row[i] for i in row.filled) for row in prose]
    return Layout(header, columns, body, notes, *_on_other_columns(header, body, columns))


def _has_words(row: SheetRow) -> bool:
    return any(folded(cell) in words for cell in row.cells for words in WORDS.values())


def _columns(header: SheetRow) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column in header.filled:
        heading = folded(header[column])
        if heading in HEADINGS and columns.setdefault(heading, column) != column:
            raise header.error(
                f"{heading!r} is repeated, in columns {columns[heading] + 1} and {column + 1}."
            )
    absent = [heading for heading in HEADINGS if heading not in columns]
    for column in header.filled:
        if column not in columns.values() and (meant := _likely_meant(folded(header[column]), absent)):
            raise header.error(
                f"{brief(header[column])} is no heading of a table of estimates. If it is {meant!r}, call it "
                "that. If it is something else, take it out."
            )
    if missing := [heading for heading in ("hypothesis", "estimate") if heading not in columns]:
        raise header.error(
            f"a table of estimates needs the heading {quoted(missing)}. 'gmtp form' writes that table."
        )
    return columns


def _likely_meant(text: str, headings: list[str]) -> str | None:
    """The heading of which a text may be a misspelling or a longer form, as ``p-value`` is."""
    first_word = re.split(r"[\W_]", text)[0]
    if first_word in headings:
        return first_word
    return next(iter(difflib.get_close_matches(text[:100], headings, n=1, cutoff=_ALIKE)), None)


def _is_prose(row: SheetRow, columns: dict[str, int], matcher: Matcher | None) -> bool:
    """Whether a row is a comment or a footnote, which commas may have split over several cells."""
    if _has_words(row) and all(len(row[i].split()) == 1 for i in map(columns.get, WORDS) if i is not None):
        return False
    if matcher and matcher(name_in(row[columns["hypothesis"]])):
        return False
    if any(map(is_number, row.cells)):
        return False
    numbers = [row[columns[heading]] for heading in RESULTS if heading in columns]
    return len(row.filled) == 1 or not any(map(_STARTS_AS_NUMBER.match, numbers))


def _check_decimal_commas(header: SheetRow, row: SheetRow, columns: dict[str, int]) -> None:
    """Between commas, ``2,5`` is two cells. Empty cells at the end of a row can hide that it is too long."""
    is_too_long = row.delimiter == "," and len(row.cells) > len(header.cells)
    for heading in columns.keys() & {*RESULTS, "null", "confidence"}:
        column = columns[heading]
        if is_too_long and row[column].lstrip("-").isdigit() and row[column + 1].isdigit():
            raise row.error(
                f"it has {len(row.cells)} cells, but there are {len(header.cells)} columns. A decimal comma "
                "needs semicolons between the cells."
            )
        check_not_split(header, row, column)


def _on_other_columns(
    header: SheetRow, body: list[SheetRow], columns: dict[str, int]
) -> tuple[list[str], list[str]]:
    """A remark on the other columns that hold text, and a caution on those that hold numbers."""
    with_text, with_numbers = [], []
    for column in range(len(header.cells)):
        cells = [row[column] for row in body if row[column]]
        are_row_names = column == 0 and not header[0] and all(map(str.isdigit, cells))  # R's or pandas's
        if column in columns.values() or not cells or are_row_names:
            continue
        label = header[column] or f"number {column + 1}, without a heading"
        if any(map(_STARTS_AS_NUMBER.match, cells)):
            with_numbers.append(label)
        else:
            with_text.append(label)
    caution = (
        f"The numbers in the column {quoted(with_numbers)} were not read. If they belong to the results, "
        f"use one of these headings: {', '.join(HEADINGS)}."
    )
    remark = f"The column {quoted(with_text)} was not read."
    return [remark] if with_text else [], [caution] if with_numbers else []
