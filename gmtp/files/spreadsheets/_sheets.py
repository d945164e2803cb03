"""A CSV, TSV or xlsx file as rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, TypeVar

from gmtp.common import _checks
from gmtp.common._errors import InputError, quoted
from gmtp.common._types import FilePath
from gmtp.files import _text
from gmtp.files.spreadsheets import _workbook
from gmtp.files.spreadsheets._cells import Matcher, SheetRow, check_size, clean, is_value
from gmtp.procedure._design import FileMark

_T = TypeVar("_T")
_DELIMITERS = "\t;|,"  # A comma comes last, since it may be a decimal mark.
_SAMPLE = 200  # rows
#: How the files of the XPORT engine, those of PROC CPORT, and sas7bdat files start.
_SAS_MARKS = (b"HEADER RECORD*******LIB", b"**COMPRESSED**", bytes(12) + b"\xc2\xea\x81\x60")
Parser = Callable[[list[SheetRow], Matcher | None], _T]


def read(
    path: FilePath, parse: Parser[_T], names: Any, sheet: str | None, encoding: str | None
) -> tuple[_T, FileMark]:
    """What the file holds, and its fingerprint."""
    matcher = None if names is None else Matcher(_checks.as_names(names))
    with _text.reading(path) as data:
        return _parsed(data, parse, matcher, sheet, encoding), _text.fingerprint(path, data)


def only_rows(path: FilePath) -> list[SheetRow]:
    """All the rows of a file. A workbook must have just one sheet, hidden or not."""
    with _text.reading(path) as data:
        if data.startswith(b"PK\x03\x04") and _workbook.count_sheets(data) > 1:
            raise InputError("The workbook has several sheets.")
        return _parsed(data, lambda rows, _: rows, None, None, None)


def _parsed(
    data: bytes, parse: Parser[_T], matcher: Matcher | None, sheet: str | None, encoding: str | None
) -> _T:
    """Tell the kind of file by its first bytes, and parse its rows."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "This is an old or a locked Excel file. Save it as xlsx without a password, or as CSV."
        )
    if data.startswith(_SAS_MARKS):
        raise InputError(
            "This is a SAS transport file or data set. Export it as CSV, with PROC EXPORT and DBMS=CSV."
        )
    if data.startswith(b"PK\x03\x04"):
        return parse(_chosen(_workbook.sheets(data, sheet), matcher), matcher)
    if sheet is not None:
        raise InputError("A sheet is named, but this is not an xlsx file.")
    remedy = ", or give the encoding"
    return _text.interpret(data, lambda text: parse(_split(text), matcher), encoding, remedy=remedy)


def _chosen(sheets: dict[str, list[SheetRow]], matcher: Matcher | None) -> list[SheetRow]:
    """The one sheet that could hold the table. That another has errors is no reason to pass it over."""

    def holds(test: Callable[[str], object], titles: list[str]) -> list[str]:
        return [title for title in titles if any(any(map(test, row.cells)) for row in sheets[title])]

    titles = holds(bool, list(sheets))
    titles = (holds(matcher, titles) if matcher else []) or holds(is_value, titles) or titles
    if not titles:
        raise InputError("The sheet is empty.")
    if len(titles) > 1:
        raise InputError(f"The sheets {quoted(titles)} could each be meant. Name the sheet.")
    return sheets[titles[0]]


def _split(text: str) -> list[SheetRow]:
    """The rows of a text, split at the delimiter that it declares or that best sets numbers apart."""
    check_size(text.count("\n"), 0)
    if declared := re.match(r'"?sep=(.)"?[;,\t]*\n', text, re.IGNORECASE):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        scores = {candidate: _score(text[:200_000], candidate) for candidate in _DELIMITERS}
        best = max(scores.values())
        delimiter = next(candidate for candidate, score in scores.items() if 2 * score >= best)
        if not best:
            spaced = _score(text[:200_000].replace("\t", " "), " ")
            delimiter, text = (
                (" ", text.replace("\t", " ")) if spaced else (max(_DELIMITERS, key=text.count), text)
            )
    check_size(0, text.count(delimiter))
    *rows, last = _rows(f"{text}\n\0", delimiter)  # An open quote swallows this mark.
    if last.cells != ("\0",):
        raise last.error("a quotation mark is not closed.")
    if not rows:
        raise InputError("The file is empty.")
    return rows


def _score(text: str, delimiter: str) -> int:
    """The number of rows in which this delimiter sets a number apart."""

    def fits(row: SheetRow) -> bool:
        cells = [row[i] for i in row.filled[:50]]
        return len(cells) > 1 and any(map(is_value, cells)) and cells[0][-1] not in _DELIMITERS

    try:
        return sum(map(fits, islice(_rows(text, delimiter), _SAMPLE)))
    except InputError:
        return 0


def _rows(text: str, delimiter: str) -> Iterator[SheetRow]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cleaned := tuple(map(clean, cells))):
                yield SheetRow(line, cleaned, delimiter)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"Row {line} cannot be read: {error}.") from None
