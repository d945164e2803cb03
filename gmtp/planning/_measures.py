"""What a simulation estimates, and the running sums from which it does so."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gmtp.common._errors import InputError, brief, suggestion
from gmtp.common._types import Flags, Indices, Matrix, Names, Vector
from gmtp.planning._stopping import REASONS, Course

OVERALL = ("at_least_one", "all", "expected_rejections", "familywise_error")


class Measures:
    """The order of a vector of figures: the local powers, `OVERALL` and the success criteria.

    With interim analyses there follow the local powers by each. In adapted trials, there follow the chances
    to select the ``groups`` and the information of each hypothesis. Then the chances to stop at each. Last
    come the chances to end at each for any reason. They serve the calendar of a trial, and have no keys.
    """

    def __init__(
        self, names: Names, criteria: Names, interims: int = 0, stops: bool = False, groups: Names = ()
    ) -> None:
        self.groups = groups
        self.names, self.criteria, self.interims, self.stops = names, criteria, interims, stops
        early = [f"{name} by analysis {k + 1}" for name in names for k in range(interims)]
        ends = []
        if stops:
            ends = [f"stop for {why} at analysis {k + 1}" for why in REASONS for k in range(interims)]
        adapted = [f"select {name}" for name in groups]
        adapted += [f"expected information of {name}" for name in names if groups]
        self.keys = (*names, *OVERALL, *criteria, *early, *adapted, *ends)
        self.labels = (
            *(f"reject {name}" for name in names),
            *(key.replace("_", " ") for key in OVERALL),
            *criteria,
            *(f"reject {key}" for key in early),
            *adapted,
            *ends,
        )
        self.of_criteria = range(len(names) + len(OVERALL), len(names) + len(OVERALL) + len(criteria))
        first = self.of_criteria.stop + len(early)
        self.of_groups = range(first, first + len(groups))
        self.of_information = range(self.of_groups.stop, first + len(adapted))

    @property
    def size(self) -> int:
        """The length of a vector of figures."""
        return len(self.keys) + self.interims

    def places_of(self, part: "Measures") -> Indices | slice:
        """Where the figures stand of measures that have only some of these hypotheses, in the same order."""
        if part is self:
            return slice(None)
        m, kept = len(self.names), np.flatnonzero(np.isin(self.names, part.names))
        early = self.of_criteria.stop + (kept[:, None] * self.interims + np.arange(self.interims)).ravel()
        rest = np.arange(self.of_criteria.stop + m * self.interims, self.size)
        return np.concatenate([kept, np.arange(m, self.of_criteria.stop), early, rest])

    def overall(self, key: str) -> int:
        """The index of one of `OVERALL`."""
        return len(self.names) + OVERALL.index(key)

    def find(self, key: Any) -> int:
        """The index of a measure, named as a hypothesis, a criterion or an attribute, or by its label."""
        for known in (self.keys, self.labels):
            matches = [i for i, name in enumerate(known) if name == key]
            if len(matches) > 1:
                raise InputError(
                    f"The measure {key!r} has two meanings. Give a success criterion another name for it."
                )
            if matches:
                return matches[0]
        raise InputError(f"The measure {brief(key)} is not known. {suggestion(key, self.keys)}")

    def chances(self) -> list[int]:
        """The measures that a chart shows by default."""
        return [*range(len(self.names) + 2), *self.of_criteria]

    def values(
        self, course: Course, nulls: Flags, criteria: Sequence[Vector], adapted: Matrix | None = None
    ) -> Matrix:
        """A row for each measure, and a column for each trial of the course.

        ``criteria`` holds the values of each success criterion in those trials, and ``adapted`` the rows
        of the groups and the information.
        """
        history = course.rejected
        rejected = history[:, -1]
        overall = [
            rejected.any(axis=1),
            rejected.all(axis=1),
            rejected.sum(axis=1),
            rejected[:, nulls].any(axis=1),
        ]
        early = history[:, :-1].T.reshape(-1, len(history))
        stops = course.stops.reshape(len(history), -1).T if self.stops else ()
        return np.vstack(
            [
                rejected.T,
                *overall,
                *criteria,
                early,
                *(() if adapted is None else adapted),
                *stops,
                course.ends.T,
            ],
            dtype=float,
        )


class Moments:
    """Means and their standard errors. Sums are taken about the first value, so that no variance cancels."""

    def __init__(self) -> None:
        self._count = 0
        self._origin: Any = None
        self._sum: Any = 0.0
        self._shifted: Any = 0.0
        self._squares: Any = 0.0

    def add(self, values: Matrix, counts: Indices) -> None:
        if self._origin is None:
            self._origin = values[..., :1].copy()
        shifted = values - self._origin
        self._count += int(counts.sum())
        self._sum += (values * counts).sum(axis=-1)
        self._shifted += (shifted * counts).sum(axis=-1)
        self._squares += (shifted**2 * counts).sum(axis=-1)

    @property
    def means(self) -> Vector:
        return self._sum / self._count

    @property
    def errors(self) -> Vector:
        variance = self._squares / self._count - (self._shifted / self._count) ** 2
        return np.sqrt(np.maximum(variance, 0) / self._count)
