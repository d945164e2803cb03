"""What a user or a reviewer should be told about the weights of a design."""

from gmtp.common import _checks
from gmtp.display._format import decimal
from gmtp.weighting._scheme_weights import Weights

_LEVELS_AT_MOST = 0.1  # Weights that sum to no more than this look like levels.
_CONDITIONS = {
    "valid": "every intersection has some weight",
    "exhaustive": "the weights of every intersection sum to 1",
    "monotone": "no weight falls when another hypothesis is rejected",
}


def cautions_on(scheme: Weights, alpha: float, raises_weights: bool) -> list[str]:
    """What is legal, but probably not meant."""
    sentences, graph, total = [], scheme.graph, scheme.local.initial().sum()
    if 0 < total <= max(_LEVELS_AT_MOST, alpha) + _checks.EXCESS and not raises_weights:
        sentences.append(
            f"The weights sum to {decimal(total)}, so the hypotheses are tested at "
            f"{decimal(total * alpha)} in all, not at alpha = {alpha:g}. Weights are shares of alpha. If "
            "these numbers are levels, use Graph.from_levels, or [levels] in a design file."
        )
    if graph and graph.alpha not in (None, alpha):
        sentences.append(
            f"The graph's levels were given for alpha = {graph.alpha:g}, but the procedure has "
            f"alpha = {alpha:g}. All levels change in that proportion."
        )
    if graph and (residue := graph.residue()):
        sentences.append(
            f"The graph holds the number {residue:.2g}, which looks like what rounding leaves of a "
            "difference. It counts as it stands, and a tiny edge can carry all the weight of a loop. "
            "Write 0 if that is meant."
        )
    return sentences


def findings_on(scheme: Weights) -> list[str]:
    """The review of the graph, and whether the scheme is valid, exhaustive and monotone."""
    lines: list[str] = []
    if scheme.own_graph:
        review = scheme.own_graph.review()
        lines += review.findings or [repr(review)]
    for condition, meaning in _CONDITIONS.items():
        if example := scheme.counterexample(condition):
            lines.append(f"The scheme is not {condition}. {example}")
        else:
            lines.append(f"The scheme is {condition}: {meaning}.")
    return lines
