"""A company's Word file gives a report its look, and none of its text."""

import io
import re
import zipfile

import docx
import numpy as np
import pytest
from docx.enum.section import WD_ORIENT
from docx.shared import Inches
from matplotlib.image import imsave

import gmtp
from tests.readback import documents
from tests.report.word_files import parts_of

PROCEDURE = gmtp.ClosedProcedure(gmtp.catalog.holm(["<b>a</b> & {b}", "overall survival"]))
HEADER = "<i>Header</i> & {title}"


def png(shade):
    imsave(stream := io.BytesIO(), np.array([[(shade, 0.0, 0.0)]]), format="png")
    return stream.getvalue()


def template(path, without=()):
    """Two sections. The second lies on its side, and inherits the header and the footer of the first."""
    document = docx.Document()
    document.styles["Normal"].font.name = "Garamond"
    header, footer = document.sections[0].header.paragraphs[0], document.sections[0].footer.paragraphs[0]
    header.text, footer.text = HEADER, "Footer"
    header.add_run().add_picture(io.BytesIO(png(0.2)))
    document.add_paragraph("Boilerplate text")
    document.add_table(1, 1).cell(0, 0).text = "Boilerplate cell"
    document.add_picture(io.BytesIO(png(0.9)))
    last = document.add_section()
    last.orientation, last.page_width, last.page_height = WD_ORIENT.LANDSCAPE, Inches(11), Inches(8.5)
    for name in without:
        document.styles[name].delete()
    document.save(path)
    if path.suffix == ".dotx":
        parts = parts_of(path)
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, part.replace(b"document.main+xml", b"template.main+xml"))
    return path


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["docx", "dotx"])
def test_the_look_of_a_template_is_kept_and_its_text_is_gone(suffix, tmp_path):
    gmtp.write_report(PROCEDURE, path := tmp_path / "r.docx", template=template(tmp_path / f"t.{suffix}"))
    document, parts = docx.Document(path), parts_of(path)
    (section,) = document.sections
    assert (section.header.paragraphs[0].text, section.footer.paragraphs[0].text) == (HEADER, "Footer")
    assert (section.orientation, section.page_width) == (WD_ORIENT.PORTRAIT, Inches(8.5))
    assert document.styles["Normal"].font.name == "Garamond"
    ids = [key for part in parts.values() for key in re.findall(rb'<wp:docPr id="(\d+)"', part)]
    assert len(set(ids)) == len(ids) == 2
    assert png(0.2) in parts.values() and png(0.9) not in parts.values()
    assert not any(b"Boilerplate" in part or b"template.main" in part for part in parts.values())


@pytest.mark.slow
@pytest.mark.parametrize("without", [(), ("Title", "Heading 1", "Caption", "List Bullet")])
def test_a_template_changes_no_word_even_if_it_lacks_styles(without, tmp_path):
    gmtp.write_report(PROCEDURE, tmp_path / "plain.docx")
    gmtp.write_report(PROCEDURE, tmp_path / "r.docx", template=template(tmp_path / "t.docx", without))
    plain, styled = (
        documents.all_text(documents.of_file(tmp_path / name)) for name in ("plain.docx", "r.docx")
    )
    assert styled.replace("•\t", "") == plain
    styles = {paragraph.style.name for paragraph in docx.Document(tmp_path / "r.docx").paragraphs}
    assert styles >= {"Title", "Heading 1", "Caption", "List Bullet"}


def test_no_report_is_left_behind_when_its_template_is_refused(tmp_path):
    with pytest.raises(gmtp.InputError, match=r"The template .*t\.docx cannot be read"):
        gmtp.write_report(PROCEDURE, tmp_path / "r.docx", template=tmp_path / "t.docx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("target", "message"), [("r.html", "for a Word file"), ("t.docx", "overwrite")])
def test_a_template_is_refused_for_html_and_as_its_own_target(target, message, tmp_path):
    before = template(tmp_path / "t.docx").read_bytes()
    with pytest.raises(gmtp.InputError, match=message):
        gmtp.write_report(PROCEDURE, tmp_path / target, template=tmp_path / "t.docx")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]
