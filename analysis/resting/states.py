"""The model's states, and how likely each change between them is."""

from enum import IntEnum

import numpy as np

from analysis.numerics.arrays import Mask, Signal
from analysis.resting.poses import SAME_DEG, Poses, degrees_between
from analysis.signal.filters import unit


class State(IntEnum):
    OFF = 0
    HANDLED = 1
    BED = 2
    SEATED = 3
    FEET = 4
    FALLING = 5
    FLOOR = 6


OFF, HANDLED, BED, SEATED, FEET, FALLING, FLOOR = State

_EVEN, _OFTEN, _SELDOM, _RARE, _HARDLY = 1.0, 0.5, 0.1, 0.01, 0.001
_CHANGES = {
    OFF: {HANDLED: _OFTEN, BED: _RARE, SEATED: _SELDOM, FEET: _SELDOM},
    HANDLED: {OFF: _OFTEN, BED: _SELDOM, SEATED: _OFTEN, FEET: _OFTEN, FALLING: _RARE},
    BED: {OFF: _HARDLY, HANDLED: _RARE, SEATED: _SELDOM, FEET: _SELDOM, FALLING: _OFTEN},
    SEATED: {OFF: _HARDLY, HANDLED: _RARE, BED: _SELDOM, FEET: _SELDOM, FALLING: _OFTEN},
    FEET: {OFF: _HARDLY, HANDLED: _RARE, BED: _OFTEN, SEATED: _EVEN, FALLING: _OFTEN},
    FALLING: {HANDLED: _RARE, BED: _RARE, SEATED: _RARE, FEET: _EVEN, FLOOR: _EVEN},
    FLOOR: {HANDLED: _RARE, BED: _SELDOM, SEATED: _OFTEN, FEET: _OFTEN, FALLING: _RARE},
}
"""The odds of each change against staying, at a full movement. Only an impact leads to the floor."""
CHANGES = np.array([[_CHANGES[old].get(new, 0.0) for new in State] for old in State])
AT_THE_START = np.array([_SELDOM, _SELDOM, _OFTEN, _EVEN, _EVEN, _EVEN, 0.0])

FULL_MOVEMENT_G, FULL_MOVEMENT_DEG = 0.15, 40.0
RESETTLED_DEG, RESETTLED = (15.0, 35.0), 3.0
"""Settling in a new direction makes a change of place this much likelier."""
CHANCES_AN_HOUR, SETTLING_S = 8.0, 180
_MOVEMENT, _LOG_SHARE = (0.1, 0.4, 1.0), (-12.0, -1.5, 0.0)
"""Nobody changes place without moving: the share of those odds that a lesser movement leaves."""


def freedom(poses: Poses, impact: Mask) -> Signal:
    """What the movement that leads into each pose multiplies the odds of any change by."""
    turned_deg = degrees_between(poses.gravity, np.roll(poses.gravity, 1, axis=0))
    size = np.maximum(poses.shake_g / FULL_MOVEMENT_G, turned_deg / FULL_MOVEMENT_DEG)
    share = np.exp(np.interp(size, _MOVEMENT, _LOG_SHARE))
    free = (poses.walking_s > 0) | (poses.tumbling_s > 2) | poses.missing | impact
    free |= np.roll(free, 1)
    # A restless person changes place no more often than a calm one: at a large movement that lasts.
    lasting_deg = _lasting_change_deg(poses)
    weight = size**3 * (1 + (lasting_deg / SAME_DEG) ** 4) + 1e-9
    share /= np.maximum(poses.nearby(share * weight * ~free, 1800) / weight / CHANCES_AN_HOUR, 1)
    return np.where(free, 1, share * np.interp(lasting_deg, RESETTLED_DEG, (1, RESETTLED))).astype(np.float32)


def _lasting_change_deg(poses: Poses) -> Signal:
    """Between the mean directions of the few minutes before each pose's start and after it."""
    sums = np.cumsum(np.vstack([np.zeros(3), poses.gravity * poses.seconds[:, None]]), axis=0)
    edges_s = np.append(poses.first, poses.end[-1])
    before, now, after = (
        np.column_stack([np.interp(poses.first + by_s, edges_s, axis) for axis in sums.T])
        for by_s in (-SETTLING_S, 0, SETTLING_S)
    )
    return degrees_between(*unit(np.array([now - before, after - now], np.float32)))
