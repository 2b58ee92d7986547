"""A person's baselines and flags. A flag dated D uses no day after D."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta

import numpy as np

from analysis.numerics.arrays import Indices, runs
from analysis.trends.alarms import (
    LEAD_LOG_ODDS,
    OTHER_LOG_ODDS,
    SUPPORT_LOG_ODDS,
    alarm_of,
    drops_during_decline,
    with_supporting_evidence,
)
from analysis.trends.baseline import Usual
from analysis.trends.carrying import CarriedUsual, factor_across, with_borrowed_days
from analysis.trends.change_points import find_changes
from analysis.trends.episodes import Alarm, Episode, Evidence, group_alarms, repeated_falls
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
    carried_on: set[date] = field(default_factory=set)
    """The first days of the setups that took over an earlier one's usual."""


def detect_declines(
    history: History,
    *,
    falls: Sequence[date] = (),
    periods: Sequence[Period] = (),
    last_day: date | None = None,
    carried: Sequence[CarriedUsual] = (),
) -> Declines:
    """`falls` has a date for each fall. `last_day` is the last with any data, valid or not.

    `carried` is what earlier flags knew of the usual, where the days no longer tell it.
    """
    ordered = [Period(date.min), *sorted(periods, key=lambda period: period.start)]
    found = _search(history, ordered, carried)
    for at in history.setups.new_sensors():
        if _came_with_sensor(found.alarms, history, at) or _ended_with_sensor(found.alarms, history, at):
            history = history.with_fresh_starts([date.fromordinal(int(history.days[at]))])
            found = _search(history, ordered, carried)
    last_valid = date.fromordinal(int(history.days[-1])) if len(history.days) else date.min
    episodes = group_alarms(_ended_by_distrust(alarm, history) for alarm in found.alarms)
    episodes += [Episode([alarm]) for alarm in repeated_falls(falls, last_day or last_valid)]
    episodes.sort(key=lambda episode: episode.raised)
    for episode in episodes:
        first = [alarm.first for alarm in episode.alarms if alarm.raised == episode.raised]
        episode.first = _with_unsure_days(with_supporting_evidence(first, found.references), history)
        latest = [replace(alarm.latest, over=alarm.ended is not None) for alarm in episode.alarms]
        episode.latest = _with_unsure_days(with_supporting_evidence(latest, found.references), history)
    keys = history.setups.keys()
    counted = int(((history.days >= ordered[-1].start.toordinal()) & (keys == keys[-1:])).sum())
    changes = [replace(each, carried=each.date in found.carried_on) for each in history.setups.changes()]
    return Declines(episodes, found.spans, min(counted, BASELINE_DAYS), changes)


def _ended_by_distrust(alarm: Alarm, history: History) -> Alarm:
    """No later day could show its recovery."""
    start = history.distrusted.get(alarm.first.measure)
    return replace(alarm, ended=start, recovered=False) if start and alarm.active_on(start) else alarm


def _with_unsure_days(pieces: Sequence[Evidence], history: History) -> list[Evidence]:
    return [
        replace(piece, unsure_days=history.unsure_days(piece.measure, piece.since, piece.until))
        for piece in pieces
    ]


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


def _ended_with_sensor(alarms: Sequence[Alarm], history: History, at: int) -> bool:
    """Whether a decline's last day was the old sensor's last."""
    last_days = [
        alarm.latest.until.toordinal()
        for alarm in alarms
        if alarm.recovered and alarm.raised.toordinal() < history.days[at]
    ]
    return bool((abs(np.searchsorted(history.days, last_days) + 1 - at) <= ONSET_SLACK_DAYS).any())


def _search(history: History, periods: Sequence[Period], carried: Sequence[CarriedUsual]) -> _Found:
    found = _Found()
    for period, closed in zip(periods, [*(each.start for each in periods[1:]), None], strict=True):
        _search_period(history, period, closed, carried, found)
    for spans in found.spans.values():
        spans.sort(key=lambda span: span.start)
    return found


def _search_period(
    history: History, period: Period, closed: date | None, carried: Sequence[CarriedUsual], found: _Found
) -> None:
    """Adds the alarms of one reference period, and each measure's reference under each setup.

    The first amount of activity that a person has enough of leads: it is watched most keenly, and the
    other measures take no reference days while it is flagged.
    """
    declines: list[tuple[int, int, int]] = []
    led = walking = np.empty(0, np.int64)
    previous: dict[str, Reference] = {}
    for measure, own, in_use in _series_by_setup(history, period, closed):
        earlier, start = previous.get(measure.name), in_use[0][0]
        known = (
            each for each in carried if each.measure == measure.name and each.day.toordinal() in own.days
        )
        series = _with_earlier_usual(own, start, earlier, next(known, None), found.alarms)
        borrowed = len(series) - len(own)
        chosen = int((series.days <= period.end.toordinal()).sum()) if period.end else 0
        first_days = max(chosen, BASELINE_DAYS)
        reference = Reference(measure, series, first_days, bool(chosen), tuple(declines))
        if len(series) < first_days:
            previous.setdefault(measure.name, reference)
            continue
        previous[measure.name] = reference
        leads = ~np.isin(series.days, led) & (measure.kind is None)
        if borrowed:
            found.carried_on.add(start)
            leads[:borrowed] = leads[borrowed]
        unwatched = np.isin(series.days, walking if measure.for_non_walkers else [])
        thresholds = np.where(unwatched, np.inf, np.where(leads, LEAD_LOG_ODDS, OTHER_LOG_ODDS))
        ended = _replaced_on(history, in_use[-1][1], closed)
        for change in find_changes(reference, thresholds):
            alarms = [alarm := alarm_of(change, series, ended, leading=bool(leads[change.raised]))]
            if leads[change.raised]:
                alarms += drops_during_decline(alarm, measure, series[change.raised : change.recovered])
                after = series.date(change.recovered) if change.recovered else in_use[-1][1]
                declines.append((alarm.raised.toordinal(), series.days[change.onset], after.toordinal()))
            for each in alarms:
                _add_alarm(found.alarms, each, start)
        reference.used = {
            at: baseline for at, baseline in reference.used.items() if at >= borrowed and not unwatched[at]
        }
        if measure.kind is None:
            led = np.append(led, series.days[list(reference.used)])
        if least := measure.walker_from:
            walks = [at for at, baseline in reference.used.items() if baseline.usual.median >= least]
            walking = np.append(walking, series.days[walks])
        found.references.append(reference)
        found.spans.setdefault(measure.name, []).extend(_spans(reference, in_use))


def _with_earlier_usual(
    own: Series, start: date, earlier: Reference | None, known: CarriedUsual | None, alarms: Sequence[Alarm]
) -> Series:
    """A setup's days from `start`, preceded by those of the setup before if it began during a decline."""
    if earlier is None or not len(before := earlier.series.between(0, start.toordinal() - 1)):
        return own
    measure = earlier.measure
    if known:
        usual = earlier.baselines[-1].usual.median if earlier.baselines else float(np.median(before.values))
        factor = (known.median + measure.offset) / (usual + measure.offset) if usual + measure.offset else 1
        return with_borrowed_days(measure, before, own, factor)
    standing = [
        alarm for alarm in alarms if alarm.raised < start and not alarm.recovered and alarm.active_on(start)
    ]
    if not standing or not earlier.baselines or not earlier.baselines[-1].measurable:
        return own
    began = min(alarm.latest.since for alarm in standing)
    lately = before.between(began.toordinal(), start.toordinal())[-BASELINE_DAYS:]
    if not len(lately):
        return own
    flagged = any(alarm.first.measure == measure.name for alarm in standing)
    if flagged or earlier.baselines[-1].log_odds(lately.values).sum(axis=0).max() > SUPPORT_LOG_ODDS:
        return with_borrowed_days(measure, before, own, factor_across(measure, lately, own))
    return own


def _add_alarm(alarms: list[Alarm], alarm: Alarm, start: date) -> None:
    """One that was raised on borrowed days, before `start`, only continues the earlier setup's alarm."""
    if alarm.raised >= start:
        alarms.append(alarm)
        return
    same = [
        (abs(each.raised - alarm.raised), at)
        for at, each in enumerate(alarms)
        if each.first.measure == alarm.first.measure and not each.recovered and each.active_on(start)
    ]
    if same and alarm.active_on(start):
        at = min(same)[1]
        alarms[at] = replace(alarms[at], latest=alarm.latest, ended=alarm.ended, recovered=alarm.recovered)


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
    """An alarm that no later setup continues ends once there have been days enough for another baseline."""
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
