import csv
import io
import shutil
import subprocess
from html.parser import HTMLParser

import matplotlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot

import gmtp
from gmtp.display._format import beside

NAMES = ["<script>&amp;", r"$\bad$_%", "=1+1|x", "_{a}#~"]
PROCEDURE = gmtp.ClosedProcedure(gmtp.catalog.holm(dict.fromkeys(NAMES, 0.25)))
RESULT = PROCEDURE.test([0.001, 0.002, 0.3, 0.4])


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text, self.links = set(), "", set()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links |= {value[0] for key, value in attributes if key.endswith(("href", "src"))}

    def handle_data(self, data):
        self.text += data


def test_names_stay_text_in_html(tmp_path):
    gmtp.write_report(RESULT, tmp_path / "r.html", title="--><script>")
    for html in (
        RESULT._repr_html_(),
        PROCEDURE.levels_table()._repr_html_(),
        (tmp_path / "r.html").read_text("utf-8"),
    ):
        page = Page(html)
        assert "script" not in page.tags
        assert all(name in page.text for name in NAMES)
        assert page.links <= {"#"}


def test_a_csv_cell_never_becomes_a_formula():
    rows = list(csv.reader(io.StringIO(RESULT.to_csv())))
    assert [row[0] for row in rows[1:]] == [NAMES[0], NAMES[1], f"'{NAMES[2]}", NAMES[3]]
    assert (
        [float(row[2]) for row in rows[1:]]
        == list(RESULT.adjusted_p.values())
        == RESULT.to_frame()["adjusted p"].tolist()
    )


def test_names_are_escaped_in_markdown_and_latex():
    assert r"=1+1\|x" in RESULT.to_markdown()
    for text in (RESULT.to_latex(), PROCEDURE.graph.to_tikz()):
        assert r"\$\textbackslash{}bad\$\_\%" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_compiles(tmp_path):
    parts = [
        RESULT.to_latex(),
        PROCEDURE.graph.to_tikz(),
        gmtp.catalog.serial_gatekeeping().to_tikz(alpha=0.025),
    ]
    body = "\n\n".join(parts)
    (tmp_path / "a.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}", "utf-8"
    )
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "a.tex"], cwd=tmp_path, capture_output=True
    )
    if b"tikz.sty' not found" in done.stdout:
        pytest.skip("TikZ is not installed")
    assert done.returncode == 0


@pytest.mark.slow
def test_names_stay_text_in_plots():
    before = dict(matplotlib.rcParams)
    comparison = gmtp.compare_designs(dict.fromkeys(NAMES, PROCEDURE), marginal_power=0.8, n=100, rng=0)
    curve = gmtp.power_curve(PROCEDURE, NAMES[1], [1, 2], noncentrality=lambda x: x, n=100, rng=0)
    for ax in (
        RESULT.plot(),
        PROCEDURE.confidence_bounds([1] * 4, 1).plot(),
        comparison.plot(),
        curve.plot(),
    ):
        ax.figure.canvas.draw()
        assert any(NAMES[1] in text.get_text() for text in ax.figure.findobj(matplotlib.text.Text))
    assert dict(matplotlib.rcParams) == before


def test_mathematics_is_opt_in():
    with pytest.raises(gmtp.InputError, match="mathematics in"):
        PROCEDURE.graph.plot(math=True)
    assert "{$H_1$}" in gmtp.catalog.holm(2).to_tikz(labels={"H1": "$H_1$"}, math=True)


def test_showing_a_graph_opens_no_second_figure():
    assert gmtp.examples.bauer()._repr_svg_().startswith("<svg")
    assert pyplot.get_fignums() == []


@pytest.mark.slow
@given(st.sampled_from([0.025, 0.05, 1 / 300]), st.integers(1, 11), st.sampled_from([-1, 1]))
def test_rounding_never_hides_the_side_of_alpha(alpha, digits, side):
    value = alpha * (1 + side * 10.0**-digits)
    assert (float(beside(value, alpha)) - alpha) * side > 0
