"""Which way is up where nobody walks: for a wheelchair user, a day in bed, or a sensor just put back.

Nobody rests head down, nights are spent lying, a sleeper rolls about the body's long axis, and a sensor
is mostly put back as it was, or else upside down. Scores are natural logarithms of odds.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.prepare.axes import AXES, cosine
from analysis.prepare.markov import posteriors
from analysis.prepare.poses import Poses
from analysis.signal.filters import unit

UPNESS = (-0.4, -0.1, 0.35, 0.6, 0.75)
BY_DAY, BY_NIGHT = (-1.3, -0.7, -0.45, 0.0, 0.0), (-1.2, -0.3, 0.0, -0.5, -3.0)
"""The score of an hour at each `UPNESS`, the part of gravity that lies along the way up."""
MOST_HOURS = 6
"""One more hour in the same few poses is nothing new, so a spell of wear counts as no more than this."""
HEAD_DOWN, HEAD_DOWN_SCORE = (-0.7, -0.5, -0.4), (-10.0, -3.0, 0.0)
"""For each pose that lasts a minute."""
PUT_ON_UPRIGHT = 1.5
ROLL_DEGREES, PITCHED, PITCHED_SCORE = 45, 0.35, -2.5
"""A turn at night that changes the upness by this much would be sitting up or lying down, which is rarer."""
DAY_SHARE, UNDATED_SHARE = 0.25, 0.6
"""Of that score, by day and when the time is not known."""
WALKED = 20.0
UPRIGHT = 0.55

SQUARE_SCORES, DIAGONAL_SCORE = (0.0, -0.15, -7.0), -2.0
"""Up is along the case's x most often, then its y, and hardly ever along z, which is normal to the skin."""
PUT_BACK_TURNED, UPSIDE_DOWN_SHARE = 0.3, 0.85
HANDLED_G, TURNED_IN_PLACE = 0.3, (1e-12, 1e-3)
"""The chance that the sensor was turned with no time off the body, in a gentle and in a violent movement."""
AGREED = 0.9
SHORTEST_JUDGED_S = 600


@dataclass(frozen=True, eq=False)
class Spell:
    """Wear with the sensor one way round."""

    first: int
    end: int
    up: Signal | None = None
    sure: bool = False
    """Every way up that fits gives the same postures."""


def find_up(poses: Poses, spells: Sequence[Spell], normal: Signal | None) -> list[Spell]:
    """The spells, each with its way up, and split where the sensor was turned upside down.

    A spell that is given with `up` had walking in that direction. `normal` is the case's, if known.
    """
    candidates, prior = _candidates([spell.up for spell in spells if spell.up is not None], normal)
    if not len(poses):
        return [Spell(spell.first, spell.end, candidates[prior.argmax()]) for spell in spells]
    owner = np.searchsorted([spell.first for spell in spells], poses.first, side="right") - 1
    put_on = np.diff(owner, prepend=-1) > 0
    upness = (poses.gravity @ candidates.T).astype(np.float64)
    scores = _scores(poses, upness, owner) + np.where(put_on[:, None], PUT_ON_UPRIGHT * upness, 0)
    scores[0] += prior
    for index, spell in enumerate(spells):
        if spell.up is not None:
            walking = np.flatnonzero((owner == index) & (poses.gravity @ spell.up > cosine(40)))
            scores[walking] += WALKED * (candidates @ spell.up > cosine(20)) / max(len(walking), 1) ** 0.5
    switch = np.where(put_on, PUT_BACK_TURNED, np.take(TURNED_IN_PLACE, poses.shake_g > HANDLED_G))
    shares = posteriors(scores, switch, _moves(candidates, prior))
    chosen, upright = shares.argmax(axis=1), upness > UPRIGHT
    agreement = (shares * (upright == upright[np.arange(len(poses)), chosen, None])).sum(axis=1)
    judged = poses.seconds.sum() >= SHORTEST_JUDGED_S or any(spell.up is not None for spell in spells)

    found = []
    for index, spell in enumerate(spells):
        own = np.flatnonzero(owner == index)
        if not len(own):
            nearest = np.abs(poses.first - spell.first).argmin()
            found.append(Spell(spell.first, spell.end, candidates[chosen[nearest]]))
            continue
        ups = candidates[chosen[own]]
        parts = np.split(own, np.flatnonzero(np.einsum("ij,ij->i", ups[1:], ups[:-1]) < -0.5) + 1)
        edges = [
            spell.first,
            *(int(poses.first[part[0]] + poses.end[part[0] - 1]) // 2 for part in parts[1:]),
        ]
        for part, first, end in zip(parts, edges, [*edges[1:], spell.end], strict=True):
            seconds = poses.seconds[part]
            sure = judged and np.average(agreement[part], weights=seconds) > AGREED
            found.append(Spell(first, end, candidates[(seconds @ shares[part]).argmax()], bool(sure)))
    return found


def _scores(poses: Poses, upness: Floats, owner: Indices) -> Floats:
    """How well each pose fits each candidate."""
    night = poses.night[:, None]
    hourly = night * np.interp(upness, UPNESS, BY_NIGHT) + (1 - night) * np.interp(upness, UPNESS, BY_DAY)
    spell_s = np.bincount(owner, poses.seconds)[owner]
    share = poses.seconds / spell_s
    scores: Floats = hourly * (share * np.clip(spell_s / 3600, 1, MOST_HOURS))[:, None]
    lasting = np.maximum(poses.seconds / 60, share).clip(0, 1)
    scores += np.interp(upness, HEAD_DOWN, HEAD_DOWN_SCORE) * lasting[:, None]
    turned = np.einsum("ij,ij->i", poses.gravity[1:], poses.gravity[:-1]) < cosine(ROLL_DEGREES)
    turned &= (poses.gap_s[1:] <= 60) & (np.minimum(poses.seconds[1:], poses.seconds[:-1]) >= 120)
    weight = turned * np.where(np.isnan(poses.hour), UNDATED_SHARE, poses.night.clip(DAY_SHARE))[1:]
    scores[1:] += PITCHED_SCORE * weight[:, None] * (np.abs(np.diff(upness, axis=0)) > PITCHED)
    return scores


def _candidates(walked: list[Signal], normal: Signal | None) -> tuple[Signal, Floats]:
    """The ways up to choose from, and the score of each before anything is seen."""
    scored = [(axis, SQUARE_SCORES[int(np.abs(axis).argmax())]) for axis in AXES.values()]
    if normal is not None:
        scored = [(axis, -0.15 * (not axis[0])) for axis, _ in scored if abs(axis @ normal) < 0.5]
    else:
        scored += [(unit(np.array([x, y, 0], np.float32)), DIAGONAL_SCORE) for x in (1, -1) for y in (1, -1)]
    for up in walked:
        for each in (up, _upside_down(up)):
            if max(float(each @ known) for known, _ in scored) < cosine(20):
                scored.append((each, DIAGONAL_SCORE))
    return np.array([up for up, _ in scored], np.float32), np.array([score for _, score in scored])


def _upside_down(up: Signal) -> Signal:
    return -up if abs(up[2]) > 0.9 else up * np.array([-1, -1, 1], np.float32)


def _moves(candidates: Signal, prior: Floats) -> Floats:
    opposite = (np.array([_upside_down(up) for up in candidates]) @ candidates.T).argmax(axis=1)
    anyhow = np.exp(prior) / np.exp(prior).sum()
    moves: Floats = UPSIDE_DOWN_SHARE * np.eye(len(prior))[opposite] + (1 - UPSIDE_DOWN_SHARE) * anyhow
    return moves
