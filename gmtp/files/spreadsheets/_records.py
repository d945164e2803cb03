"""Finding the table of p-values in a file. Whatever its shape, it becomes a record for each hypothesis."""

import re
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted, suggestion
from gmtp.common._types import Names
from gmtp.files.spreadsheets._cells import (
    Matcher,
    SheetRow,
    aligned,
    check_not_split,
    check_width,
    folded,
    is_missing,
    is_number,
    is_value,
)
from gmtp.files.spreadsheets._headings import may_say_p, objection, says_p, words

_NAME_HEADING = re.compile(r"\b(?:hypothes[ei]s?|hyp|names?)\b")
_OTHER = re.compile(r"\b(?:estimate|effect|weight|level|alpha|power|statistic|std|se|z|t|hr|adjusted)s?\b")
#: What R and pandas call a column that has no name.
_UNNAMED = {"", "x", "0", "v1", "v2", "value"}

#: A row, and a column in it.
Cell: TypeAlias = tuple[SheetRow, int]
#: A hypothesis, and its cell in each field.
Record: TypeAlias = tuple[str, dict[int, Cell]]


@dataclass(frozen=True)
class Records:
    """A table of p-values in any shape.

    A *field* is a column of a table in long shape, or a row of one in wide shape.
    """

    header: SheetRow
    kind: str
    #: Empty for the one field of a table without headings.
    fields: dict[int, str]
    #: For each record, its hypothesis and the cell of each field.
    items: list[tuple[str, dict[int, Cell]]]
    names: Names
    #: What further header rows say of a field.
    above: dict[int, str] = field(default_factory=dict)
    #: Titles and footnotes.
    notes: list[str] = field(default_factory=list)
    #: The labels of rows that belong to no hypothesis.
    left_out: list[str] = field(default_factory=list)
    #: Whether the names label the output of some software, and so may say what it compared.
    has_labels: bool = True

    @property
    def cautions(self) -> list[str]:
        if not self.left_out:
            return []
        return [f"The rows {quoted(dict.fromkeys(self.left_out))} are of no hypothesis, and were left out."]

    def texts(self, key: int) -> list[str]:
        return [row[column] for _, cells in self.items for row, column in filter(None, [cells.get(key)])]


def text_in(cells: dict[int, Cell], key: int) -> str:
    """What a record has in a field; empty if that is nothing, or a mark for a missing value."""
    text = cells[key][0][cells[key][1]] if key in cells else ""
    return "" if is_missing(text) else text


def is_p(cell: str, wanted: str | None) -> bool:
    """Whether a cell is the heading that the user named or, if none was named, may name p-values."""
    return may_say_p(cell) if wanted is None else folded(cell) == folded(wanted)


def find_records(rows: list[SheetRow], matcher: Matcher | None, wanted: str | None) -> Records:
    """The table of p-values among the rows, with the titles and footnotes around it as notes."""
    records = _find(rows, matcher, wanted)
    used = {row.number for _, cells in records.items for row, _ in cells.values()} | {records.header.number}
    prose = (
        row for row in rows if row.number not in used and (len(row.filled) == 1 or _is_prose(row, records))
    )
    return replace(records, notes=[" ".join(row[i] for i in row.filled) for row in prose])


def _is_prose(row: SheetRow, records: Records) -> bool:
    """Whether a row is a sentence that was split at its spaces or commas."""
    cells = [row[i] for i in row.filled]
    is_heading = row.number < records.header.number and row.delimiter != " " and not row[0]
    return not is_heading and 2 * sum(map(is_value, cells)) <= len(cells) and cells[0] not in records.left_out


def _find(rows: list[SheetRow], matcher: Matcher | None, wanted: str | None) -> Records:
    """Find the row of headings, and read the table in the shape that it shows."""
    match = matcher or Matcher(())
    at: int | None = None  # the row of the headings, in long shape
    for i, row in enumerate(rows):
        named = set(map(match, row.cells)) - {None}
        # R heads a column 'null', which elsewhere marks a missing value.
        numbers = any(is_value(cell) and cell != "null" and not match(cell) for cell in row.cells)
        if len(named) >= min(2, len(match.names) or 2) and not numbers and _has_values_below(rows, i, match):
            return _wide(row, rows[i + 1 :], match, wanted)
        if named or (not matcher and numbers and at is not None and _is_body(row, rows[at], wanted)):
            break
        if not numbers and any(is_p(cell, wanted) for cell in row.cells):
            at = i
        elif not numbers and at is not None and len(row.filled) > 1 and row[0]:
            after_title = len(rows[at].filled) == 1 and row.delimiter != " "
            if after_title or _has_value(rows[i - 1]):
                at = None  # These are the headings, below a title or below another table.
    # A lone cell above the table is a title, unless it is R's heading for a named vector.
    if (
        at is not None
        and at + 1 < len(rows)
        and (matcher or len(rows[at].filled) > 1 or len(rows[at + 1].filled) == 2)
    ):
        return _long(rows[at], rows[:at], rows[at + 1 :], matcher, wanted)
    return _without_heading(rows, matcher, wanted)


def _has_values_below(rows: list[SheetRow], i: int, match: Matcher) -> bool:
    """Whether the names in row i are headings, and not those of a first row without its number."""
    return not any(map(match, rows[i + 1].cells)) if i + 1 < len(rows) else len(match.names) > 1


def _is_body(row: SheetRow, header: SheetRow, wanted: str | None) -> bool:
    """Whether a row with a number has it under the heading of the p-values. If not, both may be titles."""
    return any(is_p(header[i], wanted) and is_value(row[i]) for i in header.filled) and len(header.filled) > 1


def _without_heading(rows: list[SheetRow], matcher: Matcher | None, wanted: str | None) -> Records:
    """Read a table in which no heading names p-values: wide, stacked, or just names and numbers."""
    with_values = (
        i for i, row in enumerate(rows) if any(map(is_value, row.cells)) and row.cells != ("", "0")
    )
    if (first := next(with_values, None)) is None:
        raise InputError("There are no p-values in the file.")
    named = next((i for i, row in enumerate(rows) if matcher and any(map(matcher, row.cells))), 0)
    if named > first and not _has_value(rows[named - 1]):
        first = named  # The rows above belong to another table.
    above, body = rows[first - 1] if first else None, rows[first:]
    labelled = any(is_p(row[0], wanted) for row in body)
    numbers = [i for i in body[0].filled if is_value(body[0][i])]
    if above and not matcher and len(numbers) > 1 and (labelled or len(numbers) == len(body[0].filled)):
        header = aligned(above, body)
        _checks.check_count(len(numbers))
        return _wide(above, body, Matcher(dict.fromkeys(header[i] for i in numbers if header[i])), wanted)
    if above and matcher and any(map(matcher, above.cells)) and not any(map(matcher, body[0].cells)):
        return _wide(above, body, matcher, wanted)
    if above and (stacked := _stacked(above, body, matcher, wanted)):
        return stacked
    is_header = (
        above is not None and len(above.filled) > 1 and folded(above[above.filled[-1]]) not in _UNNAMED
    )
    if wanted is None and not is_header and len(body[0].filled) == 2 and len(numbers) == 1:
        cells = ["p" if i in numbers else "" for i in range(body[0].filled[-1] + 1)]
        records = _long(SheetRow(body[0].number, tuple(cells)), [], body, matcher, None)
        return replace(records, fields={numbers[0]: ""})
    headings = [above[i] for i in above.filled] if above else []
    if wanted is not None:
        raise InputError(
            f"There is no column {brief(wanted)}. {suggestion(wanted, headings) if headings else ''}"
        )
    if above and is_header:
        raise above.error(
            f"none of the headings {quoted(headings)} says p-value. Call that column 'p', or name the "
            "column to read."
        )
    raise body[0].error(
        "the table needs headings, such as 'hypothesis' and 'p'. P-values are matched by name."
    )


def _long(
    header: SheetRow,
    before: list[SheetRow],
    body: list[SheetRow],
    matcher: Matcher | None,
    wanted: str | None,
) -> Records:
    """Read a table with a row for each hypothesis."""
    upper = [row for row in before[-2:] if row.delimiter != " " and not _has_value(row)]
    if (
        body
        and not body[0][0]
        and not _has_value(body[0])
        and not (matcher and any(map(matcher, body[0].cells)))
    ):
        upper, body = [*upper, body[0]], body[1:]  # The second row of the headings.
    results = _own_rows(header, body, matcher)
    header = aligned(header, results)
    check_width(header, results)
    values = [i for i in header.filled if is_p(header[i], wanted)]
    for column in values:
        _check_decimal_commas(header, results, column)
    column = _name_column(header, results, values, matcher)
    if matcher is None:
        _checks.check_count(len(names := dict.fromkeys(row[column] for row in results if row[column])))
        matcher = Matcher(names)
    kept, left_out = matcher.part(body, column)
    fields = {i: header[i] for i in header.filled if i != column}
    items = [(matcher.require(row, column), {i: (row, i) for i in fields}) for row in kept]
    above = {i: " ".join(filter(None, (_over(row, i, column) for row in upper))) for i in fields}
    labels = [row[column] or row[row.filled[0]] for row in left_out if any(is_value(row[i]) for i in values)]
    return Records(header, "column", fields, items, matcher.names, above, left_out=labels)


def _has_value(row: SheetRow) -> bool:
    return any(map(is_value, row.cells))


def _over(row: SheetRow, column: int, names: int) -> str:
    """The cell of a header row that stands over a column. A merged cell is saved in its first column."""
    if row.filled == [0] and (column or len(row.cells) == 1):
        return ""  # a title
    return next((row[i] for i in range(column, names if names < column else column - 1, -1) if row[i]), "")


def _own_rows(header: SheetRow, body: list[SheetRow], matcher: Matcher | None) -> list[SheetRow]:
    """The rows of the hypotheses. All must stand under these headings."""
    if matcher is None:
        return body
    naming = [row for row in body if any(map(matcher, row.cells))]
    naming = [row for row in naming if _has_value(row) or len(row.filled) <= len(header.filled)]
    if not naming:
        return matcher.without_footnotes(body)
    for row in body:
        is_header = len(row.filled) > 1 and not _has_value(row) and any(map(says_p, row.cells))
        if (
            is_header
            and row.number < naming[-1].number
            and row.cells != header.cells
            and not row[0].startswith("#")
            and not any(map(matcher, row.cells))
        ):
            raise row.error("a second table starts here, and has hypotheses too. Keep one table.")
    return naming


def _name_column(header: SheetRow, body: list[SheetRow], values: list[int], matcher: Matcher | None) -> int:
    """The column that holds the names of the hypotheses."""
    others = [i for i in range(len(header.cells)) if i not in values]
    headed = [i for i in others if _NAME_HEADING.search(words(header[i]))]
    candidates = headed or [i for i in others if any(row[i] and not is_value(row[i]) for row in body)]
    if matcher:
        hits = {i: sum(bool(matcher(row[i])) for row in body) for i in others}
        best = [i for i in others if hits[i] == max(hits.values()) > 0]
        candidates = [i for i in headed if hits[i]] or best or candidates[:1]
    if not candidates:
        raise header.error("no column holds the names of the hypotheses. P-values are matched by name.")
    if len({tuple(folded(row[i]) for row in body) for i in candidates}) > 1:
        raise header.error(
            f"the columns {quoted(header[i] for i in candidates)} could each hold the names. Call only one "
            "'hypothesis'."
        )
    return candidates[0]


def _check_decimal_commas(header: SheetRow, body: list[SheetRow], values: int) -> None:
    """Refuse a p-value that may be either half of a number that was split at its decimal comma."""
    whole = all(row[values].isdigit() for row in body)
    for row in body:
        if values and row[values - 1] == "0":
            check_not_split(header, row, values - 1, suspect=whole)
        check_not_split(header, row, values, suspect=whole)


def _stacked(
    header: SheetRow, body: list[SheetRow], matcher: Matcher | None, wanted: str | None
) -> Records | None:
    """Read a table with a row for each hypothesis and statistic, if that is its shape."""
    body = matcher.without_footnotes(body) if matcher else body
    header = aligned(header, body)
    labels = [i for i in header.filled if any(is_p(row[i], wanted) for row in body)]
    numeric = [
        i
        for i in header.filled
        if all(is_value(row[i]) for row in body if labels and is_p(row[labels[0]], wanted))
    ]
    if not labels or not numeric or len(header.filled) < 3:
        return None
    if len(numeric) > 1:
        numeric = [i for i in numeric if words(header[i]) in ("stat", "value", "aval", "result")] or numeric
    if len(numeric) > 1:
        raise header.error(
            f"the columns {quoted(header[i] for i in numeric)} could each hold the values. Call one 'value'."
        )
    check_width(header, body)
    column = _name_column(header, body, [*labels, *numeric], matcher)
    matcher = matcher or Matcher(dict.fromkeys(row[column] for row in body if row[column]))
    kept, left_out = matcher.part(body, column)
    keys = {label: key for key, label in enumerate(dict.fromkeys(row[labels[0]] for row in kept))}
    items: dict[str, dict[int, Cell]] = {}
    for row in kept:
        check_not_split(header, row, numeric[0])
        name, label = matcher.require(row, column), row[labels[0]]
        if (first := items.setdefault(name, {}).setdefault(keys[label], (row, numeric[0]))[0]) is not row:
            raise row.error(f"{brief(label)} of {name!r} is repeated. It is also in row {first.number}.")
    fields, others = {key: label for label, key in keys.items()}, [row[column] for row in left_out]
    return Records(header, "row", fields, list(items.items()), matcher.names, left_out=others)


def _wide(header: SheetRow, body: list[SheetRow], matcher: Matcher, wanted: str | None) -> Records:
    """Read a table with a column for each hypothesis."""
    if not (body := matcher.without_footnotes(body)):
        raise header.error("there are no p-values below the names.")
    if body[0].delimiter == "," and len(body[0].filled) > len(header.filled) and is_number(body[0][0]):
        is_row_name = body[0][0] == "1" and any("." in cell for cell in body[0].cells)
        header = aligned(header, body) if is_row_name else header
    else:
        header = aligned(header, body)
    check_width(header, body)
    columns = matcher.columns(header)
    spare = [i for i in range(len(header.cells)) if i not in columns.values()]
    fields = {}
    for k, row in enumerate(body):
        check_not_split(header, row, max(columns.values()))
        texts = [row[i] for i in spare if row[i] and not is_value(row[i])]
        telling = (
            text for text in texts if is_p(text, wanted) or objection(text) or _OTHER.search(words(text))
        )
        fields[k] = next((text for text in texts if is_p(text, wanted)), next(telling, ""))
        fields[k] = fields[k] or (texts[0] if texts and len(body) > 1 else "")
    items = [(name, {k: (row, columns[name]) for k, row in enumerate(body)}) for name in matcher.names]
    return Records(header, "row", fields, items, matcher.names)
