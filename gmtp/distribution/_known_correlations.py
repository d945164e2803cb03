"""The correlations that common trial designs give."""

from typing import Any

import numpy as np

from gmtp.common import _checks
from gmtp.common._errors import InputError
from gmtp.common._types import Matrix, Names, PerHypothesis, Vector


def shared_control_correlation(sizes: PerHypothesis[float], control: float) -> Any:
    """The correlation of several arms that are each compared with one control, under equal variances.

    Parameters
    ----------
    sizes : mapping or sequence
        The size of each hypothesis's treatment arm. Only the ratios matter.
    control : number
        The size of the control arm.

    Returns
    -------
    dict or ndarray
        A ``correlation`` for `JointDistribution`: for a sequence the matrix, and for a mapping
        ``{names: matrix}``. Join several of those with ``|``.

    Examples
    --------
    >>> gmtp.shared_control_correlation([100, 100], control=200).round(3)
    array([[1.   , 0.333],
           [0.333, 1.   ]])
    """
    names, n = _sizes(sizes)
    if _checks.as_float(control, "The size of the control") <= 0:
        raise InputError(f"The size of the control is {control}. It must be above 0.")
    loadings = np.sqrt(n / (n + float(control)))
    return _labelled(np.outer(loadings, loadings), names, sizes)


def nested_correlation(sizes: PerHypothesis[float]) -> Any:
    """The correlation of one comparison in populations of which each contains all smaller ones.

    Parameters
    ----------
    sizes : mapping or sequence
        The number of patients, or of events, in each hypothesis's population. Only the ratios matter.

    Returns
    -------
    dict or ndarray
        As for `shared_control_correlation`.

    Examples
    --------
    >>> gmtp.nested_correlation({"all": 400, "subgroup": 100})
    {('all', 'subgroup'): array([[1. , 0.5],
           [0.5, 1. ]])}
    """
    names, n = _sizes(sizes)
    return _labelled(np.sqrt(np.minimum.outer(n, n) / np.maximum.outer(n, n)), names, sizes)


def _sizes(sizes: PerHypothesis[float]) -> tuple[Names, Vector]:
    names, items = _checks.named_items(sizes, None, "sizes")
    n = _checks.as_vector(items, names, "size")
    _checks.require(n > 0, n, names, "size", "be above 0")
    return names, n


def _labelled(matrix: Matrix, names: Names, sizes: PerHypothesis[float]) -> Any:
    """The matrix with 1 on its diagonal, under the names if the sizes were given by name."""
    np.fill_diagonal(matrix, 1)
    return {names: matrix} if _checks.is_labelled(sizes) else matrix
