"""Three doses against one control in Holm's graph, adapted by any rule: an independent twin for many trials.

Arrays are trials by doses. The doses have the correlation 0.5, which the tests use or ignore.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

import gmtp
from gmtp.adaptive import CombinationProcedure, adapt

NAMES, FIRST, FINAL = ("H1", "H2", "H3"), 70, 140
T = FIRST / FINAL
INTERSECTIONS = [list(J) for size in (1, 2, 3) for J in combinations(range(3), size)]
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(32)


class Choice(NamedTuple):
    kept: np.ndarray
    #: The second stage's size over its planned one, in a column.
    growth: np.ndarray
    #: The dose that gets all the weight of a new graph, or None.
    leader: np.ndarray | None = None

    def of(self, rows):
        return Choice(*(x if x is None else x[rows] for x in self))


def keep_the_best(z1):
    return Choice(z1 == z1.max(axis=1, keepdims=True), np.full((len(z1), 1), 2.0))


def grow_when_poor(z1):
    return Choice(z1 > -1, np.where(z1.max(axis=1, keepdims=True) < 1.6, 10, 0.1))


def grow_when_good(z1):
    return Choice(z1 > -1, np.where(z1.max(axis=1, keepdims=True) > 1, 5, 0.2))


def all_weight_to_the_leader(z1):
    return Choice(np.ones(z1.shape, dtype=bool), np.ones((len(z1), 1)), z1.argmax(axis=1))


RULES = [keep_the_best, grow_when_poor, grow_when_good, all_weight_to_the_leader]


def draw(rule, means, n, seed):
    """The statistics of each stage, and the choices. ``means`` are those at the planned final size."""
    arms = np.random.default_rng(seed).standard_normal((2, n, 4))
    noise = (arms[..., 1:] - arms[..., :1]) / np.sqrt(2)
    z1 = noise[0] + np.sqrt(T) * np.array(means)
    choice = rule(z1)
    return z1, noise[1] + np.sqrt((1 - T) * choice.growth) * np.array(means), choice


class Twin:
    def __init__(self, is_combined, is_dunnett):
        graph, looks = gmtp.catalog.holm(3), gmtp.Looks([FIRST, FINAL], gmtp.spending.Pocock())
        test = gmtp.SubsetParametric(0.5) if is_dunnett else gmtp.Bonferroni()
        sequential = gmtp.GroupSequentialProcedure(graph, looks, test)
        self.procedure = CombinationProcedure(graph, looks, test) if is_combined else sequential
        self.is_combined, self.is_dunnett = is_combined, is_dunnett
        #: The interim and the final boundary, by the size of the intersection.
        self.planned = {size: sequential.local_levels(NAMES[:size])["H1"] for size in (1, 2, 3)}

    def union(self, levels):
        if not self.is_dunnett or levels.shape[1] == 1:
            return levels.sum(axis=1)
        scores = -ndtri(levels) * np.sqrt(2)
        none = sum(w * ndtr(scores - x).prod(axis=1) for x, w in zip(_NODES, _WEIGHTS, strict=True))
        return 1 - none / _WEIGHTS.sum()

    def stage_p(self, z, has_weight):
        least = np.where(has_weight, ndtr(-z), 1).min(axis=1, keepdims=True)
        return np.where(has_weight.any(axis=1), np.minimum(self.union(least * has_weight), 1), 1)

    def crosses_at_interim(self, J, z1):
        if self.is_combined:
            return self.stage_p(z1[:, J], np.ones((len(z1), len(J)), dtype=bool)) <= self.planned[1][0]
        return ndtr(-z1[:, J]).min(axis=1) <= self.planned[len(J)][0]

    def crosses_at_end(self, J, z1, z2, choice):
        z1, z2, has_weight = z1[:, J], z2[:, J], choice.kept[:, J]
        if choice.leader is not None:
            is_leader = choice.leader[:, None] == J
            has_weight = np.where(is_leader.any(axis=1, keepdims=True), is_leader, has_weight)
        if self.is_combined:
            first, second = self.stage_p(z1, np.ones(z1.shape, dtype=bool)), self.stage_p(z2, has_weight)
            return ndtr(np.sqrt(T) * ndtri(first) + np.sqrt(1 - T) * ndtri(second)) <= self.planned[1][1]
        error = self.union(ndtr((ndtri(self.planned[len(J)][1]) + np.sqrt(T) * z1) / np.sqrt(1 - T)))
        t = T / (T + (1 - T) * choice.growth)
        best = np.where(has_weight, np.sqrt(t) * z1 + np.sqrt(1 - t) * z2, -99).max(axis=1, keepdims=True)
        spent = self.union(ndtr((np.sqrt(t) * z1 - best) / np.sqrt(1 - t)) * has_weight)
        return (error >= 1) | (has_weight.any(axis=1) & (spent <= error))

    def rejected(self, z1, z2, choice):
        early = {tuple(J): self.crosses_at_interim(J, z1) for J in INTERSECTIONS}
        at_interim = np.array([np.all([x for J, x in early.items() if j in J], axis=0) for j in range(3)]).T
        goes_on = (choice.kept & ~at_interim).any(axis=1)
        rejected = np.ones(z1.shape, dtype=bool)
        for J in INTERSECTIONS:
            is_late = goes_on & self.crosses_at_end(J, z1, z2, choice)
            # A group sequential design tests an intersection anew unless one of its members is rejected.
            is_early = early[tuple(J)] if self.is_combined else at_interim[:, J].any(axis=1)
            rejected[:, J] &= (is_early | is_late)[:, None]
        return rejected

    def false_rejections(self, z1, z2, choice, nulls):
        """The trials with a familywise error. It needs the intersection of all true nulls to be rejected."""
        crosses = self.crosses_at_interim(nulls, z1) | self.crosses_at_end(nulls, z1, z2, choice)
        rows = np.flatnonzero(crosses)
        return rows[self.rejected(z1[rows], z2[rows], choice.of(rows))[:, nulls].any(axis=1)]

    def by_gmtp(self, z1, z2, choice):
        """One trial, through the public functions."""
        interim = self.procedure.test([[p] for p in ndtr(-z1)])
        kept = [
            name for name, x in zip(NAMES, choice.kept, strict=True) if x and name not in interim.rejected
        ]
        if not kept:
            return interim.rejected
        graph = None
        if choice.leader is not None:
            graph = gmtp.Graph(np.eye(3)[choice.leader], (1 - np.eye(3)) / 2)
        total = FIRST + (FINAL - FIRST) * choice.growth[0]
        stage = adapt(interim, keep=kept, information=total, graph=graph)
        return stage.test({name: ndtr(-z2[NAMES.index(name)]) for name in kept}).rejected
