"""The true statistics at every look of every design, so that all designs share their draws."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TypeAlias

import numpy as np

from gmtp.common._errors import InputError, quoted
from gmtp.common._types import Indices, Matrix, Vector
from gmtp.distribution._overlap import Overlap
from gmtp.procedure._design import Design
from gmtp.sequential._dependence import checked_correlation, links_of
from gmtp.sequential._design import SequentialDesign

#: A hypothesis, and the share of its planned final information.
Look: TypeAlias = tuple[str, float]


def looks_of(design: Design) -> list[Look]:
    """In the order in which its decider takes them. A design with one analysis has all the information."""
    if not isinstance(design, SequentialDesign):
        return [(name, 1.0) for name in design.names]
    return [
        (name, round(x / plan.final, 13))
        for name, plan, schedule in zip(design.names, design.plans, design.planned.schedules, strict=True)
        for x in schedule.information
    ]


def all_looks(designs: Sequence[Design]) -> list[Look]:
    place = {name: j for j, name in enumerate(designs[0].names)}
    return sorted(
        {look for design in designs for look in looks_of(design)}, key=lambda x: (place[x[0]], x[1])
    )


@dataclass(frozen=True, eq=False)
class Timeline:
    owner: Indices
    fraction: Vector
    correlation: Matrix
    from_overlap: bool


def timeline_of(designs: Sequence[Design], final: Matrix, overlap: Overlap | None, assumed: bool) -> Timeline:
    """``r_ij sqrt(min(t) / max(t))``, except for the pairs of a given overlap or of the designs' own."""
    names, looks = designs[0].names, all_looks(designs)
    owner, fraction = np.array([names.index(name) for name, _ in looks]), np.array([t for _, t in looks])
    matrix = final[np.ix_(owner, owner)] * np.sqrt(
        np.minimum.outer(fraction, fraction) / np.maximum.outer(fraction, fraction)
    )
    staged = [design for design in designs if isinstance(design, SequentialDesign)]
    sources = (
        [(staged[0], links_of(overlap, staged[0].names))]
        if overlap
        else [(d, d.structure.links) for d in staged if assumed and has_overlap(d)]
    )
    settled = np.zeros(matrix.shape, dtype=bool)
    for design, links in sources:
        if set(looks_of(design)) != set(looks):
            raise InputError(
                "An overlap belongs to one set of looks, but these designs have several. Give a "
                "plain true correlation."
            )
        cells, own = checked_correlation(
            range(len(names)), design.count - 1, design.planned.schedules, links, design.names
        )
        at = np.ix_(*[[looks.index(look) for look in looks_of(design)]] * 2)
        linked = np.array([[(min(i, j), max(i, j)) in links for j, _ in cells] for i, _ in cells])
        if (settled[at] & linked & ~np.isclose(own, matrix[at])).any():
            raise InputError("The designs assume different overlaps. Give the true one as the correlation.")
        matrix[at], settled[at] = np.where(linked, own, matrix[at]), settled[at] | linked
    for pair in combinations(names, 2) if overlap else ():
        if overlap and tuple(sorted(pair)) not in overlap.counts:
            raise InputError(
                f"The true overlap of {quoted(pair)} is unknown. A simulation needs every pair, "
                f"with 0 for independence."
            )
    return Timeline(owner, fraction, matrix, bool(sources))


def has_overlap(design: Design) -> bool:
    return isinstance(design, SequentialDesign) and any(
        isinstance(x, tuple) for x in design.structure.links.values()
    )
