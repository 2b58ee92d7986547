"""What each pose says for each state, as natural logarithms of likelihood, which add up."""

from dataclasses import dataclass

import numpy as np

from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.resting.cues import Cues
from analysis.resting.poses import LASTING_S, Poses, degrees_between
from analysis.resting.states import BED, CHANGES, FALLING, FEET, FLOOR, HANDLED, OFF, SEATED, State
from analysis.resting.wear import CERTAIN, FALL_S, in_a_hand, off_the_body

TILTS_DEG = {
    BED: (30, 45, 115, 140),
    SEATED: (-1, 0, 80, 100),
    FEET: (-1, 0, 45, 75),
    FLOOR: (-1, 0, 125, 160),
}
"""The tilts that a body can hold in each state, from impossible to possible and back."""
HEAD_DOWN_DEG = (125, 155)
ROLL_DEG, RECLINED_DEG, ROLL = (15, 24), (40, 55), 4.0
"""A lasting roll about the long axis, of a reclined trunk, happens in a bed and hardly ever in a chair."""
PITCHED_SHARE = (0.3, 0.5)
"""A turn of which this much is a change of tilt is sitting up or lying down."""
TURNS_AN_HOUR = 0.4
"""In bed. Each hour without one counts against it."""
DOZING_SHARE, WAKEFUL_SHARE = 0.5, 0.1
"""Of time in a chair, that as still as in bed, and the reverse. The fitted recordings have neither."""
STEPPING_A_SECOND, CHANCE_STEPPING_S = 0.7, 3
"""For being on one's feet, of each second of walking beyond what a rest shows by chance."""
NO_STEP = -3.0
"""For being on one's feet without walking. Standing is told from sitting afterwards, frame by frame."""
FALL_TUMBLING = 5.0
"""The most evidence of handling that a fall explains: about four seconds of tumbling."""
ASKEW_DEG = 12.0
"""The usual angle between a sensor's axis and the body's."""


@dataclass(frozen=True, eq=False)
class Angles:
    """The trunk's direction: a row for each pose, and a column for each way the sensor may be worn."""

    tilt_deg: Signal
    sideways_deg: Signal
    error_deg: Signal
    """How far the sensor may sit askew, in one column."""

    @classmethod
    def of(cls, up: Signal, right: Signal, levelled: Mask) -> "Angles":
        """From gravity's parts along the body and the shoulders. `levelled`: a walk showed upright."""
        error_deg = np.where(levelled, 0, ASKEW_DEG).astype(np.float32)[:, None]
        return cls(
            np.degrees(np.arccos(up.clip(-1, 1))), np.degrees(np.arcsin(np.abs(right).clip(0, 1))), error_deg
        )


def evidence(poses: Poses, angles: Angles, cues: Cues, fall_odds: Floats) -> Signal:
    """By pose, way of wearing and state. `fall_odds` has the log-odds of each pose's likeliest impact."""
    tilt_deg, looks = angles.tilt_deg, poses.looks[:, None]
    scores = np.zeros((*tilt_deg.shape, len(State)), np.float32)
    handled = in_a_hand(poses, cues)
    scores[..., OFF], scores[..., HANDLED] = off_the_body(poses, cues)[:, None], handled[:, None]

    rolls = ROLL * _rolled(poses, tilt_deg)
    unturned = TURNS_AN_HOUR * (poses.seconds * ~poses.missing)[:, None] / 3600
    scores[..., BED], scores[..., FLOOR] = rolls - unturned, rolls / 2 - unturned
    scores[..., SEATED] = looks * _restless(poses, cues)[:, None]

    walked_s = (poses.walking_s - CHANCE_STEPPING_S * poses.resting).clip(0)
    upright = np.interp(tilt_deg, TILTS_DEG[FEET], (0, 1, 1, 0))
    stepping = np.minimum(STEPPING_A_SECOND * walked_s, 3 * CERTAIN)[:, None] * upright
    scores[..., FEET] = stepping + NO_STEP * ((poses.walking_s == 0) & ~poses.missing)[:, None] - looks

    for state, limits_deg in TILTS_DEG.items():
        scores[..., state] -= looks * np.interp(tilt_deg, limits_deg, (CERTAIN, 0, 0, CERTAIN))
    scores[..., BED:] -= (looks * np.interp(tilt_deg, HEAD_DOWN_DEG, (0, 2 * CERTAIN)))[..., None]

    # The network's odds are against any other movement, so a fall explains steps and brief tumbling too.
    tumbled = poses.nearby(handled.clip(0), FALL_S).clip(0, FALL_TUMBLING) + np.log(CHANGES[FEET, HANDLED])
    scores[..., FALLING] = fall_odds[:, None] + np.maximum(stepping, tumbled[:, None])
    return scores


def restlessness(poses: Poses) -> Signal:
    restless: Signal = np.log(poses.moving + np.float32(0.01))
    return restless


def _restless(poses: Poses, cues: Cues) -> Signal:
    """For a chair against a bed."""
    odds = np.exp(cues.restless_odds + cues.restless_slope * restlessness(poses))
    chair, bed = DOZING_SHARE + (1 - DOZING_SHARE) * odds, 1 - WAKEFUL_SHARE + WAKEFUL_SHARE * odds
    scores: Signal = np.log(chair / bed)
    return scores


def _rolled(poses: Poses, tilt_deg: Signal) -> Signal:
    """From 0 to 1: half for a roll into each lasting pose, and half for one out of it."""
    lasting = np.flatnonzero(poses.resting & (poses.seconds >= LASTING_S))
    before, after, walked_s = lasting[:-1], lasting[1:], np.cumsum(poses.walking_s)
    direct = (poses.first[after] - poses.end[before] <= 2 * LASTING_S) & (walked_s[after] == walked_s[before])
    turned_deg = degrees_between(poses.gravity[before], poses.gravity[after])[:, None]
    pitched_deg = np.abs(tilt_deg[after] - tilt_deg[before])
    roll = np.interp(turned_deg - pitched_deg, ROLL_DEG, (0, 1)) * direct[:, None]
    roll *= np.interp(pitched_deg / (turned_deg + 1), PITCHED_SHARE, (1, 0))
    roll *= np.interp(np.minimum(tilt_deg[before], tilt_deg[after]), RECLINED_DEG, (0, 1))
    rolled: Signal = np.zeros(tilt_deg.shape, np.float32)
    rolled[before] += roll / 2
    rolled[after] += roll / 2
    # Rocking to and fro in a chair is a roll about another axis, and must not be counted each time.
    rolled *= np.minimum(2 * np.bincount(poses.rest, poses.looks), 1)[poses.rest, None]
    return rolled
