"""The reference cases in data/cases.json.

Their weights come from exact fractions and their probabilities from fine quadrature, independently of gmtp.
"""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import ndtr

import gmtp

DATA = Path(__file__).parent / "data"
CASES = {case["name"]: case for case in json.loads((DATA / "cases.json").read_text(encoding="utf-8"))}
PARAMETRIC = {"common_c": gmtp.CommonCParametric, "subset": gmtp.SubsetParametric, "xie": gmtp.XieExhaustive}
BAUER_P = [0.009, 0.011, 0.009, 0.013, 0.016, 0.004]

#: Illustrative graphs of the size and with the names that protocols have.
TRIALS = {
    trial["name"]: gmtp.Graph(trial["weights"], trial["transitions"])
    for trial in json.loads((DATA / "trials.json").read_text(encoding="utf-8"))
}

every_case = pytest.mark.parametrize("case", CASES.values(), ids=CASES)


def graph_of(case):
    return gmtp.Graph(case["weights"], case["transitions"], case["names"])


def procedure_of(case, kind):
    if kind in PARAMETRIC:
        joint = gmtp.JointDistribution(case["correlation"], case.get("df"), case.get("two_sided", False))
        test = PARAMETRIC[kind](joint)
    else:
        test = {"bonferroni": gmtp.Bonferroni, "simes": gmtp.Simes}[kind]()
    return gmtp.ClosedProcedure(graph_of(case), test, case["alpha"])


def close_to(expected, case):
    return pytest.approx(expected, rel=1e-8, abs=1e-8 if case["name"] == "general_correlation" else 0)


def every_call(file):
    """Runs a test for each case of a file of calls."""
    cases = json.loads((DATA / file).read_text(encoding="utf-8"))
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["name"])


def public_names():
    homes = (gmtp, gmtp.adaptive, gmtp.catalog, gmtp.estimates, gmtp.spending, gmtp.trial)
    names = {name: getattr(home, name) for home in homes for name in home.__all__}
    return names | {"G": gmtp.GroupSequentialProcedure, "np": np, "ndtr": ndtr}


def check_call(case):
    """A call, after its setup, gives its value: within its tolerance, or else to 1e-6 relative."""
    names = public_names()
    exec(case.get("setup", ""), names)
    value = np.array(eval(case["call"], names), dtype=float)
    if "tolerance" in case:
        assert_allclose(value, case["value"], rtol=0, atol=case["tolerance"])
    else:
        assert_allclose(value, case["value"], rtol=1e-6)
