"""The empty Word document that a report is written into: gmtp's own, or one with a company's look."""

from pathlib import Path
from typing import Any

from gmtp.common._errors import InputError
from gmtp.common._types import FilePath
from gmtp.report._template_file import UnusableError, opened
from gmtp.report._template_page import PAPER, keep_only_the_page
from gmtp.report._template_traces import remove_traces
from gmtp.report._word_fields import add_field
from gmtp.report._word_styles import Styles

_WIDTH = 6.5  # inches


def blank(title: str, paper: str) -> tuple[Any, Styles]:
    import docx
    from docx.shared import Inches

    document = docx.Document()
    remove_traces(document, title)
    section, (width, height) = document.sections[0], PAPER[paper]
    section.page_width, section.page_height = Inches(width), Inches(height)
    section.left_margin = section.right_margin = Inches((width - _WIDTH) / 2)
    section.top_margin = section.bottom_margin = Inches(0.75)
    section.footer_distance = Inches(0.35)
    add_field(footer := section.footer.paragraphs[0], "PAGE", "1")
    footer.alignment = 1
    styles = Styles(document)
    styles.set_own_look()
    return document, styles


def from_template(path: FilePath, title: str, paper: str) -> tuple[Any, Styles]:
    """The styles, the page, the header and the footer of a Word file, and nothing else of it.

    The paper serves only for a template that states none.
    """
    try:
        document = opened(Path(path))
        keep_only_the_page(document, paper)
        remove_traces(document, title)
    except UnusableError as fault:
        raise InputError(f"The template {path} {fault}") from None
    return document, Styles(document)
