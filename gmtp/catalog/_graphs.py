"""The standard graphs."""

from itertools import pairwise
from typing import Any

import numpy as np

from gmtp.catalog._catalog_arguments import (
    Family,
    Hypotheses,
    as_family,
    as_fraction,
    as_weights,
    equal,
    in_proportion,
)
from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._types import Seed, Share
from gmtp.weighting._graph import Graph

_MAX_EXACT = 30  # hypotheses of a complete graph whose edges are kept as fractions


def bonferroni(hypotheses: Hypotheses) -> Graph:
    """The weighted Bonferroni test, a graph without edges (Bretz et al. 2009, Stat Med 28, 586-604).

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        Their number or their names, for equal weights; or their weights.

    Examples
    --------
    >>> gmtp.catalog.bonferroni(["PFS", "OS"]).weights
    {'PFS': 0.5, 'OS': 0.5}
    """
    return Graph(as_weights(hypotheses), {})


def holm(hypotheses: Hypotheses) -> Graph:
    """Holm's procedure, equally weighted or not (Holm 1979, Scand J Stat 6, 65-70).

    The edges are ``w_j / (1 - w_i)``, so the weights keep their ratios in every intersection.

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        Their number or their names, for equal weights; or their weights, all above 0.

    Examples
    --------
    >>> gmtp.catalog.holm([0.5, 0.3, 0.2]).reject("H1").weights
    {'H2': 0.6, 'H3': 0.4}
    """
    weights = as_weights(hypotheses)
    values = np.array(list(map(float, weights.values())))
    _checks.require(values > 0, values, tuple(weights), "weight", "be above 0 in Holm's procedure")
    if len(weights) <= _MAX_EXACT:
        return Graph(weights, {name: in_proportion(weights, name) for name in weights})
    others = values * (1 - np.eye(len(values)))
    return Graph(weights, others / others.sum(axis=1, keepdims=True))


def fixed_sequence(hypotheses: Family) -> Graph:
    """Each hypothesis at the full level, until one stands (Westfall and Krishen 2001, JSPI 99, 25-40).

    Parameters
    ----------
    hypotheses : int or sequence of str
        Their number, or their names in order.

    Examples
    --------
    >>> gmtp.catalog.fixed_sequence(3).reject("H1").weights
    {'H2': 1.0, 'H3': 0.0}
    """
    names = as_family(hypotheses, "the hypotheses")
    return fallback({name: int(name == names[0]) for name in names})


def fallback(hypotheses: Hypotheses) -> Graph:
    """Each hypothesis has weight of its own and passes it to the next (Wiens 2003, Pharm Stat 2, 211-215).

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        As for `bonferroni`, in the order of testing.

    Examples
    --------
    >>> gmtp.catalog.fallback([0.5, 0.25, 0.25]).reject("H1").weights
    {'H2': 0.75, 'H3': 0.25}
    """
    weights = as_weights(hypotheses)
    return Graph(weights, {a: {b: 1} for a, b in pairwise(weights)})


def improved_fallback_1(hypotheses: Hypotheses) -> Graph:
    """The fallback in which the last hypothesis returns its weight to the others, in proportion to theirs.

    From Wiens and Dmitrienko 2005, J Biopharm Stat 15, 929-942.

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        As for `fallback`.

    Examples
    --------
    >>> gmtp.catalog.improved_fallback_1([0.6, 0.2, 0.2]).reject("H3").weights
    {'H1': 0.75, 'H2': 0.25}
    """
    weights = as_weights(hypotheses)
    last = list(weights)[-1]
    return Graph(weights, {a: {b: 1} for a, b in pairwise(weights)} | {last: in_proportion(weights, last)})


def improved_fallback_2(hypotheses: Hypotheses) -> Graph:
    """The fallback in which weight goes to the first hypothesis that still stands.

    From Hommel and Bretz 2008, Biom J 50, 657-666.

    Parameters
    ----------
    hypotheses : int, sequence or mapping
        As for `fallback`.

    Examples
    --------
    >>> gmtp.catalog.improved_fallback_2([0.5, 0.25, 0.25]).reject("H2").weights
    {'H1': 0.75, 'H3': 0.25}
    """
    weights = as_weights(hypotheses)
    first, *others = weights
    transitions: dict[str, Any] = {a: {first: "1-eps", b: "eps"} for a, b in pairwise(others)}
    if others:
        transitions |= {first: {others[0]: 1}, others[-1]: {first: 1}}
    return Graph(weights, transitions)


def successive(gamma: Share = 0, delta: Share = 0) -> Graph:
    """Two primary hypotheses, H1 and H2, with a secondary one each, H3 and H4.

    From Maurer, Glimm and Bretz 2011, Stat Biopharm Res 3, 336-352.

    Parameters
    ----------
    gamma, delta : number, default 0
        The shares that H1 and H2 pass to each other, in place of their own secondary hypothesis.

    Examples
    --------
    >>> gmtp.catalog.successive(gamma=0.5).reject("H1").weights
    {'H2': 0.75, 'H3': 0.25, 'H4': 0.0}
    """
    g, d = as_fraction(gamma, "gamma"), as_fraction(delta, "delta")
    return Graph(["1/2", "1/2", 0, 0], [[0, g, 1 - g, 0], [d, 0, 0, 1 - d], [0, 1, 0, 0], [1, 0, 0, 0]])


def doses_by_endpoints(doses: Family, endpoints: Family) -> Graph:
    """Each dose tests its endpoints in order, then shares its weight among the other doses.

    This extends the design of Bauer et al. 2001, Biom J 43, 605-616, to any number of endpoints.

    Parameters
    ----------
    doses, endpoints : int or sequence of str
        Their number or their names. A hypothesis is named after both.

    Examples
    --------
    >>> gmtp.catalog.doses_by_endpoints(["High", "Low"], 2).weights
    {'High E1': 0.5, 'Low E1': 0.5, 'High E2': 0.0, 'Low E2': 0.0}
    """
    columns, rows = as_family(doses, "the doses", "D"), as_family(endpoints, "the endpoints", "E")
    _checks.check_count(len(columns) * len(rows))
    grid = [tuple(f"{dose} {endpoint}" for dose in columns) for endpoint in rows]
    names = _checks.as_names([name for row in grid for name in row])
    transitions: dict[str, Any] = {a: {b: 1} for a, b in zip(names, names[len(columns) :], strict=False)}
    for i, name in enumerate(grid[-1]):
        transitions[name] = equal(grid[0][:i] + grid[0][i + 1 :])
    return Graph(dict.fromkeys(names, 0) | equal(grid[0]), transitions).with_layout(grid=grid)


def random_graph(hypotheses: Family, rng: Seed, *, density: float = 1.0) -> Graph:
    """A graph with random weights and transitions, for experiments. Its scheme need not be exhaustive.

    Parameters
    ----------
    hypotheses : int or sequence of str
    rng : int or numpy.random.Generator
    density : float, default 1
        The chance that an edge is present. Every hypothesis keeps at least one.

    Examples
    --------
    >>> gmtp.catalog.random_graph(5, rng=1, density=0.3) == gmtp.catalog.random_graph(5, rng=1, density=0.3)
    True
    """
    names, generator = as_family(hypotheses, "the hypotheses"), _checks.as_generator(rng)
    if not 0 <= (chance := _checks.as_float(density, "The density")) <= 1:
        raise InputError(f"The density is {chance}. It must lie between 0 and 1.")
    m = len(names)
    weights, sizes = generator.integers(1, 10, m), generator.integers(1, 10, (m, m))
    draws = generator.random((m, m)) + 2 * np.eye(m)
    edges = sizes * ((draws < chance) | (draws == draws.min(axis=1, keepdims=True))) * (1 - np.eye(m))
    return Graph(weights / weights.sum(), edges / np.maximum(edges.sum(axis=1, keepdims=True), 1), names)
