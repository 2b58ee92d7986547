"""What is usual for one person in one measure, and the likelihood that a day shows a change from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.trends.measures import Watched
from analysis.trends.series import Series, Values

FLOOR = 0.1
"""Values under this share of the usual, as on a day in bed, are all treated alike."""
KERNEL_WIDTH = 0.4
SMOOTH_SHARE = 0.25
"""The weight of a Student's t in the density, beside the kernels of the person's own days."""
TAIL_DF, KERNEL_DF = 5, 7
MARGIN_SE = 0.5
"""The usual level is taken this many standard errors towards the worse, since it is only an estimate."""


@dataclass(frozen=True)
class Usual:
    """The median of the reference days, and the range that holds the middle half of them."""

    median: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Baseline:
    """Works on the square root of value over usual, where counts of activity are about symmetric."""

    measure: Watched
    reference: Series

    def __len__(self) -> int:
        return len(self.reference)

    @cached_property
    def usual(self) -> Usual:
        ranks = np.array([0.5, 0.25, 0.75]) * (len(self) - 1)
        return Usual(*np.interp(ranks, np.arange(len(self)), np.sort(self.reference.values)).tolist())

    @property
    def measurable(self) -> bool:
        median = self.usual.median
        return median >= self.measure.min_usual and median + self.measure.offset > 0

    def ratio(self, values: Values | float) -> Values:
        offset = self.measure.offset
        return (np.asarray(values, np.float64) + offset) / max(self.usual.median + offset, 1e-9)

    def _root(self, values: Values) -> Values:
        return 2 * np.sqrt(np.maximum(self.ratio(values), FLOOR))

    @cached_property
    def _fit(self) -> tuple[Values, float, float]:
        """The reference days' roots, with their centre and spread under Student's t."""
        roots, centre = self._root(self.reference.values), 2.0
        spread = max(1.25 * float(np.abs(roots - centre).mean()), self.measure.min_spread)
        for _ in range(3):
            weights = (TAIL_DF + 1) / (TAIL_DF + ((roots - centre) / spread) ** 2)
            centre = float(weights @ roots / weights.sum())
            spread = max(float(weights @ (roots - centre) ** 2 / len(roots)) ** 0.5, self.measure.min_spread)
        return roots, centre, spread

    def worsening(self, values: Values) -> Values:
        """How far each value lies towards the worse, in spreads."""
        _, centre, spread = self._fit
        return self.measure.worse * (self._root(values) - centre) / spread

    def shift(self, values: Values) -> float:
        """How far these days together lie towards the worse, in standard errors."""
        change = np.clip(self.worsening(values), -3, 3).mean() - self._reference_scores.mean()
        return float(change / np.sqrt(1 / len(self) + 1 / len(values)))

    @cached_property
    def _reference_scores(self) -> Values:
        return np.clip(self.worsening(self.reference.values), -3, 3)

    @cached_property
    def _days_per_observation(self) -> float:
        """Days that count as one independent observation, from their lag-one autocorrelation."""
        own = np.clip(self._reference_scores, -2, 2)
        correlation = float(own[1:] @ own[:-1] / (own @ own + 1e-9))
        return 1 + 2 * max(correlation, 0) * len(self) / (len(self) + 30)

    def log_odds(self, values: Values) -> Values:
        """For each value and each of the measure's ratios, the log likelihood of that change against none."""
        roots, centre, spread = self._fit
        scales = np.sqrt([1, *self.measure.ratios])
        margin = np.exp(self.measure.worse * MARGIN_SE * min(spread, 2) / np.sqrt(len(self)) / 2)
        seen = self._root(values)
        if self.measure.worse > 0:  # beyond the largest change, every change would look equally unlikely
            seen = np.minimum(seen, centre * scales[-1])
        undone = seen[:, None] / (scales * margin)
        kernels = _student_t((undone[..., None] - roots) / (KERNEL_WIDTH * spread), KERNEL_DF)
        density = (1 - SMOOTH_SHARE) * kernels.mean(axis=2) / KERNEL_WIDTH
        density += SMOOTH_SHARE * _student_t((undone - centre) / spread, TAIL_DF)
        likelihood = np.log(density / scales)
        log_odds: Values = likelihood[:, 1:] - likelihood[:, :1]
        return log_odds / self._days_per_observation


def _student_t(z: Values, df: int) -> Values:
    """Student's t up to its constant, which hardly depends on `df`."""
    return (1 + z * z / df) ** (-(df + 1) / 2)
