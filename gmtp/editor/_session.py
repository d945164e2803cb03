"""The state of one editor, and what each action of the page does to it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import count
from typing import Any

from gmtp import catalog, examples
from gmtp.common._frozen import core_of
from gmtp.editor._draft import Draft
from gmtp.editor._edited_design import Editable, read_subject, rebuilt
from gmtp.editor._picture import Picture, Pictures
from gmtp.weighting._graph import Graph

STARTS: dict[str, Callable[[], Graph]] = {
    "Bonferroni": partial(catalog.bonferroni, 3),
    "Holm": partial(catalog.holm, 3),
    "Fixed sequence": partial(catalog.fixed_sequence, 3),
    "Fallback": partial(catalog.fallback, 3),
    "Improved fallback": partial(catalog.improved_fallback_1, 3),
    "Serial gatekeeping": catalog.serial_gatekeeping,
    "Parallel gatekeeping": catalog.parallel_gatekeeping,
    "Improved parallel gatekeeping": catalog.improved_parallel_gatekeeping,
    "Successive": catalog.successive,
    "Doses by endpoints": partial(catalog.doses_by_endpoints, 3, 2),
    "Bretz et al. (2011)": catalog.bretz_2011,
    "Hommel et al. (2007)": catalog.hommel_2007,
    "Huque et al. (2011)": catalog.huque_2011,
    "Bauer": examples.bauer,
    "Buparlisib": examples.buparlisib,
}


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

    @cached_property
    def procedure(self) -> tuple[Editable, list[str]]:
        """The procedure on the last valid graph, and the warnings that building it gave."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            procedure = rebuilt(self.given, self.keys, self.valid)
        return procedure, [str(warning.message) for warning in caught or ()]

    def showing(self, draft: Draft) -> "State":
        return replace(self, draft=draft, valid=self.valid if draft.problems else draft)


class Session:
    """The present state of an editor, with its history for undo and redo."""

    def __init__(self, subject: Any) -> None:
        self.state = _started(*read_subject(subject))
        self.past: list[State] = []
        self.future: list[State] = []
        self.rejected: list[int] = []
        self.levels, self.correlation = False, ""
        #: It rises when the page should fit the diagram to its canvas again.
        self.epoch = 0
        self._new_keys = count(1000)
        #: The state just after the last edge was drawn.
        self._connected: State | None = None
        self._pictures = Pictures()

    @property
    def graph(self) -> Graph:
        return self.state.valid.graph

    def picture(self, draft: Draft, *, is_tried: bool = True) -> Picture:
        """The present or the last valid draft, as the page shows it. ``is_tried`` adds rejections."""
        return self._pictures.of(draft, self.levels, self.rejected if is_tried else [])

    def load(self, subject: Any) -> None:
        """A graph keeps the present test, whose hypotheses it takes by name."""
        (graph, given), old = read_subject(subject), self.state
        new = _started(graph, given or old.given)
        place = {
            key: graph.names.index(n.name) for key, n in old.valid.nodes.items() if n.name in graph.names
        }
        # The test's hypotheses are found by their names in the editor, or else by their first names.
        free = {name: key for name, key in new.keys.items() if key not in map(place.get, old.keys.values())}
        keys = new.keys if given else {name: place.get(k, free.get(name, -1)) for name, k in old.keys.items()}
        typed = {(kind, place[key]): text for (kind, key), text in old.typed.items() if key in place}
        self._commit(replace(new, keys=keys, typed=typed))
        self.epoch += 1

    def act(self, action: dict[str, Any]) -> None:
        """An action that names a hypothesis which has gone meanwhile does nothing."""
        state, draft = self.state, self.state.draft
        if any(action[end] not in draft.nodes for end in ("key", "target") if end in action):
            return
        if "target" in action and action["target"] == action["key"]:
            return
        match action:
            case {"do": "add"}:
                at = action.get("at")
                self._edit(
                    draft.with_node(next(self._new_keys), (float(at[0]), float(at[1])) if at else None)
                )
            case {"do": "delete", "key": key}:
                self._edit(draft.without_node(key))
            case {"do": "move", "key": key, "at": [x, y]}:
                self._edit(draft.moved(key, (float(x), float(y))), keep_rejected=True)
            case {"do": "arrange"}:
                self._edit(draft.arranged(), keep_rejected=True)
                self.epoch += 1
            case {"do": "name", "key": key, "text": text}:
                self._edit(draft.changed(key, name=text))
            case {"do": "weight", "key": key, "text": text, "isLevel": is_level}:
                self._edit(draft.changed(key, weight=text or "0", is_level=is_level))
            case {"do": "edge", "key": key, "target": target, "text": text}:
                if action.get("isNew") and state is self._connected:  # Drawing and typing are one step.
                    self.state = self.past.pop()
                self._edit(self.state.draft.with_edge(key, target, text))
            case {"do": "connect", "key": key, "target": target} if target not in draft.nodes[key].edges:
                self._edit(draft.with_edge(key, target, draft.spare(key)))
                self._connected = self.state
            case {"do": "start", "name": name}:
                self.load(STARTS[name]())
            case {"do": "undo"}:
                self._travel(self.past, self.future)
            case {"do": "redo"}:
                self._travel(self.future, self.past)
            case {"do": "levels", "on": on}:
                self.levels = on
            case {"do": "reject", "key": key} if key not in self.rejected:
                _ = draft.graph  # Only a valid graph can be tried out.
                self.rejected.append(key)
            case {"do": "back", "steps": steps}:
                del self.rejected[-steps:]
            case {"do": "p" | "power" as kind, "key": key, "text": text}:
                rejected = self.rejected
                self._commit(replace(state, typed=state.typed | {(kind, key): text}))
                self.rejected = rejected
            case {"do": "correlation", "text": text}:
                self.correlation = text

    def _edit(self, draft: Draft, *, keep_rejected: bool = False) -> None:
        rejected = self.rejected
        if draft.nodes != self.state.draft.nodes:
            self._commit(self.state.showing(draft))
            self.rejected = rejected if keep_rejected else []

    def _commit(self, state: State) -> None:
        self.past.append(self.state)
        self.state, self.future, self.rejected = state, [], []

    def _travel(self, source: list[State], target: list[State]) -> None:
        """Undo or redo: take the last state of ``source``, and put the present one on ``target``."""
        if source:
            target.append(self.state)
            self.state, self.rejected = source.pop(), []
            if self.state.draft.start is not target[-1].draft.start:
                self.epoch += 1


def _started(graph: Graph, given: Editable | None) -> State:
    """The first state for a graph, and for the procedure that it came with, if any."""
    numbers = core_of(graph)
    draft = Draft.of(graph, given.alpha if given else numbers.alpha or 0.025)
    keys = {}
    if given:
        keys = {name: graph.names.index(name) if name in graph.names else -1 for name in given.names}
    return State(draft, draft, given, keys)
