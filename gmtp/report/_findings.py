"""What was shown for one hypothesis, in the sentence of a study report."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gmtp.common import _dates
from gmtp.display import _clinical
from gmtp.estimates import _estimate_words
from gmtp.estimates._estimate_arithmetic import Reading
from gmtp.report._blocks import Block, Bullets, Passage, sentences
from gmtp.report._report_subject import Subject

#: With more hypotheses, the tables alone give the results.
MOST_IN_WORDS = 24
NO_BREAK = "\u00a0"
NOT_TESTED = (
    "It was not formally tested, as no significance level had been reallocated to it, so its p-value is "
    "nominal."
)


class Observed(NamedTuple):
    """The result of hypothesis j at one analysis, or in one stage."""

    j: int
    #: With the sides of the design.
    p: float
    #: Whether a two-sided p-value is of an estimate on the unfavourable side of the null value.
    is_adverse: bool
    estimate: Reading | None


def lead(
    subject: Subject, when: str, date: str | None, findings: Sequence[str], rejected: Sequence[str]
) -> Iterator[Block]:
    """The start of the results. ``when`` is such as "the final analysis", or empty if there is only one.

    ``findings`` has a paragraph for each hypothesis, or none if they are too many.
    """
    cut_off = _dates.in_words(date) if date else ""
    alpha = f"{subject.sided} α = {_clinical.number(subject.design.alpha, 15)}".strip()
    start = f"The data cut-off was {cut_off}." if cut_off else ""
    if when:
        start = f"These are the results after {when}{f' (data cut-off {cut_off})' if cut_off else ''}."
    yield sentences(start, f"The familywise type I error rate was controlled at {alpha}.")
    for name, text in zip(subject.names, findings, strict=False):
        yield Passage([subject.in_full([name]), text])
    if not findings:
        others = [name for name in subject.names if name not in rejected]
        lists = {"Rejected": rejected, "Not rejected": others}
        yield Bullets([f"{what}: {subject.in_full(names) or 'none'}." for what, names in lists.items()])


def conclusion(subject: Subject, j: int, estimate: Reading | None, is_rejected: bool) -> str:
    """Such as "Superiority of combination over chemotherapy for OS was shown"."""
    comparison, verb = subject.comparison(j), "was shown" if is_rejected else "was not shown"
    if comparison is not None:
        arm, other = comparison.arm, comparison.comparator.name
        where = f" for {comparison.endpoint_name}"
        if comparison.strata:
            where += f" in {comparison.population}"
        elif any(x.strata for x in subject.comparisons):
            where += " in all patients"
    elif estimate is not None:
        arm, other, where = "the treatment", "the control", ""
    else:
        return f"The null hypothesis was {'rejected' if is_rejected else 'not rejected'}"
    if subject.design.sides[j]:
        is_known, is_adverse = estimate is not None, estimate is not None and _favours_control(estimate)
        favoured = f", in favour of {other if is_adverse else arm}," if is_rejected and is_known else ""
        return f"A difference between {arm} and {other}{where}{favoured} {verb}"
    null, allows_harm = _margin(subject, j, estimate)
    if null is None:
        return f"Superiority of {arm} over {other}{where} {verb}"
    margin = _clinical.number(abs(null), 10)
    if allows_harm:
        return f"Non-inferiority of {arm} to {other}{where}, with a margin of {margin}, {verb}"
    return f"Superiority of {arm} over {other}{where}, beyond a margin of {margin}, {verb}"


def _favours_control(estimate: Reading) -> bool:
    return estimate.sign * (estimate.value - estimate.neutral) < 0


def _margin(subject: Subject, j: int, estimate: Reading | None) -> tuple[float | None, bool]:
    """The null value if it is a margin, and whether that allows some harm."""
    if (comparison := subject.comparison(j)) is not None and comparison.margin is not None:
        return comparison.null, comparison.is_non_inferiority
    if estimate is not None and estimate.has_margin:
        return estimate.null, estimate.sign * (estimate.neutral - estimate.null) > 0
    return None, False


def measure(subject: Subject, j: int, estimate: Reading) -> str:
    comparison = subject.comparison(j)
    return estimate.scale if comparison is None else comparison.measure_of(estimate.scale)


def direction(subject: Subject, observed: Observed) -> str:
    """What follows a two-sided p-value whose estimate is on the unfavourable side; else nothing."""
    if not observed.is_adverse:
        return ""
    null, allows_harm = _margin(subject, observed.j, observed.estimate)
    if null is not None and not allows_harm:
        return ", short of the margin"
    comparison = subject.comparison(observed.j)
    is_against_control = comparison is None or comparison.is_against_control
    return f", in favour of {'control' if is_against_control else 'the comparator'}"


def _beside(p: float, boundary: float | None) -> tuple[str, str]:
    """As texts, with the digits that show which is the smaller. The second is empty if there is none."""
    return _clinical.against(p, boundary) if boundary else (_clinical.p_value(p), "")


def p_and_boundary(subject: Subject, observed: Observed, boundary: float | None) -> tuple[str, str]:
    """The cells of a table. The p-value says if it is on the unfavourable side."""
    p, shown = _beside(observed.p, boundary)
    return p + direction(subject, observed), shown


def estimate_in_words(subject: Subject, j: int, estimate: Reading) -> str:
    """Such as "hazard ratio 0.72, 95% CI 0.57 to 0.92"."""
    value = f"{measure(subject, j, estimate)} {_estimate_words.numbers(estimate)[0]}"
    return ", ".join(filter(None, [value, _estimate_words.interval_in_words(estimate)]))


def evidence(subject: Subject, observed: Observed, boundary: float | None = None) -> str:
    """Such as "hazard ratio 0.72, 95% CI 0.57 to 0.92, one-sided p = 0.0039, against a boundary of ..."."""
    parts, estimate = [], observed.estimate
    if estimate is not None:
        parts.append(estimate_in_words(subject, observed.j, estimate))
    if estimate is not None and subject.sided == "one-sided" and observed.p > 0.5:
        parts.append(direction(subject, observed._replace(is_adverse=True)).removeprefix(", "))
    p, shown = _beside(observed.p, boundary)
    p = _clinical.p_equals(p).replace(" ", NO_BREAK)
    aim = " for non-inferiority" if _margin(subject, observed.j, estimate)[1] else ""
    parts.append(f"{subject.sided} {p}{aim}{direction(subject, observed)}".strip())
    if shown and not (observed.is_adverse and subject.design.for_benefit):
        parts.append(f"against a boundary of {shown}")
    return ", ".join(filter(None, parts))


def circumstances(subject: Subject, j: int, date: str | None, information: float | None) -> str:
    """Such as " (data cut-off 14 March 2026; 262 events)". The information must be an observed one."""
    parts = [f"data cut-off {_dates.in_words(date)}"] if date else []
    if information is not None:
        count = _clinical.whole(information)
        parts.append(f"{count} {subject.unit(j)}" if subject.unit(j) else f"information {count}")
    return f" ({'; '.join(parts)})" if parts else ""
