"""The size of text, and fonts for letters that matplotlib's own font lacks."""

import textwrap
from functools import cache, lru_cache
from typing import Any

import numpy as np

from gmtp.common._errors import InputError, brief
from gmtp.display._escape import plain
from gmtp.display._shapes import INK, Text

_FAMILY = "DejaVu Sans"


def line(text: str, size: float, colour: str = INK, *, bold: bool = False, math: bool = False) -> Text:
    """A measured line at the origin."""
    text = plain(text)
    math = math and has_math(text)
    return Text(np.zeros(2), text, size, size * _width(text, bold, math), colour, bold, math)


def has_math(text: str) -> bool:
    dollars = text.count("$") - text.count(r"\$")
    return dollars > 0 and dollars % 2 == 0


def wrapped(text: str, width: int, math: bool) -> list[str]:
    """Lines of about ``width`` characters. A very long text gets longer lines, not only more."""
    width = max(width, int(2.2 * len(text) ** 0.5))
    lines = []
    for part in text.split("\n"):
        whole = len(part) <= width or (math and has_math(part))
        splits = max(map(len, part.split()), default=0) > 2 * width
        lines += (
            [part]
            if whole
            else textwrap.wrap(plain(part), width, break_long_words=splits, break_on_hyphens=False)
        )
    return [part for part in lines if part.strip()]


def families(text: str) -> list[str]:
    missing = (_family_with(char) for char in text if not _font(False).get_char_index(ord(char)))
    return [_FAMILY, *dict.fromkeys(filter(None, missing))]


@lru_cache(maxsize=4096)
def _width(text: str, bold: bool, math: bool) -> float:
    """In units of the font size."""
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
