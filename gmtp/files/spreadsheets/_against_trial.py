"""The rows of a file as estimates of a trial, which gives their directions and their null values."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from gmtp.common._errors import InputError, listed
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.estimates._agreement import NEAR_NULL
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.files.spreadsheets._evidence import (
    Expected,
    Score,
    likely_scores,
    other_sides,
    shown_as_ratio,
    sizes_of,
)
from gmtp.files.spreadsheets._p_values import Conversion, doubles
from gmtp.files.spreadsheets._reported_estimate import SURVIVAL, Report
from gmtp.files.spreadsheets._scales import stated_estimate
from gmtp.procedure._design import Design, SingleStage
from gmtp.procedure._p_value_input import FromFile, read_signs
from gmtp.trial._estimate_checks import cautions_from_trial
from gmtp.trial._trial_model import TrialModel

#: Hardly any hazard ratio is below this, so a smaller positive estimate is a log.
_LEAST_RATIO = 0.1
#: A number below this is also a likely log of a harmful hazard ratio.
_LIKELY_LOG = 0.5


@dataclass(frozen=True)
class Look:
    report: Report
    #: The analysis of the design, from 0; `None` if it has no looks.
    k: int | None
    #: As observed, if the file has it.
    information: float | None


@dataclass(frozen=True)
class KnownSides:
    """The sides of a file's p-values, 1 or 2, as far as something says or shows them."""

    by_file: int | None = None
    by_option: int | None = None
    by_statistics: int | None = None


@dataclass(frozen=True)
class _Unread:
    """A p-value whose estimate is missing or cannot be tested."""

    look: Look
    why: str
    scores: list[Score]
    has_margin: bool


@dataclass
class Verdict:
    """An estimate for each look, unless some are unread."""

    estimates: list[StatedEstimate] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    unread: list[_Unread] = field(default_factory=list)

    def check_p_values_stand_alone(self, p: FromFile, design: Design) -> None:
        """Refuse p-values that need their unread estimates, or that these belie on a likely scale."""
        assert p.origin is not None
        for row in self.unread:
            report, j = row.look.report, design.names.index(row.look.report.name)
            has_other_sides = p.origin.two_sided not in (None, design.sides[j])
            if not p.origin.halved and (design.for_benefit or has_other_sides):
                raise InputError(row.why)
            if design.sides[j] and not p.origin.halved:
                continue
            z = -float(ndtri(p[report.name] if row.look.k is None else p[report.name][row.look.k]))
            for score in row.scores:
                is_same_side = z * score.z > 0 or max(abs(z), abs(score.z)) <= NEAR_NULL
                is_of_margin = report.is_bound or score.misfit([abs(z)]) <= 2
                if not is_same_side or (row.has_margin and not is_of_margin):
                    raise InputError(row.why)
            if report.value is not None and not row.scores:
                raise InputError(row.why)


def check_options(convert: Conversion, model: TrialModel, names: Names) -> None:
    """Refuse a good side that is not the trial's."""
    if convert is None or doubles(convert):
        return
    for name, sign in zip(names, read_signs(convert, names), strict=True):
        if (said := "greater" if sign > 0 else "less") != (better := model.comparison(name).better):
            raise InputError(
                f"--benefit or --convert says that {said} is better for {name!r}, but in the trial {better} "
                "is. Give estimates of treated against control: the trial gives their directions."
            )


def held_against(looks: list[Look], design: Design, model: TrialModel, known: KnownSides) -> Verdict:
    """The estimates of the looks. P-values have the sides that are said, or else those of the design."""
    expected = [_expected(look, design, model) for look in looks]
    reports = [look.report for look in looks]
    scores = [likely_scores(report, x) for report, x in zip(reports, expected, strict=True)]
    sides = [
        known.by_file or known.by_option or design.tails_of(design.names.index(report.name))
        for report in reports
    ]
    if known.by_file is None:
        _check_sides(reports, scores, sides, known.by_statistics, design)
    unsaid = [x.value for x in reports if x.value is not None and _is_unsaid_for_survival(x, model)]
    may_be_ratios = bool(unsaid) and min(unsaid) > 0 and max(unsaid) > _LEAST_RATIO
    verdict = Verdict()
    for i, look in enumerate(looks):
        report = look.report
        if np.isfinite(design.model.df[design.names.index(report.name)]) and report.p is not None:
            report = replace(report, df=None)  # The design's own df stand.
        try:
            if may_be_ratios and _is_unsaid_for_survival(report, model):
                _check_is_log(report, expected[i])
            estimate = stated_estimate(report, expected[i], sides[i])
            verdict.cautions += _cautions(look, estimate, expected[i], design, model)
            verdict.estimates.append(estimate)
        except InputError as error:
            if report.p is None:
                raise
            has_margin = expected[i].comparison.margin is not None
            verdict.unread.append(_Unread(look, str(error), scores[i], has_margin))
    return verdict


def _expected(look: Look, design: Design, model: TrialModel) -> Expected:
    name = look.report.name
    comparison = model.comparison(name)
    k = comparison.analyses[-1] if look.k is None or design.count == 1 else min(look.k, model.count - 1)
    if look.information is not None and look.information > 0:
        return Expected(comparison, look.information)
    return Expected(comparison, float(model.by_stratum[model.names.index(name), k].sum()))


def _is_unsaid_for_survival(report: Report, model: TrialModel) -> bool:
    return report.scale == "any" and not report.fault and model.comparison(report.name).measure == SURVIVAL


def _check_is_log(report: Report, expected: Expected) -> None:
    is_shown = bool(sizes_of(report)) and shown_as_ratio(report, expected) is False
    if not is_shown and not (report.interval and report.interval[0] <= 0):
        raise report.error(
            "all estimates for survival are above 0, so they may be hazard ratios or their logs. Put them "
            "under the heading 'HR' or 'log HR'."
        )


def _cautions(
    look: Look, estimate: StatedEstimate, expected: Expected, design: Design, model: TrialModel
) -> list[str]:
    """The trial's doubts on an estimate. Where only a heading says that it is no log, they may refuse it."""
    report, stated, information = look.report, core_of(estimate), expected.information
    if look.k is None or design.count == 1:
        cautions = cautions_from_trial(model, {report.name: estimate}, {report.name: information})
    else:
        before = [None] * look.k
        cautions = cautions_from_trial(
            model, {report.name: [*before, estimate]}, {report.name: [*before, information]}
        )
    is_unconfirmed = report.is_ratio and report.interval is None and shown_as_ratio(report, expected) is None
    is_too_sharp = (report.se or math.inf) < expected.comparison.possible_errors(stated, information)[0]
    if cautions and is_unconfirmed and is_too_sharp and stated.value < _LIKELY_LOG:
        raise report.error(f"{cautions[0]} If {stated.value:g} is its logarithm, head it 'log HR'.")
    if stated.scale == "ratio" and report.df is not None and report.p is None:
        cautions.append(f"The file has degrees of freedom for {report.name}, but a ratio gets a z test.")
    return cautions


def _check_sides(
    reports: list[Report], scores: list[list[Score]], sides: list[int], tails: int | None, design: Design
) -> None:
    """Refuse p-values whose rows show other sides than expected, if a decision may turn on that."""
    if tails == 2 and 1 in sides and (not all(scores) or _may_decide(reports, design)):
        evidence = "their statistics"
    elif (names := other_sides(reports, scores, sides)) and _may_decide(reports, design):
        evidence = f"the estimate of {listed(names, 4)}"
    else:
        return
    shown, taken = ("two", "one") if 1 in sides else ("one", "two")
    raise InputError(
        f"The p-values look {shown}-sided, to judge by {evidence}, but they would be taken as "
        f"{taken}-sided. Say which they are: head their column 'one-sided p' or 'two-sided p'."
    )


def _may_decide(reports: list[Report], design: Design) -> bool:
    """Whether a hypothesis may be rejected if the p-values have one side and not if two, or the reverse."""
    in_order = sorted(reports, key=lambda report: design.names.index(report.name))
    p = np.array([report.p for report in in_order])
    tails = np.array([design.tails_of(design.names.index(report.name)) for report in in_order])
    if_one, if_two = np.where(tails == 2, 2 * np.minimum(p, 1 - p), p), p * tails / 2
    if not isinstance(design, SingleStage):
        return bool((np.minimum(if_one, if_two) <= design.alpha).any())
    first, second = (design.decide(x)[0].rejected(design.alpha) for x in (if_one, if_two))
    return bool((first != second).any())
