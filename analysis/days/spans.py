"""Sums over spans of time."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from analysis.days.calendar import LocalDay
from analysis.events import Events, Label
from analysis.numerics.arrays import Floats


def seconds_of(events: Events, labels: Collection[Label]) -> int:
    return round(float(events.duration_s[events.has(labels)].sum()))


def centred_in(day: LocalDay, events: Events) -> Events:
    return events[(events.middle_s >= day.start_s) & (events.middle_s < day.end_s)]


def seconds_within(spans: Events, start_s: ArrayLike, end_s: ArrayLike) -> Floats:
    """How much of each interval the spans cover. They must be in order and must not overlap."""
    if not len(spans):
        return np.zeros(np.shape(start_s))
    before_s = np.cumsum(spans.duration_s) - spans.duration_s

    def until(times_s: ArrayLike) -> Floats:
        times_s = np.asarray(times_s, np.float64)
        at = np.maximum(np.searchsorted(spans.start_s, times_s, side="right") - 1, 0)
        covered_s: Floats = before_s[at] + np.clip(times_s - spans.start_s[at], 0, spans.duration_s[at])
        return covered_s

    return until(end_s) - until(start_s)
