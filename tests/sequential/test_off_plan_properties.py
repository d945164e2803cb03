"""What holds for any trial that leaves its plan."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gmtp
from gmtp import DesignWarning, Looks, Overlap, SubsetParametric
from gmtp import GroupSequentialProcedure as Sequential
from tests import strategies
from tests.readback.documents import spaced
from tests.readback.reader import number
from tests.sequential import cases


@st.composite
def off_plan_trials(draw):
    """A procedure, and for all its analyses the p-values, the information and the skipped looks."""
    graph, rng = draw(strategies.graphs(2, 3)), np.random.default_rng(draw(st.integers(0, 9999)))
    plans = st.sampled_from([[100, 200, 300], [150, 200], [None, 200, 300], [200, None, 300], [120]])
    amounts = [draw(plans) for _ in graph.names]
    test = gmtp.Bonferroni()
    if draw(st.booleans()):
        amounts[1] = [x and 2.5 * x for x in amounts[0]]
        test = draw(st.sampled_from([SubsetParametric, gmtp.CommonCParametric]))(
            Overlap({("H1", "H2"): amounts[0]})
        )
    time = draw(st.sampled_from([None, "planned", "minimum"]))
    looks = [Looks(own, draw(cases.FUNCTIONS), spending_time=time) for own in amounts]
    procedure = Sequential(graph, looks, test, look_back=draw(st.sampled_from(cases.RULES)))
    count = max(map(len, amounts))
    skipped = [k for k in range(1, count) if rng.random() < 0.2]
    p, information = {}, {}
    for name, own in zip(graph.names, amounts, strict=True):
        seen = [
            None if k + 1 in skipped or x is None else x * rng.uniform(0.92, 1.08) for k, x in enumerate(own)
        ]
        information[name] = seen + [None] * (count - len(own))
        values = [rng.choice([0, 1, *10 ** rng.uniform(-3.5, -1.2, 6)]) for _ in range(count)]
        p[name] = [x and value for x, value in zip(information[name], values, strict=True)]
    return procedure, p, information, skipped


def up_to(count, procedure, p, information, skipped):
    """The result after some analyses, or `None` if there is no p-value yet."""
    p, information = ({name: own[:count] for name, own in lists.items()} for lists in (p, information))
    if all(x is None for own in p.values() for x in own):
        return None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The last look|No observed information", DesignWarning)
        return procedure.test(p, information=information, skipped=[k for k in skipped if k <= count])


@pytest.mark.slow
@given(off_plan_trials())
def test_no_later_analysis_changes_an_earlier_decision(trial):
    count = len(trial[1]["H1"])
    last = up_to(count, *trial)
    for k in range(1, count + 1) if last else ():
        if result := up_to(k, *trial):
            assert result.rejected_at == {n: a if a and a <= k else None for n, a in last.rejected_at.items()}
            assert all(last.adjusted_p[name] <= x <= 1 for name, x in result.adjusted_p.items())
            assert "nan" not in "".join([repr(result), *map(result.explain, result.procedure.names)])


@pytest.mark.slow
@given(off_plan_trials())
def test_dropping_the_numbers_after_a_rejection_changes_no_decision(trial):
    procedure, p, information, skipped = trial
    count = len(p["H1"])
    if whole := up_to(count, *trial):
        p, information = (
            {name: (own[: whole.rejected_at[name]] + [None] * count)[:count] for name, own in lists.items()}
            for lists in (p, information)
        )
        assert up_to(count, procedure, p, information, skipped).rejected_at == whole.rejected_at


@pytest.mark.slow
@settings(max_examples=20)
@given(off_plan_trials(), st.sampled_from([0, 1]))
def test_p_values_of_1_never_reject_and_of_0_reject_what_has_weight(trial, value):
    procedure, p, information, skipped = trial
    p = {name: [None if x is None else value for x in own] for name, own in p.items()}
    if result := up_to(len(p["H1"]), procedure, p, information, skipped):
        for name, levels in procedure.local_levels().items():
            if value == 1:
                assert result.adjusted_p[name] > 0.3
            elif procedure.scheme.is_monotone and levels[-1] and 0 in p[name]:
                assert result.adjusted_p[name] == 0


@pytest.mark.slow
@settings(max_examples=80)
@given(off_plan_trials())
def test_what_explain_says_is_needed_next_does_reject_and_what_it_gives_up_on_never_is(trial):
    procedure, p, information, skipped = trial
    if not (first := up_to(1, *trial)):
        return
    skipped, count = [k for k in skipped if k == 1], len(p["H1"])
    planned = {name: (own.information + [None] * count)[:count] for name, own in procedure.looks.items()}
    information = {name: own[:1] + planned[name][1:] for name, own in information.items()}

    def continued(value):
        return {name: own[:1] + [x and value for x in planned[name][1:]] for name, own in p.items()}

    best = up_to(count, procedure, continued(0), information, skipped)
    for name in set(procedure.names) - set(first.rejected):
        text = first.explain(name)
        assert ("can no longer be rejected" in text) == (name not in best.rejected)
        if need := re.search(r"At analysis (\d), .* needs p ≤ (\S+)", text):
            k, later = int(need[1]), continued(1)
            later[name][k - 1] = float(need[2])
            assert name in up_to(k, procedure, later, information, skipped).rejected


@pytest.mark.slow
@given(off_plan_trials())
def test_the_table_of_looks_shows_a_crossing_for_exactly_the_rejected(trial):
    if result := up_to(len(trial[1]["H1"]), *trial):
        crossed = {row[0] for row in result.looks_table() if row[5] and row[6] <= row[5]}
        assert crossed == set(result.rejected) or result.method == "closure"
        assert crossed >= set(result.rejected)
        for name in result.rejected:
            texts = re.search(f"\n{name}: .*?p-value was (.*?), and .*? was (.*?)\\.\\s", repr(result))
            p, bound = (number(spaced(text)) for text in texts.groups())
            assert p.high <= bound.high
