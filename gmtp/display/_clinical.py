"""Numbers as clinical reports write them: in decimals, with no exponent as a computer prints it."""

import math
from decimal import ROUND_FLOOR, Decimal

from gmtp.common._reaching import reaches, ties

#: A smaller p-value is written as "<0.0001", and one this close to 1 as ">0.9999".
_LEAST_P = 0.0001
#: A smaller number is written with a power of ten.
_LEAST_IN_DECIMALS = 1e-7
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth fourteenth "
    "fifteenth sixteenth seventeenth eighteenth nineteenth"
)
_NUMBERS = "no one two three four five six seven eight nine ten eleven twelve"


def _rounded(value: float, digits: int, places: int) -> Decimal:
    """With at least so many significant digits, and at least so many decimal places."""
    if value:
        places = max(places, digits - 1 - Decimal(f"{value:.{digits - 1}e}").adjusted())
    return Decimal(f"{value:.{places}f}")


def _text(number: Decimal) -> str:
    """A true minus sign, and spaces that do not break, keep a number on one line."""
    if number and abs(number) < _LEAST_IN_DECIMALS:
        mantissa, exponent = f"{number:e}".split("e")
        return f"{mantissa}\u00a0×\u00a010{exponent.translate(_SUPERSCRIPTS)}".replace("-", "−")
    return f"{number + 0:,f}".replace("-", "−")


def number(value: float, digits: int = 4) -> str:
    """Significant digits without trailing zeros, as for a level or an assumption."""
    return _text(_rounded(value, digits, 0).normalize())


def places(value: float, count: int) -> str:
    """So many decimal places, as for z or a hazard ratio."""
    return _text(Decimal(f"{value:.{count}f}"))


def significant(value: float, digits: int) -> str:
    """So many significant digits, with trailing zeros."""
    return _text(_rounded(value, digits, 0))


def percent(chance: float, count: int = 1) -> str:
    """A chance that is not certain never reads 100%, nor one that is possible 0%."""
    step = 10.0**-count
    if 100 - step / 2 <= 100 * chance < 100:
        return f">{100 - step:.{count}f}%"
    if 0 < 100 * chance < step / 2:
        return f"<{step:.{count}f}%"
    return f"{100 * chance:.{count}f}%"


def boundary(level: float) -> str:
    """A boundary on the scale of p-values: five decimals, and at least three significant digits."""
    return _text(_rounded(level, 3, 5)) if level else "0"


def sure_boundary(level: float) -> str:
    """A boundary that is rounded down, so that a p-value equal to the text is rejected."""
    shown = _rounded(level, 3, 5)
    return _text(shown if reaches(float(shown), level) else Decimal(level).quantize(shown, ROUND_FLOOR))


def p_value(p: float) -> str:
    if p < _LEAST_P:
        return f"<{_LEAST_P}"
    return f">{1 - _LEAST_P}" if 1 - _LEAST_P < p < 1 else f"{p:.4f}"


def p_beside(p: float, alpha: float) -> str:
    """An adjusted p-value, with the digits that show on which side of alpha it lies."""
    if ties(p, alpha):
        return _text(_rounded(alpha, 15, 4).normalize().quantize(_own_places(alpha)))
    if p < _LEAST_P <= alpha or p > 1 - _LEAST_P >= alpha:
        return p_value(p)
    digits, count = (1, 4) if p >= _LEAST_P else (2, 4)
    while (shown := float(_rounded(p, digits, count))) == alpha or (shown < alpha) != (p < alpha):
        count += 1
    return _text(_rounded(p, digits, count))


def _own_places(value: float) -> Decimal:
    """The last place of a number as it was typed, or the fourth decimal if that is later."""
    return Decimal(1).scaleb(min(-4, int(Decimal(f"{value:.15g}").as_tuple().exponent)))


def against(p: float, level: float) -> tuple[str, str]:
    """A p-value and its boundary, with the digits that show which is the smaller."""
    if level == 0 or p == 0:
        return p_value(p) if p or level >= _LEAST_P else "0", boundary(level)
    if ties(p, level):
        return boundary(level), boundary(level)
    if p < _LEAST_P <= level or p > 1 - _LEAST_P > level:
        return p_value(p), boundary(level)
    extra = 0
    while True:
        shown = _rounded(p, (1 if p >= _LEAST_P else 2) + extra, 4 + extra)
        bound = _rounded(level, 2 + max(extra, 1), 4 + max(extra, 1))
        if shown != bound and (shown < bound) == (p < level):
            return _text(shown), _text(bound)
        extra += 1


def p_equals(text: str) -> str:
    """ "p = 0.0123" or "p < 0.0001", from the text of a p-value."""
    return f"p {text[0]} {text[1:]}" if text[0] in "<>" else f"p = {text}"


def versus(p: float, level: float) -> str:
    """Such as "p = 0.0059 ≤ 0.00780"."""
    shown, bound = against(p, level)
    if shown[0] in "<>":
        return f"{p_equals(shown)}, {'below' if shown[0] == '<' and level else 'above'} {bound}"
    return f"{p_equals(shown)} {'≤' if level and reaches(p, level) else '>'} {bound}"


def count(value: float) -> str:
    """Patients or events: whole if they are, else to one decimal. A small amount keeps four digits."""
    if abs(value) < 20 or math.isclose(value, round(value), rel_tol=1e-10):
        return number(value)
    return places(value, 1)


def whole(value: float) -> str:
    """Patients or events as a report gives them. A small amount may be a fraction, and keeps its digits."""
    return number(value) if abs(value) < 20 else places(math.floor(value + 0.5), 0)


def in_words(integer: int) -> str:
    return _NUMBERS.split()[integer] if integer <= 12 else f"{integer:,}"


def analysis_in_words(k: int, analyses: int) -> str:
    """Analysis k, from 0, as "the second interim analysis" or "the final analysis"."""
    if k == analyses - 1:
        return "the final analysis"
    return "the interim analysis" if analyses == 2 else f"the {_ORDINALS.split()[k]} interim analysis"
