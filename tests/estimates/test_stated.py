"""One estimate: its p-value, and what it refuses. The values of data/estimates.json are closed forms."""

import pickle

import pytest
from scipy import stats

import gmtp
from gmtp import DesignWarning, InputError
from gmtp.estimates import Difference, Ratio
from tests.reference import check_call, every_call

ALONE = gmtp.ClosedProcedure(gmtp.catalog.holm(1), two_sided=False)


@every_call("estimates.json")
def test_a_call_gives_its_reference_value(case):
    check_call(case)


def test_a_t_interval_gives_the_p_value_of_the_t_test():
    treated, control = [5.1, 6.3, 5.9, 7.2, 6.6], [4.9, 5.2, 4.1, 5.8]
    test = stats.ttest_ind(treated, control)
    value = sum(treated) / 5 - sum(control) / 4
    estimate = Difference(
        value, interval=test.confidence_interval(0.9), confidence=0.9, df=7, better="greater"
    )
    assert estimate.one_sided_p == pytest.approx(test.pvalue / 2, rel=1e-10)


def test_the_p_value_comes_before_the_standard_error_and_that_before_the_interval():
    stated = {"better": "greater", "interval": (0.0, 4.1)}
    assert Difference(2, se=1, p=0.021, sides=1, **stated).one_sided_p == 0.021
    assert Difference(2, se=1, **stated).one_sided_p == pytest.approx(stats.norm.sf(2), rel=1e-12)


def test_an_estimate_is_a_value_that_prints_as_its_call():
    estimate = Ratio(1.05, better="less", log_se=0.12, confidence=0.9, p=0.04, sides=1, null=1.3)
    assert eval(repr(estimate)) == estimate == pickle.loads(pickle.dumps(estimate))
    assert (estimate.value, estimate.log_se, estimate.null, estimate.interval) == (1.05, 0.12, 1.3, None)
    with pytest.raises(AttributeError):
        estimate.value = 1


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Ratio(0.7, better="less"), "needs a p-value, a standard error or"),
        (lambda: Ratio(0.7, p=0.01, better="less"), "needs its sides"),
        (lambda: Ratio(0.7, p=0.01, sides=3, better="less"), "1 or 2"),
        (lambda: Ratio(0.7, p=1.1, sides=1, better="less"), "between 0 and 1"),
        (lambda: Ratio(0.7, log_se=0.1, better="lower"), "better is 'lower'"),
        (lambda: Ratio(-0.3, log_se=0.1, better="less"), "its logarithm"),
        (lambda: Ratio(0.7, log_se=0.1, null=0, better="less"), "null value is 0"),
        (lambda: Ratio(0.7, log_se=0, better="less"), "above 0"),
        (lambda: Ratio(0.7, interval=(0.9, 0.5), better="less"), "a lower limit, and then"),
        (lambda: Ratio(0.7, interval=(0.75, 0.9), better="less"), "outside its interval"),
        (lambda: Ratio(0.7, interval=(0.5, 0.9), confidence=95, better="less"), "as 0.95 is"),
        (lambda: Ratio(0.7, interval=(0.5, 0.9), confidence=0.05, better="less"), "as 0.95 is"),
        (lambda: Difference(1, se=1, df=0.5, better="less"), "at least 1"),
        (lambda: Difference("1", se=1, better="less"), "must be a number"),
        (lambda: Difference(1, se=0.1, interval=(0.02, 1.98), better="less"), "the interval gives 0.5"),
        (lambda: Ratio(1.35, p=0.005, sides=1, better="less"), "bad side.*points to benefit"),
        (lambda: Ratio(1.01, p=0.15, sides=1, better="less"), "bad side.*points to benefit"),
        (lambda: Ratio(1.35, log_se=0.1, p=0.4, sides=1, better="less"), "bad side"),
        (lambda: Ratio(0.7, p=0.998, sides=1, better="less"), "good side.*points to harm"),
        (lambda: Ratio(1.0, p=0.01, sides=2, better="less"), "is the null value"),
        (lambda: Ratio(1.25, log_se=0.094, p=0.0176, sides=2, null=1.3, better="less"), "gives against 1"),
    ],
)
def test_what_must_be_wrong_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "estimate",
    [
        Ratio(1.01, log_se=0.1, p=0.48, sides=1, better="less"),  # The log-rank test and Cox differ in sign.
        Ratio(1.01, p=0.17, sides=1, better="less"),
        Ratio(1.0, p=0.97, sides=2, better="less"),
        Ratio(0.74, interval=(0.60, 0.91), log_se=0.106, p=0.004, sides=2, better="less"),
        Ratio(0.05, interval=(0.02, 0.1), p=1e-4, sides=2, better="less"),
        Difference(0.3, interval=(0.1, 0.4), p=0.0001, sides=2, better="greater"),
    ],
)
def test_what_rounding_or_another_test_explains_is_taken_without_a_word(estimate):
    assert ALONE.test([estimate]).p["H1"] == estimate.one_sided_p


@pytest.mark.parametrize(
    ("estimate", "message"),
    [
        (
            Ratio(0.74, log_se=0.106, p=0.04, sides=2, better="less"),
            "0.04 contradicts the estimate, which gives 0.0045",
        ),
        (Ratio(1.2, log_se=0.1, p=0.6, sides=1, better="less"), "which gives 0.966"),
        (Difference(0.55, interval=(0.36, 0.85), better="greater"), "shaped as that of a ratio"),
        (Ratio(0.45, interval=(0.04, 0.86), p=0.3, sides=2, better="less"), "shaped as that of a difference"),
        (Difference(0.2, interval=(-0.15, 0.41), better="greater"), "not symmetric"),
        (Ratio(0.74, log_se=0.079, interval=(0.6, 0.91), better="less"), "the interval gives 0.106"),
    ],
)
def test_what_may_be_wrong_is_warned_of_and_printed(estimate, message):
    with pytest.warns(DesignWarning, match=message):
        assert "Warning: For H1" in str(ALONE.test([estimate]))
