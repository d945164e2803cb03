"""What all procedures offer."""

import warnings
from typing import TYPE_CHECKING, Any, TypeVar, cast

from numpy.typing import ArrayLike

from gmtp.common import _checks
from gmtp.common._errors import InputError, NumericalWarning, brief, warn
from gmtp.common._frozen import Shell
from gmtp.common._types import Flags, Members, Names, OneOrEach, PerHypothesis, Sides
from gmtp.display._table import Tabular
from gmtp.display._table_data import TableData
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.procedure import _confidence_bounds
from gmtp.procedure._confidence import Confidence
from gmtp.procedure._design import Design, SingleStage
from gmtp.procedure._p_value_input import Alternatives
from gmtp.procedure._procedure_tables import design_table
from gmtp.procedure._sides import PValues, check_direction_fits, read_harm_of_trials
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._scheme import WeightingScheme, graph_behind

if TYPE_CHECKING:
    import typing_extensions

    from gmtp.weighting._entangled import EntangledGraph
    from gmtp.weighting._graph import Graph

    # The default lets users write a bare `Procedure`. Python's own TypeVar has none before 3.13.
    _Design = typing_extensions.TypeVar("_Design", bound=Design, covariant=True, default=Design)
else:
    _Design = TypeVar("_Design", bound=Design, covariant=True)
_SingleStage = TypeVar("_SingleStage", bound=SingleStage, covariant=True)


class Procedure(Shell[_Design], Tabular):
    """What all procedures have. Use it to annotate an argument that takes any of them.

    Examples
    --------
    >>> isinstance(gmtp.catalog.hommel(3), gmtp.Procedure)
    True
    """

    _scheme: WeightingScheme

    @property
    def names(self) -> Names:
        """The hypotheses, in order."""
        return self._core.names

    @property
    def alpha(self) -> float:
        """The familywise error rate."""
        return self._core.alpha

    @property
    def two_sided(self) -> Sides | None:
        """Whether the design expects two-sided p-values, or "benefit"; `None` if it does not say."""
        return self._core.two_sided

    @property
    def graph(self) -> "Graph | EntangledGraph | Any":
        """The graph; `None` for a scheme that is not a graph's own."""
        # `Any` stands for `None`, so that users who gave a graph need not prove that there is one.
        if not self._core.scheme.own_graph:
            return None
        return cast("Graph | EntangledGraph", graph_behind(self._scheme))

    def _start(self, design: Design, scheme: WeightingScheme) -> None:
        """Finish a constructor: keep the design, refuse it if its parts do not fit, and give its warnings."""
        self._set(_core=design, _scheme=scheme)
        _ = design.model  # A test that does not fit the hypotheses is refused now.
        design.check_scheme()
        warn(design.description.cautions)

    def _table_data(self) -> TableData:
        return design_table(self._core)

    def _key(self) -> object:
        return self._core.scheme.key(), self._core.test, self._core.settings()


class SingleStageProcedure(Procedure[_SingleStage]):
    """What the procedures with one analysis have in common."""

    def decide(self, p: ArrayLike, *, benefit: ArrayLike | None = None) -> Flags:
        """The decisions of `test` for many trials at once.

        Parameters
        ----------
        p : array of shape (n, m)
            A row for each trial. The columns of a pandas frame are matched by name.
        benefit : bool, or array of bool of shape (n, m), optional
            Whether each result favours the treatment. A design with ``two_sided="benefit"`` needs it.

        Returns
        -------
        ndarray of bool, shape (n, m)

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2)).decide([[0.01, 0.02], [0.02, 0.02]])
        array([[ True,  True],
               [False, False]])
        """
        design, trials = self._core, _checks.as_trials(p, self.names)
        check_direction_fits(benefit, design.two_sided, self.names)
        harm = read_harm_of_trials(benefit, self.names, len(trials))
        if design.for_benefit:
            trials = PValues(trials, harm, "benefit").one_sided
        rejected, doubts = design.decider(len(trials))(trials)
        if doubts:
            warnings.warn(
                f"In {doubts} of the trials a p-value is closer to its level than the numerical error.",
                NumericalWarning,
                stacklevel=2,
            )
        return rejected

    def local_levels(self, members: Members | None = None) -> dict[str, float]:
        """The local levels ``c * w * alpha`` in an intersection, by default that of all hypotheses.

        Examples
        --------
        >>> gmtp.ClosedProcedure(gmtp.examples.bauer()).local_levels(["H1", "H2"])["H1"]
        0.0125
        """
        design, flags = self._core, _checks.members_or_all(members, self.names)
        return _checks.by_name(design.levels(design.weights.of(flags))[0], self.names, flags)

    def constants(self, members: Members | None = None) -> dict[str, float]:
        """The constants ``c`` in an intersection, by default that of all hypotheses.

        Examples
        --------
        >>> round(gmtp.catalog.step_down_dunnett(2).constants()["H1"], 4)
        1.0783
        """
        design, flags = self._core, _checks.members_or_all(members, self.names)
        return _checks.by_name(design.constants(design.weights.of(flags))[0], self.names, flags)

    def confidence_bounds(
        self,
        estimates: PerHypothesis[float | StatedEstimate],
        standard_errors: OneOrEach[float] | None = None,
        *,
        df: OneOrEach[float | None] = None,
        alternative: Alternatives | None = None,
        null: OneOrEach[float] | None = None,
    ) -> Confidence:
        """Simultaneous bounds that agree with the test, with joint coverage of at least ``1 - alpha``.

        They exist for Bonferroni on a monotone scheme (Strassburger and Bretz 2008) and for
        `SingleStepDunnett`. With two-sided p-values these are one end of each interval; see
        `confidence_intervals`. With ``two_sided="benefit"`` they are those of the one-sided procedure, and
        cover with ``1 - alpha / 2``.

        Parameters
        ----------
        estimates : mapping or sequence
            A `Difference` or a `Ratio` for each hypothesis, as in ``result.estimates``. The bounds are then
            on their scales, and the other arguments are left out. Or plain numbers, with those.
        standard_errors : number, mapping or sequence
        df : number, mapping or sequence, optional
            Degrees of freedom for t statistics. By default those of the joint distribution, or normal.
        alternative : {"greater", "less"}, or one for each hypothesis
            "greater", the default, gives a lower bound, "less" an upper bound.
        null : number, mapping or sequence, default 0
            The effect at the edge of each null hypothesis.

        Returns
        -------
        Confidence
            The bounds by name. It also has ``plot()``, for a forest plot, and the exports of a table.

        Examples
        --------
        >>> bounds = gmtp.ClosedProcedure(gmtp.catalog.holm(2)).confidence_bounds([3.0, 1.0], 1)
        >>> bounds["H1"], round(bounds["H2"], 2)
        (0.0, -0.96)
        """
        effects = _confidence_bounds.read_estimates(
            self._core, estimates, standard_errors, df, alternative, null
        )
        return _confidence_bounds.bounds(self._core, effects)

    def confidence_intervals(
        self,
        estimates: PerHypothesis[float | StatedEstimate],
        standard_errors: OneOrEach[float] | None = None,
        *,
        df: OneOrEach[float | None] = None,
        null: OneOrEach[float] | None = None,
    ) -> Confidence:
        """Two-sided simultaneous intervals that leave out the null value exactly if the test rejects.

        They exist for a two-sided design whose levels are fixed: `SingleStepDunnett`, or Bonferroni on a
        graph without edges.

        Parameters
        ----------
        estimates, standard_errors, df, null
            As for `confidence_bounds`.

        Returns
        -------
        Confidence
            ``(lower, upper)`` by name. It also has ``plot()`` and the exports of a table.

        Examples
        --------
        >>> joint = gmtp.JointDistribution(0.5, two_sided=True)
        >>> intervals = gmtp.SingleStepDunnett([0.5, 0.5], joint, 0.05).confidence_intervals([-4, 1], 1)
        >>> [round(end, 3) for end in intervals["H1"]]
        [-6.212, -1.788]
        """
        effects = _confidence_bounds.read_estimates(self._core, estimates, standard_errors, df, None, null)
        return _confidence_bounds.intervals(self._core, effects)


def as_procedure(procedure: Any, what: str = "The procedure") -> Procedure[Design]:
    if isinstance(procedure, Procedure):
        return procedure
    if isinstance(procedure, BaseGraph | WeightingScheme):
        kind = type(procedure).__name__
        raise InputError(
            f"{what} is a {kind}, which has no test and no alpha. Wrap it in gmtp.ClosedProcedure."
        )
    raise InputError(f"{what} is {brief(procedure)}. It must be a procedure, such as a ClosedProcedure.")


def as_scheme(graph_or_scheme: Any) -> WeightingScheme:
    scheme = graph_or_scheme.weighting_scheme() if isinstance(graph_or_scheme, BaseGraph) else graph_or_scheme
    if not isinstance(scheme, WeightingScheme):
        raise InputError(f"A Graph, an EntangledGraph or a WeightingScheme is needed, not {brief(scheme)}.")
    return scheme


def scheme_of(procedure: Procedure[Design]) -> WeightingScheme:
    return procedure._scheme  # noqa: SLF001
