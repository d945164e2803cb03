"""Opening the file of a template, or saying why it cannot be one."""

import io
import lzma
import posixpath
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gmtp.common._errors import InputError, brief

_LARGEST = 200 * 2**20  # bytes of a template, unpacked
_SAVE = "Save it as .docx or .dotx"
#: How a file that is no archive starts, and what is then wrong with it.
_STARTS = {
    b"\xd0\xcf\x11\xe0": f"is encrypted, or in the old format .doc or .dot. {_SAVE}, without a password.",
    b"{\\rtf": f"is an RTF file. {_SAVE}.",
    b"%PDF": "is a PDF file. Give the Word file that it was made from.",
}
#: A part of an archive, what it holds in a format that cannot be used, and what is then wrong with the file.
_FORMATS = (
    ("mimetype", b"opendocument", f"is an OpenDocument file. {_SAVE}."),
    ("_rels/.rels", b"purl.oclc.org/ooxml", f"is in the format Strict Open XML. {_SAVE} of the usual kind."),
    ("xl/workbook.xml", b"<", "is an Excel workbook. Give a .docx or .dotx file."),
    ("ppt/presentation.xml", b"<", "is a PowerPoint presentation. Give a .docx or .dotx file."),
    ("[Content_Types].xml", b"macroEnabled.main", f"is a .docm file, for macros. {_SAVE}."),
    ("[Content_Types].xml", b"macroEnabledTemplate.main", f"is a .dotm file, for macros. {_SAVE}."),
)
#: What the zip module raises for an archive that is cut short or garbled.
_UNPACKING = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, ValueError)


class UnusableError(Exception):
    """What is wrong with a template, in words that follow its name."""


def damaged(how: str) -> UnusableError:
    return UnusableError(f"is damaged: {how}. Take another copy, or let Word repair it and save it again.")


def opened(path: Path) -> Any:
    """python-docx opens only documents, so a .dotx is relabelled as one."""
    import docx

    parts = _unpacked(path)
    _check_format(parts)
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(
        b"wordprocessingml.template.main", b"wordprocessingml.document.main"
    )
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, _without_loose_ends(name, parts) if name.endswith(".rels") else part)
    try:
        document = docx.Document(stream)
    except (AttributeError, KeyError, SyntaxError, TypeError, ValueError):
        for name in parts:
            if name.endswith(".xml"):
                _parsed(name, parts)
        raise damaged("its list of parts does not match the parts that it holds") from None
    _check_parts(document)
    return document


def _check_parts(document: Any) -> None:
    from docx.oxml.ns import qn

    if document.element.tag != qn("w:document") or document.element.body is None:
        raise damaged("it has no body")
    if not all(part.content_type for part in document.part.package.parts):
        raise damaged("its list of parts is incomplete")
    for relationship in document.part.rels.values():
        kind = relationship.reltype.rpartition("/")[2]
        if kind not in ("styles", "settings", "numbering"):
            continue
        part = None if relationship.is_external else relationship.target_part
        if part is None or not hasattr(part, "element") or part.element.tag != qn(f"w:{kind}"):
            name = posixpath.join("word", relationship.target_ref)
            raise damaged(f"its part {brief(name)} is not what it is listed as")


def _unpacked(path: Path) -> dict[str, bytes]:
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except OSError as error:
        raise InputError(f"The template {path} cannot be read: {error.strerror}.") from None
    for mark, fault in _STARTS.items():
        if start.startswith(mark):
            raise UnusableError(fault)
    if not start.startswith(b"PK"):
        raise UnusableError(f"is {'not a Word file' if start else 'empty'}. Give a .docx or .dotx file.")
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(item.file_size for item in archive.infolist()) > _LARGEST:
                raise UnusableError(f"is larger than the limit of {_LARGEST // 2**20} MB.")
            if any(item.flag_bits & 1 for item in archive.infolist()):
                raise UnusableError(f"is encrypted. {_SAVE}, without a password.")
            return {name.replace("\\", "/"): archive.read(name) for name in archive.namelist() if name}
    except _UNPACKING:
        raise damaged("it cannot be unpacked") from None


def _check_format(parts: Mapping[str, bytes]) -> None:
    for name, mark, fault in _FORMATS:
        if mark in parts.get(name, b""):
            raise UnusableError(fault)
    if b"wordprocessingml" not in parts.get("[Content_Types].xml", b""):
        raise UnusableError("is a zip archive, but not a Word file. Give a .docx or .dotx file.")


def _parsed(name: str, parts: Mapping[str, bytes]) -> Any:
    from docx.oxml import parse_xml

    try:
        return parse_xml(parts[name])
    except SyntaxError:
        raise damaged(f"its part {brief(name)} is not valid XML") from None


def _without_loose_ends(name: str, parts: Mapping[str, bytes]) -> bytes:
    """A list of relationships, without those to a missing part that a report can do without."""
    from docx.opc.oxml import serialize_part_xml

    relationships, folder = _parsed(name, parts), posixpath.dirname(posixpath.dirname(name))
    for relationship in relationships.findall("{*}Relationship"):
        target = posixpath.normpath(posixpath.join(folder, relationship.get("Target", ""))).lstrip("/")
        if not all(map(relationship.get, ("Id", "Type"))) or relationship.get("Target") is None:
            raise damaged(f"its part {brief(name)} is incomplete")
        if relationship.get("TargetMode") == "External" or target in parts:
            continue
        if relationship.get("Type").endswith(("/officeDocument", "/styles")):
            raise damaged(f"its part {brief(target)} is missing")
        relationships.remove(relationship)
    return serialize_part_xml(relationships)
