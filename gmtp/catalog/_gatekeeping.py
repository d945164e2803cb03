"""Families of hypotheses, of which the earlier ones guard the later."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any, Literal

import numpy as np

from gmtp.catalog._catalog_arguments import Family, as_families, as_fraction, equal
from gmtp.common import _checks
from gmtp.common._frozen import core_of, wrap
from gmtp.common._intersections import check_enumerable
from gmtp.common._types import Flags, Matrix, Members, Names, Share, Sides, Vector
from gmtp.intersection._mixture import read_families
from gmtp.procedure._closed_procedure import ClosedProcedure, mixture_procedure
from gmtp.weighting._entangled import EntangledGraph
from gmtp.weighting._graph import Graph
from gmtp.weighting._local_weights import TableWeights
from gmtp.weighting._scheme import WeightingScheme
from gmtp.weighting._scheme_weights import Weights


def serial_gatekeeping(first: Family = 2, second: Family = 2, *later: Family) -> Graph:
    """Holm's procedure in each family, once all of the family before it are rejected.

    The graph, with its infinitesimal edges, follows Bretz et al. 2009, Stat Med 28, 586-604.

    Parameters
    ----------
    first, second, *later : int or sequence of str
        The size or the names of each family.

    Examples
    --------
    >>> graph = gmtp.catalog.serial_gatekeeping(2, 2)
    >>> graph.reject("H1").weights, graph.reject("H1", "H2").weights
    ({'H2': 1.0, 'H3': 0.0, 'H4': 0.0}, {'H3': 0.5, 'H4': 0.5})
    """
    families = as_families([first, second, *later])
    transitions = {
        name: _within_then(family, name, following)
        for family, following in zip(families, [*families[1:], ()], strict=True)
        for name in family
    }
    return _graph(families, transitions)


def parallel_gatekeeping(primary: Family = 2, secondary: Family = 2) -> Graph:
    """Each rejected primary hypothesis passes its weight to Holm's procedure on the secondary ones.

    From Dmitrienko, Offen and Westfall 2003, Stat Med 22, 2387-2400.

    Parameters
    ----------
    primary, secondary : int or sequence of str
        The size or the names of each family.

    Examples
    --------
    >>> gmtp.catalog.parallel_gatekeeping().reject("H1").weights
    {'H2': 0.5, 'H3': 0.25, 'H4': 0.25}
    """
    first, second = as_families([primary, secondary])
    transitions = {name: equal(second) for name in first}
    return _graph([first, second], transitions | {name: _within_then(second, name, ()) for name in second})


def improved_parallel_gatekeeping(primary: Family = 2, secondary: Family = 2) -> Graph:
    """Parallel gatekeeping in which weight returns once all secondary hypotheses are rejected.

    From Bretz et al. 2009, Stat Med 28, 586-604.

    Parameters
    ----------
    primary, secondary : int or sequence of str

    Examples
    --------
    >>> gmtp.catalog.improved_parallel_gatekeeping().reject("H1", "H3", "H4").weights
    {'H2': 1.0}
    """
    first, second = as_families([primary, secondary])
    transitions = {name: equal(second) for name in first}
    for i, name in enumerate(second):
        # In families of one size, a single edge back from each does what edges to all would do.
        transitions[name] = _within_then(
            second, name, first[i : i + 1] if len(first) == len(second) else first
        )
    return _graph([first, second], transitions)


def truncated_holm(
    gamma: Share = "1/2", primary: Family = 2, secondary: Family = 2
) -> Graph | EntangledGraph:
    """Parallel gatekeeping with the truncated Holm procedure in the primary family.

    With ``i`` of its ``n`` hypotheses left, each has the weight ``gamma / i + (1 - gamma) / n``
    (Dmitrienko, Tamhane and Wiens 2008, Biom J 50, 667-677). For truncated Hochberg or Hommel tests, see
    `mixture_gatekeeping`.

    Parameters
    ----------
    gamma : number, default 1/2
        0 gives parallel gatekeeping and 1 serial gatekeeping.
    primary, secondary : int or sequence of str

    Returns
    -------
    Graph or EntangledGraph
        No single graph gives these weights for more than two primary hypotheses. An entangled one does.

    Examples
    --------
    >>> gmtp.catalog.truncated_holm(0.5).reject("H1").weights
    {'H2': 0.75, 'H3': 0.125, 'H4': 0.125}
    """
    share = as_fraction(gamma, "gamma")
    first, second = as_families([primary, secondary])
    serial, parallel = serial_gatekeeping(first, second), parallel_gatekeeping(first, second)
    if share in (0, 1) or len(first) == 1:
        return serial if share else parallel
    if len(first) > 2:
        return EntangledGraph([serial, parallel], [share, 1 - share])
    rows = {a: {b: share} | equal(second, 1 - share) for a, b in (first, first[::-1])}
    return _graph([first, second], core_of(parallel).parts[0].transitions | rows)


def k_out_of_n_gatekeeping(
    k: int, primary: Family, secondary: Family, *, gamma: Share = 0
) -> WeightingScheme:
    """The secondary hypotheses are tested once ``k`` of the ``n`` primary ones are rejected.

    Until then the primary family uses Holm's weights. After that, with ``i`` left, each has the weight
    ``gamma / i + (1 - gamma) / (n - k + 1)``, and the secondary hypotheses share the rest equally
    (Xi and Tamhane 2014, Stat Med 33, 1321-1335). No graph gives this scheme in general.

    Parameters
    ----------
    k : int
    primary, secondary : int or sequence of str
    gamma : number, default 0
        The truncation, as in `truncated_holm`.

    Examples
    --------
    >>> scheme = gmtp.catalog.k_out_of_n_gatekeeping(2, primary=3, secondary=1)
    >>> scheme["H2", "H3", "H4"], scheme["H3", "H4"]
    ({'H2': 0.5, 'H3': 0.5, 'H4': 0.0}, {'H3': 0.5, 'H4': 0.5})
    """
    share = as_fraction(gamma, "gamma")
    first, second = as_families([primary, secondary])
    n, m = len(first), len(first) + len(second)
    open_below = n - _checks.as_integer(k, "k", most=n) + 1
    check_enumerable(m)
    own = [Fraction(0), *(share / i + (1 - share) / max(i, open_below) for i in range(1, n + 1))]
    each, rest = np.array(own, dtype=float), np.array([1 - i * w for i, w in enumerate(own)], dtype=float)
    return wrap(WeightingScheme, Weights(first + second, TableWeights(m, partial(_by_counts, each, rest))))


def _by_counts(each: Vector, rest: Vector, members: Flags) -> Matrix:
    """For each number of primary hypotheses left: the weight of ``each``, and the ``rest`` for the others."""
    primary, secondary = np.hsplit(members, [len(each) - 1])
    left = primary.sum(axis=1, keepdims=True)
    others = np.maximum(secondary.sum(axis=1, keepdims=True), 1)
    return np.hstack([primary * each[left], secondary * (rest[left] / others)])


def mixture_gatekeeping(
    families: Iterable[Family],
    test: Literal["holm", "hochberg", "hommel"],
    truncation: Iterable[Share],
    *,
    serial: Mapping[str, Members] | None = None,
    parallel: Mapping[str, Members] | None = None,
    alpha: float = 0.025,
    two_sided: Sides | None = None,
) -> ClosedProcedure:
    """Ordered families with truncated Holm, Hochberg or Hommel tests, and logical restrictions.

    This is the standard mixture (Dmitrienko and Tamhane 2011, Stat Med 30, 1473-1488), which has no graph.
    `truncated_holm` with a `Mixed` Hochberg test looks like it, but can decide differently:
    there the Bonferroni part of a level grows with the rank too. The procedure's ``scheme`` only
    lists the intersections: its equal weights play no part.

    Parameters
    ----------
    families : sequence of int or of sequences of str
        In their order, with up to 22 hypotheses in all.
    test : {"holm", "hochberg", "hommel"}
        The last two assume what `Simes` does, within each family. With "hommel", a family of three or more
        and a truncation strictly between 0 and 1, a later hypothesis can be rejected although no member of
        that family is. Such a design gets a `DesignWarning`, unless ``serial`` or ``parallel`` closes the
        gate.
    truncation : sequence of numbers
        One from 0 to 1 for each family but the last. 0 tests it by Bonferroni. 1 passes nothing on until
        all of it is rejected.
    serial, parallel : mapping, optional
        From a name to the names in earlier families of which all, or at least one, must be rejected first.
    alpha : float, default 0.025
    two_sided : bool or "benefit", optional
        As for `ClosedProcedure`.

    Examples
    --------
    >>> serial = {"H3": ["H1"], "H4": ["H2"]}
    >>> procedure = gmtp.catalog.mixture_gatekeeping([2, 2], "hochberg", [0.5], serial=serial)
    >>> procedure.test([0.004, 0.03, 0.005, 0.001]).rejected
    ('H1', 'H3')
    """
    groups = as_families(_checks.as_list(families, "The families"))
    return mixture_procedure(read_families(groups, test, truncation, serial, parallel), alpha, two_sided)


def _within_then(family: Names, name: str, following: Names) -> dict[str, Any]:
    """Weight stays in the family while any of it stands, and then goes to ``following``."""
    others = tuple(other for other in family if other != name)
    return (
        equal(others, "1-eps") | equal(following, "eps")
        if others and following
        else equal(others + following)
    )


def _graph(families: list[Names], transitions: dict[str, Any]) -> Graph:
    """The graph in which the first family shares all the initial weight equally."""
    return Graph({name: 0 for family in families for name in family} | equal(families[0]), transitions)
