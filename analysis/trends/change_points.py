"""Follows one measure day by day, and says when it left the usual and when it came back.

The alarm is the Shiryaev-Roberts statistic: the odds, summed over every earlier day and a few
sizes of change, that a change began then. The way back is a CUSUM of the same daily odds.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.trends.baseline import Baseline
from analysis.trends.reference import Reference
from analysis.trends.series import Series, Values

PRIOR_WEIGHTS = (1.0, 1.5, 0.4)
"""The prior weights of a measure's mildest, middle and largest change."""
SMALL_SAMPLE_DAYS = 25
"""Against `n` reference days, the log odds must be `1 + SMALL_SAMPLE_DAYS / n` times as high."""
MAX_DAILY_LOG_ODDS = 1.4
"""Caps one day's log odds, so that even the worst days take three to raise a flag."""
RECOVERY_LOG_ODDS, RECOVERY_DAYS = 4.0, 7
REFIT_DAYS = 7
LOOK_BACK_DAYS, GRADUAL_DAYS = 112, 21
STEP_MARGIN = 2.0
"""By how much a step must fit better than a long ramp, in squared standard errors, to be called sudden."""


@dataclass(eq=False)
class Change:
    """Positions in the series."""

    baseline: Baseline
    earliest: int
    """The earliest possible onset."""
    raised: int
    onset: int = 0
    """The onset as estimated on the day that it was raised."""
    improved: int | None = None
    """The first of the days that showed the recovery."""
    recovered: int | None = None

    def fit_onset(self, series: Series, until: int) -> tuple[int, bool]:
        """When it began and whether suddenly: the step or the ramp that best fits the values to `until`."""
        first = max(self.earliest, self.raised - LOOK_BACK_DAYS)
        seen = series[first : until + 1]
        worse = self.baseline.worsening(seen.values)
        # Limits the effect of one outlier on the onset, without flattening a deep drop.
        depth = np.median(worse[-5:])
        worse = np.clip(worse, -2.5, max(2.5, depth + 1))
        since = seen.days - seen.days[: max(self.raised - first - 1, 1), None] + 1.0
        step_at, step_fit = _best_fit(since.clip(0, 1), worse)
        ramps = since[since[:, -1] >= GRADUAL_DAYS].clip(0)
        if len(ramps):
            ramp_at, ramp_fit = _best_fit(ramps, worse)
            if step_fit**2 - max(ramp_fit, 0) ** 2 < STEP_MARGIN:
                return first + ramp_at, False
        return first + step_at, True


def _best_fit(shapes: Values, worse: Values) -> tuple[int, float]:
    fits = shapes @ worse / np.sqrt((shapes * shapes).sum(axis=1))
    return int(fits.argmax()), float(fits.max())


def find_changes(reference: Reference, thresholds: Values) -> list[Change]:
    """`thresholds` holds the log odds that raise a flag on each day of the reference's series."""
    series = reference.series
    changes: list[Change] = []
    odds = [0.0] * len(reference.measure.ratios)
    change, back, earliest = None, 0.0, reference.first_days
    for at, baseline, log_odds in _daily_log_odds(reference, changes):
        reference.used[at] = change.baseline if change else baseline
        if change is None and thresholds[at] == math.inf:  # odds are not summed while unwatched
            odds = [0.0] * len(odds)
            continue
        inflation = 1 + SMALL_SAMPLE_DAYS / len(baseline)
        if change is None:
            most = MAX_DAILY_LOG_ODDS * inflation
            odds = [(1 + old) * math.exp(min(new, most)) for old, new in zip(odds, log_odds, strict=True)]
            total = sum(weight * each for weight, each in zip(PRIOR_WEIGHTS, odds, strict=False))
            if math.log(total) > thresholds[at] * inflation:
                change, back = Change(baseline, earliest, at), 0.0
                changes.append(change)
                change.onset = change.fit_onset(series, at)[0]
                reference.eligible[change.onset : at + 1] = False
                change.baseline = reference.used[at] = reference.without_declines(at)
            continue
        reference.eligible[at] = False
        back = max(0.0, back - min(max(log_odds[0], log_odds[1], -MAX_DAILY_LOG_ODDS), MAX_DAILY_LOG_ODDS))
        if back == 0:
            change.improved = None
        elif change.improved is None:
            change.improved = at
        elif back > RECOVERY_LOG_ODDS and at - change.improved + 1 >= RECOVERY_DAYS:
            change.recovered, earliest = at, change.improved
            change, odds = None, [0.0] * len(odds)
    if change:
        change.improved = None
    return changes


def _daily_log_odds(
    reference: Reference, changes: list[Change]
) -> Iterator[tuple[int, Baseline, list[float]]]:
    """Each watched day's baseline and log odds. The baseline is refitted weekly, but not during a change."""
    values = reference.series.values
    for start in range(reference.first_days, len(values) + 1, REFIT_DAYS):
        in_change = changes and changes[-1].recovered is None
        baseline = changes[-1].baseline if in_change else reference.baseline_at(start)
        if baseline.measurable:
            for at, log_odds in enumerate(baseline.log_odds(values[start : start + REFIT_DAYS]).tolist()):
                yield start + at, baseline, log_odds
