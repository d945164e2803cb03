"""Where Schoenfeld's approximation gives another power than the direct one."""

from typing import NamedTuple

from scipy.special import ndtr, ndtri

from gmtp.common._errors import listed
from gmtp.procedure._design import Design
from gmtp.trial._trial_model import TrialModel

_NOTABLE = 0.01
_OPTION = "For the closer one, give the endpoint approximation='direct'."


class Gaps(NamedTuple):
    """A sentence on the hypotheses whose power is too high, and one on those whose power is too low."""

    too_high: list[str]
    too_low: list[str]

    @property
    def all(self) -> list[str]:
        return [*self.too_high, *self.too_low]


def gaps_in_power(design: Design, model: TrialModel, advice: str = _OPTION) -> Gaps:
    """Each is compared as one test at its last look: at its initial level, and at the highest it can have."""
    weights, gaps = design.weights.local, {}
    for j, name in enumerate(design.names):
        if (closer := model.closer_statistics[name]) is None:
            continue
        mean = model.means_of(name).z[-1]
        levels = [
            x * design.alpha / design.tails_of(j) for x in (weights.initial()[j], weights.alone()[j]) if x
        ]
        differences = [ndtr(mean + ndtri(x)) - ndtr((closer.mean + ndtri(x)) / closer.spread) for x in levels]
        gaps[name] = max(differences, key=abs, default=0)

    def sentence(verb: str, sign: int) -> list[str]:
        each = [f"{name} by about {abs(gap):.2f}" for name, gap in gaps.items() if sign * gap > _NOTABLE]
        if not each:
            return []
        finding = (
            "Compared with a direct integration over the numbers at risk, Schoenfeld's approximation "
            f"{verb} the power of {listed(each)}."
        )
        return [f"{finding} {advice}".strip()]

    return Gaps(sentence("overstates", 1), sentence("understates", -1))
