"""The pruned closure against the plain one."""

from functools import partial

import numpy as np
import pytest

from gmtp.common._frozen import core_of
from gmtp.fast._closure_in_blocks import closure_in_blocks
from gmtp.method._closure import adjusted_p_values
from gmtp.numerics._with_error import Effort
from tests.fast.plain import KINDS, near_boundaries, procedure_of


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("m", "blocks"), [(4, 1), (7, 3)])
def test_pruning_loses_no_maximum(kind, m, blocks):
    procedure = procedure_of(kind, m, m)
    rule, (members, weights) = core_of(procedure).rule, core_of(procedure).weights.all_by_removal
    for p in near_boundaries(procedure, m, 2):
        p_J = rule.p_values(p, weights, Effort.STANDARD)
        adjusted, attained = closure_in_blocks(
            zip(np.array_split(members, blocks), np.array_split(weights, blocks), strict=True),
            m,
            lambda _, w, p=p: rule.p_values(p, w, Effort.STANDARD),
            partial(rule.screen.upper_bounds, p),
        )
        expected = adjusted_p_values(members, p_J).p
        assert adjusted.values == pytest.approx(expected.values, rel=1e-12)
        assert adjusted.errors == pytest.approx(expected.errors, abs=1e-11)
        rows = [members.tolist().index(J) for J in attained.tolist()]
        assert attained.diagonal().all()
        assert p_J.values[rows] == pytest.approx(expected.values, rel=1e-12)
