"""The paragraph styles of a report: those of its template where that has them, and else gmtp's own."""

import re
from itertools import count
from typing import Any

from gmtp.report._word_fields import element

#: For each style: its size and the space before and after it, in points, and whether it is bold.
_LOOKS = {
    "Normal": (10, 0, 5, False),
    "Title": (20, 0, 10, True),
    "Heading 1": (13, 14, 4, True),
    "Caption": (9.5, 8, 4, True),
    "List Bullet": (10, 0, 3, False),
    "Table Text": (8.5, 1, 1, False),
    "Note": (8.5, 3, 5, False),
}
_BUILT_IN = ("Normal", "Title", "Heading 1", "Caption", "List Bullet")


class Styles:
    """Styles are found by name, in any case, since their ids differ between languages and programs."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self._drop_repeated_ids()
        self._styles: dict[str, Any] = {}
        for name in _LOOKS:
            self._styles[name] = self._find(name) or self._add_missing(name)

    def id_of(self, name: str) -> str:
        return self._styles[name].style_id

    def set_own_look(self) -> None:
        """For a report without a template."""
        for name, style in self._styles.items():
            _set_look(style, name)
            style.element.get_or_add_rPr().remove_all("w:rFonts", "w:color")
            style.element.get_or_add_pPr().remove_all("w:pBdr", "w:contextualSpacing")
            style.font.name = "Arial"

    def table_text(self, size: float) -> str:
        """The id of the style of table text, at the size for which the widths hold."""
        from docx.shared import Pt

        name = f"Table Text {size:g}"
        if name not in self._styles:
            style = self._styles[name] = self._find(name) or self._add(name)
            style.element.remove_all("w:pPr", "w:rPr")
            style.base_style, style.font.size = self._styles["Table Text"], Pt(size)
            _unindent(style)
            style.element.pPr.insert(0, element("suppressAutoHyphens"))
        return self.id_of(name)

    def has_bullet(self) -> bool:
        """Whether the style of a list brings its own bullet, from a list that the document defines."""
        lists = [
            number
            for relationship in self._document.part.rels.values()
            if relationship.reltype.endswith("/numbering")
            for number in relationship.target_part.element.xpath("w:num/@w:numId")
        ]
        for style in _lineage(self._styles["List Bullet"]):
            if numbers := style.element.xpath("w:pPr/w:numPr/w:numId/@w:val"):
                return numbers[0] != "0" and numbers[0] in lists
        return False

    def sets_paragraphs_apart(self) -> bool:
        """Whether Normal has space or an indent. Many templates keep these for another style."""
        looks = [look for style in _lineage(self._styles["Normal"]) for look in style.element.xpath("w:pPr")]
        looks += self._document.styles.element.xpath("w:docDefaults/w:pPrDefault/w:pPr")
        for path in ("w:spacing/@w:before", "w:spacing/@w:after", "w:ind/@w:firstLine"):
            lengths = [length for look in looks for length in look.xpath(path)]
            if lengths and re.search("[1-9]", lengths[0]):
                return True
        return False

    def _drop_repeated_ids(self) -> None:
        styles, ids = self._document.styles.element, {None}
        for style in styles.xpath("w:style"):
            if style.styleId in ids:
                styles.remove(style)
            ids.add(style.styleId)

    def _find(self, name: str) -> Any:
        styles = _paragraph_styles(self._document)
        wanted = (name.casefold(), _other_name(name).casefold())
        matches = [style for style in styles if _name(style.element) in wanted]
        # LibreOffice writes a Caption of its own besides the caption that it read from Word.
        matches.sort(key=lambda style: not style.element.xpath("string(w:name/@w:val)").islower())
        if name == "Normal":
            matches += [style for style in styles if style.element.xpath("@w:default[.='1' or .='true']")]
        return next(iter(matches), None)

    def _add_missing(self, name: str) -> Any:
        style = self._add(name)
        _set_look(style, name)
        if name == "Normal":
            style.element.default = True
            return style
        style.base_style = self._styles["Normal"]
        if name == "List Bullet":  # It is as large as the text around it.
            style.font.size = None
        else:
            _unindent(style)
            style.paragraph_format.alignment = 0
        if name == "Heading 1":
            style.element.pPr.append(element("outlineLvl", val="0"))
        return style

    def _add(self, name: str) -> Any:
        """A style for characters or tables may have taken the name, and any style the id."""
        from docx.enum.style import WD_STYLE_TYPE
        from docx.styles import BabelFish
        from docx.styles.style import ParagraphStyle

        styles = self._document.styles.element
        if name.casefold() in map(_name, styles.xpath("w:style")):
            name = _other_name(name)
        taken, stem = {key.casefold() for key in styles.xpath("w:style/@w:styleId")}, re.sub(r"\W", "", name)
        ids = (f"{stem}x{i}" if i else stem for i in count())
        own_id = next(key for key in ids if key.casefold() not in taken)
        style = styles.add_style_of_type(
            BabelFish.ui2internal(name), WD_STYLE_TYPE.PARAGRAPH, name in _BUILT_IN
        )
        style.styleId = own_id
        return ParagraphStyle(style)


def heading_ids(document: Any) -> set[str]:
    """The ids of the style Heading 1, and of those that are based on it and stay in the outline."""
    return {
        style.style_id
        for style in _paragraph_styles(document)
        if any(_name(base.element) == "heading 1" for base in _lineage(style))
        and not style.element.xpath("w:pPr/w:outlineLvl[@w:val='9']")
    }


def _paragraph_styles(document: Any) -> list[Any]:
    from docx.styles.style import ParagraphStyle

    return list(
        map(ParagraphStyle, document.styles.element.xpath("w:style[@w:type='paragraph' or not(@w:type)]"))
    )


def _lineage(style: Any) -> list[Any]:
    """The style, that on which it is based, and so on."""
    from docx.styles.style import ParagraphStyle

    lineage = [style.element]
    while (
        lineage[-1].xpath("w:basedOn/@w:val")
        and (base := lineage[-1].base_style) is not None
        and base not in lineage
    ):
        lineage.append(base)
    return list(map(ParagraphStyle, lineage))


def _name(style: Any) -> str:
    """Without the aliases that may follow it."""
    return style.xpath("string(w:name/@w:val)").partition(",")[0].strip().casefold()


def _other_name(name: str) -> str:
    return f"{name} Paragraph"


def _set_look(style: Any, name: str) -> None:
    from docx.shared import Pt

    size, before, after, is_bold = _LOOKS[name]
    style.font.size, style.font.bold = Pt(size), is_bold
    look = style.paragraph_format
    look.space_before, look.space_after, look.line_spacing = Pt(before), Pt(after), 1
    look.keep_with_next = name == "Heading 1"


def _unindent(style: Any) -> None:
    from docx.shared import Pt

    look = style.paragraph_format
    look.left_indent = look.right_indent = look.first_line_indent = Pt(0)
