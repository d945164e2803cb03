"""P-values from a spreadsheet with a row for each hypothesis and analysis."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from gmtp.common._errors import InputError, brief, quoted, suggestion, warn
from gmtp.common._types import FilePath
from gmtp.files._cells import Row, folded, is_missing, number_in
from gmtp.files._headings import words
from gmtp.files._p_values import Reading, read_records
from gmtp.files._records import Records
from gmtp.procedure._p_values import FromFile
from gmtp.sequential._looks import MAX_ANALYSES

_ANALYSIS = re.compile(
    r"(?:interim )?(?:analysis|analyse|look|stage|interim|ia|k)(?: (?:no|nr|num|number|id|#))?"
)
_NUMBERED = re.compile(r"(?:(?:interim )?(?:analysis|look|stage)|interim|ia)?[ _#-]*(\d{1,3})(?:[.,]0+)?")
_INFORMATION = re.compile(
    r"(?:(?:observed|obs|actual|total|number of|no of|n) )?(?:information|info|events?|n)(?: "
    r"(?:observed|obs|total))?"
)
_PERHAPS_INFORMATION = re.compile(r"\b(?:info|event|deaths|patients|subjects|sample size|n\b)")

Lists: TypeAlias = dict[str, list[float | None]]


def read_analyses(
    path: FilePath,
    names: Iterable[str] | None = None,
    *,
    column: str | None = None,
    information: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    convert: Any = None,
    accept_bounds: bool = False,
) -> FromFile:
    """Read the p-values of a trial with interim analyses, from a row for each hypothesis and analysis.

    Parameters
    ----------
    path : str or Path
        A CSV, TSV or xlsx file with the columns ``hypothesis``, ``analysis`` and ``p``, and perhaps
        ``information``, also headed ``events`` or ``n``.
    names : sequence of str, optional
        The hypotheses. One that has had no look yet needs no row.
    information : str, optional
        The heading of the information, where that is not evident.
    column, sheet, encoding, convert, accept_bounds
        As for `read_p_values`.

    Returns
    -------
    dict
        A list for each name, as `GroupSequentialProcedure.test` takes it. Its attribute ``information`` holds
        the information in the same shape, and ``test`` uses it.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("p.csv").write_text("hypothesis,analysis,events,p\\nOS,1,148,0.04\\nOS,2,255,0.002\\n")
    >>> p = gmtp.read_analyses("p.csv")
    >>> p, p.information
    ({'OS': [0.04, 0.002]}, {'OS': [148.0, 255.0]})
    """
    reading = Reading(column, convert, accept_bounds, needs_all=False)
    arrange = partial(_arrange, information)
    _, origin, (p, amounts, remarks, cautions) = read_records(path, names, reading, arrange, sheet, encoding)
    warn(cautions)
    origin = replace(origin, remarks=(*origin.remarks, *remarks), cautions=(*origin.cautions, *cautions))
    return FromFile(p, origin, amounts or None)


def _arrange(
    wanted: str | None, records: Records, key: int, read: Callable[[list[int]], list[float]]
) -> tuple[Lists, Lists, list[str], list[str]]:
    when = _field(records, _ANALYSIS.fullmatch, "number of the analysis", "Keep one")
    if when is None or records.kind != "column":
        raise records.header.error(
            "this design has interim analyses, so the table needs a row for each hypothesis and "
            "analysis, and a column 'analysis'."
        )
    for label in filter(_NUMBERED.fullmatch, map(folded, records.left_out)):
        raise InputError(
            f"A row for the analysis {brief(label)} has no hypothesis. Write the name in every row."
        )
    places: dict[tuple[str, int], int] = {}
    for i, (name, cells) in enumerate(records.items):
        row = cells[when][0]
        if row[key] and not is_missing(
            row[key]
        ):  # A row without a p-value is a look to come, or none at all.
            k = _analysis(row, when, name)
            if (first := places.setdefault((name, k), i)) != i:
                raise row.error(
                    f"{name!r} at analysis {k} is repeated. It is also in row "
                    f"{records.items[first][1][when][0].number}."
                )
    if not places:
        raise InputError("There are no p-values in the file.")
    present = max(k for _, k in places)

    def lists(values: Iterable[float | None]) -> Lists:
        found = dict(zip(places, values, strict=True))
        return {name: [found.get((name, k + 1)) for k in range(present)] for name in records.names}

    p = lists(read(list(places.values())))
    if wanted is None:
        column = _field(
            records,
            _INFORMATION.fullmatch,
            "information",
            "Name the one to read (in the command, --information)",
        )
    elif (
        column := next((i for i, h in records.fields.items() if folded(h) == folded(str(wanted))), None)
    ) is None:
        raise records.header.error(
            f"there is no column {brief(wanted)}. {suggestion(wanted, records.fields.values())}"
        )
    if column is None:
        unread = [h for h in records.fields.values() if _PERHAPS_INFORMATION.search(words(h))]
        text = (
            f"The column {quoted(unread)} was not read, so the information is taken as planned. If it "
            f"is the observed information, name it."
        )
        return p, {}, [], [text] * bool(unread)
    marks = {mark for text in records.texts(key) for mark in ".," if mark in text}
    rows = ((name, records.items[i][1][column][0]) for (name, _), i in places.items())
    amounts = lists(_amount(row, column, name, marks) for name, row in rows)
    return p, amounts, [f"The information was read from the column {brief(records.fields[column])}."], []


def _field(records: Records, fits: Callable[[str], object], what: str, remedy: str) -> int | None:
    found = [key for key, heading in records.fields.items() if fits(words(heading))]
    if len({tuple(records.texts(key)) for key in found}) > 1:
        raise records.header.error(
            f"the columns {quoted(records.fields[key] for key in found)} could each be the {what}. {remedy}."
        )
    return found[0] if found else None


def _analysis(row: Row, column: int, name: str) -> int:
    found = _NUMBERED.fullmatch(folded(row[column]))
    if not found or not 1 <= int(found[1]) <= MAX_ANALYSES:
        raise row.error(
            f"the analysis of {name!r} is {brief(row[column])}. Write its number in the trial, "
            f"from 1 to {MAX_ANALYSES}."
        )
    return int(found[1])


def _amount(row: Row, column: int, name: str, decimal_marks: set[str]) -> float | None:
    """Counts can pass 1,000. The p-values show which mark is the decimal one."""
    text = row[column]
    if not text or is_missing(text):
        return None
    if grouped := re.fullmatch(r"[1-9]\d{0,2}(?:([.,'’\s])\d{3})+", text):
        if grouped[1] in ".," and len(decimal_marks) != 1:
            raise row.error(
                f"the information of {name!r} is {brief(text)}, where the mark may stand for "
                f"thousands or for decimals."
            )
        text = text if grouped[1] in decimal_marks else text.replace(grouped[1], "")
    return number_in(Row(row.number, (text,)), 0, f"the information of {name!r}")
