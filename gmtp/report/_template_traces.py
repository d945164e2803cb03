"""Removing all that a template holds besides its look.

What stays is listed, and all else goes. So a kind of content that is not known here cannot reach a report.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from gmtp.common._errors import brief
from gmtp.report._template_file import damaged

#: The parts that give a document its look, though its text does not name them.
_LOOK = ("/styles", "/numbering", "/settings", "/theme", "/fontTable")
#: The settings that bear on how a page looks.
_SETTINGS = (
    "autoHyphenation bordersDoNotSurroundFooter bordersDoNotSurroundHeader characterSpacingControl "
    "clrSchemeMapping compat consecutiveHyphenLimit decimalSymbol defaultImageDpi defaultTabStop "
    "displayBackgroundShape doNotAutoCompressPictures doNotHyphenateCaps embedTrueTypeFonts "
    "evenAndOddHeaders gutterAtTop hyphenationZone listSeparator mirrorMargins saveSubsetFonts themeFontLang"
)
#: Tracked changes, and the marks of what is left out.
_MARKS = (
    "del moveFrom moveFromRangeStart moveFromRangeEnd moveToRangeStart moveToRangeEnd pPrChange rPrChange "
    "sectPrChange tblPrChange tblPrExChange tblGridChange trPrChange tcPrChange numberingChange cellIns "
    "cellDel cellMerge commentRangeStart commentRangeEnd commentReference footnoteReference endnoteReference "
    "bookmarkStart bookmarkEnd permStart permEnd placeholder"
)
#: The fields that Word would fill from the text or the properties of the template.
_OF_THE_TEMPLATE = re.compile(
    r"(AUTHOR|COMMENTS|DOCPROPERTY|DOCVARIABLE|INFO|KEYWORDS|LASTSAVEDBY|MERGEFIELD|NOTEREF|PAGEREF|REF|STYLEREF"
    r"|SUBJECT|TEMPLATE)\b",
    re.IGNORECASE,
)
_OF_THE_TITLE = re.compile(r'(TITLE|(DOCPROPERTY|INFO|STYLEREF) +"?Title"?) *($|\\)', re.IGNORECASE)
#: A field names a style in the language of Word's menus, such as "Überschrift 1".
_OF_A_HEADING = re.compile(r'STYLEREF +(1|"[^"]* 1")', re.IGNORECASE)
_NAMED_RELATIONSHIPS = "//@r:* | //@*[local-name()='relid']"


def remove_traces(document: Any, title: str) -> None:
    """For a document whose body is already empty."""
    package = document.part.package
    for key, relationship in list(package.rels.items()):
        if not relationship.reltype.endswith("/officeDocument"):
            del package.rels[key]
    settings = document.settings.element
    settings[:] = [
        child for child in settings.findall("*") if child.tag.rpartition("}")[2] in _SETTINGS.split()
    ]
    _clean(document.part, title, set())
    document.core_properties.title, document.core_properties.last_modified_by = title[:255], ""


def _clean(part: Any, title: str, done: set[Any]) -> None:
    """Clean a part and those that it needs. Images, fonts and the theme are kept as they are."""
    if part in done or not hasattr(part, "element"):
        return
    done.add(part)
    root = part.element
    _accept_changes(root)
    _settle_fields(root, title)
    _settle_controls(root, title)
    named = set(_all(root, _NAMED_RELATIONSHIPS)) - {""}
    if named - part.rels.keys():
        raise damaged(f"a header, a footer or a picture that {brief(part.partname[1:])} names is missing")
    for key, relationship in list(part.rels.items()):
        if key not in named and not relationship.reltype.endswith(_LOOK):
            del part.rels[key]
        elif not relationship.is_external:
            _clean(relationship.target_part, title, done)


def _all(node: Any, path: str) -> list[Any]:
    """Only the elements that python-docx has a class for know the prefixes of a path."""
    from docx.oxml.ns import nsmap
    from docx.oxml.xmlchemy import BaseOxmlElement

    return node.xpath(path) if isinstance(node, BaseOxmlElement) else node.xpath(path, namespaces=nsmap)


def _remove(nodes: list[Any]) -> None:
    for node in nodes:
        node.getparent().remove(node)


def _unwrap(node: Any) -> None:
    parent = node.getparent()
    at = parent.index(node)
    parent[at : at + 1] = list(node)


def _accept_changes(root: Any) -> None:
    _remove(_all(root, "//w:tr[w:trPr/w:del] | //comment()[parent::*]"))
    _remove(_all(root, " | ".join(f"//w:{mark}" for mark in _MARKS.split())))
    for insertion in _all(root, "//w:ins | //w:moveTo"):
        _unwrap(insertion)


@dataclass
class _Field:
    instruction: str = ""
    #: The elements that make it a field, and those that hold the text that it shows.
    code: list[Any] = field(default_factory=list)
    shown: list[Any] = field(default_factory=list)
    has_result: bool = False


def _fields(root: Any) -> Iterator[_Field]:
    """A field is one element, or all from a mark that begins it to one that ends it. Fields can be nested."""
    from docx.oxml.ns import qn

    for node in _all(root, "//w:fldSimple"):
        yield _Field(node.get(qn("w:instr"), ""), [node], _all(node, ".//w:t"))
    begun: list[_Field] = []
    for node in _all(root, "//w:fldChar | //w:instrText | //w:t"):
        mark = node.get(qn("w:fldCharType"))
        if mark == "begin":
            begun.append(_Field())
        if not begun:
            continue
        inner = begun[-1]
        if mark:
            inner.code.append(node)
            inner.has_result = mark != "begin"
        elif inner.has_result:
            inner.shown.append(node)
        else:
            inner.code.append(node)
            inner.instruction += node.text or ""
        if mark == "end":
            yield begun.pop()


def _settle_fields(root: Any, title: str) -> None:
    """A field whose source is gone would turn into an error message, so it becomes the text that it shows."""
    for one in list(_fields(root)):
        instruction = one.instruction.strip()
        if _OF_THE_TITLE.match(instruction):
            _show(one.shown, title)
        elif _OF_A_HEADING.match(instruction):  # Word fills it in on each page.
            _show(one.shown, "")
        elif _OF_THE_TEMPLATE.match(instruction):
            for node in one.code:
                if node.tag.endswith("}fldSimple"):
                    _unwrap(node)
                else:
                    _remove([node])


def _settle_controls(root: Any, title: str) -> None:
    """A content control that is bound to a property is the same as a field."""
    for binding in _all(root, "//w:sdtPr/*[local-name()='dataBinding']"):
        path = "".join(_all(binding, "@w:xpath"))
        if re.search(r"coreProperties.*:title\b", path):
            _show(_all(binding, "../../w:sdtContent//w:t"), title)
            _remove(_all(binding, "../w:showingPlcHdr"))
        else:
            _remove([binding])


def _show(nodes: list[Any], text: str) -> None:
    for i, node in enumerate(nodes):
        node.text = "" if i else text
