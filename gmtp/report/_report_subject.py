"""What a report is about: a design whose hypotheses have short labels, and perhaps its trial."""

import itertools
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from gmtp.common._errors import listed
from gmtp.common._frozen import core_of
from gmtp.common._types import Names
from gmtp.intersection._intersection_test import definition_of
from gmtp.procedure import _pictures
from gmtp.procedure._base_procedure import Procedure
from gmtp.procedure._design import Design
from gmtp.trial._design_in_trial import check_fit
from gmtp.trial._trial_model import TrialModel
from gmtp.trial.endpoints._endpoint import Comparison

#: A longer name, or one of several words, is hard to read in a list or a narrow column.
_SHORT = 10
#: A name up to this length also stands in the diagram, under its label.
_FITS_A_NODE = 24


@dataclass(frozen=True, eq=False)
class Subject:
    """``labels`` and ``names`` are in the order of the design. Short names are their own labels."""

    procedure: Procedure[Design]
    trial: TrialModel | None

    def __post_init__(self) -> None:
        if self.trial is not None:
            check_fit(core_of(self.procedure), self.trial)

    @property
    def names(self) -> Names:
        return self.procedure.names

    @cached_property
    def labels(self) -> Names:
        are_short = all(map(_is_short, self.names))
        # A user's own test may know the hypotheses by their names.
        if are_short or not definition_of(core_of(self.procedure).test).is_built_in:
            return self.names
        taken = [*self.names, *(text for _, text in _pictures.diagram_for(self.procedure).layout.labels)]
        if self.trial is not None:
            description = self.trial.description
            taken += [*description.arms, *description.strata, *description.endpoints, *self.trial.names]
        return free_labels(len(self.names), taken)

    @property
    def has_labels(self) -> bool:
        return self.labels != self.names

    @cached_property
    def design(self) -> Design:
        """The design, with the labels as its names."""
        design = core_of(self.procedure)
        return design.renamed(self.labels) if self.has_labels else design

    @cached_property
    def _label_of(self) -> dict[str, str]:
        return dict(zip(self.names, self.labels, strict=True))

    def label(self, name: str) -> str:
        """A hypothesis of the trial that the design does not test keeps its name."""
        return self._label_of.get(name, name)

    def labelled(self, text: str) -> str:
        """A note with labels in place of the long names. A short name stays, as it may be any word."""
        long = sorted((name for name in self.names if not _is_short(name)), key=len, reverse=True)
        if not self.has_labels:
            return text
        pattern = rf"(?<!\w)(?:{'|'.join(map(re.escape, long))})(?!\w)"
        return re.sub(pattern, lambda match: self.label(match[0]), text)

    def in_full(self, names: Iterable[str]) -> str:
        """Such as "H1 (OS high) and H2 (OS all)"."""
        texts = [f"{self.label(name)} ({name})" if self.has_labels else name for name in names]
        return listed(texts, len(texts))

    def comparison(self, j: int) -> Comparison | None:
        return None if self.trial is None else self.trial.comparison(self.names[j])

    @property
    def comparisons(self) -> list[Comparison]:
        """Those of its hypotheses; none without a trial."""
        return [] if self.trial is None else list(map(self.trial.comparison, self.names))

    def unit(self, j: int) -> str:
        """What the information of hypothesis j counts; empty if that is not known."""
        comparison = self.comparison(j)
        return "" if comparison is None else comparison.unit

    @property
    def sided(self) -> str:
        """ "one-sided" or "two-sided"; empty if the design does not say, or has both."""
        design = self.design
        if design.two_sided is None and (self.trial is None or design.sides.any()):
            return ""
        return "two-sided" if design.two_sided else "one-sided"

    @property
    def is_stepwise(self) -> bool:
        """Whether it is the Bonferroni procedure on a graph, which rejects one hypothesis after another."""
        design = self.design
        is_bonferroni = (
            design.traits.uses_weights and not design.traits.groups and not design.traits.raises_weights
        )
        return is_bonferroni and design.scheme.own_graph is not None

    @property
    def is_drawn(self) -> bool:
        return self.design.traits.uses_weights and _pictures.diagram_for(self.procedure).is_drawable

    @property
    def look(self) -> dict[str, Any]:
        """The options by which a diagram shows the labels."""
        if not self.has_labels:
            return {}
        layout = _pictures.diagram_for(self.procedure).layout
        below = {name: name for name in self.names} | dict(layout.labels)
        if layout.descriptions or max(map(len, below.values())) > _FITS_A_NODE:
            return {"labels": self._label_of}
        return {"labels": self._label_of, "descriptions": below}


def _is_short(name: str) -> bool:
    return len(name) <= _SHORT and name.replace("_", "").isalnum()


def free_labels(count: int, taken: Iterable[str]) -> Names:
    """H1, H2 and so on; or with other letters, if the user has given one of those to something else."""
    words = {word.strip(":.,;()[]").casefold() for text in taken for word in text.split()}
    prefixes = itertools.chain(["H", "N", "Hyp"], ("H" * n for n in itertools.count(2)))
    choices = (tuple(f"{prefix}{j + 1}" for j in range(count)) for prefix in prefixes)
    return next(labels for labels in choices if words.isdisjoint(label.casefold() for label in labels))
