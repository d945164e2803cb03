"""What a command works on: a design, perhaps its trial, and perhaps a result."""

from argparse import Namespace
from typing import Any, NamedTuple, cast

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.adaptive._combination_result import CombinationResult
from gmtp.adaptive._second_stage import SecondStage
from gmtp.adaptive._stage_results import OWN_NOT_CUMULATIVE, design_for
from gmtp.cli._results_file import results_in_file
from gmtp.cli._trial_option import trial_of
from gmtp.cli._values import departures_of
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.files.design._load import AnyProcedure
from gmtp.files.design._opening import load_result
from gmtp.files.design._result_file import Record
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._p_value_input import InterimResultsError
from gmtp.procedure._result import Result
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.sequential._sequential_result import SequentialResult
from gmtp.trial._trial import Trial

_CONDUCT = "--earlier, --dropped, --overlap, --skipped and --final"
_OF_A_FILE = ("column", "benefit", "convert", "accept_bounds", "sheet", "encoding", "information")


class Given(NamedTuple):
    procedure: AnyProcedure
    trial: Trial | None
    result: Result | SequentialResult | CombinationResult | AdaptiveResult | None


def given_in(options: Namespace, loaded: AnyProcedure | Record, *, is_plan_kept: bool = True) -> Given:
    """``loaded`` is a design, which tests any file of results; or a saved result, which holds its design."""
    if isinstance(loaded, SecondStage):
        return _second_stage(options, loaded)
    if options.new_patients_only:
        raise InputError("--new-patients-only is for a design that 'gmtp adapt' has written.")
    procedure = cast(AnyProcedure, loaded.procedure) if isinstance(loaded, BaseResult) else loaded
    trial = trial_of(options, procedure, is_plan_kept=is_plan_kept)
    has_conduct = bool(departures_of(options, procedure.names) or options.earlier)
    if isinstance(loaded, BaseResult):
        if options.p_values or has_conduct or any(getattr(options, key) for key in _OF_A_FILE):
            advice = f"For a new analysis, give the design, the new results, and --earlier {options.design}."
            if isinstance(loaded, CombinationResult | AdaptiveResult):
                advice = "A second stage is tested by the design that 'gmtp adapt' writes."
            raise InputError(
                f"{options.design} is a result file, which holds its own results and conduct. {advice}"
            )
        return Given(procedure, trial, loaded)
    if options.p_values is None:
        if has_conduct:
            raise InputError(f"{_CONDUCT} need a file of p-values.")
        return Given(procedure, trial, None)
    return Given(procedure, trial, _tested(procedure, trial, options))


def _second_stage(options: Namespace, stage: SecondStage) -> Given:
    procedure, core = stage.interim.procedure, core_of(stage)
    if departures_of(options, procedure.names) or options.earlier or options.information:
        raise InputError(
            "An adapted design holds its interim and its new size, so it takes none of --information, "
            f"{_CONDUCT}."
        )
    if options.p_values is None:
        raise InputError(f"{options.design} is an adapted design. Give the results of its second stage too.")
    if not options.new_patients_only:
        raise InputError(
            f"{OWN_NOT_CUMULATIVE} If {options.p_values} has such results, confirm it with "
            "--new-patients-only."
        )
    try:
        results = results_in_file(design_for(core.design, core.kept), None, options)
    except InterimResultsError:
        raise InputError(
            f"{options.p_values} has results by analysis, which are cumulative. {OWN_NOT_CUMULATIVE} Analyse "
            f"those patients by themselves, and fill in the table of 'gmtp form {options.design}'."
        ) from None
    return Given(procedure, trial_of(options, procedure), stage.test(results))


def _tested(
    procedure: AnyProcedure, trial: Trial | None, options: Namespace
) -> Result | SequentialResult | CombinationResult:
    method: Any = getattr(options, "method", "auto")
    conduct, model = departures_of(options, procedure.names), None if trial is None else core_of(trial)
    if isinstance(procedure, GroupSequentialProcedure):
        if options.earlier:
            conduct["earlier"] = interim_result(options.earlier)
        return procedure.test(results_in_file(core_of(procedure), model, options), method=method, **conduct)
    if isinstance(procedure, CombinationProcedure):
        if conduct or options.earlier:
            raise InputError(
                f"A combination test takes none of {_CONDUCT}. After its interim, use 'gmtp adapt'."
            )
        return procedure.test(results_in_file(core_of(procedure).with_its_looks, model, options))
    if conduct or options.earlier:
        raise InputError(f"--information, {_CONDUCT} need a design with [looks].")
    if method != "auto" and not isinstance(procedure, ClosedProcedure):
        raise InputError("--method has no meaning for a single-step test.")
    p = results_in_file(core_of(procedure), model, options)
    return procedure.test(p, method) if isinstance(procedure, ClosedProcedure) else procedure.test(p)


def interim_result(path: str) -> SequentialResult:
    result = load_result(path)
    if isinstance(result, CombinationResult | AdaptiveResult):
        raise InputError(f"{path} is the result of an adaptive design, which goes on only by 'gmtp adapt'.")
    if not isinstance(result, SequentialResult):
        raise InputError(f"{path} is the result of a design without [looks], which has no later analysis.")
    return result
