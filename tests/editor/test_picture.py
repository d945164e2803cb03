"""The page, the exports and `Graph.plot` show one picture."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

import gmtp
from gmtp.display.diagram._diagram import scenes_of
from gmtp.editor._export import exported
from gmtp.procedure._pictures import drawing
from gmtp.weighting._base_graph import diagram_of
from tests.editor.test_editor import act

pytestmark = pytest.mark.slow


def normalised(paths):
    """All points of these SVG paths, whatever the picture's place and size."""
    points = np.array(re.findall(r"-?[\d.]+", " ".join(paths)), dtype=float).reshape(-1, 2)
    return (points - points.min(axis=0)) / np.ptp(points[:, 0])


@pytest.mark.parametrize("graph", ["examples.bauer()", "catalog.doses_by_endpoints(4, 3)"])
def test_the_exported_edges_are_those_on_the_screen(lab, graph):
    editor = lab.run(f"gmtp.edit(gmtp.{graph})")
    editor.node().first.focus()
    lab.page.keyboard.press("ArrowUp")
    editor.settle()
    with lab.page.expect_download() as download:
        editor.press("SVG")
    paths = ElementTree.parse(download.value.path()).iterfind(".//{*}path")
    in_file = [path.get("d") for path in paths if "fill: none" in path.get("style", "")]
    on_screen = [line.get_attribute("d") for line in editor.root.locator(".edge .line").all()]
    assert len(in_file) == len(on_screen) >= 9
    assert normalised(on_screen) == pytest.approx(normalised(in_file), abs=1e-4)


@pytest.mark.parametrize("graph", [gmtp.examples.bauer(), gmtp.examples.buparlisib(), gmtp.catalog.holm(3)])
def test_the_routes_are_those_of_plot(graph):
    (scene,) = scenes_of([diagram_of(graph).drawing()])
    edges = gmtp.edit(graph)._view["picture"]["edges"]
    shown = np.concatenate([edge["line"] for edge in edges]) * [1, -1]
    plotted = np.concatenate([arrow.at + arrow.controls for arrow in scene.arrows])
    assert shown - shown[0] == pytest.approx(plotted - plotted[0], abs=0.011)


def test_rejected_looks_as_in_a_report_and_nothing_else_does(lab):
    (report,) = scenes_of([drawing(gmtp.ClosedProcedure(gmtp.catalog.holm(3)), ("H1",))])
    editor = lab.run("gmtp.edit(gmtp.catalog.holm(3))")
    editor.press("Try it out")
    editor.node("H1").click()
    editor.settle()
    fills = editor.root.locator(".node rect").evaluate_all("all => all.map(x => getComputedStyle(x).fill)")
    assert fills == [f"rgb{tuple(bytes.fromhex(oval.fill[1:]))}" for oval in report.ovals]
    assert fills[0] != fills[1] and editor.root.locator(".node.gained").count() == 2


def test_what_is_not_a_number_or_a_name_is_drawn_as_typed():
    editor = gmtp.edit(gmtp.catalog.holm(2))
    act(editor, "edge", key=0, target=1, text="half")
    act(editor, "weight", key=0, text="0,5", isLevel=False)
    picture = act(editor, "name", key=0, text="H2")["picture"]
    assert [[line["text"] for line in node["lines"]] for node in picture["nodes"]] == [
        ["H2", "0,5"],
        ["H2", "0.5"],
    ]
    assert [edge["label"]["text"] for edge in picture["edges"]] == ["half", "1"]


def test_a_graph_that_is_too_large_to_route_is_still_edited():
    editor = gmtp.edit(gmtp.catalog.holm(17))
    picture = editor._view["picture"]
    assert len(picture["edges"]) == 17 * 16 and "240 edges" in picture["refusal"]
    with pytest.raises(gmtp.InputError, match="240 edges"):
        exported(editor._session, "svg")


def test_a_hypothesis_stays_where_it_was_put():
    editor = gmtp.edit()
    act(editor, "add", at=[1, 0])
    before = editor._view["picture"]["nodes"][1]["at"]
    assert act(editor, "edge", key=0, target=1000, text="1")["picture"]["nodes"][1]["at"] == before
    assert act(editor, "move", key=1000, at=[2, 0])["picture"]["nodes"][1]["at"] == [2 * before[0], 0]
