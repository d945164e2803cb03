"""Numbers as people read them."""

import math
from fractions import Fraction

from gmtp.common._numbers import Epsilon, Number, as_number, spell, to_text
from gmtp.common._reaching import ties

_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def decimal(value: float, digits: int = 4) -> str:
    """Significant digits, without trailing zeros. Nothing reads 0 or 1 unless it is."""
    text = f"{value + 0.0:.{digits}g}"
    while abs(float(text)) == 1 and abs(abs(value) - 1) > 1e-14:
        digits += 1
        text = f"{value:.{digits}g}"
    return text.replace("e-0", "e-")


def fixed(value: float, places: int) -> str:
    """Decimal places, or an exponent where those would leave fewer than two digits."""
    if value == 0 or abs(value) >= 10.0 ** (1 - min(places, 5)):
        return f"{value:.{places}f}"
    return f"{value:.{max(places - 3, 1)}e}".replace("e-0", "e-")


def amount(value: float) -> str:
    """An amount of information, such as a number of events."""
    return f"{value:.6g}"


def as_level(value: float) -> str:
    return fixed(value, 5)


def unadjusted(value: float, alpha: float) -> str:
    """A user's p-value: as typed, or to six digits if it was computed and those keep its side of alpha."""
    short, whole = decimal(value, 6), decimal(value, 17)
    typed = decimal(value, 12)
    if float(typed) == value:
        return typed
    return short if (float(short) - alpha) * (value - alpha) > 0 else whole


def beside(value: float, alpha: float, places: int = 4) -> str:
    """A p-value, with as many digits as it takes to show which side of alpha it is on."""
    if ties(value, alpha):
        value = alpha
    while True:
        text = fixed(value, places)
        shown = float(text)
        if (shown < alpha, shown > alpha) == (value < alpha, value > alpha):
            return text
        places += 1


def share(number: Number) -> str:
    """A weight or a transition: 0.4, 1/3, 1-ε or 1-1e-12."""
    if isinstance(number, Epsilon):
        return spell(number.series, lambda c: share(float(c)), _epsilon_term)
    value = float(number)
    if math.isclose(value, round(value, 4), rel_tol=1e-14):
        return decimal(round(value, 4), 6)
    near = Fraction(value).limit_denominator(99)
    if math.isclose(value, near, rel_tol=1e-14):
        return str(near)
    if 0.9999 < value < 1:
        return f"1-{decimal(1 - value, 2)}"
    return decimal(value, 3)


def exact_share(number: Number) -> str:
    """As `share` where that loses nothing, and else with all digits."""
    short = share(number)
    same = not isinstance(number, Epsilon) and float(as_number(short, "A share")) == float(number)
    return short if same else to_text(number)


def _epsilon_term(size: str, power: int) -> str:
    top, _, bottom = ("1/2" if size == "0.5" else size).partition("/")
    exponent = str(power).translate(_SUPERSCRIPTS) if power > 1 else ""
    return f"{'' if top == '1' else top}ε{exponent}{'/' if bottom else ''}{bottom}"
