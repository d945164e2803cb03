"""Random histories of looks, amendments, futility and dropped arms, through save and load."""

import warnings
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

import gmtp
from gmtp import GroupSequentialProcedure as G
from gmtp import Looks
from gmtp.spending import HwangShihDeCani, OBrienFleming, Pocock
from tests.marks import mostly_slow
from tests.reference import check_call, every_call
from tests.sequential import twins


@every_call("conduct.json")
def test_a_reference_value(case):
    check_call(case)


class Life:
    """A trial that is run at random. It keeps its own record of the information of each look."""

    def __init__(self, seed, folder):
        self.rng = rng = np.random.default_rng(seed)
        self.file, self.names = folder / "file.toml", ("A", "B", "C")[: rng.integers(1, 4)]
        self.is_parametric = len(self.names) == 2 and seed % 2 == 0
        self.spending = {
            x: [OBrienFleming(), Pocock(), HwangShihDeCani(-2)][rng.integers(3)] for x in self.names
        }
        self.rule = {x: [None, None, "minimum", "planned"][rng.integers(4)] for x in self.names}
        count = rng.integers(3, 5)
        self.planned = {x: [100 * (j + 1) * (k + 1) for k in range(count)] for j, x in enumerate(self.names)}
        self.futility = {x: [0.5, 0.4] if rng.random() < 0.4 else None for x in self.names}
        test = (
            gmtp.SubsetParametric(gmtp.Overlap.nested(self.planned))
            if self.is_parametric
            else gmtp.Bonferroni()
        )
        looks = {x: self.looks(x, futility=self.futility[x]) for x in self.names}
        look_back = str(rng.choice(["never", "finished", "always"]))
        self.design = G(gmtp.catalog.holm(self.names), looks, test, look_back=look_back)
        self.result, self.ended, self.seen, self.events = None, set(), {x: {} for x in self.names}, set()

    def looks(self, name, **options):
        return Looks(self.planned[name], self.spending[name], spending_time=self.rule[name], **options)

    @property
    def count(self):
        return len(self.planned["A"])

    def analyse(self, k):
        """Only the new results are given. All else must come from the earlier result."""
        rng, p, information, dropped = self.rng, {}, {}, {}
        for name in [x for x in self.names if x not in self.ended]:
            self.seen[name][k] = self.planned[name][k] + int(rng.integers(-12, 13))
            p[name] = [
                *[None] * k,
                float(rng.choice([rng.uniform(0.001, 0.02), rng.uniform(0.02, 0.7)], p=[0.3, 0.7])),
            ]
            information[name] = [*[None] * k, self.seen[name][k]]
            if k < self.count - 1 and len(self.names) > 1 and rng.random() < 0.15:
                dropped[name] = k + 1
                self.events.add("dropped")
            if self.futility[name] and k < 2 and p[name][k] > self.futility[name][k]:
                self.ended.add(name)
                self.events.add("futile")
        result = self.design.test(p, information=information, dropped=dropped, earlier=self.result)
        gmtp.save(result, self.file)
        self.result = gmtp.load_result(self.file)
        assert self.result == result
        self.ended |= {*dropped, *result.rejected}

    def amend(self, k):
        extra, step = int(self.rng.integers(2)) * (self.count < 5), int(self.rng.choice([60, 100, 180]))
        for j, name in enumerate(self.names):
            start = self.planned[name][: k + 1]
            later = range(1, len(self.planned[name]) - k + extra)
            self.planned[name] = [*start, *(start[-1] + (j + 1) * step * i for i in later)]
        hidden = {x: [*[None] * (k + 1), *self.planned[x][k + 1 :]] for x in self.names}
        new = {x: Looks(hidden[x], self.spending[x], spending_time=self.rule[x]) for x in self.names}
        amended = self.result.amend(new)
        gmtp.save(amended, self.file)
        self.design = gmtp.load(self.file)
        assert self.design == amended
        self.futility = dict.fromkeys(self.names)
        self.events.add("amended")

    def boundaries(self, present):
        """Those of every intersection, for the information that this record has."""
        information = {x: [seen.get(k) for k in range(present)] for x, seen in self.seen.items()}
        subsets = [J for size in range(3) for J in combinations(self.names, size + 1)]
        return {J: self.design.local_levels(J, information=information) for J in subsets}


def lived(seed, folder):
    life, k, used = Life(seed, folder), 0, {}
    while k < life.count and set(life.names) - life.ended:
        decided = life.result.rejected_at if k else {}
        life.analyse(k)
        assert {x: at for x, at in life.result.rejected_at.items() if at and at <= k} == {
            x: at for x, at in decided.items() if at
        }
        states = [life.boundaries(k + 1)]
        if k < life.count - 1 and life.rng.random() < 0.5:
            life.amend(k)
            states.append(life.boundaries(k + 1))
        for boundaries in states:
            for J, levels in boundaries.items():
                for name, look in [(x, look) for x in J for look in life.seen[x]]:
                    level = levels[name][look]
                    assert used.setdefault((J, name, look), level) == pytest.approx(level, rel=1e-9)
        k += 1
    return life, used


@mostly_slow("seed", range(40))
def test_the_past_never_moves_and_each_hypothesis_spends_at_most_its_level(seed, tmp_path):
    with warnings.catch_warnings(action="ignore", category=gmtp.NumericalWarning):
        life, used = lived(seed, tmp_path)
    for J in {J for J, _, _ in used if len(J) == 1 or not life.is_parametric}:
        for name in J:
            z = stats.norm.isf([used[J, name, look] for look in life.seen[name]])
            spent = twins.crossings_on_a_grid(list(life.seen[name].values()), z).sum()
            assert spent < 0.025 / len(J) + 1e-8
            if life.count - 1 in life.seen[name]:
                assert spent == pytest.approx(0.025 / len(J), abs=1e-8)


@pytest.mark.slow
def test_the_random_histories_have_all_these_events_together(tmp_path):
    assert any(
        lived(seed, tmp_path)[0].events == {"amended", "dropped", "futile"} for seed in range(1, 40, 2)
    )
