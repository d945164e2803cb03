"""Users' text stays text: one function for each language that it is written into."""

import html as _html
import re
from typing import Any

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")

_LATEX = {
    **{char: f"\\{char}" for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "ε": r"$\varepsilon$",
    "α": r"$\alpha$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "−": r"$-$",
    **{char: f"$^{digit}$" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}


def plain(text: str) -> str:
    """Control characters made visible, so that none steers a terminal or breaks a row."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


class Prose(str):
    """Text that shows as itself, not in quotes, at a prompt or in a notebook."""

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def xml(text: str) -> str:
    return _html.escape(plain(text))


def html(text: str) -> str:
    """Each dollar sign gets an element of its own, or a notebook would typeset what lies between two."""
    return xml(text).replace("$", "<span>$</span>")


def latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(char, char) for char in plain(text)))


def markdown(text: str) -> str:
    escaped = re.sub(r"[\\`*_\[\]|$~]", r"\\\g<0>", plain(text))
    return _html.escape(escaped, quote=False)


def spreadsheet(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from taking the cell for a formula."""
    risky = text.startswith(("\t", "\r", "\n")) or text.lstrip().startswith(tuple("=+-@＝＋－＠"))
    return f"'{text}" if risky else text


def unescaped(cell: str) -> str:
    """The text that `spreadsheet` wrote."""
    return cell[1:] if spreadsheet(cell[1:]) == cell else cell
