"""Edges that run in lanes between boxes, each by the cheapest path that is still free on a lattice.

No two edges share a lane, and they cross only at right angles. A label is placed as soon as its edge is,
and no later edge may pass under it. All lengths are in steps of the lattice.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gmtp.common._types import Indices, Matrix, Vector

_SHUT = 1e6
_BEND, _CROSSING, _BESIDE = 4.0, 14.0, 0.5
_INSIDE = 0.5  # a step between the boxes, for an edge that leads back
_SIDES = np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
HEAD_STEPS = 0.95


class Lane(NamedTuple):
    #: From the rim of the source, by way of each bend, to the rim of the target.
    corners: Indices
    label: Indices


def lanes(
    centres: Indices, half: Indices, margin: Indices, edges: Sequence[tuple[int, int]], labels: Matrix
) -> list[Lane] | None:
    """``labels`` holds their half sizes. An edge that finds no room goes first in the next round."""
    origin = centres.min(axis=0) - half - margin
    spans = [abs(centres[a] - centres[b]).sum() for a, b in edges]
    order = sorted(range(len(edges)), key=lambda e: spans[e])
    for _ in range(4):
        lattice, found = _Lattice(centres - origin, half, margin), {}
        for e in order:
            if lane := lattice.add(*edges[e], labels[e], paired=edges[e][::-1] in edges):
                found[e] = Lane(lane.corners + origin, lane.label + origin)
        if len(found) == len(edges):
            return [found[e] for e in range(len(edges))]
        if len(edges) - len(found) > 4:
            break
        order.sort(key=lambda e: e in found)
    return None


class _Lattice:
    """Each point is there twice: layer 0 for going across, and layer 1 for going up or down."""

    def __init__(self, centres: Indices, half: Indices, margin: Indices) -> None:
        self._centres, self._half = centres, half
        size = centres.max(axis=0) + half + margin + 1
        self._points = np.moveaxis(np.indices(tuple(size)), 0, -1)
        distance = (abs(self._points[:, :, None] - centres) - half).max(axis=-1).min(axis=-1)
        self._base = 1 + 2.5 / np.maximum(distance, 1) ** 2
        self._inside = ((self._points >= margin) & (self._points < size - margin)).all(axis=-1)
        #: Where no edge may go, and where each layer is in use.
        self._shut, self._used = distance <= 0, np.zeros((2, *size), dtype=bool)
        #: The centre and the half size of all that a label must keep clear of.
        self._boxes = [np.array([centre, half + 0.2]) for centre in centres]
        self._number = number = np.arange(self._used.size).reshape(self._used.shape)
        steps = [
            (number[0, :-1], number[0, 1:]),
            (number[1, :, :-1], number[1, :, 1:]),
            (number[0], number[1]),
        ]
        tails, heads = (
            np.concatenate([pair[i].ravel() for pair in steps] + [pair[1 - i].ravel() for pair in steps])
            for i in (0, 1)
        )
        by_tail = np.argsort(tails, kind="stable")
        self._heads, self._starts = heads[by_tail], np.append(0, np.bincount(tails).cumsum())
        self._bends = _BEND * (abs(tails - heads)[by_tail] == number[0].size)

    def add(self, a: int, b: int, label: Vector, paired: bool) -> Lane | None:
        costs = self._costs(self._centres[b, 1] > self._centres[a, 1])
        for _ in range(10):
            if (path := self._cheapest(a, b, costs, paired)) is None:
                return None
            if (at := self._spot(path, label)) is not None:
                return self._take(path, at, label)
            costs[:, *path[1:-1].T] += 3 + 30 / len(path)  # There is no room for a label along here.
        return None

    def _costs(self, leads_back: bool) -> Matrix:
        """What it costs the next edge to pass each point of the lattice."""
        beside = np.array(
            [np.roll(own, 1, 1 - i) * 1.0 + np.roll(own, -1, 1 - i) for i, own in enumerate(self._used)]
        )
        costs = (
            self._base + _INSIDE * leads_back * self._inside + _BESIDE * beside + _CROSSING * self._used[::-1]
        )
        return np.where(self._shut | self._used, _SHUT, costs)

    def _ports(self, node: int, costs: Matrix, reach: int, turn: int) -> tuple[Indices, Indices, Vector]:
        """Points on the rim, the way out from each, and the cost of the first ``reach`` steps."""
        rims, ways, prices = [], [], []
        for side in _SIDES:
            layer, along = int(side[0] == 0), side[::-1] * [-1, 1]
            offsets = np.arange(1 - self._half[1 - layer], self._half[1 - layer])
            rim = self._centres[node] + side * self._half + offsets[:, None] * along
            cells = [
                tuple(np.clip(rim + k * side, 0, np.array(self._shut.shape) - 1).T)
                for k in range(1, reach + 1)
            ]
            price = sum(costs[layer][at] for at in cells) + _SHUT * self._used[1 - layer][cells[0]]
            # An edge and its opposite both keep to their own left, so that they part.
            prices.append(price + 0.6 * abs(offsets - turn * (3 if layer else 1)))
            rims.append(rim)
            ways.append(np.broadcast_to(side, rim.shape))
        return np.concatenate(rims), np.concatenate(ways), np.concatenate(prices)

    def _cheapest(self, a: int, b: int, costs: Matrix, paired: bool) -> Indices | None:
        from scipy.sparse import csgraph, csr_array

        def numbers(points: Indices, ways: Indices) -> Indices:
            return self._number[1 * (ways[:, 0] == 0), *points.T]

        (outs, out_ways, out_prices), (ins, in_ways, in_prices) = (
            self._ports(a, costs, 1, paired),
            self._ports(b, costs, 2, -paired),
        )
        start, first, last = (
            costs.size,
            numbers(outs + out_ways, out_ways),
            numbers(ins + 2 * in_ways, in_ways),
        )
        weights = np.append(costs.ravel()[self._heads] + self._bends, out_prices)
        pointers = np.append(self._starts, len(weights)).astype(np.int32)
        graph = csr_array(
            (weights, np.append(self._heads, first).astype(np.int32), pointers), shape=(start + 1, start + 1)
        )
        distance, before = csgraph.dijkstra(graph, indices=start, return_predecessors=True, limit=_SHUT / 2)
        end = int(np.round(distance[last] + in_prices, 6).argmin())
        if distance[last[end]] + in_prices[end] >= _SHUT:
            return None
        trail = [last[end]]
        while before[trail[-1]] != start:
            trail.append(before[trail[-1]])
        points = self._points.reshape(-1, 2)[np.array(trail[::-1]) % self._shut.size]
        points = points[np.append(True, np.diff(points, axis=0).any(axis=1))]
        path = np.vstack([outs[first == trail[-1]][0], points, ins[end] + in_ways[end], ins[end]])
        return path if len(np.unique(path, axis=0)) == len(path) else None

    def _spot(self, path: Indices, label: Vector) -> Indices | None:
        """A place on a straight stretch, early on the edge, with room around it."""
        head = np.array([(path[-1] + path[-2]) / 2, [0.55, 0.55]])
        boxes, others = np.array([*self._boxes, head]), self._points[self._used.any(axis=0)]
        gaps = [(abs(path[:, None] - boxes[:, 0]) - boxes[:, 1] - label).max(axis=2).min(axis=1)]
        gaps.append((abs(path[:, None] - others) - label - 0.1).max(axis=2).min(axis=1, initial=9))
        bends = (abs(path[:, None] - _corners(path)[1:-1]) - label - 0.5).max(axis=2).min(
            axis=1, initial=9
        ) < 0
        sticks_out = ((path - label < -0.5) | (path + label > np.array(self._shut.shape) - 0.5)).any(axis=1)
        cost = 0.12 * abs(np.arange(len(path)) - min(len(path) / 2 - 0.8, 9)) + 4 * bends
        cost += _SHUT * ((np.min(gaps, axis=0) < 0) | sticks_out) + 1.5 * np.maximum(1.5 - gaps[1], 0)
        return path[cost.argmin()] if cost.min() < _SHUT else None

    def _take(self, path: Indices, at: Indices, label: Vector) -> Lane:
        """Reserve a path and the place of its label, so that later edges keep clear of them."""
        layers = 1 * (np.diff(path, axis=0)[:, 0] == 0)
        self._used[layers, *path[:-1].T] = self._used[layers, *path[1:].T] = True
        self._shut[*path[[1, -2]].T] = True
        self._shut |= (abs(self._points - at) < label + 0.1).all(axis=-1)
        self._boxes += [np.array([at, label + 0.2]), np.array([(path[-1] + path[-2]) / 2, [0.55, 0.55]])]
        return Lane(_corners(path), at)


def _corners(path: Indices) -> Indices:
    """The two ends of a path, and the points at which it bends."""
    return path[np.concatenate([[True], np.diff(path, 2, axis=0).any(axis=1), [True]])]


def rounded(corners: Indices) -> Matrix:
    """The control points of a lane with round bends, up to the base of its head."""
    ways = np.sign(np.diff(corners, axis=0))
    lengths = abs(np.diff(corners, axis=0)).sum(axis=1)
    points = [corners[0] * 1.0]

    def straight_to(end: Vector) -> None:
        points.extend(np.linspace(points[-1], end, 4)[1:])

    for i, corner in enumerate(corners[1:-1]):
        radius = 0.9 if min(lengths[i], lengths[i + 1]) > 1 else 0.45
        straight_to(corner - radius * ways[i])
        points += [
            corner - 0.45 * radius * ways[i],
            corner + 0.45 * radius * ways[i + 1],
            corner + radius * ways[i + 1],
        ]
    straight_to(corners[-1] - 0.8 * HEAD_STEPS * ways[-1])
    return np.array(points)
