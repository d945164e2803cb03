"""The command that tests the results of an analysis."""

from argparse import Namespace
from typing import cast

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.adaptive._combination_result import CombinationResult
from gmtp.cli._adapt_command import about_stage
from gmtp.cli._output import Output, about, check_spares_inputs
from gmtp.cli._results_file import about_estimates
from gmtp.cli._subject import given_in
from gmtp.cli._values import series, values
from gmtp.common._errors import InputError, quoted
from gmtp.common._frozen import core_of
from gmtp.display._table import TabledDict, table_data_of
from gmtp.display._table_data import TableData
from gmtp.files.design._opening import load_design_or_result
from gmtp.files.design._result_file import result_text
from gmtp.procedure._base_result import origin_of
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._procedure_tables import all_p_values
from gmtp.procedure._result import Result, compared_p
from gmtp.sequential import _conditional_power as _conditional
from gmtp.sequential._adjusted_estimates import worth_showing
from gmtp.sequential._history import History
from gmtp.sequential._sequential_result import SequentialResult, history_of
from gmtp.trial._trial import Trial


def run_test(options: Namespace) -> Output:
    if options.save:
        check_spares_inputs(options.save, options, "--save")
    procedure, trial, result = given_in(options, load_design_or_result(options.design))
    if result is None:
        raise InputError("The following arguments are required: PVALUES. See 'gmtp test --help'.")
    data = {key: getattr(result, key) for key in _keys_of(result)}
    data |= about_stage(result.stage) if isinstance(result, AdaptiveResult) else {}
    origin = origin_of(result)
    data |= {"p_values_from": origin.place if origin else None, **about(procedure, trial)}
    data |= {"dates": result.dates} if any(result.dates) else {}
    data |= about_estimates(result)
    tables = {"decisions": table_data_of(result)}
    if isinstance(result, SequentialResult):
        tables["looks"] = table_data_of(result.looks_table())
    elif isinstance(result, AdaptiveResult):
        tables["intersections"] = table_data_of(result.stage.intersections_table())
    elif isinstance(result, Result) and isinstance(procedure, ClosedProcedure):
        tables["intersections"] = all_p_values(core_of(procedure), compared_p(result))
    if options.table not in tables:
        raise InputError(f"This design has no table of {options.table}. It has {quoted(tables)}.")
    shown = [tables[options.table]]
    if isinstance(result, SequentialResult) and worth_showing(history_of(result)):
        adjusted = cast(TabledDict, result.adjusted_estimates())
        data["adjusted_estimates"] = {
            name: dict(zip(("estimate", "lower", "upper"), x, strict=True)) for name, x in adjusted.items()
        }
        shown.append(table_data_of(adjusted))
    if options.conditional_power is not None:
        if not isinstance(result, SequentialResult):
            raise InputError(
                "--conditional-power needs a design with [looks]. For an adaptive one, see 'gmtp adapt'."
            )
        basis, seen = _conditional_power(history_of(result), trial, options.conditional_power)
        data["conditional_power"], data["conditional_power_basis"] = seen.power, basis
        data["waiting"] = {name: None if x is None else x._asdict() for name, x in seen.waiting.items()}
        title = f"Conditional power at the {basis}"
        if options.csv:  # A program gets the values, and no dash.
            shown.insert(0, _conditional.as_table(seen._replace(waiting={}), title))
        else:
            shown.append(_conditional.as_table(seen, title))
        if trial is not None and not options.conditional_power:
            at_trend = cast(TabledDict, result.conditional_power())
            data["conditional_power_at_trend"] = at_trend
            shown.append(table_data_of(at_trend))
    explanations = {name: result.explain(name) for name in procedure.names} if options.explain else {}
    data |= {"explanations": explanations} if explanations else {}
    if not options.save:
        return Output([*shown, *explanations.values()], data)
    parts: list[str | TableData] = [*shown, *explanations.values(), f"Wrote {options.save}"]
    return Output(parts, data | {"output": options.save}, files={options.save: result_text(result)})


def _keys_of(result: Result | SequentialResult | CombinationResult | AdaptiveResult) -> list[str]:
    """The attributes of a result that its JSON has."""
    if isinstance(result, AdaptiveResult):
        adjusted = ["adjusted_p"] if isinstance(result.procedure, CombinationProcedure) else []
        return [*adjusted, "rejected", "rejected_at", "second_stage_p", "cumulative_p", "numerical_error"]
    if isinstance(result, Result):
        more = ["reason"]
    elif isinstance(result, SequentialResult):
        more = ["rejected_at", "repeated_p", "analysis"]
    else:
        more = ["rejected_at", "analysis"]
    return ["adjusted_p", "rejected", "method", *more, "p", "numerical_error"]


def _conditional_power(
    history: History, trial: Trial | None, words: list[str]
) -> tuple[str, _conditional.Outlook]:
    """At the noncentralities that are given, or else at the trial's, or else at the observed trend."""
    if words:
        effects = _conditional.read_effects(history, values(words, "--conditional-power", _number_or_list))
        return "given noncentralities", _conditional.outlook(history, effects)
    if trial is None:
        return "observed trend", _conditional.outlook(history, None)
    effects = {j: core_of(trial).means_of(name) for j, name in enumerate(history.design.names)}
    return "effects that the trial assumes", _conditional.outlook(history, effects)


def _number_or_list(text: str) -> float | list[float | None] | None:
    numbers = series(text)
    return numbers if len(numbers) > 1 else numbers[0]
