"""How the hypotheses are tested, and what that assumes of the statistics."""

from collections.abc import Iterator

import numpy as np

from gmtp.common._errors import listed
from gmtp.common._types import Matrix, Names
from gmtp.display import _clinical
from gmtp.distribution._overlap import Links
from gmtp.intersection._intersection_test import definition_of
from gmtp.intersection._simes import DEPENDENCE
from gmtp.procedure._design import SingleStage
from gmtp.report._blocks import NOTHING, Block, Bullets, Table, see, sentences
from gmtp.sequential._sequential_description import other_correlations, parametric_rules
from gmtp.sequential._sequential_design import SequentialDesign

CLOSURE = (
    "By the closure principle of Marcus et al. (1976), a null hypothesis is rejected if every intersection "
    "hypothesis that contains it is rejected."
)
_SHORTCUT_OF = (
    "This is equivalent to the closed testing procedure of Marcus et al. (1976), with a weighted Bonferroni "
    "test of each intersection hypothesis."
)
_STAYS = "An intersection hypothesis that is rejected remains rejected."
_TESTED_ANEW = (
    "A null hypothesis that is rejected remains rejected, as does every intersection hypothesis that "
    "contains it. Any other intersection hypothesis is tested anew at each analysis."
)
_LOOKS_THAT_COUNT = {
    "never": "At each analysis, only the p-values of that analysis are used.",
    "finished": (
        "At each analysis, the p-values of that analysis are used, as is the last p-value of any hypothesis "
        "that has had its final analysis."
    ),
    "always": "At each analysis, the p-values of that analysis and of all earlier ones are used.",
}
#: The most hypotheses in a table of correlations.
_MOST_CORRELATED = 40


def at_one_analysis(design: SingleStage) -> Iterator[Block]:
    definition = definition_of(design.test)
    if not design.passes_weight:
        yield (
            "A null hypothesis is rejected if its p-value is at or below its boundary, which is its weight "
            "times α times a common constant. Following Xi et al. (2017), that is the largest constant for "
            "which the probability of any false rejection, summed over the subsets with known correlations, "
            "is α times the sum of the weights."
        )
    elif design.traits.levels_are_weights and design.scheme.own_graph:
        yield (
            "A null hypothesis is rejected if its p-value is at or below its current significance level. It "
            "is then removed from the graph, and the remaining hypotheses are tested at their updated "
            f"levels, until no further hypothesis can be rejected. {_SHORTCUT_OF}"
        )
    else:
        yield f"{CLOSURE} Each intersection hypothesis is tested with the {definition.title}."
        yield from (text.replace("alpha", "α") for text in definition.method)
    assumptions = design.bound.assumptions
    if design.sides.any() and any(DEPENDENCE in text for text in assumptions):
        assumptions = [*assumptions, "For two-sided p-values, such correlations alone do not prove that."]
    yield Bullets(assumptions) if len(assumptions) > 2 else sentences(*assumptions)
    for number, (at, subset) in enumerate(design.model.subsets):
        names = tuple(design.names[j] for j in at)
        yield from correlations(
            f"Correlations that the test assumes for {listed(names)}",
            names,
            subset.correlation,
            f"known {number}",
        )


def correlations(caption: str, names: Names, matrix: Matrix, key: str) -> Iterator[Block]:
    """The lower triangle of a matrix, unless one number stands for all pairs."""
    pairs = matrix[np.tril_indices(len(names), -1)]
    if len(pairs) == 0 or np.ptp(pairs) < 1e-12:
        return
    if len(names) > _MOST_CORRELATED:
        yield f"The {len(pairs):,} correlations of {listed(names)} are too many for a table."
        return
    rows = [
        [name, *(_clinical.number(round(r, 12), 6) if k < i else "" for k, r in enumerate(row[:-1]))]
        for i, (name, row) in enumerate(zip(names, matrix.tolist(), strict=True))
    ]
    yield Table(caption, ["Hypothesis", *names[:-1]], rows[1:], key=key)


def across_analyses(design: SequentialDesign) -> Iterator[Block]:
    if design.has_shortcut and design.scheme.own_graph and not design.structure.raises_weights:
        yield (
            "The significance level of a hypothesis determines its boundary at each of its analyses. A null "
            "hypothesis is rejected if its p-value is at or below the corresponding boundary, and is then "
            "removed from the graph. The boundaries of the hypotheses that gain weight are recomputed, as if "
            "they had had their new levels from the start, and these hypotheses are tested again at the same "
            f"analysis. {_SHORTCUT_OF}"
        )
    else:
        carried_over = _STAYS if design.look_back == "always" else _TESTED_ANEW
        yield sentences(
            CLOSURE,
            "The weights of each intersection hypothesis are rescaled to sum to 1."
            if design.structure.raises_weights
            else "",
            "Within an intersection hypothesis, the significance level of each member determines its "
            "boundary at each of its analyses. The intersection hypothesis is rejected if any of its "
            "p-values is at or below the corresponding boundary.",
            carried_over if design.count > 1 else "",
        )
    if design.count > 1:
        yield _LOOKS_THAT_COUNT[design.look_back]
    if design.structure.groups:
        yield sentences(
            "The known correlations between test statistics are used, following Anderson et al. (2022).",
            parametric_rules(design),
        )
        yield from _links(design)
    yield other_correlations(design)


def shared_information(links: Links, names: Names, analyses: int) -> list[dict[str, str]]:
    """A row for each pair that has an overlap."""
    rows = []
    for (i, j), link in sorted(links.items()):
        if isinstance(link, tuple):
            counts = (*link, *[None] * analyses)[:analyses]
            cells = (NOTHING if x is None else _clinical.number(x, 6) for x in counts)
            pair = {"Hypotheses": f"{names[i]} and {names[j]}"}
            rows.append(pair | {f"Analysis {k + 1}": cell for k, cell in enumerate(cells)})
    return rows


def _links(design: SequentialDesign) -> Iterator[Block]:
    """The correlations that the test counts on. The table of shared information is in the appendix."""
    links, names = design.structure.links, design.names
    plain = [
        {"Hypotheses": f"{names[i]} and {names[j]}", "Correlation": _clinical.number(link, 6)}
        for (i, j), link in sorted(links.items())
        if not isinstance(link, tuple)
    ]
    if shared_information(links, names, design.count):
        yield (
            "The correlation of two statistics is s / √(m·n), where m and n are their information, and s is "
            "the information that their hypotheses share at the earlier of the two analyses "
            f"({see('overlap')})."
            + (
                " Here s is not a count of patients or events, but is chosen to give the correlation of "
                "the contrasts."
                if design.structure.contrasts
                else ""
            )
        )
    if plain:
        yield (
            f"The pairs of {see('plain')} have that correlation at equal information fractions. At the "
            "fractions s and t, with s the smaller, it is multiplied by √(s/t)."
        )
        yield Table.of("Correlations that the test assumes", plain, key="plain")
