"""Spans of walking and the way of walking in each, within one window."""

import numpy as np

from analysis.arrays import Indices, Mask, Signal, Times
from analysis.events import Events, Label
from analysis.signals import moving_mean
from analysis.timeline.evidence import SIT, WALK, WAYS, Evidence
from analysis.timeline.motion import FRAME_S, frame_times_s
from analysis.timeline.steps import STEP_S, find_steps

TICK_HZ = 4 / FRAME_S
LIKELY = 0.6
SEATED = 0.8
"""This much of the chance of sitting is set aside, since walking is dropped where the posture is sitting."""
STEPPING = 0.25
"""Steps are followed into less certain walking next to a bout: its first and last, and those of a turn."""
FEWEST_STEPS = 2
WAY_FRAMES = 7
SURE = {Label.FLAT: 0.5, Label.STAIRS_UP: 0.6, Label.STAIRS_DOWN: 0.6, Label.SLOPE_UP: 0.6}
"""The probability from which a way of walking is named. Below it the label is plain `walk`."""
SHORTEST_CLIMB_S = 2.5


def find_walking(evidence: Evidence) -> tuple[Events, Times]:
    """The spans, labelled with their way of walking, and their steps, in the window's time."""
    frames = len(evidence.activity)
    ticks_s = (np.arange(round(frames * FRAME_S * TICK_HZ)) + 0.5) / TICK_HZ
    if_afoot = evidence.activity[:, WALK] / (1 - SEATED * evidence.activity[:, SIT])
    probability = np.interp(ticks_s, frame_times_s(frames), if_afoot)
    bouts, stepping = (_spans(probability > least, evidence.step_s) for least in (LIKELY, STEPPING))
    steps_s = find_steps(evidence, stepping)
    bouts = bouts[count_within(steps_s, bouts) >= FEWEST_STEPS]
    stepping = stepping[count_within(bouts.middle_s, stepping) > 0]
    return _named(bouts, evidence, ticks_s), steps_s[stepping.covers(steps_s)]


def _spans(ticks: Mask, step_s: Signal) -> Events:
    """A stop that is shorter than the steps around it is part of the walk."""
    spans = Events.where(ticks, Label.WALK, rate_hz=TICK_HZ)
    stops = Events.spans(spans.end_s[:-1], spans.start_s[1:], Label.WALK)
    before_s, after_s = (
        step_s[(edges_s / FRAME_S).astype(np.int64).clip(0, len(step_s) - 1)]
        for edges_s in (stops.start_s - FRAME_S, stops.end_s + FRAME_S)
    )
    longest_s = np.minimum(before_s, after_s).clip(*STEP_S)
    return Events.join([spans, stops[stops.duration_s <= longest_s]]).merged()


def count_within(times_s: Times, spans: Events) -> Indices:
    return np.searchsorted(times_s, spans.end_s) - np.searchsorted(times_s, spans.start_s)


def _named(bouts: Events, evidence: Evidence, ticks_s: Times) -> Events:
    weight = evidence.activity[:, WALK, None] + np.float32(1e-3)
    way = moving_mean(evidence.way * weight, WAY_FRAMES) / moving_mean(weight, WAY_FRAMES)
    codes = np.full(len(way), Label.WALK.code, np.uint8)
    for column, label in enumerate(WAYS):
        codes[way[:, column] >= SURE[label]] = label.code
    codes = np.where(bouts.covers(ticks_s), codes[(ticks_s / FRAME_S).astype(np.int64)], Label.MISSING.code)
    spans = Events.from_codes(codes.astype(np.uint8), rate_hz=TICK_HZ).only(Label.WALK, *WAYS)
    brief = ~spans.has([Label.FLAT]) & (spans.duration_s < SHORTEST_CLIMB_S)
    return Events.join([spans[~brief], spans[brief].relabelled(Label.WALK)]).merged()
