"""Reading and writing a trial file. docs/format.md is its specification."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted
from gmtp.common._frozen import core_of, with_core
from gmtp.common._types import FilePath, Names
from gmtp.files import _text
from gmtp.files.design import _toml
from gmtp.files.design._section import Section
from gmtp.files.design._toml import Inline, readable
from gmtp.trial._part_values import arguments_of, fields_of, new_in_format_2
from gmtp.trial._parts import Analysis, Enrolment, Hypothesis
from gmtp.trial._trial import Trial
from gmtp.trial.endpoints import ENDPOINTS, AnyEndpoint

FORMAT = 2
KINDS: dict[str, type] = {kind.__name__.lower(): kind for kind in ENDPOINTS}
_KEYS = ("trial_format", "arms", "strata", "enrolment", "endpoints", "hypotheses", "analyses", "correlation")


def load_trial(path: FilePath) -> Trial:
    """Read a trial from a trial file, as `save` writes one. No code is ever run from it.

    Parameters
    ----------
    path : str or Path
        A TOML file of at most 10 MiB.

    Returns
    -------
    gmtp.trial.Trial

    Examples
    --------
    >>> gmtp.save(gmtp.examples.buparlisib_trial(), "trial.toml")
    >>> gmtp.load_trial("trial.toml").arms
    {'placebo': 1, 'buparlisib': 1}
    """
    with _text.reading(path) as data:
        trial = _build(_text.interpret(data, _toml.parse))
    return with_core(trial, dataclasses.replace(core_of(trial), file=_text.fingerprint(path, data)))


def trial_text(trial: Trial) -> str:
    """The TOML of a trial. It is loaded once, to make sure that it opens again."""
    before: dict[str, Any] = {"trial_format": 2 if _new_in_format_2(trial) else 1, "arms": trial.arms}
    if trial.strata:
        before["strata"] = {name: readable(float(share)) for name, share in trial.strata.items()}
    before["enrolment"] = _entries(trial.enrolment)
    endpoints = {
        name: {"kind": kind, **_entries(endpoint)}
        for name, endpoint in trial.endpoints.items()
        for kind, part in KINDS.items()
        if isinstance(endpoint, part)
    }
    after: dict[str, Any] = {
        "hypotheses": {name: Inline(_entries(x)) for name, x in trial.hypotheses.items()}
    }
    if trial.analyses != [Analysis()]:
        after["analyses"] = [_entries(analysis) for analysis in trial.analyses]
    if trial.correlation:
        after["correlation"] = [
            {"endpoints": list(pair), "value": x} for pair, x in trial.correlation.items()
        ]
    text = _toml.dump(before) + _toml.dump(endpoints, "endpoints") + _toml.dump(after)
    try:
        _text.check_size(len(text.encode()))
        _build(_toml.parse(text))
    except InputError as error:
        raise InputError(f"This trial is not saved, since it would not open again. {error}") from None
    return text


def _new_in_format_2(trial: Trial) -> str:
    """What format 1 cannot hold, if anything. A trial that needs nothing new keeps that format."""
    parts = [trial.enrolment, *trial.endpoints.values(), *trial.hypotheses.values(), *trial.analyses]
    causes = list(map(new_in_format_2, parts))
    causes += ["A margin below 1" for x in core_of(trial).comparisons if x.scale == "ratio" and x.null < 1]
    return next(filter(None, causes), "")


def _formats(part: Any) -> dict[str, int]:
    """For each key of a part that format 1 does not have, the format that brought it."""
    return {field.name: field.metadata["trial_format"] for field in fields_of(part) if field.metadata}


def _entries(part: object) -> dict[str, Any]:
    """The entries of the table for one part of a trial."""

    def written(value: Any) -> Any:
        if isinstance(value, Mapping):
            return Inline({name: written(inner) for name, inner in value.items()})
        return list(value) if isinstance(value, tuple) else value

    return {key: written(value) for key, value in arguments_of(part).items()}


def _build(document: dict[str, Any]) -> Trial:
    """The trial that a parsed trial file describes."""
    version = _format_of(document)
    trial = Section(document, "the trial", _KEYS)
    analyses = None
    if "analyses" in trial:
        sections = trial.each("analyses", "analyses", _keys_of(Analysis))
        analyses = [_part(Analysis, section, version) for section in sections]
    built = Trial(
        arms=_numbers(trial, "arms"),
        strata=_numbers(trial, "strata") if "strata" in trial else None,
        enrolment=_part(Enrolment, Section(trial["enrolment"], "[enrolment]", _keys_of(Enrolment)), version),
        endpoints={
            name: _endpoint(name, table, version) for name, table in _by_name(trial, "endpoints").items()
        },
        hypotheses={
            name: _part(Hypothesis, _named_section("hypothesis", name, table, _keys_of(Hypothesis)), version)
            for name, table in _by_name(trial, "hypotheses").items()
        },
        analyses=analyses,
        correlation=_correlation(trial) if "correlation" in trial else None,
    )
    if version < 2 and (cause := _new_in_format_2(built)):
        raise InputError(f"{cause} needs trial_format = 2.")
    return built


def _format_of(document: dict[str, Any]) -> int:
    """The format comes first: a newer file may well have keys that are unknown here."""
    if "trial_format" not in document:
        if "result_format" in document:
            raise InputError("This is a result file, not a trial file. Read it with gmtp.load_result.")
        if "alpha" in document:
            raise InputError(
                "This is a design file, not a trial file. Read it with gmtp.load (in the command, give it as "
                "DESIGN)."
            )
        raise InputError(
            "The key 'trial_format' is missing. It must stand at the top, above the first [table]."
        )
    if (version := _checks.as_integer(document["trial_format"], "The trial_format")) > FORMAT:
        raise InputError(
            f"The file has trial_format {brief(version)}, and this version of gmtp reads up to trial_format "
            f"{FORMAT}. Upgrade gmtp."
        )
    return version


def _keys_of(part: type) -> list[str]:
    return [field.name for field in fields_of(part)]


def _part(part: type, section: Section, version: int) -> Any:
    """A part of a trial, from a table whose keys are its arguments."""
    for key, least in _formats(part).items():
        if key in section and version < least:
            raise InputError(f"The key {key!r} in {section.where} needs trial_format = {least}.")
    arguments = {
        field.name: section[field.name]
        for field in fields_of(part)
        if field.name in section or field.default is dataclasses.MISSING
    }
    with section.named_in_errors():
        return part(**arguments)


def _by_name(trial: Section, key: str) -> dict[str, Any]:
    if not isinstance(trial[key], dict):
        raise InputError(f"[{key}] must be a table with an entry for each name, not {brief(trial[key])}.")
    return dict(trial[key])


def _numbers(trial: Section, key: str) -> dict[str, Any]:
    """A table with a number for each name."""
    table = _by_name(trial, key)
    for name, value in table.items():
        if isinstance(value, dict) and value:
            raise _unquoted(f"[{key}]", name, next(iter(value)))
    return table


def _named_section(what: str, name: str, table: Any, keys: list[str]) -> Section:
    """The table of one endpoint or hypothesis."""
    if isinstance(table, dict):
        for key, value in table.items():
            if key not in keys and isinstance(value, dict) and value.keys() & {"kind", "endpoint"}:
                raise _unquoted(f"the {what} {name!r}", name, key)
    return Section(table, f"the {what} {name!r}", keys)


def _unquoted(where: str, start: str, rest: str) -> InputError:
    return InputError(f'In {where}: Put a name with a point in quotes, as in "{start}.{rest}".')


def _endpoint(name: str, table: Any, version: int) -> AnyEndpoint:
    keys = list(dict.fromkeys(key for part in KINDS.values() for key in _keys_of(part)))
    section = _named_section("endpoint", name, table, ["kind", *keys])
    kind = section["kind"]
    _checks.check_choice(kind, list(KINDS), f"The kind of {section.where}")
    section.forbid([key for key in keys if key not in _keys_of(KINDS[kind])], f"the kind {kind!r}")
    return _part(KINDS[kind], section, version)


def _correlation(trial: Section) -> dict[Names, float]:
    correlations: dict[Names, float] = {}
    for section in trial.each("correlation", "correlation", ("endpoints", "value")):
        with section.named_in_errors():
            group = _checks.as_group(section["endpoints"], "its endpoints")
            if group in correlations:
                raise InputError(f"The correlation of {quoted(group)} is given twice.")
            correlations[group] = _checks.as_real(section["value"], "The value")
    return correlations
