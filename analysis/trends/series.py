"""One person's days, reduced to what may be compared: valid days, allowing for hours worn."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.measures import BY_SERIES, Summarised
from analysis.numerics.arrays import Indices, Mask
from analysis.trends.doubt import DOUBT_COLUMNS, leans_on
from analysis.trends.measures import COLUMNS, WATCHED
from analysis.trends.setups import NAMED_COLUMNS, SETUP_COLUMNS, Setups

Values = NDArray[np.float64]

BASELINE_DAYS = 14
"""Valid days needed before anything is compared."""
DAYTIME_S = 15 * 3600
WHOLE_DAY_S = 22 * 3600
MAX_SCALING = 1.5
_READ = (*COLUMNS, *SETUP_COLUMNS, *DOUBT_COLUMNS)


@dataclass(frozen=True, eq=False)
class Series:
    """The known values of one measure, in order of date."""

    days: Indices
    """Dates as ordinals."""
    values: Values

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, which: Mask | Indices | slice) -> "Series":
        return Series(self.days[which], self.values[which])

    def between(self, first: int, last: int) -> "Series":
        return self[(self.days >= first) & (self.days <= last)]

    def date(self, at: int) -> date:
        return date.fromordinal(int(self.days[at]))

    def weekly(self, days: Indices) -> Values:
        """The median of the week that ends on each of `days`; NaN where it has under three values."""
        end = np.searchsorted(self.days, days, side="right")
        count = end - np.searchsorted(self.days, days - 6)
        padded = np.append(self.values, np.inf)
        back = np.arange(7)
        week = np.sort(padded[np.where(back < count[:, None], end[:, None] - 1 - back, -1)], axis=1)
        rows = np.arange(len(days))
        return np.where(count >= 3, (week[rows, (count - 1) // 2] + week[rows, count // 2]) / 2, np.nan)


@dataclass(frozen=True, eq=False)
class History:
    days: Indices
    """The valid days, as ordinals."""
    series: dict[str, Series]
    """Those that are watched. A fallback has only the days on which it is needed, and none has a day on
    which it is `unsure` or `distrusted`."""
    every: dict[str, Series]
    setups: Setups
    factors: dict[Summarised, Values]
    """What each valid day is multiplied by before days are summarised in that way. NaN leaves it out."""
    unsure: dict[str, Indices] = field(default_factory=dict)
    """The days on which each series leans on time that is in doubt, or that staff overruled."""
    distrusted: Mapping[str, date] = field(default_factory=dict)
    """The first day on which a series is not to be trusted."""

    @classmethod
    def of(cls, rows: Iterable[Mapping[str, Any]]) -> "History":
        """From one row a date, in any order: `date`, `valid`, and any of the lists of columns.

        None is unknown. A row's `distrusted` has the keys of the measures not to trust from its date on.
        """
        rows = sorted(rows, key=lambda row: row["date"])
        valid = [row for row in rows if row.get("valid", True)]
        first = {key: row["date"] for row in reversed(rows) for key in row.get("distrusted", ())}
        distrusted = {name: first[row.key] for name, row in BY_SERIES.items() if row.key in first}
        columns = {name: [row.get(name) for row in valid] for name in _READ}
        for name in NAMED_COLUMNS:
            numbers = {text: number for number, text in enumerate(set(columns[name])) if text}
            columns[name] = list(map(numbers.get, columns[name]))
        days = np.array([row["date"].toordinal() for row in valid], np.int64)
        arrays = {name: np.array(cells, np.float64) for name, cells in columns.items()}
        return cls.of_columns(days, arrays, distrusted)

    @classmethod
    def of_columns(
        cls, days: Indices, given: Mapping[str, Values], distrusted: Mapping[str, date] | None = None
    ) -> "History":
        """From the valid days in order, with NaN for unknown and a number for each name."""
        columns = dict.fromkeys(_READ, np.full(len(days), np.nan)) | dict(given)
        setups = Setups.of(days, columns)
        rises = columns["daytime_sit_to_stand"]
        columns["sit_to_stand"] = np.where(setups.daytime_rises, rises, columns["sit_to_stand"])
        for name, row in BY_SERIES.items():
            if row.sum_of:
                columns[name] = np.sum([columns[part] for part in row.sum_of], axis=0)
        factors = {
            Summarised.SCALED_MEDIAN: _wear_factors(columns),
            Summarised.WHOLE_DAY_MEDIAN: np.where(columns["wear_s"] < WHOLE_DAY_S, np.nan, 1),
        }
        doubts = _doubts(columns)
        distrusted = distrusted or {}
        series, every, unsure = {}, {}, {}
        for name, measure in WATCHED.items():
            values = columns[name] * factors.get(measure.summarised, 1)
            known = np.isfinite(values)
            every[name] = Series(days[known], values[known])
            if measure.fallback_for:
                known &= np.isnan(columns[measure.fallback_for])
            known &= days < distrusted.get(name, date.max).toordinal()
            leaning = leans_on(BY_SERIES[name], columns[name], **doubts)
            unsure[name] = days[known & leaning]
            known &= ~leaning
            if known.any():
                series[name] = Series(days[known], values[known])
        return cls(days, series, every, setups, factors, unsure, distrusted)

    def trusted(self) -> "History":
        """Without the distrusted days in `every` either."""
        every = {
            name: series[series.days < self.distrusted.get(name, date.max).toordinal()]
            for name, series in self.every.items()
        }
        return replace(self, every=every)

    def unsure_days(self, measure: str, first: date, last: date) -> int:
        days = self.unsure.get(measure, self.days[:0])
        return int(((days >= first.toordinal()) & (days <= last.toordinal())).sum())

    def with_fresh_starts(self, dates: Iterable[date]) -> "History":
        """Sets the days from each of these new sensors on apart from those before."""
        return replace(self, setups=self.setups.with_fresh_starts(dates))

    def comparable(self, measure: str, day: date, *, sure: bool = False) -> Series:
        """The values measured as the last valid day up to this one was. If `sure`, none that is `unsure`."""
        series, keys = self.every[measure], self.setups.keys(WATCHED[measure])
        if sure:
            series = series[~np.isin(series.days, self.unsure[measure])]
        if not len(series):
            return series
        at = max(int(np.searchsorted(self.days, day.toordinal(), side="right")) - 1, 0)
        return series[keys[np.searchsorted(self.days, series.days)] == keys[at]]


def _doubts(columns: Mapping[str, Values]) -> dict[str, Values]:
    """For `leans_on`. Time whose hour is not known counts both by day and by night."""
    doubt_s, daytime_s = np.nan_to_num(columns["uncertain_s"]), columns["daytime_uncertain_s"]
    overruled_s = np.nan_to_num(columns["overruled_s"])
    return {
        "wear_s": columns["wear_s"],
        "unsure_s": doubt_s + overruled_s,
        "by_day_s": np.where(np.isnan(daytime_s), doubt_s, daytime_s) + overruled_s,
        "by_night_s": doubt_s - np.nan_to_num(daytime_s) + overruled_s,
    }


def _wear_factors(columns: Mapping[str, Values]) -> Values:
    """The median daytime wear of the first days, divided by each day's. Wear at night is not counted."""
    daytime_s = columns["daytime_wear_s"]
    worn_s = np.where(np.isnan(daytime_s), np.minimum(columns["wear_s"], DAYTIME_S), daytime_s)
    first_s = worn_s[:BASELINE_DAYS][worn_s[:BASELINE_DAYS] > 0]
    typical_s = np.median(first_s) if len(first_s) else DAYTIME_S
    scale = typical_s / np.where(worn_s > 0, worn_s, typical_s)
    return np.clip(scale, 1 / MAX_SCALING, MAX_SCALING)
