"""Fits the fall rule's three thresholds."""

from collections.abc import Sequence

import numpy as np

from analysis.detectors.vermeiren.falls import Falls
from analysis.errors import InputError
from analysis.events import WALKING, Label
from analysis.signal.window import RATE_HZ, UP, Window
from analysis.training import metrics
from analysis.training.corpus import LabelledRecording
from analysis.training.trials import best_cell, by_set, run, trial

_IMPACTS_G = np.linspace(1.6, 3.6, 11)
_HORIZONTALS_G = np.linspace(0.3, 0.75, 10)
_LEAST_GAP_G = 0.1
"""Between horizontal and upright, so that a body resting at the threshold does not re-arm the rule."""

Loaded = tuple[LabelledRecording, list[Window]]


def fit(recordings: Sequence[LabelledRecording]) -> Falls:
    fell = [bool(recording.truth.has([Label.FALL]).any()) for recording in recordings]
    if all(fell) or not any(fell):
        raise InputError("`falls` needs recordings with a span labelled `fall`, and others with none.")
    sets = [[(each, each.windows()) for each in members] for members in by_set(recordings).values()]
    standing_g = _standing_g([each for members in sets for each in members])
    grid = [
        [Falls(impact, flat, max(standing_g, flat + _LEAST_GAP_G)) for flat in _HORIZONTALS_G.tolist()]
        for impact in _IMPACTS_G.tolist()
    ]
    return best_cell(grid, lambda falls: _merit(falls, sets))


def _merit(falls: Falls, sets: Sequence[Sequence[Loaded]]) -> float:
    """Sensitivity, with each set that has falls counting equally, plus specificity over all recordings."""
    rates = [metrics.falls(trial(each, run(falls, windows)) for each, windows in members) for members in sets]
    specificity = metrics.percent(
        sum(each.rejections for each in rates), sum(each.negatives for each in rates)
    )
    return float(np.nanmean([each.sensitivity for each in rates])) + specificity


def _standing_g(loaded: Sequence[Loaded]) -> float:
    """What the vertical axis reads on its feet in all but the most stooped twentieth of the recordings."""
    readings = []
    for recording, windows in loaded:
        afoot = recording.spans(Label.STAND, *WALKING)
        for window in windows:
            known = afoot.covers(window.recording_time(np.arange(len(window)) / RATE_HZ))
            if known.any():
                readings.append(np.median(window.acc_g[known, UP]))
    return round(float(np.percentile(readings, 5)), 2) if readings else 0.0
