"""The arguments of a group sequential procedure, checked on their way into its design."""

from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief
from gmtp.common._frozen import core_of
from gmtp.common._intersections import check_enumerable
from gmtp.common._types import Names
from gmtp.intersection._intersection_test import as_test
from gmtp.procedure._sides import as_sides
from gmtp.sequential._amendment import Amendment
from gmtp.sequential._looks import Looks, check_lenders
from gmtp.sequential._plan import Conduct, Plan
from gmtp.sequential._sequential_design import LOOK_BACK, SequentialDesign
from gmtp.weighting._scheme import WeightingScheme


def checked_design(
    scheme: WeightingScheme,
    looks: Any,
    test: Any,
    alpha: Any,
    look_back: Any = "never",
    spending: Any = "separate",
    two_sided: Any = False,
    amendments: tuple[Amendment, ...] = (),
    past: tuple[Conduct, ...] = (),
) -> SequentialDesign:
    _checks.check_choice(look_back, LOOK_BACK, "look_back")
    _checks.check_choice(spending, ("separate", "shared"), "spending")
    plans = read_plans(looks, scheme.names)
    design = SequentialDesign(
        core_of(scheme),
        as_test(test),
        _checks.as_alpha(alpha),
        stated_two_sided=as_sides(two_sided),
        plans=plans,
        look_back=look_back,
        shared=spending == "shared",
        amendments=amendments,
        past=past,
    )
    if design.shared and not design.structure.can_share_spending:
        raise InputError(
            "Shared spending is for parametric tests. Under Bonferroni, each hypothesis spends its own."
        )
    if design.amended_after >= design.count:
        raise InputError(
            f"The design was amended after analysis {design.amended_after}, but has no later one."
        )
    design.check_looks()
    if design.structure.groups:
        check_enumerable(len(plans))
    return design


def check_fixed_levels(design: SequentialDesign) -> None:
    for name, plan in zip(design.names, design.plans, strict=True):
        for k, level in enumerate(plan.nominal):
            if level is not None and level > design.alpha:
                raise InputError(
                    f"The fixed nominal level of {name!r} at analysis {k + 1} is {level:g}, above alpha = "
                    f"{design.alpha:g}. Give it as a p-value, such as 0.001 for 0.1%. A share of the level "
                    "is gmtp.spending.Shares, and a boundary for futility is futility=."
                )


def read_plans(looks: Any, names: Names) -> tuple[Plan, ...]:
    items = (
        [looks] * len(names) if isinstance(looks, Looks) else _checks.per_hypothesis(looks, names, "looks")
    )
    for name, item in zip(names, items, strict=True):
        if not isinstance(item, Looks):
            raise InputError(
                f"The looks of {name!r} are {brief(item)}. They must be a gmtp.Looks, such as "
                f"Looks([150, 300])."
            )
    plans = tuple(map(core_of, items))
    check_lenders(plans, names)
    return plans
