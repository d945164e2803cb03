"""A design in a trial: whether the two belong together, and the design as that trial would conduct it."""

import numpy as np

from gmtp.common._errors import InputError, listed, prefixed, quoted
from gmtp.common._types import Matrix
from gmtp.distribution._overlap import Counts
from gmtp.procedure._design import Design
from gmtp.procedure._sides import TO_CLAIM_ONLY_BENEFIT
from gmtp.sequential._conduct import FAR_FROM_PLAN
from gmtp.sequential._looks import MAX_ANALYSES
from gmtp.sequential._sequential_design import SequentialDesign
from gmtp.trial._edge import through_arms_at_edge
from gmtp.trial._overstated import overstated
from gmtp.trial._shared_patients import null_correlation, overlaps
from gmtp.trial._trial_model import TrialModel

_MOST_NAMED = 3
#: Information fractions this close differ only by the rounding of events.
_SAME_FRACTION = 0.02
_SAME_CORRELATION = 0.02


def check_fit(design: Design, model: TrialModel, *, is_plan_kept: bool = True) -> None:
    """Refuse a design whose hypotheses, looks or sides are not those of the trial."""
    if unknown := [name for name in design.names if name not in model.names]:
        others = [name for name in model.names if name not in design.names]
        raise InputError(
            "The trial must have every hypothesis of the procedure, but only the procedure has "
            f"{quoted(unknown)}" + (f"; only the trial has {quoted(others)}." if others else ".")
        )
    for j, name in enumerate(design.names):
        comparison = model.comparison(name)
        if comparison.margin is not None and design.sides[j]:
            raise InputError(
                f"{name!r} has a margin, which needs a test in one direction, but in this design a clearly "
                f"worse treatment would reject too. {TO_CLAIM_ONLY_BENEFIT}"
            )
        looks = np.flatnonzero(design.planning.looks[j]).tolist()
        if design.count > 1 and (
            not set(looks) <= set(comparison.analyses) or looks[-1] != comparison.analyses[-1]
        ):
            advice = "Build it from trial.looks(), or give the Hypothesis those analyses."
            if isinstance(design, SequentialDesign) and design.amendments:
                advice = "The procedure is amended, so give the trial its new analyses too."
            raise InputError(
                f"The procedure tests {name!r} at the analyses {[k + 1 for k in looks]}, and the trial at "
                f"{[k + 1 for k in comparison.analyses]}. The procedure may leave out an interim, but "
                f"nothing else. {advice}"
            )
    if is_plan_kept and design.count > 1 and design.planning.final_information is not None:
        expected = np.nanmax(_information(design, model), axis=1)
        for name, planned, found_last in zip(
            design.names, design.planning.final_information, expected, strict=True
        ):
            if planned <= MAX_ANALYSES and found_last > FAR_FROM_PLAN * planned:
                raise InputError(
                    f"The looks of {name!r} end at {planned:g}, but the trial gives it {found_last:,.0f} "
                    f"{model.comparison(name).unit}. With a trial, Looks must count those, not fractions. "
                    "Build the procedure from trial.looks()."
                )


def trial_analysis(design: Design, model: TrialModel, name: str, k: int) -> int:
    """The trial's analysis for a look of the design. A design without interims takes the last looks."""
    return k if design.count > 1 else model.comparison(name).analyses[-1]


def _information(design: Design, model: TrialModel) -> Matrix:
    """The trial's information at the looks of the design, with NaN elsewhere."""
    expected = np.full(design.planning.looks.shape, np.nan)
    for j, k in np.argwhere(design.planning.looks).tolist():
        name = design.names[j]
        expected[j, k] = model.information[model.names.index(name), trial_analysis(design, model, name, k)]
    return expected


def _as_tested(design: Design, model: TrialModel) -> TrialModel:
    """The trial with only the hypotheses of the design."""
    return model.of(tuple(name for name in model.names if name in design.names))


def last_analysis(design: Design, model: TrialModel) -> int:
    """The analysis of the trial at which the design ends."""
    return max(model.comparison(name).analyses[-1] for name in design.names)


def _as_design_sees(design: Design, model: TrialModel) -> tuple[Matrix, dict[tuple[str, str], Counts]]:
    """The information and the overlaps of the trial, by the analyses of the design."""
    shared = overlaps(_as_tested(design, model))
    if design.count == 1:
        shared = {pair: counts[-1:] for pair, counts in shared.items()}
    return _information(design, model), shared


def conducted(design: Design, model: TrialModel) -> Design:
    """The design with the trial's information as the observed one, so that its own rule sets the bounds."""
    check_fit(design, model)
    if design.count == 1:
        return design
    with prefixed("With the information of the trial"):
        return design.planning.conducted(*_as_design_sees(design, model))


def replanned(design: Design, model: TrialModel) -> Design:
    """The design with the trial's information as its plan."""
    check_fit(design, model, is_plan_kept=False)
    with prefixed("With the information of the trial"):
        return design.planning.replanned(*_as_design_sees(design, model))


def other_fractions(design: Design, model: TrialModel) -> list[str]:
    """A caution if planning the design anew for this trial would move its interim looks."""
    expected = _information(design, model)
    fractions = (expected / np.nanmax(expected, axis=1, keepdims=True))[design.planning.looks]
    moved = np.nonzero(design.planning.looks)[0][abs(fractions - design.planning.fractions) > _SAME_FRACTION]
    if not len(moved):
        return []
    return [
        f"The procedure has the looks of {listed(dict.fromkeys(design.names[j] for j in moved))} at other "
        "information fractions than the trial. The resized procedure has those of the trial."
    ]


def not_amended(design: Design, model: TrialModel) -> list[str]:
    """A caution if the design is amended, and the trial still waits for other information."""
    if not isinstance(design, SequentialDesign) or not design.amendments:
        return []
    odd = [
        f"{target:,.10g} {model.comparison(name).unit} for {name} at analysis {k + 1}"
        for k, analysis in enumerate(model.description.analyses)
        for name, target in (analysis.information or {}).items()
        if k >= design.amended_after and name in design.names
        if abs(design.planning.planned_information[design.names.index(name), k] / target - 1) > _SAME_FRACTION
    ]
    if not odd:
        return []
    return [
        f"The design is amended, but the trial still waits for {listed(odd)}. Give the trial the new targets."
    ]


def misfits(design: Design, model: TrialModel) -> list[str]:
    """Cautions where a design that fits the trial still assumes something else than the trial does."""
    return [
        *not_amended(design, model),
        *_far_from_plan(design, model),
        *_other_look(design, model),
        *_too_correlated(design, model),
    ]


def _other_look(design: Design, model: TrialModel) -> list[str]:
    """A design with one look is tested on the trial's last, which may not be the look that it plans."""
    if design.count > 1 or (planned := design.planning.final_information) is None:
        return []
    expected = _information(design, model)[:, 0]
    ratio = FAR_FROM_PLAN if model.count == 1 else 1 + _SAME_FRACTION
    odd = np.flatnonzero(
        (planned > MAX_ANALYSES) & ((expected > planned * ratio) | (expected < planned / ratio))
    )
    if not len(odd):
        return []
    each = listed(f"{expected[j]:,.0f} for {design.names[j]}, not {planned[j]:,.0f}" for j in odd)
    return [f"The procedure has one analysis, so it gets the trial's final information: {each}."]


def _too_correlated(design: Design, model: TrialModel) -> list[str]:
    """A test that counts on more correlation than the trial gives does not keep its level."""
    assumed = design.model if design.planning.has_overlap else conducted(design, model).model
    if not (assumed.known & ~np.eye(len(design.names), dtype=bool)).any():
        return []
    model = _as_tested(design, model)
    rows = [model.names.index(name) for name in design.names]
    if (
        design.planning.has_overlap
    ):  # What the strata share follows the observed information; what arms share cannot.
        most = through_arms_at_edge(model)[np.ix_(rows, rows)]
    else:
        last = model.looks.sum(axis=1).cumsum()[rows] - 1
        most = null_correlation(model)[np.ix_(last, last)]
    excess = np.where(assumed.known, assumed.correlation - most, 0)
    if excess.max() <= _SAME_CORRELATION:
        # It may still count on all that the shared patients give, where the strata take some of that away.
        in_full = assumed.known & ((assumed.correlation > 0) | (most < 0))
        if not design.planning.has_overlap:
            in_full &= excess >= -_SAME_CORRELATION
        return overstated(model, {frozenset(design.names[j] for j in pair) for pair in np.argwhere(in_full)})
    i, j = np.unravel_index(excess.argmax(), excess.shape)
    return [
        f"The test counts on the correlation {assumed.correlation[i, j]:.3g} for {design.names[i]} and "
        f"{design.names[j]}, but the trial gives them {most[i, j]:.3g} where their null hypotheses just "
        "hold. The familywise error can then exceed alpha."
    ]


def other_plan(design: Design, model: TrialModel) -> list[str]:
    """A caution if planning the design anew would change its looks even at the trial's own size."""
    if design.count == 1 or (planned := design.planning.planned_information) is None:
        return []
    odd = np.flatnonzero((abs(_information(design, model) / planned - 1) > _SAME_FRACTION).any(axis=1))
    if not len(odd):
        return []
    return [
        f"The procedure plans other information for {listed(design.names[j] for j in odd)} than the trial "
        "gives. "
        "At each size, its looks are replaced by those of the resized trial."
    ]


def _far_from_plan(design: Design, model: TrialModel) -> list[str]:
    """Cautions where the trial's information is far from what the design plans, or ends its looks early."""
    if design.count == 1 or design.planning.planned_information is None:
        return []
    expected, planned = _information(design, model), design.planning.planned_information
    far = [
        f"{design.names[j]} {expected[j, k]:,.0f} {model.comparison(design.names[j]).unit} at analysis "
        f"{k + 1}, where the procedure plans {planned[j, k]:,.0f}"
        for j, k in np.argwhere(
            (expected > planned * FAR_FROM_PLAN) | (expected < planned / FAR_FROM_PLAN)
        ).tolist()
    ]
    cautions = []
    if far:
        more = f"; and so on at {len(far) - _MOST_NAMED} more looks" if len(far) > _MOST_NAMED else ""
        cautions.append(
            f"The trial is far from the plan. It gives {'; '.join(far[:_MOST_NAMED])}{more}. The bounds are "
            "those that the design's spending gives for the trial's information."
        )
    lost = (design.planning.looks & ~conducted(design, model).planning.looks).any(axis=1)
    if lost.any():
        cautions.append(
            f"In this trial, {listed(design.names[j] for j in np.flatnonzero(lost))} "
            "would reach the planned final information at an interim, which is then the last look."
        )
    return cautions
