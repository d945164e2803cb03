"""A criterion gives what it means for each trial, or is refused. The expected values are plain Python's."""

from fractions import Fraction
from functools import partial, reduce
from itertools import product

import numpy as np
import pytest

import gmtp
from tests.trial import studies

THREE = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(["A", "B", "C"]))
PATTERNS = list(product([False, True], repeat=3))
REFUSAL = "another answer when the rejections are plain"


def mean_of(criterion, patterns=PATTERNS, procedure=THREE):
    p = np.where(patterns, 0.0, 1.0)
    return gmtp.simulate_power(procedure, p_values=p, success=criterion).success["success"]


def holds(decision):
    return decision is True


def rejects(name, r):
    return r[name] is True


class Rejects:
    def __call__(self, r):
        return r["B"] is not False


def both_or_neither(a, b):
    return (a is True) & b | ~a & ~b


def by_matching(r):
    match r["A"]:
        case True:
            return 1
    return 0


@pytest.mark.parametrize(
    "criterion",
    [
        lambda r: True is r["A"],
        lambda r: r["A"] is False,
        lambda r: r["C"] is not True,
        lambda r: holds(r["A"]),
        partial(rejects, "B"),
        Rejects(),
        by_matching,
        lambda r: isinstance(r["A"], bool) and r["A"],
        lambda r: r["A"] + holds(r["B"]),
        lambda r: all(map(holds, r.values())),
        lambda r: holds(r.get("A")),
        lambda r: holds(r.copy()["A"]),
        lambda r: holds(r.by(1)["C"]),
        lambda r: holds(r["A"] & r["B"]),
        lambda r: holds(r["A"] + r["B"] >= 2),
        lambda r: holds(np.logical_and(r["A"], r["B"])),
        lambda r: holds(r["A"]) & ~r["B"],
        lambda r: holds(r["A"]) | ~r["B"],
        lambda r: ~holds(r["A"]),
        lambda r: holds(~r["A"]),
        lambda r: holds(r["A"] & ~r["B"]),
        lambda r: ~r["B"] or holds(r["A"]),
        lambda r: ~r["A"] or (holds(r["A"]) and r["B"]),
        lambda r: ~(r["A"] & r["B"]) or holds(r["C"]),
        lambda r: 0 if ~r["B"] else holds(r["A"]),
        lambda r: holds(r["A"]) and holds(r["B"]) and not ~r["C"],
        lambda r: np.logical_or(~r["B"], holds(r["A"])),
        lambda r: both_or_neither(r["A"], r["B"]),
        lambda r: r["B"].any() & holds(r["A"]),
        lambda r: np.stack([r["A"], r["B"]], axis=1).any(axis=1) & holds(r["C"]),
    ],
)
def test_a_criterion_that_needs_plain_booleans_is_refused(criterion):
    with pytest.raises(gmtp.InputError, match=REFUSAL):
        mean_of(criterion)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("criterion", "meaning"),
    [
        (lambda r: ~r["A"], lambda a, b, c: not a),
        (lambda r: r["A"] & ~r["B"], lambda a, b, c: a and not b),
        (lambda r: ~(r["A"] | r["B"]), lambda a, b, c: not (a or b)),
        (lambda r: ~r["A"] or r["B"], lambda a, b, c: not a or b),
        (lambda r: 5 if ~r["A"] else r["C"], lambda a, b, c: c if a else 5),
        (lambda r: ~(r["A"] + r["B"] >= 2), lambda a, b, c: not (a and b)),
        (lambda r: sum(~x for x in r.values()), lambda a, b, c: 3 - a - b - c),
        (lambda r: np.add(r["A"], r["B"]), lambda a, b, c: a + b),
        (lambda r: ~r["A"] + np.add(r["B"], r["C"]), lambda a, b, c: 1 - a + b + c),
        (lambda r: ~r["A"] + np.sum(~np.array([r["B"], r["C"]])), lambda a, b, c: 3 - a - b - c),
        (lambda r: ~r["A"] + ~np.maximum(r["B"], r["C"]), lambda a, b, c: 2 - a - (b or c)),
        (lambda r: ~r["A"] + np.logical_or(r["B"], r["C"]) + r["C"], lambda a, b, c: 1 - a + (b or c) + c),
        (lambda r: np.where(~r["A"], 2, 0.5 * r["B"]), lambda a, b, c: b / 2 if a else 2),
        (lambda r: np.dot([3, 2, 1], list(r.values())) - ~r["A"], lambda a, b, c: 4 * a + 2 * b + c - 1),
        (lambda r: float(Fraction(1, 4) * int(r["A"])) + ~r["B"], lambda a, b, c: a / 4 + 1 - b),
        (lambda r: ~r["A"] + r["B"].astype(int), lambda a, b, c: 1 - a + b),
        (lambda r: np.ones(len(r["A"])) * ~r["B"], lambda a, b, c: not b),
        (lambda r: np.column_stack(list(r.values())).sum(axis=1), lambda a, b, c: a + b + c),
        (lambda r: any([r["A"], ~r["B"], r["C"]]), lambda a, b, c: a or not b or c),
        (lambda r: max(3 * r["A"], 2 * ~r["B"]), lambda a, b, c: max(3 * a, 2 - 2 * b)),
        (lambda r: ~r.by(1)["C"], lambda a, b, c: not c),
        (lambda r: r.get("D") is None and r["A"], lambda a, b, c: a),
        (lambda r: bool(r["A"]) is True, lambda a, b, c: a),
    ],
)
def test_a_criterion_that_does_not_need_them_keeps_its_meaning(criterion, meaning):
    patterns = np.repeat(PATTERNS, 2 ** np.arange(8), axis=0)  # No two patterns weigh the same.
    expected = np.mean([meaning(*pattern) for pattern in patterns.tolist()])
    assert mean_of(criterion, patterns) == pytest.approx(expected)


@pytest.mark.parametrize("join", [all, partial(reduce, np.logical_and)])
def test_one_trial_among_many_patterns_of_many_hypotheses_is_enough_to_refuse(join):
    procedure = gmtp.ClosedProcedure(gmtp.catalog.bonferroni(40))
    patterns = np.random.default_rng(1).random((300, 40)) < 0.5
    patterns[123] = np.arange(40) % 3 > 0

    def criterion(r):
        *others, last = (x if wanted else ~x for x, wanted in zip(r.values(), patterns[123], strict=True))
        return join([*others, holds(last)])

    with pytest.raises(gmtp.InputError, match=REFUSAL):
        mean_of(criterion, patterns, procedure)


def test_a_pattern_that_first_comes_in_a_later_block_of_trials_is_checked():
    patterns = np.zeros((70_000, 3), dtype=bool)
    patterns[-1] = True
    with pytest.raises(gmtp.InputError, match=REFUSAL):
        mean_of(lambda r: r["B"] and holds(r["C"]), patterns)


def test_a_rule_to_stop_and_a_gain_are_checked_too():
    procedure = gmtp.GroupSequentialProcedure(gmtp.catalog.holm(2), gmtp.Looks([1, 2]))
    with pytest.raises(gmtp.InputError, match=f"'stop' gives {REFUSAL}"):
        gmtp.simulate_power(procedure, marginal_power=0.8, stop=partial(rejects, "H2"), n=1000, rng=1)
    with pytest.raises(gmtp.InputError, match=f"'gain' gives {REFUSAL}"):
        gmtp.optimize_graph([None, None], gain=lambda r: r["H1"] + holds(r["H2"]), marginal_power=0.8)


def early(name, r):
    return r.by(1)[name]


def test_an_analysis_that_the_procedure_skips_is_refused_however_the_criterion_asks_for_it():
    trial = studies.trial_of("oncology")
    names = list(trial.hypotheses)
    power = partial(gmtp.simulate_power, gmtp.ClosedProcedure(gmtp.catalog.holm(names)), n=100, rng=1)
    for criterion in (lambda r: early(names[0], r), partial(early, names[0])):
        with pytest.raises(gmtp.InputError, match="none of the trial's interim analyses"):
            power(trial=trial, success=criterion)
        without_trial = power(marginal_power=0.8, success=criterion)
        assert without_trial.success["success"] == without_trial.local[names[0]]
