"""What a thigh sensor adds: a level thigh is sitting or lying, a hanging one is standing."""

from dataclasses import replace

import numpy as np

from analysis.events import TRANSITIONS
from analysis.numerics.arrays import Mask, Signal
from analysis.signal.filters import block_means, frames, length, moving_mean, unit
from analysis.signal.window import UP
from analysis.timeline.motion import FRAME
from analysis.timeline.probabilities import ACTIVITIES, LIE, SIT, STAND, WALK, Probabilities

SEATED_DEG = 48.0
"""From the vertical. Halfway, as in thigh-worn posture monitors; stairs stay under it on average."""
NO_WALKING_DEG = 62.0
SOFTNESS_DEG = 4.0
DOUBT = 0.002
"""However clear the angle, the strap may have slipped."""
SWING_G = 0.015
"""A thigh that moves less than this is not walking, whatever shakes the trunk."""
TURN_DEG, TURN_FRAMES = 20.0, 13
"""Nobody gets onto or off their feet without the thigh turning this far within a few seconds."""
_ON_OR_OFF_FEET = [ACTIVITIES.index(change) for change in TRANSITIONS if "stand" in change]


def with_thigh(probabilities: Probabilities, thigh_g: Signal | None) -> tuple[Probabilities, Mask]:
    """The evidence corrected by the thigh, and the frames in which it could be."""
    if thigh_g is None:
        return probabilities, np.zeros(len(probabilities.activity), np.bool_)
    absent = ~np.isfinite(thigh_g.sum(axis=1))
    thigh_g = np.where(absent[:, None], np.float32(0), thigh_g)
    mean_g = block_means(thigh_g, 2 * FRAME)
    known = (moving_mean(block_means(absent.astype(np.float32), 2 * FRAME), 3) < 1e-4) & (
        length(mean_g) > 0.2
    )
    angle_deg = np.degrees(np.arccos(unit(moving_mean(mean_g, 3))[:, UP].clip(-1, 1)))
    power = block_means(length(thigh_g - moving_mean(thigh_g, 2 * FRAME + 1)) ** 2, 2 * FRAME)
    swinging = moving_mean(power, 5) > SWING_G**2

    activity = probabilities.activity.copy()
    seated = _above(angle_deg, SEATED_DEG)
    not_walking = activity[:, WALK] * np.where(swinging, _above(angle_deg, NO_WALKING_DEG), 1)
    not_lying = activity[:, LIE] * (1 - _above(angle_deg, SEATED_DEG / 2))
    around = frames(angle_deg, TURN_FRAMES, 1)
    unmoved = activity[:, _ON_OR_OFF_FEET] * (1 - _above(np.ptp(around, axis=1), TURN_DEG))[:, None]
    rest = activity[:, SIT] + activity[:, STAND] + not_walking + not_lying + unmoved.sum(axis=1)
    activity[:, _ON_OR_OFF_FEET] -= unmoved
    activity[:, WALK] -= not_walking
    activity[:, LIE] -= not_lying
    activity[:, SIT], activity[:, STAND] = rest * seated, rest * (1 - seated)
    return replace(probabilities, activity=np.where(known[:, None], activity, probabilities.activity)), known


def _above(angle_deg: Signal, limit_deg: float) -> Signal:
    share: Signal = (0.5 + 0.5 * np.tanh((angle_deg - limit_deg) / (2 * SOFTNESS_DEG))).clip(DOUBT, 1 - DOUBT)
    return share
