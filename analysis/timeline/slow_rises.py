"""A rise from a chair that is too slow for the network to see whole is shown to it again, played faster."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Signal
from analysis.signal.filters import length, moving_mean, unit
from analysis.timeline.motion import FRAME, FRAME_S, MOTION_HZ, Motion, frame_times_s, gravity_change, smooth
from analysis.timeline.probabilities import ACTIVITIES, CHANGES, WALK, Probabilities
from analysis.timeline.walking import count_within

TURNING = 0.07
"""Radians over four frames: about two degrees a second."""
BOTTOM_S = 3.0
"""The trunk may be still for this long at the bottom of the bow."""
BOW_S = (4.5, 25.0)
TOO_SLOW_S = 7.0
"""Of a longer rise the network may see only a part, which would pass for a quick one."""
DEEPEST = 0.2
"""Radians from both where it began and where it ended: about twelve degrees."""
PLAYED_S, CLIP_FRAMES = 3.5, 36
"""A bow is played in this long, in the middle of a clip."""
VIGOUR = 1.4
"""Acceleration grows with this power of the speed: the middle of the range that the network is trained on."""
SEEN = 0.9
_RISE, _SITTING_DOWN = ACTIVITIES.index(Label.SIT_TO_STAND), ACTIVITIES.index(Label.STAND_TO_SIT)


def with_slow_rises(
    probabilities: Probabilities, motion: Motion, judge: Callable[[Motion], Probabilities]
) -> Probabilities:
    """A bow that is clearly a rise when played faster is one from end to end."""
    activity, times_s = probabilities.activity, frame_times_s(motion.frames)
    bows = _bows(motion, activity[:, WALK])
    seen_s = count_within(times_s[activity[:, CHANGES].max(axis=1) > SEEN], bows) * FRAME_S
    bows = bows[(seen_s == 0) | ((bows.duration_s > TOO_SLOW_S) & (seen_s < bows.duration_s / 3))]
    if not len(bows):
        return probabilities
    clips = [_played(motion, *each) for each in zip(bows.middle_s, bows.duration_s / PLAYED_S, strict=True)]
    looks = judge(Motion.of(np.concatenate(clips), motion.worn_up)).activity
    middles = looks.reshape(len(bows), 3, CLIP_FRAMES // 3, -1)[:, 1].max(axis=1)
    rises = bows[(middles[:, _RISE] > SEEN) & (middles[:, _SITTING_DOWN] < 1 - SEEN)]
    rising = np.eye(len(ACTIVITIES), dtype=np.float32)[_RISE]
    return replace(probabilities, activity=np.where(rises.covers(times_s)[:, None], rising, activity))


def _bows(motion: Motion, walking: Signal) -> Events:
    """Slow leans out and back, in the window's time. `walking` is its probability in each frame."""
    gravity = motion.gravity[FRAME // 2 :: FRAME]
    turning = (gravity_change(gravity, 2) > TURNING) & (walking < 0.5)
    spans = Events.where(turning, Label.SIT, rate_hz=1 / FRAME_S).merged(BOTTOM_S)
    spans = spans[(spans.duration_s >= BOW_S[0]) & (spans.duration_s <= BOW_S[1])]
    slow = []
    for start_s, end_s, _ in spans:
        way = gravity[round(start_s / FRAME_S) : round(end_s / FRAME_S)]
        depth = np.minimum(length(way - way[0]), length(way - way[-1]))
        # A quick rise amid other movement is deep for only a moment.
        slow.append(depth.max() > DEEPEST and (depth > depth.max() / 2).sum() * FRAME_S > PLAYED_S * 0.6)
    return spans[np.array(slow, np.bool_)]


def _played(motion: Motion, middle_s: float, speed: float) -> Signal:
    samples = CLIP_FRAMES * FRAME
    at = (middle_s * MOTION_HZ + (np.arange(samples) - samples / 2) * speed).round().astype(np.int64)
    at = at.clip(0, len(motion.acc_g) - 1)
    acc_g = moving_mean(motion.acc_g[at[0] : at[-1] + 1], 2 * round(speed) + 1)
    size_g = length(acc_g)
    rest_g = np.median(size_g)
    lift_g = smooth(size_g, 2 * round(speed) + 1) - rest_g
    played: Signal = (unit(acc_g) * (size_g + np.float32(speed**VIGOUR - 1) * lift_g)[:, None])[at - at[0]]
    return played
