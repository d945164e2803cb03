"""The report in HTML and Word, and the methods text."""

import re

import docx
import numpy as np
import pytest

import gmtp
from tests.readback.documents import of_text, tables
from tests.reference import TRIALS
from tests.report.rebuilding import graph_from

HOLM = gmtp.ClosedProcedure(gmtp.catalog.holm(["<b>x</b> & {y}", "=1+1\x07"]))


def result_of(name):
    return gmtp.ClosedProcedure(TRIALS[name]).test(np.geomspace(1e-5, 0.02, len(TRIALS[name].names)))


@pytest.mark.slow
def test_word_has_real_headings_tables_and_captions_and_keeps_text_as_text(tmp_path):
    power = gmtp.simulate_power(HOLM, marginal_power=0.8, n=100, rng=1)
    size = gmtp.sample_size(HOLM, effect_size=0.5, target={"all": 0.8}, n=100, rng=1)
    extras = {"power": power, "sample_size": size, "confidence": HOLM.confidence_bounds([3, 1], 1)}
    gmtp.write_report(
        HOLM.test([0.001, 0.16]), tmp_path / "r.docx", title="</w:t>", intersections=True, **extras
    )
    document = docx.Document(tmp_path / "r.docx")

    def texts(style):
        return [p.text for p in document.paragraphs if p.style.name == style]

    assert texts("Title") == ["</w:t>"]
    assert {
        "Results",
        "Basis of the decisions",
        "Statistical methods",
        "Power",
        "Sample size and power",
        "Confidence bounds",
        "References",
    } <= set(texts("Heading 1"))
    assert len(texts("Caption")) == len(document.tables) + len(document.inline_shapes)
    assert [cell.text for cell in document.tables[0].columns[1].cells] == [
        "Hypothesis",
        "<b>x</b> & {y}",
        "=1+1\\x07",
    ]


def test_other_formats_and_figures_of_another_design_are_refused(tmp_path):
    with pytest.raises(gmtp.InputError, match="not written as .pdf"):
        gmtp.write_report(HOLM, tmp_path / "r.PDF")
    other = gmtp.simulate_power(gmtp.ClosedProcedure(HOLM.graph, alpha=0.05), marginal_power=0.8, n=10)
    with pytest.raises(gmtp.InputError, match="another procedure"):
        gmtp.write_report(HOLM, tmp_path / "r.html", power=other)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", TRIALS)
def test_the_graph_can_be_rebuilt_from_the_methods_text(name):
    assert graph_from(of_text(gmtp.methods_text(result_of(name).procedure))) == TRIALS[name]


def test_the_methods_text_gives_the_looks_the_overlap_and_their_sources():
    test = gmtp.SubsetParametric(gmtp.examples.buparlisib_overlap())
    text = gmtp.methods_text(
        gmtp.GroupSequentialProcedure(gmtp.examples.buparlisib(), gmtp.examples.buparlisib_looks(), test)
    )
    blocks = of_text(text)
    label = {row["Hypothesis"]: row["Label"] for row in tables(blocks, "^Hypotheses")[0].rows}["OS full"]
    information, shared = (
        [list(row.values()) for row in tables(blocks, caption)[0].rows]
        for caption in ("Planned information", "shared information")
    )
    assert [label, "200", "350", "500"] in information
    assert ["80", "140"] in [row[1:3] for row in shared]
    assert all(part in text for part in ["Anderson KM", "Lan KKG", "only the p-values of that"])


@pytest.mark.slow
@pytest.mark.parametrize("name", TRIALS)
def test_the_report_of_a_real_trial_prints_on_twelve_pages_with_nothing_clipped(name, tmp_path, page):
    gmtp.write_report(result_of(name), tmp_path / "r.html")
    page.set_content((tmp_path / "r.html").read_text("utf-8"))
    for paper in ("A4", "Letter"):
        assert 2 < len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) <= 12
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 624, "height": 864})
    assert page.evaluate("document.documentElement.scrollWidth") == 624
    assert "(8)" not in page.inner_text("body")


def test_a_users_test_is_not_described_as_the_one_that_its_name_holds():
    class ModifiedSimes(gmtp.IntersectionTest):
        def p_values(self, p, weights):
            return gmtp.Bonferroni().p_values(p, weights)

    for test in (ModifiedSimes(), gmtp.Mixed({("H1", "H2"): ModifiedSimes()})):
        text = gmtp.methods_text(gmtp.ClosedProcedure(gmtp.catalog.holm(3), test))
        assert "not part of gmtp" in text and "Benjamini" not in text


def test_a_report_draws_the_weights_after_each_rejection(tmp_path):
    result = gmtp.ClosedProcedure(gmtp.catalog.holm(4)).test([0.001, 0.002, 0.5, 0.5])
    gmtp.write_report(result, tmp_path / "r.html")
    figures = re.findall(r"(?s)<figure.*?</figure>", (tmp_path / "r.html").read_text("utf-8"))
    (steps,) = (figure for figure in figures if "Reallocation of the weights" in figure)
    # Matplotlib writes each text of a picture as a comment. Holm's weights are equal among those left.
    nodes = re.findall(r"(?s)<!-- H\d -->.*?<!-- (.*?) -->", steps)
    assert nodes == ["0.25"] * 4 + ["rejected"] + ["1/3"] * 3 + ["rejected"] * 2 + ["0.5"] * 2


def test_only_the_headings_of_a_word_table_are_bold_and_repeat_on_each_page(tmp_path):
    gmtp.write_report(HOLM, tmp_path / "r.docx")
    first, *body = docx.Document(tmp_path / "r.docx").tables[0].rows
    for row in (first, *body):
        assert bool(row._tr.xpath("w:trPr/w:tblHeader")) == (row is first)
        assert bool(row.cells[0].paragraphs[0].runs[0].bold) == (row is first)
