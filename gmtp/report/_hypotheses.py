"""The claim of a procedure, and the table that defines its hypotheses."""

from collections.abc import Iterator

import numpy as np

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.common._errors import listed
from gmtp.display import _clinical
from gmtp.procedure import _pictures
from gmtp.procedure._explanation import sides_note
from gmtp.report import _references
from gmtp.report._blocks import Block, Table, see, sentences
from gmtp.report._report_subject import Subject


def hypotheses(subject: Subject) -> Iterator[Block]:
    design, m = subject.design, len(subject.names)
    what = "the hypothesis" if m == 1 else f"the {_clinical.in_words(m)} hypotheses"
    levels = " and gives the initial significance levels" if design.traits.uses_weights else ""
    yield sentences(
        claim(subject), f"{see('hypotheses')} {'defines' if subject.trial else 'lists'} {what}{levels}."
    )
    yield sides(subject)
    yield hypotheses_table(subject)


def claim(subject: Subject) -> str:
    design = subject.design
    if not design.passes_weight:
        method = "a weighted single-step test after Dunnett (1955)"
    elif not design.scheme.own_graph or not design.traits.uses_weights:
        method = "a closed test procedure"
    elif not subject.is_stepwise or isinstance(design, CombinationDesign):
        method = "a closed test procedure whose weights come from a graph, as in Bretz et al. (2009)"
    elif design.count > 1:
        method = f"the graphical procedure of {_references.across_analyses(design)}"
    else:
        method = "the graphical procedure of Bretz et al. (2009)"
    alpha = f"{subject.sided or 'the level'} α = {_clinical.number(design.alpha, 15)}"
    return f"The familywise type I error rate is controlled in the strong sense at {alpha}, by {method}."


def sides(subject: Subject) -> str:
    design = subject.design
    if design.for_benefit:
        return (
            "All p-values and levels are two-sided, but a hypothesis is rejected only by a result that "
            "favours the treatment. That is the one-sided procedure at "
            f"{_clinical.number(design.alpha / 2, 15)}."
        )
    if design.two_sided:
        return "All p-values and levels are two-sided, and a result in either direction can reject."
    if subject.sided:
        return "All p-values and levels are one-sided, and a small p-value favours the treatment."
    return sides_note(design)


def hypotheses_table(subject: Subject) -> Table:
    design, layout = subject.design, _pictures.diagram_for(subject.procedure).layout
    descriptions = dict(layout.descriptions)
    initial = design.description.weights_in(np.ones(len(subject.names), dtype=bool)) * design.alpha
    rows = []
    for j, name in enumerate(subject.names):
        row = named_row(subject, j)
        if descriptions:
            row["Description"] = descriptions.get(name, "")
        if (comparison := subject.comparison(j)) is not None:
            null = comparison.null_hypothesis
            if design.sides[j]:
                null = null.replace("≥", "=").replace("≤", "=")
            row |= {
                "Endpoint": comparison.endpoint_name,
                "Arm": comparison.arm,
                "Comparator": comparison.comparator.name,
                "Population": comparison.population,
            }
            row["Null hypothesis"] = f"{null} (non-inferiority)" if comparison.is_non_inferiority else null
        if design.traits.uses_weights:
            row["Initial level"] = _clinical.number(initial[j])
        rows.append(row)
    if subject.trial is None:
        notes = ["Each name stands for a null hypothesis. The protocol gives its direction and any margin."]
        return Table.of("Hypotheses", rows, notes, "hypotheses")
    # What all rows share is said once, under the table.
    comparators = {row["Comparator"] for row in rows}
    control = "its comparator" if len(comparators) > 1 else rows[0]["Comparator"]
    if len(comparators) == 1:
        rows = [{key: cell for key, cell in row.items() if key != "Comparator"} for row in rows]
    compared = f"Each hypothesis compares its arm with {control}"
    if len(subject.trial.description.arms) == 2:
        compared = f"Each hypothesis compares {rows[0]['Arm']} with {control}"
        rows = [{key: cell for key, cell in row.items() if key != "Arm"} for row in rows]
    if not any(comparison.strata for comparison in subject.comparisons):
        compared += ", in all patients"
        rows = [{key: cell for key, cell in row.items() if key != "Population"} for row in rows]
    other = "control" if all(x.is_against_control for x in subject.comparisons) else "comparator"
    scales = dict.fromkeys(
        f"a {comparison.measure} is treated to {other}"
        if comparison.scale == "ratio"
        else f"a difference is treated less {other}"
        for comparison in subject.comparisons
    )
    return Table.of("Hypotheses", rows, [f"{compared}; {listed(scales)}."], "hypotheses")


def named_row(subject: Subject, j: int) -> dict[str, str]:
    """The first cells of a table that defines the labels."""
    if subject.has_labels:
        return {"Label": subject.labels[j], "Hypothesis": subject.names[j]}
    return {"Hypothesis": subject.names[j]}
