"""The command that gives confidence bounds."""

import math
from argparse import Namespace
from typing import Any, cast

import numpy as np

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.adaptive._combination_result import CombinationResult
from gmtp.cli._output import Output, about
from gmtp.cli._results_file import about_estimates
from gmtp.cli._subject import Given, given_in
from gmtp.cli._values import values, values_of
from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, warn
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.display._table import table_data_of
from gmtp.files.design._opening import load_design_or_result
from gmtp.procedure._base_result import origin_of
from gmtp.procedure._confidence import Confidence
from gmtp.procedure._result import Result
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.sequential._sequential_result import SequentialResult
from gmtp.trial._trial import Trial


def confidence_of(given: Given, options: Namespace) -> Confidence:
    procedure, trial, result = given
    if isinstance(procedure, CombinationProcedure) or isinstance(result, CombinationResult | AdaptiveResult):
        raise InputError("gmtp has no confidence bounds that allow for an adaptation.")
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
    if trial is not None:
        _check_scale(trial, procedure.names, estimates)
    if isinstance(procedure, GroupSequentialProcedure):
        if not isinstance(result, SequentialResult):
            raise InputError(
                "With interim analyses, repeated confidence intervals need the file of p-values."
            )
        if arguments:
            raise InputError("--df and --null have no use for repeated confidence intervals.")
        return result.repeated_intervals(estimates, errors)
    if options.alternative:
        arguments["alternative"] = values(options.alternative, "--alternative", str)
    if trial is not None:
        arguments |= _from_trial(trial, procedure.names, arguments)
    if options.intervals:
        arguments.pop("alternative", None)
        return procedure.confidence_intervals(estimates, errors, **arguments)
    return procedure.confidence_bounds(estimates, errors, **arguments)


def _check_scale(trial: Trial, names: Names, estimates: Any) -> None:
    by_name = estimates if isinstance(estimates, dict) else dict(zip(names, estimates, strict=False))
    for name in (name for name in names if name in by_name):
        if doubts := core_of(trial).comparison(name).doubts_on_estimate(by_name[name], repr(name)):
            warn([f"For {name!r}, {listed(doubts)}. Check the scale."])


def _from_trial(trial: Trial, names: Names, stated: dict[str, Any]) -> dict[str, Any]:
    """The good direction and the null value of each hypothesis, which for a ratio is on the log scale."""
    comparisons = [core_of(trial).comparison(name) for name in names]
    arguments: dict[str, Any] = {
        "alternative": [x.better for x in comparisons],
        "null": [x.edge for x in comparisons],
    }
    for key in arguments.keys() & stated.keys():
        for name, given, expected in zip(
            names, _checks.one_or_each(stated[key], names, key), arguments[key], strict=True
        ):
            agrees = (
                given == expected if key == "alternative" else math.isclose(given, expected, rel_tol=0.01)
            )
            if not agrees:
                raise InputError(
                    f"--{key} is {given} for {name!r}, but the trial has {expected}. Leave it out."
                )
    return arguments | stated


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
    procedure, trial, result = given = given_in(options, loaded)
    bounds = confidence_of(given, options)
    finite = {name: np.where(np.isfinite(x), x, cast(Any, None)).tolist() for name, x in bounds.items()}
    return Output(
        [table_data_of(bounds)],
        {
            "intervals" if options.intervals or has_looks else "bounds": finite,
            **about_estimates(result),
            **about(procedure, trial),
        },
    )
