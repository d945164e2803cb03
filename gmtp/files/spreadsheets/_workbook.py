"""The sheets of an xlsx file."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError, quoted
from gmtp.files.spreadsheets._cells import SheetRow, check_size, clean

MAX_UNPACKED = 30 * 2**20  # bytes
#: In a number format: quoted or escaped text, a character for padding, and a colour or a condition.
_NOT_A_CODE = re.compile(r'"[^"]*"|\\.|[_*].|\[[^]]*\]')


def sheets(data: bytes, wanted: str | None) -> dict[str, list[SheetRow]]:
    """The sheet that is wanted, or else all that are not hidden."""
    try:
        import openpyxl
    except ImportError:
        raise InputError("Reading xlsx needs openpyxl. Install it with: pip install openpyxl") from None
    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_UNPACKED:
            raise InputError(
                f"Unpacked, the workbook is larger than the limit of {MAX_UNPACKED // 2**20} MiB."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # These are about styles and extensions, not about values.
            values, formulas = (
                {
                    s.title: s
                    for s in openpyxl.load_workbook(
                        io.BytesIO(data), read_only=True, data_only=saved
                    ).worksheets
                }
                for saved in (True, False)
            )
            if wanted is not None:
                _checks.check_choice(wanted, list(values), "The sheet")
                return {wanted: list(_rows(values[wanted], formulas[wanted]))}
            hidden = [title for title, sheet in values.items() if sheet.sheet_state != "visible"]
            shown = {
                title: list(_rows(values[title], formulas[title])) for title in values if title not in hidden
            }
            if hidden and not any(shown.values()):
                raise InputError(
                    f"The visible sheets are empty. To read a hidden one, name the sheet: {quoted(hidden)}."
                )
            return shown
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail anywhere in the zip, XML and workbook readers.
        raise InputError(f"This is not an xlsx file that can be read: {error}") from None


def count_sheets(data: bytes) -> int:
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except zipfile.BadZipFile as error:
        raise InputError(f"This is not an xlsx file that can be read: {error}") from None
    return sum(bool(re.fullmatch(r"xl/\w+sheets/[^/]+\.xml", part)) for part in parts)


def _rows(values: Any, formulas: Any) -> Iterator[SheetRow]:
    """The filled rows of a sheet, which is opened twice: for its saved values and for its formulas."""
    values.reset_dimensions()  # Some programs state the size of a sheet wrongly.
    formulas.reset_dimensions()
    seen = 0
    for number, (row, written) in enumerate(zip(values.rows, formulas.values, strict=True), start=1):
        # Formatting can stretch a sheet far beyond its values, so empty rows count for nothing.
        seen += len(row)
        is_filled = any(cell.value is not None for cell in row)
        check_size(number if is_filled else 0, seen)
        if number > 2**20:
            raise InputError("A sheet has more rows than Excel allows.")
        if any(cells := tuple(map(_text, row, written))):
            yield SheetRow(number, cells)


def _text(cell: Any, written: Any) -> str:
    """A cell as text. A date, or a formula without a value, becomes words that pass for no number."""
    if (value := cell.value) is None:
        return "" if written is None else "a formula whose value was not saved"
    if isinstance(value, datetime.date):
        return f"the date {value:%Y-%m-%d}"
    if type(value) in (int, float) and "%" in (cell.number_format or ""):
        return _as_shown(value, cell.number_format)
    return clean(str(value))


def _as_shown(value: float, number_format: str) -> str:
    """A number with the percent sign that its format shows, and with all its digits.

    A bare sign in the format shows 0.312 as 31.2%. One that is quoted or escaped shows 31.2 so.
    """
    # Only the codes are kept, and a quotation mark where a percent sign is mere text.
    codes = _NOT_A_CODE.sub(lambda text: '"' if text[0].strip('"\\ ') == "%" else "", number_format)
    if not re.search(r"\[[<>=]", number_format):  # Without conditions, a second section is for negatives.
        sections = codes.split(";")
        codes = sections[1] if value < 0 and len(sections) > 1 else sections[0]
    if "%" in codes:
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    return f"{value}%" if '"' in codes else str(value)
