"""The fields of a Word file: numbers that Word keeps up to date, and that are right before it first does."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any

from gmtp.report._blocks import Captioned, Picture


def element(tag: str, **attributes: str) -> Any:
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def add_field(paragraph: Any, instruction: str, shown: str) -> None:
    code = element("instrText")
    code.text = instruction
    for part in (element("fldChar", fldCharType="begin"), code, element("fldChar", fldCharType="separate")):
        paragraph.add_run().element.append(part)
    paragraph.add_run(shown)
    paragraph.add_run().element.append(element("fldChar", fldCharType="end"))


class Labels:
    """Writes "Table 3" and "Figure 1" as Word's own commands for captions and cross-references do.

    The bookmarks are named after all that the report says. So two reports that are pasted into one document
    share none, and yet every run gives the same file.
    """

    def __init__(self, title: str, items: Sequence[Captioned]) -> None:
        content = [item.block.caption if isinstance(item.block, Picture) else item.block for item in items]
        digest = hashlib.sha256(json.dumps([title, *content], default=list).encode()).digest()
        self._stem = f"_Ref{int.from_bytes(digest) % 10**15:015}"
        labels = [item.label for item in items if item.kind]
        self._ids = {label: str(i) for i, label in enumerate(labels, 1)}

    def define(self, paragraph: Any, item: Captioned) -> None:
        """The label in a caption, which takes the next number of its kind."""
        own_id = self._ids[item.label]
        paragraph._p.append(element("bookmarkStart", id=own_id, name=self._stem + own_id))  # noqa: SLF001
        paragraph.add_run(f"{item.kind} ")
        add_field(paragraph, f"SEQ {item.kind} \\* ARABIC", str(item.number))
        paragraph._p.append(element("bookmarkEnd", id=own_id))  # noqa: SLF001

    def refer(self, paragraph: Any, item: Captioned) -> None:
        """The label anywhere else, which repeats that of the caption and links to it."""
        add_field(paragraph, f"REF {self._stem}{self._ids[item.label]} \\h", item.label)
