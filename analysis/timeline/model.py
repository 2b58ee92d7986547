"""The combined answer for one recording. Times are seconds from its first sample."""

from dataclasses import dataclass, field

import numpy as np

from analysis.events import Events, Label
from analysis.numerics.arrays import Floats, Signal

REFERENCE_HEIGHT_M = 1.70


@dataclass(frozen=True, eq=False)
class Fall:
    time_s: float
    peak_g: float
    down_s: float
    """From the impact until upright again."""
    got_up: bool
    """False when the signal ended first, so that `down_s` is only a lower bound."""
    signal_g: Signal
    """A few seconds around the impact for review: up, right and forward."""
    signal_start_s: float
    """When the first of those samples was taken, relative to the impact."""
    signal_rate_hz: float


@dataclass(frozen=True, eq=False)
class Gait:
    """Gait quality over pieces of steady walking, one entry a piece. NaN where it cannot be told."""

    start_s: Floats = field(default_factory=lambda: np.empty(0))
    end_s: Floats = field(default_factory=lambda: np.empty(0))
    cadence_spm: Floats = field(default_factory=lambda: np.empty(0))
    step_regularity: Floats = field(default_factory=lambda: np.empty(0))
    """From 0 to 1: how much each step resembles the one before."""
    reference_speed_mps: Floats = field(default_factory=lambda: np.empty(0))
    """For a person `REFERENCE_HEIGHT_M` tall, so that a height entered later needs no re-analysis."""

    def speed_mps(self, height_m: float) -> Floats:
        """Step length grows with the root of leg length in the inverted-pendulum model."""
        speed: Floats = self.reference_speed_mps * np.sqrt(height_m / REFERENCE_HEIGHT_M)
        return speed


@dataclass(frozen=True, eq=False)
class Tilts:
    """How far the trunk lay from upright in each lasting pose whose way up is sure."""

    start_s: Floats = field(default_factory=lambda: np.empty(0))
    end_s: Floats = field(default_factory=lambda: np.empty(0))
    tilt_deg: Floats = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, eq=False)
class Timeline:
    states: Events
    """From 0 to the end with no hole or overlap: missing, not worn, a posture or a way of walking."""
    transitions: Events = field(default_factory=Events.empty)
    """These lie on top of the states."""
    steps_s: Floats = field(default_factory=lambda: np.empty(0))
    falls: tuple[Fall, ...] = ()
    gait: Gait = field(default_factory=Gait)
    with_thigh: Events = field(default_factory=Events.empty)
    """Where a thigh sensor told sitting from standing; elsewhere that is inferred. Labels mean nothing."""
    uncertain: Events = field(default_factory=Events.empty)
    """Where posture or wear is in doubt. Each label is one of `DOUBTS`, and gives the reason."""
    turns_s: Floats | None = None
    """Lasting rolls while lying. None if they were not looked for."""
    moving: Events | None = None
    """Where the worn trunk moves more than breathing does. None if not looked for. Labels mean nothing."""
    floor: Events | None = None
    """Time on the floor after falls. It lies on top of the states. None if it was not looked for."""
    tilts: Tilts = field(default_factory=Tilts)

    @property
    def seconds(self) -> float:
        return float(self.states.end_s[-1]) if len(self.states) else 0.0

    def events(self) -> Events:
        """States, transitions, steps and falls together, in order."""
        steps = Events.instants(self.steps_s, Label.STEP)
        falls = Events.instants([fall.time_s for fall in self.falls], Label.FALL)
        return Events.join([self.states, self.transitions, steps, falls])
