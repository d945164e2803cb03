"""Fixed quasi-random points: Sobol' sequences, each scrambled with a seed of its own.

The scrambles are independent, so the spread of their estimates measures the error. They are fixed, so
every run gives the same digits.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from gmtp.common._types import Matrix

REPLICATES = 10
MAX_LOG_POINTS = 21
_BITS = 30


@lru_cache(maxsize=8)
def _sobol_directions(dimensions: int) -> NDArray[np.uint32]:
    """Shape (dimensions, MAX_LOG_POINTS). In Gray order, point 2^(k+1) - 1 is direction k."""
    from scipy.stats import qmc

    engine = qmc.Sobol(dimensions, scramble=False, bits=_BITS)
    points = []
    for k in range(MAX_LOG_POINTS):
        engine.fast_forward(2 ** (k + 1) - 1 - engine.num_generated)
        points.append(engine.random(1)[0])
    return (np.array(points).T * 2**_BITS).astype(np.uint32)


@lru_cache(maxsize=256)
def _scrambled(dimensions: int, seed: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Directions under a random triangular matrix, and a digital shift, for each replicate."""
    plain = _sobol_directions(-(-dimensions // 24) * 24)[:dimensions, None, :]
    noise = np.random.PCG64(seed).random_raw((_BITS + 1, dimensions, REPLICATES, 1)).astype(np.uint32)
    directions = np.zeros((dimensions, REPLICATES, MAX_LOG_POINTS), dtype=np.uint32)
    for bit in range(_BITS):
        directions ^= ((plain >> bit) & 1) * ((1 << bit) | (noise[bit] & ((1 << bit) - 1)))
    return directions, noise[_BITS] >> (32 - _BITS)


def points(dimensions: int, seed: int, start: int, count: int) -> Matrix:
    """Points in the unit cube, shape (dimensions, REPLICATES * count).

    ``count`` is a power of two that divides ``start``.
    """
    directions, shift = _scrambled(dimensions, seed)
    digits = np.empty((dimensions, REPLICATES, count), dtype=np.uint32)
    digits[..., :1] = shift
    for bit in range(start.bit_length()):
        if start >> bit & 1:
            digits[..., 0] ^= directions[..., bit]
    for bit in range(count.bit_length() - 1):
        np.bitwise_xor(
            digits[..., : 1 << bit], directions[..., bit, None], out=digits[..., 1 << bit : 2 << bit]
        )
    return (digits.reshape(dimensions, -1) + 0.5) * 2.0**-_BITS
