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
from gmtp.report._blocks import Block, Bullets, Captioned, Heading, Passage, Picture, Table, numbered
from gmtp.report._widths import PADDING, Part, fitted

_SHORT = 16  # rows that stay on one page
_TWIPS = 20  # in a point


def word_file(title: str, blocks: Iterable[Block], paper: str, template: FilePath | None = None) -> bytes:
    try:
        importlib.import_module("docx")
    except ImportError:
        raise InputError("A Word file needs python-docx. Install it with: pip install python-docx") from None
    if template is None:
        document = _template.blank(paper)
        _field(footer := document.sections[0].footer.paragraphs[0], "PAGE", "1")
        footer.alignment = 1
    else:
        document = _template.from_template(template)
    properties = document.core_properties
    properties.title, properties.author, properties.comments = plain(title)[:255], "", ""
    properties.last_modified_by = ""
    document.add_paragraph(plain(title), "Title")
    for item in numbered(blocks):
        _add(document, item)
    document.save(stream := io.BytesIO())
    return _undated(stream)


def _undated(archive: io.BytesIO) -> bytes:
    """Without the time of writing and the dates of the template, so that every run gives the same file."""
    stream = io.BytesIO()
    with zipfile.ZipFile(archive) as source, zipfile.ZipFile(stream, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name == "docProps/core.xml":
                part = re.sub(rb"<dcterms:(created|modified)\b.*?</dcterms:\1>", b"", part)
            target.writestr(zipfile.ZipInfo(name), part, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _element(tag: str, **attributes: str) -> Any:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def _field(paragraph: Any, instruction: str, shown: str) -> None:
    """A number that Word keeps up to date."""
    for kind in ("begin", "", "separate"):
        part = _element("fldChar", fldCharType=kind) if kind else _element("instrText")
        part.text = None if kind else instruction
        paragraph.add_run().element.append(part)
    paragraph.add_run(shown)
    paragraph.add_run().element.append(_element("fldChar", fldCharType="end"))


def _room(document: Any) -> tuple[float, float]:
    """The width and the height of the text on a page, in points."""
    section = document.sections[-1]

    def points(length: Any, default: float) -> float:
        return default if length is None else length.pt

    width = (
        points(section.page_width, 612) - points(section.left_margin, 72) - points(section.right_margin, 72)
    )
    height = (
        points(section.page_height, 792) - points(section.top_margin, 72) - points(section.bottom_margin, 72)
    )
    return width - points(section.gutter, 0), height


def _caption(document: Any, item: Captioned, text: str, *, is_repeated: bool = False) -> Any:
    paragraph = document.add_paragraph(f"{item.kind} ", "Caption")
    # With \c, the field repeats the last number.
    _field(
        paragraph, f"SEQ {item.kind} \\c" if is_repeated else f"SEQ {item.kind} \\* ARABIC", str(item.number)
    )
    paragraph.add_run(f". {plain(text)}")
    return paragraph


def _add(document: Any, item: Captioned) -> None:
    from docx.shared import Pt

    block = item.block
    if isinstance(block, str):
        paragraph = document.add_paragraph()
        _add_whole_words(paragraph.add_run(), plain(block))
        paragraph.paragraph_format.keep_with_next = block.endswith(":") or None
    elif isinstance(block, Heading):
        document.add_paragraph(plain(block.text), "Heading 1")
    elif isinstance(block, Bullets):
        _bullets(document, block)
    elif isinstance(block, Passage):
        for i, line in enumerate(block.lines):
            paragraph = document.add_paragraph()
            _add_whole_words(paragraph.add_run(), plain(line.strip())).bold = i == 0
            look, goes_on = paragraph.paragraph_format, i + 1 < len(block.lines)
            look.keep_with_next, look.space_after = goes_on, Pt(0 if goes_on else 6)
            look.left_indent = Pt(18 if line.startswith(" ") else 0)
    elif isinstance(block, Picture):
        paragraph, size, room = document.add_paragraph(), 72 * block.figure.get_size_inches(), _room(document)
        look = paragraph.paragraph_format
        look.alignment, look.keep_with_next, look.line_spacing = 1, True, 1
        image = io.BytesIO(_diagram.saved(block.figure, "png", 300))
        scale = min(1, room[0] / size[0], 0.85 * room[1] / size[1])
        paragraph.add_run().add_picture(image, width=Pt(size[0] * scale))
        _caption(document, item, block.caption)
    else:
        for i, part in enumerate(fitted(block, _room(document)[0])):
            caption = _caption(
                document, item, f"{block.caption}, continued" if i else block.caption, is_repeated=i > 0
            )
            caption.paragraph_format.keep_with_next = True
            _table(document, block, part)
        for note in block.notes:
            _add_whole_words(document.add_paragraph("", "Note").add_run(), plain(note))
        if not block.notes:  # Word gives a table no space of its own.
            look = document.add_paragraph("", "Note").paragraph_format
            look.space_before, look.space_after, look.line_spacing = Pt(0), Pt(0), Pt(6)


def _bullets(document: Any, bullets: Bullets) -> None:
    from docx.shared import Pt

    has_own_bullet = bool(document.styles["List Bullet"].element.xpath("w:pPr/w:numPr"))
    for text in bullets.items:
        paragraph = document.add_paragraph("" if has_own_bullet else "•\t", "List Bullet")
        _add_whole_words(paragraph.add_run(), plain(text))
        if not has_own_bullet:
            paragraph.paragraph_format.left_indent, paragraph.paragraph_format.first_line_indent = (
                Pt(18),
                Pt(-18),
            )


def _text_style(document: Any, size: float) -> str:
    """The id of the style of table text, at the size for which the widths hold."""
    from docx.shared import Pt

    name = f"Table Text {size:g}"
    if name not in document.styles:
        style = document.styles.add_style(name, 1)
        style.base_style, style.font.size = document.styles["Table Text"], Pt(size)
        look = style.paragraph_format
        look.left_indent = look.right_indent = look.first_line_indent = Pt(0)
        style.element.get_or_add_pPr().insert_element_before(
            _element("suppressAutoHyphens"), "w:spacing", "w:ind"
        )
    return document.styles[name].style_id


def _rules(tag: str, colour: str, *sides: str) -> Any:
    borders = _element(tag)
    borders.extend(_element(side, val="single", sz="4", space="0", color=colour) for side in sides)
    return borders


def _table(document: Any, table: Table, part: Part) -> None:
    from docx.shared import Pt

    grid = document.add_table(0, len(part.headings))
    grid.autofit = False
    margins = _element("tblCellMar")
    margins.extend(_element(side, w=str(round(PADDING * _TWIPS)), type="dxa") for side in ("left", "right"))
    settings = grid._tbl.tblPr  # noqa: SLF001
    settings.insert_element_before(
        _rules("tblBorders", "1A1A1A", "top", "bottom"), "w:tblLayout", "w:tblLook"
    )
    settings.insert_element_before(margins, "w:tblLook")
    for column, width in zip(grid.columns, part.widths, strict=True):
        column.width = Pt(width)
    style, firsts, count = _text_style(document, part.size), table.firsts, len(part.rows)
    for i, texts in enumerate([part.headings, *part.rows]):
        row = grid.add_row()
        marks = ["cantSplit", "tblHeader"] if i == 0 else ["cantSplit"]
        row._tr.get_or_add_trPr().extend(map(_element, marks))  # noqa: SLF001
        stays_with_next = (
            i == 0 or (i < count if count <= _SHORT else i == 1) or (i == count and bool(table.notes))
        )
        for cell, text, is_right in zip(row.cells, texts, part.right, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style = style  # noqa: SLF001 (Looking a style up by its name takes a millisecond.)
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
            run.element.append(_element("noBreakHyphen"))
        run.add_text(piece)
    return run
