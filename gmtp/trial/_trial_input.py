"""Checks that the parts of a trial fit each other."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed, prefixed, quoted
from gmtp.common._types import Matrix, Vector
from gmtp.distribution._correlation import is_negative
from gmtp.sequential._looks import MAX_ANALYSES
from gmtp.trial._accrual import Accrual
from gmtp.trial._part_values import POSITIVE, ByName, Range, named, number
from gmtp.trial._parts import MAX_HYPOTHESES, Analysis, Enrolment, Hypothesis
from gmtp.trial.endpoints import ENDPOINTS
from gmtp.trial.endpoints._endpoint import Arm, Assumed, Comparison, Endpoint, terms_of

MAX_ARMS, MAX_STRATA, MAX_ENDPOINTS = 20, 50, 100
_SHARE = Range(lambda x: 0 < x <= 1, "be above 0 and at most 1: write 45% as 0.45")
_CORRELATION = Range(lambda x: abs(x) <= 1, "lie between -1 and 1")


@dataclass(frozen=True)
class Description:
    """The arguments of a `Trial`, checked."""

    arms: ByName[float]
    #: Empty if the trial has no strata.
    strata: ByName[float]
    enrolment: Enrolment
    endpoints: ByName[Endpoint]
    hypotheses: ByName[Hypothesis]
    analyses: tuple[Analysis, ...]
    #: For each pair of endpoints that was given: its names, in the order of the endpoints, and its value.
    correlation: tuple[tuple[tuple[str, str], float], ...]

    @property
    def control(self) -> str:
        return next(iter(self.arms))

    @property
    def treated_arms(self) -> list[str]:
        return list(self.arms)[1:]

    def share_of(self, arm: str) -> float:
        """The share of all patients who are in this arm."""
        return self.arms[arm] / sum(self.arms.values())

    def endpoint_correlation(self) -> Matrix:
        """The matrix over all endpoints, with 0 for a pair that was left out."""
        matrix, names = np.eye(len(self.endpoints)), list(self.endpoints)
        for (a, b), value in self.correlation:
            matrix[names.index(a), names.index(b)] = matrix[names.index(b), names.index(a)] = value
        return matrix

    def value_of(self, value: Any, arm: str, stratum: str, what: str) -> Any:
        """The number, or the list by period, that holds for this arm and stratum."""
        while isinstance(value, Mapping):
            key = arm if next(iter(value)) in self.arms else stratum
            if key not in value:
                raise InputError(f"The {what} has no value for {key!r}, only for {quoted(value)}.")
            value = value[key]
        return value


def read_description(
    arms: Any, strata: Any, enrolment: Any, endpoints: Any, hypotheses: Any, analyses: Any, correlation: Any
) -> Description:
    if not isinstance(enrolment, Enrolment):
        raise InputError(f"The enrolment is {brief(enrolment)}. It must be an Enrolment(patients, months).")
    checked_endpoints = read_endpoints(endpoints)
    checked_hypotheses = named(hypotheses, "hypotheses", MAX_HYPOTHESES)
    for name, hypothesis in checked_hypotheses.items():
        if not isinstance(hypothesis, Hypothesis):
            raise InputError(f"The hypothesis {name!r} is {brief(hypothesis)}. It must be a Hypothesis.")
    description = Description(
        _read_arms(arms),
        _read_strata(strata),
        enrolment,
        ByName(checked_endpoints),
        ByName(checked_hypotheses),
        _read_analyses(analyses),
        _read_correlation(correlation, list(checked_endpoints)),
    )
    if both := [name for name in description.arms if name in description.strata]:
        raise InputError(f"{both[0]!r} is the name of both an arm and a stratum. Rename one of them.")
    for name, endpoint in checked_endpoints.items():
        with prefixed(f"In the endpoint {name!r}"):
            _check_keys(endpoint, description)
            if terms_of(endpoint).stratified_test and not description.strata:
                raise InputError(
                    "Its test is stratified by the trial's strata, but the trial has none. Give the strata, "
                    "or leave out stratified."
                )
    least = np.linalg.eigvalsh(description.endpoint_correlation())[0]
    if is_negative(least, len(checked_endpoints)):
        given = listed(f"{value:g} for {a} and {b}" for (a, b), value in description.correlation)
        raise InputError(
            f"No endpoints can have the correlations {given}, with 0 for any other pair: the matrix has the "
            f"eigenvalue {least:.3g}."
        )
    return description


def _read_arms(arms: Any) -> ByName[float]:
    given = named(arms, "arms", MAX_ARMS)
    if len(given) < 2:
        raise InputError(f"There is only the arm {quoted(given)}. Give the control first, and a treated arm.")
    return ByName({name: number(x, f"The allocation of {name!r}", POSITIVE) for name, x in given.items()})


def _read_strata(strata: Any) -> ByName[float]:
    if strata is None:
        return ByName({})
    shares = {}
    for name, share in named(strata, "strata", MAX_STRATA).items():
        what = f"The share of the stratum {name!r}"
        shares[name] = number(_checks.as_real(share, what), what, _SHARE)
    if not math.isclose(total := sum(shares.values()), 1, abs_tol=1e-9):
        each = listed(f"{name}: {share:g}" for name, share in shares.items())
        raise InputError(
            f"The shares of the strata sum to {total:.10g} ({each}). Strata are disjoint and hold all "
            "patients, so the shares must sum to 1. A share may be written as '1/3'."
        )
    return ByName(shares)


def read_endpoints(endpoints: Any) -> dict[str, Endpoint]:
    by_name = named(endpoints, "endpoints", MAX_ENDPOINTS)
    for name, endpoint in by_name.items():
        if not isinstance(endpoint, Endpoint):
            *others, last = (f"a {kind.__name__}" for kind in ENDPOINTS)
            raise InputError(
                f"The endpoint {name!r} is {brief(endpoint)}. It must be {', '.join(others)} or {last}."
            )
    return by_name


def _read_analyses(analyses: Any) -> tuple[Analysis, ...]:
    items = [Analysis()] if analyses is None else _checks.as_list(analyses, "The analyses")
    if not 1 <= len(items) <= MAX_ANALYSES:
        raise InputError(f"There are {len(items):,} analyses. A trial has from 1 to {MAX_ANALYSES}.")
    for k, analysis in enumerate(items, start=1):
        if not isinstance(analysis, Analysis):
            raise InputError(f"Analysis {k} is {brief(analysis)}. It must be an Analysis.")
    return tuple(items)


def _read_correlation(correlation: Any, endpoints: list[str]) -> tuple[tuple[tuple[str, str], float], ...]:
    if correlation is None:
        return ()
    if not isinstance(correlation, Mapping):
        raise InputError(
            f"The correlation is {brief(correlation)}. It must map pairs of endpoints to numbers, as in "
            "{('OS', 'PFS'): 0.5}."
        )
    pairs: dict[tuple[str, str], float] = {}
    for key, given in correlation.items():
        if not isinstance(key, tuple) or len(key) < 2 or len(set(key)) < len(key):
            raise InputError(f"The correlation has the key {brief(key)}. A key is a pair of two endpoints.")
        for name in key:
            _checks.check_choice(name, endpoints, "An endpoint of the correlation")
        value = number(given, f"The correlation of {quoted(key)}", _CORRELATION)
        for pair in combinations(sorted(key, key=endpoints.index), 2):
            if pairs.setdefault(pair, value) != value:
                raise InputError(
                    f"The correlation of {quoted(pair)} is given twice, as {pairs[pair]:g} and as {value:g}."
                )
    return tuple(sorted(pairs.items()))


def _check_keys(endpoint: Endpoint, description: Description) -> None:
    """Refuse a mapping whose keys are not strata, or for an effect treated arms."""
    strata, arms = list(description.strata), description.treated_arms

    def check(value: Any, what: str, may_go_by_arm: bool) -> None:
        if not isinstance(value, Mapping):
            return
        is_by_arm = may_go_by_arm and all(key in arms for key in value)
        if not is_by_arm and not all(key in strata for key in value):
            choices = f"strata ({quoted(strata) or 'the trial has none'})"
            if may_go_by_arm:
                choices += f", or all be treated arms ({quoted(arms)})"
            raise InputError(f"The {what} has values for {quoted(value)}. These must all be {choices}.")
        for key, inner in value.items():
            if isinstance(inner, Mapping) and not is_by_arm:
                raise InputError(
                    f"The {what} for {key!r} must be a number. Go by arm first, then by stratum."
                )
            check(inner, f"{what} for {key!r}", may_go_by_arm=False)

    terms = terms_of(endpoint)
    check(terms.control.value, terms.control.name, may_go_by_arm=False)
    check(terms.treated.value, terms.treated.name, may_go_by_arm=True)
    for value, what, _ in terms.by_arm:
        if isinstance(value, Mapping) and set(value) != set(description.arms):
            raise InputError(
                f"The {what} has values for {quoted(value)}. Give one number, or one for each of the arms "
                f"{quoted(description.arms)}."
            )


def comparison_of(hypothesis: Hypothesis, description: Description, accrual: Accrual) -> Comparison:
    """What a hypothesis compares, with the numbers of its own arm and strata."""
    _checks.check_choice(hypothesis.endpoint, list(description.endpoints), "The endpoint")
    endpoint, (treated, comparator) = (
        description.endpoints[hypothesis.endpoint],
        _arms_of(hypothesis, description),
    )
    terms = terms_of(endpoint)
    shares = _shares_of(hypothesis, description)
    analyses = hypothesis.analyses or range(1, len(description.analyses) + 1)
    if analyses[-1] > len(description.analyses):
        raise InputError(
            f"It is tested at analysis {analyses[-1]}, but the trial has {len(description.analyses)}."
        )

    def by_stratum(assumed: Assumed, arm: str) -> Vector:
        """Its value in each stratum, with a 1 that counts for nothing in those that are left out."""
        strata = zip(description.strata or [""], shares, strict=True)
        what = f"{assumed.name} of {hypothesis.endpoint!r}"
        values = [
            description.value_of(assumed.value, arm, name, what) if share else 1.0 for name, share in strata
        ]
        return np.array(
            [np.broadcast_to(x, terms.periods) if terms.periods else x for x in values], dtype=float
        )

    def arm(name: str) -> Arm:
        values = None if name == description.control else by_stratum(terms.treated, name)
        return Arm(name, description.share_of(name), values)

    kind = terms.comparison
    margin = None if hypothesis.margin is None else number(hypothesis.margin, "The margin", kind.margins)
    strata = [name for name, share in zip(description.strata, shares, strict=False) if share]
    return kind(
        endpoint=endpoint,
        endpoint_name=hypothesis.endpoint,
        treated_arms=tuple(map(arm, treated)),
        comparator=arm(comparator),
        strata=() if shares.all() else tuple(strata),
        analyses=tuple(k - 1 for k in analyses),
        margin=None if margin == kind.no_margin else margin,
        accrual=accrual,
        shares=shares,
        control_values=by_stratum(terms.control, description.control),
    )


def _arms_of(hypothesis: Hypothesis, description: Description) -> tuple[list[str], str]:
    """Its treated arms, in the order of the trial, and its comparator."""
    comparator = description.control if hypothesis.against is None else hypothesis.against
    _checks.check_choice(comparator, list(description.arms), "The comparator")
    arms = [arm for arm in description.treated_arms if arm != comparator]
    if hypothesis.arm is None and len(arms) > 1:
        raise InputError(f"There are several treated arms, {quoted(arms)}. Name one, as arm=...")
    named_arms = [hypothesis.arm] if isinstance(hypothesis.arm, str) else list(hypothesis.arm or arms)
    if description.control in named_arms or not named_arms:
        raise InputError(
            f"{description.control!r} is the first arm, so it is the control. Name a treated arm."
        )
    if comparator in named_arms:
        raise InputError(f"{comparator!r} is both its comparator and one of its treated arms.")
    for arm in named_arms:
        _checks.check_choice(arm, arms, "The arm")
    return [arm for arm in arms if arm in named_arms], comparator


def _shares_of(hypothesis: Hypothesis, description: Description) -> Vector:
    """For each stratum its share of all patients, or 0 if the hypothesis leaves it out."""
    if hypothesis.strata is None:
        return np.array(list(description.strata.values()) or [1], dtype=float)
    if not description.strata:
        raise InputError(f"It names {quoted(hypothesis.strata)}, but the trial has no strata.")
    for name in hypothesis.strata:
        _checks.check_choice(name, list(description.strata), "The stratum")
    return np.array([x if name in hypothesis.strata else 0.0 for name, x in description.strata.items()])
