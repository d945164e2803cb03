"""The numbers with which a design and a result describe themselves are those that were given."""

import pytest

import gmtp
from tests.readback.documents import of_text, tables
from tests.sequential.figures import numbers

HOLM = gmtp.catalog.holm(2)


def sentence(text, words):
    (found,) = (own for own in " ".join(str(text).split()).split(". ") if words in own)
    return found


def rows_of(text, caption):
    (table,) = tables(of_text(text), caption)
    return [list(row.values()) for row in table.rows]


def test_looks_print_as_the_call_that_makes_them():
    looks = gmtp.Looks([120, None, 300.5], gmtp.spending.Power(2), spending_time=[0.3, None, 1])
    assert repr(looks) == "Looks([120, None, 300.5], Power(2), spending_time=[0.3, None, 1.0])"


def test_the_methods_text_has_the_correlation_of_a_pair():
    def text(correlation):
        test = gmtp.CommonCParametric(correlation)
        return gmtp.methods_text(gmtp.GroupSequentialProcedure(HOLM, gmtp.Looks([1, 2]), test))

    for correlation in ("0.375", "0"):
        rows = rows_of(text(float(correlation)), "Correlations")
        assert rows == [["H1 and H2", correlation]]


def test_the_methods_text_has_fixed_spending_times_and_none_beside_fixed_shares():
    def text(looks):
        return gmtp.methods_text(gmtp.GroupSequentialProcedure(HOLM, looks))

    assert numbers(sentence(text(gmtp.Looks([1, 2], spending_time=[0.3, 1])), "spending times")) == [0.3, 1]
    assert "The spending time is" in text(gmtp.Looks([1, 2]))
    assert "The spending time is" not in text(gmtp.Looks([1, 2], gmtp.spending.Shares([0.2, 1])))


def test_a_note_names_the_analysis_whose_planned_information_is_passed():
    looks = gmtp.Looks([100, 150, 200], spending_time="planned")
    table = gmtp.GroupSequentialProcedure(HOLM, looks).bounds_table(information=[[140, 205], [100, 150]])
    assert numbers(sentence(table, "passed already")) == [3]
    assert [row[4] for row in table if row[0] == "H1"][:3] == [140, 205, 255]


@pytest.mark.parametrize("amount", [0, -0.5])
def test_the_information_of_a_first_look_is_above_0(amount):
    with pytest.raises(gmtp.InputError, match="information"):
        gmtp.GroupSequentialProcedure(HOLM, gmtp.Looks([1, 2])).test(
            [[0.1], [0.1]], information=[[amount], [1]]
        )


@pytest.mark.parametrize("p", [0, 1])
def test_a_p_value_without_a_finite_z_is_named_and_not_drawn(p):
    ax = gmtp.GroupSequentialProcedure(HOLM, gmtp.Looks([1, 2])).test([[p], [0.1]]).plot_bounds().axes[0]
    assert numbers(ax.get_title()) == [p, 1]
    assert "observed" not in [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_next_look_that_spends_nothing_is_named():
    looks = gmtp.Looks([1, 2, 3], gmtp.spending.Shares([0.2, 0.2, 1]))
    text = gmtp.GroupSequentialProcedure(HOLM, looks).test([[0.1], [0.1]]).explain("H1")
    assert numbers(text.splitlines()[-1]) == [2]
    assert "spends nothing" in text


def test_falling_information_is_told_what_it_must_exceed():
    with pytest.raises(gmtp.InputError, match="analysis 2 is 90.*above 100"):
        gmtp.Looks([100, 90])


def test_a_single_look_is_described_without_a_spending_function():
    text = gmtp.methods_text(
        gmtp.GroupSequentialProcedure(HOLM, [gmtp.Looks([None, 300]), gmtp.Looks([1, 2])])
    )
    assert "- H1: a single analysis, at its full significance level.\n" in text
    assert rows_of(text, "Planned information")[0] == ["H1", "–", "300"]


def test_a_result_says_whose_bounds_rest_on_planned_information():
    procedure = gmtp.GroupSequentialProcedure(HOLM, [gmtp.Looks([300]), gmtp.Looks([100, 200])])
    note = sentence(procedure.test([[0.1], [0.1]]), "taken as planned").rpartition("information")[2]
    assert "H2" in note
    assert "H1" not in note


def test_the_methods_text_lists_each_intersection_of_a_table_once():
    scheme = gmtp.WeightingScheme.from_table({("A", "B"): [0.25, 0.75], "A": 0.5, "B": 1})
    rows = rows_of(gmtp.methods_text(gmtp.ClosedProcedure(scheme)), "Weights of the intersections")
    assert rows == [["A, B", "0.25", "0.75"], ["A", "0.5", ""], ["B", "", "1"]]


def test_no_bound_is_drawn_after_the_data_of_a_rejected_hypothesis_end():
    procedure = gmtp.GroupSequentialProcedure(HOLM, gmtp.Looks([100, 200, 300]))
    result = procedure.test([[1e-7, None], [0.2, 0.1]], information=[[100, None], [100, 200]])
    assert {x for line in result.plot_bounds().axes[0].lines for x in line.get_xdata()} == {100}


@pytest.mark.parametrize(
    ("test", "is_raised"),
    [(gmtp.Bonferroni(), False), (gmtp.CommonCParametric(0.5), False), (gmtp.XieExhaustive(0.5), True)],
)
def test_only_xies_test_is_said_to_raise_the_weights(test, is_raised):
    procedure = gmtp.GroupSequentialProcedure(gmtp.Graph([0.5, 0.5], {}), gmtp.Looks([1, 2]), test)
    assert ("rescaled to sum to 1" in " ".join(gmtp.methods_text(procedure).split())) == is_raised
