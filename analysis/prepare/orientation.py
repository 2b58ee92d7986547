"""Finds which way is up and which is forward, for each time the sensor was put on."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.numerics.arrays import Mask, Signal
from analysis.prepare.attachments import split_where_removed, split_where_turned
from analysis.prepare.axes import SQUARE_DEGREES, across, any_across, body_turn, cosine, snapped
from analysis.prepare.calibration import Calibration
from analysis.prepare.poses import Poses
from analysis.prepare.resampled import Resampled, spread_g
from analysis.prepare.strides import Strides
from analysis.prepare.up_from_poses import Spell, find_up
from analysis.signal.filters import unit
from analysis.signal.window import UP

_MOST_SECONDS = 20_000
_CLEAR_FORWARD = 0.6
_LIVELY_G = 0.03


@dataclass(frozen=True, eq=False)
class Attachment:
    first: int
    end: int
    turn: Signal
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
    worn: Mask,
    calibration: Calibration,
    strides: Strides,
    poses: Poses,
    *,
    up: Signal | None = None,
    forward: Signal | None = None,
) -> list[Attachment]:
    def walked(first: int, end: int) -> Spell:
        upright = _walking_posture(strides.between(first, end), end - first)
        return Spell(first, end, None if upright is None else snapped(upright, SQUARE_DEGREES))

    spans = split_where_removed(resampled, worn)
    if up is None:
        spans = [part for span in spans for part in split_where_turned(resampled, strides, *span)]
        spells = find_up(poses, [walked(*span) for span in spans], forward)
    else:
        spells = [Spell(*span, up, sure=True) for span in spans]
    found = []
    for spell in spells:
        first, end, walks = spell.first, spell.end, strides.between(spell.first, spell.end)
        upright, own_up, up_known = _walking_posture(walks, end - first), spell.up, spell.sure
        if up is None and upright is not None:
            own_up, up_known = snapped(upright, SQUARE_DEGREES), True
        assert own_up is not None
        own_forward, forward_known = forward, True
        if own_forward is None or abs(own_forward @ own_up) > cosine(45):
            postures = sample_postures(resampled, worn, calibration, first, end)
            own_forward, forward_known = _forward(own_up, upright, walks, postures)
        turn = body_turn(own_up, own_forward)
        found.append(
            Attachment(first, end, turn, None if upright is None else turn @ upright, up_known, forward_known)
        )
    return found


def alternative_up(attachment: Attachment, postures: Postures) -> Attachment | None:
    """Turned so that up is the posture in which the wearer moves most; None if it already is."""
    lively = postures.gravity[postures.spread_g > _LIVELY_G]
    if not len(lively) or (upright := modal_direction(lively)) @ attachment.turn[UP] > cosine(SQUARE_DEGREES):
        return None
    up = snapped(upright, SQUARE_DEGREES)
    forward, forward_known = _forward(up, upright, Strides.none(), postures)
    return replace(attachment, turn=body_turn(up, forward), forward_known=forward_known)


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
