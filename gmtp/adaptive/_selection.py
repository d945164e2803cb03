"""A rule by which simulated trials are adapted."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, listed
from gmtp.common._frozen import Shell
from gmtp.common._types import Flags, Matrix, Members, Names
from gmtp.display import _clinical


@dataclass(frozen=True)
class SelectionRule:
    groups: tuple[Names, ...]
    best: int | None
    below: float | None
    growth: float

    @property
    def leaders(self) -> Names:
        """The first member of each group."""
        return tuple(group[0] for group in self.groups)

    def selected(self, names: Names, scores: Matrix) -> Flags:
        """Hypotheses by trials: those that may go on, from the normal quantiles of the interim p-values."""
        leaders = scores[[names.index(name) for name in self.leaders]]
        is_chosen = np.ones(leaders.shape, dtype=bool)
        if self.best is not None:
            is_chosen &= leaders.argsort(axis=0, kind="stable").argsort(axis=0) < self.best
        if self.below is not None:
            is_chosen &= leaders < ndtri(self.below)
        selected = np.ones(scores.shape, dtype=bool)
        for group, chosen in zip(self.groups, is_chosen, strict=True):
            selected[[names.index(name) for name in group]] = chosen
        return selected

    def in_words(self, names: Names) -> str:
        leaders, conditions = listed(self.leaders), []
        if self.best is not None:
            conditions.append(
                "the smallest" if self.best == 1 else f"among the {_clinical.in_words(self.best)} smallest"
            )
        if self.below is not None:
            conditions.append(f"below {self.below:g}, one-sided")
        sentences = ["At the interim analysis, every hypothesis continues."]
        if conditions:
            condition = " and ".join(conditions)
            sentences = [f"Of {leaders}, a hypothesis continues only if its interim p-value is {condition}."]
            for first, *rest in self.groups:
                if rest:
                    sentences.append(
                        f"{listed(rest)} {'continues' if len(rest) == 1 else 'continue'} with {first}."
                    )
            if others := [name for name in names if not any(name in group for group in self.groups)]:
                sentences.append(f"Whatever is selected, the trial continues with {listed(others)}.")
        if self.growth != 1:
            sentences.append(f"The second stage has {self.growth:.4g} times its planned information.")
        return " ".join(sentences)


class Selection(Shell[SelectionRule]):
    """A rule for planning: which arms go on at the interim, and how large their second stage is.

    Give it to `simulate_power`, `sample_size`, `power_curve` or `compare_designs` as ``adapt``. It does not
    bind the real trial, which keeps its familywise error under any rule.

    Parameters
    ----------
    groups : sequence
        Each is a hypothesis, or the hypotheses that go with one arm. Groups are ranked by the interim p-value
        of their first member, whether or not that is rejected. A hypothesis in no group always goes on.
    best : int, optional
        So many groups go on.
    below : float, optional
        A group goes on only if that p-value, one-sided, is below this.
    growth : float, default 1
        The second stage of all that go on has this multiple of its planned information.

    Examples
    --------
    >>> procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([70, 140]))
    >>> rule = gmtp.adaptive.Selection(["H1", "H2"], best=1, growth=2)
    >>> power = gmtp.simulate_power(procedure, noncentrality=[1, 3], correlation=0.5, adapt=rule, rng=1)
    >>> round(power.selected["H2"], 2)
    0.92
    """

    def __init__(
        self,
        groups: Iterable[Members],
        *,
        best: int | None = None,
        below: float | None = None,
        growth: float = 1,
    ) -> None:
        items = [groups] if isinstance(groups, str) else _checks.as_list(groups, "The groups")
        if any(isinstance(group, set | frozenset) for group in items):
            raise InputError("A group is ranked by its first member, so give it as a list, and not as a set.")
        checked = tuple(_checks.as_group(group, "a group") for group in items)
        _checks.as_names([name for group in checked for name in group], "the groups")
        if best is not None:
            best = _checks.as_integer(best, "best", most=len(checked))
        if below is not None and not 0 < (below := _checks.as_float(below, "below")) < 1:
            raise InputError(f"below is {below:g}. It must be a one-sided p-value, above 0 and below 1.")
        if not 0.001 <= (growth := _checks.as_float(growth, "growth")) <= 1000:
            raise InputError(f"growth is {growth:g}. It must be a multiple from 0.001 to 1000, such as 1.5.")
        self._set(_core=SelectionRule(checked, best, below, growth))

    def _key(self) -> object:
        return self._core

    def __repr__(self) -> str:
        rule = self._core
        groups = [group[0] if len(group) == 1 else list(group) for group in rule.groups]
        options = {
            "best": rule.best,
            "below": rule.below,
            "growth": None if rule.growth == 1 else rule.growth,
        }
        return f"Selection({groups}{''.join(f', {k}={x}' for k, x in options.items() if x is not None)})"


def as_selection(given: Any) -> Selection:
    if not isinstance(given, Selection):
        raise InputError(f"adapt is {brief(given)}. It must be a gmtp.adaptive.Selection.")
    return given
