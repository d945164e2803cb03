"""Neither a box that is still open, nor a kernel that is busy or gone, loses work in silence."""

from itertools import pairwise

import nbformat
import pytest
from nbformat.sign import NotebookNotary
from playwright.sync_api import expect

import gmtp

pytestmark = pytest.mark.slow

FOUR = "editor = gmtp.edit(gmtp.Graph([1, 0, 0, 0], {}).with_layout(grid=[['H1', 'H2', 'H3', 'H4']]))\neditor"


def test_a_chain_is_drawn_without_confirming_each_edge(lab):
    editor, page = lab.run(FOUR), lab.page
    for source, target in pairwise(["H1", "H2", "H3", "H4"]):
        editor.drag(source, editor.centre(target))
    assert lab.value("editor.graph == gmtp.catalog.fixed_sequence(4)") == "True"
    page.keyboard.type("1/3")
    editor.drag("H3", editor.centre("H1"))  # Its box lies on H2, and yet H2 can be dragged.
    editor.drag("H2", editor.centre("H4"))
    assert "from 'H2' to 'H4' needs a number" in editor.root.get_by_role("alert").inner_text()
    page.keyboard.press("Escape")
    editor.settle()
    editor.node("H4").locator(".name").click()
    page.keyboard.type("Last")
    editor.drag("H4", editor.centre("H1"))
    rows = [
        editor.cell(f"From {a} to {b}").input_value()
        for a, b in [("H3", "Last"), ("H3", "H1"), ("Last", "H1"), ("H2", "Last")]
    ]
    assert rows == ["1/3", "2/3", "1", ""]
    page.keyboard.press("Control+z")
    editor.settle()
    assert editor.cell("From Last to H1").input_value() == ""


def test_a_busy_kernel_gets_every_edit_and_one_that_is_gone_is_named(lab, tmp_path):
    editor, flag = lab.run(FOUR), tmp_path / "go"
    lab.start(f"import os, time\nwhile not os.path.exists({str(flag)!r}): time.sleep(0.05)")
    editor.root.get_by_role("button", name="Add hypothesis").click()
    for source, target, text in [("H1", "H2", "0.25"), ("H1", "H3", ""), ("H3", "H4", "")]:
        editor.drag(source, editor.centre(target), settle=False)
        lab.page.keyboard.type(text)
    editor.cell("From H4 to H1").click()
    lab.page.keyboard.type("0.")
    expect(editor.root.get_by_text("Waiting for the kernel")).to_be_visible()
    assert editor.root.locator(".sketch").count() == 3
    flag.touch()
    editor.node("H5").wait_for()
    editor.settle()
    editor.type("5")
    assert (
        lab.value(
            "editor.graph.transition_matrix[:4, :4].ravel().tolist() == [0, .25, .75, 0, 0, 0, 0, 0, 0, 0, "
            "0, 1, .5, 0, 0, 0]"
        )
        == "True"
    )
    lab.shut_down()
    expect(editor.root.get_by_role("status").first).to_contain_text("still picture")


def test_saved_state_without_a_kernel_is_a_still_picture(lab):
    editor = gmtp.edit(gmtp.catalog.holm(3))
    models = {widget.model_id: widget._get_embed_state() for widget in (editor, editor.layout)}
    view = {"version_major": 2, "version_minor": 0, "model_id": editor.model_id}
    notebook = nbformat.read(lab.file, 4)
    notebook.cells[0].outputs = [
        nbformat.v4.new_output("display_data", {"application/vnd.jupyter.widget-view+json": view})
    ]
    state = {"version_major": 2, "version_minor": 0, "state": models}
    notebook.metadata.widgets = {"application/vnd.jupyter.widget-state+json": state}
    nbformat.write(notebook, saved := lab.file.with_name("saved.ipynb"))
    # JupyterLab shows widgets only in a trusted notebook.
    NotebookNotary(data_dir=str(saved.parent / "data")).sign(nbformat.read(saved, 4))
    lab.page.evaluate(
        "path => { window.jupyterapp.commands.execute('docmanager:open', {path}); }", saved.name
    )
    root = lab.page.locator(".gmtp-editor")
    expect(root.locator(".banner")).to_contain_text("still picture", timeout=30_000)
    root.locator(".weight").first.click(force=True)
    assert root.get_attribute("aria-busy") == "false" and not root.locator(".typing").count()
    assert not root.get_by_role("button", name="Undo").count()
    assert not root.get_by_label("From H1 to H2").is_editable()
    exec(root.get_by_label("Python code").input_value(), space := {})
    assert space["graph"] == gmtp.catalog.holm(3)


def test_ctrl_s_saves_the_notebook_with_what_is_being_typed(lab, tmp_path):
    editor, keyboard = lab.run(FOUR), lab.page.keyboard
    editor.node("H1").locator(".name").click()
    keyboard.type("Survival")
    keyboard.press("ControlOrMeta+s")
    lab.wait_until_saved("'Survival': 1")
    lab.wait_until_at_rest()

    flag = tmp_path / "go"  # A busy kernel does not hold the saving up, and its answer is saved too.
    lab.start(f"import os, time\nwhile not os.path.exists({str(flag)!r}): time.sleep(0.05)")
    lab.write(f"{FOUR}  # A remark")
    editor.cell("Name of hypothesis 2").select_text()
    keyboard.type("Response")
    keyboard.press("ControlOrMeta+s")
    lab.wait_until_saved("# A remark")
    lab.wait_until_at_rest()
    flag.touch()
    lab.wait_until_saved("'Response': 0")


def test_after_a_restart_one_click_restores_the_drawing(lab):
    editor = lab.run(FOUR)
    offer = editor.root.get_by_role("button", name="Restore drawing")
    expect(offer).to_be_hidden()
    editor.fill("Name of hypothesis 1", "PFS")
    editor.fill("From PFS to H2", "1/3")
    before = lab.value("editor.graph.positions")
    lab.restart()
    expect(editor.root.locator(".banner")).to_contain_text("offers to restore", timeout=30_000)
    lab.run(FOUR, editors=0)
    editor.press("Restore drawing")
    assert (
        lab.value("editor.graph == gmtp.Graph([1, 0, 0, 0], {'PFS': {'H2': '1/3'}}, editor.graph.names)")
        == "True"
    )
    assert lab.value("editor.graph.positions") == before
    expect(offer).to_be_hidden()

    lab.run(FOUR, editors=0)  # The offer lasts through runs in which nothing is drawn, until it is discarded.
    expect(offer).to_be_visible(timeout=30_000)
    lab.run(f"{FOUR}.graph = gmtp.catalog.holm(5)\neditor", editors=0)
    editor.node("H5").wait_for()
    editor.press("Discard")
    lab.run(FOUR, editors=0)
    expect(editor.node()).to_have_count(4, timeout=30_000)
    expect(offer).to_be_hidden()
