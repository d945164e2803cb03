"""Each screen against the p-values of its own test."""

import numpy as np
import pytest

from gmtp.common._frozen import core_of
from gmtp.fast._screens import some_reach
from gmtp.numerics._with_error import Effort
from tests.fast.plain import KINDS, near_boundaries, procedure_of


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(2))
def test_a_screen_decides_each_intersection_as_its_p_value_does(kind, seed):
    procedure = procedure_of(kind, 5, seed)
    design, p, alpha = core_of(procedure), near_boundaries(procedure, seed), procedure.alpha
    screen, (_, weights) = design.rule.screen, design.weights.all_by_removal
    p_J = np.array([design.rule.p_values(trial, weights, Effort.STANDARD).values for trial in p])
    low, high = screen.bracket(weights, alpha)
    sure = some_reach(p, low)
    rejected, doubts = screen.rejects(p, weights, high, ~sure, alpha)
    assert ((sure | rejected) == (p_J <= alpha)).all()
    assert some_reach(p, high)[p_J <= alpha].all()
    assert doubts == 0
    for trial, values in zip(p, p_J, strict=True):
        upper = screen.upper_bounds(trial, weights)
        assert upper is None or (values <= upper * (1 + 1e-12)).all()
