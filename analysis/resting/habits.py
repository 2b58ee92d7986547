"""What is the same throughout a recording but not known: this person's chair, bed and daily routine.

The model weighs every combination, so that each rest is judged in the light of all the others.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.numerics.arrays import Floats, Signal
from analysis.resting.cues import Cues
from analysis.resting.evidence import Angles
from analysis.resting.poses import Poses
from analysis.resting.states import BED, FEET, FLOOR, SEATED, State
from analysis.resting.told import Mobility, Place, Told

RAISED_BED_DEG, RECLINER_DEG, FURNITURE_SPREAD_DEG = 63.0, 55.0, 12.0
RAISED_SHARE = 0.35
RECLINER_SHARE = {None: 0.2, Mobility.WALKS: 0.2, Mobility.WHEELCHAIR: 0.4, Mobility.BED: 0.4}
OWN_SHARE, OWN_SPREAD_DEG = 0.75, 6.0
"""So much of a person's sitting, or lying, is in their usual place, and this near to its tilt."""
ON_A_SIDE_SHARE, SLUMPED_SHARE = 0.5, 0.05
TYPICAL = 0.02 * 0.03
"""An ordinary pose's density in each square degree, and so that of the states with no direction."""
ODD_POSE = (0.01, 0.001)
"""Of that: the least density of any pose, without and with a walk to show where upright is."""
FLOOR_SPREAD_DEG, FLOOR_SEATED_SHARE = 20.0, 0.1

HOURS, IN_BED = (5.0, 8.0, 20.0, 23.0), (0.95, 0.12, 0.12, 0.95)
CLOCK_SHARE, CLOCK_LOOKS_AN_HOUR = 0.4, 0.2
CLOCK_ERRORS_H, CLOCK_WRONG = (0, 6, 12, 18), 0.06
STAYS_IN_BED = {None: 0.15, Mobility.WALKS: 0.001, Mobility.WHEELCHAIR: 0.001, Mobility.BED: 0.99}

Density = Callable[[Signal], Signal]


@dataclass(frozen=True, eq=False)
class Choices:
    """Alternatives, of which one holds throughout."""

    likelihood: Signal
    """The first axis has the alternatives, and the second the poses."""
    prior: Floats


@dataclass(frozen=True, eq=False)
class Habits:
    poses: Poses
    angles: Angles
    cues: Cues
    told: Told

    def chairs(self, tilts_deg: Sequence[float]) -> Choices:
        cues, recliners = self.cues, RECLINER_SHARE[self.told.mobility]

        def usual(tilt_deg: Signal) -> Signal:
            return _folded(tilt_deg, cues.seated_deg, cues.seated_spread_deg)

        def own(tilt_deg: Signal) -> Signal:
            reclined = _bell(tilt_deg, RECLINER_DEG, FURNITURE_SPREAD_DEG)
            return (1 - recliners) * usual(tilt_deg) + recliners * reclined

        return self._choices(Place.CHAIR, tilts_deg, usual, own, self._sideways(SLUMPED_SHARE))

    def beds(self, tilts_deg: Sequence[float]) -> Choices:
        def usual(tilt_deg: Signal) -> Signal:
            flat = _bell(tilt_deg, self.cues.lying_deg, self.cues.lying_spread_deg)
            return (1 - RAISED_SHARE) * flat + RAISED_SHARE * _bell(
                tilt_deg, RAISED_BED_DEG, FURNITURE_SPREAD_DEG
            )

        return self._choices(Place.BED, tilts_deg, usual, usual, self._sideways(ON_A_SIDE_SHARE))

    def others(self) -> Signal:
        """The logarithm of each direction's likelihood in the states that are the same for everyone."""
        scores = np.zeros((*self.angles.tilt_deg.shape, len(State)), np.float32)
        upright = _folded(
            self.angles.tilt_deg, 0, np.hypot(self.cues.feet_spread_deg, self.angles.error_deg)
        ) * self._sideways(SLUMPED_SHARE)
        looks = np.where(self.poses.resting, self.poses.looks, np.minimum(self.poses.walking_s / 60, 1))
        scores[..., FEET] = looks[:, None] * np.log(upright / TYPICAL + self._odd)
        fallen = _bell(self.angles.tilt_deg, 90, FLOOR_SPREAD_DEG) + FLOOR_SEATED_SHARE / 90
        scores[..., FLOOR] = self.poses.looks[:, None] * np.log(fallen / 90 / TYPICAL)
        return scores

    def routines(self, start: datetime | None) -> Choices:
        """By state: nights in bed, on a clock that is right or hours wrong; or all day in bed."""
        hour = self.poses.middle_s / 3600 + (start.hour + start.minute / 60 if start else 0)
        in_bed = np.array([np.interp((hour + error_h) % 24, HOURS, IN_BED) for error_h in CLOCK_ERRORS_H])
        in_bed = np.vstack([in_bed, np.full(len(hour), max(IN_BED))])
        shares = np.full((*in_bed.shape, len(State)), 0.5, np.float32)
        shares[..., BED], shares[..., SEATED], shares[..., FEET] = in_bed, 1 - in_bed, 1 - in_bed
        shares /= np.maximum(in_bed, 1 - in_bed)[..., None]
        looks = (
            CLOCK_SHARE * self.poses.looks
            + CLOCK_LOOKS_AN_HOUR * self.poses.seconds * ~self.poses.missing / 3600
        )
        others = len(CLOCK_ERRORS_H) - 1
        wrong = CLOCK_WRONG if start else others / (others + 1)
        stays = STAYS_IN_BED[self.told.mobility]
        prior = np.append((1 - stays) * np.array([1 - wrong, *[wrong / others] * others]), stays)
        return Choices(shares ** looks.astype(np.float32)[:, None], prior)

    @property
    def _odd(self) -> Signal:
        return np.where(self.angles.error_deg > 0, *ODD_POSE).astype(np.float32)

    def _sideways(self, anyhow: float) -> Signal:
        """The density of the lean to one side, if this share of poses may have any."""
        centred = _bell(
            self.angles.sideways_deg, 0, np.hypot(self.cues.seated_sideways_deg, self.angles.error_deg)
        )
        density: Signal = (1 - anyhow) * centred + anyhow / 90
        return density

    def _choices(
        self, place: Place, tilts_deg: Sequence[float], usual: Density, own: Density, sideways: Signal
    ) -> Choices:
        """One for each tilt that the person's own bed or chair may have. With none, it is like anyone's."""
        taught_deg = [lesson.tilt_deg for lesson in self.told.lessons if lesson.place is place]

        def density(tilt_deg: Signal, anyones: Signal, own_deg: float | None) -> Signal:
            theirs = own(tilt_deg) if own_deg is None else _folded(tilt_deg, own_deg, OWN_SPREAD_DEG)
            return (1 - OWN_SHARE) * anyones + OWN_SHARE * theirs

        tilt_deg, looks = self.angles.tilt_deg, self.poses.looks.astype(np.float32)[:, None]
        anyones = usual(tilt_deg)
        if taught_deg:
            anyones = (anyones + sum(_folded(tilt_deg, each, OWN_SPREAD_DEG) for each in taught_deg)) / (
                1 + len(taught_deg)
            )
        choices_deg: Sequence[float | None] = tilts_deg or [None]
        likelihood = np.empty((len(choices_deg), *tilt_deg.shape), np.float32)
        for row, own_deg in zip(likelihood, choices_deg, strict=True):
            row[:] = (density(tilt_deg, anyones, own_deg) * sideways / TYPICAL + self._odd) ** looks
        prior = own(np.array(tilts_deg or [RAISED_BED_DEG], np.float32)).astype(np.float64)
        if taught_deg:
            taught = np.array(taught_deg, np.float32)
            prior *= [density(taught, usual(taught), own_deg).mean() for own_deg in choices_deg]
        return Choices(likelihood, prior / prior.sum())


def _bell(values: Signal, mean: float, spread: float | Signal) -> Signal:
    density: Signal = np.exp(-0.5 * ((values - mean) / spread) ** 2) / np.float32(spread * np.sqrt(2 * np.pi))
    return density


def _folded(tilt_deg: Signal, mean_deg: float, spread_deg: float | Signal) -> Signal:
    """A lean forward has the same tilt as one backward."""
    return _bell(tilt_deg, mean_deg, spread_deg) + _bell(tilt_deg, -mean_deg, spread_deg)
