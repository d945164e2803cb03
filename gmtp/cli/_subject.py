"""What a command works on: a design, perhaps its trial, and perhaps a result."""

from argparse import Namespace
from typing import Any, NamedTuple

from gmtp.cli._results_file import results_in_file
from gmtp.cli._trial_option import trial_of
from gmtp.cli._values import departures_of
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.files.design._load import AnyProcedure
from gmtp.files.design._result_file import load_result
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._result import Result
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.sequential._sequential_result import SequentialResult
from gmtp.trial._trial import Trial

_CONDUCT = "--earlier, --dropped, --overlap, --skipped and --final"
_OF_A_FILE = ("column", "benefit", "convert", "accept_bounds", "sheet", "encoding", "information")


class Given(NamedTuple):
    procedure: AnyProcedure
    trial: Trial | None
    result: Result | SequentialResult | None


def given_in(
    options: Namespace, loaded: AnyProcedure | Result | SequentialResult, *, is_plan_kept: bool = True
) -> Given:
    """``loaded`` is a design, which tests any file of results; or a saved result, which holds its design."""
    procedure = loaded.procedure if isinstance(loaded, Result | SequentialResult) else loaded
    trial = trial_of(options, procedure, is_plan_kept=is_plan_kept)
    has_conduct = bool(departures_of(options, procedure.names) or options.earlier)
    if isinstance(loaded, Result | SequentialResult):
        if options.p_values or has_conduct or any(getattr(options, key) for key in _OF_A_FILE):
            raise InputError(
                f"{options.design} is a result file, which holds its own results and conduct. For a new "
                f"analysis, give the design, the new results, and --earlier {options.design}."
            )
        return Given(procedure, trial, loaded)
    if options.p_values is None:
        if has_conduct:
            raise InputError(f"{_CONDUCT} need a file of p-values.")
        return Given(procedure, trial, None)
    return Given(procedure, trial, _tested(procedure, trial, options))


def _tested(procedure: AnyProcedure, trial: Trial | None, options: Namespace) -> Result | SequentialResult:
    method: Any = getattr(options, "method", "auto")
    conduct, model = departures_of(options, procedure.names), None if trial is None else core_of(trial)
    if isinstance(procedure, GroupSequentialProcedure):
        if options.earlier:
            conduct["earlier"] = interim_result(options.earlier)
        return procedure.test(results_in_file(core_of(procedure), model, options), method=method, **conduct)
    if conduct or options.earlier:
        raise InputError(f"--information, {_CONDUCT} need a design with [looks].")
    if method != "auto" and not isinstance(procedure, ClosedProcedure):
        raise InputError("--method has no meaning for a single-step test.")
    p = results_in_file(core_of(procedure), model, options)
    return procedure.test(p, method) if isinstance(procedure, ClosedProcedure) else procedure.test(p)


def interim_result(path: str) -> SequentialResult:
    result = load_result(path)
    if not isinstance(result, SequentialResult):
        raise InputError(f"{path} is the result of a design without [looks], which has no later analysis.")
    return result
