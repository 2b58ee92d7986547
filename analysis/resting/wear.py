"""What each pose says for the sensor lying about or being in a hand, as natural logarithms of odds."""

import numpy as np

from analysis.numerics.arrays import Floats, Signal
from analysis.resting.cues import Cues
from analysis.resting.poses import LASTING_S, Poses

CERTAIN = 8.0
"""What one plain cue counts for: about 3,000 to 1."""
BREATHING, TWITCHING = (1.0, 2.8), (0.02, 0.15)
"""From no sign of life to a clear one."""
STIRS_AN_HOUR = 0.4
"""A device in idle sleep records no breathing, but even a deep sleeper wakes it this often."""
LEVEL_DEG, LEVEL_ODDS = 4.0, 12.0
"""A sensor that is put down rests on one of its faces."""
COOLED_C, COOLED = (1.0, 3.0, 10.0), (-1.5, 2.0, CERTAIN)
ROOM_C = 27.0
"""A cooler sensor is not warmed by a body, even if it has not cooled."""
MOVED = -3.0
"""Of each movement of a sensor that lies about, and of holding still in a hand."""
BRIEF_S = (15.0, 120.0)
"""A sensor is seldom put down for less: at either end of a recording, and within it."""
HANDLINGS_A_DAY, HANDLING_S = 4.0, 20.0
FALL_S = 5
"""A fall tumbles for no longer."""
PUT_BACK_UNSEEN_S, PUT_BACK_UNSEEN = 300.0, 5.0
"""In a gap this long the sensor may as well have been taken off and put back."""


def signs_of_life(poses: Poses) -> Floats:
    """From 0 for none to 1 for clear ones."""
    breathes = np.interp(poses.breathing, BREATHING, (0, 1))
    alive: Floats = np.fmax(breathes, np.interp(poses.moving, TWITCHING, (0, 1)))
    return alive


def off_the_body(poses: Poses, cues: Cues) -> Floats:
    cooled = np.nan_to_num(np.interp(_cooled_c(poses), COOLED_C, COOLED))
    cooled[(cooled < 0) & (poses.temperature_c < ROOM_C)] = 0
    off_level_deg = np.degrees(np.arccos(np.abs(poses.gravity).clip(0, 1)))
    level = np.log1p(LEVEL_ODDS * np.exp(-0.5 * (off_level_deg.min(axis=1) / LEVEL_DEG) ** 2))
    # A cold sensor that is shaken as it lies flat is in the post. One that is not flat may be worn outdoors.
    shaken_flat = (poses.moving > TWITCHING[0]) & (off_level_deg[:, 2] < 4 * LEVEL_DEG)
    alive = signs_of_life(poses) * (1 - shaken_flat * (cooled / CERTAIN).clip(0))
    unwatched = np.isnan(poses.breathing)
    lying_about = poses.looks * (level + cooled - ~unwatched * np.log(cues.breathing_hidden))
    lying_about += unwatched * STIRS_AN_HOUR * poses.seconds / 3600
    lived_in = CERTAIN * np.minimum(poses.seconds / LASTING_S, 1)
    at_an_end = np.isin(poses.rest, poses.rest[[0, -1]])
    brief = np.exp(-poses.rest_s / np.where(at_an_end, *BRIEF_S)) * poses.seconds / poses.rest_s
    scores = (1 - alive) * lying_about - alive * lived_in + MOVED * np.where(poses.held, 2 * brief, 1)
    return np.where(poses.missing, 0.0, scores)


def in_a_hand(poses: Poses, cues: Cues) -> Floats:
    """In a hand a sensor is shaken as it turns over, second after second. A frail body turns gently."""
    tumbling = np.log(cues.tumbling_in_hand / cues.tumbling_on_body)
    calm = np.log((1 - cues.tumbling_in_hand) / (1 - cues.tumbling_on_body))
    # Calm seconds come in runs, in a hand too, so each further one says less.
    scores = tumbling * poses.tumbling_s + calm * np.sqrt(poses.seconds - poses.tumbling_s)
    # Tumbling says less if this wearer's movements tumble as much many times a day, or for minutes on end.
    rivals = len(poses) - np.searchsorted(np.sort(scores), scores - 1)
    crowding = np.maximum(rivals / max(poses.end[-1] / 86_400, 1) / HANDLINGS_A_DAY, 1)
    spells = np.maximum(poses.nearby(poses.tumbling_s, 2 * LASTING_S) / HANDLING_S, 1)
    scores = np.where(scores > 0, (scores - 2 * np.log(crowding)).clip(0, 2 * CERTAIN) / spells**2, scores)
    scores += 2 * (poses.spun_s - FALL_S).clip(0) - poses.seconds / HANDLING_S
    scores += MOVED * (poses.held & (poses.tumbling_s < 3))
    unseen = PUT_BACK_UNSEEN * np.minimum(poses.seconds / PUT_BACK_UNSEEN_S, 1)
    return np.where(poses.missing, unseen, scores.clip(-3 * CERTAIN))


def _cooled_c(poses: Poses) -> Signal:
    """Below the temperature during walking, or else below that of the warmest tenth of the poses."""
    known = np.isfinite(poses.temperature_c)
    if not known.any():
        return poses.temperature_c
    if (walking := known & (poses.walking_s > poses.seconds / 2)).any():
        worn_c = np.median(poses.temperature_c[walking])
    else:
        worn_c = np.quantile(poses.temperature_c[known], 0.9)
    cooled_c: Signal = np.float32(worn_c) - poses.temperature_c
    return cooled_c
