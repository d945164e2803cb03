"""What the page shows: the picture and the texts of the table, as plain data."""

from contextlib import suppress
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.editor._draft import Draft, cell_text, scaled
from gmtp.editor._outline import outline_of
from gmtp.editor._session import STARTS, Session
from gmtp.sequential._sequential_procedure import GroupSequentialProcedure


def view_of(session: Session) -> dict[str, Any]:
    state, draft = session.state, session.state.draft
    nodes = {key: _node(draft, key, session.levels) for key in draft.nodes}
    for (kind, key), text in state.typed.items():
        nodes.get(key, {})[kind] = text
    return {
        "nodes": list(nodes.values()),
        "picture": outline_of(session.picture(draft), draft),
        "problems": list(draft.problems.items()),
        "rejected": session.rejected,
        "byHand": list(state.by_hand),
        "gained": _gained(session),
        "tries": session.tries,
        "levels": session.levels,
        "hasLooks": isinstance(state.given, GroupSequentialProcedure),
        "correlation": session.correlation,
        "canUndo": bool(session.past),
        "canRedo": bool(session.future),
        "starts": list(STARTS),
        "epoch": session.epoch,
    }


def _node(draft: Draft, key: int, levels: bool) -> dict[str, Any]:
    """The exact texts, for typing."""
    node = draft.nodes[key]
    text = node.weight
    with suppress(InputError):
        weight = draft.weight(key)
        text = cell_text(scaled(weight, draft.alpha) if levels else weight)
    return {
        "key": key,
        "name": node.name,
        "text": text,
        "edges": {str(target): _transition(typed) for target, typed in node.edges.items()},
    }


def _transition(typed: str) -> str:
    try:
        return cell_text(_checks.as_share(typed, ""))
    except InputError:
        return typed


def _gained(session: Session) -> list[int]:
    """The hypotheses to which the last rejection by hand passed weight, or else those by the p-values."""
    draft, rejected = session.state.draft, session.rejected
    if not rejected:
        return []
    names = [draft.nodes[key].name for key in rejected]
    earlier = [] if rejected == session.by_p_values else names[:-1]
    before, after = draft.graph.reject(*earlier).weights, draft.graph.reject(*names).weights
    return [
        key
        for key, node in draft.nodes.items()
        if after.get(node.name, 0) > before.get(node.name, 0) * (1 + 1e-12)
    ]
