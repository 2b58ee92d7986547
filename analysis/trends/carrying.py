"""Carries a measure's usual across a change of setup that comes during a decline.

A new setup normally builds its own baseline. During a decline that would make the decline the usual, and
close its flag. So the new setup borrows the days of the one before, rescaled to its own figures.
"""

from dataclasses import dataclass
from datetime import date

import numpy as np

from analysis.trends.episodes import Evidence
from analysis.trends.measures import WATCHED, Watched
from analysis.trends.series import BASELINE_DAYS, History, Series

MAX_FACTOR = 3.0
"""No change of setup is taken to multiply or divide a figure by more."""


@dataclass(frozen=True)
class CarriedUsual:
    """The usual median of a measure under the setup of `day`, which has too few usual days of its own."""

    measure: str
    day: date
    median: float


def carried_usual(history: History, piece: Evidence, raised: date) -> CarriedUsual | None:
    """For a flag whose days have since been measured again, while most of its usual days could not be.

    The same days, before and after, give the factor between the two setups.
    """
    if piece.usual is None:
        return None
    own, since = history.comparable(piece.measure, raised, sure=True), piece.since.toordinal()
    again = own.between(since, piece.until.toordinal())
    if not len(again) or (own.days < since).sum() >= BASELINE_DAYS:
        return None
    if not (history.every[piece.measure].days < own.days[0]).any():
        return None
    measure = WATCHED[piece.measure]
    factor = _factor(measure, piece.value, float(np.median(again.values)))
    median = (piece.usual.median + measure.offset) * factor - measure.offset
    return CarriedUsual(piece.measure, again.date(0), max(median, 0))


def factor_across(measure: Watched, before: Series, after: Series) -> float:
    """Takes the person to be the same in the two weeks on either side of the change."""
    sides = before.values[-BASELINE_DAYS:], after.values[:BASELINE_DAYS]
    return _factor(measure, *(float(np.median(side)) for side in sides))


def with_borrowed_days(measure: Watched, before: Series, own: Series, factor: float) -> Series:
    rescaled = np.maximum((before.values + measure.offset) * factor - measure.offset, 0)
    return Series(np.append(before.days, own.days), np.append(rescaled, own.values))


def _factor(measure: Watched, before: float, after: float) -> float:
    before, after = before + measure.offset, after + measure.offset
    return min(max(after / before, 1 / MAX_FACTOR), MAX_FACTOR) if before > 0 and after > 0 else 1.0
