"""A person's baselines and flags. A flag dated D uses no day after D."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from analysis.numerics.arrays import Indices, runs
from analysis.trends.alarms import (
    LEAD_LOG_ODDS,
    OTHER_LOG_ODDS,
    alarm_of,
    drops_during_decline,
    with_supporting_evidence,
)
from analysis.trends.baseline import Usual
from analysis.trends.change_points import find_changes
from analysis.trends.episodes import Alarm, Episode, group_alarms, repeated_falls
from analysis.trends.measures import WATCHED, Watched
from analysis.trends.reference import Period, Reference
from analysis.trends.series import BASELINE_DAYS, History, Series
from analysis.trends.setups import SetupChange

ONSET_SLACK_DAYS = 3
"""A change dated within this many valid days of a new sensor came with it."""


@dataclass(frozen=True)
class BaselineSpan:
    """A measure's usual range, from `start` until just before `end`."""

    start: date
    end: date
    usual: Usual
    reference_start: date
    reference_end: date
    reference_days: int
    measurable: bool
    reference_mask: str = ""
    """A digit for each date from `reference_start`: 1 for a reference day."""

    @property
    def reference_dates(self) -> list[date]:
        digits = enumerate(self.reference_mask)
        return [self.reference_start + timedelta(days=at) for at, digit in digits if digit == "1"]


@dataclass(frozen=True)
class Declines:
    episodes: list[Episode]
    spans: dict[str, list[BaselineSpan]]
    baseline_days: int
    """Valid days of the current reference period and setup, up to the 14 that a baseline needs."""
    setup_changes: list[SetupChange]


@dataclass
class _Found:
    alarms: list[Alarm] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    spans: dict[str, list[BaselineSpan]] = field(default_factory=dict)


def detect_declines(
    history: History,
    *,
    falls: Sequence[date] = (),
    periods: Sequence[Period] = (),
    last_day: date | None = None,
) -> Declines:
    """`falls` has a date for each fall. `last_day` is the last with any data, valid or not."""
    ordered = [Period(date.min), *sorted(periods, key=lambda period: period.start)]
    found = _search(history, ordered)
    for at in history.setups.new_sensors():
        if _came_with_sensor(found.alarms, history, at):
            history = history.with_fresh_starts([date.fromordinal(int(history.days[at]))])
            found = _search(history, ordered)
    last_valid = date.fromordinal(int(history.days[-1])) if len(history.days) else date.min
    episodes = group_alarms([*found.alarms, *repeated_falls(falls, last_day or last_valid)])
    for episode in episodes:
        first = [alarm.first for alarm in episode.alarms if alarm.raised == episode.raised]
        episode.first = with_supporting_evidence(first, found.references)
        latest = [replace(alarm.latest, over=alarm.ended is not None) for alarm in episode.alarms]
        episode.latest = with_supporting_evidence(latest, found.references)
    keys = history.setups.keys()
    counted = int(((history.days >= ordered[-1].start.toordinal()) & (keys == keys[-1:])).sum())
    return Declines(episodes, found.spans, min(counted, BASELINE_DAYS), list(history.setups.changes()))


def _came_with_sensor(alarms: Sequence[Alarm], history: History, at: int) -> bool:
    """Whether the first alarm after a new sensor is about a change that began when it did."""
    day = int(history.days[at])
    later = [alarm for alarm in alarms if alarm.raised.toordinal() >= day]
    if not later:
        return False
    evidence = min(later, key=lambda alarm: alarm.raised).first
    since = evidence.since.toordinal()
    between = history.series[evidence.measure].between(min(since, day), max(since, day) - 1)
    if len(between) <= ONSET_SLACK_DAYS or evidence.usual is None:
        return True
    # In noisy days the fitted onset may be weeks off: the days between it and the sensor decide.
    typical, usual = float(np.median(between.values)), evidence.usual
    worse = typical > usual.high if WATCHED[evidence.measure].worse > 0 else typical < usual.low
    return worse if since > day else not worse


def _search(history: History, periods: Sequence[Period]) -> _Found:
    found = _Found()
    for period, closed in zip(periods, [*(each.start for each in periods[1:]), None], strict=True):
        _search_period(history, period, closed, found)
    for spans in found.spans.values():
        spans.sort(key=lambda span: span.start)
    return found


def _search_period(history: History, period: Period, closed: date | None, found: _Found) -> None:
    """Adds the alarms of one reference period, and each measure's reference under each setup.

    The first amount of activity that a person has enough of leads: it is watched most keenly, and the
    other measures take no reference days while it is flagged.
    """
    declines: list[tuple[int, int, int]] = []
    led = walking = np.empty(0, np.int64)
    for measure, series, in_use in _series_by_setup(history, period, closed):
        chosen = int((series.days <= period.end.toordinal()).sum()) if period.end else 0
        first_days = max(chosen, BASELINE_DAYS)
        if len(series) < first_days:
            continue
        reference = Reference(measure, series, first_days, bool(chosen), tuple(declines))
        leads = ~np.isin(series.days, led) & (measure.kind is None)
        unwatched = np.isin(series.days, walking if measure.for_non_walkers else [])
        thresholds = np.where(unwatched, np.inf, np.where(leads, LEAD_LOG_ODDS, OTHER_LOG_ODDS))
        ended = _replaced_on(history, in_use[-1][1], closed)
        for change in find_changes(reference, thresholds):
            alarm = alarm_of(change, series, ended, leading=bool(leads[change.raised]))
            found.alarms.append(alarm)
            if leads[change.raised]:
                found.alarms += drops_during_decline(alarm, measure, series[change.raised : change.recovered])
                after = series.date(change.recovered) if change.recovered else in_use[-1][1]
                declines.append((alarm.raised.toordinal(), series.days[change.onset], after.toordinal()))
        reference.used = {at: baseline for at, baseline in reference.used.items() if not unwatched[at]}
        if measure.kind is None:
            led = np.append(led, series.days[list(reference.used)])
        if least := measure.walker_from:
            walks = [at for at, baseline in reference.used.items() if baseline.usual.median >= least]
            walking = np.append(walking, series.days[walks])
        found.references.append(reference)
        found.spans.setdefault(measure.name, []).extend(_spans(reference, in_use))


def _series_by_setup(
    history: History, period: Period, closed: date | None
) -> Iterator[tuple[Watched, Series, list[tuple[date, date]]]]:
    """Each measure's days under each setup, and from when until just before when that setup was in use."""
    first, last = period.start.toordinal(), (closed or date.max).toordinal() - 1
    within = (history.days >= first) & (history.days <= last)
    days = history.days[within]
    edges: Indices = np.append(days, last + 1)
    for name, whole in history.series.items():
        series, keys = whole.between(first, last), history.setups.keys(WATCHED[name])[within]
        own_keys = keys[np.searchsorted(days, series.days)]
        for key in dict.fromkeys(own_keys.tolist()):
            in_use = [
                (date.fromordinal(int(edges[start])), date.fromordinal(int(edges[end])))
                for start, end in zip(*runs(keys == key), strict=True)
            ]
            yield WATCHED[name], series[own_keys == key], in_use


def _replaced_on(history: History, left: date, closed: date | None) -> date | None:
    """A flag outlasts its setup until there have been days enough for another baseline."""
    since = history.days[history.days >= left.toordinal()]
    if len(since) < BASELINE_DAYS:
        return closed
    return min(date.fromordinal(int(since[BASELINE_DAYS - 1])), closed or date.max)


def _spans(reference: Reference, in_use: Sequence[tuple[date, date]]) -> Iterator[BaselineSpan]:
    ends = [*(baseline.reference.date(0) for baseline in reference.baselines[1:]), date.max]
    for baseline, end in zip(reference.baselines, ends, strict=True):
        days = baseline.reference
        mask = "".join(map(str, np.bincount(days.days - days.days[0]).tolist()))
        for first, after in in_use:
            if (start := max(first, days.date(0))) < min(after, end):
                yield BaselineSpan(
                    start,
                    min(after, end),
                    baseline.usual,
                    days.date(0),
                    days.date(-1),
                    len(days),
                    baseline.measurable,
                    mask,
                )
