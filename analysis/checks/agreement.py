"""How well measured agrees with seen: the mean difference and its standard deviation (Bland and Altman)."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from analysis.checks.matching import Kind, Outcome

FEWEST = 5
"""With fewer checks of a kind than this, no figure is given for it."""
RISES = 5

STEPS_ALLOWED = (3, 0.2)
SPEED_ALLOWED = (0.15, 0.25)
"""A check disagrees if the error is over both this amount and this share of what was seen."""
RISES_ALLOWED = 1
LATEST = 3


class Pair(NamedTuple):
    """A check and the sensor's answer to it. A missed walk has zero measured steps, and no speed."""

    kind: str
    outcome: str
    seen_posture: str = ""
    posture: str = ""
    seen_steps: int | None = None
    steps: int | None = None
    seen_speed_mps: float | None = None
    speed_mps: float | None = None
    rises: int | None = None

    @property
    def scored(self) -> bool:
        return self.outcome in (Outcome.FOUND, Outcome.MISSED)

    @property
    def posture_agrees(self) -> bool | None:
        return self.posture == self.seen_posture if self.posture and self.seen_posture else None

    @property
    def step_error_percent(self) -> float | None:
        if not self.seen_steps or self.steps is None:
            return None
        return 100 * (self.steps - self.seen_steps) / self.seen_steps

    @property
    def speed_error_mps(self) -> float | None:
        if self.seen_speed_mps is None or self.speed_mps is None:
            return None
        return self.speed_mps - self.seen_speed_mps

    @property
    def steps_agree(self) -> bool | None:
        if self.outcome == Outcome.MISSED and self.kind != Kind.CHAIR_RISES:
            return False
        return _is_near(self.seen_steps, self.steps, *STEPS_ALLOWED)

    @property
    def speed_agrees(self) -> bool | None:
        return _is_near(self.seen_speed_mps, self.speed_mps, *SPEED_ALLOWED)

    @property
    def rises_agree(self) -> bool | None:
        return _is_near(RISES, self.rises, RISES_ALLOWED, 0)


def _is_near(seen: float | None, measured: float | None, amount: float, share: float) -> bool | None:
    return None if seen is None or measured is None else abs(measured - seen) <= max(amount, share * seen)


@dataclass(frozen=True)
class Errors:
    """Each is measured less seen. The mean and the spread are None while there are too few."""

    values: Sequence[float]

    @property
    def mean(self) -> float | None:
        return fmean(self.values) if len(self.values) >= FEWEST else None

    @property
    def spread(self) -> float | None:
        """The sample standard deviation."""
        return float(np.std(self.values, ddof=1)) if len(self.values) >= FEWEST else None


@dataclass(frozen=True)
class Agreement:
    scored: int
    unscored: int
    """Those with several candidates, or no signal."""
    sightings: int
    agreed: int
    walks: int
    missed: int
    steps_percent: Errors
    speed_mps: Errors

    @property
    def posture_percent(self) -> float | None:
        return 100 * self.agreed / self.sightings if self.sightings >= FEWEST else None


def agreement(pairs: Sequence[Pair]) -> Agreement:
    scored = [pair for pair in pairs if pair.scored]
    sightings = [pair for pair in scored if pair.kind == Kind.SEEN]
    walks = [pair for pair in scored if pair.kind not in (Kind.SEEN, Kind.CHAIR_RISES)]
    return Agreement(
        scored=len(scored),
        unscored=len(pairs) - len(scored),
        sightings=len(sightings),
        agreed=sum(bool(pair.posture_agrees) for pair in sightings),
        walks=len(walks),
        missed=sum(pair.outcome == Outcome.MISSED for pair in walks),
        steps_percent=Errors([error for pair in walks if (error := pair.step_error_percent) is not None]),
        speed_mps=Errors([error for pair in walks if (error := pair.speed_error_mps) is not None]),
    )


def disagreeing(verdicts: Sequence[bool | None], *, at_least: int = 1) -> tuple[int, int] | None:
    """How many of how many latest checks disagree, if the last does and so do most. Oldest first."""
    latest = [agrees for agrees in verdicts if agrees is not None][-LATEST:]
    against = latest.count(False)
    if against >= at_least and not latest[-1] and against > len(latest) / 2:
        return against, len(latest)
    return None
