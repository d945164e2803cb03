"""The table [looks] of a design file. TOML has no None, so ``nan`` skips an analysis."""

import inspect
import math
from typing import Any

from gmtp.common import _checks
from gmtp.files.design._section import Section
from gmtp.sequential._looks import Looks, stated_time
from gmtp.sequential._plan import Plan
from gmtp.sequential._spending import CLASSES

_ARGUMENTS = {kind: list(inspect.signature(cls).parameters) for kind, cls in CLASSES.items()}
_PARAMETERS = [key for keys in _ARGUMENTS.values() for key in keys]
_SPENDING_OF_FORMAT_2 = ("obrien_fleming", "pocock", "hwang_shih_decani", "power", "shares")
_KEYS = ("information", "spending", "spending_time", "nominal", "futility", *_PARAMETERS)


def with_none(values: Any) -> Any:
    """A list from a file, with `None` for each ``nan``. Anything else is left as it is."""
    return (
        [None if x != x else _checks.as_real(x, "An entry of a list") for x in values]
        if isinstance(values, list)
        else values
    )


def with_nan(values: Any) -> Any:
    """A value for a file, with ``nan`` for each `None` and whole numbers without a point."""
    if not isinstance(values, list | tuple):
        return (
            int(values)
            if isinstance(values, float) and values.is_integer() and abs(values) < 1e15
            else values
        )
    return [math.nan if x is None else with_nan(x) for x in values]


def read(table: Any) -> Looks | dict[str, Looks]:
    """The looks that all hypotheses share, or those of each by name."""
    if isinstance(table, dict) and table and all(isinstance(entries, dict) for entries in table.values()):
        return {name: read_one(entries, f"the looks of {name!r}") for name, entries in table.items()}
    return read_one(table, "[looks]")


def read_one(table: Any, where: str) -> Looks:
    """The `Looks` of one table."""
    section = Section(table, where, _KEYS)
    with section.named_in_errors():
        kind = section.get("spending", "obrien_fleming")
        _checks.check_choice(kind, list(CLASSES), "The spending")
        keys = _ARGUMENTS[kind]
        section.forbid([other for other in _PARAMETERS if other not in keys], f"the spending {kind!r}")
        spending = CLASSES[kind](*(with_none(section[key]) for key in keys))
        options = {key: with_none(section.get(key)) for key in ("nominal", "futility")}
        time = section.get("spending_time")
        if isinstance(time, list):
            time = [x if x == "minimum" else with_none([x])[0] for x in time]
        return Looks(with_none(section["information"]), spending, spending_time=time, **options)


def _tables(table: Any) -> list[dict[str, Any]]:
    """Those that may each describe some looks."""
    if not isinstance(table, dict):
        return []
    return [entries for entries in [table, *table.values()] if isinstance(entries, dict)]


def leaves_a_time_open(table: Any) -> bool:
    """Whether a list of spending times in the table [looks] has no number at some look."""
    for entries in _tables(table):
        information, times = entries.get("information"), entries.get("spending_time")
        if not (isinstance(information, list) and isinstance(times, list)):
            continue
        if any(n == n and (x != x or x == "minimum") for n, x in zip(information, times, strict=False)):
            return True
    return False


def new_in_format_3(table: Any) -> list[str]:
    """The keys and values in the table [looks] that older formats lack."""
    newer = []
    for entries in _tables(table):
        newer += [f"The key {key!r}" for key in ("nominal", "futility") if isinstance(entries.get(key), list)]
        if (kind := entries.get("spending")) in list(CLASSES) and kind not in _SPENDING_OF_FORMAT_2:
            newer.append(f"The spending {kind!r}")
    return newer


def written(plan: Plan) -> dict[str, Any]:
    """The entries of the table for one hypothesis."""
    entries = {
        "information": plan.information,
        "spending": next(kind for kind, cls in CLASSES.items() if cls is plan.curve.public),
        **plan.curve.arguments,
        "spending_time": stated_time(plan),
        "nominal": plan.nominal or None,
        "futility": plan.futility or None,
    }
    return {key: with_nan(value) for key, value in entries.items() if value is not None}
