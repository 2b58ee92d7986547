"""A vehicle's springs can bounce like slow steps. But a walker sways, where a vehicle rattles."""

from dataclasses import replace

import numpy as np

from analysis.numerics.arrays import Signal, runs
from analysis.prepare.axes import across
from analysis.signal.filters import length, unit
from analysis.signal.window import RATE_HZ, Window
from analysis.timeline.motion import FRAME, smooth
from analysis.timeline.probabilities import SIT, STAND, WALK, Probabilities
from analysis.timeline.walking import STEPPING

SWAY_G = 0.035
"""Level movement between about 0.5 and 3 Hz. Of real walks, 2% have less, and none of those rattles."""
RATTLE_G = 0.02
"""Movement above about 8 Hz. A noisy sensor alone has less."""
LIVELY_G = 0.25
"""With so much spread it is walking, and needs no filtering."""
MOST_S = 30


def without_rides(probabilities: Probabilities, window: Window) -> Probabilities:
    activity = probabilities.activity.copy()
    for first, last in zip(*runs(activity[:, WALK] > STEPPING), strict=True):
        if _rattles(window.acc_g[first * 2 * FRAME : last * 2 * FRAME][: MOST_S * RATE_HZ]):
            activity[first:last, [SIT, STAND]] += activity[first:last, WALK, None] / 2
            activity[first:last, WALK] = 0
    return replace(probabilities, activity=activity)


def _rattles(acc_g: Signal) -> bool:
    if len(acc_g) < RATE_HZ or acc_g.var(axis=0).sum() > LIVELY_G**2:
        return False
    rattle_g = np.median(length(acc_g - smooth(acc_g, 3)))
    if rattle_g < RATTLE_G:
        return False
    sway_g = np.median(length(across(smooth(acc_g, 7) - smooth(acc_g, 51), unit(acc_g.mean(axis=0)))))
    return bool(sway_g < SWAY_G and sway_g < rattle_g)
