"""Type aliases that all layers share."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]
Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Names: TypeAlias = tuple[str, ...]
FilePath: TypeAlias = str | PathLike[str]

#: One value for each hypothesis: by name, or in the graph's order.
PerHypothesis: TypeAlias = Mapping[str, Any] | Iterable[Any]
#: The hypotheses of an intersection or a group: one name or several.
Members: TypeAlias = str | Iterable[str]
