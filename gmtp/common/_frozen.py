"""The base of the immutable objects."""

from functools import cached_property
from typing import Any


class Frozen:
    """Refuses assignment, compares by `_key`, and leaves its caches out of a pickle."""

    def _set(self, **fields: Any) -> None:
        self.__dict__.update(fields)

    def _key(self) -> object:
        return id(self)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A {type(self).__name__} cannot be changed. Make a new one.")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __getstate__(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in self.__dict__.items()
            if not isinstance(getattr(type(self), name, None), cached_property)
        }
