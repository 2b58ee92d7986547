"""One training example, and a batch of them as the network takes it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.events import Label
from analysis.numerics.arrays import Mask, Signal
from analysis.signal.window import RATE_HZ
from analysis.timeline.motion import FRAME
from analysis.timeline.probabilities import SLOTS
from analysis.training.timeline.targets import Targets, bits

FRAMES = 44
SAMPLES = FRAMES * 2 * FRAME
AT = np.arange(SAMPLES)
MIDDLES = AT[FRAME :: 2 * FRAME]

LANDING_S = 0.07
"""The width of the bell that is taught around each landing."""
_BELL = np.exp(-0.5 * (np.arange(-12, 13) / RATE_HZ / LANDING_S) ** 2)
_SLOT_MIDDLES = slice(FRAME // SLOTS, None, 2 * FRAME // SLOTS)


@dataclass(eq=False)
class Example:
    acc_g: Signal
    worn_up: Signal
    """The axis of the sensor that points up, on the axes of `acc_g`."""
    targets: Targets
    """One for each frame."""
    landing: Mask
    counted: Mask
    """The samples in which `landing` is known."""
    anchor: int
    """The sample that it was drawn for."""

    def only(self, posture: Label) -> bool:
        activity = self.targets["activity"]
        return bool(((activity == 0) | (activity == bits(posture))).all())

    def landings(self) -> Signal:
        """By frame and slot; NaN where it is not known."""
        bells = np.where(self.counted, np.convolve(self.landing, _BELL, "same").clip(0, 1), np.nan)
        return bells[_SLOT_MIDDLES].reshape(FRAMES, SLOTS).astype(np.float32)


class Batch(NamedTuple):
    """Time runs along the first axis, and the examples along the second."""

    waves: Signal
    summaries: Signal
    targets: Targets
    landings: Signal
