"""Reading and writing a record: a result file, or an adapted design. docs/format.md specifies them."""

import hashlib
import json
from typing import Any, TypeAlias

import numpy as np

from gmtp.adaptive._adaptive_result import AdaptiveResult
from gmtp.adaptive._second_stage import SecondStage, cautions_of_stage
from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, warn
from gmtp.common._frozen import assembled, core_of
from gmtp.common._version import __version__
from gmtp.files import _text
from gmtp.files.design import _adaptation_entries, _load, _result_entries, _toml
from gmtp.files.design._result_entries import Analysed
from gmtp.files.design._section import Section
from gmtp.procedure._base_result import cautions_of, origin_of, with_sources
from gmtp.procedure._design import FileMark

Record: TypeAlias = Analysed | SecondStage | AdaptiveResult

FORMAT = 1
#: The design format of an adapted design.
_ADAPTED_FORMAT = 4
_HEADER = "# The record of an analysis. gmtp refuses it once any of its content is changed.\n"
#: The share by which a boundary may differ between versions: by rounding, and by the error of an integral.
_ROUNDING, _INTEGRATION = 1e-6, 1e-3


def record_in(document: dict[str, Any], mark: FileMark, *, is_result: bool = False) -> Record:
    """What a parsed file records, with a warning of whatever this version finds otherwise."""
    record, changes = _rebuilt(_checked(document, is_result))
    warn(changes)
    if isinstance(record, SecondStage):
        return assembled(
            SecondStage, **vars(record) | {"_file": mark, "_cautions": [*cautions_of_stage(record), *changes]}
        )
    return with_sources(record, origin_of(record), [*cautions_of(record), *changes], mark)


def result_text(record: Record) -> str:
    """The TOML of a record. It is loaded once, to make sure that it opens again as it is."""
    kind = {"result_format": FORMAT}
    if isinstance(record, SecondStage):
        kind, entries = {"format": _ADAPTED_FORMAT}, _adaptation_entries.adaptation_entries(record)
    elif isinstance(record, AdaptiveResult):
        entries = _adaptation_entries.outcome_entries(record)
    else:
        entries = _result_entries.entries_of(record)
    content = {"gmtp_version": __version__, **entries}
    checksum = _checksum(kind | _toml.parse(_toml.dump(content)))
    text = _HEADER + _toml.dump(kind | {"checksum": checksum} | content)
    try:
        _text.check_size(len(text.encode()))
        if changes := _rebuilt(_checked(_toml.parse(text), is_result=False))[1]:
            raise InputError(changes[0])
    except InputError as error:
        raise InputError(f"This result is not saved, since it would not open again. {error}") from None
    return text


def _checksum(document: dict[str, Any]) -> str:
    """The SHA-256 of the content, so that comments, line ends and the encoding do not count."""
    content = {key: value for key, value in document.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, default=str).encode()).hexdigest()


def _checked(document: dict[str, Any], is_result: bool) -> Section:
    """The format comes first: a newer file may well have other keys, and another checksum."""
    key, newest = "result_format", FORMAT
    if key not in document and "adaptation" in document and not is_result:
        key, newest = "format", _load.FORMAT
    if key not in document:
        if "alpha" in document or "trial_format" in document or "format" in document:
            kind = "trial" if "trial_format" in document else "design"
            raise InputError(
                f"This is a {kind} file, not a result file. gmtp.save(result, path) writes those."
            )
        raise InputError(f"This is no result file, or a damaged one: the key {key!r} is missing.")
    if (version := _checks.as_integer(document[key], f"The {key}")) > newest:
        raise InputError(
            f"The file has {key} {brief(version)}, and this version of gmtp reads up to {key} {newest}. "
            "Upgrade gmtp."
        )
    if document.get("checksum") != _checksum(document):
        raise InputError(
            f"This {'adapted design' if key == 'format' else 'result file'} is damaged or was edited: its "
            "content does not match its checksum. Use a copy that is as gmtp wrote it, or test that "
            "analysis again and save it."
        )
    keys = (key, "checksum", "gmtp_version", *_result_entries.KEYS, *_adaptation_entries.KEYS)
    return Section(document, "the result", keys)


def _rebuilt(file: Section) -> tuple[Record, list[str]]:
    """What this version gives for the data of a file, and cautions where the file has something else."""
    start = f"This result was saved by gmtp {file['gmtp_version']}, and gmtp {__version__} finds"
    try:
        analysed = _result_entries.tested_again(file)
        record: Record = analysed
        changes = _changes(file, analysed)
        if "adaptation" in file:
            stage = _adaptation_entries.adapted_again(file, analysed)
            result = _adaptation_entries.tested_again(file, stage) if "second_stage" in file else None
            record = stage if result is None else result
            changes += _adaptation_entries.changes(file, stage, result)
        return record, [f"{start} {change}" for change in changes]
    except InputError:
        raise
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise InputError(f"This result file was not written by gmtp: {brief(error)}.") from None


def _changes(file: Section, result: Analysed) -> list[str]:
    """The boundaries or decisions that this version finds otherwise, each as the end of a sentence."""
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
    cautions = []
    if decisions:
        cautions.append(f"other decisions: {listed(decisions)}.")
    if numbers:
        cautions.append(f"other numbers: {listed(numbers, 4)}.")
    return cautions


def _decision(entries: dict[str, Any]) -> str:
    return f"rejected at analysis {entries['rejected_at']}" if "rejected_at" in entries else "not rejected"
