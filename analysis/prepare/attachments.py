"""Splits a recording wherever the sensor may have been put back another way round."""

from itertools import pairwise

import numpy as np

from analysis.numerics.arrays import Floats, Mask, Signal, runs
from analysis.prepare.axes import cosine
from analysis.prepare.resampled import Resampled, spread_g
from analysis.prepare.strides import Strides
from analysis.signal.filters import unit

LONG_GAP_S = 300
TURNED_DEGREES = 55
TURNED_FRAMES = 8
"""This many frames of walking in a row, all in another posture, mean that the sensor was turned."""


def split_where_removed(resampled: Resampled, worn: Mask) -> list[tuple[int, int]]:
    """Spells of wear. A short gap in the signal does not end one."""
    spells: list[tuple[int, int]] = []
    for first, end in np.column_stack(runs(worn)).tolist():
        if (
            spells
            and first - spells[-1][1] < LONG_GAP_S
            and not resampled.present[spells[-1][1] : first].any()
        ):
            first = spells.pop()[0]
        spells.append((first, end))
    return spells


def split_where_turned(resampled: Resampled, strides: Strides, first: int, end: int) -> list[tuple[int, int]]:
    """A sensor can be put back at once, with no time off the body to give it away. The next walk does."""
    strides = strides.between(first, end)
    edges, start = [first], 0
    while len(strides) - start >= 2 * TURNED_FRAMES:
        usual = unit(np.median(strides.up[start : start + 2 * TURNED_FRAMES - 1], axis=0))
        starts, ends = runs(strides.up[start:] @ usual < cosine(TURNED_DEGREES))
        changes = starts[(ends - starts >= TURNED_FRAMES) & (starts > 0)]
        if not len(changes):
            break
        start += int(changes[0])
        edges.append(_moment_of_turning(resampled, strides, start))
    return list(pairwise([*edges, end]))


def _moment_of_turning(resampled: Resampled, strides: Strides, change: int) -> int:
    """Between the last walk of one kind and the first of the other: the movement that best divides
    postures that fit the old way up from those that fit the new."""
    first, end = int(strides.second[change - 1]), int(strides.second[change])
    old, new = strides.up[change - 1], strides.up[change]

    def fit(upness: Signal) -> Floats:
        """Nobody is upside down, and upright is a little likelier than lying."""
        return np.where(upness < -0.4, -1.0, 0.02 * (upness > 0.7))

    scores, total = [], 0.0
    for span, seconds in resampled.chunks(first, end):
        gravity = unit(seconds["mean"])
        running = total + np.cumsum(fit(gravity @ old) - fit(gravity @ new))
        score = running + np.where(spread_g(seconds) > 0.1, spread_g(seconds), -1e6)
        scores.append((float(score.max()), span.start + int(score.argmax())))
        total = float(running[-1])
    return max(max(scores)[1], first + 1)
