"""Numbers, effects and counts from the words of a command line. Nothing is evaluated."""

import re
from argparse import Namespace
from collections.abc import Callable
from functools import reduce
from operator import or_
from typing import Any

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, prefixed
from gmtp.common._types import Names
from gmtp.distribution._overlap import Overlap
from gmtp.trial.endpoints import EFFECTS
from gmtp.trial.endpoints._effect import Effect

_EFFECTS: dict[str, Callable[..., Effect]] = {effect.__name__.lower(): effect for effect in EFFECTS}
_CALL = re.compile(r"(?:(.*)=)?\s*([A-Za-z_]+)\(([^()]*)\)")


def values(words: list[str], option: str, read: Callable[[str], Any] | None = None) -> Any:
    """One value, a list, or a mapping from words of the form NAME=VALUE."""
    pairs = [_pair(word, option, read) for word in words]
    names, texts = [name for name, _ in pairs], [value for _, value in pairs]
    if not any(names):
        return texts if len(texts) > 1 else texts[0]
    if not all(names):
        raise InputError(f"Give all values of {option} as NAME=VALUE, or none.")
    _checks.check_distinct(names, option)
    return dict(pairs)


def values_of(options: Namespace, *keys: str) -> dict[str, Any]:
    """The values of those of these options that are there."""
    return {
        key: values(words, f"--{key.replace('_', '-')}")
        for key in keys
        if (words := getattr(options, key, None))
    }


def _pair(word: str, option: str, read: Callable[[str], Any] | None) -> tuple[str, Any]:
    """The name, which may be empty, and the value of a word NAME=VALUE."""
    if option == "--effect-size" and (call := _CALL.fullmatch(word)):
        with prefixed(f"In {brief(word)}"):
            return call[1] or "", _effect(call[2].lower().replace("_", ""), call[3])
    name, _, text = word.rpartition("=")
    return name, read(text) if read else _checks.as_real(text, f"A value of {option}")


def _effect(kind: str, text: str) -> Effect:
    """The effect of a word such as ``rates(0.4,0.3)``, from its kind and the text in its brackets."""
    _checks.check_choice(kind, list(_EFFECTS), "The effect")
    plain: list[float] = []
    named: dict[str, float] = {}
    for key, _, word in (part.strip().rpartition("=") for part in text.split(",")):
        flag = {"true": True, "false": False}.get(word.strip().lower())
        value = _checks.as_real(word, "An argument") if flag is None else flag
        if key.strip() in named or (named and not key):
            raise InputError("Give each argument once, and those with a name last.")
        if key:
            named[key.strip()] = value
        else:
            plain.append(value)
    try:
        return _EFFECTS[kind](*plain, **named)
    except TypeError as error:
        raise InputError(f"{str(error).replace('.__init__()', '')}.") from None


def series(text: str) -> list[float | None]:
    """``0.5,,0.3``: a number or nothing for each analysis."""
    return [_checks.as_real(word, "An entry of a list") if word.strip() else None for word in text.split(",")]


def overlap_of(options: Namespace) -> Overlap | None:
    """The design refuses negative counts, unless its own overlap is that of contrasts."""
    pairs = [Overlap({(a, b): series(x)}, of_contrasts="-" in x) for a, b, x in options.overlap]
    return reduce(or_, pairs) if pairs else None


def departures_of(options: Namespace, names: Names) -> dict[str, Any]:
    """The arguments that describe the conduct, as far as the command line gives them."""
    arguments: dict[str, Any] = {}
    if options.overlap:
        arguments["overlap"] = overlap_of(options)
    if options.skipped and any("=" in word for word in options.skipped):
        arguments["skipped"] = values(options.skipped, "--skipped", series)
    elif options.skipped:
        arguments["skipped"] = series(",".join(options.skipped))
    if options.final == []:
        arguments["final"] = True
    elif options.final and all("=" in word and word not in names for word in options.final):
        arguments["final"] = values(options.final, "--final")
    elif options.final and any("=" in word and word not in names for word in options.final):
        raise InputError("Give all values of --final as NAME=ANALYSIS, or none.")
    elif options.final:
        arguments["final"] = options.final
    if options.dropped:
        if not all("=" in word for word in options.dropped):
            raise InputError("Give --dropped as NAME=ANALYSIS, with the last analysis of each hypothesis.")
        arguments["dropped"] = values(options.dropped, "--dropped")
    return arguments
