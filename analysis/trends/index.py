"""The autonomy index: a week of activity as a percentage of the usual. Not a validated scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.measures import BY_SERIES
from analysis.numerics.arrays import Indices, Mask
from analysis.trends.detection import BaselineSpan
from analysis.trends.measures import WATCHED
from analysis.trends.series import History, Series, Values

PARTS = tuple(name for name in BY_SERIES if WATCHED[name].in_index)
WALKER_PARTS = tuple(name for name in PARTS if not WATCHED[name].for_non_walkers)
NON_WALKER_PARTS = tuple(name for name in PARTS if WATCHED[name].for_non_walkers)
MIN_PARTS = 2
"""Except for someone who has only one of the non-walker's parts, as in bed."""
MAX_PART = 150
"""A part counts for no more, so that one busy measure cannot hide the loss of another."""


@dataclass(frozen=True, eq=False)
class Index:
    """One value a day, NaN where it cannot be told. A part is NaN where it is not used, too."""

    values: Values
    parts: dict[str, Values]

    def made_of(self, at: int) -> list[str]:
        """The measures in the value at this position."""
        known = np.isfinite(self.values[at])
        return [name for name, part in self.parts.items() if known and np.isfinite(part[at])]


def autonomy_index(history: History, spans: Mapping[str, Sequence[BaselineSpan]], days: Indices) -> Index:
    """The mean of the parts that the person usually does enough of to measure."""
    enough: dict[str, Mask] = {name: np.isfinite(_usual(spans.get(name, ()), days)) for name in PARTS}
    for name in enough.keys() & history.distrusted.keys():
        enough[name] &= days < history.distrusted[name].toordinal()
    others = np.sum([enough[name] for name in NON_WALKER_PARTS], axis=0)
    non_walker = (others > 0) & ~(enough["steps"] | enough["walk_s"])
    parts = {}
    for name in PARTS:
        used = enough[name] & (non_walker == (name in NON_WALKER_PARTS))
        if name in history.series and used.any():
            parts[name] = np.where(used, _percent_of_usual(history.series[name], spans[name], days), np.nan)
    table = np.array(list(parts.values())).reshape(len(parts), len(days))
    known = np.isfinite(table).sum(axis=0)
    needed = np.where(non_walker, np.minimum(others, MIN_PARTS), MIN_PARTS)
    return Index(np.nansum(table, axis=0) / np.where(known >= needed, known, np.nan), parts)


def _usual(spans: Sequence[BaselineSpan], days: Indices) -> Values:
    usual = np.full(len(days), np.nan)
    for span in spans:
        if span.measurable:
            usual[(days >= span.start.toordinal()) & (days < span.end.toordinal())] = span.usual.median
    return usual


def _percent_of_usual(series: Series, spans: Sequence[BaselineSpan], days: Indices) -> Values:
    """Each day is held against its own usual, since a week may hold days of two setups."""
    percent = Series(series.days, 100 * series.values / _usual(spans, series.days))
    return np.minimum(percent[np.isfinite(percent.values)].weekly(days), MAX_PART)
