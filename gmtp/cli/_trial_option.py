"""The trial file on the command line: the option --trial, and the command that lists the analyses."""

from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from gmtp.cli._output import Output, about_trial
from gmtp.common._errors import InputError, prefixed
from gmtp.common._frozen import core_of
from gmtp.display._table import table_data_of
from gmtp.files.design._trial_file import load_trial
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.trial._design_in_trial import check_fit
from gmtp.trial._trial import Trial


def run_schedule(options: Namespace) -> Output:
    model = core_of(trial := load_trial(options.trial))
    data = {
        "analyses": analyses_of(trial),
        "units": {name: model.comparison(name).unit for name in model.names},
        "patients": model.accrual.total,
        "patients_by_arm": model.patients_by_arm,
    }
    return Output([table_data_of(trial.schedule())], data | about_trial(trial))


def analyses_of(trial: Trial) -> list[dict[str, Any]]:
    """The schedule as JSON data."""
    model = core_of(trial)
    return [
        {
            "analysis": k + 1,
            "month": model.months[k],
            "set_off_by": timing.cause,
            "enrolled": float(model.accrual.enrolled(timing.month)),
            "information": {
                name: float(model.information[j, k])
                for j, name in enumerate(model.names)
                if model.looks[j, k]
            },
        }
        for k, timing in enumerate(model.timings)
    ]


def trial_of(options: Namespace, procedure: Procedure[Design], *, is_plan_kept: bool = True) -> Trial | None:
    """The trial that --trial names, if any. One that the design does not fit is refused."""
    if options.trial is None:
        return None
    trial = load_trial(options.trial)
    with prefixed(f"{options.design} does not fit {options.trial}"):
        check_fit(core_of(procedure), core_of(trial), is_plan_kept=is_plan_kept)
    return trial


def refuse_beside_trial(options: Namespace, keys: Iterable[str], why: str) -> None:
    for key in keys:
        value = getattr(options, key, None)
        if value or (key == "hazard_ratio" and value is not None):  # That one needs no word after it.
            raise InputError(f"--{key.replace('_', '-')} cannot stand beside --trial, {why}.")
