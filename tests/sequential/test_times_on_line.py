"""Spending times that a list leaves open lie on a straight line."""

import pytest

import gmtp
from gmtp import GroupSequentialProcedure as G
from gmtp import InputError, Looks
from gmtp.catalog import holm


def levels(looks, observed):
    return G(holm(1), looks).local_levels(information=[observed])["H1"]


@pytest.mark.parametrize(
    ("open_time", "observed", "by_hand"),
    [(None, 330, 0.6 + 0.4 * 130 / 200), ("minimum", 330, 0.8), ("minimum", 280, 0.6 + 0.4 * 80 / 200)],
)
def test_an_open_time_lies_on_the_line_from_the_look_before(open_time, observed, by_hand):
    on_line = Looks([200, 300, 400], spending_time=[0.6, open_time, None])
    fixed = Looks([200, 300, 400], spending_time=[0.6, by_hand, 1])
    assert levels(on_line, [200, observed]) == pytest.approx(levels(fixed, [200, observed]), rel=1e-12)


def test_without_a_fixed_time_the_line_is_the_information_fraction():
    on_line = Looks([200, 300, 400], spending_time=[None, None, 1])
    assert levels(on_line, [190, 320]) == pytest.approx(levels(Looks([200, 300, 400]), [190, 320]), rel=1e-12)


def test_a_borrower_gets_the_time_on_the_line():
    lender = Looks([200, 300, 400], spending_time=[0.6, None, 1])
    observed = [[200, 330], [50, 70]]
    borrowed = G(holm(2), [lender, Looks([50, 70, 90], spending_time="H1")]).local_levels(
        information=observed
    )
    fixed = G(holm(2), [lender, Looks([50, 70, 90], spending_time=[0.6, 0.86, 1])])
    assert borrowed["H2"] == pytest.approx(fixed.local_levels(information=observed)["H2"], rel=1e-12)


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        ([None, 0.3, 0.9, 1], "cannot fall"),
        ([0.3, None, "minimum", 1], "every interim"),
        ([0.3], "must be 1"),
    ],
)
def test_times_that_contradict_each_other_are_refused(times, cause):
    with pytest.raises(InputError, match=cause):
        Looks([200, 300, 350, 400], spending_time=times)


@pytest.mark.parametrize("open_time", [None, "minimum"])
def test_an_open_time_needs_format_4(open_time, tmp_path):
    design = G(holm(1), Looks([200, 300, 400], spending_time=[0.6, open_time, 1]))
    gmtp.save(design, path := tmp_path / "design.toml")
    assert gmtp.load(path) == design
    path.write_text(path.read_text().replace("format = 4", "format = 3"))
    with pytest.raises(InputError, match="needs format = 4"):
        gmtp.load(path)
