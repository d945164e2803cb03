"""P-values from a spreadsheet, in long or in wide shape."""

import re
from collections.abc import Iterable
from functools import partial

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted, suggestion
from gmtp.common._types import FilePath
from gmtp.files import _sheets
from gmtp.files._cells import (
    Matcher,
    Row,
    aligned,
    check_not_split,
    check_width,
    folded,
    is_number,
    is_value,
    number_in,
)

_P_HEADING = re.compile(
    r"\b(?:(?:raw|adj|unadj)?p(?:val(?:ue)?s?|wert|raw|adj)?|prob(?:t|z|f|chisq)?)\b|\bpr ?\(?[<>]"
)
_ADJUSTED = re.compile(r"(?<!not )(?<!non )\b(?:p?adj|corrected|bonf|holm|hoch|hommel|sidak|fdr)")
_OTHER = re.compile(r"\b(?:estimate|effect|weight|level|alpha|power|statistic|std|se|z|t|hr|adjusted)s?\b")
_NAME_HEADING = re.compile(r"\b(?:hypothes[ei]s?|hyp|names?)\b")
#: What R and pandas call a column that has no name.
_UNNAMED = {"", "x", "0", "v1", "v2", "value"}


def read_p_values(
    path: FilePath,
    names: Iterable[str] | None = None,
    *,
    column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[str, float]:
    """Read p-values from a CSV, TSV or xlsx file, with a row or a column for each hypothesis.

    Whatever could be read in two ways is refused, with the row and the cause.

    Parameters
    ----------
    path : str or Path
    names : sequence of str, optional
        The hypotheses to expect, such as ``procedure.names``. They are then matched in any letter case,
        and one that is missing or unknown is refused.
    column : str, optional
        The heading of the p-values, or in wide shape the label of their row, where that is not evident.
    sheet, encoding : str, optional
        Needed only where a message asks for them.

    Returns
    -------
    dict

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("p.csv").write_text("Hypothesis;P-value\\nos;0,021\\npfs;0,012\\n")
    >>> gmtp.read_p_values("p.csv", ["PFS", "OS"])
    {'PFS': 0.012, 'OS': 0.021}
    """
    return read_with_fingerprint(path, names, column, sheet, encoding)[0]


def read_with_fingerprint(
    path: FilePath, names: Iterable[str] | None, column: str | None, sheet: str | None, encoding: str | None
) -> tuple[dict[str, float], tuple[str, str]]:
    if column is not None and not isinstance(column, str):
        raise InputError(f"The column is {brief(column)}. It must be a heading, as text.")
    return _sheets.read(path, partial(_parse, wanted=column), names, sheet, encoding)


def _words(heading: str) -> str:
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.\d-]", " ", heading))


def _is_p(cell: str, wanted: str | None) -> bool:
    return bool(_P_HEADING.search(_words(cell[:200]))) if wanted is None else folded(cell) == folded(wanted)


def _parse(rows: list[Row], matcher: Matcher | None, wanted: str | None) -> dict[str, float]:
    match = matcher or Matcher(())
    at: int | None = None  # the row of the headings, in long shape
    for i, row in enumerate(rows):
        named = set(map(match, row.cells)) - {None}
        numbers = any(is_value(cell) and not match(cell) for cell in row.cells)
        if len(named) >= min(2, len(match.names) or 2) and not numbers and _has_values_below(rows, i, match):
            return _wide(row, rows[i + 1 :], match, wanted)
        if named or (numbers and at is not None and _is_body(row, rows[at], wanted)):
            break
        if not numbers and any(_is_p(cell, wanted) for cell in row.cells):
            at = i
    # A lone cell above the table is a title, unless it is R's heading for a named vector.
    if (
        at is not None
        and at + 1 < len(rows)
        and (matcher or len(rows[at].filled) > 1 or len(rows[at + 1].filled) == 2)
    ):
        return _long(aligned(rows[at], rows[at + 1 :]), rows[at + 1 :], matcher, wanted)
    return _without_heading(rows, matcher, wanted)


def _has_values_below(rows: list[Row], i: int, match: Matcher) -> bool:
    """Whether the names in row i are headings, and not those of a first row without its number."""
    return not any(map(match, rows[i + 1].cells)) if i + 1 < len(rows) else len(match.names) > 1


def _is_body(row: Row, header: Row, wanted: str | None) -> bool:
    """Whether a row with a number has it under the heading of the p-values. If not, both may be titles."""
    return (
        any(_is_p(header[i], wanted) and is_value(row[i]) for i in header.filled) and len(header.filled) > 1
    )


def _without_heading(rows: list[Row], matcher: Matcher | None, wanted: str | None) -> dict[str, float]:
    with_values = (
        i for i, row in enumerate(rows) if any(map(is_value, row.cells)) and row.cells != ("", "0")
    )
    if (first := next(with_values, None)) is None:
        raise InputError("There are no p-values in the file.")
    above, body = rows[first - 1] if first else None, rows[first:]
    labelled = any(_is_p(row[0], wanted) for row in body)
    numbers = [i for i in body[0].filled if is_value(body[0][i])]
    if above and not matcher and len(numbers) > 1 and (labelled or len(numbers) == len(body[0].filled)):
        header = aligned(above, body)
        _checks.check_count(len(numbers))
        return _wide(above, body, Matcher(dict.fromkeys(header[i] for i in numbers if header[i])), wanted)
    if above and matcher and any(map(matcher, above.cells)) and not any(map(matcher, body[0].cells)):
        return _wide(above, body, matcher, wanted)
    is_header = (
        above is not None and len(above.filled) > 1 and folded(above[above.filled[-1]]) not in _UNNAMED
    )
    if wanted is None and not is_header and len(body[0].filled) == 2 and len(numbers) == 1:
        cells = ["p" if i in numbers else "" for i in range(body[0].filled[-1] + 1)]
        return _long(Row(body[0].number, tuple(cells)), body, matcher, None)
    headings = [above[i] for i in above.filled] if above else []
    if wanted is not None:
        raise InputError(
            f"There is no column {brief(wanted)}. {suggestion(wanted, headings) if headings else ''}"
        )
    if above and is_header:
        raise above.error(
            f"none of the headings {quoted(headings)} says p-value. Call that column 'p', "
            "or name the column to read."
        )
    raise body[0].error(
        "the table needs headings, such as 'hypothesis' and 'p'. P-values are matched by name."
    )


def _the_one(labels: dict[int, str], wanted: str | None, header: Row, kind: str) -> int:
    """The one column or row that holds unadjusted p-values."""
    found = {i: label for i, label in labels.items() if _is_p(label, wanted)}
    if len(found) > 1:
        raise header.error(
            f"the {kind}s {quoted(found.values())} could each be the p-value. Keep one, "
            "or name the column to read."
        )
    if not found:
        raise header.error(f"among the {kind}s below these names, none is labelled {brief(wanted or 'p')}.")
    ((i, label),) = found.items()
    if wanted is None and _ADJUSTED.search(_words(label)):
        raise header.error(
            f"{brief(label)} looks adjusted already. If it is not, name it as the column to read."
        )
    return i


def _long(header: Row, body: list[Row], matcher: Matcher | None, wanted: str | None) -> dict[str, float]:
    body = matcher.without_footnotes(body) if matcher else body
    headings = {i: header[i] for i in header.filled if _is_p(header[i], wanted)}
    # A column of words, such as "p < 0.025?" with yes and no, is no rival to one of numbers.
    numeric = {i: text for i, text in headings.items() if any(not row[i] or is_value(row[i]) for row in body)}
    values = _the_one(numeric or headings, wanted, header, "column")
    check_width(header, body)
    _check_decimal_commas(header, body, values)
    names = _name_column(header, body, values, matcher)
    if matcher is None:
        _checks.check_count(len(body))
        matcher = Matcher(dict.fromkeys(row[names] for row in body if row[names]))
    return {name: _p_value(row, values, name) for name, row in matcher.rows(body, names).items()}


def _name_column(header: Row, body: list[Row], values: int, matcher: Matcher | None) -> int:
    others = [i for i in range(len(header.cells)) if i != values]
    headed = [i for i in others if _NAME_HEADING.search(_words(header[i]))]
    texts = [i for i in others if any(row[i] and not is_value(row[i]) for row in body)]
    found = headed or texts
    if matcher:
        hits = {i: sum(bool(matcher(row[i])) for row in body) for i in others}
        best = [i for i in others if hits[i] == max(hits.values()) > 0]
        found = [i for i in headed if hits[i]] or best or found[:1]
    if not found:
        raise header.error("no column holds the names of the hypotheses. P-values are matched by name.")
    if len({tuple(folded(row[i]) for row in body) for i in found}) > 1:
        raise header.error(
            f"the columns {quoted(header[i] for i in found)} could each hold the names. "
            "Call only one 'hypothesis'."
        )
    return found[0]


def _check_decimal_commas(header: Row, body: list[Row], values: int) -> None:
    """The p-value may be the first half of a split number, or the second."""
    whole = all(row[values].isdigit() for row in body)
    for row in body:
        if values and row[values - 1] == "0":
            check_not_split(header, row, values - 1, suspect=whole)
        check_not_split(header, row, values, suspect=whole)


def _wide(header: Row, body: list[Row], matcher: Matcher, wanted: str | None) -> dict[str, float]:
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
    labels = {k: next((row[i] for i in spare if _is_p(row[i], wanted)), "") for k, row in enumerate(body)}
    doubtful = wanted or len(body) > 1 or labels[0] or any(_OTHER.search(_words(body[0][i])) for i in spare)
    row = body[_the_one(labels, wanted, header, "row") if doubtful else 0]
    check_not_split(header, row, max(columns.values()))
    return {name: _p_value(row, columns[name], name) for name in matcher.names}


def _p_value(row: Row, column: int, name: str) -> float:
    value = number_in(row, column, f"the p-value of {name!r}")
    if not 0 <= value <= 1:
        raise row.error(f"the p-value of {name!r} is {row[column]}. It must lie between 0 and 1.")
    return value + 0.0
