"""The command that adapts a trial at its interim, and what other commands do with an adapted design."""

from argparse import Namespace
from pathlib import Path
from typing import Any, cast

from gmtp.adaptive._adapt import adapt
from gmtp.adaptive._second_stage import SecondStage, file_of_stage
from gmtp.cli._output import Output, check_spares_inputs
from gmtp.cli._values import values
from gmtp.common._errors import InputError, brief
from gmtp.display._table import TabledDict, table_data_of
from gmtp.display._table_data import TableData
from gmtp.display.diagram import _diagram
from gmtp.files.design._load import load_procedure
from gmtp.files.design._opening import load_result
from gmtp.files.design._result_file import result_text
from gmtp.procedure._single_step import SingleStepDunnett


def run_adapt(options: Namespace) -> Output:
    for flag in ("output", "plot"):
        if getattr(options, flag):
            check_spares_inputs(getattr(options, flag), options, f"--{flag}")
    stage = adapt(
        load_result(options.result),  # type: ignore[arg-type]
        keep=options.keep,
        information=values(options.information, "--information") if options.information else None,
        graph=_closed(options.graph).scheme if options.graph else None,
        test=_closed(options.test).intersection_test if options.test else None,
    )
    parts: list[str | TableData] = [table_data_of(stage)]
    data, files = about_stage(stage), {}
    effects = values(options.noncentrality, "--noncentrality") if options.noncentrality else None
    if options.conditional_power or effects is not None:
        data["conditional_power"] = stage.conditional_power(effects)
        parts.append(table_data_of(cast(TabledDict, data["conditional_power"])))
    if options.target is not None:
        data["information_for_target"] = stage.information_for(options.target, effects)
        parts.append(table_data_of(cast(TabledDict, data["information_for_target"])))
    if options.explain:
        data["explanations"] = {name: stage.explain(name) for name in stage.interim.procedure.names}
        parts += data["explanations"].values()
    if options.plot:
        if (kind := Path(options.plot).suffix.lower().removeprefix(".")) not in ("png", "svg", "pdf"):
            raise InputError(f"The plot {brief(options.plot)} must end in .png, .svg or .pdf.")
        axes = stage.plot_conditional_power(effects, ax=_diagram.blank().add_subplot())
        files[options.plot] = _diagram.saved(cast(Any, axes.figure), kind, 144)
    if options.output:
        files[options.output], data["output"] = result_text(stage).encode(), options.output
    parts.append(
        f"Wrote {', '.join(files)}" if files else "Nothing was saved. To fix this second stage, add -o FILE."
    )
    return Output(parts, data, files=files)


def _closed(path: str) -> Any:
    """A design file that lends its graph or its test."""
    procedure = load_procedure(path)
    if isinstance(procedure, SingleStepDunnett):
        raise InputError(f"{path} has the single-step test, and a second stage needs a closed one.")
    return procedure


def about_stage(stage: SecondStage) -> dict[str, Any]:
    """The JSON keys for an adaptation. The levels are for the cumulative p-values."""
    table, file = stage.intersections_table(), file_of_stage(stage)
    rows = [
        dict(zip(("members", "conditional_error"), row, strict=False))
        | {
            "cumulative_levels": {
                name: x for name, x in zip(stage.kept, row[2:], strict=False) if x is not None
            }
        }
        for row in table
    ]
    data = {"kept": stage.kept, "information": stage.information, "intersections": rows}
    return data | {"alpha": stage.interim.procedure.alpha} | ({"design_sha256": file.sha256} if file else {})
