"""TOML text: errors that show the line, and output laid out as a person would write it."""

import math
import re
import tomllib
from fractions import Fraction
from functools import lru_cache
from typing import Any

import tomli_w

from gmtp.common._errors import InputError, brief
from gmtp.common._numbers import is_beyond_floats

# The parser takes quadratic time over a key of very many parts.
_DEEP_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){40}""")
_HINTS = [
    ("[“”‘’„]", 'Use straight quotes, as in "1/3".'),
    ("[\u00a0\u200b\u202f\u3000\ufeff]", "The line holds a special or invisible space. Type it again."),
    (r"=\s*\d+,\d", "The decimal mark is a point."),
    (r"=\s*(?:[\d.]+\s*[-/*^]|eps)", 'Put an expression in quotes, as in "1/3" or "1-eps".'),
    (r"=\s*-?\.\d", "Write a 0 before the point."),
    (r"=\s*(?:True|False|TRUE|FALSE)", "Write true or false in small letters."),
    (r"=\s*[^\W\d]", "Put text in quotes."),
    (r"""^\s*[^="'\[]*(?:\w\s+\w|[^\w\s=.-]|[^\0-~])[^=]*=""", "Put a name with spaces or signs in quotes."),
    (r"^[^=]*$", "A line is a [table], or key = value."),
]


class Inline(dict[str, Any]):
    """A table that stands on one line."""


def parse(text: str) -> dict[str, Any]:
    if _DEEP_KEY.search(text):
        raise InputError("A key has more parts than the limit of 40.")
    try:
        return tomllib.loads(text, parse_float=_float)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(str(error), text)) from None
    except RecursionError:
        raise InputError("Its brackets nest too deeply.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("A number has too many digits.") from None


def _float(text: str) -> float:
    if is_beyond_floats(text):
        raise InputError(f"The number {brief(text)} is past the limits of size, 1e-300 to 1e300.")
    return float(text)


def _explained(message: str, text: str) -> str:
    line_named = re.search(r"at line (\d+)", message)
    line = (text.split("\n")[int(line_named[1]) - 1] if line_named else text.rpartition("\n")[2])[:300]
    hint = next((hint for pattern, hint in _HINTS if line and re.search(pattern, line)), "")
    if re.search("overwrite|twice|Duplicate", message):
        hint = "A name or a table is repeated."
    shown = f" The line is {brief(line.strip())}." if line else ""
    return f"This is not valid TOML: {message}.{shown} {hint}".strip()


def dump(table: dict[str, Any], path: str = "") -> str:
    lines, sections = [], []
    for key, value in table.items():
        inner = f"{path}.{_key(key)}" if path else _key(key)
        if type(value) is dict:
            sections.append(f"\n[{inner}]\n{dump(value, inner)}")
        elif isinstance(value, list) and value and type(value[0]) is dict:
            sections += [f"\n[[{inner}]]\n{dump(item, inner)}" for item in value]
        else:
            lines.append(f"{_key(key)} = {_value(value)}\n")
    return "".join(lines + sections)


def readable(value: float | None) -> float | str:
    """A float as the short fraction that gives exactly it, if its decimal is long."""
    if value is None:
        return math.nan
    if (
        len(repr(value)) > 12
        and abs(value) < 1e6
        and float(near := Fraction(value).limit_denominator(999)) == value
    ):
        return str(near)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


@lru_cache(maxsize=4096)
def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return (
            "{ " + ", ".join(f"{_key(k)} = {_value(v)}" for k, v in value.items()) + " }" if value else "{}"
        )
    if not isinstance(value, list):
        return tomli_w.dumps({"v": value})[len("v = ") : -1]
    if value and isinstance(value[0], list):
        return "[\n" + "".join(f"    {_value(row)},\n" for row in value) + "]"
    return f"[{', '.join(map(_value, value))}]"
