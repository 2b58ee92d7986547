"""Segmentation (section 3.3), and the search for patterns within the segments (section 5)."""

from collections.abc import Sequence

import numpy as np

from analysis.detectors.fleury.filtered import NORM_RATE_HZ, norm_g
from analysis.detectors.fleury.wavelets import (
    ANGLE,
    BED,
    POSITION_RATE_HZ,
    SCALES,
    SUPPORTS_S,
    Pattern,
    sampled,
    scales_of,
    spread,
)
from analysis.events import Event, Events
from analysis.numerics.arrays import Floats, Indices, Mask, Signal
from analysis.signal.filters import moving_mean
from analysis.signal.window import FORWARD, RIGHT, UP, Window

SEGMENT_S = 2
BED_REACH_S = 5.0
"""A chair pattern this near a bed pattern is part of it, such as the end of a slow sitting up."""
_BATCH = 1024

Movement = list[Event]
"""What one movement could be, the best match first. Each is the middle half of its wavelet."""


def deviation_g(window: Window) -> Signal:
    """The standard deviation of the acceleration's norm around each position."""
    norm, samples = window.shared(norm_g), SEGMENT_S * NORM_RATE_HZ
    variance = moving_mean(norm * norm, samples) - moving_mean(norm, samples) ** 2
    step = NORM_RATE_HZ // POSITION_RATE_HZ
    deviation: Signal = np.sqrt(np.maximum(variance[step // 2 :: step], 0))
    return deviation


def position_times_s(window: Window) -> Floats:
    return (np.arange(len(window.shared(deviation_g))) + 0.5) / POSITION_RATE_HZ


def segmentation(window: Window, patterns: Sequence[Pattern], walking: Events) -> Mask:
    """For each pattern and position: whether to look for it there."""
    resting = ~walking.covers(position_times_s(window))
    return np.array([pattern.segments(window.shared(deviation_g)) & resting for pattern in patterns])


def movements(window: Window, patterns: Sequence[Pattern], segments: Mask) -> list[Movement]:
    """In order of time. Going to bed holds a sitting down, so a bed pattern wins over a chair pattern."""
    positions = np.flatnonzero(segments.any(axis=0))
    batches = np.array_split(positions, len(positions) // _BATCH + 1)
    likeness, middles_s, supports_s, codes = np.hstack(
        [_matches(window, patterns, segments, each) for each in batches]
    )
    matches = Events(middles_s - supports_s / 4, middles_s + supports_s / 4, codes.astype(np.uint8))
    matches = matches[np.lexsort((-likeness, ~matches.has(BED)))]
    found: list[Movement] = []
    while len(matches):
        apart_s, bed = np.abs(matches.middle_s - matches.middle_s[0]), matches.has(BED)
        under_best = apart_s < matches.duration_s[0] + matches.duration_s / 2
        under_best |= bed[0] & ~bed & (apart_s < BED_REACH_S)
        rivals, matches = matches[under_best], matches[~under_best]
        found.append(list(rivals[np.sort(np.unique(rivals.codes, return_index=True)[1])]))
    return sorted(found, key=lambda movement: movement[0].start_s + movement[0].end_s)


def _matches(window: Window, patterns: Sequence[Pattern], segments: Mask, positions: Indices) -> Floats:
    """Where all four signals show a pattern's wavelets at one time and scale.

    Gives four rows: the likeness of the signals together, the time, the wavelet's length, and the label's
    code. Each signal is only transformed where those before it have agreed.
    """
    suited = np.zeros((len(patterns), 1, len(SCALES)), np.bool_)
    for row, pattern in enumerate(patterns):
        suited[row, 0, scales_of(pattern.kind)] = True
    agreed = (segments[:, positions, None] & suited).reshape(len(patterns), len(positions) * len(SCALES))
    positions, scales = positions.repeat(len(SCALES)), np.tile(np.arange(len(SCALES)), len(positions))
    reached, possible = np.zeros(agreed.shape, np.float32), np.zeros(len(scales), np.float32)
    for signal in (FORWARD, UP, RIGHT, ANGLE):
        values = sampled(window, signal, positions, scales)
        coefficients = np.array([pattern.wavelets[signal] for pattern in patterns]) @ values.T
        spreads = spread(values)
        agreed &= coefficients >= np.array([[pattern.min_coefficient[signal]] for pattern in patterns])
        agreed &= coefficients >= np.array([[pattern.min_likeness[signal]] for pattern in patterns]) * spreads
        left = np.flatnonzero(agreed.any(axis=0))
        reached, possible = reached[:, left] + coefficients[:, left], possible[left] + spreads[left]
        agreed, positions, scales = agreed[:, left], positions[left], scales[left]
    rows, at = np.nonzero(agreed)
    codes = np.array([pattern.kind.code for pattern in patterns])[rows]
    times_s = (positions[at] + 0.5) / POSITION_RATE_HZ
    return np.array([reached[rows, at] / possible[at], times_s, SUPPORTS_S[scales[at]], codes])
