"""The page of a report: that of the body of its template, not that of a cover or an appendix."""

import re
from copy import deepcopy
from typing import Any, NamedTuple

from gmtp.common._errors import brief
from gmtp.report._template_file import UnusableError
from gmtp.report._word_styles import heading_ids

#: The width and the height of each paper, in inches.
PAPER = {"a4": (8.27, 11.69), "letter": (8.5, 11.0)}
_INCH = 1440  # twips, the unit of a length that names no other
_UNITS = {"": 1, "pt": 20, "pc": 240, "pi": 240, "in": _INCH, "cm": _INCH / 2.54, "mm": _INCH / 25.4}
#: What Word takes for a margin that is not stated, in twips.
_MARGINS = {
    "top": 1440,
    "right": 1440,
    "bottom": 1440,
    "left": 1440,
    "header": 720,
    "footer": 720,
    "gutter": 0,
}
_LONGEST = 22 * _INCH  # Word's largest page
_LEAST_ROOM = 3 * _INCH
_REFERENCES = "w:headerReference | w:footerReference"


class _Section(NamedTuple):
    settings: Any
    paragraphs: list[Any]


def keep_only_the_page(document: Any, paper: str) -> None:
    """Empty the document, and leave it the page, the header and the footer of its body."""
    body = document.element.body
    sections = _sections(body)
    for section in sections:
        _settle_lengths(section.settings, paper)
    settings = _of_the_body(sections, heading_ids(document)).settings
    body[:] = [settings]
    # A report starts on page 1, has one column, and is not bound to anyone's printer.
    for child in settings.xpath("w:cols | w:type | w:vAlign | w:paperSrc | w:printerSettings"):
        settings.remove(child)
    for numbers in settings.xpath("w:pgNumType"):
        numbers.attrib.clear()
    is_shown = {
        "first": settings.titlePg_val,
        "even": document.settings.odd_and_even_pages_header_footer,
    }
    for reference in settings.xpath(_REFERENCES):
        if not is_shown.get(_kind(reference)[1], True):
            settings.remove(reference)
    width, height = room(document)
    if min(width, height) * _UNITS["pt"] < _LEAST_ROOM:
        raise UnusableError(
            f"leaves {max(width, 0) / 72:.1f} by {max(height, 0) / 72:.1f} inches for the text. A report "
            f"needs {_LEAST_ROOM // _INCH} inches each way. Give it a larger page or smaller margins."
        )


def room(document: Any) -> tuple[float, float]:
    """The width and the height of the text on a page, in points. A negative margin is one that is fixed."""
    page = document.sections[0]
    width = page.page_width.pt - page.left_margin.pt - page.right_margin.pt - page.gutter.pt
    return width, page.page_height.pt - abs(page.top_margin.pt) - abs(page.bottom_margin.pt)


def _sections(body: Any) -> list[_Section]:
    """Each names its own headers and footers, also those that it inherits from the section before it."""
    sections, paragraphs = [], []
    for paragraph in body.xpath(".//w:p"):
        paragraphs.append(paragraph)
        if ends := paragraph.xpath("w:pPr/w:sectPr"):
            sections.append(_Section(ends[0], paragraphs))
            paragraphs = []
    sections.append(_Section(body.get_or_add_sectPr(), paragraphs))
    references = {}
    for section in sections:
        for reference in section.settings.xpath(_REFERENCES):
            references[_kind(reference)] = reference
            section.settings.remove(reference)
        section.settings[:0] = list(map(deepcopy, references.values()))
    return sections


def _kind(reference: Any) -> tuple[str, str]:
    """Whether it is a header or a footer, and for which pages."""
    from docx.oxml.ns import qn

    return reference.tag, reference.get(qn("w:type"), "default")


def _of_the_body(sections: list[_Section], headings: set[str]) -> _Section:
    """The first section with a heading, or else the fullest.

    One that lies on its side, or has the roman page numbers of front matter, counts only if all do.
    """
    upright = [section for section in sections if not _is_landscape(section.settings)] or sections
    roman = "w:pgNumType[contains(@w:fmt, 'Roman')]"
    candidates = [section for section in upright if not section.settings.xpath(roman)] or upright
    for section in candidates:
        if any(
            paragraph.xpath("string(w:pPr/w:pStyle/@w:val)") in headings for paragraph in section.paragraphs
        ):
            return section

    def fullness(section: _Section) -> tuple[int, int]:
        letters = sum(
            len(text) for paragraph in section.paragraphs for text in paragraph.xpath(".//w:t/text()")
        )
        return len(section.settings.xpath(f"({_REFERENCES})[@w:type='default']")), letters

    return max(reversed(candidates), key=fullness)


def _is_landscape(settings: Any) -> bool:
    return settings.page_width > settings.page_height


def _settle_lengths(settings: Any, paper: str) -> None:
    """Every length of the page in whole twips. Some programs write fractions, or leave one out."""
    from docx.oxml.ns import qn

    width, height = PAPER[paper]
    defaults = {"pgSz": {"w": round(width * _INCH), "h": round(height * _INCH)}, "pgMar": _MARGINS}
    for lengths in (settings.get_or_add_pgSz(), settings.get_or_add_pgMar()):
        for name, default in defaults[lengths.tag.rpartition("}")[2]].items():
            key = qn(f"w:{name}")
            lengths.set(key, str(_twips(lengths.get(key) or str(default), name)))


def _twips(text: str, name: str) -> int:
    match = re.fullmatch(rf"([-+]?\d*\.?\d+(?:[eE][-+]?\d+)?)({'|'.join(_UNITS)})", text.strip())
    if match and abs(length := float(match[1]) * _UNITS[match[2]]) <= _LONGEST:
        return round(length)
    what = {"w": "page width", "h": "page height"}.get(name, f"{name} margin")
    raise UnusableError(
        f"has {brief(text)} as its {what}, which is not a length that a page can have. Set the page again in "
        "Word, and save it."
    )
