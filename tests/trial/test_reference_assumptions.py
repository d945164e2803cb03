"""Trials as protocols assume them, against numerical integration, simulated patients and rpact."""

from tests.reference import check_call, every_call


@every_call("assumptions.json")
def test_a_reference_value(case):
    check_call(case)
