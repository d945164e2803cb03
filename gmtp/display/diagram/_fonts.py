"""The size of text, and fonts for letters that matplotlib's own font lacks."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import numpy as np

from gmtp.common._errors import InputError, brief
from gmtp.display._escape import plain
from gmtp.display.diagram._drawing import IDEOGRAPHS
from gmtp.display.diagram._shapes import INK, Text

_FAMILY = "DejaVu Sans"
#: A wider word, in font sizes, fits no page.
_WIDEST_WORD = 50
#: After a space, an ideograph, or a hyphen, slash or underscore that joins words.
_CUTS = re.compile(rf"(?<=[\s{IDEOGRAPHS}])|(?<=\w[-/_])(?=[^\W\d])")


def line(text: str, size: float, colour: str = INK, *, bold: bool = False, math: bool = False) -> Text:
    """A measured line at the origin."""
    text = plain(text)
    math = math and has_math(text)
    return Text(np.zeros(2), text, size, size * _width(text, bold, math), colour, bold, math)


def has_math(text: str) -> bool:
    dollars = text.count("$") - text.count(r"\$")
    return dollars > 0 and dollars % 2 == 0


def wrapped(text: str, width: float, bold: bool, math: bool, *, at_signs: bool = False) -> list[str]:
    """Lines up to ``width`` font sizes. None is left a bare number, which would read as a weight.

    A wider word makes its line wider, unless it fits no page. With ``at_signs``, it is cut after a hyphen, a
    slash or an underscore.
    """

    def fits(part: str) -> bool:
        return _width(part, bold, False) <= width

    lines: list[str] = []
    for part in filter(str.strip, text.split("\n")):
        if math and has_math(part):
            lines.append(part)
            continue
        own: list[str] = []
        for word in _words(part):
            if own and fits(f"{own[-1]} {word}"):
                own[-1] += f" {word}"
            elif at_signs or _width(word, bold, False) > _WIDEST_WORD:
                own += _broken(word, fits, bold)
            else:
                own.append(word)
        lines += own
    return lines


def _words(text: str) -> list[str]:
    """What stays on one line: a number with its short unit, and a word without letters with its neighbour."""
    amounts: list[str] = []
    for word in plain(text).split(" "):
        unit = word.rstrip(",;:)")
        if amounts and _last_letter(amounts[-1]) < 0 and len(unit) <= 2 and unit.isalpha():
            amounts[-1] += f" {word}"
        else:
            amounts.append(word)
    words: list[str] = []
    for word in amounts:
        if words and (_last_letter(word) < 0 or _last_letter(words[-1]) < 0):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def _last_letter(text: str) -> int:
    return max((i for i, char in enumerate(text) if char.isalpha()), default=-1)


def _broken(word: str, fits: Callable[[str], bool], bold: bool) -> list[str]:
    """Lines that end after a sign or at a space. Only a part that fits no page is cut between its letters."""
    parts: list[str] = []
    for part in filter(None, _CUTS.split(word)):
        if _width(part, bold, False) > _WIDEST_WORD:
            parts += list(part)
        elif parts and _last_letter(part) < 0 and fits(parts[-1] + part.rstrip()):
            parts[-1] += part
        else:
            parts.append(part)
    lines = [""]
    for part in parts:
        if not lines[-1] or fits(lines[-1] + part.rstrip()):
            lines[-1] += part
        else:
            lines.append(part)
    return [text.rstrip() for text in lines]


def families(text: str) -> list[str]:
    missing = (_family_with(char) for char in text if not _font(False).get_char_index(ord(char)))
    return [_FAMILY, *dict.fromkeys(filter(None, missing))]


@lru_cache(maxsize=4096)
def _width(text: str, bold: bool, math: bool) -> float:
    """The width of a text, in units of the font size."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import TextToPath

    own = "".join(char for char in text if _font(bold).get_char_index(ord(char)))
    font = FontProperties(
        family=_FAMILY, weight="bold" if bold else "normal", size=100, math_fontfamily="dejavusans"
    )
    try:
        width = TextToPath().get_text_width_height_descent(own, font, ismath=math)[0] if own else 0
    except (ValueError, RecursionError) as error:
        cause = str(error).strip().splitlines()[-1]
        raise InputError(f"The mathematics in {brief(text)} cannot be read: {cause}") from None
    return width / 100 + 1.15 * (len(text) - len(own))


@cache
def _font(bold: bool) -> Any:
    from matplotlib import font_manager, ft2font

    wanted = font_manager.FontProperties(family=_FAMILY, weight="bold" if bold else "normal", style="normal")
    return ft2font.FT2Font(font_manager.findfont(wanted))


@cache
def _installed() -> list[tuple[str, Any]]:
    """The installed fonts that can stand in for a missing letter, by name, sans serif first."""
    from matplotlib import font_manager, ft2font

    fonts = {}
    entries = font_manager.fontManager.ttflist
    for entry in sorted(entries, key=lambda entry: ("Sans" not in entry.name, entry.name, entry.fname)):
        usable = entry.style == "normal" and not any(
            word in entry.name for word in ("Last Resort", "Emoji", "LastResort")
        )
        if usable and entry.name not in fonts:
            try:
                fonts[entry.name] = ft2font.FT2Font(entry.fname)
            except (OSError, RuntimeError):
                continue  # The font has gone since matplotlib listed it.
    return list(fonts.items())


@lru_cache(maxsize=4096)
def _family_with(char: str) -> str | None:
    return next((name for name, font in _installed() if font.get_char_index(ord(char))), None)
