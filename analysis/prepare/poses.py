"""Cuts a recording into poses, and measures each."""

from collections.abc import Sequence

import numpy as np

from analysis.numerics.arrays import Indices, Mask, Signal
from analysis.prepare.axes import cosine
from analysis.prepare.breathing import breathing
from analysis.prepare.calibration import Calibration
from analysis.prepare.resampled import Resampled, Seconds, spread_g
from analysis.resting.poses import SAME_DEG, Poses, shortest_pose_s
from analysis.runtime.compiled import compiled
from analysis.signal.filters import unit

LONGEST_S = 600
STIR_G, SETTLED_S = 0.05, 120
"""A stir this strong ends a pose that has lasted this long, since it may be a transfer."""
JOLT_G = 0.25
"""Outside a walk, a second this lively is never part of a held pose."""
TWITCH_G = 0.022
"""A second's spread beyond the sensor's noise."""
SHAKEN_G, SPUN_G = 0.075, 0.6


def find_poses(resampled: Resampled, calibration: Calibration, walking: Mask, cuts: Sequence[int]) -> Poses:
    """`walking` has a value for each second. A pose also begins at each of `cuts`."""
    parts = []
    for span, seconds in resampled.chunks():
        present, texture = resampled.present[span], resampled.texture(span.start, span.stop)
        gravity, spread = unit(calibration(seconds["mean"])), spread_g(seconds)
        kind = present * (1 + walking[span].astype(np.int64))
        cut = np.isin(np.arange(span.start, span.stop), cuts)
        starts, held = _cut(gravity, spread, kind, cut, cosine(SAME_DEG), shortest_pose_s(len(resampled)))
        first = np.flatnonzero(starts)
        end = np.append(first[1:], len(starts))
        moving = twitches(resampled, seconds)
        turned = np.pad(np.einsum("ij,ij->i", gravity[1:], gravity[:-1]) < cosine(SAME_DEG), 1)
        tumbling = (turned[1:] | turned[:-1]) & (texture["jolt"] > SHAKEN_G**2) & present
        # A held pose's first and last seconds belong to the movements on either side of it.
        around_g = np.max([spread[(first + by).clip(0, len(spread) - 1)] for by in range(-2, 3)], axis=0)
        spun = tumbling & (spread > SPUN_G)
        calm = present & ~moving & (seconds["held"] == 0)
        parts.append(
            (
                span.start + first,
                span.start + end,
                held[first],
                ~present[first],
                unit(np.add.reduceat(gravity, first)),
                np.where(held[first], around_g, np.maximum(around_g, np.maximum.reduceat(spread, first))),
                np.add.reduceat(moving, first, dtype=np.float32) / (end - first).astype(np.float32),
                np.add.reduceat(tumbling, first, dtype=np.float32),
                np.add.reduceat(spun, first, dtype=np.float32),
                np.add.reduceat(kind == 2, first, dtype=np.float32),
                breathing(seconds["mean"], texture["noise"], calm, np.cumsum(starts) - 1),
                np.where(present[first], seconds["temperature_c"][(first + end) // 2], np.float32(np.nan)),
            )
        )
    return Poses(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def twitches(resampled: Resampled, seconds: Seconds) -> Mask:
    moving: Mask = spread_g(seconds) > np.hypot(TWITCH_G, 1.3 * min(resampled.noise_g, 2 * TWITCH_G))
    return moving


@compiled
def _cut(
    gravity: Signal, spread: Signal, kind: Indices, cut: Mask, within: float, shortest_s: int
) -> tuple[Mask, Mask]:
    """The seconds that begin a pose, and which poses are held. `kind` is 0 in a gap and 2 in a walk."""
    starts, held = np.zeros(len(gravity), np.bool_), np.zeros(len(gravity), np.bool_)
    x = y = z = 0.0
    first, pooled = 0, -1
    for i in range(len(gravity) + 1):
        ends = i == len(gravity) or cut[i] or (kind[i] == 0) != (kind[first] == 0)
        if not ends and kind[i] and i > first:
            along = gravity[i, 0] * x + gravity[i, 1] * y + gravity[i, 2] * z
            ends = along < within * np.sqrt(x * x + y * y + z * z) or i - first == LONGEST_S
            ends = ends or (spread[i] > STIR_G and i - first >= SETTLED_S)
            ends = ends or (kind[i] == 1 and max(spread[i], spread[i - 1]) > JOLT_G)
            ends = ends or (kind[i] != kind[first] and i - first >= shortest_s)
        if ends and i > first:
            if i - first >= shortest_s or not kind[first]:
                starts[first], held[first], pooled = True, kind[first] > 0, -1
            elif pooled < 0 or cut[first] or i - pooled > shortest_s:
                starts[first], pooled = True, first
            x = y = z = 0.0
            first = i
        if i < len(gravity):
            x, y, z = x + gravity[i, 0], y + gravity[i, 1], z + gravity[i, 2]
    return starts, held
