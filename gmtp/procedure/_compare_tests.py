"""Several tests on one graph, side by side."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._frozen import core_of
from gmtp.common._types import Members, PerHypothesis
from gmtp.display._format import as_level, beside
from gmtp.display._table import Table
from gmtp.display._table_data import Column, TableData
from gmtp.estimates._difference_and_ratio import StatedEstimate
from gmtp.intersection._intersection_test import IntersectionTest, as_test
from gmtp.procedure._closed_procedure import ClosedProcedure
from gmtp.procedure._procedure_tables import all_levels
from gmtp.weighting._base_graph import BaseGraph
from gmtp.weighting._scheme import WeightingScheme


def compare_tests(
    graph_or_scheme: BaseGraph | WeightingScheme,
    tests: Mapping[str, IntersectionTest] | Iterable[IntersectionTest],
    p: PerHypothesis[float | StatedEstimate] | None = None,
    *,
    members: Members | None = None,
    alpha: float = 0.025,
) -> Table:
    """Set the local levels or the adjusted p-values of several tests on one graph side by side.

    Parameters
    ----------
    graph_or_scheme : Graph, EntangledGraph or WeightingScheme
    tests : mapping or sequence of IntersectionTest
        The keys of a mapping label the tests.
    p : mapping or sequence, optional
        Compare the adjusted p-values and the decisions for these p-values or estimates.
    members : sequence of str, optional
        Compare the local levels of this intersection. With neither, those of all intersections.
    alpha : float, default 0.025

    Returns
    -------
    Table

    Examples
    --------
    >>> known = {("H1", "H2", "H3"): 0.5}
    >>> tests = {"A": gmtp.Bonferroni(), "B": gmtp.CommonCParametric(known)}
    >>> tests["C"] = gmtp.SubsetParametric(known)
    >>> gmtp.compare_tests(gmtp.examples.bauer(), tests, members=["H2", "H3", "H4"])
    Local levels at alpha = 0.025
    test         H2       H3       H4
    ------  -------  -------  -------
    A       0.01000  0.00500  0.01000
    B       0.01033  0.00517  0.01033
    C       0.01057  0.00528  0.01000
    """
    if p is not None and members is not None:
        raise InputError("Give p to compare decisions, or members to compare levels, but not both.")
    procedures = {
        key: ClosedProcedure(graph_or_scheme, test, alpha) for key, test in _labelled(tests).items()
    }
    first = next(iter(procedures.values()))
    if p is not None:
        values = _checks.per_hypothesis(p, first.names, "p-values")
        if not any(isinstance(x, StatedEstimate) for x in values):
            values = _checks.as_probabilities(values, first.names).tolist()
        results = {key: procedure.test(values) for key, procedure in procedures.items()}
        columns = [Column(name, partial(beside, alpha=first.alpha)) for name in first.names]
        rows = [(key, *r.adjusted_p.values(), ", ".join(r.rejected) or "none") for key, r in results.items()]
        return Table(
            TableData(
                f"Adjusted p-values, alpha = {first.alpha:g}",
                [Column("test"), *columns, Column("rejected")],
                rows,
            )
        )
    tables = {key: all_levels(core_of(procedure)) for key, procedure in procedures.items()}
    table = next(iter(tables.values()))
    if members is not None:
        group = _checks.names_in(_checks.as_members(members, first.names), first.names)
        rows = [(key, *procedure.local_levels(group).values()) for key, procedure in procedures.items()]
        return Table(
            TableData(table.title, [Column("test"), *(Column(name, as_level) for name in group)], rows)
        )
    columns = [table.columns[0], Column("test"), *table.columns[1:]]
    return Table(TableData(table.title, columns, partial(_interleaved, tables), table.length * len(tables)))


def _labelled(tests: Any) -> dict[str, IntersectionTest]:
    """The tests by label: the keys of a mapping or else their class names, numbered if any repeat."""
    if isinstance(tests, Mapping):
        labels, items = [str(key) for key in tests], list(tests.values())
    else:
        items = [as_test(test) for test in _checks.as_list(tests, "The tests")]
        labels = [type(test).__name__ for test in items]
    if not items:
        raise InputError("There are no tests to compare.")
    if len(set(labels)) < len(labels):
        labels = [f"{number}. {label}" for number, label in enumerate(labels, start=1)]
    return dict(zip(labels, items, strict=True))


def _interleaved(tables: dict[str, TableData], start: int, stop: int) -> list[tuple[Any, ...]]:
    """Rows ``start`` to ``stop`` of the table that has, for each intersection, a row for each test."""
    first, last = start // len(tables), -(-stop // len(tables))
    groups = zip(*(table.between(first, last) for table in tables.values()), strict=True)
    rows = [(row[0], key, *row[1:]) for group in groups for key, row in zip(tables, group, strict=True)]
    return rows[start - first * len(tables) :][: stop - start]
