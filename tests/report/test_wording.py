"""Labels, formulas and citations, for each kind of procedure."""

import re

import pytest

import gmtp
from gmtp.trial import Continuous, Enrolment, Hypothesis, Trial
from tests.readback import documents
from tests.report.cleanliness import assert_clean
from tests.report.rebuilding import rows_of

A, B, C = NAMES = ("overall survival", "time to progression", "quality of life")
HOLM, LOOKS = gmtp.catalog.holm(NAMES), gmtp.Looks([100, 200])
ENTANGLED = gmtp.EntangledGraph([HOLM, gmtp.catalog.fixed_sequence(NAMES)], [0.5, 0.5])
TABLE = {NAMES: [0.5, 0.3, 0.2], (A, B): [0.6, 0.4], (A, C): [0.7, 0.3], (B, C): [0.5, 0.5], A: 1, B: 1, C: 1}
MATRIX = [[1, 0.5, 0.2], [0.5, 1, 0.7], [0.2, 0.7, 1]]


class OwnTest(gmtp.IntersectionTest):
    def p_values(self, p, weights):
        return gmtp.Bonferroni().p_values(p, weights)


KINDS = {
    "mixed": lambda: gmtp.ClosedProcedure(HOLM, gmtp.Mixed({(A, B): gmtp.Simes()})),
    "entangled": lambda: gmtp.ClosedProcedure(ENTANGLED),
    "xie": lambda: gmtp.ClosedProcedure(HOLM, gmtp.XieExhaustive(MATRIX)),
    "table": lambda: gmtp.ClosedProcedure(gmtp.WeightingScheme.from_table(TABLE)),
    "own test": lambda: gmtp.ClosedProcedure(HOLM, OwnTest()),
    "borrowed time": lambda: gmtp.GroupSequentialProcedure(
        HOLM, [LOOKS, gmtp.Looks([80, 90], spending_time=A), LOOKS]
    ),
    "entangled with looks": lambda: gmtp.GroupSequentialProcedure(ENTANGLED, LOOKS),
}


def blocks_of(subject, path, **options):
    gmtp.write_report(subject, path, **options)
    return documents.of_file(path)


def labels_in(blocks):
    return {row["Hypothesis"]: row.get("Label") for row in rows_of(blocks, "^Hypotheses$")}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_long_names_are_defined_and_the_decisions_stand_beside_them(kind, tmp_path):
    procedure, p = KINDS[kind](), [1e-9, 0.9, 1e-8]
    result = procedure.test([[x] for x in p] if isinstance(procedure, gmtp.GroupSequentialProcedure) else p)
    plan, results = blocks_of(procedure, tmp_path / "p.html"), blocks_of(result, tmp_path / "r.html")
    labels = [None] * 3 if kind == "own test" else ["H1", "H2", "H3"]
    for blocks in (plan, results, documents.of_text(gmtp.methods_text(procedure))):
        assert_clean(blocks)
        assert labels_in(blocks) == dict(zip(NAMES, labels, strict=True))
    decisions = {row["Hypothesis"]: row["Decision"] for row in rows_of(results, "^Results of the hypothesis")}
    assert [name for name, text in decisions.items() if text.startswith("rejected")] == [A, C]


def test_a_borrowed_spending_time_names_its_lender_by_the_label():
    assert re.search("- H2: .* The spending time is that of H1,", gmtp.methods_text(KINDS["borrowed time"]()))


@pytest.mark.parametrize("name", ["H2", "h1", "H2: response", "response (H1)"])
def test_a_label_is_not_the_name_of_a_hypothesis(name):
    text = gmtp.methods_text(gmtp.ClosedProcedure(gmtp.catalog.holm([name, A])))
    assert labels_in(documents.of_text(text)) == {name: "N1", A: "N2"}


def test_a_label_is_not_the_name_of_an_arm_or_an_endpoint():
    trial = Trial(
        arms={"placebo": 1, "H1": 1},
        enrolment=Enrolment(200),
        endpoints={"N2": Continuous(0.3, sd=1), "score": Continuous(0.2, sd=1)},
        hypotheses={A: Hypothesis("N2"), B: Hypothesis("score")},
    )
    text = gmtp.methods_text(gmtp.ClosedProcedure(gmtp.catalog.holm([A, B])), trial=trial)
    assert labels_in(documents.of_text(text)) == {A: "Hyp1", B: "Hyp2"}


@pytest.mark.parametrize("suffix", ["html", "docx"])
def test_a_name_with_markup_stays_text_beside_its_label(suffix, tmp_path):
    names = ["<i>a</i> &amp; $x^$", "</w:t> {0} \\g<0>"]
    result = gmtp.ClosedProcedure(gmtp.catalog.holm(names)).test([0.001, 0.5])
    blocks = blocks_of(result, tmp_path / f"r.{suffix}", title=names[0])
    assert labels_in(blocks) == dict(zip(names, ["H1", "H2"], strict=True))
    assert {names[0], f"H1 ({names[0]})", f"H2 ({names[1]})"} <= {
        block for block in blocks if isinstance(block, str)
    }


def test_the_spending_of_hwang_at_gamma_0_is_stated_as_its_limit():
    looks = gmtp.Looks([1, 2], gmtp.spending.HwangShihDeCani(0))
    text = gmtp.methods_text(gmtp.GroupSequentialProcedure(HOLM, looks))
    assert "f(a, t) = a·t." in text and "exp(" not in text


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("entangled", [("2013", "Memory")]),
        ("borrowed time", [("2013", "Multiple")]),
        ("entangled with looks", [("2013a", "Multiple"), ("2013b", "Memory")]),
    ],
)
def test_a_citation_has_a_letter_only_beside_its_namesake(kind, expected):
    assert re.findall(r"Maurer W, Bretz F \((\w+)\)\. (\w+)", gmtp.methods_text(KINDS[kind]())) == expected
