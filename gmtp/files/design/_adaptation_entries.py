"""The tables [adaptation] and [second_stage], which follow the entries of an interim result."""

import warnings
from typing import Any

import numpy as np

from gmtp.adaptive import _adaptive_result
from gmtp.adaptive._adapt import adapt
from gmtp.adaptive._adaptive_result import AdaptiveResult, second_results_of
from gmtp.adaptive._second_stage import SecondStage, cautions_of_stage
from gmtp.adaptive._stage_results import design_for
from gmtp.common._errors import DesignWarning, NumericalWarning, listed
from gmtp.common._frozen import core_of
from gmtp.files.design import _design_entries, _load, _result_entries
from gmtp.files.design._looks_section import with_nan
from gmtp.files.design._section import Section
from gmtp.files.design._toml import Inline
from gmtp.intersection._intersection_test import definition_of
from gmtp.procedure._base_result import origin_of
from gmtp.weighting._scheme import graph_behind

KEYS = ("adaptation", "second_stage")
_OF_ADAPTATION = ("information", "own_p_needed", "warnings", "scheme", "test")
_OF_SECOND_STAGE = ("date", "rejected", "warnings", "hypotheses", "results_file")
#: The share by which a level may differ between versions, by the error of its integrals.
_INTEGRATION = 1e-3


def adaptation_entries(public: SecondStage) -> dict[str, Any]:
    stage = core_of(public)
    entries: dict[str, Any] = {
        "information": Inline({name: with_nan(total) for name, total in public.information.items()}),
        "own_p_needed": Inline(_needed(public)),
        "warnings": cautions_of_stage(public),
    }
    if stage.scheme is not None:
        entries["scheme"] = _design_entries.scheme_entries(core_of(stage.scheme), graph_behind(stage.scheme))
    if stage.test is not None:
        entries["test"] = _design_entries.entries_of_test(definition_of(stage.test))
    return {**_result_entries.entries_of(public.interim), "adaptation": entries}


def _needed(public: SecondStage) -> dict[str, float]:
    stage = core_of(public)
    return {name: stage.design.scale * stage.needed(stage.names.index(name)) for name in public.kept}


def outcome_entries(result: AdaptiveResult) -> dict[str, Any]:
    results = second_results_of(result)
    hypotheses = {name: _result_entries.stage_data(results, j) for j, name in enumerate(results.design.names)}
    entries = {
        "date": results.date or "",
        "rejected": list(result.rejected),
        "warnings": results.cautions,
        "hypotheses": hypotheses,
        **_result_entries.origin_entries(origin_of(result)),
    }
    return {**adaptation_entries(result.stage), "second_stage": entries}


def adapted_again(file: Section, interim: Any) -> SecondStage:
    """The second stage that this version of gmtp gives for the choices of a file."""
    section = Section(file["adaptation"], "[adaptation]", _OF_ADAPTATION)
    changes: dict[str, Any] = {"keep": list(section["information"]), "information": section["information"]}
    if "scheme" in section:
        changes["graph"] = _load.scheme_in(section["scheme"], interim.procedure.alpha)
    if "test" in section:
        changes["test"] = _load.intersection_test_in(section["test"])
    with warnings.catch_warnings(action="ignore", category=DesignWarning):  # It prints them.
        return adapt(interim, **changes)


def tested_again(file: Section, public: SecondStage) -> AdaptiveResult:
    section, stage = Section(file["second_stage"], "[second_stage]", _OF_SECOND_STAGE), core_of(public)
    design, date = design_for(stage.design, stage.kept), section["date"] or None
    results = _result_entries.stage_results(section, design, date)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DesignWarning)
        warnings.simplefilter("ignore", NumericalWarning)
        return _adaptive_result.result_of(public, results)


def changes(file: Section, public: SecondStage, result: AdaptiveResult | None) -> list[str]:
    """What this version finds otherwise than the file has, each as the end of a sentence."""
    then, now, differences = file["adaptation"]["own_p_needed"], _needed(public), []
    if moved := [name for name in now if not np.isclose(then[name], now[name], rtol=_INTEGRATION, atol=0)]:
        each = (f"{name} needed {then[name]:.6g}, and now needs {now[name]:.6g}" for name in moved)
        differences.append(f"other levels for the second stage: {listed(each, 4)}.")
    if result is not None and list(result.rejected) != (rejected := file["second_stage"]["rejected"]):
        differences.append(
            f"other decisions: it rejected {listed(rejected) or 'nothing'}, and now rejects "
            f"{listed(result.rejected) or 'nothing'}."
        )
    return differences
