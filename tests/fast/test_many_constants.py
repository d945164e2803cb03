"""Many constants side by side against the plain search for each."""

from functools import partial

import pytest

from gmtp.common._frozen import core_of
from gmtp.fast._many_constants import many_constants
from gmtp.method._parametric_tests import constant, parametric_p
from gmtp.numerics._with_error import Effort
from tests.fast.plain import procedure_of


@pytest.mark.parametrize("alpha", [1e-6, 0.025, 0.4])
@pytest.mark.parametrize("seed", range(2))
def test_many_constants_are_the_plain_ones_and_divide_the_p_values_alike(alpha, seed):
    design = core_of(procedure_of("common", 5, seed))
    rule, (_, weights) = design.rule, design.weights.all_by_removal
    probability, subsets = partial(rule._probability, effort=Effort.STANDARD), [at for at, _ in rule._parts]
    values, errors = many_constants(weights * alpha, subsets, rule._probability, Effort.STANDARD)
    assert (errors < 1e-8).all()
    for w, c, error in zip(weights, values, errors, strict=True):
        plain = constant(w, alpha, probability)
        assert abs(c - plain.value) <= error + plain.error
        below, above = (
            parametric_p(c * w * alpha * x, w[None], probability).values[0] for x in (0.999, 1.001)
        )
        assert below < alpha < above or not w.any()
