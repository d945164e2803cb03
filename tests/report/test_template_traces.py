"""Nothing of a template reaches a report but its look, and a file that is no template is told apart."""

import io

import docx
import pytest

import gmtp
from gmtp.report._word import word_file
from tests.report.word_files import package, parts_of, relationships, report_in, run, zipped

PAGE = '<w:sectPr><w:headerReference w:type="default" r:id="header1"/></w:sectPr>'


def leaks(folder):
    return [name for name, part in parts_of(folder / "r.docx").items() if b"Secret" in name.encode() + part]


def with_header(content):
    return package(PAGE, header1=f"<w:p>{content}</w:p>")


def field(instruction, shown):
    begin, separate, end = (
        f'<w:r><w:fldChar w:fldCharType="{x}"/></w:r>' for x in ("begin", "separate", "end")
    )
    code = "".join(
        f"<w:r><w:instrText>{piece}</w:instrText></w:r>" for piece in (instruction[:3], instruction[3:])
    )
    return begin + code + separate + run(shown) + end


def simple_field(instruction, shown):
    return f"<w:fldSimple w:instr='{instruction}'>{run(shown)}</w:fldSimple>"


def test_notes_comments_and_parts_of_unknown_kinds_are_left_out(tmp_path):
    kinds = (
        "footnotes",
        "endnotes",
        "comments",
        "people",
        "glossaryDocument",
        "customXml",
        "image",
        "novelty",
    )
    assert report_in(package(**dict.fromkeys(kinds, "Secret")), tmp_path) and not leaks(tmp_path)


@pytest.mark.parametrize("kind", ["extended-properties", "custom-properties", "thumbnail", "signature"])
def test_what_describes_the_file_of_the_template_is_left_out(kind, tmp_path):
    links = relationships(("main", "officeDocument", "word/document.xml"), ("other", kind, "other.xml"))
    assert report_in(package() | {"_rels/.rels": links, "other.xml": "Secret"}, tmp_path) and not leaks(
        tmp_path
    )


def test_the_only_property_of_a_report_is_its_title(tmp_path):
    template = docx.Document()
    names = (
        "author category comments content_status identifier keywords last_modified_by subject title version"
    )
    for name in names.split():
        setattr(template.core_properties, name, "Secret")
    template.save(stream := io.BytesIO())
    properties = report_in(stream.getvalue(), tmp_path).core_properties
    assert [name for name in names.split() if getattr(properties, name)] == ["title"]
    assert properties.title == "Report" and not leaks(tmp_path)


def test_a_report_without_a_template_has_no_thumbnail_of_another_document():
    names = parts_of(io.BytesIO(word_file("Report", [], "a4")))
    assert [name for name in names if name.startswith(("docProps", "customXml"))] == ["docProps/core.xml"]


def test_only_the_settings_of_the_look_are_kept(tmp_path):
    settings = (
        '<w:writeProtection/><w:mirrorMargins/><w:attachedTemplate r:id="a"/><w:trackRevisions/>'
        '<w:documentProtection/><w:docVars><w:docVar w:name="a" w:val="Secret"/></w:docVars>'
    )
    links = relationships(("a", "attachedTemplate", "Secret.dotx")).replace("/>", ' TargetMode="External"/>')
    document = report_in(package(settings=settings) | {"word/_rels/settings.xml.rels": links}, tmp_path)
    assert [child.tag.rpartition("}")[2] for child in document.settings.element] == ["mirrorMargins"]
    assert not leaks(tmp_path)


def test_a_header_loses_its_tracked_changes_its_comments_and_images_that_it_does_not_show(tmp_path):
    header = (
        f'<w:ins w:author="Secret">{run("New")}</w:ins><w:bookmarkStart w:id="1" w:name="Secret"/>'
        "<w:del><w:r><w:delText>Secret</w:delText></w:r></w:del><w:r>"
        '<w:commentReference w:id="Secret"/></w:r>'
    )
    orphan = {
        "word/_rels/header1.xml.rels": relationships(("a", "image", "old.xml")),
        "word/old.xml": "Secret",
    }
    assert report_in(with_header(header) | orphan, tmp_path).sections[0].header.paragraphs[0].text == "New"
    assert not leaks(tmp_path)


@pytest.mark.parametrize(("switch", "expected"), [("", []), ("<w:titlePg/>", ["word/header1.xml"])])
def test_the_header_of_a_first_page_is_kept_only_if_it_is_shown(switch, expected, tmp_path):
    page = f'<w:sectPr><w:headerReference w:type="first" r:id="header1"/>{switch}</w:sectPr>'
    assert report_in(package(page, header1=f"<w:p>{run('Secret')}</w:p>"), tmp_path)
    assert leaks(tmp_path) == expected


@pytest.mark.parametrize("form", [field, simple_field])
@pytest.mark.parametrize(
    ("instruction", "shown", "is_field"),
    [
        (" PAGE ", "Old", True),
        (' DOCPROPERTY "Protocol" \\* MERGEFORMAT', "Old", False),
        ("REF study", "Old", False),
        ('STYLEREF "Title of the cover"', "Old", False),
        ('STYLEREF "Heading 1"', "", True),
        (" TITLE \\* MERGEFORMAT", "Report", True),
    ],
)
def test_a_field_of_a_header_stays_one_only_if_its_source_does(form, instruction, shown, is_field, tmp_path):
    header = report_in(with_header(form(instruction, "Old")), tmp_path).sections[0].header.part.element
    assert "".join(header.xpath("//w:t/text()")) == shown
    assert bool(header.xpath("//w:fldChar | //w:instrText | //w:fldSimple")) == is_field


@pytest.mark.parametrize(("name", "shown"), [("title", "Report"), ("subject", "Old")])
def test_a_control_of_a_header_stays_bound_only_to_the_title(name, shown, tmp_path):
    control = (
        f'<w:sdt><w:sdtPr><w:dataBinding w:xpath="/ns1:coreProperties[1]/ns0:{name}[1]"/></w:sdtPr>'
        f"<w:sdtContent>{run('Old')}</w:sdtContent></w:sdt>"
    )
    header = report_in(with_header(control), tmp_path).sections[0].header.part.element
    assert header.xpath("//w:t/text()") == [shown]
    assert bool(header.xpath("//w:dataBinding")) == (name == "title")


WHOLE = package(PAGE, header1="<w:p/>", styles="", numbering="", footnotes="")


def without(name):
    return {key: part for key, part in WHOLE.items() if key != name}


def changed(name, old, new):
    return WHOLE | {name: WHOLE[name].replace(old, new)}


@pytest.mark.parametrize("name", ["word/numbering.xml", "word/footnotes.xml"])
def test_a_missing_part_that_a_report_can_do_without_is_no_fault(name, tmp_path):
    assert report_in(without(name), tmp_path).paragraphs[0].text == "Report"


FAULTS = {
    "is empty": b"",
    "is not a Word file": b"Some text",
    "is encrypted, or in the old format": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
    "is an RTF file": b"{\\rtf1}",
    "is a zip archive, but not a Word file": {"notes.txt": "Some text"},
    "is an OpenDocument file": {"mimetype": "application/vnd.oasis.opendocument.text"},
    "is an Excel workbook": {"xl/workbook.xml": "<workbook/>"},
    "is a .docm file": changed("[Content_Types].xml", "document.main", "document.macroEnabled.main"),
    "is in the format Strict": changed(
        "_rels/.rels", "schemas.openxmlformats.org/off", "purl.oclc.org/ooxml/off"
    ),
    "is damaged: it cannot be unpacked": zipped(WHOLE)[:-30],
    "is damaged: it cannot be unpacked.": zipped(WHOLE)[:49] + b"\xff\xff" + zipped(WHOLE)[51:],
    "is damaged: its part 'word/styles.xml' is not valid XML": WHOLE | {"word/styles.xml": "<"},
    "is damaged: its part 'word/styles.xml' is missing": without("word/styles.xml"),
    "is damaged: its part 'word/document.xml' is missing": without("word/document.xml"),
    "is damaged: a header, a footer or a picture": without("word/header1.xml"),
    "is damaged: its list of parts": without("_rels/.rels"),
    "is damaged: its part 'word/styles.xml' is not what": changed(
        "[Content_Types].xml", ".styles+", ".other+"
    ),
    "is damaged: its part 'word/styles.xml' is not what it": WHOLE | {"word/styles.xml": "<other/>"},
    "is damaged: its part '_rels/.rels' is incomplete": changed("_rels/.rels", "Type=", "Other="),
    "is damaged: it has no body": changed("word/document.xml", "w:body", "w:other"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_file_that_is_no_template_is_refused_with_the_cause(fault, tmp_path):
    with pytest.raises(gmtp.InputError, match=rf"^The template .*t\.docx {fault}"):
        report_in(FAULTS[fault], tmp_path)
