"""The correlations that shared patients and events give the statistics of a trial."""

from itertools import combinations

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Flags, Indices, Matrix
from gmtp.distribution._overlap import Counts
from gmtp.trial._edge import through_arms, through_arms_at_edge
from gmtp.trial._trial_model import TrialModel, exact_count

#: Enough to change a count that is kept to 11 digits.
_HAIR = 1e-9


def overlaps(model: TrialModel) -> dict[tuple[str, str], Counts]:
    """For each pair on one endpoint, its shared information by analysis; none if it is independent.

    It stands for the correlation where the null hypotheses just hold.
    """
    by_pair: dict[tuple[str, str], Counts] = {}
    arms = through_arms_at_edge(model)
    for (i, first), (j, second) in combinations(enumerate(model.comparisons), 2):
        if first.endpoint_name != second.endpoint_name:
            continue
        shared = np.sqrt(model.by_stratum[i] * model.by_stratum[j]).sum(axis=1) * arms[i, j]
        is_all_of_one = np.isclose(shared, model.information[[i, j]], rtol=_HAIR / 10, atol=0).any()
        if is_all_of_one and first.contrast != second.contrast:
            # A procedure would take the two as nested, and off plan let the overlap follow that one's count.
            shared *= 1 - _HAIR
        last = min(first.analyses[-1], second.analyses[-1])
        counts = tuple(map(exact_count, shared[: last + 1].tolist()))
        by_pair[model.names[i], model.names[j]] = counts if any(counts) else ()
    return by_pair


def true_correlation(model: TrialModel) -> Matrix:
    """The correlation of all looks under the assumed effects, by hypothesis and then by analysis."""
    parts = [comparison.control_part for comparison in model.comparisons]
    return _correlation(model, through_arms(model.comparisons, parts))


def null_correlation(model: TrialModel) -> Matrix:
    """The same where the null hypotheses just hold, which is what a test may count on."""
    return _correlation(model, through_arms_at_edge(model))


def _correlation(model: TrialModel, arms: Matrix) -> Matrix:
    """The correlation of all looks, from that which the hypotheses have through their arms.

    Each arm has in each stratum one Brownian motion, with a correlated coordinate for each endpoint. Its time
    is the fraction of the endpoint's information that has come. A statistic sums the increments of its
    treated arm less those of the control, each scaled to the information that it gains meanwhile. So the
    matrix is valid by construction, and the looks of a hypothesis have exactly their own correlations.
    """
    owner, _ = np.nonzero(model.looks)
    endpoints = list(model.description.endpoints)
    endpoint = np.array([endpoints.index(comparison.endpoint_name) for comparison in model.comparisons])
    covariance = np.zeros((len(owner), len(owner)))
    for information in np.moveaxis(model.by_stratum, 2, 0):
        loadings = _loadings(information, model.looks, endpoint)
        covariance += loadings @ loadings.T
    through_strata = covariance / np.sqrt(np.outer(covariance.diagonal(), covariance.diagonal()))
    between_endpoints = model.description.endpoint_correlation()[np.ix_(endpoint[owner], endpoint[owner])]
    matrix = np.clip(between_endpoints * arms[np.ix_(owner, owner)] * through_strata, -1, 1)
    np.fill_diagonal(matrix, 1)
    return matrix


def _loadings(information: Matrix, looks: Flags, endpoint: Indices) -> Matrix:
    """For one stratum: looks by steps of time, with the root of the information that each step adds."""
    clocks = {}
    for e in set(endpoint.tolist()):
        last = np.flatnonzero(looks[endpoint == e].any(axis=0))[-1]
        total = information[endpoint == e, : last + 1].sum(axis=0)
        if total[-1] > 0:
            clocks[e] = np.append(0, total / total[-1])
    steps = np.unique(np.concatenate([[0.0], *clocks.values()]))
    rows = []
    for j, k in np.argwhere(looks).tolist():
        clock = clocks.get(endpoint[j], np.zeros(k + 2))[: k + 2]
        so_far = np.interp(steps, clock, np.append(0, information[j, : k + 1]))
        rows.append(np.sqrt(np.maximum(np.diff(so_far), 0)))
    return np.array(rows)


def unstated_correlations(model: TrialModel) -> list[str]:
    """A sentence on the pairs of endpoints whose correlation was left out, if there are any."""
    used = [e for e in model.description.endpoints if any(c.endpoint_name == e for c in model.comparisons)]
    given = dict(model.description.correlation)
    pairs = [pair for pair in combinations(used, 2) if pair not in given]
    if not pairs:
        return []
    if not given:
        return [f"No correlation is given between the endpoints {listed(used)}, so it is taken as 0."]
    return [f"No correlation is given for {listed(f'{a} with {b}' for a, b in pairs)}, so it is taken as 0."]
