"""Where the weights of the intersections come from: a graph, a proportion or a table."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from gmtp.common._numbers import Number
from gmtp.display._format import exact_share
from gmtp.numerics._infinitesimals import LEADING_TERM
from gmtp.report import _references
from gmtp.report._blocks import Block, Table, see, sentences
from gmtp.report._report_subject import Subject
from gmtp.weighting._graph_numbers import GraphNumbers
from gmtp.weighting._local_weights import NormalizedWeights, ProportionalWeights
from gmtp.weighting._scheme_weights import Weights

_MOST_LISTED = 12  # hypotheses of a scheme that is a table


def weights(subject: Subject, scheme: Weights, is_drawn: bool, in_brief: bool) -> Iterator[Block]:
    source, names = scheme.local, scheme.names
    if not subject.design.passes_weight:
        yield f"The weights are those of {see('weights')}. No weight is reallocated."
        yield _initial_weights(scheme)
    elif isinstance(source, NormalizedWeights):
        yield from weights(subject, replace(scheme, local=source.inner), is_drawn, in_brief)
        yield "In each intersection hypothesis, these weights are then rescaled to sum to 1."
    elif scheme.own_graph:
        yield from _graph(subject, scheme.own_graph, is_drawn, in_brief)
    elif isinstance(source, ProportionalWeights):
        yield (
            "In each intersection hypothesis, the weights sum to 1 and are proportional to those of "
            f"{see('weights')}. The significance level of a hypothesis is its weight times α."
        )
        yield _initial_weights(scheme)
    elif len(names) > _MOST_LISTED:
        yield "The weights of each intersection hypothesis are tabulated in the design file."
    else:
        yield (
            f"{see('weights')} gives the weights of each intersection hypothesis. A significance level is a "
            "weight times α."
        )
        rows = [
            [", ".join(names[j] for j in np.flatnonzero(members))]
            + [_share(w) if is_member else "" for w, is_member in zip(row, members, strict=True)]
            for members, row in zip(*scheme.numbered(np.arange(2 ** len(names) - 1)), strict=True)
        ]
        yield Table("Weights of the intersections", ["Intersection", *names], rows, key="weights")


def _share(number: Number) -> str:
    """With all its digits. A true minus sign keeps 1−ε on one line."""
    text = exact_share(number)
    if "e-" in text and text.replace("e-", "").replace(".", "").isdigit():
        text = np.format_float_positional(float(text))
    return text.replace("-", "−").replace("eps", "ε")


def _initial_weights(scheme: Weights) -> Table:
    rows = [[name, _share(w)] for name, w in zip(scheme.names, scheme.local.initial(), strict=True)]
    return Table("Initial weights", ["Hypothesis", "Initial weight"], rows, key="weights")


def _graph(subject: Subject, graph: GraphNumbers, is_drawn: bool, in_brief: bool) -> Iterator[Block]:
    along = f"along the arrows of {see('graph')}, " if is_drawn else ""
    along += f"in the proportions of {see('weights')}"
    passing = f"When a null hypothesis is rejected, its significance level is reallocated {along}."
    if not subject.is_stepwise:
        passing = (
            "The weights of an intersection hypothesis are obtained by removing all other hypotheses from "
            f"the graph. The weight of each that is removed is reallocated {along}."
        )
    if not graph.edge_count:
        passing = f"{see('weights')} gives the weights. No significance level is reallocated."
    yield f"The significance level of a hypothesis is its weight times α. {passing}"
    if graph.is_entangled:
        yield (
            f"The weights come from entangled graphs, following {_references.entangled(subject.design)}. "
            "Each graph is updated separately. The weight of a hypothesis is the sum of its weights in the "
            "graphs, each multiplied by the share of that graph."
        )
    rows = []
    for number, part in enumerate(graph.parts, start=1):
        transitions = part.transitions
        start = {"Graph": str(number), "Share": _share(part.share)} if graph.is_entangled else {}
        for name, weight in part.weights.items():
            own = {
                "Initial weight": _share(weight),
                "Reallocation upon rejection": _passes(transitions[name]),
            }
            rows.append(start | {"Hypothesis": name} | own)
    yield Table.of("Initial weights and their reallocation", rows, key="weights")
    if graph.edge_count and not in_brief:
        has_epsilon = any(part.local.state.dtype == LEADING_TERM for part in graph.parts)
        yield sentences(
            "Let w(i) be the weight of hypothesis i, and g(i,k) the proportion reallocated from i to k. "
            "When hypothesis j is removed from the graph, each w(i) becomes w(i) + w(j)·g(j,i). For i other "
            "than k, each g(i,k) becomes (g(i,k) + g(i,j)·g(j,k)) / (1 − g(i,j)·g(j,i)), or 0 if the "
            "denominator is 0.",
            "The number ε is infinitesimal: all weights are the limits as it goes to 0."
            if has_epsilon
            else "",
        )


def _passes(row: Mapping[str, Number]) -> str:
    return "; ".join(f"{'all' if g == 1 else _share(g)} to {target}" for target, g in row.items()) or "none"
