"""The commands for power and sample size."""

import os
from argparse import Namespace
from functools import reduce
from typing import Any

import numpy as np

from gmtp.adaptive._selection import Selection
from gmtp.cli._output import Output, about, check_spares_inputs
from gmtp.cli._trial_option import analyses_of, refuse_beside_trial, trial_of
from gmtp.cli._values import series, values, values_of
from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.display._table import table_data_of
from gmtp.display._table_data import TableData
from gmtp.files.design._design_entries import design_text
from gmtp.files.design._load import load_procedure
from gmtp.files.design._trial_file import trial_text
from gmtp.files.spreadsheets._cells import is_number
from gmtp.files.spreadsheets._matrices import read_correlation
from gmtp.planning._criteria import Criterion
from gmtp.planning._measures import OVERALL
from gmtp.planning._power_result import PowerResult
from gmtp.planning._sample_size import SampleSize, sample_size
from gmtp.planning._simulate_power import simulate_power
from gmtp.planning._simulation import SCENARIO
from gmtp.planning._true_distribution import ASSUMED
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.trial._trial import Trial

_TRIAL_SETS = (
    "marginal_power",
    "noncentrality",
    "effect_size",
    "sample_size",
    "control_size",
    "allocation",
    "control_allocation",
    "correlation",
)


def run_power(options: Namespace) -> Output:
    trial = trial_of(options, procedure := load_procedure(options.design))
    power = power_of(procedure, options, trial)
    return Output([table_data_of(power)], _data(power) | about(procedure, trial))


def run_size(options: Namespace) -> Output:
    procedure = load_procedure(options.design)
    trial = trial_of(options, procedure, is_plan_kept=False)
    targets = _files_to_save(options)
    size = size_of(procedure, options, trial)
    parts: list[str | TableData] = [table_data_of(size)]
    data = {key: getattr(size, key) for key in ("size", "sample_size", "control_size", "events")}
    if size.at_initial_level:
        data["at_initial_level"] = size.at_initial_level
    if trial is not None:
        data |= {"patients": size.patients, "patients_by_arm": size.patients_by_arm}
        data |= {"months": size.trial.months, "analyses": analyses_of(size.trial)}
        data["files"] = list(targets.values())
        parts.append(table_data_of(size.trial.schedule()))
    texts = {
        path: trial_text(size.trial) if flag == "--save-trial" else design_text(size.procedure)
        for flag, path in targets.items()
    }
    if texts:
        parts.append(f"Wrote {', '.join(texts)}")
    return Output(parts, data | {"power": _data(size.power)} | about(procedure, trial), files=texts)


def _files_to_save(options: Namespace) -> dict[str, str]:
    """The paths for the resized trial and design, by their flags."""
    given = {"--save-trial": options.save_trial, "--save-design": options.save_design}
    targets = {flag: path for flag, path in given.items() if path is not None}
    if targets and options.trial is None:
        raise InputError("--save-trial and --save-design need --trial.")
    if len(set(map(os.path.realpath, targets.values()))) < len(targets):
        raise InputError("--save-trial and --save-design name the same file. Give each its own.")
    for flag, path in targets.items():
        check_spares_inputs(path, options, flag)
    return targets


def check_trial_stands_alone(options: Namespace) -> None:
    refuse_beside_trial(options, _TRIAL_SETS, "which gives the effects, the sizes and the correlation")


def power_of(procedure: Procedure[Design], options: Namespace, trial: Trial | None) -> PowerResult:
    if trial is not None:
        check_trial_stands_alone(options)
        return simulate_power(procedure, trial=trial, **_simulation(procedure, options))
    effects = values_of(options, *SCENARIO[:-2])
    if len(effects.keys() & {"marginal_power", "noncentrality", "effect_size"}) != 1:
        raise InputError(
            "Give exactly one of --marginal-power, --noncentrality and --effect-size, or --trial."
        )
    return simulate_power(procedure, **effects, **_simulation(procedure, options))


def size_of(procedure: Procedure[Design], options: Namespace, trial: Trial | None) -> SampleSize:
    if trial is not None:
        check_trial_stands_alone(options)
    arguments = values_of(options, "effect_size", "target", "allocation", "control_allocation")
    if ("effect_size" not in arguments and trial is None) or not isinstance(arguments.get("target"), dict):
        raise InputError(
            "A sample size needs --effect-size or --trial, and --target with words such as H1=0.9 or "
            "at_least_one=0.9."
        )
    return sample_size(
        procedure, trial=trial, vary=options.vary or "both", **arguments, **_simulation(procedure, options)
    )


def _simulation(procedure: Procedure[Design], options: Namespace) -> dict[str, Any]:
    """The arguments that `simulate_power` and `sample_size` share, from the command line."""

    def criterion(word: str, group: Names, option: str) -> Criterion:
        _checks.check_known(group, procedure.names, option)
        return lambda r: reduce(
            np.logical_and if word == "all" else np.logical_or, (r[name] for name in group)
        )

    correlation = options.correlation
    if correlation not in (None, ASSUMED) and not is_number(correlation):
        correlation = read_correlation(correlation, procedure.names)
    return {
        "correlation": correlation,
        "success": {
            f"{word} of {listed(group, len(group))}": criterion(word, group, f"--{word}-of")
            for word in ("all", "any")
            for group in getattr(options, f"{word}_of")
        },
        "stop": criterion("all", options.stop_after, "--stop-after") if options.stop_after else None,
        "futility": values(options.futility, "--futility", series) if options.futility else None,
        "adapt": _selection(options),
        "n": options.trials,
        "rng": options.seed,
    }


def _selection(options: Namespace) -> Selection | None:
    rule = {key: value for key in ("best", "below", "growth") if (value := getattr(options, key)) is not None}
    if rule and not options.select:
        raise InputError("--best, --below and --growth need --select, once for each arm.")
    return Selection(options.select, **rule) if options.select else None


def _data(power: PowerResult) -> dict[str, Any]:
    """A power result as JSON data."""
    keys = ["local", *OVERALL, "success"]
    if core_of(power).measures.interims:
        keys += ["by_analysis", "stopping"]
    if core_of(power).measures.groups:
        keys += ["selected", "expected_information"]
    estimates, errors = (
        {key: getattr(figures, key) for key in keys} for figures in (power, power.standard_errors)
    )
    events = {"events": power.events} if power.events else {}
    if power.patients is not None:
        trial_keys: Names = ("patients", "patients_by_arm", "events", "expected_month", "month_of_rejection")
        trial_keys += ("expected_patients", "expected_events")
        estimates |= {key: getattr(power, key) for key in trial_keys}
    return {**estimates, **events, "standard_errors": errors, "n": power.n, "seed": power.seed}
