"""Runs detectors over labelled recordings, for fitting and for measuring."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from analysis.detectors.base import Detector
from analysis.events import Events
from analysis.signal.window import Window
from analysis.training.corpus import LabelledRecording, counted_steps
from analysis.training.metrics import Trial

T = TypeVar("T")


def run(detector: Detector, windows: Iterable[Window]) -> Events:
    going = detector.start()
    for window in windows:
        going.feed(window)
    return going.finish()


def trial(recording: LabelledRecording, found: Events) -> Trial:
    return Trial(recording.truth, found, recording.spans("other", "ride"), counted_steps(recording.rows))


def by_set(recordings: Sequence[LabelledRecording]) -> dict[str, list[LabelledRecording]]:
    sets = defaultdict(list)
    for recording in recordings:
        sets[recording.set].append(recording)
    return dict(sets)


def best_cell(grid: Sequence[Sequence[T]], merit: Callable[[T], float]) -> T:
    """The best of a table of settings; among equals, the one furthest from any that is worse."""
    merits = np.array([[merit(cell) for cell in row] for row in grid])
    top = np.isclose(merits, merits.max(), rtol=0, atol=1e-9)
    best, worse = np.argwhere(top), np.argwhere(~np.pad(top, 1)) - 1
    row, column = best[np.square(best[:, None] - worse).sum(axis=2).min(axis=1).argmax()].tolist()
    return grid[int(row)][int(column)]
