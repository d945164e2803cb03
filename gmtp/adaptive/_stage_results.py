"""The results of one stage on their way in, with a watch for cumulative ones that pose as a stage's own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._stage import Stage
from gmtp.common import _checks, _dates
from gmtp.common._errors import InputError, listed, quoted
from gmtp.common._frozen import core_of
from gmtp.common._types import Flags, Names, Vector
from gmtp.display import _clinical
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.intersection._bonferroni import Bonferroni
from gmtp.procedure._base_result import p_values_of
from gmtp.procedure._closed_design import ClosedDesign
from gmtp.procedure._design import Design
from gmtp.procedure._p_value_input import FromFile, Origin, checked_p_values, origin_of_p, received
from gmtp.procedure._sides import PValues
from gmtp.sequential._series import lists_by_hypothesis, read_series
from gmtp.weighting._scheme import WeightingScheme

OWN_NOT_CUMULATIVE = (
    "The second stage takes results from its new patients alone, and never those of all patients so far."
)
#: The shares by which a second stage may miss its size without a warning.
_MISSED, _MISSED_WITH_CORRELATIONS = 0.1, 0.05


@dataclass(frozen=True, eq=False)
class StageResults:
    """The results of one stage. ``values`` has an entry for each hypothesis that ``design`` has."""

    design: Design
    values: PValues
    #: The information of this stage alone, by name, as far as it was given.
    information: Mapping[str, float]
    date: str | None
    origin: Origin | None
    cautions: list[str]

    def one_sided(self, names: Names) -> Vector:
        """With an entry for each of ``names``, which is 1 where there is no result."""
        p = _checks.by_name(self.values.one_sided, self.design.names)
        return np.array([p.get(name, 1.0) for name in names])

    @property
    def stated(self) -> dict[str, float]:
        return _checks.by_name(self.values.stated, self.design.names)

    @property
    def estimates(self) -> dict[str, Any]:
        rows = zip(self.design.names, self.values.estimates.rows, strict=False)
        return {name: row[0] for name, row in rows if row[0] is not None}


def design_for(design: Design, members: Flags) -> ClosedDesign:
    """A design with one analysis of only these hypotheses, which serves to read their results."""
    scheme = WeightingScheme.proportional(dict.fromkeys(_checks.names_in(members, design.names), 1))
    return ClosedDesign(core_of(scheme), Bonferroni(), design.alpha, design.stated_two_sided)


def read_first_stage(
    design: CombinationDesign, p: Any, benefit: Any, information: Any, dates: Any
) -> StageResults:
    results = {}
    for name, by_analysis in zip(
        design.names, lists_by_hypothesis(p, design.names, "p-value", 2), strict=True
    ):
        first, *later = _checks.as_list(by_analysis, f"The p-value of {name!r}") or [None]
        if not all(map(_checks.is_missing, later)):
            raise InputError(
                f"{name!r} has a result after the interim. A combination test takes only the first stage "
                "here. For the second, use adapt(interim).test(...), even if nothing changes (in the "
                f"command, 'gmtp adapt'). {OWN_NOT_CUMULATIVE}"
            )
        if _checks.is_missing(first):
            raise InputError(
                f"{name!r} has no p-value at the interim. A combination test needs one for each."
            )
        results[name] = first
    if information is None and isinstance(p, FromFile):
        information = p.information
    amounts = {}
    for name, series in zip(
        design.names, read_series(information or {}, design.names, "information", 2), strict=True
    ):
        if series and series[0] is not None:
            if series[0] <= 0:
                raise InputError(f"The information of {name!r} is {series[0]:g}. It must be above 0.")
            amounts[name] = series[0]
    cut_offs = () if dates is None else _dates.read_dates(dates, 1)
    return _read(design.one_stage, p, results, benefit, amounts, cut_offs)


def _read(
    design: Design,
    given: Any,
    results: dict[str, Any],
    benefit: Any,
    information: Mapping[str, float],
    dates: Any,
) -> StageResults:
    """``results`` has those of ``given`` that count, by name."""
    origin = origin_of_p(given)
    if origin is not None:  # The file must keep saying what it knows of the sides.
        results = FromFile(results, replace(origin, interim=""))
    values = checked_p_values(results, benefit, design)
    origin, cautions = (origin_of_p(results), []) if values.estimates else received(results, design)
    dates = _dates.joined(dates, origin.dates[-1:] if origin else (), "the table of estimates")
    return StageResults(design, values, information, dates[0] if dates else None, origin, cautions)


def read_second_stage(stage: Stage, p: Any, benefit: Any, date: Any) -> StageResults:
    """The results of the hypotheses that go on. One that is rejected already may have one too."""
    kept = _checks.names_in(stage.kept, stage.names)
    if _checks.is_frame(p) or not _checks.is_named(p):
        given = dict(zip(kept, _checks.per_hypothesis(p, kept, "p-values of the second stage"), strict=True))
    else:
        _checks.check_distinct(p.keys(), "the p-values")
        _checks.check_known(p.keys(), stage.names, "the p-values")
        given = {name: x for name, x in p.items() if not _checks.is_missing(x)}
    for name, result in given.items():
        if isinstance(result, list | tuple | np.ndarray):
            raise InputError(
                f"{name!r} has a list of results by analysis. {OWN_NOT_CUMULATIVE} Give that one result."
            )
    dropped = [name for name in given if name not in kept and name not in stage.interim.result.rejected]
    if dropped:
        raise InputError(
            f"There is a result for {quoted(dropped)}, which did not go on. A hypothesis that was dropped "
            "cannot come back."
        )
    if missing := [name for name in kept if name not in given]:
        raise InputError(f"The second stage has no result for {quoted(missing)}, which went on.")
    if _checks.is_named(benefit):
        _checks.check_known(benefit.keys(), stage.names, "benefit")
        benefit = {name: x for name, x in benefit.items() if name in kept}
    amounts = (p.information if isinstance(p, FromFile) else None) or {}
    information = {
        name: float(np.ravel(x)[-1]) for name, x in amounts.items() if name in kept and np.ravel(x)[-1]
    }
    dates = () if date is None else _dates.read_dates([None, date], 2)[1:]
    results = {name: given[name] for name in kept}
    read = _read(design_for(stage.design, stage.kept), p, results, benefit, information, dates)
    _check_same_hypotheses(stage, read)
    cautions = [
        *(_look_cumulative(stage, read) or _missed_size(stage, read)),
        *_dates.out_of_order([stage.interim.result.dates[0], read.date]),
    ]
    return replace(read, cautions=[*read.cautions, *cautions])


def _first_estimates(stage: Stage) -> GivenEstimates:
    return p_values_of(stage.interim.result).estimates


def _check_same_hypotheses(stage: Stage, read: StageResults) -> None:
    for name, estimate in read.estimates.items():
        first, second = _first_estimates(stage).at(stage.names.index(name), 0), core_of(estimate)
        for what in ("scale", "better", "null"):
            if first is not None and getattr(first, what) != getattr(second, what):
                raise InputError(
                    f"The estimates of {name!r} differ in {what!r}: {getattr(first, what)} in the first "
                    f"stage, and {getattr(second, what)} in the second. Both must test the same hypothesis."
                )


def _missed_size(stage: Stage, read: StageResults) -> list[str]:
    """A caution if the second stage has other information than was fixed for it."""
    fixed = _checks.by_name(stage.information - stage.interim.information, stage.names, stage.kept)
    allowed = _MISSED_WITH_CORRELATIONS if stage.uses_correlations else _MISSED
    missed = [
        f"{name} has {_clinical.count(observed)}, where {_clinical.count(fixed[name])} was fixed"
        for name, observed in read.information.items()
        if abs(observed / fixed[name] - 1) > allowed
    ]
    if not missed:
        return []
    risk = " It holds only if the new patients have at least the correlations that it assumes."
    return [
        f"The second stage missed its size: {listed(missed)}. The test and the cumulative p-values still "
        f"weigh the stages as was fixed.{risk if stage.uses_correlations else ''}"
    ]


def _look_cumulative(stage: Stage, read: StageResults) -> list[str]:
    """A caution if a count or a standard error is nearer to that of all patients than of the new ones."""
    signs = []
    for name in read.design.names:
        j = stage.names.index(name)
        before, total = stage.interim.information[j], stage.information[j]
        between = math.sqrt((total - before) * total)
        first, second = _first_estimates(stage).at(j, 0), read.estimates.get(name)
        if name in read.information:
            if read.information[name] > between:
                counts = map(_clinical.count, (read.information[name], total - before, total))
                signs.append(
                    "{} has the information {}, where {} is new and {} is the total".format(name, *counts)
                )
        elif first is not None and second is not None:
            errors = first.error, core_of(second).error
            if errors[0] and errors[1] and before * (errors[0] / errors[1]) ** 2 > between:
                signs.append(f"the standard error of {name} is about that of both stages together")
    if not signs:
        return []
    return [
        f"These results look cumulative: {listed(signs)}. {OWN_NOT_CUMULATIVE} Otherwise the first stage "
        "counts twice, and the familywise error is not controlled."
    ]
