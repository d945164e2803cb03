"""A drawing that the browser kept comes back in a new editor as it was."""

from types import SimpleNamespace

import pytest

import gmtp
from gmtp.editor import _kept_drawing
from gmtp.editor._session import STARTS
from tests.editor.test_editor import act
from tests.marks import mostly_slow


def reopened(editor, subject=None):
    new = gmtp.edit(subject)
    assert act(new, "restore", text=editor._view["drawing"])["notice"] == ""
    return new


@mostly_slow("name", STARTS)
def test_a_graph_from_the_catalog_comes_back_with_its_layout(name):
    editor = gmtp.edit()
    act(editor, "start", name=name)
    new = reopened(editor)
    assert new.graph == STARTS[name]() and new._view["code"] == editor._view["code"]
    act(new, "undo")
    assert new.graph.names == ("H1",)


def test_a_drawing_that_is_not_valid_comes_back_as_typed():
    editor = gmtp.edit(gmtp.catalog.holm(3))
    act(editor, "delete", key=0)
    act(editor, "edge", key=1, target=2, text="half")
    act(editor, "add")
    act(editor, "connect", key=1000, target=2)
    new = reopened(editor)
    with pytest.warns(gmtp.DesignWarning, match="half"):
        assert new.graph.names == ("H2", "H3")
    act(new, "edge", key=0, target=1, text="1/2")
    assert new.graph.transition_matrix.tolist() == [[0, 0.5, 0], [0.5, 0, 0], [0, 1, 0]]
    assert len(act(new, "add")["nodes"]) == 4


def test_levels_keep_their_alpha():
    editor = gmtp.edit(gmtp.Graph.from_levels([0.01, 0.04], {}, alpha=0.05))
    act(editor, "weight", key=0, text="0.005", isLevel=True)
    assert reopened(editor).procedure.local_levels() == pytest.approx({"H1": 0.005, "H2": 0.04})


def test_the_test_follows_the_names_of_the_drawing():
    procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(3), gmtp.SubsetParametric({("H1", "H2"): 0.5}))
    editor = gmtp.edit(procedure)
    for key, name in [(1, "H3"), (2, "H2")]:
        act(editor, "name", key=key, text=name)
    assert reopened(editor, procedure).procedure.intersection_test == gmtp.SubsetParametric(
        {("H1", "H3"): 0.5}
    )


@pytest.mark.parametrize("text", ["", "[]", '{"graph": {}}', None])
def test_what_cannot_be_read_changes_nothing(text):
    view = act(gmtp.edit(), "restore", text=text)
    assert "cannot be read" in view["notice"] and not view["canUndo"]


def test_each_editor_of_a_cell_finds_its_own_address_in_the_next_run(monkeypatch):
    def addresses(run, cell, *sizes):
        request = {"header": {"msg_id": run}, "metadata": {"cellId": cell}}
        monkeypatch.setattr(_kept_drawing, "get_ipython", lambda: SimpleNamespace(get_parent=lambda: request))
        return [gmtp.edit(gmtp.catalog.holm(size))._view["address"] for size in sizes]

    first = addresses("run 1", "a", 2, 2)
    assert addresses("run 2", "a", 2, 2) == first
    assert len({*first, *addresses("run 3", "b", 2), *addresses("run 4", "a", 3)}) == 4
