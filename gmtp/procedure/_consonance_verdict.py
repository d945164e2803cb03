"""Whether condition (8) holds, and why, in words."""

from dataclasses import dataclass, field

import numpy as np

from gmtp.common._intersections import MAX_ENUMERATED, numbers_of
from gmtp.display._escape import plain
from gmtp.fast._consonance_search import falls_among_many
from gmtp.intersection._rule import Rule
from gmtp.method._consonance import Fall, falls
from gmtp.numerics._with_error import Effort
from gmtp.weighting._properties import Counterexample, fall
from gmtp.weighting._scheme_weights import Weights


@dataclass(frozen=True, repr=False)
class Consonance:
    """Whether no local level can fall, which allows the shortcut. It prints as its reason.

    Attributes
    ----------
    holds : bool
        True only if that is established, by proof or by checking every intersection.
    reason : str
    counterexample : Counterexample or None
        Where a level falls: its ``hypothesis`` has a lower level in ``smaller`` than in ``members``.
    for_every_alpha : bool
        Whether it is proved, so that adjusted p-values need no enumeration either.

    Examples
    --------
    >>> consonance = gmtp.ClosedProcedure(gmtp.catalog.holm(3)).consonance
    >>> consonance.holds, consonance.for_every_alpha, consonance.counterexample
    (True, True, None)
    """

    holds: bool
    reason: str
    counterexample: Counterexample | None = None
    for_every_alpha: bool = field(default=False, kw_only=True)

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        return plain(self.reason)


def proved(scheme: Weights, rule: Rule) -> Consonance | None:
    """Consonance at every alpha, if the test can prove it for this scheme without enumeration."""
    proof = rule.proof(scheme)
    if not proof:
        return None
    reason = f"No local level can fall when a hypothesis is rejected, at any alpha: {proof}."
    return Consonance(True, reason, for_every_alpha=True)


def checked(scheme: Weights, rule: Rule, alpha: float, scale: float) -> Consonance:
    """Check (8) at this alpha. Alpha and levels are quoted times ``scale``."""
    if not rule.traits.has_levels:
        return Consonance(
            False, "This test has no local levels to pass on, so it cannot reject step by step."
        )
    if len(scheme.names) > MAX_ENUMERATED:
        return Consonance(
            False,
            (
                f"That no local level can fall is not proved here, and cannot be checked past "
                f"{MAX_ENUMERATED} hypotheses."
            ),
        )
    against = _all_falls(scheme, rule, alpha) if scheme.is_small else falls_among_many(scheme, rule, alpha)
    if sure := [x for x in against if x.is_sure]:
        # The example has the first hypothesis, where there is such a one.
        J, left, j, (levels, errors), _ = min(sure, key=lambda x: (not x.J[0] or x.left == 0, x.left))
        places = (
            int(np.ceil(-np.log10(2 * errors.max()))) if errors.any() else 99
        )  # The digits that are sure.
        before, after = (scale * round(level, places) for level in levels.tolist())
        example = fall("local level", int(numbers_of(J[None])[0]), left, j, before, after, scheme.names)
        return Consonance(
            False,
            "A local level can fall when another hypothesis is rejected, so every intersection must be "
            f"tested. {example}",
            example,
        )
    if against:
        return Consonance(
            False,
            "Whether a local level can fall is not settled: two of them differ by less than their error.",
        )
    return Consonance(
        True,
        f"No local level falls when a hypothesis is rejected, at alpha = {scale * alpha:g}: that was checked "
        "for every intersection.",
    )


def _all_falls(scheme: Weights, rule: Rule, alpha: float) -> list[Fall]:
    """If some levels are too close to call, all are computed again, more exactly."""
    members, weights = scheme.all_by_removal
    against = list(falls(members, rule.levels(weights, alpha, Effort.STANDARD)))
    if against and not any(x.is_sure for x in against):
        return list(falls(members, rule.levels(weights, alpha, Effort.REFINED)))
    return against
