"""Bouts of walking and their steps, within one window."""

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Indices, Mask, Signal
from analysis.timeline.motion import FRAME_S, frame_times_s, frames_at
from analysis.timeline.probabilities import WALK, Probabilities
from analysis.timeline.steps import STEP_S, find_steps

TICK_HZ = 4 / FRAME_S
LIKELY = 0.55
STEPPING = 0.25
"""Steps are followed into less certain walking next to a bout: its first and last, and those of a turn."""
FEWEST_STEPS = 2
PAUSE_S = 1.2


def find_walking(probabilities: Probabilities) -> tuple[Events, Floats]:
    """The bouts and their steps, in the window's time."""
    frames = len(probabilities.activity)
    ticks_s = (np.arange(round(frames * FRAME_S * TICK_HZ)) + 0.5) / TICK_HZ
    probability = np.interp(ticks_s, frame_times_s(frames), probabilities.activity[:, WALK])
    bouts, stepping = (_spans(probability > least, probabilities.step_s) for least in (LIKELY, STEPPING))
    steps_s = find_steps(probabilities, stepping)
    bouts = bouts[count_within(steps_s, bouts) >= FEWEST_STEPS]
    stepping = stepping[count_within(bouts.middle_s, stepping) > 0]
    return bouts, steps_s[stepping.covers(steps_s)]


def _spans(ticks: Mask, step_s: Signal) -> Events:
    """A stop that is shorter than `PAUSE_S`, or than the steps around it, is part of the walk."""
    spans = Events.where(ticks, Label.WALK, rate_hz=TICK_HZ)
    stops = Events.spans(spans.end_s[:-1], spans.start_s[1:], Label.WALK)
    before_s, after_s = (
        step_s[frames_at(edges_s, len(step_s))]
        for edges_s in (stops.start_s - FRAME_S, stops.end_s + FRAME_S)
    )
    longest_s = np.minimum(before_s, after_s).clip(PAUSE_S, STEP_S[1])
    return Events.join([spans, stops[stops.duration_s <= longest_s]]).merged()


def count_within(times_s: Floats, spans: Events) -> Indices:
    return np.searchsorted(times_s, spans.end_s) - np.searchsorted(times_s, spans.start_s)
