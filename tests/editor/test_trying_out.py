"""Rejections in *Try it out*: by hand, which undo takes back, and by typed p-values."""

import pytest

import gmtp
from gmtp.editor import _preview
from tests.editor.test_editor import act


def tried(subject, *p_values):
    editor = gmtp.edit(subject)
    act(editor, "try", on=True)
    for key, text in enumerate(p_values):
        act(editor, "p", key=key, text=text)
    return editor


def weights(view):
    return [node["lines"][-1]["text"] for node in view["picture"]["nodes"]]


def test_undo_and_redo_go_through_rejections_and_edits_in_their_order():
    editor = tried(gmtp.catalog.holm(3))
    act(editor, "reject", key=0)
    act(editor, "reject", key=2)
    act(editor, "back")
    assert act(editor, "name", key=1, text="B")["rejected"] == []
    assert [act(editor, "undo")["rejected"] for _ in range(4)] == [[0], [0, 2], [0], []]
    assert not editor._view["canUndo"]
    assert [act(editor, "redo")["rejected"] for _ in range(4)] == [[0], [0, 2], [0], []]
    assert editor.graph.names == ("H1", "B", "H3")


def test_after_trying_out_the_history_has_only_the_edits():
    editor = tried(gmtp.catalog.holm(3))
    for name, key in [("A", 0), ("B", 1)]:
        act(editor, "reject", key=key)
        act(editor, "name", key=0, text=name)
    act(editor, "reject", key=2)
    act(editor, "undo")
    assert act(editor, "undo")["rejected"] == [1]
    assert act(editor, "try", on=False)["rejected"] == []
    view = act(editor, "redo")
    assert (editor.graph.names[0], view["rejected"], view["canRedo"]) == ("B", [], False)
    views = [act(editor, "undo") for _ in range(2)]
    assert [(view["nodes"][0]["name"], view["rejected"]) for view in views] == [("A", []), ("H1", [])]
    assert not views[-1]["canUndo"]


@pytest.mark.parametrize(
    ("p_values", "shown"),
    [  # Holm's levels are 0.025/3, 0.025/2 and 0.025.
        (["0.008", "0.013", "0.5"], ["rejected", "0.5", "0.5"]),
        (["0.008", "0.012", "0.5"], ["rejected", "rejected", "1"]),
        (["0.008", "0.012", "0.024"], ["rejected"] * 3),
        (["0.009", "0.012", "0.024"], ["1/3"] * 3),
        (["0.008", "0.012"], ["1/3"] * 3),
        (["0.008", "0.012", "2"], ["1/3"] * 3),
    ],
)
def test_the_diagram_marks_what_holm_rejects(p_values, shown):
    assert weights(tried(gmtp.catalog.holm(3), *p_values)._view) == shown


def test_the_marks_follow_the_test_and_the_looks():
    simes = gmtp.ClosedProcedure(gmtp.catalog.holm(2), gmtp.Simes())
    assert tried(simes, "0.02", "0.024")._view["rejected"] == [0, 1]  # Hochberg's rule; Holm rejects neither.
    looks = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([100, 200]))
    assert tried(looks, "0.3; 0.4", "0.2; 0.001")._view["rejected"] == [1]


def test_a_rejection_by_hand_comes_on_top_of_those_by_p_values():
    editor = tried(gmtp.catalog.holm(3), "0.001", "0.5", "0.5")
    assert editor._view["gained"] == [1, 2]
    assert act(editor, "reject", key=0)["byHand"] == []
    view = act(editor, "reject", key=1)
    assert (weights(view), view["gained"]) == (["rejected", "rejected", "1"], [2])
    assert act(editor, "back")["rejected"] == act(editor, "back")["rejected"] == [0]


def test_nothing_is_marked_on_a_graph_that_is_not_valid_or_that_the_test_does_not_fit():
    test = gmtp.SubsetParametric({("H2", "H3"): 0.5})
    editor = tried(gmtp.ClosedProcedure(gmtp.catalog.holm(3), test), "0.001", "0.5", "0.5")
    assert act(editor, "edge", key=0, target=1, text="2")["rejected"] == []
    assert act(editor, "undo")["rejected"] == [0]
    assert act(editor, "delete", key=2)["rejected"] == []


def test_the_marked_diagram_does_not_wait_for_the_power(monkeypatch):
    editor, shown = tried(gmtp.catalog.holm(2), "0.5", "0.5"), []
    act(editor, "power", key=0, text="0.8")
    act(editor, "power", key=1, text="0.8")

    def simulate(*args, **kwargs):
        shown.append(editor._view["rejected"])
        return gmtp.simulate_power(*args, **kwargs)

    monkeypatch.setattr(_preview, "simulate_power", simulate)
    assert "local" in act(editor, "p", key=1, text="0.001")["outcome"]["cells"]
    assert shown == [[1]]
