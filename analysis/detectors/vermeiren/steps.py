"""A step is three peaks in the filtered vertical acceleration: lift, swing and heel strike.

Departures:

- The moving average's length is a fitted time. The paper's 50 samples at 50 Hz would cancel 1 and 2 Hz,
  which is walking. It is centred, so that steps are not reported late.
- The Kalman filter's model is not given. Ours has two states, gravity and movement, and returns the second.
- Of two strikes too close together to be two steps, only the higher counts.
- Thresholds learnt for each person, which the paper leaves as future work, replace the common ones once a
  recording holds enough steady steps.
"""

from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

import numpy as np

from analysis.detectors.base import Run
from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Indices, Signal, runs
from analysis.runtime.compiled import compiled
from analysis.signal.filters import moving_mean
from analysis.signal.window import RATE_HZ, UP, Sensors, Window

BUFFER_S = 2.0
"""The paper looks back over 100 samples."""
RIPPLE_G = 0.01
"""A smaller reversal is noise, not a peak."""
STEADY_RUN = 4
"""This many step times in a row, each within `STEADY_CHANGE` of the last, are taken to be walking."""
STEADY_CHANGE = 0.3
STEPS_TO_LEARN = 10
BATCH = 100_000
"""Peaks that share their thresholds: about an active week's, and up to twice that at a card's end."""

# Gravity drifts and movement fades; the variances are per sample, in g squared.
_FADE = 0.9
_DRIFT_G2, _MOVEMENT_G2, _NOISE_G2 = 1e-4, 4e-3, 4e-3


class Peaks(NamedTuple):
    """Every maximum of the filtered signal, and how far below zero it went since the one before."""

    times_s: Floats
    heights_g: Signal
    dips_g: Signal

    @classmethod
    def join(cls, parts: list["Peaks"]) -> "Peaks":
        none = cls(np.empty(0), np.empty(0, np.float32), np.empty(0, np.float32))
        return cls(*(np.concatenate(column) for column in zip(none, *parts, strict=True)))


@dataclass(frozen=True)
class Steps:
    name: ClassVar[str] = "steps"
    labels: ClassVar[tuple[Label, ...]] = (Label.STEP,)

    mean_s: float
    strike_g: float
    """The heel strike must pass this."""
    swing_g: float
    """The opposite peak before it must pass this."""
    lift_g: float
    """The small peak before that must pass this, at most `longest_s` before the strike."""
    longest_s: float
    shortest_s: float
    own_strike: float
    """A person's own `strike_g`, as a share of their usual strike. At zero nothing is learnt."""
    own_shortest: float
    """Their own `shortest_s`, as a share of their usual step time; `own_longest` likewise."""
    own_longest: float

    def unmet(self, sensors: Sensors) -> str | None:
        return None

    def start(self) -> Run:
        return _StepsRun(self)

    def count(self, peaks: Peaks) -> Events:
        """The steps among one person's peaks."""
        return Events.instants(peaks.times_s[self.personal(peaks).strikes(peaks)], Label.STEP)

    def strikes(self, peaks: Peaks) -> Indices:
        """Which peaks the three-peak rule takes for heel strikes."""
        return _three_peaks(*peaks, self.strike_g, self.swing_g, self.lift_g, self.shortest_s, self.longest_s)

    def personal(self, peaks: Peaks) -> "Steps":
        """These thresholds, scaled to the steady walking that they find."""
        strikes = self.strikes(peaks)
        paces_s = np.diff(peaks.times_s[strikes])
        alike = (np.abs(np.diff(paces_s)) < STEADY_CHANGE * paces_s[1:]) & (paces_s[1:] < self.longest_s)
        starts, ends = runs(alike)
        steady = np.flatnonzero(alike)[np.repeat(ends - starts + 1 >= STEADY_RUN, ends - starts)] + 1
        if not self.own_strike or len(steady) < STEPS_TO_LEARN:
            return self
        pace_s = float(np.median(paces_s[steady]))
        scale = self.own_strike * float(np.median(peaks.heights_g[strikes[steady]])) / self.strike_g
        return replace(
            self,
            strike_g=scale * self.strike_g,
            swing_g=scale * self.swing_g,
            lift_g=scale * self.lift_g,
            shortest_s=self.own_shortest * pace_s,
            longest_s=min(self.own_longest * pace_s, BUFFER_S),
        )


@dataclass
class _StepsRun:
    """Peaks wait in batches, since a person's thresholds are learnt from many."""

    steps: Steps
    peaks: list[Peaks] = field(default_factory=list)
    found_s: list[Floats] = field(default_factory=list)

    def feed(self, window: Window) -> None:
        self.peaks.append(find_peaks(window, self.steps.mean_s))
        totals = np.cumsum([len(each.times_s) for each in self.peaks])
        if totals[-1] >= 2 * BATCH:
            self._count(int(totals.searchsorted(BATCH)) + 1)

    def finish(self) -> Events:
        self._count(len(self.peaks))
        times_s, self.found_s = np.concatenate(self.found_s), []
        return Events.instants(times_s, Label.STEP)

    def _count(self, windows: int) -> None:
        batch, self.peaks = Peaks.join(self.peaks[:windows]), self.peaks[windows:]
        self.found_s.append(self.steps.count(batch).start_s)


def find_peaks(window: Window, mean_s: float) -> Peaks:
    """Those of the window's core, in the recording's time."""
    vertical = np.ascontiguousarray(window.acc_g[:, UP])
    gravity = float(vertical[:RATE_HZ].mean()) if len(vertical) else 0.0
    smooth = moving_mean(_kalman(vertical, gravity), round(mean_s * RATE_HZ))
    tops, bottoms = _turning_points(smooth)
    owned = window.owns(tops / RATE_HZ)
    tops, bottoms = tops[owned], bottoms[owned]
    return Peaks(window.recording_time(tops / RATE_HZ), smooth[tops], -smooth[bottoms])


@compiled
def _kalman(vertical: Signal, gravity: float) -> Signal:
    """The movement in the signal, which rests at 0 g at any tilt. `gravity` is a first estimate."""
    out = np.zeros(len(vertical), np.float32)
    movement = 0.0
    gravity_var, movement_var, covariance = _DRIFT_G2, _MOVEMENT_G2, 0.0
    for i in range(len(vertical)):
        movement *= _FADE
        gravity_var += _DRIFT_G2
        movement_var = _FADE**2 * movement_var + _MOVEMENT_G2
        covariance *= _FADE
        spread = gravity_var + movement_var + 2 * covariance + _NOISE_G2
        gravity_gain, movement_gain = (
            (gravity_var + covariance) / spread,
            (movement_var + covariance) / spread,
        )
        surprise = vertical[i] - gravity - movement
        gravity += gravity_gain * surprise
        movement += movement_gain * surprise
        gravity_var -= gravity_gain**2 * spread
        movement_var -= movement_gain**2 * spread
        covariance -= gravity_gain * movement_gain * spread
        out[i] = movement
    return out


@compiled
def _turning_points(signal: Signal) -> tuple[Indices, Indices]:
    """Each maximum that stands `RIPPLE_G` clear on both sides, and the minimum before it."""
    tops, bottoms = np.empty(len(signal), np.int64), np.empty(len(signal), np.int64)
    count, top, bottom, rising = 0, 0, 0, False
    for i in range(len(signal)):
        if not rising:
            if signal[i] < signal[bottom]:
                bottom = i
            elif signal[i] > signal[bottom] + RIPPLE_G:
                top, rising = i, True
        elif signal[i] > signal[top]:
            top = i
        elif signal[i] < signal[top] - RIPPLE_G:
            tops[count], bottoms[count] = top, bottom
            count, bottom, rising = count + 1, i, False
    return tops[:count], bottoms[:count]


@compiled
def _three_peaks(
    times_s: Floats,
    heights_g: Signal,
    dips_g: Signal,
    strike_g: float,
    swing_g: float,
    lift_g: float,
    shortest_s: float,
    longest_s: float,
) -> Indices:
    strikes = np.empty(len(times_s), np.int64)
    count, last = 0, -1
    for i in range(len(times_s)):
        if heights_g[i] <= strike_g:
            continue
        if count and times_s[i] - times_s[last] < shortest_s:
            if heights_g[i] > heights_g[last]:
                strikes[count - 1] = last = i
            continue
        swung = False
        for before in range(i - 1, max(last, 0) - 1, -1):
            if times_s[i] - times_s[before] > longest_s:
                break
            swung = swung or dips_g[before + 1] > swing_g
            if swung and heights_g[before] > lift_g:
                strikes[count] = last = i
                count += 1
                break
    return strikes[:count]
