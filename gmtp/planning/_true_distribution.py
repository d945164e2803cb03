"""The true distribution of the test statistics: settled once for all designs, and drawn from."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._checks import names_in
from gmtp.common._errors import InputError, listed
from gmtp.common._frozen import core_of
from gmtp.common._types import Flags, Indices, Matrix, Names, Vector
from gmtp.display._format import decimal
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._correlation import is_negative
from gmtp.distribution._joint import Joint, as_joint, describe_correlation, spread_degrees
from gmtp.distribution._overlap import Overlap
from gmtp.numerics._quantiles import tails
from gmtp.planning._timeline import Timeline, all_names, timeline_of
from gmtp.procedure._design import Design

ASSUMED = "assumed"


@dataclass(frozen=True, eq=False)
class TrueDistribution:
    """Normal numerators with a correlation. Those of each variance group share a denominator."""

    names: Names
    correlation: Matrix
    df: Vector
    two_sided: Flags
    variance_groups: Sequence[Indices]
    #: What was left to a default that may not be meant.
    cautions: Sequence[str] = ()
    #: With interim analyses, the statistics at all looks.
    timeline: Timeline | None = None
    #: The standard deviation of each numerator at its last look, where that is not 1.
    spread: Vector | None = None

    @cached_property
    def root(self) -> Matrix | None:
        """The symmetric square root of the correlation matrix, or `None` for independence.

        It is unique, so the draws change smoothly with the correlation. It covers all looks, or the last
        looks alone where all are too many for a matrix.
        """
        matrix = self.correlation
        if self.timeline and self.timeline.correlation is not None:
            matrix = self.timeline.correlation
        if np.array_equal(matrix, np.eye(len(matrix))):
            return None
        values, vectors = np.linalg.eigh(matrix)
        if is_negative(values[0], len(values)):
            raise InputError(
                f"{len(self.names)} statistics cannot all have "
                f"{describe_correlation(self.correlation, self.names)}."
            )
        return (vectors * np.sqrt(np.where(values > 1e-13, values, 0))) @ vectors.T

    def moments(self, noncentrality: Vector) -> tuple[Vector, Vector]:
        """The mean and the standard deviation of the numerator at each look."""
        spread = np.ones(len(self.names)) if self.spread is None else self.spread
        if self.timeline is None:
            return noncentrality, spread
        owner = self.timeline.owner
        if self.timeline.means is not None:
            return self.timeline.means, spread[
                owner
            ] if self.timeline.spreads is None else self.timeline.spreads
        return noncentrality[owner] * np.sqrt(self.timeline.fraction), spread[owner]

    def draw(self, noncentrality: Vector, count: int, rng: np.random.Generator) -> Matrix:
        """The statistics, with a row for each look."""
        mean, spread = self.moments(noncentrality)
        if self.timeline and self.timeline.correlation is None:
            z = self.timeline.by_increments(self.root, count, rng)
        else:
            z = rng.standard_normal((len(mean), count))
            z = z if self.root is None else self.root @ z
        if self.spread is not None:
            z *= spread[:, None]
        z += mean[:, None]
        for group in self.variance_groups:
            df = self.df[group[0]]
            z[group] /= np.sqrt(rng.chisquare(df, count) / df)
        return z

    @property
    def are_one_sided_normal(self) -> bool:
        return not (self.two_sided.any() or np.isfinite(self.df).any())

    def p_values(self, z: Matrix, noncentrality: Vector) -> Matrix:
        """The p-values of drawn statistics. A noncentrality of minus infinity gives 1, even if two-sided."""
        owner = self.timeline.owner if self.timeline else slice(None)
        folded = (self.two_sided & (noncentrality > -np.inf))[owner]
        p = tails(np.where(folded[:, None], abs(z), z), self.df[owner])
        p[folded] *= 2
        return p

    def described(self, names: Names) -> str:
        """In a sentence, with these names for the hypotheses."""
        kinds: dict[str, list[str]] = {}
        for name, df, both in zip(names, self.df, self.two_sided, strict=True):
            kind = f"{'two' if both else 'one'}-sided {'normal' if df == np.inf else f't ({df:g} df)'}"
            kinds.setdefault(kind, []).append(name)
        if len(kinds) > 1:
            words = listed(f"{kind} for {listed(of_kind)}" for kind, of_kind in kinds.items())
        else:
            words = listed(kinds)
        dependence = (
            "independent"
            if np.array_equal(self.correlation, np.eye(len(names)))
            else f"with {describe_correlation(self.correlation, names)}"
        )
        shared = [
            f" {listed(names[j] for j in group)} share a variance estimate."
            for group in self.variance_groups
            if len(group) > 1
        ]
        if self.timeline and self.timeline.from_overlap:
            dependence += " at their last looks, as follows from the overlap"
        return f"The true statistics are {words}, {dependence}.{''.join(shared)}"


def true_distribution(correlation: Any, designs: Sequence[Design]) -> TrueDistribution:
    """The distribution to draw from. What ``correlation`` leaves open, the designs must agree on."""
    overlap = correlation if isinstance(correlation, Overlap) else None
    has_overlap = any(design.planning.has_overlap for design in designs)
    if max(design.count for design in designs) == 1 and not overlap and not has_overlap:
        distribution = at_last_looks(correlation, designs)
    else:
        if correlation is None and has_overlap:
            correlation = ASSUMED  # Counts are facts of the trial, not assumptions of its test.
        distribution = at_last_looks(0 if overlap else correlation, designs)
        if np.isfinite(distribution.df).any():
            raise InputError("Interim analyses need normal statistics, but the true ones are t.")
        if distribution.two_sided.any() and not all(design.sides.all() for design in designs):
            raise InputError(
                "The true p-values are two-sided, but the interim analyses expect one-sided ones."
            )
        assumed = isinstance(correlation, str) and correlation == ASSUMED
        timeline = timeline_of(designs, distribution.correlation, overlap, assumed)
        distribution = replace(distribution, timeline=timeline)
        if timeline.correlation is not None:
            last = np.flatnonzero(np.diff(timeline.owner, append=-1))
            distribution = replace(distribution, correlation=timeline.correlation[np.ix_(last, last)])
    _ = distribution.root  # An impossible matrix is refused now.
    return distribution


def at_last_looks(correlation: Any, designs: Sequence[Design]) -> TrueDistribution:
    """The true distribution of the final statistics, one for each hypothesis."""
    names = all_names(designs)
    places = [np.array(_checks.indices_of(design.names, names, "the design")) for design in designs]
    models = [design.model.placed(at, len(names)) for design, at in zip(designs, places, strict=True)]
    assumed = isinstance(correlation, str) and correlation == ASSUMED
    joint = core_of(as_joint(0 if correlation is None or assumed else correlation))
    matrix = _assumed(models, names) if assumed else joint.matrix(names)
    cautions: list[str] = []
    unknown = np.argwhere(np.isnan(matrix))
    if len(unknown):
        i, j = unknown[0]
        raise InputError(
            f"The true correlation of {names[i]!r} and {names[j]!r} is unknown. A test may leave it open, "
            "but a simulation needs every pair: give a full matrix, with 0 for independence."
        )
    if correlation is None:
        differing = next((model for model in models if (model.correlation != matrix).any()), None)
        if differing is not None:
            i, j = np.argwhere(differing.correlation != matrix)[0]
            cautions.append(
                "No true correlation is given, so the statistics are drawn as independent, although the "
                f"test assumes {decimal(differing.correlation[i, j])} for {names[i]} and {names[j]}. Give "
                f"correlation={ASSUMED!r} to draw them as it assumes, or 0 if you mean independence."
            )
    two_sided = _sides(designs, places, joint, cautions)
    df, groups = _given_degrees(joint, names) if joint.df is not None else _degrees(models, names, cautions)
    return TrueDistribution(names, matrix, df, two_sided, groups, cautions)


def _agreed(
    claims: Sequence[tuple[Flags, Any]], default: Any, refusal: Callable[..., str]
) -> tuple[Flags, Any]:
    """Merge what the designs assume: the entries that any of them sets, and the values.

    Each claim is a mask with its values. Claims that conflict are refused, in the words of ``refusal``.
    """
    said, values = np.zeros(np.shape(default), dtype=bool), default
    for mask, claim in claims:
        conflicts = np.argwhere(said & mask & ~np.isclose(claim, values, rtol=0, atol=1e-12))
        if len(conflicts):
            raise InputError(refusal(*conflicts[0]))
        said, values = said | mask, np.where(mask, claim, values)
    return said, values


def _assumed(models: Sequence[Model], names: Names) -> Matrix:
    """The correlations that the designs assume, with 0 where none assumes any."""

    def refusal(i: int, j: int) -> str:
        return (
            f"The designs assume different correlations for {names[i]!r} and {names[j]!r}. Give the true one."
        )

    matrix = _agreed([(model.known, model.correlation) for model in models], np.eye(len(names)), refusal)[1]
    if is_negative(np.linalg.eigvalsh(matrix)[0], len(names)):
        raise InputError(
            "No statistics can have all that the designs assume and 0 elsewhere. Give the true correlation."
        )
    return matrix


def _sides(designs: Sequence[Design], places: Sequence[Indices], joint: Joint, cautions: list[str]) -> Flags:
    """Which p-values are drawn as two-sided. Any doubt is added to ``cautions``."""
    names = all_names(designs)

    def refusal(j: int) -> str:
        return f"The designs differ in two_sided for {names[j]!r}, so they cannot share their draws."

    claims = []
    for design, at in zip(designs, places, strict=True):
        says, sides = np.zeros((2, len(names)), dtype=bool)
        says[at], sides[at] = design.model.covered | (design.two_sided is not None), design.sides
        claims.append((says, sides))
    said, two_sided = _agreed(claims, np.zeros(len(names), dtype=bool), refusal)
    if joint.two_sided and (said & ~two_sided).any():
        cautions.append(
            f"The true p-values are two-sided, but the design expects one-sided ones for "
            f"{listed(names_in(said & ~two_sided, names))}."
        )
    elif not joint.two_sided and two_sided.any() and not said.all():
        cautions.append(
            f"The test has one-sided and two-sided groups. {listed(names_in(~said, names))}, in no such "
            "group, are drawn as one-sided."
        )
    return two_sided | joint.two_sided


def _given_degrees(joint: Joint, names: Names) -> tuple[Vector, list[Indices]]:
    """The df of each statistic and the groups that share a variance estimate, as the user gave them."""
    members = [group for group, value in joint.df if value] if isinstance(joint.df, tuple) else [names]
    return spread_degrees(joint.df, names), [np.array(_checks.indices_of(g, names, "df")) for g in members]


def _degrees(models: Sequence[Model], names: Names, cautions: list[str]) -> tuple[Vector, list[Indices]]:
    """The df of each statistic and the groups that share a variance estimate, as the designs assume."""
    remedy = (
        "so they cannot share their draws. Give the truth, as correlation=gmtp.JointDistribution(..., "
        "df=...)."
    )
    said, df = _agreed(
        [(model.covered, model.df) for model in models],
        np.full(len(names), np.inf),
        lambda j: f"The designs differ in df for {names[j]!r}, {remedy}",
    )
    groups = sorted({tuple(sorted(at.tolist())) for model in models for at in model.variance_groups})
    for j, count in Counter(j for group in groups for j in group).items():
        if count > 1:
            raise InputError(
                f"The designs differ in which statistics share a variance estimate with {names[j]!r}, "
                f"{remedy}"
            )
    if groups and not said.all():
        cautions.append(
            f"The test has t statistics, but says nothing of {listed(names_in(~said, names))}, which are "
            "drawn as normal. To settle that, give correlation=gmtp.JointDistribution(..., df=...)."
        )
    return df, [np.array(group) for group in groups]
