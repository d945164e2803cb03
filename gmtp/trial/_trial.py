"""The public class that describes a trial."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, cast

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, warn
from gmtp.common._frozen import Shell, core_of
from gmtp.common._progress import progress
from gmtp.common._types import ByAnalysis, Matrix, Members, Names, PerHypothesis
from gmtp.display._table import Table, Tabular
from gmtp.display._table_data import TableData
from gmtp.distribution._overlap import Overlap
from gmtp.procedure._base_procedure import Procedure, as_procedure
from gmtp.procedure._design import Design
from gmtp.sequential._curve import Spending
from gmtp.sequential._departures import Stated
from gmtp.sequential._looks import Looks
from gmtp.sequential._series import ByLook, DeclaredFinal, Dropped, Skipped
from gmtp.sequential._spending import OBrienFleming
from gmtp.trial import _trial_tables
from gmtp.trial._for_procedures import (
    known_correlation_of,
    looks_of,
    of_members,
    overlap_of,
)
from gmtp.trial._parts import Analysis, Enrolment, Hypothesis
from gmtp.trial._protocol_table import bounds_table
from gmtp.trial._trial_input import read_description, read_endpoints
from gmtp.trial._trial_model import TrialModel, model_of
from gmtp.trial._z_tests import p_values
from gmtp.trial.endpoints import AnyEndpoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DEFAULT = OBrienFleming()
_ARGUMENTS = ("arms", "enrolment", "endpoints", "hypotheses", "strata", "analyses", "correlation")


class Trial(Shell[TrialModel], Tabular):
    """The assumptions of a trial, from which its months, events, means and correlations follow.

    It makes the inputs of a procedure, and stands in planning for effects, sizes and correlation.

    Parameters
    ----------
    arms : mapping
        The allocation of up to 20 arms. The first is the control.
    enrolment : Enrolment
    endpoints : mapping
        Up to 100 of `Survival`, `Binary`, `Continuous` and `Counts`, by name.
    hypotheses : mapping
        Up to 200 of `Hypothesis`, under the names that the procedure has. That may test only some.
    strata : mapping, optional
        The shares of up to 50 disjoint groups of patients. They sum to 1.
    analyses : sequence of Analysis, optional
        Up to 20. By default there is one, when all results are available; a survival endpoint needs them.
    correlation : mapping, optional
        From pairs of endpoints to the correlation of their statistics, each in its direction of benefit. So
        it is positive if patients who do well on one do well on the other. A pair that is left out has 0.

    Examples
    --------
    >>> from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial
    >>> trial = Trial(
    ...     arms={"control": 1, "treated": 1},
    ...     enrolment=Enrolment(480, months=20),
    ...     endpoints={"OS": Survival(median=14, hazard_ratio=0.7)},
    ...     hypotheses={"OS": Hypothesis("OS")},
    ...     analyses=[Analysis({"OS": 200}), Analysis({"OS": 330})],
    ... )
    >>> [round(month, 1) for month in trial.months]
    [23.6, 38.8]
    """

    def __init__(
        self,
        *,
        arms: Mapping[str, float],
        enrolment: Enrolment,
        endpoints: Mapping[str, AnyEndpoint],
        hypotheses: Mapping[str, Hypothesis],
        strata: Mapping[str, float | str] | None = None,
        analyses: Iterable[Analysis] | None = None,
        correlation: Mapping[Any, float] | None = None,
    ) -> None:
        description = read_description(arms, strata, enrolment, endpoints, hypotheses, analyses, correlation)
        self._set(_core=model_of(description))
        warn(self._core.cautions)

    @property
    def arms(self) -> dict[str, float]:
        """The allocation of each arm. The first is the control."""
        return dict(self._core.description.arms)

    @property
    def strata(self) -> dict[str, float] | None:
        """The share of each stratum, if there are any."""
        return dict(self._core.description.strata) or None

    @property
    def enrolment(self) -> Enrolment:
        """The enrolment."""
        return self._core.description.enrolment

    @property
    def endpoints(self) -> dict[str, AnyEndpoint]:
        """The endpoints by name."""
        return cast(dict[str, AnyEndpoint], dict(self._core.description.endpoints))

    @property
    def hypotheses(self) -> dict[str, Hypothesis]:
        """The hypotheses by name."""
        return dict(self._core.description.hypotheses)

    @property
    def analyses(self) -> list[Analysis]:
        """The conditions of each analysis."""
        return list(self._core.description.analyses)

    @property
    def correlation(self) -> dict[tuple[str, str], float]:
        """The correlation of each pair of endpoints for which one was given."""
        return dict(self._core.description.correlation)

    @property
    def months(self) -> list[float | None]:
        """The expected month of each analysis; `None` if the enrolment has no months."""
        return self._core.months

    @property
    def information(self) -> dict[str, list[float | None]]:
        """The expected events, or patients with a result, by name and in lists like those of `Looks`."""
        return self._by_look(self._core.information)

    @property
    def noncentrality(self) -> dict[str, list[float | None]]:
        """The mean of each z, by name and in lists like those of `Looks`."""
        return self._by_look(self._core.moments[0])

    def looks(
        self,
        spending: Spending | Mapping[str, Spending] = _DEFAULT,
        *,
        whole: bool = False,
        futility: ByAnalysis | Mapping[str, ByAnalysis] | None = None,
        nominal: ByAnalysis | Mapping[str, ByAnalysis] | None = None,
        spending_time: str | ByAnalysis | Mapping[str, Any] | None = None,
        members: Members | None = None,
    ) -> dict[str, Looks]:
        """The looks of each hypothesis, as `GroupSequentialProcedure` takes them.

        Parameters
        ----------
        spending : spending function, or a mapping with one for each hypothesis
            By default ``OBrienFleming()``.
        whole : bool, default False
            Round the events and patients to whole numbers, as a protocol states them.
        futility, nominal, spending_time : optional
            The options of `Looks`, by name for some hypotheses, or one for all. A list for all goes by the
            analysis, and holds for each hypothesis that has an interim look there.
        members : sequence of str, optional
            The hypotheses of a design that does not test all.

        Examples
        --------
        >>> gmtp.examples.buparlisib_trial().looks(whole=True, futility={"OS full": [0.5]})["OS full"]
        Looks([206, 350, 500], OBrienFleming(), futility=[0.5])
        """
        options = {"futility": futility, "nominal": nominal, "spending_time": spending_time}
        return looks_of(of_members(self._core, members), spending, _checks.as_flag(whole, "whole"), options)

    def overlap(self, members: Members | None = None, *, whole: bool = False) -> Overlap:
        """The information that each pair of hypotheses on one endpoint shares, for a test across analyses.

        It stands for their correlation where the null hypotheses just hold, and a `DesignWarning` names
        the pairs that may have less. Pairs on different endpoints stay unknown, since their correlation is
        only assumed. Two contrasts whose correlation is not known there are refused.

        Parameters
        ----------
        members : sequence of str, optional
            The hypotheses whose correlations the test is to use. By default, all.
        whole : bool, default False
            For ``looks(whole=True)``, so that nested populations stay nested.

        Examples
        --------
        >>> test = gmtp.SubsetParametric(gmtp.examples.buparlisib_trial().overlap())
        """
        return overlap_of(of_members(self._core, members), whole=_checks.as_flag(whole, "whole"))

    def known_correlation(self, members: Members | None = None) -> dict[Names, Matrix]:
        """The correlations of the hypotheses on each endpoint, for a test with one analysis.

        As with `overlap`, they are those where the null hypotheses just hold, and ``members`` can name some.
        The `dict` also has the ``union_probability`` of a `JointDistribution`.

        Examples
        --------
        >>> from gmtp.trial import Continuous, Enrolment, Hypothesis, Trial
        >>> trial = Trial(
        ...     arms={"placebo": 1, "low": 1, "high": 1},
        ...     enrolment=Enrolment(300),
        ...     endpoints={"FEV1": Continuous(0.1, sd=0.25)},
        ...     hypotheses={arm: Hypothesis("FEV1", arm=arm) for arm in ("low", "high")},
        ... )
        >>> trial.known_correlation()["low", "high"].tolist()
        [[1.0, 0.5], [0.5, 1.0]]
        """
        return known_correlation_of(of_members(self._core, members))

    def replace(self, **changes: Any) -> "Trial":
        """A variation: the same trial, with other values for these of its arguments.

        Examples
        --------
        >>> slower = gmtp.examples.buparlisib_trial().replace(enrolment=gmtp.trial.Enrolment(800, months=36))
        >>> [round(month) for month in slower.months]
        [30, 37, 50]
        """
        arguments = {key: getattr(self, key) for key in _ARGUMENTS}
        for key in changes:
            _checks.check_choice(key, _ARGUMENTS, "An argument of the trial")
        return Trial(**arguments | changes)

    def with_endpoints(self, endpoints: Mapping[str, AnyEndpoint]) -> "Trial":
        """Another scenario: the same trial with these endpoints in place of those of the same names.

        Examples
        --------
        >>> trial = gmtp.examples.buparlisib_trial()
        >>> no_effect = trial.with_endpoints({"OS": gmtp.trial.Survival(median=18, hazard_ratio=1)})
        >>> no_effect.noncentrality["OS full"][-1]
        0.0
        """
        changed = read_endpoints(endpoints)
        for name in changed:
            _checks.check_choice(name, list(self.endpoints), "The endpoint")
        return self.replace(endpoints={**self.endpoints, **changed})

    def schedule(self) -> Table:
        """For each analysis: its month, what sets it off, who is enrolled, and all information.

        Examples
        --------
        >>> gmtp.examples.buparlisib_trial().schedule().columns[:4]
        ('analysis', 'month', 'set off by', 'enrolled')
        """
        return Table(_trial_tables.schedule_table(self._core))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the enrolment and the information of each hypothesis over time, with the analyses.

        Examples
        --------
        >>> ax = gmtp.examples.buparlisib_trial().plot()
        """
        return _trial_tables.plot(self._core, ax)

    @progress("Finding the bounds", None)
    def bounds_table(
        self,
        procedure: Procedure[Design],
        *,
        information: ByLook | None = None,
        overlap: Overlap | None = None,
        skipped: Skipped | None = None,
        final: DeclaredFinal | None = False,
        dropped: Dropped | None = None,
    ) -> Table:
        """The table of a protocol: a row for each hypothesis, each level that can reach it, and each look.

        A row has the month, the information, the cumulative alpha, the bound as a p-value, as z and as an
        effect, and the exact power at that level. The trial's information is taken as the observed one.

        Parameters
        ----------
        procedure : procedure
            One without interim analyses tests each hypothesis at its last look.
        information, overlap, skipped, final, dropped : optional
            As observed so far; see `GroupSequentialProcedure.test`. The looks to come then have the
            information that the procedure plans, as they have for an amended one.

        Examples
        --------
        >>> trial = gmtp.examples.buparlisib_trial()
        >>> procedure = gmtp.GroupSequentialProcedure(gmtp.examples.buparlisib(), trial.looks())
        >>> trial.bounds_table(procedure).columns[-5:]
        ('nominal p', 'z', 'effect', 'measure', 'power')
        """
        stated = Stated(information, overlap, skipped, final, dropped)
        return Table(bounds_table(core_of(as_procedure(procedure)), self._core, stated))

    def p_values(
        self,
        estimates: PerHypothesis[float | ByAnalysis],
        standard_errors: PerHypothesis[float | ByAnalysis],
    ) -> dict[str, Any]:
        """One-sided p-values of z tests, by the direction and the margin of each hypothesis.

        A two-sided procedure doubles them itself, as long as they stay in dicts and lists. In an array, a
        frame or a file they are plain numbers, which it would take to be two-sided.

        Parameters
        ----------
        estimates, standard_errors : mapping or sequence
            For each hypothesis a number, or a list by analysis. An estimate is treated less control, or for
            survival the log of the hazard ratio.

        Examples
        --------
        >>> p = gmtp.examples.buparlisib_trial().p_values({"PFS full": [-0.25]}, {"PFS full": [0.1]})
        >>> round(p["PFS full"][0], 4)
        0.0062
        """
        return p_values(self._core, estimates, standard_errors)

    def _by_look(self, values: Matrix) -> dict[str, list[float | None]]:
        return {
            name: [
                x if k in comparison.analyses else None
                for k, x in enumerate(row[: comparison.analyses[-1] + 1])
            ]
            for name, comparison, row in zip(
                self._core.names, self._core.comparisons, values.tolist(), strict=True
            )
        }

    def _all_tables(self) -> list[TableData]:
        """The tables that it prints. The schedule keeps its information only if that is new and fits."""
        model = self._core
        schedule = _trial_tables.schedule_table(model)
        if model.count == 1 or len(model.names) > 6:
            rows = [row[:4] for row in schedule.first()]
            schedule = dataclasses.replace(schedule, columns=schedule.columns[:4], rows=rows)
        tables = [_trial_tables.endpoints_table(model), _trial_tables.hypotheses_table(model)]
        return [*tables, schedule] if model.accrual.has_months else tables

    def _table_data(self) -> TableData:
        return _trial_tables.hypotheses_table(self._core)

    def _repr_html_(self) -> str:
        return "".join(table.html(table.shown) for table in self._all_tables())

    def __repr__(self) -> str:
        return "\n\n".join(table.text(table.shown) for table in self._all_tables())

    def _key(self) -> object:
        description = self._core.description
        return description, description.control, self._core.names


def as_trial(trial: Any) -> Trial:
    if not isinstance(trial, Trial):
        raise InputError(f"The trial is {brief(trial)}. It must be a gmtp.trial.Trial.")
    return trial
