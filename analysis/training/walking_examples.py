"""Frames of labelled time, as examples for anything that tells walking from the rest."""

from dataclasses import dataclass, field

import numpy as np

from analysis.errors import InputError
from analysis.events import POSTURES, WALKING
from analysis.numerics.arrays import Mask, Signal
from analysis.signal.window import Window
from analysis.training.corpus import LabelledRecording
from analysis.training.metrics import Roc, roc, walking_truth

FULL_SHARE_S = 2000.0
"""A set with less walking than this, or less of the rest, counts for that much less."""


def tells_walking(recording: LabelledRecording) -> bool:
    """Whether any of it is known to be walking, or known not to be."""
    return bool(len(recording.truth.only(*WALKING, *POSTURES)) or len(recording.spans("other")))


@dataclass
class WalkingExamples:
    rate_hz: float
    """Row `i` of what is added covers the window's time from `i / rate_hz` to the next."""
    parts: list[tuple[LabelledRecording, Signal, Mask]] = field(default_factory=list)

    def add(self, recording: LabelledRecording, window: Window, rows: Signal) -> None:
        times_s = (np.arange(len(rows)) + 0.5) / self.rate_hz
        walks, rests = walking_truth(
            recording.truth, recording.spans("other"), window.recording_time(times_s)
        )
        known = (walks | rests) & window.owns(times_s)
        self.parts.append((recording, rows[known], walks[known]))

    @property
    def rows(self) -> Signal:
        return np.concatenate([rows for _, rows, _ in self.parts])

    @property
    def walking(self) -> Mask:
        return np.concatenate([np.empty(0, np.bool_), *(walking for _, _, walking in self.parts)])

    @property
    def weights(self) -> Signal:
        """Walking and the rest weigh the same, and so does each set within them."""
        sets = np.concatenate([np.full(len(rows), recording.set) for recording, rows, _ in self.parts])
        walking, weights = self.walking, np.zeros(len(sets), np.float32)
        for kind in (walking, ~walking):
            _, position, counts = np.unique(sets[kind], return_inverse=True, return_counts=True)
            each = 1 / np.maximum(counts, FULL_SHARE_S * self.rate_hz)[position]
            weights[kind] = each / each.sum() / 2
        return weights

    @property
    def complete(self) -> bool:
        return bool(self.walking.any() and not self.walking.all())

    def require_complete(self) -> None:
        if not self.walking.any():
            raise InputError(f"No time is labelled as walking ({', '.join(WALKING)}).")
        if self.walking.all():
            raise InputError(f"No time is labelled as anything but walking ({', '.join(POSTURES)}, other).")

    def roc(self, scores: Signal) -> Roc:
        return roc(scores, self.walking, self.weights)

    def threshold(self, scores: Signal) -> float:
        """The highest sum of specificity and of sensitivity for the tenth of subjects who score lowest.

        Most volunteers walk briskly. A threshold that suits them misses half the walking of a frail person.
        """
        walking = self.walking
        names = [f"{recording.set}/{recording.subject}" for recording, _, _ in self.parts]
        subjects = np.unique(names, return_inverse=True)[1].repeat([len(rows) for _, rows, _ in self.parts])
        walks = [np.flatnonzero(walking & (subjects == subject)) for subject in np.unique(subjects[walking])]
        walks.sort(key=lambda rows: float(scores[rows].mean()))
        weights = np.where(walking, 0.0, self.weights)
        for rows in walks[: len(walks) // 10 + 1]:
            weights[rows] = 1 / len(rows)
        curve = roc(scores, walking, weights)
        sums = curve.sensitivity + curve.specificity
        return float(np.median(curve.thresholds[sums >= sums.max() - 1e-9]))
