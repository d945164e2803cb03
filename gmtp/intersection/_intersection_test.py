"""The public base of the intersection tests, and the common ground of those that are built in."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted
from gmtp.common._frames import has_text
from gmtp.common._frozen import Frozen
from gmtp.common._types import Flags, Matrix, Members, Names, PerHypothesis, Vector
from gmtp.distribution._assumed_distribution import Model
from gmtp.distribution._joint import JointDistribution
from gmtp.distribution._overlap import Counts, Overlap
from gmtp.intersection._custom import COLUMNS, CustomRule
from gmtp.intersection._rule import Rule
from gmtp.intersection._test_structure import Structure
from gmtp.numerics._with_error import Effort


@dataclass(frozen=True, eq=False)
class BoundTest:
    """A test on named hypotheses: how it decides, what it takes the statistics to be, and that in words."""

    rule: Rule
    model: Model
    assumptions: list[str]


@dataclass(frozen=True)
class Definition:
    """What a test says of itself, before it has hypotheses."""

    #: Its name in a design file; `None` for a user's own test.
    kind: str | None
    title: str
    #: How it decides, in sentences for an analysis plan.
    method: tuple[str, ...] = ()
    #: The same as one group of a mixed test, where that differs.
    method_in_group: tuple[str, ...] = ()
    joint: JointDistribution | Overlap | None = None
    #: The definition of the test of each group, for a mixed test.
    groups: "dict[Names, Definition]" = field(default_factory=dict)
    #: The arguments of a mixture.
    families: dict[str, Any] | None = None

    @property
    def is_built_in(self) -> bool:
        return self.kind is not None and all(group.is_built_in for group in self.groups.values())


class IntersectionTest(ABC):
    """A test of intersection hypotheses. A subclass needs only to define `p_values`.

    It then works in a `ClosedProcedure`, in `Mixed` and in planning. It cannot be saved in a design file. A
    `GroupSequentialProcedure` refuses it, since its level across analyses is not proved.

    Examples
    --------
    The weighted Šidák test, for independent statistics:

    >>> import numpy as np
    >>> class Sidak(gmtp.IntersectionTest):
    ...     def p_values(self, p, weights):
    ...         powers = np.divide(1, weights, out=np.zeros(weights.shape), where=weights > 0)
    ...         return np.where(weights > 0, 1 - (1 - p) ** powers, 1).min(axis=1)
    >>> gmtp.ClosedProcedure(gmtp.catalog.holm(2), Sidak()).test([0.01255, 0.5]).rejected
    ('H1',)
    """

    #: Its name in a design file. Only a built-in test has one.
    _kind: ClassVar[str | None] = None

    @abstractmethod
    def p_values(self, p: Vector, weights: Matrix) -> Vector:
        """The p-values of k intersections. A procedure cuts them at 1.

        Parameters
        ----------
        p : ndarray of shape (m,)
        weights : ndarray of shape (k, m)
            The local weights, with 0 outside each intersection. A hypothesis without weight must
            take no part.

        Returns
        -------
        ndarray of shape (k,)

        Examples
        --------
        >>> gmtp.Bonferroni().p_values([0.01, 0.04], [[0.5, 0.5], [0, 1]])
        array([0.02, 0.04])
        """

    def local_levels(self, weights: Matrix, alpha: float) -> Matrix | None:
        """The local levels of k intersections, or `None` for a test that has none.

        Define this only if the test rejects exactly when some p-value is at or below its level. A
        procedure can then show levels, check consonance and simulate quickly.

        Parameters
        ----------
        weights : ndarray of shape (k, m)
        alpha : float

        Returns
        -------
        ndarray of shape (k, m), or None

        Examples
        --------
        >>> gmtp.CommonCParametric(0.5).local_levels([[0.5, 0.5]], 0.025).round(5)
        array([[0.01348, 0.01348]])
        """
        return None

    def _bind(self, names: Names) -> BoundTest:
        def depth(method: str) -> int:
            return next(i for i, cls in enumerate(type(self).__mro__) if method in vars(cls))

        # Levels inherited from above an overridden p_values are those of another test.
        own_levels = depth("local_levels") <= depth("p_values")
        levels = self.local_levels if own_levels and type(self).local_levels is not _NO_LEVELS else None
        name = type(self).__name__
        return BoundTest(
            CustomRule(name, self.p_values, levels, names),
            Model([], len(names)),
            [f"The {name} test is not part of gmtp. Its author answers for its level."],
        )

    def _definition(self) -> Definition:
        return Definition(None, f"{type(self).__name__} test")

    def _across_analyses(self, names: Names, shared: bool) -> Structure:
        raise InputError(
            f"The {type(self).__name__} test has no proof across interim analyses. Use Bonferroni, "
            "CommonCParametric, SubsetParametric, XieExhaustive, or Mixed groups of these."
        )

    def _renamed(self, now: Mapping[str, str]) -> "IntersectionTest":
        """The same test for hypotheses with new names."""
        return self

    def _with_overlaps(self, counts: Mapping[frozenset[str], Counts]) -> "IntersectionTest":
        """The same test, with these counts for the pairs of its `Overlap`."""
        return self

    def __repr__(self) -> str:
        return f"{type(self).__name__}()"


_NO_LEVELS = IntersectionTest.local_levels


class BuiltIn(Frozen, IntersectionTest):
    """The base of the built-in tests. A user's subclass of one counts as the user's own test."""

    #: Its name in prose, and how it decides.
    _title: str
    _method: str

    def __init_subclass__(cls, kind: str | None = None, **options: Any) -> None:
        """A built-in test states its kind. That is not inherited, since a subclass may decide otherwise."""
        super().__init_subclass__(**options)
        cls._kind = kind

    def _definition(self) -> Definition:
        return Definition(self._kind, self._title, (self._method,))

    @abstractmethod
    def _own(self, names: Names) -> BoundTest: ...

    def p_values(
        self, p: PerHypothesis[float], weights: Iterable[PerHypothesis[float]], names: Members | None = None
    ) -> Vector:
        """See `IntersectionTest.p_values`. The columns are ``names``, their labels, or H1, H2, ...

        Called from a test of your own, they are by default the hypotheses of that test.

        Examples
        --------
        >>> gmtp.Simes().p_values([0.02, 0.03], [[0.5, 0.5]])
        array([0.03])
        """
        rule, checked, rows = self._checked_input(weights, names)
        return rule.p_values(_checks.as_probabilities(p, checked), rows, Effort.STANDARD).values

    def local_levels(
        self, weights: Iterable[PerHypothesis[float]], alpha: float, names: Members | None = None
    ) -> Matrix | None:
        """See `IntersectionTest.local_levels`. The columns are ``names``, their labels, or H1, H2, ...

        Called from a test of your own, they are by default the hypotheses of that test.

        Examples
        --------
        >>> gmtp.Bonferroni().local_levels([[0.2, 0.8]], 0.05).round(4)
        array([[0.01, 0.04]])
        """
        rule, _, rows = self._checked_input(weights, names)
        return (
            rule.levels(rows, _checks.as_alpha(alpha), Effort.REFINED).values
            if rule.traits.has_levels
            else None
        )

    def _checked_input(self, weights: Any, names: Any) -> tuple[Rule, Names, Matrix]:
        """The rule, the names and the matrix of weights for a direct call by a user."""
        names = None if names is None else _checks.as_names(names)
        weights, names = _by_name(weights, names)
        try:
            rows = np.array(
                weights.astype(float).filled(np.nan) if np.ma.is_masked(weights) else weights, dtype=float
            )
        except (TypeError, ValueError):
            raise InputError(f"The weights are {brief(weights)}, not a matrix of numbers.") from None
        if rows.ndim != 2 or (names is not None and len(names) != rows.shape[1]):
            raise InputError(
                f"The weights have shape {rows.shape}. "
                "Give a row for each intersection and a column for each hypothesis."
            )
        checked = self._columns(rows.shape[1]) if names is None else names
        rows[(rows < 0) & (rows >= -_checks.RESIDUE)] = 0
        invalid = ~(rows >= 0).all(axis=1) | (rows.sum(axis=1) > 1 + _checks.EXCESS)
        if invalid.any():
            i = np.flatnonzero(invalid)[0]
            raise InputError(
                f"The weights in row {i} are {brief(rows[i].tolist())}. "
                "They must be at least 0 and sum to at most 1."
            )
        rule = self._own(checked).rule
        refuse_rows(rule, rows, rows > 0, checked)
        return rule, checked, rows

    def _columns(self, count: int) -> Names:
        """The default names: those of a user's test that calls this one, if they fit; else H1, H2, ..."""
        if len(names := COLUMNS.get()) == count:
            with suppress(InputError):
                self._own(names)
                return names
        return _checks.default_names(count)

    def _bind(self, names: Names) -> BoundTest:
        binding = self._own(names)
        if not _is_users(self):
            return binding
        same = type(self).p_values is BuiltIn.p_values and type(self).local_levels is BuiltIn.local_levels
        users = super()._bind(names)
        return replace(users, rule=binding.rule if same else users.rule, model=binding.model)

    def _key(self) -> object:
        return id(self) if _is_users(self) else self._arguments()

    def _arguments(self) -> tuple[object, ...]:
        return ()

    def __setattr__(self, name: str, value: object) -> None:
        if not _is_users(self):
            super().__setattr__(name, value)
        self._set(**{name: value})


def _by_name(weights: Any, names: Names | None) -> tuple[Any, Names | None]:
    """Labelled weights in the order of ``names``, which are by default their labels. Others stay as given."""
    if _checks.is_frame(weights):
        if has_text(weights.columns):
            names = names or _checks.as_names(weights.columns, "the columns of weights")
            return weights.iloc[:, _positions(weights.columns, names)], names
        if not set(names or _checks.default_names(weights.shape[1])).isdisjoint(weights.index):
            raise InputError("The hypotheses label the rows of the weights. They must be the columns.")
    elif isinstance(weights, list | tuple):
        labels = next((x.keys() for x in weights if _checks.is_named(x) and has_text(x.keys())), None)
        if names is None and labels is not None:
            names = _checks.as_names(list(labels), "the weights")
        if names:
            return _checks.rows_by_name(weights, names, "weights"), names
    return weights, names


def _positions(labels: Any, names: Names) -> list[int]:
    _checks.check_distinct(labels, "the columns of weights")
    return _checks.per_hypothesis({label: j for j, label in enumerate(labels)}, names, "columns of weights")


def bind(test: IntersectionTest, names: Names) -> BoundTest:
    """The test applied to these hypotheses, in this order."""
    return test._bind(names)  # noqa: SLF001


def definition_of(test: IntersectionTest) -> Definition:
    definition = test._definition()  # noqa: SLF001
    if _is_users(test):  # A subclass of a built-in test keeps only its joint distribution.
        return replace(IntersectionTest._definition(test), joint=definition.joint)  # noqa: SLF001
    return definition


def across_analyses(test: IntersectionTest, names: Names, shared: bool) -> Structure:
    """The groups of a test in a trial with interim analyses. ``shared`` is for shared spending."""
    return (IntersectionTest if _is_users(test) else type(test))._across_analyses(test, names, shared)  # noqa: SLF001


def renamed(test: IntersectionTest, now: Mapping[str, str]) -> IntersectionTest:
    return test if _is_users(test) else test._renamed(now)  # noqa: SLF001


def with_overlaps(test: IntersectionTest, counts: Mapping[frozenset[str], Counts]) -> IntersectionTest:
    return test if _is_users(test) else test._with_overlaps(counts)  # noqa: SLF001


def _is_users(test: IntersectionTest) -> bool:
    return test._kind is None  # noqa: SLF001


def as_test(test: Any, what: str = "The test") -> IntersectionTest:
    if isinstance(test, IntersectionTest):
        return test
    if isinstance(test, type) and issubclass(test, IntersectionTest):
        raise InputError(f"{what} is the class {test.__name__}. Give an instance: {test.__name__}(...).")
    raise InputError(f"{what} is {brief(test)}. It must be an IntersectionTest, such as gmtp.Bonferroni().")


def refuse_rows(rule: Rule, weights: Matrix, members: Flags, names: Names) -> None:
    """Raise `InputError` for the first intersection whose weights the test cannot take."""
    if refusal := rule.refusal(weights):
        row, reason = refusal
        raise InputError(f"In the intersection of {quoted(_checks.names_in(members[row], names))}, {reason}")
