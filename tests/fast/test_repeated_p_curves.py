"""The points of each spline lie on `Boundaries.repeated_p`."""

import numpy as np
import pytest
from scipy.special import ndtr

from gmtp.fast._repeated_p_curves import repeated_p_curves
from gmtp.method._fixed_boundaries import FixedBoundaries
from gmtp.method._spending_functions import GammaFamily, OBrienFlemingType
from gmtp.method._wang_tsiatis import DeltaFamily


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("f", [OBrienFlemingType(), GammaFamily(1), DeltaFamily(0.25), None], ids=repr)
def test_the_points_are_repeated_p_values_up_to_the_highest_level(f, seed):
    rng = np.random.default_rng(seed)
    s = (rng.uniform(0.3, 0.8), 1.0)
    boundaries = f.boundaries(s, s, s) if f else FixedBoundaries(GammaFamily(-2), s, s, (0.001,))
    for look, (scores, repeated) in enumerate(repeated_p_curves(boundaries, 0.025)):
        some = np.append(rng.integers(len(scores), size=4), -1)
        expected = boundaries.first(look + 1).repeated_p(ndtr(scores[some]))
        assert ndtr(repeated[some]) == pytest.approx(expected, rel=1e-6, abs=0)
        assert ndtr(scores[-1]) == pytest.approx(boundaries.at(np.array([0.025]))[0, look], rel=1e-9)
