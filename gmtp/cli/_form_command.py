"""The command that writes the form for the results."""

from argparse import Namespace

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.adaptive._second_stage import SecondStage
from gmtp.adaptive._stage_results import OWN_NOT_CUMULATIVE
from gmtp.cli._output import Output, about, check_spares_inputs
from gmtp.cli._trial_option import trial_of
from gmtp.common._frozen import core_of
from gmtp.files.design._opening import load
from gmtp.files.spreadsheets._form import Form, check_loses_nothing, form_file, form_of
from gmtp.trial._trial_model import TrialModel


def run_form(options: Namespace) -> Output:
    check_spares_inputs(options.output, options, "--output")
    loaded, notes = load(options.design), []
    procedure = loaded.interim.procedure if isinstance(loaded, SecondStage) else loaded
    trial = trial_of(options, procedure)
    model = None if trial is None else core_of(trial)
    if isinstance(loaded, SecondStage):
        form, notes = _of_second_stage(loaded, model), [OWN_NOT_CUMULATIVE]
    elif isinstance(loaded, CombinationProcedure):
        form = [row for row in form_of(core_of(loaded).with_its_looks, model) if row["analysis"] == "1"]
    else:
        form = form_of(core_of(procedure), model)
    content = form_file(form, options.output)
    check_loses_nothing(form, options.output)
    return Output(
        [f"Wrote {options.output}", *notes],
        {"output": options.output, **about(procedure, trial)},
        files={options.output: content},
    )


def _of_second_stage(stage: SecondStage, model: TrialModel | None) -> Form:
    """The rows of the hypotheses that go on. They have no analysis, since they are not cumulative."""
    design = core_of(stage).design
    rows = form_of(design.with_its_looks if isinstance(design, CombinationDesign) else design, model)
    return [
        {heading: text for heading, text in row.items() if heading != "analysis"}
        | {"comment": "From the new patients alone: not cumulative"}
        for row in rows
        if row["analysis"] == "2" and row["hypothesis"] in stage.kept
    ]
