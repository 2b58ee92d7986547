"""Falls: an impact that looks like one, with which the trunk goes over."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Signal, runs
from analysis.prepare.axes import AXES, cosine
from analysis.signal.filters import moving_mean, unit
from analysis.signal.window import FORWARD, RATE_HZ, UP, Window
from analysis.timeline.model import Fall
from analysis.timeline.motion import FRAME, MOTION_HZ, Motion
from analysis.timeline.probabilities import ACTIVITIES, Probabilities

LIKELY, FAINTEST = 0.35, 0.005
PEAK_G, NEEDED = (1.2, 1.7, 2.0, 2.5, 3.0, 3.4, 4.0), (0.9999, 0.99, 0.95, 0.65, 0.3, 0.05, 0.02)
"""The probability at which a fall is an even bet. A sofa gives up to 2 g, and a turn in bed 2.5."""
LEAST_ODDS = -3.0
"""No context makes a fall of an impact whose own log-odds are lower."""
FACE_DOWN, FACE_DOWN_ODDS = -0.6, 2.0
"""Of gravity's forward part. Hardly anyone lies down from upright straight onto their front."""
SETTLING_S = 5.0
SAME_FALL_S = 60.0
"""Another impact this soon, with the person still down, is part of the same fall."""
TURN_DEG = 30.0
LANDED_DEG = 35.0
LEVEL_DEG, ROLL_DEG = 70.0, 45.0
"""Someone who was already lying must come to rest turned, or it was only a blow."""
DROP_G, DROP_S = 0.6, 0.16
"""Or else they must have dropped: so light, for so long, just before the impact."""
UPRIGHT_ODDS = -6.0
"""For a drop with which the trunk does not go over."""
WEIGHTLESS_G = 0.2
WEIGHTLESS_S = 0.28
"""A body is slowed by its legs all the way down. Only a loose sensor falls freely for this long, 40 cm."""
REVIEW_S = (4.0, 6.0)
"""Signal kept before and after the impact."""
FALLING_FRAMES = 11
_LYING_DOWN = np.array([ACTIVITIES.index(Label.STAND_TO_LIE), ACTIVITIES.index(Label.SIT_TO_LIE)])


class Impact(NamedTuple):
    """It may be a fall. The resting day's model decides, by what came before and after."""

    fall: Fall
    odds: float
    """The logarithm of the odds on a fall against any other movement, from these few seconds alone."""


def find_impacts(window: Window, motion: Motion, probability: Signal) -> list[Impact]:
    """Those in the window's core, in the recording's time. `with_time_down` completes their falls."""
    impacts = []
    for first, last in zip(*runs(probability > FAINTEST), strict=True):
        start = max(0, (first - 1) * 2 * FRAME)
        at = int(start + window.peak_g[start : (last + 1) * 2 * FRAME].argmax())
        if not window.owns(at / RATE_HZ) or _sensor_fell_freely(window, at):
            continue
        odds = _logit(probability[first:last].max()) - _logit(np.interp(window.peak_g[at], PEAK_G, NEEDED))
        if not _went_over(motion, at // 2, window.up_known):
            odds += UPRIGHT_ODDS if _body_dropped(window, at) else -np.inf
        elif window.forward_known and _went_face_down(motion, at // 2):
            odds += FACE_DOWN_ODDS
        if odds > LEAST_ODDS:
            impacts.append(Impact(_fall(window, at), odds))
    return impacts


def _logit(probability: float) -> float:
    return float(np.log(probability / (1 - min(probability, 1 - 1e-5))))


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


def with_time_down(falls: list[Fall], postures: Events, down: Events) -> list[Fall]:
    """Each lasts until the wearer stands, or until the end of the model's time `down`."""
    timed: list[Fall] = []
    for fall in falls:
        if timed and fall.time_s - timed[-1].time_s < np.clip(timed[-1].down_s, SETTLING_S, SAME_FALL_S):
            continue
        stands = postures[(postures.end_s > fall.time_s + SETTLING_S) & postures.has([Label.STAND])]
        end_s = float(postures.end_s[-1])
        until_s = float(min([end_s, *stands.start_s[:1], *down.end_s[down.end_s > fall.time_s][:1]]))
        timed.append(replace(fall, down_s=max(until_s - fall.time_s, 0.0), got_up=until_s < end_s))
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


def _went_face_down(motion: Motion, impact: int) -> bool:
    before = motion.gravity[max(0, impact - 2 * MOTION_HZ)]
    after = motion.gravity[impact : impact + 3 * MOTION_HZ][-1]
    return bool(
        before[UP] > cosine(LANDED_DEG) and after[FORWARD] < FACE_DOWN and after[UP] < cosine(LEVEL_DEG)
    )


def _body_dropped(window: Window, impact: int) -> bool:
    """Whether the body dropped, as it does off a bed or straight down onto the floor."""
    light = window.magnitude_g[max(0, impact - RATE_HZ) : impact] < DROP_G
    return bool(light.sum() >= DROP_S * RATE_HZ)


def _sensor_fell_freely(window: Window, impact: int) -> bool:
    starts, ends = runs(window.magnitude_g[max(0, impact - RATE_HZ) : impact] < WEIGHTLESS_G)
    return bool((ends - starts >= WEIGHTLESS_S * RATE_HZ).any())
