"""The search for a free place beside a point. Lengths are in printer's points."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._base.types import Floats

_GAPS = np.array([3.5, 9, 16, 25, 36, 50, 68, 90])
_FIRST_ANGLES = [0, 180, 90, 270, 45, 135, 315, 225, 20, 160, 340, 200, 70, 110, 290, 250]
_MORE_ANGLES = [base + turn for base in range(0, 360, 90) for turn in (10, 33, 57, 80)]
_ANGLES = np.radians(_FIRST_ANGLES + _MORE_ANGLES)
#: A slot is a distance from the point and a direction; of equal ones, the first wins.
_GAP = np.repeat(_GAPS, len(_ANGLES))
_WAY = np.tile(np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]), (len(_GAPS), 1))
_PADDING, _CELL, _LEADER_START = 0.75, 2.0, 2.0
#: As distances: what it costs to cover a marker, to cross a leader, and for a leader to pass
#: through a marker; and what staying put earns.
_COVERING, _CROSSING, _PASSING, _STAYING = 40.0, 30.0, 12.0, 15.0
_ALONG = np.linspace(0.25, 1, 7)[:, None, None]


class Room(NamedTuple):
    """Where a label may go."""

    #: Its greatest distance from the point.
    reach: float = float(_GAPS[-1])
    may_cover: bool = True
    #: Whether the note counts it, if it has no room.
    is_missed: bool = True
    #: By how much the radius of its marker exceeds the usual one.
    clearance: float = 0.0


class Place(NamedTuple):
    slot: int
    #: From the point to the label's centre.
    offset: Floats
    #: How many markers the label covers.
    covered: float


class Crowding:
    """Counts the markers in any box, through a table of running sums."""

    def __init__(self, points: Floats, weights: Floats, low: Floats, high: Floats) -> None:
        self.low, self.high = low, high
        self._shape = np.clip(((high - low) / _CELL).astype(int), 1, 2000)
        self._scale = self._shape / np.maximum(high - low, 1e-9)
        inside = ((points >= low) & (points < high)).all(axis=1)
        cells = (points[inside] - low) * self._scale
        self._sums = np.zeros(self._shape + 2)
        np.add.at(self._sums, tuple(cells.astype(int).T + 1), weights[inside])
        self._sums = self._sums.cumsum(axis=0).cumsum(axis=1)

    def within(self, lows: Floats, highs: Floats) -> Floats:
        (x0, y0), (x1, y1) = (
            np.clip(np.rint((corner - self.low) * self._scale), 0, self._shape).astype(int).T
            for corner in (lows, highs)
        )
        sums = self._sums
        counts: Floats = (sums[x1, y1] - sums[x0, y1] - sums[x1, y0] + sums[x0, y0]).round(6)
        return counts


def _overlap(boxes: Floats, others: Floats) -> Any:
    """Boxes by others. A box is its lowest corner and its highest."""
    meets = (boxes[:, None, 0] < others[:, 1]) & (boxes[:, None, 1] > others[:, 0])
    return meets[..., 0] & meets[..., 1]


def _sides(lines: Floats, points: Floats) -> Floats:
    """Lines by points: positive for a point on a line's left."""
    along, to = (lines[:, 1] - lines[:, 0])[:, None], points - lines[:, None, 0]
    return np.asarray(along[..., 0] * to[..., 1] - along[..., 1] * to[..., 0])


def _pierce(lines: Floats, boxes: Floats) -> Any:
    """Line segments by boxes."""
    halves, normals = (boxes[:, 1] - boxes[:, 0]) / 2, np.abs(lines[:, 1] - lines[:, 0])[:, ::-1]
    near = np.abs(_sides(lines, boxes.mean(axis=1))) < normals @ halves.T
    return near & _overlap(np.sort(lines, axis=1), boxes)


def _cross(lines: Floats, others: Floats) -> Any:
    def parts(these: Floats, those: Floats) -> Any:
        return _sides(these, those[:, 0]) * _sides(these, those[:, 1]) < 0

    return parts(lines, others) & parts(others, lines).T


class Layout:
    """Boxes that do not overlap, and leader lines that cross none of them."""

    def __init__(self, crowding: Crowding, taken: Floats) -> None:
        self._crowding, self._taken = crowding, taken
        self.leaders: Floats = np.empty((0, 2, 2))

    def corner(self, size: Floats) -> Floats:
        """Takes the emptiest corner for a box of this size, and gives the box's centre."""
        low, high = self._crowding.low + 3, self._crowding.high - 3 - size
        lows = np.array([(high[0], low[1]), low, high, (low[0], high[1])])
        boxes = np.stack([lows, lows + size], axis=1)
        costs = self._crowding.within(lows - 12, lows + size + 12)
        best = boxes[(costs + 1e9 * _overlap(boxes, self._taken).any(axis=1)).argmin()]
        self._taken = np.concatenate([self._taken, [best]])
        return np.asarray(best.mean(axis=0))

    def place(self, anchor: Floats, size: Floats, room: Room, last: int | None) -> Place | None:
        """Takes the best free slot, with a preference for the `last` one."""
        half, slots = size / 2 + _PADDING, np.flatnonzero(room.reach >= _GAP)
        gaps, ways = _GAP[slots], _WAY[slots]
        rims = anchor + room.clearance * ways
        tips = rims + ways * gaps[:, None]
        centres = tips + half * np.clip(1.5 * ways, -1, 1)
        boxes = np.stack([centres - half, centres + half], axis=1)
        lines, has_leader = np.stack([rims + _LEADER_START * ways, tips], axis=1), gaps > _GAPS[0]

        around = np.array([[boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)]])
        taken = self._taken[_overlap(around, self._taken)[0]]
        leaders = self.leaders[_overlap(around, np.sort(self.leaders, axis=1))[0]]
        covered = self._crowding.within(boxes[:, 0] - 1, boxes[:, 1] + 1)
        free = ((boxes[:, 0] >= self._crowding.low) & (boxes[:, 1] <= self._crowding.high)).all(1)
        free &= room.may_cover | (covered < 1)
        free[free] = ~_overlap(boxes[free], taken).any(axis=1)
        free[free] = ~_pierce(leaders, boxes[free]).any(axis=0)
        free[free] = ~(has_leader[free] & _pierce(lines[free], taken).any(axis=1))
        if not free.any():
            return None

        costs = np.where(free, gaps + _COVERING * np.sqrt(np.clip(covered, 0, 9)), np.inf)
        led = free & has_leader
        costs[led] += _CROSSING * _cross(lines[led], leaders).sum(axis=1)
        stops = (rims[led] + ways[led] * (4 + _ALONG * (gaps[led, None] - 4))).reshape(-1, 2)
        passed = self._crowding.within(stops - 2, stops + 2).reshape(len(_ALONG), -1)
        costs[led] += _PASSING * np.clip(passed.sum(axis=0), 0, 2)
        costs[slots == last] -= _STAYING
        k = int(costs.argmin())
        self._taken = np.concatenate([self._taken, boxes[k : k + 1]])
        if has_leader[k]:
            self.leaders = np.concatenate([self.leaders, lines[k : k + 1]])
        return Place(int(slots[k]), centres[k] - anchor, float(covered[k]))
