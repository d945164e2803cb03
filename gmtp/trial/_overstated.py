"""Cautions where a test must not count on the correlation that shared patients or events give."""

from collections.abc import Collection, Iterator
from itertools import combinations

from gmtp.common._errors import listed
from gmtp.trial._edge import (
    correlation_at_edge,
    share_an_arm,
    share_at_most_a_comparator,
    through_arms_at_edge,
    why_not_known,
)
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Pair

#: A correlation that is overstated by less than this share adds under 0.0001 to an error rate of 0.025.
_NEGLIGIBLE = 0.005
_MOST_NAMED = 6
_AT_THE_EDGE = "Where both null hypotheses just hold, the strata can differ in their effects or variances"
_CONSEQUENCE = "A parametric test that counts on it would exceed alpha."


def overstated(model: TrialModel, among: Collection[frozenset[str]] | None = None) -> list[str]:
    """Cautions on the pairs whose overlap is more than they have where their null hypotheses just hold.

    ``among`` holds the pairs that matter, if not all do.
    """
    pairs = list(_related_pairs(model, among))
    doubts = [doubt for kind in model.by_kind for doubt in kind.doubts_on_overlap(_of_kind(pairs, kind))]
    unknown = [
        f"{sentence} A parametric test that counts on it could exceed alpha."
        for sentence in not_known(model, among)
    ]
    return [*unknown, *doubts, *_unlike_variances(model, pairs)]


def not_known(model: TrialModel, among: Collection[frozenset[str]] | None = None) -> list[str]:
    """Sentences on the pairs of contrasts whose correlation cannot be shown to be what their arms give."""
    by_cause: dict[str, list[str]] = {}
    for pair, first, second in _related_pairs(model, among):
        if cause := why_not_known(first, second):
            by_cause.setdefault(cause, []).append(pair)
    return [
        f"The correlation of {'; of '.join(pairs[:_MOST_NAMED])} is not known where both null hypotheses "
        f"just hold, since {cause}."
        for cause, pairs in by_cause.items()
    ]


def _related_pairs(model: TrialModel, among: Collection[frozenset[str]] | None = None) -> Iterator[Pair]:
    """The pairs with their names in words, if they are different comparisons that share some patients."""
    for (a, first), (b, second) in combinations(zip(model.names, model.comparisons, strict=True), 2):
        if among is not None and frozenset((a, b)) not in among:
            continue
        is_related = first.endpoint_name == second.endpoint_name and (first.shares * second.shares).any()
        is_other = (first.contrast, first.strata) != (second.contrast, second.strata)
        if is_related and is_other and share_an_arm(first, second):
            yield f"{a} and {b}", first, second


def _of_kind(pairs: list[Pair], kind: type) -> list[Pair]:
    return [(names, first, second) for names, first, second in pairs if type(first) is kind]


def _unlike_variances(model: TrialModel, related: list[Pair]) -> list[str]:
    """An overlap counts each patient or event alike, but at the edge the strata may differ in variance."""
    if not model.description.strata:
        return []
    stated, by_cause = through_arms_at_edge(model), dict[str, list[str]]()
    for pair, first, second in related:
        if not share_at_most_a_comparator(first, second):  # Those are known only in strata that are alike.
            continue
        i, j = model.comparisons.index(first), model.comparisons.index(second)
        factor = correlation_at_edge(model, i, j) / stated[i, j]
        if factor < 1 - _NEGLIGIBLE:
            words = f"{pair} (it is about {factor:.2f} times as large)"
            cause = first.why_variances_differ or second.why_variances_differ or _AT_THE_EDGE
            by_cause.setdefault(cause, []).append(words)
    return [
        f"{cause}, so the shared patients overstate the correlation of {listed(pairs)}. {_CONSEQUENCE} Give "
        "those pairs the Bonferroni test."
        for cause, pairs in by_cause.items()
    ]


def resting_on_assumptions(model: TrialModel) -> list[str]:
    """Cautions where a correlation of one analysis depends on what is only assumed."""
    pairs = list(_related_pairs(model))
    return [doubt for kind in model.by_kind for doubt in kind.doubts_on_correlation(_of_kind(pairs, kind))]
