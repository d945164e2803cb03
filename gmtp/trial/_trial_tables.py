"""A trial as tables that a person can check, and as a picture."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gmtp.common._errors import InputError, listed
from gmtp.display import _charts
from gmtp.display._clinical import count, in_words, number
from gmtp.display._format import decimal
from gmtp.display._table_data import Column, TableData
from gmtp.trial._calendar import follow_up_in_words, fraction_in_words
from gmtp.trial._parts import Analysis
from gmtp.trial._shared_patients import unstated_correlations
from gmtp.trial._trial_input import Description
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Endpoint, terms_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def patients_in_words(model: TrialModel) -> str:
    """Such as "800 patients: 400 on chemotherapy and 400 on combination"."""
    by_arm = model.patients_by_arm
    if len(by_arm) > 2 and len(set(by_arm.values())) == 1:
        each = count(model.accrual.total / len(by_arm))
        return f"{count(model.accrual.total)} patients, {each} in each of {in_words(len(by_arm))} arms"
    arms = listed((f"{count(n)} on {arm}" for arm, n in by_arm.items()), len(by_arm))
    return f"{count(model.accrual.total)} patients: {arms}"


def enrolment_in_words(model: TrialModel) -> list[str]:
    """Sentences on the control, the strata and the pace of enrolment."""
    description, accrual = model.description, model.accrual
    sentences = [f"The control is {description.control}."]
    if strata := description.strata:
        shares = listed((f"{name} ({100 * share:.6g}%)" for name, share in strata.items()), len(strata))
        sentences.append(f"The strata are {shares}.")
    if accrual.has_months:
        pace = ", then ".join(f"{count(n)} patients in {months:.6g} months" for n, months in accrual.periods)
        sentences.append(f"Enrolment is even within each period: {pace}.")
    return sentences


def assumed_values(endpoint: Endpoint, description: Description) -> list[tuple[str, str, str, str]]:
    """Rows of the arm, the stratum, the control and the effect. Arm and stratum are empty for all."""
    terms = terms_of(endpoint)
    control, effect = terms.control.value, terms.treated.value
    forms = terms.control.form, terms.treated.form
    is_by_arm = isinstance(effect, Mapping) and next(iter(effect)) in description.arms
    rows = []
    for arm, of_arm in effect.items() if isinstance(effect, Mapping) and is_by_arm else [("", effect)]:
        mappings = [value for value in (control, of_arm) if isinstance(value, Mapping)]
        strata = [name for name in description.strata if all(name in value for value in mappings)]
        for stratum in strata if mappings else [""]:
            values = (description.value_of(value, arm, stratum, "value") for value in (control, of_arm))
            first, second = (_in_form(form, x) for form, x in zip(forms, values, strict=True))
            rows.append((arm, stratum, first, second))
    return rows


def _in_form(form: str, value: float | tuple[float, ...]) -> str:
    """Such as "median 9, then 18 months". A last value that is infinite is a plateau."""
    values = list(value) if isinstance(value, tuple) else [value]
    end = ", then a plateau" if values[-1] == math.inf else ""
    numbers = ("∞" if x == math.inf else number(x, 10) for x in (values[:-1] if end else values))
    return form.format(", then ".join(numbers)) + end


def conditions_in_words(
    analysis: Analysis, k: int, model: TrialModel, label: Callable[[str], str] = str
) -> str:
    """When analysis k, from 0, is to take place. ``label`` gives the word for a hypothesis."""
    conditions = [
        f"{target:,.10g} {model.comparison(name).unit} for {label(name)}"
        for name, target in (analysis.information or {}).items()
    ]
    for name, fraction in (analysis.fraction or {}).items():
        conditions.append(fraction_in_words(fraction, model.comparison(name).unit, label(name)))
    if analysis.follow_up is not None:
        conditions.append(follow_up_in_words(analysis))
    if analysis.month is not None:
        conditions.append(f"month {analysis.month:g}")
    if analysis.gap is not None:
        conditions.append(f"{analysis.gap:g} months after analysis {k}")
    text = listed(conditions, len(conditions)) or "all results are available"
    return text if analysis.latest is None else f"{text}, or month {analysis.latest:g} at the latest"


def endpoints_table(model: TrialModel) -> TableData:
    description, rows = model.description, []
    for name, endpoint in description.endpoints.items():
        rest = "; ".join(terms_of(endpoint).follow_up)
        for arm, stratum, *values in assumed_values(endpoint, description):
            rows.append((name, arm or listed(description.treated_arms, 3), stratum or "all", *values, rest))
    notes = [*enrolment_in_words(model)]
    notes += [f"{a} and {b} have the correlation {x:g}." for (a, b), x in description.correlation]
    return TableData(
        f"Trial of {patients_in_words(model)}",
        list(map(Column, ("endpoint", "arm", "stratum", "control", "treated", "also"))),
        rows,
        notes=[*notes, *unstated_correlations(model)],
    )


def hypotheses_table(model: TrialModel) -> TableData:
    rows = []
    for j, (name, comparison) in enumerate(zip(model.names, model.comparisons, strict=True)):
        last = comparison.analyses[-1]
        analyses = ", ".join(str(k + 1) for k in comparison.analyses)
        at_last = float(model.information[j, last]), comparison.unit, float(model.moments[0][j, last])
        rows.append(
            (
                name,
                comparison.endpoint_name,
                comparison.arm
                if comparison.is_against_control
                else f"{comparison.arm} against {comparison.comparator.name}",
                comparison.population,
                comparison.null_hypothesis,
                analyses,
                *at_last,
            )
        )
    columns = list(
        map(Column, ("hypothesis", "endpoint", "arm", "population", "null hypothesis", "analyses"))
    )
    columns += [Column("information", count), Column("unit"), Column("noncentrality", decimal)]
    note = "The information and the noncentrality, which is the mean of z, are those of the last look."
    return TableData("Hypotheses", columns, rows, notes=[note])


def schedule_table(model: TrialModel) -> TableData:
    rows: list[list[Any]] = []
    for k, (timing, month) in enumerate(zip(model.timings, model.months, strict=True)):
        information = [None if np.isnan(x) else x for x in model.information[:, k].tolist()]
        rows.append([k + 1, month, timing.cause, model.accrual.enrolled(timing.month), *information])
    columns = [Column("analysis", str), Column("month", "{:.1f}".format), Column("set off by")]
    columns.append(Column("enrolled", count))
    columns += [Column(f"{name} ({model.comparison(name).unit})", count) for name in model.names]
    notes = []
    for k, (analysis, timing) in enumerate(zip(model.description.analyses, model.timings, strict=True)):
        if (conditions := conditions_in_words(analysis, k, model)) != timing.cause:
            notes.append(f"Analysis {k + 1} waits for {conditions}.")
    return TableData("Expected analyses", columns, rows, notes=notes)


def plot(model: TrialModel, ax: "Axes | None") -> "Axes":
    """The patients and the information over time. Hypotheses with the same information share a line."""
    if not model.accrual.has_months:
        raise InputError("There is no time to draw, as the enrolment has no months.")
    looks = np.array([timing.month for timing in model.timings])
    months = np.unique(np.concatenate([np.linspace(0, looks[-1], 150), looks]))
    alike: dict[tuple[object, ...], list[str]] = {}
    for name, comparison, row in zip(model.names, model.comparisons, model.by_stratum, strict=True):
        alike.setdefault((comparison.endpoint_name, comparison.analyses, row.round(6).tobytes()), []).append(
            name
        )
    lines = []
    for names in alike.values():
        comparison = model.comparison(names[0])
        x = months[months <= looks[comparison.analyses[-1]]]
        y = np.array([comparison.information(month) for month in x])
        marked = np.searchsorted(x, looks[list(comparison.analyses)]).tolist()
        lines.append(((f"{listed(names, 2)} ({comparison.unit})", x, y), marked))
    enrolled = np.array([model.accrual.enrolled(month) for month in months])
    return _charts.over_time(("enrolled", months, enrolled), lines, looks, ax)
