"""Transitions and correlations from a spreadsheet, as a square table or as a list of pairs."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._types import FilePath, Matrix, Names
from gmtp.display._escape import unescaped
from gmtp.distribution._joint import JointDistribution
from gmtp.files.spreadsheets import _sheets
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
    number_in,
)
from gmtp.weighting._graph import Graph

#: For a pair of hypotheses, the row and the column of its cell.
_Places: TypeAlias = dict[tuple[str, str], tuple[SheetRow, int]]

_PAIR_HEADINGS = [("from", "to"), ("source", "target"), ("var1", "var2"), ("hypothesis1", "hypothesis2")]
_VALUE_HEADINGS = {"weight", "transition", "correlation", "value", "freq", "r", "rho"}
_TOP = 50  # rows among which the headings are looked for


def read_transitions(
    path: FilePath,
    names: Iterable[str] | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[str, dict[str, float | str]]:
    """Read transitions from a CSV, TSV or xlsx file.

    The file holds a square table with a row for each source, or the columns ``from``, ``to`` and
    ``weight``, or is what ``graph.to_csv()`` writes. A cell may be an expression such as ``1/3`` or
    ``1-eps``.

    Parameters
    ----------
    path : str or Path
    names, sheet, encoding
        As for `read_p_values`.

    Returns
    -------
    dict
        The ``transitions`` of a `Graph`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("g.csv").write_text(",PFS,OS\\nOS,1/3,0\\nPFS,0,1\\n")
    >>> gmtp.read_transitions("g.csv")
    {'PFS': {'OS': 1.0}, 'OS': {'PFS': '1/3'}}
    """
    return _sheets.read(path, _transitions, names, sheet, encoding)[0]


def read_correlation(
    path: FilePath,
    names: Iterable[str] | None = None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[Names, Matrix]:
    """Read correlations from a CSV, TSV or xlsx file.

    The file holds a square table, one triangle of it, or the columns ``from``, ``to`` and
    ``correlation``. ``NA`` marks an unknown correlation, as does a pair that is not listed.

    Parameters
    ----------
    path : str or Path
    names, sheet, encoding
        As for `read_p_values`.

    Returns
    -------
    dict
        ``{names: matrix}``, the ``correlation`` of a `JointDistribution`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("r.csv").write_text(";high;low\\nhigh;1\\nlow;0,5;1\\n")
    >>> gmtp.read_correlation("r.csv")
    {('high', 'low'): array([[1. , 0.5],
           [0.5, 1. ]])}
    """
    names, rows = _sheets.read(path, _correlation, names, sheet, encoding)[0]
    return {names: np.array(rows)}


def _transitions(rows: list[SheetRow], matcher: Matcher | None) -> dict[str, dict[str, float | str]]:
    names, places = _edge_lists(rows, matcher) or _places(rows, matcher)
    result: dict[str, dict[str, float | str]] = {name: {} for name in names}
    blanks, writes_zeros = [], False
    for (a, b), (row, column) in places.items():
        if a == b and is_missing(row[column]):
            continue
        if not row[column]:
            if a != b:
                blanks.append((a, b))
            continue
        what = f"the transition from {a!r} to {b!r}"
        value = _entry(row, column, what)
        if _checks.as_share(value, f"Row {row.number}: {what}"):
            result[a][b] = value
        else:
            writes_zeros = True
    graph = Graph(dict.fromkeys(names, 0), result)  # Its checks then speak with the name of the file.
    passed_on = dict(zip(names, graph.transition_matrix.sum(axis=1), strict=True))
    # A full square table that never writes 0 leaves its zeros blank. Elsewhere a blank may be a slip.
    blank_is_zero = not writes_zeros and len(places) >= len(names) ** 2
    for a, b in blanks:
        if not blank_is_zero and passed_on[a] < 1 - _checks.EXCESS:
            raise places[a, b][0].error(
                f"the transition from {a!r} to {b!r} is empty. Write 0 if that is meant."
            )
    return result


def _edge_lists(rows: list[SheetRow], matcher: Matcher | None) -> tuple[Names, _Places] | None:
    """The table of `Graph.to_csv`, in which a cell lists edges as ``H2: 0.5, H3: 0.5``."""
    top = next(
        (i for i, row in enumerate(rows[:_TOP]) if {"hypothesis", "passesto"} <= set(_headings(row))), None
    )
    if top is None:
        return None
    header, body = rows[top], rows[top + 1 :]
    source, edges = map(_headings(header).index, ("hypothesis", "passesto"))
    if "graph" in _headings(header):
        raise header.error("this is an entangled graph. Read each of its graphs from a file of its own.")
    body = [row for row in (matcher.without_footnotes(body) if matcher else body) if len(row.filled) > 1]
    check_width(header, body)
    matcher = matcher or Matcher(dict.fromkeys(unescaped(row[source]) for row in body))
    _checks.check_count(len(matcher.names))
    places: _Places = {}
    for a, row in matcher.rows(body, source).items():
        start = 0
        for number in re.finditer(r": ([^:, ]+)(?:, |$)", row[edges]):
            if b := matcher(row[edges][start : number.start()]):  # A name may itself hold such signs.
                if (a, b) in places:
                    raise row.error(f"the edge to {b!r} is repeated.")
                places[a, b], start = (SheetRow(row.number, (number[1],)), 0), number.end()
        if rest := row[edges][start:]:
            raise row.error(
                f"{brief(rest)} is not a list of edges to known hypotheses, as in 'H2: 0.5, H3: 0.5'."
            )
    return matcher.names, places


def _correlation(rows: list[SheetRow], matcher: Matcher | None) -> tuple[Names, list[list[float]]]:
    names, places = _places(_without_sas_summaries(rows), matcher)
    given = {pair for pair, (row, column) in places.items() if row[column]}
    triangle = not any((b, a) in given for a, b in given if a != b)

    def entry(a: str, b: str) -> float:
        if a == b and ((a, b) not in given or is_missing(places[a, b][0][places[a, b][1]])):
            return 1.0
        if (a, b) not in given and (b, a) in given and (triangle or (a, b) not in places):
            a, b = b, a
        if (a, b) not in places or is_missing(places[a, b][0][places[a, b][1]]):
            return math.nan
        (row, column), what = places[a, b], f"the correlation of {a!r} and {b!r}"
        if not row[column]:
            raise row.error(f"{what} is empty. Write NA if it is unknown.")
        return _checks.as_real(_entry(row, column, what), f"Row {row.number}: {what}")

    matrix = [[entry(a, b) for b in names] for a in names]
    JointDistribution({names: matrix})
    return names, matrix


def _without_sas_summaries(rows: list[SheetRow]) -> list[SheetRow]:
    """PROC CORR puts means, deviations and counts above the correlations, and says which is which."""
    for i, header in enumerate(rows[:_TOP]):
        if "_type_" in (cells := [folded(cell) for cell in header.cells]):
            at = cells.index("_type_")
            kept = [header, *(row for row in rows[i + 1 :] if folded(row[at]) == "corr")]
            if len(kept) == 1:
                raise header.error("no row has the _TYPE_ CORR.")
            return [replace(row, cells=row.cells[:at] + row.cells[at + 1 :]) for row in kept]
    return rows


def _is_expression(cell: str) -> bool:
    return bool(
        re.fullmatch(r"(?:[-+*/^().,\d\s−]|\\?eps(?:ilon)?|[εϵ])+", cell, re.IGNORECASE)
    ) and not is_missing(cell)


def _is_entry(cell: str) -> bool:
    return is_value(cell) or _is_expression(cell)


def _entry(row: SheetRow, column: int, what: str) -> float | str:
    """The number in a cell, or its text if it is an expression such as ``1/3`` or ``1-eps``."""
    cell = row[column]
    if cell.startswith("(") and cell.endswith(")") and is_number(cell[1:-1]):
        raise row.error(f"{what} is {brief(cell)}. Brackets may mean a minus sign; write the number plainly.")
    return (
        cell.replace(",", ".")
        if _is_expression(cell) and not is_number(cell)
        else number_in(row, column, what)
    )


def _places(rows: list[SheetRow], matcher: Matcher | None) -> tuple[Names, _Places]:
    """The hypotheses, and the cell of each pair of them, from a list of pairs or a square table."""
    for i, row in enumerate(rows[:_TOP]):
        headings = _headings(row)
        for pair in _PAIR_HEADINGS:
            if set(pair) <= set(headings):
                return _pairs(aligned(row, rows[i + 1 :]), rows[i + 1 :], pair, matcher)
    if max(len(rows), *(len(row.filled) for row in rows)) > _checks.MAX_HYPOTHESES + _TOP:
        raise InputError(f"The table is past the limit of {_checks.MAX_HYPOTHESES:,} hypotheses.")
    known = matcher is not None
    matcher = matcher or Matcher(_names_in(rows))
    for i, row in enumerate(rows[:_TOP]):
        if len(set(map(matcher, row.cells)) - {None}) >= min(2, len(matcher.names)):
            body = matcher.without_footnotes(rows[i + 1 :])
            return matcher.names, _square(row, body, matcher, known)
    for i, row in enumerate(rows[:_TOP]):
        # R heads the columns of a matrix without names V1, V2, ..., and pandas 0, 1, ...
        cells, count = [row[k].upper() for k in row.filled], len(matcher.names)
        if (not row[0] and cells == [str(k) for k in range(count)]) or cells in (
            [f"{x}{k + 1}" for k in range(count)] for x in "VX"
        ):
            header = replace(row, cells=(*row.cells[: row.filled[0]], *matcher.names))
            return matcher.names, _square(header, matcher.without_footnotes(rows[i + 1 :]), matcher, known)
    first = next((i for i, row in enumerate(rows) if _is_data(row)), 0)
    body = matcher.without_footnotes(rows[first:])
    other_headings = any(len(row.filled) >= max(2, len(matcher.names)) for row in rows[:first])
    if other_headings or not body or not all(_is_entry(row[i]) for row in body for i in row.filled):
        raise InputError(f"No row has the hypotheses as headings, such as {brief(matcher.names[0])}.")
    return matcher.names, _square(SheetRow(body[0].number, matcher.names), body, matcher, known, bare=True)


def _headings(row: SheetRow) -> list[str]:
    return [re.sub("[ _]", "", folded(cell)) for cell in row.cells]


def _is_data(row: SheetRow) -> bool:
    """Whether most of a row is numbers, which is not so for a title with a year in it."""
    return 2 * sum(_is_entry(row[i]) for i in row.filled) > len(row.filled) - 1


def _names_in(rows: list[SheetRow]) -> Iterable[str]:
    """The row labels, in the order of the columns; or else the headings; or else H1, H2, ..."""
    for i, header in enumerate(rows[:_TOP]):
        for column in range(min(max(len(row.cells) for row in rows[i : i + 2]), _TOP)):
            labels = [
                row[column] for row in rows[i + 1 :] if len(row.filled) > 1 and not _is_entry(row[column])
            ]
            by_label = Matcher(dict.fromkeys(filter(None, labels)))
            in_header = [name for name in map(by_label, header.cells) if name]
            if len(in_header) >= min(2, len(rows) - i - 1) and in_header:
                return dict.fromkeys([*in_header, *by_label.names])
    first = next((i for i, row in enumerate(rows) if _is_data(row)), None)
    if first is None:
        raise InputError("There is no table of numbers in the file.")
    if first and len(rows[first - 1].filled) > 1:
        return dict.fromkeys(filter(None, rows[first - 1].cells))
    return _checks.default_names(sum(map(_is_data, rows)))


def _square(
    header: SheetRow, body: list[SheetRow], matcher: Matcher, known: bool, bare: bool = False
) -> _Places:
    """The cell of each pair in a square table. Rows without labels stand in the order of the columns.

    ``known`` says that the user gave the names, and ``bare`` that the file has no headings.
    """
    if (
        not bare
        and body
        and not _is_data(header)
        and all(len(row.cells) == len(header.cells) + 1 for row in body)
    ):
        shifts = all(matcher(row[0]) or row[0] == str(k) for k, row in enumerate(body, start=1))
        header = SheetRow(header.number, ("", *header.cells)) if shifts and matcher(header[0]) else header
    check_width(header, body)
    columns = matcher.columns(header)
    for row in body:
        check_not_split(header, row, max(columns.values()))
    spare = [i for i in range(len(header.cells)) if i not in columns.values()]
    if not known:
        _check_no_row_is_missing(header, body, spare)
    hits = {i: sum(bool(matcher(row[i])) for row in body) for i in spare}
    labels = max(
        spare, key=lambda i: (hits[i], sum(not _is_entry(row[i]) for row in body if row[i])), default=None
    )
    if labels is not None and (
        hits[labels] or any(row[labels] and not _is_entry(row[labels]) for row in body)
    ):
        sources = matcher.rows(body, labels)
    else:
        sources = _in_order(body, list(columns), [i for i in spare if not header[i]])
    return {(a, b): (sources[a], columns[b]) for a in matcher.names for b in matcher.names}


def _check_no_row_is_missing(header: SheetRow, body: list[SheetRow], spare: list[int]) -> None:
    """Refuse a headed column of numbers that matches no row: it may be a hypothesis whose row was lost."""
    for i in spare:
        counts_rows = [row[i] for row in body] == [str(k + 1) for k in range(len(body))]
        if header[i] and not counts_rows and all(_is_entry(row[i]) for row in body):
            raise header.error(
                f"the column {brief(header[i])} has no row. If it is no hypothesis, give the names."
            )


def _in_order(body: list[SheetRow], names: list[str], numbered: list[int]) -> dict[str, SheetRow]:
    """The row of each hypothesis, where rows have no labels. Any row numbers must count up."""
    if len(body) != len(names):
        raise InputError(f"The table has {len(body)} rows without names, for {len(names)} hypotheses.")
    for column in numbered:
        counts: list[Any] = [row[column] for row in body]
        if any(counts) and counts not in ([str(k + first) for k in range(len(body))] for first in (0, 1)):
            raise body[0].error(
                "the rows have no names, and their numbers are out of order. Label them by name."
            )
    return dict(zip(names, body, strict=True))


def _pairs(
    header: SheetRow, body: list[SheetRow], pair: tuple[str, str], matcher: Matcher | None
) -> tuple[Names, _Places]:
    """The hypotheses and the cell of each pair, in a table with a row for each pair."""
    headings = _headings(header)
    ends = [headings.index(heading) for heading in pair]
    others = [i for i in header.filled if i not in ends]
    values = [i for i in others if headings[i] in _VALUE_HEADINGS] or others
    if len(values) != 1:
        raise header.error("exactly one column must hold the values. Call it 'value'.")
    body = matcher.without_footnotes(body) if matcher else body
    check_width(header, body)
    matcher = matcher or Matcher(dict.fromkeys(row[i] for i in ends for row in body if row[i]))
    _checks.check_count(len(matcher.names))
    places: _Places = {}
    for row in body:
        check_not_split(header, row, values[0])
        a, b = (matcher.require(row, i) for i in ends)
        if (a, b) in places:
            raise row.error(f"the pair {a!r}, {b!r} is repeated. It is also in row {places[a, b][0].number}.")
        places[a, b] = row, values[0]
    return matcher.names, places
