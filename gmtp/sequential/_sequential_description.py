"""A group sequential design in words."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from gmtp.common._errors import InputError, listed
from gmtp.display._clinical import number
from gmtp.display._format import amount, decimal
from gmtp.procedure._design_description import Description
from gmtp.procedure._reachable_levels import MOST_SOLVED, Boundary
from gmtp.procedure._sides import sides_in_words
from gmtp.sequential._amendment import KEEPS_THE_PAST, amendments_in_words
from gmtp.sequential._plan import Plan, Series
from gmtp.sequential._reachable_boundaries import boundaries
from gmtp.weighting._reachable_weights import reachable

if TYPE_CHECKING:
    from gmtp.sequential._sequential_design import SequentialDesign

LOOKS_THAT_COUNT = {
    "never": "At each analysis, only the p-values of that analysis count.",
    "finished": (
        "At each analysis, the p-values of that analysis count, and so does the last p-value of a "
        "hypothesis that has had its final analysis."
    ),
    "always": "At each analysis, the p-values of every look so far count.",
}
_MOST_PAIRS = 6  # whose dependence is printed
_TIMES = {
    None: "the observed fraction of the planned final information",
    "planned": "the planned information fraction",
    "minimum": "the smaller of the planned and the observed information fraction",
}


class SequentialDescription(Description["SequentialDesign"]):
    @property
    def title(self) -> str:
        design = self.design
        title = (
            f"Group sequential procedure with the {self.test_title}, {design.sided} alpha = {design.alpha:g}"
        )
        return f"{title}, for benefit" if design.for_benefit else title

    @property
    def assumptions(self) -> list[str]:
        return _assumptions(self.design)

    @property
    def cautions(self) -> list[str]:
        return [*super().cautions, *_exhausting_fixed_levels(self.design)]

    def findings(self) -> list[str]:
        return [*super().findings(), *findings(self.design)]

    def boundaries(self, most_solved: int = MOST_SOLVED) -> list[list[Boundary]]:
        return boundaries(self.design, self.design.expected, most_solved)


def _assumptions(design: "SequentialDesign") -> list[str]:
    names = design.names
    lines = [
        _sides(design),
        "The statistics of each hypothesis are jointly normal, with independent increments.",
        (
            "When a level rises, all its boundaries are computed afresh, as if the hypothesis had "
            "always had that level."
        ),
        LOOKS_THAT_COUNT[design.look_back],
    ]
    links = list(design.structure.links.items())
    for (i, j), link in links[:_MOST_PAIRS]:
        pair = f"{names[i]} and {names[j]}"
        if isinstance(link, tuple):
            counts = listed(
                (f"{amount(x)} at analysis {k + 1}" for k, x in enumerate(link) if x is not None), 20
            )
            lines.append(f"{pair} share the information {counts}.")
        else:
            lines.append(
                f"{pair} have the correlation {decimal(link, 6)}." if link else f"{pair} are independent."
            )
    if len(links) > _MOST_PAIRS:
        lines.append(f"The dependence of {len(links) - _MOST_PAIRS:,} more pairs is known too.")
    if design.structure.groups:
        lines.append(parametric_rules(design))
    if design.structure.raises_weights:
        lines.append("The weights of each intersection are raised to sum to 1.")
    return [*lines, other_correlations(design)]


def parametric_rules(design: "SequentialDesign") -> str:
    """How the boundaries of the hypotheses in a parametric group are found."""

    def members(subset: Sequence[int]) -> str:
        return listed((design.names[j] for j in subset), 40)

    groups, each = design.structure.groups, list(map(members, design.traits.groups))
    sentences = [f"{each[0]} form a group." if len(each) == 1 else f"The groups are: {'; '.join(each)}."]
    chosen = (
        "The constant is chosen so that, under their null hypotheses, the cumulative probability that any of "
        "them crosses its boundary equals"
    )
    if design.shared:
        sentences.append(
            "Within an intersection hypothesis, the boundaries of a group's members are their weights times "
            f"one constant for each analysis. {chosen} the value of their spending function for the sum of "
            "their levels, at the smallest spending time among those with weight."
        )
    else:
        sentences.append(
            "Within an intersection hypothesis, the boundaries that a group's members would have alone are "
            f"multiplied by one constant for each analysis. {chosen} the sum of the α that each may spend by "
            "that analysis."
        )
    if subsets := [members(subset) for group in groups if len(group) > 1 for subset in group]:
        sentences.append(
            "Where correlations are known only within subsets of a group, that probability is taken as the "
            f"sum of those of the subsets. The subsets are: {'; '.join(subsets)}."
        )
    if sum(map(len, design.traits.groups)) < len(design.names):
        sentences.append("Any other hypothesis has the boundaries of its own level.")
    return " ".join(sentences)


def other_correlations(design: "SequentialDesign") -> str:
    pairs = (
        "other pairs of test statistics"
        if design.structure.links
        else "the test statistics of different hypotheses"
    )
    return f"The procedure is valid under any correlation between {pairs}."


def _sides(design: "SequentialDesign") -> str:
    if design.two_sided is True:
        return (
            "The p-values, alpha and all levels are two-sided, and either direction rejects. Each nominal "
            "level is twice the one-sided one at half the level."
        )
    return sides_in_words(design.two_sided or False, design.alpha)


def timing(design: "SequentialDesign") -> list[str]:
    """The looks and the spending of each hypothesis."""
    alike = defaultdict(list)
    for name, plan in zip(design.names, design.plans, strict=True):
        alike[plan].append(name)
    sentences = [
        f"{listed(names, 40)} {'is' if len(names) == 1 else 'are'} tested "
        f"{_when(plan)}{fixed_and_futile(plan, design.sided)}"
        for plan, names in alike.items()
    ]
    return [*sentences, *amendments(design)]


def amendments(design: "SequentialDesign") -> list[str]:
    """What each amendment changed, and after which analysis."""
    if not design.amendments:
        return []
    return [*amendments_in_words(design.amendments, design.plans, design.names), KEEPS_THE_PAST]


def findings(design: "SequentialDesign") -> list[str]:
    """What a reviewer should know of the looks."""
    return [*_idle_edges(design), *_costly_fixed_levels(design)]


def _exhausting_fixed_levels(design: "SequentialDesign") -> list[str]:
    """Cautions on fixed looks that would spend all of alpha."""
    cautions = []
    for name, schedule in zip(design.names, design.planned.schedules, strict=True):
        spent = design.scale * schedule.boundaries.spent_by_fixed
        if (spent >= design.alpha).any():
            look = int(np.argmax(spent >= design.alpha))
            cautions.append(
                f"The fixed nominal levels of {name} spend {decimal(spent[look])} by analysis "
                f"{schedule.analyses[look] + 1}, and alpha is {design.alpha:g}. So its later looks can never "
                "reject. A fixed level is a p-value, such as 0.001 for 0.1%."
            )
    return cautions


def _costly_fixed_levels(design: "SequentialDesign") -> list[str]:
    """Sentences on fixed looks that would spend all of a level which their hypothesis can have."""
    fixed = {j: s for j, s in enumerate(design.planned.schedules) if design.plans[j].nominal}
    if not fixed:
        return []
    try:
        weights = [
            [x.weights[0] for x in states] for states in reachable(design.weights, [[j] for j in fixed])
        ]
    except InputError:  # There are too many to list.
        weights = [[design.weights.local.initial()[j], design.weights.local.alone()[j]] for j in fixed]
    sentences = []
    for (j, schedule), possible in zip(fixed.items(), weights, strict=True):
        lowest = design.alpha * min((w for w in possible if w > 0), default=math.inf)
        spent = design.scale * schedule.boundaries.spent_by_fixed
        if (spent >= lowest).any():
            look = int(np.argmax(spent >= lowest))
            sentences.append(
                f"{design.names[j]} can have the level {decimal(lowest)}, but its fixed nominal levels "
                f"spend {decimal(spent[look])} by analysis {schedule.analyses[look] + 1}. At that level, "
                "that look gets only what is left, and the later looks get nothing."
            )
    return sentences


def _idle_edges(design: "SequentialDesign") -> list[str]:
    """Sentences on edges whose weight can arrive after the final analysis of their target."""
    graph = design.scheme.own_graph
    if graph is None or design.look_back != "never":
        return []
    schedules = dict(zip(design.names, design.planned.schedules, strict=True))
    edges = dict.fromkeys((a, b) for a, b, _, _ in graph.edges())
    earliest, sentences = _earliest(design, list(edges)), []
    for a, b in edges:
        last = schedules[b].last
        if earliest[a] < math.inf and schedules[a].last > last:
            when = "can never act" if earliest[a] > last else f"cannot act after analysis {last + 1}"
            sentences.append(
                f"The edge from {a} to {b} {when}: {b} has its last look at analysis {last + 1}, "
                "and is not tested again, as only the p-values of the present analysis count. If it is not "
                "rejected by then, weight that reaches it later is lost."
            )
    return sentences


def _when(plan: Plan) -> str:
    """The end of the sentence "H1 is tested ...": its analyses, information and spending."""
    if len(plan.analyses) == 1:
        return f"once, at analysis {plan.analyses[0] + 1}, with the planned information {amount(plan.final)}."
    amounts = listed((amount(x) for x in plan.information if x is not None), 20)
    analyses = listed((str(k + 1) for k in plan.analyses), 20)
    return f"at analyses {analyses}, with the planned information {amounts}, and {spending_rule(plan)}"


def spending_rule(plan: Plan, digits: int = 10) -> str:
    """How a hypothesis spends its level, as the end of a sentence, and then its spending time."""
    if len(plan.analyses) == 1:
        return "a single analysis, at its full significance level."
    if plan.has_only_fixed_interims:
        text = "fixed levels at the interim analyses; its final analysis spends the remaining α."
    else:
        text = f"{plan.curve.title}."
    if not plan.curve.formula.uses_time or plan.has_only_fixed_interims:
        return text
    if isinstance(plan.time, tuple) and plan.looks_on_line:
        return f"{text} {_times_on_line(plan, plan.time, digits)}"
    if isinstance(plan.time, tuple):
        times = listed((f"{x:.{digits}g}" for x in plan.time if x is not None), 20)
        return f"{text} The spending times are fixed at {times}."
    time = f"that of {plan.lender}" if plan.lender else _TIMES[plan.time]
    return f"{text} The spending time is {time}, and 1 at its final analysis."


def _times_on_line(plan: Plan, times: Series, digits: int) -> str:
    each = (f"{x:.{digits}g} at analysis {k + 1}" for k, x in enumerate(times[:-1]) if x is not None)
    which = "the smaller of the observed and the planned" if plan.line_is_at_minimum else "the observed"
    line = (
        f"increases linearly with {which} information, to 1 at the planned final information, and is 1 at "
        "its final analysis."
    )
    if not (fixed := listed(each, 20)):
        return f"The spending time {line}"
    return f"The spending time is fixed at {fixed}. At any other interim analysis it {line}"


def fixed_and_futile(plan: Plan, sided: str) -> str:
    """Sentences on fixed nominal levels and on futility bounds, if there are any."""

    def each(values: Series) -> str:
        return listed(
            (f"{number(x, 10)} at analysis {k + 1}" for k, x in enumerate(values) if x is not None), 20
        )

    text = ""
    if plan.nominal:
        text += f" The {sided} nominal level is fixed at {each(plan.nominal)}."
    if plan.futility:
        text += f" The non-binding futility boundary is a one-sided p-value above {each(plan.futility)}."
    return text


def _earliest(design: "SequentialDesign", edges: list[tuple[str, str]]) -> dict[str, float]:
    """When each hypothesis could first be rejected. Weight may pass through one rejected before."""
    looks = {name: s.analyses for name, s in zip(design.names, design.planned.schedules, strict=True)}
    first = {
        name: looks[name][0] if w else math.inf
        for name, w in zip(design.names, design.weights.local.initial(), strict=True)
    }
    while True:
        before = dict(first)
        for a, b in edges:
            first[b] = min([first[b], *(k for k in looks[b] if k >= first[a])])
        if first == before:
            return first
