import pytest

import gmtp
from tests.editor.test_editor import act

pytestmark = pytest.mark.slow


def test_a_column_has_decimals_where_they_are_exact_and_no_value_changes():
    graph = gmtp.Graph.from_levels(
        [0.005, 0.014, 0.006], [[0, "1/3", "2/3"], ["1/32", 0, "1/2"], ["1-eps", "eps", 0]]
    )
    editor = gmtp.edit(graph)
    nodes = editor._view["nodes"]
    assert [node["text"] for node in nodes] == ["0.2", "0.56", "0.24"]
    assert [list(node["edges"].values()) for node in nodes] == [
        ["1/3", "2/3"],
        ["0.03125", "0.5"],
        ["1-eps", "eps"],
    ]
    for node in nodes:
        act(editor, "weight", key=node["key"], text=node["text"], isLevel=False)
    assert editor.graph == graph


def test_no_name_or_number_is_clipped(lab):
    names = [
        "Overall survival in the biomarker-positive population, high dose against placebo",
        "W" * 30,
        "B",
    ]
    editor = lab.run(f"gmtp.edit(gmtp.Graph([0.123456789, 0.5, 0], {{}}, {names}))")
    fields = editor.root.locator("td :is(input, textarea):visible")
    clipped = "all => all.filter(x => x.scrollWidth > x.clientWidth || x.scrollHeight > x.clientHeight)"
    assert fields.count() == 12 and fields.evaluate_all(clipped) == []
