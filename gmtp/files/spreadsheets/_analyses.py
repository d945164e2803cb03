"""P-values from a spreadsheet with a row for each hypothesis and analysis."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

from gmtp.common._errors import InputError, brief, listed, warn
from gmtp.common._types import FilePath
from gmtp.files.spreadsheets._cells import SheetRow, folded
from gmtp.files.spreadsheets._information import ANALYSIS, NUMBERED, Information, amount_in, only_field
from gmtp.files.spreadsheets._p_values import Conversion, Reading, read_records
from gmtp.files.spreadsheets._records import Records, text_in
from gmtp.procedure._p_value_input import FromFile
from gmtp.sequential._looks import MAX_ANALYSES

_T = TypeVar("_T")
Lists: TypeAlias = dict[str, list[float | None]]


def read_analyses(
    path: FilePath,
    names: Iterable[str] | None = None,
    *,
    column: str | None = None,
    information: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    convert: Conversion = None,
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
        The heading of the information. Without it, any other column of counts that could be the information
        gets a `DesignWarning`, and ``n`` beside a column of events, such as ``deaths``, is refused.
    column, sheet, encoding, convert, accept_bounds
        As for `read_p_values`.

    Returns
    -------
    dict
        A list for each name, as `GroupSequentialProcedure.test` takes it. Its attribute ``information`` holds
        the information in the same shape, and ``test`` uses it. A row with information but no p-value keeps
        its information, with `None` as its p-value. If it lies after the last analysis that has any p-value,
        it is left out with a `DesignWarning`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("p.csv").write_text("hypothesis,analysis,events,p\\nOS,1,148,0.04\\nOS,2,255,0.002\\n")
    >>> p = gmtp.read_analyses("p.csv")
    >>> p, p.information
    ({'OS': [0.04, 0.002]}, {'OS': [148.0, 255.0]})
    """
    reading = Reading(column, convert, accept_bounds, needs_all=False)
    return analyses_in(path, names, reading, Information(information), sheet, encoding)


def analyses_in(
    path: FilePath,
    names: Iterable[str] | None,
    reading: Reading,
    information: Information,
    sheet: str | None,
    encoding: str | None,
) -> FromFile:
    """`read_analyses`, with its options gathered."""
    arrange = partial(by_analysis, information)
    _, origin, (p, amounts, remarks, cautions) = read_records(path, names, reading, arrange, sheet, encoding)
    warn(cautions)
    origin = replace(origin, remarks=(*origin.remarks, *remarks), cautions=(*origin.cautions, *cautions))
    return FromFile(p, origin, amounts or None)


def by_analysis(
    information: Information,
    records: Records,
    key: int,
    read: Callable[[list[int]], list[_T]],
    what: str = "p-value",
    other_keys: Iterable[int] = (),
) -> tuple[dict[str, list[_T | None]], Lists, list[str], list[str]]:
    """The results and the information by hypothesis and analysis, then the remarks and the warnings.

    A record has a result if its field ``key`` is filled, or one of ``other_keys``. ``read`` gives the results
    of such records.
    """
    when = only_field(records, ANALYSIS.fullmatch, "number of the analysis", "Keep one")
    if when is None or records.kind != "column":
        raise records.header.error(
            "this design has interim analyses, so the table needs a row for each hypothesis and "
            "analysis, and a column 'analysis'."
        )
    if nameless := list(filter(NUMBERED.fullmatch, map(folded, records.left_out))):
        raise InputError(
            f"A row for the analysis {brief(nameless[0])} has no hypothesis. Write the name in every row."
        )
    rows = [(name, cells[when][0]) for name, cells in records.items]
    keys = [key, *other_keys]
    tested = [i for i, (_, cells) in enumerate(records.items) if any(text_in(cells, x) for x in keys)]
    if not tested:
        raise InputError(f"There are no {what}s in the file.")
    places = _places(rows, tested, when)
    present = max(k for _, k in places)

    def lists(by_look: dict[tuple[str, int], Any]) -> dict[str, list[Any]]:
        return {name: [by_look.get((name, k + 1)) for k in range(present)] for name in records.names}

    p = lists(dict(zip(places, read(tested), strict=True)))
    marks = {mark for text in records.texts(key) for mark in ".," if mark in text}
    columns, cautions = information.columns(records, key, marks)
    if not columns:
        return p, {}, [], cautions
    kept = set(tested)
    for i, (name, row) in enumerate(rows):
        if i in kept or name not in columns or not re.search(r"\d", row[columns[name]]):
            continue
        number = NUMBERED.fullmatch(folded(row[when]))
        if number and int(number[1]) <= present:
            kept.add(i)
        else:
            cautions.append(
                f"Row {row.number} was left out: {name!r} has the information {brief(row[columns[name]])} at "
                f"the analysis {brief(row[when])}, but no {what}. The present analysis is taken to be "
                f"{present}. If that look has taken place, give its {what}; if it is still to come, empty "
                "the cell."
            )
    amounts = {
        (name, k): amount_in(rows[i][1], columns[name], name, marks)
        for (name, k), i in _places(rows, sorted(kept), when).items()
        if name in columns
    }
    return p, lists(amounts), [_source_of_information(records, columns)], cautions


def _source_of_information(records: Records, columns: dict[str, int]) -> str:
    readers: dict[int, list[str]] = {}
    for name, column in columns.items():
        readers.setdefault(column, []).append(name)
    sources = [
        f"the column {brief(records.fields[column])}"
        + ("" if len(names) == len(records.names) else f" for {listed(names)}")
        for column, names in readers.items()
    ]
    return f"The information was read from {', and '.join(sources)}."


def _places(rows: list[tuple[str, SheetRow]], chosen: list[int], when: int) -> dict[tuple[str, int], int]:
    """For each hypothesis and analysis, the one of the chosen rows that speaks of it."""
    places: dict[tuple[str, int], int] = {}
    for i in chosen:
        name, row = rows[i]
        k = _analysis(row, when, name)
        if (first := places.setdefault((name, k), i)) != i:
            raise row.error(
                f"{name!r} at analysis {k} is repeated. It is also in row {rows[first][1].number}."
            )
    return places


def _analysis(row: SheetRow, column: int, name: str) -> int:
    """The number of the analysis in a row, from 1."""
    numbered = NUMBERED.fullmatch(folded(row[column]))
    if not numbered or not 1 <= int(numbered[1]) <= MAX_ANALYSES:
        raise row.error(
            f"the analysis of {name!r} is {brief(row[column])}. Write its number in the trial, "
            f"from 1 to {MAX_ANALYSES}."
        )
    return int(numbered[1])
