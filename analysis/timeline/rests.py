"""Judges each rest as a whole: lying, or seated.

The twenty seconds that the network sees cannot tell a bed with its head raised from an armchair. Hours
can: rolling onto a side, the time of day, what came before and after, and this person's other rests.
Scores are natural logarithms of the odds on lying.
"""

from dataclasses import dataclass, replace

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.prepare.markov import posteriors
from analysis.prepare.orientation import Attachment
from analysis.prepare.poses import Poses
from analysis.prepare.windows import Windows
from analysis.signal.filters import unit
from analysis.signal.window import FORWARD, RIGHT, UNDECIDED, UP

TILT_DEG, TILT_SCORE = (30, 45, 59, 70, 80), (-7.0, -2.5, 0.0, 2.5, 7.0)
SIDEWAYS, SIDEWAYS_SCORE = (0.45, 0.7), 5.0
"""Of gravity's part along the line of the shoulders. Nobody sits leaning that far to one side."""
BOWED_SCORE = -2.0
"""Leaning forward short of face down is dozing over a table."""
NIGHT_SCORE, DAY_SCORE = 3.5, -0.5
DAYTIME_TILT_SCORE = -3.0
"""For a tilt at which all of the day is spent, and in proportion for less: a nap is short."""
ROLL_DEG, ROLLED_SCORE = 40, 4.0
RECLINED_DEG = 40
"""A trunk that never comes nearer to upright than this has not left its bed or chair."""
LIKE_DEG, RARE = 4.0, 0.03
"""A tilt is compared with this person's usual ones: how near counts as like, and what share as never."""
FULL_WEIGHT_S, FEWEST_S = 600, 120
"""A longer pose weighs no more than the first. Rests shorter than the second are left to the network."""
STEP_DEG, STEP_COST = (2, 5, 10, 18), (60.0, 10.0, 4.0, 1.0)
"""The cost of going between bed and chair, by how much the tilt changed on the way."""
SAT_UP_S, SAT_UP_COST = 60, 4.0
"""Someone who sits up so briefly, without walking, has probably sunk back into the same place."""
LONGEST_MOVEMENT_S = 300
SURE = 0.8


@dataclass(frozen=True, eq=False)
class _Angles:
    """For each pose of one attachment."""

    tilt_deg: Floats
    score: Floats
    """From the direction alone."""
    stayed: Mask
    """The trunk stayed reclined all the way from the pose before."""
    rolled: Mask
    """It was reached or left by rolling over."""

    @property
    def step_deg(self) -> Floats:
        """The change of tilt from the pose before."""
        return np.abs(np.diff(self.tilt_deg, prepend=0))


def with_rests(windows: Windows) -> Windows:
    """The same signal, with `rests` filled in."""
    parts = [(each, windows.poses.between(each.first, each.end)) for each in windows.attachments]
    angles = [_angles(windows, *part) for part in parts]
    if not any(len(poses) for _, poses in parts):
        return windows
    poses = Poses(*map(np.concatenate, zip(*(vars(poses).values() for _, poses in parts), strict=True)))
    whole = _Angles(*map(np.concatenate, zip(*(vars(each).values() for each in angles), strict=True)))
    scores = np.column_stack([np.zeros(len(poses)), _scores(poses, whole)])
    lying = posteriors(scores, _chances_of_change(poses, whole), 1 - np.eye(2))[:, 1]

    def spans(chosen: Mask, label: Label) -> Events:
        """The chosen poses, with the movements between those in the same place."""
        joined = np.append(whole.stayed[1:] & chosen[1:], False)
        ends = np.where(joined, np.roll(poses.first, -1), poses.end)
        rests = Events.spans(poses.first[chosen], ends[chosen], label).merged()
        return rests[rests.duration_s >= FEWEST_S]

    verdicts = {
        Label.LIE: lying > SURE,
        Label.SIT: lying < 1 - SURE,
        UNDECIDED: abs(lying - 0.5) <= SURE - 0.5,
    }
    return replace(windows, rests=Events.join(spans(chosen, label) for label, chosen in verdicts.items()))


def _scores(poses: Poses, angles: _Angles) -> Floats:
    """Each pose's direction, with the time of day and this person's habits."""
    tilt_deg, rolled = angles.tilt_deg, angles.rolled
    day = np.isfinite(poses.hour) * (1 - poses.night)
    reclined = np.interp(tilt_deg, (RECLINED_DEG - 10, RECLINED_DEG), (0, 1))
    score = angles.score + reclined * (NIGHT_SCORE * poses.night + DAY_SCORE * day + ROLLED_SCORE * rolled)
    place = np.cumsum(~angles.stayed | (angles.step_deg > 2 * LIKE_DEG))
    in_bed = np.isin(place, place[rolled | ((poses.night == 1) & (tilt_deg > RECLINED_DEG))])
    bed, chair = (_share(tilt_deg, poses.seconds * where) for where in (in_bed, (day == 1) & ~in_bed))
    score += np.log((bed + RARE) / (chair + RARE)) + DAYTIME_TILT_SCORE * chair * day
    weighted: Floats = score * np.sqrt(poses.seconds / FULL_WEIGHT_S).clip(0, 1)
    return weighted


def _chances_of_change(poses: Poses, angles: _Angles) -> Floats:
    """Between bed and chair, on the way to each pose."""
    sank_back = (poses.gap_s <= SAT_UP_S) & (angles.step_deg < 2 * LIKE_DEG)
    cost = np.where(angles.stayed, np.interp(angles.step_deg, STEP_DEG, STEP_COST), SAT_UP_COST * sank_back)
    chances: Floats = 1 / (1 + np.exp(cost))
    return chances


def _angles(windows: Windows, attachment: Attachment, poses: Poses) -> _Angles:
    gravity = poses.gravity @ attachment.turn.T
    tilt_deg = _tilt_deg(gravity, attachment)
    score = np.interp(tilt_deg, TILT_DEG, TILT_SCORE)
    if attachment.forward_known:
        score += np.interp(np.abs(gravity[:, RIGHT]), SIDEWAYS, (0, SIDEWAYS_SCORE))
        score += BOWED_SCORE * (gravity[:, FORWARD] < -0.5)
    stayed = np.zeros(len(poses), np.bool_)
    both = np.minimum(tilt_deg[1:], tilt_deg[:-1]) > RECLINED_DEG - 10
    for index in 1 + np.flatnonzero(both & (poses.gap_s[1:] <= LONGEST_MOVEMENT_S)):
        first, end = int(poses.end[index - 1]), int(poses.first[index])
        stayed[index] = windows.worn[first:end].all()
        if stayed[index] and end > first:
            way = unit(windows.calibration(windows.resampled.seconds(first, end)["mean"])) @ attachment.turn.T
            least_deg = min(RECLINED_DEG, tilt_deg[index - 1] - 10, tilt_deg[index] - 10)
            stayed[index] = _tilt_deg(way, attachment).min() > least_deg
    roll = np.arctan2(gravity[:, RIGHT], gravity[:, FORWARD])
    turned = np.cos(np.diff(roll, prepend=roll[:1])) < np.cos(np.radians(ROLL_DEG))
    turned &= stayed & (np.minimum(tilt_deg, np.roll(tilt_deg, 1)) > RECLINED_DEG + 5)
    turned &= np.abs(np.diff(tilt_deg, prepend=0)) < 25
    # A long rest is several poses, and all of them were rolled into or out of.
    rest = np.cumsum(~stayed | turned | (poses.gap_s > 0))
    rolled = np.isin(rest, rest[turned | np.roll(turned, -1)])
    return _Angles(tilt_deg, score, stayed, rolled)


def _tilt_deg(gravity: Signal, attachment: Attachment) -> Floats:
    """From upright: halfway between the sensor's own upward axis and the walking posture, which may stoop."""
    upright = np.eye(3, dtype=np.float32)[UP]
    if attachment.upright is not None:
        upright = unit(upright + attachment.upright)
    tilt_deg: Floats = np.degrees(np.arccos((gravity @ upright).clip(-1, 1)), dtype=np.float64)
    return tilt_deg


def _share(tilt_deg: Floats, seconds: Floats) -> Floats:
    """For each tilt, the share of these seconds that was spent at one like it."""
    degrees = np.arange(181)
    bell = np.exp(-0.5 * ((degrees[:, None] - degrees) / LIKE_DEG) ** 2)
    spent_s = np.bincount(tilt_deg.round().astype(np.int64), seconds, len(degrees))
    share: Floats = np.interp(tilt_deg, degrees, bell @ spent_s / (seconds.sum() + 3600))
    return share
