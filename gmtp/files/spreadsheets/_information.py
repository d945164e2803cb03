"""The observed information in a file of interim analyses: its column, and its numbers."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from gmtp.common._errors import brief, quoted, suggestion
from gmtp.files.spreadsheets._cells import SheetRow, folded, is_missing, number_in
from gmtp.files.spreadsheets._headings import (
    says_amount,
    says_events,
    says_other_quantity,
    says_planned_or_share,
    words,
)
from gmtp.files.spreadsheets._records import Cell, Records

ANALYSIS = re.compile(
    r"(?:interim )?(?:analysis|analyse|look|stage|interim|ia|k)(?: (?:no|nr|num|number|id|#))?"
)
NUMBERED = re.compile(r"(?:(?:interim )?(?:analysis|look|stage)|interim|ia)?[ _#-]*(\d{1,3})(?:[.,]0+)?")
_INFORMATION = re.compile(
    r"(?:(?:observed|obs|actual|total|number of|no of|n) )?(?:information|info|events?|n)(?: "
    r"(?:observed|obs|total))?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}(?:([.,'’\s])\d{3})+")
#: A number, perhaps with what tables put after a count: "148 (37%)", "148/400", "148*" or "148 events".
_AMOUNT_IN_CELL = re.compile(r"'?(\d+(?:[.,'’\s]\d+)*) ?(?:\(.*\)|/ ?\d+|[*†‡]+|events|deaths|patients)?")
_NAME_IT = "Name the one to read (in the command, --information)"
_QUALIFIER = r"(?:(?:observed|obs|actual|total|cumulative|number of|no of|num|n) ?)*"
_AFTER = r"(?: (?:observed|obs|total|analy[sz]ed|evaluable|n))?"
#: The headings of a total of events or of patients. "information" suits both.
_UNITS = {
    "events": re.compile(rf"{_QUALIFIER}(?:events?|evts?|deaths?){_AFTER}"),
    "patients": re.compile(rf"{_QUALIFIER}(?:n|patients|subjects|participants|sample size){_AFTER}"),
    "either": re.compile(rf"{_QUALIFIER}(?:information|info){_AFTER}"),
}


@dataclass(frozen=True)
class Information:
    """What is known of the information before the file is read."""

    #: The heading that the user named.
    wanted: str | None = None
    #: "events" or "patients" for each hypothesis, if a trial says so.
    units: Mapping[str, str] | None = None

    def columns(
        self, records: Records, key: int, decimal_marks: set[str]
    ) -> tuple[dict[str, int], list[str]]:
        """The column of each hypothesis that has one, and warnings. ``key`` is the field of the results."""
        named = None if self.wanted is None else _named_field(records, self.wanted)
        if self.units is not None:
            return _by_unit(records, key, decimal_marks, self.units, named)
        column, cautions = _evident_information(records, key, decimal_marks) if named is None else (named, [])
        return ({} if column is None else dict.fromkeys(records.names, column)), cautions


def _unit_of(heading: str) -> str | None:
    """What a column counts. A heading with a digit, such as ``n1``, may be that of one arm."""
    if re.search(r"[\d%]", heading):
        return None
    text = " ".join(re.findall(r"\w+", words(heading)))
    return next((unit for unit, pattern in _UNITS.items() if pattern.fullmatch(text)), None)


def count_in(records: Records, cells: Mapping[int, Cell], unit: str) -> float | None:
    """The events or patients of a record, if the table clearly has them. Nothing here is refused."""
    counts = {
        _count(folded(row[column]), set())
        for key, (row, column) in cells.items()
        if _unit_of(records.fields[key]) in (unit, "either")
    }
    counts -= {None, 0, 1}
    return counts.pop() if len(counts) == 1 else None


def _by_unit(
    records: Records, key: int, decimal_marks: set[str], units: Mapping[str, str], named: int | None
) -> tuple[dict[str, int], list[str]]:
    """For each hypothesis, the column that counts what its information is in the trial."""
    counted = {column: _unit_of(heading) for column, heading in records.fields.items()}
    columns: dict[str, int] = {}
    rivals: dict[str, None] = {}
    for name in records.names:
        of_hypothesis = replace(records, items=[item for item in records.items if item[0] == name])
        filled = [
            column for column in counted if any(re.search(r"\d", x) for x in of_hypothesis.texts(column))
        ]
        right = [column for column in filled if counted[column] in (units[name], "either")]
        wrong = [column for column in filled if counted[column] and column not in right]
        if named in filled and not (named in wrong and right):
            right = [named]
        if len({tuple(of_hypothesis.texts(column)) for column in right}) > 1:
            raise records.header.error(
                f"the columns {quoted(records.fields[column] for column in right)} could each be the "
                f"information of {name!r}. {_NAME_IT}."
            )
        if right:
            columns[name] = right[0]
        elif wrong:
            raise records.header.error(
                f"in the trial, the information of {name!r} is its {units[name]}, but the file gives only "
                f"{brief(records.fields[wrong[0]])}. Give a column {units[name]!r}. If the numbers are "
                f"{units[name]} already, head them 'information'."
            )
        else:
            others = [
                (h, of_hypothesis.texts(column)) for column, h in records.fields.items() if column != key
            ]
            for heading, texts in [*others, *_without_heading(of_hypothesis, key)]:
                if _could_be_information(heading, texts, decimal_marks):
                    rivals[heading] = None
    return columns, [_not_read(list(rivals))] if rivals else []


def _not_read(rivals: list[str]) -> str:
    return (
        f"The column {quoted(rivals)} was not read, so the information is taken as planned. If it "
        "is the observed information, name it (in the command, --information)."
    )


def _named_field(records: Records, wanted: str) -> int:
    """The column that has the heading which the user named."""
    for column, heading in records.fields.items():
        if folded(heading) == folded(str(wanted)):
            return column
    raise records.header.error(
        f"there is no column {brief(wanted)}. {suggestion(wanted, records.fields.values())}"
    )


def _evident_information(records: Records, key: int, decimal_marks: set[str]) -> tuple[int | None, list[str]]:
    """The column that is headed as the information, and a warning if another could be it."""
    column = only_field(records, _INFORMATION.fullmatch, "information", _NAME_IT)
    others = [(heading, records.texts(other)) for other, heading in records.fields.items() if other != key]
    rivals = [
        heading
        for heading, texts in [*others, *_without_heading(records, key)]
        if (column is None or texts != records.texts(column))
        and _could_be_information(heading, texts, decimal_marks)
    ]
    if column is None:
        return None, [_not_read(rivals)] if rivals else []
    heading = records.fields[column]
    observed = [rival for rival in rivals if not says_planned_or_share(rival)]
    if says_events(heading) or "info" in words(heading):
        rivals = observed
    elif events := list(filter(says_events, observed)):
        raise records.header.error(
            f"the columns {quoted([heading, *events])} could each be the information. {_NAME_IT}."
        )
    caution = (
        f"The information is read from the column {brief(heading)}, but {quoted(rivals)} could be it too. "
        f"{_NAME_IT}, and this warning goes."
    )
    return column, [caution] if rivals else []


def _without_heading(records: Records, key: int) -> list[tuple[str, list[str]]]:
    """A label and the cells for each column that has no heading. R and pandas put row names in the first."""
    rows = [cells[key][0] for _, cells in records.items]
    width = max(len(row.cells) for row in rows)
    return [
        (f"number {i + 1}, without a heading", [row[i] for row in rows])
        for i in range(1, width)
        if not records.header[i]
    ]


def _could_be_information(heading: str, texts: list[str], decimal_marks: set[str]) -> bool:
    """Numbers under a heading that speaks of an amount, or counts under any that names nothing else."""
    if ANALYSIS.fullmatch(words(heading)) or says_other_quantity(heading):
        return False
    cells = [folded(text) for text in texts if re.search(r"\d", text)]
    if says_amount(heading):
        return bool(cells)
    counts = [_count(cell, decimal_marks) for cell in cells]
    are_row_numbers = counts in (list(range(len(texts))), list(range(1, len(texts) + 1)))
    # Most cells suffice, so that one slip does not hide the column. Zeros and ones are flags.
    whole = [count for count in counts if count is not None]
    return 2 * len(whole) >= len(counts) and max(whole, default=0) > 1 and not are_row_numbers


def _count(cell: str, decimal_marks: set[str]) -> float | None:
    """The whole number in a cell, if it holds one."""
    if not (match := _AMOUNT_IN_CELL.fullmatch(cell)):
        return None
    text = match[1]
    if (grouped := _GROUPED.fullmatch(text)) and {grouped[1]} != decimal_marks:
        text = text.replace(grouped[1], "")
    whole = re.fullmatch(r"(\d+)(?:[.,]0+)?", text)
    return float(whole[1]) if whole else None


def only_field(records: Records, fits: Callable[[str], object], what: str, remedy: str) -> int | None:
    """The column whose heading fits, if any. Several are refused unless their cells are the same."""
    fitting = [key for key, heading in records.fields.items() if fits(words(heading))]
    if len({tuple(records.texts(key)) for key in fitting}) > 1:
        raise records.header.error(
            f"the columns {quoted(records.fields[key] for key in fitting)} could each be the {what}. "
            f"{remedy}."
        )
    return fitting[0] if fitting else None


def amount_in(row: SheetRow, column: int, name: str, decimal_marks: set[str]) -> float | None:
    """The information in a row. A mark in it parts thousands, unless the p-values use it for decimals."""
    text = row[column]
    if not text or is_missing(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        if grouped[1] in ".," and len(decimal_marks) != 1:
            raise row.error(
                f"the information of {name!r} is {brief(text)}, where the mark may stand for "
                f"thousands or for decimals."
            )
        text = text if grouped[1] in decimal_marks else text.replace(grouped[1], "")
    return number_in(SheetRow(row.number, (text,)), 0, f"the information of {name!r}")
