"""What each pose says for each state, as natural logarithms of likelihood, which add up."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.resting.cues import Cues
from analysis.resting.poses import Poses, degrees_between
from analysis.resting.states import BED, CHANGES, FALLING, FEET, FLOOR, HANDLED, OFF, SEATED, State

CERTAIN = 8.0
"""No single cue counts for more in one pose: about 3,000 to 1."""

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
LASTING_S = 60
ASKEW_DEG = 12.0
"""The usual angle between a sensor's axis and the body's."""
HANDLINGS_A_DAY, HANDLING_S = 4.0, 20.0
BREATHING, TWITCHING = (1.0, 2.8), (0.02, 0.15)
"""From no sign of life to a clear one."""
DOZING_SHARE, WAKEFUL_SHARE = 0.5, 0.1
"""Of time in a chair, that as still as in bed, and the reverse. The fitted recordings have neither."""
BRIEF_S = (15.0, 120.0)
"""A sensor is seldom put down for less: at either end of a recording, and within it."""
TURNS_AN_HOUR = 0.4
"""In bed. Each hour without one counts against it."""
MOVED = -3.0
"""Of each movement or brief rest of a sensor that lies about, and of holding still in a hand."""
STIRS_AN_HOUR = 0.4
"""A device in idle sleep records no breathing, but even a deep sleeper wakes it this often."""
LEVEL_DEG, LEVEL_ODDS = 4.0, 12.0
"""A sensor that is put down rests on one of its faces."""
COOLED_C, COOLED = (1.0, 3.0, 10.0), (-1.5, 2.0, CERTAIN)
ROOM_C = 27.0
STEPPING_A_SECOND, CHANCE_STEPPING_S = 0.7, 3
FALL_S = 5
NO_STEP = -3.0
"""For being on one's feet without walking. Standing is told from sitting afterwards, frame by frame."""
PUT_BACK_UNSEEN_S = 300.0
"""In a gap this long the sensor may as well have been taken off and put back."""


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


@dataclass(frozen=True, eq=False)
class Evidence:
    poses: Poses
    angles: Angles
    cues: Cues

    def total(self, fall_odds: Floats) -> Signal:
        """By pose, way of wearing and state. `fall_odds` has the log-odds of each pose's likeliest impact."""
        poses = self.poses
        scores = np.zeros((*self.angles.tilt_deg.shape, len(State)), np.float32)
        scores += self._of_the_sensor()[:, None]
        for state, limits_deg in TILTS_DEG.items():
            impossible = np.interp(self.angles.tilt_deg, limits_deg, (1, 0, 0, 1))
            scores[..., state] -= CERTAIN * impossible * poses.looks[:, None]
        head_down = np.interp(self.angles.tilt_deg, HEAD_DOWN_DEG, (0, 2 * CERTAIN)) * poses.looks[:, None]
        scores[..., BED:] -= head_down[..., None]
        upright = np.interp(self.angles.tilt_deg, TILTS_DEG[FEET], (0, 1, 1, 0))
        stepping = (
            np.minimum(
                STEPPING_A_SECOND * (poses.walking_s - CHANCE_STEPPING_S * poses.resting).clip(0), 3 * CERTAIN
            )[:, None]
            * upright
        )
        scores[..., FEET] += stepping
        tumbled = poses.nearby(self._handling.clip(0), FALL_S) + np.log(CHANGES[FEET, HANDLED])
        # The network's odds are against any other movement, so a fall explains steps and tumbling too.
        scores[..., FALLING] = fall_odds[:, None] + np.maximum(stepping, tumbled[:, None])
        rolled = self._rolled()
        scores[..., BED] += ROLL * rolled
        scores[..., FLOOR] += ROLL * rolled / 2
        return scores

    def _of_the_sensor(self) -> Floats:
        """The cues that do not depend on the way up."""
        poses, cues = self.poses, self.cues
        scores = np.zeros((len(poses), len(State)))
        scores[:, OFF] = self._off_the_body()
        scores[:, HANDLED] = self._handling
        odds = np.exp(cues.restless_odds + cues.restless_slope * restlessness(poses))
        chair, bed = DOZING_SHARE + (1 - DOZING_SHARE) * odds, 1 - WAKEFUL_SHARE + WAKEFUL_SHARE * odds
        scores[:, SEATED] = poses.looks * np.log(chair / bed)
        scores[:, BED] = scores[:, FLOOR] = -TURNS_AN_HOUR * poses.seconds / 3600
        scores[:, FEET] = NO_STEP * (poses.walking_s == 0) - poses.looks
        scores[poses.missing] = 0
        scores[poses.missing, HANDLED] = 5 * np.minimum(poses.seconds[poses.missing] / PUT_BACK_UNSEEN_S, 1)
        return scores

    @cached_property
    def _handling(self) -> Floats:
        """In a hand a sensor is shaken as it turns over, second after second. A frail body turns gently."""
        poses, cues = self.poses, self.cues
        tumbling = np.log(cues.tumbling_in_hand / cues.tumbling_on_body)
        calm = np.log((1 - cues.tumbling_in_hand) / (1 - cues.tumbling_on_body))
        # Calm seconds come in runs, in a hand too, so each further one says less.
        handling: Floats = tumbling * poses.tumbling_s + calm * np.sqrt(poses.seconds - poses.tumbling_s)
        # If the wearer's own movements tumble as much many times a day, or for minutes on end, it says less.
        rivals = len(poses) - np.searchsorted(np.sort(handling), handling - 1)
        crowding = np.log(np.maximum(rivals / max(poses.end[-1] / 86_400, 1) / HANDLINGS_A_DAY, 1))
        spells = np.maximum(poses.nearby(poses.tumbling_s, 2 * LASTING_S) / HANDLING_S, 1)
        handling = np.where(
            handling > 0, (handling - 2 * crowding).clip(0, 2 * CERTAIN) / spells**2, handling
        )
        handling += (
            2 * (poses.spun_s - FALL_S).clip(0)
            - poses.seconds / HANDLING_S
            + MOVED * (poses.held & (poses.tumbling_s < 3))
        )
        return handling.clip(-3 * CERTAIN)

    def _off_the_body(self) -> Floats:
        poses = self.poses
        cooled = np.nan_to_num(np.interp(_cooled_c(poses), COOLED_C, COOLED))
        cooled[(cooled < 0) & (poses.temperature_c < ROOM_C)] = 0
        alive = signs_of_life(poses)
        off_level_deg = np.degrees(np.arccos(np.abs(poses.gravity).clip(0, 1)))
        level = np.exp(-0.5 * (off_level_deg / LEVEL_DEG) ** 2)
        # A cold sensor that is shaken as it lies on its back is in a vehicle. Its wearer may be outdoors.
        posted = (cooled / CERTAIN).clip(0) * (off_level_deg[:, 2] < 4 * LEVEL_DEG)
        alive *= 1 - posted
        lifeless = -np.log(self.cues.breathing_hidden) * np.isfinite(poses.breathing)
        lying_about = poses.looks * (lifeless + np.log1p(LEVEL_ODDS * level.max(axis=1)) + cooled)
        lying_about += STIRS_AN_HOUR * np.isnan(poses.breathing) * poses.seconds / 3600
        scores: Floats = (1 - alive) * lying_about - alive * CERTAIN * np.minimum(
            poses.seconds / LASTING_S, 1
        )
        at_an_end = np.isin(poses.rest, poses.rest[[0, -1]])
        brief = np.exp(-poses.rest_s / np.where(at_an_end, *BRIEF_S)) * poses.seconds / poses.rest_s
        return scores + MOVED * np.where(poses.held, 2 * brief, 1)

    def _rolled(self) -> Signal:
        """From 0 to 1: half for a roll into each pose, and half for one out of it."""
        poses, tilt_deg = self.poses, self.angles.tilt_deg
        lasting = np.flatnonzero(poses.resting & (poses.seconds >= LASTING_S))
        before, after = lasting[:-1], lasting[1:]
        walked_s = np.cumsum(poses.walking_s)
        direct = (poses.first[after] - poses.end[before] <= 2 * LASTING_S) & (
            walked_s[after] == walked_s[before]
        )
        turned_deg = degrees_between(poses.gravity[before], poses.gravity[after])[:, None]
        pitched_deg = np.abs(tilt_deg[after] - tilt_deg[before])
        roll = np.interp(turned_deg - pitched_deg, ROLL_DEG, (0, 1)) * direct[:, None]
        roll *= np.interp(pitched_deg / (turned_deg + 1), PITCHED_SHARE, (1, 0))
        roll *= np.interp(np.minimum(tilt_deg[before], tilt_deg[after]), RECLINED_DEG, (0, 1))
        rolled = np.zeros(tilt_deg.shape, np.float32)
        rolled[before] += roll / 2
        rolled[after] += roll / 2
        rolled *= np.minimum(2 * np.bincount(poses.rest, poses.looks), 1)[poses.rest, None]
        return rolled


def signs_of_life(poses: Poses) -> Floats:
    """From 0 for none to 1 for clear ones."""
    alive: Floats = np.fmax(
        np.interp(poses.breathing, BREATHING, (0, 1)), np.interp(poses.moving, TWITCHING, (0, 1))
    )
    return alive


def restlessness(poses: Poses) -> Signal:
    return np.log(poses.moving + np.float32(0.01))


def _cooled_c(poses: Poses) -> Signal:
    """Below the temperature during walking, or else the warmth of a tenth of the recording."""
    known = np.isfinite(poses.temperature_c)
    if not known.any():
        return poses.temperature_c
    if (walking := known & (poses.walking_s > poses.seconds / 2)).any():
        worn_c = np.median(poses.temperature_c[walking])
    else:
        worn_c = np.quantile(poses.temperature_c[known], 0.9)
    cooled_c: Signal = np.float32(worn_c) - poses.temperature_c
    return cooled_c
