"""Time spent moving, which is measured also of those who never walk."""

import numpy as np

from analysis.events import Events, Label
from analysis.prepare.resampled import Resampled, spread_g

MOVING_G = 0.03
"""A second's spread beyond the sensor's own noise. Breathing gives under 0.01, and talking up to this."""


def find_moving(resampled: Resampled) -> Events:
    least_g = np.hypot(MOVING_G, min(resampled.noise_g, MOVING_G))
    return Events.join(
        Events.where(spread_g(seconds) > least_g, Label.STAND, rate_hz=1, start_s=span.start)
        for span, seconds in resampled.chunks()
    ).merged()
