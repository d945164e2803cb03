"""A combination test in words."""

from typing import TYPE_CHECKING

from gmtp.common._errors import InputError
from gmtp.display import _clinical
from gmtp.procedure._design_description import Description
from gmtp.procedure._reachable_levels import MOST_SOLVED, Boundary
from gmtp.sequential._sequential_description import spending_rule

if TYPE_CHECKING:
    from gmtp.adaptive._combination_design import CombinationDesign


class CombinationDescription(Description["CombinationDesign"]):
    design: "CombinationDesign"

    @property
    def title(self) -> str:
        design = self.design
        title = f"Inverse normal combination test with the {self.test_title}"
        if design.for_benefit:
            return f"{title}, two-sided alpha = {design.alpha:g}, for benefit"
        return f"{title}, one-sided alpha = {design.alpha:g}"

    @property
    def assumptions(self) -> list[str]:
        return [
            *self.weights_and_boundaries(),
            "Each stage gives p-values from its own data, which are independent of those of the other.",
            *self.design.one_stage.description.assumptions,
        ]

    def weights_and_boundaries(self) -> list[str]:
        design, plan = self.design, self.design.plan
        first, total = (_clinical.whole(x) for x in (plan.at(0), plan.final))
        w1, w2 = (_clinical.places(x**0.5, 4) for x in (design.fraction, 1 - design.fraction))
        b1, b2 = map(_clinical.boundary, design.nominal)
        rule = spending_rule(plan).split(" The spending time")[0]
        return [
            f"The interim analysis is planned at an information of {first} out of {total}. The normal "
            f"statistics of the two stages are therefore combined with the fixed weights {w1} and {w2}, "
            "whatever their sample sizes become.",
            f"An intersection hypothesis is rejected if its one-sided p-value is at or below {b1} in the "
            f"first stage, or if its combined p-value is at or below {b2}. These boundaries are from {rule}",
        ]

    def boundaries(self, most_solved: int = MOST_SOLVED) -> list[list[Boundary]]:
        raise InputError(
            "A combination test has boundaries for the p-values of intersections, and none for a single "
            "hypothesis until the interim is known. Print the procedure to see them (in the command, 'gmtp "
            "check')."
        )
