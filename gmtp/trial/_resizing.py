"""The same trial with more or fewer patients, or events. Its targets are scaled, and stay whole."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gmtp.common._types import Vector
from gmtp.trial._part_values import ByName
from gmtp.trial._parts import Analysis, Enrolment
from gmtp.trial._trial_model import TrialModel, exact_count, model_of

#: An allocation that needs more patients than this for each arm to be whole is kept only roughly.
_LARGEST_BLOCK = 50


def block_of(model: TrialModel) -> Vector:
    """The patients of each arm in the smallest step by which the trial can grow."""
    allocation = np.array(list(model.description.arms.values()), dtype=float)
    allocation /= allocation.min()
    ratios = [Fraction(x).limit_denominator(_LARGEST_BLOCK) for x in allocation]
    block = np.array([float(x * math.lcm(*(ratio.denominator for ratio in ratios))) for x in ratios])
    is_exact = np.allclose(block / block.min(), allocation, rtol=1e-9, atol=0)
    return block if is_exact and block.sum() <= _LARGEST_BLOCK else allocation


def resized(model: TrialModel, blocks: int) -> TrialModel:
    """The trial with so many blocks, in whole patients in each arm."""
    description, block = model.description, block_of(model)
    by_arm = np.ceil(blocks * block * (1 - 1e-12))
    arms = description.arms
    if not np.allclose(by_arm, blocks * block, rtol=1e-9, atol=0):
        arms = ByName(dict(zip(arms, map(int, by_arm), strict=True)))
    return with_patients(replace(model, description=replace(description, arms=arms)), by_arm.sum())


def with_patients(model: TrialModel, total: float) -> TrialModel:
    """The trial with so many patients, whole ones in each period, and whole targets."""
    description, factor = model.description, round(total) / model.accrual.total
    patients = np.diff(np.round(model.accrual.patients.cumsum() * factor), prepend=0)
    enrolment = Enrolment(patients.tolist(), description.enrolment.months)
    analyses = tuple(_scaled(analysis, factor, model) for analysis in description.analyses)
    return model_of(replace(description, enrolment=enrolment, analyses=analyses))


def with_duration(model: TrialModel, total: int) -> TrialModel:
    """The trial that enrols at its rates until it has so many patients. The last rate goes on without end."""
    periods, left = [], float(total)
    for number, (patients, months) in enumerate(model.accrual.periods, start=1):
        if left <= patients or number == len(model.accrual.periods):
            periods.append((exact_count(left), exact_count(months * left / patients)))
            break
        periods.append((patients, months))
        left -= patients
    enrolment, factor = Enrolment(*zip(*periods, strict=True)), total / model.accrual.total
    analyses = tuple(_scaled(analysis, factor, model) for analysis in model.description.analyses)
    return model_of(replace(model.description, enrolment=enrolment, analyses=analyses))


def targets_of_events(model: TrialModel) -> list[float]:
    return [
        target
        for analysis in model.description.analyses
        for name, target in (analysis.information or {}).items()
        if model.comparison(name).unit == "events"
    ]


def with_events(model: TrialModel, factor: float) -> TrialModel:
    """The trial with the same patients, whose analyses wait for this multiple of their events."""

    def scaled(name: str, target: float) -> float:
        return math.ceil(target * factor * (1 - 1e-12)) if model.comparison(name).unit == "events" else target

    analyses = tuple(
        replace(x, information={name: scaled(name, n) for name, n in x.information.items()})
        if x.information
        else x
        for x in model.description.analyses
    )
    return model_of(replace(model.description, analyses=analyses))


def _scaled(analysis: Analysis, factor: float, model: TrialModel) -> Analysis:
    if analysis.patients is not None:
        analysis = replace(analysis, patients=math.ceil(analysis.patients * factor * (1 - 1e-12)))
    if analysis.information is None:
        return analysis
    targets: dict[str, float] = {}
    for name, target in analysis.information.items():
        comparison = model.comparison(name)
        targets[name] = math.ceil(target * factor * (1 - 1e-12))
        most = exact_count(comparison.information(math.inf) * factor)
        if exact_count(target * factor) <= most < targets[name]:
            targets[name] = math.floor(most)  # Rounding up would ask for more than there will ever be.
    return replace(analysis, information=targets)
