"""What follows from the description of a trial: months, information and the means of the statistics."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gmtp.common._errors import InputError, prefixed
from gmtp.common._frozen import Uncached
from gmtp.common._progress import progress
from gmtp.common._types import Flags, Matrix, Names
from gmtp.procedure._design import FileMark
from gmtp.sequential._means_by_look import Means
from gmtp.sequential._plan import overtakes
from gmtp.trial._accrual import Accrual
from gmtp.trial._calendar import Timing, timings
from gmtp.trial._control_names import misplaced_control
from gmtp.trial._part_values import ByName
from gmtp.trial._trial_input import Description, comparison_of
from gmtp.trial.endpoints import ENDPOINTS
from gmtp.trial.endpoints._effect import Statistic
from gmtp.trial.endpoints._endpoint import Comparison

#: A trial of more months than this has likely been given days or weeks.
_LONGEST = 240


def exact_count(count: float) -> float:
    """A count without the noise of arithmetic, so that a target of 205 events gives exactly 205."""
    return float(f"{count:.11g}")


@dataclass(frozen=True, eq=False)
class TrialModel(Uncached):
    """The core of a `Trial`. Its matrices are hypotheses by analyses, with NaN where there is no look."""

    description: Description
    accrual: Accrual
    comparisons: tuple[Comparison, ...]
    timings: tuple[Timing, ...]
    file: FileMark | None = None

    @property
    def names(self) -> Names:
        return tuple(self.description.hypotheses)

    @property
    def count(self) -> int:
        """The number of analyses."""
        return len(self.timings)

    @property
    def months(self) -> list[float | None]:
        return [timing.month if self.accrual.has_months else None for timing in self.timings]

    @property
    def patients_by_arm(self) -> dict[str, float]:
        total, description = self.accrual.total, self.description
        return {arm: exact_count(total * description.share_of(arm)) for arm in description.arms}

    @property
    def whole_patients_by_arm(self) -> dict[str, int]:
        """The same in whole patients, with the same sum. Those left over go to the largest remainders."""
        exact = np.array(list(self.patients_by_arm.values()))
        whole = np.floor(exact).astype(int)
        whole[np.argsort(whole - exact, kind="stable")[: round(exact.sum()) - whole.sum()]] += 1
        return dict(zip(self.description.arms, whole.tolist(), strict=True))

    @property
    def cautions(self) -> list[str]:
        """What is legal, but probably not meant."""
        last, sentences = self.timings[-1].month, misplaced_control(list(self.description.arms))
        if self.accrual.has_months and last > _LONGEST:
            sentences.append(
                f"The last analysis is expected after {last / 12:.0f} years. All times are in months: check "
                "the medians, and the targets of events."
            )
        if (enrolled := self.accrual.enrolled(last)) <= self.accrual.total - 1:
            sentences.append(
                f"Only {enrolled:,.0f} of the {self.accrual.total:,.0f} patients are enrolled by the last "
                f"analysis, in month {last:.1f}. The others count in the size of the trial, but add no power."
            )
        for name, comparison in zip(self.names, self.comparisons, strict=True):
            sentences += _demanding_margin(name, comparison)
        return sentences

    def comparison(self, name: str) -> Comparison:
        return self.comparisons[self.names.index(name)]

    def of(self, names: Names) -> "TrialModel":
        """The trial as one sees it who tests only these hypotheses. Its analyses stay when they are."""
        if names == self.names:
            return self
        hypotheses = ByName({name: self.description.hypotheses[name] for name in names})
        description = replace(self.description, hypotheses=hypotheses)
        return replace(self, description=description, comparisons=tuple(map(self.comparison, names)))

    @property
    def by_kind(self) -> dict[type[Comparison], list[Comparison]]:
        """The comparisons of each kind, in the order of `ENDPOINTS`."""
        first = [x for kind in ENDPOINTS for x in self.comparisons if isinstance(x.endpoint, kind)]
        kinds = dict.fromkeys(map(type, [*first, *self.comparisons]))
        return {kind: [x for x in self.comparisons if type(x) is kind] for kind in kinds}

    @cached_property
    def looks(self) -> Flags:
        return np.array(
            [[k in comparison.analyses for k in range(self.count)] for comparison in self.comparisons]
        )

    @cached_property
    def by_stratum(self) -> Matrix:
        """Hypotheses by analyses by strata: the information, whether or not the hypothesis is tested."""
        return np.array(
            [[comparison.by_stratum(t.month) for t in self.timings] for comparison in self.comparisons]
        )

    @cached_property
    def information(self) -> Matrix:
        return np.where(self.looks, np.vectorize(exact_count)(self.by_stratum.sum(axis=2)), np.nan)

    @cached_property
    def moments(self) -> tuple[Matrix, Matrix]:
        """The mean and the standard deviation of each z."""
        means, spreads = np.full((2, *self.looks.shape), np.nan)
        for j, k in np.argwhere(self.looks).tolist():
            statistic = self.comparisons[j].statistic(self.timings[k].month)
            means[j, k], spreads[j, k] = statistic.mean, statistic.spread
        return means, spreads

    @cached_property
    def closer_statistics(self) -> dict[str, Statistic | None]:
        """For each hypothesis, its last statistic by the direct approximation, unless that is used."""
        pairs = zip(self.names, self.comparisons, strict=True)
        return {name: x.closer_statistic(self.timings[x.analyses[-1]].month) for name, x in pairs}

    def means_of(self, name: str) -> Means:
        """The mean of its z at any information, from those at its looks."""
        j = self.names.index(name)
        return Means(self.information[j, self.looks[j]], self.moments[0][j, self.looks[j]])

    @property
    def events(self) -> dict[str, float]:
        """The events at the last look of each hypothesis on a survival endpoint."""
        return {
            name: float(row[comparison.analyses[-1]])
            for name, comparison, row in zip(self.names, self.comparisons, self.information, strict=True)
            if comparison.unit == "events"
        }


def _demanding_margin(name: str, comparison: Comparison) -> list[str]:
    """A caution if a margin asks for more than superiority, and for more than is assumed in any stratum."""
    if comparison.margin is None or comparison.is_non_inferiority:
        return []
    if max(map(comparison.benefit, comparison.effects[comparison.shares > 0])) > -1e-9:
        return []
    return [
        f"The null hypothesis of {name} is {comparison.null_hypothesis}, and it is true under the assumed "
        "effect. The margin of a ratio is the one that is to be beaten: such as 0.7 for an efficacy above "
        "30%, or 1.3 for non-inferiority if the event is bad."
    ]


def doubtful_approximations(model: TrialModel) -> list[str]:
    """Sentences on what is known to make the power of this trial too high."""
    return [doubt for kind, alike in model.by_kind.items() for doubt in kind.doubts_on_power(alike)]


@progress("Working out the trial", None)
def model_of(description: Description) -> TrialModel:
    """Work out a trial, and refuse it if some look cannot take place."""
    accrual, comparisons = Accrual.of(description.enrolment), {}
    for name, hypothesis in description.hypotheses.items():
        with prefixed(f"For the hypothesis {name!r}"):
            comparisons[name] = comparison_of(hypothesis, description, accrual)
    for k in range(len(description.analyses)):
        if not any(k in comparison.analyses for comparison in comparisons.values()):
            raise InputError(f"No hypothesis is tested at analysis {k + 1}.")
    calendar = timings(description.analyses, comparisons, accrual)
    model = TrialModel(description, accrual, tuple(comparisons.values()), tuple(calendar))
    for name, comparison, row in zip(model.names, model.comparisons, model.information, strict=True):
        _check_information_grows(name, comparison, row.tolist(), calendar)
    return model


def _check_information_grows(
    name: str, comparison: Comparison, row: list[float], calendar: list[Timing]
) -> None:
    before = None
    for k in comparison.analyses:
        has = f"{name!r} has {row[k]:,.6g} {comparison.unit} at analysis {k + 1}"
        if before is None and row[k] < 1:
            raise InputError(
                f"{has}, in month {calendar[k].month:.4g}, so it cannot be tested there. Name its later "
                "analyses, as in Hypothesis(..., analyses=[2, 3])."
            )
        if before is not None and overtakes(row[before], row[k]):
            raise InputError(
                f"{has}, and {row[before]:,.6g} at analysis {before + 1}. A look needs new information. End "
                "its looks earlier, as in Hypothesis(..., "
                f"analyses={[x + 1 for x in comparison.analyses if x < k]})."
            )
        before = k
