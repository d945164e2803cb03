"""A report as a Word file, with Word's own styles for headings, lists and captions."""

import importlib
import io
import re
import zipfile
from collections.abc import Iterable
from typing import Any

from gmtp.common._errors import InputError
from gmtp.common._types import FilePath
from gmtp.display._escape import plain
from gmtp.display.diagram import _diagram
from gmtp.report import _template
from gmtp.report._blocks import Block, Bullets, Captioned, Heading, Numbering, Passage, Picture, Table
from gmtp.report._template_page import room
from gmtp.report._widths import PADDING, Part, fitted
from gmtp.report._word_fields import Labels, element
from gmtp.report._word_styles import Styles

_SHORT = 16  # rows that stay on one page
_TWIPS = 20  # in a point


def word_file(title: str, blocks: Iterable[Block], paper: str, template: FilePath | None = None) -> bytes:
    try:
        importlib.import_module("docx")
    except ImportError:
        raise InputError("A Word file needs python-docx. Install it with: pip install python-docx") from None
    if template is None:
        document, styles = _template.blank(plain(title), paper)
    else:
        document, styles = _template.from_template(template, plain(title), paper)
    numbering = Numbering(blocks)
    writer = _Writer(document, styles, numbering, Labels(title, numbering.items))
    writer.add_title(title)
    for item in numbering.items:
        writer.add(item)
    _number_drawings(document)
    document.save(stream := io.BytesIO())
    return _undated(stream)


def _number_drawings(document: Any) -> None:
    """An id must be unique in the whole file, but python-docx does not look at the logo in a header."""
    roots = [part.element for part in document.part.package.parts if hasattr(part, "element")]
    for i, drawing in enumerate((drawing for root in roots for drawing in root.iter("{*}docPr")), 1):
        drawing.set("id", str(i))


def _undated(archive: io.BytesIO) -> bytes:
    """Without the time of writing, so that every run gives the same file."""
    stream = io.BytesIO()
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "docProps/core.xml":
                part = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", part)
            target.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


class _Writer:
    """Adds blocks to the end of a document."""

    def __init__(self, document: Any, styles: Styles, numbering: Numbering, labels: Labels) -> None:
        self._document, self._styles, self._numbering, self._labels = document, styles, numbering, labels
        self._needs_space = not styles.sets_paragraphs_apart()

    def add_title(self, title: str) -> None:
        self._paragraph("Title").add_run(plain(title))

    def add(self, item: Captioned) -> None:
        block = item.block
        if isinstance(block, str):
            self._prose(block)
        elif isinstance(block, Heading):
            self._paragraph("Heading 1").add_run(plain(block.text))
        elif isinstance(block, Bullets):
            self._bullets(block)
        elif isinstance(block, Passage):
            self._passage(block)
        elif isinstance(block, Picture):
            self._picture(item, block)
        else:
            self._table(item, block)

    def _paragraph(self, style: str = "Normal") -> Any:
        paragraph = self._document.add_paragraph()
        paragraph._p.style = self._styles.id_of(style)  # noqa: SLF001
        return paragraph

    def _text(self, paragraph: Any, text: str) -> Any:
        for piece in self._numbering.pieces(text):
            if isinstance(piece, str):
                _add_whole_words(paragraph.add_run(), plain(piece))
            else:
                self._labels.refer(paragraph, piece)
        return paragraph

    def _prose(self, text: str) -> None:
        from docx.shared import Pt

        look = self._text(self._paragraph(), text).paragraph_format
        look.keep_with_next = text.endswith(":") or None
        if self._needs_space:
            look.space_after = Pt(5)

    def _caption(self, item: Captioned, text: str, *, is_continued: bool = False) -> Any:
        """That of a later part refers to the first, so that a list of tables has the table once."""
        paragraph = self._paragraph("Caption")
        if is_continued:
            self._labels.refer(paragraph, item)
        else:
            self._labels.define(paragraph, item)
        paragraph.add_run(f". {plain(text)}, continued" if is_continued else f". {plain(text)}")
        return paragraph

    def _bullets(self, bullets: Bullets) -> None:
        from docx.shared import Pt

        has_own_bullet = self._styles.has_bullet()
        for text in bullets.items:
            paragraph = self._paragraph("List Bullet")
            if not has_own_bullet:
                paragraph.add_run("•\t")
                look = paragraph.paragraph_format
                look.left_indent, look.first_line_indent = Pt(18), Pt(-18)
            self._text(paragraph, text)

    def _passage(self, passage: Passage) -> None:
        from docx.shared import Pt

        for i, line in enumerate(passage.lines):
            paragraph = self._paragraph()
            _add_whole_words(paragraph.add_run(), plain(line.strip())).bold = i == 0
            look, goes_on = paragraph.paragraph_format, i + 1 < len(passage.lines)
            look.keep_with_next, look.space_after = goes_on, Pt(0 if goes_on else 6)
            look.left_indent = Pt(18 if line.startswith(" ") else 0)

    def _picture(self, item: Captioned, picture: Picture) -> None:
        from docx.shared import Pt

        paragraph = self._paragraph()
        look = paragraph.paragraph_format
        look.alignment, look.keep_with_next, look.line_spacing = 1, True, 1
        look.left_indent = look.right_indent = look.first_line_indent = Pt(0)
        size, (width, height) = 72 * picture.figure.get_size_inches(), room(self._document)
        scale = min(1, width / size[0], 0.85 * height / size[1])
        image, run = io.BytesIO(_diagram.saved(picture.figure, "png", 300)), paragraph.add_run()
        run.add_picture(image, width=Pt(size[0] * scale))
        for properties in run.element.xpath(".//wp:docPr | .//pic:cNvPr"):
            properties.set("descr", plain(picture.alternative_text))
        self._caption(item, picture.caption)

    def _table(self, item: Captioned, table: Table) -> None:
        from docx.shared import Pt

        for i, part in enumerate(fitted(table, room(self._document)[0])):
            self._caption(item, table.caption, is_continued=i > 0).paragraph_format.keep_with_next = True
            _add_grid(self._document, table, part, self._styles.table_text(part.size))
        for note in table.notes:
            self._text(self._paragraph("Note"), note)
        if not table.notes:  # Word gives a table no space of its own.
            look = self._paragraph("Note").paragraph_format
            look.space_before, look.space_after, look.line_spacing = Pt(0), Pt(0), Pt(6)


def _rules(tag: str, colour: str, *sides: str) -> Any:
    borders = element(tag)
    borders.extend(element(side, val="single", sz="4", space="0", color=colour) for side in sides)
    return borders


def _add_grid(document: Any, table: Table, part: Part, style: str) -> None:
    from docx.shared import Pt

    grid = document.add_table(0, len(part.headings))
    grid.autofit = False
    margins = element("tblCellMar")
    margins.extend(element(side, w=str(round(PADDING * _TWIPS)), type="dxa") for side in ("left", "right"))
    settings = grid._tbl.tblPr  # noqa: SLF001
    settings.insert_element_before(
        _rules("tblBorders", "1A1A1A", "top", "bottom"), "w:tblLayout", "w:tblLook"
    )
    settings.insert_element_before(margins, "w:tblLook")
    for column, width in zip(grid.columns, part.widths, strict=True):
        column.width = Pt(width)
    firsts, count = table.firsts, len(part.rows)
    for i, texts in enumerate([part.headings, *part.rows]):
        row = grid.add_row()
        marks = ["cantSplit", "tblHeader"] if i == 0 else ["cantSplit"]
        row._tr.get_or_add_trPr().extend(map(element, marks))  # noqa: SLF001
        stays_with_next = (
            i == 0 or (i < count if count <= _SHORT else i == 1) or (i == count and bool(table.notes))
        )
        for cell, text, is_right in zip(row.cells, texts, part.right, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # noqa: SLF001
            paragraph.alignment = 2 if is_right else 0
            _add_whole_words(paragraph.add_run(), plain(text)).bold = i == 0 or None
            paragraph.paragraph_format.keep_with_next = stays_with_next or None
            if i == 0 or i - 1 in firsts:
                rule = (
                    _rules("tcBorders", "1A1A1A", "bottom")
                    if i == 0
                    else _rules("tcBorders", "BBBBBB", "top")
                )
                cell._tc.get_or_add_tcPr().append(rule)  # noqa: SLF001


def _add_whole_words(run: Any, text: str) -> Any:
    """Word would break a word at its hyphen, unless that is the hyphen which it keeps for this purpose."""
    for i, piece in enumerate(text.split("-")):
        if i:
            run.element.append(element("noBreakHyphen"))
        run.add_text(piece)
    return run
