"""Falls: an impact that looks like one, with which the trunk goes over."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Signal, runs
from analysis.prepare.axes import AXES, cosine
from analysis.signal.filters import moving_mean, unit
from analysis.signal.window import RATE_HZ, UP, Window
from analysis.timeline.model import Fall
from analysis.timeline.motion import FRAME, MOTION_HZ, Motion
from analysis.timeline.probabilities import ACTIVITIES, Probabilities

LIKELY = 0.35
PEAK_G, NEEDED = (1.7, 2.0, 2.5, 3.0, 3.4, 4.0), (0.99, 0.95, 0.65, 0.3, 0.05, 0.02)
"""The softer the impact, the surer the network must be: a sofa gives up to 2 g, and a turn in bed 2.5."""
SWITCHING_OFF_S, CERTAIN, HARD_G = 5.0, 0.98, 3.0
"""A sensor is often pulled off just before it is stopped, so a fall that late must be certain or hard."""
HANDLING_S = 45.0
"""This near to putting the sensor on or leaving it somewhere, a fall must be both certain and hard."""
CARRIED_S, SHORTEST_WEAR_S, SURE = 120.0, 300.0, 0.8
"""It may be carried about for a while, too: this near either end of a longer wear, a fall must be sure."""
SETTLING_S = 5.0
SAME_FALL_S = 60.0
"""Another impact this soon, with the person still down, is part of the same fall."""
TURN_DEG = 30.0
LANDED_DEG = 35.0
LEVEL_DEG, ROLL_DEG = 70.0, 45.0
"""Someone who was already lying must come to rest turned, or it was only a blow."""
DROP_G, DROP_S = 0.6, 0.16
"""Or else they must have dropped: so light, for so long, just before the impact."""
WEIGHTLESS_G = 0.2
WEIGHTLESS_S = 0.28
"""A body is slowed by its legs all the way down. Only a loose sensor falls freely for this long, 40 cm."""
REVIEW_S = (4.0, 6.0)
"""Signal kept before and after the impact."""
SEATED_S = 300.0
"""Sitting up for less than this after a fall is taken to be on the floor."""
FALLING_FRAMES = 11
_LYING_DOWN = np.array([ACTIVITIES.index(Label.STAND_TO_LIE), ACTIVITIES.index(Label.SIT_TO_LIE)])


class Impact(NamedTuple):
    fall: Fall
    probability: float

    @property
    def unmistakable(self) -> bool:
        return self.probability >= CERTAIN and self.fall.peak_g >= HARD_G


def find_falls(window: Window, motion: Motion, probability: Signal) -> list[Impact]:
    """Those in the window's core, in the recording's time. `with_time_down` completes them."""
    impacts = []
    for first, last in zip(*runs(probability > min(NEEDED)), strict=True):
        start = max(0, (first - 1) * 2 * FRAME)
        at = int(start + window.peak_g[start : (last + 1) * 2 * FRAME].argmax())
        peak_g, surest = window.peak_g[at], probability[first:last].max()
        late = window.last and at / RATE_HZ > window.seconds - SWITCHING_OFF_S
        if surest < np.interp(peak_g, PEAK_G, NEEDED) or (late and surest < CERTAIN and peak_g < HARD_G):
            continue
        impact = Impact(_fall(window, at), float(surest))
        went_down = _went_over(motion, at // 2, window.up_known) or (
            impact.unmistakable and _sank(window, at)
        )
        if window.owns(at / RATE_HZ) and went_down and not _dropped(window, at):
            impacts.append(impact)
    return impacts


def without_handling(
    impacts: list[Impact], worn_s: tuple[float, float], *, put_on: bool, taken_off: bool
) -> list[Fall]:
    """Someone lying quite still on the floor can pass for a table, so an unmistakable fall is always kept."""

    def is_fall(impact: Impact) -> bool:
        since_s, until_s = impact.fall.time_s - worn_s[0], worn_s[1] - impact.fall.time_s
        if (put_on and since_s < HANDLING_S) or (taken_off and until_s < HANDLING_S):
            return impact.unmistakable
        carried = min(since_s, until_s) < CARRIED_S and since_s + until_s > SHORTEST_WEAR_S
        return impact.probability >= SURE or not carried

    return [impact.fall for impact in impacts if is_fall(impact)]


def _fall(window: Window, impact: int) -> Fall:
    start = max(0, impact - round(REVIEW_S[0] * RATE_HZ))
    return Fall(
        time_s=float(window.recording_time(impact / RATE_HZ)),
        peak_g=float(window.peak_g[impact]),
        down_s=0.0,
        got_up=False,
        signal_g=window.acc_g[start : impact + round(REVIEW_S[1] * RATE_HZ)].copy(),
        signal_start_s=(start - impact) / RATE_HZ,
        signal_rate_hz=RATE_HZ,
    )


def from_any_posture(probabilities: Probabilities) -> Probabilities:
    """Let a fall lead to lying from standing and sitting alike: the network is not taught which it was."""
    falling = moving_mean((probabilities.fall > LIKELY).astype(np.float32), FALLING_FRAMES) > 0.01
    where = np.ix_(np.flatnonzero(falling), _LYING_DOWN)
    activity = probabilities.activity.copy()
    activity[where] = activity[where].mean(axis=1, keepdims=True)
    return replace(probabilities, activity=activity)


def with_time_down(falls: list[Fall], postures: Events) -> list[Fall]:
    """Time each fall against the postures of its stretch."""
    timed: list[Fall] = []
    for fall in falls:
        if timed and fall.time_s - timed[-1].time_s < np.clip(timed[-1].down_s, SETTLING_S, SAME_FALL_S):
            continue
        after = postures[postures.end_s > fall.time_s + SETTLING_S]
        lain = np.cumsum(after.has([Label.LIE])) > 0
        up = after.has([Label.STAND]) | (after.has([Label.SIT]) & lain & (after.duration_s >= SEATED_S))
        until_s = after.start_s[up][0] if up.any() else postures.end_s[-1]
        timed.append(replace(fall, down_s=max(float(until_s) - fall.time_s, 0.0), got_up=bool(up.any())))
    return timed


def _went_over(motion: Motion, impact: int, up_known: bool) -> bool:
    """Whether the trunk turned, and was off the vertical at or soon after the impact."""
    before = motion.gravity[max(0, impact - 3 * MOTION_HZ) : impact + 1]
    after = motion.gravity[impact : impact + 3 * MOTION_HZ]
    if not up_known:
        return bool((before @ after.T).min() < cosine(LANDED_DEG))
    if before[:, UP].max() < cosine(LEVEL_DEG):
        return bool(before[0] @ after[-1] < cosine(ROLL_DEG))
    landed = after[after[:, UP].argmin()]
    # From the walking posture alone, someone who stoops would be over as soon as they sat up straight.
    upright = unit(AXES["+x"] + motion.worn_up)
    return bool((before @ landed).min() < cosine(TURN_DEG) and landed @ upright < cosine(LANDED_DEG))


def _sank(window: Window, impact: int) -> bool:
    """Whether the body dropped, as it does off a bed or straight down onto the floor."""
    light = window.magnitude_g[max(0, impact - RATE_HZ) : impact] < DROP_G
    return bool(light.sum() >= DROP_S * RATE_HZ)


def _dropped(window: Window, impact: int) -> bool:
    starts, ends = runs(window.magnitude_g[max(0, impact - RATE_HZ) : impact] < WEIGHTLESS_G)
    return bool((ends - starts >= WEIGHTLESS_S * RATE_HZ).any())
