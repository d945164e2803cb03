"""The methods of an adaptive design, as a plan states them."""

from collections.abc import Iterator

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.adaptive._planned_stages import check_can_adapt
from gmtp.common._errors import InputError
from gmtp.intersection._intersection_test import definition_of
from gmtp.procedure._design import Design
from gmtp.report._blocks import Block, sentences
from gmtp.report._report_subject import Subject
from gmtp.report._testing import CLOSURE
from gmtp.sequential._sequential_design import SequentialDesign

_MAY_CHANGE = (
    "At the interim analysis, on unblinded data, hypotheses may be dropped, and the sample size, the "
    "weights and the intersection test of the second stage may be changed. The changes are documented before "
    "any data of the second stage are unblinded. There is no second adaptation. A hypothesis that is "
    "dropped is not tested again. Unless the graph is changed, it is removed from the graph and its weight "
    "is reallocated, so a hypothesis that follows it can then be rejected without it."
)
_OWN_DATA = "The p-values of the second stage are computed from the data of that stage alone."
_SURVIVAL = (
    "For a time-to-event endpoint, the statistic of the second stage is the increment of the log-rank score. "
    "The changes may then depend only on the interim statistics, and on no other data of patients who are "
    "still at risk; see Bauer and Posch (2004)."
)


def uses_conditional_error(design: Design, is_adaptive: bool) -> bool:
    """Whether the report states that method. A combination test always states its own."""
    if not is_adaptive or isinstance(design, CombinationDesign):
        return False
    if not isinstance(design, SequentialDesign):
        raise InputError("A trial is adapted at its interim, and this design has none.")
    check_can_adapt(design)
    return True


def _own_data(subject: Subject) -> str:
    may_be_survival = subject.trial is None or any(x.unit == "events" for x in subject.comparisons)
    return sentences(_OWN_DATA, _SURVIVAL if may_be_survival else "")


def combination_test(subject: Subject, design: CombinationDesign) -> Iterator[Block]:
    definition = definition_of(design.test)
    yield (
        f"{CLOSURE} Each intersection hypothesis is tested by the inverse normal combination test of "
        "Lehmacher and Wassmer (1999), following Bretz et al. (2006). In each stage, its p-value is that of "
        f"the {definition.title}. In the second stage, that test is of the members that continue, with "
        "their weights, and the p-value is 1 if none does."
    )
    yield from (text.replace("alpha", "α") for text in definition.method)
    yield sentences(*design.one_stage.bound.assumptions)
    yield sentences(*design.description.weights_and_boundaries())
    if not design.plan.has_only_fixed_interims:
        yield f"{design.plan.curve.definition} Here a is the one-sided α, and t the planned fraction."
    yield _MAY_CHANGE
    yield _own_data(subject)


def conditional_error_method(subject: Subject) -> Iterator[Block]:
    yield _MAY_CHANGE
    yield (
        "Without a change, the planned boundaries apply. After a change, the familywise error rate is "
        "preserved by the conditional error method of Klinglmueller et al. (2014) and Mehta et al. (2025). "
        "For each intersection hypothesis that is not yet rejected, the conditional error is the "
        "probability, under its null hypotheses and given the interim statistics, that a member crosses its "
        "planned final boundary. It is summed over the members, or over the subsets with known correlations. "
        "If it is at least 1, the intersection hypothesis is rejected."
    )
    yield (
        "Otherwise the members that continue are given new boundaries, with the same conditional error at "
        "the new sample size. These are proportional to the planned final boundaries in the intersection "
        "hypothesis of those members alone, or to their weights if the graph is changed. They apply to the "
        "cumulative statistic √t·z₁ + √(1−t)·z₂, where z₁ and z₂ are the statistics of the two stages, and t "
        "is the interim information as a fraction of the new total. The method gives no adjusted p-values."
    )
    yield _own_data(subject)
