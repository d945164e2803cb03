"""One-sided p-values from estimates, by the direction and the margin of each hypothesis."""

from typing import Any

from scipy.special import ndtr

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed, warn
from gmtp.procedure._p_value_input import AgainstMargin, FromEstimate
from gmtp.sequential._plan import Series
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Comparison

#: A standard error that differs from the expected one by more than this factor is likely in another unit.
_FAR = 4


def p_values(model: TrialModel, estimates: Any, standard_errors: Any) -> dict[str, Any]:
    """P-values in the shape of the estimates: a number for each hypothesis, or lists by analysis."""
    values, errors = (
        _by_name(estimates, model, "estimate"),
        _by_name(standard_errors, model, "standard error"),
    )
    by_name: dict[str, Any] = {}
    cautions = []
    for name, comparison, expected in zip(model.names, model.comparisons, model.information, strict=True):
        is_single = _checks.is_scalar(values[name])
        pairs = _pairs(name, values[name], errors[name])
        p: list[float | None] = []
        for k, (estimate, error) in enumerate(pairs):
            where = f"{name!r}" if is_single else f"{name!r} at analysis {k + 1}"
            if estimate is None and error is None:
                p.append(None)
                continue
            if estimate is None or error is None:
                raise InputError(f"{where} needs both an estimate and a standard error, or neither.")
            if not is_single and k not in comparison.analyses:
                raise InputError(f"There is an estimate for {where}, where the trial does not test it.")
            information = float(expected[comparison.analyses[-1] if is_single else k])
            cautions += _checked(where, comparison, estimate, error, information)
            kind = FromEstimate if comparison.margin is None else AgainstMargin
            p.append(kind(ndtr(-comparison.benefit(estimate) / error)))
        by_name[name] = p[0] if is_single else p
    warn(cautions)
    return by_name


def _by_name(values: Any, model: TrialModel, what: str) -> dict[str, Any]:
    """With interim analyses, a hypothesis that has had no look may be left out."""
    if model.count > 1 and _checks.is_named(values) and not _checks.is_frame(values):
        _checks.check_known(values.keys(), model.names, f"the {what}s")
        return {name: values.get(name) for name in model.names}
    return dict(zip(model.names, _checks.per_hypothesis(values, model.names, f"{what}s"), strict=True))


def _pairs(name: str, estimates: Any, errors: Any) -> list[tuple[float | None, float | None]]:
    def series(values: Any, what: str) -> Series:
        if _checks.is_scalar(values):
            return (_checks.as_float(values, f"The {what} of {name!r}"),)
        return () if values is None else _checks.by_analysis(values, f"{what} of {name!r}")

    first, second = series(estimates, "estimate"), series(errors, "standard error")
    if len(first) != len(second) or _checks.is_scalar(estimates) != _checks.is_scalar(errors):
        raise InputError(
            f"The estimates and the standard errors of {name!r} differ in shape. Give a number for each, or "
            "two lists by analysis of the same length."
        )
    return list(zip(first, second, strict=True))


def _checked(
    where: str, comparison: Comparison, estimate: float, error: float, information: float
) -> list[str]:
    """Refuse an estimate that cannot be, and give cautions on one that is likely on another scale."""
    if error <= 0:
        raise InputError(f"The standard error of {where} is {error:g}. It must be above 0.")
    doubts = comparison.doubts_on_estimate(estimate, where)
    expected = comparison.standard_error(information)
    if not expected / _FAR <= error <= expected * _FAR:
        doubts.append(f"the standard error is {error:g}, where the trial expects about {expected:.2g}")
    return [f"For {where}, {listed(doubts)}. Check the scale."] if doubts else []
