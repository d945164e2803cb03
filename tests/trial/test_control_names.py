"""The first arm is the control, so names that say otherwise get a warning. The cases are model-labelled."""

import re

import pytest

from gmtp import DesignWarning
from gmtp.trial import Continuous, Enrolment, Hypothesis, Trial

CONTROLS = [
    *("Placebo", "PBO", "control", "CTRL", "SoC", "Standard of Care", "standard-of-care", "vehicle", "Sham"),
    *("active comparator", "usual care", "treatment as usual", "best supportive care", "matching placebo"),
    *("placebo_arm", "ControlArm", "placebo2", "placebo + chemotherapy", "no treatment", "waiting list"),
    "physician's choice",
]
#: Pairs of a treated arm and its control.
PAIRS = [
    *(("drug", control) for control in CONTROLS),
    ("drug + SoC", "placebo + SoC"),
    ("drug_SoC", "placebo_SoC"),
    ("drug + SoC", "SoC"),
    ("drug plus standard of care", "SoC alone"),
    ("drug + SoC", "usual care"),
    ("drug + placebo", "placebo"),
    ("drug + placebo", "comparator + placebo"),
    ("controlled-release drug", "placebo"),
]


def trial(*arms):
    return Trial(
        arms=dict.fromkeys(arms, 1),
        enrolment=Enrolment(300),
        endpoints={"y": Continuous(0.3, 1)},
        hypotheses={"H": Hypothesis("y", arm=arms[1])},
    )


@pytest.mark.parametrize(("treated", "control"), PAIRS)
def test_a_control_is_warned_of_in_the_second_place_and_not_in_the_first(treated, control):
    with pytest.warns(DesignWarning, match=re.escape(f"{treated!r}, is the control, but {control!r}")):
        trial(treated, control)
    assert next(iter(trial(control, treated).arms)) == control


@pytest.mark.parametrize(
    "arms",
    [
        ("placebo", "active comparator", "drug"),
        ("SoC", "placebo", "drug"),
        ("SoC", "placebo + SoC", "drug + SoC"),
        ("placebo + SoC", "SoC", "drug + SoC"),
        ("tablet", "controlled release"),
        ("leaflet", "social support", "shampoo"),
    ],
)
def test_other_names_pass(arms):
    assert tuple(trial(*arms).arms) == arms


def test_the_advice_ends_the_warning():
    with pytest.warns(DesignWarning, match=r"'placebo' is named as.*'aspirin \(control\)'"):
        trial("aspirin", "drug", "placebo")
    assert len(trial("aspirin (control)", "drug", "placebo").arms) == 3
