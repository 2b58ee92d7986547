"""The first decoding: which way the sensor was worn, each time that it was put on."""

from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np

from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.resting.evidence import Angles
from analysis.resting.model import SURE, Context, infer
from analysis.resting.poses import Poses
from analysis.resting.states import FEET, HANDLED, OFF
from analysis.resting.wear import PUT_BACK_UNSEEN_S

CHAIRS_DEG = (15.0, 28.0, 40.0, 52.0, 64.0, 76.0)
NORMAL_UP, SLANTED = 0.02, 0.1
"""Against x or y up: the odds on the case's z, which usually faces out of the body, and on a diagonal."""
AS_IT_WAS, UPSIDE_DOWN, QUARTER_TURN = 0.75, 0.15, 0.07
"""How a sensor is put back. The rest is any way at all."""
REFITTED = 0.005
"""The share of handlings in which it comes off and goes straight back on."""
ALIKE_DEG, UPRIGHT_DEG = 20.0, 55.0
"""Two ways up agree on a pose if they give tilts this close, or both on one side of this tilt."""


@dataclass(frozen=True, eq=False)
class Spell:
    """Time with the sensor one way round. Spells meet while it is off the body or in a hand."""

    first: int
    end: int
    up: Signal


@dataclass(frozen=True, eq=False)
class WayUp:
    spells: list[Spell]
    agreement: Signal
    """For each pose: the probability that the true way up gives the posture that the chosen one does."""
    worn: Mask
    not_walking: Mask
    """For each pose, as far as can be told before the timeline's network has run."""


def find_way_up(poses: Poses, context: Context, up: Signal | None, forward: Signal | None) -> WayUp:
    """`up` and `forward` are the sensor's axes, if they were given."""
    ups, rights, prior = _ways(up, forward)
    angles = Angles.of(poses.gravity @ ups.T, poses.gravity @ rights.T, np.zeros(len(poses), np.bool_))
    put_back = _put_back(ups, rights, prior)
    shares = infer(
        poses,
        angles,
        context,
        fall_odds=np.full(len(poses), -np.inf),
        chairs_deg=CHAIRS_DEG,
        beds_deg=(),
        first=prior,
        put_back=np.array([put_back, (1 - REFITTED) * np.eye(len(ups)) + REFITTED * put_back]),
    )
    ways, states = shares.sum(axis=2), shares.sum(axis=1)
    on_body = 1 - states[:, OFF] - states[:, HANDLED]
    of_up = ways @ (ups @ ups.T > 0.99).astype(np.float32)
    spells, chosen = [], np.zeros(len(poses), np.int64)
    for first_s, end_s in pairwise(_edges_s(poses, ups[of_up.argmax(axis=1)], on_body > 0.5)):
        first, end = np.searchsorted(poses.first, [first_s, end_s])
        chosen[first:end] = ((poses.seconds * on_body + 1e-3)[first:end] @ of_up[first:end]).argmax()
        spells.append(Spell(first_s, end_s, ups[chosen[first]]))
    tilt_deg = angles.tilt_deg[np.arange(len(poses)), chosen, None]
    alike = np.abs(angles.tilt_deg - tilt_deg) < ALIKE_DEG
    alike |= (angles.tilt_deg > UPRIGHT_DEG) == (tilt_deg > UPRIGHT_DEG)
    # A few poses can suit a wrong way up by chance, whatever the model makes of them.
    trust = np.float32(1 if up is not None else 1 - np.exp(-poses.looks.sum()))
    worn, resting = (on_body > 0.5) & ~poses.missing, (trust > SURE) & (states[:, FEET] < 0.5)
    return WayUp(spells, trust * (ways * alike).sum(axis=1), worn, resting)


def _edges_s(poses: Poses, ups: Signal, on_body: Mask) -> list[int]:
    """Spells meet halfway through the time away, so that no impact at either end of it is cut in two."""
    away = ~on_body | (poses.missing & (poses.seconds >= PUT_BACK_UNSEEN_S))
    worn = np.flatnonzero(~away & ~poses.missing)
    before, after = worn[:-1], worn[1:]
    away_s = np.cumsum(poses.seconds * away)
    turned = np.einsum("ij,ij->i", ups[before], ups[after]) < 0.99
    new = turned | (away_s[after] - away_s[before] >= PUT_BACK_UNSEEN_S / 5)
    return [0, *((poses.end[before[new]] + poses.first[after[new]]) // 2).tolist(), int(poses.end[-1])]


def _ways(up: Signal | None, forward: Signal | None) -> tuple[Signal, Signal, Floats]:
    """The axes along the body and along the shoulders in each way of wearing, and its prior."""
    axes = np.eye(3)
    square = [
        (axes[a], axes[b], (NORMAL_UP if a == 2 else 1) * (0.3 if b == 2 else 1))
        for a, b in permutations(range(3), 2)
    ]
    slanted = [
        (np.array([1, y, 0]) / np.sqrt(2), np.array([-y, 1, 0]) / np.sqrt(2), SLANTED) for y in (1, -1)
    ]
    ways = [
        (sign * along, right, odds)
        for along, right, odds in square + slanted
        for sign in (1, -1)
        if (up is None or sign * along @ up > 0.9)
        and (forward is None or max(abs(along @ forward), abs(right @ forward)) < 0.1)
    ]
    ups, rights, odds = (np.array(column, np.float32) for column in zip(*ways, strict=True))
    return ups, rights, odds.astype(np.float64) / odds.sum()


def _put_back(ups: Signal, rights: Signal, prior: Floats) -> Floats:
    normals = np.cross(ups, rights)
    same_face, along = np.abs(normals @ normals.T) > 0.99, ups @ ups.T
    turns = (
        AS_IT_WAS * (along > 0.99) + UPSIDE_DOWN * (along < -0.99) + QUARTER_TURN / 2 * (np.abs(along) < 0.01)
    )
    chances: Floats = same_face * turns + (1 - AS_IT_WAS - UPSIDE_DOWN - QUARTER_TURN) * prior
    shares: Floats = chances / chances.sum(axis=1, keepdims=True)
    return shares
