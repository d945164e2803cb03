"""Rows of cells, and the numbers and names in them."""

import copy
import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal

from gmtp.common._errors import InputError, brief, quoted, suggestion
from gmtp.common._numbers import MAX_EXPONENT, is_beyond_floats
from gmtp.common._types import Names

MAX_ROWS, MAX_CELLS = 50_000, 500_000

_NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE]([+-]?\d+))?( ?%)?", re.ASCII)
_MISSING = {"na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "-", "–", "—", "?"}
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])
#: The minus sign, and the hyphens and dashes that word processors put in its place.
_DASHES = dict.fromkeys(map(ord, "−‐‑‒–—"), "-")
_LONGEST_NUMBER = 400
_DECIMAL = r"[+-]?(?:\d+(?:[.,]\d+)?|\.\d+)(?:e[+-]?\d{1,3})?(?: ?%)?"
_LEVEL = r"(?P<level>\d\d(?:[.,]\d+)?) ?% ?(?:ci|cl|confidence interval)[,:= ]*"
_WITH_LIMITS = re.compile(
    rf"(?:(?P<estimate>{_DECIMAL})(?= ?[(\[]|[;,]? \d[\d.,]* ?% ?c)[;,]? ?)?"
    rf"[(\[]? ?(?:{_LEVEL})?[(\[]?(?P<limits>[^()\[\]]+?) ?[)\]]?[*†‡]*"
)


@dataclass(frozen=True)
class SheetRow:
    """A row that is not empty. ``number`` is the one that an editor or a spreadsheet shows."""

    number: int
    cells: tuple[str, ...]
    delimiter: str = ""

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[int]:
        return [i for i, cell in enumerate(self.cells) if cell]

    def error(self, text: str) -> InputError:
        return InputError(f"Row {self.number}: {text}")


def check_size(rows: int, cells: int) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise InputError(f"The table is past the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells.")


def clean(cell: str) -> str:
    cell = cell.translate(_INVISIBLE).strip()
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell


def plain_number(cell: str) -> str | None:
    """The decimal in a cell, with a point. A comma is taken as the decimal mark."""
    if len(cell) > _LONGEST_NUMBER:
        return None
    text = unicodedata.normalize("NFKC", cell).removeprefix("'").translate(_DASHES)
    if not (match := _NUMBER.fullmatch(text)):
        return None
    text = text.replace(",", ".").rstrip(" %")
    return str(Decimal(text).scaleb(-2)) if match[2] and len(match[1] or "") < 6 else text


def is_number(cell: str) -> bool:
    return plain_number(cell) is not None


def is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING


def is_value(cell: str) -> bool:
    """Whether a cell is meant as a number, usable or not."""
    if is_number(cell.lstrip("<>=≤≥ ")) or is_missing(cell) or re.fullmatch(r"\d+/\d+", cell):
        return True
    parts = interval_in(cell)
    return parts is not None and bool(parts.estimate)


@dataclass(frozen=True)
class IntervalCell:
    """The numbers in a cell such as ``0.91 (95% CI 0.74 to 1.12)``, as text. Only the limits are needed."""

    estimate: str
    level: str
    lower: str
    upper: str


def interval_in(cell: str) -> IntervalCell | None:
    """The parts of a cell that has two limits, if there is just one way to tell them apart."""
    if len(cell) > _LONGEST_NUMBER or not re.search(r"\d\D+\d", cell):
        return None
    text = folded(cell).removeprefix("'").translate(_DASHES).replace("·", ".")
    if not (parts := _WITH_LIMITS.fullmatch(text)):
        return None
    limits = parts["limits"]
    splits = {
        (limits[: mark.start()].strip(), limits[mark.end() :].strip())
        for mark in re.finditer("to|[-,; ]", limits)
    }
    pairs = [pair for pair in splits if all(re.fullmatch(_DECIMAL, x, re.ASCII) for x in pair)]
    if len(pairs) != 1:
        return None
    return IntervalCell(parts["estimate"] or "", parts["level"] or "", *pairs[0])


def number_in(row: SheetRow, column: int, what: str) -> float:
    cell = row[column]
    if not cell:
        raise row.error(f"{what} is empty.")
    if (text := plain_number(cell)) is not None:
        if is_beyond_floats(text):
            raise row.error(
                f"{what} is {brief(cell)}, past the limits 1e-{MAX_EXPONENT} to 1e{MAX_EXPONENT}."
            )
        return float(text)
    if is_missing(cell):
        cause = "which marks a missing value"
    elif re.match("p? ?[<>≤≥]", cell):
        cause = (
            "which is a bound, not a value. Export the number with all its digits. Or, to take an upper "
            "bound as the value, which is conservative, give accept_bounds=True (in the command, "
            "--accept-bounds)"
        )
    else:
        cause = "which is not a number"
    raise row.error(f"{what} is {brief(cell)}, {cause}.")


def folded(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).split()).casefold()


def _as_r_writes(name: str) -> str:
    """A column name after R's make.names."""
    name = re.sub(r"[^\w.]", ".", name)
    return folded(name if re.match(r"[^\W\d_]|\.(?!\d)", name) else f"X{name}")


class Matcher:
    """Finds the hypothesis that a cell names: exactly or, where only one fits, in another spelling."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names: Names = tuple(names)
        self._exact = {f"'{name}": name for name in self.names} | {name: name for name in self.names}
        self._loose = [self._index(spelling) for spelling in (folded, _as_r_writes)]
        self._stems = {self._stem(name) for name in self.names} - {""}

    def _index(self, spelling: Callable[[str], str]) -> dict[str, list[str]]:
        index = defaultdict(list)
        for name in self.names:
            index[spelling(name)].append(name)
        return dict(index)

    def __call__(self, cell: str) -> str | None:
        if cell in self._exact or not cell:
            return self._exact.get(cell)
        key = folded(cell)
        fits = next((index[key] for index in self._loose if key in index), [])
        return fits[0] if len(fits) == 1 else None

    def narrowed(self, rows: list[SheetRow]) -> "Matcher":
        """The same, but it asks only for the hypotheses that these rows name."""
        other, named = copy.copy(self), {self(cell) for row in rows for cell in row.cells}
        other.names = tuple(name for name in self.names if name in named) or self.names
        return other

    def require(self, row: SheetRow, column: int) -> str:
        if name := self(row[column]):
            return name
        if not row[column]:
            raise row.error("the name of the hypothesis is empty.")
        if fits := self._loose[0].get(folded(row[column])):
            raise row.error(f"{brief(row[column])} could be any of {quoted(fits)}.")
        raise row.error(f"unknown hypothesis {brief(row[column])}. {suggestion(row[column], self.names)}")

    def columns(self, header: SheetRow) -> dict[str, int]:
        """The column of every hypothesis. Others are ignored, unless they look like one more hypothesis."""
        by_name: dict[str, int] = {}
        for column in header.filled:
            if self(header[column]) or self._stem(header[column]) in self._stems:
                name = self.require(header, column)
                if by_name.setdefault(name, column) != column:
                    raise header.error(
                        f"{name!r} is repeated, in columns {by_name[name] + 1} and {column + 1}."
                    )
        if missing := [name for name in self.names if name not in by_name]:
            raise header.error(f"the column for {quoted(missing)} is missing.")
        return by_name

    def rows(self, body: list[SheetRow], column: int) -> dict[str, SheetRow]:
        """The row of every hypothesis, in the order of the names."""
        by_name: dict[str, SheetRow] = {}
        for row in body:
            name = self.require(row, column)
            if by_name.setdefault(name, row) is not row:
                raise row.error(f"{name!r} is repeated. It is also in row {by_name[name].number}.")
        if missing := [name for name in self.names if name not in by_name]:
            raise InputError(f"The row for {quoted(missing)} is missing.")
        return {name: by_name[name] for name in self.names}

    def part(self, body: list[SheetRow], column: int) -> tuple[list[SheetRow], list[SheetRow]]:
        """The rows of hypotheses, and the others. One that looks like a further hypothesis is refused."""
        kept, others = (
            [row for row in body if self(row[column])],
            [row for row in body if not self(row[column])],
        )
        missing = set(self.names) - {self(row[column]) for row in kept}
        for row in others:
            if self._stem(row[column]) in self._stems:
                self.require(row, column)
        if missing:
            labels = [row[column] for row in others if row[column] and any(map(is_value, row.cells))]
            hint = f" The rows {quoted(labels)} are of no known hypothesis." if labels else ""
            raise InputError(
                f"The row for {quoted(name for name in self.names if name in missing)} is missing.{hint}"
            )
        return kept, others

    def without_footnotes(self, body: list[SheetRow]) -> list[SheetRow]:
        """Without comments, and without lone pieces of prose below the last row."""

        def is_prose(row: SheetRow) -> bool:
            cells = [row[i] for i in row.filled]
            named = any(map(self, cells))
            return not named and " " in cells[0] and not any(map(is_value, cells))

        rows = [row for row in body if not (row[0].startswith("#") and is_prose(row))]
        while rows and is_prose(rows[-1]):
            rows.pop()
        return rows

    @staticmethod
    def _stem(text: str) -> str:
        return re.sub(r"[\d.]+", "", folded(text))


def aligned(header: SheetRow, body: list[SheetRow]) -> SheetRow:
    """The header over its columns: R's write.table gives the row names no heading."""
    if body and all(row.filled[-1] == header.filled[-1] + 1 == len(header.cells) for row in body):
        return replace(header, cells=("", *header.cells))
    return header


def check_width(header: SheetRow, body: list[SheetRow]) -> None:
    for row in body:
        if row.filled[-1] >= len(header.cells):
            hint = " A decimal comma needs semicolons between the cells." if row.delimiter == "," else ""
            raise row.error(
                f"it has {row.filled[-1] + 1} cells, but there are {len(header.cells)} columns.{hint}"
            )


def check_not_split(header: SheetRow, row: SheetRow, column: int, *, suspect: bool = False) -> None:
    """Between commas, ``0,012`` is two cells, and the first of them would pass for the number."""
    whole, rest = row[column], row[column + 1]
    if row.delimiter != "," or whole not in ("0", "1", "-0") or not rest.isdigit():
        return
    if suspect or len(row.cells) != len(header.cells) or re.match(r"0\d", rest):
        raise row.error(
            f"'{whole},{rest}' may be one number or two cells. Use a decimal point, or semicolons."
        )
