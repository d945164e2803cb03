"""The editor without a page: its actions arrive as the page would send them."""

import sys
from contextlib import nullcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gmtp
from gmtp.common._frozen import core_of
from gmtp.editor._export import exported, python_code
from gmtp.editor._session import STARTS
from gmtp.weighting._base_graph import diagram_of


def act(editor, do, **fields):
    editor._receive(editor, {"do": do, "sender": "page", "number": 1, **fields}, [])
    return editor._view


def rebuilt(graph):
    exec(python_code(graph), space := {})
    return space["graph"]


@pytest.mark.parametrize("name", STARTS)
def test_a_graph_comes_back_whole_from_the_editor_and_from_its_code(name):
    editor, graph = gmtp.edit(), STARTS[name]()
    act(editor, "start", name=name)
    for found in (editor.graph, rebuilt(editor.graph)):
        assert found == graph and found.positions == graph.positions
        assert diagram_of(found).layout.rows == diagram_of(graph).layout.rows


@pytest.mark.slow
@given(st.text(min_size=1).filter(lambda name: name.strip() and name != "H2"))
def test_any_name_stays_text_in_the_code(name):
    editor = gmtp.edit(gmtp.catalog.holm(2).with_layout(groups={"first": ["H1"]}))
    act(editor, "name", key=0, text=name)
    assert rebuilt(editor.graph).names == editor.graph.names
    assert editor._view["problems"] or editor.graph._diagram.layout.groups == (("first", (name,)),)


KEYS, TEXTS = (
    st.sampled_from([0, 1, 2, 1000]),
    st.sampled_from(["", "0.1", "1/3", "1-eps", "eps", "2", "x", "H2"]),
)
ACTIONS = st.fixed_dictionaries(
    {
        "do": st.sampled_from(
            [
                "add",
                "delete",
                "move",
                "arrange",
                "name",
                "weight",
                "edge",
                "connect",
                "undo",
                "redo",
                "reject",
                "back",
                "try",
                "p",
                "power",
            ]
        ),
        "key": KEYS,
        "target": KEYS,
        "text": TEXTS,
        "isLevel": st.booleans(),
        "on": st.booleans(),
        "at": st.lists(st.integers(-2, 2), min_size=2, max_size=2),
    }
)


@pytest.mark.slow
@given(st.lists(ACTIONS, max_size=15))
def test_after_any_actions_the_graph_is_valid_and_undo_leads_back(actions):
    editor = gmtp.edit(start := gmtp.catalog.holm(3))
    for action in actions:
        view = act(editor, **action)
        with pytest.warns(gmtp.DesignWarning, match="last valid") if view["problems"] else nullcontext():
            graph = editor.graph
        assert view["problems"] or graph.names == tuple(node["name"] for node in view["nodes"])
        assert rebuilt(graph) == graph
    while editor._view["canUndo"]:
        act(editor, "undo")
    assert editor.graph == start and editor.graph.positions == start.positions


def test_levels_are_exact_and_too_much_gets_the_message_for_levels():
    editor = gmtp.edit(gmtp.Graph.from_levels([0.01, 0.02], {}, alpha=0.03))
    assert [node["text"] for node in act(editor, "levels", on=True)["nodes"]] == ["0.01", "0.02"]
    act(editor, "weight", key=0, text="0.005", isLevel=True)
    assert core_of(editor.graph).parts[0].weights["H1"] == Fraction(1, 6) and editor.procedure.alpha == 0.03
    assert "levels sum to 0.04" in act(editor, "weight", key=0, text="0.02", isLevel=True)["problems"][0][1]
    with pytest.warns(gmtp.DesignWarning, match="last valid"):
        assert editor.procedure.graph.weights["H1"] == 1 / 6


def test_python_sets_and_observes_the_graph():
    editor, seen = gmtp.edit(), []
    editor.observe(lambda change: seen.append(change["new"].names), "graph")
    act(editor, "add")
    editor.graph = gmtp.catalog.holm(3)
    assert len(editor._view["nodes"]) == 3
    act(editor, "undo")
    assert seen == [("H1", "H2"), ("H1", "H2", "H3"), ("H1", "H2")]
    with pytest.raises(gmtp.InputError, match="must be a gmtp.Graph"):
        editor.graph = "holm"


def test_a_correlation_follows_a_new_name_and_never_falls_to_another_hypothesis():
    editor = gmtp.edit(gmtp.ClosedProcedure(gmtp.catalog.holm(3), gmtp.SubsetParametric({("H2", "H3"): 0.5})))
    act(editor, "name", key=1, text="B")
    editor.graph = editor.graph.with_weight("H1", 0.2)
    assert editor.procedure.intersection_test == gmtp.SubsetParametric({("B", "H3"): 0.5})
    act(editor, "delete", key=2)
    assert "does not fit" in act(editor, "add")["outcome"]["errors"][0] and editor.graph.names[2] == "H3"
    with pytest.raises(gmtp.InputError, match="deleted"):
        _ = editor.procedure
    editor.procedure = gmtp.ClosedProcedure(gmtp.catalog.holm(2), gmtp.SubsetParametric(0.5))
    act(editor, "add")
    with pytest.warns(gmtp.DesignWarning, match="given for H1 and H2"):
        _ = editor.procedure


def test_swapped_names_under_a_users_own_test_get_a_warning():
    class Own(gmtp.SubsetParametric):
        pass

    editor = gmtp.edit(gmtp.ClosedProcedure(gmtp.catalog.holm(3), Own({("H1", "H2"): 0.9})))
    for key, name in [(1, "H3"), (2, "H2")]:
        act(editor, "name", key=key, text=name)
    with pytest.warns(gmtp.DesignWarning, match="Check what it now assumes"):
        _ = editor.procedure


@pytest.mark.slow
def test_the_picture_is_exported():
    session = gmtp.edit(gmtp.examples.bauer())._session
    assert exported(session, "png").startswith(b"\x89PNG") and b"<svg" in exported(session, "svg")


def test_a_trial_with_looks_is_tried_out():
    looks = {"PFS": gmtp.Looks([300]), "OS": gmtp.Looks([150, 250, 350])}
    graph = gmtp.Graph.from_levels({"PFS": 0.002, "OS": 0.023}, [[0, 1], [1, 0]])
    editor = gmtp.edit(gmtp.GroupSequentialProcedure(graph, looks, look_back="finished"))
    act(editor, "name", key=1, text="Survival")
    act(editor, "p", key=0, text="0.01")
    cells = act(editor, "p", key=1, text="0.04; 0.002")["outcome"]["cells"]
    assert cells == {"adjusted": {"0": "0.0100", "1": "0.0099"}, "decision": {"0": "yes", "1": "yes"}}
    assert b"Survival = { information = [150, 250, 350]" in exported(editor._session, "toml")


def test_typing_the_first_p_value_is_no_error_and_keeps_the_rejections():
    looks = {name: gmtp.Looks([100, 200]) for name in ("H1", "H2")}
    editor = gmtp.edit(gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), looks, look_back="finished"))
    act(editor, "reject", key=0)
    view = act(editor, "p", key=0, text="0.04")
    assert view["rejected"] == [0] and view["outcome"]["errors"] == []
    assert "Type the p-values of H2 too" in view["outcome"]["notes"][-1]
    assert act(editor, "p", key=1, text="2")["outcome"]["errors"]


def test_power_shows_its_change_with_an_edit():
    editor = gmtp.edit(gmtp.catalog.fixed_sequence(2))
    act(editor, "correlation", text="0")
    act(editor, "power", key=0, text="0.9")
    local = act(editor, "power", key=1, text="0.8")["outcome"]["cells"]["local"]
    assert float(local["1"]) == pytest.approx(0.9 * 0.8, abs=0.012)
    outcome = act(editor, "edge", key=0, target=1, text="")["outcome"]
    assert outcome["cells"]["local"]["1"] == f"0.000 (-{local['1']})"
    assert "No weight can reach H2" in outcome["notes"][0]


@pytest.mark.parametrize(
    ("subject", "message"),
    [
        (gmtp.catalog.bonferroni(61), "limit for the editor is 60"),
        (gmtp.SingleStepDunnett([0.5, 0.5], 0.5), "takes a Graph"),
        (gmtp.ClosedProcedure(gmtp.catalog.k_out_of_n_gatekeeping(2, 3, 2)), "another weighting scheme"),
    ],
)
def test_what_is_not_one_graph_is_refused(subject, message):
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.edit(subject)


def test_without_the_extra_one_line_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "anywidget", None)
    with pytest.raises(ImportError, match="pip install anywidget"):
        gmtp.edit()
