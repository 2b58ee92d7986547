"""Times a chair transition that is too slow for the network to see whole, by the trunk's bow."""

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Signal
from analysis.signal.filters import length
from analysis.timeline.motion import FRAME, FRAME_S, Motion, gravity_change

TURNING = 0.07
"""Radians over two frames: about four degrees a second."""
BOTTOM_S = 1.5
"""The trunk may be still for this long at the bottom of the bow."""
SECONDS = (3.5, 12.0)
DEEPEST = 0.2
"""Radians from both where it began and where it ended: about twelve degrees."""
NEAR_S = 1.0


def find_bows(motion: Motion, walking: Signal) -> Events:
    """Slow leans out and back, in the window's time. `walking` is its probability in each frame."""
    gravity = motion.gravity[FRAME // 2 :: FRAME]
    turning = (gravity_change(gravity, 1) > TURNING) & (walking < 0.5)
    spans = Events.where(turning, Label.SIT, rate_hz=1 / FRAME_S).merged(BOTTOM_S)
    spans = spans[(spans.duration_s >= SECONDS[0]) & (spans.duration_s <= SECONDS[1])]
    ways = (gravity[round(start_s / FRAME_S) : round(end_s / FRAME_S)] for start_s, end_s, _ in spans)
    depths = [np.minimum(length(way - way[0]), length(way - way[-1])).max() for way in ways]
    return spans[np.array(depths) > DEEPEST].relabelled(Label.SIT_TO_STAND)


def with_slow_ones_timed(transitions: Events, bows: Events) -> Events:
    """A chair transition with no duration that is alone in a bow lasts as long as the bow.

    One that takes up under half of its bow loses its duration. It may be a part of a slow rise, or a quick
    rise after some shifting about.
    """
    start_s, end_s = transitions.start_s.copy(), transitions.end_s.copy()
    chair = transitions.has([Label.SIT_TO_STAND, Label.STAND_TO_SIT])
    firsts, ends = np.searchsorted(transitions.middle_s, [bows.start_s - NEAR_S, bows.end_s + NEAR_S])
    for bow, at, end in zip(bows, firsts, ends, strict=True):
        if end != at + 1 or not chair[at]:
            continue
        if end_s[at] == start_s[at]:
            start_s[at], end_s[at] = bow.start_s, bow.end_s
        elif end_s[at] - start_s[at] < (bow.end_s - bow.start_s) / 2:
            start_s[at] = end_s[at] = (start_s[at] + end_s[at]) / 2
    return Events(start_s, end_s, transitions.codes)
