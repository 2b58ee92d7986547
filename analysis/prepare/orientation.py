"""Finds which way is up and which is forward, for each time the sensor was put on."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.numerics.arrays import Mask, Signal
from analysis.prepare.axes import AXES, SQUARE_DEGREES, across, any_across, body_turn, cosine, snapped
from analysis.prepare.calibration import Calibration
from analysis.prepare.resampled import Resampled, spread_g
from analysis.prepare.strides import Strides
from analysis.resting.model import SURE
from analysis.resting.poses import Poses
from analysis.resting.way_up import WayUp
from analysis.signal.filters import unit
from analysis.signal.window import UP

_MOST_SECONDS = 20_000
_CLEAR_FORWARD = 0.6
_LIVELY_G = 0.03


@dataclass(frozen=True, eq=False)
class Attachment:
    first: int
    end: int
    rotation: Signal
    """From the sensor's axes to up, right and forward."""
    upright: Signal | None
    """Gravity while walking, on the body's axes."""
    up_known: bool
    forward_known: bool


@dataclass(frozen=True, eq=False)
class Postures:
    """An even sample of an attachment's seconds."""

    gravity: Signal
    spread_g: Signal


def find_attachments(
    resampled: Resampled,
    calibration: Calibration,
    strides: Strides,
    poses: Poses,
    way_up: WayUp,
    *,
    up: Signal | None = None,
    forward: Signal | None = None,
) -> list[Attachment]:
    """One for each of the model's spells. Walking gives the way up more exactly than the model does."""
    if up is None:
        strides = strides[~way_up.not_walking[poses.at(strides.second)]]
    worn_s = poses.seconds * way_up.worn + 1e-6
    worn, found = np.repeat(way_up.worn, poses.seconds), []
    for spell in way_up.spells:
        first, end, walks = spell.first, spell.end, strides.between(spell.first, spell.end)
        own = (poses.first >= first) & (poses.first < end)
        upright = _walking_posture(walks, round(worn_s[own].sum()))
        own_up = spell.up if up is not None or upright is None else snapped(upright, SQUARE_DEGREES)
        up_known = upright is not None or np.average(way_up.agreement[own], weights=worn_s[own]) > SURE
        own_forward, forward_known = forward, True
        if own_forward is None or abs(own_forward @ own_up) > cosine(45):
            postures = sample_postures(resampled, worn, calibration, first, end)
            own_forward, forward_known = _forward(own_up, upright, walks, postures)
        rotation = body_turn(own_up, own_forward)
        upright = None if upright is None else rotation @ upright
        found.append(Attachment(first, end, rotation, upright, bool(up_known), forward_known))
    return found


def body_gravity(poses: Poses, attachments: list[Attachment]) -> tuple[Signal, Mask]:
    """Each pose's direction on the body's axes, and whether forward is known for it.

    A sideways or backward lean in walking is the sensor's seat, and is corrected. A forward one is a stoop,
    which a mattress straightens.
    """
    gravity, forward_known = poses.gravity.copy(), np.zeros(len(poses), np.bool_)
    for each in attachments:
        rotation = each.rotation
        if each.upright is not None:
            up, right, forward = each.upright
            lean = (right, max(forward / 2, 0)) if each.forward_known else (right / 2, forward / 2)
            rotation = body_turn(unit(np.array([abs(up), *lean], np.float32)), AXES["+z"]) @ rotation
        own = slice(*np.searchsorted(poses.first, [each.first, each.end]))
        gravity[own], forward_known[own] = gravity[own] @ rotation.T, each.forward_known
    return gravity, forward_known


def alternative_up(attachment: Attachment, postures: Postures) -> Attachment | None:
    """Turned so that up is the posture in which the wearer moves most; None if it already is."""
    lively = postures.gravity[postures.spread_g > _LIVELY_G]
    if not len(lively) or (upright := modal_direction(lively)) @ attachment.rotation[UP] > cosine(
        SQUARE_DEGREES
    ):
        return None
    up = snapped(upright, SQUARE_DEGREES)
    forward, forward_known = _forward(up, upright, Strides.none(), postures)
    return replace(attachment, rotation=body_turn(up, forward), forward_known=forward_known)


def sample_postures(
    resampled: Resampled, worn: Mask, calibration: Calibration, first: int, end: int
) -> Postures:
    every = (end - first) // _MOST_SECONDS + 1
    parts = []
    for span, seconds in resampled.chunks(first, end):
        kept = np.flatnonzero(worn[span])[::every]
        parts.append((unit(calibration(seconds["mean"][kept])), spread_g(seconds[kept])))
    return Postures(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def modal_direction(directions: Signal) -> Signal:
    """The middle of the densest 25-degree cone."""
    few = directions[:: len(directions) // 300 + 1]
    centre = few[(few @ few.T > cosine(25)).sum(axis=1).argmax()]
    return unit(np.median(directions[directions @ centre > cosine(25)], axis=0))


def _walking_posture(strides: Strides, seconds: int) -> Signal | None:
    """In a long spell, a few rhythmic frames may be scratching or a bed being moved."""
    if len(strides) < min(1 + seconds // 600, 10):
        return None
    return modal_direction(strides.up)


def _forward(up: Signal, upright: Signal | None, strides: Strides, postures: Postures) -> tuple[Signal, bool]:
    """From the rhythm of walking, and from resting: people lean back in a chair and lie on their backs."""
    level = up if upright is None else upright
    resting = postures.gravity[postures.spread_g < 0.03]
    upness, lean = resting @ level, across(resting, level)
    hints = [
        1.5 * _agreement(strides.ahead, 5),
        1.0 * _agreement(lean[(upness > cosine(55)) & (upness < cosine(12))], 20),
        0.6 * _agreement(lean[upness <= cosine(55)], 20),
    ]
    total = across(np.sum(hints, axis=0), up)
    if np.linalg.norm(total) < 0.2:
        return any_across(up), False
    return snapped(total, SQUARE_DEGREES), bool(np.linalg.norm(total) >= _CLEAR_FORWARD)


def _agreement(vectors: Signal, few: int) -> Signal:
    """The mean, shrunk towards nothing when there are only a few."""
    mean: Signal = vectors.sum(axis=0) / np.float32(len(vectors) + few)
    return mean
