"""Standing has trunk and thigh vertical, sitting only the trunk, and lying neither.

Departures:

- Each sensor's vertical axis is averaged over a second, so that a swinging leg is not read as sitting.
- The paper does not name a horizontal trunk over a vertical thigh. That is bending if the person was
  on their feet, and lying with raised knees if they were lying, so the posture before it goes on.
- Nothing is said while the thigh sensor is absent.
"""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from analysis.detectors.base import Run
from analysis.events import POSTURES, Events, Label
from analysis.numerics.arrays import Signal
from analysis.signal.filters import block_means, moving_mean
from analysis.signal.window import RATE_HZ, UP, Sensors, Window

DECISION_HZ = 5


@dataclass(frozen=True)
class Posture:
    name: ClassVar[str] = "posture"
    labels: ClassVar[tuple[Label, ...]] = POSTURES

    trunk_g: float
    """The trunk is vertical when its vertical axis reads more; `thigh_g` likewise."""
    thigh_g: float

    def unmet(self, sensors: Sensors) -> str | None:
        return None if sensors.thigh else "needs a thigh sensor"

    def start(self) -> Run:
        return _PostureRun(self)

    def codes(self, trunk_g: Signal, thigh_g: Signal, *, was_lying: bool) -> NDArray[np.uint8]:
        """A label's code for each pair of readings."""
        trunk_up, thigh_up, absent = trunk_g > self.trunk_g, thigh_g > self.thigh_g, np.isnan(thigh_g)
        clear = np.append(True, trunk_up | ~thigh_up)
        last_clear = np.maximum.accumulate(np.where(clear, np.arange(len(clear)), 0))
        lying = np.append(was_lying, ~trunk_up)[last_clear][1:]
        choices = [Label.MISSING.code, Label.LIE.code, Label.STAND.code]
        return np.select([absent, lying, thigh_up], choices, Label.SIT.code).astype(np.uint8)


@dataclass
class _PostureRun:
    posture: Posture
    found: list[Events] = field(default_factory=list)
    lying: bool = False

    def feed(self, window: Window) -> None:
        start_s, end_s = window.core_s
        first, last = int(start_s * DECISION_HZ), int(np.ceil(end_s * DECISION_HZ))
        trunk_g, thigh_g = (values[first:last] for values in window.shared(verticals))
        codes = self.posture.codes(trunk_g, thigh_g, was_lying=self.lying and not window.first)
        self.lying = Label.LIE.code in codes[-1:]
        spans = Events.from_codes(codes, rate_hz=DECISION_HZ, start_s=first / DECISION_HZ)
        self.found.append(window.events(spans.only(*POSTURES)))

    def finish(self) -> Events:
        return Events.join(self.found).merged()


def verticals(window: Window) -> tuple[Signal, Signal]:
    """The trunk's and the thigh's vertical axis at `DECISION_HZ`; the thigh's is NaN where it was absent."""
    trunk_g = moving_mean(block_means(window.acc_g[:, UP], RATE_HZ // DECISION_HZ), DECISION_HZ)
    if window.thigh_g is None:
        return trunk_g, np.full_like(trunk_g, np.nan)
    blocks = block_means(window.thigh_g[:, UP], RATE_HZ // DECISION_HZ)
    present = np.isfinite(blocks)
    total, share = (moving_mean(np.where(present, each, np.float32(0)), DECISION_HZ) for each in (blocks, 1))
    return trunk_g, np.divide(total, share, out=np.full_like(total, np.nan), where=present)
