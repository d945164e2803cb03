"""The file of results that the command tests: p-values or, with a trial, estimates."""

import os
from dataclasses import dataclass, replace
from typing import Any

from gmtp.common._errors import InputError, brief, listed, prefixed, quoted, warn
from gmtp.common._types import FilePath
from gmtp.files.spreadsheets import _sheets
from gmtp.files.spreadsheets._against_trial import KnownSides, Look, Verdict, check_options, held_against
from gmtp.files.spreadsheets._analyses import Lists, analyses_in, by_analysis
from gmtp.files.spreadsheets._cells import Matcher, SheetRow
from gmtp.files.spreadsheets._contrasts import check_contrasts, doubts_on_order
from gmtp.files.spreadsheets._headings import may_say_p, null_of, objection
from gmtp.files.spreadsheets._information import Information, count_in
from gmtp.files.spreadsheets._interim import analysis_in, doubts_on_titles, interim_in_words
from gmtp.files.spreadsheets._p_values import (
    PValueField,
    Reading,
    doubles,
    offering_form,
    once_each,
    read_records,
)
from gmtp.files.spreadsheets._records import Records, find_records
from gmtp.files.spreadsheets._reported_estimate import (
    BINARY,
    CONTINUOUS,
    SURVIVAL,
    EstimateFields,
    Report,
    scale_of,
    scale_of_error,
)
from gmtp.procedure._design import Design
from gmtp.procedure._p_value_input import FromFile, Origin
from gmtp.sequential._conduct import FAR_FROM_PLAN
from gmtp.trial._estimate_checks import interim_in_trial
from gmtp.trial._trial_model import TrialModel


class _EstimatesOrigin(Origin):
    @property
    def notes(self) -> list[str]:
        return [
            f"The estimates and their precision were read from {self.place} of {self.file.name}.",
            *self.remarks,
        ]


@dataclass(frozen=True)
class _Table:
    """What a file of results holds, as far as a trial helps to read it."""

    looks: list[Look]
    information: Lists
    #: Where its p-values stand, and its estimates; empty for those that it has not.
    p_place: str
    estimates_place: str
    sides: KnownSides
    interim: str
    remarks: list[str]
    cautions: list[str]


def read_results(
    path: FilePath,
    design: Design,
    model: TrialModel | None,
    reading: Reading,
    *,
    information: str | None,
    sheet: str | None,
    encoding: str | None,
) -> FromFile:
    """The results for a design. With a trial, a file that has estimates gives those, with their p-values."""
    with offering_form(path):
        if model is None:
            results = _without_trial(path, design, reading, Information(information), sheet, encoding)
        else:
            _check_is_readable(path, design, model)
            known = Information(information, {name: model.comparison(name).unit for name in model.names})
            results = _with_trial(path, design, model, reading, known, sheet, encoding)
        assert results.origin is not None
        if design.count == 1 and results.origin.interim:
            raise InputError(
                f"{os.fspath(path)}: These are interim results, since {results.origin.interim}. But the "
                "design has one analysis, and would give them all of alpha. Give it the trial's [looks]."
            )
    return results


def _check_is_readable(path: FilePath, design: Design, model: TrialModel) -> None:
    """Such a file is read only for rates, means, and the hazard of an event that is bad."""
    for name in design.names:
        comparison = model.comparison(name)
        is_usual_ratio = comparison.better == "less" and comparison.null >= 1
        if comparison.measure not in (BINARY, CONTINUOUS) and not (
            comparison.measure == SURVIVAL and is_usual_ratio
        ):
            raise InputError(
                f"{os.fspath(path)}: The null hypothesis of {name!r} is {comparison.null_hypothesis}. Its "
                "result must state what it means, in a table of estimates."
            )


def _p_values(
    path: FilePath,
    design: Design,
    reading: Reading,
    known: Information,
    sheet: str | None,
    encoding: str | None,
) -> FromFile:
    if not reading.needs_all:
        return analyses_in(path, design.names, reading, known, sheet, encoding)
    _, origin, values = read_records(path, design.names, reading, once_each, sheet, encoding)
    return FromFile({name: values[name] for name in design.names}, origin)


def _without_trial(
    path: FilePath,
    design: Design,
    reading: Reading,
    known: Information,
    sheet: str | None,
    encoding: str | None,
) -> FromFile:
    try:
        return _p_values(path, design, reading, known, sheet, encoding)
    except InputError as error:
        if _has_only_estimates(path, design, sheet, encoding):
            raise InputError(f"{error} Or, to test these estimates, give --trial.") from None
        raise


def _has_only_estimates(path: FilePath, design: Design, sheet: str | None, encoding: str | None) -> bool:
    def parse(rows: list[SheetRow], _: Matcher | None) -> bool:
        cells = {cell for row in rows for cell in row.cells}
        return any(scale_of(x) or scale_of_error(x) for x in cells) and not any(map(may_say_p, cells))

    try:
        return _sheets.read(path, parse, design.names, sheet, encoding)[0]
    except InputError:
        return False


def _with_trial(
    path: FilePath,
    design: Design,
    model: TrialModel,
    reading: Reading,
    known: Information,
    sheet: str | None,
    encoding: str | None,
) -> FromFile:
    def parse(rows: list[SheetRow], matcher: Matcher | None) -> _Table:
        assert matcher is not None
        records, has_p = _find(rows, matcher if reading.needs_all else matcher.narrowed(rows), reading)
        return _read(records, has_p, design, model, reading, known)

    table, file = _sheets.read(path, parse, design.names, sheet, encoding)
    check_options(reading.convert, model, design.names)

    def p_values() -> FromFile:
        return _p_values(path, design, replace(reading, has_directions=True), known, sheet, encoding)

    with prefixed(os.fspath(path)):
        verdict = held_against(table.looks, design, model, table.sides)
    if verdict.unread:
        return _p_values_alone(p_values(), table, verdict, design, path)
    if table.p_place:
        source = (
            f"The estimates, in {table.estimates_place}, were not tested, but give the directions. To "
            "test them instead, name their column (in the command, --column)."
        )
        origin = Origin(file, table.p_place, remarks=(source, *table.remarks))
    else:
        source = "They are tested by the trial's directions and margins."
        origin = _EstimatesOrigin(file, table.estimates_place, remarks=(source, *table.remarks))
    warn(cautions := (*table.cautions, *verdict.cautions))
    origin = replace(origin, cautions=cautions, interim=table.interim)
    values: dict[str, Any] = {}
    for look, estimate in zip(table.looks, verdict.estimates, strict=True):
        if look.k is None:
            values[look.report.name] = estimate
        else:
            present = max(x.k or 0 for x in table.looks) + 1
            values.setdefault(look.report.name, [None] * present)[look.k] = estimate
    return FromFile({x: values[x] for x in design.names if x in values}, origin, table.information or None)


def _p_values_alone(p: FromFile, table: _Table, verdict: Verdict, design: Design, path: FilePath) -> FromFile:
    """The p-values of a file that has no estimates, or some that cannot be tested."""
    assert p.origin is not None
    remarks = p.origin.remarks
    if table.estimates_place:
        with prefixed(os.fspath(path)):
            verdict.check_p_values_stand_alone(p, design)
        remarks += (f"The estimates in the file were not used. {verdict.unread[0].why}",)
    warn(cautions := [x for x in table.cautions if x not in p.origin.cautions])
    origin = replace(
        p.origin, remarks=remarks, cautions=(*p.origin.cautions, *cautions), interim=table.interim
    )
    return FromFile(p, origin, p.information)


def _names_estimates(reading: Reading) -> bool:
    return reading.wanted is not None and scale_of(reading.wanted) is not None


def _find(rows: list[SheetRow], matcher: Matcher, reading: Reading) -> tuple[Records, bool]:
    """The table, and whether its p-values are to be tested. They are, unless its estimates are named."""
    cells = [cell for cell in dict.fromkeys(cell for row in rows for cell in row.cells) if not matcher(cell)]
    errors, estimates = list(filter(scale_of_error, cells)), list(filter(scale_of, cells))
    if reading.wanted is not None and _names_estimates(reading):
        return find_records(rows, matcher, reading.wanted), False
    if reading.wanted is not None and errors and not estimates and not may_say_p(reading.wanted):
        raise InputError(
            f"Beside standard errors, {brief(reading.wanted)} could hold estimates or p-values. Head it 'p', "
            "'estimate', 'HR' or 'difference'."
        )
    if reading.wanted is None and (errors or estimates):
        try:
            records = find_records(rows, matcher, [*errors, *estimates][0])
            if not _has_p(records) and (errors or not any(map(_is_p_heading, cells)) or _has_limits(records)):
                return records, False
        except InputError:
            if errors and not any(map(_is_p_heading, cells)):
                raise
    return find_records(rows, matcher, reading.wanted), True


def _is_p_heading(text: str) -> bool:
    return may_say_p(text) and not objection(text)


def _has_p(records: Records) -> bool:
    """Whether the table has unadjusted p-values."""
    return any(
        may_say_p(heading)
        and not objection(f"{records.above.get(key, '')} {heading}")
        and any(any(map(str.isdigit, text)) for text in records.texts(key))
        for key, heading in records.fields.items()
    )


def _has_limits(records: Records) -> bool:
    fields = EstimateFields(records, None)
    return any(fields.report(item, None).interval for item in records.items)


def _read(
    records: Records, has_p: bool, design: Design, model: TrialModel, reading: Reading, known: Information
) -> _Table:
    p_field = PValueField(records, reading) if has_p else None
    fields = EstimateFields(records, reading.wanted if _names_estimates(reading) else None, has_p=has_p)
    if not has_p and not fields.estimates:
        raise records.header.error(
            f"none of {quoted(filter(None, records.fields.values()))} says 'estimate', 'log HR', 'HR' or "
            "'difference'. Call it so."
        )
    has_effects = bool(fields.estimates) or any(map(null_of, records.fields.values()))
    check_contrasts(records, model, has_estimates=has_effects)

    def reports(places: list[int]) -> list[Report]:
        items = [records.items[i] for i in places]
        read = [fields.report(item, model.comparison(item[0]).measure) for item in items]
        if p_field is None:
            return read
        p = p_field.as_typed(places)
        return [x.with_p(p[i], items[i][1][p_field.key]) for i, x in enumerate(read)]

    key, *other_keys = [p_field.key] if p_field else [*fields.errors, *fields.estimates]
    amounts: Lists = {}
    remarks: list[str] = []
    cautions: list[str] = []
    if reading.needs_all:
        looks = [
            Look(report, None, count_in(records, dict(records.items)[name], model.comparison(name).unit))
            for name, report in once_each(records, key, reports).items()
        ]
    else:
        what = "p-value" if p_field else "estimate"
        lists, amounts, remarks, cautions = by_analysis(known, records, key, reports, what, other_keys)
        looks = [
            Look(report, k, amounts[name][k] if name in amounts else None)
            for name, series in lists.items()
            for k, report in enumerate(series)
            if report is not None
        ]
    interim = ""
    cautions += doubts_on_order(records)
    if p_field and p_field.sides[0] is None and fields.has_only_limits:
        cautions.append(
            "The file has confidence limits but no estimate, so nothing shows on which side a result lies. "
            "If its p-values are two-sided, harm can be rejected. Add the estimates, or head them "
            "'one-sided p'."
        )
    if design.count == 1:
        interim, doubts = _interim(records, looks, model)
        cautions += doubts
    headings = fields.used or [records.fields[key] for key in fields.estimates]
    place = f"the {records.kind}{'s' if len(headings) > 1 else ''} {quoted(headings)}" if headings else ""
    if any(x.report.is_ratio and x.report.se for x in looks):
        remarks.insert(0, "The standard error of a ratio is taken as that of its log.")
    if any(x.report.interval and x.report.confidence is None for x in looks):
        remarks.insert(0, "The file does not give the level of its confidence limits, so it is taken as 95%.")
    if p_field is None:
        if _has_p(records):
            remarks.append("The p-values in the file were not used.")
        cautions += [*records.cautions, *(doubts_on_titles(records) if design.count == 1 else [])]
        return _Table(looks, amounts, "", place, KnownSides(), interim, remarks, cautions)
    remarks, cautions = [*p_field.remarks, *remarks], [*p_field.cautions, *cautions]
    by_option = 1 if doubles(reading.convert) else 2
    sides = KnownSides(
        {True: 2, False: 1, None: None}[p_field.sides[0]],
        None if reading.convert is None else by_option,
        p_field.tails,
    )
    return _Table(looks, amounts, p_field.place, place, sides, interim, remarks, cautions)


def _interim(records: Records, looks: list[Look], model: TrialModel) -> tuple[str, list[str]]:
    """For a design with one analysis: why these are interim results, or cautions if they may be."""
    cells, shown, doubtful = dict(records.items), {}, []
    for look in looks:
        name, observed = look.report.name, look.information
        comparison = model.comparison(name)
        # With one look in [looks], the file must call its analysis 1, whichever of the trial's it is.
        k = analysis_in(records, cells[name]) if look.k is None else None
        shown[name] = (k, observed)
        planned = model.information[model.names.index(name), comparison.analyses[-1]]
        if look.k is not None and observed is None and comparison.analyses[0] == 0 < comparison.analyses[-1]:
            doubtful.append(name)
        if look.k is None and comparison.unit == "events" and observed and observed * FAR_FROM_PLAN < planned:
            doubtful.append(name)
    if why := interim_in_trial(model, shown):
        return why, []
    # One hypothesis may well have its last look at an interim of the trial.
    is_numbered = model.count > 1 and all(k is not None for k, _ in shown.values())
    caution = (
        f"The file does not show that {listed(doubtful)} reached the information of the trial's last "
        "analysis. Interim results need a design with the trial's looks."
    )
    return "" if is_numbered else interim_in_words(records), [caution] if doubtful else []
