"""Rules that stop a simulated trial at an interim analysis."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._types import Flags, Names
from gmtp.planning._criteria import CheckedCriterion, read_criteria
from gmtp.procedure._design import Design
from gmtp.sequential._series import read_series

#: For a hypothesis and an analysis from 0, the p-value above which it is futile.
Futility: TypeAlias = Mapping[tuple[str, int], float]
REASONS = ("success", "futility")


@dataclass(frozen=True)
class Stopping:
    """The rules that stop a trial for success or for futility. It is false if there are none."""

    success: CheckedCriterion | None
    futility: Futility

    def __bool__(self) -> bool:
        return bool(self.success or self.futility)

    def apply(self, flags: Flags, names: Names, own_analyses: int) -> tuple[Flags, Flags]:
        """The rejections once trials have stopped, and where and why they stop.

        ``flags`` has a row for each trial, in the layout of `SimulatedDesign`. The rejections are trials by
        analyses by hypotheses, and the stops are trials by `REASONS` by interims.
        """
        count = (flags.shape[1] + 1) // (len(names) + 1)
        rejected = flags[:, : count * len(names)].reshape(len(flags), count, -1).copy()
        stops, running = np.zeros((len(flags), 2, count - 1), dtype=bool), np.ones(len(flags), dtype=bool)
        if not self:
            return rejected, stops
        for k in range(own_analyses - 1):
            if self.success:
                so_far = rejected[:, np.minimum(np.arange(count), k)]
                stops[:, 0, k] = running & (self.success.evaluate(so_far) != 0)
            stops[:, 1, k] = running & ~stops[:, 0, k] & flags[:, count * len(names) + k]
            ends = stops[:, :, k].any(axis=1)
            rejected[ends, k + 1 :], running = rejected[ends, k, None], running & ~ends
        return rejected, stops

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


def read_stopping(stop: Any, futility: Any, designs: Sequence[Design]) -> Stopping:
    names = designs[0].names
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
    return Stopping(None if stop is None else read_criteria({"stop": stop}, names)["stop"], bounds)
