"""Values from slow integration and 2,000,000 simulated trials, checked against adagraph and rpact."""

import json

import pytest

from tests.reference import DATA, check_call

CASES = json.loads((DATA / "adaptive.json").read_text(encoding="utf-8"))
_SLOW = [pytest.mark.slow]


@pytest.mark.parametrize(
    "case", [pytest.param(x, id=x["name"], marks=_SLOW if "power" in x["call"] else ()) for x in CASES]
)
def test_a_reference_value(case):
    check_call(case)
