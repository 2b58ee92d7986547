"""A recording as a few hundred poses a day, which are the model's steps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Indices, Mask, Signal
from analysis.runtime.compiled import compiled

SAME_DEG = 12.0
"""Directions this close are one pose."""
SHORTEST_S, LOOK_S = (2, 20), 600.0
LASTING_S = 60
LOOKS_AN_HOUR = 1.5


@dataclass(frozen=True, eq=False)
class Poses:
    """Spans of whole seconds that cover the recording: held poses, the movements between them, and gaps."""

    first: Indices
    end: Indices
    held: Mask
    """The sensor keeps one direction throughout."""
    missing: Mask
    gravity: Signal
    """Unit vectors on the sensor's own axes."""
    shake_g: Signal
    """The liveliest second of the movement that leads into it."""
    moving: Signal
    """The share of its seconds with a twitch or more."""
    tumbling_s: Signal
    """Seconds in which the sensor is shaken while it turns over."""
    spun_s: Signal
    """Those of them with more force than a trunk keeps up, as in a laundry drum."""
    walking_s: Signal
    breathing: Signal
    """The logarithm of how far breathing and settling stand out of the noise. NaN where it cannot be seen."""
    temperature_c: Signal
    """NaN if not measured."""

    def __len__(self) -> int:
        return len(self.first)

    @cached_property
    def seconds(self) -> Indices:
        return self.end - self.first

    @cached_property
    def middle_s(self) -> Floats:
        return (self.first + self.end) / 2

    @cached_property
    def resting(self) -> Mask:
        resting: Mask = (
            (self.held | (self.moving < 0.5)) & (self.walking_s < self.seconds / 2) & ~self.missing
        )
        return resting

    @cached_property
    def rest(self) -> Indices:
        """A number shared by successive poses in one direction, with no walk or handling between them."""
        disturbed = (self.walking_s > 0) | (self.tumbling_s > 0)
        return _rests(self.gravity, self.resting, disturbed, np.cos(np.radians(SAME_DEG)))

    @cached_property
    def looks(self) -> Floats:
        """How many independent observations each pose is worth.

        A rest that goes on repeats itself, so its worth grows with the logarithm of its length: one look
        for half an hour, two for nine hours. This gives every state a long-tailed duration. A restless
        hour, of many brief rests in one direction, is worth `LOOKS_AN_HOUR` at most.
        """
        seconds, rest_s = self.seconds * self.resting, self.rest_s
        looks = (
            (rest_s / (rest_s + 1.5 * shortest_pose_s(self.end[-1])) + np.log1p(rest_s / LOOK_S) / np.log(4))
            / 2
            * seconds
            / rest_s
        )
        crowding = np.maximum(self.alike_nearby(looks) / LOOKS_AN_HOUR, 1)
        limited: Floats = np.where(rest_s < LOOK_S, looks / crowding, looks)
        return limited

    @cached_property
    def rest_s(self) -> Floats:
        """The length of the rest that each pose is part of."""
        rest_s: Floats = np.bincount(self.rest, self.seconds * self.resting)[self.rest].clip(1)
        return rest_s

    def alike_nearby(self, values: Floats) -> Floats:
        """For each pose, the sum over those within half an hour that have much the same direction."""
        return _alike_nearby(self.gravity, self.middle_s, values, np.cos(np.radians(2 * SAME_DEG)))

    def nearby(self, values: Floats | Signal, within_s: float) -> Floats:
        """For each pose, the sum over those this near to it."""
        so_far = np.append(0, np.cumsum(values))
        low, high = np.searchsorted(self.middle_s, [self.middle_s - within_s, self.middle_s + within_s])
        total: Floats = so_far[high] - so_far[low]
        return total

    def spans(self, label: Label = Label.MISSING) -> Events:
        return Events.spans(self.first, self.end, label)

    def at(self, times_s: Floats | Indices) -> Indices:
        """The pose that holds each time."""
        return (np.searchsorted(self.first, times_s, side="right") - 1).clip(0)


def shortest_pose_s(recording_s: int) -> int:
    """A direction held for less is part of a movement. A brief recording is looked at more closely."""
    return int(np.clip(recording_s // SHORTEST_S[1], *SHORTEST_S))


def degrees_between(a: Signal, b: Signal) -> Signal:
    """Of unit vectors, along their last axis."""
    angle_deg: Signal = np.degrees(np.arccos(np.einsum("...i,...i->...", a, b).clip(-1, 1)))
    return angle_deg


@compiled
def _rests(gravity: Signal, resting: Mask, disturbed: Mask, within: float) -> Indices:
    rest, number, anchor = np.zeros(len(gravity), np.int64), 0, -1
    for i in range(len(gravity)):
        along = 0.0
        for axis in range(3):
            along += gravity[i, axis] * gravity[anchor, axis]
        if resting[i] and (anchor < 0 or along < within):
            number, anchor = number + 1, i
        if disturbed[i] and not resting[i]:
            anchor = -1
        rest[i] = number
    return rest


@compiled
def _alike_nearby(gravity: Signal, middle_s: Floats, values: Floats, within: float) -> Floats:
    totals, low = np.zeros(len(values)), 0
    for i in range(len(values)):
        while middle_s[low] < middle_s[i] - 1800:
            low += 1
        for j in range(low, i + 1):
            if (
                gravity[i, 0] * gravity[j, 0] + gravity[i, 1] * gravity[j, 1] + gravity[i, 2] * gravity[j, 2]
                > within
            ):
                totals[i] += values[j]
                totals[j] += values[i] * (j < i)
    return totals
