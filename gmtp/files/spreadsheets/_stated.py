"""The table of estimates, in which each result states what it means and nothing is guessed."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from gmtp.common._dates import Dates, could_be_one_day
from gmtp.common._errors import InputError, brief, listed, prefixed, quoted, warn
from gmtp.common._frozen import core_of
from gmtp.common._types import FilePath
from gmtp.estimates._difference_and_ratio import Difference, Ratio, StatedEstimate
from gmtp.files.spreadsheets import _sheets
from gmtp.files.spreadsheets._cells import Matcher, SheetRow
from gmtp.files.spreadsheets._stated_cells import Cells, decimal_marks
from gmtp.files.spreadsheets._stated_context import doubts_from_context
from gmtp.files.spreadsheets._stated_layout import RESULTS, UNITS, Layout, is_stated, layout_of, name_in
from gmtp.procedure._p_value_input import FromFile, Origin
from gmtp.trial._estimate_checks import cautions_from_trial, check_statement, interim_in_trial
from gmtp.trial._trial import Trial, as_trial
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Comparison

_NUMBERED = (
    "the table numbers its analyses, and no trial says that these are the last (if they are, give the trial, "
    "or leave out the column 'analysis')"
)


@dataclass(frozen=True)
class _Look:
    """What one row says."""

    row: int
    name: str
    #: From 0; `None` if the table does not number them.
    analysis: int | None
    date: str | None
    unit: str | None
    information: float | None
    estimate: StatedEstimate | None


@dataclass
class _Table:
    looks: list[_Look] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    #: By analysis from 0, or under `None` if the table does not number them.
    dates: dict[int | None, str] = field(default_factory=dict)

    @property
    def tested(self) -> list[_Look]:
        return [look for look in self.looks if look.estimate is not None]


def read_estimates(
    path: FilePath, trial: Trial | None = None, *, sheet: str | None = None, encoding: str | None = None
) -> FromFile:
    """Read results that state their scale, good direction, null value and sides, as ``gmtp form`` lays out.

    Parameters
    ----------
    path : str or Path
        A CSV, TSV or xlsx file with the headings ``hypothesis``, ``scale``, ``better`` and ``estimate``, and
        with ``se``, or ``lower`` and ``upper``, or ``p`` and ``sides``. It may also have ``analysis``,
        ``date``, ``events`` or ``patients``, ``null``, ``confidence`` and ``df``. The ``se`` of a ratio is
        that of its logarithm. A row that is not filled in yet is no result.
    trial : Trial, optional
        It gives ``scale``, ``better`` and ``null``, and results that contradict it are refused. Without it,
        a table that numbers its analyses can be tested only by a design with looks.
    sheet, encoding
        As for `read_p_values`.

    Returns
    -------
    dict
        A `gmtp.estimates.Difference` or `gmtp.estimates.Ratio` for each name, as a procedure's ``test`` takes
        them; in lists by analysis if the table has ``analysis``. Its attribute ``information`` holds the
        observed events or patients in the same shape, and ``test`` uses it. A dict that you build from this
        one lacks it, so give ``test`` the ``information`` then.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("r.csv").write_text("hypothesis,scale,better,estimate,se\\nOS,ratio,less,0.74,0.1\\n")
    >>> results = gmtp.read_estimates("r.csv")
    >>> results
    {'OS': Ratio(0.74, better='less', log_se=0.1)}
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(["OS"])).test(results).rejected
    ('OS',)
    """
    model = None if trial is None else core_of(as_trial(trial))
    return estimates_in(path, None if model is None else model.names, model, sheet=sheet, encoding=encoding)


def holds_estimates(path: FilePath, names: Iterable[str], sheet: str | None, encoding: str | None) -> bool:
    """Whether a file is a table of estimates, and not one for the readers of p-values."""
    return _sheets.read(path, is_stated, names, sheet, encoding)[0]


def estimates_in(
    path: FilePath,
    names: Iterable[str] | None,
    model: TrialModel | None,
    *,
    sheet: str | None,
    encoding: str | None,
    accept_bounds: bool = False,
) -> FromFile:
    """`read_estimates`, for a caller that may know the names without a trial."""

    def parse(rows: list[SheetRow], matcher: Matcher | None) -> _Table:
        return _table(rows, matcher, model, accept_bounds)

    table, file = _sheets.read(path, parse, names, sheet, encoding)
    warn(table.cautions)
    origin = Origin(
        file,
        "the table of estimates",
        remarks=tuple(table.remarks),
        cautions=tuple(table.cautions),
        is_stated=True,
        interim=_why_interim(table, model),
        dates=_by_analysis(table),
    )
    return FromFile(_by_name(table, "estimate"), origin, _by_name(table, "information") or None)


def _table(
    rows: list[SheetRow], matcher: Matcher | None, model: TrialModel | None, accept_bounds: bool
) -> _Table:
    layout = layout_of(rows, matcher)
    table, marks = _Table([], [*layout.remarks], [*layout.cautions]), decimal_marks(layout)
    body = [Cells(layout, row, marks) for row in layout.rows]
    is_numbered = any(cells.text("analysis") for cells in body)
    for cells in body:
        name = _name(cells, matcher)
        comparison = None if model is None else model.comparison(name)
        analysis = cells.analysis() if is_numbered else None
        p, is_bound = cells.p_value(accept_bounds)
        if is_bound:
            table.remarks.append(f"The p-value of {name}, {cells.text('p')}, is taken as its bound.")
        unit, information = _information(cells, comparison)
        estimate = _estimate(cells, comparison, p)
        table.looks.append(_Look(cells.row.number, name, analysis, cells.date(), unit, information, estimate))
    if not table.tested:
        raise InputError("The table has no results yet. Fill in the estimates.")
    if any(cells.text("lower") and not cells.text("confidence") for cells in body):
        table.remarks.append("An interval without a confidence level is one of 95%.")
    _check_rows_agree(table.looks)
    table.dates = _dates(table.looks, model)
    table.remarks += [
        f"The date of {'the analysis' if k is None else f'analysis {k + 1}'} is given as {date}."
        for k, date in table.dates.items()
    ]
    table.cautions += [*_on_later_information(table), *_on_missing_information(table, layout)]
    results = [(look.name, row) for look, row in zip(table.looks, layout.rows, strict=True) if look.estimate]
    table.cautions += doubts_from_context(layout, results, model)
    if model is not None:
        table.cautions += _against_trial(table, model)
    return table


def _name(cells: Cells, matcher: Matcher | None) -> str:
    column = cells.layout.columns["hypothesis"]
    if not (name := name_in(cells.row[column])):
        raise cells.row.error("the name of the hypothesis is empty. Write it in every row.")
    if matcher is None or name in matcher.names:
        return name
    return matcher.require(cells.row, column)


def _information(cells: Cells, comparison: Comparison | None) -> tuple[str | None, float | None]:
    """The unit and the amount of the observed information."""
    counts = {unit: count for unit in UNITS if (count := cells.count(unit)) is not None}
    if not counts:
        return None, None
    if comparison is None and len(counts) > 1:
        raise cells.row.error(
            "it has both 'events' and 'patients'. Keep the one that is the information, or give the trial."
        )
    unit = next(iter(counts)) if comparison is None else comparison.unit
    if unit not in counts:
        raise cells.row.error(f"it has {quoted(counts)}, but in the trial its information is its {unit}.")
    return unit, counts[unit]


def _statement(cells: Cells, comparison: Comparison | None) -> tuple[Any, Any, float | None]:
    """The scale, the good direction and the null value: as stated, or else those of the trial."""
    scale, better, null = cells.word("scale"), cells.word("better"), cells.number("null")
    if comparison is None:
        return scale, better, null
    scale, better = scale or comparison.scale, better or comparison.better
    if null is None:
        null = comparison.null if scale == comparison.scale else 1
    with prefixed(f"Row {cells.row.number}"):
        check_statement(comparison, scale, better, null)
    return scale, better, null


def _estimate(cells: Cells, comparison: Comparison | None, p: float | None) -> StatedEstimate | None:
    """The result in a row, if it has one."""
    scale, better, null = _statement(cells, comparison)
    if not (given := [heading for heading in RESULTS if cells.text(heading)]):
        return None
    value, se, lower, upper, df = map(cells.number, ("estimate", "se", "lower", "upper", "df"))
    if value is None:
        raise cells.row.error(f"it has {quoted(given)}, but no 'estimate', which shows the direction.")
    if unsaid := [heading for heading, word in (("scale", scale), ("better", better)) if word is None]:
        raise cells.row.error(
            f"it does not state {quoted(unsaid)}. Write 'difference' or 'ratio' under 'scale', and 'greater' "
            "or 'less' under 'better'. Or give the trial."
        )
    if (lower is None) != (upper is None):
        raise cells.row.error("an interval needs both 'lower' and 'upper'.")
    if scale == "ratio" and df is not None:
        raise cells.refusal(
            "df", "A ratio gets a z test. Empty that cell, or give 'p' and 'sides' without it."
        )
    _check_percentages(cells, scale, comparison)
    optional = {"null": null, "confidence": cells.confidence(), "df": df, "p": p, "sides": cells.sides()}
    options: dict[str, Any] = {key: x for key, x in optional.items() if x is not None}
    if lower is not None:
        options["interval"] = (lower, upper)
    with prefixed(f"Row {cells.row.number}"):
        if scale == "ratio":
            return Ratio(value, better=better, log_se=se, **options)
        return Difference(value, better=better, se=se, **options)


def _check_percentages(cells: Cells, scale: str, comparison: Comparison | None) -> None:
    """Refuse a percent sign that may put the numbers of a row on different scales."""
    headings = ["estimate", "se", "lower", "upper"]
    if comparison is None:  # Otherwise the null value is known to be the trial's.
        headings.append("null")
    texts = {heading: cells.text(heading) or "" for heading in headings if cells.number(heading)}
    if not (marked := [heading for heading, text in texts.items() if text.endswith("%")]):
        return
    if scale == "ratio":
        raise cells.refusal(marked[0], "Write a ratio as a plain number, such as 0.74.")
    if comparison is not None and not comparison.is_of_rates:
        raise cells.refusal(
            marked[0], f"Write a {comparison.measure} in the trial's unit, without a percent sign."
        )
    if plain := [heading for heading in texts if heading not in marked]:
        raise cells.row.error(
            f"there is a percent sign under {quoted(marked)}, but none under {quoted(plain)}. Write all as "
            "percentages, or all as proportions."
        )


def _check_rows_agree(looks: list[_Look]) -> None:
    """Refuse a repeated look, and a hypothesis whose information changes its unit."""
    first: dict[tuple[str, int | None], _Look] = {}
    counted: dict[str, _Look] = {}
    for look in looks:
        if (other := first.setdefault((look.name, look.analysis), look)) is not look:
            advice = " With interim analyses, add a column 'analysis'." if look.analysis is None else ""
            raise InputError(
                f"Row {look.row}: {_in_words(look)} is repeated. It is also in row {other.row}.{advice}"
            )
        if look.unit and (other := counted.setdefault(look.name, look)).unit != look.unit:
            raise InputError(
                f"Row {look.row}: {look.name!r} has {look.unit} here, but {other.unit} in row {other.row}."
            )


def _in_words(look: _Look) -> str:
    return repr(look.name) if look.analysis is None else f"{look.name!r} at analysis {look.analysis + 1}"


def _dates(looks: list[_Look], model: TrialModel | None) -> dict[int | None, str]:
    """The date of each analysis, as it was written. Two for one analysis are refused."""
    dated: dict[int | None, list[_Look]] = {}
    for look in looks:
        if look.date is None:
            continue
        k = look.analysis
        if k is None and model is not None and model.count > 1:
            k = model.comparison(look.name).analyses[-1]
        for other in dated.setdefault(k, []):
            if not could_be_one_day(look.date, str(other.date)):
                raise InputError(
                    f"Row {look.row}: the date is {brief(look.date)}, but row {other.row} has "
                    f"{brief(other.date)} for the same analysis. Give each analysis one date, written as "
                    "2026-03-14."
                )
        if all(other.date != look.date for other in dated[k]):
            dated[k].append(look)
    return {k: str(same[0].date) for k, same in dated.items()}


def _by_analysis(table: _Table) -> Dates:
    """The dates so far. A table that does not number its analyses has one, which is the latest."""
    if table.tested[0].analysis is not None:
        return tuple(table.dates.get(k) for k in range(_present(table)))
    return (table.dates[max(table.dates, key=lambda k: k or 0)],) if table.dates else ()


def _present(table: _Table) -> int:
    """The number of analyses up to the latest that has a result."""
    return max(look.analysis or 0 for look in table.tested) + 1


def _on_later_information(table: _Table) -> list[str]:
    present = _present(table)
    return [
        f"Row {look.row} was left out: {_in_words(look)} has {look.unit}, but no hypothesis has a result "
        f"after analysis {present}. If that look has taken place, give its estimate; if it is still to come, "
        "empty the cell."
        for look in table.looks
        if look.information is not None and (look.analysis or 0) >= present
    ]


def _on_missing_information(table: _Table, layout: Layout) -> list[str]:
    """A caution if the table has a place for the information of several looks, and that is left empty."""
    rows_of = Counter(look.name for look in table.looks)
    empty = [look for look in table.tested if look.information is None and rows_of[look.name] > 1]
    if not empty or not layout.columns.keys() & UNITS:
        return []
    return [
        f"There are no events or patients for {listed(map(_in_words, empty))}. Boundaries depend on the "
        "observed information, and would be those of the planned. Enter it."
    ]


def _against_trial(table: _Table, model: TrialModel) -> list[str]:
    cautions, unplaced = [], []
    for look in table.tested:
        estimate: Any = look.estimate
        information: Any = look.information
        if look.analysis is not None:
            estimate, information = ([*[None] * look.analysis, x] for x in (estimate, information))
        elif information is None and len(model.comparison(look.name).analyses) > 1:
            unplaced.append(look.name)
        with prefixed(f"Row {look.row}"):
            doubts = cautions_from_trial(model, {look.name: estimate}, {look.name: information})
        cautions += [f"Row {look.row}: {doubt}" for doubt in doubts]
    if unplaced:
        cautions.append(
            f"The trial tests {listed(unplaced)} more than once, but the table does not say of which "
            "analysis these results are. Add a column 'analysis'."
        )
    return cautions


def _why_interim(table: _Table, model: TrialModel | None) -> str:
    """Why a design without looks must not test these results; empty if it may."""
    if model is None:
        return "" if table.tested[0].analysis is None else _NUMBERED
    in_order = sorted(table.tested, key=lambda look: look.analysis or 0)
    return interim_in_trial(model, {look.name: (look.analysis, look.information) for look in in_order})


def _by_name(table: _Table, what: str) -> dict[str, Any]:
    """The estimates or the information of the hypotheses that have any, in lists if analyses are numbered."""
    values: dict[str, Any] = {}
    present = _present(table)
    for look in table.looks:
        if (value := getattr(look, what)) is None:
            continue
        if look.analysis is None:
            values[look.name] = value
        elif look.analysis < present:
            values.setdefault(look.name, [None] * present)[look.analysis] = value
    return values
