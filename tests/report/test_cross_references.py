"""Captions and the references to them stay in step, and a figure says what it shows."""

import html
import io
import re

import docx
import pytest
from docx.oxml.ns import qn
from matplotlib.figure import Figure

from gmtp.report._blocks import Bullets, Picture, Table, numbered, see
from gmtp.report._html import html_page
from gmtp.report._word import word_file

DESCRIPTION = 'An arrow from "<a>" & {b}'


def blocks(cell="1"):
    wide = ["Row", *(f"Measurement{i}" for i in range(8))]
    return [
        f"{see('last')} and {see('graph')} follow. Table 1 of the protocol does not.",
        Bullets([f"See {see('wide')}."]),
        Table("Wide", wide, [["a", *[cell] * 8]], [f"As in {see('last')}."], "wide"),
        Picture("The graph", Figure((0.2, 0.2)), "graph", DESCRIPTION),
        Table("Last", ["a", "b"], [["1", "2"]], key="last"),
        Picture("The <forest>", Figure((0.2, 0.2))),
    ]


def written(title="Plan", cell="1"):
    return docx.Document(io.BytesIO(word_file(title, blocks(cell), "a4")))


@pytest.fixture(scope="module")
def document():
    return written()


def fields(document):
    """The words of the instruction of each field, and the text that it shows."""
    for code in document.element.xpath("//w:instrText"):
        yield code.text.split(), code.getparent().getnext().getnext().text


def bookmarks(document):
    """The runs that each bookmark encloses."""
    enclosed = {}
    for start in document.element.xpath("//w:bookmarkStart"):
        following = list(start.itersiblings())
        (end,) = (node for node in following if node.get(qn("w:id")) == start.get(qn("w:id")))
        assert start.get(qn("w:name")) not in enclosed
        enclosed[start.get(qn("w:name"))] = following[: following.index(end)]
    return enclosed


def test_the_numbers_are_right_before_word_updates_them(document):
    assert [paragraph.text for paragraph in document.paragraphs[1:] if paragraph.text] == [
        "Table 2 and Figure 1 follow. Table 1 of the protocol does not.",
        "See Table 1.",
        "Table 1. Wide",
        "Table 1. Wide, continued",
        "As in Table 2.",
        "Figure 1. The graph",
        "Table 2. Last",
        "Figure 2. The <forest>",
    ]


def test_each_table_and_figure_takes_one_number_of_its_sequence(document):
    counted = [(code[1], shown) for code, shown in fields(document) if code[0] == "SEQ"]
    assert counted == [("Table", "1"), ("Figure", "1"), ("Table", "2"), ("Figure", "2")]


def test_each_reference_and_continued_caption_repeats_a_bookmark_around_a_label(document):
    targets = bookmarks(document)
    references = [(targets[code[1]], shown) for code, shown in fields(document) if code[0] == "REF"]
    assert [shown for _, shown in references] == ["Table 2", "Figure 1", "Table 1", "Table 1", "Table 2"]
    for runs, shown in references:
        assert "".join(run.text for run in runs) == shown
        assert any(run.xpath("w:instrText[starts-with(., 'SEQ')]") for run in runs)


@pytest.mark.slow
def test_reports_that_differ_in_a_title_or_a_cell_share_no_bookmark(document):
    names = [
        name for one in (document, written(title="Results"), written(cell="2")) for name in bookmarks(one)
    ]
    assert len(set(names)) == len(names) == 12
    assert all(re.fullmatch(r"_Ref\d{1,36}", name) for name in names)  # Word allows 40 characters.
    assert list(bookmarks(written())) == list(bookmarks(document))


def test_a_figure_has_its_description_or_else_its_caption_as_alternative_text(document):
    labels = re.findall(r'role="img" aria-label="([^"<]*)"><svg', html_page("Plan", blocks()).decode())
    assert list(map(html.unescape, labels)) == [DESCRIPTION, "The <forest>"]
    assert document.element.xpath("//wp:docPr/@descr") == [DESCRIPTION, "The <forest>"]


def test_each_reference_in_html_links_to_its_table_or_figure():
    page = html_page("Plan", blocks()).decode()
    links = re.findall(r'<a href="#(.*?)">(.*?)</a>', page)
    assert [label for _, label in links] == ["Table 2", "Figure 1", "Table 1", "Table 2"]
    for anchor, label in links:
        _, target = page.split(f'id="{anchor}"')
        assert re.search(r"caption>(\w+ \d+)\.", target)[1] == label


def test_plain_text_has_the_same_numbers():
    paragraph, bullets, table, *_ = (item.block for item in numbered(blocks()))
    assert paragraph.startswith("Table 2 and Figure 1 follow.")
    assert (bullets.items, table.notes) == (["See Table 1."], ["As in Table 2."])
