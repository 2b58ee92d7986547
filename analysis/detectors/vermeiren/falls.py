"""A fall is an impact, after which the trunk is horizontal. No other counts until it is upright again.

Departures:

- Only the impact is read unfiltered. Calm and tilt are read from half a second, because one sample of a
  bouncing body can show anything.
- The wait for calm ends after `LONGEST_WAIT_S`, so that someone who goes on struggling is not missed.
- An impact in the last `HANDLING_S` before the sensor is left somewhere is the sensor's, not the person's.
"""

from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from analysis.detectors.base import Run
from analysis.events import Events, Label
from analysis.numerics.arrays import Indices, Signal
from analysis.signal.filters import moving_mean
from analysis.signal.window import RATE_HZ, UP, Sensors, Window

DELAY = 40
"""The paper's wait between calm and the look at posture, in samples at its rate and ours."""
CALM_G = 0.2
"""The signal is back to normal when its magnitude is, on average, this close to 1 g."""
LONGEST_WAIT_S = 3.0
_MEAN = RATE_HZ // 2


class Impacts(NamedTuple):
    at: Indices
    checked_at: Indices
    """The sample at which each is judged."""
    vertical_g: Signal
    """The vertical axis throughout the window."""


@dataclass(frozen=True)
class Falls:
    name: ClassVar[str] = "falls"
    labels: ClassVar[tuple[Label, ...]] = (Label.FALL,)

    impact_g: float
    horizontal_g: float
    """The trunk is horizontal when the vertical axis reads less."""
    upright_g: float

    def unmet(self, sensors: Sensors) -> str | None:
        return None

    def start(self) -> Run:
        return _FallsRun(self)


@dataclass
class _FallsRun:
    falls: Falls
    found: list[Events] = field(default_factory=list)
    down_from: int | None = None
    """While the person is down: the sample, counted from the next core, from which they may be up again."""

    def feed(self, window: Window) -> None:
        start, end = (round(edge_s * RATE_HZ) for edge_s in window.core_s)
        down_from = None if window.first or self.down_from is None else start + self.down_from
        if down_from is None and not (window.peak_g[start:end] > self.falls.impact_g).any():
            return self._keep(window, [], None)
        at, checked_at, vertical_g = impacts(window, self.falls.impact_g)
        upright = np.append(np.flatnonzero(vertical_g > self.falls.upright_g), len(window))

        def up_by(sample: int) -> bool:
            return down_from is None or upright[np.searchsorted(upright[:-1], down_from)] < sample

        fallen = []
        flat = (at >= start) & (at < end) & (vertical_g[checked_at] < self.falls.horizontal_g)
        for impact, checked in zip(at[flat].tolist(), checked_at[flat].tolist(), strict=True):
            if up_by(impact):
                fallen.append(impact / RATE_HZ)
                down_from = checked
        return self._keep(
            window, fallen, None if down_from is None or up_by(end) else max(down_from - end, 0)
        )

    def _keep(self, window: Window, fallen_s: list[float], down_from: int | None) -> None:
        self.down_from = down_from
        if fallen_s:
            self.found.append(window.events(Events.instants(fallen_s, Label.FALL)))

    def finish(self) -> Events:
        return Events.join(self.found)


def impacts(window: Window, impact_g: float) -> Impacts:
    """Where the magnitude rises through `impact_g`. One too near the end is judged at the last sample."""
    at = np.flatnonzero(np.diff((window.peak_g > impact_g).astype(np.int8), prepend=0) > 0)
    calm, vertical_g = window.shared(_aftermath)
    settled = np.minimum(calm[np.searchsorted(calm, at)], at + round(LONGEST_WAIT_S * RATE_HZ))
    return Impacts(at, np.minimum(settled + DELAY, len(window) - 1), vertical_g)


def _aftermath(window: Window) -> tuple[Indices, Signal]:
    unrest_g = moving_mean(np.abs(window.magnitude_g - 1), _MEAN)
    calm = np.flatnonzero((unrest_g < CALM_G) & (np.abs(window.peak_g - 1) < CALM_G))
    return np.append(calm, len(window)), moving_mean(window.acc_g[:, UP], _MEAN)
