"""Edges that bend around nodes and keep apart, and places on them for their labels.

Each edge takes the cheapest of a fixed family of curves, given the other edges, in a few rounds.
Labels are placed in the same way. Nothing is random.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from gmtp.common._types import Matrix, Vector
from gmtp.display.diagram._shapes import HEAD, bezier

_CLEARANCE = 8.0  # between an edge and a node that it passes
_APART = 13.0  # Edges nearer than this are charged for it.
_STEP = 4.0  # between the points that stand for an edge
_FAULT = 1e4  # the cost of anything that must not happen
_HEIGHTS = np.array([0.14, 0.24, 0.36, 0.5, 0.66, 0.85, 1.1, 1.4, 1.8, 2.4, 3.2])
_CONSIDERED = 36
#: With more edges than this, time goes into avoiding faults and not into looks.
CROWDED = 40


@dataclass(frozen=True)
class Routes:
    #: For each edge, control points up to the base of its head, and the tip.
    curves: list[tuple[Matrix, Vector]]
    labels: list[Vector]
    #: Edges through nodes, and labels that cover a label, a node or a head.
    faults: int
    #: Labels under which another edge passes.
    blemishes: int


def route(
    centres: Matrix, half: Vector, unit: float, edges: Sequence[tuple[int, int]], labels: Matrix | None
) -> Routes:
    """``half`` is the half size of a node, ``labels`` that of each label, ``unit`` the spacing of nodes."""
    options = [_Options(centres, half, unit, a, b, (b, a) in edges) for a, b in edges]
    order = sorted(range(len(edges)), key=lambda e: round(options[e].span))
    chosen = dict.fromkeys(order, 0)
    taken = {e: options[e].outside(0) for e in order}
    for _ in range(3 if len(edges) <= CROWDED else 1):
        before = dict(chosen)
        for e in order:
            chosen[e] = options[e].cheapest([taken[k] for k in order if k != e])
            taken[e] = options[e].outside(chosen[e])
        if chosen == before:
            break
    curves = [_trimmed(options[e].controls[chosen[e]], half) for e in range(len(edges))]
    through = sum(options[e].costs[choice] >= _FAULT for e, choice in chosen.items())
    places, faults, blemishes = ([], 0, 0) if labels is None else _place_labels(curves, labels, centres, half)
    return Routes(curves, places, int(through) + faults, blemishes)


def _radii(points: Matrix, centre: Matrix, half: Vector) -> Matrix:
    """The distance from the centre of an ellipse, scaled to be 1 on its rim."""
    scaled = (points - centre) / half
    return np.hypot(scaled[..., 0], scaled[..., 1])


def _distances(points: Matrix, others: Matrix, reach: float, norm: float = 2) -> Matrix:
    """From each point to the nearest of the others; infinite beyond ``reach``."""
    flat = points.reshape(-1, 2)
    (left, bottom), (right, top), (x, y) = flat.min(axis=0) - reach, flat.max(axis=0) + reach, others.T
    near = others[(x > left) & (x < right) & (y > bottom) & (y < top)]
    tree = KDTree(near, balanced_tree=False, compact_nodes=False)
    return tree.query(points, p=norm, distance_upper_bound=reach)[0]


class _Options:
    """The curves that one edge may take, from centre to centre, cheapest first."""

    def __init__(self, centres: Matrix, half: Vector, unit: float, a: int, b: int, paired: bool) -> None:
        along = centres[b] - centres[a]
        self.span = float(np.hypot(*along))
        left = np.array([-along[1], along[0]]) / self.span
        shapes, costs = _shapes(paired)
        inset, first, second = shapes.T[..., None]
        controls = centres[a] + np.stack(
            [
                0 * inset * along,
                inset * along + first * unit * left,
                (1 - inset) * along + second * unit * left,
                along + 0 * inset,
            ],
            axis=1,
        )
        coarse = bezier(controls, np.linspace(0, 1, int(min(24 + self.span / 12, 160))))
        length = np.hypot(*np.diff(coarse, axis=1).T).sum(axis=0)
        near = np.delete(centres, [a, b], axis=0)
        closest = _radii(coarse[:, :, None], near, half + _CLEARANCE).min(axis=(1, 2), initial=np.inf)
        costs = (
            unit * costs
            + (length - self.span)
            + 60 * np.maximum(1.3 - closest, 0)
            + _FAULT * (closest < 1) * (2 - np.minimum(closest, 1))
        )
        # Among equals, bend away from the middle of the picture.
        costs -= 0.5 * np.sign(
            (first + second)[:, 0]
            * np.round(left @ (centres[[a, b]].mean(axis=0) - centres.mean(axis=0)) + 1e-3 * left[1], 6)
        )
        best = np.argsort(np.round(costs, 6), kind="stable")[:_CONSIDERED]
        self.controls, self.costs = controls[best], costs[best]
        count = int(min(length[best].max() / _STEP, 200))
        self._points = bezier(self.controls, np.linspace(0, 1, count))
        self._free = (_radii(self._points, centres[a], half) > 1) & (
            _radii(self._points, centres[b], half) > 1
        )
        at_head = _radii(self._points, centres[b], half + 1.5 * HEAD) < 1
        self._stretch = self._free * (1 + 3 * at_head) * (length[best, None] / count)

    def outside(self, choice: int) -> Matrix:
        return self._points[choice, self._free[choice]]

    def cheapest(self, others: list[Matrix]) -> int:
        if not others:
            return 0
        distance = _distances(self._points, np.concatenate(others), _APART)
        crowding = (np.maximum(1 - distance / _APART, 0) ** 2 * self._stretch).sum(axis=1)
        return int(np.round(self.costs + 1.1 * crowding, 6).argmin())


def _shapes(paired: bool) -> tuple[Matrix, Vector]:
    """Rows of how far along and how far left the two inner control points lie, and the cost of each."""
    rows = [(1 / 3, 0.0, 0.0, 2.0 * paired)]
    for h in (*_HEIGHTS, *-_HEIGHTS):
        # An edge and its opposite both keep to their own left, so that they part.
        cost = 0.45 * abs(h) + (0.3 * (h < 0) if paired else 0.08)
        rows += [(0.3, h, h, cost), (0.1, h, h, cost + 0.05)]
        rows += [(0.3, h, h / 4, cost + 0.1), (0.3, h / 4, h, cost + 0.1), (0.3, h, -h, cost + 0.3)]
    table = np.array(rows)
    return table[:, :3], table[:, 3]


def _trimmed(controls: Matrix, half: Vector) -> tuple[Matrix, Vector]:
    """The curve from the rim of its source to the base of its head, and the tip on the other rim."""
    t = np.linspace(0, 1, 2049)
    points = bezier(controls, t)
    start = int(np.argmax(_radii(points, controls[0], half) >= 1))
    end = len(t) - int(np.argmax(_radii(points, controls[3], half)[::-1] >= 1))
    tip = controls[3] + (points[end] - controls[3]) / _radii(points[end], controls[3], half)
    base = int(np.flatnonzero(np.hypot(*(points[:end] - tip).T) >= 0.8 * HEAD)[-1])
    # A part of a cubic is the cubic through four of its points.
    thirds = np.linspace(0, 1, 4)
    through = bezier(controls, t[start] + thirds * (t[base] - t[start]))
    return np.linalg.solve(bezier(np.eye(4), thirds), through).astype(float), tip


def _place_labels(
    curves: list[tuple[Matrix, Vector]], sizes: Matrix, centres: Matrix, half: Vector
) -> tuple[list[Vector], int, int]:
    if not curves:
        return [], 0, 0
    t = np.linspace(0.08, 0.92, 57)
    lines = [
        bezier(c, np.linspace(0, 1, int(np.hypot(*np.diff(c, axis=0).T).sum() / 3) + 2)) for c, _ in curves
    ]
    heads = np.array([(controls[3] + tip) / 2 for controls, tip in curves])
    spots, costs, crossed = [], [], []
    for e, (controls, _) in enumerate(curves):
        at = bezier(controls, t)
        nearest = np.clip(centres, (at - sizes[e])[:, None], (at + sizes[e])[:, None])
        covers = (_radii(nearest, centres, half + 3) < 1).any(axis=1)
        covers |= (abs(at[:, None] - heads) < sizes[e] + 0.6 * HEAD).all(axis=2).any(axis=1)
        others = np.concatenate([np.full((1, 2), 1e9), *lines[:e], *lines[e + 1 :]])
        room = _distances(at / (sizes[e] + 1), others / (sizes[e] + 1), 2, norm=np.inf)
        spots.append(at)
        crossed.append(room < 1)
        costs.append(
            _FAULT * covers + 100 * crossed[-1] + 12 * (2 - np.minimum(room, 2)) + 20 * abs(t - 0.47)
        )
    chosen = [int(np.round(cost, 6).argmin()) for cost in costs]
    clashes = np.zeros(len(curves), dtype=bool)
    for _ in range(4):
        for e in range(len(curves)):
            placed = np.array([spots[k][choice] for k, choice in enumerate(chosen)])
            gaps = np.delete((abs(spots[e][:, None] - placed) - sizes[e] - sizes).max(axis=2), e, axis=1)
            cost = costs[e] + (_FAULT * (gaps < 1.5) + np.maximum(6 - gaps, 0)).sum(axis=1)
            chosen[e] = int(np.round(cost, 6).argmin())
            clashes[e] = cost[chosen[e]] >= _FAULT
    blemishes = sum(bool(crossed[e][choice]) for e, choice in enumerate(chosen))
    return [spots[e][choice] for e, choice in enumerate(chosen)], int(clashes.sum()), blemishes
