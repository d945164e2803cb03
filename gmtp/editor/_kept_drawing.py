"""The drawing as a text that the browser keeps, so that an editor in a later kernel can offer it again."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from IPython.core.getipython import get_ipython

from gmtp.common._errors import InputError
from gmtp.editor._draft import Node
from gmtp.editor._edited_design import Editable
from gmtp.editor._state import State, started
from gmtp.files.design._design_entries import graph_entries
from gmtp.weighting._graph import Graph

#: How many editors each run of a cell has opened.
_opened: Counter[str] = Counter()


def address_of(start: Graph) -> str:
    """Where the browser keeps the drawing. It is the same whenever that cell opens that graph."""
    shell: Any = get_ipython()
    request = shell.get_parent() if hasattr(shell, "get_parent") else {}
    run, cell = request.get("header", {}).get("msg_id", ""), request.get("metadata", {}).get("cellId", "")
    _opened[run] += 1
    entries = graph_entries(start)
    place = [cell, _opened[run], entries["weights"], entries["transitions"]]
    with suppress(OSError):  # Copies of a notebook have the same cells, but often another folder.
        place.append(os.getcwd())
    return f"gmtp-drawing-1-{hashlib.sha256(json.dumps(place).encode()).hexdigest()[:24]}"


def drawing_text(state: State) -> str:
    """The last valid graph with its layout, and the hypotheses as they are typed, valid or not."""
    return json.dumps(
        {
            "graph": graph_entries(state.valid.graph),
            "alpha": state.valid.start.alpha,
            "keys": list(state.valid.nodes),
            "tested": state.keys,
            "typed": [
                [key, node.name, node.at, node.weight, node.is_level, list(node.edges.items())]
                for key, node in state.draft.nodes.items()
            ],
        }
    )


def restored(text: str, given: Editable | None, new_keys: Iterator[int]) -> State:
    """The state for a kept drawing, under the test that the editor has now."""
    try:
        return _restored(json.loads(text), given, new_keys)
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError("The drawing that this browser kept cannot be read.") from error


def _restored(kept: dict[str, Any], given: Editable | None, new_keys: Iterator[int]) -> State:
    entries = kept["graph"]
    graph = Graph(entries["weights"], entries["transitions"]).with_layout(**entries.get("layout", {}))
    state = started(graph, given)
    valid = replace(
        state.valid,
        start=replace(state.valid.start, alpha=kept["alpha"]),
        alpha=given.alpha if given else kept["alpha"] or state.valid.alpha,
    )
    # A new draft has the keys 0, 1, ... A hypothesis that came after the last valid graph needs another.
    now = {key: i for i, key in enumerate(kept["keys"])}
    now |= {key: next(new_keys) for key, *_ in kept["typed"] if key not in now}
    nodes = {
        now[key]: Node(name, (x, y), weight, is_level, {now[target]: typed for target, typed in edges})
        for key, name, (x, y), weight, is_level, edges in kept["typed"]
    }
    keys = state.keys
    if keys.keys() == kept["tested"].keys():  # The test follows the hypotheses that were renamed.
        keys = {name: now.get(kept["tested"][name], -1) for name in keys}
    return replace(state, valid=valid, keys=keys).showing(replace(valid, nodes=nodes))
