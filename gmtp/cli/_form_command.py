"""The command that writes the form for the results."""

from argparse import Namespace

from gmtp.cli._output import Output, about, check_spares_inputs
from gmtp.cli._trial_option import trial_of
from gmtp.common._frozen import core_of
from gmtp.files.design._load import load
from gmtp.files.spreadsheets._form import check_loses_nothing, form_file, form_of


def run_form(options: Namespace) -> Output:
    trial = trial_of(options, procedure := load(options.design))
    check_spares_inputs(options.output, options, "--output")
    form = form_of(core_of(procedure), None if trial is None else core_of(trial))
    content = form_file(form, options.output)
    check_loses_nothing(form, options.output)
    return Output(
        [f"Wrote {options.output}"],
        {"output": options.output, **about(procedure, trial)},
        files={options.output: content},
    )
