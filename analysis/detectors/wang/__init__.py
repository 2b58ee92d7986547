"""Flat, slope and stair walking, from wavelet packets and a perceptron (Wang et al. 2007).

Departures:

- The paper is given walking. We take it from Barralon's thresholded DWT.
- Nobody labels five seconds of flat walking on a card. The reference is the person's commonest gait, and
  where gaits are about as common, the one that the paper's network without normalisation finds flattest.
- Six db5 levels reach beyond 128 samples. Coefficients near a frame's edge see the real signal on the
  other side instead of padding.
- The network is given the logarithm of each ratio, so that half and double are equally far from normal.
  The paper names no activation or regularisation: we use rectified units and weight decay.
- Training adds copies of each subject with the sensor turned at random.
- Likelihoods are averaged with those of two frames on each side in the same walk before the highest wins.
- The shipped weights have no `slope_down`, for want of recordings. `autonomy train` fits all five.
"""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from analysis.detectors import barralon
from analysis.detectors.base import Run
from analysis.detectors.wang.features import COUNT, HOP, log_features
from analysis.detectors.wang.network import Network
from analysis.events import Events, Label
from analysis.numerics.arrays import Signal
from analysis.numerics.weights import load_weights
from analysis.signal.window import RATE_HZ, Sensors, Window

MODEL = "wang"
NEIGHBOURS = 2
BATCH = 4000
"""Frames that share a reference: about 85 minutes of walking, and up to twice that at a card's end."""

_COMPARED = 500
_COMMON_SHARE = 0.15
_REACH = 1.3
_LEAST_VOTE = 0.2


@dataclass(frozen=True, eq=False)
class Patterns:
    name: ClassVar[str] = "patterns"

    labels: tuple[Label, ...]
    """One for each output of the networks. The first is `flat`."""
    normalised: Network
    plain: Network
    walk: barralon.Walk

    def unmet(self, sensors: Sensors) -> str | None:
        return None

    def start(self) -> Run:
        return _PatternsRun(self)

    def classify(self, frames: Events, logs: Signal) -> Events:
        """Give a pattern to each of one person's frames of walking."""
        if not len(frames):
            return frames
        own = self.normalised.likelihoods(logs - self.reference(logs))
        walks = np.append(0, np.cumsum(frames.start_s[1:] - frames.end_s[:-1] > 0.5 * HOP / RATE_HZ))
        total = own.copy()
        for apart in range(1, NEIGHBOURS + 1):
            together = (walks[apart:] == walks[:-apart])[:, None]
            total[apart:] += own[:-apart] * together
            total[:-apart] += own[apart:] * together
        codes = np.array([label.code for label in self.labels], np.uint8)
        return Events(frames.start_s, frames.end_s, codes[total.argmax(axis=1)]).merged()

    def reference(self, logs: Signal) -> Signal:
        """The mean of the fullest neighbourhood of frames, where a frame counts more the flatter it looks."""
        logs = logs[:: len(logs) // _COMPARED + 1]
        lengths = np.square(logs).sum(axis=1)
        distances = np.maximum(lengths[:, None] + lengths - 2 * logs @ logs.T, 0)
        np.fill_diagonal(distances, 0)
        nth = min(max(2, int(_COMMON_SHARE * len(logs))), len(logs) - 1)
        near = distances <= _REACH * np.partition(distances, nth)[:, nth].min()
        votes = near * (_LEAST_VOTE + self.plain.likelihoods(logs)[:, 0])
        fullest = votes[votes.sum(axis=1).argmax()]
        mean: Signal = fullest @ logs / fullest.sum()
        return mean


@dataclass
class _PatternsRun:
    patterns: Patterns
    found: list[Events] = field(default_factory=list)
    frames: Events = field(default_factory=Events.empty)
    logs: Signal = field(default_factory=lambda: np.empty((0, COUNT), np.float32))

    def feed(self, window: Window) -> None:
        first, end = (round(edge_s * RATE_HZ) for edge_s in window.core_s)
        edges = np.append(np.arange(first, end, HOP), end)
        middles = (edges[:-1] + edges[1:]) // 2
        walking = self.patterns.walk.walking(window)[middles * barralon.DECISION_HZ // RATE_HZ]
        if not walking.any():
            return
        starts_s = window.recording_time(edges[:-1][walking] / RATE_HZ)
        frames = Events.spans(starts_s, starts_s + np.diff(edges)[walking] / RATE_HZ, Label.WALK)
        self.frames = Events.join([self.frames, frames])
        self.logs = np.vstack([self.logs, log_features(window.acc_g, middles[walking])])
        while len(self.frames) >= 2 * BATCH:
            self.found.append(self.patterns.classify(self.frames[:BATCH], self.logs[:BATCH]))
            self.frames, self.logs = self.frames[BATCH:], self.logs[BATCH:]

    def finish(self) -> Events:
        return Events.join([*self.found, self.patterns.classify(self.frames, self.logs)]).merged()


def detectors() -> tuple[Patterns]:
    weights = load_weights(MODEL)
    labels = tuple(Label(name) for name in weights["labels"].tolist())
    networks = Network.read(weights, "normalised"), Network.read(weights, "plain")
    return (Patterns(labels, *networks, barralon.detector("dwt_thresholded")),)
