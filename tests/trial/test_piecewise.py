"""Piecewise hazards, plateaus, a fixed follow-up, dropout by arm and good events, against quadrature."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate

import gmtp
from gmtp import DesignWarning, InputError
from gmtp.trial import Analysis, Enrolment, Hypothesis, Survival, Trial

ENROLMENT = Enrolment([40, 0, 460], [4, 1, 15])


def trial_with(endpoint, *, ratio=2, margin=None, analyses=None):
    return Trial(
        arms={"control": 1, "treated": ratio},
        enrolment=ENROLMENT,
        endpoints={"E": endpoint},
        hypotheses={"H": Hypothesis("E", margin=margin)},
        analyses=analyses or [Analysis(month=14), Analysis(month=33)],
    )


def by_quadrature(medians, ratios, changes, lost, follow_up, month, margin=1.0):
    """The events, their mean log ratio, and the log-rank score and its variance, for 1:2."""
    edges = [0, *changes, math.inf]

    def hazard(t, arm):
        i = np.searchsorted(edges, t, "right") - 1
        return math.log(2) / medians[i] * ratios[i] ** arm

    def at_risk(t, arm):
        spent = sum(hazard(a, arm) * (min(t, b) - a) for a, b in pairwise(edges) if a < t)
        enrolled = np.interp(month - t, [0, 4, 5, 20], [0, 40, 40, 500])
        return (1 + arm) / 3 * enrolled * math.exp(-spent) * (1 - lost[arm]) ** (t / 12)

    def terms(t):
        events = [at_risk(t, arm) * hazard(t, arm) for arm in (0, 1)]
        p = margin * at_risk(t, 1) / (at_risk(t, 0) + margin * at_risk(t, 1))
        log_ratio = math.log(ratios[np.searchsorted(edges, t, "right") - 1])
        return np.array([1, log_ratio, p, p * (1 - p)]) * sum(events) - [0, 0, events[1], 0]

    end = min(month, follow_up)
    kinks = sorted({t for t in (*edges, end, month - 4, month - 5, month - 20) if 0 <= t <= end})
    return sum(integrate.quad_vec(terms, a, b, epsrel=1e-10)[0] for a, b in pairwise(kinks))


@pytest.mark.parametrize("seed", range(6))
def test_events_and_both_means_agree_with_quadrature(seed):
    rng = np.random.default_rng(seed)
    changes = np.sort(rng.uniform(1, 16, rng.integers(1, 4))).tolist()
    medians = [*rng.uniform(5, 30, len(changes)).tolist(), [20, math.inf][seed % 2]]
    ratios, lost = rng.uniform(0.4, 1.1, len(medians)).tolist(), rng.uniform(0, 0.2, 2).tolist()
    follow_up, margin = [None, None, 18][seed % 3], [1, 1.2, 0.9][seed // 2]
    options = {
        "changes": changes,
        "follow_up": follow_up,
        "dropout": {"control": lost[0], "treated": lost[1]},
    }
    default = trial_with(Survival(medians, ratios, **options), margin=margin)
    direct = trial_with(Survival(medians, ratios, approximation="direct", **options), margin=margin)
    for k, month in enumerate((14, 33)):
        events, logs, score, variance = by_quadrature(
            medians, ratios, changes, lost, follow_up or math.inf, month, margin
        )
        assert default.information["H"][k] == direct.information["H"][k] == pytest.approx(events, rel=1e-9)
        schoenfeld = (math.log(margin) - logs / events) * math.sqrt(events * 2 / 9)
        assert default.noncentrality["H"][k] == pytest.approx(schoenfeld, rel=1e-8)
        assert direct.noncentrality["H"][k] == pytest.approx(score / math.sqrt(variance), abs=2e-4)


def test_effect_from_is_a_change_with_the_ratio_1_before_it():
    short, long = (
        trial_with(Survival(12, 0.6, effect_from=3)),
        trial_with(Survival(12, [1, 0.6], changes=[3])),
    )
    assert (short.information, short.noncentrality) == (long.information, long.noncentrality)


@pytest.mark.parametrize("approximation", ["schoenfeld", "direct"])
def test_a_good_event_mirrors_a_bad_one_with_the_arms_exchanged(approximation):
    good = trial_with(Survival(6, 1.5, event_is_good=True, approximation=approximation), ratio=2, margin=0.8)
    bad = trial_with(Survival(4, 1 / 1.5, approximation=approximation), ratio=0.5, margin=1.25)
    assert good.noncentrality["H"] == pytest.approx(bad.noncentrality["H"])
    design = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["H"]), good.looks())
    effects, mirrored = (x.bounds_table(design).to_frame() for x in (good, bad))
    assert list(effects["effect"]) == pytest.approx(list(1 / mirrored["effect"]))
    assert list(effects["power"]) == pytest.approx(list(mirrored["power"]))
    assert "hazard ratio ≤ 0.8 (non-inferiority)" in gmtp.methods_text(design, trial=good)


@pytest.mark.parametrize("approximation", ["schoenfeld", "direct"])
def test_on_a_margin_below_1_the_power_is_alpha_and_the_plan_does_not_say_non_inferiority(approximation):
    trial = trial_with(Survival(12, 0.7, approximation=approximation), margin=0.7)
    design = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["H"]), trial.looks())
    assert trial.bounds_table(design).to_frame()["power"].iloc[-1] == pytest.approx(0.025)
    assert "non-inferiority" not in gmtp.methods_text(design, trial=trial)


def test_an_efficacy_typed_as_the_margin_gets_a_warning():
    with pytest.warns(DesignWarning, match="hazard ratio ≥ 0.3, and it is true under the assumed effect"):
        trial_with(Survival(12, 0.4), margin=0.3)


def test_with_a_fixed_follow_up_all_results_are_in_at_some_time():
    assert trial_with(Survival(12, 0.7, follow_up=6), analyses=[Analysis()]).months == [26]


@pytest.mark.parametrize(("ratio", "verb"), [(0.5, "overstates"), (2, "understates"), (1, None)])
def test_results_say_where_schoenfeld_is_off_by_more_than_a_point(ratio, verb):
    trial = trial_with(Survival(14, 0.7), ratio=ratio)
    design = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(["H"]), trial.looks())
    direct = trial.with_endpoints({"E": Survival(14, 0.7, approximation="direct")})
    for x, expected in ((trial, verb), (direct, None)):
        power = gmtp.simulate_power(design, trial=x, n=100, rng=1)
        for text in (str(power), str(x.bounds_table(design))):
            assert ("approximation='direct'" in text) == bool(expected)
        for text in (str(power), str(x.bounds_table(design)), gmtp.methods_text(design, trial=x)):
            assert ("with a direct integration" in text) == bool(expected)
            assert not expected or f"{expected} the power of H" in text


def test_a_size_that_schoenfeld_makes_too_small_gets_a_warning():
    with pytest.warns(DesignWarning, match="overstates the power of H by about 0.02"):
        gmtp.sample_size(
            gmtp.ClosedProcedure(gmtp.catalog.holm(["H"])),
            trial=trial_with(Survival(14, 0.7), ratio=0.5),
            target={"H": 0.8},
        )


def test_the_printed_trial_has_each_period():
    text = str(trial_with(Survival([10, 24, math.inf], [1, 0.6, 0.6], changes=[3, 30])))
    for words in (
        "median 10, then 24 months, then a plateau",
        "hazard ratio 1, then 0.6, then 0.6",
        "change 3 and 30 months",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Survival([9, 18], 0.6), "has 2 values, but 0 changes give 1 period"),
        (lambda: Survival(9, {"treated": [1, 0.8, 0.6]}, changes=[3]), "for 'treated' has 3 values"),
        (lambda: Survival([9, 12, 18], 0.6, changes=[6, 3]), "not the lengths of the periods"),
        (lambda: Survival(9, 0.6, changes=[3]), "nothing changes"),
        (lambda: Survival([9, 18], 0.6, changes=[3], effect_from=2), "cannot stand beside changes"),
        (lambda: Survival([9, 18], 0.6, changes=[8], follow_up=6), "no patient is followed for more than 6"),
        (lambda: Survival(math.inf, 0.6), "there would be no event"),
        (lambda: Survival(9, 0.6, approximation="exact"), "approximation"),
        (lambda: Survival(9, 0.6, dropout={"control": 5, "treated": 10}), "write 10% as 0.1"),
        (lambda: trial_with(Survival(9, 0.6, dropout={"treated": 0.1})), "one for each of the arms"),
        (
            lambda: trial_with(Survival([10, math.inf], 0.6, changes=[6]), analyses=[Analysis({"H": 200})]),
            r"never has 200 events: however long the trial runs, 130\.\d",
        ),
    ],
)
def test_a_likely_slip_is_refused(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
