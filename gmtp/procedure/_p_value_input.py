"""P-values on their way in: where they come from, and whether they have the sides that the design expects."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from gmtp.common import _checks
from gmtp.common._dates import Dates
from gmtp.common._errors import InputError
from gmtp.common._types import Alternative, Matrix, Names, OneOrEach, PerHypothesis, Sides, Vector
from gmtp.estimates._given_estimates import GivenEstimates
from gmtp.procedure._design import Design, FileMark
from gmtp.procedure._estimates_input import USUAL_ONE_SIDED, as_p_values, with_estimates
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT, PValues, check_direction_fits, read_harm

#: Advice for a file of two-sided p-values that meets a one-sided design.
FOR_TWO_SIDED_FILE = (
    "Convert them with convert='greater' or 'less' (in the command, --convert), and give the design either "
    "half of the two-sided alpha, or all of it and two_sided='benefit'."
)

#: One for all hypotheses, or one for each. With `OneOrEach`, mypy would refuse {"A": "less"}.
Alternatives: TypeAlias = Alternative | Mapping[str, Alternative] | Sequence[Alternative]

_USE_LOOKS = "Test them by a design with interim looks: a GroupSequentialProcedure, or [looks] in its file."


class InterimResultsError(InputError):
    """Results of an interim analysis were given to a design with only one."""


@dataclass(frozen=True)
class Origin:
    """What a file says about its p-values."""

    file: FileMark
    #: Where in the file they stand, as "the column 'p'".
    place: str
    #: Whether they are two-sided, with the evidence; `None` if nothing says.
    two_sided: bool | None = None
    evidence: str = ""
    #: What was done to them.
    remarks: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    #: Whether they were made one-sided from two-sided ones.
    halved: bool = False
    #: Whether the file states what its numbers mean, as the table of `read_estimates` does.
    is_stated: bool = False
    #: Why these are the results of an interim analysis, as the end of a sentence; empty if nothing says so.
    interim: str = ""
    #: The data cut-off of each analysis, as far as the file has them.
    dates: Dates = ()

    @property
    def notes(self) -> list[str]:
        what = "results" if self.is_stated else "p-values"
        return [f"The {what} were read from {self.place} of {self.file.name}.", *self.remarks]


class FromFile(dict[str, Any]):
    """P-values by name that know their origin, for as long as nobody changes them."""

    def __init__(self, values: Mapping[str, Any], origin: Origin, information: Any = None) -> None:
        super().__init__(values)
        self._as_read, self._origin = copy.deepcopy(dict(values)), origin
        #: The information at each analysis, by name, if the file has it.
        self.information = information

    def copy(self) -> "FromFile":
        return copy.copy(self)

    @property
    def origin(self) -> Origin | None:
        return self._origin if self == self._as_read else None

    @property
    def was_changed_after_halving(self) -> bool:
        return self._origin.halved and self.origin is None


class Halved(float):
    """A p-value that gmtp made one-sided. The mark is on the number, so that it lasts through copies."""


class FromEstimate(Halved):
    """A one-sided p-value that a trial made from an estimate."""


class AgainstMargin(FromEstimate):
    """The same, for a test against a margin."""


def _numbers_in(p: object, depth: int = 2) -> list[object]:
    """The p-values in mappings and lists, by hypothesis and perhaps by analysis."""
    if isinstance(p, Mapping | list | tuple) and depth:
        items = p.values() if isinstance(p, Mapping) else p
        return [x for item in items for x in _numbers_in(item, depth - 1)]
    return [] if _checks.is_missing(p) else [p]


def has_any(p: object, kind: type[Halved]) -> bool:
    return any(isinstance(x, kind) for x in _numbers_in(p))


def origin_of_p(p: object) -> Origin | None:
    return p.origin if isinstance(p, FromFile) else None


def were_halved(p: object) -> bool:
    """Whether gmtp made these p-values one-sided from two-sided ones."""
    origin = origin_of_p(p)
    return has_any(p, Halved) or bool(origin and origin.halved)


def checked_p_values(p: Any, benefit: Any, design: Design) -> PValues:
    """The p-values of one analysis, with their direction. Any of them may be given as an estimate."""
    results = [[x] for x in _of_one_analysis(p, design.names)]
    values = _checks.as_probabilities([x for (x,) in as_p_values(results, design)], design.names)
    if estimates := GivenEstimates.among(results):
        check_is_unmarked(p)
        both = with_estimates(values[:, None], estimates, benefit, design)
        return replace(both, stated=values, harm=None if both.harm is None else both.harm[:, 0])
    if design.for_benefit and holds_direction(p, benefit):
        return doubled_again(values, "benefit")
    if design.sides.any() and has_any(p, Halved):
        if not design.sides.all():
            raise InputError(
                "These p-values are one-sided, but some groups of the test expect two-sided ones."
            )
        check_has_no_margin(p)
        holds_direction(p, benefit)
        return doubled_again(values, True)
    check_direction_fits(benefit, design.two_sided, design.names)
    return PValues(values, read_harm(benefit, design.names), design.two_sided)


def check_analyses_fit(p: object, analyses: int) -> None:
    """Refuse results from a file that would be tested at another analysis than their own."""
    if not isinstance(p, FromFile) or p.origin is None:
        return
    if analyses == 1 and p.origin.interim:
        raise InterimResultsError(
            f"These are interim results, since {p.origin.interim}. But the design has one analysis, and "
            f"would give them all of alpha. {_USE_LOOKS}"
        )
    if analyses > 1 and p.origin.is_stated and not any(isinstance(x, list) for x in p.values()):
        raise InputError("The design has interim analyses, so the table needs a column 'analysis'.")


def _of_one_analysis(p: Any, names: Names) -> list[Any]:
    """A result for each hypothesis. Interim results are refused, as they would get all of alpha."""
    check_analyses_fit(p, 1)
    results = _checks.per_hypothesis(p, names, "p-values")
    if not isinstance(p, FromFile):
        return results
    for j, result in enumerate(results):
        if not isinstance(result, list):
            continue
        if len(looks := [x for x in result if x is not None]) != 1:
            raise InputError(
                f"{names[j]!r} has results at {len(looks)} analyses, but the design has one. {_USE_LOOKS}"
            )
        results[j] = looks[0]
    return results


def check_is_unmarked(p: object) -> None:
    """Refuse p-values that gmtp has made one-sided beside estimates, where their mark would be ignored."""
    if has_any(p, Halved):
        raise InputError(
            "Some of these results are estimates, and others are p-values from to_one_sided or "
            "trial.p_values. Give those as estimates too."
        )


def check_has_no_margin(p: object) -> None:
    """Refuse p-values against a margin, for a design in which either direction rejects."""
    if has_any(p, AgainstMargin):
        raise InputError(
            "Some of these p-values are tested against a margin, but in this design a clearly worse "
            f"treatment would reject too. {TO_CLAIM_ONLY_BENEFIT}"
        )


def holds_direction(p: object, benefit: Any) -> bool:
    """Whether p-values for a two-sided design were halved by gmtp, so that they show their own direction.

    Any others that are known to be one-sided are refused, as they would be tested at twice their level.
    """
    origin = origin_of_p(p)
    if has_any(p, Halved) and not all(isinstance(x, Halved) for x in _numbers_in(p)):
        raise InputError(
            "Some of these p-values were made one-sided by gmtp and others were not, but the design expects "
            "two-sided ones. Make them all in one way: from estimates, or two-sided and with benefit."
        )
    if were_halved(p):
        if benefit is not None:
            raise InputError(
                "These p-values were converted, so they hold their direction. Leave out benefit."
            )
        return True
    if isinstance(p, FromFile) and p.was_changed_after_halving:
        raise InputError(
            "These p-values were made one-sided and then changed, but the design expects two-sided ones. "
            "Read them again, or give two-sided p-values in a plain dict, with benefit."
        )
    if origin and origin.two_sided is False:
        raise InputError(
            f"The p-values look one-sided, since {origin.evidence}, but the design expects two-sided ones. "
            "If they are one-sided, use a one-sided design at half of alpha. If they are two-sided, read the "
            "file with convert='greater' or 'less' for the side that is good (in the command, --benefit), or "
            "head their column 'two-sided p'."
        )
    return False


def doubled_again(one_sided: Matrix, sides: Sides) -> PValues:
    """The two-sided p-values and directions from which these one-sided ones were made."""
    harm = one_sided > 0.5
    # 1 - p / 2 was good to 16 decimals. Rounding takes away the noise beyond the digits that were typed.
    return PValues(np.where(harm, np.round(2 * (1 - one_sided), 15), 2 * one_sided), harm, sides)


def cautions_on_marks(p: object, design: Design) -> list[str]:
    """Cautions on p-values that gmtp has made one-sided."""
    alpha = design.alpha
    if design.sides.all() and has_any(p, Halved):
        return [
            "These p-values were made one-sided by gmtp, so this two-sided design doubles them again. Only "
            "a mark on the numbers says so, which an array, a Series or a file loses: they would then be "
            "tested as they stand, at twice their level. Give the results as gmtp.estimates.Difference or "
            "Ratio."
        ]
    # Whoever halves the p-values of a two-sided protocol must halve its alpha too.
    if not design.two_sided and alpha > USUAL_ONE_SIDED and were_halved(p) and not has_any(p, FromEstimate):
        return [
            f"The p-values were made one-sided, and are tested at the one-sided alpha = {alpha:g}. That is "
            f"{2 * alpha:g} two-sided. If {alpha:g} is the protocol's two-sided level, the design needs "
            f"two_sided='benefit'; or alpha = {alpha / 2:g}, and half of each level."
        ]
    return []


def received(p: object, design: Design) -> tuple[Origin | None, list[str]]:
    """The origin of these p-values, and cautions if their sides may not be those of the design."""
    origin = origin_of_p(p)
    if design.for_benefit or (design.sides.all() and has_any(p, Halved)):
        return as_two_sided(origin), cautions_on_marks(p, design)
    if origin is None or origin.two_sided is None or (design.sides == origin.two_sided).all():
        return origin, cautions_on_marks(p, design)
    if origin.two_sided:
        expects = (
            "expects one-sided ones" if design.two_sided is False else "does not say that it expects those"
        )
        sentence = (
            f"The p-values look two-sided, since {origin.evidence}, and the design {expects}. An effect in "
            f"the harmful direction can then be rejected. {FOR_TWO_SIDED_FILE} If either direction is to "
            "reject, give it two_sided=True."
        )
    else:
        sentence = (
            f"The p-values look one-sided, since {origin.evidence}, but the design expects two-sided ones. "
            "Convert them with convert='two-sided' (in the command, --convert two-sided)."
        )
    return origin, [sentence]


def as_two_sided(origin: Origin | None) -> Origin | None:
    """The origin of p-values that a two-sided design has doubled again."""
    if origin is None or not origin.halved:
        return origin
    remark = "The design takes their direction from that, and shows them as two-sided again."
    return replace(origin, remarks=(*origin.remarks, remark))


def to_one_sided(
    p: PerHypothesis[float],
    estimates: PerHypothesis[float],
    alternative: Alternatives,
    *,
    null: OneOrEach[float] = 0,
) -> dict[str, float]:
    """One-sided p-values from two-sided ones: ``p / 2`` for an effect on the good side, else ``1 - p / 2``.

    This is right for a statistic with a symmetric distribution, such as z or t. It is not for an exact
    test such as Fisher's. Test them at half of the two-sided alpha, or by a design with
    ``two_sided="benefit"``, which doubles them again. That rests on a mark which only dicts and lists keep,
    so prefer `gmtp.estimates`.

    Parameters
    ----------
    p : mapping or sequence
        The two-sided p-values.
    estimates : mapping or sequence
        The estimated effects, or the test statistics.
    alternative : {"greater", "less"}, or one for each hypothesis
        The side of ``null`` on which an effect is good.
    null : number, mapping or sequence, default 0
        The effect against which the p-values test: 1 for a ratio.

    Returns
    -------
    dict

    Examples
    --------
    >>> gmtp.to_one_sided({"A": 0.04, "B": 0.04}, {"A": 1.3, "B": -1.3}, "greater")
    {'A': 0.02, 'B': 0.98}
    """
    names, items = _checks.named_items(p, None, "p-values")
    values = _checks.as_probabilities(items, names)
    effects = _checks.as_vector(estimates, names, "estimate")
    good = read_signs(alternative, names) * (
        effects - _checks.as_vector(null, names, "null value", shared=True)
    )
    return dict(zip(names, map(Halved, halved(values, good, names)), strict=True))


def halved(p: Vector, good: Vector, names: Names) -> Vector:
    """One-sided p-values from two-sided ones. ``good`` is positive for an effect on the good side."""
    _checks.require(
        (good != 0) | (p > 0.9), p, names, "p-value", "be near 1, as the effect is the null value"
    )
    return np.where(good > 0, p / 2, 1 - p / 2)


def read_signs(alternative: Any, names: Names) -> Vector:
    """1 where large effects are good, and -1 where small ones are."""
    directions = _checks.one_or_each(alternative, names, "alternatives")
    for name, direction in zip(names, directions, strict=True):
        _checks.check_choice(direction, ("greater", "less"), f"The alternative of {name!r}")
    return np.array([1.0 if direction == "greater" else -1.0 for direction in directions])
