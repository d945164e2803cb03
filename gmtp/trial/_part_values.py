"""The numbers in the parts of a trial: their ranges, and values that differ by arm or by stratum."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple, TypeAlias, TypeVar

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief

_T = TypeVar("_T")

#: One number, or one for each stratum.
ByStratum: TypeAlias = float | Mapping[str, float]
#: One number, or one for each stratum, or for each treated arm one of those.
ByArm: TypeAlias = float | Mapping[str, ByStratum]

MAX_MONTHS = 600


class Range(NamedTuple):
    """The values that make sense for a quantity, and the end of the sentence "It must ..."."""

    holds: Callable[[float], bool]
    rule: str
    may_be_infinite: bool = False


ANY = Range(lambda x: True, "")
POSITIVE = Range(lambda x: x > 0, "be above 0")
RATE = Range(lambda x: 0 < x < 1, "lie strictly between 0 and 1: write 45% as 0.45")
RATIO = Range(lambda x: 0.01 <= x <= 10, "lie between 0.01 and 10: write a reduction of 30% as 0.7")
LOST = Range(lambda x: 0 <= x < 1, "be a share, at least 0 and below 1: write 10% as 0.1")
MONTHS = Range(
    lambda x: 0 < x <= MAX_MONTHS, f"be in months from the start, above 0 and at most {MAX_MONTHS}"
)
DURATION = Range(lambda x: 0 < x <= MAX_MONTHS, f"be in months, above 0 and at most {MAX_MONTHS}")
DELAY = Range(lambda x: 0 <= x <= 120, "be in months, from 0 to 120")


class ByName(Mapping[str, _T]):
    """A mapping that cannot be changed, so that a trial stays what it was when it was checked."""

    def __init__(self, items: Mapping[str, _T]) -> None:
        self._items = dict(items)

    def __getitem__(self, name: str) -> _T:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


class Part:
    """The base of the frozen dataclasses that a trial is made of. It prints as the call that makes it."""

    #: The oldest format of a trial file that has this kind of part.
    _trial_format: ClassVar[int] = 1

    def _needs_format_2(self) -> str:
        """A value that format 1 cannot hold although it has the key, as the start of a sentence."""
        return ""

    def _keep(self, **checked: Any) -> None:
        vars(self).update(checked)

    def __repr__(self) -> str:
        given = (f"{key}={value!r}" for key, value in arguments_of(self).items())
        return f"{type(self).__name__}({', '.join(given)})"


def fields_of(part: Any) -> list[dataclasses.Field[Any]]:
    """The fields of a part in the order of its arguments."""
    return sorted(dataclasses.fields(part), key=lambda field: bool(field.kw_only))


def arguments_of(part: Any) -> dict[str, Any]:
    """The arguments of a part that are not at their defaults."""
    return {f.name: getattr(part, f.name) for f in fields_of(part) if getattr(part, f.name) != f.default}


def new_in_format_2(part: Part) -> str:
    """What a part has that a trial file of format 1 cannot hold, as the start of a sentence; or nothing."""
    if part._trial_format > 1:  # noqa: SLF001
        return f"The kind {type(part).__name__.lower()!r}"
    newer = [field.name for field in fields_of(part) if field.metadata and field.name in arguments_of(part)]
    return f"The key {newer[0]!r}" if newer else part._needs_format_2()  # noqa: SLF001


def number(value: Any, what: str, allowed: Range) -> float:
    """A checked number. A whole one is kept as an integer, so that it prints as it was typed."""
    checked = _checks.as_float(value, what, infinite=allowed.may_be_infinite)
    if not allowed.holds(checked):
        raise InputError(f"{what} is {checked:g}. It must {allowed.rule}.")
    return int(checked) if checked.is_integer() and abs(checked) < 1e15 else checked


def named(values: Any, what: str, most: int) -> dict[str, Any]:
    """The items of a mapping whose keys are names. ``what`` is a plural, as "arms"."""
    if not _checks.is_named(values) or _checks.is_frame(values):
        raise InputError(f"The {what} are {brief(values)}. They must be a mapping by name.")
    if len(values) == 0:
        raise InputError(f"There are no {what}. Give at least one.")
    if len(values) > most:
        raise InputError(f"There are {len(values):,} {what}. The limit is {most}.")
    names = _checks.as_names(list(values.keys()), f"the {what}")
    return {name: value for name, (_, value) in zip(names, values.items(), strict=True)}


def varying(value: Any, what: str, allowed: Range, depth: int, periods: int = 0) -> Any:
    """A number, or mappings of numbers that are nested up to ``depth`` times.

    If there are ``periods``, a list with a number for each may stand for any number.
    """
    if depth > 0 and _checks.is_named(value):
        items = named(value, f"values of {what[0].lower()}{what[1:]}", _checks.MAX_HYPOTHESES)
        return ByName(
            {key: varying(x, f"{what} for {key!r}", allowed, depth - 1, periods) for key, x in items.items()}
        )
    if not periods or not (isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1):
        return number(value, what, allowed)
    if len(value) != periods:
        raise InputError(
            f"{what} has {len(value)} values, but {periods - 1} changes give {periods} period"
            f"{'s' if periods > 1 else ''}. Give a value for each period, and as changes the months after "
            "randomisation at which a new one starts."
        )
    numbers = tuple(number(x, f"{what} in period {k}", allowed) for k, x in enumerate(value, start=1))
    return numbers if periods > 1 else numbers[0]
