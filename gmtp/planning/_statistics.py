"""The true distribution of the test statistics, and draws from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, listed
from gmtp.common._types import Flags, Indices, Matrix, Names, Vector
from gmtp.distribution._correlation import is_negative
from gmtp.distribution._joint import as_joint, describe_correlation, spread_degrees
from gmtp.distribution._margins import tails
from gmtp.intersection._base import IntersectionTest


@dataclass(frozen=True, eq=False)
class Statistics:
    """Normal numerators with a correlation. Those of each variance group share a denominator."""

    root: Matrix | None
    df: Vector
    two_sided: Flags
    variance_groups: list[Indices]
    description: str

    def draw(self, noncentrality: Vector, count: int, rng: np.random.Generator) -> Matrix:
        """The statistics, of shape (m, count)."""
        z = rng.standard_normal((len(noncentrality), count))
        z = z if self.root is None else self.root @ z
        z += noncentrality[:, None]
        for group in self.variance_groups:
            df = self.df[group[0]]
            z[group] /= np.sqrt(rng.chisquare(df, count) / df)
        return z

    @property
    def are_one_sided_normal(self) -> bool:
        return not (self.two_sided.any() or np.isfinite(self.df).any())

    def p_values(self, z: Matrix, noncentrality: Vector) -> Matrix:
        """A noncentrality of minus infinity gives p = 1, even if two-sided."""
        folded = self.two_sided & (noncentrality > -np.inf)
        p = tails(np.where(folded[:, None], abs(z), z), self.df)
        p[folded] *= 2
        return p


def read_statistics(
    correlation: Any, tests: Sequence[tuple[IntersectionTest, Names]], names: Names
) -> Statistics:
    """The kind of statistic is that of the tests, as far as ``correlation`` does not say otherwise."""
    joint = as_joint(0 if correlation is None else correlation)
    matrix = joint._matrix(names)
    for i, j in np.argwhere(np.isnan(matrix))[:1]:
        raise InputError(
            f"The true correlation of {names[i]!r} and {names[j]!r} is unknown. A test may leave it open, "
            "but a simulation needs every pair: give a full matrix, with 0 for independence."
        )
    values, vectors = np.linalg.eigh(matrix)
    if is_negative(values[0], len(names)):
        raise InputError(f"{len(names)} statistics cannot all have the correlation {matrix[0, 1]:g}.")
    df, two_sided, groups = _margins_of(tests, names)
    if joint._df is not None:
        df = spread_degrees(joint._df, names)
        members = [group for group, value in joint._df if value] if isinstance(joint._df, tuple) else [names]
        groups = [np.array(_checks.indices_of(group, names, "df")) for group in members]
    two_sided |= joint.two_sided
    # The symmetric root is unique, so the draws change smoothly with the correlation.
    root = (vectors * np.sqrt(np.where(values > 1e-13, values, 0))) @ vectors.T
    independent = np.array_equal(matrix, np.eye(len(names)))
    dependence = "independent" if independent else f"with {describe_correlation(matrix, names)}"
    kinds = dict.fromkeys(
        f"{'two' if both else 'one'}-sided {'normal' if d == np.inf else f't ({d:g} df)'}"
        for d, both in zip(df, two_sided, strict=True)
    )
    description = f"The true statistics are {listed(kinds)}, {dependence}."
    return Statistics(None if independent else root, df, two_sided, groups, description)


def _margins_of(
    tests: Sequence[tuple[IntersectionTest, Names]], names: Names
) -> tuple[Vector, Flags, list[Indices]]:
    """Each test comes with its own order of the hypotheses."""
    kind: tuple[Vector, Flags] | None = None
    groups: list[Indices] = []
    for test, own in tests:
        place = np.array([names.index(name) for name in own])
        df, two_sided = test._margins(own)
        df, two_sided = df[np.argsort(place)], two_sided[np.argsort(place)]
        if not (test._fixes_margins or two_sided.any() or np.isfinite(df).any()):
            continue
        if kind is None:
            kind, groups = (df, two_sided), [place[at] for at in test._variance_groups(own)]
        elif not (np.array_equal(kind[0], df) and np.array_equal(kind[1], two_sided)):
            raise InputError("The designs differ in df or in two_sided, so they cannot share their draws.")
    df, two_sided = kind or (np.full(len(names), np.inf), np.zeros(len(names), dtype=bool))
    return df, two_sided, groups
