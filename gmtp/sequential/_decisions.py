"""The decisions of a trial with interim analyses: each p-value against its boundary, at one alpha."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gmtp.method._closure_by_analysis import Blocker, Intersection, blocker, closure_by_analysis
from gmtp.method._shortcut_by_analysis import shortcut_by_analysis
from gmtp.sequential._against_boundaries import Comparisons
from gmtp.sequential._base_crossings import BaseCrossings


@dataclass(frozen=True)
class Decisions:
    """Lists have an entry for each analysis so far."""

    #: The hypotheses that are not rejected by then.
    standing: list[Intersection]
    #: For each of those an intersection that blocks it; `None` if the shortcut decided.
    blockers: list[dict[int, Intersection]] | None
    #: The hypotheses whose fate would change if the boundaries were off by their numerical errors.
    doubtful: list[Intersection]


def by_shortcut(comparisons: Comparisons, alpha: float) -> Decisions:
    def crosses(j: int, weight: float, k: int) -> bool:
        return weight > 0 and comparisons.crosses_alone(j, weight * alpha, k)

    least_p = np.fmin.reduce(comparisons.p, axis=1, initial=1)
    analyses = comparisons.p.shape[1]
    standing = shortcut_by_analysis(comparisons.weights.local.removal(), least_p, analyses, crosses)
    return Decisions(standing, None, [()] * analyses)


def by_closure(comparisons: Comparisons, alpha: float) -> Decisions:
    (m, analyses), many = comparisons.p.shape, BaseCrossings(comparisons)

    def blocking(errors: int) -> Blocker:
        if not comparisons.weights.is_small:
            return partial(many.blocker, alpha=alpha, errors=errors)
        return partial(blocker, lambda J, k: comparisons.crossing(J, k, alpha, errors) is not None)

    blockers = closure_by_analysis(m, analyses, blocking(0))
    doubtful: list[Intersection] = [()] * analyses
    if comparisons.timetable.groups:
        strict, lenient = (closure_by_analysis(m, analyses, blocking(errors)) for errors in (-1, 1))
        doubtful = [tuple(sorted(a.keys() - b.keys())) for a, b in zip(strict, lenient, strict=True)]
    return Decisions([tuple(standing) for standing in blockers], blockers, doubtful)
