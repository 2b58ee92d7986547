"""Names the way of walking: flat, stairs or uphill, and plain `walk` where that is not clear."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Signal
from analysis.signal.filters import moving_mean
from analysis.timeline.motion import FRAME_S, frame_times_s, frames_at
from analysis.timeline.probabilities import WALK, WALK_PATTERNS, Probabilities

PATTERN_FRAMES = 7
SURE = {Label.FLAT: 0.5, Label.STAIRS_UP: 0.6, Label.STAIRS_DOWN: 0.6, Label.SLOPE_UP: 0.6}
"""The probability from which a way of walking is named."""
SHORTEST_CLIMB_S = 2.5
LONGEST_FLIGHT = 40
"""Stairs have a landing sooner than this many steps."""
EVEN = 1.25
"""The longest step over the shortest, in a climb that nothing interrupts."""
_STAIRS, _SLOPE = WALK_PATTERNS.index(Label.STAIRS_UP), WALK_PATTERNS.index(Label.SLOPE_UP)


def label_patterns(bouts: Events, steps_s: Floats, probabilities: Probabilities) -> Events:
    """The bouts, divided and labelled, in the window's time."""
    weight = probabilities.activity[:, WALK, None] + np.float32(1e-3)
    pattern = moving_mean(probabilities.pattern * weight, PATTERN_FRAMES) / moving_mean(
        weight, PATTERN_FRAMES
    )
    unbroken = _unbroken_climbs(pattern, steps_s).covers(frame_times_s(len(pattern)))
    pattern[unbroken, _SLOPE] += pattern[unbroken, _STAIRS]
    pattern[unbroken, _STAIRS] = 0
    codes = np.full(len(pattern), Label.WALK.code, np.uint8)
    for column, label in enumerate(WALK_PATTERNS):
        codes[pattern[:, column] >= SURE[label]] = label.code
    stops = Events.spans([0], [len(pattern) * FRAME_S], Label.MISSING).without(bouts)
    spans = Events.from_codes(codes, rate_hz=1 / FRAME_S).without(stops)
    brief = ~spans.has([Label.FLAT]) & (spans.duration_s < SHORTEST_CLIMB_S)
    return Events.join([spans[~brief], spans[brief].relabelled(Label.WALK)]).merged()


def _unbroken_climbs(pattern: Signal, steps_s: Floats) -> Events:
    """In the few seconds that the network sees, a steep slope feels like stairs. It goes on for longer."""
    if len(steps_s) <= LONGEST_FLIGHT:
        return Events.empty()
    frames = frames_at(steps_s[1:], len(pattern))
    climbing = sliding_window_view(pattern[frames, _STAIRS] + pattern[frames, _SLOPE], LONGEST_FLIGHT)
    gaps_s = sliding_window_view(np.diff(steps_s), LONGEST_FLIGHT)
    firsts = np.flatnonzero((climbing.min(axis=1) > 0.5) & (gaps_s.max(axis=1) < EVEN * gaps_s.min(axis=1)))
    return Events.spans(steps_s[firsts], steps_s[firsts + LONGEST_FLIGHT], Label.SLOPE_UP).merged()
