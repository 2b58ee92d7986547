"""Labelled transitions, cut out as the signals that a wavelet would lie over."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.detectors.fleury.search import deviation_g, position_times_s
from analysis.detectors.fleury.wavelets import ANGLE, POINTS, POSITION_RATE_HZ, sampled, scales_of
from analysis.events import TRANSITIONS, Label
from analysis.numerics.arrays import Signal
from analysis.signal.filters import moving_mean
from analysis.signal.window import RATE_HZ, Window
from analysis.training.corpus import LabelledRecording

SLIDE = round(1.2 * POSITION_RATE_HZ)
"""By how many positions alignment may move a realisation."""
_APART_S = 3.0


def kind_of(label: Label) -> Label:
    """The method has one pattern for lying down and one for getting up."""
    return {Label.SIT_TO_LIE: Label.STAND_TO_LIE, Label.LIE_TO_SIT: Label.LIE_TO_STAND}.get(label, label)


@dataclass(frozen=True, eq=False)
class Realisation:
    kind: Label
    deviation_g: Signal
    """At each position from `SLIDE` before the strongest movement to `SLIDE` after."""
    signals: Signal
    """`(positions, scales, 4, POINTS)`."""


def realisations(recording: LabelledRecording, window: Window) -> Iterator[Realisation]:
    """Labels that share one span, as those of a whole trial do, go to its strongest movements in turn."""
    spans: dict[tuple[float, float], list[Label]] = defaultdict(list)
    for start_s, end_s, label in recording.truth.only(*TRANSITIONS):
        spans[start_s, end_s].append(label)
    own_s = position_times_s(window)
    if not spans or len(own_s) <= 2 * SLIDE:
        return
    times_s, turning = window.recording_time(own_s), _turning(window)[: len(own_s)]
    for (start_s, end_s), labels in spans.items():
        free = (times_s >= start_s) & (times_s <= end_s)
        peaks: list[int] = []
        while free.any() and len(peaks) < len(labels):
            peaks.append(int(np.where(free, turning, -1).argmax()))
            free &= np.abs(own_s - own_s[peaks[-1]]) > _APART_S
        if len(peaks) < len(labels):
            continue
        for label, peak in zip(labels, sorted(peaks), strict=True):
            if window.owns(own_s[peak]):
                yield _cut(window, kind_of(label), peak)


def _cut(window: Window, kind: Label, peak: int) -> Realisation:
    deviation = window.shared(deviation_g)
    around = np.arange(peak - SLIDE, peak + SLIDE + 1).clip(0, len(deviation) - 1)
    positions, scales = (grid.ravel() for grid in np.meshgrid(around, scales_of(kind), indexing="ij"))
    signals = np.stack([sampled(window, signal, positions, scales) for signal in range(ANGLE + 1)], axis=1)
    return Realisation(kind, deviation[around], signals.reshape(len(around), -1, ANGLE + 1, POINTS))


def _turning(window: Window) -> Signal:
    """How fast the trunk's tilt changes around each position, whichever way."""
    tilt = moving_mean(window.acc_g, RATE_HZ)[:: RATE_HZ // POSITION_RATE_HZ]
    return moving_mean(np.linalg.norm(np.gradient(tilt, axis=0), axis=1), 2 * SLIDE)
