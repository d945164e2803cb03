"""What a result file holds: the design, the data, the conduct, and the boundaries and decisions."""

import warnings
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from gmtp.adaptive._combination_procedure import CombinationProcedure
from gmtp.adaptive._combination_result import CombinationResult, interim_of, results_of
from gmtp.adaptive._stage_results import StageResults
from gmtp.common import _checks
from gmtp.common._errors import DesignWarning, NumericalWarning
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.distribution._overlap import Overlap
from gmtp.estimates._difference_and_ratio import Difference, Ratio, StatedEstimate
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.files.design import _conduct_section, _load
from gmtp.files.design._design_entries import design_entries
from gmtp.files.design._looks_section import with_nan, with_none
from gmtp.files.design._section import Section
from gmtp.files.design._toml import Inline
from gmtp.procedure import _result
from gmtp.procedure._base_result import cautions_of, origin_of, p_values_of, with_sources
from gmtp.procedure._design import Design, FileMark
from gmtp.procedure._explanation import deciding_level
from gmtp.procedure._p_value_input import Origin
from gmtp.procedure._result import Result, adjustment_of
from gmtp.procedure._sides import PValues
from gmtp.sequential import _sequential_result
from gmtp.sequential._analysis import analysed
from gmtp.sequential._departures import Departures, read_overlap
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure
from gmtp.sequential._sequential_result import SequentialResult, history_of

#: The result of one test, on a design as it was planned or amended.
Analysed: TypeAlias = Result | SequentialResult | CombinationResult

KEYS = ("method", "dates", "warnings", "hypotheses", "overlap", "design_file", "results_file", "design")
#: The keys of a hypothesis that say what was decided.
DECIDED = ("level", "boundary", "adjusted_p", "rejected_at")
_OF_HYPOTHESIS = ("p", "benefit", "estimates", *_conduct_section.KEYS, *DECIDED)
_OF_ESTIMATE = ("scale", "value", "better", "null", "se", "interval", "confidence", "df", "p", "sides")


def entries_of(result: Analysed) -> dict[str, Any]:
    design, origin = core_of(result.procedure), origin_of(result)
    hypotheses = {name: _data(result, j) | decided(result, j) for j, name in enumerate(design.names)}
    entries: dict[str, Any] = {
        "method": result.method,
        "dates": [date or "" for date in result.dates],
        "warnings": cautions_of(result),
        "hypotheses": hypotheses,
    }
    if isinstance(result, SequentialResult) and (overlap := history_of(result).data.stated.overlap):
        entries["overlap"] = [
            {"hypotheses": [design.names[j] for j in pair], "information": with_nan(counts)}
            for pair, counts in overlap.items()
        ]
    if design.file:
        entries["design_file"] = design.file._asdict()
    return entries | origin_entries(origin) | {"design": design_entries(result.procedure)}


def origin_entries(origin: Origin | None) -> dict[str, Any]:
    if origin is None:
        return {}
    return {
        "results_file": origin.file._asdict()
        | {
            "place": origin.place,
            "is_table_of_estimates": origin.is_stated,
            "remarks": list(origin.remarks),
            "warnings": list(origin.cautions),
        }
    }


def _data(result: Analysed, j: int) -> dict[str, Any]:
    """The results of hypothesis j in lists by analysis, and how its looks went."""
    if isinstance(result, CombinationResult):
        return stage_data(results_of(result), j)
    entries = _value_entries(p_values_of(result), j)
    if isinstance(result, SequentialResult):
        entries |= _conduct_section.written(history_of(result).data.stated.conducts[j])
    return entries


def _value_entries(values: PValues, j: int) -> dict[str, Any]:
    entries: dict[str, Any] = {"p": np.atleast_1d(values.stated[j]).tolist()}
    if values.harm is not None:
        entries["benefit"] = (~np.atleast_1d(values.harm[j])).tolist()
    if values.estimates:
        entries["estimates"] = list(map(_estimate_entries, values.estimates.rows[j]))
    return entries


def stage_data(results: StageResults, j: int) -> dict[str, Any]:
    """The result of hypothesis j in one stage of an adaptive design, and that stage's own information."""
    amount = results.information.get(results.design.names[j])
    return _value_entries(results.values, j) | ({} if amount is None else {"information": with_nan([amount])})


def stage_results(file: Section, design: Design, date: str | None) -> StageResults:
    """The inverse of `stage_data`, for all hypotheses of a design."""
    sections = _sections(file, design.names)
    values = _of_one_analysis(_values(sections, design.two_sided), design.names)
    by_name = zip(design.names, sections, strict=True)
    information = {
        name: float(section["information"][0]) for name, section in by_name if "information" in section
    }
    return StageResults(design, values, information, date, _origin(file, (date,)), list(file["warnings"]))


def _estimate_entries(estimate: StatedEstimate | None) -> Inline:
    if estimate is None:
        return Inline()
    values = {key: getattr(core_of(estimate), key) for key in _OF_ESTIMATE}
    return Inline({key: list(x) if key == "interval" else x for key, x in values.items() if x is not None})


def decided(result: Analysed, j: int) -> dict[str, Any]:
    """What hypothesis j was compared with, and the analysis at which it was rejected, if it was."""
    name = result.procedure.names[j]
    if isinstance(result, CombinationResult):
        return {"adjusted_p": result.adjusted_p[name]} | (
            {"rejected_at": 1} if name in result.rejected else {}
        )
    if isinstance(result, Result):
        design = core_of(result.procedure)
        level = deciding_level(design, p_values_of(result).compared, adjustment_of(result), j)
        entries: dict[str, Any] = {} if level is None else {"boundary": [level]}
        entries["adjusted_p"] = result.adjusted_p[name]
        return entries | ({"rejected_at": 1} if name in result.rejected else {})
    history = history_of(result)
    levels, boundaries = np.full((2, result.analysis), np.nan)
    for k in np.flatnonzero(~np.isnan(history.data.p[j, : history.decisive(j) + 1])).tolist():
        weights, nominal = history.levels(history.deciding_members(j, k))
        levels[k], boundaries[k] = weights[j] * history.design.alpha, nominal[j, k]
    entries = {"level": levels.tolist(), "boundary": boundaries.tolist()}
    return entries | ({"rejected_at": result.rejected_at[name]} if name in result.rejected else {})


def tested_again(file: Section) -> Analysed:
    """The result that this version of gmtp gives for the design and the data of a file."""
    with warnings.catch_warnings():  # They were given when it was tested, and the result prints them.
        warnings.simplefilter("ignore", DesignWarning)
        warnings.simplefilter("ignore", NumericalWarning)
        procedure = _load.build(file["design"])
        if "design_file" in file:
            procedure = _load.from_file(procedure, FileMark(**file["design_file"]))
        sections = _sections(file, procedure.names)
        values, dates = _values(sections, procedure.two_sided), tuple(date or None for date in file["dates"])
        if isinstance(procedure, GroupSequentialProcedure):
            result: Any = _across_analyses(procedure, file, sections, values, dates)
        elif isinstance(procedure, CombinationProcedure):
            result = interim_of(procedure, stage_results(file, core_of(procedure).one_stage, dates[0]))
        else:
            result = _at_one_analysis(procedure, values, file["method"])
    return with_sources(result, _origin(file, dates), file["warnings"])


def _sections(file: Section, names: Names) -> list[Section]:
    table = Section(file["hypotheses"], "[hypotheses]", names)
    return [Section(table[name], f"the hypothesis {name!r}", _OF_HYPOTHESIS) for name in names]


def _of_one_analysis(values: PValues, names: Names) -> PValues:
    stated = _checks.as_probabilities(values.stated[:, 0], names)
    return replace(values, stated=stated, harm=None if values.harm is None else values.harm[:, 0])


def _values(sections: list[Section], sides: Any) -> PValues:
    p = np.array([section["p"] for section in sections], dtype=float)
    harm = ~np.array([section["benefit"] for section in sections]) if "benefit" in sections[0] else None
    rows = [list(map(_estimate, section.get("estimates", []))) for section in sections]
    return PValues(p, harm, sides, GivenEstimates.among(rows))


def _estimate(entries: Any) -> StatedEstimate | None:
    arguments = dict(Section(entries, "an estimate", _OF_ESTIMATE).content)
    if not arguments:
        return None
    if arguments.pop("scale") == "ratio":
        return Ratio(log_se=arguments.pop("se", None), **arguments)
    return Difference(**arguments)


def _across_analyses(
    procedure: GroupSequentialProcedure, file: Section, sections: list[Section], values: PValues, dates: Any
) -> SequentialResult:
    design = core_of(procedure)
    counts = {tuple(pair["hypotheses"]): with_none(pair["information"]) for pair in file.get("overlap", [])}
    conducts = [_conduct_section.read(section, design.count) for section in sections]
    departures = Departures(
        conducts, read_overlap(Overlap(counts, of_contrasts=True), design.names), len(dates), dates
    )
    return _sequential_result.result_of(procedure, analysed(design, values, departures, file["method"]), None)


def _at_one_analysis(procedure: Any, values: PValues, method: str) -> Result:
    design = core_of(procedure)
    values = _of_one_analysis(values, design.names)
    adjustment, reason = design.decide(values.compared)
    if method == "closure" and adjustment.order is not None:
        adjustment, reason = design.decide(values.compared, method)
    return _result.result_of(procedure, None, values, adjustment, reason)


def _origin(file: Section, dates: tuple[str | None, ...]) -> Origin | None:
    if "results_file" not in file:
        return None
    source = file["results_file"]
    return Origin(
        FileMark(source["name"], source["sha256"]),
        source["place"],
        remarks=tuple(source["remarks"]),
        cautions=tuple(source["warnings"]),
        is_stated=source["is_table_of_estimates"],
        dates=dates,
    )
