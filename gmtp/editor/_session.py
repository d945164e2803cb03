"""The state of one editor, and what each action of the page does to it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count, pairwise
from typing import Any

from gmtp import catalog, examples
from gmtp.editor._draft import Draft
from gmtp.editor._edited_design import read_subject
from gmtp.editor._kept_drawing import restored
from gmtp.editor._picture import Picture, Pictures
from gmtp.editor._preview import Preview
from gmtp.editor._state import State, started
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


class Session:
    """The present state of an editor, with its history for undo and redo."""

    def __init__(self, subject: Any) -> None:
        self.state = started(*read_subject(subject))
        self.past: list[State] = []
        self.future: list[State] = []
        self.levels, self.correlation = False, ""
        #: Whether *Try it out* is on.
        self.tries = False
        self.preview = Preview()
        #: It rises when the page should fit the diagram to its canvas again.
        self.epoch = 0
        self._new_keys = count(1000)
        #: The state just after the last edge was drawn.
        self._connected: State | None = None
        self._pictures = Pictures()

    @property
    def graph(self) -> Graph:
        return self.state.valid.graph

    @property
    def by_p_values(self) -> list[int]:
        """The keys of the hypotheses that the typed p-values reject, while the graph is tried out."""
        return self.preview.rejected(self.state) if self.tries else []

    @property
    def rejected(self) -> list[int]:
        """The keys that the diagram marks: first by the p-values, and then by hand."""
        return list(dict.fromkeys([*self.by_p_values, *self.state.by_hand]))

    def picture(self, draft: Draft, *, is_tried: bool = True) -> Picture:
        """The present or the last valid draft, as the page shows it. ``is_tried`` adds rejections."""
        return self._pictures.of(draft, self.levels, self.rejected if is_tried else [])

    def load(self, subject: Any) -> None:
        """A graph keeps the present test, whose hypotheses it takes by name."""
        (graph, given), old = read_subject(subject), self.state
        new = started(graph, given or old.given)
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
            case {"do": "restore", "text": text}:
                self._commit(restored(text, state.given, self._new_keys))
                self.epoch += 1
            case {"do": "undo"}:
                self._travel(self.past, self.future)
            case {"do": "redo"}:
                self._travel(self.future, self.past)
            case {"do": "levels", "on": on}:
                self.levels = on
            case {"do": "try", "on": on}:
                self.tries = on
                if not on:
                    self._forget_rejections()
            case {"do": "reject", "key": key} if key not in self.rejected:
                _ = draft.graph  # Only a valid graph can be tried out.
                self._commit(replace(state, by_hand=(*state.by_hand, key)))
            case {"do": "back"} if state.by_hand:
                self._commit(replace(state, by_hand=state.by_hand[:-1]))
            case {"do": "p" | "power" as kind, "key": key, "text": text}:
                self._commit(replace(state, typed=state.typed | {(kind, key): text}))
            case {"do": "correlation", "text": text}:
                self.correlation = text

    def _edit(self, draft: Draft, *, keep_rejected: bool = False) -> None:
        if draft.nodes != self.state.draft.nodes:
            by_hand = self.state.by_hand if keep_rejected else ()
            self._commit(replace(self.state.showing(draft), by_hand=by_hand))

    def _commit(self, state: State) -> None:
        self.past.append(self.state)
        self.state, self.future = state, []

    def _forget_rejections(self) -> None:
        """Take the rejections by hand out of the history, so that undo goes through the edits alone."""
        self.state = replace(self.state, by_hand=())
        self.past, self.future = (_edits_in(steps, self.state) for steps in (self.past, self.future))

    def _travel(self, source: list[State], target: list[State]) -> None:
        """Undo or redo: take the last state of ``source``, and put the present one on ``target``."""
        if source:
            target.append(self.state)
            self.state = source.pop()
            if self.state.draft.start is not target[-1].draft.start:
                self.epoch += 1


def _edits_in(steps: list[State], present: State) -> list[State]:
    """The past or the future without rejections by hand, and without the steps that changed nothing else."""
    plain = [replace(state, by_hand=()) for state in steps]
    return [state for state, nearer in pairwise([*plain, present]) if not state.is_same_step(nearer)]
