"""A walk detector's scores wherever the labels say whether the person was walking."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.detectors.barralon import Walk, decision_times
from analysis.errors import InputError
from analysis.events import WORN
from analysis.numerics.arrays import Floats, Indices, Mask, Signal
from analysis.signal.window import Window
from analysis.training import metrics
from analysis.training.corpus import LabelledRecording

_EVERY = 5
"""Neighbouring decisions share most of their signal, so one a second says as much as five."""
_ENOUGH_S = 60
"""Someone with less labelled walking is too uncertain to decide a threshold."""
_THRESHOLDS = 2000


@dataclass(frozen=True, eq=False)
class Decisions:
    """Labelled stillness that windows leave out is there too, with a score of zero."""

    windows: list[tuple[Window, Mask]]
    """Each with the decisions that are used."""
    walking: Mask
    """The truth at those decisions, and then in the stillness."""
    people: Indices
    """Whose each is."""

    @classmethod
    def of(cls, recordings: Sequence[LabelledRecording]) -> "Decisions":
        numbers: dict[tuple[str, str], int] = {}
        windows, moving, still = [], [(np.empty(0, np.bool_), 0)], []
        for recording in filter(says_walking_or_not, recordings):
            person = numbers.setdefault((recording.set, recording.subject), len(numbers))
            truth = partial(metrics.walking_truth, recording.truth, recording.spans("other"))
            for window in recording.windows():
                times_s = decision_times(window)
                walks, rests = truth(window.recording_time(times_s))
                used = (walks | rests) & window.owns(times_s) & (np.arange(len(times_s)) % _EVERY == 0)
                windows.append((window, used))
                moving.append((walks[used], person))
                walks, rests = truth(_seconds_left_out(window))
                still.append((walks[walks | rests], person))
        labels, people = zip(*moving, *still, strict=True)
        return cls(windows, np.concatenate(labels), np.repeat(people, [len(each) for each in labels]))

    def scores(self, walk: Walk) -> Signal:
        moving = np.concatenate(
            [np.empty(0, np.float32), *(walk.score(window)[used] for window, used in self.windows)]
        )
        return np.pad(moving, (0, len(self.walking) - len(moving)))

    def roc(self, walk: Walk) -> metrics.Roc:
        return metrics.roc(self.scores(walk), self.walking)

    def worst_case_roc(self, walk: Walk) -> metrics.Roc:
        """Specificity over everyone, against the sensitivity of whoever's walking is found least.

        Pooled, the brisk majority would set thresholds that miss much of a frail person's walking.
        """
        scores = self.scores(walk)
        pooled = metrics.roc(scores, self.walking)
        points = np.linspace(0, len(pooled.thresholds) - 1, _THRESHOLDS).astype(np.int64)
        thresholds = pooled.thresholds[points]
        walked_s = np.bincount(self.people[self.walking])
        lowest = np.full(len(points), 100.0)
        for person in np.flatnonzero(walked_s >= min(_ENOUGH_S, walked_s.max())):
            own = np.sort(scores[self.walking & (self.people == person)])
            lowest = np.minimum(lowest, 100 - 100 * np.searchsorted(own, thresholds, side="right") / len(own))
        return metrics.Roc(thresholds, lowest, pooled.specificity[points])


def _seconds_left_out(window: Window) -> Floats:
    owned = window.owns(window.cuts_at_s)
    cuts = zip(window.recording_time(window.cuts_at_s[owned]), window.cuts_s[owned], strict=True)
    return np.concatenate([np.empty(0), *(end_s - np.arange(0.5, cut_s) for end_s, cut_s in cuts)])


def says_walking_or_not(recording: LabelledRecording) -> bool:
    return bool(recording.truth.has(WORN).any() or len(recording.spans("other")))


def require_both(walking: Mask, split: str) -> None:
    if not walking.any():
        raise InputError(f"No {split} recording has worn time labelled `walk`, `flat`, stairs or slope.")
    if walking.all():
        raise InputError(f"No {split} recording has worn time labelled `sit`, `stand`, `lie` or `other`.")
