"""What a trial says and refuses in corners that the larger tests pass by. The trials are illustrative."""

import math

import pytest

import gmtp
from gmtp.estimates import Ratio
from gmtp.trial import Analysis, Binary, Enrolment, Hypothesis, Survival, Trial

ALONE = gmtp.catalog.holm(["OS"])


def trial_of(treated=1, **more):
    return Trial(
        arms={"control": 2, "drug": treated},
        enrolment=Enrolment(600, 20),
        endpoints={"OS": Survival(12, 0.7)} | more,
        hypotheses={name: Hypothesis(name) for name in ("OS", *more)},
        analyses=[Analysis({"OS": 200}), Analysis({"OS": 350})],
    )


@pytest.mark.parametrize(("sides", "word"), [(False, "One"), (True, "Two"), ("benefit", "Two")])
@pytest.mark.parametrize("futility", [None, [0.5]])
def test_the_table_names_its_sides_and_its_futility(sides, word, futility):
    looks = gmtp.Looks([200, 350], futility=futility)
    text = str(trial_of().bounds_table(gmtp.GroupSequentialProcedure(ALONE, looks, two_sided=sides)))
    assert text.startswith(f"{word}-sided bounds")
    assert ("is futile" in text) == bool(futility)


@pytest.mark.parametrize(
    ("estimates", "errors", "message"),
    [
        ([-0.3, -0.2], [0.15], "differ in shape"),
        (-0.3, [0.15], "differ in shape"),
        ([None, -0.2], [0.15, 0.11], "both"),
    ],
)
def test_an_estimate_needs_its_own_standard_error(estimates, errors, message):
    with pytest.raises(gmtp.InputError, match=message):
        trial_of().p_values({"OS": estimates}, {"OS": errors})


@pytest.mark.parametrize("ratio", [0.8, 1.25])
def test_the_least_error_of_a_risk_ratio_is_that_where_the_higher_rate_is_1(ratio, tmp_path):
    """The variance of its log is ``(1 - p) / (n p)``, summed over the arms of 200 and 400."""
    least = math.sqrt(0.25 / (200 if ratio < 1 else 400))
    trial, path = trial_of(cure=Binary(0.5, 0.6)), tmp_path / "r.csv"
    text = "hypothesis,analysis,patients,scale,estimate,se\ncure,2,600,ratio,{},{}"
    path.write_text(text.format(ratio, 0.86 * least), "utf-8")
    assert isinstance(gmtp.read_estimates(path, trial)["cure"][1], Ratio)
    path.write_text(text.format(ratio, 0.84 * least), "utf-8")
    with pytest.warns(gmtp.DesignWarning, match="at least about"):
        gmtp.read_estimates(path, trial)
