"""What a simulated person can do.

A script lasts exactly the sum of its activities. A change of posture takes the first seconds of the
activity that it leads to: one `transition_s` for a chair, 1.6 between sitting and lying, and 2.6
between standing and lying.
"""

from dataclasses import dataclass
from typing import Literal

Side = Literal["back", "left", "right", "front"]


@dataclass(frozen=True)
class Activity:
    seconds: float


@dataclass(frozen=True)
class Stand(Activity):
    pass


@dataclass(frozen=True)
class Walk(Activity):
    cadence_spm: float = 100.0
    vigour: float = 1.0
    """1 is a fit older person, and 0.4 a frail one."""


@dataclass(frozen=True)
class Sit(Activity):
    recline_deg: float = 15.0


@dataclass(frozen=True)
class Ride(Sit):
    """Sitting in a bus or a wheelchair."""

    vibration_g: float = 0.05


@dataclass(frozen=True)
class Lie(Activity):
    side: Side = "back"
    raised_deg: float = 8.0
    """The head of the bed, with the pillows."""
    roll_deg: float = 80.0
    """How far onto a side."""


@dataclass(frozen=True)
class Fall(Activity):
    """The impact comes after a second; the rest is spent lying on the floor."""

    side: Side = "front"
    impact_g: float = 4.5


@dataclass(frozen=True)
class OffBody(Activity):
    """The sensor lies flat, with a few seconds of handling at each end that borders on wear."""

    dropped: bool = False
    """It slips from the hand and hits the floor."""


@dataclass(frozen=True)
class Gap(Activity):
    """Nothing is recorded."""
