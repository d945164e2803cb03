import re
import time

import nbformat
import pytest
from playwright.sync_api import expect

import gmtp

pytestmark = pytest.mark.slow


def test_the_bauer_graph_is_built_by_mouse_and_keyboard(lab):
    editor, page = lab.run("editor = gmtp.edit()\neditor"), lab.page
    x, y = editor.centre("H1")
    for column, row in [(1, 0), (2, 0), (0, 1), (1, 1)]:
        page.mouse.dblclick(x + 150 * column, y + 150 * row)
        editor.settle()
    editor.press("Add hypothesis")
    editor.drag("H6", (editor.centre("H3")[0], editor.centre("H5")[1]))
    for name, weight in {"H1": "2/5", "H2": "0.4", "H3": "0.2"}.items():
        editor.node(name).locator(".weight").click()
        editor.type(weight)
    for source, target, text in [
        (1, 4, ""),
        (2, 5, ""),
        (3, 6, "1"),
        (4, 2, "1/2"),
        (4, 3, ""),
        (5, 1, "0.7"),
    ]:
        editor.drag(f"H{source}", editor.centre(f"H{target}"))
        editor.type(text)  # Without typing, an edge gets what its row has left.
    editor.root.locator(".edge text", has_text="0.7").click()
    editor.type("0.5")
    editor.fill("From H5 to H3", "0.5")
    editor.cell("From H6 to H1").focus()
    page.keyboard.type("0.5")
    page.keyboard.press("Tab")
    editor.type("1/2")
    assert lab.value("editor.graph == gmtp.examples.bauer()") == "True"
    assert lab.value("editor.graph.positions == gmtp.examples.bauer().positions") == "True"


def test_an_invalid_row_is_marked_and_kept_and_undo_leaves_it(lab):
    editor = lab.run("editor = gmtp.edit(gmtp.catalog.holm(3))\neditor")
    editor.fill("From H1 to H2", "0.6")
    alert = editor.root.get_by_role("alert")
    assert "out of 'H1' sum to 1.1" in alert.inner_text() and "last valid" in alert.inner_text()
    assert editor.root.locator("tr.wrong").count() == editor.root.locator(".node.wrong").count() == 1
    assert editor.cell("From H1 to H2").input_value() == "0.6"
    assert lab.value("editor.graph == gmtp.catalog.holm(3)") == "True"
    editor.fill("From H1 to H3", "0.4")
    assert (alert.inner_text(), lab.value("editor.graph.transition_matrix[0].tolist()")) == (
        "",
        "[0.0, 0.6, 0.4]",
    )
    editor.press("Undo")
    lab.page.keyboard.press("Control+z")
    editor.settle()
    assert lab.value("editor.graph == gmtp.catalog.holm(3)") == "True"
    editor.press("Redo")
    assert editor.cell("From H1 to H2").input_value() == "0.6"
    x, y = gmtp.catalog.holm(3).positions["H1"]
    editor.press("Undo")
    editor.node("H1").focus()
    lab.page.keyboard.press("ArrowUp")
    editor.settle()
    assert float(lab.value("editor.graph.positions['H1'][1]")) == pytest.approx(y + 0.5, abs=0.01)
    editor.press("Arrange")
    assert lab.value("editor.graph.positions['H1']") == repr((x, y))
    editor.node("H2").focus()
    lab.page.keyboard.press("Delete")
    editor.settle()
    assert lab.value("editor.graph.names") == "('H1', 'H3')"


def test_two_editors_keep_apart_and_a_name_stays_text(lab):
    first, second = lab.run("a, b = gmtp.edit(), gmtp.edit()\ndisplay(a, b)", editors=2)
    first.node("H1").locator(".name").click()
    first.type("<b>x")
    assert first.root.locator("text.name").text_content() == "<b>x" and not first.root.locator("b").count()
    assert lab.value("a.graph.names, b.graph.names") == "(('<b>x',), ('H1',))"
    first.press("Python code")
    assert "'<b>x': 1" in first.cell("Python code").input_value() and second.cell("Python code").is_hidden()
    lab.value("setattr(b, 'graph', gmtp.catalog.holm(4))")
    second.node("H4").wait_for()
    assert first.node().count() == 1


def test_trying_out_and_what_outlives_the_kernel(lab):
    editor = lab.run(
        "editor = gmtp.edit(gmtp.ClosedProcedure(gmtp.catalog.holm(2), gmtp.Simes(), 0.05))\neditor"
    )
    editor.press("Try it out")
    editor.node("H1").click()
    editor.settle()
    assert editor.root.locator("text.weight").all_text_contents() == ["rejected", "1"]
    editor.press("Step back")
    assert editor.root.locator("text.weight").all_text_contents() == ["0.5", "0.5"]
    editor.fill("The p-value of H1", "0.03")
    editor.fill("The p-value of H2", "0.04")
    assert editor.root.locator(".adjusted").all_inner_texts() == ["0.0400", "0.0400"]
    editor.fill("Name of hypothesis 1", "PFS")
    with lab.page.expect_download() as download:
        editor.press("Design file")
    assert gmtp.load(download.value.path()) == gmtp.ClosedProcedure(
        gmtp.catalog.holm(["PFS", "H2"]), gmtp.Simes(), 0.05
    )
    for _ in range(60):  # The picture follows once the editor is at rest.
        lab.save()
        still = nbformat.read(lab.file, 4).cells[0].outputs[1].data
        if "PFS" in still["text/plain"]:
            break
        time.sleep(0.3)
    assert "PFS" in still["text/plain"] and still["image/png"]
    assert lab.page.get_by_alt_text("The graph of hypotheses").is_hidden()


def test_undo_takes_back_a_rejection_and_p_values_mark_the_diagram(lab):
    editor = lab.run("gmtp.edit(gmtp.catalog.holm(2))")
    shown = editor.root.locator("text.weight")
    editor.fill("Name of hypothesis 1", "PFS")
    editor.press("Try it out")
    editor.node("PFS").click()
    editor.settle()
    editor.press("Undo")
    expect(shown).to_have_text(["0.5", "0.5"])
    expect(editor.root.locator("text.name")).to_have_text(["PFS", "H2"])
    editor.press("Redo")
    expect(shown).to_have_text(["rejected", "1"])
    lab.page.keyboard.press("Control+z")
    editor.settle()
    expect(shown).to_have_text(["0.5", "0.5"])

    editor.fill("The p-value of PFS", "0.03")
    editor.fill("The p-value of H2", "0.01")
    expect(shown).to_have_text(["1", "rejected"])
    expect(editor.root.locator(".node.rejected text.name")).to_have_text(["H2"])
    editor.press("Try it out")
    expect(shown).to_have_text(["0.5", "0.5"])
    editor.press("Try it out")
    expect(shown).to_have_text(["1", "rejected"])


def test_whoever_gets_an_older_graph_is_told(lab):
    editor = lab.run("editor = gmtp.edit(gmtp.catalog.holm(3))\neditor")
    editor.fill("From H1 to H2", "0.6")
    for _ in range(2):  # Each time, though Python shows a warning from one line only once.
        assert "DesignWarning: The editor shows a graph that is not valid" in lab.printed("editor.graph")
    with lab.page.expect_download():
        editor.press("Design file")
    expect(editor.root.get_by_role("alert")).to_contain_text("file that you saved holds the last valid graph")
    editor.press("Undo")
    assert lab.printed("editor.graph") == ""


def test_a_finished_progress_bar_leaves_nothing_to_see(lab, tmp_path):
    flag = tmp_path / "go"
    code = f"""import os, time
from gmtp.common import _progress
_progress._DELAY = 0
gmtp.show_progress(True)
print("before")
with _progress.progress("Simulating", 2) as advance:
    advance(1)
    while not os.path.exists({str(flag)!r}):
        time.sleep(0.05)
        advance(0)
print("after")"""
    lab.launch(code)
    outputs = lab.page.locator(".jp-OutputArea-child:visible")
    expect(outputs).to_have_text(["before", re.compile("Simulating: +50%")], timeout=60_000)
    flag.touch()
    expect(outputs).to_have_text(["before", "after"], timeout=60_000)
    lab.save()
    saved = nbformat.read(lab.file, 4).cells[0].outputs
    assert [output.get("text") or output.data for output in saved] == ["before\n", {}, "after\n"]


TRIAL = """from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial
trial = Trial(
    arms={"control": 1, "treated": 1},
    strata={"high": 0.45, "low": 0.55},
    enrolment=Enrolment(patients=800, months=24),
    endpoints={"OS": Survival(median=15, hazard_ratio={"high": 0.62, "low": 0.85}, dropout=0.02)},
    hypotheses={"OS high": Hypothesis("OS", strata=["high"]), "OS all": Hypothesis("OS")},
    analyses=[Analysis(month=28), Analysis(month=40)],
)
graph = gmtp.catalog.holm(["OS high", "OS all"])
plain, futile = (gmtp.GroupSequentialProcedure(graph, trial.looks(futility=x)) for x in (None, [0.5]))
display(trial.bounds_table(plain), futile.bounds_table(hazard_ratio=True), trial.bounds_table(futile))
trial"""


def test_the_bounds_fit_their_cell_or_scroll_in_it_and_each_stratum_has_its_dropout(lab):
    def too_wide(selector):
        return lab.page.locator(selector).evaluate_all("all => all.map(x => x.scrollWidth > x.clientWidth)")

    lab.run(TRIAL, editors=0)
    rows = lab.page.locator(".jp-OutputArea tr", has_text="2% dropout a year")
    expect(rows).to_contain_text(["high", "low"], timeout=60_000)
    frames = ".jp-OutputArea div:has(> table)"
    assert too_wide(frames)[:3] == [False, False, False]
    lab.page.set_viewport_size({"width": 900, "height": 1500})
    lab.page.wait_for_function("document.querySelector('.jp-OutputArea').clientWidth < 700")
    assert too_wide(frames)[:3] == [True, True, True] and not any(too_wide(".jp-OutputArea-output"))
    last = lab.page.get_by_role("columnheader", name="futility effect")
    last.scroll_into_view_if_needed()
    expect(last).to_be_in_viewport(ratio=0.9)
