"""When a foot lands. Where a set does not mark it, it is model-labelled, and taught only if clear."""

from typing import NamedTuple

import numpy as np

from analysis.events import POSTURES, Label
from analysis.numerics.arrays import Floats, Indices, Mask, Signal, runs
from analysis.signal.filters import length, moving_mean, throughout
from analysis.signal.window import RATE_HZ
from analysis.timeline.motion import MOTION_HZ, halved, smooth
from analysis.timeline.steps import STEP_S, track_beats
from analysis.training.metrics import step_runs
from analysis.training.timeline.event_times import TICK, TICK_HZ
from analysis.training.timeline.recordings import TrainingRecording
from analysis.training.timeline.targets import Targets, bits

PEAK_DELAY_S = 0.03
"""The trunk's bounce peaks this long after the heel lands."""
STIFFNESS = 6.0
AGREEMENT_S = 0.16
"""Trunk and thigh felt the same landing if their peaks are this close."""
EVEN = 0.25
"""Without a thigh, a step is trusted if its length is within this logarithm of the pace."""
PUSH_OFF_S = 0.3
"""The trunk is jolted as the first foot leaves the ground, this near the start of a walk. That is no step."""
COUNTED_SHARE = 0.92
"""Where a recording's steps were counted, all the landings of its walk are trusted if they are this share
of them or more. The others were taken just before and after what is labelled as walking."""
FEWEST_STEPS = 3
SETTLED_TICKS = 13
"""A posture's label may start or end a step early, so its edges are not taken to be free of steps."""


class Contacts(NamedTuple):
    """One value for each sample."""

    landing: Mask
    known: Mask
    """Elsewhere `landing` is a guess."""


def contacts_of(recording: TrainingRecording, targets: Targets) -> Contacts:
    samples = len(targets) * TICK
    activity = targets["activity"]
    resting = (activity > 0) & (activity & ~np.uint16(bits(*POSTURES)) == 0)
    known = throughout(resting, SETTLED_TICKS).repeat(TICK)
    walking = activity == bits(Label.WALK)
    if len(marked := recording.truth.only(Label.STEP)) > 4:
        steps_s, spans = np.sort(marked.start_s), step_runs(recording.truth)
        known |= spans.merged().covers(np.arange(samples) / RATE_HZ)
        begun_s = walking.argmax() / TICK_HZ
        if walking.any() and steps_s[0] - begun_s > PUSH_OFF_S:
            known[round(max(begun_s - PUSH_OFF_S, 0) * RATE_HZ) : round(steps_s[0] * RATE_HZ)] = True
    elif np.isfinite(targets["step_s"]).any():
        steps_s, trusted = _tracked(recording, targets["step_s"], walking)
        trusted |= 0 < COUNTED_SHARE * recording.counted_steps <= len(steps_s) <= recording.counted_steps
        at = np.round(steps_s * RATE_HZ).astype(np.int64)
        for first, last in zip(*runs(trusted), strict=True):
            if last - first + 1 >= FEWEST_STEPS:
                known[max(at[first] - TICK, 0) : at[last] + TICK] = True
    else:
        steps_s = np.empty(0)
    landing = np.zeros(samples, np.bool_)
    landing[np.round(steps_s * RATE_HZ).astype(np.int64).clip(0, samples - 1)] = True
    return Contacts(landing, known)


def _tracked(recording: TrainingRecording, step_s: Signal, walking: Mask) -> tuple[Floats, Mask]:
    """The times of the steps, and whether to trust the gap from each to the next."""
    clear = np.flatnonzero(np.isfinite(step_s))
    pace_s = np.interp(np.arange(len(step_s)), clear, step_s[clear]).clip(*STEP_S)
    steps_s = _peaks_s(recording.acc_g, pace_s, walking)
    ticks = (steps_s[:-1] * TICK_HZ).astype(np.int64).clip(0, len(step_s) - 1)
    unevenness = np.abs(np.log(np.diff(steps_s) / pace_s[ticks]))
    trusted = (unevenness < EVEN) & np.isfinite(step_s[ticks])
    if recording.thigh_g is not None and len(felt_s := _peaks_s(recording.thigh_g, pace_s, walking)):
        nearest = np.searchsorted((felt_s[1:] + felt_s[:-1]) / 2, steps_s)
        agreed = np.abs(felt_s[nearest] - steps_s) < AGREEMENT_S
        trusted |= agreed[:-1] & agreed[1:] & (np.diff(nearest) == 1) & (unevenness < 2 * EVEN)
    begun_s = runs(walking)[0] / TICK_HZ
    since_s = steps_s[:-1] - begun_s[np.searchsorted(begun_s, steps_s[:-1] + PUSH_OFF_S) - 1]
    return steps_s, trusted & (since_s > PUSH_OFF_S)


def _peaks_s(acc_g: Signal, pace_s: Floats, walking: Mask) -> Floats:
    """The run of peaks in a sensor's bounce that best keeps the pace."""
    size = length(halved(acc_g))
    bounce = smooth(size, 3) - smooth(size, 17)
    strength = bounce / np.sqrt(moving_mean(bounce**2, 2 * MOTION_HZ + 1).clip(0) + np.float32(0.004**2))
    pace = np.interp(np.arange(len(size)) / MOTION_HZ, np.arange(len(pace_s)) / TICK_HZ, pace_s) * MOTION_HZ
    spans: Indices = np.column_stack(runs(walking)) * MOTION_HZ // TICK_HZ
    at = np.concatenate([a + track_beats(strength[a:b] - 0.4, pace[a:b], STIFFNESS) for a, b in spans])
    peaks_s: Floats = at / MOTION_HZ - PEAK_DELAY_S
    return peaks_s
