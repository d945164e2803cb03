"""One step in the history of an editor."""

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property

from gmtp.common._frozen import core_of
from gmtp.editor._draft import Draft
from gmtp.editor._edited_design import Editable, rebuilt
from gmtp.weighting._graph import Graph


@dataclass(frozen=True)
class State:
    """All that one step of undo restores."""

    draft: Draft
    #: The last valid draft.
    valid: Draft
    given: Editable | None
    #: The key of each hypothesis of ``given``.
    keys: dict[str, int]
    #: The p-values and the marginal powers, as typed, by kind and key.
    typed: dict[tuple[str, int], str] = field(default_factory=dict)
    #: The keys of the hypotheses that were rejected by hand, in that order.
    by_hand: tuple[int, ...] = ()

    @cached_property
    def procedure(self) -> tuple[Editable, list[str]]:
        """The procedure on the last valid graph, and the warnings that building it gave."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            procedure = rebuilt(self.given, self.keys, self.valid)
        return procedure, [str(warning.message) for warning in caught or ()]

    @property
    def caveats(self) -> list[str]:
        """What to tell whoever gets the last valid graph, if the editor shows another."""
        if not self.draft.problems:
            return []
        problem = next(iter(self.draft.problems.values()))
        return [f"The editor shows a graph that is not valid, so this is the last valid one. {problem}"]

    def is_same_step(self, other: "State") -> bool:
        """Whether nothing but rejections by hand lies between the two."""
        return self.draft is other.draft and self.typed is other.typed

    def showing(self, draft: Draft) -> "State":
        return replace(self, draft=draft, valid=self.valid if draft.problems else draft)


def started(graph: Graph, given: Editable | None) -> State:
    """The first state for a graph, and for the procedure that it came with, if any."""
    numbers = core_of(graph)
    draft = Draft.of(graph, given.alpha if given else numbers.alpha or 0.025)
    keys = {}
    if given:
        keys = {name: graph.names.index(name) if name in graph.names else -1 for name in given.names}
    return State(draft, draft, given, keys)
