"""The look that a user gives a graph: positions, captions, labels and groups."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias, TypedDict

from gmtp.common import _checks
from gmtp.common._errors import InputError, brief, quoted, suggestion
from gmtp.common._types import Members, Names, PerHypothesis

Point: TypeAlias = tuple[float, float]

MAX_GROUPS = 6
MAX_TEXT = 500  # characters


@dataclass(frozen=True)
class Layout:
    """Positions and texts. Captions go with the distinct y from the top, and x from the left."""

    positions: tuple[tuple[str, Point], ...] = ()
    rows: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    labels: tuple[tuple[str, str], ...] = ()
    descriptions: tuple[tuple[str, str], ...] = ()
    groups: tuple[tuple[str, Names], ...] = ()
    math: bool = False

    def updated(self, names: Names, automatic: Callable[[], Mapping[str, Point]], **options: Any) -> "Layout":
        """The layout with those options of `Graph.with_layout` applied that are not `None`."""
        if unknown := options.keys() - {"grid", *_READERS}:
            key = min(unknown)
            raise TypeError(f"{key!r} is not an option of the layout. {suggestion(key, ['grid', *_READERS])}")
        given = {key: value for key, value in options.items() if value is not None}
        if "grid" in given:
            if "positions" in given:
                raise InputError("Give positions or a grid, but not both.")
            given["positions"] = _from_grid(given.pop("grid"), names)
        layout = replace(self, **{key: _READERS[key](value, names, key) for key, value in given.items()})
        if (layout.rows or layout.columns) and not layout.positions:
            layout = replace(layout, positions=tuple(automatic().items()))
        for what, captions, axis in (("rows", layout.rows, 1), ("columns", layout.columns, 0)):
            if captions and len(captions) != (count := len(layout.lines(axis))):
                raise InputError(
                    f"The nodes stand in {count} {what}, but there are {len(captions)} captions for them."
                )
        return layout

    def lines(self, axis: int) -> list[float]:
        """The x of each column (axis 0) or the y of each row (axis 1)."""
        return sorted({round(point[axis], 9) for _, point in self.positions}, reverse=axis == 1)

    def restricted(self, names: Names) -> "Layout":
        """The layout of these hypotheses alone."""
        kept = set(names)

        def of_kept(pairs: Iterable[tuple[str, Any]]) -> tuple[tuple[str, Any], ...]:
            return tuple(pair for pair in pairs if pair[0] in kept)

        # A group stays even when empty, so that the others keep their colours.
        groups = tuple(
            (caption, tuple(name for name in group if name in kept)) for caption, group in self.groups
        )
        layout = replace(
            self, labels=of_kept(self.labels), descriptions=of_kept(self.descriptions), groups=groups
        )
        return layout.moved(of_kept(self.positions))

    def with_room_for(self, name: str) -> "Layout":
        """With a new hypothesis to the right of the top row, if positions are set."""
        if not self.positions:
            return self
        xs, ys = self.lines(0), self.lines(1)
        step = max((xs[-1] - xs[0]) / max(len(xs) - 1, 1), (ys[0] - ys[-1]) / len(ys)) or 1.0
        return self.moved((*self.positions, (name, (xs[-1] + step, ys[0]))))

    def moved(self, positions: tuple[tuple[str, Point], ...]) -> "Layout":
        """The layout with new positions. A caption stays with its coordinate, while a node stands there."""
        moved = replace(self, positions=positions)

        def captions(old: tuple[str, ...], axis: int) -> tuple[str, ...]:
            at = dict(zip(self.lines(axis), old, strict=False))
            return tuple(at.get(line, "") for line in moved.lines(axis)) if old else ()

        return replace(moved, rows=captions(self.rows, 1), columns=captions(self.columns, 0))


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} is {brief(value)}. It must be text.")
    if len(value) > MAX_TEXT:
        raise InputError(f"{what} has {len(value):,} characters. The limit is {MAX_TEXT}.")
    _checks.check_storable(value, what)
    return str(value)


def _from_grid(grid: Any, names: Names) -> dict[str, Point]:
    cells = [
        (name, (float(x), float(-y)))
        for y, row in enumerate(_checks.as_list(grid, "The grid"))
        for x, name in enumerate(_checks.as_list(row, "A row of the grid"))
        if not (name is None or (isinstance(name, str) and not name))
    ]
    _checks.check_known((name for name, _ in cells), names, "the grid")
    _checks.check_distinct((name for name, _ in cells), "the grid")
    return dict(cells)


def _positions(positions: Any, names: Names, _: str) -> tuple[tuple[str, Point], ...]:
    placed: dict[Point, str] = {}
    for name, value in zip(names, _checks.per_hypothesis(positions, names, "positions"), strict=True):
        pair = [
            _checks.as_float(x, f"A coordinate of {name!r}")
            for x in _checks.as_list(value, f"The position of {name!r}")
        ]
        if len(pair) != 2:
            raise InputError(f"The position of {name!r} is {brief(value)}. It must be a pair (x, y).")
        if (other := placed.setdefault((pair[0], pair[1]), name)) != name:
            raise InputError(f"{quoted([other, name])} have the same position, {tuple(pair)}.")
    return tuple((name, point) for point, name in placed.items())


def _captions(captions: Any, _: Names, what: str) -> tuple[str, ...]:
    return tuple(_text(text, f"A caption of the {what}") for text in _checks.as_list(captions, f"The {what}"))


def _texts(texts: Any, names: Names, what: str) -> tuple[tuple[str, str], ...]:
    """The checked labels or descriptions, as pairs of a name and its text."""
    if not _checks.is_named(texts):
        texts = dict(zip(names, _checks.per_hypothesis(texts, names, what), strict=True))
    _checks.check_known(texts.keys(), names, f"the {what}")
    return tuple(
        (name, _text(texts[name], f"The {what[:-1]} of {name!r}")) for name in names if name in texts
    )


def _groups(groups: Any, names: Names, _: str) -> tuple[tuple[str, Names], ...]:
    if not isinstance(groups, Mapping):
        raise InputError(f"The groups must map captions to hypotheses, not be {brief(groups)}.")
    if len(groups) > MAX_GROUPS:
        raise InputError(
            f"There are {len(groups)} groups. The limit is {MAX_GROUPS}, so that colours stay distinct."
        )
    checked = []
    for caption, members in groups.items():
        where = f"the group {brief(caption)}"
        empty = isinstance(members, list | tuple) and not members
        group = () if empty else tuple(names[j] for j in _checks.indices_of(members, names, where))
        checked.append((_text(caption, "The caption of a group"), group))
    _checks.check_distinct((name for _, group in checked for name in group), "the groups")
    return tuple(checked)


_READERS: dict[str, Callable[[Any, Names, str], Any]] = {
    "positions": _positions,
    "rows": _captions,
    "columns": _captions,
    "labels": _texts,
    "descriptions": _texts,
    "groups": _groups,
    "math": lambda value, _, what: _checks.as_flag(value, what),
}


#: The room for a picture: by name, or a width and a height in inches.
Size = Literal["page", "landscape", "slide", "any"] | Sequence[float]


class LayoutOptions(TypedDict, total=False):
    """The keywords of `Graph.with_layout`."""

    positions: Mapping[str, Iterable[float]] | None
    grid: Iterable[Iterable[str | None]] | None
    rows: Iterable[str] | None
    columns: Iterable[str] | None
    labels: PerHypothesis[str] | None
    descriptions: PerHypothesis[str] | None
    groups: Mapping[str, Members] | None
    math: bool | None


class PlotOptions(LayoutOptions, total=False):
    """The keywords of `Graph.plot` that say what is drawn."""

    alpha: float | None
    size: Size | None
