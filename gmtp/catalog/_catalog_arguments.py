"""The arguments that the entries of the catalog share."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._numbers import series_of
from gmtp.common._types import Names, PerHypothesis, Share
from gmtp.weighting._graph_input import read_weights

#: How many hypotheses, or their names.
Family: TypeAlias = int | Iterable[str]
#: The same, for equal weights; or the weights.
Hypotheses: TypeAlias = int | PerHypothesis[Share]


def as_family(family: Any, what: str, prefix: str = "H", first: int = 1) -> Names:
    if not _checks.is_scalar(family):
        return _checks.as_names(family, what)
    count = _checks.as_integer(
        family, f"The number of {what.removeprefix('the ')}", most=_checks.MAX_HYPOTHESES
    )
    return tuple(f"{prefix}{first + i}" for i in range(count))


def as_families(families: Iterable[Any]) -> list[Names]:
    """The names in each family. Default names run on from one family to the next."""
    groups: list[Names] = []
    for family in families:
        groups.append(as_family(family, "the hypotheses of a family", first=1 + sum(map(len, groups))))
    _checks.as_names([name for group in groups for name in group], "the families")
    return groups


def as_fraction(value: Any, what: str) -> Fraction:
    _checks.as_real(value, what)
    return min(series_of(_checks.as_share(value, what))[0], Fraction(1))


def equal(names: Names, total: Any = 1) -> dict[str, Any]:
    """Equal parts of a fraction, or of text such as ``"1-eps"``."""
    if not names:
        return {}
    return dict.fromkeys(
        names, f"({total})/{len(names)}" if isinstance(total, str) else Fraction(total, len(names))
    )


def as_weights(hypotheses: Any) -> dict[str, Fraction]:
    """Exact weights by name, from a count, from names or from weights."""
    if not _checks.is_scalar(hypotheses) and not _checks.is_labelled(hypotheses):
        hypotheses = _checks.as_list(hypotheses, "The hypotheses")
    if _checks.is_scalar(hypotheses) or (isinstance(hypotheses, list) and all(map(_is_name, hypotheses))):
        return equal(as_family(hypotheses, "the hypotheses"))
    return {
        name: as_fraction(w, f"The weight of {name!r}") for name, w in read_weights(hypotheses, None).items()
    }


def _is_name(item: Any) -> bool:
    """Text is a name unless it reads as a weight, as "1/3" does."""
    try:
        _checks.as_share(item, "")
    except InputError:
        return isinstance(item, str)
    return False


def in_proportion(weights: Mapping[str, Any], without: str) -> dict[str, Any]:
    """The transitions out of ``without``, in proportion to the weights of the others."""
    total = sum(w for name, w in weights.items() if name != without)
    return {name: w / total for name, w in weights.items() if name != without and w}
