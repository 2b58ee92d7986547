"""Six ways to find walking in the vertical acceleration (Barralon, Vuillerme and Noury 2006).

Where the paper is silent:

- It gives no thresholds, no span for the wavelet ratios and no wavelet for the CWT. All are fitted.
- The amplitude b of a frame is half its range, which leaves gravity out.
- A coefficient's energy is spread over the time until the next, around its wavelet's centre.

Departures:

- The signal is resampled to the paper's 20 Hz, and decided on five times a second.
- The operating point balances specificity against the sensitivity of the training subject whose walking
  is hardest to find, not of all pooled, which would favour brisk walkers.
- Wide CWT scales are computed at every 2nd to 16th sample, for speed. They hold nothing faster.
- Long stillness is never analysed, so the three plain variants cannot take its noise for walking.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from math import ceil
from typing import ClassVar

import numpy as np

from analysis.detectors.barralon import fourier, wavelets
from analysis.detectors.barralon.wavelets import DECISION_HZ as DECISION_HZ
from analysis.detectors.base import EachWindow, Run
from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Mask, Signal
from analysis.numerics.weights import load_weights
from analysis.signal.window import RATE_HZ, Sensors, Window

MODEL = "barralon"
_FLAT_G = 1e-4


@dataclass(frozen=True, kw_only=True)
class Walk(ABC):
    """Walking is where a score passes a threshold."""

    labels: ClassVar[tuple[Label, ...]] = (Label.WALK,)

    name: str
    threshold: float
    """The paper's 1/tau, TRDWT or TRCWT."""
    floor_g: float = 0.0
    """Above zero, this is the paper's thresholded variant."""

    @abstractmethod
    def score(self, window: Window) -> Signal:
        """A value from 0 to 1 for each of `decision_times`."""

    def walking(self, window: Window) -> Mask:
        return window.shared(_score, self) > self.threshold

    def find(self, window: Window) -> Events:
        return Events.where(self.walking(window), Label.WALK, rate_hz=DECISION_HZ)

    def unmet(self, sensors: Sensors) -> str | None:
        return None

    def start(self) -> Run:
        return EachWindow(self.find)


@dataclass(frozen=True, kw_only=True)
class StftWalk(Walk):
    """The peak between 0.6 and 2 Hz is high for the frame's own amplitude (equation 2)."""

    def score(self, window: Window) -> Signal:
        peak_g2, amplitude_g = window.shared(fourier.spectrum)
        relative: Signal = peak_g2 / np.square(np.maximum(amplitude_g, _FLAT_G) * fourier.FRAME / 2)
        return relative * (amplitude_g >= max(self.floor_g, _FLAT_G))


@dataclass(frozen=True, kw_only=True)
class DwtWalk(Walk):
    """Levels 3 and 4 hold much of the power of eight db10 details (equation 4)."""

    span_s: float

    def score(self, window: Window) -> Signal:
        bands = window.shared(wavelets.discrete)
        return wavelets.walking_share(bands, decision_times(window), span_s=self.span_s, floor_g=self.floor_g)


@dataclass(frozen=True, kw_only=True)
class CwtWalk(Walk):
    """Scales 5 to 20 hold much of the power of 64."""

    span_s: float
    wavelet: str

    def score(self, window: Window) -> Signal:
        bands = window.shared(wavelets.continuous, self.wavelet)
        return wavelets.walking_share(bands, decision_times(window), span_s=self.span_s, floor_g=self.floor_g)


KINDS: dict[str, type[Walk]] = {
    "stft": StftWalk,
    "stft_thresholded": StftWalk,
    "dwt": DwtWalk,
    "dwt_thresholded": DwtWalk,
    "cwt": CwtWalk,
    "cwt_thresholded": CwtWalk,
}


def detectors() -> tuple[Walk, ...]:
    return tuple(detector(name) for name in KINDS)


def detector(name: str) -> Walk:
    kind, weights = KINDS[name], load_weights(MODEL)
    return kind(name=name, **{key: weights[f"{name}.{key}"].item() for key in fitted_fields(kind)})


def fitted_fields(kind: type[Walk]) -> list[str]:
    return [each.name for each in fields(kind) if each.name != "name"]


def decision_times(window: Window) -> Floats:
    """The middle of the time that each decision covers."""
    return (np.arange(ceil(len(window) * DECISION_HZ / RATE_HZ)) + 0.5) / DECISION_HZ


def _score(window: Window, walk: Walk) -> Signal:
    return walk.score(window)
