"""A trial that cannot be is refused, with the numbers."""

import math

import pytest

import gmtp
from gmtp import DesignWarning, InputError, Looks
from gmtp.trial import Analysis, Binary, Continuous, Enrolment, Hypothesis, Survival, Trial

PARTS = {
    "arms": {"control": 1, "treated": 1},
    "strata": {"high": 0.4, "low": 0.6},
    "enrolment": Enrolment(500, 20),
    "endpoints": {"OS": Survival(12, 0.7), "ORR": Binary(0.3, 0.45, delay=3)},
    "hypotheses": {"OS": Hypothesis("OS"), "ORR": Hypothesis("ORR", analyses=[1])},
    "analyses": [Analysis(month=25), Analysis({"OS": 380})],
}
TRIAL = Trial(**PARTS)
GRAPH = gmtp.Graph({"OS": 0.8, "ORR": 0.2}, [[0, 1], [1, 0]])
THREE = PARTS["endpoints"] | {"QoL": Continuous(1, 4)}


def endpoint(survival):
    return {"endpoints": PARTS["endpoints"] | {"OS": survival}}


def hypothesis(own):
    return {"hypotheses": PARTS["hypotheses"] | {"ORR": own}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"analyses": [Analysis(month=25), Analysis({"OS": 600})]}, "never has 600 events.* 500.0 can be"),
        ({"analyses": [Analysis({"ORR": 501}), Analysis(month=50)]}, "never has 501 patients.* 500.0 can be"),
        (
            {"analyses": [Analysis(month=25), Analysis(month=24)]},
            "month 24 .* not after analysis 1 at month 25",
        ),
        ({"analyses": [Analysis(gap=6), Analysis(month=30)]}, "first analysis can have no gap"),
        ({"analyses": [Analysis(month=2), Analysis(month=30)]}, "'ORR' has 0 patients at analysis 1"),
        ({"analyses": [Analysis(month=25), Analysis({"PFS": 9})]}, "Unknown hypothesis 'PFS'"),
        ({"analyses": None}, "results of OS are never all in"),
        (hypothesis(Hypothesis("ORR")), r"500 patients at analysis 2, and 500 at .*analyses=\[1\]"),
        (hypothesis(Hypothesis("ORR", analyses=[3])), "analysis 3, but the trial has 2"),
        (hypothesis(Hypothesis("OR")), "Did you mean 'ORR'"),
        (hypothesis(Hypothesis("ORR", arm="control")), "it is the control"),
        (hypothesis(Hypothesis("ORR", strata=["hi"])), "The stratum is 'hi'"),
        (hypothesis(Hypothesis("ORR", margin=10)), "write 10 points as 0.1"),
        (hypothesis(Hypothesis("OS", margin=30)), "hazard ratio that is allowed"),
        ({"strata": {"high": 0.4, "low": 0.5}}, "sum to 0.9"),
        ({"strata": {"high": 40, "low": 60}}, "write 45% as 0.45"),
        ({"strata": {"treated": 0.4, "low": 0.6}}, "both an arm and a stratum"),
        ({"strata": {f"s{i}": 1 / 51 for i in range(51)}}, "51 strata. The limit is 50"),
        ({"arms": {f"a{i}": 1 for i in range(21)}}, "21 arms. The limit is 20"),
        ({"arms": {"control": 1}}, "only the arm"),
        ({"arms": {"control": 1, "a": 1, "b": 1}}, "several treated arms"),
        ({"enrolment": Enrolment(500)}, "needs the months"),
        (endpoint(Survival(12, {"high": 0.7})), "no value for 'low'"),
        (endpoint(Survival(12, {"high": 0.7, "treated": 0.8})), "must all be strata"),
        (endpoint(Survival({"treated": 12}, 0.7)), "median has values for 'treated'"),
        (endpoint(Survival(12, {"high": {"treated": 0.7}})), "by arm first"),
        ({"correlation": {("OS", "PFS"): 0.3}}, "endpoint of the correlation is 'PFS'"),
        ({"correlation": {("OS", "ORR"): 0.3, ("ORR", "OS"): 0.4}}, "given twice"),
        ({"endpoints": THREE, "correlation": {("OS", "ORR"): 0.9, ("OS", "QoL"): 0.9}}, "eigenvalue -0.273"),
    ],
)
def test_parts_that_do_not_fit_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        Trial(**PARTS | changes)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Survival(12, 0.7, dropout=10), "write 10% as 0.1"),
        (lambda: Survival(12, 70), "reduction of 30% as 0.7"),
        (lambda: Survival(12, math.nan), "finite"),
        (lambda: Binary(35, 50), "write 45% as 0.45"),
        (lambda: Continuous(1, 4, missing=1), "write 10% as 0.1"),
        (lambda: Continuous(1, 0), "above 0"),
        (lambda: Enrolment([100, 200], 12), "patients for 2 periods, but months for 1"),
        (lambda: Enrolment(500, 730), "be in months"),
        (lambda: Enrolment([1] * 121, [1] * 121), "limit is 120"),
        (lambda: Analysis({"OS": 0.5}), "not a fraction"),
        (lambda: Analysis(month=2027), "months from the start"),
        (lambda: Analysis(month=30, latest=24), "wait for month 30"),
        (lambda: Hypothesis("OS", analyses=[0, 1]), "at least 1"),
        (lambda: TRIAL.with_endpoints({"os": Survival(12, 1)}), "Did you mean 'OS'"),
        (TRIAL.known_correlation, r"Use trial.overlap\(\)"),
    ],
)
def test_a_likely_slip_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    ("procedure", "message"),
    [
        (gmtp.catalog.hommel(2), "only the procedure has 'H1' and 'H2'; only the trial has 'OS' and 'ORR'"),
        (gmtp.GroupSequentialProcedure(GRAPH, Looks([200, 380])), r"tests 'ORR' at the analyses \[1, 2\]"),
        (gmtp.GroupSequentialProcedure(GRAPH, [Looks([0.6, 1]), Looks([1])]), "not fractions"),
    ],
)
def test_a_procedure_of_another_trial_is_refused_everywhere(procedure, message, tmp_path):
    for call in (
        lambda: TRIAL.bounds_table(procedure),
        lambda: gmtp.simulate_power(procedure, trial=TRIAL),
        lambda: gmtp.sample_size(procedure, trial=TRIAL, target={"all": 0.5}),
        lambda: gmtp.power_curve(procedure, "patients", [400], trial=TRIAL),
        lambda: gmtp.methods_text(procedure, trial=TRIAL),
        lambda: gmtp.write_report(procedure, tmp_path / "r.html", trial=TRIAL),
    ):
        with pytest.raises(InputError, match=message):
            call()


def test_nothing_that_a_trial_gives_can_stand_beside_it():
    procedure = gmtp.GroupSequentialProcedure(GRAPH, TRIAL.looks())
    with pytest.raises(InputError, match="correlation cannot stand beside"):
        gmtp.simulate_power(procedure, trial=TRIAL, correlation=0.5)
    with pytest.raises(InputError, match="allocation cannot stand beside"):
        gmtp.sample_size(procedure, trial=TRIAL, target={"OS": 0.9}, allocation=2)
    with pytest.raises(InputError, match=r"looks=trial.looks\(\)"):
        gmtp.optimize_graph([None, None], gain="all", trial=TRIAL)


def test_a_trial_cannot_be_changed_after_its_checks():
    ratios = {"high": 0.6, "low": 0.8}
    trial = Trial(**PARTS | endpoint(Survival(12, ratios)))
    ratios["high"] = 2
    assert trial.endpoints["OS"].hazard_ratio == {"high": 0.6, "low": 0.8}
    with pytest.raises(TypeError):
        trial.endpoints["OS"].hazard_ratio["high"] = 2
    assert trial != TRIAL == Trial(**PARTS)
    with pytest.warns(DesignWarning, match="Put the control first"):
        assert Trial(**PARTS | {"arms": {"treated": 1, "control": 1}}) != TRIAL


def test_estimates_on_another_scale_are_noticed():
    with pytest.warns(DesignWarning, match="must be the log of the hazard ratio"):
        TRIAL.p_values({"OS": [0.72]}, {"OS": [0.12]})
    with pytest.warns(DesignWarning, match="standard error is 4.3, where the trial expects about 0.043"):
        TRIAL.p_values({"ORR": [0.15]}, {"ORR": [4.3]})
    with pytest.raises(InputError, match="write 12 points as 0.12"):
        TRIAL.p_values({"ORR": [15]}, {"ORR": [4.3]})
    with pytest.raises(InputError, match="where the trial does not test it"):
        TRIAL.p_values({"ORR": [None, 0.1]}, {"ORR": [None, 0.04]})


def nested(endpoint, **more):
    hypotheses = {"high": Hypothesis("E", strata=["high"]), "all": Hypothesis("E")}
    parts = {"endpoints": {"E": endpoint}, "hypotheses": hypotheses, "analyses": [Analysis(month=30)]}
    return Trial(**PARTS | parts | more)


def test_a_correlation_that_the_patients_do_not_settle_is_warned_of():
    rates = {"high": 0.1, "low": 0.5}
    trial = nested(Binary(rates, rates), strata={"high": 0.7, "low": 0.3})
    # Simulated patients have the correlation 0.605, where the shared patients alone give 0.837.
    for call in (trial.overlap, trial.known_correlation):
        with pytest.warns(DesignWarning, match=f"about {0.605 / 0.837:.2f} times as large"):
            call()
    with pytest.warns(DesignWarning, match="the test needs the observed events"):
        nested(Survival(12, {"high": 0.6, "low": 0.9})).known_correlation()
    assert nested(Survival(12, 0.7)).known_correlation()["high", "all"][0, 1] == pytest.approx(math.sqrt(0.4))


def test_a_procedure_that_assumes_something_else_than_the_trial_is_warned_of():
    trial, holm = nested(Binary(0.3, 0.4)), gmtp.catalog.holm(["high", "all"])
    with pytest.warns(
        DesignWarning, match="correlation 0.8 for high and all, but the trial gives them 0.632"
    ):
        trial.bounds_table(gmtp.ClosedProcedure(holm, gmtp.SubsetParametric(0.8)))
    with pytest.warns(DesignWarning, match="final information: 380 for OS, not 300"):
        TRIAL.bounds_table(gmtp.GroupSequentialProcedure(GRAPH, [Looks([300]), Looks([500])]))
    other = gmtp.GroupSequentialProcedure(GRAPH, [Looks([200, 300]), Looks([500])])
    with pytest.warns(DesignWarning, match="its looks are replaced"):
        gmtp.power_curve(other, "patients", [500], trial=TRIAL, n=100)
    with pytest.raises(InputError, match="none of the trial's interim analyses"):
        gmtp.simulate_power(gmtp.ClosedProcedure(GRAPH), trial=TRIAL, success=lambda r: r.by(1)["OS"])


def test_a_calendar_that_is_hardly_meant_is_warned_of():
    with pytest.warns(DesignWarning, match="after .* years"):
        nested(Survival(420, 0.7), analyses=[Analysis({"all": 300})])
    with pytest.warns(DesignWarning, match="Only 250 of the 500 patients are enrolled"):
        nested(Survival(12, 0.7), analyses=[Analysis(month=10)])


@pytest.mark.parametrize("copied", [dict, lambda p: list(p.values()), lambda p: p | {}])
def test_a_copy_of_one_sided_p_values_is_still_doubled(copied):
    procedure = gmtp.ClosedProcedure(GRAPH, alpha=0.05, two_sided=True)
    p = TRIAL.p_values({"OS": -0.18, "ORR": 0.0}, {"OS": 0.1, "ORR": 0.04})
    with pytest.warns(gmtp.DesignWarning, match="Only a mark"):
        assert procedure.test(copied(p)).p["OS"] == pytest.approx(0.07186, abs=1e-5)
    with pytest.raises(InputError, match="others were not"):
        procedure.test(p | {"ORR": 0.06})
