"""Walking bouts. Found before days are cut, so midnight splits none."""

from collections.abc import Sequence
from math import isfinite
from typing import NamedTuple

import numpy as np

from analysis.events import WALKING, Events, Label
from analysis.numerics.arrays import Floats
from analysis.timeline.model import Gait

BOUT_PAUSE_S = 3.0
"""A pause up to this long does not end a bout, as in the Mobilise-D definition."""
EDGE_S = 1.0
"""A step this near to a bout is one of its own: the first and last often land just outside it."""


class Walk(NamedTuple):
    """One bout. Cadence and speed need a few steady steps, and speed needs the person's height."""

    start_s: float
    end_s: float
    steps: int | None
    cadence_spm: float | None = None
    speed_mps: float | None = None

    def shifted(self, by_s: float) -> "Walk":
        return self._replace(start_s=self.start_s + by_s, end_s=self.end_s + by_s)


def walking_bouts(states: Events) -> Events:
    return states.only(*WALKING).relabelled(Label.WALK).merged(gap_s=BOUT_PAUSE_S)


def measure_walks(bouts: Events, steps_s: Floats, gait: Gait, height_m: float | None) -> list[Walk]:
    """Cadence and speed are medians over time spent in steady walking, as a day's are."""
    edges_s = np.array([bouts.start_s - EDGE_S, bouts.end_s + EDGE_S])
    steps = np.diff(np.searchsorted(steps_s, edges_s), axis=0)[0]
    middle_s = (gait.start_s + gait.end_s) / 2
    order = middle_s.argsort()
    pieces = map(slice, *np.searchsorted(middle_s[order], edges_s).tolist())
    weights = (gait.end_s - gait.start_s)[order].tolist()
    cadences = gait.cadence_spm[order].tolist()
    speeds = gait.speed_mps(height_m or np.nan)[order].tolist()
    return [
        Walk(
            start, end, count, _median(cadences[own], weights[own], 1), _median(speeds[own], weights[own], 2)
        )
        for start, end, count, own in zip(
            bouts.start_s.tolist(), bouts.end_s.tolist(), steps.tolist(), pieces, strict=True
        )
    ]


def _median(values: Sequence[float], weights: Sequence[float], digits: int) -> float | None:
    known = sorted(pair for pair in zip(values, weights, strict=True) if isfinite(pair[0]))
    left = sum(weight for _value, weight in known) / 2
    for value, weight in known:
        if (left := left - weight) <= 0:
            return round(value, digits)
    return None
