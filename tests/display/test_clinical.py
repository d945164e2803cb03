"""Each cap and floor of a printed number, from both sides. The texts follow from rounding by hand."""

import pytest

from gmtp.display import _clinical


@pytest.mark.parametrize(
    ("chance", "decimals", "text"),
    [
        (0, 1, "0.0%"),
        (1e-12, 1, "<0.1%"),
        (0.00049, 1, "<0.1%"),
        (0.00051, 1, "0.1%"),
        (0.99949, 1, "99.9%"),
        (0.99951, 1, ">99.9%"),
        (1 - 1e-12, 1, ">99.9%"),
        (1, 1, "100.0%"),
        (0.000049, 2, "<0.01%"),
        (0.000051, 2, "0.01%"),
        (0.999949, 2, "99.99%"),
        (0.999951, 2, ">99.99%"),
    ],
)
def test_only_what_is_certain_reads_100_percent_and_only_what_is_impossible_0(chance, decimals, text):
    assert _clinical.percent(chance, decimals) == text


@pytest.mark.parametrize(
    ("p", "text"),
    [
        (0, "<0.0001"),
        (0.000099, "<0.0001"),
        (0.0001, "0.0001"),
        (0.9999, "0.9999"),
        (0.999901, ">0.9999"),
        (1 - 1e-12, ">0.9999"),
        (1, "1.0000"),
    ],
)
def test_a_p_value_is_cut_off_at_four_decimals_at_both_ends(p, text):
    assert _clinical.p_value(p) == _clinical.p_beside(p, 0.025) == text
    assert _clinical.against(p, 0.025) == (text, "0.02500")


@pytest.mark.parametrize(("level", "text"), [(0.0001, "<0.0001"), (0.00009, "0.000052")])
def test_a_small_p_value_is_cut_off_only_if_that_shows_its_side_of_the_level(level, text):
    assert _clinical.p_beside(0.000052, level) == _clinical.against(0.000052, level)[0] == text


@pytest.mark.parametrize(
    ("p", "level", "text"),
    [
        (0.00005, 0.025, "p < 0.0001, below 0.02500"),
        (0.99995, 0.025, "p > 0.9999, above 0.02500"),
        (0.00005, 0, "p < 0.0001, above 0"),
    ],
)
def test_a_p_value_that_is_cut_off_is_compared_in_words(p, level, text):
    assert _clinical.versus(p, level) == text


@pytest.mark.parametrize(("value", "text"), [(1.1e-7, "0.00000011"), (9.9e-8, "9.9\u00a0×\u00a010⁻⁸")])
def test_powers_of_ten_begin_below_seven_decimals(value, text):
    assert _clinical.number(value) == text


@pytest.mark.parametrize(("value", "text"), [(19.876, "19.88"), (20.126, "20.1"), (1200, "1,200")])
def test_a_count_keeps_four_digits_only_below_twenty(value, text):
    assert _clinical.count(value) == text


def test_numbers_are_words_up_to_twelve():
    assert [_clinical.in_words(whole) for whole in (12, 13)] == ["twelve", "13"]
