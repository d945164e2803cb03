"""A printed p-value and its boundary, or alpha, read back in their true order."""

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from gmtp.display import _clinical
from tests.readback.checks import assert_agrees
from tests.readback.documents import spaced
from tests.readback.reader import number

LEVELS = st.floats(-30, -0.01).map(lambda x: 10**x) | st.sampled_from([0.025, 0.0125, 1e-4, 0.35 * 0.025])
#: Ties, near ties that are beyond the tolerance of a comparison, and clear differences.
RATIOS = st.sampled_from([1, *(1 + sign * 10.0**-k for k in range(1, 11) for sign in (1, -1))])
RATIOS |= st.floats(-8, 8).filter(lambda x: abs(x) > 1e-9).map(lambda x: 10**x)


def order(a, b):
    return (a > b) - (a < b)


def as_read(text):
    """A text such as "<0.0001" is taken at its least favourable end."""
    low, high = number(spaced(text))
    return {"<": high * (1 - 1e-11), ">": low * (1 + 1e-11)}.get(text[0], float(f"{(low + high) / 2:.14g}"))


@pytest.mark.slow
@settings(max_examples=500)
@given(LEVELS, RATIOS)
@example(0.0001, 0.99999)
def test_a_p_value_and_its_boundary_read_in_their_true_order(level, ratio):
    p = min(level * ratio, 1.0)
    texts = _clinical.against(p, level)
    assert order(*map(as_read, texts)) == order(p, level)
    for text, true in zip(texts, (p, level), strict=True):
        assert_agrees(number(spaced(text)), true)
        assert "e" not in text


@pytest.mark.slow
@settings(max_examples=500)
@given(st.sampled_from([0.025, 0.05, 0.00125, 0.000625, 0.0001, 0.00001, 5e-8]), RATIOS)
def test_an_adjusted_p_value_reads_on_its_true_side_of_alpha(alpha, ratio):
    p = min(alpha * ratio, 1.0)
    text = _clinical.p_beside(p, alpha)
    assert order(as_read(text), alpha) == order(p, alpha)
    assert_agrees(number(spaced(text)), p)


def test_what_differs_only_by_floating_point_reads_as_a_tie():
    assert _clinical.versus(0.00875, 0.35 * 0.025) == "p = 0.00875 ≤ 0.00875"


@given(LEVELS)
def test_a_boundary_to_aim_for_is_never_above_the_true_one(level):
    assert 0.99 * level <= as_read(_clinical.sure_boundary(level)) <= level * (1 + 1e-12)
