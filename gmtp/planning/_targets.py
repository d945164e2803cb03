"""The powers that a sample size must reach."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from gmtp.adaptive._combination_design import CombinationDesign
from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._types import Flags, Names
from gmtp.planning._integrated_power import check_has_initial_level
from gmtp.planning._measures import Measures
from gmtp.planning._power_result import INITIAL, Estimates
from gmtp.procedure._design import Design


class Targets(NamedTuple):
    """The least value of each measure that has a target."""

    #: By the index of the measure.
    of_measures: dict[int, float]
    #: By hypothesis, for its power at its initial level.
    at_initial_level: dict[str, float]


def read_targets(target: Any, measures: Measures, design: Design) -> Targets:
    if not isinstance(target, Mapping) or not target:
        raise InputError(
            f"The target is {brief(target)}. It must name a measure, as in {{'at_least_one': 0.9}}."
        )
    initial, keys = {}, {name + INITIAL: name for name in design.names if name + INITIAL not in measures.keys}
    for key in (key for key in target if key in keys):
        if measures.groups or isinstance(design, CombinationDesign):
            raise InputError(
                f"An adaptive design has no power at an initial level. Take {keys[key]!r} as the target."
            )
        check_has_initial_level(design, keys[key])
        initial[keys[key]] = aim = _checks.as_float(target[key], f"The target for {key!r}")
        if not 0 < aim < 1:
            raise InputError(f"The target for {key!r} is {aim:g}. It must be above 0 and below 1.")
    others = {key: value for key, value in target.items() if key not in keys}
    for key in (
        key for key in others if isinstance(key, str) and "initial" in key and key not in measures.keys
    ):
        _checks.check_choice(key, list(keys), "The target")
    return Targets(_of_measures(others, measures), initial)


def _of_measures(target: Mapping[Any, Any], measures: Measures) -> dict[int, float]:
    targets: dict[int, float] = {}
    m = len(measures.names)
    for key, value in target.items():
        i, aim = measures.find(key), _checks.as_float(value, f"The target for {brief(key)}")
        if i == measures.overall("familywise_error"):
            raise InputError("The familywise error is no target: the procedure keeps it at or below alpha.")
        if i in measures.of_groups or i in measures.of_information:
            raise InputError(f"{brief(key)} is no target, as it is no power.")
        most = m if i == measures.overall("expected_rejections") else 1
        if i not in measures.of_criteria and not 0 < aim < most:
            raise InputError(
                f"The target for {key!r} is {aim:g}. It must be above 0 and below {most}, "
                "which no sample size reaches."
            )
        targets[i] = max(aim, targets.get(i, aim))
    return targets


def targets_in_words(power: Estimates, names: Names) -> str:
    """Such as "a power of at least 90% for OS", with these names for the hypotheses."""
    groups = tuple(names[power.measures.names.index(name)] for name in power.measures.groups)
    measures = Measures(names, power.measures.criteria, power.measures.interims, power.measures.stops, groups)
    phrases = []
    for i, aim in power.targets.items():
        key, chance = measures.keys[i], f"at least {100 * aim:.6g}%"
        if i in measures.of_criteria:
            phrases.append(f"a mean of at least {aim:.6g} for the criterion “{key}”")
        elif i == measures.overall("expected_rejections"):
            phrases.append(f"at least {aim:.6g} expected rejections")
        elif i in (measures.overall("at_least_one"), measures.overall("all")):
            phrases.append(f"a probability of {chance} to reject {measures.labels[i]}")
        elif measures.labels[i].startswith("stop"):
            phrases.append(f"a probability of {chance} to {key}")
        else:
            phrases.append(f"a power of {chance} for {key}")
    for name, (aim, _) in power.at_initial_level.items():
        label = names[power.measures.names.index(name)]
        phrases.append(f"a power of at least {100 * aim:.6g}% for {label}{INITIAL}")
    return listed(phrases)


def why_not(design: Design, largest: Estimates, without_effect: Flags | None, limit: str) -> str:
    """The message for a target that no size reaches, with its likely cause."""
    key, aim, value = next(reached for reached in largest.reached if reached[2] < reached[1])
    sentences = [
        f"The target {aim:g} for {key!r} cannot be reached: even at the limit of {limit}, the estimate is "
        f"{value:.4g}."
    ]
    starved = design.weights.local.alone() == 0
    if starved.any():
        sentences.append(f"No weight can reach {listed(_checks.names_in(starved, design.names))}.")
    if without_effect is not None and without_effect.any():
        sentences.append(
            f"There is no positive effect for "
            f"{listed(_checks.names_in(without_effect, design.names))}. Such a hypothesis is rejected "
            f"with a chance of at most alpha, and so are those that wait for its weight."
        )
    if len(sentences) == 1:
        certain = largest.values[largest.measures.overall("all")] == 1
        sentences.append(
            "That is its value when all hypotheses are rejected." if certain else "The effects are too small."
        )
    return " ".join(sentences)
