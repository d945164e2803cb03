"""The calls of data/protocols.json and data/decisions.json.

The first come from a slow recursion, gsDesign and rpact; the second from the boundaries themselves.
"""

import pytest

from tests.reference import check_call, every_call


@every_call("protocols.json")
def test_a_call_gives_its_reference_value(case):
    check_call(case)


@pytest.mark.slow
@every_call("decisions.json")
def test_a_hard_decision_is_that_of_the_reference(case):
    check_call(case)
