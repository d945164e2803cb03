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
        method = "a weighted single-step test, following Dunnett (1955)"
    elif not design.scheme.own_graph or not design.traits.uses_weights:
        method = "a closed testing procedure"
    elif not subject.is_stepwise or isinstance(design, CombinationDesign):
        method = "a closed testing procedure with weights from a graph, following Bretz et al. (2009)"
    elif design.count > 1:
        method = f"the graphical procedure of {_references.across_analyses(design)}"
    else:
        method = "the graphical procedure of Bretz et al. (2009)"
    alpha = f"{subject.sided or 'the level'} α = {_clinical.number(design.alpha, 15)}"
    return f"The familywise type I error rate is controlled in the strong sense at {alpha}, by {method}."


def sides(subject: Subject) -> str:
    design = subject.design
    if design.for_benefit:
        text = (
            "Unless stated otherwise, p-values and significance levels are two-sided. A null hypothesis is "
            "rejected only if the estimate lies on the favourable side of its null value, so the procedure "
            f"is equivalent to a one-sided procedure at {_clinical.number(design.alpha / 2, 15)}."
        )
    elif design.two_sided:
        return (
            "All p-values and significance levels are two-sided, and a null hypothesis can be rejected in "
            "either direction."
        )
    elif subject.sided:
        text = (
            "All p-values and significance levels are one-sided. Each alternative hypothesis is that the "
            "effect lies on the favourable side of the null value."
        )
    elif design.sides.any():
        return sides_note(design)
    else:
        return "The p-values and α have the same number of sides, as the protocol specifies."
    with_margin = [
        label for label, x in zip(subject.labels, subject.comparisons, strict=False) if x.is_non_inferiority
    ]
    if with_margin:
        text += (
            f" For {listed(with_margin, len(with_margin))}, the null value is the non-inferiority margin, so "
            "the estimate need not be better than that of the comparator."
        )
    return text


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
        notes = [
            "Each name denotes a null hypothesis, whose direction and any margin are given in the protocol."
        ]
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
        f"A {comparison.measure} is that of treatment to {other}."
        if comparison.scale == "ratio"
        else f"A difference is treatment minus {other}."
        for comparison in subject.comparisons
    )
    return Table.of("Hypotheses", rows, [sentences(f"{compared}.", *scales)], "hypotheses")


def named_row(subject: Subject, j: int) -> dict[str, str]:
    """The first cells of a table that defines the labels."""
    if subject.has_labels:
        return {"Label": subject.labels[j], "Hypothesis": subject.names[j]}
    return {"Hypothesis": subject.names[j]}
