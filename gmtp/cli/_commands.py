"""The commands that list levels, review a design, and give confidence bounds."""

import math
from argparse import Namespace
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np

from gmtp.cli._output import Output, about
from gmtp.cli._results_file import about_estimates
from gmtp.cli._subject import given_in
from gmtp.cli._trial_option import refuse_beside_trial, trial_of
from gmtp.cli._values import departures_of, series, values, values_of
from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.display._table import table_data_of
from gmtp.display._table_data import TableData
from gmtp.files.design._load import AnyProcedure, load
from gmtp.files.design._result_file import load_design_or_result
from gmtp.procedure._base_result import origin_of
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._confidence import Confidence
from gmtp.procedure._procedure_tables import one_intersection
from gmtp.procedure._result import Result
from gmtp.procedure._single_step import SingleStepDunnett
from gmtp.report._methods import methods_text
from gmtp.sequential._boundary_tables import intersection_table
from gmtp.sequential._conduct import read_timetable
from gmtp.sequential._departures import Stated
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.sequential._sequential_result import SequentialResult

_TRIAL_SETS = ("hazard_ratio", "allocation", "margin")
_OTHER_LEVELS = ("intersection", "weights", "observed", "skipped", "final", "overlap", "dropped")


def run_levels(options: Namespace) -> Output:
    procedure, key = load(options.design), "weights" if options.weights else "levels"
    if (trial := trial_of(options, procedure)) is not None:
        refuse_beside_trial(
            options, _TRIAL_SETS, "which gives the measure, the allocation and the margin of each hypothesis"
        )
        refuse_beside_trial(
            options, _OTHER_LEVELS, "which gives the whole table of bounds, at the trial's information"
        )
        table = table_data_of(trial.bounds_table(procedure))
        return Output([table], {"bounds": _records(table), **about(procedure, trial)})
    design, members = core_of(procedure), _checks.members_or_all(options.intersection, procedure.names)
    design.description.check_uses_weights()
    departures = departures_of(options, procedure.names)
    if options.observed:
        if not all("=" in word for word in options.observed):
            raise InputError("Give --observed as NAME=X,X for each hypothesis that has had a look.")
        departures["information"] = values(options.observed, "--observed", series)
    if departures and (options.weights or not isinstance(procedure, GroupSequentialProcedure)):
        raise InputError(
            "--observed, --dropped, --overlap, --skipped and --final are for the levels of a design with "
            "[looks]."
        )
    rows: Iterable[dict[str, Any]]
    if isinstance(procedure, GroupSequentialProcedure) and not (options.weights or options.intersection):
        # The option alone means all hypotheses, and with names only those.
        hazard_ratio = False if options.hazard_ratio is None else (options.hazard_ratio or True)
        table = table_data_of(
            procedure.bounds_table(
                hazard_ratio=hazard_ratio, **values_of(options, "allocation", "margin"), **departures
            )
        )
        return Output([table], {"bounds": _records(table), **about(procedure)})
    if options.hazard_ratio is not None or options.allocation or options.margin:
        raise InputError(
            "--hazard-ratio, --allocation and --margin belong to the whole table of a design with [looks]."
        )
    if isinstance(procedure, GroupSequentialProcedure) and not options.weights:
        timetable, notes = read_timetable(core_of(procedure), Stated(**departures))
        table = replace(intersection_table(core_of(procedure), timetable, members), notes=notes)
        rows = [{row[0]: row[2:] for row in table.first()}]
    elif options.intersection or isinstance(procedure, SingleStepDunnett):
        table = one_intersection(design, members, weights_only=options.weights)
        rows = [{row[0]: row[-1] for row in table.first()}]
    else:
        table = table_data_of(
            procedure.scheme if options.weights else cast(ClosedProcedure, procedure).levels_table()
        )
        batches = table.batches()
        rows = (
            {name: x for name, x in zip(design.names, row[1:], strict=True) if x is not None}
            for batch in batches
            for row in batch
        )
    return Output(
        [table], {"intersections": ({"members": list(row), key: row} for row in rows), **about(procedure)}
    )


def _records(table: TableData) -> Iterator[dict[str, Any]]:
    """The rows of a table of bounds for JSON, which has no infinity."""
    keys = [heading.replace(" ", "_") for heading in table.headings]
    for row in table.first():
        yield dict(zip(keys, (None if x == math.inf else x for x in row), strict=True))


def run_check(options: Namespace) -> Output:
    procedure = load(options.design)
    design = core_of(procedure)
    data = {
        "hypotheses": list(procedure.names),
        "assumptions": design.description.assumptions,
        **about(procedure),
    }
    findings = design.description.findings()
    if not isinstance(procedure, SingleStepDunnett):
        consonant = (
            procedure.consonance.holds
            if isinstance(procedure, ClosedProcedure)
            else core_of(procedure).has_shortcut
        )
        if design.traits.uses_weights:
            data["exhaustive"] = procedure.scheme.is_exhaustive
        data |= {"consonant": consonant, "findings": findings}
    table = table_data_of(procedure)
    return Output([replace(table, notes=[*table.notes, *findings, f"SHA-256 {data['design_sha256']}"])], data)


def run_methods(options: Namespace) -> Output:
    trial = trial_of(options, procedure := load(options.design))
    text = methods_text(procedure, trial=trial)
    return Output([text], {"text": text, **about(procedure, trial)})


def confidence_of(
    procedure: AnyProcedure, result: Result | SequentialResult | None, options: Namespace
) -> Confidence:
    origin = None if result is None else origin_of(result)
    is_typed = bool(options.estimate or options.standard_error)
    if result is not None and result.estimates and (not is_typed or (origin and origin.is_stated)):
        return _confidence_from_estimates(result, options)
    arguments = values_of(options, "estimate", "standard_error", "df", "null")
    if not arguments.keys() >= {"estimate", "standard_error"}:
        raise InputError(
            "Confidence bounds need a table of estimates, as 'gmtp form' writes it, or --estimate and "
            "--standard-error."
        )
    estimates, errors = arguments.pop("estimate"), arguments.pop("standard_error")
    estimates = [estimates] if isinstance(estimates, float) else estimates
    if isinstance(procedure, GroupSequentialProcedure):
        if not isinstance(result, SequentialResult):
            raise InputError(
                "With interim analyses, repeated confidence intervals need the file of p-values."
            )
        if arguments:
            raise InputError("--df and --null have no use for repeated confidence intervals.")
        return result.repeated_intervals(estimates, errors)
    if options.intervals:
        return procedure.confidence_intervals(estimates, errors, **arguments)
    if options.alternative:
        arguments["alternative"] = values(options.alternative, "--alternative", str)
    return procedure.confidence_bounds(estimates, errors, **arguments)


def _confidence_from_estimates(result: Result | SequentialResult, options: Namespace) -> Confidence:
    for key in ("estimate", "standard_error", "df", "null", "alternative"):
        if getattr(options, key):
            raise InputError(
                f"The estimates are those of {options.p_values or options.design}, with their errors, "
                f"directions and null values. Leave out --{key.replace('_', '-')}."
            )
    if isinstance(result, SequentialResult):
        return result.repeated_intervals()
    if options.intervals:
        return result.procedure.confidence_intervals(result.estimates)
    return result.procedure.confidence_bounds(result.estimates)


def run_bounds(options: Namespace) -> Output:
    loaded = load_design_or_result(options.design)
    has_looks = isinstance(loaded, GroupSequentialProcedure | SequentialResult)
    has_results = options.p_values or isinstance(loaded, Result)
    if has_results and not has_looks and (options.estimate or options.standard_error):
        raise InputError(
            "A file of p-values is for repeated intervals, in a design with [looks]. Without looks, give "
            "either a table of estimates, or --estimate and --standard-error."
        )
    procedure, trial, result = given_in(options, loaded)
    if trial is not None and result is None:
        raise InputError("--trial needs a file of results, which it checks.")
    bounds = confidence_of(procedure, result, options)
    finite = {name: np.where(np.isfinite(x), x, cast(Any, None)).tolist() for name, x in bounds.items()}
    return Output(
        [table_data_of(bounds)],
        {
            "intervals" if options.intervals or has_looks else "bounds": finite,
            **about_estimates(result),
            **about(procedure, trial),
        },
    )
