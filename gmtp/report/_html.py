"""A report as one HTML file."""

import re
from collections.abc import Iterable, Sequence

from gmtp.display._escape import xml
from gmtp.display.diagram import _diagram
from gmtp.report._blocks import Block, Bullets, Captioned, Heading, Numbering, Passage, Picture, Table
from gmtp.report._widths import PADDING, Part, fitted, has_long_word

_ROOM = 6.5 * 72  # points
_SHORT = 16  # rows that stay on one page
#: A browser would break a range of numbers at its hyphen.
_RANGE, _WHOLE = re.compile(r"\b\d+-\d+\b"), r'<span class="whole">\g<0></span>'
_STYLE = f"""
@page {{ margin: 19mm 22mm; @bottom-center {{ content: counter(page); font: 9pt sans-serif; }} }}
html {{ font-size: 11pt; }}
body {{ font: 1rem/1.35 Arial, Helvetica, sans-serif; max-width: 49.5rem; margin: 2em auto; padding: 0 1em; }}
h1, p, li, caption, figcaption {{ overflow-wrap: break-word; }}
h1 {{ font-size: 1.7em; }}
h2 {{ font-size: 1.25em; margin: 1.3em 0 0.4em; }}
h2, caption, .leads {{ break-after: avoid; }}
a {{ color: inherit; text-decoration: underline dotted; }}
p, ul {{ margin: 0.5em 0; }}
table {{ border-collapse: collapse; margin: 0.9em 0 0.3em; width: 100%; border-bottom: 1px solid #1a1a1a; }}
.short, tr, figure, .passage {{ break-inside: avoid; }}
caption, figcaption {{ text-align: left; font-size: 0.95rem; font-weight: bold; padding: 0.3em 0; }}
th, td {{ padding: 0.14em {PADDING}pt; text-align: left; vertical-align: top; }}
th {{ border-top: 1px solid #1a1a1a; border-bottom: 1px solid #1a1a1a; vertical-align: bottom; }}
tr.first td {{ border-top: 1px solid #ccc; }}
.right {{ text-align: right; }}
.whole {{ white-space: nowrap; }}
.long {{ overflow-wrap: anywhere; }}
.note {{ font-size: 0.85em; margin: 0.2em 0 0.5em; break-before: avoid; }}
.passage {{ margin: 0.6em 0; }}
.passage p {{ margin: 0; }}
.passage p:first-child {{ font-weight: bold; }}
.passage .indented {{ margin-left: 1.5em; }}
figure {{ margin: 1em 0; text-align: center; }}
svg {{ max-width: 100%; max-height: 8.2in; height: auto; }}
@media print {{ a {{ text-decoration: none; }} }}
@media print {{ html {{ font-size: 9.5pt; }} body {{ max-width: none; margin: 0; padding: 0; }} }}
"""


def html_page(title: str, blocks: Iterable[Block]) -> bytes:
    numbering = Numbering(blocks)
    body = "\n".join(_element(item, numbering) for item in numbering.items)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{xml(title)}</title>\n<style>{_STYLE}</style>\n</head>\n"
        f"<body>\n<h1>{xml(title)}</h1>\n{body}\n</body>\n</html>\n"
    ).encode()


def _tag(name: str, text: str, kind: str = "") -> str:
    return _around(name, _escaped(text), kind)


def _around(name: str, markup: str, kind: str) -> str:
    attribute = f' class="{kind}"' if kind else ""
    return f"<{name}{attribute}>{markup}</{name}>"


def _escaped(text: str) -> str:
    return _RANGE.sub(_WHOLE, xml(text))


def _anchor(item: Captioned) -> str:
    return f"{item.kind.lower()}-{item.number}"


def _element(item: Captioned, numbering: Numbering) -> str:
    def linked(name: str, text: str, kind: str = "") -> str:
        pieces = (
            _escaped(piece) if isinstance(piece, str) else f'<a href="#{_anchor(piece)}">{piece.label}</a>'
            for piece in numbering.pieces(text)
        )
        return _around(name, "".join(pieces), kind)

    block = item.block
    if isinstance(block, str):
        return linked("p", block, "leads" if block.endswith(":") else "")
    if isinstance(block, Heading):
        return _tag("h2", block.text)
    if isinstance(block, Bullets):
        return f"<ul>{''.join(linked('li', text) for text in block.items)}</ul>"
    if isinstance(block, Passage):
        lines = (_tag("p", line.strip(), "indented" if line.startswith(" ") else "") for line in block.lines)
        return f"<div class=passage>{''.join(lines)}</div>"
    caption = f"{item.label}. {block.caption}"
    if isinstance(block, Picture):
        picture = _diagram.inline(_diagram.saved(block.figure, "svg"))
        attributes = f'id="{_anchor(item)}" role="img" aria-label="{xml(block.alternative_text)}"'
        return f"<figure><div {attributes}>{picture}</div>{_tag('figcaption', caption)}</figure>"
    parts = fitted(block, _ROOM)
    tables = (_table(block, part, f"{caption}, continued" if i else caption) for i, part in enumerate(parts))
    notes = (linked("p", note, "note") for note in block.notes)
    return f'<div id="{_anchor(item)}">{"".join(tables)}{"".join(notes)}</div>'


def _table(table: Table, part: Part, caption: str) -> str:
    def cells(name: str, texts: Sequence[str]) -> str:
        return "".join(_cell(name, text, right) for text, right in zip(texts, part.right, strict=True))

    firsts = table.firsts
    body = "".join(
        f"<tr{' class=first' if i in firsts else ''}>{cells('td', row)}</tr>\n"
        for i, row in enumerate(part.rows)
    )
    kind = ' class="short"' if len(part.rows) <= _SHORT else ""
    return (
        f'<table{kind} style="font-size:{part.size / 9.5:.3f}rem">{_tag("caption", caption)}'
        f"<thead><tr>{cells('th', part.headings)}</tr></thead><tbody>{body}</tbody></table>"
    )


def _cell(name: str, text: str, is_right: bool) -> str:
    """A browser would break a word at its hyphen, so each such word is held together."""
    if has_long_word(text):
        return _tag(name, text, "long")
    words = (
        _tag("span", word, "whole") if "-" in word and " " in text else xml(word) for word in text.split(" ")
    )
    kinds = " ".join(filter(None, ["right" if is_right else "", "" if " " in text else "whole"]))
    return f'<{name} class="{kinds}">{" ".join(words)}</{name}>'
