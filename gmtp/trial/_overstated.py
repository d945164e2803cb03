"""Cautions where a test must not count on the correlation that shared patients or events give."""

from collections.abc import Collection, Iterator
from itertools import combinations

import numpy as np

from gmtp.common._errors import listed
from gmtp.trial._comparisons import Comparison, DifferenceInRates, TimeToEvent
from gmtp.trial._edge import correlation_at_edge, through_arms_at_edge
from gmtp.trial._trial_model import TrialModel

#: A correlation that is overstated by less than this share adds under 0.0001 to an error rate of 0.025.
_NEGLIGIBLE = 0.005
_CONSEQUENCE = "A parametric test that counts on it would exceed alpha."
_Pair = tuple[str, Comparison, Comparison]


def overstated(model: TrialModel, among: Collection[frozenset[str]] | None = None) -> list[str]:
    """Cautions on the pairs whose overlap is more than they have where their null hypotheses just hold.

    ``among`` holds the pairs that matter, if not all do.
    """
    pairs = list(_related_pairs(model, among))
    return [*_unstratified(pairs), *_unlike_variances(model, pairs)]


def _related_pairs(model: TrialModel, among: Collection[frozenset[str]] | None = None) -> Iterator[_Pair]:
    """The pairs with their names in words, if they are different comparisons that share some patients."""
    for (a, first), (b, second) in combinations(zip(model.names, model.comparisons, strict=True), 2):
        if among is not None and frozenset((a, b)) not in among:
            continue
        is_related = first.endpoint_name == second.endpoint_name and (first.shares * second.shares).any()
        if is_related and (first.arm, first.strata) != (second.arm, second.strata):
            yield f"{a} and {b}", first, second


def _unstratified(related: list[_Pair]) -> list[str]:
    """An unstratified test ranks a patient among other patients in each population, and so scores anew."""
    pairs = [
        pair
        for pair, first, second in related
        if first.strata != second.strata
        and any(isinstance(x, TimeToEvent) and x.pools_unlike_strata for x in (first, second))
    ]
    if not pairs:
        return []
    return [
        f"The strata differ in their medians, so the shared events give the correlation of {listed(pairs)} "
        "only if the log-rank test is stratified. With an unstratified test it is less, and a parametric "
        "test would exceed alpha. If the protocol's test is stratified by these strata, say so with "
        "Survival(..., stratified=True). If not, give those pairs the Bonferroni test."
    ]


def _unlike_variances(model: TrialModel, related: list[_Pair]) -> list[str]:
    """An overlap counts each patient or event alike, but at the edge the strata may differ in variance."""
    if not model.description.strata:
        return []
    stated, by_cause = through_arms_at_edge(model), dict[str, list[str]]()
    for pair, first, second in related:
        i, j = model.comparisons.index(first), model.comparisons.index(second)
        factor = correlation_at_edge(model, i, j) / stated[i, j]
        if factor < 1 - _NEGLIGIBLE:
            words = f"{pair} (it is about {factor:.2f} times as large)"
            by_cause.setdefault(_cause(first, second), []).append(words)
    return [
        f"{cause}, so the shared patients overstate the correlation of {listed(pairs)}. {_CONSEQUENCE} Give "
        "those pairs the Bonferroni test."
        for cause, pairs in by_cause.items()
    ]


def _cause(first: Comparison, second: Comparison) -> str:
    if any(
        isinstance(x, DifferenceInRates) and np.ptp(x.control_rates[x.shares > 0]) for x in (first, second)
    ):
        return "The control rates differ by stratum"
    return "Where both null hypotheses just hold, the strata can differ in their effects or variances"


def resting_on_hazards(model: TrialModel) -> list[str]:
    """A caution where a correlation of one analysis depends on hazards that are only assumed."""

    def strata_differ(comparison: TimeToEvent) -> bool:
        return any(np.ptp(x[comparison.shares > 0]) for x in (comparison.medians, comparison.ratios))

    pairs = []
    for pair, first, second in _related_pairs(model):
        if isinstance(first, TimeToEvent) and isinstance(second, TimeToEvent):
            has_two_edges = first.arm == second.arm and first.margin != second.margin
            if first.strata != second.strata and (has_two_edges or any(map(strata_differ, (first, second)))):
                pairs.append(pair)
    if not pairs:
        return []
    return [
        f"The correlation of {listed(pairs)} follows from the events that the assumed medians and hazard "
        "ratios give each stratum. It serves for planning, but the test needs the observed events. To have "
        "it ask for them, use a GroupSequentialProcedure with trial.looks() and trial.overlap(), even for "
        "one analysis."
    ]
