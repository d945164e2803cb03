"""Whether estimates are those of a trial. What must be wrong is refused; what may be gets a caution."""

import math
from collections.abc import Mapping
from typing import Any

from gmtp.common._errors import InputError, listed, prefixed
from gmtp.common._frozen import core_of
from gmtp.estimates._agreement import NEAR_NULL, is_p_for_superiority, p_for_superiority
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.sequential._conduct import FAR_FROM_PLAN
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Comparison

#: A standard error this far beyond what its information allows is doubtful, and then impossible. Covariates
#: can shrink it a little, clusters can inflate it, and the information may be only the planned one.
_DOUBTFUL, _IMPOSSIBLE = 1 / 0.85, 1 / 0.6
#: A standard error that differs from the expected one by more than this factor is likely in another unit.
_FAR = 4
#: An estimate that is better than assumed by so many standard errors is likely on another scale.
_TOO_GOOD = 6
#: How much more a p-value may differ from its estimate's if the standard error is only the expected one.
_SLACK = 3
#: From this z on, a p-value may stand for any smaller one, as 0.001 often does.
_MAY_BE_A_BOUND = 3
#: The information cannot tell the last look from one that is planned with this share of it.
_ALL_BUT_FINAL = 0.95


def cautions_from_trial(
    model: TrialModel, results: Mapping[str, Any], information: Mapping[str, Any] | None = None
) -> list[str]:
    """Hold results against a trial.

    For each hypothesis, ``results`` has an estimate or a list by analysis, and ``information`` may have the
    observed amounts in the same shape. Anything that is no estimate is passed over.
    """
    cautions = []
    for name, given in results.items():
        comparison, observed = model.comparison(name), (information or {}).get(name)
        planned = model.by_stratum[model.names.index(name)].sum(axis=1).tolist()
        if isinstance(given, list):
            looks = [(k, f"{name} at analysis {k + 1}", x) for k, x in enumerate(given)]
            amounts = dict(enumerate(observed or ()))
        else:
            looks, amounts = [(comparison.analyses[-1], name, given)], {comparison.analyses[-1]: observed}
        for k, where, estimate in looks:
            if not isinstance(estimate, StatedEstimate):
                continue
            if k not in comparison.analyses:
                raise InputError(f"There is an estimate for {where}, where the trial does not test it.")
            with prefixed(f"For {where}"):
                doubts = _doubts(comparison, core_of(estimate), amounts.get(k) or planned[k])
            cautions += [f"For {where}: {doubt}" for doubt in doubts]
    return cautions


def check_statement(comparison: Comparison, scale: str, better: str, null: float) -> None:
    """Refuse a scale, a direction or a null value that is not the trial's."""
    if scale not in comparison.scales:
        raise InputError(f"The estimate is a {scale}, but the trial tests a {comparison.measure}.")
    if better != comparison.better:
        raise InputError(
            f"The estimate says that {better} is better, but in the trial {comparison.better} is, for "
            "treated against control."
        )
    expected = comparison.null if scale == comparison.scale else 1
    if not math.isclose(null, expected, rel_tol=1e-9):
        raise InputError(
            f"The estimate is tested against {null:g}, but the null hypothesis of the trial is "
            f"{comparison.null_hypothesis}."
        )


def _doubts(comparison: Comparison, stated: Reading, information: float) -> list[str]:
    check_statement(comparison, stated.scale, stated.better, stated.null)
    comparison.check_value(stated)
    if stated.error is None:
        return _on_p_value(comparison, stated, information)
    least, most = comparison.possible_errors(stated, information)
    beyond, is_too_good = (
        max(least / stated.error, stated.error / most),
        _is_too_good(comparison, stated, stated.error),
    )
    if beyond > _DOUBTFUL:
        limit = least if stated.error < least else most
        sentence = _beyond_information(comparison, stated, information, limit)
        if beyond > _IMPOSSIBLE or is_too_good:
            raise InputError(sentence)
        return [sentence]
    if stated.scale != comparison.scale:
        return []
    expected = comparison.standard_error(information)
    if not expected / _FAR <= stated.error <= max(expected, least) * _FAR:
        return [
            f"The standard error is {stated.error:.3g}, where the trial expects about {expected:.2g}. Check "
            "the scale."
        ]
    return [_too_good(comparison, stated)] if is_too_good else []


def _too_good(comparison: Comparison, stated: Reading) -> str:
    return (
        f"The estimate {stated.value:g} is more than {_TOO_GOOD} standard errors better than the trial "
        f"assumes. Check that it is a {comparison.measure}."
    )


def _is_too_good(comparison: Comparison, stated: Reading, error: float) -> bool:
    """Whether the estimate is far better than the best effect that is assumed for any of its strata."""
    if stated.scale != comparison.scale:
        return False
    assumed = max(stated.sign * (comparison.effects[comparison.shares > 0] - comparison.edge))
    return stated.benefit - max(assumed, 0) > _TOO_GOOD * error


def _beyond_information(comparison: Comparison, stated: Reading, information: float, limit: float) -> str:
    assert stated.error is not None
    is_small = stated.error < limit
    source = "The standard error is" if stated.se else "The interval gives the standard error"
    advice = "Check the scale, and give the observed information."
    if stated.scale == "ratio" and is_small:
        advice = f"The estimate must be the ratio, and the standard error that of its logarithm. {advice}"
    return (
        f"{source} {stated.error:.3g}, but with {information:,.0f} {comparison.unit} that of a "
        f"{comparison.measure_of(stated.scale)} of {stated.value:g} is at {'least' if is_small else 'most'} "
        f"about {limit:.2g}. {advice}"
    )


def _on_p_value(comparison: Comparison, stated: Reading, information: float) -> list[str]:
    """For an estimate with a p-value alone, the trial's information stands in for the standard error."""
    if stated.scale != comparison.scale or information <= 0:
        return []
    expected = comparison.standard_error(information)
    if is_p_for_superiority(stated, expected, _SLACK):
        raise p_for_superiority(stated)
    rounding = abs(stated.gain(stated.value + stated.rounding, stated.value))
    if _is_too_good(comparison, stated, expected):
        return [_too_good(comparison, stated)]
    least, most = ((abs(stated.benefit) + x) / expected for x in (-rounding, rounding))
    if abs(stated.z) > NEAR_NULL + FAR_FROM_PLAN * most:
        how = "smaller"
    elif abs(stated.z) < min(least / FAR_FROM_PLAN - NEAR_NULL, _MAY_BE_A_BOUND):
        how = "larger"
    else:
        return []
    return [
        f"The p-value {stated.p:.3g} is much {how} than the estimate {stated.value:g} gives with "
        f"{information:,.0f} {comparison.unit}. The p-value is used. Check the scale of the estimate, and "
        f"that the p-value is that of the null hypothesis {comparison.null_hypothesis}."
    ]


def interim_in_trial(model: TrialModel, looks: Mapping[str, tuple[int | None, float | None]]) -> str:
    """Why results are those of an interim analysis of the trial, for `Origin.interim`; empty if they are not.

    ``looks`` has for each hypothesis its latest analysis, from 0, and its information there, as far as known.
    """
    early = []
    for name, (k, observed) in looks.items():
        analyses, planned = model.comparison(name).analyses, model.information[model.names.index(name)]
        if k is None and observed is not None:
            k = min(analyses, key=lambda look: abs(planned[look] - observed))
            if planned[k] >= _ALL_BUT_FINAL * planned[analyses[-1]]:
                continue
        if k is not None and k < analyses[-1]:
            early.append(f"{name} (analysis {k + 1}, not {analyses[-1] + 1})")
    return f"the trial has a later analysis for {listed(early, 4)}" if early else ""
