"""Walking, from the spectrum of the acceleration's norm (section 3.4)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from analysis.detectors.base import EachWindow, Run
from analysis.detectors.fleury.filtered import NORM_RATE_HZ, norm_g
from analysis.events import Events, Label
from analysis.numerics.arrays import Signal, runs
from analysis.signal.filters import frames
from analysis.signal.window import Sensors, Window

BAND_HZ = (0.8, 5.0)
FRAME_S, FINE_FRAME_S, EDGE_S = 5.0, 1.2, 2.0
FRAME_RATE_HZ = 5


@dataclass(frozen=True)
class BandWalk:
    threshold_g: float
    fine_threshold_g: float
    """For the short frames that place the edges."""
    name: str = "band_walk"
    labels: tuple[Label, ...] = (Label.WALK,)

    def unmet(self, sensors: Sensors) -> str | None:
        return None

    def start(self) -> Run:
        return EachWindow(self.find)

    def find(self, window: Window) -> Events:
        """Each period's ends move inward, by up to `EDGE_S`, to the first short frame that is active too."""
        starts, ends = runs(window.shared(band_content_g, FRAME_S) > self.threshold_g)
        active = np.flatnonzero(window.shared(band_content_g, FINE_FRAME_S) > self.fine_threshold_g)
        active = np.concatenate([[-np.inf], active, [np.inf]])
        edge = EDGE_S * FRAME_RATE_HZ
        first = np.minimum(active[np.searchsorted(active, starts)], starts + edge)
        end = np.maximum(active[np.searchsorted(active, ends) - 1] + 1, ends - edge)
        return Events.spans(first / FRAME_RATE_HZ, end / FRAME_RATE_HZ, Label.WALK)[end > first]


def band_content_g(window: Window, frame_s: float) -> Signal:
    """The sum of the amplitudes in the band (equations 5 and 6), at `FRAME_RATE_HZ`."""
    samples = round(frame_s * NORM_RATE_HZ)
    framed = np.ascontiguousarray(frames(window.shared(norm_g), samples, NORM_RATE_HZ // FRAME_RATE_HZ))
    content: Signal = np.abs((framed @ _band_transform(samples)).view(np.complex64)).sum(axis=1)
    return content


@cache
def _band_transform(samples: int) -> Signal:
    """Takes a frame, less its mean and through a Hamming window, to pairs of real and imaginary parts."""
    hz = np.fft.rfftfreq(samples, 1 / NORM_RATE_HZ)
    taper = np.hamming(samples)
    spectra = np.fft.rfft((np.eye(samples) - 1 / samples) * 2 * taper / taper.sum())
    in_band = spectra[:, (hz >= BAND_HZ[0]) & (hz <= BAND_HZ[1])]
    return np.ascontiguousarray(in_band, np.complex64).view(np.float32)
