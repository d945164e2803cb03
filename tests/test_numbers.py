from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gmtp import InputError
from gmtp.common._numbers import as_number, from_series, series_of, to_text

EPS = Fraction(3, 7)


def combined(parts):
    (a, x), sign, (b, y) = parts
    return f"({a}) {sign} ({b})", {"+": x + y, "-": x - y, "*": x * y}[sign]


#: Text, and its value where eps is `EPS`.
EXPRESSIONS = st.recursive(
    st.just(("eps", EPS))
    | st.just(("2.5e-1*eps^2", EPS**2 / 4))
    | st.fractions(-9, 9, max_denominator=50).map(lambda x: (str(x), x)),
    lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(combined),
    max_leaves=8,
)


@given(EXPRESSIONS)
def test_an_expression_has_its_exact_value(expression):
    text, value = expression
    assert sum(c * EPS**power for power, c in enumerate(series_of(as_number(text, "x")))) == value


@pytest.mark.slow
@given(st.lists(st.fractions(-9, 9, max_denominator=10**9), min_size=1, max_size=4))
def test_text_reads_back_as_the_same_number(series):
    number = from_series(series)
    assert as_number(to_text(number), "x") == number


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*"019.e+-*/^() ,x٣²", "eps", "**", "1e300"]), max_size=10).map("".join))
def test_any_text_gives_a_number_or_an_input_error(text):
    with suppress(InputError):
        assert abs(float(as_number(text, "x"))) <= 1e300


@pytest.mark.parametrize(
    "text",
    [
        "9**9**9",
        "1e999999999",
        "((9^64)^64)^64",
        "(" * 500 + "1" + ")" * 500,
        "1+" * 5000,
        "1/0",
        "1/eps",
        "0,5",
        "",
    ],
    ids=lambda text: text[:15],
)
def test_huge_or_broken_numbers_are_refused(text):
    with pytest.raises(InputError, match="cannot be used"):
        as_number(text, "x")
