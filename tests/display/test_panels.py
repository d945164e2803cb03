"""The panels in which boundaries are drawn."""

from itertools import combinations

import numpy as np
import pytest

from gmtp.display._charts import Panel, panels

X = np.array([100.0, 200.0, 300.0])
NAMES = ["level 0.008333", "level 0.0125", "level 0.0125", "level 0.025", "futility"]
FULL = Panel(
    "H1", [(name, X, np.full(3, float(i))) for i, name in enumerate(NAMES)], ("observed", X, X / 100)
)


@pytest.mark.slow
@pytest.mark.parametrize("count", [1, 2, 6, 16])
def test_a_legend_covers_no_data_no_title_and_no_other_legend(count):
    figure = panels([FULL] * count, "Information", "z", None)
    figure.canvas.draw()
    legends = [ax.get_legend().get_window_extent() for ax in figure.axes]
    others = [part.get_window_extent() for ax in figure.axes for part in (ax, ax.title)]
    assert not any(legend.overlaps(other) for legend in legends for other in others)
    assert not any(a.overlaps(b) for a, b in combinations(legends, 2))
    assert all(legend.x0 >= 0 and legend.x1 <= figure.bbox.x1 for legend in legends)


def test_no_two_lines_share_a_name():
    texts = panels([FULL], "Information", "z", None).axes[0].get_legend().get_texts()
    assert [text.get_text() for text in texts[:3]] == [
        "level 0.008333",
        "level 0.0125 (1)",
        "level 0.0125 (2)",
    ]


def test_a_single_look_has_a_single_tick():
    single = Panel("H1", [("level 0.025", np.array([360.0]), np.array([1.96]))])
    (ax,) = panels([single], "Information", "z", None).axes
    assert [label.get_text() for label in ax.get_xticklabels()] == ["360"]
