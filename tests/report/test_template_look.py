"""A report takes the page of a template's body, and its styles however they are spelt."""

import pytest
from docx.enum.style import WD_STYLE_TYPE

import gmtp
from tests.report.word_files import package, report_in, run, style

UPRIGHT, LANDSCAPE = '<w:pgSz w:w="11000" w:h="16000"/>', '<w:pgSz w:w="16000" w:h="11000"/>'
NAMES = ["Title", "Heading 1", "Normal", "List Bullet", "Caption", "Note"]


def section(header, text="", page=UPRIGHT, is_heading=False):
    look = '<w:pPr><w:pStyle w:val="h"/></w:pPr>' if is_heading else ""
    reference = f'<w:headerReference w:type="default" r:id="header{header}"/>' if header else ""
    return f"<w:p>{look}{run(text)}</w:p>", f"<w:sectPr>{reference}{page}</w:sectPr>"


def of_sections(*sections):
    *earlier, last = sections
    body = "".join(f"{text}<w:p><w:pPr>{settings}</w:pPr></w:p>" for text, settings in earlier) + "".join(
        last
    )
    headers = {f"header{i}": f"<w:p>{run(f'Header {i}')}</w:p>" for i in (1, 2, 3)}
    return package(body, styles=style("h", "heading 1"), **headers)


ROMAN = UPRIGHT + '<w:pgNumType w:fmt="lowerRoman"/>'
BODY = section(2, "Introduction", is_heading=True)
LAYOUTS = {
    "landscape appendix": [section(2), section(3, "Appendix", LANDSCAPE, is_heading=True)],
    "upright appendix": [BODY, section(3, "A much longer appendix", is_heading=True)],
    "cover and appendix": [section(1, "A long notice on the cover"), BODY, section(3, page=LANDSCAPE)],
    "front matter": [section(1, "Synopsis", ROMAN, is_heading=True), BODY],
    "cover without a header": [section(None, "A long notice on the cover"), section(2)],
    "inherited header": [section(2), section(None, "Introduction", is_heading=True), section(3)],
    "no headings": [section(1, "Cover"), section(2, "The text of the body"), section(3, "End")],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_page_and_the_header_are_those_of_the_body(layout, tmp_path):
    document = report_in(of_sections(*LAYOUTS[layout]), tmp_path)
    (page,) = document.sections
    assert (page.header.paragraphs[0].text, page.page_width.twips) == ("Header 2", 11000)
    assert sum("header" in part.partname for part in document.part.package.parts) == 1


def test_a_template_that_lies_on_its_side_throughout_stays_so(tmp_path):
    assert report_in(of_sections(section(1, page=LANDSCAPE)), tmp_path).sections[0].page_width.twips == 16000


def test_a_report_starts_on_page_one_and_has_one_column(tmp_path):
    page = UPRIGHT + '<w:pgNumType w:start="7"/><w:cols w:num="2"/>'
    assert not report_in(of_sections(section(1, page=page)), tmp_path).element.xpath("//@w:start | //w:cols")


def with_margin(length):
    return of_sections(section(1, page=f'<w:pgSz w:w="11905.5" w:h="16837.8"/><w:pgMar w:left="{length}"/>'))


@pytest.mark.parametrize("length", ["1133.858", "1134", "2cm", "20mm", "56.7pt", "1.134e3"])
def test_a_margin_is_read_in_any_form_and_a_table_fills_what_it_leaves(length, tmp_path):
    document = report_in(with_margin(length), tmp_path)
    assert document.sections[0].left_margin.twips == 1134
    width = sum(column.width.twips for column in document.tables[0].columns)
    assert width == pytest.approx(11906 - 1134 - 1440, abs=2)


@pytest.mark.parametrize(
    ("length", "message"),
    [("wide", "'wide' as its left margin"), ("1e999", "not a length"), ("9000", "leaves 1.0 by 9.7 inches")],
)
def test_a_page_that_cannot_hold_a_report_is_refused(length, message, tmp_path):
    with pytest.raises(gmtp.InputError, match=message):
        report_in(with_margin(length), tmp_path)


def test_a_file_without_a_page_styles_or_settings_gives_a_report_on_the_chosen_paper(tmp_path):
    document = report_in(package(), tmp_path, "letter")
    assert document.sections[0].page_width.inches == 8.5
    assert [paragraph.style.name for paragraph in document.paragraphs] == NAMES
    assert document.styles["Heading 1"].element.xpath("w:pPr/w:outlineLvl/@w:val") == ["0"]


@pytest.mark.parametrize(
    ("ids", "names"),
    [
        (["Title", "Heading1", "Normal", "ListBullet", "Caption", "Note"], NAMES),
        (
            ["Titel", "berschrift1", "Standard", "Aufzhlungszeichen", "Beschriftung", "a0"],
            map(str.lower, NAMES),
        ),
        (["a3", "1", "a", "a4", "a5", "a6"], [f"{name},alias{i}" for i, name in enumerate(NAMES)]),
    ],
    ids=["LibreOffice", "German", "aliases"],
)
def test_the_styles_of_a_template_are_used_whatever_their_ids_and_case(ids, names, tmp_path):
    document = report_in(package(styles="".join(map(style, ids, names))), tmp_path)
    assert [paragraph.style.style_id for paragraph in document.paragraphs] == ids
    assert len(document.styles) == len(ids) + 2  # Table Text, and that at its size


@pytest.mark.parametrize(
    "styles",
    [
        style("Note", "Note", "character"),
        style("TableText", "Table Text", "table"),
        style("ListBullet", "List Bullet", "numbering"),
        style("Heading1", "Chapter") + style("note", "Remark"),
        style("Title", "Title") + style("Title", "title"),
        style("ListBullet", "List Bullet", inside='<w:basedOn w:val="ListBullet"/>'),
    ],
    ids=["character", "table", "list", "id taken", "id twice", "based on itself"],
)
def test_a_style_that_is_in_the_way_leaves_every_id_and_name_unique(styles, tmp_path):
    document = report_in(package(styles=styles), tmp_path)
    for path in ("w:style/@w:styleId", "w:style/w:name/@w:val"):
        values = [value.lower() for value in document.styles.element.xpath(path)]
        assert len(set(values)) == len(values)
    assert [paragraph.style.name.removesuffix(" Paragraph") for paragraph in document.paragraphs] == NAMES
    base = document.tables[0].cell(0, 0).paragraphs[0].style.base_style
    assert base.type == WD_STYLE_TYPE.PARAGRAPH and base.name.startswith("Table Text")


@pytest.mark.parametrize(
    ("lists", "text"),
    [({"numbering": '<w:num w:numId="4"/>'}, "Item"), ({"numbering": ""}, "•\tItem"), ({}, "•\tItem")],
)
def test_an_item_has_one_bullet_whether_or_not_the_list_of_its_style_exists(lists, text, tmp_path):
    styles = style("b", "Base", inside='<w:pPr><w:numPr><w:numId w:val="4"/></w:numPr></w:pPr>')
    styles += style("l", "List Bullet", inside='<w:basedOn w:val="b"/>')
    assert report_in(package(styles=styles, **lists), tmp_path).paragraphs[3].text == text


def test_words_caption_is_preferred_to_the_one_that_libreoffice_adds(tmp_path):
    styles = style("Caption", "Caption") + style("Caption1", "caption")
    assert report_in(package(styles=styles), tmp_path).paragraphs[4].style.style_id == "Caption1"


@pytest.mark.parametrize(
    ("look", "is_added"),
    [
        ('<w:spacing w:after="0"/>', True),
        ('<w:spacing w:after="120"/>', False),
        ('<w:ind w:firstLine="99"/>', False),
    ],
)
def test_paragraphs_get_space_only_if_the_template_would_run_them_together(look, is_added, tmp_path):
    document = report_in(package(styles=style("a", "Normal", inside=f"<w:pPr>{look}</w:pPr>")), tmp_path)
    assert bool(document.paragraphs[2].paragraph_format.space_after) == is_added


def test_a_report_can_be_the_template_of_the_next(tmp_path):
    first = report_in(package(styles=style("Note", "Note", "character")), tmp_path)
    second = report_in((tmp_path / "r.docx").read_bytes(), tmp_path)
    assert (second.element.xml, second.styles.element.xml) == (first.element.xml, first.styles.element.xml)
