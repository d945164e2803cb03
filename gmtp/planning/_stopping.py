"""Rules that stop a simulated trial at an interim analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._types import Flags, Names
from gmtp.numerics._union import distinct_rows
from gmtp.planning._criteria import CheckedCriterion, read_criteria
from gmtp.planning._timeline import all_names
from gmtp.procedure._design import Design
from gmtp.sequential._series import read_series

#: For a hypothesis and an analysis from 0, the p-value above which it is futile.
Futility: TypeAlias = Mapping[tuple[str, int], float]
REASONS = ("success", "futility")


class Course(NamedTuple):
    """How simulated trials go. Each array has a row for each trial."""

    #: By analyses and hypotheses: what is rejected by then.
    rejected: Flags
    #: By `REASONS` and interims: where it stops by the rule for success, or for futility.
    stops: Flags
    #: By interims: where it ends, for those reasons or since nothing is left that could be rejected.
    ends: Flags


@dataclass(frozen=True)
class Stopping:
    """The rules that stop a trial for success or for futility. It is false if there are none."""

    success: CheckedCriterion | None
    futility: Futility

    def __bool__(self) -> bool:
        return bool(self.success or self.futility)

    def apply(self, flags: Flags, names: Names, count: int, design: Design, *, needs_ends: bool) -> Course:
        """How trials go under these rules, in ``count`` analyses.

        ``flags`` has a row for each trial, in the layout of `SimulatedDesign`. A trial also ends once nothing
        is left that could be rejected. That changes no rejection, so it is looked for only if ``needs_ends``.
        """
        trials, m = len(flags), len(names)
        rejected = flags[:, : count * m].reshape(trials, count, m).copy()
        futile, given_up = flags[:, count * m :][:, : count - 1], flags[:, count * m + count - 1 :]
        stops, ends = np.zeros((trials, 2, count - 1), dtype=bool), np.zeros((trials, count - 1), dtype=bool)
        running = np.ones(trials, dtype=bool)
        if not self and not needs_ends:
            return Course(rejected, stops, ends)
        for k in range(design.count - 1):
            if self.success:
                so_far = rejected[:, np.minimum(np.arange(count), k)]
                stops[:, 0, k] = running & (self.success.evaluate(so_far) != 0)
            stops[:, 1, k] = running & ~stops[:, 0, k] & futile[:, k]
            ends[:, k] = stops[:, :, k].any(axis=1)
            rejected[ends[:, k], k + 1 :] = rejected[ends[:, k], k, None]
            if needs_ends:
                lost = (
                    given_up[:, k * m : (k + 1) * m] if given_up.size else np.zeros((trials, m), dtype=bool)
                )
                is_spent = running & ~ends[:, k] & ~_has_chance(design, names, k, rejected[:, k], lost)
                stops[:, 1, k] |= is_spent & (lost & ~rejected[:, k]).any(axis=1)
                ends[:, k] |= is_spent
            running &= ~ends[:, k]
        return Course(rejected, stops, ends)

    @property
    def notes(self) -> list[str]:
        if not self.futility:
            return []
        bounds = listed(f"{name} above {p:g} at analysis {k + 1}" for (name, k), p in self.futility.items())
        sentences = [f"A trial stops for futility with the one-sided p-value of {bounds}."]
        analyses = [k for _, k in self.futility]
        if len(set(analyses)) < len(analyses):
            sentences.append(
                "It stops only if all the futility boundaries of an analysis are crossed at once."
            )
        sentences.append("The boundaries of the test do not count on it.")
        return [" ".join(sentences)]


def _has_chance(design: Design, names: Names, k: int, rejected: Flags, given_up: Flags) -> Flags:
    """The trials in which, after analysis k, some hypothesis that stands has both a level and a look to come.

    Any further rejection must start with such a one.
    """
    order = _checks.indices_of(design.names, names, "the design")
    standing = ~rejected[:, order]
    going_on = standing & ~given_up[:, order] & design.planning.looks[:, k + 1 :].any(axis=1)
    has_level_always = (design.weights.local.initial() > 0) & design.weights.are_monotone
    has_chance = np.asarray((going_on & has_level_always).any(axis=1))
    if len(unsure := np.flatnonzero(going_on.any(axis=1) & ~has_chance)):
        first, kind = distinct_rows(np.packbits(standing[unsure], axis=1))
        has_level = design.weights.rows(standing[unsure[first]]) > 0
        has_chance[unsure] = (going_on[unsure] & has_level[kind]).any(axis=1)
    return has_chance


def read_stopping(stop: Any, futility: Any, designs: Sequence[Design], tested: Names) -> Stopping:
    """The rules for a design that has the hypotheses ``tested``, among these designs."""
    names = all_names(designs)
    if (stop is not None or futility is not None) and max(design.count for design in designs) == 1:
        raise InputError("A trial can stop early only at an interim analysis, and this design has none.")
    if futility is not None and not _checks.is_named(futility):
        raise InputError(f"futility is {brief(futility)}. It must map names to p-values by analysis.")
    interims = {
        (design.names[j], k)
        for design in designs
        for j, k in np.argwhere(design.planning.looks[:, :-1]).tolist()
    }
    bounds = {}
    for name, rule in zip(
        names,
        read_series(
            {} if futility is None else futility, names, "futility bound", max(d.count for d in designs)
        ),
        strict=True,
    ):
        for k, p in ((k, p) for k, p in enumerate(rule) if p is not None):
            if (name, k) not in interims:
                raise InputError(
                    f"{name!r} has a futility bound at analysis {k + 1}, where it has no interim look."
                )
            if not 0 < p < 1:
                raise InputError(
                    f"The futility bound of {name!r} at analysis {k + 1} is {p:g}. It must be a p-value."
                )
            bounds[name, k] = p
    return Stopping(None if stop is None else read_criteria({"stop": stop}, tested)["stop"], bounds)
