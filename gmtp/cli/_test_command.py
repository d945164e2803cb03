"""The command that tests the results of an analysis."""

from argparse import Namespace

from gmtp.cli._output import Output, about, check_spares_inputs
from gmtp.cli._results_file import about_estimates
from gmtp.cli._subject import given_in
from gmtp.cli._values import values
from gmtp.common._errors import InputError, quoted
from gmtp.common._frozen import core_of
from gmtp.display._table import table_data_of
from gmtp.display._table_data import Column, TableData
from gmtp.files.design._result_file import load_design_or_result, result_text
from gmtp.procedure._base_result import origin_of
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._procedure_tables import all_p_values
from gmtp.procedure._result import Result, compared_p
from gmtp.sequential._sequential_result import SequentialResult


def run_test(options: Namespace) -> Output:
    if options.save:
        check_spares_inputs(options.save, options, "--save")
    procedure, trial, result = given_in(options, load_design_or_result(options.design))
    if result is None:
        raise InputError("The following arguments are required: PVALUES. See 'gmtp test --help'.")
    extra_keys = ("reason",) if isinstance(result, Result) else ("rejected_at", "repeated_p", "analysis")
    data = {
        key: getattr(result, key)
        for key in ("adjusted_p", "rejected", "method", *extra_keys, "p", "numerical_error")
    }
    origin = origin_of(result)
    data |= {"p_values_from": origin.place if origin else None, **about(procedure, trial)}
    data |= {"dates": result.dates} if any(result.dates) else {}
    data |= about_estimates(result)
    tables = {"decisions": table_data_of(result)}
    if isinstance(result, SequentialResult):
        tables["looks"] = table_data_of(result.looks_table())
    elif isinstance(procedure, ClosedProcedure):
        tables["intersections"] = all_p_values(core_of(procedure), compared_p(result))
    if options.table not in tables:
        raise InputError(f"This design has no table of {options.table}. It has {quoted(tables)}.")
    shown = [tables[options.table]]
    if options.conditional_power is not None:
        if not isinstance(result, SequentialResult):
            raise InputError("--conditional-power needs a design with [looks].")
        effects = (
            values(options.conditional_power, "--conditional-power") if options.conditional_power else None
        )
        data["conditional_power"] = powers = result.conditional_power(effects)
        title = f"Conditional power at the {'observed trend' if effects is None else 'given noncentralities'}"
        columns = [Column("hypothesis"), Column("conditional power", "{:.4f}".format)]
        shown.insert(0 if options.csv else 1, TableData(title, columns, list(powers.items())))
    explanations = {name: result.explain(name) for name in procedure.names} if options.explain else {}
    data |= {"explanations": explanations} if explanations else {}
    if not options.save:
        return Output([*shown, *explanations.values()], data)
    parts: list[str | TableData] = [*shown, *explanations.values(), f"Wrote {options.save}"]
    return Output(parts, data | {"output": options.save}, files={options.save: result_text(result)})
