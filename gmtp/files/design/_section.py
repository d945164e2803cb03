"""A table of a design file or a trial file, with its keys checked."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gmtp.common._errors import InputError, brief, suggestion


class Section:
    def __init__(self, content: Any, where: str, keys: Sequence[str]) -> None:
        if not isinstance(content, dict):
            raise InputError(f"{where} must be a table with keys, not {brief(content)}.")
        for key in content:
            if key not in keys:
                raise InputError(f"Unknown key {brief(key)} in {where}. {suggestion(key, keys)}")
        self.content: dict[str, Any] = content
        self.where = where

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def __getitem__(self, key: str) -> Any:
        if key not in self.content:
            raise InputError(f"The key {key!r} is missing from {self.where}.")
        return self.content[key]

    def get(self, key: str, default: Any = None) -> Any:
        return self.content.get(key, default)

    def forbid(self, keys: Sequence[str], beside: str) -> None:
        """Refuse keys that would have no effect."""
        for key in keys:
            if key in self.content:
                raise InputError(f"The key {key!r} in {self.where} has no meaning beside {beside}.")

    def each(self, key: str, path: str, keys: Sequence[str]) -> list["Section"]:
        """The tables of an array ``[[path]]``."""
        items = self[key]
        if not isinstance(items, list):
            noun = "analysis" if key == "analyses" else key
            raise InputError(f"Write each {noun} under a heading with double brackets, [[{path}]].")
        return [Section(item, f"[[{path}]] number {i}", keys) for i, item in enumerate(items, start=1)]

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(
                str(error) if self.where in str(error) else f"In {self.where}: {error}"
            ) from None
