"""Which days a person is compared with, as time goes on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from analysis.numerics.arrays import Mask
from analysis.trends.baseline import Baseline
from analysis.trends.measures import Watched
from analysis.trends.series import BASELINE_DAYS, Series

FULL_DAYS = 84
ANCHOR_DAYS = 28
LAG_DAYS = 3
"""The newest days stay out, as a decline may have just begun."""
DECLINING_SE = 2.5
IMPROVED_DAYS, IMPROVED_SE = 56, 3.5


@dataclass(frozen=True)
class Period:
    """A reference period that a clinician set. With an `end`, exactly its days are the reference."""

    start: date
    end: date | None = None


@dataclass
class Reference:
    """Grows from 14 to 84 days that are free of declines. After that it only moves for the better."""

    measure: Watched
    series: Series
    first_days: int = BASELINE_DAYS
    fixed: bool = False
    declines: Sequence[tuple[int, int, int]] = ()
    """Declines in the leading measure, as ordinals: the day raised, the first day, and the day after."""
    baselines: list[Baseline] = field(default_factory=list)
    """The baseline as it last stood before each improvement, and as it stands."""
    used: dict[int, Baseline] = field(default_factory=dict)
    """The baseline that each watched position was compared with."""
    eligible: Mask = field(init=False)
    """The days that may join the reference. The days of a decline are cleared when it is found."""

    def __post_init__(self) -> None:
        self.eligible = np.ones(len(self.series), np.bool_)

    def baseline_at(self, at: int) -> Baseline:
        """The baseline for the value at this position, from earlier values alone."""
        if not self.baselines:
            self.baselines.append(Baseline(self.measure, self.series[: self.first_days]))
        elif not self.fixed:
            self.without_declines(at - 1)
            self._update(self.series[np.flatnonzero(self.eligible[: at - LAG_DAYS])])
        return self.baselines[-1]

    def without_declines(self, at: int) -> Baseline:
        """The baseline, less the days that by this position are known to be the start of a decline."""
        days = self.series.days
        for raised, first, after in self.declines:
            if raised <= days[at]:
                self.eligible[(days >= first) & (days < after)] = False
        held = self.baselines[-1].reference
        kept = self.eligible[np.searchsorted(days, held.days)]
        kept[: self.first_days] = True
        if not kept.all():
            self.baselines[-1] = Baseline(self.measure, held[kept])
        return self.baselines[-1]

    def _update(self, eligible: Series) -> None:
        current = self.baselines[-1]
        eligible = eligible[eligible.days >= current.reference.days[0]]
        if len(current) < FULL_DAYS and len(eligible) > len(current):
            grown = eligible[:FULL_DAYS]
            if not self._is_declining(grown):
                self.baselines[-1] = Baseline(self.measure, grown)
                return
        recent = eligible[eligible.days > current.reference.days[-1]][-IMPROVED_DAYS:]
        if len(recent) == IMPROVED_DAYS and self._has_improved(current, recent):
            self.baselines.append(Baseline(self.measure, recent))

    def _is_declining(self, days: Series) -> bool:
        if len(days) <= ANCHOR_DAYS:
            return False
        anchor = Baseline(self.measure, days[:ANCHOR_DAYS])
        return anchor.shift(days.values[ANCHOR_DAYS:]) > DECLINING_SE

    def _has_improved(self, current: Baseline, recent: Series) -> bool:
        """Clearly better, and by at least half the mildest change that is looked for."""
        if current.shift(recent.values) > -IMPROVED_SE:
            return False
        ratio = max(float(current.ratio(float(np.median(recent.values)))), 1e-9)
        return bool(np.log(ratio) / np.log(self.measure.ratios[0]) < -0.5)


@dataclass
class RecentReference(Reference):
    """The last four weeks free of drops: for a sudden drop in someone who has already declined."""

    def _update(self, eligible: Series) -> None:
        if len(eligible) >= BASELINE_DAYS:
            self.baselines[-1] = Baseline(self.measure, eligible[-ANCHOR_DAYS:])
