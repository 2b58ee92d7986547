"""Fits the step rule: the common thresholds first, then how they follow a person."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.detectors.vermeiren.steps import Peaks, Steps, find_peaks
from analysis.errors import InputError
from analysis.events import POSTURES, WALKING, Label
from analysis.numerics.arrays import Mask
from analysis.signal.window import Window
from analysis.training import metrics
from analysis.training.corpus import LabelledRecording

_MEANS_S = (0.06, 0.1, 0.14, 0.18, 0.22, 0.26, 0.3)
_COMMON = {
    "strike_g": (0.01, 0.015, 0.02, 0.03, 0.04, 0.06, 0.09),
    "swing_g": (0.0, 0.005, 0.01, 0.02, 0.03, 0.04, 0.06),
    "lift_g": (-0.02, -0.01, 0.0, 0.01, 0.02, 0.03, 0.05),
    "longest_s": (0.8, 1.0, 1.2, 1.5, 2.0),
    "shortest_s": (0.25, 0.3, 0.35, 0.4, 0.45),
}
_OWN = {
    "own_strike": (0.05, 0.1, 0.15, 0.2, 0.3, 0.4),
    "own_shortest": (0.4, 0.5, 0.6, 0.7),
    "own_longest": (1.5, 2.0, 2.5, 3.0, 4.0),
}
_PAUSE_S = 1.25
"""No step takes longer."""
_USUAL = (0.65, 1.5)
"""A step time outside these multiples of the recording's median suggests a step doubled or missed."""


@dataclass(frozen=True, eq=False)
class _Case:
    """One recording's peaks, and what the labels say at each."""

    peaks: Peaks
    counted: Mask
    resting: Mask
    walking: Mask
    true_steps: int
    rest_s: float
    walk_s: float

    @classmethod
    def of(cls, recording: LabelledRecording, windows: Sequence[Window], mean_s: float) -> "_Case":
        peaks = Peaks.join([find_peaks(window, mean_s) for window in windows])
        marked = metrics.step_runs(recording.truth)
        rest, walk = recording.spans(*POSTURES), recording.spans(*WALKING)
        return cls(
            peaks,
            counted=metrics.inside(marked, peaks.times_s),
            resting=rest.covers(peaks.times_s),
            walking=walk.covers(peaks.times_s),
            true_steps=int(metrics.inside(marked, recording.truth.only(Label.STEP).start_s).sum()),
            rest_s=float(rest.duration_s.sum()),
            walk_s=float(walk.duration_s.sum()),
        )


def fit(recordings: Sequence[LabelledRecording]) -> Steps:
    if not any(len(metrics.step_runs(recording.truth)) for recording in recordings):
        raise InputError("`steps` needs four or more heel strikes in a row labelled `step`.")
    useful = [each for each in recordings if each.truth.has((Label.STEP, *WALKING, *POSTURES)).any()]
    loaded = [(recording, recording.windows()) for recording in useful]
    cases = {mean_s: [_Case.of(*each, mean_s) for each in loaded] for mean_s in _MEANS_S}

    def loss(steps: Steps) -> float:
        return _loss(steps, cases[steps.mean_s])

    grid = {"mean_s": _MEANS_S, **_COMMON}
    middle = {name: values[len(values) // 2] for name, values in (grid | _OWN).items()}
    common = _descend(Steps(**middle | {"own_strike": 0.0}), grid, loss)
    return _descend(replace(common, own_strike=middle["own_strike"]), _OWN, loss)


def _loss(steps: Steps, cases: Sequence[_Case]) -> float:
    """Step error, plus false steps a minute at rest, plus the share of walking without regular steps.

    People walk at about 100 steps a minute, so all three are percentages. The last lets slow walkers have
    a say although nobody marked their steps.
    """
    off = false = 0
    missed_s = 0.0
    for case in cases:
        strikes = steps.personal(case.peaks).strikes(case.peaks)
        off += abs(int(case.counted[strikes].sum()) - case.true_steps)
        false += int(case.resting[strikes].sum())
        paces_s = np.diff(case.peaks.times_s[strikes[case.walking[strikes]]])
        paces_s = paces_s[paces_s < _PAUSE_S]
        shortest_s, longest_s = np.multiply(_USUAL, np.median(paces_s) if len(paces_s) else 0.0)
        missed_s += case.walk_s - paces_s[(paces_s > shortest_s) & (paces_s < longest_s)].sum()
    terms = [
        metrics.percent(off, sum(case.true_steps for case in cases)),
        metrics.percent(false, sum(case.rest_s for case in cases) * 100 / 60),
        metrics.percent(missed_s, sum(case.walk_s for case in cases)),
    ]
    return float(np.nansum(terms))


def _descend(steps: Steps, grid: Mapping[str, Sequence[float]], loss: Callable[[Steps], float]) -> Steps:
    """Improve one value at a time until none can be."""
    losses = {steps: loss(steps)}
    while True:
        before = steps
        for name, values in grid.items():
            for value in values:
                if (other := replace(steps, **{name: value})) not in losses:
                    losses[other] = loss(other)
            steps = min(losses, key=losses.__getitem__)
        if steps == before:
            return steps
