"""The weeks before an intervention against the weeks after, in one measure of one person.

Days are not independent: poor ones come in runs, and the level drifts over weeks. A t-test would take
both for an effect. Here the square roots of the days are white noise plus a slow, autocorrelated part.
How large and how slow that part is cannot be told well from a few weeks, so the variance of the change
is averaged over a grid of both, weighted by how well each fits this person's days.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum
from itertools import product
from statistics import NormalDist

import numpy as np

from analysis.trends.series import Series, Values

COMPARED_DAYS = 28
FOLLOWED_DAYS = 42
"""The days after are the last 28 valid ones of these, since few treatments work at once."""
NOISE_DAYS = 56
"""Days before the compared ones, which only help to tell the noise."""
LEAST_BEFORE, LEAST_AFTER = 5, 14
CONFIDENCE = 0.95
DRIFT_SHARES = (0.1, 0.2, 0.4, 0.7)
"""Of a day's variance. Nobody is taken to be free of drift."""
DRIFT_DAYS = (2, 5, 14)
"""The time over which the drift's autocorrelation falls to 1/e."""
LEAST_SPREAD = 0.02
"""However regular a person is, the roots of their days are taken to differ by this share."""


class Verdict(StrEnum):
    TOO_EARLY = "too_early"
    TOO_FEW_BEFORE = "too_few_before"
    TOO_FEW_AFTER = "too_few_after"
    NO_CLEAR_CHANGE = "no_clear_change"
    HIGHER = "higher"
    LOWER = "lower"


@dataclass(frozen=True)
class Weeks:
    """The valid days on one side of the start."""

    first: date
    last: date
    days: int
    median: float


@dataclass(frozen=True)
class BeforeAfter:
    verdict: Verdict
    before: Weeks | None
    after: Weeks | None
    interval: tuple[float, float] | None = None
    """For the change in level, widened to include the change in the median. None without enough days."""


def before_and_after(
    series: Series, start: date, *, last_day: date, onset: date | None = None
) -> BeforeAfter:
    """`last_day` is the last with any data, valid or not. The day of `start` belongs to neither side.

    `onset` is the first day of a sudden drop that the intervention answers. Only the days since then
    count as before: against the good weeks that preceded it, a recovery would read as harm.
    """
    first = max(start - timedelta(days=COMPARED_DAYS), onset or date.min).toordinal()
    day = start.toordinal()
    earlier = series.between(first - NOISE_DAYS, first - 1)
    before = series.between(first, day - 1)
    after = series.between(day + 1, day + FOLLOWED_DAYS)[-COMPARED_DAYS:]
    sides = _weeks(before), _weeks(after)
    if len(after) < LEAST_AFTER:
        over = last_day.toordinal() >= day + FOLLOWED_DAYS
        return BeforeAfter(Verdict.TOO_FEW_AFTER if over else Verdict.TOO_EARLY, *sides)
    if len(before) < LEAST_BEFORE:
        return BeforeAfter(Verdict.TOO_FEW_BEFORE, *sides)
    was, now = _roots(before).mean(), _roots(after).mean()
    margin = _margin([each for each in (earlier, before, after) if len(each)])
    # Half of the margin goes to each side, so that a level near zero still has an interval around it.
    low, high = (max(now + half, 0) ** 2 - max(was - half, 0) ** 2 for half in (-margin / 2, margin / 2))
    shown = np.median(after.values) - np.median(before.values)
    low, high = min(low, shown), max(high, shown)
    verdict = Verdict.HIGHER if low > 0 else Verdict.LOWER if high < 0 else Verdict.NO_CLEAR_CHANGE
    return BeforeAfter(verdict, *sides, (float(low), float(high)))


def _roots(series: Series) -> Values:
    return np.sqrt(np.maximum(series.values, 0))


def _weeks(series: Series) -> Weeks | None:
    if not len(series):
        return None
    return Weeks(series.date(0), series.date(-1), len(series), float(np.median(series.values)))


def _margin(stretches: Sequence[Series]) -> float:
    """Half the interval for the last stretch's mean root less that of the one before it.

    Each stretch has a level of its own, and the weights are restricted (REML) likelihoods.
    """
    days = np.concatenate([each.days for each in stretches])
    roots = np.concatenate([_roots(each) for each in stretches])
    levels = np.repeat(np.eye(len(stretches)), [len(each) for each in stretches], axis=0)
    contrast = levels[:, -1] / len(stretches[-1]) - levels[:, -2] / len(stretches[-2])
    lags, freedom = np.abs(days[:, None] - days), len(days) - len(stretches)
    least_variance = max((LEAST_SPREAD * float(roots.mean())) ** 2, 1e-12)
    table = np.column_stack([levels, roots])
    variances, log_likelihoods = [], []
    for share, drift_days in product(DRIFT_SHARES, DRIFT_DAYS):
        correlation = share * np.exp(-lags / drift_days) + (1 - share) * np.eye(len(days))
        products = table.T @ np.linalg.solve(correlation, table)
        information, fitted = products[:-1, :-1], products[:-1, -1]
        residual = products[-1, -1] - fitted @ np.linalg.solve(information, fitted)
        variance = max(residual / freedom, least_variance)
        log_determinant = np.linalg.slogdet(correlation)[1] + np.linalg.slogdet(information)[1]
        log_likelihoods.append(-(log_determinant + freedom * np.log(variance)) / 2)
        variances.append(variance * contrast @ correlation @ contrast)
    weights = np.exp(np.array(log_likelihoods) - max(log_likelihoods))
    return float(t_quantile((1 + CONFIDENCE) / 2, freedom) * np.sqrt(np.average(variances, weights=weights)))


def t_quantile(probability: float, freedom: int) -> float:
    """Student's, as a series around the normal one, so that a web process need not load SciPy."""
    z = NormalDist().inv_cdf(probability)
    terms = (z, (z**3 + z) / 4, (5 * z**5 + 16 * z**3 + 3 * z) / 96)
    return sum(term / freedom**power for power, term in enumerate(terms))
