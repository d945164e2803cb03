"""Reading and writing a result file. docs/format.md is its specification."""

import hashlib
import json
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, warn
from gmtp.common._frozen import core_of
from gmtp.common._progress import progress
from gmtp.common._types import FilePath
from gmtp.common._version import __version__
from gmtp.files import _text
from gmtp.files.design import _load, _result_entries, _toml
from gmtp.files.design._section import Section
from gmtp.procedure._base_result import cautions_of, origin_of, with_sources
from gmtp.procedure._design import FileMark
from gmtp.procedure._result import Result
from gmtp.sequential._sequential_result import SequentialResult

FORMAT = 1
_HEADER = "# The record of an analysis. gmtp refuses it once any of its content is changed.\n"
#: The share by which a boundary may differ between versions: by rounding, and by the error of an integral.
_ROUNDING, _INTEGRATION = 1e-6, 1e-3


@progress("Reading", None)
def load_result(path: FilePath) -> Result | SequentialResult:
    """Read a result from a result file, as `save` writes one. No code is ever run from it.

    The data are tested again. If this version of gmtp finds other boundaries or decisions than the file has,
    a `DesignWarning` names them. A file that is damaged or was edited is refused.

    Parameters
    ----------
    path : str or Path

    Returns
    -------
    Result or SequentialResult

    Examples
    --------
    >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["OS"]), gmtp.Looks([200, 320]))
    >>> gmtp.save(procedure.test({"OS": [0.2]}, information={"OS": [204]}), "interim.toml")
    >>> interim = gmtp.load_result("interim.toml")
    >>> procedure.test({"OS": [0.2, 0.01]}, information={"OS": [204, 322]}, earlier=interim).rejected
    ('OS',)
    """
    with _text.reading(path) as data:
        return _result_in(_text.interpret(data, _toml.parse), _text.fingerprint(path, data))


@progress("Reading", None)
def load_design_or_result(path: FilePath) -> _load.AnyProcedure | Result | SequentialResult:
    with _text.reading(path) as data:
        document, mark = _text.interpret(data, _toml.parse), _text.fingerprint(path, data)
        if "result_format" in document:
            return _result_in(document, mark)
        return _load.from_file(_load.build(document), mark)


def _result_in(document: dict[str, Any], mark: FileMark) -> Result | SequentialResult:
    file = _checked(document)
    result = _tested_again(file)
    changes = _changes(file, result)
    warn(changes)
    return with_sources(result, origin_of(result), [*cautions_of(result), *changes], mark)


def result_text(result: Result | SequentialResult) -> str:
    """The TOML of a result. It is loaded once, to make sure that it opens again as it is."""
    content = {"gmtp_version": __version__, **_result_entries.entries_of(result)}
    checksum = _checksum({"result_format": FORMAT} | _toml.parse(_toml.dump(content)))
    text = _HEADER + _toml.dump({"result_format": FORMAT, "checksum": checksum} | content)
    try:
        _text.check_size(len(text.encode()))
        file = _checked(_toml.parse(text))
        if changes := _changes(file, _tested_again(file)):
            raise InputError(changes[0])
    except InputError as error:
        raise InputError(f"This result is not saved, since it would not open again. {error}") from None
    return text


def _checksum(document: dict[str, Any]) -> str:
    """The SHA-256 of the content, so that comments, line ends and the encoding do not count."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, default=str).encode()).hexdigest()


def _checked(document: dict[str, Any]) -> Section:
    """The format comes first: a newer file may well have other keys, and another checksum."""
    if "result_format" not in document:
        if "alpha" in document or "trial_format" in document:
            kind = "design" if "alpha" in document else "trial"
            raise InputError(
                f"This is a {kind} file, not a result file. gmtp.save(result, path) writes those."
            )
        raise InputError("This is no result file, or a damaged one: the key 'result_format' is missing.")
    if (version := _checks.as_integer(document["result_format"], "The result_format")) > FORMAT:
        raise InputError(
            f"The file has result_format {brief(version)}, and this version of gmtp reads up to "
            f"result_format {FORMAT}. Upgrade gmtp."
        )
    if document.get("checksum") != _checksum(document):
        raise InputError(
            "This result file is damaged or was edited: its content does not match its checksum. Use a copy "
            "that is as gmtp wrote it, or test that analysis again and save it."
        )
    return Section(
        document, "the result", ("result_format", "checksum", "gmtp_version", *_result_entries.KEYS)
    )


def _tested_again(file: Section) -> Result | SequentialResult:
    try:
        return _result_entries.tested_again(file)
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError(f"This result file was not written by gmtp: {brief(error)}.") from None


def _changes(file: Section, result: Result | SequentialResult) -> list[str]:
    """Cautions where this version finds other boundaries or decisions than the file has."""
    tolerance = _INTEGRATION if core_of(result.procedure).traits.groups else _ROUNDING
    decisions, numbers = [], []
    for j, name in enumerate(result.procedure.names):
        then, now = file["hypotheses"][name], _result_entries.decided(result, j)
        if then.get("rejected_at") != now.get("rejected_at"):
            decisions.append(f"{name} was {_decision(then)}, and is now {_decision(now)}")
        for key in ("boundary", "adjusted_p"):
            old, new = (np.atleast_1d(x.get(key, np.nan)) for x in (then, now))
            moved = ~np.isclose(old, new, rtol=tolerance, atol=0, equal_nan=True)
            if moved.any():
                k, what = int(moved.argmax()), "boundary" if key == "boundary" else "adjusted p-value"
                numbers.append(
                    f"the {what} of {name} at analysis {k + 1} was {old[k]:.6g}, and is now {new[k]:.6g}"
                )
    start = f"This result was saved by gmtp {file['gmtp_version']}, and gmtp {__version__} finds"
    cautions = []
    if decisions:
        cautions.append(f"{start} other decisions: {listed(decisions)}.")
    if numbers:
        cautions.append(f"{start} other numbers: {listed(numbers, 4)}.")
    return cautions


def _decision(entries: dict[str, Any]) -> str:
    return f"rejected at analysis {entries['rejected_at']}" if "rejected_at" in entries else "not rejected"
