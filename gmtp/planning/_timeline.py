"""The true statistics at every look of every design, so that all designs share their draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np

from gmtp.common._errors import InputError, quoted
from gmtp.common._types import Indices, Matrix, Names, Vector
from gmtp.distribution._overlap import Overlap
from gmtp.procedure._design import Design

#: A hypothesis, and the share of its planned final information.
Look: TypeAlias = tuple[str, float]

#: Up to so many looks in all are drawn from their correlation matrix, and more by increments.
_FEW_LOOKS = 1000
#: Where increments cannot serve, the matrix may have so many looks.
MOST_IN_MATRIX = 3000
#: Correlated increments are drawn for every hypothesis at every information fraction that any has.
MOST_FRACTIONS = 200


def looks_of(design: Design) -> list[Look]:
    """The looks of a design, in the order in which its simulator takes them."""
    owners = np.nonzero(design.planning.looks)[0].tolist()
    return [
        (design.names[j], round(x, 13))
        for j, x in zip(owners, design.planning.fractions.tolist(), strict=True)
    ]


def all_names(designs: Sequence[Design]) -> Names:
    """The hypotheses of all designs, in the order in which they first come."""
    return tuple(dict.fromkeys(name for design in designs for name in design.names))


def all_looks(designs: Sequence[Design]) -> list[Look]:
    """The distinct looks of all designs, by hypothesis and then by information fraction."""
    place = {name: j for j, name in enumerate(all_names(designs))}
    return sorted(
        {look for design in designs for look in looks_of(design)}, key=lambda x: (place[x[0]], x[1])
    )


@dataclass(frozen=True, eq=False)
class Timeline:
    """For each look its hypothesis (``owner``) and information fraction, and the correlation of all."""

    owner: Indices
    fraction: Vector
    #: `None` if the looks are too many for a matrix.
    correlation: Matrix | None
    from_overlap: bool
    #: The mean at each look, where that does not simply grow with the root of the information.
    means: Vector | None = None
    #: With those, the standard deviation at each look.
    spreads: Vector | None = None

    def by_increments(self, root: Matrix | None, count: int, rng: np.random.Generator) -> Matrix:
        """Standard normal statistics with a row for each look, as ``W_j(t) / sqrt(t)``.

        ``W`` is a Brownian motion, and ``root`` the root of its correlation, or `None` for independence. So
        two looks have the correlation ``r_ij sqrt(min(t) / max(t))``, as in the matrix.
        """
        if root is None:
            motion = self._independent_motions(count, rng)
        else:
            motion = self._correlated_motions(root, count, rng)
        return motion / np.sqrt(self.fraction)[:, None]

    def _independent_motions(self, count: int, rng: np.random.Generator) -> Matrix:
        number = np.arange(len(self.owner)) - np.searchsorted(self.owner, self.owner)
        steps = np.where(number == 0, self.fraction, np.diff(self.fraction, prepend=0))
        motion = np.sqrt(steps)[:, None] * rng.standard_normal((len(steps), count))
        for k in range(1, number.max() + 1):
            rows = np.flatnonzero(number == k)
            motion[rows] += motion[rows - 1]
        return motion

    def _correlated_motions(self, root: Matrix, count: int, rng: np.random.Generator) -> Matrix:
        motion, so_far = np.empty((len(self.owner), count)), np.zeros((len(root), count))
        times = np.unique(self.fraction)
        for time, step in zip(times, np.diff(times, prepend=0), strict=True):
            so_far += np.sqrt(step) * rng.standard_normal(so_far.shape)
            rows = np.flatnonzero(self.fraction == time)
            motion[rows] = root[self.owner[rows]] @ so_far
        return motion


def timeline_of(designs: Sequence[Design], final: Matrix, overlap: Overlap | None, assumed: bool) -> Timeline:
    """The looks of all designs, with their true correlation.

    That is ``r_ij sqrt(min(t) / max(t))``, where ``r`` is ``final``. An overlap takes its place for the
    pairs that it covers: the one given or, if ``assumed``, those of the designs.
    """
    names, looks = all_names(designs), all_looks(designs)
    place = {name: j for j, name in enumerate(names)}
    owner, fraction = np.array([place[name] for name, _ in looks]), np.array([t for _, t in looks])
    if overlap:  # It is in the unit of the first design that states its information.
        with_overlap = [next((d for d in designs if d.planning.final_information is not None), designs[0])]
    else:
        with_overlap = [design for design in designs if assumed and design.planning.has_overlap]
    if len(looks) > _FEW_LOOKS:
        obstacle = _obstacle_to_increments(fraction, final, bool(with_overlap))
        if obstacle is None:
            return Timeline(owner, fraction, None, False)
        if len(looks) > MOST_IN_MATRIX:
            raise InputError(
                f"The hypotheses have {len(looks):,} looks in all. The limit is {MOST_IN_MATRIX:,} {obstacle}"
            )
    matrix = final[np.ix_(owner, owner)] * np.sqrt(
        np.minimum.outer(fraction, fraction) / np.maximum.outer(fraction, fraction)
    )
    settled = np.zeros(matrix.shape, dtype=bool)
    for design in with_overlap:
        if set(looks_of(design)) != {look for look in looks if look[0] in design.names}:
            raise InputError(
                "An overlap belongs to one set of looks, but these designs have several. Give a "
                "plain true correlation."
            )
        correlation, linked = design.planning.correlation_from(overlap)
        rows = [looks.index(look) for look in looks_of(design)]
        at = np.ix_(rows, rows)
        if (settled[at] & linked & ~np.isclose(correlation, matrix[at])).any():
            raise InputError("The designs assume different overlaps. Give the true one as the correlation.")
        matrix[at], settled[at] = np.where(linked, correlation, matrix[at]), settled[at] | linked
    if overlap:
        for pair in combinations(names, 2):
            if tuple(sorted(pair)) not in overlap.counts:
                raise InputError(
                    f"The true overlap of {quoted(pair)} is unknown. A simulation needs every pair, "
                    f"with 0 for independence."
                )
    return Timeline(owner, fraction, matrix, bool(with_overlap))


def _obstacle_to_increments(fraction: Vector, final: Matrix, from_overlap: bool) -> str | None:
    """Why the looks need their matrix, and how to mend that, as the end of a sentence."""
    if from_overlap:
        return "for a simulation from an overlap. Give a plain true correlation."
    if len(np.unique(fraction)) > MOST_FRACTIONS and not np.array_equal(final, np.eye(len(final))):
        return (
            f"for correlated statistics at more than {MOST_FRACTIONS} different information fractions. "
            "Round the fractions, so that hypotheses share them."
        )
    return None
