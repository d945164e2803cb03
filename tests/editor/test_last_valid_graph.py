"""While the graph on the screen is not valid, whoever gets the last valid one is told. Nobody else is."""

import warnings

import pytest

import gmtp
from gmtp.editor._export import exported
from tests.editor.test_editor import act


@pytest.fixture
def editor():
    editor = gmtp.edit(gmtp.catalog.holm(3))
    act(editor, "edge", key=0, target=1, text="0.6")
    return editor


@pytest.mark.parametrize("name", ["graph", "procedure"])
def test_reading_warns_once_at_the_users_line_and_names_the_problem(editor, name):
    with pytest.warns(gmtp.DesignWarning, match="last valid one. .* out of 'H1' sum to 1.1") as caught:
        getattr(editor, name)
    assert [warning.filename for warning in caught] == [__file__]


def test_editing_observing_and_setting_do_not_warn(editor):
    seen = []
    with warnings.catch_warnings(action="error"):
        editor.observe(lambda change: seen.append(change["new"].transition_matrix[0, 1]), "graph")
        act(editor, "edge", key=0, target=2, text="0.4")
        act(editor, "undo")
        editor.get_state()
        with editor.hold_trait_notifications():
            editor.graph = gmtp.catalog.fixed_sequence(3)
        assert editor.graph == gmtp.catalog.fixed_sequence(3)
    assert seen == [0.6, 0.5, 1]


def test_the_code_and_the_design_file_say_so_and_still_work(editor, tmp_path):
    act(editor, "name", key=0, text="two\nlines")
    (file := tmp_path / "graph.toml").write_bytes(exported(editor._session, "toml"))
    exec(code := editor._view["code"], space := {})
    assert space["graph"] == gmtp.load(file).graph == gmtp.catalog.holm(3)
    for text in (code, file.read_text("utf-8")):
        assert text.startswith("# The editor shows a graph that is not valid")
    act(editor, "undo")
    assert act(editor, "undo")["code"].startswith("import gmtp")


@pytest.mark.slow
def test_the_stored_picture_says_so(editor):
    assert "<p>The editor shows a graph that is not valid" in editor._picture()["text/html"]
