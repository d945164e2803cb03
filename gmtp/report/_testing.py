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
from gmtp.sequential._sequential_description import LOOKS_THAT_COUNT, other_correlations, parametric_rules
from gmtp.sequential._sequential_design import SequentialDesign

_CLOSURE = (
    "A hypothesis is rejected when every intersection of hypotheses that holds it is rejected: the closure "
    "principle of Marcus et al. (1976)."
)
_BY_REMOVAL = "The weights of an intersection are those that are left once all other hypotheses are removed."
_SHORTCUT_OF = (
    "This is the closed test of Marcus et al. (1976), with a weighted Bonferroni test of each intersection."
)
_STAYS = "A rejected intersection stays rejected."
_TESTED_ANEW = (
    "A rejected hypothesis stays rejected, and so does every intersection that holds it. Any other "
    "intersection is tested anew at each analysis."
)
#: The most hypotheses in a table of correlations.
_MOST_CORRELATED = 40


def at_one_analysis(design: SingleStage) -> Iterator[Block]:
    definition = definition_of(design.test)
    if not design.passes_weight:
        yield (
            "A hypothesis is rejected if its p-value is at or below its local level, which is its weight "
            "times α times one constant. That is the largest constant at which the chance of any false "
            "rejection, summed over the subsets with known correlations, is α times the sum of the weights; "
            "see Xi et al. (2017)."
        )
    elif design.traits.levels_are_weights and design.scheme.own_graph:
        yield (
            "A hypothesis is rejected if its p-value is at or below its level. It is then removed from the "
            f"graph, and the others are tested again, until no more can be rejected. {_SHORTCUT_OF}"
        )
    else:
        by_removal = _BY_REMOVAL if design.scheme.graph and design.traits.uses_weights else ""
        yield sentences(_CLOSURE, by_removal, f"Each intersection is tested with the {definition.title}.")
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
            "The level of a hypothesis sets its boundary at each of its analyses. A "
            "hypothesis is rejected when a p-value that counts is at or below its boundary. It is then "
            "removed from the graph. The boundaries of those that gain weight are computed afresh, as if "
            "they had always had their new levels, and they are tested again at the same analysis. "
            f"{_SHORTCUT_OF}"
        )
    else:
        carried_over = _STAYS if design.look_back == "always" else _TESTED_ANEW
        yield sentences(
            _CLOSURE,
            _BY_REMOVAL if design.scheme.graph else "",
            "They are then raised in proportion until they sum to 1."
            if design.structure.raises_weights
            else "",
            "In an intersection, the level of each member sets its boundary at each of its analyses. At an "
            "analysis, the intersection is rejected if a p-value that counts is at or below its boundary "
            "there.",
            carried_over if design.count > 1 else "",
        )
    if design.count > 1:
        yield LOOKS_THAT_COUNT[design.look_back]
    if design.structure.groups:
        yield f"Known correlations are used, after Anderson et al. (2022). {parametric_rules(design)}"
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
    """The shared information and the plain correlations of the pairs that the test counts on."""
    links, names = design.structure.links, design.names
    shared = shared_information(links, names, design.count)
    plain = [
        {"Hypotheses": f"{names[i]} and {names[j]}", "Correlation": _clinical.number(link, 6)}
        for (i, j), link in sorted(links.items())
        if not isinstance(link, tuple)
    ]
    if shared:
        yield (
            "Two statistics have the correlation s / √(m·n), where m and n are their information, and s is "
            "the information that their hypotheses share at the earlier of the two analyses "
            f"({see('overlap')})."
            + (
                " Here s is no count of patients or events, but is set to give the correlation of the "
                "contrasts."
                if design.structure.contrasts
                else ""
            )
        )
        yield Table.of("Planned shared information", shared, key="overlap")
    if plain:
        yield (
            f"The pairs of {see('plain')} have that correlation at equal information fractions. At the "
            "fractions s and t, with s the smaller, it is multiplied by √(s/t)."
        )
        yield Table.of("Correlations that the test assumes", plain, key="plain")
