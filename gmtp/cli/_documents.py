"""The commands that write a picture or a report."""

from argparse import Namespace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._second_stage import SecondStage
from gmtp.adaptive._stage_pictures import before_and_after
from gmtp.cli._bounds_command import confidence_of
from gmtp.cli._output import Output, about, check_spares_inputs, content_of
from gmtp.cli._planning import check_trial_stands_alone, power_of, size_of
from gmtp.cli._results_file import about_estimates
from gmtp.cli._subject import Given, given_in
from gmtp.common._errors import InputError, brief, warn
from gmtp.common._frozen import core_of
from gmtp.display.diagram import _diagram
from gmtp.files.design._opening import load_design_or_result
from gmtp.procedure import _pictures
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._base_result import BaseResult, figure_of_estimates, stages_of
from gmtp.procedure._design import Design
from gmtp.report._write import check_target, write_report
from gmtp.sequential._boundary_tables import bounds_figure
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.trial._design_in_trial import conducted, misfits
from gmtp.trial._trial import Trial

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run_plot(options: Namespace) -> Output:
    target = _target(options, ".png")
    kind = target.suffix.lower().removeprefix(".")
    if kind not in ("png", "svg", "pdf", "tex"):
        raise InputError(f"The output {brief(target.name)} must end in .png, .svg, .pdf or .tex.")
    loaded = load_design_or_result(options.design)
    if isinstance(loaded, SecondStage) and options.p_values is None:
        procedure, trial, result = Given(loaded.interim.procedure, None, None)
    else:
        procedure, trial, result = given_in(options, loaded)
    look: dict[str, Any] = {"alpha": procedure.alpha if options.levels else None, "size": options.size}
    is_adapted = isinstance(loaded, SecondStage) or isinstance(result, AdaptiveResult)
    if is_adapted and (options.bounds or options.steps or options.estimates):
        raise InputError("An adapted trial is drawn as its graph, without --bounds, --steps or --estimates.")
    if isinstance(loaded, SecondStage) and result is None:
        files = _diagram.files(before_and_after(core_of(loaded), **look), kind, options.dpi)
    elif options.estimates:
        if kind == "tex" or options.bounds or options.steps or options.levels or options.size:
            raise InputError(
                "--estimates needs .png, .svg or .pdf, and no --bounds, --steps, --levels or --size."
            )
        if result is None or not result.estimates:
            raise InputError("--estimates needs a table of estimates, as 'gmtp form' writes it.")
        if isinstance(result, AdaptiveResult):
            raise InputError("An adapted trial has an estimate for each stage. Its report draws them.")
        files = [_diagram.saved(figure_of_estimates(result, _diagram.blank()), kind, options.dpi)]
    elif options.bounds:
        if not isinstance(procedure, GroupSequentialProcedure) or kind == "tex" or options.steps:
            raise InputError("--bounds needs a design with [looks], no --steps, and .png, .svg or .pdf.")
        files = [_diagram.saved(_bounds(procedure, trial, result), kind, options.dpi)]
    elif options.steps and not result:
        raise InputError("--steps needs a file of p-values.")
    elif result and options.steps:
        files = _diagram.files(_pictures.panels(procedure, stages_of(result), **look), kind, options.dpi)
    else:
        drawing = _pictures.drawing(procedure, result.rejected if result else (), **look)
        files = _diagram.files([drawing], kind, options.dpi)
    targets = [target, *(target.with_stem(f"{target.stem}-{number + 1}") for number in range(1, len(files)))]
    return _wrote(dict(zip(map(str, targets), files, strict=True)), procedure, trial, result)


def _bounds(procedure: GroupSequentialProcedure, trial: Trial | None, result: Any) -> "Figure":
    """With the results, if there are any; else at the information that the trial expects, or as planned."""
    if result is not None:
        return result.plot_bounds()
    if trial is None or core_of(procedure).amendments:
        return procedure.plot_bounds()
    model = core_of(trial)
    warn(misfits(core_of(procedure), model))
    design = cast(SequentialDesign, conducted(core_of(procedure), model))
    units = " or ".join(dict.fromkeys(model.comparison(name).unit for name in design.names))
    return bounds_figure(
        design, design.expected, design.description.boundaries(), None, None, axis=f"Information ({units})"
    )


def run_report(options: Namespace) -> Output:
    target = _target(options, ".html")
    check_target(target, options.paper, options.template)
    loaded = load_design_or_result(options.design)
    wants_power = _wants_power(options, has_results=bool(options.p_values) or isinstance(loaded, BaseResult))
    procedure, trial, result = given_in(options, loaded, is_plan_kept=not options.target)
    if options.vary and not options.target:
        raise InputError("--vary needs a --target.")
    size = size_of(procedure, options, trial) if options.target else None
    # A size found from a trial belongs to the resized design, so the report is of that one.
    shown, shown_trial = (size.procedure, size.trial) if size and trial is not None else (procedure, trial)
    wants_confidence = options.confidence or options.estimate or options.standard_error
    write = partial(
        write_report,
        result or shown,
        title=options.title,
        power=power_of(shown, options, shown_trial) if wants_power else None,
        sample_size=size,
        confidence=confidence_of(Given(procedure, trial, result), options) if wants_confidence else None,
        intersections=options.intersections,
        paper=options.paper,
        template=options.template,
        trial=shown_trial,
        adaptive=options.adaptive,
    )
    return _wrote({str(target): content_of(write, target)}, procedure, trial, result)


def _wants_power(options: Namespace, *, has_results: bool) -> bool:
    if options.trial is not None:
        check_trial_stands_alone(options)
        if options.target and has_results:
            raise InputError("With --trial, --target resizes the design, so it cannot stand beside results.")
        return not (has_results or options.target) if options.power is None else options.power
    if options.power is not None:
        raise InputError("--power and --no-power need --trial. Without one, power follows from the effects.")
    has_effects = options.marginal_power or options.noncentrality or options.sample_size
    return bool(has_effects or (options.effect_size and not options.target))


def _target(options: Namespace, suffix: str) -> Path:
    """The file to write, by default named after the design. It must not be an input."""
    target = Path(options.output or Path(options.design).stem + suffix)
    check_spares_inputs(target, options, "--output")
    return target


def _wrote(
    files: dict[str, bytes],
    procedure: Procedure[Design],
    trial: Trial | None,
    result: BaseResult | None,
) -> Output:
    """The output that writes these files, and lists them."""
    paths = list(files)
    return Output(
        [f"Wrote {', '.join(paths)}"],
        {"output": paths[0], "pages": paths, **about_estimates(result), **about(procedure, trial)},
        files=files,
    )
