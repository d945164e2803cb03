"""The looks of several hypotheses: which of them count at an analysis, and how they are correlated."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import TypeAlias, cast

import numpy as np

from gmtp.common._types import Flags, Indices, Matrix

#: A hypothesis and an analysis.
Cell: TypeAlias = tuple[int, int]


def looks_that_count(looks: Flags, last: Indices, k: int, look_back: str) -> Flags:
    """Among ``looks``, hypotheses by analyses: those whose p-values may reject at analysis k.

    Those of analysis k always do. Earlier ones do with "always" (Maurer and Bretz 2013), and with "finished"
    if they are the ``last`` of their hypothesis. All spend their share, so any such rule keeps the level.
    """
    analyses = np.arange(looks.shape[1])
    is_kept = (look_back == "always") | ((analyses == last[:, None]) & (look_back == "finished"))
    return looks & ((analyses == k) | (is_kept & (analyses < k)))


def correlation(
    cells: Sequence[Cell],
    n: Mapping[Cell, float],
    t: Mapping[Cell, float],
    links: Mapping[tuple[int, int], tuple[float | None, ...] | float],
) -> Matrix:
    """That of the statistics ``Z_ik`` of these cells, which have the information n and its fractions t.

    ``links`` has for a pair i < j the information ``n_ij`` that they share, by analysis. The correlation is
    then ``n_ij(min(k, l)) / sqrt(n_ik n_jl)`` (Anderson et al. 2022). Or it has their correlation at equal
    fractions, which shrinks as that of one hypothesis does. A pair without a link is independent.
    """
    matrix = np.eye(len(cells))
    for (a, (i, k)), (b, (j, l)) in combinations(enumerate(cells), 2):  # noqa: E741
        link = 1.0 if i == j else links.get((min(i, j), max(i, j)), 0.0)
        if isinstance(link, tuple):  # Rounding can take it past 1.
            value = max(min(cast(float, link[min(k, l)]) / math.sqrt(n[i, k] * n[j, l]), 1), -1)
        else:
            ratio = t[i, k] / t[j, l]
            value = link * math.sqrt(min(ratio, 1 / ratio))
        matrix[a, b] = matrix[b, a] = value
    return matrix
