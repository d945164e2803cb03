"""What the analyses so far have decided, and what the later ones still can."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np

from gmtp.common._errors import InputError
from gmtp.common._frozen import Uncached
from gmtp.common._progress import progress
from gmtp.common._reaching import reaches
from gmtp.common._types import Flags, Matrix, Vector
from gmtp.method._bonferroni_test import weighted
from gmtp.method._closure_by_analysis import Intersection, containing
from gmtp.numerics._union import distinct_rows
from gmtp.numerics._with_error import Estimate
from gmtp.procedure._adjustment import Adjustment
from gmtp.procedure._sides import scaled_p_values
from gmtp.sequential import _adjusted_by_analysis, _decisions
from gmtp.sequential._against_boundaries import Comparisons
from gmtp.sequential._decisions import Decisions
from gmtp.sequential._observations import Observations
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.weighting._scheme_weights import MOST_PLAIN

#: Limits on the search for the lowest level of each hypothesis over the intersections that stand.
_MOST_STANDING, _MOST_SOLVED = 12, 64


def decided(design: SequentialDesign, data: Observations, by_closure: bool) -> "History":
    """Decide each analysis so far. Two-sided p-values and alpha are halved here."""
    comparisons = Comparisons(design.weights, data.timetable, design.look_back, data.p / design.scale)
    decide = _decisions.by_closure if by_closure else _decisions.by_shortcut
    return History(design, data, comparisons, decide(comparisons, design.level))


@dataclass(frozen=True, eq=False)
class History(Uncached):
    """The data of a trial, and its decisions after each analysis. All else is found when it is asked for."""

    design: SequentialDesign
    data: Observations
    comparisons: Comparisons
    decisions: Decisions
    #: The adjusted p-values that have been asked for, by analysis.
    known_adjusted: dict[int, Estimate] = field(default_factory=dict)

    @cached_property
    def rejected_at(self) -> list[int | None]:
        """The analysis, from 0, at which each hypothesis was rejected; `None` if it is not."""
        is_rejected = ~np.array([self._flags(standing) for standing in self.decisions.standing])
        return [int(by_then.argmax()) if by_then.any() else None for by_then in is_rejected.T]

    @cached_property
    def repeated(self) -> Matrix:
        """The repeated p-values, in the shape of the p-values."""
        return np.minimum(self.design.scale * self.comparisons.repeated, 1)

    @property
    def analyses(self) -> int:
        """The number of analyses of the trial, which is less than planned if one was declared final."""
        return max(self.data.present, *(schedule.last + 1 for schedule in self.data.timetable.schedules))

    def adjusted_at(self, k: int) -> Estimate:
        """The adjusted p-values after analysis k."""
        if k not in self.known_adjusted:
            self.known_adjusted[k] = self._adjusted_at(k)
        return self.known_adjusted[k]

    @progress("Adjusted p-values", None)
    def _adjusted_at(self, k: int) -> Estimate:
        alpha, scale, rejected = (
            self.design.alpha,
            self.design.scale,
            ~self._flags(self.decisions.standing[k]),
        )
        if self.data.timetable.groups:
            one_sided = _adjusted_by_analysis.by_search(
                self.comparisons, k, alpha / scale, rejected, 1 / scale
            )
        else:
            one_sided = self._by_bonferroni[k].p
        values, errors = scaled_p_values(one_sided, scale)
        return Estimate(_adjusted_by_analysis.on_side_of_decision(values, alpha, rejected), errors)

    @cached_property
    def _by_bonferroni(self) -> list[Adjustment]:
        return _adjusted_by_analysis.by_bonferroni(self.comparisons, self.by_closure)

    @property
    def standing(self) -> Flags:
        """The hypotheses that are not rejected."""
        return self._flags(self.decisions.standing[-1])

    def _flags(self, hypotheses: Intersection) -> Flags:
        return np.isin(np.arange(len(self.design.names)), hypotheses)

    @cached_property
    def may_yet_be_rejected(self) -> Flags:
        """What would be rejected in the end, if every p-value to come were 0."""
        data, design = self.data, self.design
        p = np.where(data.timetable.looks, 0.0, np.nan)
        p[[conduct.dropped is not None for conduct in data.conducts]] = np.nan
        p[:, : data.present] = self.comparisons.p
        decide = _decisions.by_shortcut if design.has_shortcut else _decisions.by_closure
        at_best = decide(replace(self.comparisons, p=p), design.level)
        return ~self._flags(at_best.standing[-1])

    @cached_property
    def rejected_by_final(self) -> Flags:
        """The rejections that would not be, had the looks that were declared final kept their boundaries."""
        data = self.data
        if self.standing.all() or all(conduct.final is None for conduct in data.conducts):
            return np.zeros_like(self.standing)
        conducts = [
            x if x.final is None else replace(x, final=None, dropped=x.final).after_dropping()
            for x in data.conducts
        ]
        try:
            timetable = self.design.observed(conducts, data.stated.overlap, data.present)
            as_planned = decided(self.design, replace(data, timetable=timetable), self.by_closure)
        except InputError:  # The planned looks no longer fit the trial, so all rests on the final ones.
            return ~self.standing
        return ~self.standing & as_planned.standing

    @cached_property
    def sure_levels(self) -> Matrix | None:
        """Hypotheses by analyses: the levels that reject whatever the others show. `None` if out of reach."""
        timetable, standing = self.data.timetable, self.standing
        if self.design.has_shortcut:
            return self.levels(standing)[1]
        if standing.sum() > _MOST_STANDING:
            return None
        ((members, weights),) = self.design.weights.parts_of(np.zeros_like(standing), standing)
        if sum(len(distinct_rows(weights[:, group.columns])[0]) for group in timetable.groups) > _MOST_SOLVED:
            return None
        try:
            levels, errors = timetable.levels(weights, self.design.alpha)
        except InputError:  # The planned overlaps no longer fit the trial.
            return None
        return np.where(members[..., None], levels - 2 * errors, np.inf).min(axis=0)

    @property
    def by_closure(self) -> bool:
        return self.decisions.blockers is not None

    @cached_property
    def order(self) -> list[int]:
        """The rejections of the shortcut. Those of one analysis are told in the order of their strength."""
        stages = enumerate(self._by_bonferroni)
        return [j for k, stage in stages for j in stage.order or () if self.rejected_at[j] == k]

    def intersection(self, j: int, k: int) -> Flags:
        """The intersection that decides hypothesis j at analysis k."""
        blockers = self.decisions.blockers
        if blockers is None:
            gone = [i for i in self.order if cast(int, self.rejected_at[i]) <= k]
            return ~self._flags(tuple(gone[: gone.index(j)] if j in gone else gone))
        if j not in blockers[k]:
            return self._where_it_crosses(j, k)
        # Those that are left are the natural blocker, unless the procedure is not consonant there.
        left, alpha = self.decisions.standing[k], self.design.level
        if any(self.comparisons.crossing(left, look, alpha) is not None for look in range(k + 1)):
            return self._flags(blockers[k][j])
        return self._flags(left)

    def closest_call(self, j: int, k: int) -> Flags | None:
        """For a hypothesis rejected at analysis k: the intersection with it that came closest to standing.

        `None` if there are too many to compare.
        """
        before = tuple(i for i, at in enumerate(self.rejected_at) if at is None or at >= k)
        if len(before) > MOST_PLAIN:
            return None
        alpha = self.design.level
        return self._flags(
            max(containing(j, before), key=lambda J: self.comparisons.distance(J, k, alpha).ratio)
        )

    def _where_it_crosses(self, j: int, k: int) -> Flags:
        """An intersection in which hypothesis j, which is rejected at analysis k, itself crosses.

        It starts from all that stood before, and drops the one that crosses most clearly until that is j.
        """
        members = np.array([at is None or at >= k for at in self.rejected_at])
        while True:
            crossings, (weights, _) = self.crossings(members, k), self.levels(members)
            strength = weighted(np.where(crossings, self.repeated[:, : k + 1], np.inf).min(axis=1), weights)
            if strength[j] == strength.min():
                return members
            members = members & (np.arange(len(members)) != strength.argmin())

    def crossings(self, members: Flags, k: int) -> Flags:
        """Hypotheses by analyses up to k: the looks that count at analysis k and cross in an intersection."""
        counts = self.data.timetable.counted(k, self.design.look_back)[:, : k + 1]
        return counts & reaches(self.data.p[:, : k + 1], self.levels(members)[1][:, : k + 1])

    def last_counted(self, j: int, look: int) -> int:
        """The latest analysis at which a look counted, up to the decision on its hypothesis."""
        timetable, rule = self.data.timetable, self.design.look_back
        return self.decisive(j) if timetable.counted(self.decisive(j), rule)[j, look] else look

    def deciding_look(self, j: int) -> int | None:
        """The look at which hypothesis j crossed, or its latest if it stands; `None` if it has had none."""
        k = self.decisive(j)
        looks = np.flatnonzero(~np.isnan(self.data.p[j, : k + 1]))
        if not len(looks):
            return None
        crossed = np.flatnonzero(self.crossings(self.intersection(j, k), k)[j])
        return int(crossed[-1] if self.rejected_at[j] is not None and len(crossed) else looks[-1])

    def deciding_members(self, j: int, look: int) -> Flags:
        """The intersection whose bound this look of hypothesis j faced when it last counted."""
        return self.intersection(j, self.last_counted(j, look))

    @cached_property
    def futile_at(self) -> list[int | None]:
        """The first analysis at which each hypothesis, not yet rejected, was beyond its futility bound."""
        futile = []
        for plan, p, rejected in zip(
            self.design.plans, self.data.values.one_sided, self.rejected_at, strict=True
        ):
            beyond = np.flatnonzero(p > plan.futility_at(range(len(p)))).tolist()
            futile.append(next((k for k in beyond if rejected is None or k < rejected), None))
        return futile

    def levels(self, members: Flags) -> tuple[Vector, Matrix]:
        """The weights, and the nominal levels as far ahead as the planned overlaps fit the trial so far."""
        key = members.tobytes()
        if key not in self._levels:
            weights, timetable = self.design.weights.of(members), self.data.timetable
            try:
                levels = timetable.levels(weights, self.design.alpha)
            except InputError:
                levels = timetable.levels(weights, self.design.alpha, self.data.present)
            self._levels[key] = weights[0], levels.values[0]
        return self._levels[key]

    @cached_property
    def _levels(self) -> dict[bytes, tuple[Vector, Matrix]]:
        return {}

    def is_observed(self, j: int, look: int) -> bool:
        """Whether the information of this look was given, and not taken from the plan."""
        given = self.data.stated.conducts[j].information
        return look < len(given) and given[look] is not None

    def decisive(self, j: int) -> int:
        """The analysis at which hypothesis j was rejected, or else the present one."""
        k = self.rejected_at[j]
        return self.data.present - 1 if k is None else k
