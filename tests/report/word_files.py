"""Small Word files, written part by part as other programs write them, and a short report in each."""

import io
import zipfile

import docx

from gmtp.report._blocks import Bullets, Heading, Table
from gmtp.report._word import word_file

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"
WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml"
SPACES = f'xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main" xmlns:r="{OFFICE}"'
ROOTS = {"header": "hdr", "footer": "ftr"}
BLOCKS = [Heading("Heading"), "Text", Bullets(["Item"]), Table("Caption", ["a", "b"], [["1", "2"]], ["Note"])]


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return stream.getvalue()


def relationships(*links):
    """Each link is an id, a kind and a target."""
    items = (f'<Relationship Id="{key}" Type="{OFFICE}/{kind}" Target="{to}"/>' for key, kind, to in links)
    return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(items)}</Relationships>'


def package(body="", **contents):
    """The parts of a file. Each keyword, such as `styles` or `header1`, names a part and is its id."""
    kinds = {name: name.rstrip("0123456789") for name in contents}
    types = "".join(
        f'<Override PartName="/word/{name}.xml" ContentType="{WORD}.{kind}+xml"/>'
        for name, kind in (kinds | {"document": "document.main"}).items()
    )
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">{types}'
        '<Default Extension="xml" ContentType="application/xml"/></Types>',
        "_rels/.rels": relationships(("main", "officeDocument", "word/document.xml")),
        "word/document.xml": f"<w:document {SPACES}><w:body>{body}</w:body></w:document>",
        "word/_rels/document.xml.rels": relationships(*((n, kind, f"{n}.xml") for n, kind in kinds.items())),
    }
    for name, kind in kinds.items():
        root = ROOTS.get(kind, kind)
        parts[f"word/{name}.xml"] = f"<w:{root} {SPACES}>{contents[name]}</w:{root}>"
    return parts


def style(own_id, name, kind="paragraph", inside=""):
    return f'<w:style w:type="{kind}" w:styleId="{own_id}"><w:name w:val="{name}"/>{inside}</w:style>'


def run(text):
    return f"<w:r><w:t>{text}</w:t></w:r>"


def report_in(template, folder, paper="a4"):
    """The template is its parts or its bytes. The report is also left in the folder, as r.docx."""
    (folder / "t.docx").write_bytes(template if isinstance(template, bytes) else zipped(template))
    (folder / "r.docx").write_bytes(word_file("Report", BLOCKS, paper, folder / "t.docx"))
    return docx.Document(folder / "r.docx")
