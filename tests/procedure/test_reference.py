import pytest

import gmtp
from tests.reference import CASES, close_to, every_case, graph_of, procedure_of


def by_name(values, row):
    return dict(zip(row["members"], values, strict=True))


def padded(values, row, case):
    return [by_name(values, row).get(name, 0) for name in case["names"]]


@every_case
def test_weights_match_the_exact_fractions(case):
    scheme = graph_of(case).weighting_scheme()
    table = dict(zip(scheme, scheme.to_array().tolist(), strict=True))
    assert len(table) == len(case["intersections"])
    for row in case["intersections"]:
        assert table[tuple(row["members"])] == pytest.approx(
            padded(row["weights"], row, case), rel=1e-12, abs=0
        )
        expected = by_name(row["weights"], row)
        assert scheme[row["members"]] == pytest.approx(expected, rel=1e-12, abs=0)
    assert scheme.is_exhaustive == case["exhaustive"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "kind"),
    [(name, kind) for name, case in CASES.items() for kind in case["intersections"][0]["levels"]],
)
def test_local_levels_match_the_reference(name, kind):
    case = CASES[name]
    procedure = procedure_of(case, kind)
    table = {row[0]: [x or 0 for x in row[1:]] for row in procedure.levels_table()}
    for row in case["intersections"]:
        assert table[", ".join(row["members"])] == close_to(padded(row["levels"][kind], row, case), case)
    row = case["intersections"][1]
    expected = by_name(row["levels"][kind], row)
    assert procedure.local_levels(row["members"]) == close_to(expected, case)


@pytest.mark.slow
@every_case
@pytest.mark.parametrize("method", ["auto", "closure"])
def test_adjusted_p_values_match_the_reference(case, method):
    for trial in case["trials"]:
        for kind, expected in trial["adjusted_p"].items():
            procedure = procedure_of(case, kind)
            result = procedure.test(trial["p"], method)
            assert list(result.adjusted_p.values()) == close_to(expected, case)
            rejected = [x <= case["alpha"] * (1 + 1e-12) for x in expected]
            assert [name in result.rejected for name in case["names"]] == rejected
            assert procedure.decide([trial["p"]])[0].tolist() == rejected


@every_case
def test_consonance_verdict_matches_the_reference(case):
    for kind, holds in case["condition_8_holds"].items():
        procedure = procedure_of(case, kind)
        assert procedure.consonance.holds == holds, kind
        assert procedure.test(case["trials"][0]["p"]).method == ("shortcut" if holds else "closure")


@pytest.mark.parametrize(
    ("test", "constants", "levels"),
    [
        (gmtp.CommonCParametric, [1.033, 1.033, 1.033], [0.0103, 0.0052, 0.0103]),
        (gmtp.SubsetParametric, [1.057, 1.057, 1], [0.0106, 0.0053, 0.0100]),
    ],
)
def test_section_5_of_the_paper_is_reproduced(test, constants, levels):
    procedure = gmtp.ClosedProcedure(gmtp.examples.bauer(), test(gmtp.examples.bauer_correlation()))
    assert [round(c, 3) for c in procedure.constants(["H2", "H3", "H4"]).values()] == constants
    assert [round(x, 4) for x in procedure.local_levels(["H2", "H3", "H4"]).values()] == levels


def test_examples_are_the_reference_designs():
    assert gmtp.examples.bauer() == graph_of(CASES["bauer"])
    case = CASES["pfs_os"]
    test = gmtp.XieExhaustive(gmtp.examples.buparlisib_correlation())
    result = gmtp.ClosedProcedure(gmtp.examples.buparlisib(), test).test(case["trials"][0]["p"])
    assert list(result.adjusted_p.values()) == close_to(case["trials"][0]["adjusted_p"]["xie"], case)
