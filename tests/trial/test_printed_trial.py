from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial


def test_every_arm_and_stratum_shows_the_dropout():
    ratios = {"high": 0.62, "low": 0.85}
    trial = Trial(
        arms={"control": 1, "A": 1, "B": 1},
        strata={"high": 0.45, "low": 0.55},
        enrolment=Enrolment(patients=900, months=24),
        endpoints={"OS": Survival(median=15, hazard_ratio={"A": ratios, "B": ratios}, dropout=0.02)},
        hypotheses={arm: Hypothesis("OS", arm=arm) for arm in "AB"},
        analyses=[Analysis(month=40)],
    )
    rows = [line.split()[1:3] for line in repr(trial).splitlines() if "2% dropout a year" in line]
    assert rows == [["A", "high"], ["A", "low"], ["B", "high"], ["B", "low"]]
