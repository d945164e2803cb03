"""The file of results on the command line: a table of estimates, or a file for the readers of p-values."""

import os
import tempfile
from argparse import Namespace
from pathlib import Path
from typing import Any

from gmtp.cli._values import values
from gmtp.common._errors import InputError, quoted
from gmtp.common._frozen import core_of
from gmtp.estimates._estimate_words import record
from gmtp.files import _text
from gmtp.files.spreadsheets._p_values import Reading
from gmtp.files.spreadsheets._results import read_results
from gmtp.files.spreadsheets._stated import estimates_in, holds_estimates
from gmtp.procedure._base_result import BaseResult
from gmtp.procedure._design import Design
from gmtp.procedure._p_value_input import FromFile, check_analyses_fit
from gmtp.trial._trial_model import TrialModel

#: The options that a table of estimates makes needless, and what it has in their place.
_STATED = {
    "convert": "'better' and 'sides'",
    "benefit": "'better'",
    "column": "fixed headings",
    "information": "'events' or 'patients'",
}


def results_in_file(design: Design, model: TrialModel | None, options: Namespace) -> FromFile:
    path = options.p_values
    if os.path.isfile(path):
        return _read(path, design, model, options)
    # A pipe can be read only once, but its kind must be known first.
    with _text.reading(path) as data, tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, Path(path).name)
        copy.write_bytes(data)
        try:
            return _read(str(copy), design, model, options)
        except InputError as error:
            raise InputError(str(error).removeprefix(f"{copy}: ")) from None


def _read(path: str, design: Design, model: TrialModel | None, options: Namespace) -> FromFile:
    if holds_estimates(path, design.names, options.sheet, options.encoding):
        return _estimates(path, design, model, options)
    has_looks, convert = design.planning.final_information is not None, options.convert
    if options.information and not has_looks:
        raise InputError("--information needs a design with [looks].")
    if options.benefit:
        if design.two_sided != "benefit" and not (design.two_sided and has_looks):
            raise InputError('--benefit needs a design with two_sided = "benefit".')
        convert = values(options.benefit, "--benefit", str)
    reading = Reading(options.column, convert, options.accept_bounds, needs_all=not has_looks)
    return read_results(
        path,
        design,
        model,
        reading,
        information=options.information,
        sheet=options.sheet,
        encoding=options.encoding,
    )


def _estimates(path: str, design: Design, model: TrialModel | None, options: Namespace) -> FromFile:
    for key, instead in _STATED.items():
        if getattr(options, key) is not None:
            raise InputError(f"{path}: This is a table of estimates, which has {instead}. Leave out --{key}.")
    results = estimates_in(
        path,
        design.names,
        model,
        sheet=options.sheet,
        encoding=options.encoding,
        accept_bounds=options.accept_bounds,
    )
    try:
        check_analyses_fit(results, design.count)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    if design.count == 1 and (missing := [name for name in design.names if name not in results]):
        raise InputError(f"{path}: There is no result for {quoted(missing)}.")
    return results


def about_estimates(result: BaseResult | None) -> dict[str, Any]:
    """The JSON key for the estimates of a result, if it has any."""

    def as_data(estimate: Any) -> Any:
        if isinstance(estimate, list):
            return list(map(as_data, estimate))
        return None if estimate is None else record(core_of(estimate))

    if result is None or not result.estimates:
        return {}
    return {"estimates": {name: as_data(estimate) for name, estimate in result.estimates.items()}}
